"""Ore algebras, their operators and left ideals.

The names in `__all__` are public, and every submodule is internal. They are listed in `public`, and loaded on first
use.
"""

from typing import TYPE_CHECKING

from orealg.lazy import exports

if TYPE_CHECKING:
    from orealg.public import *  # noqa: F403
else:
    __getattr__, __dir__ = exports(__name__)

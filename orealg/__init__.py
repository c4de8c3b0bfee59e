"""Ore algebras, their operators and left ideals.

The names in `__all__` are public, and every submodule is internal. They are listed in `__init__.pyi`, and each is
loaded on first use.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)

"""Exports that load on first use, so that the command can print its help without importing SymPy."""

import sys
from collections.abc import Callable
from importlib import import_module
from importlib.util import find_spec
from typing import Any


def exports(package: str) -> tuple[Callable[[str], Any], Callable[[], list[str]]]:
    """The `__getattr__` and `__dir__` of a package whose names are those of its module `public`."""
    namespace = vars(sys.modules[package])

    def load() -> list[str]:
        public = import_module(f"{package}.public")
        namespace.update({name: getattr(public, name) for name in ("__all__", *public.__all__)})
        return sorted(namespace)

    def attribute(name: str) -> Any:
        # `from package import submodule` asks here first, and must not load the layers above it.
        if name == "__all__" or (name.isidentifier() and name[0] != "_" and not find_spec(f"{package}.{name}")):
            load()
        if name not in namespace:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        return namespace[name]

    # With SymPy loaded there is little to save, and the first call should not pay for the import.
    if "sympy" in sys.modules:
        load()
    return attribute, load

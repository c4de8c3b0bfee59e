"""The SymPy functions that the library brings."""

"""From text to SymPy expressions, for every syntax that the library reads. Nothing is passed to `eval` or `sympify`."""

"""Left Gröbner bases of ideals and modules, and what follows from them."""

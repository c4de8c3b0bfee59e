"""Creative telescoping: the methods, and the choice among them."""

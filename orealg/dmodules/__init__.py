"""Modules over the Weyl algebra."""

"""Ideals of finite rank through their quotients: change of order, closure properties, and guessing."""

"""Linear algebra over the fields of `arithmetic`. Vectors are sparse: dictionaries without zero entries."""

from orealg.linalg.dependence import Dependences, Vector, nullspace, probable_dependents

__all__ = ["Dependences", "Vector", "nullspace", "probable_dependents"]

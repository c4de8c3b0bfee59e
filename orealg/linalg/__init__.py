"""Linear algebra over the fields of `arithmetic`. Vectors are sparse: dictionaries without zero entries."""

from orealg.linalg.dependence import Dependences, nullspace, probable_dependents
from orealg.linalg.image import Vector

__all__ = ["Dependences", "Vector", "nullspace", "probable_dependents"]

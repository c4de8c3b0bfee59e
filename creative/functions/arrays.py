"""For functions that `lambdify` makes, which may be called with NumPy's arrays."""

from collections.abc import Callable
from importlib import import_module
from typing import Any

import mpmath
import sympy as sp


def elementwise(function: Callable[..., Any], *arguments: Any) -> Any:
    """The array of values. NumPy's `vectorize` would give them all the type of the first."""
    numpy = import_module("numpy")
    points = numpy.broadcast(*arguments)
    return numpy.array([function(*(z.item() for z in point)) for point in points]).reshape(points.shape)


def as_python(value: sp.Expr, precise: bool) -> Any:
    """A number of mpmath if `precise`, else a float or a complex number. Where there is no finite value it is nan."""
    try:
        number = value._to_mpmath(mpmath.mp.prec if precise else 53, allow_ints=False)
    except ValueError:
        number = mpmath.nan
    return number if precise else complex(number) if number.imag else float(number)

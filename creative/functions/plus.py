"""Plus distributions as SymPy objects."""

from typing import Any

import sympy as sp

from orealg.arithmetic.conversion import exact
from orealg.errors import InvalidInput


class PlusDistribution(sp.Function):  # type: ignore[misc]
    """`PlusDistribution(f, x)` is [f]_+, which sends a test function φ to the integral of (φ(x) - φ(1))·f from 0 to 1.

    In general the first `order` terms of the Taylor series of φ at `point` are subtracted. Off that point it is f.

    >>> from sympy import Rational, Symbol
    >>> x = Symbol("x")
    >>> PlusDistribution(1 / (1 - x), x).subs(x, Rational(1, 3))
    3/2
    """

    def __new__(cls, f: Any, x: Any, point: Any = 1, order: Any = 1, **options: Any) -> Any:
        f, x = (part if isinstance(part, sp.Expr) else exact(part) for part in (f, x))
        if not (order := exact(order)).is_Integer or order < 1:
            raise InvalidInput(f"the order of a plus distribution must be a positive integer, not {order}")
        return super().__new__(cls, f, x, exact(point), order, **options)

    @classmethod
    def eval(cls, f: sp.Expr, x: sp.Expr, point: sp.Expr, order: sp.Expr) -> sp.Expr | None:
        return f if f == 0 or (x.is_number and (x - point).is_zero is False) else None

    def _eval_derivative(self, s: sp.Symbol) -> sp.Expr | None:
        f, *rest = self.args
        return None if sp.Tuple(*rest).has(s) else self.func(f.diff(s), *rest)

    def _eval_evalf(self, prec: int) -> None:
        return None

    def _shown(self) -> tuple[sp.Expr, ...]:
        return tuple(self.args[: 4 if self.args[3] != 1 else 3 if self.args[2] != 1 else 2])

    def _sympystr(self, printer: Any) -> str:
        return f"PlusDistribution({', '.join(map(printer._print, self._shown()))})"

    def _pretty(self, printer: Any) -> Any:
        return printer._helper_print_function(self.func, self._shown())

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        f, _, point, order = self.args
        index = "+" * order + (f", {printer._print(point)}" if point != 1 else "")
        text = rf"\left[{printer._print(f)}\right]_{{{index}}}"
        return text if exp is None else f"{text}^{{{exp}}}"

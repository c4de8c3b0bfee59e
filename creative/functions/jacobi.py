"""Jacobi polynomials that keep their value.

SymPy 1.14 rewrites `jacobi(n, a, -a, x)` to an associated Legendre function as it is built, by a formula that is false
unless a is an integer. This class rewrites nothing while the degree is symbolic.
"""

from typing import Any

import mpmath
import sympy as sp
from flint import acb
from sympy.core.function import ArgumentIndexError

from creative.functions.arrays import as_python, elementwise
from creative.nested.integrals.numerics import exactly
from orealg.errors import Unsupported


class jacobi(sp.Function):  # type: ignore[misc]
    """The Jacobi polynomial P_n^(a, b)(x); for other n, Γ(n+a+1)/(Γ(n+1)Γ(a+1))·2F1(-n, n+a+b+1; a+1; (1-x)/2).

    Its derivative is generic in an a that is not declared an integer: for n = 0 and a negative integer a, substitute
    before differentiating.

    >>> from sympy import S, symbols
    >>> m, x = symbols("m x")
    >>> jacobi(m, m + S.Half, -m - S.Half, x).subs(m, 2)
    3*x**2/2 + 15*x/4 + 21/8
    """

    nargs = 4

    @classmethod
    def eval(cls, n: sp.Expr, a: sp.Expr, b: sp.Expr, x: sp.Expr) -> sp.Expr | None:
        if not n.is_Integer:
            return None
        if n < 0:
            return sp.S.Zero if (n + a + 1).is_positive or a.is_integer is False else None
        t = sp.Dummy("t")
        terms = (
            sp.rf(n + a + b + 1, k)
            * sp.rf(a + k + 1, n - k)
            * ((t - 1) / 2) ** k
            / (sp.factorial(k) * sp.factorial(n - k))
            for k in range(n + 1)
        )
        return sp.expand(sp.Add(*terms)).xreplace({t: x})

    def fdiff(self, argindex: int = 4) -> sp.Expr:
        if argindex != 4:
            raise ArgumentIndexError(self, argindex)
        n, a, b, x = self.args
        slope = (n + a + b + 1) / 2 * jacobi(n - 1, a + 1, b + 1, x)
        # The degree -1 gives zero, unless the Gamma function of a has a pole too.
        return sp.Piecewise((0, sp.Eq(n, 0)), (slope, True)) if _may_be_pole(a + 1) else slope

    def _eval_rewrite_as_hyper(self, n: sp.Expr, a: sp.Expr, b: sp.Expr, x: sp.Expr, **_: Any) -> sp.Expr | None:
        if _may_be_pole(a + 1):
            return None
        return sp.binomial(n + a, n) * sp.hyper([-n, n + a + b + 1], [a + 1], (1 - x) / 2)

    def _eval_rewrite_as_tractable(self, *_: Any, limitvar: sp.Symbol | None = None, **__: Any) -> None:
        """SymPy's `limit` would take the polynomial to grow more slowly than any exponential of its degree."""
        if limitvar in self.args[0].free_symbols:
            raise Unsupported(f"no limit of {self} in its degree is known")

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        n, a, b, x = map(printer._print, self.args)
        text = rf"P_{{{n}}}^{{\left({a},{b}\right)}}\left({x}\right)"
        return text if exp is None else rf"\left({text}\right)^{{{exp}}}"

    @staticmethod
    def _enclosure(n: acb, a: acb, b: acb, x: acb) -> acb:
        return x.jacobi_p(n, a, b)

    @staticmethod
    def _imp_(*arguments: Any) -> Any:
        """For `lambdify`, which would take SymPy's function of this name, or mpmath's, which fails at negative a."""
        if any(getattr(z, "ndim", 0) for z in arguments):
            return elementwise(jacobi._imp_, *arguments)
        if any(isinstance(z, sp.Basic) for z in arguments):
            return jacobi(*arguments)
        precise = any(isinstance(z, mpmath.mpf | mpmath.mpc) for z in arguments)
        value = jacobi(*(exactly(sp.sympify(z, strict=True), {}) for z in arguments))
        return as_python(value, precise)

    def _mpmathcode(self, printer: Any) -> str:
        number = printer._module_format("mpmath.mpmathify")
        return f"jacobi({', '.join(f'{number}({printer._print(a)})' for a in self.args)})"


def _may_be_pole(z: sp.Expr) -> bool:
    return bool(z.is_integer and not z.is_positive)

"""Generalized hypergeometric functions and their relatives."""

from functools import cache

import sympy as sp

from creative.functions.jacobi import jacobi
from creative.table.registry import Call, reader_of, row_of
from creative.table.row import Place, PowerSeries, Row
from creative.table.system import System


@reader_of(sp.hyper)
def _read_hyper(expr: sp.Expr) -> Call:
    return Call(_hyper(len(expr.ap), len(expr.bq)), (*expr.ap, *expr.bq, expr.argument))


@cache
def _hyper(p: int, q: int) -> Row:
    upper, lower = [f"a{i}" for i in range(p)], [f"b{i}" for i in range(q)]
    left = "*".join(["Dz", *(f"(z*Dz + {b} - 1)" for b in lower)])
    right = "*".join(["1", *(f"(z*Dz + {a})" for a in upper)])
    contiguous = {a: f"{a}*S{a} - z*Dz - {a}" for a in upper} | {b: f"(z*Dz + {b})*S{b} - {b}" for b in lower}

    def analytic(at: Place, *arguments: sp.Expr) -> bool:
        ends = any(at.is_natural(-a) for a in arguments[:p])
        return all(map(at.no_pole, arguments[p:-1])) and (
            ends or p <= q or (p == q + 1 and at.off_cut(1 - arguments[-1]))
        )

    def at_zero(at: Place, *arguments: sp.Expr) -> sp.Expr:
        k = sp.Dummy("k", integer=True)
        above, below = (sp.Mul(*(sp.rf(a, k, evaluate=False) for a in row)) for row in (arguments[:p], arguments[p:-1]))
        return PowerSeries(sp.Lambda(k, above / below / sp.factorial(k)), arguments[-1])

    return Row(
        lambda *arguments: sp.hyper(arguments[:p], arguments[p:-1], arguments[-1]),
        [*upper, *lower, "z"],
        system=System.parse([*upper, *lower, "z"], f"{left} - {right}", **contiguous),
        analytic=analytic,
        expansions={0: at_zero},
    )


@row_of(jacobi, sp.jacobi)
def _jacobi() -> Row:
    system = System.parse(
        "nabx",
        "(1 - x^2)*Dx^2 + (b - a - (a + b + 2)*x)*Dx + n*(n + a + b + 1)",
        n="2*(n + 1)*(n + a + b + 1)*Sn + (2*n + a + b + 2)*(1 - x^2)*Dx - (n + a + b + 1)*(a - b + (2*n + a + b + 2)*x)",
        a="(n + a + b + 1)*(Sa - 1) - (1 + x)*Dx",
        b="(n + a + b + 1)*(Sb - 1) + (1 - x)*Dx",
    )

    def analytic(at: Place, n: sp.Expr, a: sp.Expr, b: sp.Expr, x: sp.Expr) -> bool:
        return (at.is_natural(n) and (at.no_pole(n + a + 1) or at.varies(a))) or (
            at.no_pole(n + a + 1) and at.off_cut(1 + x)
        )

    def at_one(at: Place, n: sp.Expr, a: sp.Expr, b: sp.Expr, x: sp.Expr) -> sp.Expr:
        return sp.binomial(n + a, n) * sp.hyper([-n, n + a + b + 1], [a + 1], (1 - x) / 2)

    def at_minus_one(at: Place, n: sp.Expr, a: sp.Expr, b: sp.Expr, x: sp.Expr) -> sp.Expr | None:
        return (-1) ** n * at_one(at, n, b, a, -x) if at.is_natural(n) else None

    return Row(jacobi, "nabx", system=system, analytic=analytic, expansions={1: at_one, -1: at_minus_one})

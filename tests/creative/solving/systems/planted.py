"""Random systems that have closed forms, and their values by plain iteration in SymPy's rational functions."""

import os

import sympy as sp
from sympy.polys.matrices import DomainMatrix

from creative import HarmonicSum
from creative.functions.sums_values import value_at

n, x, eps = sp.Symbol("n", integer=True, nonnegative=True), sp.Symbol("x"), sp.Symbol("eps")
K = sp.QQ.frac_field(eps)
#: Set OREALG_SEEDS for a longer run.
SEEDS = int(os.environ.get("OREALG_SEEDS", 0))


def functions(size):
    return [sp.Function(f"f{i}") for i in range(size)]


def laurent(value, order):
    """The coefficients of a rational function, by long division."""
    value = K.convert(value)
    if not value:
        return {}
    (a, num), (b, den) = ((min(t), t) for p in (value.numer, value.denom) for t in [{e: c for (e,), c in p.terms()}])
    found = []
    for k in range(order - a + b + 1):
        found.append((num.get(a + k, 0) - sum(den.get(b + k - i, 0) * c for i, c in enumerate(found))) / den[b])
    return {k: sp.QQ.to_sympy(sp.QQ.convert(c)) for k, c in enumerate(found, a - b)}


def cut(value, order):
    return sp.Add(*(c * eps**k for k, c in laurent(value, order).items())) + sp.O(eps ** (order + 1), eps)


def at(expr, index):
    return sp.expand(value_at(expr, n, index))


def assert_values(series, values, start=0):
    """That an expansion has these exact values from the start on."""
    for index, value in enumerate(values, start):
        expected = laurent(value, series.order)
        for k in range(min([series.valuation, *expected]), series.order + 1):
            assert at(series.coefficient(k), index) == expected.get(k, 0), (index, k)


def gauge(rng, size, variable, poles):
    """A matrix whose inverse is polynomial too, but for powers of eps."""
    result = sp.diag(*(eps ** (rng.randint(0, 1) * poles) for _ in range(size)))
    for _ in range(size):
        step, (i, j) = sp.eye(size), rng.sample(range(size), 2)
        step[i, j] = rng.choice([1, -1, 2, variable, variable - 2])
        result = step * result
    return result


def recurrence(rng, size, poles=False):
    """A and r of y(n + 1) = A·y + r. At eps = 0 it is triangular in some basis, and may be singular."""
    diagonal = [1, -1, 2, (n + 1) / (n + 2), (n + 2) / (n + 1), 0, (n - 2) / (n + 1), (n + 1) / (n - 1 + eps)]
    entries = [0, 0, 1, 1 / (n + 1), -1 / (n + 2), n]
    A = sp.Matrix(size, size, lambda i, j: rng.choice(diagonal if i == j else entries) * (1 if i >= j else eps))
    T = gauge(rng, size, n, poles)
    r = sp.Matrix(
        [rng.choice([0, 1 / (n + 1), HarmonicSum([1], n) / eps, (-1) ** n / (n + 1 + eps)]) for _ in T.col(0)]
    )
    return (T.subs(n, n + 1) * A * T.inv()).applyfunc(sp.cancel), r


def iterated(A, r, first, count):
    """The vectors y(0), y(1), ..."""
    values = [_exact(sp.Matrix(list(first)))]
    for i in range(count - 1):
        values.append(_exact(A.subs(n, i)) * values[-1] + _exact(r.subs(n, i).doit()))
    return [list(v.to_Matrix()) for v in values]


def differential(rng, size, poles=False):
    """A and r of y' = A·y + r, where 0 is an ordinary point."""
    diagonal = [0, 1 / (1 - x), -1 / (1 + x), eps / (1 - x), (1 + eps) / (1 - 2 * x)]
    entries = [0, 0, 1, 1 / (1 - x), 1 / (1 + x)]
    A = sp.Matrix(size, size, lambda i, j: rng.choice(diagonal if i == j else entries) * (1 if i >= j else eps))
    T = gauge(rng, size, x, poles)
    r = sp.Matrix([rng.choice([0, 1, x / (1 - x) / eps, 1 / (1 + x + eps * x)]) for _ in T.col(0)])
    return ((T.diff(x) + T * A) * T.inv()).applyfunc(sp.cancel), r


def taylor(A, r, first, count):
    """The vectors of the coefficients of x^0, x^1, ..."""
    den = sp.lcm([sp.denom(sp.cancel(c)) for c in (*A, *r)])
    d = [K.convert(c) for c in reversed(sp.Poly(den, x).all_coeffs())] + [K.zero] * count
    cleared = [(M * den).applyfunc(lambda c: sp.expand(sp.cancel(c))) for M in (A, r)]
    B, s = ([_exact(M.applyfunc(lambda c, i=i: c.coeff(x, i))) for i in range(count)] for M in cleared)
    values = [_exact(sp.Matrix(list(first)))]
    for m in range(count - 1):
        total = sum((B[i] * values[m - i] - values[m - i] * (d[i + 1] * (m - i)) for i in range(m + 1)), s[m])
        values.append(total * (K.one / (d[0] * (m + 1))))
    return [list(v.to_Matrix()) for v in values]


def _exact(matrix):
    return DomainMatrix.from_list_sympy(*matrix.shape, matrix.applyfunc(sp.cancel).tolist()).convert_to(K)

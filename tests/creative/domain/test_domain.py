"""What a domain claims, against sampling."""

import random
from itertools import product

import pytest
import sympy as sp

from creative.domain import Domain, Validity
from orealg import InvalidInput, Unsupported

n, m = sp.symbols("n m", integer=True, nonnegative=True)
x, y = sp.symbols("x y", real=True)
z = sp.Symbol("z")
RANGES = {
    n: range(5),
    x: [sp.Rational(j, 2) for j in range(-4, 5)],
    y: [sp.Rational(j, 3) for j in (-6, -3, -1, 0, 2, 3)],
}


def test_signs_cover_the_samples():
    rng, decided = random.Random(0), 0

    def linear():
        return sum(rng.choice([-1, 0, 0, 1, 1, 2]) * s for s in (n, x, y, sp.S.One))

    points = [dict(zip(RANGES, map(sp.S, values), strict=True)) for values in product(*RANGES.values())]
    for _ in range(80):
        relations = [rng.choice([sp.Gt, sp.Ge])(linear(), 0) for _ in range(3)]
        p, q = linear(), linear()
        expr = rng.choice([p + q, p * q + 1, p**2 + q, p**2 + p * q + q**2, sp.exp(p) + q, p / (1 + q**2) + 1, p**n])
        signs = Domain().where(*relations).signs(expr)
        inside = [point for point in points if all(r.xreplace(point) for r in relations)]
        if signs is not None and inside:
            decided += len(signs) < 3
            assert {sp.sign(expr.xreplace(point)) for point in inside[::3]} <= signs, (relations, expr)
    assert decided > 15


@pytest.mark.parametrize(
    ("relations", "expr", "is_positive"),
    [
        ([y > -1, x > 0], x**4 + 2 * y * x**2 + 1, True),
        ([y >= -1, x > 0], x**4 + 2 * y * x**2 + 1, False),
        ([y > -1, y < 1], 1 - 2 * x * y + x**2, True),
        ([y > -1, y <= 1], 1 - 2 * x * y + x**2, False),
        ([], 4 * n**2 - 20 * n + 25 - sp.Rational(1, 2), True),
        ([x < 3], sp.pi - x, True),
        ([x < 4], sp.pi - x, False),
        ([], z**2 + 1, False),
    ],
)
def test_is_positive(relations, expr, is_positive):
    assert Domain.of(relations).is_positive(expr) == is_positive


def test_poles_and_cuts():
    domain = Domain.of([x > -1, x < 0])
    assert domain.no_pole(x) and domain.no_pole(n + 1) and domain.no_pole(sp.S.Half - n)
    assert not domain.no_pole(n) and not domain.no_pole(y) and domain.generically([y]).no_pole(y)
    assert domain.off_cut(1 + sp.I * y) and not domain.off_cut(sp.I * y - 1)


def test_contradictory_assumptions():
    with pytest.raises(InvalidInput, match="contradict"):
        Domain.of([2 * n > 1, 3 * n < 2])


def test_an_index_is_raised_no_further_than_needed():
    validity = Validity(Domain(), [n])
    validity.require_nonzero((n - 37) * (2 * n - 91))
    assert (validity.start(n), validity.conditions) == (38, [])
    with pytest.raises(Unsupported):
        validity.require_positive(-n - 1, "it is positive")


def test_conditions_are_recorded_once_and_shifted():
    validity = Validity(Domain(), [n])
    for _ in range(2):
        validity.require_nonzero(m - n)
        validity.require_positive(n + x, "it is positive")
    validity.extend(n, 1)
    assert validity.conditions == [sp.Ne(m - n, 0), n + x > 0, sp.Ne(m - n - 1, 0)]


def test_signs_of_waves_radicals_and_fractions():
    u, j = sp.Symbol("u", real=True), sp.Symbol("j", integer=True)
    for expr, low, high, is_positive in [
        (1 + sp.cos(u), -3, 3, True),
        (1 + sp.cos(u), -3, 4, False),
        (1 - sp.sin(u), -4, 1, True),
        (1 - sp.sin(u), -4, 2, False),
        (sp.sin(sp.pi * u), 0, 1, True),
        (sp.sin(sp.pi * u), 0, 2, False),
        (u + sp.sqrt(u**2 + 1), -9, 9, True),
        (u + sp.sqrt(u**2 - 1), -9, -1, False),
    ]:
        assert Domain.of([u > low, u < high]).is_positive(expr) == is_positive
    assert Domain.of([u > 0, u < 1]).no_pole(u - j) and not Domain.of([u > 0, u <= 1]).no_pole(u - j)
    assert not Domain.of([u > 0, u < 1]).no_pole(u - j / 2)

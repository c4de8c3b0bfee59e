"""Poles in ε from the ends of an integral, taken out by parts so that the rest converges (Panzer 2014).

Along x = exp(s·w) an integrand F, with its measure, grows like exp(s·ω). The integral of D·F = Σ w_i·∂_i(x_i·F) is
zero, and F - D·F/ω lacks the leading term, while it is no larger in any other direction. The directions that matter are
the normals of the facets of the Newton polytope.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import combinations
from math import gcd, prod
from operator import mul

import sympy as sp
from flint import fmpq, fmpz_mat

from creative.definite.majorants import Direction, rays
from creative.domain import Domain
from creative.evaluation.integrands import EXP, LOG, Integrand
from creative.nested.laurent import Laurent
from orealg.arithmetic import polynomials as poly
from orealg.arithmetic.field import RationalFunction, total
from orealg.errors import Unsupported
from orealg.runtime import tick


def convergent(f: Integrand, parameter: sp.Symbol | None) -> Integrand:
    """One with the same integral, which converges absolutely near ε = 0. Without a parameter, only a check."""
    slopes = {w: _slope(f, w) for w in _facets(f)} if f.factor else {}
    moving = {w: slope for w, slope in slopes.items() if parameter is not None and slope.has(parameter)}
    # These come first, as a subtraction may leave nothing of an integrand that diverges for every ε.
    if any(_at_zero(slopes[w] + _size(f, w, sharp=True), None) >= 0 for w in slopes if w not in moving):
        raise Unsupported("cannot show that the integral converges")
    for w, slope in moving.items():
        while f.factor and _at_zero(rate := slope + _size(f, w, sharp=False), parameter) >= 0:
            f = replace(f, factor=f.factor - _scaling(f, w) / rate)
    return f


def diverges(f: Integrand, domain: Domain) -> bool:
    """Whether it keeps its sign, and fails to decay in some direction, whatever its symbols are."""
    parts = poly.coefficients_in(f.factor.num, [f.factor.field.index[x] for x in f.variables]).values()
    signs = (all(domain.is_positive(f.factor.field.expression(sign * c)) for c in parts) for sign in (1, -1))
    if not f.factor or any(_bounds(f)) or not any(signs) or not domain.is_nonzero(f.constant):
        return False
    rates = ((_slope(f, w) + _size(f, w, sharp=False)).rational() for w in _facets(f))
    return any(rate is not None and rate >= 0 for rate in rates)


def _slope(f: Integrand, w: Direction) -> RationalFunction:
    """The rate of growth of the measure and the powers."""
    return sum((e * _degree(p, f, w) for p, e in f.powers.items()), f.factor.field(sum(w)))


def expanded(
    f: Integrand, parameter: sp.Symbol, order: int
) -> tuple[Laurent[RationalFunction], dict[RationalFunction, fmpq]]:
    """The series of a convergent integrand without its constant, and the fractional powers that multiply it."""
    whole = {p: _at_zero(e, parameter) for p, e in f.powers.items()}
    exponent = sum((f.functions(LOG, p) * (e - whole[p]) for p, e in f.powers.items()), f.factor.field.zero)
    factor = f.functions.builder(f.factor * prod(p ** int(e.floor()) for p, e in whole.items()))

    def series(r: RationalFunction, count: int) -> Laurent[RationalFunction]:
        above, below = (
            Laurent(r.field.zero, dict(enumerate(p.coefficients(parameter)))) for p in (r.numerator, r.denominator)
        )
        return above.times(below.inverse(count), count)

    count = max(order + 1 - int(series(factor, 1).valuation), 1) if factor else 1
    result = series(factor, count).times(series(f.functions.builder(exponent), count).exp(count), count)
    return result.truncate(order + 1), {p: e - e.floor() for p, e in whole.items() if e.q > 1}


def _at_zero(e: RationalFunction, parameter: sp.Symbol | None) -> fmpq:
    finite = parameter is None or e.denominator.substitute({parameter: 0})
    if not finite or (value := (e if parameter is None else e.substitute({parameter: 0})).rational()) is None:
        raise Unsupported(f"the exponent {e} is no rational number")
    return value


def _scaling(f: Integrand, w: Direction) -> RationalFunction:
    """The factor of D·F."""
    builder, terms = f.functions.builder, [f.factor * sum(w)]
    for x, weight in ((x, weight) for x, weight in zip(f.variables, w, strict=True) if weight):
        tick()
        factor = builder(f.factor)
        slopes = [factor.derivative(s) * f.functions.derivative(s, x) for s in f.functions.named if factor.has(s)]
        rate = sum((e * p.derivative(x) / p for p, e in f.powers.items()), factor.field.zero)
        terms.append(total([factor.derivative(x), factor * rate, *slopes]) * builder(x) * weight)
    return total(terms)


def _points(p: RationalFunction, names: Iterable[sp.Symbol]) -> set[Direction]:
    indices = [p.field.index[s] for s in names]
    return {tuple(int(m[i]) for i in indices) for m in p.num.monoms()}


def _degree(r: RationalFunction, f: Integrand, w: Direction) -> int:
    above, below = (max(sum(map(mul, m, w)) for m in _points(p, f.variables)) for p in (r.numerator, r.denominator))
    return int(above - below)


def _bounds(f: Integrand) -> Iterator[tuple[sp.Symbol, int, RationalFunction]]:
    """For each function a rational one that bounds it, up to logarithms. For an exponential, its argument."""
    for s, (kind, z) in f.functions.named.items():
        if f.factor.has(s):
            yield s, kind, z if kind == EXP else (z - 1) / (z + 1) if kind == LOG else z / (2 - z)


def _size(f: Integrand, w: Direction, sharp: bool) -> int:
    """The degree of the factor. Unless `sharp`, no use is made of the zeros of the functions."""
    sizes = {s: (kind, _degree(bound, f, w)) for s, kind, bound in _bounds(f)}
    if any(kind == EXP and size > 0 for kind, size in sizes.values()):
        raise Unsupported("an exponential in the integrand is not bounded")
    weights = (*w, *(min(size, 0) if sharp and kind != EXP else 0 for kind, size in sizes.values()))
    above = max(sum(map(mul, m, weights)) for m in _points(f.factor, (*f.variables, *sizes)))
    return int(above - _degree(f.factor.denominator, f, w))


def _facets(f: Integrand) -> list[Direction]:
    """The outer normals of the sum of the polytopes of all that may be small, with a cube."""
    size = len(f.variables)
    below = (r.denominator for r in (f.factor, *(bound for _, _, bound in _bounds(f))))
    bases = {*f.powers, *(r.field(p) for r in below for p, _ in poly.factor(r.num)[1])}
    cube = [{(0,) * size, tuple(int(i == j) for i in range(size))} for j in range(size)]
    polytopes = [*(_points(p, f.variables) for p in bases), *cube]

    def edges(faces: Iterable[Iterable[Direction]]) -> set[Direction]:
        steps = (
            tuple(a - b for a, b in zip(*pair, strict=True)) for face in faces for pair in combinations(sorted(face), 2)
        )
        return {tuple(c // gcd(*step) for c in step) for step in steps}

    def is_facet(w: Direction) -> bool:
        tops = (max(sum(map(mul, m, w)) for m in points) for points in polytopes)
        faces = ([m for m in points if sum(map(mul, m, w)) == top] for points, top in zip(polytopes, tops, strict=True))
        return fmpz_mat([[0] * size, *map(list, edges(faces))]).rank() == size - 1

    return sorted(filter(is_facet, rays(frozenset(edges(polytopes)))), key=lambda w: (-sum(map(abs, w)), w))

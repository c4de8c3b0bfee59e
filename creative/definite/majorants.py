"""Absolute convergence of integrals in several variables, by Newton polytopes (Nilsson and Passare 2013).

Each range is mapped to a half-line. There a polynomial whose coefficients have one sign is of the size of its largest
monomial, and any other is at most of that size. So along u = exp(s·w) a product of powers grows at a rate that is
piecewise linear in the direction w, and the integral converges if that rate is negative on the rays that bound the
pieces.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import combinations, product
from math import gcd
from operator import mul

import sympy as sp
from flint import fmpz_mat

from creative.annihilators.forms import Form, Monomial
from creative.annihilators.reader import Reader
from creative.annihilators.terms import Power
from creative.definite.ranges import Range, Ranges, inside
from creative.domain import Validity
from creative.local.analytic import is_analytic
from orealg.arithmetic import polynomials as poly
from orealg.arithmetic.field import RationalFunction
from orealg.errors import Unsupported

Direction = tuple[int, ...]


@dataclass(frozen=True)
class _Polytope:
    """A polynomial on the half-lines: its coefficients by exponent, over the powers of the 1 + u in `degrees`."""

    coefficients: dict[Direction, RationalFunction]
    degrees: Direction

    def rate(self, w: Direction) -> int:
        top: int = max(sum(map(mul, e, w)) for e in self.coefficients)
        return top - sum(d * max(s, 0) for d, s in zip(self.degrees, w, strict=True))

    def edges(self) -> set[Direction]:
        return {tuple(a - b for a, b in zip(e, f, strict=True)) for e, f in combinations(self.coefficients, 2)}


def require_integrable(reader: Reader, forms: Iterable[Form], ranges: Ranges, validity: Validity) -> None:
    """Over the integrals among the ranges, at every point of the sums, and locally uniformly in the parameters."""
    sums = tuple(r for r in ranges if r.is_sum)
    halves = [
        [replace(r, low=sp.S.Zero), replace(r, high=sp.S.Zero)] if r.low.is_infinite and r.high.is_infinite else [r]
        for r in ranges
        if not r.is_sum
    ]
    with validity.narrowed(inside(validity.domain, sums), [r.variable for r in sums]) as inner:
        for box, form in product(product(*halves), forms):
            for monomial, c in form.items():
                _Term(reader, box, inner).require(monomial, c)


class _Term:
    def __init__(self, reader: Reader, box: Sequence[Range], validity: Validity) -> None:
        self.reader, self.box, self.validity = reader, box, validity
        self.variables = [r.variable for r in box]

    def require(self, monomial: Monomial, c: RationalFunction) -> None:
        powers, decay = self._factors(monomial, c)
        sized = [(self._polytope(c.numerator), sp.S.One)]
        normals = {tuple(int(i == j) for i in range(len(self.box))) for j in range(len(self.box))}
        for p, exponent in powers.items():
            polytope = self._polytope(p)
            if exponent is not None and self.validity.domain.is_nonnegative(exponent):
                sized.append((polytope, exponent))
            elif self._has_one_sign(polytope, 1) or self._has_one_sign(polytope, -1):
                sized.append((polytope, exponent or sp.S.Zero))
                normals |= polytope.edges()
            elif exponent is not None and self.validity.proves_nonnegative(exponent):
                sized.append((polytope, exponent))
            elif not self._is_bounded(1 / p.as_expr()):
                raise Unsupported(f"cannot bound the integrand near the zeros of {p}")
        if decay:
            normals |= decay.edges() | set(decay.coefficients)
        rates = set()
        for w in rays(frozenset(normals)):
            if not decay or decay.rate(w) <= 0:
                measure = sum(s - 2 * max(s, 0) * r.is_finite for s, r in zip(w, self.box, strict=True))
                rates.add((measure, *(polytope.rate(w) for polytope, _ in sized)))
        for measure, *own in sorted(rates):
            rate = measure + sp.Add(*(s * exponent for s, (_, exponent) in zip(own, sized, strict=True)))
            self.validity.require_exponent(-rate, "the integrals converge absolutely")

    def _factors(
        self, monomial: Monomial, c: RationalFunction
    ) -> tuple[dict[RationalFunction, sp.Expr | None], _Polytope | None]:
        """The exponents of the irreducible polynomials, None for one in a logarithm alone; and q in exp(-q)."""
        reader, exponent = self.reader, sp.S.Zero
        bases: list[tuple[RationalFunction, sp.Expr | None]] = [(c.denominator, sp.S.NegativeOne)]
        for factor, e in monomial:
            if (
                isinstance(factor, Power)
                and factor.base.is_rational_function(*self.variables)
                and not factor.term.has(*self.variables)
            ):
                bases.append((reader.element(factor.base), sp.Rational(e) * factor.term))
            elif isinstance(factor.expr, sp.log) and factor.expr.args[0].is_rational_function(*self.variables):
                bases.append((reader.element(factor.expr.args[0]), None))
            elif not self._is_bounded(factor.as_expr(e)):
                if not (
                    isinstance(factor, Power) and factor.base is sp.E and factor.term.is_polynomial(*self.variables)
                ):
                    raise Unsupported(f"cannot bound {factor.expr} in an integral of several variables")
                exponent += sp.Rational(e) * factor.term
        field = reader.builder.field
        if any(len(field.dependents(x)) > 1 for x in self.variables):
            raise Unsupported("cannot bound a nested radical in an integral of several variables")
        powers: dict[RationalFunction, sp.Expr | None] = {}
        for base, power in bases:
            for part, sign in ((field(base).num, 1), (field(base).den, -1)):
                for p, count in ((field(f), count) for f, count in poly.factor(part)[1]):
                    if p.has(*self.variables):
                        own = None if power is None else sign * count * power
                        powers[p] = powers.get(p) if own is None else own + (powers.get(p) or 0)
        return powers, self._decay(-exponent) if exponent != 0 else None

    def _decay(self, q: sp.Expr) -> _Polytope:
        """A polynomial with positive coefficients that q exceeds, up to a constant factor and a constant summand."""
        polytope = self._polytope(self.reader.element(q))
        if self._has_one_sign(polytope, 1):
            return polytope
        # Else the terms of highest degree in the unbounded variables must make a positive form.
        far = [r for r in self.box if not r.is_finite and q.has(r.variable)]
        if far:
            p = sp.Poly(q.xreplace({r.variable: r.image() for r in far}), *(r.variable for r in far))
            plain = {r.variable: sp.Dummy(nonnegative=True) for r in far}
            top = sp.Poly({e: c for e, c in p.terms() if sum(e) == p.total_degree()}, *plain).as_expr().xreplace(plain)
            if not top.has(*self.variables) and all(
                self.validity.domain.is_positive(top.subs(u, 1)) for u in plain.values()
            ):
                return self._polytope(
                    self.reader.element(
                        sp.Add(*(r.variable - r.low if r.low.is_finite else r.high - r.variable for r in far))
                    )
                )
        raise Unsupported(f"cannot show that exp({-q}) decays; assumptions on the symbols may help")

    def _is_bounded(self, expr: sp.Expr) -> bool:
        """Whether it is analytic on a compact box."""
        own = [r for r in self.box if expr.has(r.variable)]
        # The variables stand for their closed ranges here, whatever their symbols assume.
        plain = {r.variable: sp.Dummy(real=True) for r in own}
        closed = inside(self.validity.domain, [replace(r, variable=plain[r.variable]) for r in own], closed=True)
        return not own or (
            all(r.is_finite for r in own)
            and is_analytic(expr.xreplace(plain), closed.generically(self.validity.generic))
        )

    def _has_one_sign(self, polytope: _Polytope, sign: int) -> bool:
        return all(self.validity.domain.is_positive(sign * c.factored()) for c in polytope.coefficients.values())

    def _polytope(self, p: RationalFunction) -> _Polytope:
        p, *images = self.reader.builder.all([p, *(r.image() for r in self.box)])
        moved, field = p.substitute(dict(zip(self.variables, images, strict=True))), p.field
        indices = [field.index[x] for x in self.variables]
        scale = poly.coefficients_in(moved.den, indices)[(0,) * len(indices)]
        coefficients = {e: field.fraction(c, scale) for e, c in poly.coefficients_in(moved.num, indices).items()}
        return _Polytope(coefficients, tuple(poly.degree(moved.den, i) for i in indices))


@cache
def rays(normals: frozenset[Direction]) -> set[Direction]:
    """The directions in which as many of the hyperplanes meet as can."""
    size, found = len(next(iter(normals))), set[Direction]()
    for chosen in combinations(sorted(normals), size - 1):
        kernel, nullity = fmpz_mat([[0] * size, *map(list, chosen)]).nullspace()
        if nullity == 1:
            w = [int(kernel[i, 0]) for i in range(size)]
            found |= {tuple(sign * s // gcd(*w) for s in w) for sign in (1, -1)}
    return found

"""Iterated integrals as the ring in which a differential operator is solved, and as formulas near a base point."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import product

import sympy as sp
from flint import fmpq

from creative.functions.integrals import IteratedIntegral, write
from creative.nested.integrals import Function, Integrals
from creative.nested.integrals.factors import ONE
from creative.solving.dalembert import Chain
from orealg.algebra.ring import OrePolynomial
from orealg.arithmetic import factoring
from orealg.arithmetic import polynomials as poly
from orealg.arithmetic.conversion import FieldBuilder
from orealg.arithmetic.field import RationalFunction
from orealg.errors import Unsupported
from orealg.univariate.euclid import twisted
from orealg.univariate.fractions import PartialFractions
from orealg.univariate.hyperexponential import hyperexponential_solutions
from orealg.univariate.zeros import square_part, zeros


@dataclass(frozen=True)
class Functions:
    """What `Chain` needs of the ring."""

    ring: Integrals

    def apply(self, operator: OrePolynomial, f: Function) -> Function:
        images = operator.images(f, lambda _, g: g.derivative())
        return self.ring.sum(images[m] * c for m, c in operator.terms.items())

    def term(self, rate: RationalFunction) -> Function:
        return self.ring.hyperexponential(rate)

    def solve(self, rate: RationalFunction, right: Function) -> Function:
        h = self.term(rate)
        return h * (right / h).integral()

    def leading(self, f: Function) -> tuple[RationalFunction, Function, RationalFunction]:
        h, word = max(f.terms, key=lambda key: len(key[1]))
        return f.terms[h, word], self.ring.term((self.ring.builder.field.one, h), word), self.ring.rates[h]


def factored(operator: OrePolynomial, builder: FieldBuilder) -> Chain:
    """The builder's field grows until it holds the first-order factors, and the residues of their rates."""
    x = operator.ring.generators[0].variable

    def find(rest: OrePolynomial) -> RationalFunction | None:
        rest = replace(rest.ring, field=builder.field)(rest)
        if (found := next(hyperexponential_solutions(rest), None)) is None:
            return None
        if (0,) in twisted(rest, rate := builder(found)).terms:
            raise Unsupported(f"the constants of {found} need too large a field")
        ring = Integrals(x, builder=builder)
        for p, (numerator, _) in PartialFractions(
            rate - ring.reduce(rate, ONE).primitive.derivative(x), x
        ).poles.items():
            if (numerator / p.derivative(x)).has(x):
                builder.all(z for z, _ in zeros(p.coefficients(x)))
        return builder(rate)

    return Chain.of(operator, find)


@dataclass(frozen=True)
class Germs:
    """Formulas that hold just right of the base, and from there to the next real zero or pole of their data."""

    x: sp.Symbol
    base: sp.Expr

    def exp(self, rate: RationalFunction) -> sp.Expr:
        """A function with this logarithmic derivative."""
        with suppress(Unsupported):
            f = self._ring(rate).hyperexponential(rate)
            assert f.derivative() == f * rate
            return write(f).as_independent(self.x, as_Add=False)[1]
        return sp.exp(write(self._ring(rate)(rate).integral()))

    def power(self, r: RationalFunction, p: int, q: int) -> Function:
        ring = self._ring(r)
        return ring.term(ring.power(r, r.field(fmpq(p, q))))

    def root(self, r: RationalFunction) -> tuple[int, Function]:
        """A sign, and a square root of r with that sign which is real if possible. Squares of parameters come out."""
        outside, inside = square_part(r)
        sign = self.sign(inside) or (-1 if inside.factored().could_extract_minus_sign() else 1)
        return sign, self.power(sign * inside, 1, 2) * outside * (self.sign(outside) or 1)

    def sign(self, r: RationalFunction) -> int:
        """1 or -1, or 0 where it is not known."""
        r = r.substitute({self.x: FieldBuilder(r.field)(self.x + self.base)})
        above, below = (next(filter(None, p.coefficients(self.x))) for p in (r.numerator, r.denominator))
        value = (above / below).factored()
        return 1 if value.is_positive else -1 if value.is_negative else 0

    def _ring(self, r: RationalFunction) -> Integrals:
        return Integrals(self.x, self.base, FieldBuilder(r.field))


def critical(functions: Iterable[RationalFunction], x: sp.Symbol) -> set[sp.Expr]:
    """The irreducible polynomials in x, free of algebraic constants, of the zeros and poles of some functions."""
    parts = ((f.field, factoring.norm(f.field, p)) for f in functions if f for p in (f.num, f.den))
    return {field.expression(q) for field, p in parts for q, _ in poly.factor(p)[1] if field(q).has(x)}


def real_zeros(polynomials: Iterable[sp.Expr], x: sp.Symbol) -> list[sp.Expr]:
    """Of those that have no parameters."""
    dense = (sp.Poly(p.xreplace({x: _Z}), _Z) for p in polynomials)
    return [z for p in dense if p.domain.is_ZZ for z in p.real_roots()]


def ends_at(expr: sp.Expr, x: sp.Symbol, point: sp.Expr) -> bool:
    """Whether a function in the expression comes to its cut at the point, from the left, as log(1 - x) does at 1."""
    radicands = [p.base for p in expr.atoms(sp.Pow) if not p.exp.is_Integer]
    radicands += [f.args[0] for f in expr.atoms(sp.log)] + [1 - f.args[1] for f in expr.atoms(sp.polylog)]
    radicands += [1 - f.args[0] ** 2 for f in expr.atoms(sp.asin, sp.acos, sp.atanh)]
    for letters, t, end, base in (f.args for f in expr.atoms(IteratedIntegral)):
        radicands += [
            point - x for f in letters if end == x and (point - base).is_positive and f.subs(t, point).has(sp.zoo)
        ]
    rational = (
        FieldBuilder()(z)
        for z in radicands
        if z.has(x) and z.is_rational_function(x) and (z * z).subs(x, point) in (0, sp.zoo)
    )
    return any(Germs(x, point).sign(z) < 0 for z in rational)


def require_apart(data: sp.Basic, x: sp.Symbol, parameter: sp.Symbol, points: Iterable[sp.Expr]) -> None:
    """That no pole or branch point of the data tends to one of the points: the value there would not be that of the
    orders in the parameter.
    """
    bases = {f.base for f in data.atoms(sp.Pow) if not (f.exp.is_Integer and f.exp > 0)}
    moving = (p for p in bases | {f.args[0] for f in data.atoms(sp.log)} if {x, parameter} <= p.free_symbols)
    factors = (f.as_base_exp()[0] for p in moving for f in sp.Mul.make_args(sp.factor(p)))
    for p, point in product(factors, points):
        if {x, parameter} <= p.free_symbols and p.subs({x: point, parameter: 0}).is_zero:
            raise Unsupported(f"the singular point where {p} = 0 tends to {point}; give the values at another point")


def ordinary(polynomials: set[sp.Expr], x: sp.Symbol) -> sp.Expr:
    """0 if none of them vanishes there, else a simple point before their first positive zero."""
    if x not in polynomials:
        return sp.S.Zero
    point, first = sp.S.One, min((z for z in real_zeros(polynomials, x) if z > 0), default=sp.oo)
    while point >= first:
        point /= 2
    return point


_Z = sp.Symbol("z")

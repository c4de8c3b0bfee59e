"""Euler integrands: rational functions times powers, logarithms and polylogarithms of positive ones.

Each range is mapped to the half-line. A polynomial counts as positive there if its coefficients are, so that its
Newton polytope tells its size in every direction.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import product
from math import prod

import sympy as sp

from creative.definite.ranges import Definite
from creative.domain import Domain
from orealg.arithmetic import polynomials as poly
from orealg.arithmetic.conversion import FieldBuilder
from orealg.arithmetic.field import RationalFunction
from orealg.errors import Unsupported

#: The kinds of functions. A positive kind is the weight of a polylogarithm.
EXP, LOG = -1, 0


@dataclass
class Functions:
    """The functions in an integrand, each with a symbol of its own in the field."""

    builder: FieldBuilder
    named: dict[sp.Symbol, tuple[int, RationalFunction]] = field(default_factory=dict)

    def __call__(self, kind: int, z: RationalFunction) -> RationalFunction:
        if kind > 1:
            self(kind - 1, z)  # for its derivative
        name = next((s for s, own in self.named.items() if own == (kind, z)), sp.Dummy())
        self.named[name] = kind, z
        return self.builder(name)

    def derivative(self, name: sp.Symbol, x: sp.Symbol) -> RationalFunction:
        kind, z = self.named[name]
        outer = self(kind - 1, z) / z if kind > 1 else (1 / z, 1 / (1 - z), self.builder(name))[kind]
        return outer * z.derivative(x)

    def written(self, r: RationalFunction) -> sp.Expr:
        forms = {EXP: sp.exp, LOG: sp.log, 1: lambda z: -sp.log(1 - z)}
        values = {
            s: forms[kind](z.as_expr()) if kind < 2 else sp.polylog(kind, z.as_expr(), evaluate=False)
            for s, (kind, z) in self.named.items()
        }
        return r.factored().xreplace(values)


@dataclass(frozen=True)
class Integrand:
    """constant·factor·Π p^e over the positive orthant. The factor is a polynomial in the names of the functions."""

    variables: tuple[sp.Symbol, ...]
    constant: sp.Expr
    factor: RationalFunction
    powers: Mapping[RationalFunction, RationalFunction]
    functions: Functions


def integrands(definite: Definite, domain: Domain, parameter: sp.Symbol | None) -> Iterator[Integrand]:
    """Their sum is the integral. The parameter may stand in exponents and coefficients, but in no base or argument."""
    sides = ((1, -1) if r.low.is_infinite and r.high.is_infinite else (1,) for r in definite.ranges)
    for chosen in product(*sides):
        images = {r.variable: r.image(side) for r, side in zip(definite.ranges, chosen, strict=True)}
        yield from _Reader(images, domain, parameter).read(definite.term)


class _Reader:
    def __init__(self, images: Mapping[sp.Symbol, sp.Expr], domain: Domain, parameter: sp.Symbol | None) -> None:
        self.variables = tuple(sp.Dummy(x.name, positive=True) for x in images)
        self.images = {x: image.xreplace({x: s}) for (x, image), s in zip(images.items(), self.variables, strict=True)}
        self.domain, self.parameters = domain, [parameter] if parameter else []
        self.builder = FieldBuilder()
        self.builder.declare([*self.variables, *self.parameters])
        self.functions = Functions(self.builder)
        #: The powers, and the factors that are not rational in the parameter.
        self.named: dict[sp.Expr, sp.Symbol] = {}

    def read(self, term: sp.Expr) -> Iterator[Integrand]:
        slopes = (image.diff(s) for image, s in zip(self.images.values(), self.variables, strict=True))
        whole = self._rational(self._named(term)) * self.builder(sp.Mul(*(slope for slope in slopes if slope != -1)))
        if whole.denominator.has(*self.named.values(), *self.functions.named):
            raise Unsupported(f"{term} has a denominator that is not rational")
        self._factors(whole.denominator)
        indices = [whole.field.index[s] for s in self.named.values()]
        for exponents, numerator in poly.coefficients_in(whole.num, indices).items():
            constant, factor = sp.S.One, whole.field.fraction(numerator, whole.den)
            powers: dict[RationalFunction, RationalFunction] = {}
            for part, count in zip(self.named, exponents, strict=True):
                if count and part.has(*self.images):
                    c, factors = self._factors(self._rational(part.base))
                    constant *= c.factored() ** (part.exp * count)
                    powers |= {p: self.builder(part.exp * count * m) + powers.get(p, 0) for p, m in factors}
                else:
                    constant *= part**count
            factor *= prod(p**k for p, e in powers.items() if (k := e.integer()))
            powers = {p: e for p, e in powers.items() if e.integer() is None}
            yield Integrand(self.variables, constant, factor, powers, self.functions)

    def _named(self, expr: sp.Expr) -> sp.Expr:
        if expr.is_rational_function(*self.images, *self.parameters) and not expr.has(sp.Sum, sp.Integral):
            return expr
        if expr.is_Add or expr.is_Mul or (expr.is_Pow and expr.exp.is_Integer and expr.has(*self.images)):
            return expr.func(*map(self._named, expr.args))
        if not expr.has(*self.images) or (
            expr.is_Pow and not expr.exp.has(*self.images) and expr.base.is_rational_function(*self.images)
        ):
            return self.named.setdefault(expr, sp.Dummy())
        *weight, argument = expr.args
        kind = {sp.exp: EXP, sp.log: LOG}.get(
            expr.func, weight[0] if isinstance(expr, sp.polylog) and weight[0].is_positive else None
        )
        if (
            not isinstance(kind, int | sp.Integer)
            or not argument.is_rational_function(*self.images)
            or argument.has(*self.parameters)
        ):
            raise Unsupported(f"{expr} is no power, logarithm or polylogarithm of a rational function")
        z = self._rational(argument)
        if kind == EXP:
            self._factors(z.denominator)
        elif not self.domain.is_positive(self._factors(1 - z if kind else z)[0].factored()):
            raise Unsupported(f"cannot show that {expr} keeps off its cut")
        return self.functions(int(kind), z).as_expr()

    def _rational(self, expr: sp.Expr) -> RationalFunction:
        r, *images = self.builder.all([expr, *self.images.values()])
        return r.substitute({x: image for x, image in zip(self.images, images, strict=True) if x in r.field.index})

    def _factors(self, r: RationalFunction) -> tuple[RationalFunction, list[tuple[RationalFunction, int]]]:
        """A constant and positive polynomials, with their multiplicities."""
        pairs = ((r.field(p), sign * m) for part, sign in ((r.num, 1), (r.den, -1)) for p, m in poly.factor(part)[1])
        factors = [(self._positive(p), m) for p, m in pairs if p.has(*self.variables)]
        return r / prod(p**m for p, m in factors), factors

    def _positive(self, p: RationalFunction) -> RationalFunction:
        parts = poly.coefficients_in(p.num, [p.field.index[s] for s in self.variables]).values()
        for sign in (1, -1) if not p.has(*self.parameters) else ():
            if all(self.domain.is_positive(p.field.expression(sign * c)) for c in parts):
                return p * sign
        raise Unsupported("cannot show that a base or a denominator has no zero in the range; assumptions may help")

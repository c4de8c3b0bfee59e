"""Coefficient fields Q(t1, ..., tn)(α1, ..., αr) and their elements.

The t are symbols or transcendental constants, and each α is a root of a monic polynomial with integer coefficients in
the generators before it. An element is a pair of FLINT polynomials in lowest terms, with the numerator reduced by the
minimal polynomials and no α in the denominator. That form is canonical.

Constants are computed with as if independent. Were they not, an element might be zero without looking so. Hence
nothing that holds a constant is inverted before ball arithmetic has shown that it is not zero.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from functools import cache, cached_property, reduce
from math import prod
from typing import Any

import sympy as sp
from flint import acb, ctx, fmpq, fmpz, fmpz_mpoly

from orealg.arithmetic import balls, dense
from orealg.arithmetic import polynomials as poly
from orealg.errors import Unsupported

Terms = tuple[tuple[poly.Monomial, int], ...]


class Field:
    """Get one from `Field.of`, or from `conversion.FieldBuilder` if there are constants. Equal fields are identical."""

    def __init__(self, generators: tuple[sp.Expr, ...], relations: tuple[Terms, ...]) -> None:
        #: The algebraic generators come first, the latest leading, so that division under lex reduces by a relation.
        self.generators = generators
        self.context = poly.context(len(generators))
        self.relations = tuple(self.context.from_dict(dict(r)) for r in relations)
        self.index = {g: i for i, g in enumerate(generators)}
        self.constants = tuple(i for i, g in enumerate(generators) if i >= len(relations) and not g.is_Symbol)
        self.algebraic_degree = prod(poly.degree(r, i) for i, r in enumerate(self.relations))
        self.unit = self.context.constant(1)
        self.zero, self.one = self(0), self(1)
        self._key = generators, relations

    @staticmethod
    def of(symbols: Iterable[sp.Symbol]) -> Field:
        """The field of rational functions over Q."""
        return _field(tuple(sorted(set(symbols), key=sp.default_sort_key)), ())

    def __reduce__(self) -> tuple[Any, ...]:
        return _field, self._key

    def __repr__(self) -> str:
        return f"Q({', '.join(map(str, self.generators))})"

    def __call__(self, value: Scalar | fmpz_mpoly) -> RationalFunction:
        """A rational number, a polynomial in the generators, or an element of a subfield, as an element."""
        if isinstance(value, RationalFunction):
            if value.field is self:
                return value
            mapping = _embedding(value.field, self)
            if mapping is None:
                raise TypeError(f"{value.field} is no subfield of {self}")
            num, den = (p.project_to_context(self.context, mapping=mapping) for p in (value.num, value.den))
            return RationalFunction(self, num, den)
        if isinstance(value, fmpz_mpoly):
            return RationalFunction(self, self.reduce(value), self.unit)
        if isinstance(value, fmpq):
            return RationalFunction(self, self.context.constant(value.p), self.context.constant(value.q))
        return RationalFunction(self, self.context.constant(value), self.unit)

    def gen(self, generator: sp.Expr) -> RationalFunction:
        return RationalFunction(self, self.context.gen(self.index[generator]), self.unit)

    def fraction(self, num: fmpz_mpoly, den: fmpz_mpoly) -> RationalFunction:
        """num/den in lowest terms, for a denominator that is free of the α and known not to be zero."""
        num = self.reduce(num)
        common = num.gcd(den)
        if den.leading_coefficient() < 0:
            common = -common
        return (
            RationalFunction(self, num, den) if common.is_one() else RationalFunction(self, num / common, den / common)
        )

    def reduce(self, p: fmpz_mpoly) -> fmpz_mpoly:
        for relation in self.relations:
            p = p % relation
        return p

    def contains(self, other: Field) -> bool:
        return other is self or _embedding(other, self) is not None

    def with_transcendentals(self, new: Iterable[sp.Expr]) -> Field:
        count = len(self.relations)
        rest = sorted({*self.generators[count:], *new}, key=sp.default_sort_key)
        return self._rebuilt((*self.generators[:count], *rest), ())

    def with_root(self, root: sp.Expr, minimal: Sequence[fmpz_mpoly]) -> Field:
        """The extension by a root of the irreducible monic polynomial with these coefficients, the constant first."""
        relation = tuple(((e, *m), c) for e, p in enumerate(minimal) for m, c in poly.terms(p))
        return self._rebuilt((root, *self.generators), (tuple(sorted(relation, reverse=True)),))

    def _rebuilt(self, generators: tuple[sp.Expr, ...], first: tuple[Terms, ...]) -> Field:
        mapping: dict[Any, Any] = {i: generators.index(g) for i, g in enumerate(self.generators)}
        target = poly.context(len(generators))
        moved = (tuple(poly.terms(r.project_to_context(target, mapping=mapping))) for r in self.relations)
        return _field(generators, (*first, *moved))

    def without(self, dropped: Iterable[sp.Expr]) -> Field | None:
        """The subfield of the other generators; None if one of their minimal polynomials needs a dropped one."""
        gone = {self.index[g] for g in dropped}
        kept = [r for i, r in enumerate(self.relations) if i not in gone]
        if any(r.degrees()[i] > 0 for r in kept for i in gone):
            return None
        generators = tuple(g for i, g in enumerate(self.generators) if i not in gone)
        mapping: dict[Any, Any] = {self.index[g]: i for i, g in enumerate(generators)}
        target = poly.context(len(generators))
        return _field(generators, tuple(tuple(poly.terms(r.project_to_context(target, mapping=mapping))) for r in kept))

    def dependents(self, symbol: sp.Symbol) -> tuple[int, ...]:
        """The indices of the generators that vary with a symbol."""
        return self._dependents.get(symbol, ())

    @cached_property
    def _dependents(self) -> dict[sp.Symbol, tuple[int, ...]]:
        free = [g.free_symbols for g in self.generators]
        return {s: tuple(i for i, own in enumerate(free) if s in own) for s in set().union(*free)}

    def certify_nonzero(self, p: fmpz_mpoly) -> None:
        """Raise `Unsupported` unless p, which is not zero as a polynomial, is not zero as a function either."""
        if not self.constants:
            return
        degrees = p.degrees()
        if not any(degrees[i] > 0 for i in (*range(len(self.relations)), *self.constants)):
            return
        common = p.term_content().degrees()
        p = p / prod(
            (self.context.gen(i) ** common[i] for i in self.constants if _never_zero(self.generators[i])),
            start=self.unit,
        )
        degrees = p.degrees()
        if not any(degrees[i] > 0 for i in (*range(len(self.relations)), *self.constants)):
            return
        used = {s for g, d in zip(self.generators, degrees, strict=True) if d > 0 for s in g.free_symbols}
        verdicts = [self._separated(p, point) for point in balls.sample_points(used)]
        if False in verdicts or True not in verdicts:
            raise Unsupported(f"cannot decide whether {self(p)} is zero; simplify the constants in it")

    def _separated(self, p: fmpz_mpoly, point: balls.Point) -> bool | None:
        """Whether a ball shows that p is not zero at the point; None if p has no value there."""
        height = max(int(abs(c)).bit_length() for c in p.coeffs())
        for bits in (*balls.PRECISIONS, balls.PRECISIONS[-1] + 2 * height):
            value = self.enclose(p, bits, point)
            if balls.excludes_zero(value):
                return True
        return False if value.is_finite() else None

    def enclose(self, p: fmpz_mpoly, bits: int, point: balls.Point) -> acb:
        """A ball around the value of a polynomial in the generators."""
        values = {i: balls.enclose(self.generators[i], bits, point) for i, d in enumerate(p.degrees()) if d > 0}
        with ctx.workprec(bits):
            products = (reduce(acb.__mul__, (v ** m[i] for i, v in values.items()), acb(c)) for m, c in poly.terms(p))
            return sum(products, acb(0))

    def expression(self, p: fmpz_mpoly) -> sp.Expr:
        """A polynomial in the generators, as SymPy writes it."""
        return sp.Add(
            *(sp.Mul(c, *(g**e for g, e in zip(self.generators, m, strict=True) if e)) for m, c in poly.terms(p))
        )


def _never_zero(constant: sp.Expr) -> bool:
    base = constant.base if constant.is_Pow else constant
    return isinstance(base, sp.gamma | sp.exp | sp.NumberSymbol | sp.Symbol) or bool(base.is_Rational and base != 0)


@cache
def _field(generators: tuple[sp.Expr, ...], relations: tuple[Terms, ...]) -> Field:
    return Field(generators, relations)


@cache
def _embedding(source: Field, target: Field) -> dict[Any, Any] | None:
    """Where the generators go, if the target has them all, in the same order and with the same relations."""
    if not all(g in target.index for g in source.generators):
        return None
    mapping: dict[Any, Any] = {i: target.index[g] for i, g in enumerate(source.generators)}
    if list(mapping.values()) != sorted(mapping.values()):
        return None
    for i, j in mapping.items():
        own = (
            source.relations[i].project_to_context(target.context, mapping=mapping)
            if i < len(source.relations)
            else None
        )
        if own != (target.relations[j] if j < len(target.relations) else None):
            return None
    return mapping


class RationalFunction:
    """An element of a `Field`. Arithmetic accepts integers, and elements of a subfield or of an extension."""

    __slots__ = ("den", "field", "num")

    def __init__(self, field: Field, num: fmpz_mpoly, den: fmpz_mpoly) -> None:
        """The pair must be in canonical form already; `Field.fraction` brings it there."""
        self.field, self.num, self.den = field, num, den

    def __reduce__(self) -> tuple[Any, ...]:
        return _element, (self.field, poly.terms(self.num), poly.terms(self.den))

    def __repr__(self) -> str:
        return str(self.as_expr())

    def __bool__(self) -> bool:
        return not self.num.is_zero()

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, RationalFunction | int | fmpz | fmpq):
            return NotImplemented
        a, b = self._aligned(other)
        return a.num == b.num and a.den == b.den

    def __hash__(self) -> int:
        # Only what an embedding into a larger field keeps.
        return hash((len(self.num), len(self.den), *map(int, self.num.coeffs()[:4]), int(self.num.total_degree())))

    def _aligned(self, other: Scalar) -> tuple[RationalFunction, RationalFunction]:
        if isinstance(other, RationalFunction) and not self.field.contains(other.field):
            return other.field(self), other
        return self, self.field(other)

    def __neg__(self) -> RationalFunction:
        return RationalFunction(self.field, -self.num, self.den)

    def __add__(self, other: Scalar) -> RationalFunction:
        if type(other) is not RationalFunction or other.field is not self.field:
            if not isinstance(other, RationalFunction | int | fmpz | fmpq):
                return NotImplemented
            self, other = self._aligned(other)
        a, b, c, d = self.num, self.den, other.num, other.den
        if a.is_zero() or c.is_zero():
            return other if a.is_zero() else self
        if b.is_one():
            return RationalFunction(self.field, a + c if d.is_one() else a * d + c, d)
        if d.is_one():
            return RationalFunction(self.field, a + c * b, b)
        # Only a common factor of the denominators can cancel (Henrici 1956).
        common = b.gcd(d)
        if common.is_one():
            return RationalFunction(self.field, a * d + c * b, b * d)
        b = b / common
        num = a * (d / common) + c * b
        if num.is_zero():
            return self.field.zero
        common = num.gcd(common)
        if common.is_one():
            return RationalFunction(self.field, num, b * d)
        return RationalFunction(self.field, num / common, b * (d / common))

    __radd__ = __add__

    def __sub__(self, other: Scalar) -> RationalFunction:
        return self + -other

    def __rsub__(self, other: Scalar) -> RationalFunction:
        return -self + other

    def __mul__(self, other: Scalar) -> RationalFunction:
        if type(other) is not RationalFunction or other.field is not self.field:
            if not isinstance(other, RationalFunction | int | fmpz | fmpq):
                return NotImplemented
            self, other = self._aligned(other)
        a, b, c, d = self.num, self.den, other.num, other.den
        field = self.field
        if a.is_zero() or c.is_zero():
            return field.zero
        if field.relations:
            return field.fraction(a * c, b * d)
        if not d.is_one() and not (common := a.gcd(d)).is_one():
            a, d = a / common, d / common
        if not b.is_one() and not (common := c.gcd(b)).is_one():
            c, b = c / common, b / common
        return RationalFunction(field, a * c, b * d)

    __rmul__ = __mul__

    def __truediv__(self, other: Scalar) -> RationalFunction:
        return self * (other if isinstance(other, RationalFunction) else self.field(other)).inverse()

    def __rtruediv__(self, other: Scalar) -> RationalFunction:
        return self.inverse() * other

    def __pow__(self, exponent: int) -> RationalFunction:
        if exponent < 0:
            return self.inverse() ** -exponent
        if not self.field.relations or exponent < 2:
            return RationalFunction(self.field, self.num**exponent, self.den**exponent)
        half = self ** (exponent // 2)
        return half * half * self if exponent % 2 else half * half

    def inverse(self) -> RationalFunction:
        field, num, den = self.field, self.num, self.den
        if num.is_zero():
            raise ZeroDivisionError("the inverse of zero")
        field.certify_nonzero(num)
        for top, relation in enumerate(field.relations):
            if poly.degree(num, top) > 0:
                own, minimal = ([field(c) for c in poly.coefficients(p, top)] for p in (num, relation))
                root = field.gen(field.generators[top])
                return dense.evaluate(dense.inverse_modulo(own, minimal), root) * field(den)
        return (
            RationalFunction(field, -den, -num) if num.leading_coefficient() < 0 else RationalFunction(field, den, num)
        )

    def is_nonzero(self) -> bool:
        """Like `bool`, but raises `Unsupported` where constants might hide a zero."""
        if self:
            self.field.certify_nonzero(self.num)
        return bool(self)

    @property
    def numerator(self) -> RationalFunction:
        return RationalFunction(self.field, self.num, self.field.unit)

    @property
    def denominator(self) -> RationalFunction:
        return RationalFunction(self.field, self.den, self.field.unit)

    def rational(self) -> fmpq | None:
        """The value, if it is a rational number."""
        if self.num.is_constant() and self.den.is_constant():
            return fmpq(self.num.leading_coefficient(), self.den.leading_coefficient()) if self else fmpq(0)
        return None

    def integer(self) -> int | None:
        """The value, if it is an integer."""
        value = self.rational()
        return int(value.p) if value is not None and value.q == 1 else None

    def has(self, *symbols: sp.Symbol) -> bool:
        num, den = self.num.degrees(), self.den.degrees()
        return any(num[i] > 0 or den[i] > 0 for s in symbols for i in self.field.dependents(s))

    def degree(self, symbol: sp.Symbol) -> int:
        """The degree of the numerator less that of the denominator; -1 for zero."""
        i = self.field.index[symbol]
        return poly.degree(self.num, i) - poly.degree(self.den, i)

    def coefficients(self, symbol: sp.Symbol) -> list[RationalFunction]:
        """The coefficients, from the constant on, of an element that is a polynomial in the symbol."""
        i = self.field.index[symbol]
        assert poly.degree(self.den, i) == 0
        return [self.field.fraction(c, self.den) for c in poly.coefficients(self.num, i)]

    def over(self, subfield: Field) -> dict[poly.Monomial, RationalFunction]:
        """The coefficients in a subfield of the monomials in the other generators, which the denominator must lack."""
        embedding = _embedding(subfield, self.field)
        assert embedding is not None
        back = {j: i for i, j in embedding.items()}
        others = [i for i in range(len(self.field.generators)) if i not in back]
        assert not any(self.den.degrees()[i] > 0 for i in others)
        den = self.den.project_to_context(subfield.context, mapping=back)
        parts = poly.coefficients_in(self.num, others).items()
        return {m: subfield.fraction(c.project_to_context(subfield.context, mapping=back), den) for m, c in parts}

    def within(self, subfield: Field) -> RationalFunction:
        """The same element, in a subfield in which it is known to lie."""
        if subfield is self.field or not self:
            return self if self else subfield.zero
        ((monomial, c),) = self.over(subfield).items()
        assert not any(monomial)
        return c

    def shift(self, symbol: sp.Symbol, step: int = 1) -> RationalFunction:
        i = self.field.index[symbol]
        return RationalFunction(self.field, poly.shift(self.num, i, step), poly.shift(self.den, i, step))

    def derivative(self, symbol: sp.Symbol) -> RationalFunction:
        """The derivative. Algebraic generators may vary with the symbol; constants may not."""
        field = self.field
        *roots, own = field.dependents(symbol)
        result = self._partial(own)
        for i in roots:
            if poly.degree(self.num, i) > 0:
                result = result + self._partial(i) * _root_derivative(field, i, symbol)
        return result

    def _partial(self, i: int) -> RationalFunction:
        num, den = self.num, self.den
        slope = den.derivative(i)
        if slope.is_zero():
            return self.field.fraction(num.derivative(i), den)
        common = den.gcd(slope)
        radical = den / common
        return self.field.fraction(num.derivative(i) * radical - num * (slope / common), den * radical)

    def substitute(self, values: Mapping[sp.Symbol, Scalar]) -> RationalFunction:
        """Simultaneous substitution for symbols on which no other generator depends. A pole is a ZeroDivisionError."""
        if not values:
            return self
        field = self.field
        whole: dict[Any, Any] = {
            field.index.get(s): v if type(v) is int else _integer(v, field) for s, v in values.items()
        }
        if None not in whole and None not in whole.values() and not field.relations:
            return field(self.num.subs(whole)) / field(self.den.subs(whole))
        for value in values.values():
            field = value.field if isinstance(value, RationalFunction) and value.field.contains(field) else field
        return self.image(field, [field(values[g]) if g in values else field.gen(g) for g in self.field.generators])

    def image(self, target: Field, values: Sequence[RationalFunction]) -> RationalFunction:
        """The value where the generators take these values in another field. A pole is a ZeroDivisionError."""
        num, above = _cleared(self.num, values, target)
        den, below = _cleared(self.den, values, target)
        return target(num * below) / target(den * above)

    def as_expr(self) -> sp.Expr:
        return self.field.expression(self.num) / self.field.expression(self.den)

    def factored(self) -> sp.Expr:
        """The same expression, with numerator and denominator factored over the integers."""
        (a, above), (b, below) = poly.factor(self.num), poly.factor(self.den)
        powers = [self.field.expression(p) ** e for p, e in (*above, *((p, -e) for p, e in below))]
        number, product = sp.Rational(a, b), sp.Mul(*powers)
        # SymPy would distribute a number over a single sum.
        return sp.Mul(number, product, evaluate=False) if product.is_Add and abs(number) != 1 else number * product


Scalar = RationalFunction | int | fmpz | fmpq


def _integer(value: Scalar, field: Field) -> int | None:
    return value.integer() if isinstance(value, RationalFunction) and field.contains(value.field) else None


def _element(field: Field, num: Terms, den: Terms) -> RationalFunction:
    return RationalFunction(field, field.context.from_dict(dict(num)), field.context.from_dict(dict(den)))


@cache
def _root_derivative(field: Field, root: int, symbol: sp.Symbol) -> RationalFunction:
    minimal = [field(c) for c in poly.coefficients(field.relations[root], root)]
    value = field.gen(field.generators[root])
    along = dense.evaluate([c.derivative(symbol) for c in minimal], value)
    return -along / field(field.relations[root].derivative(root))


def _cleared(p: fmpz_mpoly, values: Sequence[RationalFunction], target: Field) -> tuple[fmpz_mpoly, fmpz_mpoly]:
    """p at the values, as a numerator and a denominator."""
    if p.is_constant():
        return target.context.constant(p.leading_coefficient() if p else 0), target.unit
    degrees = p.degrees()
    fractional = [i for i, value in enumerate(values) if degrees[i] > 0 and not value.den.is_one()]
    numerators = [value.num for value in values]
    result = target.context.constant(0)
    for m, c in poly.coefficients_in(p, fractional).items():
        powers = (values[i].num ** e * values[i].den ** int(degrees[i] - e) for i, e in zip(fractional, m, strict=True))
        result += prod(powers, start=c.compose(*numerators, ctx=target.context))
    return result, prod((values[i].den ** int(degrees[i]) for i in fractional), start=target.unit)


def total(elements: Sequence[RationalFunction]) -> RationalFunction:
    """The sum of at least one element. Over a common denominator it takes one large gcd, not one for each term."""
    first, *rest = elements
    if len(rest) < 2 or any(e.field is not first.field for e in rest):
        return sum(rest, first)
    numerators, den = clear_denominators(elements)
    return first.field.fraction(sum(numerators[1:], numerators[0]), den)


def clear_denominators(elements: Sequence[RationalFunction]) -> tuple[list[fmpz_mpoly], fmpz_mpoly]:
    """The numerators over the least common denominator, and that denominator."""
    den = poly.lcm(e.den for e in elements)
    return [e.num if e.den == den else e.num * (den / e.den) for e in elements], den

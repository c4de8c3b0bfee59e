"""Expressions as polynomials in factors on which the generators act linearly.

A form is a dictionary from monomials to coefficients. A monomial is a product of factors: powers, Gamma functions, and
members of families of special functions. The generators act on monomials by the product rule, and reach finitely many
from each, so the forms make a module in which closure under sums and products is plain arithmetic. A product of two
solutions of one equation gets the rank of the symmetric square, and contiguous functions share their basis.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from fractions import Fraction
from functools import reduce
from itertools import count
from typing import Any

import sympy as sp

from orealg.algebra.generators import Generator
from orealg.algebra.ring import OrePolynomial
from orealg.arithmetic.conversion import FieldBuilder
from orealg.arithmetic.field import RationalFunction
from orealg.dfinite.module import combination
from orealg.errors import Unsupported
from orealg.runtime import tick


class Factor:
    """One of the functions of which monomials are made. Factors are unique within their `Forms`."""

    #: Whether negative exponents are allowed: each generator sends the factor to a multiple of itself, or of its like.
    is_invertible = False

    def __init__(self, forms: Forms, expr: sp.Expr) -> None:
        self.forms, self.expr, self._serial = forms, expr, next(forms.serials)

    def __hash__(self) -> int:
        return self._serial  # not the address, so that runs repeat

    def image(self, g: Generator) -> Form:
        """What the generator makes of the factor."""
        raise NotImplementedError

    def image_of_power(self, g: Generator, exponent: Fraction) -> Form:
        forms, image = self.forms, self.forms.image(self, g)
        if g.is_derivation:
            return forms.multiply(forms.of(self, exponent - 1), combination([(forms.number(exponent), image)]))
        return forms.power(image, int(exponent))

    def reduced(self, exponent: Fraction) -> tuple[Fraction, RationalFunction | None]:
        """A smaller exponent, and the coefficient that makes up for it."""
        return exponent, None

    def as_expr(self, exponent: Fraction) -> sp.Expr:
        return self.expr ** sp.Rational(exponent)


class Alien(Factor):
    """A part for which no equations are known. It may yet cancel. `is_proved` says that it is not holonomic."""

    is_invertible = True

    def __init__(self, forms: Forms, expr: sp.Expr, is_proved: bool) -> None:
        super().__init__(forms, expr)
        self.is_proved = is_proved
        #: What the user wrote, if this part comes from rewriting it.
        self.origin = expr

    def reduced(self, exponent: Fraction) -> tuple[Fraction, RationalFunction | None]:
        base, c = self.expr.as_base_exp()
        if c.is_Rational and c.q > 1 and self.forms.is_algebraic(base, radicals=False):
            return exponent % int(c.q), self.forms.element(base) ** int(c.p * (exponent // int(c.q)))
        return exponent, None

    def excludes(self, exponent: Fraction) -> bool:
        """Whether this power of it is proved not to be holonomic. The reciprocal of a reciprocal is not."""
        return self.is_proved and (exponent > 0 or self.expr.as_base_exp()[1] != -1)

    def image(self, g: Generator) -> Form:
        raise Unsupported(f"no linear equation in {g} is known for {self.expr}")


Monomial = frozenset[tuple[Factor, Fraction]]
Form = dict[Monomial, RationalFunction]
ONE: Monomial = frozenset()


class Forms:
    """The arithmetic of forms, and the action on them of derivatives, shifts and q-shifts."""

    def __init__(self, generators: Sequence[Generator]) -> None:
        self.generators = tuple(generators)
        self.variables = frozenset(g.variable for g in generators)
        self.discrete = frozenset(g.variable for g in generators if not g.is_derivation)
        self.builder, self.serials = FieldBuilder(), count()
        #: The factors so far, each under a key that says what it is.
        self.factors: dict[Hashable, Any] = {}
        #: The bases of the radicals that are in the coefficient field.
        self.radicands: set[sp.Expr] = set()
        self.builder.declare(self.variables)
        self._images: dict[tuple[Factor, Generator], Form] = {}
        self._rows: dict[tuple[Monomial, Generator], Form] = {}

    def read(self, expr: sp.Expr) -> Form:
        """The form of an expression. `Reader` provides it; the action on some factors is stated in expressions."""
        raise NotImplementedError

    def is_constant(self, expr: sp.Expr) -> bool:
        return self.variables.isdisjoint(expr.free_symbols)

    def is_algebraic(self, expr: sp.Expr, radicals: bool = True) -> bool:
        """Whether it is rational in the variables, but for radicals of functions of the continuous ones."""
        if expr.is_Symbol or self.is_constant(expr):
            return True
        if expr.is_Pow and not expr.exp.is_Integer:
            allowed = radicals and expr.exp.is_Rational and self.discrete.isdisjoint(expr.free_symbols)
            return bool(allowed) and self.is_algebraic(expr.base)
        return (expr.is_Add or expr.is_Mul or expr.is_Pow) and all(self.is_algebraic(a, radicals) for a in expr.args)

    def element(self, expr: sp.Expr) -> RationalFunction:
        """An algebraic expression as a coefficient."""
        value = self.builder(expr)
        if any(not self.is_constant(value.field.generators[i]) for i in value.field.constants):
            raise Unsupported(f"the degree of {expr} depends on the branch of a radical in it; simplify the radicals")
        self.radicands |= {p.base for p in expr.atoms(sp.Pow) if not p.exp.is_Integer}
        return value

    def number(self, value: Fraction | int) -> RationalFunction:
        return self.builder.field(value.numerator) / value.denominator

    def scalar(self, value: RationalFunction) -> Form:
        return {ONE: value} if value else {}

    def of(self, factor: Factor, exponent: Fraction | int = 1) -> Form:
        return self._term({factor: Fraction(exponent)}, self.builder.field.one)

    def alien(self, expr: sp.Expr, is_proved: bool = False) -> Form:
        return self.of(self.factors.setdefault(expr, Alien(self, expr, is_proved)))

    def _term(self, exponents: dict[Factor, Fraction], c: RationalFunction) -> Form:
        kept = []
        for factor, exponent in exponents.items():
            exponent, extra = factor.reduced(exponent)
            c = c if extra is None else c * extra
            if exponent:
                kept.append((factor, exponent))
        return {frozenset(kept): c}

    def add(self, forms: Iterable[Form]) -> Form:
        return combination((1, form) for form in forms)

    def multiply(self, a: Form, b: Form) -> Form:
        terms = []
        for first, c in a.items():
            tick()
            for second, d in b.items():
                if not first or not second:
                    terms.append({first or second: c * d})
                    continue
                exponents = dict(first)
                for factor, exponent in second:
                    exponents[factor] = exponents.get(factor, 0) + exponent
                terms.append(self._term(exponents, c * d))
        return self.add(terms)

    def product(self, forms: Iterable[Form]) -> Form:
        return reduce(self.multiply, forms, self.scalar(self.builder.field.one))

    def is_invertible(self, form: Form) -> bool:
        return len(form) == 1 and all(factor.is_invertible for monomial in form for factor, _ in monomial)

    def power(self, form: Form, exponent: int) -> Form:
        if len(form) == 1:
            ((monomial, c),) = form.items()
            return self._term({factor: e * exponent for factor, e in monomial}, c**exponent)
        assert exponent >= 0
        return self.product([form] * exponent)

    def image(self, factor: Factor, g: Generator) -> Form:
        if (factor, g) not in self._images:
            self._images[factor, g] = factor.image(g)
        return self._images[factor, g]

    def row(self, monomial: Monomial, g: Generator) -> Form:
        """The action on a monomial."""
        if (monomial, g) not in self._rows:
            images = {pair: pair[0].image_of_power(g, pair[1]) for pair in monomial}
            if g.is_derivation:
                one = self.builder.field.one
                result = self.add(self.multiply({monomial - {pair}: one}, image) for pair, image in images.items())
            else:
                result = self.product(images.values())
            self._rows[monomial, g] = result
        return self._rows[monomial, g]

    def act(self, g: Generator, form: Form) -> Form:
        moved = combination((g.sigma(c), self.row(monomial, g)) for monomial, c in form.items())
        return self.add([moved, {monomial: g.delta(c) for monomial, c in form.items()}]) if g.is_derivation else moved

    def apply(self, operator: OrePolynomial, form: Form) -> Form:
        images = operator.images(form, lambda i, f: self.act(operator.ring.generators[i], f))
        return combination((self.builder(c), images[m]) for m, c in operator.terms.items())

    def expression(self, form: Form) -> sp.Expr:
        return sp.Add(*(sp.Mul(c.factored(), *(f.as_expr(e) for f, e in monomial)) for monomial, c in form.items()))

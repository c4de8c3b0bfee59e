"""The factors of hyperexponential and hypergeometric terms: powers and Gamma functions."""

from collections.abc import Mapping
from fractions import Fraction

import sympy as sp

from creative.annihilators.forms import Alien, Factor, Form, Forms
from orealg.algebra.generators import Generator, QShift, Shift
from orealg.arithmetic.conversion import linear_terms, multiplicative_parts, plain_exponential
from orealg.arithmetic.field import RationalFunction
from orealg.errors import InvalidInput

_INVERSES = (sp.asin, sp.acos, sp.atan, sp.asinh, sp.acosh, sp.atanh)


class Power(Factor):
    """base**term. Its exponent in a monomial is any rational number c, and means base**(c·term)."""

    is_invertible = True

    def __init__(self, forms: Forms, base: sp.Expr, term: sp.Expr, rates: Mapping[Generator, RationalFunction]) -> None:
        """`rates` has the logarithmic derivative for each derivation."""
        super().__init__(forms, base**term)
        self.base, self.term, self.rates = base, term, rates
        self.value = forms.element(base) if term == 1 and forms.is_algebraic(base) else None

    def reduced(self, exponent: Fraction) -> tuple[Fraction, RationalFunction | None]:
        if self.base == -1 and self.term.is_integer:
            return exponent % 2, None
        whole = exponent // 1
        return (exponent - whole, self.value**whole) if whole and self.value is not None else (exponent, None)

    def image_of_power(self, g: Generator, exponent: Fraction) -> Form:
        forms, own, c = self.forms, self.forms.of(self, exponent), sp.Rational(exponent)
        if g.is_derivation:
            return forms.multiply(own, forms.scalar(self.rates[g] * forms.number(exponent)))
        if g.variable in self.base.free_symbols:  # a q-shift, which scales the base
            return forms.multiply(own, forms.read(sp.cancel(g.apply(self.base) / self.base) ** (c * self.term)))
        return forms.multiply(own, power(forms, self.base, c * (g.apply(self.term) - self.term)))

    def as_expr(self, exponent: Fraction) -> sp.Expr:
        return self.base ** (sp.Rational(exponent) * self.term)


class Gamma(Factor):
    """Γ(z), which stands for all the Γ(z + integer)."""

    is_invertible = True

    def __init__(self, forms: Forms, z: sp.Expr) -> None:
        super().__init__(forms, sp.gamma(z))
        self.z = z

    def image(self, g: Generator) -> Form:
        return {} if g.is_derivation else gamma(self.forms, g.apply(self.z))


def gamma(forms: Forms, z: sp.Expr) -> Form:
    if slopes(forms, z) is None:
        # A holonomic function has finitely many poles.
        rational = forms.is_algebraic(z, radicals=False)
        return forms.alien(
            sp.gamma(z),
            rational and any(g.is_derivation and forms.element(z).has(g.variable) for g in forms.generators),
        )
    z = sp.expand(z)
    if forms.is_constant(z):
        return forms.scalar(forms.element(sp.gamma(z)))
    offset, rest = z.as_coeff_Add()
    factor = forms.factors.setdefault((Gamma, rest, offset % 1), Gamma(forms, z))
    start, count = forms.element(factor.z), int(z - factor.z)
    steps = [start + j for j in range(count)] + [(start + j).inverse() for j in range(count, 0)]
    return forms.product([forms.of(factor), *map(forms.scalar, steps)])


def slopes(forms: Forms, z: sp.Expr) -> dict[Generator, sp.Rational] | None:
    """How far each generator moves z, if all that move it are shifts, and do so by rational numbers."""
    moving = [g for g in forms.generators if g.variable in z.free_symbols]
    if any(g.is_derivation or isinstance(g, QShift) for g in moving) or not forms.is_algebraic(z):
        return None
    found = {g: sp.expand(g.apply(z) - z) for g in moving}
    return found if all(slope.is_Rational for slope in found.values()) else None


def power(forms: Forms, base: sp.Expr, exponent: sp.Expr) -> Form:
    if base is sp.E and not forms.discrete.isdisjoint(exponent.free_symbols):
        # A shift in cos(n·acos(x)) multiplies by the algebraic function of which acos(x) is a logarithm.
        arcs = (f for f in exponent.atoms(*_INVERSES) if not forms.is_constant(f))
        exponent = exponent.xreplace({f: f.rewrite(sp.log, deep=False) for f in arcs})
    return forms.product(_power(forms, base, term, c) for term, c in linear_terms(exponent).items())


def _power(forms: Forms, base: sp.Expr, term: sp.Expr, c: sp.Rational) -> Form:
    """base**(c·term)."""
    if forms.is_constant(base) and forms.is_constant(term):
        return forms.scalar(forms.element(base ** (c * term)))
    if term == 1 and (c.is_Integer or base in forms.radicands) and forms.is_algebraic(base):
        return forms.scalar(forms.element(base**c))
    if term == 1 and c.is_Integer:
        form = forms.read(base)
        return forms.power(form, int(c)) if c > 0 or forms.is_invertible(form) else _reciprocal(forms, base, c)
    if base is sp.E and (plain := plain_exponential(term, c)) is not None:
        return forms.read(plain)
    if (parts := multiplicative_parts(base)) != [(base, 1)]:
        return forms.product(power(forms, b, e * c * term) for b, e in parts)
    if (Power, base, term) not in forms.factors:
        rates = {g: _rate(forms, base, term, g) for g in forms.generators}
        known = {g: rate for g, rate in rates.items() if rate is not None}
        if base == 0 or len(known) < len(rates):
            return forms.alien(base ** (c * term), _is_too_wild(forms, base, term))
        forms.factors[Power, base, term] = Power(forms, base, term, known)
    return forms.of(forms.factors[Power, base, term], Fraction(int(c.p), int(c.q)))


def _rate(forms: Forms, base: sp.Expr, term: sp.Expr, g: Generator) -> RationalFunction | None:
    """The logarithmic derivative of base**term, and 0 for a shift that multiplies it by a coefficient. Else None."""
    zero, x = forms.number(0), g.variable
    if x not in base.free_symbols | term.free_symbols:
        return zero
    if isinstance(g, QShift):
        return zero if forms.is_constant(term) and forms.is_constant(sp.cancel(g.apply(base) / base)) else None
    if not g.is_derivation:
        if base == -1 and term.is_integer and term.is_polynomial():  # periodic
            return zero
        step = sp.expand(g.apply(term) - term)
        fits = forms.is_constant(step) if forms.is_constant(base) else step.is_Rational and forms.is_algebraic(base)
        return zero if fits and x not in base.free_symbols else None
    if forms.is_constant(base):
        rate = sp.log(base) * term.diff(x)
        return forms.element(rate) if forms.is_algebraic(rate) else None
    form = forms.scalar(forms.element(base)) if forms.is_algebraic(base) else forms.read(base)
    if x in term.free_symbols or not forms.is_algebraic(term) or not forms.is_invertible(form) or aliens(form):
        return None
    ((monomial, c),) = form.items()
    return forms.act(g, form).get(monomial, zero) / c * forms.element(term)


def aliens(form: Form) -> list[Alien]:
    return [factor for monomial in form for factor, _ in monomial if isinstance(factor, Alien)]


def _is_too_wild(forms: Forms, base: sp.Expr, term: sp.Expr) -> bool:
    """Whether base**(c·term) is known not to be holonomic, for every c that is no integer if the term is 1.

    Holonomic sequences grow no faster than a power of n!, and n^n, sqrt(n) and their like are not holonomic (Gerhold
    2004; Flajolet, Gerhold and Salvy 2005).
    """
    for g in forms.generators:
        n = g.variable
        if type(g) is Shift and base.free_symbols <= {n} and term.is_polynomial(n) and term.free_symbols <= {n}:
            degree, linear = sp.degree(term, n), n in base.free_symbols and base.diff(n).is_Rational
            if term == n**degree and ((linear and degree <= 1) or (base.is_Rational and abs(base) > 1 and degree > 1)):
                return True
    return False


def _reciprocal(forms: Forms, base: sp.Expr, c: sp.Rational) -> Form:
    """If f and 1/f are holonomic, then f'/f is algebraic (Harris and Sibuya 1985).

    That is not so for a sum of different exponentials, nor for a polynomial in one logarithm.
    """
    form = forms.read(base)
    if not form:
        raise InvalidInput(f"division by zero: {base} vanishes")
    factors = {factor for monomial in form for factor, _ in monomial}
    proved = False
    for g, x in ((g, g.variable) for g in forms.generators if g.is_derivation):
        if all(isinstance(f, Power) and f.base is sp.E and f.term.is_polynomial(x) for f in factors):
            first, *others = (forms.row(monomial, g).get(monomial, forms.number(0)) for monomial in form)
            proved |= all((rate - first).is_nonzero() for rate in others)
        elif len(factors) == 1 and isinstance(logarithm := next(iter(factors)).expr, sp.log):
            proved |= forms.element(logarithm.args[0]).derivative(x).is_nonzero()
    proved = proved and all(coefficient.is_nonzero() for coefficient in form.values())
    return forms.power(forms.alien(1 / base, proved), -int(c))

"""Rigorous bounds on the integral of a function of t over a short stretch (0, w], on which it need not be bounded.

The function is majorized by a sum of terms C·t^α·exp(g), with a rational g, by the inequalities of DLMF 7.8 and 10.14.
"""

from dataclasses import dataclass
from itertools import product

import sympy as sp
from flint import acb, arb

from creative.definite.mellin import multiplied_out
from creative.domain import Domain
from creative.local.expansion import t
from orealg.arithmetic import balls
from orealg.errors import Unsupported

#: A logarithm is bounded by a power with this exponent.
_LOSS = sp.Rational(1, 16)
#: The zeros at 0 are followed up to an order below this.
_FLATTEST = 4


_WAVES = (sp.sin, sp.cos, sp.besselj, sp.bessely)


class _Bounded(sp.Function):  # type: ignore[misc]
    """Some function that is at most 1 in size."""


@dataclass(frozen=True)
class _Term:
    size: arb
    power: sp.Expr = sp.S.Zero
    growth: sp.Expr = sp.S.Zero


def unit_part(rational: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """(m, g) with rational = t^m·g, where g is finite and not zero at t = 0."""
    (m,), above = sp.Poly(sp.cancel(rational).as_numer_denom()[0], t).terms_gcd()
    (n,), below = sp.Poly(sp.cancel(rational).as_numer_denom()[1], t).terms_gcd()
    return sp.Integer(m - n), above.as_expr() / below.as_expr()


def waves_in(f: sp.Expr) -> list[sp.Expr]:
    """The functions that oscillate ever faster as t → 0."""
    return [
        g for g in f.atoms(*_WAVES) if (z := g.args[-1]).has(t) and z.is_rational_function(t) and unit_part(z)[0] < 0
    ]


class Envelope:
    def __init__(self, width: sp.Rational) -> None:
        self.width, self.domain = width, Domain().where(t <= width)
        self.w = balls.enclose(width, 64).real

    def integral(self, f: sp.Expr) -> arb:
        """A ball whose upper end exceeds the size of the integral, if that converges. Else it is not finite."""
        bound = self._absolute(f)
        waves = {g: self._wave(g) for g in waves_in(f)}
        if not waves or bound < self.w**2:
            return bound
        terms = (sp.powsimp(term, combine="exp") for term in multiplied_out(f.xreplace(waves), t))
        by_parts = sum(map(self._by_parts, terms), arb(0))
        return bound if bound < by_parts or not by_parts.is_finite() else by_parts

    def _absolute(self, f: sp.Expr) -> arb:
        return sum(map(self._integral, self._terms(f)), arb(0))

    def _wave(self, f: sp.Expr) -> sp.Expr:
        """In exponentials; for a Bessel function, with a remainder by DLMF 10.17.14."""
        if isinstance(f, sp.sin | sp.cos):
            return f.rewrite(sp.exp, deep=False)
        n, z = f.args
        if not (n.is_Rational and self.domain.is_positive(z)):
            raise Unsupported(f"no bound is known for {f}")
        angle, size = z - sp.pi * (2 * n + (1 if isinstance(f, sp.besselj) else 3)) / 4, abs(n**2 - sp.Rational(1, 4))
        wave = (sp.exp(sp.I * angle) + sp.exp(-sp.I * angle)) / 2
        return sp.sqrt(2 / (sp.pi * z)) * (wave + _Bounded(t, sp.Dummy()) * size * sp.exp(size / z) / z)

    def _by_parts(self, term: sp.Expr) -> arb:
        """With h·φ' for the amplitude of exp(iφ), the integral is h·exp(iφ) at w, less that of h'·exp(iφ)."""
        phase = self.domain.parts(sp.Add(*(f.exp for f in sp.Mul.make_args(term) if isinstance(f, sp.exp))))[1]
        if term.has(_Bounded) or not phase.is_rational_function(t) or sp.cancel(phase.diff(t)) == 0:
            return self._absolute(term)
        h = sp.powsimp(term * sp.exp(-sp.I * phase), combine="exp").replace(sp.exp, lambda z: sp.exp(sp.cancel(z)))
        h /= sp.cancel(phase.diff(t))
        if not self._absolute(h / t).is_finite():  # else h tends to 0
            return arb("inf")
        return balls.enclose(h, 64, {t: self.width}).abs_upper() + self._absolute(h.diff(t))

    def _ball(self, f: sp.Expr) -> acb:
        return balls.enclose(f, 64, {t: acb(arb(0).union(self.w))})

    def _integral(self, term: _Term) -> arb:
        m, unit = unit_part(term.growth) if term.growth != 0 else (sp.S.Zero, sp.S.Zero)
        alpha, w = self._ball(term.power).real, self.w
        if m >= 0:
            return (
                term.size * self._ball(t**m * unit).real.exp() * w ** (alpha + 1) / (alpha + 1)
                if alpha > -1
                else arb("inf")
            )
        top = self._ball(unit).real.upper() * w ** int(m)
        # Then t^α·exp(g) is below a function that grows up to w.
        return term.size * top.exp() * w ** (alpha + 1) if top < 0 and top * int(m) + alpha > 0 else arb("inf")

    def _terms(self, f: sp.Expr) -> list[_Term]:
        base, e = f.as_base_exp()
        if isinstance(base, _Bounded):
            return [_Term(arb(1))]
        if f.has(t) and not f.has(_Bounded) and base.is_rational_function(t) and e.is_real and not e.has(t):
            m, unit = unit_part(base)
            return [_Term((self._ball(unit) ** self._ball(e)).abs_upper(), m * e)]
        if (f.is_Add or f.is_Function) and (terms := self._vanishing(f)):
            return terms
        if f.is_Add:
            return [term for part in f.args for term in self._terms(part)]
        if f.is_Mul:
            return [_product(*factors) for factors in product(*map(self._terms, f.args))]
        if isinstance(f, sp.besselj) and f.order.is_positive and (terms := self._small_bessel(f)):
            return terms
        if not (f.is_Pow and e.is_Integer and e > 0 and f.has(t)) and (ball := self._ball(f)).is_finite():
            return [_Term(ball.abs_upper())]
        if base is sp.E and (real := self.domain.parts(e)[0]).is_rational_function(t):
            return [_Term(arb(1), growth=real)]
        if f.is_Pow and e.is_Rational and e > 0:
            terms, c = self._terms(base), self._ball(e).real
            return [_Term((len(terms) * a.size) ** c, a.power * e, a.growth * e) for a in terms]
        if f.is_Function and not any(a.has(t) for a in f.args[:-1]) and self.domain.is_real(f.args[-1]):
            return self._function(f, f.args[-1])
        raise Unsupported(f"no bound is known for {f}")

    def _vanishing(self, f: sp.Expr) -> list[_Term]:
        """By the mean value theorem, for a smooth function that is zero at 0."""
        terms: list[_Term] = []
        for order in range(0 if f.has(_Bounded) or not f.has(t) else _FLATTEST):
            if not (ball := self._ball(f)).is_finite():
                break
            terms = [_Term(ball.abs_upper(), sp.Integer(order))] * bool(order)
            if f.subs(t, 0) != 0:
                break
            f = f.diff(t)
        return terms

    def _small_bessel(self, f: sp.besselj) -> list[_Term]:
        z = f.argument
        is_small = z.is_rational_function(t) and unit_part(z)[0] > 0 and self.domain.is_real(z)
        return self._terms((z / 2) ** f.order / sp.gamma(f.order + 1)) if is_small else []

    def _function(self, f: sp.Expr, z: sp.Expr) -> list[_Term]:
        is_positive, n = self.domain.is_positive(z), f.args[0]
        if isinstance(f, sp.sin | sp.cos | sp.erf | sp.tanh | sp.atan | sp.Si):
            return [_Term(arb(2 if isinstance(f, sp.atan | sp.Si) else 1))]
        if isinstance(f, sp.bessely) and z.is_rational_function(t) and unit_part(z)[0] < 0:
            return self._terms(self._wave(f))
        if isinstance(f, sp.sinh | sp.cosh):
            return self._terms(sp.exp(z) / 2) + self._terms(sp.exp(-z) / 2)
        if isinstance(f, sp.erfc) and is_positive:
            return self._terms(sp.exp(-(z**2)))
        if isinstance(f, sp.besselj | sp.besseli) and (n.is_Integer or (n.is_nonnegative and is_positive)):
            return (
                [_Term(arb(1))]
                if isinstance(f, sp.besselj)
                else self._terms(sp.exp(z if is_positive else -z))
                if is_positive or self.domain.is_positive(-z)
                else self._terms(sp.cosh(z))
            )
        if z.is_rational_function(t) and is_positive:
            m, unit = unit_part(z)
            if isinstance(f, sp.log):
                return [_Term(self._ball(sp.log(unit)).abs_upper()), *self._terms(m * t**-_LOSS / (sp.E * _LOSS))]
            if isinstance(f, sp.besselk) and n.is_Rational:  # it grows with its order, and z^n·K falls
                top, order = sp.ceiling(abs(n)), max(abs(n), _LOSS)
                if m > 0:
                    return self._terms(sp.gamma(order) / 2 * (2 / z) ** order)
                weights = (sp.rf(top + 1, j) * sp.binomial(top, j) / (2 * z) ** j for j in range(top + 1))
                return self._terms(sp.sqrt(sp.pi / (2 * z)) * sp.exp(-z) * sp.Add(*weights))
        raise Unsupported(f"no bound is known for {f}")


def _product(*factors: _Term) -> _Term:
    size = arb(1)
    for factor in factors:
        size *= factor.size
    return _Term(size, sp.Add(*(f.power for f in factors)), sp.Add(*(f.growth for f in factors)))

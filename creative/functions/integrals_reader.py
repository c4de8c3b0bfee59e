"""From SymPy to iterated integrals, as germs just right of the base point.

A function with a known derivative is read as the integral of that, plus the constant term of its series.
"""

from collections.abc import Callable
from functools import cache, reduce
from math import prod
from typing import Any

import sympy as sp

from creative.functions.integrals_writer import Writer
from creative.nested.integrals import Function, Integrals
from creative.nested.integrals.factors import rational_part
from creative.nested.words import Word
from orealg.arithmetic.conversion import linear_terms, plain_exponential
from orealg.errors import InvalidInput, Unsupported

_LONGEST_SERIES = 64

_WAVES = (sp.sin, sp.cos, sp.sinh, sp.cosh)
_ENTIRE = (sp.erf, sp.erfc, sp.erfi, sp.Si, sp.Shi, sp.fresnels, sp.fresnelc)
_ARCS = (sp.asin, sp.acos, sp.atan, sp.asinh, sp.acosh)
_REWRITE: dict[type, Callable[[sp.Expr], sp.Expr]] = {
    sp.atanh: lambda z: (sp.log(1 + z) - sp.log(1 - z)) / 2,
    sp.acoth: lambda z: (sp.log(1 + 1 / z) - sp.log(1 - 1 / z)) / 2,
    sp.acot: lambda z: sp.atan(1 / z),
    sp.asec: lambda z: sp.acos(1 / z),
    sp.acsc: lambda z: sp.asin(1 / z),
    sp.asech: lambda z: sp.acosh(1 / z),
    sp.acsch: lambda z: sp.asinh(1 / z),
}


class Reader:
    """Call it with an expression. `integral` is the SymPy class of iterated integrals."""

    def __init__(self, ring: Integrals, integral: Any) -> None:
        self.ring, self.x, self.integral = ring, ring.x, integral
        self._read, self._word = cache(self._convert), cache(self._composed_word)
        self._inner = cache(lambda t, base: (Reader(own := Integrals(t, base), integral), Writer(own, integral)))

    def __call__(self, expr: sp.Expr) -> Function:
        return self._read(expr)

    def _convert(self, expr: sp.Expr) -> Function:
        ring, x = self.ring, self.x
        if x not in expr.free_symbols or expr.is_rational_function(x):
            return ring(expr)
        if expr.is_Add:
            return ring.sum(map(self, expr.args))
        if expr.is_Mul:
            return prod(map(self, expr.args), start=ring.one)
        if expr.is_Pow or isinstance(expr, sp.exp):
            return self._power(*expr.as_base_exp())
        if isinstance(expr, self.integral):
            return self._iterated(expr)
        if isinstance(expr, _WAVES):
            return self(expr.rewrite(sp.exp, deep=False))
        if expr.func in _REWRITE:
            return self(_REWRITE[expr.func](*expr.args))
        if isinstance(expr, sp.polylog) and expr.args[0].is_Integer:
            return self._polylog(int(expr.args[0]), expr.args[1])
        if isinstance(expr, (sp.log, sp.Ei, sp.Ci, sp.Chi, *_ARCS, *_ENTIRE)):
            slope = self(expr.fdiff()) * self(expr.args[0]).derivative()
            return slope.integral() + ring(self._constant_term(expr))
        raise Unsupported(f"cannot write {expr} as an iterated integral in {x}")

    def _power(self, base: sp.Expr, exponent: sp.Expr) -> Function:
        ring = self.ring
        if exponent.is_Integer:
            if exponent < 0 and not self(base):
                raise InvalidInput(f"division by zero: {base} vanishes")
            return self(base) ** int(exponent)
        if self.x not in base.free_symbols:
            result, rest = ring.one, sp.S.Zero
            for term, c in linear_terms(exponent).items():
                plain = plain_exponential(term, c) if base is sp.E else None
                result, rest = (result, rest + c * term) if plain is None else (result * self(plain), rest)
            if (r := self(rest * sp.log(base)).rational()) is not None:
                return result * ring.term(ring.exp(r))
        elif self.x not in exponent.free_symbols and len(terms := self(base).terms) == 1:
            (((h, word), r),) = terms.items()
            e, factor = ring.builder(exponent), ring.factors[h]
            # A positive factor comes out of a principal power.
            parts = [factor.exponent, *(part for j, own in factor.powers for part in (ring.bases[j], own))]
            real = all(part.as_expr().subs(self.x, sp.Dummy(positive=True)).is_real is not False for part in parts)
            if not word and (
                not h or (real and not base.has(sp.I) and all(s.is_real for s in base.free_symbols - {self.x}))
            ):
                return ring.term(ring.power(r, e)) * ring.term(ring.raised(h, e))
        raise Unsupported(f"{base**exponent} is not hyperexponential in {self.x}")

    def _leading(self, z: sp.Expr) -> tuple[int, sp.Expr]:
        """The sign of s, and c, where z is like c·t^s."""
        f = self(z)
        for order in (1, 4, 16, _LONGEST_SERIES):
            if series := f.series(order):
                s, k = min(series, key=lambda key: (rational_part(key[0]), -key[1]))
                if k or any(own.rational() is None for own, _ in series) or not series[s, k].is_nonzero():
                    break
                return (rational_part(s) > 0) - (rational_part(s) < 0), series[s, k].factored()
        raise Unsupported(f"{z} does not start with a power at {self.x} = {self.ring.base}")

    def _require_side(self, z: sp.Expr, near_cut: bool | None) -> None:
        if z.has(sp.I) and near_cut is not False:
            raise Unsupported(f"cannot tell from which side {z} comes to a cut at {self.x} = {self.ring.base}")

    def _constant_term(self, expr: sp.Expr) -> sp.Expr:
        (z,) = expr.args
        sign, c = self._leading(z)
        if isinstance(expr, sp.log):
            self._require_side(z, c.is_negative)
            return sp.log(c)
        if isinstance(expr, sp.Ei | sp.Ci | sp.Chi):
            self._require_side(z, c.is_negative)
            if sign > 0 and (c.is_real or expr.func is not sp.Ei):
                return sp.EulerGamma + sp.log(abs(c) if expr.func is sp.Ei else c)
        elif isinstance(expr, _ARCS):
            self._require_side(z, sign <= 0 or expr.func is sp.acosh)
        if sign < 0 and c.is_real and expr.func is sp.atan:
            return sp.sign(c) * sp.pi / 2
        if sign < 0 and (c.is_real if expr.func is sp.asinh else c.is_positive and expr.func is sp.acosh):
            return sp.sign(c) * sp.log(2 * abs(c))
        if sign < 0 or (value := expr.func(0 if sign else c)).is_finite is False:
            raise Unsupported(f"{expr} is too singular at {self.x} = {self.ring.base}; take another base point")
        return value

    def _polylog(self, k: int, z: sp.Expr) -> Function:
        if k < 2:
            return self(sp.expand_func(sp.polylog(k, _Z)).xreplace({_Z: z}) if k < 1 else -sp.log(1 - z))
        sign, c = self._leading(z)
        self._require_side(z, sign <= 0 and (c if sign else c - 1).is_positive)
        constant = sp.polylog(k, c) if sign == 0 else sp.S.Zero
        for j in range(0, k + 1, 2) if sign < 0 else ():
            constant -= 2 * sp.dirichlet_eta(j) * sp.log(-c) ** (k - j) / sp.factorial(k - j)
        return (self._polylog(k - 1, z) * self(z).derivative() / self(z)).integral() + self.ring(constant)

    def _iterated(self, expr: sp.Expr) -> Function:
        letters, t, z, base = expr.args
        if self.x in letters.free_symbols - {t} | base.free_symbols:
            raise Unsupported(f"the letters and the base of {expr} must be free of {self.x}")
        if z == self.x and self.ring(base) == self.ring.base:
            return reduce(
                lambda f, letter: (self(letter.xreplace({t: z})) * f).integral(), letters[::-1], self.ring.one
            )
        sign, c = self._leading(z - base)
        if sign >= 0 and (turned := expr._turned(c)) != expr:
            return self(turned)
        if sign == 0:
            expr._require_principal(base + c)
        reader, writer = self._inner(_Z, base)
        return self.composed(reader(self.integral(letters, t, _Z, base)), writer, z)

    def composed(self, f: Function, writer: Writer, z: sp.Expr) -> Function:
        """A function of another ring at the argument z."""
        x = f.ring.x
        return self.ring.sum(
            self(writer.coefficient(r, h).subs(x, z)) * self._word(writer, word, z) for (h, word), r in f.terms.items()
        )

    def _composed_word(self, writer: Writer, word: Word, z: sp.Expr) -> Function:
        if not word:
            return self.ring.one
        inner, (sign, c) = writer.ring, self._leading(z)
        if sign < 0:
            raise Unsupported(f"no iterated integral is known where its argument {z} is infinite")
        start = sp.S.Zero if sign else c
        point, c = inner.builder(start), self._leading(z - start)[1]
        if point == inner.base:
            series = inner.term((point.field.one, 0), word).series(1)
            constant = sp.Add(*(d.as_expr() * sp.log(c) ** k for (s, k), d in series.items() if not s))
        else:
            log, factors = sp.log(c / (inner.base - point).as_expr()), writer.logarithms(word, point)
            constant = sp.Add(*(d * log**k * writer.at(word[k:], point) for k, d in enumerate(factors)))
        slope = self(writer.letter(word[0]).subs(inner.x, z)) * self(z).derivative()
        return (slope * self._word(writer, word[1:], z)).integral() + self.ring(constant)


_Z = sp.Dummy("z")

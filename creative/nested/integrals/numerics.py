"""Enclosures of iterated integrals, by Taylor steps along their triangular differential system.

A step from c to c + h expands every letter and every inner integral in u = (t - c)/h; at a singular end the series have
powers and logarithms of u. Each series carries a bound on Σ |a_n|·R^n for some R > 1. That norm survives products and
integration, and bounds the tail at u = 1 (compare van der Hoeven 2001).

The path is the straight line. Singular points on it are left on the left-hand side, which on the real axis gives the
principal branches of log(1 ± x) and of the polylogarithms.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import lru_cache
from math import ceil, perm

import sympy as sp
from flint import acb, acb_poly, arb, ctx

from creative.nested.integrals.path import BASE, END, Letter, Path, Undecided
from orealg.arithmetic import balls
from orealg.arithmetic.field import RationalFunction
from orealg.errors import Unsupported
from orealg.runtime import tick

_GUARD = 40


@dataclass(frozen=True)
class _Part:
    """The first coefficients of a power series, and a bound on its norm."""

    head: acb_poly
    norm: arb


#: (s, k) stands for u^s·L^k, where L is log(t - c) at the base and log(u) at the end.
_Series = dict[tuple[RationalFunction, int], _Part]

#: Is shown a regular point at or near the end of the path, and the values that the letters are continued to there.
Check = Callable[[acb, list[acb]], None]


def enclose(letters: Sequence[Letter], x: sp.Expr | acb, check: Check | None = None) -> acb:
    """A ball around the integral of letters without parameters, at the working precision.

    It is not finite if the integral is seen to diverge at x, or if the precision does not suffice to find the path.
    """
    with ctx.workprec(ctx.prec + _GUARD):
        try:
            walk = _Walk(path := Path(letters, x))
            for center, own, h in path.steps():
                tick()
                walk.step(center, own, h)
            if check:
                check(
                    center + h, [sum((path.value(term, center + h) for term in f), acb(0)) for f in path.letters[::-1]]
                )
            return walk.values[-1]
        except Undecided:
            return acb("nan")


class _Walk:
    def __init__(self, path: Path) -> None:
        self.path, self.zero = path, path.ring.builder.field.zero
        #: The integrals of the last 1, 2, ... letters, where the walk stands.
        self.values = [acb(0)] * len(path.letters)

    def step(self, center: acb, own: int | None, h: acb) -> None:
        """The series around the center, which is the singular point `own` if any, are joined to the values so far."""
        path = self.path
        radius = (path.reach(center, own) / h.abs_upper()).min(arb(2) ** 32).lower()
        norms = [[path.norm(term, center, own, h, radius) for term in letter] for letter in path.letters]
        size = sum(((1 + sum(row, arb(0))).log() for row in norms), ctx.prec * arb.const_log2()) / radius.log()
        if not size < 100 * ctx.prec:
            raise Undecided
        poles = sum(ceil(float(abs(s))) for s in path.exponents(own))
        count, log = ceil(float(size)) + poles + 1, h.log() if own == BASE else acb(0)
        with _cap(count):
            expanded = {letter: [path.expand(term, center, own, h) for term in letter] for letter in set(path.letters)}
        series: _Series = {(self.zero, 0): _Part(acb_poly([1]), arb(1))}
        for i, letter in enumerate(path.letters):
            integrand: _Series = {}
            for (e, head), norm in zip(expanded[letter], norms[i], strict=True):
                if (shift := e.integer() or 0) > 0:
                    e, head, norm = self.zero, head.left_shift(shift), norm * radius**shift
                for (s, k), part in series.items():
                    _add(integrand, (s + e, k), (head * part.head).truncate(count), norm * part.norm)
            series = self._integral(integrand, count)
            far = sum(((p.head(1) + _disc(p.norm / radius**count)) * log**k for (_, k), p in series.items()), acb(0))
            far = acb(far.real) if path.is_real else far
            constant = self.values[i] - far if own == END else self.values[i]
            self.values[i] = constant if own == END else constant + far
            _add(series, (self.zero, 0), acb_poly([constant]), constant.abs_upper())
        if own == END and self._diverges(series):
            raise Undecided

    def _integral(self, integrand: _Series, count: int) -> _Series:
        """∫ du/u, without a constant term."""
        result: _Series = {}
        for (s, k), part in integrand.items():
            head, whole, exponent = part.head, s.integer(), self.path.ball(s)
            if whole is not None and whole <= 0 and not (c := head[-whole]).is_zero():
                _add(result, (s, k + 1), acb_poly([c / (k + 1)]).left_shift(-whole), part.norm)
            # Nearer to zero than this, no s + n comes.
            gap = arb(1) if whole is not None else _gap(exponent)
            for j in range(k + 1):
                if whole == 0:
                    head = head.right_shift(1).integral()
                else:
                    head = acb_poly([0 if -n == whole else c / (exponent + n) for n, c in enumerate(head.coeffs())])
                _add(result, (s, k - j), head * ((-1) ** j * perm(k, j)), part.norm * perm(k, j) / gap ** (j + 1))
        return result

    def _diverges(self, series: _Series) -> bool:
        terms: dict[tuple[RationalFunction, int], acb] = {}
        for (s, k), part in series.items():
            for n, c in enumerate(part.head.coeffs()):
                if self.path.ball(s).real + n > 0:
                    break
                terms[s + n, k] = terms.get((s + n, k), 0) + c
        return any(not c.contains(0) for (s, k), c in terms.items() if s or k)


def _gap(s: acb) -> arb:
    nearest = (-s.real.mid()).floor().max(arb(0))
    return (s + nearest).abs_lower().min((s + nearest + 1).abs_lower())


def _add(series: _Series, key: tuple[RationalFunction, int], head: acb_poly, norm: arb) -> None:
    old = series.get(key)
    series[key] = _Part(head, norm) if old is None else _Part(old.head + head, old.norm + norm)


def _disc(radius: arb) -> acb:
    error = arb(0, radius.abs_upper())
    return acb(error, error)


@contextmanager
def _cap(count: int) -> Iterator[None]:
    outer, ctx.cap = ctx.cap, count
    try:
        yield
    finally:
        ctx.cap = outer


def exactly(expr: sp.Expr, point: balls.Point) -> sp.Expr:
    """The expression at a point that is exact in its symbols. A float stands for the binary fraction that it is."""
    values = {s: point.get(s) for s in expr.free_symbols if s in point}
    if any(isinstance(value, acb) for value in values.values()):
        raise Unsupported(f"the parameters of {expr} need exact values")
    expr = expr.subs(values)
    return expr.xreplace({f: sp.Rational(f) for f in expr.atoms(sp.Float)})


# SymPy asks again and again, at precisions that differ a little, and even to order the terms that it prints.
_enclosed = lru_cache(1024)(balls.enclose)


class _NoDigits(Unsupported, ValueError):
    """SymPy's printers get over a `ValueError`."""


def as_float(number: sp.Expr, prec: int) -> sp.Expr | None:
    """For SymPy's `_eval_evalf`: the number to this many bits, or None if it is not finite."""
    number = exactly(number, {})
    for bits in (prec + 10, 2 * prec + 100, 4 * prec + 1000):
        try:
            ball = _enclosed(number, bits + -bits % 64)
        except Unsupported as refusal:
            raise _NoDigits(*refusal.args) from None
        if ball.is_finite() and ball.rel_accuracy_bits() >= prec:
            break
    if not ball.is_finite() or (ball.rel_accuracy_bits() < prec and not ball.abs_upper() < arb(2) ** (-2 * prec)):
        return None
    return _float(ball.real, prec) + sp.I * _float(ball.imag, prec)


def _float(part: arb, prec: int) -> sp.Expr:
    mantissa, exponent = map(int, part.mid().man_exp())
    return (
        sp.S.Zero if part.contains(0) else sp.Float(mantissa, precision=prec) * sp.Float(2, precision=prec) ** exponent
    )

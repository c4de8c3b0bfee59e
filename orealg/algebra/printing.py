"""Operators as text that `parsing` reads back. Coefficients stand on the left, factored."""

from collections.abc import Callable, Sequence

import sympy as sp
from flint import fmpq
from sympy.printing.str import StrPrinter

from orealg.algebra.generators import Generator
from orealg.algebra.ring import OrePolynomial
from orealg.arithmetic.field import RationalFunction

#: Longer coefficients are printed as they are: nobody reads them, and factoring them takes time.
FACTORED_TERMS = 400


class _Printer(StrPrinter):  # type: ignore[misc]
    def _print_Rational(self, number: sp.Rational) -> str:
        return str(fmpq(int(number.p), int(number.q)))  # Python refuses to print more than 4300 digits

    _print_Integer = _print_Rational

    def _print_Dummy(self, symbol: sp.Dummy) -> str:
        return str(symbol.name)


def text(p: OrePolynomial) -> str:
    def power(g: Generator, e: int) -> str:
        return f"{g}**{e}" if e > 1 else str(g)

    return joined(p, _Printer().doprint, power, "*", "({})")


def readable(c: RationalFunction) -> sp.Expr:
    return c.factored() if len(c.num) + len(c.den) <= FACTORED_TERMS else c.as_expr()


def degrevlex(m: Sequence[int]) -> tuple[int, ...]:
    return -sum(m), *reversed(m)


def joined(
    p: OrePolynomial,
    show: Callable[[sp.Expr], str],
    power: Callable[[Generator, int], str],
    times: str,
    group: str,
    form: Callable[[RationalFunction], sp.Expr] = readable,
) -> str:
    result = ""
    for m in sorted(p.terms, key=degrevlex):
        c = p.terms[m]
        negative = c.num.leading_coefficient() < 0
        value = form(-c if negative else c)
        factors = [power(g, e) for g, e in zip(p.ring.generators, m, strict=True) if e]
        if value != 1 or not factors:
            shown = show(value)
            enclose = shown.startswith("-") or (value.is_Add and (factors or negative))
            factors.insert(0, group.format(shown) if enclose else shown)
        term = times.join(factors)
        result += f" {'-' if negative else '+'} {term}" if result else f"{'-' * negative}{term}"
    return result or "0"

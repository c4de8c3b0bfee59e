"""The letters of a SymPy integral, made ready for the walk in ball arithmetic."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from math import prod

import sympy as sp
from flint import acb, ctx

from creative.functions.integrals_reader import Reader
from creative.functions.integrals_writer import Writer
from creative.nested.integrals import Function, Integrals, numerics
from creative.nested.integrals.path import Letter
from orealg.arithmetic import balls
from orealg.errors import Unsupported

_S, _U = sp.Dummy("s", positive=True), sp.Dummy("u")
#: The parts of the path after which letters are compared.
_SHARES = (*(j / 8 + 2**-10 for j in range(8)), 1 - 2**-30)


def enclosure(reader: Reader, letters: Sequence[sp.Expr], x: sp.Expr | acb) -> acb:
    """A ball around the integral of letters in the reader's variable, from its base point to x."""
    t, base = reader.x, reader.ring.base.as_expr()
    parts = {f: _split(reader, f) for f in letters}
    rests = [rest for letter in parts.values() for _, rest in letter]
    roots = (p.exp.q for rest in rests for p in rest.atoms(sp.Pow) if p.base == t - base and p.exp.is_Rational)
    if (q := sp.ilcm(1, 1, *roots)) > 1:  # with t = base + s^q, sqrt(1 + sqrt(t)) becomes analytic
        moved = [q * _S ** (q - 1) * f.subs(t, base + _S**q) for f in letters]
        end = (x - balls.enclose(base, ctx.prec)).root(q) if isinstance(x, acb) else sp.root(x - base, q)
        return enclosure(Reader(Integrals(_S), reader.integral), moved, end)

    def check(near: acb, values: list[acb]) -> None:
        for letter, continued in zip(letters, values, strict=True):
            if not balls.enclose(letter, ctx.prec, {t: near}).overlaps(continued):
                raise _left(letter, t, base, x)

    is_branched = any(h for letter in parts.values() for f, _ in letter for h, _ in f.terms)
    if not is_branched:
        require_principal(reader, letters, x)
    return numerics.enclose([parts[f] for f in letters], x, check if is_branched else None)


def require_principal(reader: Reader, letters: Iterable[sp.Expr], x: sp.Expr | acb) -> None:
    """Refuse letters such as log(t - 1) and sqrt((1 - t)^2) where their normal form has parted from them."""
    t, base = reader.x, reader.ring.base.as_expr()
    for letter in (letter for letter in letters if not letter.is_rational_function(t)):
        try:
            gap = (Writer(reader.ring, reader.integral)(reader(letter)) - letter).subs(t, _U)
        except Unsupported:
            continue
        start, end = (z if isinstance(z, acb) else balls.enclose(z, 64) for z in (base, x))
        for share in _SHARES if gap != 0 else ():
            ball = balls.enclose(gap, 64, {_U: start + (end - start) * share})
            if ball.is_finite() and not ball.contains(0):
                raise _left(letter, t, base, x)


def _left(letter: sp.Expr, t: sp.Symbol, base: sp.Expr, x: sp.Expr | acb) -> Unsupported:
    return Unsupported(f"{letter.subs(t, sp.Symbol('t'))} leaves its principal branch on the way from {base} to {x}")


def _split(reader: Reader, letter: sp.Expr) -> Letter:
    """As a sum of products of what is hyperexponential and what is not."""
    if (whole := _hyperexponential(reader, letter)) is not None:
        return [(whole, sp.S.One)]
    result = []
    for term in sp.Add.make_args(letter):
        factors = {f: _hyperexponential(reader, f) for f in sp.Mul.make_args(term)}
        known = prod((f for f in factors.values() if f is not None), start=reader.ring.one)
        result.append((known, sp.Mul(*(f for f, own in factors.items() if own is None))))
    return result


def _hyperexponential(reader: Reader, expr: sp.Expr) -> Function | None:
    with suppress(Unsupported):
        if not any(word for _, word in reader(expr).terms):
            return reader(expr)
    return None

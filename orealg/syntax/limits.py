"""The limits on input, and SymPy's constructors behind them.

SymPy evaluates as it builds, so a few characters can ask for a number that fills the memory. Each size is estimated
first.
"""

import gc
import math
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import sympy as sp
from flint import fmpz

from orealg.arithmetic.conversion import LARGEST_EXPONENT
from orealg.errors import InvalidInput, LimitExceeded
from orealg.syntax import canonical

LONGEST_TEXT = 10**8
DEEPEST = 100
LARGEST_BITS = 2 * 10**6
#: SymPy factors a number under a root.
LARGEST_RADICAND_BITS = 4000
#: Of the coefficient of an operator, when it is multiplied out.
MOST_TERMS = 10**7

#: Their cost does not depend on the size of a number in the argument.
_TAME = {sp.log, sp.Abs, sp.sign, sp.floor, sp.ceiling, sp.Min, sp.Max, sp.Mod, sp.re, sp.im, sp.KroneckerDelta}
_FACTORIALS = {sp.factorial, sp.factorial2, sp.gamma}
_ELEMENTARY = (sp.Add, sp.Mul, sp.Pow, sp.exp, sp.sinh, sp.cosh, sp.sin, sp.cos, sp.tan, sp.log, *_FACTORIALS)
#: A function stays as it is written if an integer argument is beyond this: alone, beside numbers, beside a symbol.
_ALONE, _AMONG_NUMBERS, _AMONG_SYMBOLS = 1000, 60, 8
#: Max compares all pairs of its arguments.
_MOST_COMPARED = 20
#: SymPy rewrites these wrongly while the degree is a symbol.
_FRAGILE = {sp.gegenbauer, sp.hermite_prob}


@contextmanager
def deep() -> Iterator[None]:
    """Room on Python's stack for a walk over the deepest expression, which takes some thirty calls a level."""
    limit = sys.getrecursionlimit()
    sys.setrecursionlimit(max(limit, 40 * DEEPEST))
    try:
        yield
    except RecursionError:
        raise LimitExceeded("the expression nests too deeply") from None
    finally:
        sys.setrecursionlimit(limit)


@contextmanager
def uncollected() -> Iterator[None]:
    """A tree has no cycles, and the garbage collector's passes over a large one would double the time of reading."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


class Guard:
    """Builds expressions for one text. The numbers that it computes share a budget, which grows with the text."""

    def __init__(self, length: int) -> None:
        self._budget: float = 10 * (LARGEST_BITS + length)
        self._powers: dict[tuple[sp.Expr, sp.Expr], sp.Expr] = {}

    def integer(self, digits: str) -> sp.Integer:
        if len(digits) < 1000:
            return sp.Integer(int(digits))
        _require_bits(len(digits) * math.log2(10))
        return sp.Integer(int(fmpz(digits)))  # Python refuses more than 4300 digits

    def product(self, factors: Sequence[sp.Expr]) -> sp.Expr:
        _require_bits(sum(_bits(f.args[0] if f.is_Mul else f) for f in factors))
        return _finite(canonical.product(factors))

    def total(self, terms: Sequence[sp.Expr]) -> sp.Expr:
        return _finite(canonical.total(terms))

    def power(self, base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
        if (base, exponent) not in self._powers:
            self._powers[base, exponent] = self._power(base, exponent)
        elif (known := self._powers[base, exponent]).is_Rational:
            self._spend(_bits(known))
        return self._powers[base, exponent]

    def _power(self, base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
        size = abs(exponent.p) if exponent.is_Integer else _largest([exponent])
        parts = [factor.as_base_exp() for factor in sp.Mul.make_args(base)]
        # SymPy multiplies out the exponents of a power of powers.
        if size > LARGEST_EXPONENT or (size > 1 and size * _largest(e for _, e in parts) > LARGEST_EXPONENT):
            raise LimitExceeded(f"an exponent is beyond {LARGEST_EXPONENT:,}")
        numbers = [b for b, _ in parts if b.is_Rational]
        if not exponent.is_Integer:
            numbers = [*base.atoms(sp.Rational), *(r for f in exponent.atoms(sp.log) for r in f.atoms(sp.Rational))]
            if max(map(_bits, numbers), default=0) > LARGEST_RADICAND_BITS:
                raise LimitExceeded(f"a number under a root has more than {LARGEST_RADICAND_BITS} bits")
        self._spend(size * sum(map(_bits, numbers)))
        if base.is_number and not base.is_Rational and exponent.is_number and (own := _magnitude(base)) > 1:
            self._spend(size * math.log2(own))
        return _finite(sp.Pow(base, exponent))

    def call(self, function: Callable[..., Any], arguments: Sequence[Any]) -> Any:
        """A function of SymPy at these arguments."""
        if function in (sp.sqrt, sp.exp) and len(arguments) == 1:
            return self.power(*((arguments[0], sp.S.Half) if function is sp.sqrt else (sp.E, arguments[0])))
        # Some functions expand their arguments, and polylog simplifies its last.
        if any(map(is_bulky, arguments)) or (function is sp.polylog and not all(a.is_number for a in arguments[1:])):
            return function(*arguments, evaluate=False)
        if function in _TAME:
            return _finite(function(*arguments, evaluate=len(arguments) <= _MOST_COMPARED))
        size = _largest(arguments, deep=False)
        if size > LARGEST_EXPONENT:
            raise LimitExceeded(f"an argument of a function is beyond {LARGEST_EXPONENT:,}")
        if function in _FACTORIALS:
            self._spend(size * math.log2(size + 1))
            return _finite(function(*arguments))
        if function is sp.binomial and len(arguments) == 2 and all(a.is_Integer and a >= 0 for a in arguments):
            self._spend(size)
            return sp.Integer(int(fmpz.bin_uiui(*map(int, arguments))))
        plain = all(a.is_Rational for a in arguments)
        degree = max((abs(a.p) for a in arguments if a.is_Integer), default=0)
        fragile = function in _FRAGILE and not arguments[0].is_Integer
        if fragile or degree > (_AMONG_SYMBOLS if not plain else _ALONE if len(arguments) == 1 else _AMONG_NUMBERS):
            return function(*arguments, evaluate=False)
        value = function(*arguments)
        # SymPy takes binomial(-1, k) for infinite unless k is declared an integer.
        return function(*arguments, evaluate=False) if function is sp.binomial and value is sp.zoo else _finite(value)

    def _spend(self, bits: float) -> None:
        _require_bits(bits)
        self._budget -= bits if bits > 1000 else 0
        if self._budget < 0:
            raise LimitExceeded("the text asks for too many large numbers")


def is_bulky(e: sp.Expr, terms: int = 500) -> bool:
    """Whether it may have more terms than that once it is multiplied out."""
    atoms: set[sp.Expr] = set()
    count, degree = _extent(e, atoms)
    return min(count, _choices(len(atoms) + 1, degree)) > terms


def _extent(e: sp.Expr, atoms: set[sp.Expr]) -> tuple[float, int]:
    """Bounds on the terms and the degree of the numerator and the denominator."""
    if e.is_Add or e.is_Mul:
        counts, degrees = zip(*(_extent(part, atoms) for part in e.args), strict=True)
        return (sum(counts), max(degrees)) if e.is_Add else (math.prod(counts), sum(degrees))
    if e.is_Pow and e.exp.is_Rational:
        (count, degree), k = _extent(e.base, atoms), abs(e.exp.p) // e.exp.q
        if k:
            return _choices(count, k), degree * k
    if not e.is_Rational:
        atoms.add(e)
    return 1.0, int(not e.is_Rational)


def _choices(kinds: float, count: int) -> float:
    """The number of monomials of degree `count` in so many variables."""
    if max(kinds, count) > 1e12:
        return math.inf if kinds > 1 else 1
    return math.exp(min(math.lgamma(kinds + count) - math.lgamma(count + 1) - math.lgamma(kinds), 700))


def _bits(number: sp.Expr) -> float:
    return math.log2(max(abs(number.p), number.q)) if number.is_Rational else 0


def _require_bits(bits: float) -> None:
    if bits > LARGEST_BITS:
        raise LimitExceeded(f"a number would have more than {LARGEST_BITS:,} bits")


def _largest(expressions: Iterable[sp.Basic], deep: bool = True) -> float:
    """The size of the greatest constant among the expressions; if `deep`, of any numerator in them too."""
    size: float = 0
    for e in expressions:
        if e.is_Rational:
            size = max(size, abs(e.p) if deep else abs(e.p) // e.q)
        elif e.args:
            size = max(size, _magnitude(e), *(abs(r.p) for r in (e.atoms(sp.Rational) if deep else ())))
    return size


def _magnitude(e: sp.Basic) -> float:
    """Roughly the absolute value of an elementary constant, and else 0."""
    parts = sp.preorder_traversal(e)
    if not all(isinstance(p, _ELEMENTARY) or (p.is_Atom and p.is_number and p.is_finite) for p in parts):
        return 0
    value = abs(e.evalf(3))
    return min(float(value), 1e300) if value.is_Float else 0


def _finite(value: Any) -> Any:
    if value is sp.zoo or value is sp.nan or (value.is_Mul and sp.zoo in value.args[:2]):
        raise InvalidInput("the value is not finite")
    return value

"""The limits on input, and SymPy's constructors behind them.

SymPy evaluates as it builds, so a few characters can ask for a number that fills the memory. Each size is estimated
first.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import sympy as sp
from flint import fmpz

from orealg.arithmetic.conversion import LARGEST_EXPONENT
from orealg.errors import InvalidInput, LimitExceeded

LONGEST_TEXT = 10**8
DEEPEST = 100
LARGEST_BITS = 2 * 10**6
#: SymPy factors a number under a root.
LARGEST_RADICAND_BITS = 4000

#: Their cost does not depend on the size of a number in the argument.
_TAME = {sp.log, sp.Abs, sp.sign, sp.floor, sp.ceiling, sp.Min, sp.Max, sp.Mod, sp.re, sp.im, sp.KroneckerDelta}
_FACTORIALS = {sp.factorial, sp.factorial2, sp.gamma}
_ELEMENTARY = (sp.Add, sp.Mul, sp.Pow, sp.exp, sp.sinh, sp.cosh, sp.sin, sp.cos, sp.tan, sp.log, *_FACTORIALS)
#: Beyond these numbers a function stays as it is written: the first in an argument of any, the second beside a symbol.
_EVALUATED, _EXPANDED = 1000, 12
#: SymPy rewrites these wrongly while the degree is a symbol.
_FRAGILE = {sp.gegenbauer, sp.hermite_prob}


class Guard:
    """Builds expressions for one text. The numbers that it computes share a budget, which grows with the text."""

    def __init__(self, length: int) -> None:
        self._budget: float = 10 * (LARGEST_BITS + length)

    def integer(self, digits: str) -> sp.Integer:
        if len(digits) < 1000:
            return sp.Integer(int(digits))
        _require_bits(len(digits) * math.log2(10))
        return sp.Integer(int(fmpz(digits)))  # Python refuses more than 4300 digits

    def product(self, factors: Sequence[sp.Expr]) -> sp.Expr:
        _require_bits(sum(_bits(f.args[0] if f.is_Mul else f) for f in factors))
        return _finite(sp.Mul(*factors))

    def power(self, base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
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
        if function in _TAME:
            return _finite(function(*arguments))
        size = _largest(arguments, deep=False)
        if size > LARGEST_EXPONENT:
            raise LimitExceeded(f"an argument of a function is beyond {LARGEST_EXPONENT:,}")
        if function in _FACTORIALS or (function is sp.binomial and all(a.is_Integer for a in arguments)):
            self._spend(size * math.log2(size + 1) if function in _FACTORIALS else size)
            return _finite(function(*arguments))
        plain = all(a.is_Rational for a in arguments)
        degree = max((abs(a.p) for a in arguments if a.is_Integer), default=0)
        fragile = function in _FRAGILE and not arguments[0].is_Integer
        if fragile or degree > (_EVALUATED if plain and len(arguments) == 1 else _EXPANDED * (1 + 7 * plain)):
            return function(*arguments, evaluate=False)
        value = function(*arguments)
        # SymPy takes binomial(-1, k) for infinite unless k is declared an integer.
        return function(*arguments, evaluate=False) if function is sp.binomial and value is sp.zoo else _finite(value)

    def _spend(self, bits: float) -> None:
        _require_bits(bits)
        self._budget -= bits if bits > 1000 else 0
        if self._budget < 0:
            raise LimitExceeded("the text asks for too many large numbers")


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

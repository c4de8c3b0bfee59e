"""Harmonic and cyclotomic sums as SymPy functions.

The arguments are flat, the upper bound first and then the data of each letter, so that whatever walks a SymPy
expression meets only expressions.
"""

from collections.abc import Callable, Sequence
from typing import Any, ClassVar

import sympy as sp
from flint import acb
from sympy.core.function import ArgumentIndexError, PoleError

from creative.functions.arrays import elementwise
from creative.functions.sums_letters import Letter, as_sum, at_infinity, at_integer, summed
from creative.nested.sums import Nested, SumRing
from creative.nested.sums.limits import expansion
from orealg.arithmetic import balls
from orealg.arithmetic.conversion import exact
from orealg.errors import InvalidInput, Unsupported

#: Up to this bound a sum is evaluated as it is built; beyond it by `doit`.
_AUTOMATIC = 1000


class NestedSum(sp.Function):  # type: ignore[misc]
    """What harmonic and cyclotomic sums share."""

    #: The number of arguments to a letter.
    width: ClassVar[int]

    @classmethod
    def letters_of(cls, data: Sequence[Any]) -> list[Letter]:
        raise NotImplementedError

    @property
    def argument(self) -> sp.Expr:
        return self.args[0]

    @property
    def letters(self) -> list[Letter]:
        return self.letters_of(self.args[1:])

    @property
    def weights(self) -> tuple[sp.Expr, ...]:
        return tuple(w for *_, w in self.letters)

    def inner(self, argument: sp.Expr) -> sp.Expr:
        """The sum without its first letter."""
        return self.func(argument, *self.args[1 + self.width :]) if len(self.letters) > 1 else sp.S.One

    @classmethod
    def eval(cls, n: sp.Expr, *data: sp.Expr) -> sp.Expr | None:
        letters = cls.letters_of(data)
        if not letters or any(w.is_zero for *_, w in letters):
            return sp.S.Zero if letters else sp.S.One
        if n is sp.oo:
            return at_infinity(letters)
        return at_integer(letters, int(n)) if n.is_Integer and abs(n) <= _AUTOMATIC else None

    def doit(self, **hints: Any) -> sp.Expr:
        own = self.func(*(a.doit(**hints) for a in self.args)) if hints.get("deep", True) else self
        if isinstance(own, NestedSum) and own.argument.is_Integer:
            return at_integer(own.letters, int(own.argument))
        return own

    def _eval_aseries(self, order: int, limits: Sequence[sp.Expr], x: sp.Symbol, logx: sp.Expr) -> sp.Expr:
        """For SymPy's `limit` and `series`, which cannot do with (-1)^n, nor with terms below all orders."""
        if limits[0] is not sp.oo or set(self.weights) != {1}:
            raise PoleError(f"SymPy cannot expand {self}; use `asymptotic_expansion`")
        n, z = sp.Dummy("n"), self.argument
        series = expansion(Nested.cyclotomic(SumRing(n), self.letters), order + 1).xreplace({n: z})
        # One power more than was asked for makes up for logarithms in the error.
        return (series + sp.Order(z ** -(order + 1), x))._eval_nseries(x, order, logx)

    def _eval_rewrite_as_tractable(self, *_: Any, limitvar: sp.Symbol | None = None, **__: Any) -> None:
        """SymPy's `limit` would take the sum to grow more slowly than any exponential."""
        if limitvar in self.argument.free_symbols and set(self.weights) != {1}:
            # After a PoleError it tries the limits of the parts, which helps only if the sum has one.
            error = PoleError if all((1 - abs(w)).is_nonnegative for w in self.weights) else Unsupported
            raise error(f"SymPy cannot expand {self}; use `asymptotic_expansion`")

    def _eval_nseries(self, x: sp.Symbol, n: int, logx: sp.Expr | None, cdir: int = 0) -> sp.Expr:
        """Where a weight vanishes, only the first terms of its sum count."""
        letters, bound = self.letters, self.argument
        j = next((j for j, w in enumerate(self.weights) if w.subs(x, 0) == 0), None)
        if j is None or x in bound.free_symbols:
            return super()._eval_nseries(x, n, logx, cdir)
        a, b, c, w = letters[j]
        scale, rate = w.leadterm(x)
        if x in scale.free_symbols or not rate.is_Rational or sp.Tuple(*self.args).subs(x, 0).has(sp.zoo, sp.nan):
            raise Unsupported(f"no power series in {x} is known for {self}")
        total = sp.Order(x**n, x)
        for i in range(1, sp.ceiling(n / rate)):
            term = _from(letters[:j], i, bound) * w**i / (a * i + b) ** c * nested_sum(letters[j + 1 :], i)
            total += term.nseries(x, 0, n, logx=logx).removeO() * sp.Heaviside(bound - i, 1)
        return total

    def _eval_as_leading_term(self, x: sp.Symbol, logx: sp.Expr, cdir: int) -> sp.Expr:
        raise PoleError(f"the leading term of {self} is found from its series")

    def _eval_evalf(self, prec: int) -> sp.Expr | None:
        if not self.is_number or not (self.argument.is_Integer and self.argument > 0):
            return None
        own = self.xreplace({x: sp.Rational(x) for x in self.atoms(sp.Float)})
        for extra in (40, 400, 4000):
            if (ball := balls.enclose(own, prec + extra)).rel_accuracy_bits() >= prec:
                real, imaginary = (x.mid().man_exp() for x in (ball.real, ball.imag))
                return (
                    int(real[0]) * sp.S(2) ** int(real[1]) + sp.I * int(imaginary[0]) * sp.S(2) ** int(imaginary[1])
                )._eval_evalf(prec)
        return self.doit()._eval_evalf(prec)

    @classmethod
    def _enclosure(cls, n: acb, *data: acb) -> acb:
        count = n.unique_fmpz() if n.is_exact() else None
        if count is None or count < 0:
            return acb("nan")
        return acb(summed([(a, b, int(c.unique_fmpz()), w) for a, b, c, w in cls.letters_of(data)], int(count)))

    @classmethod
    def _numeric(cls, n: Any, *data: Any) -> Any:
        """For `lambdify`: in the arithmetic of the arguments."""
        if getattr(n, "ndim", 0):
            return elementwise(cls._numeric, n, *data)
        if any(getattr(z, "free_symbols", None) for z in (n, *data)):
            return cls(n, *data)
        if n != int(n) or n < 0:
            raise InvalidInput(f"a nested sum has values at natural numbers only, and not at {n}")
        # NumPy's integers would overflow.
        data = tuple(z + 0.0 if hasattr(z, "dtype") else z for z in data)
        return summed([(a, b, int(c), w) for a, b, c, w in cls.letters_of(data)], int(n)) if n else 0

    def _mpmathcode(self, printer: Any) -> str:
        number = printer._module_format("mpmath.mpmathify")
        return f"{type(self).__name__}({', '.join(f'{number}({printer._print(a)})' for a in self.args)})"

    def _eval_is_extended_real(self) -> bool | None:
        return (
            True
            if self.argument.is_integer and self.argument.is_nonnegative and all(a.is_real for a in self.args)
            else None
        )

    def _eval_rewrite_as_Sum(self, *_: Any, **__: Any) -> sp.Expr:
        return as_sum(self.letters, self.argument)

    def _eval_derivative(self, s: sp.Symbol) -> sp.Expr:
        return _FormalDerivative(self, s) if s in self.argument.free_symbols else super()._eval_derivative(s)

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        """The derivative in a weight lowers the index of its letter, and that in an offset raises it."""
        position, slot = divmod(argindex - 2, self.width)
        if argindex == 1 or slot not in (1, self.width - 1):
            raise ArgumentIndexError(self, argindex)
        letters = self.letters
        a, b, c, w = letters[position]

        def with_index(index: sp.Expr) -> sp.Expr:
            changed = [*letters[:position], (a, b, index, w), *letters[position + 1 :]]
            return nested_sum(changed, self.argument) if index else as_sum(changed, self.argument)

        return (with_index(c - 1) - b * with_index(c)) / (a * w) if slot == self.width - 1 else -c * with_index(c + 1)

    def _shown(self) -> tuple[list[Any], tuple[sp.Expr, ...]]:
        """The first argument as a user gives it, and the weights unless they go without saying."""
        raise NotImplementedError

    def _sympystr(self, printer: Any) -> str:
        indices, weights = self._shown()
        parts = [indices, self.argument, *([list(weights)] if weights else [])]
        return f"{type(self).__name__}({', '.join(map(printer._print, parts))})"

    def _pretty(self, printer: Any) -> Any:
        indices, weights = self._shown()
        parts = [indices, self.argument, *([list(weights)] if weights else [])]
        return printer._helper_print_function(self.func, parts)

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        indices, weights = self._shown()
        below = ",".join(f"({','.join(map(printer._print, m))})" if isinstance(m, tuple) else str(m) for m in indices)
        before = ", ".join(map(printer._print, weights)) + "; " if weights else ""
        return (
            rf"S_{{{below}}}{'' if exp is None else f'^{{{exp}}}'}\left({before}{printer._print(self.argument)}\right)"
        )


class _FormalDerivative(sp.Derivative):  # type: ignore[misc]
    """In the bound of a nested sum. SymPy asks for its values to sum a series, and would recurse without end."""

    def _eval_subs(self, old: sp.Expr, new: sp.Expr) -> sp.Expr:
        if old in self.variables and new.is_number:
            raise Unsupported(
                f"{self.expr} has no derivative in its bound. If SymPy takes one for the value of a Sum, "
                "use `doit` on a finite sum and `creative.evaluate` on a series"
            )
        return super()._eval_subs(old, new)


class HarmonicSum(NestedSum):
    """S_{a,b,...}(x, y, ...; n), the sum of x^i/i^a · y^j/j^b ··· over n ≥ i ≥ j ≥ ... ≥ 1.

    The weights x, y, ... are 1 unless given. A negative index stands for its absolute value and the opposite weight.

    >>> from sympy import Rational, Symbol
    >>> n = Symbol("n")
    >>> HarmonicSum([2, -1], n).subs(n, 3)
    -263/216
    >>> HarmonicSum([1], 3, [Rational(1, 2)])
    2/3
    """

    width = 2

    def __new__(cls, *arguments: Any, weights: Any = None, **options: Any) -> Any:
        return super().__new__(cls, *_flat(cls, arguments, weights, _harmonic_letter), **options)

    @classmethod
    def letters_of(cls, data: Sequence[Any]) -> list[Letter]:
        return [(1, 0, m, w) for m, w in zip(data[::2], data[1::2], strict=True)]

    def _shown(self) -> tuple[list[Any], tuple[sp.Expr, ...]]:
        signs = all(w in (1, -1) for w in self.weights)
        return [m * w if signs else m for *_, m, w in self.letters], () if signs else self.weights


class CyclotomicSum(NestedSum):
    """A sum nested like a harmonic sum, in which the triple (a, b, c) with weight w stands for w^i/(a·i + b)^c.

    >>> CyclotomicSum([(2, 1, 1)], 3, [-1])
    -29/105
    """

    width = 4

    def __new__(cls, *arguments: Any, weights: Any = None, **options: Any) -> Any:
        return super().__new__(cls, *_flat(cls, arguments, weights, _cyclotomic_letter), **options)

    @classmethod
    def letters_of(cls, data: Sequence[Any]) -> list[Letter]:
        return list(zip(data[::4], data[1::4], data[2::4], data[3::4], strict=True))

    def _shown(self) -> tuple[list[Any], tuple[sp.Expr, ...]]:
        return [letter[:3] for letter in self.letters], () if set(self.weights) == {1} else self.weights


for _class in (HarmonicSum, CyclotomicSum):
    _class._imp_ = _class._numeric


def nested_sum(letters: Sequence[Letter], n: sp.Expr) -> sp.Expr:
    """The harmonic sum with these letters if there is one, else the cyclotomic sum."""
    if all((a, b) == (1, 0) for a, b, _, _ in letters):
        return HarmonicSum(n, *(x for letter in letters for x in letter[2:]))
    return CyclotomicSum(n, *(x for letter in letters for x in letter))


def _from(letters: Sequence[Letter], low: int, n: sp.Expr) -> sp.Expr:
    """The sum in which no index is below `low`: all others have a last one that is not."""
    others = (_from(letters[:j], low, n) * nested_sum(letters[j:], low - 1) for j in range(len(letters)))
    return nested_sum(letters, n) - sp.Add(*others)


def _flat(cls: type[NestedSum], arguments: Sequence[Any], weights: Any, letter: Callable[..., Any]) -> list[sp.Expr]:
    """The checked flat arguments, from those or from (indices, n, weights)."""
    usage = f"write {cls.__name__}(indices, n) or {cls.__name__}(indices, n, weights), with lists of equal length"
    lists = list | tuple | sp.Tuple
    if arguments and isinstance(arguments[0], lists) and len(arguments) in (2, 3):
        indices, n, weights = (*arguments, weights)[:3]
        weights = [1] * len(indices) if weights is None else weights
        if not isinstance(weights, lists) or len(weights) != len(indices):
            raise InvalidInput(usage)
        groups = [(*(m if isinstance(m, lists) else [m]), w) for m, w in zip(indices, weights, strict=True)]
    elif arguments and weights is None:
        n, *data = arguments
        groups = [tuple(data[i : i + cls.width]) for i in range(0, len(data), cls.width)]
    else:
        raise InvalidInput(usage)
    if any(len(group) != cls.width for group in groups):
        raise InvalidInput(usage)
    return [_number(n), *(x for group in groups for x in letter(*map(_number, group)))]


def _number(value: Any) -> sp.Expr:
    """Floats pass, since `evalf` and `subs` put them in."""
    return sp.sympify(value) if isinstance(value, float | complex | sp.Expr) else exact(value)


def _harmonic_letter(m: sp.Expr, w: sp.Expr) -> tuple[sp.Expr, ...]:
    if not m.is_Integer or m == 0:
        raise InvalidInput(f"the index {m} of a harmonic sum must be an integer other than 0")
    return (m, w) if m > 0 else (-m, -w)


def _cyclotomic_letter(a: sp.Expr, b: sp.Expr, c: sp.Expr, w: sp.Expr) -> tuple[sp.Expr, ...]:
    if not (a.is_Integer and c.is_Integer and a > 0 and c > 0):
        raise InvalidInput(f"in the triple {(a, b, c)} the first and last entry must be positive integers")
    if (b / a).is_Integer and b < 0:
        raise InvalidInput(f"the triple {(a, b, c)} has a pole at {-b / a}")
    return a, b, c, w

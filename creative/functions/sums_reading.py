"""From SymPy expressions to nested sums in canonical form.

A product or a sum is known by its step and by one value. That value is taken where no factor of the step vanishes any
more, so SymPy's conventions at negative integers are kept.
"""

from collections.abc import Callable, Iterator
from math import prod

import sympy as sp

from creative.functions.sums import NestedSum
from creative.functions.sums_values import GAMMAS, gamma_quotient, is_gamma_quotient, value_at, written_out
from creative.functions.sums_writing import word_expression
from creative.nested.sums import Nested, SumRing
from creative.nested.sums.limits import limit
from orealg.arithmetic.field import RationalFunction
from orealg.errors import InvalidInput, Unsupported

_CASES = (sp.Abs, sp.sign, sp.Heaviside, sp.KroneckerDelta, sp.Min, sp.Max)


def _remainder(p: sp.Expr, q: sp.Expr) -> sp.Expr:
    """An integer modulo q, by its Fourier series."""
    roots = [sp.exp(2 * sp.pi * sp.I * j / q) for j in range(1, q)]
    return (q - 1) / 2 + sp.Add(*(w**p / (1 / w - 1) for w in roots))


def rounded(f: sp.Expr) -> sp.Expr:
    """`floor`, `ceiling` or `Mod` by roots of unity, for integer values of its one symbol."""
    sign = -1 if isinstance(f, sp.ceiling) else 1
    p, q = f.args if isinstance(f, sp.Mod) else sp.together(sign * f.args[0]).as_numer_denom()
    index, *parameters = f.free_symbols
    if parameters or not (q.is_Integer and q > 0 and p.xreplace({index: _I}).is_integer):
        return f
    return _remainder(p, q) if isinstance(f, sp.Mod) else sign * (p - _remainder(p, q)) / q


_I = sp.Dummy("i", integer=True, nonnegative=True)
_REWRITE: dict[type, Callable[[sp.Expr], sp.Expr]] = {
    **dict.fromkeys((sp.sin, sp.cos, sp.sinh, sp.cosh), lambda f: f.rewrite(sp.exp, deep=False)),
    **dict.fromkeys((sp.fibonacci, sp.lucas), lambda f: f.rewrite(sp.sqrt, deep=False)),
    **dict.fromkeys((sp.floor, sp.ceiling, sp.Mod), rounded),
    sp.factorial2: lambda f: f.rewrite(sp.gamma, deep=False),
    sp.subfactorial: lambda f: sp.factorial(f.args[0]) * sp.Sum((-1) ** _I / sp.factorial(_I), (_I, 0, f.args[0])),
}


def read(ring: SumRing, expr: sp.Expr) -> Nested:
    """The expression as a sequence in the variable of the ring. `Unsupported` if it is not seen to be in the class."""
    return Reader(ring)(expr)


class Reader:
    """Remembers what it has read, so use one for expressions that share their sums."""

    def __init__(self, ring: SumRing) -> None:
        self.ring = ring
        self.known: dict[tuple[sp.Expr, sp.Symbol], Nested] = {}
        #: The z of each 1/Γ(m·n + z) with m > 0. Where Γ(z) has a pole, a finite term has become 0·∞.
        self.offsets: set[sp.Expr] = set()

    def __call__(self, expr: sp.Expr) -> Nested:
        # The field is settled first: a later root might split the denominator of a letter.
        expr = expr.replace(lambda f: f.func in _REWRITE and not f.is_number, self._rewritten)
        self.ring.builder.all(dict.fromkeys(_constants(expr, {self.ring.n})))
        try:
            return self.read(expr, self.ring.n)
        except ZeroDivisionError:
            raise InvalidInput(f"division by zero in {expr}") from None

    def _rewritten(self, f: sp.Expr) -> sp.Expr:
        moves = any(s == self.ring.n or s.is_integer for s in f.free_symbols)
        return _REWRITE[f.func](f) if moves else f

    def read(self, expr: sp.Expr, k: sp.Symbol) -> Nested:
        """The expression as a sequence in k, which may be the index of a sum."""
        if (expr, k) not in self.known:
            self.known[expr, k] = self._read(expr, k)
        return self.known[expr, k]

    def _read(self, expr: sp.Expr, k: sp.Symbol) -> Nested:
        ring = self.ring
        if _is_rational(expr, k) and not expr.has(sp.oo):
            return Nested.of(ring, self._rational(expr, k)).since(self._past_poles(expr, k))
        if expr.is_Add:
            return Nested.total(ring, (self.read(term, k) for term in expr.args))
        if expr.is_Mul:
            first, *others = sorted((self.read(factor, k) for factor in expr.args), key=lambda f: len(f.terms))
            return prod(others, start=first)
        if k not in expr.free_symbols:
            return Nested.of(ring, self._rational(expr.replace(_is_series, self._series), k))
        if isinstance(expr, NestedSum):
            return self._named(expr, k)
        if isinstance(expr, sp.Sum | sp.Product):
            return self._bound(expr, k)
        if isinstance(expr, sp.Piecewise):
            return self._eventually(expr, k)
        if isinstance(expr, _CASES) and (cases := expr.rewrite(sp.Piecewise, deep=False)) != expr:
            return self.read(cases, k)
        if isinstance(expr, sp.harmonic | sp.polygamma | sp.zeta):
            return self._polygamma(expr, k)
        if expr.func in _REWRITE and (plain := _REWRITE[expr.func](expr)) != expr:
            return self.read(plain, k)
        base, exponent = expr.as_base_exp()
        if base.func in GAMMAS and exponent.is_Integer:
            return self._gammas(base, int(exponent), k)
        if exponent.is_Integer and exponent != 1:
            return self.read(base, k) ** int(exponent)
        slope = sp.expand(exponent).diff(k)
        if k in base.free_symbols | slope.free_symbols:
            raise _outside(expr, k)
        ratio = self._rational(base**slope, k)
        return self._term(expr, k, ratio, 0) if ratio else Nested(ring, {}, self._crossing(exponent, k))

    def _rational(self, expr: sp.Expr, k: sp.Symbol) -> RationalFunction:
        n = self.ring.n
        if k != n and n in expr.free_symbols:
            raise Unsupported(f"{expr} in a summand depends on {n}, so the sum is a definite one")
        return self.ring.builder(expr.xreplace({k: n}) if k in expr.free_symbols else written_out(expr))

    def _series(self, expr: sp.Expr) -> sp.Expr:
        """An infinite sum by its limit, where that is known."""
        *inner, (i, low, _) = expr.limits
        n = self.ring.n
        if n in expr.free_symbols:
            return expr
        try:
            return limit(self.read(sp.Sum(expr.function, *inner, (i, low, n)), n), word_expression)
        except Unsupported:
            return expr

    def _past_poles(self, expr: sp.Expr, k: sp.Symbol) -> int:
        """An index past the zeros of all denominators, also of those that cancel."""
        bases = (
            p.base for p in expr.atoms(sp.Pow) if p.exp.is_negative and k in p.base.free_symbols & expr.free_symbols
        )
        return max((self.ring.orbits.beyond(self._rational(b, k).numerator) for b in bases), default=0)

    def _linear(self, z: sp.Expr, k: sp.Symbol, within: sp.Expr) -> tuple[int, sp.Expr]:
        offset, rest = sp.expand(z).as_independent(k, as_Add=True)
        if not (rest / k).is_Integer:
            raise _outside(within, k)
        return int(rest / k), offset

    def _crossing(self, z: sp.Expr, k: sp.Symbol) -> int:
        """An index past the zero of a linear expression."""
        slope, offset = self._linear(z, k, z)
        if slope and not offset.is_Rational:
            raise Unsupported(f"it is not known from which {k} on {z} keeps its sign")
        return max(int(sp.floor(-offset / slope)) + 1, 0) if slope else 0

    def _term(self, expr: sp.Expr, k: sp.Symbol, ratio: RationalFunction, start: int) -> Nested:
        """The expression, which has this ratio for all indices above the start."""
        term = Nested.hypergeometric(self.ring, ratio).since(start)
        return term * (self._value(expr, k, term.start) / term(term.start))

    def _value(self, expr: sp.Expr, k: sp.Symbol, index: int) -> RationalFunction:
        value = value_at(expr, k, index)
        if value is None:
            raise InvalidInput(f"{expr} has no finite value at {k} = {index}")
        return self._rational(value, k)

    def _gammas(self, f: sp.Expr, exponent: int, k: sp.Symbol) -> Nested:
        ratio, start = self.ring.builder.field.one, 0
        for arguments, sign in zip(GAMMAS[f.func](*f.args), (exponent, -exponent), strict=True):
            for z in arguments:
                slope, offset = self._linear(z, k, f)
                for j in range(min(slope, 0), max(slope, 0)):
                    ratio *= self._rational(z - slope + j, k) ** (sign if slope > 0 else -sign)
                if offset.is_Integer:
                    start = max(start, self._crossing(z - sp.S.Half, k))
                elif sign < 0 < slope and f.func is not sp.rf:
                    self.offsets.add(offset)
        least = Nested.hypergeometric(self.ring, ratio).since(start).start
        latest = least + int(abs(sp.expand(f.args[0]).as_coeff_Add()[0]))
        if (start := next((i for i in range(least, latest + 2) if _keeps_its_ratio(f, k, i)), -1)) < 0:
            raise Unsupported(f"the form of {f} changes with the sign of {f.args[0]}; substitute for its parameters")
        if f.free_symbols != {k} and value_at(f, k, start) == 0:
            # binomial(0, m + 1) is zero, but binomial(n, m + 1) is not: the ratio has a pole that moves with m.
            plain = gamma_quotient(f.func, *f.args)
            f = f if value_at(plain, k, start) is None else plain
        return self._term(f**exponent, k, ratio, start)

    def _polygamma(self, f: sp.Expr, k: sp.Symbol) -> Nested:
        """These are, up to a constant, factor·Σ i^-power over i ≤ top."""
        if isinstance(f, sp.harmonic):
            top, power, factor = f.args[0], (*f.args, sp.S.One)[1], sp.S.One
        elif isinstance(f, sp.polygamma):
            top, power, factor = f.args[1] - 1, f.args[0] + 1, (-1) ** f.args[0] * sp.factorial(f.args[0])
        else:
            top, power, factor = f.args[-1] - 1, f.args[0], -sp.S.One
        slope, offset = self._linear(top, k, f)
        if not power.is_Integer or not factor.is_finite or not slope:
            raise _outside(f, k)
        steps = range(min(slope, 0), max(slope, 0))
        step = self.read(sp.sign(slope) * factor * sp.Add(*((top - j) ** -power for j in steps)), k)
        start = self._crossing(top + sp.S.Half, k) if offset.is_Integer else 0
        return (step.sum(start + 1) + self._value(f, k, start)).since(start)

    def _named(self, f: NestedSum, k: sp.Symbol) -> Nested:
        if any(not x.free_symbols.isdisjoint({k, self.ring.n}) for x in f.args[1:]):
            raise _outside(f, k)
        return self._at(Nested.cyclotomic(self.ring, f.letters), f.argument, k, f)

    def _at(self, f: Nested, z: sp.Expr, k: sp.Symbol, within: sp.Expr) -> Nested:
        slope, offset = self._linear(z, k, within)
        if slope <= 0 or not offset.is_Integer:
            raise _outside(within, k)
        return f.at(slope, int(offset))

    def _bound(self, expr: sp.Expr, k: sp.Symbol) -> Nested:
        *inner, (i, low, high) = expr.limits
        term = expr.func(expr.function, *inner) if inner else expr.function
        if (high - low).is_Integer:
            return self.read(written_out(expr, deep=False), k)
        if i != k and k in term.free_symbols:
            return self._separated(expr, term, k)
        if high.diff(k).is_negative and not low.diff(k).is_positive:
            return self.read(expr.func(term.subs(i, -i), (i, -high, -low)), k)
        if k not in high.free_symbols and high.is_Integer:
            return self.read(_reversed(expr, term), k)
        if k in low.free_symbols:
            # Both ends move, so the range may begin wherever the term is regular.
            if high is not sp.oo and k not in high.free_symbols:
                raise _outside(expr, k)
            base = max(self.read(term, i).start, 1) if expr.func is sp.Sum else self._past_zeros(term, i)
            ends = [self.read(expr.func(term, (i, base, end)), k) for end in (high, low - 1)]
            return ends[0] - ends[1] if expr.func is sp.Sum else ends[0] / ends[1]
        if not low.is_Integer:
            raise _outside(expr, k)
        if expr.func is sp.Sum:
            summand = self.read(term, i)
            first = max(summand.start, int(low), 1)
            total = summand.sum(first) + sum(self._value(term, i, j) for j in range(low, first))
        else:
            first = max(self._past_zeros(term, i), int(low))
            total = Nested.hypergeometric(self.ring, self._rational(term, i))
            total *= prod(self._value(term, i, j) for j in range(low, first)) / total(first - 1)
        return self._at(total.since(first - 1), high, k, expr)

    def _past_zeros(self, factor: sp.Expr, i: sp.Symbol) -> int:
        if not _is_rational(factor, i):
            raise Unsupported(f"the product over {factor} is not hypergeometric: the factor is not rational in {i}")
        return max(self.read(factor, i).start, self.read(1 / factor, i).start, 1)

    def _separated(self, expr: sp.Expr, term: sp.Expr, k: sp.Symbol) -> Nested:
        """A sum whose summand depends on k only through its direction, or through factors that can be taken out."""
        i, low, high = bounds = expr.limits[-1]
        mirror = high + low - i if not (high.is_infinite or low.is_infinite) else i
        if k not in (mirrored := term.subs(i, mirror)).free_symbols:
            return self.read(expr.func(mirrored, bounds), k)
        for form in (term, sp.expand(term, log=False, func=False)) if expr.func is sp.Sum else ():
            pairs = [sp.factor_terms(part).as_independent(i, as_Add=False) for part in sp.Add.make_args(form)]
            if all(k not in own.free_symbols & own.subs(i, mirror).free_symbols for _, own in pairs):
                parts = (self.read(outer, k) * self.read(sp.Sum(own, bounds), k) for outer, own in pairs)
                return Nested.total(self.ring, parts)
        raise Unsupported(f"{expr} is definite: its term depends on {k}; try `equation` or `evaluate`")

    def _eventually(self, expr: sp.Piecewise, k: sp.Symbol) -> Nested:
        start = 0
        for value, condition in expr.args:
            start = max([start, *(self._crossing(r.lhs - r.rhs, k) for r in condition.atoms(sp.Rel))])
            if (holds := condition.subs(k, start)) == sp.true:
                return self.read(value, k).since(start)
            if holds != sp.false:
                break
        raise Unsupported(f"it is not known which branch of {expr} holds for large {k}")


def _keeps_its_ratio(f: sp.Expr, k: sp.Symbol, start: int) -> bool:
    """At all values of its integer parameters. If its length has none, it is a polynomial in them."""
    later = f.func(*(part.xreplace({k: _I + start}) for part in f.args), evaluate=False)
    return f.args[-1].free_symbols <= {k} or is_gamma_quotient(later)


def _is_series(expr: sp.Basic) -> bool:
    return isinstance(expr, sp.Sum) and expr.limits[-1][2] is sp.oo and bool(expr.limits[-1][1].is_Integer)


def _reversed(expr: sp.Expr, term: sp.Expr) -> sp.Expr:
    """By Karr's convention, which is SymPy's."""
    i, low, high = expr.limits[-1]
    other = expr.func(term, (i, high + 1, low - 1))
    return -other if expr.func is sp.Sum else 1 / other


def _is_rational(expr: sp.Expr, k: sp.Symbol) -> bool:
    if expr.is_Add or expr.is_Mul or (expr.is_Pow and expr.exp.is_Integer):
        return all(_is_rational(part, k) for part in expr.args)
    return expr == k or k not in expr.free_symbols


def _constants(expr: sp.Basic, variables: set[sp.Symbol]) -> Iterator[sp.Expr]:
    """The parts that may bring a generator to the field."""
    if expr.is_Rational or expr.is_infinite if isinstance(expr, sp.Expr) else False:
        return
    if isinstance(expr, sp.Expr) and variables.isdisjoint(expr.free_symbols):
        yield written_out(expr)
    elif isinstance(expr, sp.Sum | sp.Product):
        yield from _constants(expr.function, variables | set(expr.variables))
    elif expr.is_Pow or isinstance(expr, sp.exp):
        base, exponent = expr.as_base_exp()
        slopes = (sp.expand(exponent).diff(k) for k in variables & exponent.free_symbols)
        yield from (c for c in (base**s for s in slopes) if variables.isdisjoint(c.free_symbols))
        yield from _constants(base, variables) if base is not sp.E else ()
    elif not isinstance(expr, sp.Rel):
        yield from (
            c for part in expr.args if not part.is_Boolean or part.is_Symbol for c in _constants(part, variables)
        )


def _outside(expr: sp.Expr, k: sp.Symbol) -> Unsupported:
    return Unsupported(f"{expr} is not recognised as a nested sum over hypergeometric products in {k}")

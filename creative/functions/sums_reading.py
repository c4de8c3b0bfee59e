"""From SymPy expressions to nested sums in canonical form.

A product or a sum is known by its step and by one value. That value is taken where no factor of the step vanishes any
more, so SymPy's conventions at negative integers are kept.
"""

from collections.abc import Callable, Iterator
from math import prod

import sympy as sp

from creative.functions.sums import HarmonicSum, NestedSum
from creative.nested.sums import Nested, SumRing
from orealg.arithmetic.field import RationalFunction
from orealg.errors import InvalidInput, Unsupported

#: The arguments of the Gamma functions above and below the line.
_GAMMAS: dict[type, Callable[..., tuple[list[sp.Expr], list[sp.Expr]]]] = {
    sp.gamma: lambda z: ([z], []),
    sp.factorial: lambda z: ([z + 1], []),
    sp.binomial: lambda z, k: ([z + 1], [k + 1, z - k + 1]),
    sp.RisingFactorial: lambda z, k: ([z + k], [z]),
    sp.FallingFactorial: lambda z, k: ([z + 1], [z - k + 1]),
    sp.beta: lambda a, b: ([a, b], [a + b]),
    sp.catalan: lambda z: ([2 * z + 1], [z + 1, z + 2]),
}

_REWRITE: dict[type, Callable[[sp.Expr], sp.Expr]] = {
    **dict.fromkeys((sp.sin, sp.cos, sp.sinh, sp.cosh), lambda f: f.rewrite(sp.exp, deep=False)),
    **dict.fromkeys((sp.fibonacci, sp.lucas), lambda f: f.rewrite(sp.sqrt, deep=False)),
    sp.factorial2: lambda f: f.rewrite(sp.gamma, deep=False),
    sp.subfactorial: lambda f: sp.factorial(f.args[0]) * sp.Sum((-1) ** _I / sp.factorial(_I), (_I, 0, f.args[0])),
}
_I = sp.Dummy("i", integer=True, nonnegative=True)


def read(ring: SumRing, expr: sp.Expr) -> Nested:
    """The expression as a sequence in the variable of the ring. `Unsupported` if it is not seen to be in the class."""
    return Reader(ring)(expr)


class Reader:
    """Remembers what it has read, so use one for expressions that share their sums."""

    def __init__(self, ring: SumRing) -> None:
        self.ring = ring
        self.known: dict[tuple[sp.Expr, sp.Symbol], Nested] = {}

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
        if k not in expr.free_symbols or _is_rational(expr, k):
            return Nested.of(ring, self._rational(expr, k)).since(self._past_poles(expr, k))
        if expr.is_Add:
            return Nested.total(ring, (self.read(term, k) for term in expr.args))
        if expr.is_Mul:
            first, *others = sorted((self.read(factor, k) for factor in expr.args), key=lambda f: len(f.terms))
            return prod(others, start=first)
        if isinstance(expr, NestedSum):
            return self._named(expr, k)
        if isinstance(expr, sp.Sum | sp.Product):
            return self._bound(expr, k)
        if isinstance(expr, sp.Piecewise):
            return self._eventually(expr, k)
        if isinstance(expr, sp.harmonic | sp.polygamma | sp.zeta):
            return self._polygamma(expr, k)
        if expr.func in _REWRITE and (plain := _REWRITE[expr.func](expr)) != expr:
            return self.read(plain, k)
        base, exponent = expr.as_base_exp()
        if base.func in _GAMMAS and exponent.is_Integer:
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
        for arguments, sign in zip(_GAMMAS[f.func](*f.args), (exponent, -exponent), strict=True):
            for z in arguments:
                slope, offset = self._linear(z, k, f)
                for j in range(min(slope, 0), max(slope, 0)):
                    ratio *= self._rational(z - slope + j, k) ** (sign if slope > 0 else -sign)
                if offset.is_Integer:
                    start = max(start, self._crossing(z - sp.S.Half, k))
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
        ring = self.ring
        if any(k in x.free_symbols for x in f.args[1:]):
            raise _outside(f, k)
        weights = [self._rational(w, k) for w in f.weights]
        if not all(weights):
            total = Nested(ring, {})
        elif isinstance(f, HarmonicSum):
            total = Nested.harmonic(ring, [int(m) for _, _, m, _ in f.letters], weights)
        else:
            a, b, c, _ = f.letters[0]
            total = (self.read((a * k + b) ** -c * f.inner(k), k) * Nested.hypergeometric(ring, weights[0])).sum(1)
        return self._at(total, f.argument, k, f)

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
        if k not in high.free_symbols and high.is_Integer:
            return self.read(_reversed(expr, term), k)
        if k in low.free_symbols:
            # Both ends move, so the range may begin wherever the term is regular.
            base = max(self.read(term, i).start, 1) if expr.func is sp.Sum else self._past_zeros(term, i)
            ends = [
                self.read(expr.func(term, (i, base, end)), k).since(self._crossing(end - base + 2, k))
                for end in (high, low - 1)
            ]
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
        """A sum whose summand depends on k only through factors that can be taken out."""
        limit, parts = expr.limits[-1], []
        for part in sp.Add.make_args(sp.expand(term, log=False, func=False)):
            outer, own = sp.factor_terms(part).as_independent(limit[0], as_Add=False)
            if k in own.free_symbols or expr.func is sp.Product:
                raise Unsupported(f"{expr} is definite: its term depends on {k}; try `equation` or `evaluate`")
            parts.append(self.read(outer, k) * self.read(sp.Sum(own, limit), k))
        return Nested.total(self.ring, parts)

    def _eventually(self, expr: sp.Piecewise, k: sp.Symbol) -> Nested:
        start = 0
        for value, condition in expr.args:
            start = max([start, *(self._crossing(r.lhs - r.rhs, k) for r in condition.atoms(sp.Rel))])
            if (holds := condition.subs(k, start)) == sp.true:
                return self.read(value, k).since(start)
            if holds != sp.false:
                break
        raise Unsupported(f"it is not known which branch of {expr} holds for large {k}")


def value_at(expr: sp.Expr, k: sp.Symbol, index: int) -> sp.Expr | None:
    """The value by the definitions, term by term; None if it is not finite."""
    value = written_out(expr.subs(k, index))
    value = value.replace(lambda f: isinstance(f, sp.harmonic), lambda f: sp.expand_func(f))
    quotients = sp.binomial | sp.RisingFactorial | sp.FallingFactorial
    value = value.replace(
        lambda f: isinstance(f, quotients) and not f.args[1].is_Integer, lambda f: f.rewrite(sp.gamma, piecewise=False)
    )
    return None if value.has(sp.nan, sp.zoo) or value.is_infinite else value


def written_out(expr: sp.Expr, deep: bool = True) -> sp.Expr:
    """With the sums and products of known length done term by term, the outermost first."""
    if not expr.has(sp.Sum, sp.Product, NestedSum):
        return expr
    if not isinstance(expr, sp.Sum | sp.Product):
        own = expr.func(*map(written_out, expr.args))
        return own.doit(deep=False) if isinstance(own, NestedSum) else own
    *inner, (i, low, high) = expr.limits
    if not (count := high - low + 1).is_Integer:
        return expr
    term = expr.func(expr.function, *inner) if inner else expr.function
    values = [term.subs(i, low + j) for j in range(min(count, 0), max(count, 0))]
    values = list(map(written_out, values)) if deep else values
    return sp.sign(count) * sp.Add(*values) if expr.func is sp.Sum else sp.Mul(*values) ** sp.sign(count)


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

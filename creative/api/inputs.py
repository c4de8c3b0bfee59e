"""Checking and converting what users pass in."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import sympy as sp

from creative.definite.knowledge import Knowledge
from creative.domain import Domain, Validity
from creative.evaluation.evaluator import stepping
from creative.functions.jacobi import jacobi
from creative.table import Row
from orealg import InvalidInput, OreAlgebra
from orealg.algebra.generators import Der, Generator, QShift, Shift, checked
from orealg.algebra.morphisms import standard
from orealg.algebra.ring import OrePolynomial, OreRing
from orealg.api.arguments import listed
from orealg.arithmetic.conversion import FieldBuilder, exact


def expression(value: Any) -> sp.Expr:
    expr = exact(value)
    if expr.has(sp.nan, sp.zoo) or any(
        f.is_Atom and f.is_infinite for term in sp.Add.make_args(expr) for f in sp.Mul.make_args(term)
    ):
        raise InvalidInput(f"{expr} is not finite")
    for x, *bounds in (limit for part in expr.atoms(sp.Sum, sp.Integral, sp.Product) for limit in part.limits):
        if len(bounds) == 2 and bounds[0] == bounds[1] and bounds[0].is_infinite:
            raise InvalidInput(f"{x} cannot run from {bounds[0]} to {bounds[1]}")
    expr = expr.replace(lambda e: isinstance(e, sp.KroneckerDelta) and len(e.args) > 2, _within_range)
    # SymPy's own would turn into another function under substitution.
    return expr.replace(lambda e: isinstance(e, sp.jacobi), lambda e: jacobi(*e.args))


def _within_range(delta: sp.KroneckerDelta) -> sp.Expr:
    i, j, (low, high) = delta.args
    return sp.KroneckerDelta(i, j) * sp.Heaviside(i - low, 1) * sp.Heaviside(high - i, 1)


def generator_list(value: Any, expr: Any = None) -> tuple[Generator, ...]:
    """With the expression that they are to act on, a symbol may stand for its generator."""
    own = listed(value)
    return checked([generator_for(g, exact(expr)) if expr is not None and isinstance(g, sp.Symbol) else g for g in own])


def generator_for(v: sp.Symbol, expr: sp.Expr) -> Generator:
    """A symbol that is not declared an integer is discrete where no differential equation can exist in it."""
    ends = (bound for part in expr.atoms(sp.Sum, sp.Product) for limit in part.limits for bound in limit[1:])
    is_discrete = v.is_integer or any(bound.has(v) for bound in ends) or (v.is_real is None and v in stepping(expr))
    return Shift(v) if is_discrete else Der(v)


def one_of(value: object, choices: Iterable[str], what: str) -> str:
    if not isinstance(value, str) or value not in choices:
        raise InvalidInput(f"unknown {what} {value!r}; choose one of {', '.join(choices)}")
    return value


def require_distinct_names(symbols: Iterable[sp.Symbol]) -> None:
    named: dict[str, sp.Symbol] = {}
    for s in symbols:
        if named.setdefault(s.name, s) != s:
            raise InvalidInput(f"two symbols are called {s} but have different assumptions; use one symbol for both")


@dataclass(frozen=True)
class Setting:
    """Expressions with their domain. A symbol that must be an integer, but is not declared so, stands for a natural
    number.
    """

    expressions: tuple[sp.Expr, ...]
    domain: Domain
    integers: Mapping[sp.Symbol, sp.Symbol]

    @staticmethod
    def of(
        values: Sequence[Any], assume: Any, variables: Iterable[sp.Symbol] = (), integers: Iterable[sp.Symbol] = ()
    ) -> "Setting":
        expressions = [expression(value) for value in values]
        symbols = set(variables).union(*(e.free_symbols for e in expressions))
        require_distinct_names(symbols)
        Domain.of(assume, symbols)
        limits = (limit for e in expressions for part in e.atoms(sp.Sum, sp.Product) for limit in part.limits)
        bounds = {s for limit in limits for bound in limit[1:] if not bound.is_integer for s in bound.free_symbols}
        chosen = {s: _integer(s) for s in (bounds & symbols).union(integers) if s.is_integer is None}
        relations = [r.xreplace(chosen) if isinstance(r, sp.Basic) else r for r in listed(assume)]
        expressions = [
            e.replace(lambda part: isinstance(part, sp.Sum | sp.Product), _over_integers) for e in expressions
        ]
        return Setting(tuple(e.xreplace(chosen) for e in expressions), Domain.of(relations), chosen)

    def without_parity(self, n: sp.Symbol) -> "Setting":
        """For a recursion through all indices, in which SymPy must not take (-1)**n for a constant."""
        if n.is_even is None or n in self.integers:
            return self
        index = _integer(n) if n.is_nonnegative else sp.Symbol(n.name, integer=True)
        expressions = tuple(e.xreplace({n: index}) for e in self.expressions)
        return Setting(expressions, self.domain.at(n, index), {**self.integers, n: index})

    def inner(self, generators: Sequence[Generator]) -> list[Generator]:
        for g in generators:
            if isinstance(g, QShift) and g.variable in self.integers:
                raise InvalidInput(f"{g.variable} stands for an integer, so {g!r} cannot act on it")
        return [type(g)(self.integers[g.variable]) if g.variable in self.integers else g for g in generators]

    def outer(self, expr: sp.Basic) -> Any:
        return expr.xreplace({new: old for old, new in self.integers.items()})

    def restored(self, p: OrePolynomial, algebra: OreAlgebra) -> OrePolynomial:
        """An operator in the user's own symbols."""
        if not self.integers:
            return p
        builder = FieldBuilder(algebra._ring.field)
        values = builder.all(map(self.outer, p.ring.field.generators))
        ring = OreRing(builder.field, algebra.generators)
        return ring.element({m: c.image(ring.field, values) for m, c in p.terms.items()})

    def knowledge(self, generators: Sequence[Generator], given: Mapping[type, Row] | None = None) -> Knowledge:
        """For equations that may be generic in the continuous symbols, and start late in the integer variables."""
        indices = [g.variable for g in generators if isinstance(standard(g), Shift) and g.variable.is_integer]
        unbounded = (n for n in indices if self.domain.polyhedron([n]).interval(n)[0].value.is_infinite)
        domain = self.domain.where(*(n >= 0 for n in unbounded))
        if domain.is_empty:
            raise InvalidInput(f"the variable of a recurrence must range upwards, which {indices[0]} does not")
        symbols = {g.variable for g in generators}.union(*(e.free_symbols for e in self.expressions))
        return Knowledge(Validity(domain, indices, frozenset(s for s in symbols if not s.is_integer)), given or {})


def _over_integers(expr: sp.Expr) -> sp.Expr:
    """With indices that are integers, else SymPy takes binomial(-1, k) for infinite, and have no sign of their own."""
    *inner, (k, low, high) = expr.limits
    body = _over_integers(expr.func(expr.function, *inner)) if inner else expr.function
    index = sp.Symbol(k.name, integer=True)
    if index != k and body.has(index):
        index = sp.Dummy(k.name, integer=True)
    return expr.func(body.xreplace({k: index}), (index, low, high))


def _integer(s: sp.Symbol) -> sp.Symbol:
    sign = next((sign for sign in ("positive", "negative", "nonpositive") if getattr(s, f"is_{sign}")), "nonnegative")
    return sp.Symbol(s.name, integer=True, **{sign: True})

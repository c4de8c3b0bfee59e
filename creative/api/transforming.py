"""What the four transforms share: their input, its branches, and the special values of its parameters."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import sympy as sp

from creative.api.evaluate import evaluate
from creative.api.expansion import Expansion
from creative.api.inputs import Setting, expression, one_of
from creative.api.linear_equation import LinearEquation
from creative.definite.switches import SWITCHES, resolved
from creative.definite.values import substituted
from creative.domain import Domain, Validity
from creative.errors import Divergent, MissingInitialValues, NoClosedForm, NotHolonomic
from creative.functions.expansion import Unknown, without_orders
from creative.functions.integrals import IteratedIntegral
from creative.transforms.equations import Derived
from creative.transforms.parameters import is_discrete, poles
from creative.transforms.rings import separated
from orealg import Der, InvalidInput, Operator, OreAlgebra, Shift, Unsupported

_Inequality = sp.Lt | sp.Le | sp.Gt | sp.Ge
_REFUSALS = Unsupported, NoClosedForm, NotHolonomic, MissingInitialValues, InvalidInput

#: So many special values of the parameters get a formula of their own, and in each of those one fewer.
_MOST_BRANCHES = 3


@dataclass(frozen=True)
class Transform:
    #: Takes the expression, the index as an integer symbol, and the validity that collects the conditions.
    route: Callable[[sp.Expr, sp.Symbol, Validity], sp.Expr]
    x: sp.Symbol
    n: sp.Symbol
    target: type[Der | Shift]
    method: str
    assume: Sequence[Any]
    #: Is tried on the input where the route gives up.
    otherwise: Callable[[sp.Expr], sp.Expr | None] = lambda _: None
    #: A function of x matters between the ends of the reach, and a sequence from its first index on.
    reach: tuple[sp.Expr, sp.Expr] = sp.S.Zero, sp.S.One
    first: int = 0
    #: Whether a sequence need be defined for large n only.
    is_eventual: bool = False
    #: Whether continuous parameters are generic, as they are in an `Expansion`.
    is_generic: bool = False

    def __call__(self, value: Any) -> Any:
        x, n = self.x, self.n
        one_of(self.method, ("auto", "words", "equation"), "method")
        if not (isinstance(x, sp.Symbol) and isinstance(n, sp.Symbol)) or x.name == n.name:
            raise InvalidInput(f"the variables must be two different symbols, not {x!r} and {n!r}")
        if x.is_integer or x.is_positive is False or n.is_integer is False or n.is_nonpositive:
            raise InvalidInput(
                f"{x} must range over small positive numbers, and {n} over large integers; are they in the right order?"
            )
        if isinstance(value, sp.Expr) and value.has(sp.Order):
            value = _expansion(value, x, n)
        if isinstance(value, Expansion):
            if value.parameter.name in (x.name, n.name):
                raise InvalidInput(f"the parameter of the expansion must differ from {x} and {n}")
            return value._mapped(replace(self, is_generic=True), self.target(x if self.target is Der else n))
        known, is_sequence = self.without(x), self.target is Der
        value = _evaluated(expression(value), *((n, known) if is_sequence else (x, [*known, x > 0, x < self.reach[1]])))
        setting = Setting.of([value], self.assume, [x, n], [n]).without_parity(n)
        (expr,), inside = setting.expressions, setting.domain.between(x, *self.reach, strict=True)
        if not is_sequence and expr.has(*SWITCHES):
            expr = expr.replace(lambda e: isinstance(e, SWITCHES) and e.has(x), lambda e: resolved(e, inside))
        try:
            return setting.outer(self._by_branches(expr, setting.integers.get(n, n), setting.domain))
        except NoClosedForm as error:
            if isinstance(found := error.equation, Derived):
                (g,) = found.operator.ring.generators
                g = type(g)(setting.outer(g.variable))
                algebra = OreAlgebra([g], parameters=value.free_symbols - {x, n})
                operator = Operator(algebra, setting.restored(found.operator, algebra))
                unknown = sp.Function("F")(g.variable)
                error.equation = LinearEquation._of(unknown, operator, setting.outer(found.right), found.start, ())
            raise
        except Unsupported:
            with suppress(*_REFUSALS, Divergent):
                if self.method == "auto" and value.is_Add:
                    return sp.Add(*map(self, value.args))
            with suppress(*_REFUSALS):
                if self.method == "auto" and (result := self.otherwise(value)) is not None:
                    return result
            raise

    def without(self, variable: sp.Symbol) -> list[Any]:
        return [r for r in self.assume if not (isinstance(r, sp.Basic) and r.has(variable))]

    def evaluated(self, definition: sp.Expr) -> sp.Expr:
        """The sum or integral that defines the transform, as far as it is shown to converge."""
        x, n = self.x, self.n
        variable, assume = (x, [*self.without(n), x > 0]) if self.target is Der else (n, self.without(x))
        result = evaluate(definition, self.target(variable), assume=assume)
        if isinstance(result, sp.Piecewise) and isinstance(result.args[-1].expr, definition.func):
            return sp.Piecewise(*result.args[:-1], evaluate=False)
        return result

    def _by_branches(self, expr: sp.Expr, n: sp.Symbol, domain: Domain) -> sp.Expr:
        """Conditions on the parameters stay, and are assumed in their branches."""
        if not isinstance(expr, sp.Piecewise):
            return self._guarded(expr, n, domain, _MOST_BRANCHES)
        *pieces, (last, conditions) = expr.args
        pieces.append((last, sp.And(*(c for c in sp.And.make_args(conditions) if not self._is_fence(c, n)))))
        if any(c.has(self.x, n) for _, c in pieces):
            return self._guarded(sp.Piecewise(*pieces), n, domain, _MOST_BRANCHES)
        branches = []
        for e, c in pieces:
            own = domain.where(*(r for r in sp.And.make_args(c) if isinstance(r, _Inequality | sp.Ne)))
            branches += [] if own.is_empty else [(self._by_branches(e, n, own), c)]
            domain = domain.where(~c) if isinstance(c, sp.Eq) else domain
        return sp.Piecewise(*branches)

    def _is_fence(self, condition: sp.Basic, n: sp.Symbol) -> bool:
        """Whether it only keeps a sequence off its poles, or off first indices that do not matter."""
        if isinstance(condition, sp.Ne):
            return bool(condition.has(n) and condition.free_symbols - {n})
        is_bound = isinstance(condition, _Inequality) and (condition.gts - condition.lts).diff(n).is_positive
        return bool(self.is_eventual and is_bound and condition.free_symbols - {n})

    def _guarded(self, expr: sp.Expr, n: sp.Symbol, domain: Domain, most: int) -> sp.Expr:
        """The formula, with a branch or a condition for the parameters at which it has a pole."""
        validity, branches = Validity(domain), []
        formula = self.route(expr, n, validity)
        has_parameters = expr.free_symbols - {self.x, n}
        zeros = poles(formula, expr, n, self.x, validity.domain, self.first) if has_parameters else []
        places = {z: _solved(z, n) for z in zeros if is_discrete(z) or not self.is_generic}
        for z, place in places.items():
            if place is None and is_discrete(z):
                raise Unsupported(f"the formula for {expr} fails where {z} = 0; exclude that, or substitute a value")
        for z, place in places.items():
            if place and sum(map(bool, places.values())) <= most:
                with suppress(*_REFUSALS, Divergent):
                    if sp.Eq(*place) != sp.false and not (own := domain.at(*place)).is_empty:
                        special = expression(substituted(expr, dict([place])))
                        branches.append((self._guarded(special, n, own, most - 1), sp.Eq(*place)))
                    continue
            validity.assume(sp.Ne(z, 0, evaluate=False))
        if not (branches or validity.conditions):
            return formula
        return sp.Piecewise(*branches, (formula, sp.And(*validity.conditions)), evaluate=False)


def _solved(z: sp.Expr, n: sp.Symbol) -> tuple[sp.Symbol, sp.Expr] | None:
    """The parameter and the value at which a linear form vanishes."""
    for s in sorted(z.free_symbols, key=lambda s: (bool(s.is_integer), bool(s.is_real), s.name)):
        if z.is_polynomial() and not z.has(n) and (slope := z.diff(s)).is_number:
            return s, sp.expand(s - z / slope)
    return None


def _evaluated(expr: sp.Expr, variable: sp.Symbol, assume: Any) -> sp.Expr:
    """With derivatives and Kronecker's delta written out, and integrals in closed form where they have one."""
    expr = expr.replace(lambda e: isinstance(e, sp.Derivative), lambda e: e.doit(deep=False))
    expr = expr.replace(lambda e: isinstance(e, sp.KroneckerDelta), lambda e: e.rewrite(sp.Piecewise))
    expr = expr.replace(lambda e: isinstance(e, IteratedIntegral) and e.is_number, lambda e: e.doit())
    values = {}
    for integral in expr.atoms(sp.Integral):
        if variable in integral.free_symbols and integral.free_symbols <= expr.free_symbols:
            with suppress(Unsupported, NoClosedForm, MissingInitialValues):
                values[integral] = evaluate(integral, variable, assume=assume)
    return expr.xreplace({integral: value for integral, value in values.items() if not value.has(sp.Integral)})


def _expansion(expr: sp.Expr, x: sp.Symbol, n: sp.Symbol) -> Expansion:
    """Of an expression with `O` terms, also inside its series."""
    parameter, *others = {s for term in expr.atoms(sp.Order) for s in term.variables}
    if others or parameter in (x, n):
        raise InvalidInput(f"the O terms of {expr} must be in one parameter, other than {x} and {n}")

    def pulled(series: sp.Sum) -> sp.Expr:
        parts = separated(series.function, lambda e: e.free_symbols == {parameter} and not (e.is_Add or e.is_Mul))
        return sp.Add(*(c if c.has(Unknown) else c * sp.Sum(rest, *series.limits) for c, rest in parts.items()))

    expr = without_orders(expr, parameter).replace(lambda e: isinstance(e, sp.Sum) and e.has(parameter), pulled)
    return Expansion(expr, parameter)

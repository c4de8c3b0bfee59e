"""The four transforms."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import sympy as sp

from creative.api.evaluate import evaluate
from creative.api.expansion import Expansion
from creative.api.inputs import Setting, expression, one_of
from creative.api.linear_equation import LinearEquation
from creative.domain import Domain, Validity
from creative.errors import MissingInitialValues, NoClosedForm
from creative.functions.expansion import Unknown, without_orders
from creative.functions.sums_values import written_out
from creative.transforms.equations import Derived
from creative.transforms.generating_function import generating_function as to_function
from creative.transforms.inverse import inverse_mellin as to_density
from creative.transforms.mellin import mellin as to_moments
from creative.transforms.rings import separated
from creative.transforms.series_coefficient import series_coefficient as to_coefficients
from orealg import Der, InvalidInput, Operator, OreAlgebra, Shift, Unsupported
from orealg.api.arguments import integer, listed

_Inequality = sp.Lt | sp.Le | sp.Gt | sp.Ge

#: Takes the expression, the index as an integer symbol, and the domain.
Route = Callable[[sp.Expr, sp.Symbol, Domain], sp.Expr]


def generating_function(
    a: Any, n: sp.Symbol, x: sp.Symbol, *, start: int = 0, method: str = "auto", assume: Any = ()
) -> Any:
    """The sum of a(n)·x**n over n ≥ start, from 0 to its radius of convergence.

    >>> from sympy import binomial, symbols
    >>> n, x = symbols("n x")
    >>> generating_function(1 / (n**2 * binomial(2*n, n)), n, x, start=1)
    2*asin(sqrt(x)/2)**2
    """
    start = integer(start, "start")

    def route(expr: sp.Expr, index: sp.Symbol, domain: Domain) -> sp.Expr:
        _require_free(expr, x)
        k = sp.Symbol(index.name, integer=True)
        return to_function(expr.xreplace({index: k}), k, x, start, domain, method)

    return _transformed(route, a, x, n, Der, method, assume)


def series_coefficient(f: Any, x: sp.Symbol, n: sp.Symbol, *, method: str = "auto", assume: Any = ()) -> Any:
    """The coefficient of x**n in the Laurent series of f at 0. It may hold power series that are written as a `Sum`.

    >>> from sympy import log, symbols
    >>> n, x = symbols("n x")
    >>> series_coefficient(log(1 - x) / (1 - x)**2, x, n)
    n - (n + 1)*HarmonicSum([1], n)
    """

    def route(expr: sp.Expr, index: sp.Symbol, domain: Domain) -> sp.Expr:
        _require_free(expr, index)
        return to_coefficients(written_out(expr), x, index, domain, method)

    return _transformed(route, f, x, n, Shift, method, assume, sp.S.Half**20)


def mellin(f: Any, x: sp.Symbol, n: sp.Symbol, *, offset: int = 0, method: str = "auto", assume: Any = ()) -> Any:
    """The integral of x**(n + offset)·f from 0 to 1, for natural n. The physicists' convention is `offset=-1`.

    f may hold `DiracDelta(1 - x)`, which counts in full, a `PlusDistribution`, and factors such as (-1)**n.

    >>> from sympy import DiracDelta, log, symbols
    >>> from creative import PlusDistribution
    >>> n, x = symbols("n x")
    >>> mellin(log(1 - x), x, n, offset=-1, assume=[n > 0])
    -HarmonicSum([1], n)/n
    >>> mellin(2*PlusDistribution(1 / (1 - x), x) + 3*DiracDelta(1 - x)/2, x, n)
    3/2 - 2*HarmonicSum([1], n)
    """
    offset = integer(offset, "offset")

    def route(expr: sp.Expr, index: sp.Symbol, domain: Domain) -> sp.Expr:
        validity = Validity(domain)
        return _conditional(to_moments(written_out(expr) * x**offset, x, index, validity, method), validity)

    return _transformed(route, f, x, n, Shift, method, assume)


def inverse_mellin(
    a: Any, n: sp.Symbol, x: sp.Symbol, *, offset: int = 0, method: str = "auto", assume: Any = ()
) -> Any:
    """The f on 0 < x < 1 with `mellin(f, x, n, offset=offset)` = a for large n.

    It is a sum of powers c**n, each times an integrable function, plus distributions and delta terms.

    >>> from sympy import symbols
    >>> from creative import HarmonicSum
    >>> n, x = symbols("n x")
    >>> inverse_mellin(HarmonicSum([1], n), n, x)
    -PlusDistribution(1/(1 - x), x)
    >>> inverse_mellin(HarmonicSum([-1], n), n, x)
    (-1)**n/(x + 1) - log(2)*DiracDelta(1 - x)
    """
    offset = integer(offset, "offset")

    def route(expr: sp.Expr, index: sp.Symbol, domain: Domain) -> sp.Expr:
        _require_free(expr, x)
        validity = Validity(domain)
        return _conditional(to_density(expr, index, x, offset, validity, method), validity)

    def for_large(expr: sp.Expr, index: sp.Symbol, domain: Domain) -> sp.Expr:
        expr = expr.replace(lambda e: e.is_Relational and e.has(index), lambda e: _eventually(e, index))
        return _by_branches(route, expr, x, index, domain)

    return _transformed(for_large, a, x, n, Der, method, assume)


def _conditional(result: sp.Expr, validity: Validity) -> sp.Expr:
    return sp.Piecewise((result, sp.And(*validity.conditions)), evaluate=False) if validity.conditions else result


def _transformed(
    route: Route,
    value: Any,
    x: sp.Symbol,
    n: sp.Symbol,
    target: type[Der | Shift],
    method: str,
    assume: Any,
    reach: Any = 1,
) -> Any:
    """A function of x matters between 0 and the reach."""
    one_of(method, ("auto", "words", "equation"), "method")
    if not (isinstance(x, sp.Symbol) and isinstance(n, sp.Symbol)) or x.name == n.name:
        raise InvalidInput(f"the variables must be two different symbols, not {x!r} and {n!r}")
    if x.is_integer or x.is_positive is False or n.is_integer is False or n.is_nonpositive:
        raise InvalidInput(
            f"{x} must range over small positive numbers, and {n} over large integers; are they in the right order?"
        )
    new = x if target is Der else n
    if isinstance(value, sp.Expr) and value.has(sp.Order):
        value = _expansion(value, x, n)
    if isinstance(value, Expansion):
        if value.parameter.name in (x.name, n.name):
            raise InvalidInput(f"the parameter of the expansion must differ from {x} and {n}")
        return value._mapped(lambda c: _transformed(route, c, x, n, target, method, assume, reach), target(new))
    known = [r for r in listed(assume) if not (isinstance(r, sp.Basic) and r.has(x))]
    value = _evaluated(expression(value), *((n, known) if target is Der else (x, [*known, x > 0, x < reach])))
    setting = Setting.of([value], assume, [x, n], [n])
    try:
        return setting.outer(_by_branches(route, setting.expressions[0], x, setting.integers.get(n, n), setting.domain))
    except NoClosedForm as error:
        if isinstance(found := error.equation, Derived):
            (g,) = found.operator.ring.generators
            g = type(g)(setting.outer(g.variable))
            algebra = OreAlgebra([g], parameters=setting.outer(setting.expressions[0]).free_symbols - {x, n})
            operator = Operator(algebra, setting.restored(found.operator, algebra))
            unknown = sp.Function("F")(g.variable)
            error.equation = LinearEquation._of(unknown, operator, setting.outer(found.right), found.start, ())
        raise


def _evaluated(expr: sp.Expr, variable: sp.Symbol, assume: Any) -> sp.Expr:
    """With derivatives and Kronecker's delta written out, and integrals in closed form where they have one."""
    expr = expr.replace(lambda e: isinstance(e, sp.Derivative), lambda e: e.doit(deep=False))
    expr = expr.replace(lambda e: isinstance(e, sp.KroneckerDelta), lambda e: e.rewrite(sp.Piecewise))
    values = {}
    for integral in expr.atoms(sp.Integral):
        if variable in integral.free_symbols and integral.free_symbols <= expr.free_symbols:
            with suppress(Unsupported, NoClosedForm, MissingInitialValues):
                values[integral] = evaluate(integral, variable, assume=assume)
    return expr.xreplace({integral: value for integral, value in values.items() if not value.has(sp.Integral)})


def _by_branches(route: Route, expr: sp.Expr, x: sp.Symbol, n: sp.Symbol, domain: Domain) -> sp.Expr:
    """Conditions on the parameters stay, and are assumed in their branches."""
    if not isinstance(expr, sp.Piecewise) or any(c.has(x, n) for _, c in expr.args):
        return route(expr, n, domain)
    domains = (domain.where(*(r for r in sp.And.make_args(c) if isinstance(r, _Inequality))) for _, c in expr.args)
    branches = zip(expr.args, domains, strict=True)
    return sp.Piecewise(*((route(e, n, own), c) for (e, c), own in branches if not own.is_empty))


def _eventually(relation: sp.Rel, n: sp.Symbol) -> sp.Basic:
    slope = (relation.lhs - relation.rhs).diff(n)
    return relation.func(slope, 0) if slope.is_Rational else relation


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


def _require_free(expr: sp.Expr, new: sp.Symbol) -> None:
    if new in expr.free_symbols:
        raise InvalidInput(f"{expr} holds {new}, which is to be the variable of its transform")

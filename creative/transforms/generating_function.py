"""From a sequence to its generating function: the choice of a route, and the route by the equation."""

import math
from contextlib import suppress

import sympy as sp

from creative.domain import Domain
from creative.errors import Divergent, NoClosedForm
from creative.evaluation.intervals import without
from creative.functions.integrals_values import elementary
from creative.functions.sums_writing import word_expression, written
from creative.nested.sums import Nested
from creative.nested.sums.limits import leading_terms
from creative.solving.differential.germs import Functions
from creative.transforms import equations
from creative.transforms.equations import Derived, term
from creative.transforms.generating import Generating
from creative.transforms.hypergeometric import Term
from creative.transforms.parameters import is_discrete
from creative.transforms.rings import Rings
from orealg.algebra.morphisms import SERIES
from orealg.errors import Unsupported
from orealg.runtime import stage
from orealg.univariate import series as local


@stage("generating function")
def generating_function(a: sp.Expr, n: sp.Symbol, x: sp.Symbol, start: int, domain: Domain, method: str) -> sp.Expr:
    rings = Rings(x, n)
    try:
        f = rings.sequence(a).since(start)
    except Unsupported:
        if method == "words":
            raise
        try:
            return _function_by_equation(a, n, x, start, domain)
        except Unsupported:
            if (period := _period(a, n)) == 1:
                raise
        return _function_by_residues(a, n, x, start, domain, method, period)
    require_exponential_bound(f, domain, f"the series of {a} converges only at {x} = 0")
    _require_radius(f, a, x, domain)
    head = sp.Add(*(term(a, n, i) * x**i for i in range(start, f.start)))
    if method != "equation":
        with suppress(*[Unsupported] * (method == "auto")):
            return elementary(rings.writer(Generating(rings)(f) + rings.functions(head)), x)
        with suppress(Unsupported, NoClosedForm):
            return _function_by_terms(f, rings, head, domain)
    return _function_by_equation(a, n, x, start, domain, f)


def _period(a: sp.Expr, n: sp.Symbol) -> int:
    """Of the residues of n that the sequence depends on."""
    slopes = (term.as_coeff_Mul() for term in a.atoms(sp.Mul))
    moduli = [c.q for c, rest in slopes if rest == n] + [2] * a.has(sp.factorial2)
    return math.lcm(*moduli, *(f.args[1] for f in a.atoms(sp.Mod) if f.args[1].is_Integer))


def _function_by_residues(
    a: sp.Expr, n: sp.Symbol, x: sp.Symbol, start: int, domain: Domain, method: str, period: int
) -> sp.Expr:
    z, positive, parts = sp.Dummy("z", positive=True), sp.Dummy(x.name, positive=True), []
    for r in range(period):
        own = a.subs(n, period * n + r)
        if _period(own, n) > 1 and not own.has(sp.factorial2):
            raise Unsupported(f"{a} is no nested sum, nor is it one on the residue classes modulo {period}")
        own = own.replace(sp.factorial2, lambda k: sp.factorial2(k).rewrite(sp.gamma))
        try:
            parts.append(x**r * generating_function(own, n, z, -((r - start) // period), without(domain, n), method))
        except NoClosedForm:
            raise Unsupported(f"the terms of {a} with {n} = {r} modulo {period} have no closed form") from None
    return sp.Add(*parts).xreplace({z: positive**period}).xreplace({positive: x})


def require_exponential_bound(f: Nested, domain: Domain, message: str) -> None:
    """Raise `Divergent` if f is shown to grow like a power of n!."""
    ring = f.ring
    products = {p for p, _ in f.terms} | {ring.letters[a].product for _, word in f.terms for a in word}
    if all(ring.products[p].ratio.degree(ring.n) <= 0 for p in products):
        return
    _require_endless(f, domain)
    growing = (r for (p, _), r in f.terms.items() if ring.products[p].ratio.degree(ring.n) > 0)
    if not any(word for _, word in f.terms) and any(r.is_nonzero() for r in growing):
        raise Divergent(message)
    with suppress(Unsupported):
        terms = leading_terms(f, 8, word_expression)[0]
        if any(key[0] > 0 and ring.builder(c).is_nonzero() for key, c in terms.items()):
            raise Divergent(message)


def _require_endless(f: Nested, domain: Domain) -> None:
    """Its products say nothing of its growth if an integer parameter can end them."""
    for factor in written(f).atoms(sp.binomial, sp.RisingFactorial):
        z = factor.args[0] if isinstance(factor, sp.RisingFactorial) else -factor.args[0]
        if not z.has(f.ring.n) and z.free_symbols and is_discrete(z) and not domain.no_pole(z):
            raise Unsupported(f"{factor} may vanish for large {f.ring.n}; exclude that, or substitute a value")


def _require_radius(f: Nested, a: sp.Expr, x: sp.Symbol, domain: Domain) -> None:
    """Raise `Divergent` if all of the domain is shown to lie outside the disc of convergence."""
    if not any(domain.is_positive(sign * x - sp.S.Half**64) for sign in (1, -1)):
        return
    with suppress(Unsupported):
        for (factorials, base, _, _), c in leading_terms(f, 8, word_expression)[0].items():
            outside = any(domain.is_positive(sign * x * abs(base) - 1) for sign in (1, -1))
            if not factorials and outside and f.ring.builder(c).is_nonzero():
                raise Divergent(f"the series of {a} diverges where |{x}| > {1 / abs(base)}, as is assumed")


def _function_by_terms(f: Nested, rings: Rings, head: sp.Expr, domain: Domain) -> sp.Expr:
    """By words as far as that goes. Each other product has an equation of its own, and without sums it is a pFq."""
    generating, known = Generating(rings), rings.functions(head)
    rests: dict[int, Nested] = {}
    for key, r in f.terms.items():
        part = Nested(f.ring, {key: r}, f.start)
        try:
            known += generating(part)
        except Unsupported:
            rests[key[0]] = part + rests.get(key[0], 0)
    parts = []
    for rest in rests.values():
        try:
            parts.append(_function_by_equation(written(rest), rings.n, rings.x, f.start, domain, rest))
        except (Unsupported, NoClosedForm):
            parts.append(Term.of(rest).series(rings.x))
    return sp.Add(elementary(rings.writer(known), rings.x), *parts)


def _function_by_equation(
    a: sp.Expr, n: sp.Symbol, x: sp.Symbol, start: int, domain: Domain, formula: Nested | None = None
) -> sp.Expr:
    if start < 0:
        return (
            _function_by_equation(
                a.subs(n, n + start), n, x, 0, domain, None if formula is None else formula.shift(start)
            )
            * x**start
        )
    later = domain.where(n >= (start if formula is None else formula.start))
    found = equations.recurrence(a if formula is None else written(formula), n, later)
    found.require_regular(later)
    operator, order = SERIES.to_derivative(found.operator, n, x)
    assert found.start is not None
    if len(local.indicial(local.localized(operator, operator.ring.field.zero))) <= operator.order():
        raise Unsupported(f"cannot show that the series of {a} converges: its equation is irregular at {x} = 0")
    # The coefficient of x^(i + order) in the image of the series is the recurrence at i.
    degree = found.start + order
    count = max(degree, equations.beyond_exponents(operator), start + 1)
    rings = Rings(x, n)
    rings.builder.all(operator.terms.values())
    head = rings.builder(sp.Add(*(term(a, n, i) * x**i for i in range(start, count))))
    right = Functions(rings.functions).apply(operator, rings.functions(head)).rational()
    assert right is not None
    side = sp.Add(*(c.factored() * x**i for i, c in enumerate(right.coefficients(x)[:degree])))
    leading = sp.Add(*(c.factored() * x**i for i, c in enumerate(head.coefficients(x))))
    return Derived.of(operator, side, n).function(leading, count)

"""The annihilator of an expression: read it as a form, collect the module that it generates, and apply FGLM."""

from collections.abc import Callable, Sequence

import sympy as sp

from creative.annihilators.forms import Alien, Form, Monomial
from creative.annihilators.reader import Reader
from creative.errors import NotHolonomic
from orealg.algebra.generators import Delta, Euler, Generator, QShift
from orealg.algebra.morphisms import standard
from orealg.algebra.orders import MonomialOrder, matrix
from orealg.algebra.ring import OreRing
from orealg.arithmetic.conversion import exact
from orealg.arithmetic.factoring import primitive_scale
from orealg.arithmetic.field import Field, RationalFunction
from orealg.dfinite import fglm
from orealg.dfinite.module import Module, combination
from orealg.errors import InvalidInput, LimitExceeded, Unsupported
from orealg.groebner.basis import GroebnerBasis

_LARGEST_DIMENSION = 5000

#: Makes a reader for some generators. It carries the assumptions, and the user's own functions.
Readers = Callable[[Sequence[Generator]], Reader]

QUOTIENTS = {
    sp.tan: (sp.sin, sp.cos),
    sp.cot: (sp.cos, sp.sin),
    sp.tanh: (sp.sinh, sp.cosh),
    sp.coth: (sp.cosh, sp.sinh),
    **{f: (lambda _: 1, g) for f, g in ((sp.sec, sp.cos), (sp.csc, sp.sin), (sp.sech, sp.cosh), (sp.csch, sp.sinh))},
}


def annihilator(
    expr: sp.Expr, generators: Sequence[Generator], readers: Readers = Reader, order: MonomialOrder | None = None
) -> GroebnerBasis:
    """An ideal of finite rank that kills the expression, as a meromorphic function of the generators' variables."""
    expr = exact(expr)
    if expr.has(sp.nan, sp.zoo) or not {sp.oo, -sp.oo}.isdisjoint(sp.Mul.make_args(expr)):
        raise InvalidInput(f"{expr} has no finite value")
    reader = readers(list(dict.fromkeys(map(standard, generators))))
    reader.builder.declare(expr.free_symbols)
    varying = sp.Mul(*(factor for factor in sp.Mul.make_args(expr) if factor == 0 or not reader.is_constant(factor)))
    try:
        form = holonomic_form(reader, varying)
    except NotHolonomic:  # unless the constant factor vanishes
        form = holonomic_form(reader, expr)
    return annihilator_of_form(reader, form, generators, order, is_real=not varying.has(sp.I))


def holonomic_form(reader: Reader, expr: sp.Expr) -> Form:
    """The form of an expression, in which every factor has equations."""
    form = reader(expr)
    tainted = [m for m in form if any(isinstance(factor, Alien) for factor, _ in m)]
    if not tainted:
        return form
    alien, *others = (factor for factor, _ in tainted[0] if isinstance(factor, Alien))
    generators = ", ".join(map(str, reader.generators))
    # Were the whole holonomic, then so would be this part, by closure under sums and products.
    if alien.excludes(dict(tainted[0])[alien]) and len(tainted) == 1 and not others:
        term = {tainted[0]: form[tainted[0]]}
        if reader.is_invertible(term) and form[tainted[0]].is_nonzero():
            raise NotHolonomic(f"{alien.expr} is not holonomic in {generators}; keep its variable as a parameter")
    if expr.has(*QUOTIENTS):
        for function, (above, below) in QUOTIENTS.items():
            expr = expr.replace(function, lambda z, above=above, below=below: above(z) / below(z))
        return holonomic_form(reader, sp.expand_mul(expr))
    raise Unsupported(
        f"no linear equations in {generators} are known for {alien.origin}; "
        "rewrite it, or state its equations in `given`"
    )


def annihilator_of_form(
    reader: Reader,
    form: Form,
    generators: Sequence[Generator],
    order: MonomialOrder | None = None,
    *,
    is_real: bool = True,
) -> GroebnerBasis:
    """With `is_real`, operators are sought without I, which then came in only through sines and cosines."""
    rows = _reachable(reader, form)
    full = OreRing.over(reader.builder.field, generators).field
    vector = {m: full(c) for m, c in form.items()}
    if vector and not any(full.dependents(x)[:-1] for x in reader.variables):
        # A constant factor does not matter, and might keep constants in the field.
        numerators = [c.numerator for c in vector.values()]
        vector = combination([(primitive_scale(numerators, keep=list(reader.variables)), vector)])
    entries = [full(c) for v in (vector, *(row for images in rows.values() for row in images)) for c in v.values()]
    field = _needed(full, [*entries, *(g.factor(full) for g in generators if isinstance(g, QShift))])
    index = {m: i for i, m in enumerate(rows)}
    monomials = list(rows)

    def converted(v: Form) -> dict[int, RationalFunction]:
        return {index[m]: full(c).within(field) for m, c in v.items()}

    def row(i: int, key: int) -> dict[int, RationalFunction]:
        g = generators[i]
        image = converted(rows[monomials[key]][reader.generators.index(standard(g))])
        if isinstance(g, Euler):
            return combination([(field.gen(g.variable), image)])
        return combination([(1, image), (-1, {key: field.one})]) if isinstance(g, Delta) else image

    roots = [g for g in field.generators if not g.is_Symbol and not reader.is_constant(g)]
    plain = (field.without([*roots, sp.I]) if is_real and sp.I in field.index else None) or field.without(roots)
    if plain is None:
        raise Unsupported(f"the radicals {', '.join(map(str, roots))} hide a constant; simplify them")
    ring = OreRing(plain, tuple(generators))
    return fglm.annihilator(Module(OreRing(field, ring.generators), row), converted(vector), ring, matrix(ring, order))


def _reachable(reader: Reader, form: Form) -> dict[Monomial, list[Form]]:
    """The action on every monomial that the form leads to. The field may grow on the way, so this comes first."""
    rows: dict[Monomial, list[Form]] = {}
    queue = list(form)
    for monomial in queue:
        if monomial not in rows:
            if len(rows) == _LARGEST_DIMENSION:
                raise LimitExceeded(f"the expression spans a space of dimension beyond {_LARGEST_DIMENSION}")
            rows[monomial] = [reader.row(monomial, g) for g in reader.generators]
            queue += [other for image in rows[monomial] for other in image]
    return rows


def _needed(field: Field, elements: Sequence[RationalFunction]) -> Field:
    """The subfield without the constants that the elements do not need."""
    used = {i for c in elements for p in (c.num, c.den) for i, d in enumerate(p.degrees()) if d > 0}
    for i, relation in enumerate(field.relations):
        if i in used:
            used |= {j for j, d in enumerate(relation.degrees()) if d > 0}
    smaller = field.without(g for i, g in enumerate(field.generators) if i not in used and not g.is_Symbol)
    assert smaller is not None
    return smaller

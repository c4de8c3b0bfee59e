"""A single sum whose term holds further sums or integrals, which enter by their own equations.

Those equations express every shift of the term by a few inner values. With these values frozen the telescoping identity
is one between meromorphic functions, so it holds at each index at which the certificate is analytic. The terms at the
other indices, near the ends, are added as they are. This covers what cannot be made one multiple sum: powers of inner
sums, and infinite sums inside or around others.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Protocol

import sympy as sp

from creative.annihilators.reader import Reader
from creative.annihilators.tidy import tidy
from creative.definite import growth
from creative.definite.constants import exact_value
from creative.definite.ends import End
from creative.definite.identity import Identity, applied
from creative.definite.ranges import Definite, Range, inside, plain_index, upwards
from creative.definite.relations import telescoped
from creative.definite.values import substituted, summed
from creative.domain import Domain, Validity
from creative.local.analytic import is_analytic
from orealg.algebra.generators import Generator
from orealg.algebra.ring import OrePolynomial
from orealg.dfinite.module import combination
from orealg.errors import Unsupported

_WIDEST_MARGIN = 12


class Inner(Protocol):
    """What is known of the inner sums and integrals: a `Knowledge`."""

    validity: Validity

    def on(self, validity: Validity) -> "Inner": ...
    def reader(self, generators: Sequence[Generator]) -> Reader: ...
    def operator(self, expr: sp.Expr, g: Generator) -> OrePolynomial: ...
    def require_leading(self) -> None: ...
    def require_analytic(self, expr: sp.Expr) -> None: ...


def prepared(expr: sp.Expr, known: Inner) -> Definite:
    """The expression as one sum from an integer upwards, once it is shown to exist."""
    if isinstance(expr, sp.Integral):
        expr = _exchanged(expr, known)
    *inner, (index, low, high) = expr.limits
    term = sp.Sum(expr.function, *inner) if inner else expr.function
    if not isinstance(expr, sp.Sum) or not term.has(sp.Sum, sp.Integral) or not (low.is_integer or low is -sp.oo):
        raise Unsupported(f"{expr} is no sum around other sums or integrals")
    halves = upwards(expr)
    if halves:
        (first, k, low), *others = halves
        halves = [(first, k, low), *((other.subs(k, k + 1), k, low) for other, _, _ in others)]
        term, high = sp.Add(*(half for half, _, _ in halves)), sp.oo
    else:
        k, offset = plain_index(index, term), low.as_coeff_Add()[1] if low.free_symbols else 0
        term, low, high = term.subs(index, k + offset), low - offset, high - offset
    r, validity = Range(k, low, high), known.validity
    if not halves and not (high.is_integer and validity.proves_nonnegative(high - low + 1)):
        raise Unsupported(f"cannot show that the range from {low} to {high} runs upwards")
    with validity.narrowed(validity.domain.where(k >= low), [k]) as onwards:
        for part in [half for half, _, _ in halves] or [term]:
            known.on(onwards).require_analytic(part)
    if not all(decays(half, End(r, True), known) for half, _, _ in halves):
        raise Unsupported(f"a sum around other sums or integrals must converge geometrically, unlike {expr}")
    return Definite(term, (r,))


def _exchanged(integral: sp.Integral, known: Inner) -> sp.Expr:
    """With an infinite sum taken out of an integral, if its terms decay geometrically on the closed, finite path."""
    (x, *bounds), *outer = integral.limits
    series = [f for f in sp.Mul.make_args(integral.function) if isinstance(f, sp.Sum) and f.limits[-1][2] is sp.oo]
    if not outer and len(series) == 1 and len(bounds) == 2 and all(b.is_real and b.is_number for b in bounds):
        *inner, (k, low, _) = series[0].limits
        term, y = sp.Sum(series[0].function, *inner) if inner else series[0].function, sp.Dummy(x.name, real=True)
        weight = integral.function / series[0]
        closed = inside(known.validity.domain, [Range(y, sp.Min(*bounds), sp.Max(*bounds))], closed=True)
        with known.validity.narrowed(closed, [y]) as path:
            if not weight.has(k) and decays(term.subs(x, y), End(Range(k, low, sp.oo), True), known.on(path)):
                return sp.Sum(sp.Integral(weight * term, (x, *bounds)), (k, low, sp.oo))
    raise Unsupported(f"cannot take an infinite sum out of {integral}: it must converge geometrically on a finite path")


def decays(term: sp.Expr, end: End, known: Inner) -> bool:
    """Whether the term is proved to decay geometrically at an upper end. True may add conditions on the parameters."""
    if not term.has(sp.Sum, sp.Integral):
        return growth.decays_geometrically(term, end, known.validity)
    with _eventually(end.range, known) as inner:
        return growth.solutions_decay(inner.operator(term, end.range.generator), end, inner.validity)


@contextmanager
def _eventually(r: Range, known: Inner) -> Iterator[Inner]:
    """What is known for all large values of the index."""
    with known.validity.narrowed(known.validity.domain.where(r.variable >= r.low), [r.variable]) as validity:
        validity.indices = (*validity.indices, r.variable)
        yield known.on(validity)


def search(definite: Definite, generators: Sequence[Generator], known: Inner) -> tuple[Identity, ...]:
    with _eventually(definite.ranges[0], known) as inner:
        return telescoped(definite, generators, inner.reader)


def boundary(identity: Identity, known: Inner) -> sp.Expr:
    """Checks the identity, and gives the right side."""
    term, (r,), (q,) = identity.definite.term, identity.definite.ranges, identity.certificates
    k, p = r.variable, identity.telescoper
    with _eventually(r, known) as inner:
        reader, validity = inner.reader(q.ring.generators), inner.validity
        form = reader(term)
        primitive = reader.apply(q, form)
        if not identity.is_proper() or combination(
            [(1, reader.act(r.generator, primitive)), (-1, primitive), (-1, reader.apply(p, form))]
        ):
            raise Unsupported(f"the certificate for {term} does not hold")
        inner.require_leading()
        certificate = reader.expression(primitive)
        tops = [r.high - j for j in range(_WIDEST_MARGIN)] if r.is_finite else [sp.oo]
        top = next((top for top in tops if validity.eventually(partial(_is_regular, certificate, k, top))), None)
        if top is None:
            raise Unsupported(f"the certificate for {term} has poles inside the range")
        for c in () if r.is_finite else q.terms.values():
            validity.require_nonzero(c.denominator.coefficients(k)[-1].factored(), by_continuity=True)
        first = sp.Integer(validity.start(k))
    terms = [-substituted(certificate, {k: first})]
    if r.is_finite:
        if not known.validity.proves_nonnegative(top + 1 - first):
            raise Unsupported(f"cannot show that the range up to {r.high} is long enough")
        terms.append(substituted(certificate, {k: top + 1}))
    highs = p.images(r.high, lambda i, high: high if (g := p.ring.generators[i]).is_derivation else g.apply(high))
    for m, c, image in applied(p, term):
        count = sp.expand(highs[m] - top) if r.is_finite else sp.S.Zero
        if not count.is_Integer or count < 0:
            raise Unsupported(f"the bound {r.high} must grow with the symbols, by integer steps")
        places = [*map(sp.Integer, range(r.low, first)), *(top + 1 + j for j in range(count))]
        terms += (c.factored() * substituted(image, {k: place}) for place in places)
    terms = [summed(sp.expand_mul(term, deep=False)) for term in terms]
    numbers = (exact_value(f, Domain()) for f in sp.Tuple(*terms).atoms(sp.Sum, sp.Integral) if not f.free_symbols)
    values = {found.expr: found.value for found in numbers if found}
    return tidy([term.xreplace(values) for term in terms])


def _is_regular(certificate: sp.Expr, k: sp.Symbol, top: sp.Expr, at: Domain) -> bool:
    at = at if top is sp.oo else at.where(k <= top + 1)
    return not at.is_empty and is_analytic(certificate, at.generically(certificate.free_symbols), lambda _: True)

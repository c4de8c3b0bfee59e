"""Takayama's algorithm (1990), with certificates.

Over coefficients that are polynomial in x, the ideal is reduced modulo the right ideal of Δ. What remains is a module
over the ring of the telescopers, with the powers of x as its basis. A Gröbner basis of a truncation of it eliminates
all powers but the zeroth, and its cofactors give the certificates. The truncation grows until the telescopers have
finite rank. That rank need not be the least.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import product

from creative.telescoping.problem import Problem, Telescopers, by_parts
from orealg.algebra import orders
from orealg.algebra.ring import OrePolynomial, OreRing
from orealg.arithmetic.field import RationalFunction, clear_denominators
from orealg.arithmetic.polynomials import Monomial
from orealg.dfinite.module import combination
from orealg.errors import Unsupported
from orealg.groebner.basis import GroebnerBasis, groebner_basis, module_basis
from orealg.groebner.staircase import staircase
from orealg.linalg import Vector

_ROUNDS = 24
#: Degrees of the truncation that are tried before operators of a higher order are brought in.
_PATIENCE = 4


def telescope(problem: Problem) -> Telescopers:
    (g,), ring = problem.over, problem.ring
    x, order = g.variable, max(p.order() for p in problem.basis.elements)
    for extra in range(_ROUNDS):
        if extra % _PATIENCE == 0:
            generators = _contraction(problem, order + extra // _PATIENCE)
            degrees = [max(c.degree(x) for c in p.terms.values()) for p in generators]
        top = max(degrees) + extra
        multiples = [
            ring.field.gen(x) ** j * p for p, d in zip(generators, degrees, strict=True) for j in range(top - d + 1)
        ]
        vectors, quotients = zip(*(_split(problem, p, top) for p in multiples), strict=True)
        levels = (1, *[2] * top)
        found = [v[0] for v in module_basis(ring, vectors, orders.matrix(ring), levels) if not any(v[1:])]
        basis = GroebnerBasis(ring, orders.matrix(ring), tuple(map(orders.normalized, found)))
        if staircase(basis.leading, len(ring.generators)) is not None:
            break
    else:
        raise Unsupported(
            f"Takayama's algorithm found no telescopers up to degree {top} in {x}; try method='reduction'"
        )

    with_cofactors: list[tuple[OrePolynomial, ...]] = []

    def certify(i: int) -> Sequence[Vector]:
        with_cofactors[:] = with_cofactors or module_basis(ring, vectors, basis.order, levels, cofactors=True)
        telescoper, cofactors = with_cofactors[i][0], with_cofactors[i][top + 1 :]
        scale, module = -orders.normalizer(telescoper), problem.module
        return [
            combination(
                (scale, module.apply(c, module.vector(q))) for c, q in zip(cofactors, quotients, strict=True) if c
            )
        ]

    return Telescopers(basis, certify)


def _contraction(problem: Problem, order: int) -> Sequence[OrePolynomial]:
    """A Gröbner basis for the ideal's operators up to some order that are polynomial in x.

    Clearing denominators gives too few of them. They are the syzygies, over the polynomials, of the normal forms.
    """
    (g,), full, module = problem.over, problem.basis.ring, problem.module
    field, keys = full.field, module.monomials
    monomials = [m for m in product(range(order + 1), repeat=len(full.generators)) if sum(m) <= order]
    forms = [module.vector(full.monomial(m)) for m in monomials]
    columns = [clear_denominators([form.get(key, field.zero) for form in forms])[0] for key in keys]
    plain = OreRing(field, (), (g.variable,))
    vectors = [
        (*(plain(int(m == other)) for other in monomials), *(plain(field(column[i])) for column in columns))
        for i, m in enumerate(monomials)
    ]
    basis = module_basis(plain, vectors, orders.matrix(plain), [1] * len(monomials) + [2] * len(keys))
    ring = replace(full, polynomial=(g.variable,))
    syzygies = [v[: len(monomials)] for v in basis if not any(v[len(monomials) :])]
    operators = [ring.element({m: c.terms[()] for m, c in zip(monomials, v, strict=True) if c}) for v in syzygies]
    return [full(p) for p in groebner_basis(ring, operators).elements]


def _split(problem: Problem, p: OrePolynomial, top: int) -> tuple[tuple[OrePolynomial, ...], OrePolynomial]:
    """(r, q) with p = Σ x^j·r[j] + Δ·q, where the r[j] lie in the ring of the telescopers."""
    (g,), zero = problem.over, p.ring.field.zero
    i = problem.index(g)
    remainder: list[dict[Monomial, RationalFunction]] = [{} for _ in range(top + 1)]
    quotient: dict[Monomial, RationalFunction] = {}
    for rest in {m[:i] + m[i + 1 :] for m in p.terms}:
        line = [(*rest[:i], e, *rest[i:]) for e in range(p.order() + 1)]
        r, q = by_parts(g, [p.terms.get(m, zero) for m in line])
        quotient.update(zip(line, q, strict=False))
        for terms, c in zip(remainder, r.coefficients(g.variable), strict=False):
            terms[rest] = c
    return tuple(map(problem.ring.element, remainder)), p.ring.element(quotient)

"""One identity of creative telescoping, P·f = Σ Δ_i(Q_i·f), for the term f of a sum or integral."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import product

import sympy as sp

from creative.annihilators.reader import Reader
from creative.definite.ranges import Definite, Range
from creative.table import lookup
from orealg.algebra.generators import Der, Generator
from orealg.algebra.ring import OrePolynomial, OreRing
from orealg.arithmetic.field import RationalFunction
from orealg.arithmetic.polynomials import Monomial
from orealg.dfinite.module import combination


@dataclass(frozen=True)
class Identity:
    """The certificates are in the order of the ranges, and lie in a ring with the generators of those too."""

    definite: Definite
    telescoper: OrePolynomial
    certificates: tuple[OrePolynomial, ...]

    def certificate(self, r: Range) -> OrePolynomial:
        return self.certificates[[own.variable for own in self.definite.ranges].index(r.variable)]

    def is_proper(self) -> bool:
        """Whether the telescoper is not zero, and is free of the variables of the ranges."""
        variables, p = [r.variable for r in self.definite.ranges], self.telescoper
        moves = any(g.variable in variables for g in p.ring.generators)
        return bool(p) and not moves and not any(c.has(*variables) for c in p.terms.values())

    def holds(self) -> bool:
        """Whether the identity is true. This is arithmetic on the term itself, and takes nothing from the search."""
        if not self.is_proper():
            return False
        reader = Reader(self.certificates[0].ring.generators)
        term = reader(self.definite.term)
        parts = [(-1, reader.apply(self.telescoper, term))]
        for r, q in zip(self.definite.ranges, self.certificates, strict=True):
            image = reader.apply(q, term)
            parts += [(1, reader.act(r.generator, image)), (-r.generator.on_one, image)]
        return not combination(parts)


def applied(p: OrePolynomial, term: sp.Expr) -> Iterator[tuple[Monomial, RationalFunction, sp.Expr]]:
    """For each monomial of the operator: its exponents, its coefficient, and what it makes of the term."""
    values = p.images(term, lambda i, e: _image(p.ring.generators[i], e))
    return ((m, c, values[m]) for m, c in p.terms.items())


def _image(g: Generator, term: sp.Expr) -> sp.Expr:
    """With the table's derivatives of polynomials. SymPy's lower the degree, which may be zero."""
    x = g.variable
    slopes = {
        f: call.row.derivative(*call.arguments) * call.arguments[-1].diff(x)
        for f in (term.atoms(sp.Function) if type(g) is Der and not term.has(sp.Sum, sp.Integral) else ())
        if (call := lookup(f)) and call.row.derivative and not call.row.gauge
        if f.has(x) and not any(a.has(x) for a in call.arguments[:-1])
    }
    if not slopes:
        return g.apply(term)
    names = {f: sp.Dummy() for f in slopes}
    plain = term.xreplace(names)
    total = sp.Add(plain.diff(x), *(plain.diff(name) * slopes[f] for f, name in names.items()))
    return total.xreplace({name: f for f, name in names.items()})


def divisors(p: OrePolynomial) -> list[Monomial]:
    """The operator's monomials, and those with fewer derivatives: each is passed on the way under the integral sign."""
    kinds = [g.is_derivation for g in p.ring.generators]
    boxes = ([range(0 if d else top, top + 1) for d, top in zip(kinds, m, strict=True)] for m in p.terms)
    return sorted({e for box in boxes for e in product(*box)})


def images(ring: OreRing, monomials: Iterable[Monomial], term: sp.Expr) -> dict[Monomial, sp.Expr]:
    return {m: image for m, _, image in applied(ring.element(dict.fromkeys(monomials, ring.field.one)), term)}


def shifts(p: OrePolynomial, term: sp.Expr) -> list[sp.Expr]:
    """The shifts of the term that the operator needs. Where they are analytic, so are their derivatives."""
    kinds = [g.is_derivation for g in p.ring.generators]
    moved = sorted({tuple(0 if d else e for d, e in zip(kinds, m, strict=True)) for m in p.terms})
    return list(images(p.ring, moved, term).values())

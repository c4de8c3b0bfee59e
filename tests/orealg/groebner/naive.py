"""Division of vectors of operators as in a textbook. It shares nothing with the engine but the ring's arithmetic."""

from itertools import combinations
from operator import le, sub


class Module:
    def __init__(self, ring, key, levels):
        self.ring = ring
        self.key = lambda place: (levels[place[0]], key(place[1]), place[0])

    def terms(self, vector):
        """The coefficients by position and monomial, with the polynomial variables in the monomial."""
        terms = {(i, m): c for i, p in enumerate(vector) for m, c in p.terms.items()}
        for v in self.ring.polynomial:
            terms = {(i, (*m, e)): d for (i, m), c in terms.items() for e, d in enumerate(c.coefficients(v)) if d}
        return terms

    def lead(self, vector):
        return max(self.terms(vector), key=self.key)

    def monic_multiple(self, vector, monomial):
        """The multiple whose leading term is this monomial."""
        ring, count = self.ring, len(self.ring.generators)
        position, lead = self.lead(vector)
        exponents = tuple(map(sub, monomial, lead))
        factor = ring.monomial(exponents[:count])
        for v, e in zip(ring.polynomial, exponents[count:], strict=True):
            factor = ring.field.gen(v) ** e * factor
        multiple = [factor * p for p in vector]
        scale = self.terms(multiple)[position, monomial].inverse()
        return [scale * p for p in multiple]

    def remainder(self, vector, basis):
        leads = [(self.lead(g), g) for g in basis]
        while True:
            terms = self.terms(vector)
            steps = [(place, g) for place in terms for lead, g in leads if divides(lead, place)]
            if not steps:
                return list(vector)
            place, g = max(steps, key=lambda step: self.key(step[0]))
            vector = [p - terms[place] * r for p, r in zip(vector, self.monic_multiple(g, place[1]), strict=True)]

    def s_polynomials(self, basis):
        for f, g in combinations(basis, 2):
            (i, first), (j, second) = self.lead(f), self.lead(g)
            if i == j:
                lcm = tuple(map(max, first, second))
                yield list(map(sub, self.monic_multiple(f, lcm), self.monic_multiple(g, lcm)))

    def assert_reduced_basis(self, basis, inputs):
        """It is a reduced Gröbner basis, in increasing order, of a module that holds the inputs."""
        for vector in (*inputs, *self.s_polynomials(basis)):
            assert not any(self.remainder(vector, basis))
        leads = list(map(self.lead, basis))
        assert leads == sorted(set(leads), key=self.key)
        for own, g in zip(leads, basis, strict=True):
            assert not any(divides(lead, place) for place in self.terms(g) for lead in leads if lead != own)


def divides(a, b):
    return a[0] == b[0] and all(map(le, a[1], b[1]))

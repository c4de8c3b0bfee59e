"""Maps between Ore rings, given by the images of the generators.

Two of them lead from functions of x to sequences in n. On the coefficients of a series, x acts as the inverse shift and
θ = x·d/dx as n. On the moments ∫ x^n·f dx, x acts as the shift and θ as -n - 1, up to boundary terms.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from math import prod

import sympy as sp

from orealg.algebra.generators import Delta, Der, Euler, Generator, Shift
from orealg.algebra.ring import OrePolynomial, OreRing, step
from orealg.arithmetic.field import RationalFunction
from orealg.errors import InvalidInput


def image(
    p: OrePolynomial,
    target: OreRing,
    generators: Sequence[OrePolynomial],
    coefficient: Callable[[RationalFunction], RationalFunction] | None = None,
) -> OrePolynomial:
    """The image of p under the morphism that does this to the generators and to the coefficients."""
    powers = p.images(target.one, lambda i, q: generators[i] * q)
    return target.sum((coefficient(c) if coefficient else c) * powers[m] for m, c in p.terms.items())


def rewritten(p: OrePolynomial, target: OreRing) -> OrePolynomial:
    """The same operator in the generators of another ring, whose field holds that of p."""
    used = [any(m[i] for m in p.terms) for i in range(len(p.ring.generators))]
    if all(g in target.generators for g, needed in zip(p.ring.generators, used, strict=True) if needed):
        return target(p)
    images = [
        _expressed(g, target) if needed else target.zero for g, needed in zip(p.ring.generators, used, strict=True)
    ]
    return image(p, target, images)


def standard(generator: Generator) -> Generator:
    """`Der` for `Euler` and `Shift` for `Delta`: the algorithms on functions need to know only those."""
    kind = {Euler: Der, Delta: Shift}.get(type(generator))
    return kind(generator.variable) if kind else generator


@dataclass(frozen=True)
class Transform:
    """The isomorphism in which x is S^direction and θ is offset - direction·n. Other generators stay as they are.

    It takes operators with polynomial coefficients, and gives the least left multiple of the image that has such.
    """

    direction: int
    offset: int

    def to_shift(self, p: OrePolynomial, x: sp.Symbol, n: sp.Symbol) -> tuple[OrePolynomial, int]:
        """(q, k), where q is S^k times the image."""
        ring, i = _exchanged(p.ring, Der(x), Shift(n))
        # x^j·D^e is x^(j - e)·θ···(θ - e + 1).
        terms = [
            (m, self.direction * (j - m[i]), ring.field(a))
            for m, c in p.terms.items()
            for j, a in enumerate(c.coefficients(x))
            if a
        ]
        k, index = -min((d for _, d, _ in terms), default=0), ring.field.gen(n)
        images = (
            {step(m, i, d + k - m[i]): prod((theta - e for e in range(m[i])), start=a)}
            for m, d, a in terms
            for theta in [self.offset - self.direction * (index + d + k)]
        )
        return ring.sum(map(ring.element, images)), k

    def to_derivative(self, p: OrePolynomial, n: sp.Symbol, x: sp.Symbol) -> tuple[OrePolynomial, int]:
        """(q, k), where q is x^k times the image."""
        ring, i = _exchanged(p.ring, Shift(n), Der(x))
        variable = ring.field.gen(x)
        index = (self.offset - variable * ring.gen(Der(x))) * self.direction
        k, images = -min((self.direction * m[i] for m in p.terms), default=0), []
        for m, c in p.terms.items():
            # c(n)·S^e is S^e·c(n - e).
            image = ring.zero
            for a in reversed(c.shift(n, -m[i]).coefficients(n)):
                image = index * image + a
            images.append(variable ** (self.direction * m[i] + k) * image * ring.monomial(step(m, i, -m[i])))
        return ring.sum(images), k


SERIES, MELLIN = Transform(-1, 0), Transform(1, -1)


def without(p: OrePolynomial, symbol: sp.Symbol) -> OrePolynomial:
    """Over the field without a symbol that the coefficients lack."""
    field = p.ring.field.without([symbol] if symbol in p.ring.field.index else [])
    assert field is not None
    return replace(p.ring, field=field).element({m: c.within(field) for m, c in p.terms.items()})


def _exchanged(ring: OreRing, old: Generator, new: Generator) -> tuple[OreRing, int]:
    """The ring with one generator in the place of another, and that place."""
    generators = tuple(new if g == old else g for g in ring.generators)
    field = ring.field.with_transcendentals([new.variable])
    return replace(ring, field=field, generators=generators, polynomial=()), ring.generators.index(old)


def _expressed(g: Generator, target: OreRing) -> OrePolynomial:
    if g in target.generators:
        return target.gen(g)
    for h in target.generators:
        if standard(h) == standard(g):
            x, own = target.field.gen(g.variable), target.gen(h)
            return {Euler: x * own, Der: x.inverse() * own, Delta: own - 1, Shift: own + 1}[type(g)]
    raise InvalidInput(f"{g} cannot be written in the generators {', '.join(map(str, target.generators))}")

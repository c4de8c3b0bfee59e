"""Maps between Ore rings, given by the images of the generators."""

from collections.abc import Callable, Sequence

from orealg.algebra.generators import Delta, Der, Euler, Generator, Shift
from orealg.algebra.ring import OrePolynomial, OreRing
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


def _expressed(g: Generator, target: OreRing) -> OrePolynomial:
    if g in target.generators:
        return target.gen(g)
    for h in target.generators:
        if standard(h) == standard(g):
            x, own = target.field.gen(g.variable), target.gen(h)
            return {Euler: x * own, Der: x.inverse() * own, Delta: own - 1, Shift: own + 1}[type(g)]
    raise InvalidInput(f"{g} cannot be written in the generators {', '.join(map(str, target.generators))}")

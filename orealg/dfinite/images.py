"""Operators in one `Der` or `Shift` over Q(x), through their images modulo primes.

An image is the list of its coefficients, from the constant term on. Modulo a prime nothing swells in Euclid's
algorithm but the degrees (Li and Nemes 1997).
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice, repeat, zip_longest

from flint import fmpz_poly, nmod_poly

from orealg.algebra.generators import Generator
from orealg.algebra.ring import OrePolynomial, OreRing
from orealg.arithmetic import dense
from orealg.linalg.lifting import Lifting
from orealg.linalg.modular import random_prime
from orealg.runtime import randomness, tick

Image = list[nmod_poly]


def primes() -> Iterator[int]:
    return map(random_prime, repeat(randomness()))


def gcrd(generator: Generator, a: Image, b: Image) -> Image:
    """Without a common factor, and with a monic leading coefficient."""
    while b:
        multiples = [b]
        while len(multiples[-1]) < len(a):
            multiples.append(_raised(generator, multiples[-1]))
        while len(a) >= len(b):
            tick()
            multiple = multiples[len(a) - len(b)]
            common = a[-1].gcd(multiple[-1])
            u, v = multiple[-1] // common, a[-1] // common
            a = dense.trimmed([u * c - v * d for c, d in zip(a[:-1], multiple, strict=False)])  # type: ignore[type-var]
        a, b = b, _primitive(a)
    return _primitive(a)


def _raised(generator: Generator, a: Image) -> Image:
    if generator.is_derivation:
        return [c + d for c, d in zip_longest((a[0] * 0, *a), (c.derivative() for c in a), fillvalue=a[0] * 0)]
    step = nmod_poly([1, 1], a[0].modulus())
    return [a[0] * 0, *(c.compose(step) for c in a)]


def _primitive(a: Image) -> Image:
    if not a:
        return a
    common = a[-1]
    for c in a:
        common = common.gcd(c % common)
    common *= a[-1].leading_coefficient()
    return [c // common for c in a]


def lifted(images: Iterable[Image]) -> list[fmpz_poly] | None:
    """The first integer operator that seems to have these images, or None if they run out. The caller checks it."""
    # An unlucky prime changes a degree, so it gets a group of its own.
    groups: dict[tuple[int, ...], Lifting] = defaultdict(Lifting)
    for image in images:
        lengths = tuple(map(len, image))
        residues = dict(enumerate(int(a) for c in image for a in c.coeffs()))
        if found := groups[lengths].add([residues], image[0].modulus()):
            values = (found[0].get(i, 0) for i in residues)
            return [fmpz_poly(list(islice(values, length))) for length in lengths]
    return None


def operator(ring: OreRing, coefficients: Sequence[fmpz_poly]) -> OrePolynomial:
    field = ring.field
    (unit,) = field.gen(ring.generators[0].variable).num.monoms()
    terms = ({tuple(j * e for e in unit): a for j, a in enumerate(c.coeffs())} for c in coefficients)
    return ring.from_coefficients(field(field.context.from_dict(t)) for t in terms)

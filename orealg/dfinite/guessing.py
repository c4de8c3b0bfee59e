"""Guessing a recurrence, or a differential equation of the power series, from rational terms (Kauers 2009).

For a bound on the order, an approximant basis modulo a prime shows the operators of all degrees at once. A left
multiple often needs fewer terms than the operator itself, so the gcrd of those found is what gets lifted. It is then
tested, exactly, on all terms.
"""

from collections.abc import Iterator, Sequence
from functools import partial, reduce
from itertools import chain, takewhile
from math import isqrt, prod
from typing import Any

from flint import fmpq, fmpq_poly, fmpz, fmpz_poly, nmod, nmod_poly
from sympy import Symbol

from orealg.algebra.generators import Der, Generator, Shift
from orealg.algebra.ring import OrePolynomial, OreRing
from orealg.dfinite import approximants, images
from orealg.dfinite.images import Image
from orealg.runtime import spread, stage, tick

#: So many conditions, and one in 32 of all, must hold without having been used.
SPARE = 3

Terms = Sequence[fmpz | fmpq]


@stage("guessing")
def guess(terms: Terms, ring: OreRing) -> OrePolynomial | None:
    """An operator in `Der` or `Shift` that fits the terms, with polynomial coefficients; None if none was found."""
    (g,) = ring.generators

    def usable() -> Iterator[int]:
        return (p for p in images.primes() if all(a.denominator % p for a in terms))

    primes = usable()
    p, residues = next(primes), list[nmod]()

    def image(prime: int, order: int, count: int) -> Image:
        return _image(g, [nmod(a, prime) for a in terms[:count]], order)

    for order, count in _attempts(len(terms)):
        residues += (nmod(a, p) for a in terms[len(residues) : count])
        if not (first := _image(g, residues[:count], order)):
            continue
        # With barely enough terms, all that shows may be one left multiple. Try more terms, or else a lower order.
        more = min(2 * count, len(terms))
        bound = len(first) - 1 - (more == count)
        while bound >= 0 and (lower := image(p, bound, more)) and len(lower) < len(first):
            first, order, count, bound = lower, bound, more, len(lower) - 2
        # Further primes need only solve for this order and degree, if that takes fewer terms.
        if (enough := _needed(len(first) - 1, max(map(len, first)) - 1)) <= count:
            order, count = len(first) - 1, enough
        problem = g.is_derivation, order, [(int(a.numerator), int(a.denominator)) for a in terms[:count]]
        with spread(_coefficients, problem, zip(q for q in usable() if q != p)) as found:
            further = ([nmod_poly(c, q) for c in coefficients] for q, coefficients in found)
            candidate = images.lifted(chain([first], takewhile(bool, further)))
        if candidate and (tested := _tested(g, candidate, terms)):
            return images.operator(ring, tested)
        p, residues = next(primes), []
    return None


def _attempts(available: int) -> Iterator[tuple[int, int]]:
    """Orders, each with a number of terms: more and more terms for a degree of twice the order, then every shape."""
    count = 32
    while count < available:
        yield isqrt(count // 2), count
        count = count * 3 // 2
    orders, size = set(), 0
    while _needed(size, size) <= available:
        # This order with the highest degree that the terms allow, and this degree with the highest order.
        orders |= {size, max(r for r in range(available) if _needed(r, size) <= available)}
        size += 1 + size // 8
    middle = isqrt(available // 2) + 1
    for order in sorted(orders, key=lambda r: max((r + 1) / middle, middle / (r + 1))):
        yield order, available


def _needed(order: int, degree: int) -> int:
    conditions = (order + 1) * (degree + 1) - 1 + SPARE
    return order + conditions + conditions // 31


def _image(generator: Generator, terms: list[nmod], order: int) -> Image:
    """The gcrd of the operators up to this order that fit the terms; zero if there are none."""
    length, rows = len(terms) - order, [terms]
    for _ in range(order):
        rows.append([a * k for k, a in enumerate(rows[-1][1:], 1)] if generator.is_derivation else rows[-1][1:])
    rows = [row[:length] for row in rows]
    found = approximants.relations(rows, series=generator.is_derivation, spare=SPARE + length // 32)
    return reduce(partial(images.gcrd, generator), found, [])


def _coefficients(problem: tuple[bool, int, list[tuple[int, int]]], prime: int) -> tuple[int, list[list[int]]]:
    """`_image` from plain data to plain data, for a worker."""
    is_derivation, order, terms = problem
    residues = [nmod(a, prime) if b == 1 else nmod(a, prime) / b for a, b in terms]
    image = _image((Der if is_derivation else Shift)(Symbol("x")), residues, order)
    return prime, [list(map(int, c.coeffs())) for c in image]


def _tested(generator: Generator, operator: list[fmpz_poly], terms: Terms) -> list[fmpz_poly] | None:
    """The operator if it fits all terms. A recurrence gets a factor n - k for each early k at which it fails."""
    length = len(terms) - len(operator) + 1
    if generator.is_derivation:
        series, total = fmpq_poly(list[Any](terms)), fmpq_poly()
        for c in operator:
            tick()
            series, total = series.derivative(), total + series.mul_low(fmpq_poly(c), length)
        return None if total else operator
    exceptions = []
    for n in reversed(range(length)):
        tick()
        if sum(c(n) * a for c, a in zip(operator, terms[n : n + len(operator)], strict=True)):
            if 2 * n >= length:
                return None
            exceptions.append(fmpz_poly([-n, 1]))
    return [prod(exceptions, start=c) for c in operator]

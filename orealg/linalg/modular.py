"""The kernel vector of an n × (n+1) matrix of integer polynomials, from its images modulo primes.

An unlucky prime or point loses a monomial, so images are combined only with those of the same support. An image is
known up to a factor. Lattice reduction finds the factor that makes a few coefficients small together (Bright and
Storjohann 2011), with a modulus little longer than the answer; one coefficient alone would need twice its length.
"""

import random
from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache
from itertools import compress, count
from math import prod

from flint import fmpz, fmpz_mat, fmpz_poly

from orealg.arithmetic.polynomials import Monomial, context
from orealg.linalg.fraction_free import Row, annihilates
from orealg.linalg.interpolation import Residues, System, kernel_modulo
from orealg.linalg.lines import ROOTS_OF_UNITY
from orealg.runtime import randomness, spread, tick, workers

#: With so many coefficients in the lattice, the modulus must be a seventh longer than they are.
_SAMPLE = 7
#: A number counts as small if chance would make it so once in 2^_MARGIN times.
_MARGIN = 12

_PlainRow = dict[int, tuple[list[Monomial], list[int]]]


def random_prime(rng: random.Random) -> int:
    return _prime(rng.randrange(2**61 // ROOTS_OF_UNITY, 2**62 // ROOTS_OF_UNITY))


@lru_cache(256)
def _prime(start: int) -> int:
    return next(p for p in count(start * ROOTS_OF_UNITY + 1, -ROOTS_OF_UNITY) if fmpz(p).is_prime())


def by_images(rows: Sequence[Row], degrees: Sequence[int]) -> Row:
    """The primitive kernel vector, checked. The first n columns are independent; `degrees` are those of the matrix."""
    variables = sorted((v for v, d in enumerate(degrees) if d > 0), key=degrees.__getitem__)
    system, rng = System.of(rows, variables), randomness()
    guesses = tuple(2 * degrees[v] + 4 for v in variables)
    groups: dict[object, dict[int, Residues]] = defaultdict(dict)
    # The primes must not depend on how far an executor runs ahead, or on the samples that lifting draws.
    tasks = ((random_prime(rng), rng.getrandbits(64), guesses) for _ in count())
    samples = randomness()
    while True:
        with spread(kernel_modulo, system, tasks) as images:
            for image in map(Residues._make, filter(None, images)):
                guesses, group = image.degrees, groups[image.support]
                group[image.prime] = image
                # Among many primes, a few too many cost less than a lattice reduction after each.
                if len(group) % (1 + len(group) // 16) == 0 and (lifted := _lifted(list(group.values()), samples)):
                    break
        assert lifted
        vector = _polynomials(image, lifted, len(rows) + 1, variables, len(degrees))
        if _is_solution(rows, vector, len(degrees)):
            return vector


def _is_solution(rows: Sequence[Row], vector: Row, width: int) -> bool:
    """The exact check takes up to half as long as all images, so workers share it too, by rows."""
    if (parts := min(workers(), len(rows))) < 2:
        return annihilates(rows, vector)
    tasks = ((i, list(map(_plain, rows[i::parts]))) for i in range(parts))
    with spread(_annihilates, (width, _plain(vector)), tasks, name="checking", keep=False) as answers:
        return all(answers)


def _plain(row: Row) -> _PlainRow:
    return {j: ([tuple(map(int, m)) for m in p.monoms()], list(map(int, p.coeffs()))) for j, p in row.items()}


def _annihilates(data: tuple[int, _PlainRow], _: int, rows: list[_PlainRow]) -> bool:
    def restored(row: _PlainRow) -> Row:
        return {j: context(data[0]).from_dict(dict(zip(*terms, strict=True))) for j, terms in row.items()}

    return annihilates(map(restored, rows), restored(data[1]))


def _polynomials(image: Residues, coefficients: list[fmpz], size: int, variables: Sequence[int], width: int) -> Row:
    """The vector with the support of the image and these coefficients, in a context of `width` variables."""
    entries: list[dict[Monomial, fmpz]] = [{} for _ in range(size)]
    values, exponents = iter(coefficients), [0] * width
    for monomial, flags in image.support:
        for start in range(0, len(flags), size):
            for v, e in zip(variables, (*monomial, start // size), strict=True):
                exponents[v] = e
            key = tuple(exponents)
            for entry in compress(entries, flags[start : start + size]):
                entry[key] = next(values)
    return dict(enumerate(map(context(width).from_dict, entries)))


def _lifted(images: list[Residues], rng: random.Random) -> list[fmpz] | None:
    """Small coprime integers that are proportional to the values modulo each prime, if there seem to be any."""
    modulus = prod((image.prime for image in images), start=fmpz(1))
    half, others = modulus // 2, range(len(images[0].values) - 1)
    # Chinese remaindering with these weights also makes the last value 1.
    parts = [((q := modulus // i.prime) * pow(int(q) * i.values[-1], -1, i.prime), i.values) for i in images]
    sample, scale = rng.sample(others, min(_SAMPLE, len(others))), fmpz(0)
    while True:
        tick()
        size, residues = len(sample), [sum(w * values[k] for w, values in parts) % modulus for k in sample]
        lattice = fmpz_mat([[1, *residues], *([0, *(modulus * (i == j) for j in range(size))] for i in range(size))])
        shortest = list(map(abs, lattice.lll().tolist()[0]))
        if size and max(shortest) ** (size + 1) << _MARGIN > modulus**size:
            return None
        if scale:  # Some further factor makes any value a little smaller. The right one does far better than that.
            factor, remainder = divmod(shortest[0], scale)
            if remainder or factor < 2 or factor * max(shortest) << _MARGIN > modulus:
                return None
        scale = shortest[0]
        total = sum((fmpz_poly(values) * (w * scale % modulus) for w, values in parts), fmpz_poly())
        lifted, bound = [(c + half) % modulus - half for c in total.coeffs()], half >> _MARGIN
        large = next((k for k, c in enumerate(lifted) if abs(c) > bound), None)
        if large is None:
            return lifted
        # The sample had a common factor, or this value needs more primes.
        sample.append(large)

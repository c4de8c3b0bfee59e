"""Each method must find a kernel vector that was planted in the matrix."""

import math
import pickle
import random

import pytest

from orealg import options
from orealg.arithmetic import polynomials as poly
from orealg.linalg import fraction_free, interpolation, lines, modular
from orealg.runtime import randomness
from tests.benchmarks.linalg import field_of, random_polynomial


def system_for(vector, rng, field):
    """Rows of full rank that are orthogonal to the vector: a random mixture of the v[n]·e[i] - v[i]·e[n]."""
    *lower, last = vector
    rows = []
    for _ in lower:
        mixture = [random_polynomial(field, 1, rng, terms=2).num for _ in lower]
        row = [*(c * last for c in mixture), -sum(map(lambda c, p: c * p, mixture, lower))]
        rows.append({j: c for j, c in enumerate(row) if c})
    return rows


def degrees_of(rows):
    return [int(max(d)) for d in zip(*(c.degrees() for row in rows for c in row.values()), strict=True)]


def is_planted(solution, vector):
    common = poly.gcd(vector)
    return [solution.get(j, 0) * common for j in range(len(vector))] in (vector, [-p for p in vector])


def by_images(rows, one=None):
    return modular.by_images(rows, degrees_of(rows))


def by_values(rows, one=None):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(lines, "SERIES_DEGREE", 0)
        return by_images(rows)


@pytest.mark.parametrize("method", [fraction_free.by_minors, fraction_free.by_elimination, by_images, by_values])
@pytest.mark.parametrize(
    ("variables", "rank", "degree", "height", "terms"),
    [(1, 1, 3, 9, None), (1, 4, 40, 2**300, None), (2, 3, 5, 2**70, None), (3, 3, 4, 99, 5), (7, 2, 3, 9, 3)],
)
def test_planted_kernel(method, variables, rank, degree, height, terms):
    field, rng = field_of(variables), random.Random(rank)
    vector = [random_polynomial(field, degree, rng, height, terms).num for _ in range(rank + 1)]
    assert is_planted(method(system_for(vector, rng, field), field.unit), vector)


@pytest.mark.parametrize("method", [by_images, by_values])
@pytest.mark.parametrize(
    "shape",
    [
        lambda x, y, z: [x**64 + 3, x**32 - 1, 2 * x**64],
        lambda x, y, z: [x * z, z**3, x**2],
        lambda x, y, z: [x**0, 0 * x, 5 * x**0],
        lambda x, y, z: [y**9 * z, x + y, x**7 * y * z**2],
        lambda x, y, z: [6**40 * (x + 1) ** 30, x**0, 6**50 * (x - 1) ** 30],
    ],
)
def test_special_shapes(method, shape):
    vector = shape(*poly.context(3).gens())
    assert is_planted(method(system_for(vector, random.Random(0), field_of(3))), vector)


def test_a_solution_of_far_higher_degree_than_the_matrix():
    x, y = poly.context(2).gens()
    rows = [{j: x**2 + y, j + 1: -(x**0)} for j in range(12)]
    for method in (by_images, by_values):
        assert is_planted(method(rows), [(x**2 + y) ** j for j in range(13)])


@pytest.mark.parametrize("case", range(4))
def test_unlucky_primes(case, monkeypatch):
    """The first prime lowers a degree, leaves a common factor, makes the matrix singular, or fakes a small answer."""
    (x, y), p = poly.context(2).gens(), modular.random_prime(randomness())
    vector = [[p * x**3 + y, x + 2], [x + y, x + y + p], [x + y, p * x], [(p + 1) * x, y]][case]
    images, own = [], modular.kernel_modulo
    monkeypatch.setattr(modular, "kernel_modulo", lambda *a: images.append(own(*a)) or images[-1])
    assert is_planted(by_images([{0: vector[1], 1: -vector[0]}]), vector)
    assert len(images) > 1 and (images[0] is None if case == 2 else images[0].prime == p)


def test_a_common_factor_of_the_sample_is_recovered():
    """All coefficients but one are multiples of each of twelve primes. That costs no more images."""
    factors = [2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37]
    whole, rng = math.prod(factors), random.Random(0)
    numbers = [*(whole // q for q in factors), *(whole * rng.randrange(1, 99) for _ in range(200)), whole]
    primes = [modular.random_prime(rng) for _ in range(2)]
    images = [interpolation.Residues(p, (), [c * 12345 % p for c in numbers], ()) for p in primes]
    assert modular._lifted(images, rng) == numbers


def test_a_short_vector_that_owes_to_proportional_values_is_dropped_at_once(monkeypatch):
    rng, lattices = random.Random(0), []
    numbers = [rng.getrandbits(600) for _ in range(100)]
    numbers += [numbers[-1] * k for k in range(2, 100)]
    primes = [modular.random_prime(rng) for _ in range(9)]
    images = [interpolation.Residues(p, (), [c % p for c in numbers], ()) for p in primes]
    monkeypatch.setattr(modular, "fmpz_mat", lambda rows, own=modular.fmpz_mat: lattices.append(rows) or own(rows))
    assert modular._lifted(images, rng) is None and len(lattices) == 2


def test_unlucky_points():
    """Modulo a small prime many points are unlucky. An image is then refused, or right, or has a wrong support."""
    (x, y), prime = poly.context(2).gens(), 241
    system = interpolation.System.of([{0: x * y + 2, 1: -(x**2 + 3 * y)}], [0, 1])
    images = [interpolation.kernel_modulo(system, prime, seed, (2, 2)) for seed in range(400)]
    support = (((0,), bytes([0, 1, 1])), ((1,), bytes([0, 0, 0, 1])), ((2,), bytes([1])))
    good = [image for image in images if image and image.support == support]
    assert None in images and 300 < len(good) < 400
    assert all([c * pow(image.values[-1], -1, prime) % prime for c in image.values] == [2, 3, 1, 1] for image in good)


def test_an_image_is_a_pure_function_of_picklable_data():
    field, rng = field_of(2), random.Random(0)
    rows = system_for([random_polynomial(field, 2, rng).num for _ in range(3)], rng, field)
    arguments = interpolation.System.of(rows, [0, 1]), modular.random_prime(rng), 5, (1, 1)
    image = interpolation.kernel_modulo(*arguments)
    with options(seed=1):
        assert (
            image
            and pickle.loads(pickle.dumps(interpolation.kernel_modulo(*pickle.loads(pickle.dumps(arguments))))) == image
        )


def test_elimination_declines_beyond_its_budget():
    field, rng = field_of(1), random.Random(0)
    rows = system_for([random_polynomial(field, 2, rng).num for _ in range(4)], rng, field)
    assert fraction_free.by_elimination(rows, field.unit, 3) is None

"""The modular method and the two forms of polynomials, judged by the naive division and by one another."""

import pickle
import random
from concurrent.futures import ThreadPoolExecutor
from itertools import chain

import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st

from orealg import Delta, Der, Euler, MonomialOrder, OreAlgebra, Shift, options
from orealg.algebra import orders
from orealg.groebner import engine, modular
from orealg.groebner.buchberger import buchberger
from orealg.groebner.codes import Codes, FreeModule
from orealg.groebner.engine import finished, modular_basis, reduced_basis
from orealg.groebner.packed import PackedReducer
from orealg.linalg.lifting import Lifting
from tests.benchmarks.groebner import eliminate_k, k, n
from tests.orealg.groebner.naive import Module

x, y = sp.symbols("x y")
PLANE = OreAlgebra([], polynomial=[x, y])


def module_of(algebra, generators, order=None):
    return FreeModule(algebra._ring, orders.matrix(algebra._ring, order)), [(algebra(p)._element,) for p in generators]


@pytest.mark.parametrize("seed", range(13))
def test_all_methods_give_the_reduced_basis(seed):
    rng = random.Random(seed)
    algebra = OreAlgebra([rng.choice((Der, Shift, Euler, Delta))(x)], polynomial=[x, y])
    ring, letters = algebra._ring, [*algebra.gens, algebra(x), algebra(y)]
    levels = rng.choice([(1,), (1,), (1, 1), (1, 2)])
    order = orders.matrix(
        ring, MonomialOrder(rng.choice(("degrevlex", "deglex", "lex")), ranking=rng.sample(ring.names, 3))
    )

    def operator(degree):
        words = (sp.prod(rng.choices(letters, k=rng.randint(0, degree)), start=algebra(1)) for _ in range(2))
        return sum(rng.randint(-99, 99) * word for word in words)

    factor = operator(1) + letters[0] if len(levels) == 1 else 1
    vectors = [tuple((operator(2) * factor)._element for _ in levels) for _ in range(len(levels) + 1)]
    module = FreeModule(ring, order, levels)
    basis, packed = reduced_basis(module, vectors), PackedReducer(Codes(module))
    assert basis == finished(modular_basis(module, vectors))
    assert basis == list(map(packed.unpack, finished(buchberger(packed, map(packed.pack, vectors)))))
    if sum(len(c.num) for vector in basis for p in vector for c in p.terms.values()) < 60:
        Module(ring, lambda m: orders.key(order, m), levels).assert_reduced_basis(basis, vectors)


@pytest.mark.parametrize("kind", ["degrevlex", "lex"])
@pytest.mark.parametrize("bad", [modular._FIRST_BITS, modular._BITS])
@pytest.mark.parametrize(
    "make",
    [
        lambda p: [x * (p * x - 1), y],  # modulo p a root goes to infinity
        lambda p: [x**2 + y, x**2 + (p + 1) * y + p * x],  # modulo p the two are equal
        lambda p: [x * y - 1, x**2 + p * y**2 + 10**30 * x],
        lambda p: [x + p * y + p, y**2 - 3**90],  # modulo p terms are missing
    ],
)
def test_unlucky_primes_do_no_harm(monkeypatch, make, bad, kind):
    prime, primes = sp.nextprime(2**bad), modular._primes
    once = iter([prime])
    monkeypatch.setattr(modular, "_primes", lambda rng, bits: chain(once if bits == bad else [], primes(rng, bits)))
    basis = finished(modular_basis(*module_of(PLANE, make(prime), MonomialOrder(kind))))
    expected = sp.groebner(make(prime), x, y, order={"degrevlex": "grevlex", "lex": "lex"}[kind])
    assert [orders.normalized(p) for (p,) in basis] == [PLANE(p).normalized()._element for p in reversed(expected)]


@given(st.lists(st.integers(-(10**40), 10**40), min_size=1, max_size=5).filter(lambda c: c[0] > 0))
def test_lifting(coefficients):
    lifting, primes = Lifting(), modular._primes(random.Random(0), 60)
    for _ in range(6):
        prime = next(primes)
        image = {-i: c * pow(coefficients[0], -1, prime) % prime for i, c in enumerate(coefficients) if c}
        found = lifting.add([image], prime)
    assert found == [{-i: c // sp.igcd(0, *coefficients) for i, c in enumerate(coefficients) if c}]


@pytest.fixture(scope="module")
def franel():
    system = eliminate_k(sp.binomial(n, k) ** 3)
    problem = module_of(system.algebra, system.generators, MonomialOrder.elimination(k))
    return problem, reduced_basis(*problem)


def test_swelling_coefficients_start_the_modular_method(monkeypatch, franel):
    problem, expected = franel
    started, candidate = [], modular.candidate
    monkeypatch.setattr(engine, "_SWOLLEN", 1)
    monkeypatch.setattr(engine, "_HANDICAP", 10**6)
    monkeypatch.setattr(modular, "candidate", lambda *arguments: started.append(1) or candidate(*arguments))
    assert reduced_basis(*problem) == expected
    assert started


def test_images_go_to_an_executor_and_a_checkpoint(tmp_path, franel):
    problem, expected = franel
    with ThreadPoolExecutor(1) as pool, options(executor=pool, checkpoint=tmp_path):
        assert finished(modular_basis(*pickle.loads(pickle.dumps(problem)))) == expected
    assert list(tmp_path.glob("*/*.image"))
    with options(checkpoint=tmp_path):
        assert finished(modular_basis(*problem)) == expected


@pytest.mark.parametrize("power", [11, 12, 127, 128, 200])
def test_degrees_that_outgrow_short_codes(power):
    ideal = PLANE.ideal([x - y**power, x**power - y])
    assert ideal.groebner_basis(MonomialOrder("lex")) == (PLANE(y ** (power**2) - y), PLANE(x - y**power))
    assert PLANE.ideal(x - y**power).reduce(x**3, MonomialOrder("lex")) == y ** (3 * power)

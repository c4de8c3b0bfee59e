"""Linear systems of the kinds that closure properties and telescoping produce, built from their definitions.

`python -m tests.benchmarks.linalg` times each method on the systems that the thresholds were set by.
"""

import itertools
import random
import time
from unittest import mock

import sympy as sp
from flint import fmpq, fmpq_mat

from orealg import LimitExceeded, options
from orealg.arithmetic import polynomials as poly
from orealg.arithmetic.field import Field
from orealg.linalg import Dependences, fraction_free, kernel, lines, modular, nullspace
from tests.benchmarks.problem import Problem


def field_of(variables):
    return Field.of(sp.symbols(f"x:{variables}"))


def random_polynomial(field, degree, rng, height=99, terms=None):
    exponents = itertools.product(range(degree + 1), repeat=len(field.generators))
    monomials = [m for m in exponents if sum(m) <= degree]
    chosen = rng.sample(monomials, min(terms, len(monomials))) if terms else monomials
    return field(field.context.from_dict({m: rng.choice((-1, 1)) * rng.randint(1, height) for m in chosen}))


def dense(variables, rank, degree, seed=0, **shape):
    field, rng = field_of(variables), random.Random(seed)
    return field, [{i: random_polynomial(field, degree, rng, **shape) for i in range(rank)} for _ in range(rank + 1)]


def closure(kind, variables, orders, degree, shift=False, seed=0, **shape):
    """The derivatives or shifts of f·g or f + g, where f and g solve random equations of the given orders."""
    field, rng = field_of(variables), random.Random(seed)
    x, steps = field.generators[0], []
    for order in orders:
        *lower, lead = (random_polynomial(field, degree, rng, **shape) for _ in range(order + 1))
        steps.append([*({i + 1: field.one} for i in range(order - 1)), {i: c / lead for i, c in enumerate(lower)}])

    def image(i, j):
        if kind == "sum":
            return [((i, k), c) for k, c in steps[i][j].items()]
        if shift:
            return [((k, m), a * b) for k, a in steps[0][i].items() for m, b in steps[1][j].items()]
        return [*(((k, j), c) for k, c in steps[0][i].items()), *(((i, k), c) for k, c in steps[1][j].items())]

    columns = [dict.fromkeys([(0, 0), (1, 0)] if kind == "sum" else [(0, 0)], field.one)]
    for _ in range(sum(orders) if kind == "sum" else orders[0] * orders[1]):
        new = {} if shift else {key: c.derivative(x) for key, c in columns[-1].items()}
        for key, c in columns[-1].items():
            for target, factor in image(*key):
                new[target] = new.get(target, field.zero) + (c.shift(x) if shift else c) * factor
        columns.append({key: c for key, c in new.items() if c})
    return field, columns


def ansatz():
    """Telescoping x^h y^h z^(N+1+h) (1-z)^(-2-3h) (1-xz)^h (1-yz)^h (x+y-1)^N: 378 certificates, then 8 shifts."""
    field, (x, y, z, n, h) = field_of(2), poly.context(5).gens()
    factors = [(1 - x * z, h), (1 - y * z, h), (x + y - 1, n)]
    den = (1 - x * z) * (1 - y * z) * (x + y - 1)
    identities = []
    for v, (u, at_zero, at_one) in enumerate([(x, h, 0), (y, h, 0), (z, n + 1 + h, -2 - 3 * h)]):
        slope = sum(e * f.derivative(v) * (den / f) for f, e in factors) * u * (1 - u)
        slope += den * (at_zero * (1 - u) - at_one * u)
        monomials = [x**i * y**j * z**k for i in range(6) for j in range(6 - i) for k in range(6)]
        identities += [(u * (1 - u) * m).derivative(v) * den + m * slope for m in monomials]
    identities += [den * (z * (x + y - 1)) ** i for i in range(8)]
    parts = (poly.coefficients_in(p, range(3)).items() for p in identities)
    return field, [{m: field(c.project_to_context(field.context, {3: 0, 4: 1})) for m, c in part} for part in parts]


def vanishes(field, columns, relation):
    """Whether the relation is not trivial and holds at a rational point."""
    point = [1009 + 38 * i * i for i in range(len(field.generators))]
    keys = list({key for j in relation for key in columns[j]})

    def at(c):
        return fmpq(c.num(*point), c.den(*point))

    matrix = fmpq_mat([[at(columns[j].get(key, field.zero)) for key in keys] for j in relation])
    return any(relation.values()) and not any((fmpq_mat([[at(c) for c in relation.values()]]) * matrix).entries())


def first_relations(name, build):
    def prepare():
        systems = build()

        def run():
            answers = []
            for field, columns in systems:
                dependences = Dependences(field)
                answers.append((field, columns, next(filter(None, map(dependences.relation, columns)))))
            return answers

        return run

    def check(answers):
        assert all(vanishes(field, columns, dict(enumerate(relation))) for field, columns, relation in answers)

    return Problem(f"linalg-{name}", prepare, check)


def prepare_ansatz():
    field, columns = ansatz()
    return lambda: nullspace(field, columns, start=378, limit=1)


def check_ansatz(relations):
    assert max(relations[0]) == 378 + 5 and vanishes(*ansatz(), relations[0])


PROBLEMS = [
    first_relations("tiny-1000", lambda: [dense(2 + s % 5, 1 + s % 3, 1, s, terms=2) for s in range(1000)]),
    first_relations(
        "small-200", lambda: [closure("product", 2 + s % 3, (2, 2), 1, s % 2, s, terms=2) for s in range(200)]
    ),
    first_relations("product-4-4", lambda: [closure("product", 1, (4, 4), 4)]),
    first_relations("product-4-4-long", lambda: [closure("product", 1, (4, 4), 4, height=2**16)]),
    first_relations("sum-12-12", lambda: [closure("sum", 1, (12, 12), 12)]),
    first_relations("shift-product-3-3-in-2", lambda: [closure("product", 2, (3, 3), 1, shift=True)]),
    first_relations("product-2-3-in-3", lambda: [closure("product", 3, (2, 3), 2)]),
    first_relations("dense-16-in-2", lambda: [dense(2, 16, 3)]),
    first_relations("dense-12-in-3", lambda: [dense(3, 12, 2)]),
    first_relations("dense-5-in-5", lambda: [dense(5, 5, 2)]),
    Problem("linalg-ansatz-498x386", prepare_ansatz, check_ansatz),
]


def by_images(rows, series):
    degrees = [int(max(d)) for d in zip(*(c.degrees() for row in rows for c in row.values()), strict=True)]
    with mock.patch.object(lines, "SERIES_DEGREE", series):
        return modular.by_images(rows, degrees)


def compare_methods():
    methods = {
        "minors": lambda rows, one, _: fraction_free.by_minors(rows, one),
        "elimination": lambda rows, one, _: fraction_free.by_elimination(rows, one),
        "series": lambda rows, *_: by_images(rows, 1000),
        "values": lambda rows, *_: by_images(rows, 0),
        "chosen": kernel._kernel,
    }
    systems = [(dense, *shape) for shape in [(1, 6, 3), (1, 10, 3), (2, 7, 2), (2, 12, 2), (3, 8, 2), (5, 9, 1)]]
    systems += [(closure, "product", *shape) for shape in [(3, (2, 2), 2, True), (3, (2, 3), 1), (2, (3, 3), 1)]]
    systems += [(closure, "sum", *shape) for shape in [(2, (4, 4), 2), (2, (8, 8), 2), (1, (8, 8), 8)]]
    print(f"{'CPU milliseconds':44}", *(f"{name:>12}" for name in methods))
    for build, *shape in systems:
        system, figures = build(*shape), []
        for method in methods.values():
            start = time.process_time()
            try:
                with options(seconds=2), mock.patch.object(kernel, "_kernel", method):
                    nullspace(*system)
                figures.append(f"{1000 * (time.process_time() - start):12.1f}")
            except LimitExceeded:
                figures.append(f"{'> 2000':>12}")
        print(f"{build.__name__ + str(tuple(shape)):44}", *figures, flush=True)


if __name__ == "__main__":
    compare_methods()

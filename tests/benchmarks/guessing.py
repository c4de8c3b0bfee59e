"""Guessing recurrences, with no hint of order or degree. The terms are FLINT integers."""

from functools import partial

from flint import fmpz, fmpz_poly

from orealg import Shift, guess
from tests.benchmarks.operators import PRIME, n, operator, random_coefficients, reduced
from tests.benchmarks.problem import Problem


def binomial_sum(power, m):
    row = [fmpz(1)]
    for k in range(m):
        row.append(row[-1] * (m - k) // (k + 1))
    return sum(c**power for c in row)


def binomial_sums(power, count, order, degree):
    def check(answer):
        coefficients = reduced(answer)
        assert (answer.order(), max(c.degree() for c in coefficients)) == (order, degree)
        later = 2 * count
        assert not sum(c(later) * (binomial_sum(power, later + i) % PRIME) for i, c in enumerate(coefficients))

    def prepare():
        return partial(guess, [binomial_sum(power, m) for m in range(count)], Shift(n))

    return Problem(f"guessing-binomial-{power}-{count}", prepare, check)


def random_recurrence(order, degree, count):
    lower = random_coefficients(order, degree, 1)[:-1]

    def check(answer):
        assert answer == operator(Shift(n), [*lower, [1]])

    def prepare():
        polynomials, u = list(map(fmpz_poly, lower)), [fmpz(1)] * order
        for k in range(count - order):
            u.append(-sum(c(k) * a for c, a in zip(polynomials, u[k:], strict=True)))
        return partial(guess, u, Shift(n))

    return Problem(f"guessing-random-{order}-{degree}", prepare, check)


PROBLEMS = [
    binomial_sums(6, 500, 3, 9),
    binomial_sums(10, 500, 5, 41),
    binomial_sums(10, 2000, 5, 41),
    random_recurrence(10, 20, 500),
    random_recurrence(20, 40, 2000),
]

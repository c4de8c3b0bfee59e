"""Random sequences, each as a SymPy expression and as a function that sums term by term in Python's fractions."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from math import comb, factorial, prod

import sympy as sp
from hypothesis import strategies as st

from creative import CyclotomicSum, HarmonicSum

n = sp.Symbol("n", integer=True, nonnegative=True)
F = Fraction


@dataclass(frozen=True)
class Case:
    expr: sp.Expr
    at: object

    def __repr__(self):
        return str(self.expr)

    def __add__(self, other):
        return Case(self.expr + other.expr, lambda i: self.at(i) + other.at(i))

    def __mul__(self, other):
        return Case(self.expr * other.expr, lambda i: self.at(i) * other.at(i))

    def moved(self, multiple, offset):
        return Case(self.expr.subs(n, multiple * n + offset), lambda i: self.at(multiple * i + offset))

    def summed(self, low):
        k, term = sp.Dummy("k", integer=True), cache(self.at)
        return Case(sp.Sum(self.expr.subs(n, k), (k, low, n)), lambda i: reversible(term, low, i))


def reversible(term, low, high):
    return sum(map(term, range(low, high + 1)), F(0)) - sum(map(term, range(high + 1, low)), F(0))


@cache
def nested(letters, top):
    if not letters:
        return F(1)
    (a, b, c, w), rest = letters[0], letters[1:]
    return sum((F(w) ** i / (a * i + b) ** c * nested(rest, i) for i in range(1, top + 1)), F(0))


def named(letters):
    weights, letters = [w for *_, w in letters], tuple(letters)
    if all(letter[:2] == (1, 0) for letter in letters):
        return Case(HarmonicSum([c for _, _, c, _ in letters], n, weights), lambda i: nested(letters, i))
    return Case(CyclotomicSum([letter[:3] for letter in letters], n, weights), lambda i: nested(letters, i))


def fraction(numerator, factors):
    def value(x):
        return sum(c * x**i for i, c in enumerate(numerator)) / prod(
            sum(c * x**i for i, c in enumerate(f)) for f in factors
        )

    return Case(sp.S(value(n) if factors else sum(c * n**i for i, c in enumerate(numerator))), lambda i: value(F(i)))


PRODUCTS = [
    Case(sp.S.One, lambda i: F(1)),
    Case((-1) ** n, lambda i: F(-1) ** i),
    Case(2**n, lambda i: F(2) ** i),
    Case(sp.binomial(2 * n, n) / 4**n, lambda i: F(comb(2 * i, i), 4**i)),
    Case(1 / sp.binomial(2 * n, n), lambda i: F(1, comb(2 * i, i))),
    Case(sp.binomial(2 * n + 1, n) ** 2 / 16**n, lambda i: F(comb(2 * i + 1, i) ** 2, 16**i)),
    Case(sp.factorial(n + 1), lambda i: F(factorial(i + 1))),
    Case(
        sp.rf(sp.Rational(5, 3), n) / sp.factorial(2 * n),
        lambda i: prod(F(5, 3) + j for j in range(i)) / F(factorial(2 * i)),
    ),
]
#: Coefficients from the constant on. None has a root at a positive integer.
DENOMINATORS = [(0, 1), (0, 1), (1, 1), (3, 1), (1, 2), (-3, 2), (2, 3), (1, 0, 1), (5, -4, 1)]

weights = st.sampled_from([1, 1, -1, 2, F(1, 2)])
harmonic_letters = st.tuples(st.just(1), st.just(0), st.integers(1, 3), weights)
cyclotomic_letters = st.tuples(st.sampled_from([2, 3]), st.sampled_from([-1, 1, 2]), st.integers(1, 2), weights)
harmonic_sums = st.lists(harmonic_letters, min_size=1, max_size=3).map(named)
named_sums = st.lists(harmonic_letters | cyclotomic_letters, max_size=2).map(named)
fractions = st.builds(
    fraction,
    st.lists(st.integers(-3, 3).filter(bool), min_size=1, max_size=3),
    st.lists(st.sampled_from(DENOMINATORS), max_size=3),
)
terms = st.builds(Case.__mul__, fractions, st.sampled_from(PRODUCTS))
summands = st.builds(Case.__mul__, terms, named_sums)
sequences = summands | st.builds(lambda t, s, low: t * s.summed(low), terms, terms, st.integers(1, 2))


def number(value):
    value = value.rational() if hasattr(value, "rational") else value
    return F(int(value.p), int(value.q))

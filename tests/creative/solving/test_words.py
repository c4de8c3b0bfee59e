"""Recurrences are guessed from the terms of a sum, so the sum is known to solve them."""

import pytest
import sympy as sp

import creative as cr
from creative import HarmonicSum as S
from creative.nested.sums import SumRing
from creative.solving.recurrences import words
from orealg import OreAlgebra, Shift, guess
from orealg.arithmetic.conversion import FieldBuilder
from tests.creative.solving.test_recurrences import assert_basis, equation_of, f, n, number


def basis(operator):
    return words.basis(operator._element, SumRing(n, FieldBuilder(operator._element.ring.field)))


@pytest.mark.parametrize(
    "expr",
    [
        S([2, -1, 1], n) / (n + 1) + (-1) ** n * S([1, -1, 2], n),
        S([1, 2], n, [2, sp.S.Half]) + 2**n * S([1], n + 3) / (n + 2) ** 2 + S([-3], n),
        cr.CyclotomicSum([(2, 1, 1), (1, 0, 1)], n) * n + (-1) ** n * S([1, 1], n) / (2 * n + 3),
    ],
)
def test_the_ansatz_finds_all_solutions(expr):
    terms = [number(expr, i) for i in range(260)]
    operator = guess(terms, Shift(n))
    assert len(basis(operator)) == operator.order() >= 6
    assert_basis(operator, equation_of(operator).solutions().basis)
    found = equation_of(operator).solve({f(i): value for i, value in enumerate(terms[:20])})
    assert [number(found, i) for i in (0, 1, 40)] == [terms[i] for i in (0, 1, 40)]


def test_other_products_are_left_to_the_chain_of_factors():
    (shift,) = OreAlgebra([Shift(n)]).gens
    operator = ((2 * n + 2) * shift - (2 * n + 1)) * ((n + 2) * shift - (n + 1)) * (shift**2 - 1) ** 2
    assert basis(operator) is None
    found = equation_of(operator).solutions().basis
    assert len(found) == 6
    assert_basis(operator, found)

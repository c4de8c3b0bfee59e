"""The solution of M(x)·y = (0, ..., 0, 1) over F_p(x), as numerators over their least common denominator.

The solution is found modulo a polynomial of twice its degree: as a power series if M has low degree, which takes one
matrix inversion in all, and else from its values at roots of unity. A random combination of its entries has the common
denominator, and Euclid's algorithm finds that.

M is the list of its coefficient matrices. Moving an entry between Python and FLINT costs as much as some hundred
products of entries, so whole matrices are the scalars here, also in the Fourier transform. For the same reason n
polynomials are packed in one: the coefficient of t^k in the i-th stands at t^(k·n + i).
"""

import math
import random
from collections.abc import Sequence
from operator import add, mul, sub
from typing import Any

from flint import nmod, nmod_mat, nmod_poly

from orealg.runtime import tick

#: This divides p - 1, so that there are roots of unity of the orders 2^k, 3·2^k and 5·2^k.
ROOTS_OF_UNITY = 15 << 22

#: A term of the series costs a product for each coefficient of M. Up to this degree, that is cheaper than a point.
SERIES_DEGREE = 20


class Lines:
    """Solves systems that have one size and one degree, and whose solutions have one degree too.

    Results are polynomials in t = x - `origin`. An unlucky point raises ZeroDivisionError.
    """

    def __init__(self, first: Sequence[nmod_mat], guess: int, rng: random.Random) -> None:
        self.size, self.prime = n, p = first[0].nrows(), first[0].modulus()
        self._target = nmod_mat(n, 1, [0] * (n - 1) + [1], p)
        self._mixture = nmod_mat(1, n, [rng.randrange(p) for _ in range(n)], p)
        self._point, self._trial = nmod(rng.randrange(p), p), nmod(rng.randrange(p), p)
        series = len(first) - 1 <= max(SERIES_DEGREE, n // 4)
        self._method = self._by_series if series else self._by_values
        self.origin = self._point if series else nmod(0, p)
        self._guess = guess
        self.degree: int | None = None

    def solve(self, matrix: Sequence[nmod_mat]) -> tuple[nmod_poly, nmod_poly]:
        """The packed numerators and the denominator. The first call finds their degree."""
        if self.degree is not None:
            numerators, den = self._method(matrix, self.degree + 1)
            if numerators.degree() // self.size != self.degree:
                raise ZeroDivisionError("the solution has a common factor on this line")
            return numerators, den
        t, length = self._trial - self.origin, self._guess + 1
        expected = (self._mixture * horner(matrix, self._trial).solve(self._target))[0, 0]
        while True:
            numerators, den = self._method(matrix, length)
            values = numerators % (nmod_poly([1], self.prime).left_shift(self.size) - t)
            if sum(values[i] * self._mixture[0, i] for i in range(self.size)) == expected * den(t):
                self.degree = numerators.degree() // self.size
                return numerators, den
            length *= 2

    def unshifted(self, packed: nmod_poly) -> nmod_poly:
        """Packed polynomials in t as packed polynomials in x."""
        if not self.origin:
            return packed
        n, result = self.size, packed * 0
        for k in range(packed.degree() // n, -1, -1):
            result = result.left_shift(n) - result * self.origin + packed.right_shift(k * n).truncate(n)
        return result

    def _by_series(self, matrix: Sequence[nmod_mat], length: int) -> tuple[nmod_poly, nmod_poly]:
        n, p, taylor = self.size, self.prime, list(matrix)
        for low in range(len(taylor) - 1):
            for k in range(len(taylor) - 2, low - 1, -1):
                taylor[k] = taylor[k] + taylor[k + 1] * self.origin
        inverse, higher, zero = -taylor[0].inv(), taylor[1:], self._target * 0
        terms = [inverse * -self._target]
        for _ in range(2 * length - 1):
            tick()
            terms.append(inverse * sum(map(mul, higher, reversed(terms)), zero))
        den = _denominator([(self._mixture * y)[0, 0] for y in terms], 0, p)
        spread: list[Any] = [0] * (n * den.degree() + 1)
        spread[::n] = den.coeffs()
        return _packed(terms[:length], p).mul_low(nmod_poly(spread, p), n * length), den

    def _by_values(self, matrix: Sequence[nmod_mat], length: int) -> tuple[nmod_poly, nmod_poly]:
        p, c = self.prime, self._point
        length = min(odd << ((length - 1) // odd).bit_length() for odd in (1, 3, 5))
        roots = _powers(_root_of_unity(2 * length, p), 2 * length)
        backwards = [roots[0], *roots[:0:-1]]
        # Coset by coset, so that few matrices are held at a time.
        cosets = len(roots) // math.gcd(len(roots), 1 << (len(matrix) - 1).bit_length())
        values = [self._target] * len(roots)
        for k in range(cosets):
            tick()
            twisted = list(map(mul, matrix, _powers(c * roots[k], len(matrix))))
            values[k::cosets] = [m.solve(self._target) for m in _fourier(twisted, roots[::cosets])]
        # In the variable x/c the points are the roots of unity, and half of them suffice for the numerators.
        den = _denominator(_fourier([(self._mixture * y)[0, 0] for y in values], backwards), 1, p)
        numerators = _fourier(
            [y * (den(w) / length) for y, w in zip(values[::2], roots[::2], strict=True)], backwards[::2]
        )
        back = _powers(1 / c, length + 1)
        return _packed(list(map(mul, numerators, back)), p), nmod_poly(list(map(mul, den.coeffs(), back)), p)


def horner(coefficients: Sequence[Any], x: nmod) -> Any:
    result = coefficients[-1]
    for c in coefficients[-2::-1]:
        result = result * x + c
    return result


def _denominator(coefficients: list[nmod], constant: int, p: int) -> nmod_poly:
    """The denominator of the fraction of degree below N/2 that has these N coefficients modulo t^N - constant."""
    count = len(coefficients)
    u, v = nmod_poly([], p), nmod_poly([1], p)
    a, b = v.left_shift(count) - constant, nmod_poly(coefficients, p)
    while 2 * b.degree() >= count:
        quotient, remainder = divmod(a, b)
        a, b, u, v = b, remainder, v, u - quotient * v
    return v


def _fourier(coefficients: list[Any], roots: list[nmod]) -> list[Any]:
    """The values of a polynomial at all powers of a root of unity (Cooley and Tukey 1965)."""
    if len(coefficients) == 1:
        return coefficients * len(roots)
    if len(roots) % 2:
        return [horner(coefficients, w) for w in roots]
    even, odd = _fourier(coefficients[::2], roots[::2]), _fourier(coefficients[1::2], roots[::2])
    odd[1:] = map(mul, odd[1:], roots[1:])
    return [*map(add, even, odd), *map(sub, even, odd)]


def _root_of_unity(order: int, p: int) -> nmod:
    candidates = (nmod(g, p) ** ((p - 1) // order) for g in range(2, p))
    return next(w for w in candidates if all(order % q or w ** (order // q) - 1 for q in (2, 3, 5)))


def _powers(x: nmod, count: int) -> list[nmod]:
    powers = [x**0]
    for _ in range(count - 1):
        powers.append(powers[-1] * x)
    return powers


def _packed(vectors: list[nmod_mat], p: int) -> nmod_poly:
    return nmod_poly([c for vector in vectors for c in vector.entries()], p)

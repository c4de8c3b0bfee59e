"""From monic polynomials modulo primes to polynomials over Q, by Chinese remaindering and rational reconstruction
(Wang, Guy and Davenport 1982). What comes out is a candidate, which the caller must check.
"""

from collections.abc import Sequence
from math import gcd, isqrt
from typing import Any

from orealg.runtime import tick

#: From monomials, coded as integers, to coefficients. The greatest monomial leads.
Sparse = dict[int, Any]

#: A fraction counts as found if chance would give one as small once in 2^_MARGIN times.
_MARGIN = 20
#: Among many primes, a few too many cost less than an attempt after each.
_GROWTH = 1.15


class Lifting:
    """Images of one list of polynomials. A term that an image lacks is zero there."""

    def __init__(self) -> None:
        self._modulus, self._tried = 1, 0
        self._residues: dict[int, Sparse] = {}
        self._found: dict[int, Sparse] = {}

    def add(self, image: Sequence[Sparse], prime: int) -> list[Sparse] | None:
        """Take in an image. If all polynomials seem to be known by now, return multiples of them over the integers."""
        modulus, inverse = self._modulus, pow(self._modulus, -1, prime)
        for i, p in enumerate(image):
            tick()
            if i in self._found and _agrees(self._found[i], p, prime):
                continue
            old = _monic(self._found.pop(i), modulus) if i in self._found else self._residues.get(i, {})
            pairs = ((code, old.get(code, 0)) for code in sorted(p.keys() | old.keys(), reverse=True))
            self._residues[i] = {code: c + (p.get(code, 0) - c) * inverse % prime * modulus for code, c in pairs}
        self._modulus *= prime
        if (bits := self._modulus.bit_length()) < self._tried * _GROWTH:
            return None
        self._tried = bits
        for i in range(len(image)):
            if i not in self._found:
                if (p_over_q := _reconstructed(self._residues[i], self._modulus)) is None:
                    return None
                self._found[i] = p_over_q
        return [self._found[i] for i in range(len(image))]


def _monic(p: Sparse, modulus: int) -> Sparse:
    inverse = pow(next(iter(p.values())), -1, modulus)
    return {code: c * inverse % modulus for code, c in p.items()}


def _agrees(p: Sparse, image: Sparse, prime: int) -> bool:
    lead = next(iter(p.values()))
    return image.keys() <= p.keys() and not any((c - lead * image.get(code, 0)) % prime for code, c in p.items())


def _reconstructed(p: Sparse, modulus: int) -> Sparse | None:
    # Most coefficients share their denominator, so few of them need Euclid's algorithm.
    bound, half, denominator = isqrt(modulus >> _MARGIN), modulus // 2, 1
    for c in p.values():
        a, b, u, v = modulus, c * denominator % modulus, 0, 1
        while b > bound:
            q, r = divmod(a, b)
            a, b, u, v = b, r, v, u - q * v
        if (denominator := denominator * abs(v)) > bound or gcd(v, modulus) > 1:
            return None
    return {code: value for code, c in p.items() if (value := (c * denominator + half) % modulus - half)}

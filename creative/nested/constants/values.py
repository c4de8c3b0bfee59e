"""Sums at infinity and integrals at 1, in `zeta`, `log`, `polylog` and as few other sums as the relations leave.

Both are words in which 0 is dt/t and b is dt/(b - t). A word in 0, 1 and -1, or one that t → 1 - t makes so, is looked
up in the solved relations. Any other is a polynomial in Lyndon words, which are polylogarithms or stay as they are.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import cache
from itertools import product

import sympy as sp

from creative.errors import Divergent
from creative.nested.constants import relations
from creative.nested.constants.symbol import SumAtInfinity, poles
from creative.nested.words import Polynomial, Word, lyndon_polynomials, shuffle
from orealg.errors import InvalidInput, Unsupported
from orealg.runtime import tick

Poles = tuple[sp.Expr, ...]

_lyndon = lyndon_polynomials(shuffle)


def sum_at_infinity(indices: Sequence[int], weights: Sequence[sp.Expr] | None = None) -> sp.Expr:
    """The limit of `HarmonicSum(indices, n, weights)`. With symbolic weights, it is the value where the sum converges.

    >>> sum_at_infinity([2, 1]), sum_at_infinity([-1, 1])
    (2*zeta(3), -pi**2/12 + log(2)**2/2)
    """
    weights = [1] * len(indices) if weights is None else weights
    if 0 in indices or len(weights) != len(indices):
        raise InvalidInput(f"the indices {list(indices)} must not be zero, and each needs one weight")
    signed = [sp.sign(a) * weight for a, weight in zip(indices, weights, strict=True)]
    if 0 in signed:
        return sp.S.Zero
    word = poles([abs(int(a)) for a in indices], signed)
    if word[:1] == (1,) or not all(b == 0 or b.free_symbols or is_outside(b) for b in word):
        name = f"the sum with the indices {list(indices)} and the weights {list(weights)}"
        if all(weight.is_positive for weight in signed):
            raise Divergent(f"{name} diverges")
        raise Unsupported(f"{name} is not known to converge")
    return sp.Add(*map(integral_at_one, _contractions(word)))


def is_outside(b: sp.Expr) -> bool:
    """Whether |b| ≥ 1 is known."""
    return bool((sp.expand(b * sp.conjugate(b)) - 1).is_nonnegative)


@cache
def integral_at_one(word: Poles) -> sp.Expr:
    """The integral from 0 to 1, for letters that are 0 or lie outside the open unit disc.

    A divergent one is a polynomial in log(t) and log(1 - t) at the ends, of which this is the constant term.

    >>> integral_at_one((0, 1)), integral_at_one((1, 0))
    (pi**2/6, -pi**2/6)
    """
    tick()
    word = tuple(map(sp.S, word))
    if len(word) < 2 and set(word) <= {0, 1}:
        return sp.S.Zero if word else sp.S.One
    if word[0] != 1 and word[-1] != 0:
        for letters, sign in ((word, 1), (tuple(1 - b for b in reversed(word)), (-1) ** word.count(2))):
            for alphabet, largest in relations.LARGEST_WEIGHT.items():
                if set(letters) <= set(alphabet) and len(word) <= largest:
                    value = relations.table(alphabet, len(word))[tuple(map(int, letters))]
                    return sign * _evaluated(value, lambda w: _generator(tuple(map(sp.S, w))))
    # With 0 first and 1 last, the only Lyndon words that diverge are these two letters.
    order = sorted(set(word), key=lambda b: (b != 0, b == 1, sp.default_sort_key(b)))
    ranks = tuple(map(order.index, word))
    if (ranks,) in (value := _lyndon(ranks)):
        return _generator(word)
    return _evaluated(value, lambda w: integral_at_one(tuple(order[i] for i in w)))


@cache
def _generator(word: Poles) -> sp.Expr:
    """A word that does not reduce, by its name."""
    weight = len(word)
    if set(word[:-1]) <= {0}:
        return _polylog(weight, 1 / word[-1])
    if set(word[1:]) == {1} and word[0] != 0:
        return -_polylog(weight, 1 / (1 - word[0]))
    places = [i for i, b in enumerate(word) if b != 0]
    steps = list(zip([-1, *places], places, strict=False))
    weights = [sp.expand(sp.radsimp((word[i] if i >= 0 else 1) / word[j])) for i, j in steps]
    shallower = (integral_at_one(w) for w in _contractions(word) if w != word)
    return SumAtInfinity([j - i for i, j in steps], weights) - sp.Add(*shallower)


def _polylog(weight: int, z: sp.Expr) -> sp.Expr:
    z = sp.expand(sp.radsimp(z))
    if weight == 1:
        return -sp.expand_log(sp.log(1 - z), factor=True)
    if z in (sp.I, -sp.I) and weight < 4:
        return _polylog(weight, sp.S.NegativeOne) / 2**weight + z * (sp.Catalan if weight == 2 else sp.pi**3 / 32)
    return sp.polylog(weight, z, evaluate=z in (1, -1)).rewrite(sp.dirichlet_eta, sp.zeta)


def _contractions(word: Poles) -> Iterator[Poles]:
    """The strictly nested sums that make up the sum in which neighbouring indices may be equal."""
    return product(*(dict.fromkeys([b, sp.S.Zero]) if i < len(word) else (b,) for i, b in enumerate(word, 1)))


def _evaluated(polynomial: Polynomial, value: Callable[[Word], sp.Expr]) -> sp.Expr:
    """The polynomial at these values of its variables, multiplied out."""
    return sp.Add(
        *(
            sp.Mul(sp.Rational(int(c.p), int(c.q)), *factors)
            for m, c in polynomial.items()
            for factors in product(*(sp.Add.make_args(value(w)) for w in m))
        )
    )

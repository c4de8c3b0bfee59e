"""Multiple zeta values, plain and alternating, as polynomials in a few of them.

A word in 0, 1 and -1 is an integral from 0 to 1, where 0 is dt/t and b is dt/(b - t). It is also a strictly nested sum.
So a product has two expansions, by shuffles and by quasi-shuffles, and for the divergent ζ(1) their difference is still
finite (Hoffman 1992; Ihara, Kaneko and Zagier 2006). Summing over all signs keeps the even indices alone, which gives
the duplication formula. These relations are solved weight by weight. That none is missing is a conjecture, on which
nothing here depends.
"""

from collections import Counter
from collections.abc import Iterator, Mapping
from functools import cache
from itertools import product

from flint import fmpq, fmpz, fmpz_mat, nmod_mat

from creative.nested.words import Polynomial, Word, quasi_shuffle, shuffle
from orealg.runtime import tick

PLAIN, ALTERNATING = (0, 1), (0, 1, -1)

#: By alphabet. These weights take a few seconds, and each further one at least five times as long.
LARGEST_WEIGHT = {PLAIN: 12, ALTERNATING: 7}

_PRIME = 2**61 - 1
_stuffle = quasi_shuffle(lambda a, b: (abs(a) + abs(b)) * (1 if a * b > 0 else -1), 1)


@cache
def table(alphabet: Word, weight: int) -> dict[Word, Polynomial]:
    """Every convergent word of this weight, as a polynomial in the words that remain."""
    words = sorted((w for w in product(alphabet, repeat=weight) if w[0] != 1 and w[-1]), key=_preference, reverse=True)
    relations = list(_relations(alphabet, weight))
    columns = [*((w,) for w in words), *sorted({m for _, value in relations for m in value})]
    place, rows = {m: j for j, m in enumerate(columns)}, []
    for combination, value in relations:
        scale = fmpq(1)
        for c in value.values():
            scale *= (c * scale).q
        row = {place[m]: -(c * scale).p for m, c in value.items()}
        rows.append(row | {place[w,]: c * scale.p for w, c in combination.items() if c})
    result: dict[Word, Polynomial] = {w: {(w,): fmpq(1)} for w in words}
    for first, entries in _solved(rows, len(columns), len(words)):
        result[words[first]] = {columns[j]: -c for j, c in entries.items()}
    return result


def _preference(word: Word) -> tuple[object, ...]:
    """What should remain comes first: ζ(k), then -Li_k(1/2), then the sums of least depth with odd indices."""
    indices = _indices(word)
    named = word == (-1, *[1] * (len(word) - 1)) or indices == (len(word),)
    return not named, len(indices), -1 in word, sum(a % 2 == 0 for a in indices), [-abs(a) for a in indices], indices


def _relations(alphabet: Word, weight: int) -> Iterator[tuple[Mapping[Word, int], Polynomial]]:
    """Linear combinations of words, each with its value in lower weights."""
    for low in range(1, weight // 2 + 1):
        for (u, a), (v, b) in product(table(alphabet, low).items(), table(alphabet, weight - low).items()):
            tick()
            if 2 * low < weight or u <= v:
                value = _multiply(a, b)
                yield shuffle(u, v), value
                yield _sum_product(u, v), value
    for v in table(alphabet, weight - 1) if weight > 1 else ():
        difference = Counter(shuffle((1,), v))
        difference.subtract(_sum_product((1,), v))
        yield difference, {}
    for w in table(PLAIN, weight) if alphabet == ALTERNATING else ():
        signed = dict.fromkeys(product(*((1, -1) if b else (0,) for b in w)), 2 ** w.count(0))
        yield signed | {w: signed[w] - 1}, {}


def _solved(rows: list[dict[int, fmpz]], width: int, unknowns: int) -> Iterator[tuple[int, dict[int, fmpq]]]:
    """The reduced echelon form, as pivots with their other entries. Most rows are redundant, as an image shows."""
    rows.sort(key=len)
    image = nmod_mat(width, len(rows), _PRIME)
    for i, row in enumerate(rows):
        for j, c in row.items():
            image[j, i] = c
    chosen = _pivots(*image.rref())
    matrix = fmpz_mat(len(chosen), width)
    for i, own in enumerate(chosen):
        for j, c in rows[own].items():
            matrix[i, j] = c
    echelon, denominator, rank = matrix.rref()
    pivots = _pivots(echelon, rank)
    free = sorted(set(range(width)).difference(pivots))
    for i, first in enumerate(pivots):
        if first < unknowns:
            yield first, {j: fmpq(echelon[i, j], denominator) for j in free if echelon[i, j]}


def _pivots(echelon: nmod_mat | fmpz_mat, rank: int) -> list[int]:
    columns = iter(range(echelon.ncols()))
    return [next(j for j in columns if echelon[i, j] != 0) for i in range(rank)]


def _multiply(a: Polynomial, b: Polynomial) -> Polynomial:
    result: Polynomial = {}
    for (first, c), (second, d) in product(a.items(), b.items()):
        m = tuple(sorted(first + second))
        result[m] = result.get(m, 0) + c * d
    return result


def _sum_product(u: Word, v: Word) -> dict[Word, int]:
    return {_word(indices): c for indices, c in _stuffle(_indices(u), _indices(v)).items()}


def _indices(word: Word) -> Word:
    """The sum of a word. A negative index alternates."""
    places = [i for i, b in enumerate(word) if b]
    return tuple((j - i) * word[j] * (word[i] if i >= 0 else 1) for i, j in zip([-1, *places], places, strict=False))


@cache
def _word(indices: Word) -> Word:
    word, sign = Word(), 1
    for a in indices:
        sign = sign if a > 0 else -sign
        word += (*[0] * (abs(a) - 1), sign)
    return word

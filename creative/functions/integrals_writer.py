"""From iterated integrals to SymPy: as functions, and as constants at a point."""

from collections.abc import Callable, Iterable
from functools import cache
from itertools import accumulate, product, takewhile
from operator import mul

import sympy as sp
from flint import fmpq

from creative.functions.integrals_names import is_at_base, name
from creative.nested.constants.values import integral_at_one, is_outside
from creative.nested.integrals import Function, Integrals
from creative.nested.integrals.factors import ONE, is_algebraic
from creative.nested.words import Polynomial, Word, lyndon_polynomials, shuffle
from orealg.arithmetic.conversion import exact
from orealg.arithmetic.field import RationalFunction
from orealg.dfinite.module import combination
from orealg.errors import Unsupported
from orealg.runtime import tick

#: A function with more terms is not searched for products.
_LARGEST_FACTORED = 200


class Writer:
    """`integral` is the SymPy class of the words that have no name."""

    def __init__(self, ring: Integrals, integral: Callable[..., sp.Expr]) -> None:
        self.ring, self.integral = ring, integral
        self._lyndon = lyndon_polynomials(shuffle, lambda a: (not self._is_at_base(a), a))
        self._is_at_base = cache(lambda a: is_at_base(ring, a))
        self._name = cache(lambda word: name(ring, word))
        self.letter = cache(lambda a: self.coefficient(*ring.letters[a]))
        self._word, self._linear = cache(self._of_word), cache(self._as_linear)
        self.residue = cache(self._of_residue)
        self._log = cache(lambda point: sp.expand_log(sp.log((point - ring.base).as_expr()), factor=True))

    def __call__(self, f: Function) -> sp.Expr:
        """The linear form, or the polynomial in Lyndon words if that leaves fewer terms without a name."""
        ways = [self._elementary, self._lyndon] if len(f.terms) <= _LARGEST_FACTORED else [self._elementary]
        forms = (self._collected(f, way) for way in ways)
        best = min(forms, key=lambda form: sum(None in map(self._name, m) for _, m in form))
        terms = combination(
            (r, {(h, part): r.field(c.p) / c.q})
            for (h, m), r in best.items()
            for c, part in (term.as_coeff_Mul() for term in _multiplied(map(self._word, m)))
        )
        return sp.Add(*(self.coefficient(r, h) * part for (h, part), r in terms.items()))

    def _collected(
        self, f: Function, polynomial: Callable[[Word], Polynomial]
    ) -> dict[tuple[int, tuple[Word, ...]], RationalFunction]:
        return combination(
            (r, {(h, m): r.field(c) for m, c in polynomial(word).items()}) for (h, word), r in f.terms.items()
        )

    def _elementary(self, word: Word) -> Polynomial:
        """The word in terms of names, if it is a power, or has only one letter that is not at the base."""
        tick()
        if len(set(word)) < 2 or sum(not self._is_at_base(a) for a in word) < 2:
            polynomial = self._lyndon(word)
            if all(self._name(w) is not None for m in polynomial for w in m):
                return polynomial
        return {(word,): fmpq(1)}

    def _of_word(self, word: Word) -> sp.Expr:
        if (known := self._name(word)) is not None:
            return sp.expand_mul(known, deep=False)
        ring = self.ring
        return self.integral(list(map(self.letter, word)), ring.x, ring.x, ring.base.as_expr())

    def coefficient(self, r: RationalFunction, h: int) -> sp.Expr:
        """r·H, with each power of H joined to the same one in r."""
        ring, powers = self.ring, []
        for j, e in ring.factors[h].powers:
            p = ring.bases[j]
            for sign, part in ((1, r.numerator), (-1, r.denominator)):
                while not (part := part / p).denominator.has(ring.x):
                    r, e = r / p**sign, e + sign
            powers.append(sp.expand_mul(p.as_expr()) ** e.as_expr())
        # A reader expects 1 - x.
        below = r.denominator
        flipped = [p for p, _ in ring.split(below) if (c := ring.at_base(p).rational()) is not None and c < 0]
        for p in flipped:
            while not (below / p).denominator.has(ring.x):
                below, r = below / p, -r * p
                powers.append(1 / (-p).as_expr())
        return sp.Mul(r.factored(), sp.exp(ring.factors[h].exponent.as_expr()), *powers)

    def _of_residue(self, letter: int, point: RationalFunction) -> sp.Expr:
        """A letter is integrable at a point, or has a simple pole."""
        ring, x = self.ring, self.ring.x
        r, h = ring.letters[letter]
        factor = ring.factors[h]
        if not factor.exponent.denominator.substitute({x: point}):
            raise Unsupported(f"the letter {self.letter(letter)} has an essential singularity at {point}")
        if r.denominator.substitute({x: point}) or any(
            not ring.bases[j].substitute({x: point}) for j, _ in factor.powers
        ):
            return sp.S.Zero
        residue = (r.numerator / r.denominator.derivative(x)).substitute({x: point})
        return residue.as_expr() * self.coefficient(r.field.one, h).subs(x, point.as_expr())

    def logarithms(self, word: Word, point: RationalFunction) -> list[sp.Expr]:
        """The c with word = Σ c[k]·L^k·at(word[k:]) + o(1) near the point, for the logarithm L of `at`."""
        residues = takewhile(bool, [self.residue(a, point) for a in word])
        return [c / sp.factorial(k) for k, c in enumerate(accumulate(residues, mul, initial=sp.S.One))]

    def at(self, word: Word, point: RationalFunction) -> sp.Expr:
        """The value of a word; if it diverges, the constant term of a polynomial in log((point - x)/(point - base))."""
        letters = [self._linear(a, point) for a in word]
        if all(letters):
            scale, poles = sp.Mul(*(own[0] for own in letters)), tuple(own[1] for own in letters)
            zeros, log = len(list(takewhile(sp.S.Zero.__eq__, poles[::-1]))), self._log(point)
            if log == 0:
                return sp.Add(*_multiplied([scale, integral_at_one(poles)])) if scale != 1 else integral_at_one(poles)
            parts = (
                [scale, integral_at_one(poles[: len(word) - k]), log**k / sp.factorial(k)] for k in range(zeros + 1)
            )
            return sp.Add(*(term for part in parts for term in _multiplied(part)))
        return self._regularized(word, point) if len(self.logarithms(word, point)) > 1 else self._finite(word, point)

    def _as_linear(self, letter: int, point: RationalFunction) -> tuple[sp.Expr, ...]:
        """(c, b) for c·dt/(b - t), or c·dt/t, with the path scaled to [0, 1]; nothing unless b is 0 or |b| ≥ 1."""
        ring, (r, h) = self.ring, self.ring.letters[letter]
        if h != ONE or r.denominator.degree(ring.x) != 1:
            return ()
        slope = r.inverse().derivative(ring.x)
        b = (-ring.at_base(r.inverse()) / slope / (point - ring.base)).factored()
        return ((-1 if b != 0 else 1) / slope.as_expr(), b) if b == 0 or is_outside(b) else ()

    def _regularized(self, word: Word, point: RationalFunction) -> sp.Expr:
        """A first letter is a multiple of 1/(x - point) plus one that is integrable there."""
        ring, scale, terms = self.ring, sp.S.One, []
        pole = 1 / (ring.variable - point)
        own = ring.reduce(pole, ONE).letters if not is_algebraic(point) else {-1: point.field.one}
        ((first, unit),) = own.items()
        for count, a in enumerate(word):
            residue = self.residue(a, point)
            # Ihara, Kaneko and Zagier (2006): the part of a word that is free of the logarithm.
            for rest, c in shuffle((first,) * count, word[count + 1 :]).items() if a != first else ():
                if residue or -1 in rest:
                    letters = [self.letter(b) if b >= 0 else pole.as_expr() for b in (a, *rest)]
                    letters[0] -= residue * pole.factored()
                    value = self.integral(letters, ring.x, point.as_expr(), ring.base.as_expr())
                else:
                    value = self._finite((a, *rest), point)
                terms.append(scale * c * value)
            if not (scale := -scale * residue * unit.as_expr()):
                break
        return sp.Add(*terms)

    def _finite(self, word: Word, point: RationalFunction) -> sp.Expr:
        ring = self.ring
        # Not by Lyndon words in general: they might diverge where the word does not.
        terms = (exact(c) * sp.Mul(*map(self._word, m)) for m, c in self._elementary(word).items())
        value = sp.Add(*terms).subs(ring.x, point.as_expr())
        if value.has(sp.nan, sp.zoo, sp.oo, -sp.oo):
            return self.integral(list(map(self.letter, word)), ring.x, point.as_expr(), ring.base.as_expr())
        return value


def _multiplied(factors: Iterable[sp.Expr]) -> list[sp.Expr]:
    """The terms of a product of sums."""
    return [sp.Mul(*terms) for terms in product(*map(sp.Add.make_args, factors))]

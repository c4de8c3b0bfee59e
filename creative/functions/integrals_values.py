"""Names for iterated integrals over radicals, beyond those of the words as they stand.

A substitution makes the letters rational if they hold roots of x, roots of one linear function, or square roots of
both. A word with one letter x^a·(1 - x)^b among those of the polylogarithms holds derivatives of Euler's Beta integral,
also in x². The base point is 0.
"""

from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from itertools import product
from math import comb, lcm, prod

import sympy as sp

from creative.functions.integrals import IteratedIntegral, read, value
from creative.functions.integrals_reader import Reader
from creative.functions.integrals_writer import Writer
from creative.nested.constants.symbol import SumAtInfinity
from creative.nested.constants.values import integral_at_one, is_outside
from creative.nested.integrals import Function, Integrals
from creative.nested.integrals.factors import ONE, rational_part
from creative.nested.words import Word, lyndon_polynomials, shuffle
from orealg.arithmetic.field import RationalFunction
from orealg.errors import Unsupported

#: Of a real u, SymPy would write sqrt((1 - u)**2) with `Abs`.
_U = sp.Dummy("u")
_S = sp.Dummy("s", positive=True)
_lyndon = lyndon_polynomials(shuffle)

#: Longer words have names to gain only over the letters of the alternating sums.
_LONGEST = 3


def value_of_word(writer: Writer, word: Word, point: RationalFunction) -> sp.Expr:
    """That of `Writer.at`, in known constants where they are found."""
    own = writer.at(word, point)
    for way in (_rationalized, _split, _beta, _squared) if own.has(IteratedIntegral) else ():
        with suppress(Unsupported):
            if (found := way(writer, word, point)) is not None:
                return found
    return own


def elementary(f: sp.Expr, x: sp.Symbol) -> sp.Expr:
    """With logarithms and arcs for single integrals over radicals. They hold up to the first singular point."""

    def named(integral: sp.Expr) -> sp.Expr:
        own = read(Integrals(x), integral)
        for z, u in _substitutions(own.ring, {a for _, word in own.terms for a in word}):
            g = Reader(Integrals(_U), IteratedIntegral).composed(own, Writer(own.ring, IteratedIntegral), z)
            if not (formula := Writer(g.ring, IteratedIntegral)(g)).has(IteratedIntegral, sp.I):
                # The logarithm at 0 is kept in x, where it may cancel.
                c, m = z.leadterm(_U)
                rest = sp.Add(*(e * sp.log(p / p.subs(_U, 0)) for p, e in _factors(z) if p.subs(_U, 0) != 0))
                formula = formula.xreplace(
                    {sp.log(_U): (sp.log(_S) - sp.expand_log(sp.log(c), factor=True) - rest) / m}
                )
                return sp.expand_mul(formula.xreplace({_U: u, _S: x}))
        return integral

    single = (g for g in f.atoms(IteratedIntegral) if len(g.args[0]) == 1 and g.args[2:] == (x, 0))
    names = {g: own for g in single if (own := named(g)) != g}
    terms = (
        sp.expand_mul(term.xreplace(names), deep=False) if term.has(*names) else term for term in sp.Add.make_args(f)
    )
    return sp.Add(*terms) if names else f


def _factors(z: sp.Expr) -> list[tuple[sp.Expr, int]]:
    return [
        (p, sign * e)
        for side, sign in zip(z.as_numer_denom(), (1, -1), strict=True)
        for p, e in sp.factor_list(side)[1]
    ]


def _substitutions(ring: Integrals, letters: set[int]) -> Iterator[tuple[sp.Expr, sp.Expr]]:
    """x as a function of u, and the increasing u as one of x. Both vanish at 0."""
    factors = [ring.factors[ring.letters[a][1]] for a in letters]
    powers = [(j, e.rational()) for factor in factors for j, e in factor.powers]
    if not powers or any(factor.exponent for factor in factors) or any(e is None for _, e in powers):
        return
    x, q, bases = ring.x, lcm(*(int(e.q) for _, e in powers if e is not None)), {j for j, _ in powers}
    if bases == {0}:
        yield _U**q, x ** sp.Rational(1, q)
    elif len(bases - {0}) == 1 and (p := ring.bases[max(bases)]).degree(x) == 1:
        c = (-p.derivative(x) / ring.at_base(p)).rational()
        if c is not None:
            c, sign = sp.Rational(int(c.p), int(c.q)), 1 if c > 0 else -1
            if 0 not in bases:
                yield (1 - (1 - sign * _U) ** q) / c, sign * (1 - (1 - c * x) ** sp.Rational(1, q))
            elif q == 2:
                yield 4 * _U**2 / (abs(c) * (1 + sign * _U**2) ** 2), sp.sqrt(abs(c) * x) / (1 + sp.sqrt(1 - c * x))


def _rationalized(writer: Writer, word: Word, point: RationalFunction) -> sp.Expr | None:
    ring = writer.ring
    for z, u in _substitutions(ring, set(word)):
        if not (end := u.subs(ring.x, point.as_expr())).is_positive:
            return None
        reader, end = Reader(Integrals(_U), IteratedIntegral), sp.radsimp(end)
        letters = reader.ring.sum(reader(writer.letter(a).subs(ring.x, z) * z.diff(_U)).integral() for a in set(word))
        poles = {
            reader.ring.letters[a][0].denominator.as_expr().subs(_U, end * _U) for _, own in letters.terms for a in own
        }
        if len(word) > _LONGEST and not all(0 in (p.subs(_U, b) for b in (0, 1, -1, 2)) for p in poles):
            return None
        g = reader.composed(ring.term((point.field.one, ONE), word), writer, z)
        inner, end = Writer(g.ring, IteratedIntegral), g.ring.builder(end)
        # The logarithm that is left out at the end differs by a constant between x and u.
        gap = read(Integrals(_S), 1 - u.subs(ring.x, point.as_expr() * (1 - _S)) / end.as_expr()).series(2)
        log, terms = (
            sp.expand_log(sp.log(gap[min(gap, key=lambda key: rational_part(key[0]))].as_expr()), factor=True),
            [],
        )
        for (_, own), r in g.terms.items():
            if not r.denominator.substitute({_U: end}):
                return None
            for k, c in enumerate(inner.logarithms(own, end)):
                rest = value_of_word(inner, own[k:], end) if own[k:] else 1
                terms.append(r.substitute({_U: end}).as_expr() * c * log**k * rest)
        if not (value := sp.expand_mul(sp.Add(*terms))).has(IteratedIntegral, SumAtInfinity):
            return value
    return None


def _split(writer: Writer, word: Word, point: RationalFunction) -> sp.Expr | None:
    """Over the complex poles of rational letters, if the imaginary parts are then seen to cancel."""
    ring, x, options = writer.ring, writer.ring.x, []
    if len(word) > _LONGEST or point != 1:
        return None
    for r, h in (ring.letters[a] for a in word):
        below = r.denominator.as_expr()
        if h != ONE or r.as_expr().free_symbols != {x} or r.denominator.degree(x) > 2:
            return None
        residue = r.numerator.as_expr() / below.diff(x)
        poles = sp.roots(below.subs(x, z := sp.Dummy()), z)
        options.append([(b, sp.expand(sp.radsimp(residue.subs(x, b))) * (1 if b == 0 else -1)) for b in poles])
    if not all(b == 0 or is_outside(b) for letter in options for b, _ in letter):
        return None
    terms = (prod(c for _, c in choice) * integral_at_one(tuple(b for b, _ in choice)) for choice in product(*options))
    value = sp.Add(*terms).replace(sp.log, lambda z: sp.expand_log(sp.log(abs(z)), factor=True) + sp.I * sp.arg(z))
    return None if (value := sp.expand(value)).has(sp.I, SumAtInfinity) else value


def _beta(writer: Writer, word: Word, point: RationalFunction) -> sp.Expr | None:
    ring, x = writer.ring, writer.ring.variable
    plain = {a: int(ring.letters[a][0] != 1 / x) for a in word if ring.letters[a] in ((1 / x, ONE), (1 / (1 - x), ONE))}
    places = [i for i, a in enumerate(word) if a not in plain]
    if point != 1 or len(places) != 1 or (h := ring.letters[word[places[0]]][1]) == ONE:
        return None
    letter = Function(ring, {(h, ()): (r := ring.letters[word[places[0]]][0])})
    rate = (r.derivative(ring.x) / r + ring.rates[h]) * x * (1 - x)
    if rate.denominator.has(ring.x) or rate.degree(ring.x) > 1:
        return None
    a, b = rate.substitute({ring.x: 0}), -rate.substitute({ring.x: 1})
    scale = letter.series(2)[a, 0].as_expr()
    outer, inner = (tuple(plain[c] for c in part) for part in (word[: places[0]], word[places[0] + 1 :]))
    terms = []
    # Reversing the path of the outer letters brings the one letter to the front.
    for i in range(len(outer) + 1):
        factor = integral_at_one(outer[:i]) * (-1) ** (len(outer) - i)
        for own, count in shuffle(outer[i:][::-1], inner).items():
            for m, c in _lyndon(own).items():
                if all(len(w) == 1 for w in m):
                    j, k = m.count((0,)), m.count((1,))
                    value = scale * (-1) ** k * _beta_derivative(a.as_expr() + 1, b.as_expr() + 1, j, k)
                else:
                    value = _opaque(writer, word[places[0]], m)
                terms.append(factor * count * sp.Rational(int(c.p), int(c.q)) * value)
    return sp.expand_mul(sp.Add(*terms))


def _squared(writer: Writer, word: Word, point: RationalFunction) -> sp.Expr | None:
    """Letters x^a·(1 - x²)^b are those of the Beta integral in x²."""
    ring, x, letters = writer.ring, writer.ring.variable, list[sp.Expr]()
    for r, h in (ring.letters[a] for a in word):
        rate = (r.derivative(ring.x) / r + ring.rates[h]) * x * (1 - x * x)
        if point != 1 or rate.denominator.has(ring.x):
            return None
        a, b = rate.substitute({ring.x: 0}), -rate.substitute({ring.x: 1}) / 2
        if rate != a - (a + 2 * b) * x * x or not (letters or (b.as_expr() + 1).is_positive):
            return None
        scale = Function(ring, {(h, ()): r}).series(int(rational_part(a).floor()) + 1)[a, 0].as_expr()
        letters.append(scale / 2 * _S ** ((a - 1) / 2).as_expr() * (1 - _S) ** b.as_expr())

    if not sp.Tuple(*letters).has(1 - _S):
        return None

    def named(integral: sp.Expr) -> sp.Expr:
        f = read(Integrals(_S), integral.func(*integral.args[:2], _S))
        own, one = Writer(f.ring, IteratedIntegral), f.ring.builder.field.one
        return sp.Add(*(r.as_expr() * value_of_word(own, w, one) for (_, w), r in f.terms.items()))

    plain = value(read(Integrals(_S), IteratedIntegral(letters, _S, _S)), sp.S.One)
    result = sp.expand_mul(plain.replace(lambda e: isinstance(e, IteratedIntegral), named))
    return None if result.has(IteratedIntegral) else result


def _opaque(writer: Writer, letter: int, monomial: tuple[Word, ...]) -> sp.Expr:
    """The integral of a letter times a product of polylogarithms."""
    ring, x = writer.ring, writer.ring.x
    words = (IteratedIntegral([(1 / x, 1 / (1 - x))[a] for a in w], x, x) for w in monomial)
    f = read(ring, sp.Mul(*words))
    return sp.Add(*(c.as_expr() * writer.at((letter, *w), c.field.one) for (_, w), c in f.terms.items()))


def _beta_derivative(a: sp.Expr, b: sp.Expr, j: int, k: int) -> sp.Expr:
    """The finite part of the integral of x^(a - 1)·(1 - x)^(b - 1)·log(x)^j·log(1 - x)^k."""
    i, m = int(a == 0), int(b == 0)
    return _quotient(a + i, b + m, a + b, j + i, k + m) / ((j + 1) ** i * (k + 1) ** m)


@cache
def _quotient(a: sp.Expr, b: sp.Expr, c: sp.Expr, j: int, k: int) -> sp.Expr:
    """The derivative of Γ(a + u)·Γ(b + v)/Γ(c + u + v) at 0, by Leibniz's rule for its logarithmic derivative."""
    if not j:
        return _quotient(b, a, c, k, 0) if k else sp.gamma(a) * sp.gamma(b) / sp.gamma(c)
    terms = (
        comb(j - 1, p)
        * comb(k, q)
        * _quotient(a, b, c, j - 1 - p, k - q)
        * ((0 if q else _polygamma(p, a)) - _polygamma(p + q, c))
        for p, q in product(range(j), range(k + 1))
    )
    return sp.expand_mul(sp.Add(*terms))


def _polygamma(k: int, z: sp.Expr) -> sp.Expr:
    if z.is_Rational and z > 1:
        return _polygamma(k, z - 1) + (-1) ** k * sp.factorial(k) / (z - 1) ** (k + 1)
    return (2 ** (k + 1) - 1) * sp.polygamma(k, 1) if 2 * z == 1 and k else sp.polygamma(k, z)

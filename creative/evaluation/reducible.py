"""Convergent Euler integrals without radicals, by `hyperlogarithms` in some order of the variables.

A symbol that stands in a letter is treated as one more variable, which is not integrated over. The result is then an
iterated integral in it, from the lower end of its range.
"""

from collections.abc import Sequence
from functools import cache, reduce
from itertools import permutations

import sympy as sp
from flint import fmpq

from creative.domain import Domain
from creative.evaluation.hyperlogarithms import ZERO, Function, Hyperlogarithms, NotReducible, Pure, multiply, scaled
from creative.evaluation.integrands import EXP, LOG, Functions
from creative.evaluation.periods import spelled_out
from creative.functions import integrals
from creative.nested import integrals as iterated
from creative.nested.words import Word
from orealg.arithmetic import polynomials as poly
from orealg.arithmetic.field import RationalFunction
from orealg.errors import Unsupported


def integrated(
    factors: Sequence[RationalFunction], functions: Functions, variables: Sequence[sp.Symbol], domain: Domain
) -> list[sp.Expr]:
    """The integral of each factor. The one with the most logarithms comes last."""
    factors = functions.builder.all(factors)
    named = {
        s: (kind, functions.builder(z)) for s, (kind, z) in functions.named.items() if any(r.has(s) for r in factors)
    }
    if any(kind == EXP for kind, _ in named.values()):
        raise Unsupported("an exponential is no hyperlogarithm")
    whole = functions.builder.field
    poles = (whole(p) for r in factors for p, _ in poly.factor(r.den)[1])
    letters = [*(p for p in poles if p.has(*variables)), *(z for _, z in named.values())]
    bases = _bases({s for r in letters for s in r.as_expr().free_symbols}.difference(variables), domain)
    if any(len(whole.dependents(s)) > 1 for s in bases):
        raise Unsupported("the letters are not rational in the parameters")
    offsets = dict(zip(bases, functions.builder.all(s + base for s, base in bases.items()), strict=True))
    factors = [r.substitute(offsets) for r in factors]
    field = whole.without(
        s
        for s in whole.generators
        if s.is_Symbol
        and s not in (*variables, *bases)
        and (s in functions.named or not any(r.has(s) for r in factors))
    )
    assert field
    names = [s for s in whole.generators if s not in field.index]
    for order in permutations(variables):
        ring = Hyperlogarithms(field, (*order, *bases))
        values = {s: _function(ring, kind, z.substitute(offsets).within(field)) for s, (kind, z) in named.items()}

        @cache
        def monomial(m: tuple[int, ...], ring: Hyperlogarithms = ring, values: dict[sp.Symbol, Pure] = values) -> Pure:
            i = next((i for i, e in enumerate(m) if e), None)
            return ring.one if i is None else multiply(monomial((*m[:i], m[i] - 1, *m[i + 1 :])), values[names[i]])

        try:
            starts = (scaled((c, monomial(m)) for m, c in r.over(field).items()) for r in reversed(factors))
            found = [reduce(ring.integral, range(len(order)), f) for f in starts]
        except NotReducible:
            continue
        return [_written(ring, f, bases, domain) for f in reversed(found)]
    raise NotReducible("the integrand is linearly reducible in no order of its variables")


def _bases(symbols: set[sp.Symbol], domain: Domain) -> dict[sp.Symbol, sp.Expr]:
    """The corner of a box, which the domain must be in these symbols."""
    bases = {s: domain.polyhedron([s]).interval(s)[0].value for s in sorted(symbols, key=sp.default_sort_key)}
    tied = [
        *(i.as_expr() for i in domain.region.inequalities if len(i.terms) > 1),
        *(fact for fact, signs in domain.facts if signs != {-1, 1}),
    ]
    if any(base.is_infinite for base in bases.values()) or any(e.has(*symbols) for e in tied):
        raise Unsupported(f"each of {list(bases)} needs a range of its own, with a lower end")
    return bases


def _function(ring: Hyperlogarithms, kind: int, z: RationalFunction) -> Pure:
    if kind == LOG:
        return {key: -c for key, c in ring.at_infinity((ring.letter(-z),), 0).items()}
    # Li_k(z) is minus the integral of (0, ..., 0, 1/z) up to 1, which x/(1 + x) takes to infinity.
    end = (-1, ring.letter(-ring.field.one))
    result: Pure = {}
    for sign, word in spelled_out([*[[(1, ZERO), end]] * (kind - 1), [(1, ring.letter(1 / (z - 1))), end]]):
        for key, c in ring.at_infinity(word, 0).items():
            result[key] = result.get(key, fmpq(0)) - sign * c
    return result


def _written(ring: Hyperlogarithms, f: Function, bases: dict[sp.Symbol, sp.Expr], domain: Domain) -> sp.Expr:
    back = {s: ring.field.gen(s) - fmpq(int(base.p), int(base.q)) for s, base in bases.items()}
    rings = {s: iterated.Integrals(s, base) for s, base in bases.items()}

    @cache
    def word(s: sp.Symbol, letters: Word) -> iterated.Function:
        if not letters:
            return rings[s].one
        letter = ring.letters[letters[0]]
        p = (letter if letter.has(s) else ring.field.gen(s) - letter).substitute(back)
        if letters[0] != ZERO and not domain.is_nonzero(p.factored()):
            raise Unsupported(f"the result has a letter that is singular at {p} = 0")
        return (rings[s](p.derivative(s) / p) * word(s, letters[1:])).integral()

    # The integral is real, so whatever the detours of the path have left cancels.
    real = ((words[len(words) - len(bases) :], c, r) for (words, c), r in f.items() if not c.has(sp.I))
    terms = (
        (r.substitute(back).factored(), c, *(integrals.write(word(s, w)) for s, w in zip(bases, words, strict=True)))
        for words, c, r in real
    )
    return sp.Add(*(sp.Mul(*factors) for factors in terms))

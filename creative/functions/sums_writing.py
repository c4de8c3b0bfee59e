"""From nested sums in canonical form to SymPy expressions that a reader knows."""

from collections import Counter, defaultdict
from collections.abc import Iterable

import sympy as sp

from creative.functions.sums import Letter, nested_sum, summation_index
from creative.nested.sums import Nested, SumRing
from creative.nested.words import Word
from orealg.arithmetic.field import RationalFunction


def written(f: Nested) -> sp.Expr:
    """The sequence from its start on, with factored coefficients and collected by sum."""
    ring = f.ring
    sums = {word: word_expression(ring, word, ring.n) for _, word in f.terms}
    return collected(ring, ((product, sums[word], r) for (product, word), r in f.terms.items()))


def collected(ring: SumRing, terms: Iterable[tuple[int, sp.Expr, RationalFunction]]) -> sp.Expr:
    """The sum of product·sums·r over the terms."""
    groups = defaultdict(list)
    for product, sums, r in terms:
        groups[sums].append(term_expression(ring, product, r, ring.n))
    return sp.Add(*(sp.Add(*parts) * sums for sums, parts in groups.items()))


def named_letter(ring: SumRing, a: int) -> Letter | None:
    """The letter of a harmonic or cyclotomic sum, if it is one."""
    letter, product = ring.letters[a], ring.products[ring.letters[a].product]
    offset, slope, *higher = (c.integer() for c in letter.denominator.coefficients(ring.n))
    if product.exponents or higher or offset is None or slope is None:
        return None
    return slope, offset, letter.order, product.base.factored()


def word_expression(ring: SumRing, word: Word, n: sp.Expr) -> sp.Expr:
    named = [letter for a in word if (letter := named_letter(ring, a))]
    if len(named) == len(word):
        return nested_sum(named, n)
    i = index(ring, len(word) - 1)
    return sp.Sum(letter_expression(ring, word[0], i) * word_expression(ring, word[1:], i), (i, 1, n))


def letter_expression(ring: SumRing, a: int, i: sp.Symbol) -> sp.Expr:
    letter = ring.letters[a]
    if ring.products[letter.product].exponents:
        return term_expression(ring, letter.product, letter.fraction, i)
    # The fraction as a field element has the norm of this denominator.
    below = letter.denominator.as_expr().xreplace({ring.n: i}) ** letter.order
    return term_expression(ring, letter.product, letter.fraction.field.one, i) * i**letter.degree / below


def index(ring: SumRing, depth: int) -> sp.Symbol:
    return summation_index(depth, set().union(*(g.free_symbols for g in ring.builder.field.generators)))


def term_expression(ring: SumRing, product: int, r: RationalFunction, n: sp.Expr) -> sp.Expr:
    """r times the product, at n."""
    base, factors, others = ring.products[product].base, [], []
    rising: Counter[sp.Expr] = Counter()
    for orbit, e in ring.products[product].exponents:
        p = ring.orbits.at_home(orbit)
        # A pole that moves with a parameter may meet an integer, so the product takes it in.
        step = -1 if e > 0 else 1
        while p.has(*p.as_expr().free_symbols - {ring.n}):
            edge = p if e > 0 else p.shift(ring.n)
            if (r * edge).denominator.degree(ring.n) >= r.denominator.degree(ring.n):
                break
            r, p = r * (edge / edge.substitute({ring.n: 0})) ** abs(e), p.shift(ring.n, step)
        if p.degree(ring.n) == 1:
            rising[p.substitute({ring.n: 1}).as_expr()] = e
        else:
            others.append((p, e))
    # binomial(d·n, n) has the factors (j/d)_n above the line, and (j/(d - 1))_n below it.
    for d in (3, 2):
        above, below = ([sp.Rational(j, top) for j in range(1, d)] for top in (d, d - 1))
        if e := min((rising[z] for z in above), key=abs) * (len({sp.sign(rising[z]) for z in above}) == 1):
            rising.subtract(dict.fromkeys(above, e))
            rising.update(dict.fromkeys(below, e))
            base *= (base.field((d - 1) ** (d - 1)) / d**d) ** e
            factors.append(sp.binomial(d * n, n) ** e)
    factors += [(sp.factorial(n) if z == 1 else sp.rf(z, n)) ** e for z, e in rising.items()]
    j = index(ring, 0) if n == ring.n else sp.Symbol(f"{n}_", integer=True, positive=True)
    for p, e in others:
        base /= p.denominator**e
        factors.append(sp.Product(p.numerator.as_expr().xreplace({ring.n: j}), (j, 1, n)) ** e)
    c = base.factored()
    power = sp.Integer(c.q) ** -n if c.is_Rational and c.p == 1 else c**n
    coefficient = r.factored() if n == ring.n else r.factored().xreplace({ring.n: n})
    return sp.Mul(coefficient, power, *factors) if product else coefficient

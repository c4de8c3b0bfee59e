"""From nested sums in canonical form to SymPy expressions that a reader knows."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from math import prod

import sympy as sp

from creative.functions.sums import NestedSum, nested_sum
from creative.functions.sums_letters import Letter, summation_index
from creative.nested.sums import Nested, SumRing
from creative.nested.words import Word
from orealg.arithmetic import polynomials as poly
from orealg.arithmetic.field import RationalFunction


def written(f: Nested) -> sp.Expr:
    """The sequence from its start on, with factored coefficients and collected by sum."""
    ring = f.ring
    sums = {word: word_expression(ring, word, ring.n) for _, word in f.terms}
    return collected(ring, ((product, sums[word], r) for (product, word), r in f.terms.items()))


def collected(ring: SumRing, terms: Iterable[tuple[int, sp.Expr, RationalFunction]]) -> sp.Expr:
    """The sum of product·sums·r over the terms."""
    groups: dict[sp.Expr, list[sp.Expr]] = defaultdict(list)
    for product, sums, r in terms:
        for part in _by_constants(r):
            own, part = _gammas_inside(ring, sums, part)
            groups[own].append(term_expression(ring, product, part, ring.n))
    return sp.Add(*(_times(sp.Add(*parts), sums) for sums, parts in groups.items()))


def _times(coefficient: sp.Expr, *factors: sp.Expr) -> sp.Expr:
    """With -(n + 1) in place of (-n - 1)."""
    negative = coefficient.is_Add and all(term.could_extract_minus_sign() for term in coefficient.args)
    return sp.Mul(-1, -coefficient, *factors) if negative else sp.Mul(coefficient, *factors)


def _gammas_inside(ring: SumRing, sums: sp.Expr, r: RationalFunction) -> tuple[sp.Expr, RationalFunction]:
    """Γ(z) in front of a sum over rf(z, i) goes inside, where it cancels the zeros at negative integers z."""
    for z in {f.args[0] for f in sums.atoms(sp.rf) if _has_gamma(r, f.args[0])}:
        unit = sp.Dummy()
        inside = {f: sp.gamma(z + f.args[1]) / unit for f in sums.atoms(sp.rf) if f.args[0] == z}
        power, rest = sp.factor_terms(sums.xreplace(inside)).as_independent(sp.Sum, NestedSum, as_Add=False)
        if not rest.has(unit):
            sums, r = rest, r * ring.builder(power.xreplace({unit: sp.gamma(z)}))
    return sums, r


def _has_gamma(r: RationalFunction, z: sp.Expr) -> bool:
    return not z.is_number and any((g.args[0] - z).is_Integer for g in r.as_expr().atoms(sp.gamma))


def _by_constants(r: RationalFunction) -> list[RationalFunction]:
    """One part for each monomial in constants such as zeta(3), so that its cofactor can be factored."""
    field = r.field
    constants = [i for i in field.constants if r.den.degrees()[i] <= 0]
    monomials = poly.coefficients_in(r.num, constants).items()
    powers = ((c, (field.context.gen(i) ** e for i, e in zip(constants, m, strict=True))) for m, c in monomials)
    return [field.fraction(prod(factors, start=c), r.den) for c, factors in powers]


def named_letter(ring: SumRing, a: int) -> Letter | None:
    """The letter of a harmonic or cyclotomic sum, if it is one."""
    letter = ring.letters[a]
    return letter.cyclotomic and (*letter.cyclotomic, letter.order, ring.products[letter.product].base.factored())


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


def index(ring: SumRing, depth: int | None) -> sp.Symbol:
    return summation_index(depth, set().union(*(g.free_symbols for g in ring.builder.field.generators)))


def term_expression(ring: SumRing, product: int, r: RationalFunction, n: sp.Expr) -> sp.Expr:
    """r times the product, at n."""
    base, factors, others = ring.products[product].base, [], []
    rising: Counter[sp.Expr] = Counter()
    for orbit, e in ring.products[product].exponents:
        p = ring.orbits.at_home(orbit)
        if p.has(*p.as_expr().free_symbols - {ring.n}):
            r, p = _absorbed(r, p, e, ring.n)
        z = p.substitute({ring.n: 1}).as_expr()
        if p.degree(ring.n) > 1:
            others.append((p, e))
        elif _has_gamma(r, z):
            r /= ring.builder(sp.gamma(z)) ** e
            step = 1 if e > 0 else -1
            while (other := r / ring.builder(ring.n + z + min(step, 0)) ** abs(e)).denominator == r.denominator:
                r, z = other, z + step
            factors.append(sp.gamma(n + z) ** e)
        elif not z.is_number and (-z).is_nonnegative:
            base, factors = base * (-1) ** abs(e), [*factors, sp.binomial(-z, n) ** e]
            rising[sp.S.One] += e
        else:
            rising[z] += e
    # binomial(d·n, n) has the factors (j/d)_n above the line, and (j/(d - 1))_n below it.
    for d in (3, 2):
        above, below = ([sp.Rational(j, top) for j in range(1, d)] for top in (d, d - 1))
        if e := min((rising[z] for z in above), key=abs) * (len({sp.sign(rising[z]) for z in above}) == 1):
            rising.subtract(dict.fromkeys(above, e))
            rising.update(dict.fromkeys(below, e))
            base *= (base.field((d - 1) ** (d - 1)) / d**d) ** e
            factors.append(sp.binomial(d * n, n) ** e)
    factors += [(sp.factorial(n) if z == 1 else sp.rf(z, n)) ** e for z, e in rising.items()]
    j = index(ring, None) if others else None
    for p, e in others:
        base /= p.denominator**e
        factors.append(sp.Product(p.numerator.as_expr().xreplace({ring.n: j}), (j, 1, n)) ** e)
    c = base.factored()
    power = sp.Integer(c.q) ** -n if c.is_Rational and c.p == 1 else c**n
    coefficient = r.factored() if n == ring.n else r.factored().xreplace({ring.n: n})
    return _times(coefficient, power, *factors) if product else coefficient


def _absorbed(
    r: RationalFunction, p: RationalFunction, e: int, n: sp.Symbol
) -> tuple[RationalFunction, RationalFunction]:
    """Shift p in r·Π p^e while that removes a pole, since one that moves with a parameter might meet an integer.

    Then shift it the other way while that removes a zero, together with a pole in the parameters.
    """
    forward = -1 if e > 0 else 1
    for step in (forward, -forward):
        while True:
            edge = p.shift(n, max(step, 0))
            other = r * (edge / edge.substitute({n: 0})) ** (-step * e)
            sizes = [f.denominator.degree(n) if step == forward else f.den.total_degree() for f in (other, r)]
            if sizes[0] >= sizes[1]:
                break
            r, p = other, p.shift(n, step)
    return r, p

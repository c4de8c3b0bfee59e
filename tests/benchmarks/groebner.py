"""Left Gröbner bases, with Singular's `slimgb` as the peer."""

from dataclasses import dataclass
from functools import partial
from operator import le

import sympy as sp
from sympy.polys.orderings import monomial_key

from orealg import Der, MonomialOrder, OreAlgebra, Shift
from tests.benchmarks import singular
from tests.benchmarks.problem import Problem

a, b, c, k, m, n, s, t, x, y, z = sp.symbols("a b c k m n s t x y z")


@dataclass(frozen=True)
class System:
    """Generators of an ideal, and an order: the degree in the `eliminated` names first, then `kind`."""

    generators: list
    ranking: tuple
    eliminated: tuple = ()
    kind: str = "degrevlex"

    @property
    def algebra(self):
        return self.generators[0].algebra

    def monomials(self, operator):
        """The exponents of the operator's monomials in the order of the ranking, greatest first."""
        variables = self.algebra.polynomial
        names = [*map(str, self.algebra.generators), *map(str, variables)]
        found = [
            tuple((*outer, *inner)[names.index(name)] for name in self.ranking)
            for outer, coefficient in operator.terms().items()
            for inner in (sp.Poly(coefficient, *variables).monoms() if variables else [()])
        ]
        tie = monomial_key({"lex": "lex", "deglex": "grlex", "degrevlex": "grevlex"}[self.kind])
        return sorted(found, key=lambda e: (sum(e[self.ranking.index(v)] for v in self.eliminated), tie(e)))[::-1]


def first_order(algebra, term):
    """The relations of a term on which each generator acts as a rational function."""
    ratios = (sp.fraction(sp.factor(sp.combsimp(g.apply(term) / term))) for g in algebra.generators)
    return [below * g - above for g, (above, below) in zip(algebra.gens, ratios, strict=True)]


def moll_elimination():
    """Ann f^s for f = x^4 + 2ax^2 + 1, as in Koutschan and Levandovskyy (2008)."""
    algebra = OreAlgebra([Der(x), Der(a)], polynomial=[x, a, s])
    texts = [
        "2*(x^2 + a)*Da - x*Dx",
        "x*(x^2 + a)*Dx - 2*(a^2 - 1)*Da - 4*s*x^2",
        "4*(a^2 - 1)*Da^2 - x^2*Dx^2 + (4*s - 1)*x*Dx - 4*a*(2*s - 1)*Da",
        "(a*x^2 + 1)*Dx + 2*x*(a^2 - 1)*Da - 4*a*s*x",
    ]
    return System(list(map(algebra, texts)), ("Dx", "x", "a", "Da", "s"), ("Dx", "x"))


def moll_partly_rational():
    algebra = OreAlgebra([Der(x), Der(a), Shift(m)], polynomial=[x])
    return System(first_order(algebra, (x**4 + 2 * a * x**2 + 1) ** (-m - 1)), ("x", "Dx", "Da", "Sm"), ("x",))


def legendre():
    algebra = OreAlgebra([Der(x), Shift(n)], polynomial=[x, n])
    texts = [
        "Dx*(1 - x^2)*Dx + n*(n + 1)",
        "(n + 2)*Sn^2 - (2*n + 3)*x*Sn + n + 1",
        "(1 - x^2)*Dx*Sn + (n + 1)*(x*Sn - 1)",
    ]
    return System(list(map(algebra, texts)), ("Dx", "Sn", "x", "n"), kind="lex")


def appell_f1():
    b1, b2 = sp.symbols("b1 b2")
    Dx, Dy = OreAlgebra([Der(x), Der(y)], polynomial=[x, y], parameters=[a, b1, b2, c]).gens
    total = x * Dx + y * Dy
    generators = [D * (total + c - 1) - (total + a) * (v * D + beta) for v, D, beta in ((x, Dx, b1), (y, Dy, b2))]
    return System([*generators, (x - y) * Dx * Dy - b2 * Dx + b1 * Dy], ("Dx", "Dy", "x", "y"))


def lauricella_fc(variables, upper, lower):
    """In two variables this is Appell's F4."""
    algebra = OreAlgebra(map(Der, variables), parameters=sp.Tuple(*upper, *lower).free_symbols)
    total = sum(v * D for v, D in zip(variables, algebra.gens, strict=True))
    common = (total + upper[0]) * (total + upper[1])
    generators = [D * (v * D + gamma - 1) - common for v, D, gamma in zip(variables, algebra.gens, lower, strict=True)]
    return System(generators, tuple(map(str, algebra.gens)))


def eliminate_k(summand):
    algebra = OreAlgebra([Shift(n), Shift(k)], polynomial=[k, n])
    return System(first_order(algebra, summand), ("k", "Sn", "Sk", "n"), ("k",))


def malgrange(f, variables):
    algebra = OreAlgebra(map(Der, (t, *variables)), polynomial=[t, *variables])
    Dt, *others = algebra.gens
    generators = [algebra(t - f), *(D + f.diff(v) * Dt for v, D in zip(variables, others, strict=True))]
    return System(generators, tuple(map(str, (*algebra.gens, t, *variables))))


def briancon_maisonobe(f):
    """With m = -s."""
    Sm, Dx, Dy = OreAlgebra([Shift(m), Der(x), Der(y)], polynomial=[x, y, m]).gens
    generators = [f * Sm - m, Dx + f.diff(x) * Sm, Dy + f.diff(y) * Sm]
    return System(generators, ("Sm", "m", "x", "y", "Dx", "Dy"), ("Sm",))


def gkz(curve, beta):
    """The toric ideal of the monomial curve, and the two Euler equations."""
    variables = sp.symbols(f"x1:{len(curve) + 1}")
    algebra = OreAlgebra(map(Der, variables), polynomial=variables)
    symbols = [sp.Symbol(str(D)) for D in algebra.gens]
    graph = sp.groebner([D - s * t**e for D, e in zip(symbols, curve, strict=True)], s, t, *symbols, order="lex")
    toric = sp.groebner([p for p in graph if not p.has(s, t)], *symbols, order="grevlex")
    euler = [
        sum(w * v * D for w, v, D in zip(row, variables, algebra.gens, strict=True)) - value
        for row, value in zip(([1] * len(curve), curve), beta, strict=True)
    ]
    return System([*(algebra(str(p)) for p in toric), *euler], tuple(map(str, (*symbols, *variables))))


def problem(name, build, elements, degrees):
    """`degrees` are the exponents of the product of all leading monomials of Singular's basis."""

    def prepare():
        system = build()
        order = MonomialOrder(system.kind, ranking=system.ranking, weights=dict.fromkeys(system.eliminated, 1))
        return partial(system.algebra.ideal(system.generators).groebner_basis, order)

    def check(basis):
        system = build()
        supports = list(map(system.monomials, basis))
        leads = [support[0] for support in supports]
        assert (len(leads), tuple(map(sum, zip(*leads, strict=True)))) == (elements, degrees)
        tails = {e for support in supports for e in support[1:]}
        assert not any(all(map(le, lead, e)) for e in tails for lead in leads)
        if singular.installed:
            # An element outside the ideal would bring in a further leading monomial.
            assert set(leads) == singular.leading_monomials(system) == singular.leading_monomials(system, basis)

    return Problem(name, prepare, check, {"slimgb": lambda limit: singular.seconds(build(), limit)})


R = sp.Rational
PROBLEMS = [
    problem("gb-moll-elimination", moll_elimination, 10, (19, 13, 5, 3, 0)),
    problem("gb-moll-partly-rational", moll_partly_rational, 6, (5, 3, 3, 3)),
    problem("gb-legendre-lex", legendre, 5, (5, 4, 6, 3)),
    problem("gb-appell-f1", appell_f1, 4, (4, 4, 4, 4)),
    problem("gb-appell-f4-rational", partial(lauricella_fc, (x, y), (a, b), sp.symbols("c1 c2")), 3, (3, 4)),
    problem(
        "gb-lauricella-fc3-rational",
        partial(lauricella_fc, (x, y, z), (R(1, 2), R(1, 3)), (R(3, 11), R(4, 3), R(2, 5))),
        6,
        (4, 4, 8),
    ),
    problem("gb-franel-eliminate-k", partial(eliminate_k, sp.binomial(n, k) ** 3), 16, (22, 23, 30, 43)),
    problem(
        "gb-malgrange-t444",
        partial(malgrange, x**4 + y**4 + z**4 + x * y * z, (x, y, z)),
        57,
        (22, 48, 47, 33, 15, 67, 80, 88),
    ),
    problem(
        "gb-briancon-maisonobe-two-cusps",
        partial(briancon_maisonobe, (x**3 - y**2) * (x**2 - y**3)),
        48,
        (41, 54, 63, 80, 28, 34),
    ),
    problem(
        "gb-gkz-0-2-4-7-9", partial(gkz, (0, 2, 4, 7, 9), (2, 10)), 112, (6, 15, 71, 172, 190, 29, 169, 127, 119, 89)
    ),
    problem(
        "gb-malgrange-reiffen-7-8", partial(malgrange, x**7 + y**8 + x * y**7, (x, y)), 33, (35, 24, 37, 23, 110, 110)
    ),
    problem(
        "gb-apery-eliminate-k",
        partial(eliminate_k, (sp.binomial(n, k) * sp.binomial(n + k, k)) ** 2),
        31,
        (13, 148, 80, 237),
    ),
    problem(
        "gb-briancon-maisonobe-reiffen-4-5",
        partial(briancon_maisonobe, x**4 + y**5 + x * y**4),
        45,
        (40, 48, 47, 65, 23, 89),
    ),
    problem("gb-fourth-power-eliminate-k", partial(eliminate_k, sp.binomial(n, k) ** 4), 39, (37, 111, 136, 346)),
]

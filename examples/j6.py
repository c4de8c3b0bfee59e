"""Three master integrals of a three-loop ladder graph with six massive lines (Schneider, Blümlein, De Freitas 2014).

The matrices are those of Ablinger, Blümlein, De Freitas and Schneider (2015). The papers print the right sides and the
initial values as expansions only; the exact forms here reproduce every printed coefficient of I1(1), I1(2) and I1(3).
"""

from sympy import Eq, EulerGamma, Function, Sum, Symbol, beta, binomial, exp, gamma, symbols

import creative as cr

n, k = symbols("n k", integer=True, nonnegative=True)
eps = Symbol("eps")
I1, I2, I3 = symbols("I1 I2 I3", cls=Function)

norm = exp(-3 * eps * EulerGamma / 2)
term = norm * gamma(-1 - 3 * eps / 2) * beta(2 + k, eps / 2) * beta(k - eps, -eps) * beta(1 - eps / 2 + k, 1 + eps / 2)
r1 = Sum((-1) ** k * binomial(n + 1, k) * term, (k, 0, n + 1))
r3 = eps * (3 * eps + 2) * Sum((-1) ** k * binomial(n, k) * term / (k - 2 * eps), (k, 0, n))

system = cr.LinearSystem(
    [
        Eq((n + 1) * I1(n) - (n + 2 + eps) * I1(n + 1) + 2 * I2(n + 1), r1),
        Eq(
            eps * (3 * eps + 2) * (I1(n) - 2 * I1(n + 1))
            - 2 * (3 * eps + 1) * I2(n)
            + 2 * (5 * eps + 2) * I2(n + 1)
            + 2 * (2 * n + 1 - eps) * I3(n)
            - 4 * (n + 1 - eps) * I3(n + 1),
            -r3,
        ),
        Eq(
            -eps * (3 * eps + 2) * I1(n)
            + 2 * (2 * n + 3 + 3 * eps) * I2(n)
            - 2 * (2 * n + 4 + eps) * I2(n + 1)
            + 2 * (eps + 1) * I3(n),
            r3,
        ),
    ],
    [I1(n), I2(n), I3(n)],
)

first, tadpoles = term.subs(k, 0), norm * gamma(-eps / 2) ** 3 / (eps + 2)
initial = {
    I1(0): ((2 * eps + 1) * first - 2 * tadpoles) / (eps + 1) ** 2,
    I2(0): ((3 * eps + 2) * first / 2 - tadpoles) / (eps + 1),
    I3(0): -((3 * eps + 2) * first / 2 + eps * tadpoles) / (eps + 1) ** 2,
}

if __name__ == "__main__":
    print(system.requirements(eps, 3))
    for unknown, series in system.expand(initial, eps, 3).items():
        for power in range(series.valuation, series.order + 1):
            print(f"{unknown} at eps**{power}: {series.coefficient(power)}")

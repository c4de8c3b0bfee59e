"""The recurrence of Apéry's numbers, on which the irrationality of ζ(3) rests (Apéry 1979; van der Poorten 1979)."""

from sympy import Sum, Symbol, binomial

import creative as cr

n, k = Symbol("n", integer=True, positive=True), Symbol("k", integer=True)


def apery(n):
    return Sum(binomial(n, k) ** 2 * binomial(n + k, k) ** 2, (k, 0, n))


print(cr.prove((n + 1) ** 3 * apery(n + 1) + n**3 * apery(n - 1), (2 * n + 1) * (17 * n**2 + 17 * n + 5) * apery(n)))

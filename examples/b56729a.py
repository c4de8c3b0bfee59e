"""The three-loop integral B56729a for all n, from its integrand alone. Pass the last power of eps; 0 takes 30 s."""

import sys

from sympy import EulerGamma, Integral, Symbol, exp, gamma, symbols

import creative as cr

n = Symbol("n", integer=True, nonnegative=True)
x, y, z, eps = symbols("x y z eps")
h = eps / 2
prefactor = exp(-3 * EulerGamma * h) * gamma(-h) ** 2 * gamma(n + 1) / gamma(n + 2 + h)
weight = (x * y * (1 - x * z) * (1 - y * z)) ** h * (1 - z) ** (-2 - 3 * h)
integral = Integral(prefactor * weight * z ** (n + 1 + h) * (x + y - 1) ** n, (x, 0, 1), (y, 0, 1), (z, 0, 1))

order = int(sys.argv[1]) if __name__ == "__main__" and sys.argv[1:] else -2
expansion = cr.expand_epsilon(integral, n, eps, order)
for k in range(expansion.valuation, order + 1):
    print(f"eps**{k}: {expansion.coefficient(k)}")

"""Mehler's formula (DLMF 18.18.28), an infinite sum whose convergence comes from the recurrence of its terms."""

from sympy import Sum, Symbol, exp, factorial, hermite, oo, sqrt, symbols

import creative as cr

(x, y, t), k = symbols("x y t", real=True), Symbol("k", integer=True)

series = Sum(hermite(k, x) * hermite(k, y) * t**k / (2**k * factorial(k)), (k, 0, oo))
kernel = exp((2 * x * y * t - (x**2 + y**2) * t**2) / (1 - t**2)) / sqrt(1 - t**2)

print(cr.prove(series, kernel, [t], assume=[t > -1, t < 1]))

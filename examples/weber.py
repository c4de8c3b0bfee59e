"""Weber's exponential integral (DLMF 10.22.51), for every positive order. The proof is printed as LaTeX."""

from sympy import Integral, besselj, exp, oo, symbols

import creative as cr

t, x, p, nu = symbols("t x p nu", positive=True)

integral = Integral(t ** (nu + 1) * exp(-p * t**2) * besselj(nu, x * t), (t, 0, oo))

print(cr.prove(integral, x**nu * exp(-(x**2) / (4 * p)) / (2 * p) ** (nu + 1), [x]).latex())

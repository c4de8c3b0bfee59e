"""Victor Moll's quartic integral, proved as in Koutschan and Levandovskyy (2008)."""

from sympy import Integral, Rational, Symbol, oo, pi

import creative as cr

x, a = Symbol("x", positive=True), Symbol("a", real=True)
m = Symbol("m", integer=True, nonnegative=True)
half = Rational(1, 2)

integral = Integral(1 / (x**4 + 2 * a * x**2 + 1) ** (m + 1), (x, 0, oo))
closed_form = pi * cr.jacobi(m, m + half, -m - half, a) / (2 ** (m + 1 + half) * (a + 1) ** (m + half))

proof = cr.prove(integral, closed_form, assume=[a > -1])
print(proof)

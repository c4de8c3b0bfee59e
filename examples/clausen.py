"""Clausen's formula (DLMF 16.12.2). Its initial value lies at a singular point of the differential equation."""

from sympy import Rational, Symbol, hyper, symbols

import creative as cr

a, b = symbols("a b", positive=True)
x, c = Symbol("x", real=True), a + b + Rational(1, 2)

print(cr.prove(hyper([a, b], [c], x) ** 2, hyper([2 * a, 2 * b, a + b], [2 * a + 2 * b, c], x), [x], assume=[x < 1]))

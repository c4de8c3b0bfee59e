"""The integrals with which Ablinger (2020) presents MultiIntegrate."""

from sympy import Integral, Symbol, exp, symbols

import creative as cr

n, w = Symbol("n", integer=True, nonnegative=True), Symbol("w", positive=True)
x, y, z, u, eps = symbols("x y z u eps")
square = (x, 0, 1), (y, 0, 1)


def show(integral, variable, order=None, **options):
    if order is None:
        print(f"{integral}\n  = {cr.evaluate(integral, variable, **options)}")
    else:
        print(f"{integral}\n  = {cr.expand_epsilon(integral, variable, eps, order, **options)}")


show(Integral((1 + x * y) ** n / (1 + x) ** eps, *square), n, method="recursive")
show(Integral((1 + x * y) ** n / (1 + x) ** eps, *square), n, 1)
show(Integral((1 + x + y + x * y) ** n / (1 + x) ** eps, *square), n, 1, method="direct")
show(Integral(exp(-w * x * y) * (x**2 - 1) * (y**2 - 1), (x, -1, 1), (y, -1, 1)), w)
show(Integral(exp(-w * (x * y + z * u)), (x, -1, 1), (y, -1, 1), (z, -1, 1), (u, -1, 1)), w)
weight = ((1 - w) * x * (1 - y)) ** (eps / 2) * (1 - w) * y * (1 - x) * z * (1 - z)
show(Integral(exp(w * x * y) * weight, *square, (z, 0, 1)), w, 1, assume=[w < 1])

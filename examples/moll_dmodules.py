"""The differential equation of Moll's quartic integral by D-modules, as in Koutschan and Levandovskyy (2008, section
3).
"""

from sympy import symbols

from orealg import annihilator_of_power, b_function, integration_ideal

x, a, s, m = symbols("x a s m")
f = x**4 + 2 * a * x**2 + 1

annihilator = annihilator_of_power(f, [x, a], s)
print(f"These operators generate the annihilator of ({f})**s:", *annihilator.generators, sep="\n    ")
print("Its Bernstein-Sato polynomial is", b_function(f, [x, a], s))

integral = integration_ideal(annihilator, [x])
print("Integrating over x leaves", *integral.generators)
print("With s = -m - 1 this is", *integral.substitute({s: -m - 1}).generators)

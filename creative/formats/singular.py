"""Operators and ideals as a script for Singular, which defines their algebra and then the object."""

import re
from collections.abc import Sequence
from typing import Any, ClassVar

import sympy as sp
from sympy.printing.latex import greek_letters_set

from creative.formats.native import NativeReader
from creative.formats.writing import Writer
from orealg import Delta, Der, Euler, Operator, OreAlgebra, QShift, Unsupported
from orealg.algebra.generators import Generator

#: Singular reserves hundreds of words, but of those with two letters only these.
_RESERVED = {"if", "or", "GF", "QQ", "ZZ", "lp", "dp", "Dp", "ls", "ds", "Ds", "rp", "wp", "Wp", "ws", "Ws", "ip", "is"}


class SingularWriter(Writer):
    system, reader, comment = "Singular", NativeReader, "\n// {}"
    relations: ClassVar = {}

    def name(self, name: str, is_function: bool) -> str:
        if is_function:
            raise Unsupported(f"Singular has polynomials only, and no function {name}")
        short = re.fullmatch(r"[A-Za-z][A-Za-z]?[0-9]*|[DSTFQ][A-Za-z][0-9]*", name) and name not in _RESERVED
        if short or name in greek_letters_set or name == "eps":
            return name
        return "@" + re.sub(r"[^A-Za-z0-9]", lambda m: f"_{ord(m[0]):x}_", name)

    def script(self, value: Any, algebra: OreAlgebra | None) -> str:
        """The algebra is that of the operators; without one the expressions are polynomials in their symbols."""
        items = value if isinstance(value, list) else [value]
        if algebra is None:
            symbols = sorted(set().union(*(e.free_symbols for e in items)), key=str) or [sp.Symbol("x")]
            algebra = OreAlgebra([], polynomial=symbols)
        generators = algebra.generators
        variables = list(dict.fromkeys((*algebra.polynomial, *(g.variable for g in generators))))
        rational = variables[len(algebra.polynomial) :]
        names = [*map(self, variables), *map(self.generator, generators)]
        taken = {*names, *map(self, algebra.parameters)}
        ring, plain, C, D, target = (
            next(n for n in (s, f"@{s}_") if n not in taken) for s in ("A", "R", "C", "D", "I")
        )
        # Singular lets no generator act on its coefficient field. With such variables last in a block order, a
        # Gröbner basis there is one over the rational functions too.
        order = [[int(v not in rational) for v in variables] + [1] * len(generators)] * bool(rational)
        lines = [
            f"ring {plain if generators else ring} = ({self.joined([0, *algebra.parameters])}), ({', '.join(names)}),"
            f" ({''.join(f'a({self.joined(row)}), ' for row in order)}dp);"
        ]
        if generators:
            size = len(names)
            lines.append(f"matrix {C}[{size}][{size}]; matrix {D}[{size}][{size}];")
            for j in range(1, size):
                for i in range(j):
                    g = generators[j - len(variables)] if j >= len(variables) > i else None
                    c, d = self._commutation(g) if g and g.variable == variables[i] else ("1", "0")
                    lines.append(f"{C}[{i + 1}, {j + 1}] = {c};" + f" {D}[{i + 1}, {j + 1}] = {d};" * (d != "0"))
            lines.append(f"def {ring} = nc_algebra({C}, {D}); setring {ring};")
        polynomials = [self._polynomial(algebra(item), rational, isinstance(value, list)) for item in items]
        kind = "ideal" if isinstance(value, list) else "poly"
        return "\n".join([*lines, f"{kind} {target} = " + (",\n  ".join(polynomials) or "0") + ";"])

    def _commutation(self, g: Generator) -> tuple[str, str]:
        """The c and d of g·x = c·x·g + d."""
        if isinstance(g, QShift):
            return self._number(g.q), "0"
        own = self.generator(g)
        return "1", {Der: "1", Euler: self(g.variable), Delta: f"{own} + 1"}.get(type(g), own)

    def _polynomial(self, p: Operator, rational: Sequence[sp.Symbol], in_ideal: bool) -> str:
        if any(c.denominator.has(*rational) for c in p._element.terms.values()):
            if not in_ideal:
                raise Unsupported("Singular has no variables in denominators; export the operator's `normalized()`")
            p = p.normalized()
        terms = []
        for m, c in p._element.terms.items():
            powers = [self._generator_power(g, e) for g, e in zip(p.algebra.generators, m, strict=True) if e]
            below = [] if c.den.is_one() else [f"(number(1)/number({self._number(c.denominator.as_expr())}))"]
            terms.append("*".join([*below, f"({self._number((c * c.denominator).as_expr())})", *powers]))
        return " + ".join(terms) or "0"

    def _number(self, value: sp.Expr) -> str:
        """A polynomial with integer coefficients, or a quotient of such. Singular's own integers would overflow."""
        above, below = value.as_numer_denom()
        if not all(
            e.is_polynomial() and all(a.is_Symbol or a.is_Integer for a in e.atoms()) and not e.atoms(sp.Function)
            for e in (above, below)
        ):
            raise Unsupported(f"only rational coefficients are written for Singular, unlike {value}")
        return self(above) if below == 1 else f"number({self(above)})/number({self(below)})"

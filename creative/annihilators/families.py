"""The factors that stand for special functions.

A family is a row of the table at given arguments, and its members are a basis of what the generators make of the
function. Functions whose arguments differ by integers are written in the members of one family. Derivatives follow from
the row by the chain rule, and shifts by its contiguous relations.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import sympy as sp

from creative.annihilators.forms import Factor, Form, Forms
from creative.annihilators.terms import slopes
from creative.table import Call, Row
from orealg.algebra.generators import Der, Generator
from orealg.algebra.ring import OrePolynomial, OreRing, step
from orealg.arithmetic.polynomials import Monomial
from orealg.dfinite.module import Quotient, combination
from orealg.dfinite.substitution import substitute
from orealg.groebner.basis import GroebnerBasis
from orealg.linalg import Vector

#: Functions further apart than this get families of their own, as the relation between them would be large.
_FARTHEST = 12

Arguments = tuple[sp.Expr, ...]


def special(forms: Forms, call: Call) -> Form:
    """The form of a function whose row has a system or steps."""
    row, arguments = call.row, tuple(map(sp.expand_mul, call.arguments))
    derivatives, shifts = _generators(row)
    for name, z in zip(row.arguments, arguments, strict=True):
        continuous = name in derivatives and forms.is_algebraic(z) and forms.discrete.isdisjoint(z.free_symbols)
        if not (forms.is_constant(z) or continuous or (name in shifts and slopes(forms, z) is not None)):
            return forms.alien(row.function(*call.arguments))
    try:
        form = _located(forms, row, arguments, None)
    except ZeroDivisionError:
        form = _singular(forms, row, arguments)
    return forms.multiply(forms.read(row.gauge(*arguments)), form) if row.gauge else form


def _generators(row: Row) -> tuple[list[str], list[str]]:
    names = [*(map(str, row.system.generators) if row.system else ()), *row.steps]
    return [name[1:] for name in names if name[0] == "D"], [name[1:] for name in names if name[0] == "S"]


def _located(forms: Forms, row: Row, arguments: Arguments, m: Monomial | None) -> Form:
    """The function, or its basis vector m, in the first family that reaches it."""
    arguments = tuple(row.ordered(*arguments))
    families: list[_Family] = forms.factors.setdefault(row, [])
    for family in families:
        try:
            if (offsets := family.offsets(arguments)) is not None:
                return family.shifted(offsets, m)
        except ZeroDivisionError:
            continue
    family = (_SystemFamily if row.system else _StepFamily)(forms, row, arguments)
    families.append(family)  # first, since the steps of a pair lead back here
    try:
        family.check()
    except ZeroDivisionError:
        families.remove(family)
        raise
    return family.shifted([0] * len(arguments), m)


class _Member(Factor):
    def __init__(self, family: "_Family", m: Monomial | None, expr: sp.Expr) -> None:
        super().__init__(family.forms, expr)
        self.family, self.m = family, m

    def image(self, g: Generator) -> Form:
        family = self.family
        if g.is_derivation:
            return family.derivative(g.variable, self.m)
        return _located(self.forms, family.row, tuple(sp.expand_mul(g.apply(z)) for z in family.arguments), self.m)


class _Family:
    def __init__(self, forms: Forms, row: Row, arguments: Arguments) -> None:
        self.forms, self.row, self.arguments = forms, row, arguments
        moves = [slopes(forms, z) or {} for z in arguments]
        #: For each shift, the offsets after as many steps as it takes to come back to this family.
        self.periods = [
            [int(move.get(g, 0) * sp.ilcm(1, *(move.get(g, sp.S.Zero).q for move in moves))) for move in moves]
            for g in forms.generators
            if not g.is_derivation
        ]
        self.reach = max([_FARTHEST, *(abs(offset) for offsets in self.periods for offset in offsets)])

    def offsets(self, arguments: Arguments) -> list[int] | None:
        gaps, shifts = [b - a for a, b in zip(self.arguments, arguments, strict=True)], _generators(self.row)[1]
        for name, gap in zip(self.row.arguments, gaps, strict=True):
            if gap != 0 and not (name in shifts and gap.is_Integer and abs(gap) <= self.reach):
                return None
        return list(map(int, gaps))

    def derivative(self, x: sp.Symbol, m: Monomial | None) -> Form:
        moving = (i for i, z in enumerate(self.arguments) if x in z.free_symbols)
        return combination((self.forms.element(self.arguments[i]).derivative(x), self.partial(i, m)) for i in moving)

    def check(self) -> None:
        """Raise ZeroDivisionError if the equations are singular at these arguments."""
        for m in self.basis():
            for offsets in self.periods:
                self.shifted(offsets, m)
            for x in self.forms.variables - self.forms.discrete:
                self.derivative(x, m)

    def basis(self) -> Sequence[Monomial | None]:
        raise NotImplementedError

    def shifted(self, offsets: Sequence[int], m: Monomial | None) -> Form:
        raise NotImplementedError

    def partial(self, index: int, m: Monomial | None) -> Form:
        raise NotImplementedError


class _SystemFamily(_Family):
    def __init__(self, forms: Forms, row: Row, arguments: Arguments) -> None:
        super().__init__(forms, row, arguments)
        assert row.system
        self.system, self.module = row.system, row.system.module
        self.images = dict(zip(self.system.symbols, arguments, strict=True))
        self.members = {m: _Member(self, m, self._expression(m)) for m in self.module.monomials}

    def _expression(self, m: Monomial) -> sp.Expr:
        if any(m) and self.row.derivative:
            return self.row.derivative(*self.arguments)
        symbols = [sp.Dummy(s.name) for s in self.system.symbols]
        generic = self.row.function(*symbols) / (self.row.gauge(*symbols) if self.row.gauge else 1)
        for g, e in zip(self.module.ring.generators, m, strict=True):
            own = type(g)(symbols[self.system.symbols.index(g.variable)])
            for _ in range(e):
                generic = own.apply(generic)
        values = dict(zip(symbols, self.arguments, strict=True))
        return generic.subs(values) if generic.has(sp.Derivative) else generic.xreplace(values)

    def _form(self, vector: Vector) -> Form:
        forms = self.forms
        values = [forms.element(g.xreplace(self.images)) for g in self.module.ring.field.generators]
        field = forms.builder.field
        values = [field(value) for value in values]
        return combination((c.image(field, values), forms.of(self.members[m])) for m, c in vector.items())

    def check(self) -> None:
        # At a singular point, such as 1 for pFq, a basis vector may be infinite while its coefficient vanishes.
        for m in () if self.row.is_polynomial(*self.arguments) else self.members:
            for index in range(len(self.module.ring.generators)):
                self._form(self.module.row(index, m))
        super().check()

    def basis(self) -> Sequence[Monomial | None]:
        return list(self.members)

    def shifted(self, offsets: Sequence[int], m: Monomial | None) -> Form:
        vector = self.system.unit(m)
        for symbol, offset in zip(self.system.symbols, offsets, strict=True):
            vector = self.system.shifted(vector, symbol, offset) if offset else vector
        return self._form(vector)

    def partial(self, index: int, m: Monomial | None) -> Form:
        return self._form(self.module.row(self.module.ring.generators.index(Der(self.system.symbols[index])), m))


class _StepFamily(_Family):
    def __init__(self, forms: Forms, row: Row, arguments: Arguments) -> None:
        super().__init__(forms, row, arguments)
        self.own = forms.of(_Member(self, None, row.function(*arguments)))

    def basis(self) -> Sequence[Monomial | None]:
        return [None]

    def _step(self, name: str, arguments: Sequence[sp.Expr]) -> tuple[Form, Form]:
        rule = self.row.steps[name](*arguments)
        factor, rest = sp.S(rule.factor), sp.S(rule.rest)
        if (factor + rest).has(sp.zoo, sp.nan):
            raise ZeroDivisionError
        return self.forms.read(factor), self.forms.read(rest)

    def shifted(self, offsets: Sequence[int], m: Monomial | None) -> Form:
        forms, arguments, form = self.forms, list(self.arguments), self.own
        for i, offset in enumerate(offsets):
            for _ in range(abs(offset)):
                arguments[i] -= int(offset < 0)
                factor, rest = self._step("S" + self.row.arguments[i], arguments)
                arguments[i] += int(offset > 0)
                if offset > 0:
                    form = forms.add([forms.multiply(factor, form), rest])
                elif forms.is_invertible(factor):
                    form = forms.multiply(forms.power(factor, -1), combination([(1, form), (-1, rest)]))
                else:
                    raise ZeroDivisionError
        return form

    def partial(self, index: int, m: Monomial | None) -> Form:
        factor, rest = self._step("D" + self.row.arguments[index], self.arguments)
        return self.forms.add([self.forms.multiply(factor, self.own), rest])


def _singular(forms: Forms, row: Row, arguments: Arguments) -> Form:
    """At arguments where the row's equations have poles, the function gets an ideal of its own, by a limit."""
    expr = row.function(*arguments)
    if not row.system:
        return forms.alien(expr)
    system = row.system
    moved = [s for s, z in zip(system.symbols, arguments, strict=True) if slopes(forms, z)]
    images = {s: s for s in system.ideal.algebra.parameters} | dict(zip(system.symbols, arguments, strict=True))
    values = {s: forms.element(z) for s, z in images.items()}
    field = forms.builder.field
    plain = field.without(g for g in field.generators if not g.is_Symbol and not forms.is_constant(g))
    if plain is None:
        return forms.alien(expr)
    ring = OreRing(plain, forms.generators)
    basis = substitute(system.extended(moved)._basis(), ring, {s: field(value) for s, value in values.items()})
    return defined(
        forms, expr / row.gauge(*arguments) if row.gauge else expr, Equations(basis, [sp.S.Zero] * len(basis.elements))
    )


@dataclass(frozen=True)
class Equations:
    """basis.elements[i]·f = right[i]. The generators that the basis lacks leave f as it is."""

    basis: GroebnerBasis
    right: Sequence[sp.Expr]


def defined(forms: Forms, expr: sp.Expr, equations: Equations) -> Form:
    """The form of a function that is known by equations in the generators themselves."""
    return _Defined(forms, expr, equations).form(equations.basis.ring.one)


class _Defined:
    def __init__(self, forms: Forms, expr: sp.Expr, equations: Equations) -> None:
        self.forms, self.basis = forms, equations.basis
        self.right = [forms.read(side) for side in equations.right]
        self.quotient = Quotient(self.basis)
        self.members = {m: _Image(self, m, self.basis.ring.monomial(m).apply(expr)) for m in self.quotient.monomials}

    def form(self, p: OrePolynomial) -> Form:
        forms, inhomogeneous = self.forms, []
        if any(self.right):
            quotients, remainder = self.basis.divide(p)
            vector: Vector = remainder.terms
            inhomogeneous = [forms.apply(q, side) for q, side in zip(quotients, self.right, strict=True)]
        else:
            vector = self.quotient.vector(p)
        return forms.add(
            [combination((forms.builder(c), forms.of(self.members[m])) for m, c in vector.items()), *inhomogeneous]
        )


class _Image(Factor):
    """A monomial under the staircase, applied to the function."""

    def __init__(self, function: _Defined, m: Monomial, expr: sp.Expr) -> None:
        super().__init__(function.forms, expr)
        self.function, self.m = function, m

    def image(self, g: Generator) -> Form:
        ring = self.function.basis.ring
        if g not in ring.generators:
            return {} if g.is_derivation else self.forms.of(self)
        return self.function.form(ring.monomial(step(self.m, ring.generators.index(g))))

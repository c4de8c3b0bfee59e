"""From a SymPy expression to its form."""

from collections.abc import Callable, Mapping, Sequence
from functools import reduce
from itertools import product

import sympy as sp

from creative.annihilators import families, terms
from creative.annihilators.families import Equations
from creative.annihilators.forms import Form, Forms
from creative.table import Call, Row, lookup
from orealg.algebra.generators import Der, Generator, Shift

#: Gives the equations of a sum or an integral in some generators. That takes telescoping, so a later layer provides it.
Definite = Callable[[sp.Expr, Sequence[Generator]], Equations]

#: A sum with constant bounds and at most this many terms is written out.
_LONGEST = 100

#: Among at most so many sums and integrals, those less than so many steps apart share their equations.
_MOST_RELATED = 6

_WITH_POLES = (sp.tan, sp.cot, sp.sec, sp.csc, sp.tanh, sp.coth, sp.sech, sp.csch)


class Reader(Forms):
    """`given` has the rows of functions that are not in the table, by their SymPy class."""

    def __init__(
        self, generators: Sequence[Generator], definite: Definite | None = None, given: Mapping[type, Row] | None = None
    ) -> None:
        super().__init__(generators)
        self._definite, self._given = definite, given or {}
        self._forms: dict[sp.Expr, Form] = {}
        #: The sums and integrals of the input that are shifts of others in it: those, with the shift and its power.
        self._shifted: dict[sp.Expr, tuple[sp.Expr, Generator, int]] = {}

    def __call__(self, expr: sp.Expr) -> Form:
        # Radicals that must become coefficients do so first, so that they are not taken for factors elsewhere.
        self.builder.declare(expr.free_symbols)
        self._adjoin_radicals(expr)
        parts = _definite_parts(expr) if self._definite else []
        for part, g in product(parts if 1 < len(parts) <= _MOST_RELATED else (), self.generators):
            for j in range(1, _MOST_RELATED) if type(g) is Shift and g.variable in part.free_symbols else ():
                if (image := part.subs(g.variable, g.variable + j)) != part and image in parts:
                    self._shifted.setdefault(image, (part, g, j))
        return self.read(expr)

    def _adjoin_radicals(self, expr: sp.Expr) -> None:
        if self.is_constant(expr) or isinstance(expr, sp.Sum | sp.Integral | sp.Product):
            return
        inner = expr.is_Function or (
            expr.is_Pow and not (expr.exp.is_Integer and (expr.exp > 0 or not expr.base.is_Add))
        )
        for part in expr.args:
            if inner and self.is_algebraic(part) and not self.is_algebraic(part, radicals=False):
                self.element(part)
            else:
                self._adjoin_radicals(part)

    def read(self, expr: sp.Expr) -> Form:
        if expr not in self._forms:
            self._forms[expr] = self._read(expr)
        return self._forms[expr]

    def _read(self, expr: sp.Expr) -> Form:
        if self.is_algebraic(expr, radicals=False):
            return self.scalar(self.element(expr))
        if expr.is_Add:
            return self.add(map(self.read, expr.args))
        if expr.is_Mul:
            return self.product(map(self.read, expr.args))
        if expr.is_Pow or isinstance(expr, sp.exp):
            return terms.power(self, *expr.as_base_exp())
        if isinstance(expr, sp.gamma):
            return terms.gamma(self, expr.args[0])
        if isinstance(expr, sp.Derivative):
            return self._derivative(expr)
        if isinstance(expr, sp.Subs):
            return self._substituted(expr)
        if isinstance(expr, sp.Sum | sp.Product | sp.Integral):
            return self._bound(expr)
        if isinstance(expr, _WITH_POLES):
            z, continuous = expr.args[0], self.variables - self.discrete
            return self.alien(expr, self.is_algebraic(z, radicals=False) and self.element(z).has(*continuous))
        call = Call(self._given[expr.func], expr.args) if expr.func in self._given else lookup(expr)
        if call is None or len(call.arguments) != len(call.row.arguments):
            return self.alien(expr)
        if not call.row.rewrite:
            return families.special(self, call)
        form = self.read(call.row.rewrite(*call.arguments))
        for alien in terms.aliens(form):
            alien.origin = expr
        return form

    def _derivative(self, expr: sp.Derivative) -> Form:
        if not all(count.is_Integer for _, count in expr.variable_count):
            return self._bound(expr)
        if all(Der(x) in self.generators for x in expr.variables) and not terms.aliens(form := self.read(expr.expr)):
            for x in expr.variables:
                form = self.act(Der(x), form)
            return form
        evaluated = expr.expr.diff(*expr.variable_count)
        return self.alien(expr) if evaluated.has(expr) else self.read(evaluated)

    def _substituted(self, expr: sp.Subs) -> Form:
        """SymPy writes a derivative of an unknown function at a point this way. The chain rule undoes that."""
        if (evaluated := expr.doit(deep=False)) != expr:
            return self.read(evaluated)
        inner, variables, (z, *others) = expr.args
        moving = [g for g in self.generators if g.is_derivation and g.variable in z.free_symbols]
        if others or not moving or not isinstance(inner, sp.Derivative) or not self.is_algebraic(z):
            return self.alien(expr)
        function = inner.expr.xreplace({variables[0]: z})
        if (
            set(inner.variables) != set(variables)
            or sum(moving[0].variable in a.free_symbols for a in function.args) > 1
        ):
            return self.alien(expr)
        form, rate = self.read(function), self.scalar(self.element(1 / z.diff(moving[0].variable)))
        for _ in inner.variables:
            form = self.multiply(rate, self.act(moving[0], form))
        return form

    def _bound(self, expr: sp.Expr) -> Form:
        if (written := written_out(expr, _LONGEST)) is not None:
            return self.read(written)
        if (parts := distributed(expr)) is not None:
            return self.read(parts)
        if self._definite is None:
            return self.alien(expr)
        if expr in self._shifted:
            base, g, count = self._shifted.pop(expr)
            return reduce(lambda form, _: self.act(g, form), range(count), self.read(base))
        moving = [g for g in self.generators if g.variable in expr.free_symbols]
        return families.defined(self, expr, self._definite(expr, moving))


def _definite_parts(expr: sp.Expr) -> list[sp.Expr]:
    if expr.is_Add or expr.is_Mul or expr.is_Pow:
        return [f for part in expr.args for f in _definite_parts(part)]
    return [expr] if isinstance(expr, sp.Sum | sp.Integral) else []


def distributed(expr: sp.Expr) -> sp.Expr | None:
    """A finite sum as several, if an inner sum or integral is one of the summands of a factor of its term."""
    if not isinstance(expr, sp.Sum) or any(bound.is_infinite for limit in expr.limits for bound in limit[1:]):
        return None
    factors = list(sp.Mul.make_args(expr.function))
    for i, (base, e) in enumerate(f.as_base_exp() for f in factors):
        inner = {part for part in base.atoms(sp.Sum, sp.Integral) if part.free_symbols & set(expr.variables)}
        if base.is_Add and e.is_Integer and e > 0 and inner:
            rest = sp.Mul(*factors[:i], *factors[i + 1 :], base ** (e - 1))
            plain, bound = sp.sift(base.args, lambda term: not term.has(sp.Sum, sp.Integral), binary=True)
            return sp.Add(*(sp.Sum(rest * term, *expr.limits) for term in (sp.Add(*plain), *bound) if term != 0))
    return None


def written_out(expr: sp.Expr, longest: int) -> sp.Expr | None:
    """A sum or product term by term, if its outermost range has a known length; reversed ranges follow Karr."""
    if not isinstance(expr, sp.Sum | sp.Product):
        return None
    *inner, (k, low, high) = expr.limits
    count = high - low + 1
    if not count.is_Integer or abs(count) > longest:
        return None
    term = expr.func(expr.function, *inner) if inner else expr.function
    values = [term.subs(k, low + j) for j in range(min(count, 0), max(count, 0))]
    return sp.sign(count) * sp.Add(*values) if isinstance(expr, sp.Sum) else sp.Mul(*values) ** sp.sign(count)

"""The set of values that the symbols may take: their own assumptions, and further relations.

Every `is_...` answers True only if the property is proved on the whole domain. False means no more than "not proved".
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import lru_cache, reduce
from itertools import product

import sympy as sp
from flint import ctx
from sympy.core.relational import Relational

from creative.domain import signs as sg
from creative.domain.polyhedron import Inequality, Polyhedron, linear_form
from creative.domain.signs import Signs
from orealg.arithmetic import balls
from orealg.arithmetic import polynomials as poly
from orealg.arithmetic.conversion import FieldBuilder, exact
from orealg.errors import InvalidInput, Unsupported

_Y = sp.Dummy("y", real=True)
_SAMPLES = [sp.Rational(*pair) for pair in ((0, 1), (1, 1), (2, 1), (1, 3), (-1, 2), (3, 1), (-1, 1), (5, 2), (-3, 1))]


@dataclass(frozen=True)
class Domain:
    """A symbol that stands in a linear inequality is real. One without any assumption is complex."""

    region: Polyhedron = field(default_factory=Polyhedron)
    #: Expressions that are not linear, each with the signs that it is assumed to have.
    facts: frozenset[tuple[sp.Expr, Signs]] = frozenset()
    real: frozenset[sp.Symbol] = frozenset()
    #: Continuous symbols for which a statement may fail on a set without interior points, such as a pole or a cut.
    generic: frozenset[sp.Symbol] = frozenset()

    @staticmethod
    def of(assume: object, symbols: Iterable[sp.Symbol] = ()) -> Domain:
        """The domain that a user states."""
        relations = list(assume) if isinstance(assume, list | tuple | set | frozenset) else [assume]
        domain = Domain().where(*relations)
        named = {s.name: s for s in symbols}
        for s in {s for r in relations if isinstance(r, sp.Basic) for s in r.free_symbols}:
            if named.get(s.name, s) != s:
                raise InvalidInput(f"the {s} in `assume` has other assumptions than the {s} in the expression")
        if domain.is_empty:
            raise InvalidInput(f"the assumptions {relations} contradict each other or those of the symbols")
        return domain

    def where(self, *relations: object) -> Domain:
        return reduce(Domain._where, relations, self)

    def _where(self, relation: object) -> Domain:
        if relation is True or relation is sp.true:
            return self
        if relation is False or relation is sp.false:
            return self.above(sp.S.NegativeOne)
        if isinstance(relation, sp.And):
            return self.where(*relation.args)
        if isinstance(relation, sp.Ne):
            return replace(self, facts=self.facts | {(exact(relation.lhs - relation.rhs), sg.ANY - sg.ZERO)})
        if not isinstance(relation, Relational) or isinstance(relation, sp.Eq):
            raise InvalidInput(
                f"cannot assume {relation!r}: give inequalities such as a > -1, and substitute for equations"
            )
        strict = isinstance(relation, sp.Gt | sp.Lt)
        if isinstance(relation.lts, sp.Abs) and self.is_real(inner := relation.lts.args[0]):
            return self.above(relation.gts - inner, strict).above(relation.gts + inner, strict)
        if relation.gts is sp.oo or relation.lts is -sp.oo:
            return replace(self, real=self.real | {side for side in relation.args if side.is_Symbol})
        return self.above(exact(relation.gts - relation.lts), strict)

    def above(self, expr: sp.Expr, strict: bool = False) -> Domain:
        """The part where expr ≥ 0, or > 0."""
        inequality = Inequality.of(expr, strict)
        if inequality is None:
            real = expr.free_symbols if not expr.has(sp.re, sp.im, sp.Abs, sp.I) else set()
            fact = expr, sg.POSITIVE if strict else sg.POSITIVE | sg.ZERO
            return replace(self, facts=self.facts | {fact}, real=self.real | real)
        region = self.region.where([inequality, *_own_inequalities(expr.free_symbols)])
        return replace(self, region=region, real=self.real | expr.free_symbols)

    def between(self, symbol: sp.Symbol, low: sp.Expr, high: sp.Expr, strict: bool) -> Domain:
        """With a further real symbol in a range. Either bound may be infinite."""
        gaps = (gap for gap, bound in ((symbol - low, low), (high - symbol, high)) if not bound.is_infinite)
        return reduce(lambda domain, gap: domain.above(gap, strict), gaps, replace(self, real=self.real | {symbol}))

    def at(self, symbol: sp.Symbol, value: sp.Expr) -> Domain:
        """The slice on which a symbol has a value."""
        facts = frozenset((e.subs(symbol, value), s) for e, s in self.facts)
        domain = replace(self, region=Polyhedron(), real=self.real - {symbol}, facts=facts)
        for i in self.region.where(_own_inequalities({symbol})).inequalities:
            domain = domain.above(i.as_expr().subs(symbol, value), i.strict)
        return domain.where(all(int(sp.sign(e)) in signs for e, signs in facts if e.is_Rational))

    def polyhedron(self, symbols: Iterable[sp.Symbol]) -> Polyhedron:
        """The linear conditions, with the assumptions of these symbols."""
        return self.region.where(_own_inequalities(set(symbols)))

    @property
    def is_empty(self) -> bool:
        return self.region.is_empty

    def signs(self, expr: sp.Expr) -> Signs | None:
        """A superset of the signs that the expression takes; None unless it is proved to be real and finite."""
        return _signs(self, sp.S(expr))

    def is_real(self, expr: sp.Expr) -> bool:
        return self.signs(expr) is not None

    def is_positive(self, expr: sp.Expr) -> bool:
        return _within(self.signs(expr), sg.POSITIVE)

    def is_nonnegative(self, expr: sp.Expr) -> bool:
        return _within(self.signs(expr), sg.POSITIVE | sg.ZERO)

    def is_integer(self, expr: sp.Expr) -> bool:
        return bool(sp.expand_mul(expr).is_integer)

    def is_natural(self, expr: sp.Expr) -> bool:
        return self.is_integer(expr) and self.is_nonnegative(expr)

    def is_nonzero(self, expr: sp.Expr) -> bool:
        if expr.is_Mul:
            return all(map(self.is_nonzero, expr.args))
        if (
            isinstance(expr, sp.exp)
            or (expr.is_Symbol and expr.is_zero is False)
            or self._assumed(expr, sg.ANY) == {-1, 1}
        ):
            return True
        if expr.is_Pow:
            return self.is_nonzero(expr.base)
        if expr.is_number:
            return not expr.is_zero and _attempt(expr)
        if self._is_generic(expr) and self._is_generically_nonzero(expr):
            return True
        if self.is_real(expr):
            return _within(self.signs(expr), sg.ANY - sg.ZERO) or self._is_fractional(expr)
        if expr.is_Add and (factored := sp.factor(expr)) != expr and not factored.is_Add:
            return self.is_nonzero(factored)
        real, imaginary = self.parts(expr)
        if any(_within(self.signs(part), sg.ANY - sg.ZERO) for part in (real, imaginary)):
            return True
        is_circular = expr.has(sp.sin, sp.cos) and self.is_real(real) and self.is_real(imaginary)
        return is_circular and self.is_positive(FieldBuilder()(real**2 + imaginary**2).as_expr())

    def off_cut(self, z: sp.Expr) -> bool:
        """Whether log(z) is analytic along the domain: z neither vanishes nor crosses the negative axis."""
        if self.is_real(z) or z.is_number or self._is_generic(z):
            return self.is_nonzero(z)
        real, imaginary = self.parts(z)
        return self.is_positive(real) or _within(self.signs(imaginary), sg.ANY - sg.ZERO)

    def no_pole(self, z: sp.Expr) -> bool:
        """Whether Γ(z) is finite."""
        if z.is_integer is False or self.is_positive(z) or (self._is_generic(z) and self.varies(z)):
            return True
        if z.is_number:
            return not z.is_integer and _attempt(sp.sin(sp.pi * z, evaluate=False))
        real, imaginary = self.parts(z)
        return self.is_positive(real) or self._is_fractional(real) or self.is_nonzero(imaginary)

    def _is_fractional(self, z: sp.Expr) -> bool:
        """Whether a linear form, less its integer terms, stays strictly between two consecutive integers."""
        rest = sp.Add(*(c * s for s, c in (linear_form(z) or {}).items() if not (c * s).is_integer))
        if not all(s in self.real or s.is_real for s in rest.free_symbols) or (gap := Inequality.of(rest - _Y)) is None:
            return False
        equal = [gap, *filter(None, [Inequality.of(_Y - rest)])]
        low, high = self.polyhedron(rest.free_symbols).where(equal).interval(_Y)
        if not (low.value.is_finite and high.value.is_finite):
            return False
        above = sp.floor(low.value) + 1
        return bool(
            (low.strict or not low.value.is_integer) and (high.value < above or (high.value == above and high.strict))
        )

    def varies(self, z: sp.Expr) -> bool:
        """Whether z moves with a continuous symbol, so that any single value of z is a limit of others."""
        slopes = (sp.diff(z, s) for s in z.free_symbols if not s.is_integer)
        return any(slope.is_number and slope != 0 for slope in slopes)

    def generically(self, symbols: Iterable[sp.Symbol]) -> Domain:
        return replace(self, generic=frozenset(s for s in symbols if not s.is_integer))

    def _is_generic(self, z: sp.Expr) -> bool:
        continuous = {s for s in z.free_symbols if not s.is_integer}
        return bool(continuous) and continuous <= self.generic

    def _is_generically_nonzero(self, expr: sp.Expr) -> bool:
        """Whether no values of the discrete symbols make it vanish identically."""
        discrete = expr.free_symbols - self.generic
        try:
            value = FieldBuilder()(expr)
            if not discrete:
                return value.is_nonzero()
        except Unsupported:
            return False
        own = [i for i, g in enumerate(value.field.generators) if g.is_Symbol and g in self.generic]
        if any(not g.is_Symbol for g in value.field.generators) or not value:
            return False
        strict = replace(self, generic=frozenset())
        for factor, _ in poly.factor(value.num)[1]:
            parts = [value.field(c) for c in poly.coefficients_in(factor, own).values()]
            coprime = len(parts) > 1 and sum(value.field(factor).has(s) for s in discrete) == 1
            if not coprime and not any(strict.is_nonzero(c.as_expr()) for c in parts):
                return False
        return True

    def parts(self, z: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
        """The real and the imaginary part."""
        if self.is_real(z):
            return z, sp.S.Zero
        real, rest = z.as_independent(sp.I, as_Add=True)
        if self.is_real(real) and self.is_real(rest / sp.I):
            return real, rest / sp.I
        there = {s: sp.Dummy(s.name, real=True) for s in z.free_symbols & self.real if not s.is_real}
        back = {dummy: s for s, dummy in there.items()}
        real, imaginary = z.xreplace(there).as_real_imag()
        return real.xreplace(back), imaginary.xreplace(back)

    def _assumed(self, expr: sp.Expr, known: Signs) -> Signs:
        """Narrows the signs of an expression by the facts that it exceeds, or falls short of, by a constant."""
        for (fact, signs), direction in product(self.facts, (sg.POSITIVE, sg.NEGATIVE)):
            if fact.free_symbols == expr.free_symbols:
                gap = sp.expand(expr.as_content_primitive()[1] - min(direction) * fact.as_content_primitive()[1])
                if gap.is_Rational:
                    known &= sg.plus(sg.times(signs, direction), frozenset({int(sp.sign(gap))}))
        return known

    def contains(self, point: balls.Point) -> bool:
        """Whether a point, with rational values for all the symbols, is proved to lie in the domain."""
        domain = reduce(lambda rest, item: rest.at(*item), point.items(), self)
        admitted = all(sp.check_assumptions(value, against=s) for s, value in point.items())
        return admitted and not domain.is_empty and all(_within(Domain().signs(e), signs) for e, signs in domain.facts)

    def values(self, symbol: sp.Symbol) -> list[sp.Rational]:
        """A few simple values in the range of one symbol."""
        low, high = (bound.value for bound in self.polyhedron([symbol]).interval(symbol))
        near = [low + abs(v) for v in _SAMPLES] if low.is_finite else [high - abs(v) for v in _SAMPLES]
        inner = [low + (high - low) * sp.Rational(j, 6) for j in (3, 2, 5, 6)]
        candidates = dict.fromkeys(v for v in (*_SAMPLES, *inner, *near) if v.is_Rational)
        return [v for v in candidates if sp.check_assumptions(v, against=symbol) and not self.at(symbol, v).is_empty]

    def points(self, symbols: Iterable[sp.Symbol], each: int) -> Iterator[balls.Point]:
        """Simple points of the domain, with up to `each` values for every symbol."""
        own = {*symbols, *self.region.symbols, *(s for fact, _ in self.facts for s in fact.free_symbols)}
        return filter(self.contains, self._grid(sorted(own, key=sp.default_sort_key), each))

    def _grid(self, symbols: list[sp.Symbol], each: int) -> Iterator[balls.Point]:
        if not symbols:
            yield {}
        for value in self.values(symbols[0])[:each] if symbols else ():
            yield from ({symbols[0]: value, **rest} for rest in self.at(symbols[0], value)._grid(symbols[1:], each))


def _within(signs: Signs | None, allowed: Signs) -> bool:
    return signs is not None and signs <= allowed


def _attempt(number: sp.Expr) -> bool:
    try:
        return balls.is_nonzero(number)
    except Unsupported:
        return False


def _own_inequalities(symbols: set[sp.Symbol]) -> Iterator[Inequality]:
    for s in symbols:
        for holds, side, strict in ((s.is_nonnegative, s, s.is_positive), (s.is_nonpositive, -s, s.is_negative)):
            if holds and (inequality := Inequality.of(side, bool(strict))):
                yield inequality


@lru_cache(maxsize=8192)
def _signs(domain: Domain, expr: sp.Expr) -> Signs | None:
    found = _structural_signs(domain, expr)
    return found if found is None or not domain.facts else domain._assumed(expr, found)


def _structural_signs(domain: Domain, expr: sp.Expr) -> Signs | None:
    if expr.is_Rational:
        return frozenset({int(sp.sign(expr))})
    if expr.is_number and _attempt(expr) and (sign := balls.sign(expr)):
        return frozenset({sign})
    if expr.is_Symbol or expr.is_Add:
        found = _rational_signs(domain, expr)
        return found & _radical_signs(domain, expr) if found and len(found) > 1 else found
    if isinstance(expr, sp.re | sp.im | sp.Abs):
        finite = expr.args[0].is_Symbol or domain.is_real(expr.args[0])
        return (sg.POSITIVE | sg.ZERO if isinstance(expr, sp.Abs) else sg.ANY) if finite else None
    parts = [domain.signs(a) if isinstance(a, sp.Expr) else None for a in expr.args]
    known = [p for p in parts if p is not None]
    if not parts or len(known) < len(parts):
        return None
    if expr.is_Mul:
        return reduce(sg.times, known)
    if expr.is_Pow:
        base, exponent = known
        if 0 in base and not exponent <= sg.POSITIVE | sg.ZERO:
            return None
        if expr.exp.is_integer or -1 not in base:
            return (
                frozenset(s * s for s in base) if expr.exp.is_even else base if expr.exp.is_odd else base | sg.POSITIVE
            )
    if isinstance(expr, sp.exp | sp.cosh):
        return sg.POSITIVE
    if isinstance(expr, sp.gamma | sp.factorial):
        return sg.POSITIVE if domain.is_positive(expr.args[0] + int(isinstance(expr, sp.factorial))) else None
    if isinstance(expr, sp.log):
        return domain.signs(expr.args[0] - 1) if known[0] <= sg.POSITIVE else None
    if isinstance(expr, sp.sin | sp.cos):
        return _sine_signs(domain, expr.args[0] + (sp.pi / 2 if isinstance(expr, sp.cos) else 0))
    return known[0] if isinstance(expr, sp.sinh | sp.atan | sp.erf) else None


def _sine_signs(domain: Domain, z: sp.Expr) -> Signs:
    turns = sp.expand_mul(z / sp.pi)
    for j in (0, -1, 1) if z.free_symbols else ():
        if all(
            domain.is_positive(gap if linear_form(turns) else sp.expand_mul(gap * sp.pi))
            for gap in (turns - j, j + 1 - turns)
        ):
            return sg.NEGATIVE if j else sg.POSITIVE
    return sg.ANY


def _radical_signs(domain: Domain, expr: sp.Expr) -> Signs:
    """Of a real a + b·sqrt(c), which has the sign of its larger term."""
    roots = [p for p in _opaque_parts(expr) if p.is_Pow and p.exp == sp.S.Half and p.free_symbols]
    if len(roots) != 1:
        return sg.ANY
    linear = expr.xreplace({roots[0]: _Y})
    a, b = linear.subs(_Y, 0), linear.diff(_Y)
    if b.has(_Y) or a.has(roots[0]):
        return sg.ANY
    excess = domain.signs(sp.expand(a**2 - b**2 * roots[0].base))
    larger = {sg.POSITIVE: a, sg.NEGATIVE: b}.get(excess or sg.ANY)
    return sg.ANY if larger is None else (domain.signs(larger) or sg.ANY) - sg.ZERO


def _rational_signs(domain: Domain, expr: sp.Expr) -> Signs | None:
    """Whatever is not rational counts as a further variable, of which only the sign, or a ball, is known."""
    bounds: list[Inequality | None] = []
    names = {}
    for atom in _opaque_parts(expr):
        if (signs := domain.signs(atom)) is None:
            return None
        v = names[atom] = _variable(atom)
        bounds += [Inequality.of(s * v, 0 not in signs) for s in (1, -1) if -s not in signs]
        if isinstance(atom, sp.sin | sp.cos):
            half = (atom.args[0] - (sp.pi / 2 if isinstance(atom, sp.sin) else 0)) / 2
            # 1 - cos(2z) and 1 + cos(2z) are twice the squares of sin(z) and cos(z).
            roots = {-1: _sine_signs(domain, half), 1: _sine_signs(domain, half + sp.pi / 2)}
            bounds += [Inequality.of(1 + s * v, 0 not in root) for s, root in roots.items()]
        for fact, allowed in domain.facts if isinstance(atom, sp.re | sp.im) else ():
            size = sp.Abs(atom.args[0])
            if -1 not in allowed and fact.coeff(size).is_negative:
                bounds += [Inequality.of(fact.xreplace({size: s * v}), 0 not in allowed) for s in (1, -1)]
        if atom.is_number and _attempt(atom):
            with ctx.workprec(128):
                scaled = balls.enclose(atom, 128).real * 2**40
                low, high = (int(end.fmpq().floor()) for end in (scaled.lower(), scaled.upper()))
            bounds += [Inequality.of(2**40 * v - low), Inequality.of(high + 1 - 2**40 * v)]
    if not all(s.is_real or s in domain.real for s in expr.xreplace(names).free_symbols):
        return None
    expr = expr.xreplace(names)
    bounds += [Inequality.of(e.xreplace(names), 0 not in s) for e, s in domain.facts if -1 not in s]
    region = domain.polyhedron(expr.free_symbols).where(filter(None, bounds))
    if linear_form(expr) is None and not all(domain.is_nonzero(p.base) for p in expr.atoms(sp.Pow) if p.exp < 0):
        return None
    value = FieldBuilder()(expr)
    return sg.times(
        sg.polynomial_signs(value.numerator, region), sg.polynomial_signs(value.denominator, region) - sg.ZERO
    )


def _opaque_parts(expr: sp.Expr) -> set[sp.Expr]:
    if expr.is_Add or expr.is_Mul or (expr.is_Pow and expr.exp.is_Integer and expr.base.is_rational_function()):
        return set().union(*map(_opaque_parts, expr.args))
    return set() if expr.is_Symbol or expr.is_Rational else {expr}


@lru_cache(maxsize=4096)
def _variable(atom: sp.Expr) -> sp.Symbol:
    return sp.Dummy("v", real=True)

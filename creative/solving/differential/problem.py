"""The spaces of closed forms of a differential equation, and the search in one for the solution with given values."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from itertools import count
from typing import TypeAlias, TypeVar

import sympy as sp

from creative.errors import MissingInitialValues
from creative.functions.integrals import read, write
from creative.nested.integrals import Function, Integrals
from creative.solving.dalembert import Chain
from creative.solving.differential.conditions import Condition, Fitting, Local, contradiction
from creative.solving.differential.formulas import Tower, check, nest, restricted
from creative.solving.differential.germs import Functions, Germs, critical, ends_at, factored, ordinary, real_zeros
from creative.solving.differential.hypergeometric import recognized
from creative.solving.differential.liouvillian import Block, FirstOrder, blocks, direct, second_order
from orealg.algebra.ring import OrePolynomial
from orealg.arithmetic.conversion import FieldBuilder
from orealg.errors import Unsupported

T = TypeVar("T")

#: A solution lies in the ring of iterated integrals, or is a formula.
Solution: TypeAlias = Function | sp.Expr


@dataclass(frozen=True)
class Space:
    germs: Germs
    basis: list[Solution]
    particular: Solution | None
    #: Polynomials at whose zeros the formulas may fail.
    breaks: set[sp.Expr] = field(default_factory=set)
    is_independent: bool = True


class Problem:
    def __init__(self, operator: OrePolynomial, right: sp.Expr) -> None:
        self.operator, self.right, self.x = operator, right, operator.ring.generators[0].variable
        self.builder, self.lead = FieldBuilder(operator.ring.field), operator.coefficients()[-1]
        self.fitting, self.singular = Fitting(operator, right, self.builder), critical([self.lead], self.x)
        self._locals: dict[int, tuple[Solution, Local]] = {}

    @cached_property
    def chain(self) -> Chain:
        return factored(self.operator, self.builder)

    def points(self, given: Sequence[Condition]) -> list[sp.Expr]:
        """That of a series first, then from the left: formulas are germs to the right of their base."""
        points = list(dict.fromkeys(c.point for c in given)) or [ordinary(self.singular, self.x)]
        points = sorted(points) if all(p.is_comparable for p in points) else points
        return sorted(points, key=lambda p: not any(c.point == p and c.logarithms >= 0 for c in given))

    def bases(self, given: Sequence[Condition], right: sp.Expr) -> list[sp.Expr]:
        """The points; or one to their left, if the data are real only on that side."""
        points, data = self.points(given), sp.Tuple(right, *(c.value for c in given))
        if not all(p.is_comparable and p <= points[0] for p in points) or not ends_at(data, self.x, points[0]):
            return points
        limit = max((z for z in real_zeros(self.singular, self.x) if z < points[0]), default=-sp.oo)
        near = next(b for k in count() if (b := points[0] - sp.S.Half**k / 2) > limit)
        return [*points[1:], *[sp.S.Zero] * bool(limit <= 0 < points[0]), near]

    def dalembertian(self, points: Sequence[sp.Expr]) -> Space:
        def space(base: sp.Expr) -> Space:
            functions = Functions(ring := Integrals(self.x, base, self.builder))
            return Space(
                Germs(self.x, base), [*chain.basis(functions)], chain.particular(functions, read(ring, self.right))
            )

        chain = self.chain
        return _first(space, points, lambda: ordinary(self.singular, self.x))

    def liouvillian(self, points: Sequence[sp.Expr], prefer_ordinary: bool = False) -> Space:
        chain, (upper, left) = self.chain, blocks(self.chain.rest)
        if not upper:
            with suppress(*[Unsupported] * (left.order() == 0)):  # else the right side becomes a letter
                return self.dalembertian(points)
        lower: list[Block] = [FirstOrder(chain.rest.ring.monomial((1,)) - rate) for rate in chain.rates]
        # Right factors of the operator itself need no integrals.
        apart = direct(self.operator, chain.rest.order() - left.order()) if upper and len(lower + upper) > 1 else []

        def space(base: sp.Expr) -> Space:
            tower = Tower([*lower, *upper], germs := Germs(self.x, base))
            functions = Functions(ring := Integrals(self.x, base, self.builder))
            particular: Solution | None = None
            with suppress(Unsupported):
                particular = chain.particular(functions, read(ring, self.right))
            if particular is None and left.order() == 0:
                particular = tower.through({(): self.right * (chain.scale / left.coefficients()[0]).factored()})
            elif particular is None:
                inner = Chain.of(left, lambda _: None).particular(functions, read(ring, self.right) * chain.scale)
                particular = None if inner is None else tower.through(nest(inner))
            towers = [Tower([block], germs) for block in apart]
            basis = [y for own in towers for y in own.basis(0)] or tower.basis(len(lower))
            used = towers if towers and isinstance(particular, Function) else [tower, *towers]
            return Space(germs, [*chain.basis(functions), *basis], particular, {p for own in used for p in own.breaks})

        def clear() -> sp.Expr:
            poles = critical([chain.scale], self.x) | Tower([*lower, *upper], Germs(self.x, sp.S.Zero)).breaks
            return ordinary(self.singular | poles, self.x)

        # Letters that are not hyperexponential can be evaluated only from an ordinary base.
        nested = (len(lower + upper) > 1 and not apart) or self.right != 0
        return _first(space, [] if nested and prefer_ordinary else points, clear)

    def dalembertian_spaces(self, points: Sequence[sp.Expr]) -> Iterator[Space]:
        with suppress(Unsupported):  # the next class holds this one
            yield self.dalembertian(points)

    def liouvillian_spaces(self, points: Sequence[sp.Expr]) -> Iterator[Space]:
        yield self.liouvillian(points)

    def hypergeometric_spaces(self, points: Sequence[sp.Expr]) -> Iterator[Space]:
        """Of the operator if it has no first-order factor; else of a right factor of order two."""
        germs, found = Germs(self.x, points[0]), None
        for factor in filter(
            None, [self.operator, *second_order(self.operator)] if self.operator.order() > 2 else [self.operator]
        ):
            for found in recognized(factor, points[0]) if factor.order() > 1 else ():
                own, space = found.near(germs), self.dalembertian(points[:1])
                check(factor, basis := own.basis(germs, self.lead), germs)
                breaks = critical([own.z.denominator, own.rate.denominator], self.x) - critical(
                    [own.z.numerator], self.x
                )
                # A second solution may lack an expansion at a singular point, and not be needed.
                for part in (basis[:1], basis) if self.fitting.exponents(points[0]) else (basis,):
                    yield Space(germs, [*part, *space.basis], space.particular, breaks, not space.basis)
        if found or (
            self.chain.rates and self.chain.rest.order() > 1 and next(recognized(self.chain.rest, points[0]), None)
        ):
            raise Unsupported("the solution needs logarithmic cases, or integrals, of hypergeometric functions")

    def selected(self, space: Space, given: Sequence[Condition]) -> tuple[Solution, sp.Expr] | None:
        """The solution in the space that meets the conditions: its part in the ring, and the rest."""
        if space.particular is None:
            return None
        points = self.points(given)
        self.require_joined([space.germs.base, *points], space.breaks)
        basis = [self._local(y, space) for y in space.basis]
        is_complete = space.is_independent and len(basis) == self.operator.order()
        if (
            multiples := self.fitting.fit(given, basis, self._local(space.particular, space), space.germs.base)
        ) is None:
            if is_complete:
                raise contradiction(given)
            return None
        if is_complete:
            self.fitting.require_determined(given, basis, points[0])
        else:
            self.require_determined(given)
        terms = [(y, multiples[j]) for j, y in enumerate([*space.basis, space.particular]) if j in multiples]
        inner = [y * c for y, c in terms if isinstance(y, Function)]
        outer = sp.Add(*(c.factored() * y for y, c in terms if not isinstance(y, Function)))
        return sum(inner[1:], inner[0]) if inner else sp.S.Zero, outer

    def formula(self, space: Space, inner: Solution, outer: sp.Expr) -> sp.Expr:
        f = real(written(inner), self.x) + outer
        return f if outer == 0 else restricted(f, space.germs, space.breaks, self.singular)

    def require_determined(self, given: Sequence[Condition]) -> None:
        """Without a full basis, the values at one point have to determine the solution."""
        *others, last = self.points(given)
        for point in others:
            with suppress(MissingInitialValues):
                return self.fitting.check(given, point, False)
        try:
            return self.fitting.check(given, last, False)
        except MissingInitialValues:
            if others:
                raise Unsupported("cannot tell whether values at several points determine the solution") from None
            raise

    def require_joined(self, points: Sequence[sp.Expr], breaks: set[sp.Expr]) -> None:
        """That the formulas, which are germs to the right of the first point, reach the others."""
        if len(set(points)) > 1 and all(p.is_comparable for p in points):
            for z in real_zeros(self.singular | breaks, self.x):
                if min(points) < z < max(points) or min(points) < z == points[0]:
                    raise Unsupported(f"cannot continue the solution from {min(points)} to {max(points)} across {z}")

    def _local(self, y: Solution, space: Space) -> Local:
        if id(y) not in self._locals:
            own = self.fitting
            local = own.of_function(y) if isinstance(y, Function) else own.of_formula(y, space.germs.base, space.breaks)
            self._locals[id(y)] = y, local
        return self._locals[id(y)][1]


def _first(space: Callable[[sp.Expr], T], bases: Iterable[sp.Expr], last: Callable[[], sp.Expr]) -> T:
    """At the first base that is not too singular."""
    for base in bases:
        with suppress(Unsupported):
            return space(base)
    return space(last())


def written(y: Solution) -> sp.Expr:
    return write(y) if isinstance(y, Function) else y


def real(f: sp.Expr, x: sp.Symbol) -> sp.Expr:
    """In sines and cosines, if that removes the imaginary unit."""

    def turned(z: sp.Expr) -> sp.Expr:
        real, imaginary = sp.expand(z).as_independent(sp.I, as_Add=True)
        return sp.exp(real) * (sp.cos(angle := sp.expand(imaginary / sp.I)) + sp.I * sp.sin(angle))

    if not any(e.has(sp.I) for e in f.atoms(sp.exp)):
        return f
    groups: dict[sp.Expr, sp.Expr] = {}
    for term in sp.Add.make_args(sp.expand_mul(f.replace(sp.exp, turned))):
        c, part = term.as_independent(x, as_Add=False)
        groups[part] = groups.get(part, 0) + c
    g = sp.Add(*(sp.factor(c) * part for part, c in groups.items()))
    return f if g.has(sp.I) else g

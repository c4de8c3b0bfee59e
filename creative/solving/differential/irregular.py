"""A limit or leading terms at an irregular singular point, or at infinity.

The solutions that are small enough there are as many as the formal ones, since each of those is the expansion of a
solution along a ray (Poincaré 1886). They are sought by the expansions of the closed forms. A growing series hides what
is exponentially smaller, so each combination found is expanded once more by itself, and must show no such series.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import count
from math import inf
from typing import Any

import sympy as sp

from creative.domain import Domain, Validity
from creative.errors import MissingInitialValues
from creative.local.expansion import Expansion, deep_enough, t
from creative.local.series import Imprecise, Scale, by_size
from creative.solving.differential.conditions import Condition, conditions, contradiction
from creative.solving.differential.formulas import restricted
from creative.solving.differential.germs import real_zeros
from creative.solving.differential.hypergeometric import substituted
from creative.solving.differential.problem import Problem, Space, real, written
from orealg.arithmetic.conversion import FieldBuilder
from orealg.errors import InvalidInput, Unsupported
from orealg.linalg import Vector, nullspace
from orealg.univariate import series


@dataclass(frozen=True)
class Size:
    """exp(Σ growth[r]·t^r)·t^exponent·log(t)^logarithms, as t → 0+."""

    growth: Mapping[Any, sp.Expr]
    exponent: sp.Expr
    logarithms: int

    @staticmethod
    def of(scale: Scale, r: Any, logarithms: int) -> "Size":
        if any(j for (_, j), _ in scale.growth):
            raise Unsupported("the growth of a solution is no exponential of a polynomial")
        own = sp.S.Zero if scale.exponent is None else scale.exponent.as_expr()
        return Size({sp.Rational(e): c.as_expr() for (e, _), c in scale.growth}, own + sp.Rational(r), logarithms)

    def rate(self, other: "Size") -> int:
        """The sign of the exponential growth of the quotient."""
        gaps = (self.growth.get(r, 0) - other.growth.get(r, 0) for r in sorted({*self.growth, *other.growth}))
        return next(filter(None, map(_sign, gaps)), 0)

    def exceeds(self, other: "Size") -> bool:
        return (self.rate(other) or _sign(other.exponent - self.exponent) or self.logarithms - other.logarithms) > 0


def _sign(z: sp.Expr) -> int:
    if (sign := sp.sign(sp.expand(sp.re(z)))) not in (-1, 0, 1):
        raise Unsupported(f"the size of a solution depends on the sign of the real part of {z}; declare its symbols")
    return int(sign)


def far_keys(problem: Problem, initial: Mapping[Any, sp.Expr]) -> list[Any]:
    """Those of the initial values that stand at such a point."""

    def is_far(point: sp.Expr) -> bool:
        return bool(point.is_infinite) or problem.fitting.is_irregular(point)

    points = {key: [key[0]] if key else [o.point[0] for o in value.atoms(sp.Order)] for key, value in initial.items()}
    return [key for key, own in points.items() if any(map(is_far, own))]


def solve(problem: Problem, initial: Mapping[Any, sp.Expr], keys: Sequence[Any]) -> sp.Expr:
    """The other initial values stand at ordinary or regular singular points."""
    x, (key, *more) = problem.x, keys
    if more or (key and key[1]):
        raise Unsupported("at irregular points and at infinity, give one limit of the function, or its leading terms")
    given = conditions({k: v for k, v in initial.items() if k != key}, x)
    value, rest = initial[key].removeO(), initial[key].getO()
    if not key and (rest is None or rest.variables != (x,)):
        raise InvalidInput(f"the leading terms {initial[key]} must end in one O(..., {x})")
    point = key[0] if key else rest.point[0]
    if not all(p.is_comparable for p in (point, *(c.point for c in given))):
        raise Unsupported(f"the way to the irregular point {point} must be real, and free of parameters")
    side = -1 if point is sp.oo or any(c.point < point for c in given) else 1
    end = _End(problem, -side / t if point.is_infinite else point + side * t, None if key else rest.expr)
    dimension, doubts = end.dimension(), []
    if dimension and not given:
        raise MissingInitialValues(
            f"the solution is not determined at {point} alone; it has {dimension} free constant(s)"
        )
    bases = [*problem.points(given)] * bool(given) + _near(problem, point, side)
    failure = Unsupported(f"found no closed form whose behaviour at {point} is that given")
    for spaces in (problem.dalembertian_spaces, problem.liouvillian_spaces, problem.hypergeometric_spaces):
        try:
            for space in spaces(bases):
                problem.require_joined([space.germs.base, point, *(c.point for c in given)], space.breaks)
                particular, basis = end.admitted(space, value)
                if particular is not None and len(basis) == dimension:
                    f = _fitted(problem, space, given, particular, basis)
                    return restricted(real(f, x), space.germs, space.breaks, problem.singular)
                if len(space.basis) == problem.operator.order():
                    raise failure
        except Unsupported as error:
            doubts.append(error)
    raise doubts[0] if doubts else failure


def _near(problem: Problem, point: sp.Expr, side: int) -> list[sp.Expr]:
    """Base points with no singular point between them and the point."""
    zeros = [z for z in real_zeros(problem.singular, problem.x) if side * (z - point) > 0]
    limit = side * min((side * z for z in zeros), default=sp.oo)
    steps = (-side * 2**k if point.is_infinite else point + side * sp.S.Half**k for k in count())
    near = sp.S(next(b for b in steps if side * (limit - b) > 0))
    return [sp.S.Zero, near] if min(point, limit) <= 0 < max(point, limit) and point != 0 else [near]


def _fitted(problem: Problem, space: Space, given: Sequence[Condition], f: sp.Expr, basis: list[sp.Expr]) -> sp.Expr:
    if not given:
        return f
    fitting, base = problem.fitting, space.germs.base
    particular, *own = (fitting.of_formula(y, base, space.breaks) for y in (f, *basis))
    if (multiples := fitting.fit(given, own, particular, base)) is None:
        raise contradiction(given)
    fitting.require_determined(given, own, given[0].point)
    return f + sp.Add(*(multiples[j].factored() * y for j, y in enumerate(basis) if j in multiples))


class _End:
    """x goes there along `path` as t → 0+. What is O(bound) is small; without a bound, what tends to zero."""

    def __init__(self, problem: Problem, path: sp.Expr, bound: sp.Expr | None) -> None:
        self.problem, self.path, self.builder = problem, path, FieldBuilder()
        self.bound = Size({}, sp.S.Zero, -1) if bound is None else self._expanded(bound, _leading)

    def _expanded(self, f: sp.Expr, judge: Any) -> Any:
        def compute(expand: Expansion) -> Any:
            return judge(expand(moved).parts)

        moved = f.subs(self.problem.x, self.path)
        return deep_enough(Validity(Domain(), generic=frozenset(moved.free_symbols - {t})), compute, str(f))

    def dimension(self) -> int:
        """Of the small solutions of the homogeneous equation."""
        operator, builder = self.problem.operator, FieldBuilder(self.problem.operator.ring.field)
        path = builder(self.path.subs(t, self.problem.x))
        moved = substituted(replace(operator.ring, field=builder.field)(operator), path)
        sizes = [
            Size(
                {-sp.Rational(str(e)): c.as_expr() for e, c in y.exponential},
                y.exponent.as_expr(),
                len(y.coefficients[0]) - 1,
            )
            for y in series.solutions(series.localized(moved, builder.field.zero), 1)
        ]
        assert len(sizes) == operator.order()
        return sum(not size.exceeds(self.bound) for size in sizes)

    def admitted(self, space: Space, value: sp.Expr) -> tuple[sp.Expr | None, list[sp.Expr]]:
        """A solution that differs from the value by something small, and the small homogeneous ones."""
        if space.particular is None:
            return None, []
        basis, expansions = [], []
        for y in map(written, space.basis) if space.is_independent else ():
            # The least solution must not be a difference of growing ones.
            y = y.replace(
                sp.besseli, lambda v, z: sp.besselk(-v, z) if v.could_extract_minus_sign() else sp.besseli(v, z)
            )
            with suppress(Unsupported):
                expansions.append(self._large(y))
                basis.append(y)
        candidates = [*basis, written(space.particular) - value]
        columns = list(_common([*expansions, self._large(candidates[-1])]))
        found = {}
        for relation in nullspace(
            self.builder.field, [{k: self.builder.field(c) for k, c in v.items()} for v in columns]
        ):
            y = sp.Add(*(c.factored() * candidates[j] for j, c in relation.items()))
            if not self._large(y):
                found[max(relation)] = y
        particular = found.pop(len(basis), None)
        return None if particular is None else particular + value, list(found.values())

    def _large(self, f: sp.Expr) -> dict[Any, tuple[Vector, Any]]:
        """For each scale that is not all small, its large terms, and the power from which on they are unknown."""

        def judge(parts: Mapping[Scale, Any]) -> dict[Any, tuple[Vector, Any]]:
            result: dict[Any, tuple[Vector, Any]] = {}
            for scale, part in parts.items():
                rate, known = Size.of(scale, 0, 0).rate(self.bound), part.precision
                if not rate and known < inf and _sign(Size.of(scale, known, 0).exponent - self.bound.exponent) <= 0:
                    raise Imprecise
                terms = {
                    key: self.builder(c) for key, c in part.terms.items() if Size.of(scale, *key).exceeds(self.bound)
                }
                if terms or rate > 0:
                    own = Size.of(scale, 0, 0)
                    result[frozenset(own.growth.items()), own.exponent] = terms, known if rate else inf
            return result

        return self._expanded(f, judge)  # type: ignore[no-any-return]


def _leading(parts: Mapping[Scale, Any]) -> Size:
    if len(parts) != 1:
        raise Unsupported("an O term must be a product of an exponential, a power and a logarithm")
    ((scale, part),) = parts.items()
    if not part.terms:
        raise Imprecise
    return Size.of(scale, *min(part.terms, key=by_size))


def _common(expansions: Sequence[Mapping[Any, tuple[Vector, Any]]]) -> Iterator[Vector]:
    """The terms that are known in all."""
    for own in expansions:
        ends = {scale: min(other[scale][1] for other in expansions if scale in other) for scale in own}
        yield {(scale, key): c for scale, (terms, _) in own.items() for key, c in terms.items() if key[0] < ends[scale]}

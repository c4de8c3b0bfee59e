"""Monomial orders. Each is resolved to a matrix, whose rows are weights that are compared in turn (Robbiano 1985).

In the algebras here, commuting two factors adds only divisors of the leading monomial. So every well-order is
admissible. An order with negative weights is admissible if what commuting adds is still smaller than the product.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from math import prod
from operator import mul
from typing import TypeAlias

import sympy as sp
from flint import fmpq

from orealg.algebra.generators import Generator
from orealg.algebra.ring import OrePolynomial, OreRing
from orealg.arithmetic import polynomials as poly
from orealg.arithmetic.conversion import exact
from orealg.arithmetic.factoring import primitive_scale
from orealg.arithmetic.field import RationalFunction, total
from orealg.arithmetic.polynomials import Monomial
from orealg.errors import InvalidInput

Matrix = tuple[tuple[int, ...], ...]
Name: TypeAlias = str | sp.Symbol | Generator

_KINDS = ("lex", "deglex", "degrevlex")


@dataclass(frozen=True)
class _Block:
    kind: str
    ranking: tuple[str, ...]
    weights: tuple[tuple[str, int], ...]

    def rows(self, names: Sequence[str]) -> list[dict[str, int]]:
        if self.kind == "degrevlex":
            # With the degree equal, less of the last variable is more of all the others.
            ties = [dict.fromkeys(names[:i], 1) for i in range(len(names), 0, -1)]
        else:
            ties = [dict.fromkeys(names, 1)] * (self.kind == "deglex") + [{name: 1} for name in names]
        return [dict(self.weights), *ties]


class MonomialOrder:
    """An order on the monomials in the generators and the polynomial variables.

    `kind` is "lex", "deglex" or "degrevlex". `ranking` lists names, symbols or generators, greatest first; those that
    it leaves out follow as the algebra lists them, generators before variables. `weights` are compared before all else.
    They may be negative, as in the order of weight (-w, w), which gives Gröbner bases but no normal forms.

    >>> MonomialOrder("degrevlex", ranking=["Dx", "x"], weights={"x": 1})
    MonomialOrder('degrevlex', ranking=['Dx', 'x'], weights={'x': 1})
    """

    def __init__(
        self, kind: str, *, ranking: Iterable[Name] | None = None, weights: Mapping[Name, object] | None = None
    ) -> None:
        if kind not in _KINDS:
            raise InvalidInput(f"unknown monomial order {kind!r}; choose one of {', '.join(_KINDS)}")
        if isinstance(ranking, str | set | frozenset) or not isinstance(ranking, Iterable | None):
            raise InvalidInput(f"the ranking must be a list of names, not {ranking!r}")
        if not isinstance(weights, Mapping | None):
            raise InvalidInput(f"the weights must be a dict from names to numbers, not {weights!r}")
        self._blocks: tuple[_Block, ...] = (
            _Block(kind, tuple(map(str, ranking or ())), tuple(integer_weights(weights or {}).items())),
        )
        self._check_ranking()

    @classmethod
    def block(cls, *orders: MonomialOrder) -> MonomialOrder:
        """Compare by the first order on the names that it ranks, then by the second, and so on.

        >>> MonomialOrder.block(MonomialOrder("lex", ranking=["x"]), MonomialOrder("degrevlex"))
        MonomialOrder.block(MonomialOrder('lex', ranking=['x']), MonomialOrder('degrevlex'))
        """
        if not orders or not all(isinstance(order, MonomialOrder) for order in orders):
            raise InvalidInput("a block order is made of one or more MonomialOrder objects")
        result = cls("lex")
        result._blocks = tuple(block for order in orders for block in order._blocks)
        if not all(block.ranking for block in result._blocks[:-1]):
            raise InvalidInput("every block but the last needs a ranking, which says what belongs to it")
        result._check_ranking()
        return result

    @classmethod
    def elimination(cls, *names: Name) -> MonomialOrder:
        """An order in which a monomial with any of these exceeds every monomial without them.

        >>> MonomialOrder.elimination("k")
        MonomialOrder('degrevlex', ranking=['k'], weights={'k': 1})
        """
        return cls("degrevlex", ranking=names, weights=dict.fromkeys(names, 1))

    def _check_ranking(self) -> None:
        ranked = [name for block in self._blocks for name in block.ranking]
        if twice := [name for name in ranked if ranked.count(name) > 1]:
            raise InvalidInput(f"{twice[0]} is ranked twice")

    def __eq__(self, other: object) -> bool:
        return isinstance(other, MonomialOrder) and self._blocks == other._blocks

    def __hash__(self) -> int:
        return hash(self._blocks)

    def __repr__(self) -> str:
        texts = []
        for block in self._blocks:
            options = {"ranking": list(block.ranking), "weights": dict(block.weights)}
            texts.append(f"MonomialOrder({block.kind!r}{''.join(f', {k}={v}' for k, v in options.items() if v)})")
        return texts[0] if len(texts) == 1 else f"MonomialOrder.block({', '.join(texts)})"


def integer_weights(weights: Mapping[Name, object]) -> dict[str, int]:
    """A user's rational weights by name, times their common denominator."""
    values = {str(name): exact(weight) for name, weight in weights.items()}
    if len(values) < len(weights):
        raise InvalidInput(f"{weights} gives one name two weights")
    for name, weight in values.items():
        if not weight.is_Rational:
            raise InvalidInput(f"the weight of {name} must be a rational number, not {weight}")
    scale = sp.ilcm(1, 1, *(weight.q for weight in values.values()))
    return {name: int(weight * scale) for name, weight in values.items()}


def matrix(ring: OreRing, order: MonomialOrder | None = None) -> Matrix:
    """The order, degrevlex by default, as rows of weights for `ring.names`."""
    blocks, names = (order or MonomialOrder("degrevlex"))._blocks, ring.names
    ranked = [name for block in blocks for name in block.ranking]
    check_names(ring, (*ranked, *(name for block in blocks for name, _ in block.weights)))
    rest = [name for name in names if name not in ranked]
    rows = [row for block in blocks for row in block.rows([*block.ranking, *(rest if block is blocks[-1] else ())])]
    dense = (tuple(row.get(name, 0) for name in names) for row in rows)
    result = tuple(dict.fromkeys(row for row in dense if any(row)))
    return _without_signs(result) if is_well_order(result) else result


def _without_signs(order: Matrix) -> Matrix:
    """A well-order with no negative entry. Adding earlier rows to a row changes no comparison."""
    rows: list[tuple[int, ...]] = []
    for row in order:
        if (least := min(row)) < 0:
            row = tuple(w - least * sum(earlier[i] for earlier in rows) for i, w in enumerate(row))
        rows.append(row)
    return tuple(rows)


def check_names(ring: OreRing, names: Iterable[str]) -> None:
    for name in names:
        if name not in ring.names:
            raise InvalidInput(
                f"the monomials of this algebra consist of {', '.join(ring.names)}, not of {name}; "
                "a variable counts only if it is listed in `polynomial`"
            )


def is_well_order(order: Matrix) -> bool:
    return all(next(filter(None, column)) > 0 for column in zip(*order, strict=True))


def key(order: Matrix, m: Monomial) -> tuple[int, ...]:
    return tuple(sum(map(mul, row, m)) for row in order)


def terms(p: OrePolynomial) -> dict[Monomial, RationalFunction]:
    """The coefficients by monomial, with the polynomial variables counted among the monomials."""
    field = p.ring.field
    indices = [field.index[v] for v in p.ring.polynomial]
    if not indices:
        return p.terms
    if len(indices) == len(field.generators):
        return {
            (*m, *map(e.__getitem__, indices)): field(fmpq(a, c.den.leading_coefficient()))
            for m, c in p.terms.items()
            for e, a in poly.terms(c.num)
        }
    return {
        (*m, *e): field.fraction(part, c.den)
        for m, c in p.terms.items()
        for e, part in poly.coefficients_in(c.num, indices).items()
    }


def assembled(ring: OreRing, coefficients: Iterable[tuple[Monomial, RationalFunction]]) -> OrePolynomial:
    """The inverse of `terms`. A monomial may come several times."""
    count, variables = len(ring.generators), [ring.field.gen(v) for v in ring.polynomial]
    groups: dict[Monomial, list[RationalFunction]] = defaultdict(list)
    for m, c in coefficients:
        groups[m[:count]].append(
            prod((v**e for v, e in zip(variables, m[count:], strict=True) if e), start=ring.field(c))
        )
    return ring.element({m: total(parts) for m, parts in groups.items()})


def sorted_terms(p: OrePolynomial, order: Matrix) -> list[tuple[Monomial, RationalFunction]]:
    """The terms, greatest first."""
    return sorted(terms(p).items(), key=lambda term: key(order, term[0]), reverse=True)


def normalizer(p: OrePolynomial, order: Matrix | None = None) -> RationalFunction:
    """The unit of the coefficient field that leaves no denominators, no common factor and a positive leading term."""
    if not p:
        return p.ring.field.one
    return primitive_scale([c for _, c in sorted_terms(p, order or matrix(p.ring))])


def normalized(p: OrePolynomial, order: Matrix | None = None) -> OrePolynomial:
    return normalizer(p, order) * p

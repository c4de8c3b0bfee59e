"""Rows of matrices of operators in one generator, their reduction, and their blocks.

A row is a linear form Σ c·∂^e·y[j] that vanishes on the solutions. Right sides are further columns, so every row
operation carries them along. Rows are reduced until their leading coefficients are independent, as in Abramov's
EG-eliminations (1999) and in Beckermann, Cheng and Labahn (2006).
"""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import sympy as sp

from orealg.algebra.generators import Generator
from orealg.arithmetic import polynomials as poly
from orealg.arithmetic.field import RationalFunction, clear_denominators
from orealg.dfinite.module import combination
from orealg.errors import InvalidInput
from orealg.linalg import nullspace
from orealg.runtime import tick

#: From (column, power of the generator) to a coefficient other than zero.
Form: TypeAlias = dict[tuple[int, int], RationalFunction]


class Underdetermined(InvalidInput):
    """The rows leave one of these columns free."""

    def __init__(self, columns: Sequence[int]) -> None:
        super().__init__("the equations are dependent, or too few")
        self.columns = columns


def raised(g: Generator, form: Form, count: int = 1) -> Form:
    """∂^count·form, for a derivative or a shift. A shift has negative powers too."""
    if not g.is_derivation:
        return {(j, e + count): g.sigma(c, count) for (j, e), c in form.items()} if count else form
    for _ in range(count):
        slopes = {key: g.delta(c) for key, c in form.items()}
        form = combination([(1, {(j, e + 1): c for (j, e), c in form.items()}), (1, slopes)])
    return form


def substituted(g: Generator, operator: Form, form: Form) -> Form:
    """The operator, which has one column, applied to the form."""
    return combination((c, raised(g, form, e)) for (_, e), c in operator.items())


def scaled(form: Form, factor: RationalFunction) -> Form:
    return {key: c * factor for key, c in form.items()}


def part(form: Form, columns: Collection[int]) -> Form:
    return {key: c for key, c in form.items() if key[0] in columns}


def degree(form: Form) -> int:
    return max(e for _, e in form)


def normalizer(form: Form) -> RationalFunction:
    """The factor that makes the coefficients coprime polynomials."""
    coefficients = [form[key] for key in sorted(form, key=lambda key: key[::-1], reverse=True)]
    field = sum((c * 0 for c in coefficients), coefficients[0]).field
    numerators, den = clear_denominators([field(c) for c in coefficients])
    return field(den) / field(poly.gcd(numerators)) * (1 if numerators[0].leading_coefficient() > 0 else -1)


def valuation(c: RationalFunction, parameter: sp.Symbol) -> int:
    """The power of the parameter in a coefficient other than zero."""
    i = c.field.index[parameter]
    return int(c.num.term_content().degrees()[i] - c.den.term_content().degrees()[i])


def layers(form: Form, parameter: sp.Symbol) -> dict[int, Form]:
    """By power, for coefficients that are Laurent polynomials in the parameter."""
    found: dict[int, Form] = {}
    for key, c in form.items():
        v = valuation(c, parameter)
        for k, a in enumerate((c * c.field.gen(parameter) ** -v).coefficients(parameter), v):
            if a:
                found.setdefault(k, {})[key] = a
    return found


@dataclass(frozen=True)
class Reduced:
    rows: list[Form]
    #: The rows that have lost all the columns: conditions on the others.
    conditions: list[Form]
    #: Off the zeros and poles of these, the rows say what the given ones do.
    factors: list[RationalFunction]


def row_reduced(
    g: Generator, rows: Sequence[Form], columns: Collection[int], parameter: sp.Symbol | None = None
) -> Reduced:
    """Equivalent rows whose leading coefficients in these columns are independent.

    With a parameter, that holds where it is 0, and no row has a pole there in these columns. The rows must then be
    independent, and Laurent polynomials in it. The loop ends because each division lowers the power of the parameter in
    the determinant.
    """
    found = Reduced([], [], [])

    def enter(row: Form) -> None:
        if not (own := part(row, columns)):
            found.conditions.append(row)
        elif parameter is None or not (v := min(valuation(c, parameter) for c in own.values())):
            found.rows.append(row)
        else:
            found.rows.append(scaled(row, next(iter(own.values())).field.gen(parameter) ** -v))

    def visible(row: Form) -> Form:
        return part(row, columns) if parameter is None else layers(part(row, columns), parameter)[0]

    for row in rows:
        enter(row)
    while (step := _cancelled(g, found.rows, visible, degree)) is not None:
        i, factor, row = step
        del found.rows[i]
        scale = normalizer(row) if row else factor.field.one
        found.factors.extend([factor, scale])
        enter(scaled(row, scale))
    return found


def trailing_reduced(g: Generator, rows: Sequence[Form], columns: Collection[int]) -> list[Form]:
    """Reduced recurrences, moved back until their trailing coefficients are independent too."""

    def lowered(row: Form) -> Form:
        return raised(g, row, -min(e for _, e in part(row, columns)))

    found = list(map(lowered, rows))
    while (step := _cancelled(g, found, lambda row: part(row, columns), lambda _: 0)) is not None:
        i, _, row = step
        found[i] = lowered(scaled(row, normalizer(row)))
    return found


def _cancelled(
    g: Generator, rows: Sequence[Form], visible: Callable[[Form], Form], end: Callable[[Form], int]
) -> tuple[int, RationalFunction, Form] | None:
    """(i, c, row): c times row i, plus rows of no higher degree that cancel its coefficients at one end."""
    tick()
    seen = sorted(enumerate(map(visible, rows)), key=lambda pair: (degree(pair[1]), len(pair[1])))
    if not seen:
        return None
    ends = [end(form) for _, form in seen]
    vectors = [
        {j: g.sigma(c, -d) for (j, e), c in form.items() if e == d} for (_, form), d in zip(seen, ends, strict=True)
    ]
    field = next(iter(seen[0][1].values())).field
    for relation in nullspace(field, vectors, limit=1):
        last, den = max(relation), field(clear_denominators(list(relation.values()))[1])
        terms = (
            (g.sigma(c * den, ends[last]), raised(g, rows[seen[k][0]], ends[last] - ends[k]))
            for k, c in relation.items()
        )
        return seen[last][0], g.sigma(den, ends[last]), combination(terms)
    return None


@dataclass(frozen=True)
class Block:
    columns: tuple[int, ...]
    rows: tuple[int, ...]


def blocks(rows: Sequence[Form], columns: Sequence[int]) -> list[Block]:
    """The finest block triangular form of a square matrix; each block needs only those before it.

    A matching gives every column its row, and the blocks are the strongly connected components of what the columns then
    depend on (Dulmage and Mendelsohn 1958).
    """
    # NetworkX is slow to load, and only systems need it.
    import networkx as nx  # noqa: PLC0415

    used = [sorted({j for j, _ in row}.intersection(columns)) for row in rows]
    # Integers as nodes keep the order of NetworkX's sets the same in every run.
    incidence = nx.Graph((j, ~i) for i, own in enumerate(used) for j in own)
    incidence.add_nodes_from(columns)
    matching = nx.bipartite.hopcroft_karp_matching(incidence, columns)
    if free := [j for j in columns if j not in matching]:
        raise Underdetermined(free)
    condensed = nx.condensation(nx.DiGraph((k, j) for j in columns for k in used[~matching[j]]))
    members = {node: sorted(own) for node, own in condensed.nodes(data="members")}
    order = nx.lexicographical_topological_sort(condensed, key=lambda node: members[node][0])
    return [Block(tuple(members[node]), tuple(sorted(~matching[j] for j in members[node]))) for node in order]

"""The morphisms between differential and recurrence operators, for the methods of operators and ideals."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import sympy as sp

from orealg.algebra import morphisms
from orealg.algebra.generators import Der, Generator, Shift
from orealg.algebra.morphisms import Transform
from orealg.algebra.ring import OrePolynomial
from orealg.arithmetic.field import clear_denominators
from orealg.errors import InvalidInput

if TYPE_CHECKING:
    from orealg.api.algebra import OreAlgebra


def images(
    algebra: OreAlgebra,
    elements: Sequence[OrePolynomial],
    transform: Transform,
    kind: type[Der | Shift],
    old: sp.Symbol,
    new: sp.Symbol,
) -> tuple[OreAlgebra, list[OrePolynomial]]:
    """The algebra in which the other kind of generator, on `new`, stands for this kind on `old`; and the images."""
    if not isinstance(new, sp.Symbol) or any(s.name == new.name for s in algebra._symbols):
        raise InvalidInput(f"the new variable must be a symbol that {algebra} lacks, unlike {new!r}")
    own = [g for g in algebra.generators if g.variable == old]
    if not own or any(morphisms.standard(g) != kind(old) for g in own):
        raise InvalidInput(
            f"this needs a {kind.__name__} as the one generator on {old!r}, which {algebra} does not have"
        )
    other: Generator = Shift(new) if kind is Der else Der(new)
    target = type(algebra)(
        [other if g in own else g for g in algebra.generators],
        polynomial=[new if s == old else s for s in algebra.polynomial],
        parameters=algebra._symbols - {old},
    )
    found = []
    for p in elements:
        p = morphisms.rewritten(
            p, replace(p.ring, generators=tuple(kind(old) if g in own else g for g in p.ring.generators))
        )
        p = p.ring.field(clear_denominators(list(p.terms.values()))[1]) * p if p else p
        image = morphisms.without((transform.to_shift if kind is Der else transform.to_derivative)(p, old, new)[0], old)
        found.append(replace(image.ring, polynomial=target.polynomial)(image))
    return target, found

"""What a computation knows about the sums and integrals in its expressions, and on which domain that is valid."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import sympy as sp

from creative.annihilators.families import Equations
from creative.annihilators.reader import Reader
from creative.definite import indefinite, relations
from creative.definite.identity import Identity
from creative.definite.relations import Relations
from creative.domain import Validity
from creative.table import Row
from orealg.algebra import orders
from orealg.algebra.generators import Generator
from orealg.errors import Unsupported

Key = tuple[sp.Expr, tuple[Generator, ...]]


@dataclass
class Knowledge:
    """With `witnesses` it replays identities that were found earlier, and searches for none."""

    validity: Validity
    given: Mapping[type, Row] = field(default_factory=dict)
    witnesses: Mapping[Key, Sequence[Identity]] | None = None
    found: dict[Key, Relations] = field(default_factory=dict)
    #: The coefficients by which the use of the equations divides.
    leading: list[sp.Expr] = field(default_factory=list)
    #: Whether every function must be shown to exist and to be analytic, as in a proof.
    is_strict: bool = False

    def reader(self, generators: Sequence[Generator]) -> Reader:
        return Reader(generators, self.equations, self.given)

    def equations(self, expr: sp.Expr, generators: Sequence[Generator], method: str = "auto") -> Equations:
        try:
            equations = self._relations(expr, tuple(generators), method).equations
        except Unsupported:
            direct = None if self.is_strict else indefinite.equations(expr, generators)
            if direct is None:
                raise
            equations = direct
        for p in equations.basis.elements:
            lead = orders.sorted_terms(p, equations.basis.order)[0][1]
            self.leading.append(lead.factored())
        return equations

    def require_leading(self) -> None:
        """Make what was deduced from the equations valid: their leading coefficients must not vanish."""
        for lead in self.leading:
            self.validity.require_nonzero(lead, by_continuity=True)

    def _relations(self, expr: sp.Expr, generators: tuple[Generator, ...], method: str) -> Relations:
        key = expr, generators
        if key not in self.found:
            if isinstance(expr, sp.Product):
                raise Unsupported(
                    f"the factors of {expr} must be hypergeometric quotients that are free of the variables"
                )
            definite = relations.prepared(expr, generators, self.validity)
            if self.witnesses is None:
                self.found[key] = relations.derive(definite, generators, self.validity, method)
            else:
                identities = self.witnesses.get(key, ())
                if not identities or not all(i.definite == definite and i.holds() for i in identities):
                    raise Unsupported(f"the certificates for {expr} do not hold")
                self.found[key] = relations.settle(identities, self.validity)
        return self.found[key]

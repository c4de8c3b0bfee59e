"""What a computation knows about the sums and integrals in its expressions, and on which domain that is valid."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import sympy as sp

from creative.annihilators.annihilator import annihilator
from creative.annihilators.families import Equations
from creative.annihilators.reader import Reader
from creative.definite import indefinite, power_series, relations
from creative.definite.identity import Identity
from creative.definite.relations import Relations
from creative.definite.values import adopt_zero, is_zero_at, summed
from creative.domain import Validity
from creative.local.analytic import is_analytic
from creative.table import Row
from orealg.algebra import orders
from orealg.algebra.generators import Generator, Shift
from orealg.algebra.ring import OrePolynomial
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
        trial = self.validity.copy()
        try:
            equations = self._relations(expr, tuple(generators), method).equations
        except Unsupported:
            if self.is_strict:
                raise
            self.validity.adopt(trial)
            found = indefinite.equations(expr, generators, self.validity)
            if found is None and len(generators) == 1:
                found = power_series.equations(expr, generators[0], self.validity, self._operator_on)
            if found is None:
                raise
            equations = found
        if not self.is_strict:
            equations = Equations(
                equations.basis, [sp.S.Zero if self._vanishes(side) else side for side in equations.right]
            )
        for p in equations.basis.elements:
            lead = orders.sorted_terms(p, equations.basis.order)[0][1]
            self.leading.append(lead.factored())
        return equations

    def operator(self, expr: sp.Expr, g: Generator) -> OrePolynomial:
        """An operator that kills the expression. The validity is narrowed to where it does."""
        (operator,) = annihilator(expr, [g], self.reader).elements
        validity, n = self.validity, g.variable
        self.require_leading()
        shifted = [expr] if g.is_derivation else [expr.subs(n, n + j) for j in range(operator.order() + 1)]
        validity.require(
            lambda at: all(is_analytic(summed(f), at.generically(validity.generic), lambda _: True) for f in shifted),
            f"{expr} is finite and analytic",
        )
        if not g.is_derivation:
            validity.extend(n, operator.order())
        return operator

    def _operator_on(self, expr: sp.Expr, g: Generator, validity: Validity) -> OrePolynomial:
        return Knowledge(validity, self.given).operator(expr, g)

    def _vanishes(self, side: sp.Expr) -> bool:
        """Whether the sums in a boundary term cancel from some index on, by their recurrence and its initial values."""
        if len(self.validity.indices) != 1 or not side.has(sp.Sum) or side.has(sp.Integral):
            return False
        (n,), trial = self.validity.indices, self.validity.copy()
        if not all(is_zero_at(side, n, trial.start(n) + j, trial) for j in (2, 3)):
            return False
        try:
            operator = self._operator_on(side, Shift(n), trial)
            trial.require_nonzero(operator.coefficients()[-1].factored(), by_continuity=True)
        except Unsupported:
            return False
        start = trial.start(n)
        if trial.conditions != self.validity.conditions:
            return False
        if not all(is_zero_at(side, n, start + j, trial) for j in range(operator.order())):
            return False
        adopt_zero(side, trial, self.validity)
        return True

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

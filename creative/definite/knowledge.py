"""What a computation knows about the sums and integrals in its expressions, and on which domain that is valid."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TypeVar

import sympy as sp

from creative.annihilators.annihilator import annihilator
from creative.annihilators.families import Equations
from creative.annihilators.reader import Reader, distributed
from creative.definite import cauchy, indefinite, nesting, power_series, relations
from creative.definite.identity import Identity
from creative.definite.ranges import Definite
from creative.definite.relations import Relations
from creative.definite.values import adopt_zero, is_zero_at, summed
from creative.domain import Undetermined, Validity
from creative.local.analytic import is_analytic, obstacle
from creative.table import Row
from orealg.algebra import orders
from orealg.algebra.generators import Generator, Shift
from orealg.algebra.ring import OrePolynomial
from orealg.errors import Unsupported

T = TypeVar("T")
Key = tuple[sp.Expr, tuple[Generator, ...]]


@dataclass
class Knowledge:
    """With `witnesses` it replays identities that were found earlier, and searches for none."""

    validity: Validity
    given: Mapping[type, Row] = field(default_factory=dict)
    witnesses: Sequence[Relations] | None = None
    #: All the relations that were used, those of inner sums and integrals too.
    record: list[Relations] = field(default_factory=list)
    found: dict[Key, Relations] = field(default_factory=dict)
    #: The coefficients by which the use of the equations divides.
    leading: list[sp.Expr] = field(default_factory=list)
    #: Whether every function must be shown to exist and to be analytic, as in a proof.
    is_strict: bool = False

    def on(self, validity: Validity) -> "Knowledge":
        """The same record, for another domain."""
        return replace(self, validity=validity, found={}, leading=[])

    def reader(self, generators: Sequence[Generator]) -> Reader:
        return Reader(generators, self.equations, self.given)

    def equations(self, expr: sp.Expr, generators: Sequence[Generator], method: str = "auto") -> Equations:
        trial = self.validity.copy()
        try:
            equations = self._relations(expr, tuple(generators), method).equations
        except Unsupported:
            if self.is_strict or isinstance(expr, sp.Derivative):
                raise
            self.validity.adopt(trial)
            found = indefinite.equations(expr, generators, self.validity)
            if found is None and len(generators) == 1:
                found = power_series.equations(expr, generators[0], self.validity, self._operator_on)
            if found is None:
                raise
            equations = found
        if self.is_strict and (classes := sp.Tuple(*equations.right).atoms(sp.Mod)):
            raise Undetermined(f"the boundary terms of {expr} depend on a residue class", *classes)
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

    def require_analytic(self, expr: sp.Expr) -> None:
        """That the expression is finite and analytic, and that its sums and integrals converge locally uniformly."""
        expr, validity, parts = summed(expr), self.validity, list[sp.Expr]()

        def noted(part: sp.Expr) -> bool:
            parts.append(part)
            return True

        if not validity.eventually(lambda at: is_analytic(expr, at.generically(validity.generic), noted)):
            part = obstacle(expr, validity.loosely, noted)
            raise Unsupported(f"cannot show that {part} is finite and analytic")
        for part in dict.fromkeys(parts):
            if all(part != known for known, _ in self.found):
                self.require_existence(part)

    def require_existence(self, expr: sp.Expr) -> None:
        """The same for one sum or integral."""
        if (parts := distributed(expr)) is not None:
            self.require_analytic(parts)
        else:
            self._first_way(expr, (), lambda definite, _: definite)

    def _relations(self, expr: sp.Expr, generators: tuple[Generator, ...], method: str) -> Relations:
        if (expr, generators) not in self.found:
            found = self._first_way(expr, generators, partial(self._settled, generators, method))
            self.found[expr, generators] = found
            self.record += [found] * (found not in self.record)
        return self.found[expr, generators]

    def _first_way(self, expr: sp.Expr, generators: Sequence[Generator], use: Callable[[Definite, bool], T]) -> T:
        """Uses the expression as one multiple sum or integral, or else as a sum around inner ones."""
        if isinstance(expr, sp.Product):
            raise Unsupported(f"the factors of {expr} must be hypergeometric quotients that are free of the variables")
        if isinstance(expr, sp.Derivative):
            return use(cauchy.prepared(expr, self.validity), False)
        before, count, failures = self.validity.copy(), len(self.record), []
        is_nested = len(expr.limits) > 1 or expr.function.has(sp.Sum, sp.Integral)
        # A product of inner sums would make a multiple sum of high dimension.
        inner = [e for f, e in (f.as_base_exp() for f in sp.Mul.make_args(expr.function)) if isinstance(f, sp.Sum)]
        for nested in (
            (False,) if not is_nested else (True, False) if sp.Add(*inner) != min(len(inner), 1) else (False, True)
        ):
            try:
                definite = (
                    nesting.prepared(expr, self) if nested else relations.prepared(expr, generators, self.validity)
                )
                return use(definite, nested)
            except Unsupported as failure:
                failures.append(failure)
                self.validity.adopt(before.copy())
                del self.record[count:]
        raise failures[0]

    def _settled(self, generators: tuple[Generator, ...], method: str, definite: Definite, nested: bool) -> Relations:
        fitting = (r.identities for r in (self.record if self.witnesses is None else self.witnesses))
        known = next((own for own in fitting if _fit(own, definite, generators)), None)
        if known is None and self.witnesses is not None:
            raise Unsupported(f"the certificates for {definite.as_expr()} are missing")
        if nested:
            identities = known or nesting.search(definite, generators, self)
            return Relations(identities, tuple(nesting.boundary(identity, self) for identity in identities))
        if definite.is_closed:
            identities = known or relations.telescoped(definite, generators)
            return Relations(identities, tuple(cauchy.boundary(identity, self.validity) for identity in identities))
        if known is None:
            return relations.derive(definite, generators, self.validity, method)
        if self.witnesses is not None and not all(identity.holds() for identity in known):
            raise Unsupported(f"the certificates for {definite.as_expr()} do not hold")
        return relations.settle(known, self.validity)


def _fit(identities: Sequence[Identity], definite: Definite, generators: tuple[Generator, ...]) -> bool:
    return bool(identities) and all(
        i.definite == definite and i.telescoper.ring.generators == generators for i in identities
    )

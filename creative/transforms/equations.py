"""What the routes by the equation share: the annihilator of the input, and the two solvers."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass

import sympy as sp

from creative.annihilators.annihilator import annihilator
from creative.definite.equation import trimmed
from creative.definite.knowledge import Knowledge
from creative.domain import Domain, Validity
from creative.errors import NoClosedForm
from creative.functions.sums_values import value_at
from creative.nested.integrals.factors import rational_part
from creative.nested.sums import Nested
from creative.solving import differential, recurrences
from creative.solving.recurrences.sequences import with_constant_term
from creative.solving.recurrences.values import singular_indices
from creative.transforms.parameters import is_discrete
from creative.transforms.rings import Rings
from orealg.algebra import orders
from orealg.algebra.generators import Der, Shift
from orealg.algebra.morphisms import without
from orealg.algebra.ring import OrePolynomial
from orealg.errors import InvalidInput, Unsupported
from orealg.univariate import series as local
from orealg.univariate.desingularization import desingularized
from orealg.univariate.zeros import irreducible_factors


@dataclass(frozen=True)
class Derived:
    """The equation of a transform, which `NoClosedForm` carries. A recurrence holds from `start` on."""

    operator: OrePolynomial
    right: sp.Expr
    start: int | None = None

    @contextmanager
    def attached(self) -> Iterator[None]:
        try:
            yield
        except NoClosedForm as error:
            error.equation = self
            raise

    @staticmethod
    def of(operator: OrePolynomial, right: sp.Expr, old: sp.Symbol, start: int | None = None) -> "Derived":
        """Over a field without the variable that was transformed."""
        return Derived(without(operator, old), right, start)

    @property
    def needed(self) -> range:
        """The indices whose values determine the solution of a recurrence."""
        assert self.start is not None
        last = max([self.start - 1, *singular_indices(self.operator)])
        return range(self.start, last + self.operator.order() + 1)

    def require_regular(self, domain: Domain) -> None:
        """That no integer parameter makes an index singular: the first values would not tell what comes after it."""
        (g,), i = self.operator.ring.generators, sp.Dummy("i", integer=True)
        n, leading = g.variable, self.operator.coefficients()[-1].factored()
        steps = domain.between(i, sp.Integer(self.start), n - self.operator.order(), strict=False)
        for z in (factor.as_base_exp()[0] for factor in sp.Mul.make_args(leading)):
            if z.free_symbols - {n} and is_discrete(z) and z.has(n) and not steps.is_nonzero(z.subs(n, i)):
                raise Unsupported(f"the recurrence is singular where {z} = 0; exclude that, or substitute a value")

    def sequence(self, values: Mapping[int, sp.Expr], domain: Domain) -> sp.Expr:
        self.require_regular(domain)
        (g,), (operator, lowest) = self.operator.ring.generators, with_constant_term(self.operator)
        assert self.start is not None
        right = self.right.xreplace({g.variable: g.variable - lowest})
        with self.attached():
            return recurrences.solve(recurrences.Problem(operator, right, self.start + lowest, "F({})".format), values)

    def function(self, leading: sp.Expr, order: int) -> sp.Expr:
        """The solution with these terms below x^order."""
        x = self.operator.ring.generators[0].variable
        with self.attached():
            return differential.solve(self.operator, self.right, {None: leading + sp.Order(x**order, x)})


def differential_operator(f: sp.Expr, x: sp.Symbol, domain: Domain) -> OrePolynomial:
    """Without apparent singular points, which would bring the recurrence useless solutions."""
    knowledge = Knowledge(Validity(domain, generic=frozenset(s for s in f.free_symbols if not s.is_integer)))
    return desingularized(orders.normalized(trimmed(annihilator(f, [Der(x)], knowledge.reader).elements[0], f)))


def recurrence(a: sp.Expr, n: sp.Symbol, domain: Domain) -> Derived:
    """A homogeneous one, for generic parameters."""
    validity = Validity(domain.where(n >= 0), [n], frozenset(s for s in a.free_symbols if not s.is_integer))
    operator = trimmed(Knowledge(validity).operator(a, Shift(n)), a)
    if conditions := [c for c in validity.conditions if not isinstance(c, sp.Ne) or is_discrete(c)]:
        raise Unsupported(f"the recurrence of {a} is known only if {conditions[0]}; assume that")
    return Derived(operator, sp.S.Zero, validity.start(n))


def term(a: sp.Expr, n: sp.Symbol, index: int) -> sp.Expr:
    if (value := value_at(a, n, index)) is None:
        raise InvalidInput(f"{a} is not finite at {n} = {index}; let the series start later")
    return value


def as_nested(a: sp.Expr, rings: Rings, domain: Domain) -> Nested | None:
    """A sequence such as a definite sum in nested sums, if the solver finds such."""
    with suppress(Unsupported, NoClosedForm):
        found = recurrence(a, rings.n, domain)
        return rings.sequence(found.sequence({i: term(a, rings.n, i) for i in found.needed}, domain)).since(
            found.needed.start
        )
    return None


def beyond_exponents(operator: OrePolynomial) -> int:
    """An integer above the exponents at 0; of those that are not rational, above their rational part."""
    indicial = local.indicial(local.localized(operator, operator.ring.field.zero))
    means = (-p[-2] / (len(p) - 1) for p, _ in irreducible_factors(indicial)) if len(indicial) > 1 else ()
    return max((int(rational_part(e).floor()) + 1 for e in means), default=0)

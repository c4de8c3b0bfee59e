"""Where a statement holds: the domain, narrowed by the side conditions that turn up while it is derived."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

import sympy as sp

from creative.domain.domain import Domain
from creative.domain.polyhedron import Inequality, Polyhedron
from orealg.errors import Unsupported

_FAR = 2**20

Test = Callable[[Domain], bool]


class Undetermined(Unsupported):
    """The way on depends on the expressions in `forms`: on their signs, or on the value of a `Mod`."""

    def __init__(self, message: str, *forms: sp.Expr) -> None:
        super().__init__(message)
        self.forms = forms


@dataclass
class Validity:
    """A side condition is met on the domain, or from some value of an index on, or is recorded, or is an error."""

    domain: Domain
    #: The integer symbols that may be taken large. Each has a least value in the domain.
    indices: Sequence[sp.Symbol] = ()
    #: The continuous parameters whose poles and cuts may be ignored. A proof has none.
    generic: frozenset[sp.Symbol] = frozenset()
    #: The parameters in which an integral may be continued analytically.
    continued: frozenset[sp.Symbol] = frozenset()
    conditions: list[sp.Basic] = field(default_factory=list)
    #: Whether the sum or integral is shown to be analytic in its continuous parameters.
    is_analytic: bool = True
    _exponents: list[sp.Expr] = field(default_factory=list)

    def copy(self) -> "Validity":
        return replace(self, conditions=list(self.conditions), _exponents=list(self._exponents))

    def start(self, index: sp.Symbol) -> int:
        return int(self.domain.polyhedron([index]).interval(index)[0].value)

    @property
    def loosely(self) -> Domain:
        """The domain, without the poles and cuts that may be ignored."""
        return self.domain.generically(self.generic)

    def adopt(self, trial: "Validity") -> None:
        """Take over what a copy has been narrowed to."""
        self.domain, self.is_analytic = trial.domain, trial.is_analytic
        self.conditions[:], self._exponents[:] = trial.conditions, trial._exponents

    def assume(self, *conditions: sp.Basic) -> None:
        self.domain = self.domain.where(*conditions)
        self.conditions += [c for c in dict.fromkeys(conditions) if c is not sp.true and c not in self.conditions]

    def extend(self, index: sp.Symbol, steps: int) -> None:
        """Make the conditions cover the next values of an index, for a statement that has been shifted."""
        for condition in [c for c in self.conditions if c.has(index)]:
            if isinstance(condition, sp.Ne) or not self.domain.is_nonnegative(
                (condition.gts - condition.lts).diff(index)
            ):
                self.assume(*(condition.subs(index, index + j + 1) for j in range(steps)))
        if self.domain.is_empty:
            raise Unsupported(f"the conditions {self.conditions} leave no value of {index}")

    def eventually(self, holds: Test) -> bool:
        """Whether it holds, if need be after the least raising of one index, or of all."""
        if holds(self.domain):
            return True
        for chosen in dict.fromkeys([*((n,) for n in self.indices), tuple(self.indices)]) if self.indices else ():

            def raised(amount: int, chosen: Sequence[sp.Symbol] = chosen) -> Domain:
                return self.domain.where(*(n >= self.start(n) + amount for n in chosen))

            if not raised(_FAR).is_empty and holds(raised(_FAR)):
                low, high = 0, 1
                while not holds(raised(high)):
                    low, high = high, 2 * high
                while high - low > 1:
                    middle = (low + high) // 2
                    low, high = (low, middle) if holds(raised(middle)) else (middle, high)
                self.domain = raised(high)
                return True
        return False

    @contextmanager
    def narrowed(self, domain: Domain, bound: Iterable[sp.Symbol]) -> Iterator["Validity"]:
        """The validity on a domain with further, bound variables. What is required of it is passed on to this one."""
        inner = replace(self, domain=domain, conditions=[])
        before = {n: inner.start(n) for n in self.indices}
        yield inner
        for condition in inner.conditions:
            if condition.has(*bound):
                raise Unsupported(f"cannot show that {condition} on the whole range")
        self.domain = self.domain.where(*(n >= inner.start(n) for n in self.indices if inner.start(n) > before[n]))
        self.assume(*inner.conditions)
        self.is_analytic &= inner.is_analytic

    def require(self, holds: Test, claim: str, condition: Callable[[], sp.Basic] | None = None) -> None:
        """`condition` states the requirement, where that can be done in the parameters alone."""
        if self.eventually(holds):
            return
        relation = condition() if condition else sp.false
        if relation is not sp.false and relation in self.conditions:
            return
        if self.domain.where(relation).is_empty:
            raise Unsupported(f"cannot show that {claim}; assumptions on the symbols may help")
        self.assume(relation)

    def require_nonzero(self, value: sp.Expr, *, by_continuity: bool = False) -> None:
        """With `by_continuity`, the statement extends to the zeros in continuous parameters, so those do not count."""
        for factor in sp.Mul.make_args(value):
            self._require_nonzero(factor.base if factor.is_Pow else factor, by_continuity)

    def _require_nonzero(self, z: sp.Expr, by_continuity: bool) -> None:
        def holds(at: Domain) -> bool:
            if isinstance(z, sp.gamma):
                return at.generically(z.free_symbols if by_continuity else self.generic).no_pole(z.args[0])
            return (at.generically(z.free_symbols) if by_continuity else at).is_nonzero(z)

        self.require(holds, f"{z} is not zero", lambda: sp.Ne(z, 0, evaluate=False) if z.free_symbols else sp.false)

    def proves_nonnegative(self, value: sp.Expr) -> bool:
        return self.eventually(lambda at: at.is_nonnegative(value))

    def require_positive(self, value: sp.Expr, claim: str) -> None:
        """The real part."""
        real = self.domain.parts(value)[0]
        self.require(
            lambda at: at.is_positive(real), claim, lambda: sp.false if self.domain.is_nonnegative(-real) else real > 0
        )

    def require_exponent(self, value: sp.Expr, claim: str) -> None:
        """A condition of convergence: a positive real part, which analytic continuation may do without."""
        if self.continued & value.free_symbols and Inequality.of(value) is not None:
            self._exponents.append(value)
        else:
            self.require_positive(value, claim)

    def converges_somewhere(self) -> bool:
        """Whether some values of the continued parameters meet all conditions of convergence, from some index on."""
        free = {s: sp.Dummy(real=True) for s in self.continued}
        system = Polyhedron().where(filter(None, (Inequality.of(e.xreplace(free), True) for e in self._exponents)))
        if system.is_empty:
            return False
        for i in system.onto(set(system.symbols) - set(free.values())).inequalities:
            if i.terms:
                self.require_positive(
                    i.as_expr() + (0 if i.strict else 1), "the integral converges for some parameters"
                )
        return True

"""`prove` and `Proof`."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

import sympy as sp

from creative.api.inputs import Setting
from creative.proving import checker, refutation
from creative.proving.report import report
from creative.proving.search import search
from creative.proving.steps import Claim, Step, open_steps
from orealg import InvalidInput
from orealg.algebra.generators import Generator
from orealg.api.arguments import listed

#: How many points are tried, and at which precisions in bits: before the search, and after it has failed.
_GLANCE, _SCRUTINY = (4, (32,)), (30, (64, 512))


@dataclass(frozen=True, repr=False)
class Proof:
    """The verdict on an identity. It is true only if the identity is proved, and prints as the argument."""

    _claim: Claim
    _step: Step | None
    _point: Mapping[sp.Symbol, sp.Expr] | None = None
    _names: Mapping[sp.Symbol, sp.Symbol] = field(default_factory=dict)

    @property
    def status(self) -> Literal["proved", "disproved", "undecided"]:
        return "disproved" if self._point is not None else "undecided" if self.open_obligations else "proved"

    @property
    def counterexample(self) -> dict[sp.Symbol, sp.Expr] | None:
        """For a false identity, a point of the domain at which the sides differ."""
        return None if self._point is None else {self._names.get(s, s): value for s, value in self._point.items()}

    @property
    def open_obligations(self) -> tuple[str, ...]:
        """What would have to be shown to complete the proof."""
        steps = open_steps(self._step) if self._step and self._point is None else ()
        return tuple(f"{step.claim.lhs} = {step.claim.rhs} ({'; '.join(step.reasons)})" for _, step in steps)

    def check(self) -> bool:
        """Replay the proof, or the counterexample, without any search. Returns True, or raises `InvalidInput`."""
        if self._point is not None:
            if not refutation.differs(self._claim, self._point, (*_GLANCE[1], *_SCRUTINY[1])):
                raise InvalidInput(f"the sides are not shown to differ at {self.counterexample}")
        elif self._step is None or self.open_obligations:
            raise InvalidInput(f"the proof is not complete: {self.open_obligations[0]}")
        else:
            checker.check(self._step, self._claim)
        return True

    def __bool__(self) -> bool:
        return self.status == "proved"

    def __str__(self) -> str:
        return report(self._claim, self._step, self._point, bool(self))

    def __repr__(self) -> str:
        return f"<Proof: {self.status}>"


def prove(lhs: Any, rhs: Any, variables: Any = None, *, assume: Any = ()) -> Proof:
    """Prove or refute lhs = rhs for all values of the symbols that obey their assumptions and `assume`.

    `variables` are the symbols in which equations are tried first. A symbol in a bound of a sum that is not declared an
    integer is taken to be a natural number.

    >>> from sympy import Sum, Symbol, binomial
    >>> n, k = Symbol("n", integer=True, nonnegative=True), Symbol("k")
    >>> prove(Sum(binomial(n, k)**2, (k, 0, n)), binomial(2*n, n)).status
    'proved'
    >>> prove(Sum(binomial(2*n, k), (k, 0, n)), 4**n).counterexample
    {n: 1}
    """
    chosen = [v.variable if isinstance(v, Generator) else v for v in listed(() if variables is None else variables)]
    if not all(isinstance(v, sp.Symbol) for v in chosen):
        raise InvalidInput(f"`variables` lists symbols, not {variables!r}")
    setting = Setting.of([lhs, rhs], assume, chosen)
    claim = Claim(setting.expressions[0], setting.expressions[1], setting.domain)
    names = {new: old for old, new in setting.integers.items()}
    if (point := refutation.counterexample(claim, *_GLANCE)) is not None:
        return Proof(claim, None, point, names)
    step = search(claim, claim.symbols if variables is None else [setting.integers.get(v, v) for v in chosen])
    for path, _ in list(open_steps(step))[:1]:
        # An initial value that resists shows where to look.
        for fixed in ({case.variable: case.value for case in path if case.variable.is_integer}, {}):
            if (point := refutation.counterexample(claim, *_SCRUTINY, fixed)) is not None:
                return Proof(claim, None, point, names)
    return Proof(claim, step, None, names)

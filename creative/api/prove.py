"""`prove` and `Proof`."""

from dataclasses import dataclass
from typing import Any, Literal

import sympy as sp

from creative.api.inputs import Setting
from creative.definite.pieces import ordinary
from creative.proving import checker, geometry, refutation, report, typesetting
from creative.proving.search import Refuted, search
from creative.proving.steps import Assignment, Claim, Open, Step
from orealg import InvalidInput
from orealg.algebra.generators import Generator
from orealg.algebra.latex import Displayed, Latex
from orealg.api.arguments import listed


@dataclass(frozen=True, repr=False)
class Proof(Displayed):
    """The verdict on an identity. It is true only if the identity is proved, and prints as the argument.

    >>> from sympy import Symbol, fibonacci
    >>> n = Symbol("n", integer=True)
    >>> proof = prove(fibonacci(n + 1) * fibonacci(n - 1) - fibonacci(n)**2, (-1)**n)
    >>> bool(proof), proof.counterexample, proof.open_obligations, proof.check()
    (True, None, (), True)
    """

    _claim: Claim
    #: A proof has a step, or else a counterexample.
    _step: Step | None
    _point: Assignment | None = None
    #: The symbols that were taken for integers, each with the user's own.
    _names: Assignment = ()

    @property
    def status(self) -> Literal["proved", "disproved", "undecided"]:
        """The verdict. "undecided" says nothing about whether the identity is true."""
        return (
            "disproved"
            if self._point is not None
            else "proved"
            if self._step and self._step.is_complete
            else "undecided"
        )

    @property
    def counterexample(self) -> dict[sp.Symbol, sp.Expr] | None:
        """For a false identity, a point of the domain at which the sides differ."""
        return None if self._point is None else {dict(self._names).get(s, s): value for s, value in self._point}

    @property
    def open_obligations(self) -> tuple[str, ...]:
        """What would have to be shown to complete the proof."""
        steps = self._step.open_steps() if self._step and self._point is None else ()
        return tuple(
            f"{' = '.join(map(typesetting.written, claim.sides))} ({'; '.join(step.reasons)})" for claim, step in steps
        )

    def check(self) -> bool:
        """Replay the proof, or the counterexample, without any search. Returns True, or raises `InvalidInput`."""
        if self._point is not None:
            if not refutation.differs(self._claim, dict(self._point)):
                raise InvalidInput(f"the sides are not shown to differ at {self.counterexample}")
        elif self._step is None or self.open_obligations:
            raise InvalidInput(f"the proof is not complete: {'; '.join(self.open_obligations[:1])}")
        else:
            checker.check(self._step, self._claim)
        return True

    def text(self, *, full: bool = False) -> str:
        """The argument. Long operators and formulas are left out, unless `full` is set."""
        return typesetting.text(report.document(self._claim, self._step, self._point), full=full)

    def latex(self, *, full: bool = False) -> str:
        """The same in LaTeX, for the body of a document that loads amsmath."""
        return typesetting.latex(report.document(self._claim, self._step, self._point), full=full)

    def __bool__(self) -> bool:
        return self.status == "proved"

    def __str__(self) -> str:
        return self.text()

    def __repr__(self) -> str:
        return f"<Proof: {self.status}>"

    def _latex(self, printer: object) -> str:
        """The claim and the verdict."""
        written = Latex.of(printer)
        return rf"{written(self._claim.lhs)} = {written(self._claim.rhs)}\quad\text{{({self.status})}}"


def prove(lhs: Any, rhs: Any = None, variables: Any = None, *, assume: Any = ()) -> Proof:
    """Prove or refute lhs = rhs for all values of the symbols that obey their assumptions and `assume`.

    One `Eq` may stand for both sides. `variables` are the symbols in which equations are tried first. A symbol in a
    bound of a sum that is not declared an integer is taken to be a natural number.

    >>> from sympy import Sum, Symbol, binomial
    >>> n, k = Symbol("n", integer=True, nonnegative=True), Symbol("k")
    >>> prove(Sum(binomial(n, k)**2, (k, 0, n)), binomial(2*n, n)).status
    'proved'
    >>> prove(Sum(binomial(2*n, k), (k, 0, n)), 4**n).counterexample
    {n: 1}
    """
    if rhs is None:
        lhs, rhs = _sides(lhs)
    chosen = [v.variable if isinstance(v, Generator) else v for v in listed(() if variables is None else variables)]
    if not all(isinstance(v, sp.Symbol) for v in chosen):
        raise InvalidInput(f"`variables` lists symbols, not {variables!r}")
    setting = Setting.of([lhs, rhs], assume, chosen)
    free = sp.Tuple(
        *setting.expressions, *setting.domain.region.symbols, *(e for e, _ in setting.domain.facts)
    ).free_symbols
    left, right = (geometry.with_own_variables(ordinary(side), {s.name for s in free}) for side in setting.expressions)
    claim = Claim(left, right, setting.domain)
    names = tuple((new, old) for old, new in setting.integers.items())
    try:
        return Proof(claim, search(claim, [setting.integers.get(v, v) for v in chosen] or claim.symbols), None, names)
    except Refuted as refuted:
        point = refuted.point
    if point is None or not refutation.differs(claim, point):
        reason = "initial values differ, but no point was found at which ball arithmetic tells the sides apart"
        return Proof(claim, Step(claim, Open((reason,))), None, names)
    return Proof(claim, None, tuple(sorted(point.items(), key=lambda pair: pair[0].name)), names)


def _sides(equation: Any) -> tuple[sp.Expr, sp.Expr]:
    if equation is sp.true or equation is sp.false or isinstance(equation, bool):
        raise InvalidInput(f"the equation was turned into {equation} before `prove` saw it; pass its two sides")
    if not isinstance(equation, sp.Eq):
        raise InvalidInput(f"`prove` takes two sides, or one Eq, not {equation!r} alone")
    return equation.lhs, equation.rhs

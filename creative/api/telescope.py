"""`telescope` and its result."""

from functools import cached_property
from typing import Any

from creative.api.annihilator import annihilator
from creative.api.inputs import generator_list, one_of
from creative.telescoping.methods import METHODS
from creative.telescoping.problem import Problem, Telescopers
from orealg import Euler, InvalidInput, LeftIdeal, Operator, OreAlgebra
from orealg.algebra.latex import Displayed, Latex
from orealg.algebra.morphisms import standard
from orealg.algebra.ring import OreRing
from orealg.dfinite import fglm
from orealg.dfinite.module import Quotient
from orealg.groebner.basis import GroebnerBasis


class Telescoping(Displayed):
    """Telescopers P, each with one certificate Q for every variable that is telescoped over: P·f = Σ ∂(Q·f).

    ∂ is `Dx` for `Der(x)`, and `Sk - 1` for `Shift(k)`. This is an identity of operators; `equation` makes of it a
    statement about a sum or an integral.

    >>> from sympy import binomial, symbols
    >>> from orealg import Shift
    >>> n, k = symbols("n k")
    >>> found = telescope(binomial(n, k), Shift(k), Shift(n))
    >>> found.telescopers, found.verify()
    ((Sn - 2,), True)
    """

    def __init__(self, ideal: LeftIdeal, problem: Problem, found: Telescopers) -> None:
        self._algebra, self._problem, self._found = ideal.algebra, problem, found
        variables = {g.variable for g in problem.over}
        algebra = OreAlgebra(problem.ring.generators, parameters=self._algebra._symbols - variables)
        field = found.basis.ring.field.without(variables)
        assert field is not None
        ring = OreRing(field, algebra.generators)
        elements = tuple(ring.element({m: c.within(field) for m, c in p.terms.items()}) for p in found.basis.elements)
        self._ideal = LeftIdeal._of(algebra, GroebnerBasis(ring, found.basis.order, elements))

    @property
    def telescopers(self) -> tuple[Operator, ...]:
        """A reduced Gröbner basis."""
        return self._ideal.generators

    @property
    def ideal(self) -> LeftIdeal:
        """The ideal of the telescopers."""
        return self._ideal

    @cached_property
    def certificates(self) -> tuple[tuple[Operator, ...], ...]:
        """For each telescoper, one operator for each entry of `over`. They are assembled, and checked, on first use."""
        found, certified = self._found, self._problem.certified
        parts = (certified(p, found.certify(i)) for i, p in enumerate(found.basis.elements))
        return tuple(tuple(Operator(self._algebra, q) for q in certificates) for certificates in parts)

    def verify(self) -> bool:
        """Whether each P - Σ ∂·Q reduces to zero modulo the ideal of f."""
        module, algebra = self._problem.module, self._algebra
        for telescoper, certificates in zip(self.telescopers, self.certificates, strict=True):
            terms = ((algebra(g) - g.on_one) * q for g, q in zip(self._problem.over, certificates, strict=True))
            if module.vector(module.ring((algebra(telescoper) - sum(terms))._element)):
                return False
        return True

    def __repr__(self) -> str:
        return f"Telescoping(over={list(self._problem.over)}, telescopers={list(self.telescopers)})"

    def _latex(self, printer: object) -> str:
        return Latex.of(printer)(self._ideal)


def telescope(f: Any, over: Any, generators: Any, *, method: str = "auto", assume: Any = ()) -> Telescoping:
    """Creative telescoping for an expression, or for a left ideal of finite rank.

    `over` lists the generators of the variables of summation and integration, the innermost first, and `generators`
    those of the telescopers. `method` is "auto", "reduction", "chyzak", "takayama", "az" or "ansatz".

    >>> from sympy import binomial, symbols
    >>> from orealg import Shift
    >>> n, k = symbols("n k")
    >>> result = telescope(binomial(n, k)**2, [Shift(k)], [Shift(n)])
    >>> result.telescopers, result.verify()
    (((n + 1)*Sn - 2*(2*n + 1),), True)
    >>> result.certificates
    ((k**2*(2*k - 3*n - 3)/(k - n - 1)**2,),)
    """
    solve = METHODS[one_of(method, METHODS, "method")]
    over, generators = tuple(map(_plain, generator_list(over))), generator_list(generators)
    both = generator_list([*over, *generators])
    if (
        not over
        or len({g.variable for g in over}) < len(over)
        or {g.variable for g in over} & {g.variable for g in generators}
    ):
        raise InvalidInput("`over` must name at least one variable, each once, and none on which the telescopers act")
    ideal = _restricted(f, both) if isinstance(f, LeftIdeal) else annihilator(f, both, assume=assume)
    problem = Problem(ideal._basis(), over)
    return Telescoping(ideal, problem, (solve if ideal.rank else METHODS["auto"])(problem))


def _plain(g: Any) -> Any:
    if isinstance(g, Euler):
        raise InvalidInput(f"an integral is taken over Der({g.variable}), not over {g!r}")
    return standard(g)


def _restricted(ideal: LeftIdeal, generators: Any) -> LeftIdeal:
    """The part of the ideal in these generators, over the rational functions."""
    symbols, own = ideal.algebra._symbols, {standard(g) for g in ideal.algebra.generators}
    if missing := [g for g in generators if standard(g) not in own]:
        raise InvalidInput(f"{missing[0]!r} is no generator of {ideal.algebra}")
    further = own.difference(map(standard, generators))
    whole = OreAlgebra([*generators, *sorted(further, key=str)], parameters=symbols).ideal(ideal)
    if not isinstance(whole.rank, int):
        raise InvalidInput("telescoping needs an ideal of finite rank")
    module = Quotient(whole._basis())
    basis = (
        fglm.annihilator(module, module.one, OreRing(module.ring.field, tuple(generators))) if further else module.basis
    )
    return LeftIdeal._of(OreAlgebra(generators, parameters=symbols), basis)

"""`LinearSystem`: coupled recurrences or differential equations, and their solutions."""

from __future__ import annotations

import copy
from collections.abc import Callable, Mapping
from typing import Any

import networkx as nx
import sympy as sp

from creative.api import initial as initial_values
from creative.api import linear, system_solving, system_structure
from creative.api.expansion import Expansion
from creative.api.inputs import expression, one_of
from creative.api.system_sides import Sides
from creative.api.system_solving import Task
from creative.api.system_structure import Requirements, Uncoupling
from creative.solving.systems.sums import TACTICS
from orealg import Der, InvalidInput, Shift
from orealg.algebra.latex import Displayed, Latex
from orealg.api.arguments import integer, listed
from orealg.univariate.uncoupling import METHODS


class LinearSystem(Displayed):
    """Coupled linear recurrences, or coupled linear differential equations, of any order.

    >>> from sympy import Eq, Function, Symbol
    >>> f, g, n = Function("f"), Function("g"), Symbol("n", integer=True, nonnegative=True)
    >>> system = LinearSystem([Eq(f(n + 1), f(n) + g(n)), Eq(g(n + 1), 4*f(n) + g(n))], [f(n), g(n)])
    >>> system.solve({f(0): 2, f(1): 2})
    {f(n): (-1)**n + 3**n, g(n): -2*(-1)**n + 2*3**n}
    """

    #: The index and the tactic, if the unknowns are the coefficients of power series.
    _index: sp.Symbol | None = None
    _tactic = "auto"

    def __init__(self, equations: Any, unknowns: Any) -> None:
        self._equations = linear.read_system(equations, unknowns)
        hierarchy = Sides(self._equations, sp.Dummy()).homogeneous()
        self._blocks, self._edges = hierarchy.blocks, hierarchy.edges()

    @classmethod
    def from_matrix(cls, matrix: Any, unknowns: Any, rhs: Any = None, *, generator: Any = None) -> LinearSystem:
        """The system ∂·y = matrix·y + rhs. ∂ is the generator: by default a shift in an integer, else a derivative.

        >>> from sympy import Function, Symbol
        >>> f, g, x = Function("f"), Function("g"), Symbol("x")
        >>> LinearSystem.from_matrix([[0, 1], [-1, 0]], [f(x), g(x)]).solve({f(0): 0, g(0): 1})
        {f(x): sin(x), g(x): cos(x)}
        """
        unknowns = linear.unknowns_of(unknowns)
        (x,), size = unknowns[0].args, len(unknowns)
        generator = generator or (Shift(x) if x.is_integer else Der(x))
        if generator not in (Der(x), Shift(x)):
            raise InvalidInput(f"the generator must be Der({x}) or Shift({x}), not {generator!r}")
        rows = [listed(row) for row in (matrix.tolist() if isinstance(matrix, sp.MatrixBase) else listed(matrix))]
        sides = [0] * size if rhs is None else listed(list(rhs) if isinstance(rhs, sp.MatrixBase) else rhs)
        if {len(rows), len(sides), *map(len, rows)} != {size}:
            raise InvalidInput(f"{size} unknowns need a matrix of {size} by {size}, and a right side of that length")
        lefts = (
            sp.Add(
                generator.apply(f),
                *(sp.Mul(-1, expression(c), y, evaluate=False) for c, y in zip(row, unknowns, strict=True) if c != 0),
                evaluate=False,
            )
            for f, row in zip(unknowns, rows, strict=True)
        )
        rights = (side._truncated() if isinstance(side, Expansion) else expression(side) for side in sides)
        return cls([sp.Eq(a, b, evaluate=False) for a, b in zip(lefts, rights, strict=True)], unknowns)

    @property
    def unknowns(self) -> tuple[sp.Expr, ...]:
        return tuple(f if self._index is None else f.func(self._index) for f in self._equations.unknowns)

    @property
    def equations(self) -> tuple[sp.Eq, ...]:
        """With the unknowns on the left. Those of `coefficients` are still the differential equations."""
        return tuple(sp.Eq(*sides, evaluate=False) for sides in system_structure.written(self._equations))

    @property
    def blocks(self) -> tuple[tuple[sp.Expr, ...], ...]:
        """The unknowns that must be solved together. Each block needs only blocks before it."""
        return tuple(tuple(self.unknowns[j] for j in block.columns) for block in self._blocks)

    @property
    def graph(self) -> nx.DiGraph:
        """The blocks as the nodes of a NetworkX graph, with an edge to each from those that its equations hold."""
        graph, blocks = nx.DiGraph(), self.blocks
        graph.add_nodes_from(blocks)
        graph.add_edges_from((blocks[a], blocks[b]) for a, b in self._edges)
        return graph

    def coefficients(self, n: sp.Symbol, *, uncouple: str = "auto") -> LinearSystem:
        """The system for the coefficients f(n) of x**n in power series that solve these differential equations.

        "recurrences" compares coefficients and then uncouples, and "odes" does it the other way round. "auto" takes,
        for each block, the way that leads to scalar recurrences of lower order.
        """
        if self._index is not None or not self._equations.generator.is_derivation:
            raise InvalidInput("only differential equations have recurrences for their coefficients")
        used = set().union(*(e.free_symbols for e in (*self._equations.field.generators, *self._equations.rights)))
        linear.require_new_index(n, used)
        result = copy.copy(self)
        result._index, result._tactic = n, one_of(uncouple, TACTICS, "tactic")
        return result

    def solve(self, initial: Any, *, regularized: bool = False, via: str = "auto") -> dict[sp.Expr, sp.Expr]:
        """The closed form of each unknown, from any values that determine them. The options are those of `expand`."""
        return self._solved(self._task(initial, None, 0), regularized, via)

    def expand(
        self, initial: Any, parameter: sp.Symbol, order: Any, *, regularized: bool = False, via: str = "auto"
    ) -> dict[sp.Expr, Expansion]:
        """The Laurent series of each unknown through `parameter**order`, or of those in a dict of orders.

        For functions of x, `regularized` reads a value at a singular point as the constant term of the series in powers
        and logarithms there. `via` is "integrals", or "coefficients" to sum the power series at 0.
        """
        return self._solved(self._task(initial, self._parameter(parameter), order), regularized, via)

    def moments(
        self, initial: Any, count: int, parameter: sp.Symbol | None = None, order: Any = None
    ) -> dict[sp.Expr, Any]:
        """The first exact values of each unknown, from the least index given: a list, or one for each power.

        >>> from sympy import Function, Symbol
        >>> f, g, n = Function("f"), Function("g"), Symbol("n", integer=True)
        >>> LinearSystem.from_matrix([[0, 1], [1, n + 1]], [f(n), g(n)]).moments({f(0): 0, g(0): 1}, 6)
        {f(n): [0, 1, 1, 3, 10, 43], g(n): [1, 1, 3, 10, 43, 225]}
        """
        if self._is_differential:
            raise InvalidInput("the moments of differential equations are those of `coefficients(n)`")
        if (parameter is None) != (order is None):
            raise InvalidInput("give both the parameter and the order, or neither")
        task = self._task(initial, parameter and self._parameter(parameter), 0 if order is None else order)
        return system_solving.moments(task, integer(count, "the count", 0))

    def requirements(self, parameter: sp.Symbol, order: Any, *, values: Any = ()) -> Requirements:
        """Which initial values `expand` needs, and through which powers it needs them and the right sides.

        `values` lists values that can be had, such as f(1). They are used first, and fix the least index or the point.
        """
        task = self._task(dict.fromkeys(listed(values), 0), self._parameter(parameter), order)
        return system_structure.requirements(task)

    def uncouple(
        self, *, method: str = "zuercher", first: Any = None, parameter: sp.Symbol | None = None
    ) -> Uncoupling:
        """Scalar equations, and formulas for the other unknowns, block by block and exact in all parameters.

        The methods are "zuercher", "cyclic" and "elimination". `first` lists unknowns to start their blocks with.
        Otherwise that one starts which brings the fewest poles in the parameter, and then the smallest coefficients.
        """
        if self._index is not None:
            raise InvalidInput("uncouple the differential equations, and take `coefficients` of the scalar ones")
        starts = [self._column(f) for f in (() if first is None else listed(first))]
        parameter = parameter and self._parameter(parameter)
        return system_structure.uncoupled(self._equations, one_of(method, METHODS, "method"), starts, parameter)

    @property
    def _is_differential(self) -> bool:
        return self._index is None and self._equations.generator.is_derivation

    def _column(self, unknown: Any) -> int:
        if unknown not in self.unknowns:
            raise InvalidInput(f"{unknown!r} is none of the unknowns {self.unknowns}")
        return self.unknowns.index(unknown)

    def _parameter(self, parameter: Any) -> sp.Symbol:
        variables = {self._equations.generator.variable, *self.unknowns[0].args}
        if not isinstance(parameter, sp.Symbol) or parameter in variables or parameter.is_integer:
            raise InvalidInput(f"the parameter must be a symbol that can be small, and no variable, not {parameter!r}")
        return parameter

    def _task(self, initial: Any, parameter: sp.Symbol | None, order: Any) -> Task:
        orders = order if isinstance(order, Mapping) else dict.fromkeys(self.unknowns, order)
        if not (wanted := {self._column(f): integer(k, "the order") for f, k in orders.items()}):
            raise InvalidInput("the dict of orders names no unknown")
        read: Callable[..., Any] = initial_values.of_function if self._is_differential else initial_values.of_sequence
        given = [
            read(*own) for own in zip(initial_values.by_unknown(initial, self.unknowns), self.unknowns, strict=True)
        ]
        return Task.of(self._equations, self.unknowns, given, parameter, wanted, self._tactic)

    def _solved(self, task: Task, regularized: bool, via: str) -> dict[sp.Expr, Any]:
        if self._is_differential:
            return system_solving.functions(
                task, regularized, one_of(via, ("auto", "integrals", "coefficients"), "way")
            )
        if regularized or via != "auto":
            raise InvalidInput("`regularized` and `via` are for functions of a continuous variable")
        return system_solving.sequences(task)

    def __repr__(self) -> str:
        title = [] if self._index is None else [f"the coefficients {', '.join(map(str, self.unknowns))} of"]
        return "\n".join([*title, *(f"{eq.lhs} = {eq.rhs}" for eq in self.equations)])

    def _latex(self, printer: object) -> str:
        return Latex.of(printer).lines(self.equations)

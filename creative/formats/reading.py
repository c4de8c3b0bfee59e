"""What the readers of all systems share: names, statements, calls, relations and operators.

A subclass reads the call of `Name` in a method `form_Name`, or by its table of spellings.
"""

import inspect
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import pairwise
from typing import Any, ClassVar

import sympy as sp
from sympy.core.function import UndefinedFunction

from creative.formats.forms import connected, derivative_at, merged, scalars
from creative.formats.names import Spelling
from creative.functions.plus import PlusDistribution
from orealg import InvalidInput, LimitExceeded, Operator, OreAlgebra, Unsupported
from orealg.algebra.generators import Generator
from orealg.syntax.grammar import program
from orealg.syntax.limits import DEEPEST, deep, uncollected
from orealg.syntax.reader import Reader, is_scalar
from orealg.syntax.tokens import Node, Notation, Source

_RELATIONS = {"==": sp.Eq, "=": sp.Eq, "<": sp.Lt, ">": sp.Gt, "<=": sp.Le, "≤": sp.Le, ">=": sp.Ge, "≥": sp.Ge}
_EPSILONS, _EPS = ("ε", "ϵ"), sp.Symbol("eps")
#: Names that are assigned and used again may lengthen a text by so many characters, and by ten times its own length.
_SUBSTITUTED = 10**6
#: One system's constant is another's plain name, which would make a true identity false.
FOREIGN_CONSTANTS = {"pi": sp.pi, "Pi": sp.pi, "oo": sp.oo, "infinity": sp.oo, "Infinity": sp.oo}
_SPACED = re.compile(r"\s+\(")


@dataclass(frozen=True)
class Declared:
    """What a user says of the names in a text. The generators are those of `algebra`, if that is given."""

    names: Mapping[str, Any]
    generators: tuple[Generator, ...] = ()
    algebra: OreAlgebra | None = None


@dataclass(frozen=True)
class Statement:
    """`node` is its first token, and `is_line` says that only a line break parts it from the next."""

    node: Node
    value: Any
    name: str | None
    is_line: bool


class TextReader(Reader):
    notation: ClassVar[Notation]
    constants: ClassVar[Mapping[str, Any]]
    spellings: ClassVar[Sequence[Spelling]] = ()
    #: Whether `*` commutes, so that a coefficient stands left of a generator wherever it is written.
    commutative: ClassVar[bool] = False

    def __init__(self, source: Source, declared: Declared) -> None:
        super().__init__(source, {k: v for k, v in declared.names.items() if not isinstance(v, UndefinedFunction)})
        self.declared, self.algebra = declared, declared.algebra
        #: The names met as variables, and as unknown functions, each with its first place.
        self.variables: dict[str, Node] = {}
        self.unknowns: dict[str, Node] = {}
        #: The assigned names that were referred to.
        self.used: set[str] = set()
        #: The length and the depth of each assigned name, when it is written out.
        self._sizes: dict[str, tuple[int, int]] = {}
        #: The value of each name in the text that is not assigned there.
        self.met: dict[str, Any] = {}
        self._length = self._deepest = 0
        self._nodes: list[Node] = []
        self._spellings: dict[str, list[Spelling]] = {}
        for spelling in self.spellings:
            self._spellings.setdefault(spelling.name, []).append(spelling)

    @deep()
    @uncollected()
    def statements(self, assign: bool = True) -> list[Statement]:
        """The items of the text. Unless `assign` is set, `x = 1` is an equation."""
        parts = [part for node in program(self.source, self.notation) for part in node.parts or [node]]
        items = [(node, end) for node, end in pairwise(parts) if node.type not in ("COMMA", "END", "NEWLINE")]
        self._nodes = [node for node, _ in items]
        self._make_algebra(self._nodes)
        result = [self._statement(node, end, assign) for node, end in items]
        for name in self.unknowns.keys() & self.variables.keys() if not self.notation.juxtaposition else ():
            raise self.source.error(f"{name} is a variable too; for a product write {name}*(...)", self.unknowns[name])
        spellings = [node for node in self.variables.values() if self.symbol(node) == _EPS]
        if len({self.spelled(node) in _EPSILONS for node in spellings}) > 1:
            raise self.source.error("ε is read as eps, and the text has both; declare ε in `symbols`", spellings[-1])
        return result

    def _statement(self, node: Node, end: Node, assign: bool) -> Statement:
        first, is_line = _leftmost(node), end.type == "NEWLINE"
        if not (assign and node.type == "assignment" and node.parts[0].type in ("NAME", "QUOTED")):
            return Statement(first, self.apply(first, self.finished, self.value(node)), None, is_line)
        target, _, right = node.parts
        name, before, self._deepest = self.spelled(target), self._length, 0
        value = self.value(right)
        if name in self.variables:
            raise self.source.error(f"{name} is assigned after it was used as a variable", target)
        self.names[name], self._sizes[name] = value, (end.start - node.start + self._length - before, self._deepest)
        return Statement(first, self.apply(first, self.finished, value), name, is_line)

    def finished(self, value: Any) -> Any:
        """The value as a user gets it."""
        if isinstance(value, list):
            return list(map(self.finished, value))
        if isinstance(value, dict):
            return {key: self.finished(item) for key, item in value.items()}
        if not isinstance(value, sp.Basic | sp.MatrixBase | Operator):
            raise InvalidInput("this is no expression, equation, list or operator")
        return value

    # Names

    def spelled(self, node: Node) -> str:
        """The name that a token stands for."""
        return node.text

    def nested(self, node: Node) -> Any:
        self._deepest = max(self._deepest, self._depth + 1)
        return super().nested(node)

    def _name(self, node: Node) -> Any:
        name = self.spelled(node)
        if name in self._sizes:
            length, depth = self._sizes[name]
            self._length, self._deepest = self._length + length, max(self._deepest, self._depth + depth + 1)
            if self._length > _SUBSTITUTED + 10 * len(self.source.text) or self._deepest > DEEPEST:
                raise self.source.error("the text grows too long or deep as names are replaced", node, LimitExceeded)
            self.used.add(name)
            return self.names[name]
        if (value := self.met.get(node.text)) is None:
            value = self.met[node.text] = self.symbol(node)
            if isinstance(value, sp.Symbol):
                self.variables.setdefault(name, node)
        return value

    _quoted = _name

    def is_declared(self, node: Node) -> bool:
        """A text that quotes the name of a constant means the constant where it does not."""
        name = self.spelled(node)
        return name in self.names and not (node.type == "NAME" and self.is_constant(name) and name in self._quotes)

    def is_constant(self, name: str) -> bool:
        return name in self.constants

    @cached_property
    def _quotes(self) -> set[str]:
        return {self.spelled(node) for node in self.walk(self._nodes) if node.type == "QUOTED"}

    def symbol(self, node: Node) -> Any:
        name = self.spelled(node)
        if self.is_declared(node):
            return self.names[name]
        if node.type == "QUOTED":
            return sp.Symbol(name)
        if name in _EPSILONS:
            return next((self.names[s] for s in (*_EPSILONS, "eps", "epsilon", "ep") if s in self.names), _EPS)
        if name in FOREIGN_CONSTANTS and name not in self.constants:
            own = next(key for key, value in self.constants.items() if value == FOREIGN_CONSTANTS[name])
            raise self.source.error(f"this syntax has {own} for that; for a variable, declare it in `symbols`", node)
        return {"π": sp.pi, "∞": sp.oo}.get(name) or self.constants.get(name, sp.Symbol(name))

    # Calls

    def _call(self, node: Node) -> Any:
        head, *parts = node.parts
        if (derivative := self.derivative_head(head)) is not None:
            name, orders = derivative
            return self.apply(node, derivative_at, self.unknown(name), orders, [self.nested(p) for p in parts])
        if head.type not in ("NAME", "QUOTED"):
            raise self.source.error("expected '*' after this", head)
        return self.function(head, [self.nested(part) for part in parts])

    def derivative_head(self, head: Node) -> tuple[Node, list[Any]] | None:
        """For the head of a call such as f''(0), the name and the order in each argument."""
        order = 0
        while head.type == "prime":
            head, order = head.parts[0], order + 1
        return (head, [sp.Integer(order)]) if order else None

    def function(self, node: Node, arguments: Sequence[Any]) -> Any:
        name = self.spelled(node)
        if node.type == "NAME" and not isinstance(self.declared.names.get(name), UndefinedFunction):
            for spelling in self._spellings.get(name, ()):
                if (own := spelling.read(list(arguments))) is not None:
                    return self.apply(node, self.evaluated, spelling.function, own)
            form = getattr(self, f"form_{name}", None)
            if (
                form
                and _accepts(form.__func__, len(arguments))
                and (value := self.apply(node, form, *arguments)) is not None
            ):
                return value
            if name in self._spellings or (form and name not in ("H", "S")):
                raise self.source.error(f"{name} is not known with these arguments", node)
        if not all(map(is_scalar, arguments)):
            raise self.source.error("an unknown function takes numbers and expressions only", node)
        is_spaced = _SPACED.match(self.source.text, node.start + len(node.text))
        if is_spaced and name not in self.declared.names:
            raise self.source.error("expected '*' after this name, or its arguments without a space", node)
        return self.unknown(node)(*arguments)

    def unknown(self, node: Node) -> Any:
        name = self.spelled(node)
        if node.type not in ("NAME", "QUOTED") or name in self.names:
            raise self.source.error("expected '*' after this, which is no function", node)
        self.unknowns.setdefault(name, node)
        return self.declared.names.get(name) or sp.Function(name)

    def evaluated(self, function: Any, arguments: Sequence[Any]) -> sp.Expr:
        if function is sp.binomial and self.spellings and all(a.is_Integer and a < 0 for a in scalars(*arguments)):
            raise Unsupported("the systems disagree on binomial coefficients of two negative integers")
        return super().evaluated(function, arguments)

    def form_PlusDistribution(self, f: Any, x: Any, *rest: Any) -> Any:
        return PlusDistribution(*scalars(f, x, *rest))

    def _factorial(self, node: Node) -> Any:
        function = sp.factorial if node.text == "!" else sp.factorial2
        return self.apply(node, self.evaluated, function, [self.nested(node.parts[0])])

    # Relations

    def _assignment(self, node: Node) -> Any:
        return self._relation(node)

    def _relation(self, node: Node) -> Any:
        sides = [self.nested(part) for part in node.parts[::2]]
        triples = zip(node.parts[1::2], sides, sides[1:], strict=False)
        relations = [self.apply(sign, self.related, sign.text, a, b) for sign, a, b in triples]
        return relations[0] if len(relations) == 1 else self.apply(node, connected, sp.And, *relations)

    def related(self, sign: str, left: Any, right: Any) -> Any:
        return _RELATIONS.get("=" if sign == ":=" else sign, sp.Ne)(*scalars(left, right), evaluate=False)

    def _logic(self, node: Node) -> Any:
        groups = [[self.nested(node.parts[0])]]
        for sign, part in zip(node.parts[1::2], node.parts[2::2], strict=True):
            groups += [[]] if sign.type == "OR" else []
            groups[-1].append(self.nested(part))
        return self.apply(node, lambda: sp.Or(*(connected(sp.And, *group) for group in groups)))

    def _rule(self, node: Node) -> Any:
        left, right = (self.nested(part) for part in node.parts[::2])
        return {self.apply(node, scalars, left)[0]: right}

    def _set(self, node: Node) -> Any:
        items = self._list(node)
        if items and all(part.type == "rule" for part in node.parts):
            return self.apply(node, merged, [pair for item in items for pair in item.items()])
        return items

    # Operators

    def generators(self, nodes: Sequence[Node]) -> list[Generator]:
        """Those that the text itself writes out."""
        return []

    def _make_algebra(self, nodes: Sequence[Node]) -> None:
        generators = list(dict.fromkeys((*self.declared.generators, *self.generators(nodes))))
        if generators and self.algebra is None:
            skipped = {*map(str, self.declared.generators)}
            skipped |= {self.spelled(node.parts[0]) for node in nodes if node.type == "assignment"}
            leaves = (n for n in self.walk(nodes) if n.type in ("NAME", "QUOTED") and self.spelled(n) not in skipped)
            symbols = {s for leaf in leaves for s in self.symbol(leaf).free_symbols}
            self.algebra = OreAlgebra(generators, parameters=symbols)
        self.met.clear()
        if self.algebra:
            self.names |= {str(g): self.algebra(g) for g in self.declared.generators}

    def walk(self, nodes: Sequence[Node]) -> Iterator[Node]:
        """All nodes but the heads of calls, from left to right."""
        stack = list(reversed(nodes))
        while stack:
            yield (node := stack.pop())
            stack += reversed(node.parts[node.type in ("call", "index") :])

    def times(self, left: Any, right: Any) -> Any:
        if not self.commutative or _passes(left, right):
            return left * right
        if _passes(right, left):
            return right * left
        raise InvalidInput("this product commutes, which these operators do not; expand it, or in Mathematica write **")

    def raised(self, base: Any, exponent: Any) -> Any:
        if self.commutative and not _passes(base, base):
            raise InvalidInput("a power commutes, which these operators do not; expand it, or in Mathematica write **")
        return super().raised(base, exponent)


def _passes(left: Any, right: Any) -> bool:
    """Whether the generators in `left` commute with the coefficients in `right`."""
    if not isinstance(left, Operator):
        return True
    acted = {g.variable for g in left.algebra.generators if left.order(g) > 0}
    coefficients = right._element.terms.values() if isinstance(right, Operator) else [right]
    return not acted or not any(c.has(*acted) for c in coefficients)


@lru_cache(1000)
def _accepts(method: Any, count: int) -> bool:
    try:
        inspect.signature(method).bind(None, *range(count))
    except TypeError:
        return False
    return True


def _leftmost(node: Node) -> Node:
    while node.parts and node.parts[0].start < node.start:
        node = node.parts[0]
    return node

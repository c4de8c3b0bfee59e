"""From a tree of the grammar to a value: numbers, names, arithmetic, and calls of SymPy's functions.

A name may stand for something other than a SymPy expression, such as an operator. Products with those are formed in the
order written. Subclasses give a meaning to further rules, each in a method `_<rule>`.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from operator import add, mul, neg, truediv
from typing import Any

import sympy as sp

from orealg.errors import InvalidInput, LimitExceeded, OreError
from orealg.runtime import tick
from orealg.syntax.limits import DEEPEST, MOST_TERMS, Guard, is_bulky
from orealg.syntax.tokens import Node, Source

CONSTANTS = {str(c): c for c in (sp.pi, sp.E, sp.I, sp.EulerGamma, sp.Catalan, sp.GoldenRatio)}
FUNCTIONS: dict[str, Any] = {"sqrt": sp.sqrt} | {
    name: function
    for name in sp.functions.__all__
    if isinstance(function := getattr(sp.functions, name), sp.FunctionClass)
}

_HIGHEST_ORDER = 10_000
_LARGEST_ROOT_DEGREE, _LARGEST_ROOT_BITS = 200, 20_000


class Reader:
    def __init__(self, source: Source, names: Mapping[str, Any]) -> None:
        self.source, self.names, self.guard = source, dict(names), Guard(len(source.text))
        self._depth = 0

    def value(self, node: Node) -> Any:
        if node.type == "INTEGER" and len(node.text) < 1000:
            return sp.Integer(int(node.text))
        method = getattr(self, f"_{node.type.lower()}", None)
        if method is None:
            raise self.source.error("this has no meaning here", node)
        return method(node)

    def nested(self, node: Node) -> Any:
        """The value of a part that makes the expression deeper."""
        self._depth += 1
        if self._depth > DEEPEST:
            raise self.source.error(f"the expression nests more than {DEEPEST} deep", node, LimitExceeded)
        value = self.value(node)
        self._depth -= 1
        return value

    def apply(self, node: Node, operation: Callable[..., Any], *operands: Any) -> Any:
        """The operation, with what goes wrong in it blamed on the node."""
        tick()
        try:
            return operation(*operands)
        except OreError as error:
            raise self.source.error(str(error), node, type(error)) from None
        except (RecursionError, MemoryError):
            raise
        except Exception as error:  # SymPy refuses arguments with errors of many classes
            raise self.source.error(" ".join(str(error).split()).rstrip(".") or "invalid", node) from None

    def operand(self, node: Node) -> Any:
        value = self.value(node)
        if not is_scalar(value) and (isinstance(value, sp.Basic) or not hasattr(value, "_op_priority")):
            raise self.source.error("expected a number or an expression", node)
        return value

    def coefficient(self, node: Node, value: Any) -> Any:
        """The value, if an operator can take it in: that multiplies it out."""
        if is_scalar(value) and is_bulky(value, MOST_TERMS):
            raise self.source.error(f"a coefficient may have more than {MOST_TERMS:,} terms", node, LimitExceeded)
        return value

    def symbol(self, node: Node) -> Any:
        """The value of a name that is not in `names`."""
        raise NotImplementedError

    def function(self, node: Node, arguments: Sequence[Any]) -> Any:
        """The value of the call of a name."""
        if node.text == "CRootOf":
            return self.apply(node, root_of, *arguments)
        if node.text not in FUNCTIONS:
            reason = "expected '*' after this name" if node.text in self.names else "unknown function"
            raise self.source.error(reason, node)
        return self.apply(node, self.evaluated, FUNCTIONS[node.text], arguments)

    def evaluated(self, function: Any, arguments: Sequence[Any]) -> sp.Expr:
        lists = 2 if function in (sp.hyper, sp.meijerg) else 0
        if not all(map(is_scalar, arguments[lists:])):
            raise InvalidInput("a function takes numbers and expressions, and no operators or lists")
        arguments = [*map(_tuple, arguments[:lists]), *arguments[lists:]]
        value = function(*arguments) if lists else self.guard.call(function, arguments)
        if not is_scalar(value):
            raise InvalidInput("the value is no number")
        return value

    def times(self, left: Any, right: Any) -> Any:
        """The product with the sign `*`, where a factor is not a SymPy expression."""
        return left * right

    def raised(self, base: Any, exponent: Any) -> Any:
        if not is_scalar(exponent):
            raise InvalidInput("an operator cannot be an exponent")
        if is_scalar(base):
            return self.guard.power(base, exponent)
        if exponent.is_Integer:
            size = sum(len(c.num) + len(c.den) - 1 for c in base._element.terms.values())
            if abs(exponent) > _HIGHEST_ORDER or math.comb(size + abs(int(exponent)), size) > MOST_TERMS // 10:
                raise LimitExceeded(f"this power of an operator is too large, or its exponent beyond {_HIGHEST_ORDER}")
        return base**exponent

    def _integer(self, node: Node) -> Any:
        return self.apply(node, self.guard.integer, node.text)

    def _name(self, node: Node) -> Any:
        return self.names[node.text] if node.text in self.names else self.symbol(node)

    def _group(self, node: Node) -> Any:
        return self.nested(node.parts[0])

    def _list(self, node: Node) -> Any:
        return [self.nested(part) for part in node.parts]

    def _call(self, node: Node) -> Any:
        head, *arguments = node.parts
        if head.type != "NAME":
            raise self.source.error("expected '*' after this", head)
        return self.function(head, [self.nested(part) for part in arguments])

    def _power(self, node: Node) -> Any:
        base, _, exponent = node.parts
        deeper = Node("group", node.start, node.text, [exponent]) if exponent.type == "power" else exponent
        return self.apply(node, self.raised, self.operand(base), self.operand(deeper))

    def _sum(self, node: Node) -> Any:
        parts = node.parts
        terms = [self._term(parts[i], i > 0 and parts[i - 1].type == "MINUS") for i in range(0, len(parts), 2)]
        total = self.apply(node, self.guard.total, [term for term in terms if is_scalar(term)])
        for term in terms:
            total = total if is_scalar(term) else self.apply(node, add, self.coefficient(node, total), term)
        return total

    def _product(self, node: Node) -> Any:
        return self._term(node, False)

    _signed = _product

    def _term(self, whole: Node, negative: bool) -> Any:
        """All factors are multiplied at once, lest SymPy spread a number or a sign over a sum among them."""
        parts = whole.parts if whole.type == "product" else [whole]
        factors: list[tuple[Node | None, Any]] = []
        for i in range(0, len(parts), 2):
            sign, node = parts[i - 1] if i else None, parts[i]
            while node.type == "signed":
                negative, node = negative != (node.parts[0].type == "MINUS"), node.parts[1]
            if sign and sign.type == "SLASH" and node.type == "group" and _is_plain(node.parts[0]):
                self._depth += 1
                factors += [(sign, self.operand(part)) for part in node.parts[0].parts[::2]]
                self._depth -= 1
            else:
                factors.append((sign, self.operand(node)))
        return factors[0][1] if len(factors) == 1 and not negative else self._multiplied(whole, factors, negative)

    def _multiplied(self, node: Node, factors: list[tuple[Any, Any]], negative: bool) -> Any:
        runs = factors[:1]
        for sign, value in factors[1:]:
            if sign.type == "ORDERED":  # it binds more tightly than * and /
                pair = (self.coefficient(sign, v) for v in (runs[-1][1], value))
                runs[-1] = runs[-1][0], self.apply(sign, mul, *pair)
            else:
                runs.append((sign, value))
        if all(is_scalar(value) for _, value in runs):
            values = [self.apply(s, self.guard.power, v, -sp.S.One) if s and s.type == "SLASH" else v for s, v in runs]
            return self.apply(node, self.guard.product, [-sp.S.One, *values] if negative else values)
        product = self.coefficient(node, runs[0][1])
        for sign, value in runs[1:]:
            self.coefficient(sign, value)
            if sign.type == "SLASH" and is_scalar(value):
                product = self.apply(sign, self.times, product, self.apply(sign, self.guard.power, value, -sp.S.One))
            else:
                product = self.apply(sign, truediv if sign.type == "SLASH" else self.times, product, value)
        return self.apply(node, neg, product) if negative else product


def is_scalar(value: Any) -> bool:
    return isinstance(value, sp.Expr) and not value.is_Matrix


def root_of(polynomial: Any, index: Any) -> sp.Expr:
    if not (is_scalar(polynomial) and len(polynomial.free_symbols) == 1 and isinstance(index, sp.Integer)):
        raise InvalidInput("a root takes a polynomial in one symbol, and an index")
    if not polynomial.is_polynomial() or polynomial.atoms(sp.Function):
        raise InvalidInput("a root takes a polynomial with rational coefficients")
    bits = max((int(abs(r.p) * r.q).bit_length() for r in polynomial.atoms(sp.Rational)), default=1)
    if (degree := _degree(polynomial)) > _LARGEST_ROOT_DEGREE or degree * bits > _LARGEST_ROOT_BITS:
        raise LimitExceeded(f"the polynomial of a root is too large; its degree goes up to {_LARGEST_ROOT_DEGREE}")
    return sp.CRootOf(polynomial, index)


def _degree(p: sp.Expr) -> int:
    """A bound that needs no expansion."""
    if p.is_Pow and p.exp.is_Integer:
        return abs(int(p.exp)) * max(_degree(p.base), 1)
    return (sum if p.is_Mul else max)(map(_degree, p.args)) if p.args else int(p.is_Symbol)


def _is_plain(node: Node) -> bool:
    """Whether it is a product without quotients."""
    return node.type == "product" and all(sign.type == "TIMES" for sign in node.parts[1::2])


def _tuple(value: Any) -> Any:
    if not isinstance(value, list):
        raise InvalidInput("the parameters of this function come in lists")
    return sp.Tuple(*(item if is_scalar(item) else _tuple(item) for item in value))

"""Reading an operator from text, by recursive descent. Nothing is passed to `eval` or `sympify`.

    sum     = product {("+" | "-") product}
    product = factor {("*" | "/") factor}
    factor  = ("+" | "-") factor | atom [("^" | "**") factor]
    atom    = integer | name | name "(" arguments ")" | "(" sum ")"

Products are formed from left to right, so that they mean what they say in a noncommutative algebra.
"""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from operator import mul, truediv
from typing import Any, NoReturn

import sympy as sp
from flint import fmpz

from orealg.arithmetic.conversion import LARGEST_EXPONENT
from orealg.errors import InvalidInput, LimitExceeded

_DEEPEST = 100
_LARGEST_BITS = 10**7

_TOKEN = (
    r"\s*(?:(?P<float>(?:[0-9]+\.[0-9]*|\.[0-9]+|[0-9]+(?=[eE][-+]?[0-9]))(?:[eE][-+]?[0-9]+)?)"
    r"|(?P<integer>[0-9]+)|(?P<name>{}[^\W\d]\w*)|(?P<sign>\*\*|[-+*/^(),])|(?P<end>\Z)|(?P<other>.))"
)
#: A declared name such as x' or \alpha_{1} is read too, unless it could be taken for a formula.
_UNAMBIGUOUS = re.compile(r"[^-+*/^(),\s]+")
_CONSTANTS = {str(c): c for c in (sp.pi, sp.E, sp.I, sp.EulerGamma, sp.Catalan, sp.GoldenRatio)}
_FUNCTIONS = {"sqrt": sp.sqrt, "CRootOf": sp.CRootOf} | {
    name: function
    for name in sp.functions.__all__
    if isinstance(function := getattr(sp.functions, name), sp.FunctionClass)
}


@dataclass(frozen=True)
class _Token:
    kind: str
    text: str
    position: int


def parse(text: str, names: Mapping[str, Any]) -> Any:
    """The value of the text, where each name stands for a SymPy symbol or for an operator."""
    reader = _Reader(text, names)
    value = reader.sum()
    if reader.token.kind != "end":
        reader.fail("expected +, -, *, / or ^")
    return value


class _Reader:
    def __init__(self, text: str, names: Mapping[str, Any]) -> None:
        self.text, self.names, self.depth = text, names, 0
        own = sorted(filter(_UNAMBIGUOUS.fullmatch, names), key=len, reverse=True)
        self.pattern = re.compile(_TOKEN.format("".join(rf"{re.escape(name)}(?!\w)|" for name in own)), re.DOTALL)
        self.in_root = False
        self.token = _Token("start", "", 0)
        self.advance()

    def advance(self) -> _Token:
        previous = self.token
        match = self.pattern.match(self.text, previous.position + len(previous.text))
        assert match and match.lastgroup
        self.token = _Token(match.lastgroup, match[match.lastgroup], match.start(match.lastgroup))
        return previous

    def fail(self, reason: str, token: _Token | None = None) -> NoReturn:
        token = token or self.token
        place = "the end" if token.kind == "end" else repr(token.text)
        excerpt = self.text[max(token.position - 30, 0) : token.position + 30]
        raise InvalidInput(f"{reason}, at position {token.position + 1} ({place}) in {excerpt!r}")

    def expect(self, sign: str) -> None:
        if self.token.text != sign:
            self.fail(f"expected {sign!r}")
        self.advance()

    def combine(self, token: _Token, operation: Callable[..., Any], *operands: Any) -> Any:
        try:
            value = operation(*operands)
        except (TypeError, ValueError, IndexError, AttributeError, NotImplementedError, sp.PolynomialError) as error:
            self.fail(str(error).strip().rstrip("."), token)
        if isinstance(value, sp.Expr) and value.has(sp.zoo, sp.nan, sp.oo, -sp.oo):
            self.fail("the value is not finite", token)
        return value

    def sum(self) -> Any:
        terms = [self.product()]
        while self.token.text in ("+", "-"):
            terms.append(self.product() if self.advance().text == "+" else -self.product())
        scalars = sp.Add(*(term for term in terms if isinstance(term, sp.Expr)))
        return sum((term for term in terms if not isinstance(term, sp.Expr)), scalars)

    def product(self) -> Any:
        value = self.factor()
        while self.token.text in ("*", "/"):
            sign = self.advance()
            value = self.combine(sign, mul if sign.text == "*" else truediv, value, self.factor())
        return value

    def factor(self) -> Any:
        self.depth += 1
        if self.depth > _DEEPEST:
            raise LimitExceeded(f"the text is nested more than {_DEEPEST} deep at position {self.token.position + 1}")
        if self.token.text in ("+", "-"):
            value = self.factor() if self.advance().text == "+" else -self.factor()
        else:
            value = self.atom()
            if self.token.text in ("^", "**"):
                sign = self.advance()
                value = self.combine(sign, _power, value, self.factor())
        self.depth -= 1
        return value

    def atom(self) -> Any:
        token = self.advance()
        if token.kind == "integer":
            return sp.Integer(int(fmpz(token.text)))
        if token.kind == "float":
            self.fail("a floating-point number is not exact; write a fraction", token)
        if token.text == "(":
            value = self.sum()
            self.expect(")")
            return value
        if token.kind != "name":
            self.fail("expected a number, a name or '('", token)
        if self.token.text == "(":
            return self.call(token)
        if token.text in self.names:
            return self.names[token.text]
        if token.text in _CONSTANTS:
            return _CONSTANTS[token.text]
        if self.in_root:
            return sp.Symbol(token.text)
        self.fail(f"the algebra has only {', '.join(self.names)}; list a further symbol in `parameters`", token)

    def call(self, name: _Token) -> sp.Expr:
        if name.text not in _FUNCTIONS:
            self.fail("expected '*' after this name" if name.text in self.names else "unknown function", name)
        outer, self.in_root = self.in_root, self.in_root or name.text == "CRootOf"
        arguments = self.arguments(name, lists=2 if name.text == "hyper" else 0)
        self.in_root = outer
        if name.text not in ("sqrt", "log") and any(a.is_Rational and abs(a) > LARGEST_EXPONENT for a in arguments):
            raise LimitExceeded(
                f"an argument of {name.text} at position {name.position + 1} is beyond {LARGEST_EXPONENT}"
            )
        value = self.combine(name, _FUNCTIONS[name.text], *arguments)
        if not isinstance(value, sp.Expr):
            self.fail("the value is no number", name)
        return value

    def arguments(self, name: _Token, lists: int = 0) -> list[Any]:
        """A list in parentheses, whose first few items are such lists themselves."""
        self.expect("(")
        items: list[Any] = []
        while self.token.text != ")":
            items.append(sp.Tuple(*self.arguments(name)) if len(items) < lists else self.sum())
            if not isinstance(items[-1], sp.Basic):
                self.fail("a function cannot take an operator", name)
            if self.token.text != ",":
                break
            self.advance()
        self.expect(")")
        return items


def _power(base: Any, exponent: Any) -> Any:
    if not isinstance(exponent, sp.Expr):
        raise InvalidInput("an operator cannot be an exponent")
    if exponent.is_Rational:
        numbers = base.atoms(sp.Rational) if isinstance(base, sp.Expr) else ()
        bits = max((int(max(abs(r.p), r.q)).bit_length() for r in numbers), default=1)
        if abs(exponent) > LARGEST_EXPONENT or bits * abs(exponent) > _LARGEST_BITS:
            raise LimitExceeded(
                f"a power is too large: exponents go up to {LARGEST_EXPONENT}, and numbers to 10^7 bits"
            )
    return base**exponent

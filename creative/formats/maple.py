"""Maple's one-dimensional input. Nested sums and iterated integrals, which it lacks, keep the names they have here."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

import sympy as sp

from creative.formats import forms
from creative.formats.names import spellings
from creative.formats.reading import TextReader
from creative.formats.writing import Writer
from orealg import InvalidInput, Unsupported
from orealg.syntax.reader import is_scalar, root_of
from orealg.syntax.tokens import SIGNS, Node, Notation

_KEYWORDS = """and assuming break by catch description do done elif else end error export fi finally for from global if
implies in intersect local minus mod module next not od option options or proc quit read return save stop subset then to
try union until use uses while xor""".split()  # noqa: SIM905
#: These have a value, in quotes too.
_VALUES = {"Digits", "Order", "NULL", "FAIL", "undefined", "constants", "libname"}


@dataclass(frozen=True)
class _Span:
    low: Any
    high: Any


@dataclass(frozen=True)
class _Repeated:
    item: Any
    count: Any


class MapleReader(TextReader):
    notation = Notation(
        {sign: kind for sign, kind in SIGNS.items() if sign not in ("!!", "==", "!=")}
        | {"=": "COMPARE", "<>": "COMPARE", ":=": "ASSIGN", ":": "END", "and": "AND", "or": "OR"}
        | {"..": "SPAN", "$": "SPAN", "@@": "SPAN"},
        quoted=r"`(?:[^`\\\n]|\\.)*`",
        preamble=r"[^\S\n]*(?:>\ |restart\b|with\(\w+\))",
        block=("(*", "*)"),
    )
    constants: ClassVar = {
        "Pi": sp.pi,
        "I": sp.I,
        "gamma": sp.EulerGamma,
        "Catalan": sp.Catalan,
        "infinity": sp.oo,
        "true": sp.true,
        "false": sp.false,
    }
    spellings = spellings("Maple")
    commutative = True

    def spelled(self, node: Node) -> str:
        return re.sub(r"\\(.)", r"\1", node.text[1:-1]) if node.type == "QUOTED" else node.text

    def _index(self, node: Node) -> Any:
        """a[n] is a term of a sequence."""
        head, *parts = node.parts
        return self.unknown(head)(*self.apply(node, forms.scalars, *map(self.nested, parts)))

    def _span(self, node: Node) -> Any:
        low, high = self.nested(node.parts[0]), self.nested(node.parts[2])
        return (
            _Span(low, high) if node.text == ".." else _Repeated(low, high) if node.text == "$" else _Span(None, None)
        )

    def related(self, sign: str, left: Any, right: Any) -> Any:
        return (
            [left, right.low, right.high]
            if sign == "=" and isinstance(right, _Span)
            else super().related(sign, left, right)
        )

    def derivative_head(self, head: Node) -> tuple[Node, list[Any]] | None:
        """D(f), (D@@k)(f) or D[i, j](f)."""
        if head.type != "call" or len(head.parts) != 2:
            return None
        operator, name = head.parts
        inner = operator.parts[0] if operator.type == "group" else operator
        if inner.type == "NAME" and inner.text == "D":
            return name, [sp.S.One]
        if inner.type == "span" and inner.text == "@@" and inner.parts[0].text == "D":
            return name, [self.nested(inner.parts[2])]
        if inner.type == "index" and inner.text == "D" and all(re.fullmatch("[1-9]", p.text) for p in inner.parts[1:]):
            slots = [int(part.text) for part in inner.parts[1:]]
            return name, [sp.Integer(slots.count(i + 1)) for i in range(max(slots, default=0))]
        return None

    def _call(self, node: Node) -> Any:
        if node.text == "RootOf" and len(node.parts) == 3:
            which = node.parts[2].parts
            if len(which) == 3 and which[0].text == "index" and which[2].text == "real" and len(which[2].parts) == 2:
                return self.apply(node, _real_root, self.nested(node.parts[1]), self.nested(which[2].parts[1]))
        return super()._call(node)

    def form_RootOf(self, *_: Any) -> Any:
        raise Unsupported("only a RootOf with index = real[k] names the same root in both systems")

    def form_Sum(self, body: Any, limit: Any) -> Any:
        return forms.ranged(sp.Sum, body, [limit])

    def form_Product(self, body: Any, limit: Any) -> Any:
        return forms.ranged(sp.Product, body, [limit])

    def form_Int(self, body: Any, *limits: Any) -> Any:
        several = len(limits) == 1 and isinstance(limits[0], list) and all(isinstance(r, list) for r in limits[0])
        return forms.ranged(sp.Integral, body, limits[0] if several else limits)

    def form_diff(self, body: Any, *variables: Any) -> Any:
        if any(isinstance(v, list) for v in variables):
            return None
        return forms.derivative(body, *([v.item, v.count] if isinstance(v, _Repeated) else v for v in variables))

    form_sum, form_product, form_int, form_Diff = form_Sum, form_Product, form_Int, form_diff

    def form_eval(self, body: Any, point: Any) -> Any:
        equations = _equations(point if isinstance(point, list) else [point])
        return forms.substituted(body, list(equations), list(equations.values()))

    def form_table(self, equations: Any) -> Any:
        return _equations(equations)

    def form_log(self, z: Any) -> Any:
        return self.evaluated(sp.log, [z])

    def form_arccot(self, z: Any) -> Any:
        return sp.pi / 2 - self.evaluated(sp.atan, [z])

    def form_dilog(self, z: Any) -> Any:
        return self.evaluated(sp.polylog, [sp.Integer(2), 1 - z])

    def form_Psi(self, z: Any) -> Any:
        return self.evaluated(sp.polygamma, [sp.S.Zero, z])

    def form_bernoulli(self, n: Any) -> Any:
        return self.evaluated(sp.bernoulli, [n, sp.S.Zero])

    def form_EllipticK(self, modulus: Any) -> Any:
        return self.evaluated(sp.elliptic_k, [self.raised(modulus, sp.Integer(2))])

    def form_EllipticE(self, modulus: Any) -> Any:
        return self.evaluated(sp.elliptic_e, [self.raised(modulus, sp.Integer(2))])

    def form_min(self, *values: Any) -> Any:
        return self.evaluated(sp.Min, values)

    def form_max(self, *values: Any) -> Any:
        return self.evaluated(sp.Max, values)

    def form_piecewise(self, *items: Any) -> Any:
        pairs = [[value, condition] for condition, value in zip(items[::2], items[1::2], strict=False)]
        default = items[-1] if len(items) % 2 else sp.S.Zero
        return forms.piecewise(pairs if default == sp.Symbol("undefined") else [*pairs, [default, sp.true]])

    def form_not(self, condition: Any) -> Any:
        return forms.connected(sp.Not, condition)

    def form_O(self, term: Any, x: Any = None) -> Any:
        return forms.order(term, x)

    def form_Matrix(self, *arguments: Any) -> Any:
        *shape, rows = arguments
        matrix = forms.matrix(rows)
        return matrix if not shape or tuple(shape) == matrix.shape else None

    form_matrix = form_Matrix

    def form_HarmonicSum(self, indices: Any, n: Any, weights: Any = None) -> Any:
        return forms.nested_sum(indices, n, weights)

    form_CyclotomicSum = form_HarmonicSum

    def form_IteratedIntegral(self, letters: Any, t: Any, x: Any, base: Any = sp.S.Zero) -> Any:
        return forms.iterated(letters, t, x, base)


def _equations(items: Any) -> dict[Any, Any]:
    if not isinstance(items, list) or not all(isinstance(item, sp.Eq) for item in items):
        raise InvalidInput("expected a list of equations")
    return forms.merged([item.args for item in items])


def _real_root(polynomial: Any, index: Any) -> sp.Expr:
    root = root_of(polynomial, index - 1)
    if index < 1 or not root.is_real:
        raise InvalidInput("there is no such real root")
    return root


class MapleWriter(Writer):
    system, reader, assignment = "Maple", MapleReader, "{} := {}:"
    relations: ClassVar = {"==": "=", "!=": "<>"}

    def name(self, name: str, is_function: bool) -> str:
        taken = name in _VALUES or (self.is_reserved(name, is_function) and name.isascii())
        if taken or (is_function and name == "D") or not name.isprintable():
            raise InvalidInput(f"the name {name!r} means something else in Maple, in quotes too; rename it")
        plain = re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*", name) and name not in _KEYWORDS
        return name if plain else "`" + re.sub(r"([`\\])", r"\\\1", name) + "`"

    def mapping(self, values: Mapping[Any, Any]) -> str:
        if not all(map(is_scalar, values.values())):
            raise self.lacks(values)
        return self.call("table", [f"{self(key)} = {self(value)}" for key, value in values.items()])

    def write_Mod(self, value: sp.Mod) -> str:
        a, b = value.args
        return self.grouped(a - b * sp.floor(a / b))

    def write_Exp1(self, _: sp.Expr) -> str:
        return "exp(1)"

    def _ranged(self, value: Any) -> str:
        text = self(value.function)
        for k, *bounds in value.limits:
            if len(bounds) == 1:
                raise self.lacks(value)
            limit = f"{self(k)} = {' .. '.join(map(self, bounds))}" if bounds else k
            text = self.call("Int" if isinstance(value, sp.Integral) else type(value).__name__, text, limit)
        return text

    write_Sum = write_Product = write_Integral = _ranged

    def write_Derivative(self, value: sp.Derivative) -> str:
        counts = (x if k == 1 else f"{self(x)}${self.grouped(k, not k.is_Atom)}" for x, k in value.variable_count)
        return self.call("diff", value.expr, *counts)

    def write_Subs(self, value: sp.Subs) -> str:
        pairs = zip(value.variables, value.point, strict=True)
        return self.call("eval", value.expr, [f"{self(x)} = {self(point)}" for x, point in pairs])

    def write_MinMaxBase(self, value: sp.Expr) -> str:
        return self.call(type(value).__name__.lower(), *value.args)

    write_Not = write_MinMaxBase

    def write_And(self, value: sp.And) -> str:
        return self.connected(type(value).__name__.lower(), value.args)

    write_Or = write_And

    def write_Piecewise(self, value: sp.Piecewise) -> str:
        items = [item for pair in value.args for item in (pair.cond, pair.expr) if item != sp.true]
        return self.call("piecewise", *items, *([] if len(items) % 2 else ["undefined"]))

    def write_elliptic_k(self, value: sp.Expr) -> str:
        if len(value.args) > 1:
            raise self.lacks(value)
        return self.call(f"Elliptic{type(value).__name__[-1].upper()}", self.call("sqrt", *value.args))

    write_elliptic_e = write_elliptic_k

    def write_ComplexRootOf(self, value: sp.CRootOf) -> str:
        if not value.is_real:
            raise Unsupported(f"Maple numbers the roots that are not real in its own way, so {value} is not written")
        terms = (f"{self.grouped(c, c < 0)}*_Z^{e}" for (e,), c in value.poly.terms())
        return self.call("RootOf", " + ".join(terms), f"index = real[{value.index + 1}]")

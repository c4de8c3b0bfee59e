"""Mathematica's input form, with the notations of the packages HolonomicFunctions, HarmonicSums and HPL."""

import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar

import sympy as sp

from creative.formats import forms
from creative.formats.names import spellings
from creative.formats.reading import TextReader
from creative.formats.writing import Writer, order_of, poles
from orealg import Delta, Der, Euler, InvalidInput, QShift, Shift, Unsupported
from orealg.algebra.generators import Generator
from orealg.syntax.reader import is_scalar, root_of
from orealg.syntax.tokens import LETTER, SIGNS, Node, Notation

_GREEK = {
    f"\\[{'Capital' * c.isupper()}{unicodedata.name(c).split()[-1].title().replace('Lamda', 'Lambda')}]": c
    for c in "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ"
}
_CHARACTERS = _GREEK | {r"\[CurlyEpsilon]": "ε", r"\[Infinity]": "∞", r"\[ImaginaryI]": "I", r"\[ExponentialE]": "E"}
_ESCAPES = {letter: escape for escape, letter in _GREEK.items()}
_PLAIN = re.compile("[A-Za-z{0}][A-Za-z0-9{0}]*".format("".join(_ESCAPES)))
_GENERATORS = {"Der": Der, "S": Shift, "Euler": Euler, "Delta": Delta}
_LETTER = rf"(?:{LETTER}|\$|\\\[[A-Za-z]+\])"
_SLOT, _VARIABLE, _EXPONENT = sp.Symbol("#1"), sp.Symbol("VarGL"), sp.Dummy("n")
#: Built-in names are capitalised words. Some act even without arguments, as Quit does.
_BUILT_IN = re.compile(r"[A-Z][a-z]{2}.*|In|If|Do|On|Or|Re|Im|Dt|Up|VarGL")


@dataclass(frozen=True)
class _Pure:
    """A function written with # and &."""

    body: Any


class MathematicaReader(TextReader):
    notation = Notation(
        {sign: kind for sign, kind in SIGNS.items() if kind != "OPEN_LIST"}
        | {"[": "OPEN_INDEX", "**": "ORDERED", "*^": "DECIMAL", ":=": "ASSIGN", "->": "ARROW", "→": "ARROW"}
        | {"&&": "AND", "||": "OR", "&": "FUNCTION", "'": "PRIME", r"\[Minus]": "MINUS", r"\[Times]": "TIMES"}
        | {r"\[Equal]": "COMPARE", r"\[Rule]": "ARROW"},
        name=rf"\#[0-9]?|(?!\\\[(?:Minus|Times|Equal|Rule)\]){_LETTER}(?:{_LETTER}|[0-9]|`(?={_LETTER})|\\\n)*",
        quoted=r'"(?:[^"\\\n]|\\.)*"',
        comment=r"^\#\ +[A-Za-z][^&\n]*$",
        preamble=r"[^\S\n]*(?:<<\ *[\w`]+`|Needs\[[^\]\n]*\])",
        block=("(*", "*)"),
        lines=True,
        juxtaposition=True,
    )
    constants: ClassVar = {
        "Pi": sp.pi,
        "E": sp.E,
        "I": sp.I,
        "Infinity": sp.oo,
        "True": sp.true,
        "False": sp.false,
        "EulerGamma": sp.EulerGamma,
        "Catalan": sp.Catalan,
        "GoldenRatio": sp.GoldenRatio,
        "Degree": sp.pi / 180,
    }
    spellings = spellings("Mathematica")
    commutative = True

    def spelled(self, node: Node) -> str:
        text = node.text
        if node.type == "QUOTED":
            return re.sub(r"\\:([0-9a-f]{4})|\\(.)", lambda m: m[2] or chr(int(m[1], 16)), text[1:-1])
        if "\\" in text:
            text = re.sub(r"\\\[\w+\]", lambda m: _CHARACTERS.get(m[0], m[0]), text)
            if "\\" in text:
                raise self.source.error("unknown named character", node)
        return "#1" if text == "#" else text.removeprefix("Global`")

    def symbol(self, node: Node) -> Any:
        name = node.text
        if name in ("ComplexInfinity", "Indeterminate", "Null", "$Failed", "$Aborted") and name not in self.names:
            raise self.source.error("this is no value", node)
        if (
            name in self._spellings
            and name not in self.names
            and re.compile(r"\w+\s*\(").match(self.source.text, node.start)
        ):
            raise self.source.error(f"write {name}[...], with square brackets", node)
        return super().symbol(node)

    def finished(self, value: Any) -> Any:
        rows = value if isinstance(value, list) and all(isinstance(row, list) for row in value) else []
        if rows and rows[0] and all(len(row) == len(rows[0]) and all(map(is_scalar, row)) for row in rows):
            return sp.Matrix(rows)
        return super().finished(value)

    def _index(self, node: Node) -> Any:
        head, *parts = node.parts
        if (
            head.text == "OrePolynomial"
            and len(parts) == 3
            and parts[1].text == "OreAlgebraObject"
            and parts[1].parts[1:]
        ):
            return self.apply(node, _ore_polynomial, self.nested(parts[0]), self.nested(parts[1].parts[1]))
        if head.text == "Piecewise" and len(parts) == 2 and parts[1].text == "Indeterminate":
            return self.apply(node, forms.piecewise, self.nested(parts[0]))
        if (g := self._generator(node)) is not None:
            if not self.algebra:
                raise self.source.error("a generator acts on a variable", node)
            return self.apply(node, self.algebra, g)
        return self._call(node)

    def _decimal(self, node: Node) -> Any:
        mantissa, _, *exponent = node.parts
        power = self.value(exponent[-1]) * (-1 if exponent[0].type == "MINUS" else 1)
        return self.value(mantissa) * self.apply(node, self.guard.power, sp.Integer(10), power)

    def _pure(self, node: Node) -> Any:
        return _Pure(self.nested(node.parts[0]))

    def _power(self, node: Node) -> Any:
        base, _, exponent = node.parts
        if base.type == "index" and base.text == "O" and len(base.parts) == 2:
            x, k = self.operand(base.parts[1]), self.nested(exponent)
            return self.apply(node, lambda: forms.order(self.guard.power(x, k), x))
        return super()._power(node)

    def derivative_head(self, head: Node) -> tuple[Node, list[Any]] | None:
        inner = head.parts[0] if head.type == "index" and len(head.parts) == 2 else None
        if inner and inner.type == "index" and inner.parts[0].text == "Derivative":
            return head.parts[1], [self.nested(part) for part in inner.parts[1:]]
        return super().derivative_head(head)

    def generators(self, nodes: Sequence[Node]) -> list[Generator]:
        if not re.search(r"(?:Der|Euler|Delta|QS)\s*\[|S\s*\[[^,]{1,200}?\]", self.source.text):
            return []
        return [g for node in self.walk(nodes) if (g := self._generator(node)) is not None]

    def walk(self, nodes: Sequence[Node]) -> Iterator[Node]:
        inert = ("Expand", "Together", "Factor", "Identity", "None", "DegreeLexicographic", "Lexicographic")
        return (node for node in super().walk(nodes) if node.parts or not (node.text in inert or node.text[:1] == "#"))

    def _generator(self, node: Node) -> Generator | None:
        if node.type != "index" or node.parts[0].type != "NAME" or isinstance(self.declared.names.get(node.text), type):
            return None
        if node.text in _GENERATORS and len(node.parts) == 2:
            return self.apply(node, _GENERATORS[node.text], self.nested(node.parts[1]))  # type: ignore[no-any-return]
        if node.text == "QS" and len(node.parts) == 3 and node.parts[2].type == "power":
            x, q = self.nested(node.parts[1]), self.nested(node.parts[2].parts[0])
            return self.apply(node, QShift, x, q)  # type: ignore[no-any-return]
        return None

    def _ranged(self, kind: Any, body: Any, ranges: Sequence[Any]) -> Any:
        if kind is not sp.Integral:
            ranges = [[r[0], sp.S.One, r[1]] if isinstance(r, list) and len(r) == 2 else r for r in ranges]
        value = forms.ranged(kind, body, ranges[::-1])
        _require_upward(kind, ranges)
        return value

    def form_Sum(self, body: Any, *ranges: Any) -> Any:
        return self._ranged(sp.Sum, body, ranges)

    def form_Product(self, body: Any, *ranges: Any) -> Any:
        return self._ranged(sp.Product, body, ranges)

    def form_Integrate(self, body: Any, *ranges: Any) -> Any:
        return self._ranged(sp.Integral, body, ranges)

    def form_D(self, body: Any, *variables: Any) -> Any:
        return forms.derivative(body, *variables)

    def form_ReplaceAll(self, body: Any, rules: Any) -> Any:
        return forms.substituted(body, list(rules), list(rules.values())) if isinstance(rules, dict) else None

    def form_Log(self, base: Any, z: Any) -> Any:
        return self.evaluated(sp.log, [z, base])

    def form_PolyGamma(self, z: Any) -> Any:
        return self.evaluated(sp.polygamma, [sp.S.Zero, z])

    def form_BernoulliB(self, n: Any) -> Any:
        return self.evaluated(sp.bernoulli, [n, sp.S.Zero])

    def form_Min(self, *values: Any) -> Any:
        return self.evaluated(sp.Min, values)

    def form_Max(self, *values: Any) -> Any:
        return self.evaluated(sp.Max, values)

    def form_Hypergeometric0F1(self, b: Any, z: Any) -> Any:
        return self.evaluated(sp.hyper, [[], [b], z])

    def form_Hypergeometric1F1(self, a: Any, b: Any, z: Any) -> Any:
        return self.evaluated(sp.hyper, [[a], [b], z])

    def form_Hypergeometric2F1(self, a: Any, b: Any, c: Any, z: Any) -> Any:
        return self.evaluated(sp.hyper, [[a, b], [c], z])

    def form_Rational(self, p: Any, q: Any) -> Any:
        return forms.scalars(p)[0] * self.guard.power(forms.scalars(q)[0], -sp.S.One)

    def form_Complex(self, real: Any, imaginary: Any) -> Any:
        return forms.scalars(real)[0] + sp.I * forms.scalars(imaginary)[0]

    def form_Subscript(self, base: Any, *indices: Any) -> Any:
        """With numbers it is a name, and else a term of a sequence."""
        name = forms.variable(base).name
        if self.algebra is None and name not in self._sequences:
            name = "_".join([name, *map(str, indices)])
            return self.names.get(name, sp.Symbol(name))
        return sp.Function(name)(*forms.scalars(*indices))

    @cached_property
    def _sequences(self) -> set[str]:
        """The names that somewhere have a subscript other than digits."""
        found = re.findall(r"Subscript\s*\[\s*([^\s,]{1,100})\s*,[\d\s,]*+[^\]]", self.source.text)
        return {str(self.symbol(Node("QUOTED" if name[0] == '"' else "NAME", 0, name))) for name in set(found)}

    def form_Piecewise(self, pairs: Any, default: Any = sp.S.Zero) -> Any:
        return forms.piecewise([*pairs, [default, sp.true]]) if isinstance(pairs, list) else None

    def form_Not(self, condition: Any) -> Any:
        return forms.connected(sp.Not, condition)

    def form_O(self, x: Any) -> Any:
        return forms.order(x)

    def form_SeriesData(self, x: Any, point: Any, terms: Any, low: Any, high: Any, root: Any) -> Any:
        if point != 0 or not isinstance(terms, list) or not all(isinstance(k, sp.Integer) for k in (low, high, root)):
            return None
        powers = (self.guard.power(forms.variable(x), k / root) for k in (*(low + i for i in range(len(terms))), high))
        return self.guard.total([*(c * next(powers) for c in forms.scalars(*terms)), forms.order(next(powers), x)])

    def form_Root(self, function: Any, index: Any, exact: Any = None) -> Any:
        if not isinstance(function, _Pure):
            return None
        root = root_of(forms.scalars(function.body)[0].xreplace({_SLOT: sp.Symbol("x")}), index - 1)
        if index < 1 or not root.is_real:
            raise Unsupported("the systems number the roots that are not real differently")
        return root

    def form_S(self, first: Any, *rest: Any) -> Any:
        *indices, n = first, *rest
        weights = indices.pop() if len(indices) > 1 and isinstance(indices[-1], list) else None
        if indices and isinstance(indices[0], list):
            if len(indices) > 1 or not all(isinstance(t, list) and len(t) == 3 for t in indices[0]):
                raise InvalidInput("a cyclotomic sum takes one list of triples")
            signs = [sp.sign(*forms.scalars(c)) for _, _, c in indices[0]]
            weights = [sign * w for sign, w in zip(signs, weights or [1] * len(signs), strict=True)]
            indices = [[a, b, abs(c)] for a, b, c in indices[0]]
        return forms.nested_sum(indices, n, weights)

    def form_H(self, first: Any, second: Any, *rest: Any) -> Any:
        *indices, x = first, second, *rest
        return forms.polylogarithm(indices, x, compressed=False)

    def form_HPL(self, indices: Any, x: Any) -> Any:
        return forms.polylogarithm(indices, x, compressed=True) if isinstance(indices, list) else None

    def form_GL(self, letters: Any, x: Any, base: Any = sp.S.Zero) -> Any:
        return forms.iterated(letters, _VARIABLE, x, base)


def _require_upward(kind: Any, ranges: Sequence[Any]) -> None:
    if kind is not sp.Integral and any((high - low + 1).is_negative for _, low, high in ranges):
        raise Unsupported("a reversed range is empty in Mathematica, but not in SymPy")


def _ore_polynomial(terms: Any, generators: Any) -> Any:
    total = 0 * generators[0]
    for c, exponents in terms:
        for g, e in zip(generators, exponents, strict=True):
            c *= g**e
        total += c
    return total


class MathematicaWriter(Writer):
    system, reader, calls, lists = "Mathematica", MathematicaReader, "[]", "{}"
    comment, assignment = " (* {} *)", "{} = {};"
    relations: ClassVar = {"==": "=="}

    def name(self, name: str, is_function: bool) -> str:
        taken = self.is_reserved(name, is_function) or _BUILT_IN.fullmatch(name)
        if _PLAIN.fullmatch(name) and not taken and not (is_function and name in (*"CKN", "QS", "HPL", *_GENERATORS)):
            return "".join(_ESCAPES.get(letter, letter) for letter in name)
        # A string is an atom like a symbol. Without a star it cannot end a comment.
        return '"' + re.sub(r'[^ -~\U00010000-\U0010ffff]|["\\*]', lambda m: f"\\:{ord(m[0]):04x}", name) + '"'

    def matrix(self, rows: list[list[sp.Expr]]) -> str:
        return self(rows)

    def mapping(self, values: Mapping[Any, Any]) -> str:
        return self([f"{self(key)} -> {self(value)}" for key, value in values.items()])

    def generator(self, g: Generator) -> str:
        if isinstance(g, QShift):
            return self.call("QS", g.variable, self.raised(g.q, _EXPONENT))
        return self.call(next(name for name, kind in _GENERATORS.items() if kind is type(g)), g.variable)

    def _ranged(self, value: Any) -> str:
        limits = (limit if len(limit) > 1 else limit[0] for limit in reversed(value.limits))
        _require_upward(value.func, value.limits)
        return self.call(
            "Integrate" if isinstance(value, sp.Integral) else type(value).__name__, value.function, *limits
        )

    write_Sum = write_Product = write_Integral = _ranged

    def write_Derivative(self, value: sp.Derivative) -> str:
        return self.call("D", value.expr, *(x if k == 1 else [x, k] for x, k in value.variable_count))

    def write_Subs(self, value: sp.Subs) -> str:
        return self.call("ReplaceAll", value.expr, dict(zip(value.variables, value.point, strict=True)))

    def write_MinMaxBase(self, value: sp.Expr) -> str:
        return self.call(type(value).__name__, *value.args)

    write_Not = write_MinMaxBase

    def write_And(self, value: sp.And) -> str:
        return self.connected("&&", value.args)

    def write_Or(self, value: sp.Or) -> str:
        return self.connected("||", value.args)

    def write_Piecewise(self, value: sp.Piecewise) -> str:
        pairs = [pair.args for pair in value.args]
        default = pairs.pop()[0] if pairs[-1][1] == sp.true else "Indeterminate"
        return self.call("Piecewise", pairs, default)

    def write_Order(self, value: sp.Order) -> str:
        x, k = order_of(value)
        return f"O[{self(x)}]^{self.grouped(k, not (k.is_Integer and k >= 0))}"

    def write_ComplexRootOf(self, value: sp.CRootOf) -> str:
        if not value.is_real:
            raise Unsupported(
                f"Mathematica numbers the roots that are not real in its own way, so {value} is not written"
            )
        terms = (f"{self.grouped(c, c < 0)}*#1^{e}" for (e,), c in value.poly.terms())
        return self.call("Root", " + ".join(terms) + " &", value.index + 1)

    def write_NestedSum(self, value: Any) -> str:
        indices, weights = value._shown()
        first = [indices] if isinstance(indices[0], tuple) else indices
        return self.call("S", *first, *([weights] if weights else []), value.argument)

    def write_IteratedIntegral(self, value: Any) -> str:
        letters, t, x, base = value.args
        if (indices := poles(value)) is not None:
            return self.call("H", *indices, x)
        if _VARIABLE.name in map(str, letters.free_symbols):
            raise InvalidInput(f"{_VARIABLE} is Mathematica's name for the variable of the letters; rename the symbol")
        self._names[t] = _VARIABLE.name
        return self.call("GL", letters, x, *([base] if base != 0 else []))

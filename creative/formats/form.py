"""FORM's expressions, with the notation of summer, xsummer and harmpol. `R(...)` is a list."""

import re
from collections.abc import Mapping, Sequence
from typing import Any, ClassVar

import sympy as sp

from creative.formats import forms
from creative.formats.names import spellings
from creative.formats.reading import FOREIGN_CONSTANTS, TextReader
from creative.formats.writing import Writer, poles
from orealg import InvalidInput
from orealg.algebra.generators import Generator
from orealg.syntax.tokens import LETTER, SIGNS, Node, Notation

_PLAIN = re.compile(r"[A-Za-z][A-Za-z0-9]*")
_ZETA = re.compile(r"z([2-9]|[1-9][0-9])")
_DECLARATION = "s|symbols?|c?f|c?functions?|n?functions?|autodeclare|auto|v|vectors?|i|index|indices|dimension"
_SETTING = "print|format|on|off|b|brackets?|ab|antibrackets?"


class FormReader(TextReader):
    notation = Notation(
        {sign: kind for sign, kind in SIGNS.items() if sign not in "[]{}!!"},
        name=rf"{LETTER}(?:{LETTER}|[0-9]|\\\n\ *)*_?",
        quoted=r"\[[^\[\]\n]*\]",
        comment=r"^\*.*",
        preamble=(
            r"(?i:[^\S\n]*(?:\*.*|\#[-+].*|\#\ .*|\.(?:sort|end|store|global)\b.*|print\s*(?=;)"
            rf"|(?:l|local|g|global|id|identify)[\s,]+(?=(?:\w+|\[[^\]]*\])\s*=)"
            rf"|(?:{_DECLARATION}|{_SETTING})[\ \t,]+(?:[A-Za-z0-9\[]|\+[sf]\b)[^;=]*(?=;)))"
        ),
    )
    constants: ClassVar = {"pi_": sp.pi, "i_": sp.I, "ee_": sp.E, "em_": sp.EulerGamma, "inf": sp.oo}
    spellings = spellings("FORM")

    def spelled(self, node: Node) -> str:
        """The brackets belong to a name only where they set it apart from a plain one."""
        return node.text[1:-1] if node.type == "QUOTED" and not _is_plain(node.text[1:-1]) else node.text

    def symbol(self, node: Node) -> Any:
        is_first = node.text == "z1" and "z1" not in self.variables
        if is_first and "z2" not in self.names and re.search(r"\bz2\b", self.source.text):
            raise self.source.error("beside z1, z2 may be a variable or ζ(2); declare it in `symbols`", node)
        if _ZETA.fullmatch(node.text) and not self.is_declared(node):
            return sp.zeta(int(node.text[1:]))
        return super().symbol(node)

    def is_constant(self, name: str) -> bool:
        return super().is_constant(name) or bool(_ZETA.fullmatch(name))

    def form_R(self, *items: Any) -> Any:
        return list(items)

    form_X = form_R

    def form_S(self, indices: Any, *rest: Any) -> Any:
        if not isinstance(indices, list):
            return None
        if len(rest) not in (1, 2):
            raise InvalidInput("write S(R(...), N) or S(R(...), X(...), N)")
        return forms.nested_sum(indices, rest[-1], *rest[:-1])

    def form_H(self, indices: Any, x: Any) -> Any:
        return forms.polylogarithm(indices, x, compressed=True) if isinstance(indices, list) else None

    def form_sign(self, n: Any) -> Any:
        return self.raised(-sp.S.One, n)

    def form_den(self, value: Any) -> Any:
        return self.raised(forms.scalars(value)[0], -sp.S.One)

    def form_rat(self, above: Any, below: Any) -> Any:
        return forms.scalars(above)[0] * self.form_den(below)

    def form_pow(self, base: Any, exponent: Any) -> Any:
        return self.raised(*forms.scalars(base, exponent))

    form_sign_, form_denom_, form_exp_ = form_sign, form_den, form_pow

    def form_invfac_(self, n: Any) -> Any:
        return 1 / self.evaluated(sp.factorial, [n])

    def form_li2_(self, z: Any) -> Any:
        return self.evaluated(sp.polylog, [sp.Integer(2), z])

    def form_sum_(self, k: Any, low: Any, high: Any, body: Any) -> Any:
        return forms.ranged(sp.Sum, body, [[k, low, high]])

    def form_O(self, term: Any, x: Any = None) -> Any:
        return forms.order(term, x)

    def form_Matrix(self, rows: Any) -> Any:
        return forms.matrix(rows)


def _is_plain(name: str) -> bool:
    return (
        bool(_PLAIN.fullmatch(name))
        and not _ZETA.fullmatch(name)
        and name not in ("z1", "inf", *FOREIGN_CONSTANTS, *_FUNCTIONS)
    )


#: FORM has one space of names, so no symbol may be called so.
_FUNCTIONS = {name[5:] for name in dir(FormReader) if name.startswith("form_")} | {s.name for s in FormReader.spellings}


class FormWriter(Writer):
    system, reader, lists, comment, assignment = "FORM", FormReader, "R()", "\n* {}", "Local {} = {};"

    def __init__(self, free: Any) -> None:
        self._symbols: dict[str, None] = {}
        self._functions: dict[str, None] = {"R": None}
        self._operators: dict[str, None] = {}
        super().__init__(free)

    def statements(self, values: Mapping[str, Any]) -> str:
        """A program, with its declarations."""
        body = super().statements(values)
        used = {"Symbols": self._symbols, "CFunctions": self._functions, "Functions": self._operators}
        lines = [f"{kind} {', '.join(names)};" for kind, names in used.items() if names]
        return "\n".join([*lines, body])

    def name(self, name: str, is_function: bool) -> str:
        inner = name[1:-1] if name[:1] + name[-1:] == "[]" and _is_plain(name[1:-1]) else name
        # The preprocessor acts on quotes and braces even inside brackets.
        if not inner.isprintable() or set(inner) & set("[]{}`'\";\\#=") or not inner:
            raise InvalidInput(f"FORM has no way to write the name {name!r}; rename it")
        return name if _is_plain(name) else f"[{inner}]"

    def call(self, name: str, *arguments: Any) -> str:
        if not name.endswith("_"):
            self._functions[name] = None
        return super().call(name, *arguments)

    def generator(self, g: Generator) -> str:
        self._operators[name := super().generator(g)] = None
        return name

    def write_Symbol(self, s: sp.Symbol) -> str:
        self._symbols[name := super().write_Symbol(s)] = None
        return name

    def quotient(self, above: Sequence[sp.Expr], below: Sequence[sp.Expr]) -> str:
        """FORM cannot compute with a sum in a denominator, unless a function holds it."""
        powers = [f.as_base_exp() if f.is_Pow and f.exp.is_Integer else (f, 1) for f in below]
        held = [self.call("den", b) + (f"^{e}" if e > 1 else "") for b, e in powers if not b.is_Atom]
        text = super().quotient(above, [])
        text = "*".join(held if held and text == "1" else [text, *held])
        return text + "".join(f"/{self(b)}" + (f"^{e}" if e > 1 else "") for b, e in powers if b.is_Atom)

    def raised(self, base: sp.Expr, exponent: sp.Expr) -> str:
        if exponent.is_Integer:
            return super().raised(base, exponent)
        return self.call("sign", exponent) if base == -1 else self.call("pow", base, exponent)

    def write_exp(self, value: sp.exp) -> str:
        return self.call("pow", sp.E, *value.args)

    def __call__(self, value: Any) -> str:
        if isinstance(value, sp.zeta) and len(value.args) == 1 and _ZETA.fullmatch(name := f"z{value.args[0]}"):
            self._symbols[name] = None
            return name
        if value is sp.oo:
            self._symbols["inf"] = None
        return super().__call__(value)

    def write_Sum(self, value: sp.Sum) -> str:
        text = self(value.function)
        for limit in value.limits:
            text = self.call("sum_", *limit, text)
        return text

    def write_NestedSum(self, value: Any) -> str:
        indices, weights = value._shown()
        return self.call("S", indices, *([self.call("X", *weights)] if weights else []), value.argument)

    def write_IteratedIntegral(self, value: Any) -> str:
        if (indices := poles(value)) is None:
            raise self.lacks(value)
        return self.call("H", indices, value.args[2])

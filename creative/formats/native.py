"""The syntax of SymPy: what `str` prints and what users type, with `^` for powers too."""

import json
import keyword
import re
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any, ClassVar

import sympy as sp

from creative.formats import forms
from creative.formats.names import FUNCTIONS
from creative.formats.reading import TextReader
from creative.formats.writing import Writer
from orealg import InvalidInput
from orealg.syntax.reader import CONSTANTS, root_of
from orealg.syntax.tokens import NAME, SIGNS, Node, Notation

_STRING = r"""(?:"(?:[^"\\\n]|\\.)*"|'[^'\\\n]*')"""
_FUNCTIONS = FUNCTIONS | {"abs": sp.Abs, "ln": sp.log}
_FUNCTIONS |= {f"arc{name}{h}": FUNCTIONS[f"a{name}{h}"] for name in ("sin", "cos", "tan") for h in ("", "h")}
_RELATIONS = {"Eq": "==", "Ne": "!=", "Lt": "<", "Le": "<=", "Gt": ">", "Ge": ">="}
_CONNECTIVES = {"And": sp.And, "Or": sp.Or, "Not": sp.Not}


class NativeReader(TextReader):
    notation = Notation(
        SIGNS | {"&": "AND", "|": "OR", "and": "AND", "or": "OR", ":": "ARROW", ".": "DOT", "'": "PRIME"},
        quoted=rf"(?:Symbol|Function)\({_STRING}\)",
        lines=True,
    )
    constants: ClassVar = CONSTANTS | {"oo": sp.oo, "True": sp.true, "False": sp.false}

    def spelled(self, node: Node) -> str:
        if node.type != "QUOTED":
            return node.text
        string = node.text.partition("(")[2][:-1]
        return string[1:-1] if string[0] == "'" else str(self.apply(node, json.loads, string))

    def _call(self, node: Node) -> Any:
        head, *parts = node.parts
        if head.type != "attribute":
            return super()._call(node)
        body, _, name = head.parts
        if name.text not in ("diff", "subs") or (name.text == "subs" and len(parts) != 2):
            raise self.source.error("the only methods are .diff(x) and .subs(x, point)", name)
        method: Any = forms.derivative if name.text == "diff" else forms.substituted
        return self.apply(name, method, *map(self.nested, (body, *parts)))

    def function(self, node: Node, arguments: Sequence[Any]) -> Any:
        name = node.text
        if not hasattr(self, f"form_{name}") and not isinstance(self.declared.names.get(name), type):
            if name in _FUNCTIONS:
                return self.apply(node, self.evaluated, _FUNCTIONS[name], arguments)
            if name in _RELATIONS and len(arguments) == 2:
                return self.apply(node, self.related, _RELATIONS[name], *arguments)
            if name in _CONNECTIVES:
                return self.apply(node, forms.connected, _CONNECTIVES[name], *arguments)
        return super().function(node, arguments)

    def form_S(self, value: Any) -> Any:
        """As in S(1)/2. With any other argument S is an unknown function."""
        return value if isinstance(value, sp.Rational) and not self._has_sequence_S else None

    @cached_property
    def _has_sequence_S(self) -> bool:
        return bool(re.search(r"\bS\((?!\s*-?\d+\s*\))", self.source.text))

    def form_Rational(self, p: Any, q: Any = sp.S.One) -> Any:
        if not (isinstance(p, sp.Rational) and isinstance(q, sp.Rational) and q):
            raise InvalidInput("Rational takes two numbers, the second not zero")
        return p / q

    form_Integer = form_Rational

    def form_root(self, z: Any, n: Any) -> Any:
        return self.guard.power(forms.scalars(z)[0], self.guard.power(forms.scalars(n)[0], -sp.S.One))

    def form_cbrt(self, z: Any) -> Any:
        return self.form_root(z, sp.Integer(3))

    def form_Sum(self, body: Any, *ranges: Any) -> Any:
        return forms.ranged(sp.Sum, body, ranges)

    def form_Product(self, body: Any, *ranges: Any) -> Any:
        return forms.ranged(sp.Product, body, ranges)

    def form_Integral(self, body: Any, *ranges: Any) -> Any:
        return forms.ranged(sp.Integral, body, ranges)

    def form_Derivative(self, body: Any, *variables: Any) -> Any:
        return forms.derivative(body, *variables)

    form_summation, form_product, form_integrate, form_diff = form_Sum, form_Product, form_Integral, form_Derivative

    def form_Subs(self, body: Any, x: Any, point: Any) -> Any:
        return forms.substituted(body, x, point)

    def form_O(self, term: Any, x: Any = None) -> Any:
        return forms.order(term, x[0] if isinstance(x, list) and x[1:] == [0] else x)

    form_Order = form_O

    def form_Piecewise(self, *pairs: Any) -> Any:
        return forms.piecewise(list(pairs))

    def form_Matrix(self, rows: Any) -> Any:
        return forms.matrix(rows)

    def form_CRootOf(self, polynomial: Any, index: Any) -> Any:
        return root_of(polynomial, index)

    def form_HarmonicSum(self, indices: Any, n: Any, weights: Any = None) -> Any:
        return forms.nested_sum(indices, n, weights)

    form_CyclotomicSum = form_HarmonicSum

    def form_IteratedIntegral(self, letters: Any, t: Any, x: Any, base: Any = sp.S.Zero) -> Any:
        return forms.iterated(letters, t, x, base)


class NativeWriter(Writer):
    system, reader, power, assignment = "SymPy", NativeReader, "**", "{} = {}"

    def name(self, name: str, is_function: bool) -> str:
        known = is_function and (name in _FUNCTIONS or name in _RELATIONS or name in _CONNECTIVES)
        plain = re.fullmatch(NAME, name) and name.isidentifier() and not keyword.iskeyword(name)
        if plain and not known and not self.is_reserved(name, is_function):
            return name
        return f"{'Function' if is_function else 'Symbol'}({json.dumps(name)})"

    def mapping(self, values: Mapping[Any, Any]) -> str:
        return "{" + ", ".join(f"{self(key)}: {self(value)}" for key, value in values.items()) + "}"

    def write_Function(self, value: sp.Expr) -> str:
        name = type(value).__name__
        if name not in _FUNCTIONS:
            raise self.lacks(value)
        return self.call(name, *value.args)

    write_harmonic = write_jacobi = write_MinMaxBase = write_Function

    def _tupled(self, value: sp.Expr) -> str:
        arguments = (f"({self.joined(a)})" if len(a) > 1 else a[0] for a in value.args[1:])
        return self.call(type(value).__name__, value.args[0], *arguments)

    write_Sum = write_Product = write_Integral = _tupled

    def write_Derivative(self, value: sp.Derivative) -> str:
        counts = (x if k == 1 else f"({self.joined([x, k])})" for x, k in value.variable_count)
        return self.call("Derivative", value.expr, *counts)

    def write_Subs(self, value: sp.Subs) -> str:
        return self.call("Subs", value.expr, *(v[0] if len(v) == 1 else v for v in value.args[1:]))

    def write_Piecewise(self, value: sp.Piecewise) -> str:
        return self.call("Piecewise", *(f"({self.joined(pair.args)})" for pair in value.args))

    def write_Relational(self, relation: sp.Rel) -> str:
        if relation.rel_op in ("==", "!="):
            return self.call("Eq" if relation.rel_op == "==" else "Ne", *relation.args)
        return f"{self(relation.lhs)} {relation.rel_op} {self(relation.rhs)}"

    def write_And(self, value: sp.And) -> str:
        return self.call(type(value).__name__, *value.args)

    write_Or = write_Not = write_And

    def write_ComplexRootOf(self, value: sp.CRootOf) -> str:
        return self.call("CRootOf", value.expr, value.index)

"""Expressions and operators as data of JSON, and back. `docs/formats.md` specifies the layout.

What is read is untrusted: each field is checked for its type, and text goes through the parser with its limits.
"""

import re
from collections.abc import Iterable
from typing import Any, ClassVar, TypeVar

import sympy as sp
from flint import fmpz, fmpz_mpoly
from sympy.core.assumptions import _assume_defined
from sympy.core.function import AppliedUndef

from creative.formats.forms import scalars, variable
from creative.formats.native import NativeReader, NativeWriter
from creative.formats.reading import Declared
from orealg import Delta, Der, Euler, InvalidInput, LimitExceeded, QShift, Shift, Unsupported
from orealg.algebra.generators import Generator, checked
from orealg.algebra.ring import OrePolynomial, OreRing
from orealg.arithmetic.conversion import LARGEST_EXPONENT, FieldBuilder
from orealg.arithmetic.field import Field
from orealg.runtime import tick
from orealg.syntax.limits import MOST_TERMS, is_bulky
from orealg.syntax.tokens import Source

T = TypeVar("T")

_GENERATORS: dict[str, Any] = {
    "derivative": Der,
    "shift": Shift,
    "euler": Euler,
    "difference": Delta,
    "q-shift": QShift,
}


class _Reader(NativeReader):
    constants: ClassVar = NativeReader.constants | {"nan": sp.nan}

    def form_Mul(self, number: Any, total: Any) -> Any:
        """A number that is not spread over a sum."""
        is_pair = isinstance(number, sp.Rational) and number not in (0, 1) and isinstance(total, sp.Add)
        return sp.Mul(number, total, evaluate=False) if is_pair else None


class Encoder(NativeWriter):
    """Calling it gives the text of an expression. Different symbols get different labels, whatever their names."""

    reader = _Reader

    def __init__(self) -> None:
        super().__init__(())
        self._taken |= {*self.reader.constants, *"π∞εϵ"}

    def __call__(self, value: Any) -> str:
        if isinstance(value, AppliedUndef):
            if value.func != sp.Function(value.name):
                raise Unsupported(f"the assumptions of the function {value.name} cannot be saved")
            if value.name in self.labels.values():
                raise InvalidInput(f"{value.name} is both a symbol and a function; rename one of them")
            self._taken.add(value.name)
            return self.call(self.name(value.name, True), *value.args)
        if isinstance(value, sp.Mul) and len(value.args) == 2 and value.args[0].is_Rational and value.args[1].is_Add:
            return self.call("Mul", *value.args)
        return self.write_Piecewise(value) if isinstance(value, sp.Piecewise) else super().__call__(value)

    def symbols(self) -> dict[str, Any]:
        """Those met so far, by label."""
        return {
            label: {"name": s.name, "assume": _assumptions(s)} | ({"dummy": True} if s.is_Dummy else {})
            for s, label in self.labels.items()
        }

    def pairs(self, pairs: Iterable[tuple[sp.Expr, sp.Expr]]) -> list[list[str]]:
        return [[self(a), self(b)] for a, b in pairs]

    def encoded_generator(self, g: Generator) -> dict[str, str]:
        kind = next(name for name, own in _GENERATORS.items() if own is type(g))
        return {"kind": kind, "variable": self(g.variable)} | ({"q": self(g.q)} if isinstance(g, QShift) else {})

    def operator(self, p: OrePolynomial) -> dict[str, Any]:
        def polynomial(f: fmpz_mpoly) -> list[list[Any]]:
            tick()
            return [[str(c), *map(int, m)] for m, c in zip(f.monoms(), f.coeffs(), strict=True)]

        # The order of the terms is kept, since the form of a boundary term follows it.
        return {
            "generators": list(map(self.encoded_generator, p.ring.generators)),
            "indeterminates": list(map(self, p.ring.field.generators)),
            "terms": [
                {"powers": list(map(int, m)), "numerator": polynomial(c.num), "denominator": polynomial(c.den)}
                for m, c in p.terms.items()
            ],
        }


def _assumptions(s: sp.Symbol) -> dict[str, bool]:
    """As few as give the same symbol."""
    facts = dict(sorted(s.assumptions0.items(), key=lambda item: (item[1], "extended" not in item[0], item[0])))
    for key in list(facts):
        rest = {k: v for k, v in facts.items() if k != key}
        facts = rest if sp.Symbol("s", **rest).assumptions0 == s.assumptions0 else facts
    return facts


class Item:
    """A part of a loaded file, which knows where it stands and what the labels mean."""

    def __init__(self, data: Any, place: str, declared: Declared) -> None:
        self.data, self._place, self._declared = data, place, declared

    @staticmethod
    def root(data: Any) -> "Item":
        table = Item(data, "", Declared({}))["symbols"]
        return Item(data, "", Declared({label: table[label]._defined() for label in table.of(dict)}))

    def _defined(self) -> sp.Symbol:
        facts = {key: self["assume"][key].of(bool) for key in self["assume"].of(dict)}
        if not facts.keys() <= _assume_defined or facts.get("commutative") is False:
            raise self.error("an assumption is unknown")
        try:
            return (sp.Dummy if self.get("dummy") else sp.Symbol)(self["name"].of(str), **facts)
        except ValueError:
            raise self.error("the name is no text, or the assumptions contradict each other") from None

    def error(self, reason: str) -> InvalidInput:
        return InvalidInput(f"the file is damaged at {self._place.lstrip('.')[-200:] or 'its top'}: {reason}")

    def of(self, kind: type[T]) -> T:
        if type(self.data) is not kind:
            raise self.error(f"expected the type {kind.__name__}, not {self.data!r:.40}")
        return self.data

    def __getitem__(self, key: str) -> "Item":
        if key not in self.of(dict):
            raise self.error(f"{key!r} is missing")
        return Item(self.data[key], f"{self._place}.{key}", self._declared)

    def get(self, key: str) -> "Item | None":
        return None if self.of(dict).get(key) is None else self[key]

    def items(self, length: int | None = None) -> list["Item"]:
        if length not in (None, len(self.of(list))):
            raise self.error(f"expected {length} items")
        return [Item(data, f"{self._place}[{i}]", self._declared) for i, data in enumerate(self.data)]

    def choice(self, choices: dict[str, T]) -> T:
        if self.of(str) not in choices:
            raise self.error(f"{self.data!r:.40} is unknown; a later release may have written it")
        return choices[self.data]

    def integer(self, least: int = -LARGEST_EXPONENT) -> int:
        if not least <= self.of(int) <= LARGEST_EXPONENT:
            raise self.error(f"expected an integer from {least} to {LARGEST_EXPONENT}")
        return int(self.data)

    def remark(self) -> str:
        """Text that is only shown."""
        return "".join(c if c.isprintable() else " " for c in self.of(str))

    def formula(self) -> Any:
        """An expression, a relation or a matrix."""
        source = Source(self.of(str))
        try:
            values = [item.value for item in _Reader(source, self._declared).statements(assign=False)]
        except InvalidInput as error:
            raise self.error(str(error)) from None
        if len(values) != 1 or not isinstance(values[0], sp.Basic | sp.MatrixBase):
            raise self.error("expected one formula")
        return values[0]

    def expression(self) -> sp.Expr:
        return scalars(self.formula())[0]

    def symbol(self) -> sp.Symbol:
        return variable(self.formula())

    def assignment(self) -> tuple[tuple[sp.Symbol, sp.Expr], ...]:
        pairs = tuple((s.symbol(), value.expression()) for s, value in (pair.items(2) for pair in self.items()))
        if len(dict(pairs)) < len(pairs):
            raise self.error("a symbol has two values")
        return pairs

    def generator(self) -> Generator:
        kind, x = self["kind"].choice(_GENERATORS), self["variable"].symbol()
        return QShift(x, self["q"].expression()) if kind is QShift else kind(x)

    def operator(self) -> OrePolynomial:
        generators = checked([g.generator() for g in self["generators"].items()])
        indeterminates = [item.expression() for item in self["indeterminates"].items()]
        builder = FieldBuilder()
        builder.declare([*(g.variable for g in generators), *(s for e in indeterminates for s in e.free_symbols)])
        values = builder.all(indeterminates)
        ring = OreRing.over(builder.field, generators)
        # No generator acts on what is not a symbol, so that must be a constant.
        if any(not e.is_Symbol and g.variable in e.free_symbols for e in ring.field.generators for g in generators):
            raise self.error("a coefficient is not rational in the variables")
        free = Field.of(sp.Symbol(f"g{i:06}") for i in range(len(values)))
        values, terms = list(map(ring.field, values)), {}
        for term in self["terms"].items():
            powers = tuple(e.integer(0) for e in term["powers"].items(len(generators)))
            above, below = (term[key]._polynomial(free, indeterminates) for key in ("numerator", "denominator"))
            if powers in terms or not (divisor := free(below).image(ring.field, values)):
                raise term.error("a monomial is repeated, or a denominator is zero")
            terms[powers] = free(above).image(ring.field, values) / divisor
        return ring.element(terms)

    def _polynomial(self, free: Field, indeterminates: list[sp.Expr]) -> fmpz_mpoly:
        tick()
        terms: dict[Any, fmpz] = {}
        for row in self.of(list):
            is_row = type(row) is list and len(row) == len(indeterminates) + 1 and type(row[0]) is str
            if not (is_row and re.fullmatch(r"-?[0-9]+", row[0])) or not all(
                type(e) is int and 0 <= e <= LARGEST_EXPONENT for e in row[1:]
            ):
                raise self.error("expected rows of an integer in quotes, and an exponent for each indeterminate")
            terms[tuple(row[1:])] = terms.get(tuple(row[1:]), 0) + fmpz(row[0])
        result = free.context.from_dict(terms)
        powers = (
            sp.Pow(e, max(int(d), 1), evaluate=False)
            for e, d in zip(indeterminates, result.degrees(), strict=True)
            if e.args
        )
        if is_bulky(sp.Mul(*powers, evaluate=False), MOST_TERMS):
            raise LimitExceeded(f"a coefficient may have more than {MOST_TERMS:,} terms")
        return result

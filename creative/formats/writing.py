"""What the writers of all systems share. A subclass writes a SymPy object of class `Name` in a method `write_Name`.

Nothing is written by `str`: what a system has no spelling for is `Unsupported`, and a name is quoted unless it is
plain.
"""

from collections.abc import Iterable, Mapping, Sequence
from itertools import count
from typing import Any, ClassVar

import sympy as sp
from flint import fmpz
from sympy.core.function import AppliedUndef

from creative.formats.reading import FOREIGN_CONSTANTS, TextReader
from creative.functions.integrals import IteratedIntegral
from creative.functions.sums import HarmonicSum
from orealg import InvalidInput, Operator, Unsupported
from orealg.algebra import printing
from orealg.algebra.generators import Generator
from orealg.runtime import tick

#: Sorting the terms of a longer sum would take more time than writing them.
_SORTED_TERMS = 200


class Writer:
    system: ClassVar[str]
    reader: ClassVar[type[TextReader]]
    calls: ClassVar[str] = "()"
    lists: ClassVar[str] = "[]"
    power: ClassVar[str] = "^"
    comment: ClassVar[str] = "\n# {}"
    assignment: ClassVar[str]
    relations: ClassVar[Mapping[str, str]] = {}

    def __init__(self, free: Iterable[sp.Symbol]) -> None:
        self._names: dict[sp.Symbol, str] = {}
        #: The name of each symbol, made distinct from the others.
        self.labels: dict[sp.Symbol, str] = {}
        self._taken: set[str] = set()
        self._constants = {value: name for name, value in reversed(list(self.reader.constants.items()))}
        for s in sorted(free, key=lambda s: (s.is_Dummy, s.name, getattr(s, "dummy_index", 0))):
            if s.name in self._taken and not s.is_Dummy:
                raise InvalidInput(f"two symbols are called {s} but have different assumptions; use one for both")
            self.write_Symbol(s)

    def __call__(self, value: Any) -> str:
        tick()
        if isinstance(value, list | tuple | sp.Tuple):
            return self.lists[:-1] + self.joined(value) + self.lists[-1]
        if isinstance(value, int | str):
            return str(value)
        if isinstance(value, sp.MatrixBase):
            return self.matrix(value.tolist())
        if isinstance(value, Operator):
            return printing.joined(value._element, self, self._generator_power, "*", "({})")
        if isinstance(value, dict):
            return self.mapping(value)
        if value.is_Atom and value in self._constants:
            return str(self._constants[value])
        if isinstance(value, sp.Piecewise) and value.args[-1].args == (sp.nan, sp.true):  # as if no case applied
            return self(sp.Piecewise(*value.args[:-1]))
        if isinstance(value, sp.KroneckerDelta) and len(value.args) > 2:
            raise Unsupported(f"{value} has a range, for which no spelling is known; use Piecewise")
        if isinstance(value, sp.Integral) and any(len(limit) == 2 for limit in value.limits):
            raise Unsupported(f"{value} has only one bound, for which no spelling is known")
        if isinstance(value, AppliedUndef):
            if value.name in self._taken and not self.reader.notation.juxtaposition:
                raise InvalidInput(f"{value.name} is both a symbol and a function; rename one of them")
            return self.call(self.name(value.name, True), *value.args)
        for spelling in self.reader.spellings if value.is_Function else ():
            if spelling.function is value.func and (arguments := spelling.written(value.args)) is not None:
                return self.call(spelling.name, *arguments)
        for kind in type(value).__mro__:
            if method := getattr(self, f"write_{kind.__name__}", None):
                return str(method(value))
        raise self.lacks(value)

    def statements(self, values: Mapping[str, Any]) -> str:
        return "\n".join(self.assignment.format(self.name(name, False), self(value)) for name, value in values.items())

    def name(self, name: str, is_function: bool) -> str:
        """The name in a form that the system reads as that name, and as nothing else."""
        raise NotImplementedError

    def is_reserved(self, name: str, is_function: bool) -> bool:
        reader = self.reader
        called = hasattr(reader, f"form_{name}") or any(s.name == name for s in reader.spellings)
        return name in reader.constants or name in (*"πεϵ", *FOREIGN_CONSTANTS) or (is_function and called)

    def matrix(self, rows: list[list[sp.Expr]]) -> str:
        return self.call("Matrix", rows)

    def mapping(self, values: Mapping[Any, Any]) -> str:
        raise self.lacks(values)

    def generator(self, g: Generator) -> str:
        return self.name(str(g), False)

    def lacks(self, value: Any) -> Unsupported:
        return Unsupported(f"no spelling in {self.system} is known for {type(value).__name__}, as in {value!s:.100}")

    def joined(self, items: Iterable[Any]) -> str:
        return ", ".join(map(self, items))

    def call(self, name: str, *arguments: Any) -> str:
        return name + self.calls[0] + self.joined(arguments) + self.calls[1]

    def grouped(self, value: Any, needed: bool = True) -> str:
        return f"({self(value)})" if needed else self(value)

    def _generator_power(self, g: Generator, e: int) -> str:
        return self.generator(g) + (f"{self.power}{e}" if e > 1 else "")

    def write_Symbol(self, s: sp.Symbol) -> str:
        if s not in self._names:
            name = next(name for i in count() if (name := f"{s.name}{i or ''}") not in self._taken)
            self._taken.add(name)
            self.labels[s], self._names[s] = name, self.name(name, False)
        return self._names[s]

    def write_Rational(self, r: sp.Rational) -> str:
        return f"{fmpz(int(r.p))}" + (f"/{fmpz(int(r.q))}" if r.q > 1 else "")  # Python stops at 4300 digits

    def write_Float(self, value: sp.Float) -> str:
        raise InvalidInput(f"{value} is a floating-point number; give it exactly, as in Rational(1, 2)")

    def write_NegativeInfinity(self, _: sp.Expr) -> str:
        return "-" + self(sp.oo)

    def write_GoldenRatio(self, _: sp.Expr) -> str:
        return self.grouped((1 + sp.sqrt(5)) / 2)

    def write_Add(self, total: sp.Add) -> str:
        plain = [term for term in total.args if not term.is_Order]
        if len(plain) == len(total.args) <= _SORTED_TERMS:
            plain = total.as_ordered_terms()
        elif orders := [term for term in total.args if term.is_Order]:
            x = orders[0].variables[0]
            plain = sorted(plain, key=lambda term: sp.default_sort_key(term.as_powers_dict().get(x, 0))) + orders
        first, *others = (self.grouped(term, term.is_Add) for term in plain)
        return first + "".join(f" - {term[1:]}" if term[0] == "-" else f" + {term}" for term in others)

    def write_Mul(self, product: sp.Expr) -> str:
        factors = product.as_ordered_factors() if product.is_Mul else [product]
        c = sp.Mul(*(f for f in factors if f.is_Rational))
        above, below = [sp.Integer(abs(c.p))] * (abs(c.p) != 1), [sp.Integer(c.q)] * (c.q != 1)
        for f in factors:
            if f.is_Pow and f.exp.is_Rational and f.exp < 0:
                below.append(f.base if f.exp == -1 else sp.Pow(f.base, -f.exp, evaluate=False))
            elif not f.is_Rational:
                above.append(f)
        return "-" * bool(c < 0) + self.quotient(above, below)

    def quotient(self, above: Sequence[sp.Expr], below: Sequence[sp.Expr]) -> str:
        top, bottom = (
            "*".join(self.grouped(f, not (_is_atom(f) or (f.is_Pow and not f.exp.is_negative))) for f in factors)
            for factors in (above, below)
        )
        return (top or "1") + (f"/({bottom})" if len(below) > 1 else f"/{bottom}" if below else "")

    def write_Pow(self, power: sp.Expr) -> str:
        base, exponent = power.args
        if exponent.is_Rational and exponent < 0:
            return self.write_Mul(power)
        if exponent == sp.S.Half:
            return self.call(next((s.name for s in self.reader.spellings if s.function is sp.sqrt), "sqrt"), base)
        return self.raised(base, exponent)

    def raised(self, base: sp.Expr, exponent: sp.Expr) -> str:
        return self.power.join(self.grouped(e, not _is_atom(e)) for e in (base, exponent))

    def write_Relational(self, relation: sp.Rel) -> str:
        if not self.relations:
            raise self.lacks(relation)
        return f"{self(relation.lhs)} {self.relations.get(relation.rel_op, relation.rel_op)} {self(relation.rhs)}"

    def connected(self, word: str, conditions: Iterable[sp.Basic]) -> str:
        return f" {word} ".join(map(self.grouped, conditions))

    def write_harmonic(self, value: sp.Expr) -> str:
        n, m = (*value.args, sp.S.One)[:2]
        if not (m.is_Integer and m > 0):
            raise self.lacks(value)
        return self(HarmonicSum([m], n))

    def write_SumAtInfinity(self, value: Any) -> str:
        indices, weights = value.args
        return self(HarmonicSum(indices, sp.oo, weights, evaluate=False))

    def write_jacobi(self, value: sp.Expr) -> str:
        """SymPy's own class."""
        spelling = next((s for s in self.reader.spellings if s.function.__name__ == "jacobi"), None)
        if not spelling:
            raise self.lacks(value)
        return self.call(spelling.name, *value.args)

    def write_NestedSum(self, value: Any) -> str:
        indices, weights = value._shown()
        return self.call(type(value).__name__, indices, value.argument, *([weights] if weights else []))

    def write_IteratedIntegral(self, value: Any) -> str:
        *shown, base = value._shown()
        return self.call("IteratedIntegral", *shown, *([base] if base != 0 else []))

    def write_PlusDistribution(self, value: Any) -> str:
        return self.call("PlusDistribution", *value._shown())

    def write_Order(self, value: sp.Order) -> str:
        x, k = order_of(value)
        return self.call("O", x**k) if k else self.call("O", 1, x)


def order_of(value: sp.Order) -> tuple[sp.Symbol, sp.Expr]:
    """The x and k of O(x^k)."""
    (x, *others), (base, k) = value.variables or [None], value.expr.as_base_exp()
    if x is None or others or value.point != (0,) or not (base == 1 or (base == x and k.is_Rational)):
        raise Unsupported(f"only O(x**k) at 0 can be written, not {value}")
    return x, sp.S.Zero if base == 1 else k


def poles(value: IteratedIntegral) -> list[sp.Expr] | None:
    """The indices of a harmonic polylogarithm, if this is one."""
    letters, t, _, base = value.args
    known = {1 / t: 0, 1 / (1 - t): 1, 1 / (1 + t): -1}
    return [known[f] for f in letters] if base == 0 and all(f in known for f in letters) else None


def _is_atom(e: sp.Expr) -> bool:
    """Whether it needs no parentheses as a base or an exponent."""
    if e.is_Number:
        return bool(e is sp.oo or (e.is_Integer and e >= 0))
    return not (e.is_Add or e.is_Mul or e.is_Order or (e.is_Pow and e.exp != sp.S.Half))

"""Sums, integrals, derivatives and the like, built from values that were read and may be anything."""

from collections.abc import Sequence
from typing import Any

import sympy as sp
from sympy.logic.boolalg import Boolean

from creative.functions.integrals import IteratedIntegral
from creative.functions.sums import CyclotomicSum, HarmonicSum
from creative.nested.constants.symbol import SumAtInfinity
from orealg import InvalidInput, LimitExceeded
from orealg.arithmetic.conversion import LARGEST_EXPONENT
from orealg.syntax.reader import is_scalar

LONGEST_WORD = 100

_T = sp.Dummy("t")


def scalars(*values: Any) -> list[sp.Expr]:
    if not all(map(is_scalar, values)):
        raise InvalidInput("expected a number or an expression")
    return list(values)


def variable(value: Any) -> sp.Symbol:
    if not isinstance(value, sp.Symbol):
        raise InvalidInput(f"expected a variable, not {value}; a constant's name is one only if it is declared")
    return value


def merged(pairs: Sequence[tuple[Any, Any]]) -> dict[Any, Any]:
    result: dict[Any, Any] = {}
    for key, value in pairs:
        if result.setdefault(key, value) != value:
            raise InvalidInput(f"{key} is given two values")
    return result


def connected(connective: Any, *conditions: Any) -> Any:
    if not all(isinstance(c, Boolean) and not c.is_Symbol for c in conditions):
        raise InvalidInput("expected a condition, such as n > 0; beside & or | it needs parentheses")
    return connective(*conditions)


def piecewise(pairs: Any) -> sp.Expr:
    if not isinstance(pairs, list) or not all(isinstance(pair, list) and len(pair) == 2 for pair in pairs):
        raise InvalidInput("expected pairs of a value and a condition")
    return sp.Piecewise(*((scalars(value)[0], connected(sp.And, condition)) for value, condition in pairs))


def ranged(kind: Any, body: Any, ranges: Sequence[Any]) -> sp.Expr:
    """A sum, product or integral. The ranges are lists (k, low, high), the innermost first."""
    limits = [r if isinstance(r, list) else [r] for r in ranges]
    if not limits or not all(len(r) == 3 or (len(r) == 1 and kind is sp.Integral) for r in limits):
        raise InvalidInput("expected a variable with both its bounds, and no step")
    return kind(*scalars(body), *((variable(k), *scalars(*bounds)) for k, *bounds in limits))


def derivative(body: Any, *variables: Any) -> sp.Expr:
    """Each variable is a symbol, perhaps followed by its order, or a list of both."""
    pairs: list[list[Any]] = []
    for v in variables:
        if pairs and isinstance(v, sp.Integer):
            pairs[-1][1] = v
        else:
            pairs.append(list(v) if isinstance(v, list) and len(v) == 2 else [v, sp.S.One])
    if not pairs or any(
        scalars(k)[0].is_number and not (k.is_Integer and 0 <= k <= LARGEST_EXPONENT) for _, k in pairs
    ):
        raise InvalidInput(f"a derivative needs variables, and orders from 0 to {LARGEST_EXPONENT:,}")
    return sp.Derivative(*scalars(body), *((variable(x), k) for x, k in pairs))


def substituted(body: Any, x: Any, point: Any) -> sp.Expr:
    variables, points = (v if isinstance(v, list) else [v] for v in (x, point))
    return sp.Subs(*scalars(body), list(map(variable, variables)), scalars(*points))


def order(term: Any, x: Any = None) -> sp.Expr:
    """O(x^k) at 0."""
    base, exponent = scalars(term)[0].as_base_exp()
    if not ((term == 1 and x is not None) or (base.is_Symbol and exponent.is_Rational and x in (None, base))):
        raise InvalidInput("write O(x^k) for a power of one variable, and O(1, x) for k = 0")
    return sp.Order(term, variable(base if x is None else x))


def derivative_at(f: Any, orders: Sequence[Any], point: Sequence[Any]) -> sp.Expr:
    if len(orders) > len(scalars(*point)):
        raise InvalidInput("the derivative names more arguments than the function has")
    others = [sp.Tuple(*point[:i], *point[i + 1 :]) for i in range(len(point))]
    plain = [p.is_Symbol and not rest.has(p) for p, rest in zip(point, others, strict=True)]
    moved = {i: sp.Dummy("xi") for i, k in enumerate(orders) if k != 0 and not plain[i]}
    arguments = [moved.get(i, p) for i, p in enumerate(point)]
    pairs = [[x, k] for x, k in zip(arguments, orders, strict=False) if k != 0]
    value = derivative(f(*arguments), *pairs) if pairs else f(*arguments)
    for i, x in moved.items():
        value = sp.Subs(value, x, point[i])
    return value


def matrix(rows: Any) -> sp.Matrix:
    if not isinstance(rows, list):
        raise InvalidInput("a matrix is a list of rows")
    return sp.Matrix([scalars(*row) if isinstance(row, list) else scalars(row) for row in rows])


def nested_sum(indices: Any, n: Any, weights: Any = None) -> sp.Expr:
    """A harmonic sum, or a cyclotomic one if the indices are triples."""
    if not isinstance(indices, list) or not isinstance(weights, list | None):
        raise InvalidInput("the indices and weights of a nested sum come in lists")
    numbers = scalars(*(m for index in indices for m in (index if isinstance(index, list) else [index])))
    scalars(n, *(weights or ()))
    if len(indices) > LONGEST_WORD or any(m.is_Integer and abs(m) > 10 * LONGEST_WORD for m in numbers):
        raise LimitExceeded(f"a nested sum has up to {LONGEST_WORD} indices, each up to {10 * LONGEST_WORD}")
    kind = CyclotomicSum if any(isinstance(index, list) for index in indices) else HarmonicSum
    # The value at a number is computed only where that is quick.
    weight = sum(abs(m) for m in numbers if m.is_Integer)
    small = weight <= 6 if n is sp.oo else n.is_Integer and abs(n) * weight <= (10_000 if weights is None else 200)
    quick = not n.is_number or (small and all(w.is_Atom for w in weights or ()))
    value = kind(indices, n, weights=weights, evaluate=bool(quick))
    if n is sp.oo and not quick and isinstance(value, HarmonicSum) and _converges(value):
        return SumAtInfinity([m for *_, m, _ in value.letters], value.weights)
    return value


def _converges(value: HarmonicSum) -> bool:
    *_, first, w = value.letters[0]
    return all(w.is_Rational and abs(w) <= 1 for w in value.weights) and (first, w) != (1, 1)


def iterated(letters: Any, t: Any, x: Any, base: Any = sp.S.Zero) -> sp.Expr:
    if not isinstance(letters, list) or len(letters) > LONGEST_WORD:
        raise InvalidInput(f"an iterated integral takes a list of up to {LONGEST_WORD} letters")
    return IteratedIntegral(scalars(*letters), variable(t), *scalars(x, base), evaluate=x != base)


def polylogarithm(indices: Sequence[Any], x: Any, compressed: bool) -> sp.Expr | None:
    """A harmonic polylogarithm. If `compressed`, an index m is |m| - 1 zeros and its sign, and else a pole."""
    if not all(isinstance(m, sp.Integer if compressed else sp.Rational) for m in indices):
        return None
    if compressed:
        zeros = (min(abs(int(m)) - 1, LONGEST_WORD) for m in indices)
        indices = [a for m, z in zip(indices, zeros, strict=True) for a in (*[sp.S.Zero] * z, sp.sign(m))]
    return iterated([1 / (abs(a) - sp.sign(a) * _T) if a else 1 / _T for a in indices], _T, x)

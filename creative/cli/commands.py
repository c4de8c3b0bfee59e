"""The work of each command. `app` declares their arguments."""

from collections.abc import Sequence
from difflib import get_close_matches
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

import creative as cr
import orealg
from creative.cli.inputs import GENERATORS, Inputs, content, flattened, names, suited
from creative.cli.options import Names
from creative.cli.output import Result
from creative.formats.forms import merged
from creative.formats.names import FUNCTIONS
from creative.formats.saving import is_saved, loaded
from creative.formats.terms import terms
from creative.formats.text import whole
from orealg import Der, InvalidInput, LeftIdeal, MonomialOrder, Operator, OreAlgebra, Shift, Unsupported
from orealg.algebra.generators import Generator
from orealg.syntax.reader import is_scalar

#: A b-file may start at any index, but a power series gets a zero for each one before it.
_LATEST_START = 10_000


def prove(inputs: Inputs, source: str, variable: Names) -> Result:
    identity = inputs.only(content(source), identity=True)
    # The library would take it for an arbitrary function, and refute a true identity for a slip in a name.
    for name in sorted(f.name for f in identity.atoms(AppliedUndef)):
        close = get_close_matches(name.lower(), FUNCTIONS, 1)
        raise InvalidInput(f"the function {name} is not known" + f"; is it SymPy's {''.join(close)}?" * bool(close))
    variables = [inputs.generator(name, identity).variable for name in names(variable)]
    proof = cr.prove(identity.lhs, identity.rhs, variables or None, assume=inputs.conditions())
    return Result(proof, proof.status)


def check(inputs: Inputs, file: str) -> Result:
    proof = inputs.saved(content(file if file == "-" or "/" in file else f"./{file}"), cr.Proof, "proof")
    replayed = [] if proof.status == "undecided" else ["Replayed and found correct."]
    return Result(proof, proof.status, notes=replayed)


def evaluate(inputs: Inputs, source: str, variable: str | None, initial: Names, method: str) -> Result:
    expr = inputs.only(content(source))
    g = _variable(inputs, variable, expr)
    return Result(cr.evaluate(expr, g, method=method, initial=_indexed(inputs, initial), assume=inputs.conditions()))


def expand(
    inputs: Inputs, source: str, order: int, parameter: str, variable: str | None, initial: Names, method: str
) -> Result:
    small = inputs.symbol(parameter)
    expr = inputs.only(content(source))
    _require_parameter(small, [expr])
    g, known = _variable(inputs, variable, expr), _indexed(inputs, initial)
    return Result(cr.expand_epsilon(expr, g, small, order, method=method, initial=known, assume=inputs.conditions()))


def equation(inputs: Inputs, source: str, variable: str | None, method: str) -> Result:
    expr = inputs.only(content(source))
    name = variable or _lone([s for s in expr.free_symbols if s.is_integer] or expr.free_symbols).name
    return Result(cr.equation(expr, inputs.generator(name, expr), method=method, assume=inputs.conditions()))


def annihilator(inputs: Inputs, source: str, generators: Names) -> Result:
    expr = inputs.only(content(source))
    return Result(cr.annihilator(expr, _generators(inputs, generators, expr), assume=inputs.conditions()))


def telescope(inputs: Inputs, source: str, over: Names, generators: Names, method: str) -> Result:
    given = expr = inputs.only(content(source))
    inner, notes = [inputs.generator(name, expr) for name in names(over)], []
    while not over and isinstance(expr, sp.Sum | sp.Integral):
        inner[:0] = [(Shift if isinstance(expr, sp.Sum) else Der)(limit[0]) for limit in expr.limits]
        expr, notes = expr.function, ["The bounds play no part here; the command `equation` adds the boundary terms."]
    if not inner:
        raise InvalidInput("say what is summed or integrated over, as in --over Sk or --over Dx")
    outer = _generators(inputs, generators, given, [g.variable for g in inner])
    found = cr.telescope(expr, inner, outer, method=method, assume=inputs.conditions())
    parts = {"telescopers": found.telescopers, "certificates": found.certificates}
    return Result(parts, notes=notes)


def solve(
    inputs: Inputs,
    source: str,
    initial: Names,
    order: int | None,
    parameter: str,
    variable: str | None,
    unknowns: Names,
) -> Result:
    text, values = content(source), []
    if is_saved(text):
        problem = inputs.saved(text, cr.LinearEquation | cr.LinearSystem, "equation or system")
    else:
        small, items = inputs.symbol(parameter), inputs.items(text)
        values = [e for e in items if isinstance(e, sp.Eq) and _is_value(e.lhs)]
        problem = _problem(inputs, [e for e in items if e not in values], small, variable, names(unknowns))
    small, values = inputs.symbol(parameter), values + inputs.relations(initial)
    if not all(isinstance(e, sp.Eq) for e in values):
        raise InvalidInput('write a known value as --initial "f(0) = 1"')
    known = merged([e.args for e in values])
    if order is not None:
        equations = [problem.as_eq()] if isinstance(problem, cr.LinearEquation) else problem.equations
        _require_parameter(small, [*equations, *values])
    if isinstance(problem, cr.LinearEquation):
        return _scalar(problem, known, small, order)
    return Result(problem.solve(known) if order is None else problem.expand(known, small, order))


def _problem(
    inputs: Inputs, items: list[Any], small: sp.Symbol, variable: str | None, unknowns: list[str]
) -> cr.LinearEquation | cr.LinearSystem:
    if len(items) == 1 and isinstance(matrix := items[0], sp.MatrixBase):
        symbols = matrix.free_symbols - {small}
        g = inputs.generator(variable or _lone(symbols).name, matrix if symbols else None)
        labels = unknowns or [f"f{i + 1}" for i in range(matrix.rows)]
        return cr.LinearSystem.from_matrix(matrix, [sp.Function(f)(g.variable) for f in labels], generator=g)
    equations = [sp.Eq(e, 0, evaluate=False) if is_scalar(e) else e for e in items]
    if not equations or not all(isinstance(e, sp.Eq) and e.has(AppliedUndef) for e in equations):
        raise InvalidInput("expected one matrix, or equations that each hold an unknown function such as f(n)")
    calls = sorted(sp.Tuple(*equations).atoms(AppliedUndef), key=sp.default_sort_key)
    calls = [f for f in calls if not unknowns or f.name in unknowns]
    arguments = sp.Tuple(*(a for f in calls for a in f.args))
    x = inputs.generator(variable, arguments).variable if variable else _lone(arguments.free_symbols)
    functions = [sp.Function(name)(x) for name in unknowns or dict.fromkeys(f.name for f in calls)]
    if len(functions) == len(equations) == 1:
        return cr.LinearEquation(equations[0], functions[0])
    return cr.LinearSystem(equations, functions)


def _scalar(problem: cr.LinearEquation, known: dict[Any, Any], small: sp.Symbol, order: int | None) -> Result:
    if known or order is not None:
        return Result({problem.unknown: problem.solve(known) if order is None else problem.expand(known, small, order)})
    found = problem.solutions()
    parts: dict[str, Any] = {"basis": found.basis}
    notes = ["No further solution of the homogeneous equation has a closed form."] * (
        len(found.basis) < problem.operator.order()
    )
    if found.particular is None:
        return Result(parts, "none", notes=["No solution has a closed form.", *notes])
    if found.particular != 0:
        parts["particular"] = found.particular
    return Result(parts, "ok" if found.basis or found.particular != 0 else "none", notes=notes)


def guess(inputs: Inputs, source: str, generator: str) -> Result:
    g, read = inputs.generator(generator), terms(content(source))
    if g.is_derivation and not 0 <= read.start <= _LATEST_START:
        raise InvalidInput(
            f"the terms start at {read.start}, and those of a power series between 0 and {_LATEST_START}"
        )
    found = orealg.guess([0] * (read.start if g.is_derivation else 0) + read.values, g)
    if found is None:
        raise Unsupported(f"no equation was found that fits these {len(read.values)} terms; more terms may show one")
    if not g.is_derivation:
        element = found._element
        moved = {m: c.shift(g.variable, -read.start) for m, c in element.terms.items()}
        found = Operator(found.algebra, element.ring.element(moved))
    last = read.start + len(read.values) - 1
    return Result(found, "guessed", notes=[f"A guess: it fits the terms {read.start} to {last}, and is not proved."])


def groebner(
    inputs: Inputs, source: str, generators: Names, polynomial: Names, order: str, ranking: Names, eliminate: Names
) -> Result:
    text = content(source)
    if is_saved(text):
        ideal = inputs.saved(text, LeftIdeal, "ideal")
        if generators or polynomial:
            raise InvalidInput("a saved ideal brings its own generators and polynomial variables")
    else:
        ideal = _ideal(inputs, text, generators, polynomial, eliminate)
    ideal = ideal.eliminate(names(eliminate)) if eliminate else ideal
    return Result(ideal.algebra.ideal(ideal.groebner_basis(MonomialOrder(order, ranking=names(ranking)))))


def _ideal(inputs: Inputs, text: str, generators: Names, polynomial: Names, eliminate: Names) -> LeftIdeal:
    """A variable that is to be eliminated is polynomial."""
    own = [inputs.generator(name) for name in names(generators)]
    if not own:
        items = flattened([item.value for item in inputs.reader(text).statements()])
        if written := [item.algebra.generators for item in items if isinstance(item, Operator)]:
            own = list(written[0])
        else:
            symbols = sorted({s.name for item in items if is_scalar(item) for s in item.free_symbols})
            own = [
                inputs.generator(s) for s in symbols if s[0] in GENERATORS and (s[1:] in symbols or _is_letter(s[1:]))
            ]
            inputs.assumed += [f"the generators are {', '.join(map(str, own))}"] if own else []
    variables = [
        inputs.symbol(name) for name in names(polynomial) + [n for n in names(eliminate) if n not in map(str, own)]
    ]
    if not (own or variables):
        raise InvalidInput("there are no generators; name them with --generators, or variables with --polynomial")
    statements = inputs.reader(text, own).statements()
    items = flattened([item.value for item in statements])
    if not items:
        raise InvalidInput("the input holds no operator")
    for item in items:
        if not (isinstance(item, Operator) or (is_scalar(item) and (item == 0 or item.has(*variables)))):
            raise InvalidInput(f"{item!s:.60} is no operator: it has no generator and no polynomial variable")
    used = set().union(*(p.algebra._symbols if isinstance(p, Operator) else p.free_symbols for p in items))
    return OreAlgebra(own, polynomial=variables, parameters=used).ideal(items)


def convert(inputs: Inputs, source: str) -> Result:
    text = content(source)
    return Result(loaded(text) if is_saved(text) else whole(inputs.reader(text)))


def _is_letter(name: str) -> bool:
    return len(name) == 1 and name.islower()


def _is_value(e: sp.Expr) -> bool:
    """Whether it is an unknown function, or a derivative of one, at a fixed point."""
    return isinstance(e, AppliedUndef | sp.Subs) and not e.free_symbols


def _indexed(inputs: Inputs, initial: Names) -> dict[Any, Any] | None:
    """From F(2) = value, whatever the function is called."""
    values = inputs.relations(initial)
    if not all(isinstance(e, sp.Eq) and isinstance(e.lhs, AppliedUndef) and len(e.lhs.args) == 1 for e in values):
        raise InvalidInput('write a known value as --initial "f(0) = 1"')
    return merged([(e.lhs.args[0], e.rhs) for e in values]) or None


def _variable(inputs: Inputs, name: str | None, expr: sp.Expr) -> Any:
    """A plain name leaves the kind of equation to the library."""
    if name is None:
        return None
    g = inputs.generator(name, expr)
    return g if str(g) == name else g.variable


def _generators(inputs: Inputs, given: Names, expr: sp.Expr, bound: Sequence[sp.Symbol] = ()) -> list[Generator]:
    if given:
        return [inputs.generator(name, expr) for name in names(given)]
    found = [suited(s, expr) for s in sorted(expr.free_symbols - set(bound), key=str)]
    inputs.assumed += [f"the generators are {', '.join(map(str, found))}"] if found else []
    return found


def _lone(symbols: Any) -> sp.Symbol:
    if len(symbols) != 1:
        choices = f"; it may be {' or '.join(sorted(map(str, symbols)))}" if symbols else ", as Dx or Sn"
        raise InvalidInput(f"name the variable with --variable{choices}")
    return next(iter(symbols))


def _require_parameter(small: sp.Symbol, items: Sequence[Any]) -> None:
    if not any(small in getattr(item, "free_symbols", ()) for item in items):
        raise InvalidInput(f"{small} does not occur in the input; name the small parameter with --parameter")

"""`save` and `load`: results as versioned JSON. `docs/formats.md` specifies it, and every release reads all earlier
ones.
"""

import json
import os
import re
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from creative.api.expansion import Expansion
from creative.api.linear_equation import LinearEquation
from creative.api.linear_system import LinearSystem
from creative.api.prove import Proof
from creative.formats import saved_proofs
from creative.formats.files import text_of
from creative.formats.forms import connected
from creative.formats.records import Encoder, Item
from orealg import Der, InvalidInput, LeftIdeal, LimitExceeded, Operator, OreAlgebra, OreError, Shift
from orealg.arithmetic.conversion import exact
from orealg.runtime.checkpoints import write_atomically
from orealg.syntax.limits import LONGEST_TEXT, deep

VERSION = 1


@deep()
def save(obj: Any, path: str | os.PathLike[str]) -> None:
    """Write an operator, ideal, equation, system, expansion, proof or expression, or a list or dict of such, to a file.

    The file is JSON, and is replaced in one step, so that a crash leaves the old one whole.

    >>> from pathlib import Path
    >>> from tempfile import TemporaryDirectory
    >>> from creative import parse
    >>> with TemporaryDirectory() as folder:
    ...     save(parse("Der[x] ** x"), Path(folder, "operator.json"))
    ...     load(Path(folder, "operator.json"))
    x*Dx + 1
    """
    target, write = _path(path), Encoder()
    value = _encoded(write, obj)
    document = {"format": "orealg", "version": VERSION, "symbols": write.symbols(), "value": value}
    lines = (f" {json.dumps(key)}: {json.dumps(part)}" for key, part in document.items())
    data = ("{\n" + ",\n".join(lines) + "\n}\n").encode()
    if len(data) > LONGEST_TEXT:
        raise LimitExceeded(f"the file would be longer than the {LONGEST_TEXT:,} bytes that `load` reads")
    try:
        write_atomically(target, data)
    except OSError as error:
        raise InvalidInput(f"cannot write {path}: {error.strerror}") from None


def load(path: str | os.PathLike[str]) -> Any:
    """What `save` wrote. Nothing in the file is run, and a proof is replayed: if it does not hold, that is an error.

    >>> from pathlib import Path
    >>> from tempfile import TemporaryDirectory
    >>> from creative import parse, prove
    >>> with TemporaryDirectory() as folder:
    ...     save(prove(*parse("Sum(2*k, (k, 0, n)), n*(n + 1)")), Path(folder, "proof.json"))
    ...     load(Path(folder, "proof.json"))
    <Proof: proved>
    """
    return loaded(text_of(_path(path)))


def is_saved(text: str) -> bool:
    return bool(re.match(r'\s*\{\s*"(?:format|version|symbols|value)"\s*:', text))


def loaded(text: str) -> Any:
    try:
        data = json.loads(text, object_pairs_hook=_unrepeated)
    except (ValueError, RecursionError) as error:
        raise InvalidInput(f"this is no saved result, or it is cut short: {error}") from None
    if not isinstance(data, dict) or data.get("format") != "orealg" or type(data.get("version")) is not int:
        raise InvalidInput("this JSON is no saved result: it lacks the format and its version")
    if data["version"] != VERSION:
        raise InvalidInput(
            f"the file has the format {data['version']}, and this release reads {VERSION}; upgrade orealg"
        )
    try:
        with deep():
            return _decoded(Item.root(data)["value"])
    except (OreError, MemoryError):
        raise
    except Exception as error:  # the checker is not written for witnesses of the wrong shape
        raise InvalidInput(f"the file is damaged: its parts do not fit together ({error!r:.100})") from error


def _path(path: Any) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise InvalidInput(f"expected the path of a file, not {path!r:.100}")
    return Path(path).expanduser()


def _unrepeated(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(result := dict(pairs)) < len(pairs):
        raise ValueError("a key is repeated")
    return result


def _encoded(write: Encoder, obj: Any) -> dict[str, Any]:
    for name, (kind, encode, _) in _KINDS.items():
        if isinstance(obj, kind):
            return {"kind": name, **encode(write, obj)}
    try:
        return _encoded(write, exact(obj))
    except InvalidInput:
        raise InvalidInput(f"a {type(obj).__name__} cannot be saved; save its parts in a list or a dict") from None


def _decoded(item: Item) -> Any:
    return item["kind"].choice(_KINDS)[2](item)


def _algebra(write: Encoder, algebra: OreAlgebra) -> dict[str, Any]:
    symbols = {"polynomial": list(map(write, algebra.polynomial)), "parameters": list(map(write, algebra.parameters))}
    return {"generators": list(map(write.encoded_generator, algebra.generators)), **symbols}


def _read_algebra(item: Item) -> OreAlgebra:
    symbols = {key: [s.symbol() for s in item[key].items()] for key in ("polynomial", "parameters")}
    return OreAlgebra([g.generator() for g in item["generators"].items()], **symbols)


def _element(algebra: OreAlgebra, item: Item) -> Operator:
    p = item.operator()
    symbols = {s for e in p.ring.field.generators for s in e.free_symbols}
    return algebra._converted(Operator(OreAlgebra(p.ring.generators, parameters=symbols), p))


def _operator(write: Encoder, p: Operator) -> dict[str, Any]:
    return {"algebra": _algebra(write, p.algebra), "operator": write.operator(p._element)}


def _read_operator(item: Item) -> Operator:
    return _element(_read_algebra(item["algebra"]), item["operator"])


def _ideal(write: Encoder, ideal: LeftIdeal) -> dict[str, Any]:
    return {
        "algebra": _algebra(write, ideal.algebra),
        "operators": [write.operator(p._element) for p in ideal.generators],
    }


def _read_ideal(item: Item) -> LeftIdeal:
    algebra = _read_algebra(item["algebra"])
    return algebra.ideal([_element(algebra, p) for p in item["operators"].items()])


def _equation(write: Encoder, own: LinearEquation) -> dict[str, Any]:
    return _operator(write, own.operator) | {
        "unknown": write(own.unknown),
        "rhs": write(own.rhs),
        "valid_from": own.valid_from,
        "conditions": list(map(write, own.conditions)),
        "derived": own._is_derived,
        "series": own._is_series,
    }


def _read_equation(item: Item) -> LinearEquation:
    operator, unknown, start = _read_operator(item), item["unknown"].expression(), item.get("valid_from")
    variables = tuple(g.variable for g in operator.algebra.generators)
    is_whole = operator and not any(c.denominator.has(*variables) for c in operator._element.terms.values())
    if not (isinstance(unknown, AppliedUndef) and unknown.args == variables and len(variables) == 1 and is_whole):
        raise item.error("the operator does not suit the unknown")
    conditions = [connected(sp.And, c.formula()) for c in item["conditions"].items()]
    own = LinearEquation._of(unknown, operator, item["rhs"].expression(), start.of(int) if start else None, conditions)
    own._is_derived, own._is_series = item["derived"].of(bool), item["series"].of(bool)
    return own


def _system(write: Encoder, system: LinearSystem) -> dict[str, Any]:
    index = None if system._index is None else {"index": write(system._index), "uncouple": system._tactic}
    unknowns = list(map(write, system._equations.unknowns))
    return {"equations": list(map(write, system.equations)), "unknowns": unknowns, "coefficients": index}


def _read_system(item: Item) -> LinearSystem:
    system = LinearSystem(
        [e.formula() for e in item["equations"].items()], [f.formula() for f in item["unknowns"].items()]
    )
    own = item.get("coefficients")
    return system.coefficients(own["index"].symbol(), uncouple=own["uncouple"].of(str)) if own else system


def _expansion(write: Encoder, series: Expansion) -> dict[str, Any]:
    return {
        "parameter": write(series.parameter),
        "variable": series._variable and write.encoded_generator(series._variable),
        "order": series.order,
        "coefficients": [[int(k), write(c)] for k, c in series._coefficients.items()],
        "doubt": series._doubt,
    }


def _read_expansion(item: Item) -> Expansion:
    parameter, order, own = item["parameter"].symbol(), item["order"].integer(), item.get("variable")
    pairs = [(k.integer(), c.expression()) for k, c in (pair.items(2) for pair in item["coefficients"].items())]
    variable, powers = own.generator() if own else None, [k for k, _ in pairs]
    misfits = [k for k, c in pairs if k > order or c == 0 or parameter in c.free_symbols]
    if misfits or powers != sorted(set(powers)) or not isinstance(variable, Der | Shift | None):
        raise item.error("the coefficients or the variable are not those of an expansion to this order")
    series = Expansion._written(parameter, variable, dict(pairs), order)
    series._doubt = doubt.remark() if (doubt := item.get("doubt")) else None
    return series


def _dict(write: Encoder, values: Mapping[Any, Any]) -> dict[str, Any]:
    return {"pairs": [[k if isinstance(k, str) else _encoded(write, k), _encoded(write, v)] for k, v in values.items()]}


def _read_dict(item: Item) -> dict[Any, Any]:
    pairs = (pair.items(2) for pair in item["pairs"].items())
    return {k.data if isinstance(k.data, str) else _decoded(k): _decoded(v) for k, v in pairs}


_KINDS: dict[str, tuple[Any, Callable[[Encoder, Any], dict[str, Any]], Callable[[Item], Any]]] = {
    "operator": (Operator, _operator, _read_operator),
    "ideal": (LeftIdeal, _ideal, _read_ideal),
    "equation": (LinearEquation, _equation, _read_equation),
    "system": (LinearSystem, _system, _read_system),
    "expansion": (Expansion, _expansion, _read_expansion),
    "proof": (Proof, saved_proofs.encoded, saved_proofs.replayed),
    "list": (
        list | tuple | sp.Tuple,
        lambda write, items: {"items": [_encoded(write, item) for item in items]},
        lambda item: list(map(_decoded, item["items"].items())),
    ),
    "dict": (Mapping, _dict, _read_dict),
    "formula": (sp.Basic | sp.MatrixBase, lambda write, e: {"text": write(e)}, lambda item: item["text"].formula()),
}

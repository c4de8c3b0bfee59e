"""A command's result in each format."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import sympy as sp

from creative import Expansion, LinearEquation, Proof, export
from creative.cli.options import Format
from orealg import LeftIdeal

_EXIT = {"ok": 0, "guessed": 0, "proved": 0, "disproved": 1, "none": 1, "undecided": 3}
_COMMENTS = {
    "text": "# {}",
    "latex": "% {}",
    "mathematica": "(* {} *)",
    "maple": "# {}",
    "form": "* {}",
    "singular": "// {}",
}


@dataclass(frozen=True)
class Result:
    """`value` is what is saved. It is also what is shown, unless there are named `parts`."""

    value: Any
    status: str = "ok"
    parts: Mapping[str, Any] | None = None
    notes: Sequence[str] = field(default=())

    @property
    def exit_status(self) -> int:
        return _EXIT[self.status]


def written(result: Result, assumed: Sequence[str], format: Format) -> str:
    """Remarks are comments, so that the output is input for the system that it is written for."""
    value = result.value if result.parts is None else result.parts
    if format is Format.json:
        fields = {"status": result.status, "assumed": list(assumed), "notes": list(result.notes)}
        return json.dumps(fields | (_proof(value) if isinstance(value, Proof) else {"result": _data(value)}), indent=1)
    remarks = [f"Assumed: {', '.join(assumed)}."] * bool(assumed) + list(result.notes)
    if isinstance(value, Proof) and format not in (Format.text, Format.latex):
        remarks += value.text().splitlines()
        value = None
    # No name in a remark may open or close a comment.
    lines = (line.replace("*)", "* )").replace("(*", "( *") for remark in remarks for line in remark.splitlines())
    body = [] if value is None else [_text(value) if format is Format.text else export(value, format.value)]
    return "\n".join([*(_COMMENTS[format].format(line) for line in lines), *body])


def _text(value: Any) -> str:
    if isinstance(value, Proof):
        return str(value)
    if isinstance(value, Mapping):
        return "\n".join(f"{k if isinstance(k, str) else _text(k)} = {export(v, 'sympy')}" for k, v in value.items())
    if isinstance(value, LeftIdeal):
        return ",\n".join(map(_text, value.generators)) or "0"
    if isinstance(value, LinearEquation):
        scope = f"\n# for {', '.join(map(_text, value._scope))}" if value._scope else ""
        return " = ".join(map(_text, value.as_eq().args)) + scope
    return export(value, "sympy")


def _data(value: Any) -> Any:
    """Lists and objects of JSON, with expressions as text in SymPy's syntax."""
    if isinstance(value, Mapping):
        return {key if isinstance(key, str) else _text(key): _data(item) for key, item in value.items()}
    if isinstance(value, LeftIdeal | sp.MatrixBase):
        return _data(value.generators if isinstance(value, LeftIdeal) else value.tolist())
    if isinstance(value, list | tuple):
        return list(map(_data, value))
    if isinstance(value, Expansion):
        coefficients = {str(k): c for k, c in value._coefficients.items()}
        return {"parameter": _text(value.parameter), "order": value.order, "coefficients": _data(coefficients)}
    if isinstance(value, LinearEquation):
        parts = {"unknown": value.unknown, "operator": value.operator, "rhs": value.rhs, "conditions": value.conditions}
        return _data(parts) | {"valid_from": value.valid_from}
    return _text(value)


def _proof(proof: Proof) -> dict[str, Any]:
    point = proof.counterexample
    fields = {"result": _data({"lhs": proof._claim.lhs, "rhs": proof._claim.rhs}), "argument": proof.text()}
    return fields | {"counterexample": point and _data(point), "open_obligations": list(proof.open_obligations)}

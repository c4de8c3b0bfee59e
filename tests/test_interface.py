"""The public names, signatures and flags are a promise: `interface.txt` may gain lines, and arguments with defaults."""

import inspect
from pathlib import Path

import pytest
import sympy as sp
import typer

import creative
import orealg
from creative.cli.app import app

RESULTS = {"GeneralizedSeries", "LeftIdeal", "Operator", "Proof", "Solutions", "Telescoping"}
PUBLIC = {
    f"{package.__name__}.{name}": getattr(package, name) for package in (orealg, creative) for name in package.__all__
}


def signature(function):
    own = inspect.signature(function)
    parameters = [p.replace(annotation=p.empty) for p in own.parameters.values()]
    return str(own.replace(parameters=parameters, return_annotation=own.empty))


def lines():
    for name, command in typer.main.get_command(app).commands.items():
        yield " ".join(["creative", name, *("/".join(p.opts + p.secondary_opts) for p in command.params)])
    for name, value in PUBLIC.items():
        if not inspect.isclass(value):
            yield name + signature(value)
            continue
        is_made_by_users = not issubclass(value, Exception) and name.split(".")[1] not in RESULTS
        maker = value.__new__ if issubclass(value, sp.Basic) else value
        yield name + (signature(maker) if is_made_by_users else "")
        # A SymPy object has SymPy's interface, and a generator has none but its variable.
        for member in () if issubclass(value, sp.Basic) or hasattr(value, "sigma") else members(value):
            own = getattr(value, member, None)
            yield f"{name}.{member}" + (signature(own) if callable(own) else "")


def members(kind):
    own = (base for base in kind.__mro__ if base.__module__.startswith(("orealg", "creative")))
    names = {name for base in own for name in (*vars(base), *vars(base).get("__annotations__", ()))}
    return sorted(name for name in names if not name.startswith("_"))


def test_names_and_signatures():
    assert sorted(lines()) == Path(__file__).with_name("interface.txt").read_text().splitlines()


@pytest.mark.parametrize("name", PUBLIC)
def test_each_name_has_an_example(name):
    assert ">>> " in PUBLIC[name].__doc__

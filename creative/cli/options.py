"""The options that all commands share, as one record. This module must not import SymPy."""

from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer


class Format(StrEnum):
    text = "text"
    latex = "latex"
    mathematica = "mathematica"
    maple = "maple"
    form = "form"
    singular = "singular"
    json = "json"


class Syntax(StrEnum):
    auto = "auto"
    sympy = "sympy"
    mathematica = "mathematica"
    maple = "maple"
    form = "form"


def option(help: str, metavar: str | None = None, panel: str | None = None, **more: Any) -> Any:
    return typer.Option(help=help, metavar=metavar, rich_help_panel=panel, show_default=False, **more)


_SYMBOLS, _FORMATS, _RUNS = "Symbols", "Input and output", "Long runs"
Names = list[str] | None


@dataclass(frozen=True)
class Options:
    natural: Annotated[Names, option("These are 0, 1, 2, ...; as in --natural m,n.", "NAMES", _SYMBOLS)] = None
    integer: Annotated[Names, option("These are integers.", "NAMES", _SYMBOLS)] = None
    positive: Annotated[Names, option("These are positive.", "NAMES", _SYMBOLS)] = None
    real: Annotated[Names, option("These are real.", "NAMES", _SYMBOLS)] = None
    symbol: Annotated[Names, option("These are variables, though named like E or I.", "NAMES", _SYMBOLS)] = None
    assume: Annotated[Names, option('A condition, as in --assume "a > -1".', "RELATION", _SYMBOLS)] = None
    syntax: Annotated[Syntax, option("That of the input; by default it is recognised.", None, _FORMATS)] = Syntax.auto
    format: Annotated[Format, option("That of the output; text by default.", None, _FORMATS)] = Format.text
    save: Annotated[Path | None, option("Save the result for `check` or creative.load.", "FILE", _FORMATS)] = None
    seconds: Annotated[float | None, option("Give up after this time.", "TIME", _RUNS, min=0)] = None
    jobs: Annotated[int, option("Compute modular images in so many processes.", "N", _RUNS, min=1, max=1024)] = 1
    scheduler: Annotated[str | None, option("Compute them on the Dask cluster at this address.", "ADDRESS", _RUNS)] = (
        None
    )
    checkpoint: Annotated[Path | None, option("Keep finished images here, and resume from them.", "FOLDER", _RUNS)] = (
        None
    )
    seed: Annotated[int | None, option("The seed of random primes and points.", "N", _RUNS)] = None
    quiet: Annotated[bool, typer.Option("--quiet", help="Show no progress.", rich_help_panel=_RUNS)] = False
    verbose: Annotated[bool, typer.Option("--verbose", help="Log each stage and image.", rich_help_panel=_RUNS)] = False

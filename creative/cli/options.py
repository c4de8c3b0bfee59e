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


def option(help: str, metavar: str | None = None, **more: Any) -> Any:
    return typer.Option(help=help, metavar=metavar, show_default=False, **more)


Names = list[str] | None


@dataclass(frozen=True)
class Options:
    natural: Annotated[Names, option("These are 0, 1, 2, ...; as in --natural m,n.", "NAMES")] = None
    integer: Annotated[Names, option("These are integers.", "NAMES")] = None
    positive: Annotated[Names, option("These are positive.", "NAMES")] = None
    real: Annotated[Names, option("These are real.", "NAMES")] = None
    symbol: Annotated[Names, option("These are variables, though named like E or I.", "NAMES")] = None
    assume: Annotated[Names, option('A condition, as in --assume "a > -1".', "RELATION")] = None
    syntax: Annotated[Syntax, option("That of the input; by default it is recognised.")] = Syntax.auto
    format: Annotated[Format, option("That of the output; text by default.")] = Format.text
    save: Annotated[Path | None, option("Save the result for `check` or creative.load.", "FILE")] = None
    seconds: Annotated[float | None, option("Give up after this time.", "TIME", min=0)] = None
    jobs: Annotated[int, option("Compute modular images in so many processes.", "N", min=1, max=1024)] = 1
    scheduler: Annotated[str | None, option("Compute them on the Dask cluster at this address.", "ADDRESS")] = None
    checkpoint: Annotated[Path | None, option("Keep finished images here, and resume from them.", "FOLDER")] = None
    seed: Annotated[int | None, option("The seed of random primes and points.", "N")] = None
    quiet: Annotated[bool, typer.Option("--quiet", help="Show no progress.")] = False
    verbose: Annotated[bool, typer.Option("--verbose", help="Log each stage and image.")] = False

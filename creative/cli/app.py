"""The commands' arguments and help. Their work is in `commands`, which is imported only when one of them runs."""

import inspect
import os
import sys
from collections.abc import Callable
from importlib import import_module, metadata
from typing import Annotated, Any

import typer

from creative.cli.options import Names, Options, option

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)


def _input(what: str) -> Any:
    return typer.Argument(
        metavar="INPUT", help=f"{what}: the text, a file, or - for standard input.", show_default=False
    )


Expression = Annotated[str, _input("An expression")]
Variable = Annotated[str | None, option("The variable, as n or x; Sn or Dx says which kind it is.", "NAME")]
Generators = Annotated[Names, option("Generators, as in Dx,Sn; by default one for each symbol.", "NAMES")]
Initial = Annotated[Names, option('Known values, as in "f(0) = 1".', "EQUATION")]
Parameter = Annotated[str, option("The small parameter; eps by default.", "NAME")]


def _method(choices: str) -> Any:
    return option(f"auto, {choices}.", "NAME")


def command(declaration: Callable[..., None]) -> Callable[..., None]:
    """Registers the function's arguments and those of `Options` for the function of its name in `commands`."""
    shared = inspect.signature(Options).parameters

    def run(**arguments: Any) -> None:
        options = Options(**{name: arguments.pop(name) for name in shared})
        raise typer.Exit(import_module("creative.cli.running").run(declaration.__name__, arguments, options))

    parameters = [*inspect.signature(declaration).parameters.values(), *shared.values()]
    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {p.name: p.annotation for p in parameters}
    # An expression may start with a minus sign. A paragraph after \b keeps its lines.
    text = inspect.cleandoc(declaration.__doc__ or "").replace("\n\ncreative ", "\n\n\b\ncreative ")
    app.command(declaration.__name__, help=text, context_settings={"ignore_unknown_options": True})(run)
    return declaration


def _version(asked: bool) -> None:
    if asked:
        print(f"creative {metadata.version('orealg')}")
        raise typer.Exit


@app.callback()
def _about(
    version: Annotated[bool, typer.Option("--version", help="Show the version.", callback=_version)] = False,
) -> None:
    """Equations, closed forms and proofs for sums, integrals and special functions.

    \b
    creative prove "Sum(binomial(n,k)^2, (k,0,n)) = binomial(2*n,n)"
    creative evaluate "Sum[Binomial[n,k]/(k+1), {k,0,n}]" --format mathematica
    creative guess b005259.txt

    Input is in the syntax of SymPy, Mathematica, Maple or FORM. The exit status is 0 for an answer or a proof, 1 for
    disproved or provably none, 2 for bad input, and 3 for undecided, unsupported or beyond a limit.
    """


@command
def prove(
    source: Annotated[str, _input("LHS = RHS")] = "-",
    variable: Annotated[Names, option("The symbols in which equations are tried first.", "NAMES")] = None,
) -> None:
    """Prove or refute an identity.

    creative prove "Sum(binomial(n,k)^2, (k,0,n)) = binomial(2*n,n)"
    creative prove "Integral(exp(-a*x), (x,0,oo)) = 1/a" --positive a --save proof.json
    """


@command
def check(file: Annotated[str, typer.Argument(metavar="FILE", help="A saved proof, or - for standard input.")]) -> None:
    """Replay a saved proof.

    creative check proof.json
    """


@command
def evaluate(
    source: Expression = "-",
    variable: Variable = None,
    initial: Initial = None,
    method: Annotated[str, _method("direct or recursive")] = "auto",
) -> None:
    """Find the closed form of a sum or an integral.

    creative evaluate "Sum(binomial(n,k)/(k+1), (k,0,n))"
    creative evaluate "Integral(x^n*log(1-x), (x,0,1))" --natural n
    """


@command
def expand(
    source: Expression = "-",
    order: Annotated[int, option("The last power; 0 by default.", "K")] = 0,
    parameter: Parameter = "eps",
    variable: Variable = None,
    initial: Initial = None,
    method: Annotated[str, _method("direct, recursive, summand or equation")] = "auto",
) -> None:
    """Expand in a small parameter.

    creative expand "Integral(x^(eps-1)*(1-x)^n, (x,0,1))" --natural n --order 1
    """


@command
def equation(
    source: Expression = "-", variable: Variable = None, method: Annotated[str, _method("direct or recursive")] = "auto"
) -> None:
    """Derive the equation of a sum or an integral.

    creative equation "Sum(binomial(n,k)^3, (k,0,n))"
    """


@command
def annihilator(source: Expression = "-", generators: Generators = None) -> None:
    """Find operators that annihilate an expression.

    creative annihilator "besselj(n,x)^2" --generators Sn,Dx
    """


@command
def telescope(
    source: Annotated[str, _input("A summand, an integrand, or their Sum or Integral")] = "-",
    over: Annotated[Names, option("Sk for a sum over k, Dx for an integral over x.", "NAMES")] = None,
    generators: Generators = None,
    method: Annotated[str, _method("reduction, chyzak, takayama, az or ansatz")] = "auto",
) -> None:
    """Find telescopers and their certificates.

    creative telescope "binomial(n,k)^2" --over Sk --generators Sn
    """


@command
def solve(
    source: Annotated[str, _input("Equations and initial values, or the matrix of a system")] = "-",
    initial: Initial = None,
    order: Annotated[int | None, option("Expand through this power of the parameter.", "K")] = None,
    parameter: Parameter = "eps",
    variable: Variable = None,
    unknowns: Annotated[
        Names, option("By default all unknown functions, and f1, f2, ... for a matrix.", "NAMES")
    ] = None,
) -> None:
    """Solve linear recurrences or differential equations.

    creative solve "f(n+2) = f(n+1) + 2*f(n), f(0) = 0, f(1) = 1"
    creative solve "x*y''(x) + y'(x) = 0"
    creative solve matrix.m --initial "f1(1) = 1, f2(1) = 0" --order 2
    """


@command
def guess(
    source: Annotated[str, _input("A b-file, or numbers between commas, spaces or lines")] = "-",
    generator: Annotated[str, option("Sn for a recurrence, the default; Dx for the power series.", "NAME")] = "Sn",
) -> None:
    """Guess an equation from the terms of a sequence.

    creative guess "1, 1, 2, 5, 14, 42, 132, 429, 1430, 4862"
    creative guess b005259.txt --generator Dx
    """


@command
def groebner(
    source: Annotated[str, _input("Operators, between commas or lines")] = "-",
    generators: Annotated[Names, option("As in Dx,Sn; by default the names of that shape.", "NAMES")] = None,
    polynomial: Annotated[Names, option("Variables that are not divided by.", "NAMES")] = None,
    order: Annotated[str, option("degrevlex, the default, or deglex or lex.", "NAME")] = "degrevlex",
    ranking: Annotated[Names, option("Generators and variables, the greatest first.", "NAMES")] = None,
    eliminate: Annotated[Names, option("Keep only what is free of these.", "NAMES")] = None,
) -> None:
    """Compute a reduced left Groebner basis.

    creative groebner "x*Dx + x*Sn - n, x^2*Dx^2 + x*Dx + x^2 - n^2" --eliminate Dx
    """


@command
def convert(source: Annotated[str, _input("Anything that can be read")] = "-") -> None:
    """Write the input in another syntax.

    creative convert result.h --format mathematica
    """


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    sys.set_int_max_str_digits(0)
    try:
        try:
            app(prog_name="creative")
        finally:
            sys.stdout.flush()
    except BrokenPipeError:  # as after `| head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(141)

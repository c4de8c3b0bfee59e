"""Singular as a peer and as an oracle: `slimgb` in derivatives and shifts, and the libraries for D-modules.

Singular has no coefficient field on which an operator acts. Such variables go into a last block of the order, and
the result is then a Gröbner basis over the field too, though not a reduced one.
"""

import math
import shutil
import subprocess
from operator import le

import sympy as sp

from orealg import Der, Shift

#: The largest characteristic in which Singular allows parameters.
_PRIME = 536870909
_KINDS = {"lex": "lp", "deglex": "Dp", "degrevlex": "dp"}

installed = shutil.which("Singular") is not None


def seconds(system, limit):
    """The CPU time of the call alone, over Q."""
    return _timed(preamble(system, 0), "ideal G = slimgb(I);", limit)


def b_function_seconds(f, procedure, limit):
    return _timed(commutative(f), f"def result = {procedure}(f);", limit)


def _timed(start, command, limit):
    if not installed:
        return None
    try:
        clock = 'system("--ticks-per-sec", 1000); int start = timer;'
        return int(run(f"{start} {clock} {command} print(timer - start);", limit).split()[-1]) / 1000
    except subprocess.TimeoutExpired:
        return math.inf


def commutative(f):
    """Commands that define the polynomial f."""
    return f'LIB "bfun.lib"; ring R = 0, ({", ".join(sorted(map(str, f.free_symbols)))}), dp; poly f = {sp.expand(f)};'


def weyl(ideal, order="dp"):
    """Commands that define I in a Weyl algebra, with the variables in the order that the libraries expect."""
    generators = ideal.algebra.generators
    names = ", ".join((*(g.variable.name for g in generators), *map(str, generators)))
    ring = f'LIB "dmodloc.lib"; ring R = 0, ({names}), {order}; def W = Weyl(); setring W;'
    return f"{ring} ideal I = {_ideal(ideal.generators)};"


def printed(commands, value, limit):
    """The entries of an ideal or a list, as text."""
    return run(f"{commands} short = 0; print(string({value}));", limit).splitlines()[-1].split(",")


def leading_monomials(system, extra=()):
    """The minimal leading exponents, in the system's ranking, of the ideal with extra generators, modulo a prime."""
    commands = "ideal G = slimgb(I);"
    if extra:
        commands += f"ideal J = reduce({_ideal(extra)}, G); if (size(J) > 0) {{ G = slimgb(G + J); }}"
    commands += "for (int i = 1; i <= size(G); i++) { print(string(leadexp(G[i]))); }"
    lines = run(preamble(system, _PRIME) + commands, None).split()
    leads = {tuple(map(int, line.split(",")))[: len(system.ranking)] for line in lines}
    return {m for m in leads if not any(other != m and all(map(le, other, m)) for other in leads)}


def run(commands, limit):
    script = f"{commands}\nquit;\n"
    command = ["Singular", "-q", "--no-rc", "--no-warn"]
    output = subprocess.run(command, input=script, capture_output=True, text=True, timeout=limit, check=True).stdout
    assert "?" not in output, output
    return output


def preamble(system, characteristic):
    return f"{_ring(system, characteristic)}\nideal I = {_ideal(system.generators)};\n"


def _ring(system, characteristic):
    algebra = system.algebra
    rational = [g.variable.name for g in algebra.generators if g.variable not in algebra.polynomial]
    names = [*system.ranking, *rational]
    blocks = [f"a({', '.join(str(int(name in system.eliminated)) for name in system.ranking)})"] * bool(
        system.eliminated
    )
    blocks += [f"{_KINDS[system.kind]}({len(system.ranking)})", *[f"dp({len(rational)})"] * bool(rational)]
    field = ", ".join(map(str, (characteristic, *algebra.parameters)))
    lines = [f"ring R = ({field}), ({', '.join(names)}), ({', '.join(blocks)});", "matrix D[nvars(R)][nvars(R)];"]
    for g in algebra.generators:
        i, j = names.index(str(g)) + 1, names.index(g.variable.name) + 1
        commutator = {Der: "1", Shift: str(g)}[type(g)]
        lines.append(f"D[{i}, {j}] = -{commutator};" if i < j else f"D[{j}, {i}] = {commutator};")
    return "\n".join([*lines, "def A = nc_algebra(1, D); setring A; option(redSB); option(redTail);"])


def _ideal(operators):
    return f"ideal({', '.join(map(_polynomial, operators))})"


def _polynomial(operator):
    terms = (
        f"({sp.sstr(c, order='none')})"
        + "".join(f"*{g}^{e}" for g, e in zip(operator.algebra.generators, m, strict=True) if e)
        for m, c in operator.normalized().terms().items()
    )
    return " + ".join(terms)

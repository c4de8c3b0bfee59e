"""A document of paragraphs and displayed formulas, as plain text or as LaTeX."""

import re
import textwrap
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import TypeAlias

import sympy as sp

from orealg.algebra import printing
from orealg.algebra.latex import Latex
from orealg.algebra.ring import OrePolynomial

_WIDTH = 100
#: The characters of a formula, and the terms of an operator, beyond which it is left out.
_LONGEST, _MOST_TERMS = 400, 150

Formula: TypeAlias = sp.Basic | OrePolynomial


@dataclass(frozen=True)
class Line:
    """Text, with mathematics between dollar signs, in which each @ stands for the next of the formulas."""

    template: str
    formulas: tuple[Formula, ...] = ()
    is_display: bool = False
    #: Whether its formulas are shown in full, however long.
    is_whole: bool = False
    opens_paragraph: bool = False


@dataclass(frozen=True)
class Item:
    """An entry of a list."""

    label: Line
    body: tuple["Line | Item", ...]


Document = Iterable[Line | Item]

_SIGNS = {"<=": r"\le", ">=": r"\ge", "!=": r"\ne", "->": r"\to"}


def say(template: str, *formulas: Formula | int) -> Line:
    return Line(template, tuple(sp.Integer(f) if isinstance(f, int) else f for f in formulas))


def begin(template: str, *formulas: Formula | int) -> Line:
    return replace(say(template, *formulas), opens_paragraph=True)


def show(template: str, *formulas: Formula, is_whole: bool = False) -> Line:
    return Line(f"${template}$", formulas, True, is_whole)


def text(document: Document, *, full: bool) -> str:
    return "\n".join(_text(document, full, _WIDTH))


def _text(document: Document, full: bool, width: int) -> Iterator[str]:
    for block in _paragraphs(document):
        if isinstance(block, Item):
            first, *rest = _text([block.label, *block.body], full, max(width - 2, 60))
            yield from (f"- {first}", *(f"  {line}" for line in rest))
            continue
        # A formula is not broken across lines.
        pieces = (_formula(f, full or block.is_whole, False).replace(" ", "\0") for f in block.formulas)
        line = _filled(block.template.replace("$", ""), pieces)
        lines = (
            [f"    {line}"]
            if block.is_display
            else textwrap.wrap(line, width, break_long_words=False, break_on_hyphens=False)
        )
        yield from (line.replace("\0", " ") for line in lines)


def latex(document: Document, *, full: bool) -> str:
    lines: list[str] = []
    for block in _paragraphs(document):
        if isinstance(block, Item):
            lines = lines[:-1] if lines[-1:] == [r"\end{itemize}"] else [*lines, r"\begin{itemize}"]
            lines += [rf"\item {latex([block.label, *block.body], full=full)}", r"\end{itemize}"]
            continue
        parts = block.template.split("$")
        for i, part in enumerate(parts):
            parts[i] = re.sub("[<>!]=|->", lambda m: _SIGNS[m[0]], part) if i % 2 else _escaped(part)
        line = _filled("$".join(parts), (_formula(f, full or block.is_whole, True) for f in block.formulas))
        lines.append(rf"\[ {line[1:-1]} \]" if block.is_display else r"\par " * block.opens_paragraph + line)
    return "\n".join(lines)


def _escaped(words: str) -> str:
    signs = {"\\": r"\textbackslash{}", "^": r"\^{}", "~": r"\~{}", "<": r"\textless{}", ">": r"\textgreater{}"}
    return re.sub(r"[\\^~<>_&%#{}]", lambda m: signs.get(m[0], f"\\{m[0]}"), words)


def _paragraphs(document: Document) -> list[Line | Item]:
    """With consecutive sentences joined."""
    blocks: list[Line | Item] = []
    for block in document:
        last = blocks[-1] if blocks else None
        if (
            isinstance(block, Line)
            and isinstance(last, Line)
            and not (block.is_display or last.is_display or block.opens_paragraph)
        ):
            gap = "" if block.template[:1] in ".,:" else " "
            blocks[-1] = replace(
                last, template=last.template + gap + block.template, formulas=last.formulas + block.formulas
            )
        else:
            blocks.append(block)
    return blocks


def _filled(template: str, pieces: Iterator[str]) -> str:
    return re.sub("@", lambda _: next(pieces, "@"), template)


def _formula(f: Formula, full: bool, in_latex: bool) -> str:
    if isinstance(f, OrePolynomial):
        size = sum(len(c.num) + len(c.den) for c in f.terms.values())
        if full or (size <= _MOST_TERMS and len(printing.text(f)) <= _LONGEST):
            return Latex().operator(f) if in_latex else printing.text(f)
        note = f"(an operator of order {f.order()} with {size} terms)"
    elif len(plain := written(f)) <= _LONGEST or full:
        printer = Latex()
        printer._settings["order"] = _order(f)
        return printer(f) if in_latex else plain
    else:
        note = f"(an expression of {len(plain)} characters)"
    return rf"\text{{{note}}}" if in_latex else note


def written(f: sp.Basic) -> str:
    return str(sp.sstr(f, order=_order(f)))


def _order(f: sp.Basic) -> str | None:
    """To sort the terms of a sum, SymPy evaluates the numbers in them, which for an integral can take minutes."""
    return "none" if any(part.is_number for part in f.atoms(sp.Integral, sp.Sum)) else None

"""LaTeX in which a name is never a command, and the short form of it that a notebook shows."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

import sympy as sp
from flint import fmpz
from sympy.core.function import AppliedUndef
from sympy.printing.latex import LatexPrinter, greek_letters_set

from orealg.algebra import printing
from orealg.algebra.generators import Generator
from orealg.algebra.ring import OrePolynomial
from orealg.arithmetic.field import RationalFunction

_LETTERS = {"T": r"\theta", "F": r"\Delta"}
_GREEK = "|".join(name for g in greek_letters_set for name in (g, g.title(), f"var{g}"))
_PIECE = rf"(?:\\(?:{_GREEK})(?![A-Za-z])|[^\W_]|')"
#: Names such as x1, x_1, \alpha_{ij} and f' are typeset. Any other is shown letter by letter.
_TYPESET = re.compile(rf"{_PIECE}++(?:[_^](?:{_PIECE}++|\{{(?:{_PIECE}|,)++\}}))*")
_ESCAPES = {"\\": r"\textbackslash{}", "^": r"\textasciicircum{}", "~": r"\textasciitilde{}"}
_ESCAPES |= {c: f"\\{c}" for c in "#$%&_{}"}

#: A display has at most so many characters, and a number in it so many digits.
LONGEST, _DIGITS = 2000, 40


class _TooLong(Exception):
    pass


class Latex(LatexPrinter):  # type: ignore[misc]
    """With a `width`, a sum or a list shows only so many items, and says how many it leaves out."""

    def __init__(self, width: int | None = None) -> None:
        super().__init__()
        self.width, self._left = width, LONGEST

    def __call__(self, value: Any) -> str:
        return str(self._print(value))

    @staticmethod
    def of(printer: Any) -> "Latex":
        """For the `_latex` of a result, which `sympy.latex` calls with a printer of its own."""
        return printer if isinstance(printer, Latex) else Latex()

    def items(self, items: Sequence[Any], separator: str = r",\; ", show: Callable[[Any], str] | None = None) -> str:
        shown = list(map(show or self, items[: self.width]))
        return separator.join(shown + [_omitted(len(items) - len(shown), "more")] * (len(shown) < len(items)))

    def lines(self, items: Sequence[Any], show: Callable[[Any], str] | None = None) -> str:
        return r"\begin{array}{l}" + self.items(items, r" \\ ", show) + r"\end{array}"

    def operator(self, p: OrePolynomial) -> str:
        def power(g: Generator, e: int) -> str:
            return f"{_LETTERS.get(g.prefix, g.prefix)}_{{{self(g.variable)}}}" + (f"^{{{e}}}" if e > 1 else "")

        kept = sorted(p.terms, key=printing.degrevlex)[: self.width]
        head = p.ring.element({m: p.terms[m] for m in kept})
        text = printing.joined(head, self, power, " ", r"\left({}\right)", self._coefficient)
        return text + (f" + {_omitted(len(p.terms) - len(kept), 'more')}" if len(kept) < len(p.terms) else "")

    def _coefficient(self, c: RationalFunction) -> sp.Expr:
        size = len(c.num) + len(c.den)
        return (
            _Omitted(size - c.den.is_one()) if self.width and size > printing.FACTORED_TERMS else printing.readable(c)
        )

    def _print(self, value: Any, **options: Any) -> Any:
        self._left -= 1
        if self.width and self._left < 0:
            raise _TooLong
        if isinstance(value, sp.Symbol) and not _TYPESET.fullmatch(value.name):
            return _text(value.name)
        if isinstance(value, AppliedUndef) and not _TYPESET.fullmatch(value.name):
            call = rf"{_text(value.name)}\left({', '.join(map(self, value.args))}\right)"
            return f"{call}^{{{options['exp']}}}" if options.get("exp") else call
        return super()._print(value, **options)

    def _print_Add(self, total: sp.Add, order: str | None = None) -> str:
        if not self.width or len(total.args) <= self.width:
            return str(super()._print_Add(total, order))
        head = sp.Add(*total.args[: self.width], evaluate=False)
        return f"{self(head)} + {_omitted(len(total.args) - self.width, 'more')}"

    def _print_Rational(self, number: sp.Rational) -> str:
        above, below = (self._digits(abs(k)) for k in (number.p, number.q))
        sign = "-" if number.p < 0 else ""
        return sign + above if number.q == 1 else rf"{sign and '- '}\frac{{{above}}}{{{below}}}"

    def _digits(self, number: int) -> str:
        digits = str(fmpz(int(number)))  # Python stops at 4300 digits
        return f"{digits[:6]}{_omitted(len(digits) - 6, 'digits')}" if self.width and len(digits) > _DIGITS else digits

    def _print__Omitted(self, omitted: "_Omitted") -> str:
        return _omitted(omitted.args[0], "terms")


class _Omitted(sp.Expr):  # type: ignore[misc]
    is_commutative = True


class Displayed:
    """A result with a method `_latex(printer)`, which a notebook then shows in short."""

    __slots__ = ()

    def _repr_latex_(self) -> str:
        for width in (25, 12, 6, 3, 2, 1):
            with suppress(_TooLong):
                if len(text := Latex(width)(self)) <= LONGEST:
                    return f"${text}$"
        return f"${_text(f'{type(self).__name__}, too large to show')}$"


def _omitted(count: int, unit: str) -> str:
    return rf"\langle\!\langle {count}\text{{ {unit}}}\rangle\!\rangle"


def _text(name: str) -> str:
    return r"\text{" + "".join(_ESCAPES.get(c, c if c.isprintable() else " ") for c in name) + "}"

"""Iterated integrals as SymPy objects, and their passage to and from the ring of `nested.integrals`."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from itertools import count
from typing import Any

import sympy as sp
from flint import acb, ctx

from creative.errors import Divergent
from creative.functions.arrays import as_python, elementwise
from creative.functions.integrals_balls import enclosure, require_principal
from creative.functions.integrals_reader import Reader
from creative.functions.integrals_writer import Writer
from creative.nested.integrals import Function, Integrals, numerics
from creative.nested.integrals.factors import rational_part
from orealg.arithmetic import balls
from orealg.errors import InvalidInput, Unsupported
from orealg.univariate.zeros import zeros

#: All letters are kept in this one symbol, so that equal integrals are equal and no substitution can capture it.
_T = sp.Dummy("t", dummy_index=0)
_X = sp.Dummy("x", positive=True)

#: The integrals that functions made by `lambdify` refer to, each with its symbols.
_COMPILED: list[tuple[sp.Expr, list[sp.Symbol]]] = []


class IteratedIntegral(sp.Function):  # type: ignore[misc]
    """`IteratedIntegral([f1, f2], t, x, base=0)` is ∫ f1(t1) ∫ f2(t2) dt2 dt1 over base < t2 < t1 < x.

    An integral that diverges at the base is the primitive whose series has no constant term, so ∫dt/t is log(x).
    `doit` gives the normal form, in known functions where there are any.

    >>> from sympy import symbols
    >>> t, x = symbols("t x")
    >>> f = IteratedIntegral([1 / t, 1 / (1 - t), 1 / (1 + t)], t, x)
    >>> f.diff(x)
    IteratedIntegral([1/(1 - t), 1/(t + 1)], t, x)/x
    >>> f.subs(x, 1).doit()
    -zeta(3) + pi**2*log(2)/4
    >>> f.subs(x, 1).evalf(30)
    0.508215212804684850812131626977
    >>> IteratedIntegral([1 / (1 - t), 1 / t], t, x).doit()
    -log(x)*log(1 - x) - polylog(2, x)
    """

    def __new__(cls, letters: Iterable[sp.Expr], t: sp.Symbol, x: sp.Expr, base: sp.Expr = 0, **options: Any) -> Any:
        if not isinstance(letters, list | tuple | sp.Tuple) or not isinstance(t, sp.Symbol):
            raise InvalidInput(f"IteratedIntegral takes a list of letters and their symbol, not {letters!r} and {t!r}")
        *letters, x, base = map(_expression, (*letters, x, base))
        if any(t in inner.args[0].free_symbols - {_T} for f in letters for inner in f.atoms(cls)):
            raise InvalidInput(f"the letters of an integral inside a letter must be free of {t}")
        if x.is_infinite or base.is_infinite:
            raise Unsupported(f"the limits of an iterated integral must be finite, not {base} and {x}")
        return super().__new__(cls, sp.Tuple(*(f.xreplace({t: _T}) for f in letters)), _T, x, base, **options)

    @classmethod
    def eval(cls, letters: sp.Tuple, t: sp.Symbol, x: sp.Expr, base: sp.Expr) -> sp.Expr | None:
        if not letters or 0 in letters:
            return sp.S.Zero if letters else sp.S.One
        if x == base:
            try:
                return value(_normal(letters, base), base)
            except Divergent:
                return sp.zoo
            except (Unsupported, InvalidInput):
                return sp.S.Zero if all(f.subs(t, base).is_finite for f in letters) else None
        return None

    @property
    def free_symbols(self) -> set[sp.Symbol]:
        letters, t, x, base = self.args
        return set(letters.free_symbols - {t} | x.free_symbols | base.free_symbols)

    @property
    def is_number(self) -> bool:
        return not self.free_symbols

    def _eval_is_commutative(self) -> bool:
        return True

    def _eval_subs(self, old: sp.Expr, new: sp.Expr) -> sp.Expr | None:
        letters, t, x, base = self.args
        return self.func(letters, t, x._subs(old, new), base._subs(old, new)) if t in old.free_symbols else None

    def _eval_derivative(self, s: sp.Symbol) -> sp.Expr:
        letters, t, x, base = self.args
        terms = [
            self.func([*letters[:i], f.diff(s), *letters[i + 1 :]], t, x, base) for i, f in enumerate(letters) if s != t
        ]
        for end, letter, rest, sign in ((x, letters[0], letters[1:], 1), (base, letters[-1], letters[:-1], -1)):
            if s in end.free_symbols:
                if (edge := letter.subs(t, end)).has(sp.zoo, sp.nan):
                    raise Unsupported(f"no derivative of {self} in {s} is known, since a letter is singular at {end}")
                terms.append(sign * end.diff(s) * edge * self.func(rest, t, x, base))
        return sp.Add(*terms)

    def doit(self, **hints: Any) -> sp.Expr:
        letters, t, x, base = (part.doit(**hints) for part in self.args) if hints.get("deep", True) else self.args
        own = self.func(letters, t, x, base)
        turned = own._turned(x - base) if isinstance(own, IteratedIntegral) else own
        if turned != own and own.free_symbols:
            return turned.doit(**hints)
        is_rational = all(letter.is_rational_function(t) for letter in letters)
        if x.free_symbols and (x - base).is_positive is False and not is_rational and _is_branched(letters, base):
            return own
        with suppress(Unsupported, InvalidInput):
            f = _normal(letters, base)
            if own.free_symbols and isinstance(own, IteratedIntegral):
                own._require_principal(x)
            result = write(f).subs(_X, x) if x.free_symbols or x.has(sp.Float) else value(f, x)
            # Far from the base, an arc or a radical may have crossed its cut. Logarithms of linear functions do not.
            is_linear = len(f.ring.factors) == 1 and all(r.denominator.degree(_X) == 1 for r, _ in f.ring.letters)
            if (
                (is_linear and is_rational)
                or own.free_symbols
                or balls.enclose(numerics.exactly(own - result, {}), 64).contains(0)
            ):
                return result
        return own if turned == own or (result := turned.doit(**hints)).has(IteratedIntegral) else result

    def _turned(self, direction: sp.Expr) -> sp.Expr:
        """With a path that runs to the right, if it leaves a branch point of the letters in another direction."""
        letters, t, x, base = self.args
        if not (direction.is_negative or (direction.is_number and direction.is_real is False)):
            return self
        if _is_branched(letters, base):
            u = sp.S.NegativeOne if direction.is_negative else direction
            turned = [u * f.subs(t, base + u * t) for f in letters]
            with suppress(Unsupported, InvalidInput):
                # The value of a divergent integral is a convention, which depends on the direction.
                integrands = (f.subs(t, _X) * self.func(turned[i + 1 :], t, _X) for i, f in enumerate(turned))
                if not any(_diverges(e) for f in integrands for e, _ in read(Integrals(_X), f).series(0)):
                    return self.func(turned, t, (x - base) / u)
        return self

    def _eval_nseries(self, s: sp.Symbol, n: int, logx: sp.Expr | None, cdir: int = 0) -> sp.Expr:
        series, log = read(Integrals(s), self).series(n), sp.log(s) if logx is None else logx
        return sp.Add(*(c.factored() * s ** e.as_expr() * log**k for (e, k), c in series.items()), sp.Order(s**n, s))

    def _eval_as_leading_term(self, s: sp.Symbol, logx: sp.Expr | None, cdir: int) -> sp.Expr:
        if not read(Integrals(s), self):
            return sp.S.Zero
        heads = (self._eval_nseries(s, 2**i, logx).removeO() for i in count())
        return next(head for head in heads if head != 0).as_leading_term(s, logx=logx, cdir=cdir)

    def _eval_rewrite_as_Integral(
        self, letters: sp.Tuple, t: sp.Symbol, x: sp.Expr, base: sp.Expr, **_: Any
    ) -> sp.Expr:
        """Where the inner integrals diverge at the base, their singular terms are integrated in closed form."""
        u = sp.Dummy("t")
        inner = self.func(letters[1:], t, u, base)
        integrand = letters[0].subs(t, u) * inner.rewrite(sp.Integral)
        try:
            reader = Reader(Integrals(u, base), self.func)
            series = reader(letters[0].subs(t, u) * inner).series(0)
        except Unsupported:
            series = {}
        terms = (
            c.factored() * (u - base) ** e.as_expr() * sp.log(u - base) ** k
            for (e, k), c in series.items()
            if _diverges(e)
        )
        singular = sp.Add(*terms)
        closed = write(reader(singular).integral()).subs(u, x) if singular else 0
        return closed + (sp.Integral(integrand - singular, (u, base, x)) if integrand != singular else 0)

    def _eval_evalf(self, prec: int) -> sp.Expr | None:
        return numerics.as_float(self, prec) if self.is_number else None

    def _enclosure_at(self, point: balls.Point) -> acb:
        letters, t, x, base = self.args
        *letters, base = (numerics.exactly(part, point) for part in (*letters, base))
        is_ball = any(isinstance(point.get(s), acb) for s in x.free_symbols)
        x = balls.enclose(x, ctx.prec, point) if is_ball else numerics.exactly(x, point)
        if 0 in letters:
            return acb(0)
        if not is_ball and x == base and not isinstance(start := self.func(letters, t, x, base), self.func):
            return balls.enclose(start, ctx.prec)
        if not is_ball and (turned := (own := self.func(letters, t, x, base))._turned(x - base)) != own:
            return balls.enclose(turned, ctx.prec)
        reader = Reader(Integrals(t, base), self.func)
        normal = None
        with suppress(Unsupported):
            # Letters with logarithms, say, are integrals themselves. Those of the normal form are not.
            if any(word for f in letters for _, word in reader(f).terms):
                normal = _normal(letters, base)
        if normal is not None:
            require_principal(reader, letters, x)
            try:
                with suppress(Unsupported):
                    return balls.enclose(write(normal) if is_ball else value(normal, x), ctx.prec, {_X: x})
            except Divergent:
                return acb("nan")
        return enclosure(reader, letters, x)

    def _require_principal(self, end: sp.Expr) -> None:
        """Of the parts of the letters that hold no parameter, on the way to a number."""
        letters, t, _, base = self.args
        if end.is_number and base.is_number:
            parts = (part for part in _transcendental(letters) if part.free_symbols == {t})
            require_principal(Reader(Integrals(t, base), self.func), parts, numerics.exactly(end, {}))

    def _shown(self) -> tuple[list[sp.Expr], sp.Symbol, sp.Expr, sp.Expr]:
        letters, t, x, base = self.args
        taken = {s.name for s in self.free_symbols}
        symbol = sp.Symbol(next(name for i in count() if (name := f"t{i or ''}") not in taken))
        return [f.subs(t, symbol) for f in letters], symbol, x, base

    def _sympystr(self, printer: Any) -> str:
        *shown, base = self._shown()
        return f"IteratedIntegral({', '.join(map(printer._print, [*shown, base] if base != 0 else shown))})"

    def _pretty(self, printer: Any) -> Any:
        *shown, base = self._shown()
        return printer._helper_print_function(self.func, [*shown, base] if base != 0 else shown)

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        letters, _, x, base = self._shown()
        start = f"_{{{printer._print(base)}}}" if base != 0 else ""
        text = rf"G{start}\left({', '.join(map(printer._print, letters))}; {printer._print(x)}\right)"
        return text if exp is None else f"{text}^{{{exp}}}"

    def _pythoncode(self, printer: Any, function: str = "IteratedIntegral", precise: bool = False) -> str:
        entry = self, sorted(self.free_symbols, key=sp.default_sort_key)
        if entry not in _COMPILED:
            _COMPILED.append(entry)
        return f"{function}({', '.join([str(_COMPILED.index(entry)), str(precise), *map(printer._print, entry[1])])})"

    def _mpmathcode(self, printer: Any) -> str:
        return self._pythoncode(printer, precise=True)

    _lambdacode = _numpycode = _pythoncode

    @staticmethod
    def _imp_(index: int, precise: bool, *values: Any) -> Any:
        if any(getattr(v, "ndim", 0) for v in values):
            return elementwise(IteratedIntegral._imp_, index, precise, *values)
        expr, symbols = _COMPILED[index]
        exact = {s: numerics.exactly(sp.sympify(v, strict=True), {}) for s, v in zip(symbols, values, strict=True)}
        own = expr.subs(exact, simultaneous=True)
        return own if own.free_symbols else as_python(own, precise)


def _expression(part: object) -> sp.Expr:
    try:
        if isinstance(expr := sp.sympify(part, strict=True), sp.Expr):
            return expr
    except sp.SympifyError:
        pass
    raise InvalidInput(f"expected a SymPy expression in IteratedIntegral, not {part!r}")


def _diverges(e: Any) -> bool:
    """Whether t^e is not integrable at 0. Symbols in e are taken to be where it is, if that is near zero."""
    return bool(rational_part(e) <= -1)


def _is_branched(letters: Iterable[sp.Expr], base: sp.Expr) -> bool:
    """Whether they may be branched at the base, other than as the powers and the logarithm of t - base."""
    for part in _transcendental(letters):
        is_plain = part.is_Pow or isinstance(part, sp.log)
        z = part.args[0 if is_plain else -1]
        if not (is_plain and z == _T - base):
            start = z.subs(_T, base)
            if start in (sp.zoo, sp.nan, 0) or (not is_plain and start**4 == 1):
                return True
    return False


def _transcendental(letters: Iterable[sp.Expr]) -> set[sp.Expr]:
    """The functions and the powers in them that may have branches."""
    parts = (part for f in letters for part in f.atoms(sp.Pow, sp.Function) if _T in part.free_symbols)
    return {part for part in parts if not (isinstance(part, sp.exp) or (part.is_Pow and part.exp.is_integer))}


def _normal(letters: Iterable[sp.Expr], base: sp.Expr) -> Function:
    return read(Integrals(_X, base), IteratedIntegral(list(letters), _T, _X, base))


def singular_points(letters: Sequence[sp.Expr], base: sp.Expr) -> tuple[set[sp.Expr], bool]:
    """Where an integral of these letters may be singular, and whether one of them is branched."""
    ring = Integrals(_T, base)
    terms = [[(r, ring.factors[h], word) for (h, word), r in read(ring, f).terms.items()] for f in letters]
    if any(word for letter in terms for _, _, word in letter):
        raise Unsupported("the singular points are known for hyperexponential letters only")
    branched = {ring.bases[j] for letter in terms for _, factor, _ in letter for j, _ in factor.powers}
    # sqrt(t^2) is read as t, which it is on one side only.
    radicands = (read(ring, p.base).rational() for p in _transcendental(letters) if p.is_Pow and p.exp.is_Rational)
    branched |= {part for r in radicands if r is not None for part in (r.numerator, r.denominator) if part.has(_T)}
    below = {p.denominator for letter in terms for r, factor, _ in letter for p in (r, factor.exponent)}
    points = {z.as_expr() for p in branched | below if p.has(_T) for z, _ in zeros(p.coefficients(_T))}
    # Simple poles at the base do no harm if the innermost letter has none.
    orders = [min((s.rational() or 0 for s, _ in read(ring, f).series(0)), default=0) for f in letters]
    if all(p.substitute({_T: ring.base}) for p in branched) and min(orders) >= -1 and orders[-1] == 0:
        points.discard(base)
    return points, bool(branched)


def read(ring: Integrals, expr: sp.Expr) -> Function:
    """The expression as an element of the ring. It holds just right of the base point, and on from there."""
    return Reader(ring, IteratedIntegral)(expr)


def write(f: Function) -> sp.Expr:
    return Writer(f.ring, IteratedIntegral)(f)


def value(f: Function, point: sp.Expr) -> sp.Expr:
    """The value at a point, with its constants reduced. At a singular point it is the limit along the path.

    >>> x = sp.Symbol("x")
    >>> value(read(Integrals(x), (sp.polylog(3, x) - sp.zeta(3)) / (1 - x)), 1)
    -pi**2/6
    """
    ring, writer = f.ring, Writer(f.ring, IteratedIntegral)
    end, point = ring.builder(point), sp.S(point)
    if end != ring.base:
        coefficients = {key: writer.coefficient(r, key[0]).subs(ring.x, point) for key, r in f.terms.items()}
        regular = all(r.denominator.substitute({ring.x: end}) for r in f.terms.values())
        if regular and not any(
            c.has(sp.zoo, sp.nan) or len(writer.logarithms(word, end)) > 1 for (_, word), c in coefficients.items()
        ):
            return sp.Add(
                *(sp.expand_mul(c * writer.at(word, end), deep=False) for (_, word), c in coefficients.items())
            )
        reflected = Reader(Integrals(_S), IteratedIntegral)
        f = reflected.composed(f, writer, point - _S * (point - ring.base.as_expr()))
    series = {key: c for key, c in f.series(1).items() if rational_part(key[0]) <= 0}
    constant = series.pop((f.ring.builder.field.zero, 0), None)
    if any(s.rational() is not None and c.is_nonzero() for (s, _), c in series.items()):
        raise Divergent(f"the function has no finite limit at {ring.x} = {point}")
    if series:
        raise Unsupported(f"the limit at {ring.x} = {point} depends on the exponents {[s for s, _ in series]}")
    return sp.S.Zero if constant is None else sp.expand_mul(constant.as_expr())


_S = sp.Dummy("s", positive=True)

"""Where the integral of x^n·f from 0 to 1 converges, from the generalized series of f at its singular points."""

from collections.abc import Iterable, Iterator
from itertools import accumulate

import sympy as sp

from creative.definite.integrals import require_analytic
from creative.definite.ranges import Range
from creative.domain import Validity
from creative.errors import Divergent
from creative.functions.integrals import IteratedIntegral
from creative.nested.integrals import Function
from creative.nested.integrals.factors import rational_part
from creative.nested.integrals.series import Series
from creative.solving.differential.germs import critical, real_zeros
from creative.transforms.moments import Moments
from orealg.arithmetic.field import RationalFunction
from orealg.errors import Unsupported

#: The least exponent with parameters is sought this far. One that is not found counts as if it stood there.
DEPTH = 4


def require_continued(f: sp.Expr, x: sp.Symbol, validity: Validity) -> None:
    """That f is, all the way to 1, the continuation of its germ at 0. It may have poles, and cross cuts as log(1 - 2x).

    The validity takes what that needs of the parameters.
    """
    if x not in f.free_symbols or (f.free_symbols == {x} and f.is_rational_function(x)):
        return
    if f.is_Add or f.is_Mul or (f.is_Pow and f.exp.is_Integer and f.exp > 0):
        for part in f.args:
            require_continued(part, x, validity)
    elif isinstance(f, IteratedIntegral) and f.args[2:] == (x, 0):
        for letter in f.args[0]:
            if letter.free_symbols != {f.args[1]}:
                require_continued(letter.xreplace({f.args[1]: x}), x, validity)
    elif not _is_linear(f, x):
        _require_analytic(f, x, validity)


def _require_analytic(f: sp.Expr, x: sp.Symbol, validity: Validity) -> None:
    """Between 0 and 1. A root of x or of 1 - x becomes the variable, since signs are decided for polynomials."""
    own = sp.Dummy(x.name, positive=True)
    q, r = root_degree(f, x), root_degree(f, 1 - x)
    moved = f.xreplace({x: own**q if q > 1 or r == 1 else 1 - own**r})
    require_analytic([moved], (Range(own, sp.S.Zero, sp.S.One),), validity)


def root_degree(f: sp.Expr, base: sp.Expr) -> int:
    return int(sp.ilcm(1, 1, *(p.exp.q for p in f.atoms(sp.Pow) if p.base == base and p.exp.is_Rational)))


def _is_linear(f: sp.Expr, x: sp.Symbol) -> bool:
    """Whether it is a power, logarithm or polylogarithm of a linear function that starts off its cut."""
    if isinstance(f, sp.polylog) and f.args[0].is_Integer:
        z = 1 - f.args[1]
    elif isinstance(f, sp.log) or (f.is_Pow and x not in f.exp.free_symbols):
        z = f.args[0]
    else:
        return False
    return z == x or bool(
        z.free_symbols == {x} and z.diff(x).is_number and z.diff(x).is_real and z.subs(x, 0).is_positive
    )


def inner_points(f: Function, validity: Validity) -> list[RationalFunction]:
    """The poles between 0 and 1. Singular points that move with a parameter must stay outside."""
    ring, x = f.ring, f.ring.x
    poles, bases, essential, letters = _singular(f)
    for p in poles | bases | essential | letters:
        if p.free_symbols != {x} or p.atoms(sp.Function, sp.NumberSymbol):
            _require_analytic(1 / p, x, validity)
    if branched := _inside(essential | {p for p in bases if sp.degree(p, x) > 1}, x):
        raise Unsupported(f"cannot continue the function across {x} = {branched[0]}")
    return ring.builder.all(_inside(poles, x))


def is_smooth(f: Function) -> bool:
    """Whether its words have no singular point between 0 and 1, where none moves with a parameter."""
    return not _inside(set().union(*_singular(f)[1:]), f.ring.x)


def _singular(f: Function) -> list[set[sp.Expr]]:
    """The polynomials of the poles, of the branch points, of the essential singularities, and of the letters' poles."""
    ring = f.ring
    letters = [ring.letters[a] for a in {a for _, word in f.terms for a in word}]
    factors = [ring.factors[h] for h in {h for h, _ in f.terms} | {h for _, h in letters}]
    kinds = (
        {r.denominator for r in f.terms.values()},
        {ring.bases[j] for factor in factors for j, _ in factor.powers},
        {factor.exponent.denominator for factor in factors},
        {r.denominator for r, _ in letters},
    )
    return [critical(kind, ring.x) for kind in kinds]


def inner_zeros(p: sp.Expr, x: sp.Symbol) -> list[sp.Expr]:
    """Of a rational function without parameters."""
    return (
        _inside([sp.numer(sp.cancel(p)).as_content_primitive()[1]], x)
        if p.is_rational_function(x) and p.free_symbols == {x}
        else []
    )


def _inside(polynomials: Iterable[sp.Expr], x: sp.Symbol) -> list[sp.Expr]:
    return [z for z in real_zeros((p for p in polynomials if p not in (x, x - 1, x + 1)), x) if 0 < z < 1]


def require_integrable(f: Function, moments: Moments, power: sp.Expr, validity: Validity) -> list[sp.Expr]:
    """Of x^power·f. Returns the exponents at 0 of its primitive, whose real parts must be positive too."""
    for point in (moments.one.point, *inner_points(f, validity)):
        unseen = moving(f, point)
        series = moments.end(point).series(f, DEPTH if unseen else 0)
        singular = [c for (s, _), c in series.items() if s.rational() is not None and rational_part(s) <= -1]
        if singular and all(map(_can_cancel, singular)):
            raise Unsupported(f"the integral diverges at {point} unless {singular[0]} = 0; substitute a value")
        require_exponents(least_exponents(series, unseen), point.as_expr(), validity)
    unseen = moving(f, moments.one.zero)
    has_pole = any(f.ring.has_pole(r.denominator) for r in f.terms.values())
    series = f.series(DEPTH if unseen else 0) if unseen or has_pole else {}
    return [power + 1 + s for s in least_exponents(series, unseen)]


def _can_cancel(c: RationalFunction) -> bool:
    """Whether it vanishes at parameters other than 0."""
    return any(p.as_base_exp()[0].is_Add and p.free_symbols for p in sp.Mul.make_args(c.numerator.factored()))


def require_exponents(exponents: Iterable[sp.Expr], point: sp.Expr, validity: Validity) -> None:
    for s in exponents:
        if validity.domain.is_nonnegative(-validity.domain.parts(s + 1)[0]):
            raise Divergent(f"the integral diverges at {point}, where the function has the exponent {s}")
        validity.require_positive(s + 1, f"the integral converges at {point}")


def least_exponents(series: Series, unseen: Iterable[RationalFunction] = ()) -> list[sp.Expr]:
    """One for each class modulo the rational numbers."""
    least = {e: e + DEPTH for e in unseen}
    for s, k in sorted(series, key=lambda key: rational_part(key[0]), reverse=True):
        if rational_part(s) <= -1 and not s.as_expr().free_symbols:
            series[s, k].is_nonzero()  # a divergence must not rest on a hidden zero
        least[s - rational_part(s)] = s
    return [s.as_expr() for s in least.values()]


def moving(f: Function, point: RationalFunction) -> set[RationalFunction]:
    """What the exponents at a point can be beyond their rational parts."""
    ring = f.ring

    def exponent(h: int) -> RationalFunction:
        own = (e for j, e in ring.factors[h].powers if not ring.bases[j].substitute({ring.x: point}))
        return (e := sum(own, point.field.zero)) - rational_part(e)

    def sums(h: int, word: tuple[int, ...]) -> Iterator[RationalFunction]:
        partial = list(accumulate((exponent(ring.letters[a][1]) for a in word), initial=exponent(h)))
        return iter(partial if point else partial[-1:])

    return {e for key in f.terms for e in sums(*key) if e} if len(ring.factors) > 1 else set()

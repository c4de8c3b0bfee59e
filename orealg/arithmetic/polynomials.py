"""What python-flint's integer polynomials lack. A variable is named by its index in the context."""

from collections.abc import Iterable, Sequence
from typing import Any

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx, fmpz_mpoly, fmpz_mpoly_ctx, fmpz_poly

Monomial = tuple[int, ...]


def context(variables: int) -> fmpz_mpoly_ctx:
    return fmpz_mpoly_ctx.get(("v", variables), "lex")


def terms(p: fmpz_mpoly) -> list[tuple[Monomial, int]]:
    """The terms as plain integers, which can be hashed and pickled."""
    return [(tuple(map(int, m)), int(c)) for m, c in zip(p.monoms(), p.coeffs(), strict=True)]


def degree(p: fmpz_mpoly, variable: int) -> int:
    """The degree in one variable, and -1 for zero."""
    return int(p.degrees()[variable])


def coefficients(p: fmpz_mpoly, variable: int) -> list[fmpz_mpoly]:
    """The coefficients of the powers of one variable, from the constant term on."""
    return _split(p, variable, degree(p, variable) + 1) if p else []


def _split(p: fmpz_mpoly, variable: int, count: int) -> list[fmpz_mpoly]:
    # Halving touches each term a logarithmic number of times, all inside FLINT.
    if count == 1 or p.is_zero():
        return [p] * count
    half = count // 2
    high, low = divmod(p, p.context().gen(variable) ** half)
    return _split(low, variable, half) + _split(high, variable, count - half)


def coefficients_in(p: fmpz_mpoly, variables: Sequence[int]) -> dict[Monomial, fmpz_mpoly]:
    """The coefficients, other than zero, of the monomials in several variables."""
    result: dict[Monomial, fmpz_mpoly] = {(): p} if p else {}
    for variable in variables:
        result = {(*m, e): c for m, part in result.items() for e, c in enumerate(coefficients(part, variable)) if c}
    return result


def shift(p: fmpz_mpoly, variable: int, step: int) -> fmpz_mpoly:
    """p with x + step in place of the variable x."""
    if step == 0 or degree(p, variable) <= 0:
        return p
    images = list(p.context().gens())
    images[variable] += step
    return p.compose(*images)


def substitute(p: fmpz_mpoly, variable: int, numerator: fmpz_mpoly, denominator: fmpz_mpoly) -> fmpz_mpoly:
    """p at numerator/denominator, times the denominator to the degree of p."""
    result, power = p.context().constant(0), p.context().constant(1)
    for c in reversed(coefficients(p, variable)):
        result = result * numerator + c * power
        power = power * denominator
    return result


def gcd(polynomials: Iterable[fmpz_mpoly]) -> fmpz_mpoly:
    """The greatest common divisor of at least one polynomial."""
    result, *rest = sorted(polynomials, key=len)
    for p in rest or [result]:
        result = result.gcd(p)
        if result.is_one():
            break
    return result


def lcm(polynomials: Iterable[fmpz_mpoly]) -> fmpz_mpoly:
    """The least common multiple of at least one polynomial."""
    result, *rest = polynomials
    for p in rest:
        if not p.is_one() and p != result:
            result = result * (p / result.gcd(p))
    return result


def factor(p: fmpz_mpoly) -> tuple[int, list[tuple[fmpz_mpoly, int]]]:
    """The signed content, and the irreducible factors with their multiplicities."""
    try:
        content, factors = p.factor()
    except OverflowError:  # python-flint 0.9 cannot sort integer factors that have long coefficients
        rational, found = fmpq_mpoly(p, fmpq_mpoly_ctx.from_context(p.context())).factor()
        content = rational.p
        factors = [(p.context().from_dict({m: c.p for m, c in f.to_dict().items()}), e) for f, e in found]
    return int(content), factors


def univariate(p: fmpz_mpoly, variable: int) -> fmpz_poly:
    """A polynomial that holds no other variable, in FLINT's dense type."""
    dense = [0] * (degree(p, variable) + 1)
    for m, c in zip(p.monoms(), p.coeffs(), strict=True):
        dense[m[variable]] = int(c)
    return fmpz_poly(dense)


def values(p: fmpz_mpoly, variable: int, points: Iterable[int]) -> list[Any]:
    """p at these values of one variable: as integers, which are far quicker, if it holds no other."""
    if any(d > 0 and j != variable for j, d in enumerate(p.degrees())):
        return [p.subs({variable: k}) for k in points]
    return list(map(univariate(p, variable), points))


def from_univariate(p: fmpz_poly, target: fmpz_mpoly_ctx, variable: int) -> fmpz_mpoly:
    before, after = (0,) * variable, (0,) * (target.nvars() - variable - 1)
    return target.from_dict({(*before, e, *after): c for e, c in enumerate(p.coeffs())})


def rational_roots(p: fmpz_mpoly, variable: int) -> list[fmpq]:
    """The rational values of the variable at which p vanishes whatever the other variables are, in order."""
    others = [i for i, d in enumerate(p.degrees()) if d > 0 and i != variable]
    common = univariate(gcd(coefficients_in(p, others).values()), variable)
    return sorted(fmpq(-f[0], f[1]) for f, _ in common.factor()[1] if f.degree() == 1)


def integer_roots(p: fmpz_mpoly, variable: int) -> list[int]:
    return [int(root.p) for root in rational_roots(p, variable) if root.q == 1]

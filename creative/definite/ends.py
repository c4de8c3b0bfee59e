"""What happens at one end of a range: convergence, and the limit of the certificate, from generalized series.

If the terms of P·f are summable or integrable at the end, then Q·f has a limit there, as its difference or derivative
is P·f. That limit is the constant term of its series: whatever else the series holds must tend to zero.

The derivatives of an oscillating integral in a parameter need not converge. Integration by parts shows that they are
the Abel limits of the differentiated integrals, to which an oscillating part of the certificate contributes nothing.
"""

from dataclasses import dataclass
from fractions import Fraction

import sympy as sp

from creative.definite.identity import divisors, images
from creative.definite.ranges import Range
from creative.domain import Validity
from creative.errors import Divergent
from creative.local.expansion import Expansion, constant_term, deep_enough, t
from creative.local.series import Imprecise, Part, Scale, by_size
from creative.table import lookup
from orealg.algebra.generators import Der
from orealg.algebra.ring import OrePolynomial, step
from orealg.errors import Unsupported


@dataclass(frozen=True)
class End:
    range: Range
    is_upper: bool

    @property
    def point(self) -> sp.Expr:
        return self.range.high if self.is_upper else self.range.low

    @property
    def path(self) -> sp.Expr:
        """The variable, as t → 0+ takes it to the end."""
        sign = 1 if self.is_upper else -1
        return sign / t if self.point.is_infinite else self.point - sign * t

    def local(self, term: sp.Expr) -> sp.Expr:
        """The term as a function of t."""
        return (self._reflected(term) if self.range.is_sum else term).xreplace({self.range.variable: self.path})

    def _reflected(self, expr: sp.Expr) -> sp.Expr:
        """Without Γ(c - k) for k → ∞. At the integers its factor 1/sin is only a sign."""
        k, call = self.range.variable, lookup(expr)
        if isinstance(expr, sp.gamma):
            c, moving = sp.expand(expr.args[0]).as_independent(k, as_Add=True)
            slope = moving.diff(k) * (1 if self.is_upper else -1)
            if slope.is_Integer and slope < 0 and not c.is_integer:
                return (-1) ** moving * sp.gamma(c) * sp.gamma(1 - c) / sp.gamma(1 - c - moving)
        elif expr.is_Add or expr.is_Mul or expr.is_Pow:
            return expr.func(*map(self._reflected, expr.args))
        elif call and call.row.rewrite and (rewritten := call.row.rewrite(*call.arguments)).has(sp.gamma):
            return self._reflected(rewritten)
        return expr

    def __str__(self) -> str:
        return f"{self.range.variable} = {self.point}"


def ends(r: Range) -> tuple[End, End]:
    return End(r, False), End(r, True)


def require_images(telescoper: OrePolynomial, term: sp.Expr, end: End, validity: Validity) -> None:
    """That the telescoper may pass under the sign of the sum or integral."""
    kinds = [g.is_derivation for g in telescoper.ring.generators]
    for m, image in images(telescoper.ring, divisors(telescoper), term).items():
        is_derivative = any(e and kind for e, kind in zip(m, kinds, strict=True))
        require_convergence(image, end, validity, by_abel=is_derivative and not end.range.is_sum)


def require_convergence(
    term: sp.Expr, end: End, validity: Validity, *, is_input: bool = False, by_abel: bool = False
) -> None:
    """Locally uniformly in the parameters. Only the input itself can be called `Divergent`."""
    local = end.local(term) * abs(end.path.diff(t))
    claim = f"the {'sum' if end.range.is_sum else 'integral'} of {term} converges at {end}"

    def examine(expand: Expansion) -> None:
        parts = expand(local).parts
        for scale, part in parts.items():
            if is_input and len(parts) == 1 and not validity.conditions and _diverges(scale, part, validity):
                raise Divergent(f"the {'sum' if end.range.is_sum else 'integral'} of {term} diverges at {end}")
            gain = _gain(scale, end, validity, claim, part, 1)
            if gain is None or (gain and by_abel):
                continue
            exponent = _exponent(scale, part) + 1 + gain
            if not validity.domain.is_positive(validity.domain.parts(exponent)[0]):
                if not part.terms:
                    raise Imprecise
                if scale.growth and not gain and exponent.is_number:
                    # Only the oscillation can help, so its frequency must not vanish.
                    validity.require_nonzero(validity.domain.parts(scale.leading_growth[0][1].factored())[1])
                    if (gain := _gain(scale, end, validity, claim, part, 1)) and by_abel:
                        continue
                    exponent += gain
            validity.require_exponent(exponent, claim)

    deep_enough(validity, examine, f"{term} at {end}")


def _exponent(scale: Scale, part: Part) -> sp.Expr:
    return sp.Rational(part.valuation) + (0 if scale.exponent is None else scale.exponent.as_expr())


def _gain(scale: Scale, end: End, validity: Validity, claim: str, part: Part, offset: int) -> sp.Expr | None:
    """None for exponential decay. Else by how much oscillation lowers the exponent needed (Dirichlet).

    In a sum, a phase that may be a multiple of 2π passes only if the exponent with the offset is positive anyway.
    """
    phases: list[tuple[Fraction, sp.Expr]] = []
    for (r, logarithms), c in scale.leading_growth:
        real, imaginary = validity.domain.parts(c.as_expr())
        if real != 0:
            validity.require_positive(-((-1) ** logarithms) * real, claim)
            validity.is_analytic &= not any(phase.free_symbols for _, phase in phases)
            return None
        phases.append((r, imaginary))
    if not phases:
        return sp.S.Zero
    r, phase = phases[0]
    # A parameter in the phase must not leave the real line, unless the path can be turned to where the term decays.
    can_turn = not end.range.is_sum and validity.domain.is_nonzero(phase)
    validity.is_analytic &= can_turn or all(s.is_integer for _, phase in phases for s in phase.free_symbols)
    if end.range.is_sum and r < -1:
        raise Unsupported(f"cannot show that {claim}: the term oscillates ever faster")
    beat = sp.sin(phase / 2) if end.range.is_sum and r == -1 else phase
    if not validity.domain.is_nonzero(beat):
        size = validity.domain.parts(_exponent(scale, part) + offset)[0] if end.range.is_sum else sp.S.One
        if not part.terms and not validity.domain.is_positive(size):
            raise Imprecise
        validity.require(lambda at: at.is_positive(size), claim)
        return sp.S.Zero
    return sp.Rational(-r)


def _diverges(scale: Scale, part: Part, validity: Validity) -> bool:
    domain = validity.domain
    if not part.terms or not domain.is_nonzero(part.terms[min(part.terms, key=by_size)].factored()):
        return False
    if scale.growth:
        (_, logarithms), c = scale.leading_growth[0]
        return c.as_expr().is_number and domain.is_positive((-1) ** logarithms * domain.parts(c.as_expr())[0])
    exponent = _exponent(scale, part) + 1
    return not exponent.free_symbols & validity.continued and domain.is_nonnegative(-domain.parts(exponent)[0])


def limit(certificate: OrePolynomial, term: sp.Expr, end: End, validity: Validity) -> sp.Expr:
    """The limit of certificate·term, which must be known to exist."""
    x, ring = end.range.variable, certificate.ring
    own = ring.generators.index(Der(x)) if not end.range.is_sum else None
    # Derivatives in the variable itself are taken on the series, where they are cheap.
    others = {m: m if own is None else step(m, own, -m[own]) for m in certificate.terms}
    terms = images(ring, others.values(), term)

    def compute(expand: Expansion) -> sp.Expr:
        total, slope = expand.zero, expand(1 / end.path.diff(t))
        for m, c in certificate.terms.items():
            series = expand(end.local(terms[others[m]]))
            for _ in range(0 if own is None else m[own]):
                series = series.derivative() * slope
            coefficient, path = expand.builder.all([c, end.path])
            total += expand.rational(coefficient.substitute({x: path}), by_continuity=True) * series
        # A series that grows says nothing about what lies below it, and exp(2πik) is constant.
        for scale, part in total.parts.items():
            _gain(scale, end, validity, f"the certificate has a limit at {end}", part, 0)
        value = constant_term(total)
        return sp.S.Zero if value is None else value.factored()

    return deep_enough(validity, compute, f"the certificate at {end}")

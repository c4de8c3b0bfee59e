"""From SymPy expressions to elements of a field that grows to hold them.

Whatever is not rational in the symbols becomes a generator, once the known relations have been applied: logarithms and
powers are split by primes, exponents and angles by their terms, Gamma values are reduced, and radicals and `CRootOf`
get their minimal polynomials. A relation that is missed can cause `Unsupported`, but no wrong result (see `field`).
"""

from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from math import prod

import sympy as sp
from flint import fmpq, fmpz, fmpz_poly

from orealg.arithmetic import dense, gamma, roots
from orealg.arithmetic.field import Field, RationalFunction
from orealg.errors import InvalidInput, LimitExceeded

#: A root that would take the field beyond this degree stays an opaque constant: factoring norms gets too slow.
_LARGEST_DEGREE = 32
LARGEST_EXPONENT = 100_000

_REWRITE: dict[type, Callable[..., sp.Expr]] = {
    sp.tan: lambda z: sp.sin(z) / sp.cos(z),
    sp.cot: lambda z: sp.cos(z) / sp.sin(z),
    sp.sec: lambda z: 1 / sp.cos(z),
    sp.csc: lambda z: 1 / sp.sin(z),
    sp.sinh: lambda z: (sp.exp(z) - sp.exp(-z)) / 2,
    sp.cosh: lambda z: (sp.exp(z) + sp.exp(-z)) / 2,
    sp.tanh: lambda z: sp.sinh(z) / sp.cosh(z),
    sp.coth: lambda z: sp.cosh(z) / sp.sinh(z),
    sp.sech: lambda z: 1 / sp.cosh(z),
    sp.csch: lambda z: 1 / sp.sinh(z),
    sp.factorial: lambda z: sp.gamma(z + 1),
    sp.beta: lambda a, b: sp.gamma(a) * sp.gamma(b) / sp.gamma(a + b),
    type(sp.GoldenRatio): lambda: (1 + sp.sqrt(5)) / 2,
}

#: These are Gamma quotients only away from the integers, which a symbol might be.
_REWRITE_NUMBERS: dict[type, Callable[..., sp.Expr]] = {
    sp.binomial: lambda n, k: sp.gamma(n + 1) / (sp.gamma(k + 1) * sp.gamma(n - k + 1)),
    sp.RisingFactorial: lambda z, k: sp.gamma(z + k) / sp.gamma(z),
    sp.FallingFactorial: lambda z, k: sp.gamma(z + 1) / sp.gamma(z - k + 1),
}


def exact(value: object) -> sp.Expr:
    """A user's number or expression as a SymPy expression, if it is exact. Text is never evaluated."""
    if isinstance(value, fmpz | fmpq | Fraction):
        return sp.Rational(int(value.numerator), int(value.denominator))
    if isinstance(value, int) and not isinstance(value, bool):
        return sp.Integer(value)
    if isinstance(value, sp.Poly):
        value = value.as_expr()
    if isinstance(value, float | complex) or (isinstance(value, sp.Expr) and value.has(sp.Float)):
        raise InvalidInput(f"{value} holds a floating-point number; give it exactly, as in Rational(1, 2)")
    if not isinstance(value, sp.Expr) or value.is_Matrix or value.is_commutative is False:
        raise InvalidInput(f"expected a number or a commutative SymPy expression, not {value!r}")
    return value


def linear_terms(expr: sp.Expr) -> dict[sp.Expr, sp.Rational]:
    """The expanded expression as a rational combination of its terms; the term 1 holds the rational part."""
    expanded = sp.expand(expr, power_base=False, power_exp=False, log=False)
    pairs = (term.as_coeff_Mul() for term in sp.Add.make_args(expanded))
    return {term: c for c, term in pairs if c}


class FieldBuilder:
    """Call it with an expression. Its `field` only grows, so all elements that it returns can be mixed."""

    def __init__(self, field: Field | None = None) -> None:
        self.field = field or Field.of(())
        self._known: dict[sp.Expr, RationalFunction] = {}

    def __call__(self, expr: sp.Expr | RationalFunction) -> RationalFunction:
        return self.all([expr])[0]

    def all(self, items: Iterable[sp.Expr | RationalFunction]) -> list[RationalFunction]:
        """Expressions, and elements of any fields, in one field."""
        plain = [self._lifted(item) for item in items]
        expressions = [item for item in plain if not isinstance(item, RationalFunction)]
        self.declare(s for e in expressions for s in e.free_symbols)
        values = {g for e in expressions if e not in self._known for g in e.atoms(sp.gamma, sp.factorial)}
        try:
            # Γ(2z) is known by Γ(z) and Γ(z + 1/2), so those go first.
            for value in sorted(values, key=_fineness):
                self._convert(value)
            elements = [item if isinstance(item, RationalFunction) else self._convert(item) for item in plain]
        except ZeroDivisionError:
            raise InvalidInput(f"division by zero in {', '.join(map(str, expressions))}") from None
        return [self.field(e) for e in elements]

    def declare(self, symbols: Iterable[sp.Expr]) -> None:
        if new := [s for s in symbols if s not in self.field.index]:
            self.field = self.field.with_transcendentals(new)

    def _lifted(self, item: sp.Expr | RationalFunction) -> sp.Expr | RationalFunction:
        if not isinstance(item, RationalFunction):
            return exact(item)
        if not self.field.contains(item.field):
            self.declare(g for g in item.field.generators if g.is_Symbol)
            if item.field.contains(self.field):
                self.field = item.field
        return item if self.field.contains(item.field) else item.as_expr()

    def _convert(self, expr: sp.Expr) -> RationalFunction:
        if expr.is_Rational:
            return self.field(fmpq(int(expr.p), int(expr.q)))
        if expr in self.field.index:
            return self.field.gen(expr)
        if expr not in self._known:
            self._known[expr] = self._compute(expr)
        return self._known[expr]

    def _compute(self, expr: sp.Expr) -> RationalFunction:
        if expr.is_Add:
            return _balanced_sum([self._convert(term) for term in expr.args])
        if expr.is_Mul:
            return prod(map(self._convert, expr.args), start=self.field.one)
        if expr.is_Pow or isinstance(expr, sp.exp):
            return self._power(*expr.as_base_exp())
        if expr in (sp.nan, sp.zoo, sp.oo, -sp.oo):
            raise InvalidInput(f"{expr} is no number")
        if expr is sp.I:
            return self._root(expr, [1, 0, 1])
        if isinstance(expr, sp.CRootOf):
            return self._root(expr, [self._convert(c) for c in reversed(expr.poly.all_coeffs())])
        if isinstance(expr, sp.AlgebraicNumber):
            return self._convert(expr.as_expr())
        if isinstance(expr, sp.sin | sp.cos):
            return self._circular(expr)
        simpler = self._simpler(expr)
        return self._opaque(expr) if simpler is None or simpler == expr else self._convert(simpler)

    def _simpler(self, expr: sp.Expr) -> sp.Expr | None:
        if expr.func in _REWRITE:
            return _REWRITE[expr.func](*expr.args)
        if expr.func in _REWRITE_NUMBERS:
            if expr.args[1].is_Integer:
                return sp.expand_func(expr.func(*expr.args))
            return _REWRITE_NUMBERS[expr.func](*expr.args) if expr.is_number else None
        if isinstance(expr, sp.log):
            return sp.Add(*(e * sp.log(b) for b, e in multiplicative_parts(expr.args[0])))
        if isinstance(expr, sp.gamma):
            z = sp.expand(expr.args[0])
            if z != expr.args[0]:
                return sp.gamma(z)
            known = (g.args[0] for g in self.field.generators if isinstance(g, sp.gamma))
            return gamma.at_rational(z) if z.is_Rational else gamma.in_terms_of(z, known)
        return None

    def _opaque(self, constant: sp.Expr) -> RationalFunction:
        self.declare([constant])
        return self.field.gen(constant)

    def _root(self, root: sp.Expr, polynomial: Sequence[RationalFunction | int | fmpz]) -> RationalFunction:
        if root in self.field.index:
            return self.field.gen(root)
        small = (len(polynomial) - 1) * self.field.algebraic_degree <= _LARGEST_DEGREE
        element = roots.adjoin(self.field, root, [self.field(c) for c in polynomial]) if small else None
        if element is None:
            return self._opaque(root)
        self.field = element.field
        return element

    def _radical(self, root: sp.Expr, degree: int, power: RationalFunction) -> RationalFunction:
        if degree == 1:
            return power
        return self._root(root, [-power, *[0] * (degree - 1), 1]) if degree <= _LARGEST_DEGREE else self._opaque(root)

    def _power(self, base: sp.Expr, exponent: sp.Expr) -> RationalFunction:
        result = self.field.one
        for term, c in linear_terms(exponent).items():
            if abs(c.p) > LARGEST_EXPONENT:
                raise LimitExceeded(f"the exponent {c} of {base} is beyond {LARGEST_EXPONENT}")
            if term == 1:
                result *= self._rational_power(base, c)
            elif base is sp.E and (plain := plain_exponential(term, c)) is not None:
                result *= self._convert(plain)
            elif base is sp.E and term.as_coefficient(sp.I) is not None:
                angle = c * term / sp.I
                result *= self._convert(sp.cos(angle) + sp.I * sp.sin(angle))
            else:
                for b, e in multiplicative_parts(base):
                    result *= self._exponential(b, term, c) if e == 1 else self._power(b, e * c * term)
        return result

    def _rational_power(self, base: sp.Expr, exponent: sp.Rational) -> RationalFunction:
        value = self._convert(base)
        if exponent.q == 1:
            return value ** int(exponent)
        # Roots of one base are powers of each other on every branch, so start from the finest one so far.
        pairs = (g.as_base_exp() for g in self.field.generators)
        known = max((e.q for b, e in pairs if b == base and e.is_Rational and e.p == 1), default=1)
        finest = int(sp.ilcm(known, exponent.q))
        power = value if known == 1 else self.field.gen(base ** sp.Rational(1, known))
        return self._radical(base ** sp.Rational(1, finest), finest // known, power) ** int(exponent * finest)

    def _exponential(self, base: sp.Expr, term: sp.Expr, c: sp.Rational) -> RationalFunction:
        """base**(c·term), by the generator that the field has for this base and term."""
        for generator in self.field.generators[len(self.field.relations) :]:
            own_base, own_exponent = generator.as_base_exp()
            unit, own_term = own_exponent.as_coeff_Mul()
            if (own_base, own_term) == (base, term):
                ratio = c / unit
                root = self._radical(base ** (unit * term / ratio.q), ratio.q, self.field.gen(generator))
                return root ** int(ratio.p)
        return self._opaque(base ** (abs(c) * term)) ** int(sp.sign(c))

    def _circular(self, expr: sp.Expr) -> RationalFunction:
        """A sine or cosine, by the addition theorems."""
        terms = linear_terms(expr.args[0])
        if not terms:
            return self._convert(expr.func(0))
        (term, c), *others = terms.items()
        if others:
            a, b = c * term, sp.Add(*(d * t for t, d in others))
            cosine, sine = sp.cos(a) * sp.cos(b) - sp.sin(a) * sp.sin(b), sp.sin(a) * sp.cos(b) + sp.cos(a) * sp.sin(b)
            return self._convert(cosine if isinstance(expr, sp.cos) else sine)
        if (evaluated := expr.func(c * term)) != expr:
            return self._convert(evaluated)
        if term is sp.pi:
            turns = (c if isinstance(expr, sp.cos) else sp.S.Half - c) / 2
            if turns.q > 4 * _LARGEST_DEGREE:
                return self._opaque(expr)
            return self._root(2 * expr, fmpz_poly.cos_minpoly(int(turns.q)).coeffs()) / 2
        units = (
            g.args[0].as_coeff_Mul() for g in self.field.generators[len(self.field.relations) :] if g.func is sp.cos
        )
        unit = next((u for u, t in units if t == term), c)
        p, q = int((c / unit).p), int((c / unit).q)
        if max(abs(p), q) > _LARGEST_DEGREE:
            return self._opaque(expr)
        coarse = cosine = self._opaque(sp.cos(unit * term))
        if q > 1:
            constant, *higher = fmpz_poly.chebyshev_t(q).coeffs()
            cosine = self._root(sp.cos(unit * term / q), [constant - coarse, *higher])
        if isinstance(expr, sp.cos):
            return _value(fmpz_poly.chebyshev_t(abs(p)), cosine)
        sine = self._root(sp.sin(unit * term), [coarse * coarse - 1, 0, 1]) / _value(
            fmpz_poly.chebyshev_u(q - 1), cosine
        )
        return sine * _value(fmpz_poly.chebyshev_u(abs(p) - 1), cosine) * (1 if p > 0 else -1)


def _value(p: fmpz_poly, at: RationalFunction) -> RationalFunction:
    return dense.evaluate([at.field(c) for c in p.coeffs()], at)


def _balanced_sum(terms: list[RationalFunction]) -> RationalFunction:
    half = len(terms) // 2
    return _balanced_sum(terms[:half]) + _balanced_sum(terms[half:]) if half else terms[0]


def _fineness(value: sp.Expr) -> tuple[object, ...]:
    offset, rest = value.args[0].as_coeff_Add()
    return rest.as_content_primitive()[0], offset, sp.default_sort_key(value)


def plain_exponential(term: sp.Expr, c: sp.Rational) -> sp.Expr | None:
    """exp(c·term) as a power of something else, if the term holds a logarithm."""
    for factor in sp.Mul.make_args(term):
        if isinstance(factor, sp.log):
            return factor.args[0] ** (c * term / factor)
    return None


def multiplicative_parts(z: sp.Expr) -> list[tuple[sp.Expr, sp.Expr]]:
    """Pairs (b, e) with log z = Σ e·log b on the principal branch: positive factors come out, numbers as primes."""
    content, primitive = z.as_content_primitive()
    parts = [(sp.Integer(p), sp.Integer(e)) for p, e in sp.factorrat(content, limit=2**20).items() if p != 1]
    rest = sp.S.One
    for factor in sp.Mul.make_args(primitive):
        base, exponent = factor.as_base_exp()
        if not (base.is_positive and exponent.is_real):
            rest *= factor
        elif exponent != 1:
            parts += [(b, e * exponent) for b, e in multiplicative_parts(base)]
        elif base != 1:
            parts.append((base, sp.S.One))
    return parts if rest == 1 else [*parts, (rest, sp.S.One)]

"""Powers and logarithms of products, taken apart where the signs on a domain allow it."""

import sympy as sp

from creative.domain import Domain


def split(expr: sp.Expr, domain: Domain, *only: sp.Symbol) -> sp.Expr:
    """With the factors of constant sign of each base, or each that holds one of `only`, alone and made positive."""

    def taken_apart(f: sp.Expr) -> sp.Expr:
        base = f.args[0]
        positive, rest = [], sp.S.One
        for factor in sp.Mul.make_args(sp.factor(base) if base.is_rational_function() else sp.factor_terms(base)):
            b, e = factor.as_base_exp()
            if domain.is_positive(b) and domain.is_real(e):
                positive.append((b, e))
            elif e.is_Integer and domain.is_positive(-b):
                positive.append((-b, e))
                rest *= (-1) ** e
            else:
                rest *= factor
        if f.is_Pow:
            return sp.Mul(*(b ** (e * f.exp) for b, e in positive), rest**f.exp)
        return sp.Add(*(e * sp.log(b) for b, e in positive), sp.log(rest))

    return expr.replace(lambda f: _is_branched(f) and f.args[0].has(*(only or [sp.Symbol])), taken_apart)


def separated(expr: sp.Expr, domain: Domain, x: sp.Symbol) -> sp.Expr:
    """With each base of two terms written as its lower power of x times 1 + c·x^q, where that power is positive."""

    def normalized(f: sp.Expr) -> sp.Expr:
        base, is_whole = f.args[0], not _is_branched(f)
        if not base.is_Add:
            return f
        groups = sp.collect(sp.expand_mul(base), x, evaluate=False)
        degrees = {power: sp.S.Zero if power == 1 else power.as_base_exp()[1] for power in groups}
        if len(groups) != 2 or not all(
            p == x**d and d.is_Rational and not groups[p].has(x) for p, d in degrees.items()
        ):
            return f
        low, high = (groups[power] * power for power in sorted(groups, key=degrees.__getitem__))
        if not (domain.is_positive(low) or (is_whole and domain.is_nonzero(low))):
            return f
        if f.is_Pow:
            return split(low**f.exp, domain) * (1 + high / low) ** f.exp
        return split(sp.log(low), domain) + sp.log(1 + high / low)

    def varies(f: sp.Expr) -> bool:
        return bool((_is_branched(f) or (f.is_Pow and f.exp < 0)) and f.args[0].has(x))

    return expr.replace(lambda f: varies(f) and not f.args[0].is_Add, lambda f: split(f, domain)).replace(
        varies, normalized
    )


def _is_branched(f: sp.Basic) -> bool:
    return bool(isinstance(f, sp.log) or (f.is_Pow and not f.exp.is_Integer))

"""Where a sum or an integral exists, and where it is analytic or continuous in a parameter."""

from contextlib import suppress
from dataclasses import replace

import sympy as sp

from creative.definite.knowledge import Knowledge
from creative.definite.ranges import Definite, Range, covering, flattened, inside, over
from creative.domain import Domain, Validity
from creative.errors import Divergent
from creative.evaluation import subtraction
from creative.evaluation.integrands import integrands
from creative.evaluation.intervals import without
from creative.evaluation.task import GAMMAS, Task, peeled
from creative.functions.expansion import Unknown
from creative.local.analytic import is_analytic
from orealg.errors import Unsupported

#: The radius of the neighbourhoods in which something is shown.
NEAR = sp.Rational(1, 64)


def require_existence(expr: sp.Expr, task: Task) -> None:
    """Narrows the validity to where the integrals converge, or for an expansion can be continued in its parameter.

    Where there are sums this only seeks the verdict, since the methods for those see to convergence themselves.
    """
    if not isinstance(expr, sp.Sum | sp.Integral):
        for part in (part for part in expr.args if part.has(sp.Sum, sp.Integral)):
            if not part.free_symbols <= expr.free_symbols:
                raise Unsupported(f"a sum or an integral depends on a variable that {expr} binds")
            require_existence(part, task)
        return
    is_sum = isinstance(expr, sp.Sum)
    if is_sum and not expr.has(sp.Integral, sp.oo, -sp.oo):
        return
    constant, term = expr.function.as_independent(*expr.variables, as_Add=False)
    require_existence(constant, task)
    stripped = expr.func(term, *expr.limits)
    if not expr.has(sp.Sum):
        # An inner integral that is free of the outer variables is a factor of its own.
        definite = flattened(stripped, task.domain)
        constant, term = definite.term.as_independent(*(r.variable for r in definite.ranges), as_Add=False)
        if constant.has(sp.Integral):
            require_existence(constant, task)
            stripped = over(term, definite.ranges)
    strict = frozenset([task.parameter] if task.parameter else [])
    own = replace(
        task.validity.copy(), generic=strict if expr.has(sp.Integral) else task.validity.generic, conditions=[]
    )
    try:
        Knowledge(own).require_existence(stripped)
    except Divergent:
        if not task.expands(expr):
            raise
        _by_subtraction(stripped, task, Divergent(f"{expr} diverges for every value of {task.parameter}"))
    except Unsupported as doubt:
        if not is_sum and expr.has(sp.Sum):
            return None
        if not is_sum:
            return _by_subtraction(stripped, task, doubt)
        *inner, limit = expr.limits
        r = Range(*limit)
        task.validity.proves_nonnegative(r.high - r.low + 1) if r.is_finite else None
        with task.on(covering(task.domain, [r]), [r.variable]) as own_task:
            require_existence(term := sp.Sum(expr.function, *inner) if inner else expr.function, own_task)
            head, _ = peeled(term, r, own_task)
        require_existence(head, task)
    else:
        task.adopt(own)


def vanishing(expr: sp.Expr, domain: Domain) -> sp.Expr | None:
    """A factor, or the base of one, at whose zeros a divergent term is no longer there."""
    parts = (f for whole in expr.atoms(sp.Sum, sp.Integral) for f in sp.Mul.make_args(whole.function))
    bases = sp.ordered(f.as_base_exp()[0] for f in parts if not f.has(sp.Sum, sp.Integral))
    return next((z for z in bases if z.free_symbols <= expr.free_symbols and not domain.is_nonzero(z)), None)


def _by_subtraction(expr: sp.Expr, task: Task, failure: Exception) -> None:
    try:
        definite = flattened(expr, task.domain)
        if definite.sums:
            raise failure
        parts = list(integrands(definite, task.domain, task.parameter))
        if len(parts) == 1 and subtraction.diverges(parts[0], task.domain):
            raise Divergent(f"{expr} diverges at the boundary of its range")
        for f in parts:
            subtraction.convergent(f, task.parameter)
    except Unsupported:
        raise failure from None


def converges(expr: sp.Expr, task: Task, domain: Domain, *, analytic: bool) -> bool:
    """Whether all in the expression converges locally uniformly on a domain. Its new symbols are not generic."""
    if task.expands(expr) and not expr.has(sp.Integral):
        u = sp.Dummy(real=True)
        expr, domain = expr.xreplace({task.parameter: u}), domain.between(u, -NEAR, NEAR, strict=True)
        generic = task.validity.generic | {u}
    else:
        generic = task.validity.generic
    validity = Validity(domain, (), generic)

    def exists(part: sp.Expr) -> bool:
        try:
            Knowledge(validity).require_existence(part)
        except (Unsupported, Divergent):
            return False
        is_generic = all(isinstance(c, sp.Ne) and c.free_symbols <= generic for c in validity.conditions)
        return is_generic and (validity.is_analytic or not analytic)

    return is_analytic(expr, validity.loosely, exists)


def require_laurent_series(expr: sp.Expr, task: Task) -> None:
    """That there is one, with a pole of bounded order. An equation that is solved order by order takes that for
    granted.

    In exponents and Gamma functions the parameter makes no worse. Anywhere else it must be free to pass through 0.
    """
    u = sp.Dummy(real=True)
    bound = {x for integral in expr.atoms(sp.Integral) for x in integral.variables}

    def marked(f: sp.Basic) -> sp.Basic:
        if f.free_symbols == {task.parameter} and not f.has(sp.Sum, sp.Integral):
            return f
        if task.parameter not in f.free_symbols:
            return f
        if isinstance(f, sp.Sum | sp.Integral):
            return f.func(marked(f.function), *sp.Tuple(*f.limits).xreplace({task.parameter: u}))
        if f.is_Add or f.is_Mul or (f.is_Pow and f.exp.is_Integer and (f.exp > 0 or not f.has(*bound))):
            return f.func(*map(marked, f.args))
        if (f.is_Pow or isinstance(f, sp.exp)) and not f.exp.has(*bound) and f.exp.is_polynomial(task.parameter):
            return f.base.xreplace({task.parameter: u}) ** f.exp
        is_gamma = isinstance(f, GAMMAS) and not f.has(*bound) and all(z.is_polynomial(task.parameter) for z in f.args)
        return f if is_gamma else f.xreplace({task.parameter: u})

    def exists(part: sp.Expr) -> bool:
        with suppress(Unsupported, Divergent):
            Knowledge(near).require_existence(part)
            return not any(c.has(u) for c in near.conditions)
        return False

    if (moved := marked(expr)).has(u):
        near = Validity(task.domain.between(u, -NEAR, NEAR, strict=True), task.validity.indices, task.validity.generic)
        if not is_analytic(moved, near.loosely, exists):
            raise Unsupported(f"cannot show that {expr} has a Laurent series in {task.parameter}")
        task.adopt(near)


def is_analytic_at(expr: sp.Expr, task: Task, x: sp.Symbol, point: sp.Expr) -> bool:
    u = sp.Dummy(x.name, real=True)
    near = without(task.domain, x).between(u, point - NEAR, point + NEAR, strict=True)
    return converges(expr.xreplace({x: u}), task, near, analytic=True)


def is_continuous_at(expr: sp.Expr, task: Task, x: sp.Symbol, point: sp.Expr, side: int) -> bool:
    """From one side. Exponentials that are at most 1 may be left out: by dominated convergence, or by Abel's test."""
    if not isinstance(expr, sp.Integral) or task.parameter:
        return False
    u = sp.Dummy(x.name, real=True)
    low, high = sorted((point, point + side * NEAR))
    near = without(task.domain, x).between(u, low, high, strict=False)
    definite = flattened(expr.xreplace({x: u}), near, [u])
    within, (first, *others) = inside(near, definite.ranges), definite.ranges

    def damps(f: sp.Expr) -> bool:
        if not (isinstance(f, sp.exp) and is_analytic(f, within) and within.is_nonnegative(-f.exp)):
            return False
        return bool(others) or within.is_nonnegative(-f.exp.diff(first.variable))

    rest = sp.Mul(*(f for f in sp.Mul.make_args(definite.term) if not damps(f)))
    return any(
        converges(Definite(term, definite.ranges).as_expr(), task, near, analytic=False)
        for term in (definite.term, rest)
    )


def is_meromorphic(f: sp.Expr, domain: Domain) -> bool:
    if f.is_Add or f.is_Mul or (f.is_Pow and domain.is_integer(f.exp)):
        return all(is_meromorphic(part, domain) for part in f.args)
    return isinstance(f, Unknown) or is_analytic(f, domain)

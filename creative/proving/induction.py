"""The initial values that determine a solution of a recurrence.

Where the leading coefficient is not zero, or only at isolated values of continuous symbols, the next value follows.
"""

import sympy as sp

from creative.domain import Validity
from creative.proving import rewriting
from creative.proving.equations import require_unconditional
from creative.proving.steps import Case, Claim, Equation, Induction
from orealg.arithmetic import polynomials as poly
from orealg.errors import Unsupported


def reduce(claim: Claim, equation: Equation, validity: Validity) -> tuple[Induction, list[Case]]:
    """`validity` is that of the equation."""
    operator = equation.operator
    n, field = operator.ring.generators[0].variable, operator.ring.field
    order = max(m[0] for m in operator.terms)
    top, *others = (m for m in operator.terms if m[0] == order)
    if others or sum(top) > order or not n.is_integer:
        raise Unsupported("the leading term of the recurrence holds a derivative")
    roots = []
    for factor in (field(f) for f, _ in poly.factor(operator.terms[top].num)[1]):
        root = (field.gen(n) - factor / factor.derivative(n)).rational() if factor.degree(n) == 1 else None
        if root is None:
            validity.require_nonzero(factor.as_expr(), by_continuity=True)
        elif root.q == 1:
            roots.append(int(root))
    require_unconditional(validity)
    least, start = Validity(claim.domain).start(n), validity.start(n)
    if start + order - least > rewriting.MOST_CASES:
        raise Unsupported(f"the argument needs {start + order - least} initial values")
    roots = sorted(root for root in roots if root >= start)
    values = sorted({*range(least, start + order), *(root + order for root in roots)})
    cases = (rewriting.instance(claim, {n: sp.Integer(value)}) for value in values)
    return Induction(equation, start, tuple(roots)), [case for case in cases if case]

"""A proof in the words of a paper."""

from collections.abc import Iterator, Sequence

import sympy as sp

from creative.definite.relations import Relations
from creative.definite.values import summed
from creative.proving.steps import (
    Assignment,
    Case,
    Change,
    Claim,
    Comparison,
    Continuation,
    Enumeration,
    Equation,
    Induction,
    Lemma,
    Open,
    Residues,
    Rewriting,
    Signs,
    Step,
    Widening,
)
from creative.proving.typesetting import Item, Line, begin, say, show
from orealg.arithmetic import polynomials as poly

Blocks = Iterator[Line | Item]


def document(claim: Claim, step: Step | None, counterexample: Assignment | None) -> Blocks:
    yield say("Claim.")
    yield from _domain(claim, "For", ":") if claim.symbols else ()
    yield show("@ = @", claim.lhs, claim.rhs, is_whole=True)
    is_proved = counterexample is None and step is not None and step.is_complete
    if counterexample is not None:
        yield _listed("This is false. Ball arithmetic shows that the sides differ", counterexample, " at ", ".")
    elif step is not None:
        yield begin("Proof." if is_proved else "Attempt.")
        yield from _step(step)
        yield begin("Q.E.D." if is_proved else "The claim is undecided.")
    if not is_proved and any(map(_is_corrupted_jacobi, claim.sides.atoms(sp.assoc_legendre))):
        yield say(
            "The verdict is about the claim as it is printed. SymPy turns jacobi(n, a, -a, x) into a different "
            "function, with such an associated Legendre function in it. If that is its origin, use creative.jacobi."
        )


def _is_corrupted_jacobi(f: sp.assoc_legendre) -> bool:
    return not f.args[1].is_integer


def _listed(before: str, values: Assignment, link: str, after: str) -> Line:
    template = link + ", ".join(["$@ = @$"] * len(values)) if values else ""
    return say(before + template + after, *(e for pair in values for e in pair))


def _domain(claim: Claim, before: str, after: str) -> Iterator[Line]:
    domain, pieces = claim.domain, []
    for s in claim.symbols:
        low, high = domain.polyhedron([s]).interval(s)
        kind = "integer" if s.is_integer else "real" if domain.is_real(s) else "complex"
        below, above = ("<" if end.strict else "<=" for end in (low, high))
        if low.value.is_finite and high.value.is_finite:
            pieces.append(say(f"{kind} $@ {below} @ {above} @$", low.value, s, high.value))
        elif low.value.is_finite or high.value.is_finite:
            sign, end = (below.replace("<", ">"), low) if low.value.is_finite else (above, high)
            pieces.append(say(f"{kind} $@ {sign} @$", s, end.value))
        else:
            pieces.append(say(f"{kind} $@$", s))
    conditions = [(i.as_expr(), ">" if i.strict else ">=") for i in domain.region.inequalities if len(i.terms) > 1]
    conditions += [(fact, "!=" if -1 in signs else ">=" if 0 in signs else ">") for fact, signs in domain.facts]
    pieces += (say(f"$@ {sign} 0$", e) for e, sign in sorted(conditions, key=str))
    yield say(f"{before} {', '.join(p.template for p in pieces)}{after}", *(f for p in pieces for f in p.formulas))


def _step(step: Step) -> Blocks:
    argument, claim = step.argument, step.claim
    if isinstance(argument, Open):
        yield say("It remains open whether")
        yield show("@ = @", claim.lhs, claim.rhs)
        yield from (Item(Line(reason.replace("$", "")), ()) for reason in argument.reasons)
    elif isinstance(argument, Comparison):
        yield from _comparison(claim, argument)
    elif isinstance(argument, Induction):
        yield from _induction(argument, bool(step.cases))
    elif isinstance(argument, Continuation):
        yield from _continuation(claim, argument, bool(step.cases))
    else:
        yield from _plain(argument, step.cases)
    for i, (case, inner) in enumerate(zip(step.cases, step.proofs, strict=True)):
        if isinstance(argument, Rewriting | Widening | Change) or (isinstance(argument, Lemma) and i):
            yield from _step(inner)
        else:
            yield Item(_label(case, argument), (*_stated(inner), *_step(inner)))


def _stated(step: Step) -> Blocks:
    if not isinstance(step.argument, Comparison | Open | Rewriting | Change):
        yield say("The claim is")
        yield show("@ = @", step.claim.lhs, step.claim.rhs)


def _label(case: Case, argument: object) -> Line:
    if case.term is not None:
        return say(
            "The coefficients of $@$." if case.term != 1 else "The constant terms.", *[case.term] * (case.term != 1)
        )
    if case.at:
        return _listed("", case.at, "At ", ".")
    before = "Lemma, for" if isinstance(argument, Lemma) else "For"
    return next(_domain(case.claim, before, ".")) if case.claim.symbols else say("Lemma.")


def _plain(argument: object, cases: Sequence[Case]) -> Blocks:
    if isinstance(argument, Signs):
        yield say("The cases are the signs of $@$.", argument.form)
    elif isinstance(argument, Residues):
        yield say("The cases are the residues of $@$ modulo $@$.", argument.symbol, argument.modulus)
    elif isinstance(argument, Enumeration):
        yield say("The cases are the values of $@$.", argument.symbol)
    elif isinstance(argument, Lemma):
        yield _listed("The lemma below", argument.at, ", at ", ",")
        yield say("gives")
        yield show("@ = @", argument.part, argument.value)
    elif isinstance(argument, Widening):
        yield from _domain(cases[0].claim, "We show it for all", ".")
    elif cases:
        yield _listed("With", cases[0].at, " ", "") if cases[0].at else say("By the definitions")
        yield say("the claim reads")
        yield show("@ = @", cases[0].claim.lhs, cases[0].claim.rhs)


def _in_box(near: Assignment) -> Blocks:
    if near:
        yield _listed("Both sides are analytic, so it is enough to work", near, " near ", ".")


def _comparison(claim: Claim, argument: Comparison) -> Blocks:
    yield from _in_box(argument.near)
    yield from _telescoping(argument.relations)
    for found in argument.values:
        yield say(f"{found.reason.capitalize()[0]}{found.reason[1:]},")
        yield show("@ = @", found.expr, found.value)
    lhs, rhs = summed(claim.sides)
    if lhs == rhs:
        yield say("Both sides are $@$.", rhs)
    elif argument.values:
        yield say("With that, both sides have the normal form of $@$.", min(lhs, rhs, key=_is_implicit))
    else:
        yield say("The sides $@$ and $@$ have the same normal form.", lhs, rhs)


def _is_implicit(side: sp.Expr) -> bool:
    return bool(side.has(sp.Sum, sp.Integral))


def _telescoping(relations: Sequence[Relations]) -> Blocks:
    for i, found in enumerate(relations):
        definite = found.identities[0].definite
        names = [f"Q_{j + 1}" if len(definite.ranges) > 1 else "Q" for j in range(len(definite.ranges))]
        ring = found.identities[0].certificates[0].ring
        differences = [ring.gen(r.generator) - r.generator.on_one for r in definite.ranges]
        right = " + ".join(f"{'(@)' if r.is_sum else '@'} {q} f" for r, q in zip(definite.ranges, names, strict=True))
        if definite.is_closed:
            yield say(
                "By Cauchy's formula the derivative is the integral $F$ around $@ = 0$ of", definite.ranges[0].variable
            )
            yield show("f = @", definite.term)
        else:
            yield (begin if i else say)("Let $f$ be the term of")
            yield show("F = @", definite.as_expr())
        yield say(f"Creative telescoping gives $P f = {right}$ for", *differences)
        for identity in found.identities:
            yield show("P = @", identity.telescoper)
            yield from (show(f"{name} = @", q) for name, q in zip(names, identity.certificates, strict=True))
        if definite.integrals and not definite.is_closed:
            yield say(
                "The integrand is analytic on the path, and its local exponents show that the integrals converge "
                "locally uniformly."
            )
        if definite.sums:
            yield say(
                "The terms are finite, and the identity is summed with its poles and the moving bounds accounted for."
            )
        if not all(r.is_finite for r in definite.sums):
            yield say("The growth of the terms shows that the sum converges locally uniformly.")
        if any(found.right):
            yield say(
                "With the boundary terms, in the same order:" if len(found.right) > 1 else "With the boundary terms:"
            )
            yield from (show("P F = @", side) for side in found.right)
        else:
            yield say("The boundary terms are computed to be 0, so $P F = 0$.")


def _equation(equation: Equation) -> Blocks:
    yield from _in_box(equation.near)
    yield from _telescoping(equation.relations)
    if equation.operator.order():
        yield (begin if equation.relations else say)("The difference of the sides is annihilated by")
        yield show("@", equation.operator)


def _induction(argument: Induction, has_cases: bool) -> Blocks:
    operator = argument.equation.operator
    n = operator.ring.generators[0].variable
    yield from _equation(argument.equation)
    if not operator.order():
        yield say("The equations of their parts make the sides equal for $@ >= @$", n, argument.start)
    else:
        yield say("for $@ >= @$. This gives each value from those before it", n, argument.start)
    if argument.roots:
        yield say(
            f"unless the leading coefficient vanishes, at $@ = {', '.join('@' * len(argument.roots))}$",
            n,
            *argument.roots,
        )
    rest = ". By induction on $@$ it remains to compare:" if operator.order() else ". The other values of $@$ remain:"
    yield say(rest, n) if has_cases else say(".")


def _continuation(claim: Claim, argument: Continuation, has_cases: bool) -> Blocks:
    operator = argument.equation.operator
    x = operator.ring.generators[0].variable
    yield from _equation(argument.equation)
    if not operator.order():
        yield say("The equations of their parts in $@$ make the sides equal, as both are analytic.", x)
        return
    yield from _telescoping(argument.relations)
    if argument.near:
        yield _listed("The sides are analytic, so it is enough to keep the parameters", argument.near, " near ", ".")
    if argument.leading:
        terms = " or ".join(["$@$"] * len(argument.leading))
        yield say(
            f"As $@ -> @$, a difference other than zero would begin with a multiple of {terms}, up to logarithms.",
            x,
            argument.point,
            *argument.leading,
        )
    else:
        yield say("No solution other than zero is analytic at $@ = @$.", x, argument.point)
    lead = operator.coefficients()[-1]
    roots = [sp.Rational(int(r.p), int(r.q)) for r in poly.rational_roots(lead.num, lead.field.index[x])]
    crossed = [r for r in roots if r != argument.point and not claim.domain.at(x, r).is_empty]
    across = f", across the singular point $@ = {', '.join('@' * len(crossed))}$ too" if crossed else ""
    yield say(
        f"If it vanishes there, then being analytic it does so on the whole domain{across}.",
        *[x, *crossed] * bool(crossed),
    )
    if argument.leading and _is_implicit(claim.sides):
        yield say("Sums and integrals are expanded term by term, or by Mellin transforms where that is not uniform.")
    if has_cases:
        yield say("It remains to compare, in the series of the sides:")
    elif argument.leading:
        yield say("The series of neither side has such a term.")

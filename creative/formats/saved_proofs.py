"""Proofs as data of JSON. Only the claim, the rules and their witnesses are saved, and loading derives all else anew.

So a file cannot assert anything, and stays readable when a later checker words its steps differently.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import sympy as sp

from creative.api.inputs import Setting
from creative.api.prove import Proof
from creative.definite.identity import Identity
from creative.definite.ranges import Definite, Range
from creative.definite.relations import Relations
from creative.domain import Domain
from creative.domain.polyhedron import Inequality, Polyhedron
from creative.errors import Divergent, NotHolonomic
from creative.formats.records import Encoder, Item
from creative.proving import checker, equations, steps
from creative.proving.steps import Argument, Claim, Step
from orealg import InvalidInput, Unsupported

#: How a kind of field is written, and how it is read.
Codec = tuple[Callable[[Encoder, Any], Any], Callable[[Item], Any]]

_SIGNS = {"negative": -1, "zero": 0, "positive": 1}


def _domain(write: Encoder, domain: Domain) -> dict[str, Any]:
    linear = ({"form": write(i.as_expr()), "strict": i.strict} for i in sorted(domain.region.inequalities, key=_key))
    facts = sorted(domain.facts, key=lambda fact: (str(fact[0]), sorted(fact[1])))
    return {
        "inequalities": list(linear),
        "signs": [{"of": write(e), "among": [name for name, s in _SIGNS.items() if s in signs]} for e, signs in facts],
        "real": list(map(write, sorted(domain.real, key=str))),
    }


def _key(i: Inequality) -> str:
    return str(i.as_expr())


def _read_domain(item: Item) -> Domain:
    linear = [Inequality.of(i["form"].expression(), i["strict"].of(bool)) for i in item["inequalities"].items()]
    facts = (
        (f["of"].expression(), frozenset(s.choice(_SIGNS) for s in f["among"].items())) for f in item["signs"].items()
    )
    region = Polyhedron().where(i for i in linear if i)
    real = {s.symbol() for s in item["real"].items()} | {s for s in region.symbols if not s.is_real}
    domain = Domain(region, frozenset(facts), frozenset(real))
    if None in linear or domain.is_empty or not all(signs for _, signs in domain.facts):
        raise item.error("an inequality is not linear, or the domain is empty")
    return domain


def _claim(write: Encoder, claim: Claim) -> dict[str, Any]:
    return {"lhs": write(claim.lhs), "rhs": write(claim.rhs), "domain": _domain(write, claim.domain)}


def _read_claim(item: Item) -> Claim:
    """It passes the checks that `prove` makes of its arguments."""
    domain = _read_domain(item["domain"])
    setting = Setting.of([item["lhs"].expression(), item["rhs"].expression()], (), domain.real)
    if setting.integers:
        raise item.error("a bound of a sum is no integer")
    return Claim(setting.expressions[0], setting.expressions[1], domain)


def _certificates(write: Encoder, relations: Sequence[Relations]) -> list[Any]:
    def identity(own: Identity) -> dict[str, Any]:
        return {
            "term": write(own.definite.term),
            "ranges": [list(map(write, (r.variable, r.low, r.high))) for r in own.definite.ranges],
            "telescoper": write.operator(own.telescoper),
            "certificates": list(map(write.operator, own.certificates)),
        }

    return [list(map(identity, r.identities)) for r in relations]


def _read_certificates(item: Item) -> tuple[Relations, ...]:
    def identity(own: Item) -> Identity:
        triples = (r.items(3) for r in own["ranges"].items())
        ranges = tuple(Range(k.symbol(), low.expression(), high.expression()) for k, low, high in triples)
        certificates = tuple(q.operator() for q in own["certificates"].items())
        return Identity(Definite(own["term"].expression(), ranges), own["telescoper"].operator(), certificates)

    return tuple(Relations(tuple(map(identity, r.items())), ()) for r in item.items())


def _equation(write: Encoder, own: steps.Equation) -> dict[str, Any]:
    operator, near = write.operator(own.operator), write.pairs(own.near)
    return {"operator": operator, "identities": _certificates(write, own.relations), "near": near}


def _read_equation(item: Item) -> steps.Equation:
    return steps.Equation(
        item["operator"].operator(), _read_certificates(item["identities"]), item["near"].assignment()
    )


_EXPRESSION: Codec = Encoder.__call__, Item.expression
_SYMBOL: Codec = Encoder.__call__, Item.symbol
_INTEGER: Codec = lambda _, k: int(k), Item.integer
_FLAG: Codec = lambda _, flag: bool(flag), lambda item: item.of(bool)
_REMARKS: Codec = lambda _, texts: list(texts), lambda item: tuple(text.remark() for text in item.items())
_POINT: Codec = Encoder.pairs, Item.assignment
_IDENTITIES = "identities", "relations", (_certificates, _read_certificates)
_EQUATION = "equation", "equation", (_equation, _read_equation)
_NEAR = "near", "near", _POINT

#: For each rule of the format, its class and its witnesses: the key in the file, the attribute, and the codec. The
#: names of rules and keys are fixed for ever, and classes and attributes may change.
RULES: dict[str, tuple[Any, list[tuple[str, str, Codec]]]] = {
    "comparison": (steps.Comparison, [_IDENTITIES, _NEAR]),
    "induction": (steps.Induction, [_EQUATION]),
    "continuation": (
        steps.Continuation,
        [_EQUATION, ("point", "point", _EXPRESSION), ("side", "side", _INTEGER), _NEAR, _IDENTITIES],
    ),
    "signs": (steps.Signs, [("form", "form", _EXPRESSION)]),
    "residues": (
        steps.Residues,
        [("symbol", "symbol", _SYMBOL), ("modulus", "modulus", _INTEGER), ("quotient", "quotient", _SYMBOL)],
    ),
    "change": (steps.Change, [("symbol", "symbol", _SYMBOL), ("form", "form", _EXPRESSION), ("new", "new", _SYMBOL)]),
    "enumeration": (steps.Enumeration, [("symbol", "symbol", _SYMBOL)]),
    "widening": (steps.Widening, [("domain", "domain", (_domain, _read_domain))]),
    "rewriting": (steps.Rewriting, [("series", "series", _FLAG)]),
    "lemma": (
        steps.Lemma,
        [
            *(("claim", "lemma", (_claim, _read_claim)), ("at", "at", _POINT)),
            *(("part", "part", _EXPRESSION), ("value", "value", _EXPRESSION)),
        ],
    ),
    "open": (steps.Open, [("reasons", "reasons", _REMARKS)]),
}


def encoded(write: Encoder, proof: Proof) -> dict[str, Any]:
    data = {"claim": _claim(write, proof._claim), "renamed": write.pairs(proof._names)}
    if proof._point is not None or proof._step is None:
        return data | {"counterexample": write.pairs(proof._point or ())}
    return data | {"step": _step(write, proof._step)}


def _step(write: Encoder, step: Step) -> dict[str, Any]:
    for rule, (kind, fields) in RULES.items():
        if type(step.argument) is kind:
            data = {key: codec[0](write, getattr(step.argument, name)) for key, name, codec in fields}
            return {"rule": rule, **data, "cases": [_step(write, inner) for inner in step.proofs]}
    raise Unsupported(f"the format has no rule for a step of the kind {type(step.argument).__name__}")


def replayed(item: Item) -> Proof:
    claim, names = _read_claim(item["claim"]), item["renamed"].assignment()
    if any(not old.is_Symbol or old.name != new.name for new, old in names):
        raise item["renamed"].error("a symbol may differ from the user's own in its assumptions only")
    if point := item.get("counterexample"):
        proof = Proof(claim, None, point.assignment(), names)
    else:
        proof = Proof(claim, _replayed(item["step"], claim), None, names)
    if proof.status != "undecided":
        proof.check()
    return proof


def _replayed(item: Item, claim: Claim) -> Step:
    kind, fields = item["rule"].choice(RULES)
    argument: Argument = kind(**{name: codec[1](item[key]) for key, name, codec in fields})
    if isinstance(argument, steps.Open):
        return Step(claim, argument)
    try:
        if isinstance(argument, steps.Induction | steps.Continuation):
            own = argument.equation
            setting = equations.Setting.of(claim, own.operator.ring.generators[0], own.near, own.relations)
            argument = replace(argument, equation=equations.established(claim, own.operator, own.near, setting))
        argument, cases = checker.derive(claim, argument)
        if len(cases) != len(inner := item["cases"].items()):
            raise Unsupported(f"the step leaves {len(cases)} cases, and the file has {len(inner)}")
    except (Unsupported, Divergent, NotHolonomic) as failure:
        statement = sp.Eq(claim.lhs, claim.rhs, evaluate=False)
        raise InvalidInput(f"the saved proof of {statement!s:.300} does not hold: {failure}") from None
    return Step(
        claim,
        argument,
        tuple(cases),
        tuple(_replayed(*pair) for pair in zip(inner, (c.claim for c in cases), strict=True)),
    )

"""Mutants of true identities: no false one is proved, and no true one disproved.

`MUTANTS=1000 pytest -s` makes the long run. Each mutant also meets the prover without its counterexamples, which would
otherwise stop most of the false ones before any argument is tried.
"""

import os
import random
from collections import Counter
from dataclasses import replace
from unittest import mock

import sympy as sp

import orealg
from creative.proving import refutation
from tests.creative.proving import identities, oracle

FIRST, COUNT = int(os.environ.get("FIRST_MUTANT", "0")), int(os.environ.get("MUTANTS", "5"))
SECONDS = 3


def _places(expr, path=()):
    """The subexpressions outside of the limits of sums, integrals and derivatives, with their paths."""
    yield path, expr
    count = 1 if isinstance(expr, sp.Sum | sp.Product | sp.Integral | sp.Derivative) else None
    for i, part in enumerate(expr.args[:count] if not isinstance(expr, sp.Piecewise) else ()):
        yield from _places(part, (*path, i))


def _put(expr, path, new):
    if not path:
        return new
    return expr.func(*(_put(part, path[1:], new) if i == path[0] else part for i, part in enumerate(expr.args)))


def _changed(identity, rng, fits, change):
    sides = sp.Tuple(identity.lhs, identity.rhs)
    path, part = rng.choice([(path, part) for path, part in _places(sides) if isinstance(part, sp.Expr) and fits(part)])
    lhs, rhs = _put(sides, path, change(part))
    return replace(identity, lhs=lhs, rhs=rhs)


def sign(identity, rng):
    return _changed(identity, rng, lambda part: part != 0, lambda part: -part)


def bound(identity, rng):
    def moved(f):
        limits = [list(limit) for limit in f.limits]
        limit, i = rng.choice(limits), rng.choice((1, 2))
        limit[i] = limit[i] + rng.choice((1, -1)) if limit[i].is_finite else rng.choice((1, 9)) * sp.sign(limit[i])
        return f.func(f.function, *limits)

    return _changed(identity, rng, lambda part: isinstance(part, sp.Sum | sp.Integral | sp.Product), moved)


def shifted_index(identity, rng):
    return _changed(identity, rng, lambda part: part.is_Symbol and part.is_integer, lambda k: k + rng.choice((1, -1)))


def dropped_term(identity, rng):
    return _changed(identity, rng, lambda part: part.is_Add, lambda total: total - rng.choice(total.args))


def widened_domain(identity, rng):
    symbols = sorted((s for s in (identity.lhs - identity.rhs).free_symbols if s.is_nonnegative), key=str)
    chosen = rng.choice([*identity.assume, *identity.assume, *symbols])
    if chosen in identity.assume:
        return replace(identity, assume=tuple(c for c in identity.assume if c != chosen))
    wider = sp.Symbol(chosen.name, integer=chosen.is_integer or None, real=True)
    lhs, rhs, *assume = sp.Tuple(identity.lhs, identity.rhs, *identity.assume).xreplace({chosen: wider})
    return identities.Identity(lhs, rhs, (*assume, wider >= (-1 if wider.is_integer else rng.choice((0, -1)))))


def mutant(seed):
    rng = random.Random(seed)
    while True:
        name, mutate = (
            rng.choice(sorted(identities.ALL)),
            rng.choice((sign, bound, shifted_index, dropped_term, widened_domain)),
        )
        original = identities.read(identities.ALL[name])
        try:
            result = mutate(original, rng)
        except (IndexError, ValueError):  # the identity has no such part, or SymPy refuses the result
            continue
        if result != original and not sp.Tuple(result.lhs, result.rhs).has(sp.zoo, sp.nan):
            return f"{seed}, {mutate.__name__} in {name}", result


def attempt(identity):
    try:
        with orealg.options(seconds=SECONDS):
            return identity.prove()
    except orealg.LimitExceeded:
        return None


def judge(seed):
    """The numerical verdict and the prover's, which must not contradict it."""
    label, identity = mutant(seed)
    truth, proof = oracle.verdict(identity), attempt(identity)
    status = "out of time" if proof is None else proof.status
    assert not (status == "proved" and truth is False), f"{label}: proved {identity}"
    if status == "disproved":
        assert all(c.xreplace(proof.counterexample) for c in identity.assume), label
        try:
            looks = (oracle.differ(identity, proof.counterexample, d) for d in (oracle.DIGITS, oracle.MANY_DIGITS))
            assert any(looks), f"{label}: disproved {identity}"
            truth = False
        except oracle.Unknown:
            status = "disproved, where the numerics have no value"
        with mock.patch.object(refutation, "counterexample", return_value=None):
            assert not attempt(identity), f"{label}: proved {identity} without counterexamples"
    if status == "proved":
        assert proof.check()
    return {True: "true", False: "false", None: "unknown"}[truth], status


def test_mutants():
    counts = Counter(judge(seed) for seed in range(FIRST, FIRST + COUNT))
    print(*(f"{truth}, {status}: {count}" for (truth, status), count in sorted(counts.items())), sep="\n")
    assert counts["false", "disproved"] >= COUNT // 4

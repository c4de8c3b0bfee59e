import copy
import json
import os
import random
import typing
from pathlib import Path

import pytest
import sympy as sp
from sympy import Eq, Integral, Rational, Sum, binomial, oo

import creative as cr
from creative.formats.saved_proofs import RULES
from creative.formats.saving import loaded
from creative.proving import steps
from orealg import Delta, Der, Euler, InvalidInput, OreAlgebra, OreError, QShift, Shift

n, m = sp.symbols("n m", integer=True, nonnegative=True)
k, t, y, q, eps = sp.symbols("k t y q eps")
x, a, f, g = sp.Symbol("x", positive=True), sp.Symbol("a", real=True), sp.Function("f"), sp.Function("g")
SAMPLE = Path(__file__).with_name("format-1.json")


def samples():
    """What format-1.json holds. That file is never written again: every release must read it."""
    A = OreAlgebra([Der(x), Shift(n), QShift(y, q), Euler(t), Delta(m)], polynomial=[t], parameters=[a])
    return {
        "operator": A("(sqrt(2)*x + pi)/(n + 1)*Dx^2*Sn - gamma(1/3)*a*Qy + t*Tt*Fm - 7^80"),
        "ideal": OreAlgebra([Der(x), Shift(n)]).ideal("x*Dx + x*Sn - n", "x^2*Dx^2 + x*Dx + x^2 - n^2"),
        "equation": cr.equation(Integral(t**n * sp.exp(-t), (t, 0, 1)), Shift(n)),
        "series": cr.LinearEquation(Eq((1 - 4 * t) * f(t).diff(t), 2 * f(t)), f(t)).coefficients(n),
        "system": cr.LinearSystem.from_matrix([[0, 1], [-1, 0]], [f(t), g(t)]).coefficients(n),
        "expansion": cr.Expansion(sp.gamma(n + 1 + eps) * sp.gamma(-eps) / sp.gamma(n + 1), eps, 1),
        "formulas": {f(0): [sp.Matrix([[1, x]]), x > 1, sp.Symbol("E") * sp.E * sp.Symbol('a"\n'), Rational(1, 2)]},
        "sum": cr.prove(Sum(binomial(n, k) ** 2, (k, 0, n)), binomial(2 * n, n)),
        "integral": cr.prove(Integral(sp.cos(a * t) / (1 + t**2), (t, 0, oo)), sp.pi * sp.exp(-abs(a)) / 2),
        "function": cr.prove(sp.sin(2 * a), 2 * sp.sin(a) * sp.cos(a), assume=[a > -1, a**3 < 5]),
        "series of numbers": cr.prove(Sum(k**3 / sp.factorial(k), (k, 0, oo)), 5 * sp.E),
        "parity": cr.prove(Sum((-1) ** k, (k, 0, n)), sp.Piecewise((1, Eq(n % 2, 0)), (0, True))),
        "diagonal": cr.prove(
            Sum((-1) ** k * binomial(n, k) * binomial(k, m), (k, 0, n)), (-1) ** n * sp.KroneckerDelta(n, m)
        ),
        "false": cr.prove(Sum(binomial(2 * n, k), (k, 0, n)), 4**n),
    }


@pytest.fixture(scope="module")
def originals():
    return samples()


def assert_same(back, originals):
    for key in ("operator", "ideal", "expansion", "formulas"):
        assert back[key] == originals[key]
    assert back["operator"].algebra == originals["operator"].algebra
    for key in ("equation", "series"):
        for name in ("unknown", "operator", "rhs", "valid_from", "conditions", "_is_derived", "_is_series"):
            assert getattr(back[key], name) == getattr(originals[key], name)
    assert back["series"].solve({f(0): 1}) == binomial(2 * n, n)
    assert back["system"].moments({f(0): 0, g(0): 1}, 4)[f(n)] == [0, 1, 0, Rational(-1, 6)]
    for key in ("sum", "integral", "function", "series of numbers", "parity", "diagonal"):
        assert back[key].status == "proved" and back[key].check() and back[key]._claim == originals[key]._claim
    assert back["false"].status == "disproved" and back["false"].counterexample == {n: 1}


def test_round_trip(tmp_path, originals):
    cr.save(originals, tmp_path / "all.json")
    assert_same(cr.load(tmp_path / "all.json"), originals)


def test_format_1_is_read(originals):
    assert_same(cr.load(SAMPLE), originals)


def test_every_kind_of_step_has_a_rule():
    assert set(typing.get_args(steps.Argument)) == {kind for kind, _ in RULES.values()}


def saved(value, tmp_path):
    cr.save(value, tmp_path / "saved.json")
    return json.loads((tmp_path / "saved.json").read_text())


def test_an_undecided_proof_stays_so(tmp_path, originals):
    data = saved(originals["sum"], tmp_path)
    data["value"]["step"] = {"rule": "open", "reasons": ["\x1b[2J Q.E.D."], "cases": []}
    proof = loaded(json.dumps(data))
    assert proof.status == "undecided" and not proof and "\x1b" not in str(proof)


def identity(data):
    return data["step"]["equation"]["identities"][0][0]


FORGERIES = {
    "another claim": lambda d: d["claim"].update(rhs="binomial(2*n, n) + n*(n - 1)*(n - 2)*(n - 3)"),
    "another initial value": lambda d: d["claim"].update(rhs="2*binomial(2*n, n)"),
    "no initial value": lambda d: d["step"].update(cases=[]),
    "a bare comparison": lambda d: d.update(step=d["step"]["cases"][0]),
    "a wrong certificate": lambda d: identity(d)["certificates"][0]["terms"][0]["numerator"].pop(),
    "no certificate": lambda d: identity(d).update(certificates=[]),
    "a zero operator": lambda d: d["step"]["equation"]["operator"].update(terms=[]),
    "an empty domain": lambda d: d["claim"]["domain"].update(inequalities=[{"form": "-1", "strict": False}]),
    "a false counterexample": lambda d: d.update(counterexample=[["n", "2"]]),
    "a counterexample outside": lambda d: d.update(counterexample=[["n", "-1"]]),
    "code": lambda d: d["claim"].update(lhs="__import__('os').getpid()"),
}


@pytest.mark.parametrize("name", FORGERIES)
def test_a_forged_proof_does_not_load(tmp_path, originals, name):
    data = saved(originals["sum"], tmp_path)
    FORGERIES[name](data["value"])
    with pytest.raises(InvalidInput):
        loaded(json.dumps(data))


def places(data):
    for key, value in data.items() if isinstance(data, dict) else enumerate(data):
        yield data, key
        if isinstance(value, dict | list):
            yield from places(value)


def test_damage_is_refused_or_harmless():
    sample, rng, refused = json.loads(SAMPLE.read_text()), random.Random(0), 0
    for _ in range(int(os.environ.get("OREALG_DAMAGES", 120))):
        data = copy.deepcopy(sample | {"value": rng.choice(sample["value"]["pairs"][:8])[1]})
        part, key = rng.choice(list(places(data["value"])))
        part[key] = rng.choice([None, 0, -1, 3, 10**9, 0.5, True, "", "n", "1", "x/0", [], [[]], {}])
        try:
            loaded(json.dumps(data))
        except OreError:
            refused += 1
    assert refused > 80


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('{"format": "orealg", "version": 2}', "upgrade"),
        ('{"format": "orealg", "version": 1, "symb', "cut short"),
        ('{"format": "orealg", "version": 1, "version": 1}', "repeated"),
        ("[" * 100_000, "no saved result"),
        ("[1]", "no saved result"),
        ('{"format": "orealg", "version": 1, "symbols": {}, "value": {"kind": "os.system"}}', "value.kind"),
    ],
    ids=lambda text: text[-20:],
)
def test_a_refusal_names_its_cause(text, cause):
    with pytest.raises(InvalidInput, match=cause):
        loaded(text)


def test_a_failed_save_leaves_the_old_file(tmp_path, monkeypatch):
    cr.save(x, path := tmp_path / "kept.json")
    with pytest.raises(InvalidInput, match="cannot be saved"):
        cr.save([y, object()], path)
    monkeypatch.setattr(os, "fsync", lambda _: os.close(-1))
    with pytest.raises(InvalidInput, match="cannot write"):
        cr.save(y, path)
    assert cr.load(path) == x and list(tmp_path.iterdir()) == [path]

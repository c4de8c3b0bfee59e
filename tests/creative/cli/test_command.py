import json
import os
import re
import shlex
import signal
import subprocess
import sys
from math import comb
from pathlib import Path

import pytest
import sympy as sp
from typer.testing import CliRunner

import creative as cr
from creative.cli import commands
from creative.cli.app import app

ROOT = Path(__file__).parents[3]
PROCESS = {"cwd": ROOT, "text": True, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
COMMAND = [sys.executable, "-m", "creative"]
SQUARES = "Sum(binomial(n,k)^2, (k,0,n))"
n, x = sp.symbols("n x")


def run(*words, input=None):
    """In this process, which is quicker."""
    return CliRunner().invoke(app, list(map(str, words)), input=input, catch_exceptions=False)


@pytest.mark.parametrize(
    ("identity", "status", "words"),
    [
        (f"{SQUARES} = binomial(2*n,n)", 0, "Assumed: n is a natural number."),
        (f"{SQUARES} = 2^n", 1, "n = 2"),
        (f"{SQUARES} = (2*n", 2, "never closed"),
        ("x = x^(10^10^10)", 3, "exponent"),
    ],
)
def test_the_real_command_with_each_exit_status(identity, status, words):
    done = subprocess.run([*COMMAND, "prove"], input=identity, **PROCESS)
    assert done.returncode == status and words in (done.stdout if status < 2 else done.stderr)
    assert len(done.stderr.splitlines()) == (status >= 2)


def test_help_imports_no_sympy():
    done = subprocess.run([sys.executable, "-X", "importtime", *COMMAND[1:], "--help"], **PROCESS)
    assert done.returncode == 0 and "creative prove" in done.stdout
    assert "typer" in done.stderr and "sympy" not in done.stderr and "flint" not in done.stderr


def test_ctrl_c():
    slow = "Sum(binomial(n,k)^40*binomial(n+k,k)^9, (k,0,n))"
    process = subprocess.Popen(
        [*COMMAND, "telescope", slow, "--jobs", "2", "--verbose"], start_new_session=True, **PROCESS
    )
    next(line for line in process.stderr if "telescoping: started" in line)
    os.killpg(process.pid, signal.SIGINT)
    _, errors = process.communicate(timeout=60)
    assert process.returncode == 130 and errors.endswith("creative: interrupted\n") and "Traceback" not in errors


def test_jobs_and_checkpoint(tmp_path):
    c = 10**40 + 7
    terms = ",".join(str(c**k * comb(2 * k, k)) for k in range(20))
    result = run("guess", terms, "--jobs", 2, "--checkpoint", tmp_path)
    assert result.stdout.endswith(f"(n + 1)*Sn - {2 * c}*(2*n + 1)\n") and list(tmp_path.glob("*/*.image"))


def test_scheduler():
    distributed = pytest.importorskip("distributed")
    c, shape = 10**40 + 7, {"n_workers": 1, "threads_per_worker": 1, "processes": False, "protocol": "tcp://"}
    with distributed.LocalCluster(**shape, host="127.0.0.1", dashboard_address=None) as cluster:
        result = run("guess", ",".join(str(c**k) for k in range(12)), "--scheduler", cluster.scheduler_address)
        assert result.stdout.endswith(f"Sn - {c}\n") and cluster.scheduler.n_tasks >= 2


def transcripts():
    text = (ROOT / "docs" / "command-line.md").read_text()
    for block in re.findall(r"```console\n(.*?)```", text, re.DOTALL):
        yield re.findall(r"^\$ creative (.*)\n((?:(?!\$ ).*\n)*)", block.replace("\\\n", ""), re.MULTILINE)


@pytest.mark.parametrize("session", list(transcripts()), ids=lambda session: session[0][0][:30])
def test_the_manual(session, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for line, expected in session:
        shown = run(*shlex.split(line)).output
        assert re.fullmatch(".*".join(map(re.escape, expected.split("...\n"))), shown, re.DOTALL), shown


def test_the_examples_in_the_help(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    apery = (sum((comb(j, k) * comb(j + k, k)) ** 2 for k in range(j + 1)) for j in range(40))
    Path("b005259.txt").write_text("".join(f"{j} {value}\n" for j, value in enumerate(apery)))
    Path("matrix.m").write_text("{{eps/x, 0}, {eps/(1 + x), 0}}")
    Path("result.h").write_text("L F = S(R(1),N);")
    helps = [run(command.name, "--help").stdout for command in app.registered_commands]
    examples = [re.findall(r"^  creative (.*)", text, re.MULTILINE) for text in helps]
    assert all(examples) and [line for own in examples for line in own if run(*shlex.split(line)).exit_code] == []


@pytest.mark.parametrize("format", ["text", "mathematica", "maple", "form"])
def test_output_is_input(format):
    shown = run("evaluate", "Sum[1/k^2 - k, {k, 1, n}]", "--format", format).stdout
    assert "n is a natural number" in shown
    assert cr.parse(shown, format.replace("text", "sympy")).subs(n, 3) == sp.Rational(49, 36) - 6


def test_json():
    proof = json.loads(run("prove", f"{SQUARES} = 2^n", "--format", "json").stdout)
    assert (proof["status"], proof["counterexample"]) == ("disproved", {"n": "2"})
    series = json.loads(run("expand", "gamma(ε)", "--format", "json").stdout)["result"]
    assert series == {"parameter": "eps", "order": 0, "coefficients": {"-1": "1", "0": "-EulerGamma"}}
    assert json.loads(run("evaluate", "1/0", "--format", "json").stdout)["error"] == "InvalidInput"


def test_a_b_file_keeps_its_indices():
    terms = "".join(f"{k} {comb(2 * k, k)}\n" for k in range(3, 20))
    assert run("guess", input=terms.encode("utf-16")).stdout.endswith("(n + 1)*Sn - 2*(2*n + 1)\n")


def test_a_saved_result_is_input(tmp_path):
    path = tmp_path / "saved.json"
    run("equation", "Sum(binomial(n,k)*a^k, (k,0,n))", "--positive", "a", "--save", path)
    assert run("solve", path, "--initial", "F(1) = 1 + a").stdout == "F(n) = (a + 1)**n\n"
    run("annihilator", "x^n", "--generators", "Dx,Sn", "--save", path)
    assert run("groebner", path, "--eliminate", "Dx").stdout == "Sn - x\n"
    assert "holds no proof" in run("check", path).stderr


def test_check_refuses_an_altered_proof(tmp_path):
    run("prove", f"{SQUARES} = binomial(2*n,n)", "--save", path := tmp_path / "proof.json")
    path.write_text(path.read_text().replace('"binomial(2*n, n)"', '"2**n"'))
    result = run("check", path)
    assert result.exit_code == 2 and "does not hold" in result.stderr and not result.stdout


@pytest.mark.parametrize(
    ("line", "status", "words"),
    [
        ("annihilator tan(x)", 1, "not holonomic"),
        ("solve f''(x)=(x^3+1)*f(x)", 1, "basis = []"),
        ("evaluate Sum(1/k,(k,1,oo))", 1, ""),
        ("prove -x=-x", 0, "Q.E.D."),
        ("prove Binomial(n,1)=n", 2, "is it SymPy's binomial"),
        ("prove StirlingS2[n,1]==1", 2, "StirlingS2 is not known"),
        ("prove x=x --format form", 0, "* Proof"),
        ("prove x=x --format latex", 0, r"\[ x = x \]"),
        ("solve y'(x)=0 --initial y(a)=b", 0, "y(x) = b"),
        ("prove log(E)=1", 0, "Assumed: E is exp(1)."),
        ("prove x", 2, "LHS = RHS"),
        ("prove missing.m", 2, "cannot read"),
        ("prove x=x --natrual n", 2, "--natrual"),
        ("prove x=x --assume x", 2, "cannot assume"),
        ("prove x=x --save /no/such/folder/p.json", 2, "cannot write"),
        ("prove x=x --jobs 2 --scheduler=", 2, "not both"),
        ("prove x=x --scheduler=", 2, "needs the address"),
        ("prove E=exp(1) --symbol E", 1, "E = "),
        ("expand gamma(e)", 2, "--parameter"),
        ("annihilator exp(x) --generators Dy", 2, "no free symbol"),
        ("solve f(n+2)=f(n),f(0)=1", 2, "f(1)"),
        ("solve f(n+1)=f(n),f(0)=1,f(0)=2", 2, "two values"),
        ("groebner Title,Dx-1", 2, "no operator"),
        ("guess 1,2,4,3,99,5", 3, "no equation was found"),
        (f"equation {SQUARES.replace(' ', '')} --seconds 0", 3, "--seconds"),
        ("convert besselj(0,x) --format form", 3, "besselj(0, x)\n"),
    ],
)
def test_statuses_and_messages(line, status, words):
    result = run(*line.split())
    assert result.exit_code == status and words in result.output


def test_a_fault_is_one_line(monkeypatch):
    monkeypatch.setattr(commands, "whole", lambda _: 1 / 0)
    result = run("convert", "x")
    assert result.exit_code == 3 and result.stderr.count("\n") == 1 and "ZeroDivisionError" in result.stderr

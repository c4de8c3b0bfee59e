import runpy
from pathlib import Path

import pytest

EXAMPLES = Path(__file__).parents[1] / "examples"


def test_the_demo_prints_molls_proof(capsys):
    runpy.run_path(str(EXAMPLES / "moll.py"))
    output = capsys.readouterr().out
    assert output.endswith("Q.E.D.\n")
    assert "4*(m + 1)*Sm - 2*a*Da - (4*m + 3)" in output


@pytest.mark.parametrize(
    ("name", "phrase"),
    [
        ("apery", "P = (n + 1)**3*Sn**2 - (2*n + 1)*(17*n**2 + 17*n + 5)*Sn + n**3"),
        ("clausen", "As x -> 0"),
        ("mehler", "converges locally uniformly"),
        ("weber", r"\to 0"),
    ],
)
def test_the_classical_proofs(name, phrase, capsys):
    runpy.run_path(str(EXAMPLES / f"{name}.py"))
    output = " ".join(capsys.readouterr().out.split())
    assert output.endswith("Q.E.D.") and phrase in output


def test_the_j6_example_prints_every_order(capsys):
    runpy.run_path(str(EXAMPLES / "j6.py"), run_name="__main__")
    lines = capsys.readouterr().out.splitlines()
    assert len(lines) == 1 + 3 * 7
    assert "I2(n) at eps**-3: 4/3" in lines


def test_the_d_module_route_gives_the_equation_of_the_paper(capsys):
    runpy.run_path(str(EXAMPLES / "moll_dmodules.py"))
    assert capsys.readouterr().out.endswith("4*(a - 1)*(a + 1)*Da**2 + 4*a*(2*m + 3)*Da + 4*m + 3\n")


def test_the_integrals_of_the_slides_are_evaluated(capsys):
    runpy.run_path(str(EXAMPLES / "multi_integrate.py"))
    output = capsys.readouterr().out
    assert output.count("\n  = ") == 6
    assert "Integral" not in "".join(line.replace("IteratedIntegral", "") for line in output.splitlines()[3::2])


def test_b56729a_begins_as_published(capsys):
    found = runpy.run_path(str(EXAMPLES / "b56729a.py"))
    values = [found["expansion"].coefficient(k).subs(found["n"], 9).doit() for k in (-3, -2)]
    assert list(map(str, values)) == ["2/75", "-29/750"]
    assert capsys.readouterr().out.startswith("eps**-3: ")

import subprocess
import sys

import pytest

import creative
import orealg


@pytest.mark.parametrize("package", [creative, orealg])
def test_every_public_name_is_listed_and_loads(package):
    namespace = {}
    exec(f"from {package.__name__} import *", namespace)
    assert set(namespace) - {"__builtins__"} == set(package.__all__) <= set(dir(package))
    with pytest.raises(AttributeError, match="attribute missing"):
        _ = package.missing


def test_importing_the_packages_loads_no_sympy():
    code = "import sys, creative; from orealg import runtime; print('sympy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "False\n"

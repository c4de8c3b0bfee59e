import pytest
from flint import fmpq

from creative.formats.terms import Terms, terms
from orealg import InvalidInput


@pytest.mark.parametrize(
    ("text", "start"),
    [
        *((text, 0) for text in ("1, -2, 5/2, 1400", "1 -2 5/2 1400", "1\n-2\n\n5/2\n1400\n", "1;-2;5/2;1400")),
        *((text, 0) for text in ("a = {1, -2,\n 5/2, 14\\\n00};", "[1,-2,5/2,1400,...]", '"1","-2","5/2","1400"')),
        ("7,1,\n8,-2,\n,,\n9,5/2,\n10,1400,", 7),
        ("(* title *)\n1,−2,\n5/2,+1400", 0),
        ("# A000000, b-file\n3 1\n4 -2\n5 5/2  # a remark\n6 1400\n", 3),
        ("-1,1\r\n0,-2\r\n1,5/2\r\n2,1400\r\n".encode("utf-16"), -1),
    ],
)
def test_layouts(text, start):
    assert terms(text) == Terms(start, [1, -2, fmpq(5, 2), 1400])


def test_a_term_may_be_very_long():
    assert terms("1 1" + "0" * 6000 + "\n2 1").values[0] == 10**6000


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("# nothing", "no terms"),
        ("Catalan numbers\n1 1 2", "'Catalan' in line 1.*title"),
        ("1\n#DIV/0!\n3", "line 2"),
        (",1,2", "lacks a term"),
        pytest.param("1 " + "(*" * 10**5, "line 1", id="open comments"),
        ("1, 2.5", "2.5"),
        ("1, 2/0", "2/0"),
        ("0 1\n1 1\n3 5\n", "line 3 .* index 2"),
        ("0 1\n1 1\n2 2\n3", "line 4"),
        ("1, 2,, 3", "lacks a term"),
        ("429 1,430 4,862", "commas inside"),
        ("132\n429\n1,430\n4,862", "line 3"),
        ("132\n429\n1 430\n4 862", "line 3"),
        ("429, 1 430, 4 862", "line 1"),
        ("0 1\n1 1 430\n2 4 862\n3 16 796", "line 2"),
    ],
)
def test_a_refusal_names_its_cause(text, cause):
    with pytest.raises(InvalidInput, match=cause):
        terms(text)

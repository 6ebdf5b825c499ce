from fractions import Fraction
from pathlib import Path

import pytest

from auctiondsl.errors import InputError
from auctiondsl.language import parse, read_bids
from auctiondsl.problem.types import Xor

THREE = parse("bidders ann, bob, cy\nprior iid(uniform(1), 3)")
BUYER = parse("bidders 1\nitems a, b\nvaluation additive\nprior { (1, 2): 1 }")


@pytest.mark.parametrize(
    "text", ["(9, 9, 10)", "9,9,10", "[9, 18/2, 10.0]", "max(9, v) for v in 8..10"]
)
def test_written_bids(text: str) -> None:
    (profile,) = read_bids(text, THREE)
    assert profile == (9, 9, 10)
    assert type(profile[0]) is Fraction


def test_one_bidders_type_may_stand_alone() -> None:
    assert read_bids("(3, 4)", BUYER) == read_bids("[(3, 4)]", BUYER) == [((3, 4),)]
    bundles = parse("bidders 1\nitems a, b\nvaluation xor\nprior { xor { [a]: 1 }: 1 }")
    assert read_bids("xor { [b, a]: 5 }", bundles) == [(Xor({(0, 1): 5}),)]


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("9, 9", "2 bids for 3 bidders"),
        ("(9, -9, 1)", "--bids:1:5: the value -9 is negative"),
        ("9 9 10", "expected a comma before 9"),
        ("", "expected a value"),
        ("@nowhere.csv", "no file nowhere.csv"),
    ],
)
def test_bad_bids(text: str, said: str) -> None:
    with pytest.raises(InputError, match=said):
        read_bids(text, THREE)


@pytest.mark.parametrize("table", ["3,2,1\n1,1,1\n3,2,1", "Cy;Ann;Bob\n1;3;2\n1;1;1\n1;3,0;2"])
def test_a_table_keeps_its_order_and_repeats(tmp_path: Path, table: str) -> None:
    (tmp_path / "bids.csv").write_text(table)
    assert read_bids(f"@{tmp_path / 'bids.csv'}", THREE) == [(3, 2, 1), (1, 1, 1), (3, 2, 1)]


@pytest.mark.parametrize("table", ['"(1, 2)"\n"(0, 5)"', "(1, 2)\n(0, 5)", "b,a\n2,1\n5,0"])
def test_a_table_of_types(tmp_path: Path, table: str) -> None:
    (tmp_path / "bids.csv").write_text(table)
    assert read_bids(f"@{tmp_path / 'bids.csv'}", BUYER) == [((1, 2),), ((0, 5),)]


@pytest.mark.parametrize(
    ("table", "said"),
    [
        ("1,2,3\n1,-2,3", r"bids\.csv:2:3: the value -2 is negative"),
        ("1,2", "2 columns of values for 3 bidders.*\nWrite a profile on each row"),
        ("1\n2", "one column of bids"),
    ],
)
def test_a_bad_table_of_bids(tmp_path: Path, table: str, said: str) -> None:
    (tmp_path / "bids.csv").write_text(table)
    with pytest.raises(InputError, match=said):
        read_bids(f"@{tmp_path / 'bids.csv'}", THREE)

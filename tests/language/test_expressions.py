from fractions import Fraction

import pytest

from auctiondsl.errors import InputError
from auctiondsl.language import evaluate

F = Fraction


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("0.1 + 0.2", F(3, 10)),
        ("1e-15", F(1, 10**15)),
        ("1_000 + .5", F(2001, 2)),
        ("1 + 2 * 3 - 4 / 8", F(13, 2)),
        ("12 / 2 / 3", 2),
        ("-2^2", -4),
        ("2^3^2", 512),
        ("2^-2", F(1, 4)),
        ("0^0", 1),
        ("-7 % 3", 2),
        ("7/2 % 1", F(1, 2)),
        ("2 * (1 == 1)", 2),
        ("1 < 2 < 2", 0),
        ("1 < 2 <= 2 != 3", 1),
        ("3 and 4", 1),
        ("0 or 0", 0),
        ("not 1 == 2", 1),
        ("not not 5", 1),
        ("1 or 0 and 0", 1),
        ("0 and 1/0", 0),
        ("1 > 2 > 1/0", 0),
        ('"a" == "a" != "b"', 1),
        ("(1, (2, 3)) == [1, 2..3]", 1),
        ("1..1 + 2", (1, 2, 3)),
        ("0..1 by 0.4", (0, F(2, 5), F(4, 5))),
        ("3..1 by -1", (3, 2, 1)),
        ("5..1", ()),
        ("(1)", 1),
        ("[1]", (1,)),
        ("(1,)", (1,)),
        ("1, 2,", (1, 2)),
        ("min(3, 1, 2) + max(1..4) + sum([]) + len(1..10)", 15),
        ("abs(-1/2), floor(-1/2), ceil(-1/2)", (F(1, 2), -1, 0)),
        ("sum(v^2 for v in 1..3)", 14),
        ("[a * b for a in 1..3 if a != 2 for b in 1..a]", (1, 3, 6, 9)),
        ("[a + c for ((a, b), c) in [((1, 2), 3)]]", (4,)),
        ("[a - b for a, b in [(5, 2)]]", (3,)),
        ("[[v for v in 1..v] for v in 1..2]", ((1,), (1, 2))),
        ("[max(max, 2) for max in [1, 3]]", (2, 3)),
        ("(1,\n 2) # a comment", (1, 2)),
        ("5 − 2 × 2 ≥ 1", 1),
        ("（１，２）", (1, 2)),
    ],
)
def test_value(text: str, value: object) -> None:
    assert evaluate(text) == value


def test_numbers_come_back_as_fractions() -> None:
    assert type(evaluate("2")) is Fraction
    assert [type(number) for number in evaluate("0..1")] == [Fraction, Fraction]


def test_long_flat_input_is_ordinary() -> None:
    assert evaluate(" + ".join(["1/2"] * 5_000)) == 2_500
    assert evaluate(" and ".join(["1"] * 2_000)) == 1


@pytest.mark.parametrize(("opener", "closer"), [("(", ")"), ("max(0, ", ")"), ("sum([", "])")])
def test_nesting_up_to_the_limit_works(opener: str, closer: str) -> None:
    depth = 100 // len(closer)
    assert evaluate(opener * depth + "1" + closer * depth) == 1


def test_a_distribution_is_not_a_result() -> None:
    with pytest.raises(InputError, match="expected a number or a sequence, not a distribution"):
        evaluate("uniform(1, 2)")

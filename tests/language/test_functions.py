"""Indexing, names as positions, functions, and loops over a distribution."""

from fractions import Fraction as F

import pytest

from auctiondsl.language import evaluate, parse


def value(text, before=""):
    """The value of an expression that stands below some statements."""
    auction = parse(f"{before}\nlet result = {text}\nbidders ann, bob\nprior {{ (1, 1): 1 }}")
    return auction.script.scope.values["result"]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("[[1, 2], [3, 4]][2][1]", 3),
        ("-[1, 2][2]^2", -4),
        ("(5..9)[2]", 6),
        ("if(0, 1/0, 2) + if(1/2, 3, 1/0)", 5),
        ("[x for x in 1..3 if (x > 1)]", (2, 3)),
        ("[round(x / 2) for x in -3..3]", (-1, -1, 0, 0, 1, 1, 2)),
        ("[binomial(4, k) for k in -1..5]", (0, 1, 4, 6, 4, 1, 0)),
        ("binomial(10^30, 10^30 - 1)", 10**30),
        ("prod([]) + prod(2, 1/3)", F(5, 3)),
    ],
)
def test_values(text, expected):
    assert evaluate(text) == expected


@pytest.mark.parametrize(
    ("distribution", "expected"),
    [
        ("weights { 3: 1, 1: 2, 3: 1, 7: 0 }", {1: F(1, 2), 3: F(1, 2)}),
        ("mixture { uniform(1, 2): 1/2, { 2: 1 }: 1/2 }", {1: F(1, 4), 2: F(3, 4)}),
        ("independent(uniform(1, 2), { 5: 1 })", {(1, 5): F(1, 2), (2, 5): F(1, 2)}),
        ("symmetric(uniform((1, 2), (3, 3)))", {(1, 2): F(1, 4), (2, 1): F(1, 4), (3, 3): F(1, 2)}),
    ],
)
def test_a_loop_meets_each_point_once_and_in_order(distribution, expected):
    assert evaluate(f"[(x, p) for (x, p) in {distribution}]") == tuple(expected.items())


def test_a_function_sees_what_is_above_it_and_not_its_callers_loop():
    before = "let k = 10\nlet f(x) = x + k\nlet g(x, k) = f(x) * k"
    assert value("[g(1, k) for k in 1..2]", before) == (11, 22)


def test_a_function_may_say_how_many_bidders_there_are():
    auction = parse("prior iid({ 1: 1 }, 4)\nlet k = 2\nlet twice(x) = k * x\nbidders twice(2)")
    assert len(auction.bidders) == 4


def test_a_name_is_its_position_and_still_its_text():
    before = "items a, b, c\nvaluation single-parameter\nfeasible units(1)"
    assert value('([7, 8, 9][c], bob + 1, b == bob, a == "a", a == b)', before) == (9, 3, 1, 1, 0)


def test_an_items_name_wins_in_a_bundle_although_it_has_two_positions():
    text = "bidders b, a\nitems a, b\nvaluation xor\nprior iid({ xor { [a]: 1 }: 1 }, 2)"
    assert parse(text).prior.supports[0][0].bundles == (((0,), 1),)


@pytest.mark.parametrize(
    "word",
    ["value", "budget", "require", "always", "round", "interval", "menu", "vcg", "revenue", "bob"],
)
def test_a_name_that_the_file_defines_wins(word):
    assert value(f"{word} + [{word} for {word} in [10]][1]", f"let {word} = 5") == 15


def test_a_number_may_share_its_name_with_a_function_of_the_language():
    assert value("max(max, 7)", "let max = 5") == 7
    assert value("max(5, 7)", "let max(a, b) = a") == 5

"""Mistakes in a file. In each text, `»` marks where the caret must point."""

import random
from pathlib import Path

import pytest

from auctiondsl.errors import AuctionError, InputError, LimitError
from auctiondsl.language import parse

TWO = "bidders 2\n"
PAIR = TWO + "prior iid(uniform(1, 2), 2)\n"
SHARES = PAIR + "items a, b\nvaluation single-parameter\n"
BUYER = "bidders 1\nitems a, b\n"

SYNTAX = [
    (TWO + "prior»", "expected a value, but found the end of the line"),
    (TWO + "prior iid(uniform(1, 2) »2)", "expected a comma before 2"),
    (TWO + "prior iid(uniform(1, 2), 2)»)", "this ) closes nothing"),
    (TWO + "prior iid(uniform(1, 2»], 2)", "expected ), not ]"),
    (TWO + "prior { »(1, 2: 1 }", "this ( is never closed"),
    (TWO + "prior »{\n(1, 1): 1\nclaim optimum == 1", "Add the matching }"),
    (TWO + "prior weights\n»{ (1, 1): 1 }", "Move it to the end of the line before"),
    (TWO + "prior weights {\n(a, a): 1\nfor »a in 1..3 }", "A line break ends a row"),
    (TWO + "prior { (1, 1): 1/2 »(1, 2): 1/2 }", "separated by commas or line breaks"),
    (TWO + "prior { (1, 1) »= 1 }", "expected : after the point"),
    (PAIR + "claim optimum »= 1", "Write == to compare"),
    ("»n = 3", "let n = ..."),
    ("»Bidders 2", "Did you mean bidders?"),
    ("param n »3", "expected = after the name"),
    ("bidders alice »bob", "expected a comma before bob"),
    ("bidders»: 2", "For example: bidders alice, bob"),
    ('title »"abc', "this quote is never closed"),
    ("let x = 2»**3", "with ^"),
    ("let x = 2»x", "Write a product with *"),
    ("let x = 1», 5", "A sequence needs brackets"),
    ("let x = (1,»000, 2)", "without commas"),
    ("let x = 50%»", "write 0.5"),
    ("let x = »$5", "plain numbers"),
    ("let x = »€5", "plain numbers"),
    ("let x = 1»...5", "two dots"),
    ("let x = 1..5 »step 2", "0..1 by 1/10"),
    ("let x = 1 »if 2 else 3", "there is no if ... else"),
    ("let x = [v for v »1..3]", "for v in 1..10"),
    ("let x = 1\n»+ 2", "put the expression in ( )"),
    ("let x = »\x1b[31m", "U+001B"),
]
MEANING = [
    ("»", "the file is empty"),
    ("»prior uniform(1)", "there is no bidders statement"),
    (TWO + "»bidders 3", "The first is on line 1"),
    ("let x = 1\nparam »x = 2", "x is already defined, on line 1"),
    ("bidders »n\nparam n = 2", "Its definition is on line 2"),
    ("bidders n\nprior »iid(uniform(1), 2)", "n is a bidder's name here"),
    ("bidders »2.5", "whole number of at least 1, not 5/2"),
    ("bidders »1, 2", "expected a name"),
    ("title »Hello", 'in double quotes: "Hello"'),
    ("valuation »unitdemand", "Did you mean unit-demand?"),
    ("param High = 1\nlet x = »HIGH", "Did you mean High?"),
    ("let x = 2^»0.5", "no roots"),
    ("let x = 0^»-1", "division by zero"),
    ("let x = »optimum", "only in a claim"),
    ("let x = »(1, 2) + 1", "expected a number, not the sequence (1, 2)"),
    ('let x = »1 == "1"', "cannot compare the number 1 with the text"),
    ("let x = [v for v in »3]", "expected a sequence"),
    ("let x = [a for »(a, b) in 1..3]", "a sequence of 2 elements"),
    ("let x = 1..5 by »0", "cannot be zero"),
    ("let x = »min([])", "an empty sequence has no min"),
    ("let x = abs(1, »digits=2)", "abs has no option digits"),
    (TWO + "prior »wieghts { (1, 1): 1 }", "Did you mean weights?"),
    (TWO + "prior »weights((1, 1))", "weights { ... }"),
    (TWO + "prior uniform(»1, 2)", "iid(..., 2)"),
    (TWO + "prior uniform((»1, 2))", "For one point, add [ ]"),
    (TWO + "prior »iid(uniform(1, 2), 3)", "3 types for 2 bidders"),
    (TWO + "prior »iid(uniform(1, 2))", "iid takes 2 arguments, not 1"),
    (TWO + "prior iid(»1..3, 2)", "expected a distribution"),
    (TWO + "prior iid(uniform(1, »-2), 2)", "the value -2 is negative"),
    (TWO + "prior iid(»iid(uniform(1), 2), 2)", "a valuation such as additive"),
    (TWO + "prior »weights { (1, 1): 0 }", "every weight is zero"),
    (TWO + "prior »{ (1, 1): 0.67, (2, 2): 0.34 }", "for 0.67, did you mean 2/3?"),
    (TWO + "prior »mixture { iid(uniform(1), 2): 1/2 }", "sum to 1/2, not 1"),
    (TWO + "prior { »uniform(1): 1 }", "mixture"),
    (TWO + "prior weights { (a, b): »a - b for a in 1..3 for b in 1..3 }", "of (1, 2) is negative"),
    (
        TWO + "prior weights { (a, b): 1 / »(9 - a * b) for a in 1..3 for b in 1..3 }",
        "a = 3, b = 3",
    ),
    (TWO + "support 1..3\nprior weights { (a, »a + 1): 1 for a in 1..3 }", "bidder 2's support"),
    (TWO + "support 2: 1\nprior iid(uniform(1, »2), 2)", "2 is not in bidder 2's support"),
    ("bidders a, b\nsupport b: 1\nprior symmetric({ (»2, 1): 1 })", "2 is not in b's support"),
    ("bidders ann\nsupport »anne: 1\nprior uniform(1)", "Did you mean ann?"),
    (PAIR + "support 1, »-2", "negative"),
    (PAIR + "»items 2", "valuation additive"),
    (PAIR + "»feasible units(1)", "feasible has no meaning"),
    (PAIR + "claim »optimun == 1", "Did you mean optimum?"),
    (PAIR + "claim 1 or optimum(»determinstic)", "Did you mean deterministic?"),
    (PAIR + "claim lookahead(»0) == 1", "at least 1"),
    (PAIR + "let welfare = 1\nclaim »welfare == 1", "its own meaning in a claim"),
    (SHARES + "feasible »3", "expected a feasible set"),
    (SHARES + "feasible units(»1/2)", "not a whole number"),
    (SHARES + "feasible slots(1, »-1)", "the rate -1 is negative"),
    (SHARES + "feasible knapsack(3, »[1, 2, 3])", "3 sizes for 2 bidders"),
    (SHARES + "feasible single_minded([a], [»c])", "unknown item c"),
    (SHARES + "feasible outcomes((1, 1), »(1, 1, 1))", "3 shares for 2 bidders"),
    (BUYER + "valuation xor\nprior { xor { [a, »2]: 1 }: 1 }", "The items are a, b"),
    (BUYER + "valuation xor\nprior { xor { [a, »a]: 1 }: 1 }", "the item a twice"),
    (BUYER + "valuation xor\nprior { »(1, 2): 1 }", "a type here is xor"),
    (BUYER + "valuation oxs\nprior { oxs(»(1, 2, 3)): 1 }", "3 values for 2 items"),
    (BUYER + "valuation additive\nprior { »(1, 2, 3): 1 }", "(1, 2, 3) does not fit"),
    (BUYER + "valuation additive\nprior »iid(uniform(1), 3)", "3 values for 2 items"),
    (BUYER + "valuation additive\nsupport (1, 1)\nprior »iid(uniform(2), 2)", "(2, 2) is not in"),
]
LIMITS = [
    ("bidders »10^9", "the limit is 1,000,000"),
    ("let x = " + "(" * 100 + "»(1" + ")" * 101, "nested too deeply"),
    ("»let x = " + "-" * 2_000 + "1", "nested too deeply"),
    ("let x = »" + "9" * 5_000, "4,000 digits"),
    ("let x = »1e999999999999", "4,000 digits"),
    ("let x = »10^3000 * 10^3000", "4,000 digits"),
    ("let x = »1..10^12", "1,000,000,000,000 elements"),
    ("let x = [[1 for j in »1..10^4] for i in 1..10^4]", "100,000,000 steps"),
    ("let x = [1 " + "for a in 1..2 " * 22 + "for a in »1..2]", "8,388,608 rounds"),
    (TWO + "prior weights { (a, b): 1 for a in 1..10^4 for b in »1..a }", "50,005,000 rounds"),
    ("bidders 1\nprior »weights { v: 1/v for v in 1..10^4 }", "common denominator"),
    ("bidders 1\nprior »weights { v: 10^3990 + v for v in 1..10^6 }", "more than 1,024 MB"),
    ("bidders 1\nitems 30\nvaluation additive\nprior »iid(uniform(1..10), 30)", "10^30 types"),
]


@pytest.mark.parametrize(
    ("marked", "said", "kind"),
    [(*case, InputError) for case in SYNTAX + MEANING] + [(*case, LimitError) for case in LIMITS],
    ids=[said for _, said in SYNTAX + MEANING + LIMITS],
)
def test_a_mistake_is_placed_and_explained(
    marked: str, said: str, kind: type[AuctionError]
) -> None:
    with pytest.raises(kind) as caught:
        parse(marked.replace("»", ""))
    error, before = caught.value, marked.partition("»")[0].split("\n")
    assert said in f"{error.message}\n{error.hint}"
    assert error.place is not None
    assert (error.place.line, error.place.column) == (len(before), len(before[-1]) + 1)


def test_the_whole_message() -> None:
    with pytest.raises(InputError) as caught:
        parse("bidders alice, bob\nsupport 9..11\nprior {\n  (10, 12): 1\n}", name="a.auc")
    assert str(caught.value) == (
        "a.auc:4:8: 12 is not in bob's support\n"
        "      (10, 12): 1\n"
        "           ^^\n"
        "bob's support is 9, 10, 11 (line 2). Add 12 to it, or change the prior."
    )


def test_a_damaged_file_loads_or_is_refused_in_our_words() -> None:
    rng = random.Random(0)
    paths = sorted((Path(__file__).parents[1] / "cases").glob("[bms]*/*.auc"))
    scraps = [*'()[]{},:=^/-\n"', "..", " for ", " in ", " if ", " not ", "0", "xor", "()", "[]"]
    refused = 0
    for _ in range(1_000):
        path = rng.choice(paths)
        text = path.read_text("utf-8")
        at = rng.randrange(len(text))
        try:
            parse(
                text[:at] + rng.choice(scraps) + text[at + rng.randrange(4) :], folder=path.parent
            )
        except AuctionError as error:
            refused += 1
            assert error.place is not None
            assert not any(raw in str(error) for raw in ("_NEWLINE", "LPAR", "$END", "Token"))
    assert refused > 400

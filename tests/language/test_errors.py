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
GENERAL = PAIR + "valuation general\noutcomes keep, trade\n"
VALUED = GENERAL + "value type\n"
EXPRESSIONS = [
    ("let x = [1, 2][»0]", "no member 0: its positions are 1 to 2"),
    ("let x = [1, 2][»3/2]", "no member 3/2"),
    ("let x = »5[1]", "expected a sequence"),
    ("let x = »if(1, 2)", "if takes 3 arguments"),
    ("let f(n) = if(n, n * »f(n - 1), 1)", "f cannot call itself"),
    ("let f(n) = »g(n)\nlet g(n) = f(n)\nlet x = g(1)", "g is not defined yet"),
    ("let f(a, »a) = a", "two arguments named a"),
    ("let f(a) = a\nlet x = »f(1, 2)", "Write f(a)"),
    ("let f(a) = a\nlet x = »f", "f needs arguments"),
    ("let f(a) = 1 / »a\nlet x = f(0)", "when a = 0"),
    ("let f(a) = a + »k\nlet x = [f(1) for k in 1..2]", "unknown name k"),
    ("let x = binomial(4, »1/2)", "whole numbers"),
    ("bidders a, b\nitems b, a\nlet x = [1, 2][»a]", "two positions: it is item 2 and bidder 1"),
    ("let x = [v for (v, p) in »interval(0, 1)]", "cannot run over the points of an interval"),
    ("let x = »interval(2, 1)", "from 2 to 1 is empty"),
    ("let x = »interval(1, 1)", "{ 1: 1 }"),
    ("let x = interval(»-1, 1)", "-1 is negative"),
    (TWO + "»support 1..2\nprior iid(interval(1, 2), 2)", "the prior has intervals"),
    (BUYER + "valuation xor\nprior »interval(0, 1)", "Try a finite grid"),
    (TWO + "prior iid(interval(0, 1), 2)\nlies »report < type", "Try a finite grid"),
    (TWO + "prior iid(interval(0, 1), 2)\n»maximize types[1] * revenue", "Try a finite grid"),
]
DESIGN = [
    (PAIR + "maximize revenue * »share(1)", "a product of two quantities"),
    (PAIR + "require welfare / »revenue >= 1", "Multiply it out"),
    (PAIR + "maximize min(»revenue, 2)", "not linear"),
    (PAIR + "maximize (»revenue > 1) * 2", "not linear"),
    (PAIR + "maximize »revenue >= 1", "cannot be a comparison"),
    (PAIR + "require »revenue > 1", "strict inequality"),
    (PAIR + "require »revenue != 1", "cannot use !="),
    (PAIR + "require »revenue", "one comparison"),
    (PAIR + "require »gets(1, 1) >= 0", "valuation single-item has no gets"),
    (VALUED + "require »share(1) >= 0", "It has chance(OUTCOME)"),
    (VALUED + "require chance(»3) >= 0", "The outcomes are keep, trade"),
    (PAIR + "require payment(»3) >= 0", "there is no bidder 3"),
    (PAIR + "require always types[»3] * revenue >= 0", "when types = (1, 1)"),
    (PAIR + "maximize »revnue", "Did you mean revenue?"),
    (PAIR + "maximize revenue\n»minimize welfare", "a second objective"),
    (PAIR + "let x = »revenue", "only in a claim, maximize"),
    (PAIR + "budget »-1", "the budget -1 is negative"),
    (PAIR + "budget »eve: 1", "unknown bidder eve"),
    (PAIR + "budget 1: 1\n»budget 1: 2", "a second budget statement for bidder 1"),
    (PAIR + "lies »types[1] > 1", "only in value"),
    (PAIR + "»cost 2", "procurement 10"),
    (PAIR + "»objective welfare", "maximize welfare"),
    (PAIR + "»valuation general\noutcomes 0, 1", "needs its value statement"),
    (PAIR + "»valuation general\nvalue type", "needs its outcomes statement"),
    (PAIR + "»outcomes 0, 1", "Add the line: valuation general"),
    (GENERAL + "»value 1: type", "bidder 2 has no value statement"),
    (GENERAL + "value 1 / »(type - 2)", "type = 2, outcome = keep"),
    (GENERAL.replace(PAIR, TWO) + "value 1\nprior »uniform((1, (1, 2)), (1, 3))", "all one form"),
    (VALUED + "»support 1, (1, 2)", "all one form"),
    (VALUED + "»items 2", "items has no meaning"),
    (PAIR + "outcomes a, »a", "listed twice"),
    (PAIR + "»outcomes none, 1, 2", "none stands for its position, 1"),
    (TWO + "procurement 4\nprior { (1, »5): 1 }", "the cost 5 is above 4"),
    (TWO + "procurement 4\nprior iid(»interval(1, 5), 2)", "the cost 5 is above 4"),
    (BUYER + "valuation additive\nprocurement 4\nprior iid(uniform(1, »5), 2)", "the cost 5"),
    (PAIR + "procurement »0", "worth more than 0"),
    (PAIR + "procurement 4\n»budget 1", "a procurement cannot have a budget"),
    (PAIR + "procurement 4\n»payments forbidden", "cannot have payments forbidden"),
]
CLAIMS = [
    (PAIR + "claim »revenue > 1", "The best value of the objective is optimum"),
    (PAIR + "claim revenue(»second_prize) > 1", "Did you mean second_price?"),
    (PAIR + "claim revenue(»vcg(1)) > 1", "vcg takes no arguments"),
    (PAIR + "let n = 2\nclaim optimum(»n=3) > 1", "change let to param on line 3"),
    (PAIR + "let m = mechanism(»shares=1)", "Did you mean share?"),
    (PAIR + "let m = »mechanism(payment=1)", "needs share="),
    (PAIR + "let m = mechanism(share=»bid[1])", "Did you mean bids?"),
]
MISTAKES = SYNTAX + MEANING + EXPRESSIONS + DESIGN + CLAIMS
DOUBLING = "let f0() = 1\n" + "".join(f"let f{k + 1}() = f{k}() + f{k}()\n" for k in range(50))
LIMITS = [
    (DOUBLING + "let x = »f50()", "steps or more"),
    (DOUBLING + "let x = [»f15() for i in 1..1000]", "steps or more"),
    ("let x = »binomial(10^9, 10^8)", "4,000 digits"),
    ("let x = »prod(1..10^5)", "4,000 digits"),
    ("let x = [p for (v, p) in »iid(uniform(1..10), 30)]", "points or more"),
    ("bidders 30\nprior iid(uniform(1, 2), 30)\n»require always revenue >= types[1]", "profiles"),
    ("bidders 1\nprior uniform(1..10^4)\nlies »report < type", "steps or more"),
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
    [(*case, InputError) for case in MISTAKES] + [(*case, LimitError) for case in LIMITS],
    ids=[said for _, said in MISTAKES + LIMITS],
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
    paths = sorted((Path(__file__).parents[1] / "cases").glob("[bcdms]*/*.auc"))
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

"""The ways to give a mechanism, the words of an audit, and the command."""

import itertools
from fractions import Fraction as F
from pathlib import Path
from unittest import mock

import pandas as pd
import pytest

import auctiondsl as ad
from auctiondsl.exact.ratios import Unsupported
from auctiondsl.language.claims.running import RunningRule
from auctiondsl.language.evaluation.vectorised import Frame

CASES = Path(__file__).parents[1] / "cases"
FIRST_PRICE = CASES / "claims" / "first-price.auc"
PAIR = "bidders ann, bob\nprior iid(uniform(1..3), 2)\n"
ITEMS = "bidders 2\nitems a, b\nvaluation additive\nprior iid(uniform((1, 2), (3, 1)), 2)\n"


def audit(text, mechanism):
    return ad.audit(ad.parse(text), mechanism, time_limit=0)


def words(text, mechanism):
    return {violation.rule: violation.text for violation in audit(text, mechanism).violations}


def first_price(bids):
    shares = [F(bid == max(bids), bids.count(max(bids))) for bid in bids]
    return shares, [share * bid for share, bid in zip(shares, bids, strict=True)]


def test_an_expression_a_function_and_a_frame_agree():
    auction = ad.load(FIRST_PRICE)
    rows = [
        (*b, *itertools.chain(*first_price(b))) for b in itertools.product(range(1, 5), repeat=2)
    ]
    columns = [f"{side}_{i}" for side in ("bid", "share", "payment") for i in (1, 2)]
    frame = pd.DataFrame(rows, columns=columns).astype(float)
    written, *others = (ad.audit(auction, m) for m in ("first_price", first_price, frame))
    assert others == [written, written]
    assert (written.revenue, written.regret, written.share) == (F(25, 8), 2, F(25, 19))
    with pytest.raises(ad.InputError, match=r"(?s)no row.*at the bids \(1, 1\)"):
        ad.audit(auction, frame[1:])


@pytest.mark.parametrize("name", ["bridge", "budget-for-two-items", "procurement"])
def test_a_solution_and_its_frame_are_sound_and_optimal(name):
    solution = ad.solve(auction := ad.load(CASES / "design" / f"{name}.auc"))
    for given in (solution, solution.mechanism.to_frame()):
        found = ad.audit(auction, given, time_limit=0)
        assert (found.status, found.objective) == ("sound", solution.objective)


def test_a_rule_runs_over_arrays_and_gives_what_it_would_one_profile_at_a_time():
    text = ITEMS + "let top(j) = max(b[j] for b in bids)\nlet won(j) = bids[bidder][j] == top(j)"
    rule = "mechanism(share=[won(j) / 2 for j in 1..2], payment=if(won(a), top(a) / 3, 0))"
    with mock.patch.object(RunningRule, "_one_by_one", side_effect=AssertionError):
        fast = audit(text, rule)
    with mock.patch.object(Frame, "__init__", side_effect=Unsupported):
        assert audit(text, rule) == fast


@pytest.mark.parametrize(
    ("text", "mechanism", "rule", "said"),
    [
        (PAIR, "mechanism(share=3/2 * (bidder == ann))", "feasible", "ann has the chance 3/2"),
        (PAIR, "mechanism(share=2/3)", "feasible", "sum to 4/3, which is more than 1"),
        (ITEMS, "mechanism(share=(0, 1))", "feasible", "the chances of item b sum to 2"),
        (ITEMS, lambda _: [ad.Outcome(1, [{"a"}, {0}], [0, 0])], "feasible", "a is sold more"),
        (PAIR, lambda _: [ad.Outcome(0.5, [1, 0], [0, 0])], "feasible", "chances sum to 1/2"),
        (ITEMS + "feasible units(1)", "mechanism(share=(1/2, 1/4))", "feasible", "3/2 items"),
        (
            PAIR + "concept bayesian",
            "mechanism(share=(bidder == bob) * (bids[bob] > bids[ann]))",
            "truthful",
            "bob, whose type is 1, gains 2/3 on average by bidding 3",
        ),
        (
            PAIR + "procurement 4",
            "mechanism(share=bidder == ann, payment=bids[ann] * (bidder == ann))",
            "truthful",
            "ann, whose cost is 1, gains 2 by bidding 3 when bob bids 3",
        ),
        (
            PAIR + "procurement 4",
            lambda _: ({"ann": 1}, {"ann": 1}),
            "participation",
            "at the bids (3, 3), ann is paid 2 less than her cost",
        ),
        (
            PAIR + "budget 1",
            "mechanism(share=1/2, payment=3/4 * (bids[bidder] > 1))",
            "budget",
            "pays 0.25 more than her budget allows",
        ),
        (
            PAIR + "valuation general\noutcomes no, yes\nvalue type * (outcome == yes)",
            "mechanism(outcome={ no: 3/4, yes: 1/4 }, payment=1/2)",
            "participation",
            "at the bids (1, 1), ann loses 0.25 by taking part",
        ),
    ],
)
def test_the_worst_case_in_words(text, mechanism, rule, said):
    assert said in words(text, mechanism)[rule]


@pytest.mark.parametrize(
    ("mechanism", "said"),
    [
        (lambda bids: ([0, 0], [1 / (bids[1] - 2), 0]), r"(?s)ZeroDivision.*bids \(1, 2\)"),
        ("mechanism(share=1 / (bids[bob] - 2))", r"(?s)division by zero.*bids = \(1, 2\)"),
        (lambda bids: None, "returned None"),
        (lambda bids: ([1], [0]), "1 payment for 2 bidders"),
        (lambda bids: ([float("nan"), 0], [0, 0]), "not a number"),
        (pd.DataFrame({"ann": [1], "bob": [1]}), "no column share_ann"),
        (ad.solve(ad.build([(1, 1, 1)])), "for 3 bidders, but the auction has 2"),
        (7, "cannot audit 7"),
    ],
    ids=lambda given: given if isinstance(given, str) else "",
)
def test_a_mechanism_that_cannot_be_run_is_an_error(mechanism, said):
    with pytest.raises(ad.InputError, match=said):
        audit(PAIR, mechanism)


def test_past_the_limit_it_looks_at_each_lie_from_the_priors_profiles():
    found = ad.audit(ad.build([[1] * 70, [2] + [1] * 69, [3] * 70]), first_price, time_limit=0)
    assert (found.complete, found.profiles) == (False, 3 + 69 + 69 + 72)
    (lie,) = found.violations
    assert (lie.amount, lie.bids, lie.report) == (1, (3,) + (1,) * 69, 2)


def test_a_function_is_not_run_on_a_large_product_that_the_prior_hardly_touches():
    found = ad.audit(ad.build([[v] * 6 for v in range(8)]), first_price, time_limit=0)
    assert (found.complete, found.profiles) == (False, 8 + 8 * 6 * 7)


def test_what_is_too_large_or_continuous_is_refused():
    with pytest.raises(ad.LimitError, match="lead to up to 300 profiles; the limit is 200"):
        ad.audit(ad.build([[v] * 3 for v in range(10)], max_profiles=200), "vcg")
    with pytest.raises(ad.InputError, match="Try a finite grid"):
        ad.audit(ad.build("interval(0, 1)"), "vcg")


def test_the_command(auc, tmp_path):
    broken = auc("audit", FIRST_PRICE, "--mechanism", "first_price", "--json")
    assert (broken.status, broken.json["status"], broken.json["regret"]) == (1, "broken", "2")
    assert [(v["bids"], v["report"]) for v in broken.json["violations"]] == [(["4", "1"], "2")]
    sound = auc("audit", FIRST_PRICE, "--mechanism", "second_price")
    assert sound.status == 0 and "78.9% of it" in sound.out and "16 profiles" in sound.out
    auc("solve", FIRST_PRICE, "-o", tmp_path / "proof.json")
    assert "is optimal" in auc("audit", FIRST_PRICE, "--mechanism", tmp_path / "proof.json").out

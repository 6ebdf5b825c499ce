"""The statements of a design problem, in a file and through `build`."""

import pickle
from fractions import Fraction as F

import pytest

import auctiondsl as ad
from auctiondsl.problem.rules import Linear, Term
from auctiondsl.problem.types import Interval

PAIR = "bidders ann, bob\nprior { (1, 2): 1/2, (2, 3): 1/2 }\n"
ONE, ANN, BOB = Term("constant"), Term("share", 0), Term("share", 1)


def test_saying_the_defaults_changes_nothing():
    said = ad.parse(PAIR + "maximize revenue\npayments allowed\nconcept dsic")
    assert said == ad.parse(PAIR) and not said.features


def test_a_chain_and_a_loop_make_a_requirement_each():
    rules = ad.parse(PAIR + "require 1/4 <= share(i) <= i / 3 for i in 1..3 if i < 3").requirements
    assert {rule.text: rule.slack for rule in rules} == {
        "require 1/4 <= share(i) for i = 1": Linear.of({ANN: 1, ONE: F(-1, 4)}),
        "require 1/4 <= share(i) for i = 2": Linear.of({BOB: 1, ONE: F(-1, 4)}),
        "require share(i) <= i / 3 for i = 1": Linear.of({ANN: -1, ONE: F(1, 3)}),
        "require share(i) <= i / 3 for i = 2": Linear.of({BOB: -1, ONE: F(2, 3)}),
    }


def test_always_covers_profiles_that_the_prior_lacks_and_an_average_does_not():
    assert ad.parse(PAIR + "require share(ann) / (types[bob] - types[ann]) >= 0").requirements
    with pytest.raises(ad.InputError, match=r"types = \(2, 2\)"):
        ad.parse(PAIR + "require always share(ann) / (types[bob] - types[ann]) >= 0")


def test_a_condition_on_the_types_chooses_the_profiles():
    text = "let tie() = types[ann] == types[bob]\nrequire always share(ann) == 1 if tie()"
    (rule,) = ad.parse(PAIR + text).requirements
    assert rule.slack.by_profile == (((2, 2), ((ONE, -1), (ANN, 1))),)
    assert rule.text == "require always share(ann) == 1 if tie()"


def test_always_may_be_a_name():
    first, second = ad.parse(
        PAIR + "let always = 2\nrequire always * share(1) >= 1\nrequire always share(1) >= 1"
    ).requirements
    assert (first.always, first.slack) == (False, Linear.of({ANN: 2, ONE: -1}))
    assert second.always


def test_a_bidders_own_line_replaces_the_common_one():
    assert ad.parse(PAIR + "budget bob: 3\nbudget 2").budgets == (2, 3)
    assert ad.parse(PAIR + "budget bob: 3").budgets == (None, 3)


def test_a_procurement_is_read_as_the_auction_behind_it():
    text = "procurement 10\nsupport 1..3\nlies bidder == ann and report > type\n"
    auction = ad.parse(PAIR + text + "minimize types[ann] * payment(bob)")
    assert auction.joint == ad.build({(9, 8): 1, (8, 7): 1}).joint
    assert auction.declared_supports[0] == (7, 8, 9)
    assert auction.lies == {(0, 9, 8)}
    assert dict(auction.objective.linear.at((8, 7))) == {Term("payment", 1): -2, BOB: 20}


@pytest.mark.parametrize("market", ["", "items 2\nvaluation additive\n"])
def test_the_buyers_gain_is_the_worth_less_what_she_pays(market):
    units = "gets(i, 1) + gets(i, 2)" if market else "share(i)"
    prior = "iid(uniform(1, 2), 2)" if market else "uniform(1, 2)"
    gain = f"maximize sum(5 * ({units}) - payment(i) for i in 1..2)"
    auction = ad.parse(f"bidders 2\n{market}procurement 5\nprior iid({prior}, 2)\n{gain}")
    assert auction.objective.linear == Linear.of({Term("payment", 0): 1, Term("payment", 1): 1})


def test_values_are_interdependent_only_if_anothers_type_matters():
    text = PAIR + "valuation general\noutcomes 0, 1\nvalue outcome * "
    assert ad.parse(text + "types[bidder]") == ad.parse(text + "type")
    common = ad.parse(text + "types[ann]").general
    assert common.interdependent and common.values_at(1, (2, 3), [1]) == [2]


def test_general_types_may_be_negative_or_sequences_and_outcomes_too():
    auction = ad.parse(
        "bidders 1\nvaluation general\noutcomes (0, 0), (1, 2)\nsupport (-1, 3), (1, 3)\n"
        "prior independent(uniform(-1, 1), { 3: 1 })\n"
        "value sum(type[k] * outcome[k] for k in 1..2)\nmaximize chance((1, 2))"
    )
    assert auction.general.tables == ((((-1, 3), (0, 5)), ((1, 3), (0, 7))),)
    assert auction.objective.linear == Linear.of({Term("chance", which=1): 1})


def test_points_beside_intervals_become_boxes():
    text = "bidders 1\nprocurement 5\nprior mixture { interval(0, 1): 1/2, { 3: 1 }: 1/2 }"
    assert ad.parse(text).prior.boxes.supports == ((Interval(2, 2), Interval(4, 5)),)


def test_a_uniform_of_two_ends_gets_a_note():
    (note,) = ad.parse("bidders 1\nprior uniform(0, 1)").notes
    assert "two points" in note and "interval(0, 1)" in note
    assert not ad.parse("bidders 1\nprior uniform([0, 1])").notes


def test_an_auction_that_names_distributions_and_mechanisms_pickles():
    text = "let d = uniform(1, 2)\nlet m = mechanism(share=bidder == 1, payment=0)\n"
    claim = "claim welfare(m) == sum(x * p for (x, p) in d)"
    auction = pickle.loads(pickle.dumps(ad.parse(PAIR + text + claim)))
    assert [verdict.status for verdict in ad.prove(auction)] == ["proved"]


BUILT = {
    "minimize revenue\nrequire share(ann) >= 1/2\nrequire always revenue <= types[1]": {
        "minimize": "revenue",
        "require": ["share(ann) >= 1/2", "always revenue <= types[1]"],
    },
    "budget bob: 1.5": {"budget": {"bob": 1.5}},
    "budget ann: 1": {"budget": [1, None]},
    "payments forbidden\nparticipation none": {"payments": "forbidden", "participation": "none"},
    "lies report < type": {"lies": lambda type, report: report < type},
    "procurement 3\nmaximize welfare": {"procurement": 3, "maximize": "welfare"},
    "valuation general\noutcomes no, yes\nvalue ann: (outcome == yes) / type\nvalue bob: -type": {
        "outcomes": ["no", "yes"],
        "value": {"ann": lambda outcome, type: (outcome == "yes") / type, "bob": "-type"},
    },
}


@pytest.mark.parametrize("text", BUILT)
def test_build_says_what_a_file_does(text):
    built = ad.build({(1, 2): 1, (2, 3): 1}, bidders=["ann", "bob"], title="<text>", **BUILT[text])
    assert built == ad.parse(PAIR + text)


def test_build_takes_intervals():
    expected = ad.parse("bidders 2\nprior iid(interval(0, 1), 2)").prior
    assert ad.build("iid(interval(0, 1), 2)").prior == ad.build(expected).prior == expected
    boxes = ad.build({(Interval(0, 1), Interval(0, 1)): 1}).prior.boxes
    assert boxes == expected.boxes.expand()


@pytest.mark.parametrize(
    ("settings", "said"),
    [
        ({"maximize": "welfare", "minimize": "revenue"}, "not both"),
        ({"maximize": len}, "takes text"),
        ({"require": "revenue >= 0\nbudget 1"}, "one statement"),
        ({"budget": -1}, "negative"),
        ({"budget": [1]}, "1 budget for 2 bidders"),
        ({"budget": {"eve": 1}}, "unknown bidder eve"),
        ({"procurement": 2}, "the cost 3 is above 2"),
        ({"lies": lambda t, r: True}, "cannot be given t"),
        ({"outcomes": [0, 1]}, "needs its value"),
        ({"outcomes": [0, 1], "value": lambda outcome: 1 / outcome}, "when outcome = 0"),
    ],
)
def test_build_refuses(settings, said):
    with pytest.raises(ad.InputError, match=said):
        ad.build({(1, 2): 1, (2, 3): 1}, **settings)

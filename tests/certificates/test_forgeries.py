"""For each rule of the checker, a false certificate that this rule alone stands in the way of."""

import json
import re
from fractions import Fraction
from pathlib import Path

import pytest

import auctiondsl as ad
from auctiondsl import checker
from auctiondsl.certificates import (
    incentive_bound,
    listed,
    price_mechanism,
    subject,
    supply_bound,
    table_mechanism,
)
from auctiondsl.certificates import require as rules
from auctiondsl.checker import certificate_text

ROOT = Path(__file__).parents[2]
MODULES = [
    checker,
    incentive_bound,
    listed,
    price_mechanism,
    rules,
    subject,
    supply_bound,
    table_mechanism,
]

ONE_BUYER = {"bidders": ["a"], "prior": [[[1], "1/2"], [[3], "1/2"]]}
RIVALS = {"bidders": ["a", "b"], "prior": [[[1, 1], "1/2"], [[2, 2], "1/2"]]}
PUBLIC_GOOD = {
    "bidders": ["a", "b"],
    "valuation": "single-parameter",
    "feasible": ["outcomes", [[1, 1]]],
    "prior": [[[1, 1], 1]],
}
FOUR = {
    "bidders": list("abcd"),
    "concept": "deterministic",
    "prior": [[[1] * 4, "1/2"], [[2] * 4, "1/2"]],
}
ON_NO_LINE = [1, 1, 2, 2]
CORRELATED = "bidders 2\nprior weights { (1, 1): 2, (1, 3): 1, (3, 1): 1, (3, 3): 1 }\n"


def document(auction, mechanism, proof, revenue, bound):
    head = {
        "format": "auctiondsl-certificate",
        "version": 1,
        "revenue": revenue,
        "upper_bound": bound,
    }
    return head | {"auction": auction, "mechanism": mechanism, "proof": proof}


def leaf(*multipliers):
    return {"kind": "incentives", "tree": [{"multipliers": multipliers}]}


def bad_mechanism(auction, mechanism, revenue):
    """With an honest proof: nobody pays more than her value."""
    types = {
        (name, bids[i]) for bids, _ in auction["prior"] for i, name in enumerate(auction["bidders"])
    }
    return document(
        auction, mechanism, leaf(*([n, t, None, None, 1] for n, t in types)), revenue, 100
    )


def prices(*offers):
    return {"kind": "prices", "offers": offers}


def table(*entries):
    return {"kind": "table", "entries": entries}


def sure(bids, allocation, payments):
    return [bids, [[1, allocation]], payments]


def bad_bound(auction, proof, bound=0):
    return document(auction, prices(), proof, 0, bound)


def bad_cut(**cut):
    return bad_bound(FOUR, {"kind": "supply", "multipliers": [], "cuts": [{"multiplier": 1} | cut]})


def relabelled(text, method="auto", bound=None, **changes):
    """A true certificate, passed off as one for an auction with a higher optimum."""
    read = json.loads(
        "".join(certificate_text(ad.solve(ad.parse(text), method=method).certificate))
    )
    read["auction"] |= changes
    return read | {"upper_bound": bound or read["upper_bound"]}


def sample(name):
    return (ROOT / "tests" / "cases" / name).read_text(encoding="utf-8")


def unsold(*vectors):
    return [sure(bids, [0] * len(bids), [0] * len(bids)) for bids in vectors]


def version_2(forged, **changes):
    stated = {"version": 2, "objective": forged["revenue"], "bound": forged.pop("upper_bound")}
    return forged | stated | changes


def requiring(*terms, always=False):
    """The sum of the terms is at least 0."""
    return {"requirements": [{"text": "", "equation": False, "always": always, "terms": terms}]}


def bad_rule(rules, mechanism, revenue):
    return version_2(bad_mechanism(ONE_BUYER | rules, mechanism, revenue))


def bad_rule_bound(rules, bound, *multipliers, requirements=()):
    tree = [{"multipliers": multipliers, "requirements": requirements}]
    proof = {"kind": "incentives", "tree": tree}
    return version_2(document(ONE_BUYER | rules, table(*unsold([1], [3])), proof, 0, bound))


PRICE_OF_3 = table(*unsold([1]), sure([3], [1], [3]))

FALSE_MECHANISMS = {
    "revenue": lambda: version_2(bad_mechanism(ONE_BUYER, PRICE_OF_3, 2), objective="3/2"),
    "objective": lambda: version_2(bad_mechanism(ONE_BUYER, PRICE_OF_3, "3/2"), objective=2),
    "known-setting": lambda: bad_rule({"budgets": [1]}, prices(["a", [3], 1]), "3/2"),
    "no-payments": lambda: bad_rule({"payments": "forbidden"}, PRICE_OF_3, "3/2"),
    # She can afford the average of 1, but not the 2 that she pays when the coin gives her the item.
    "budget": lambda: bad_rule(
        {"budgets": [1]}, table(*unsold([1]), [[3], [["1/2", [1]], ["1/2", [0]]], [1]]), "1/2"
    ),
    "require": lambda: bad_rule(requiring([1, "revenue"], [-2, "constant"]), PRICE_OF_3, "3/2"),
    "require-always": lambda: bad_rule(
        requiring([1, "revenue"], [-1, "constant"], always=True), PRICE_OF_3, "3/2"
    ),
    "prices-setting": lambda: bad_mechanism(PUBLIC_GOOD, prices(["a", [0, 0], 1]), 1),
    "offer-sign": lambda: bad_mechanism(ONE_BUYER, prices(["a", [1], -1], ["a", [3], 2]), 2),
    "offer-certain": lambda: bad_mechanism(
        ONE_BUYER | {"concept": "deterministic"}, prices(["a", [1], "1/2"]), "1/2"
    ),
    # Both win at (2, 1), which the prior never draws.
    "one-item": lambda: bad_mechanism(RIVALS, prices(["a", [1, 1], 1], ["b", [2, 1], 1]), 1),
    "support-listed": lambda: bad_mechanism(ONE_BUYER, table(sure([1], [1], [1])), "1/2"),
    "chance-sign": lambda: bad_mechanism(
        ONE_BUYER, table(*unsold([1]), [[3], [[2, [1]], [-1, [0]]], [6]]), 3
    ),
    "chance-sum": lambda: bad_mechanism(ONE_BUYER, table(*unsold([1]), [[3], [[2, [1]]], [6]]), 3),
    "feasible": lambda: bad_mechanism(ONE_BUYER, table(*unsold([1]), sure([3], [2], [6])), 3),
    "no-coins": lambda: bad_mechanism(
        ONE_BUYER | {"concept": "universal"},
        table(*unsold([1]), [[3], [["1/2", [1]], ["1/2", [0]]], [1]]),
        "1/2",
    ),
    "no-subsidy": lambda: bad_mechanism(
        ONE_BUYER, table(sure([1], [0], [-1]), sure([3], [0], [-1])), -1
    ),
    "ex-post": lambda: bad_mechanism(ONE_BUYER, table(sure([1], [1], [3]), sure([3], [1], [3])), 3),
    "truthful": lambda: bad_mechanism(
        ONE_BUYER, table(sure([1], [1], [1]), sure([3], [1], [3])), 2
    ),
    "has-menu": lambda: bad_mechanism(
        FOUR, table(*unsold([1] * 4, [2] * 4), sure(ON_NO_LINE, [1, 0, 0, 0], [0] * 4)), 0
    ),
    "crossing-listed": lambda: bad_mechanism(
        RIVALS, table(sure([1, 1], [1, 0], [1, 0]), sure([2, 2], [0, 1], [0, 0])), "1/2"
    ),
    "grid-listed": lambda: bad_mechanism(
        PUBLIC_GOOD | {"prior": [[[0, 1], "1/2"], [[1, 0], "1/2"]]},
        table(*unsold([0, 0], [0, 1], [1, 0])),
        0,
    ),
    "monotone": lambda: bad_mechanism(
        PUBLIC_GOOD | {"subsidies": "allowed"},
        table(
            sure([0, 0], [1, 1], [0, 0]),
            sure([0, 1], [0, 0], [0, -1]),
            sure([1, 0], [0, 0], [-1, 0]),
            *unsold([1, 1]),
        ),
        0,
    ),
    "threshold": lambda: bad_mechanism(
        PUBLIC_GOOD, table(*unsold([0, 0], [0, 1], [1, 0]), sure([1, 1], [1, 1], ["1/2", 1])), "3/2"
    ),
    "interim": lambda: bad_mechanism(
        ONE_BUYER | {"participation": "interim"}, table(sure([1], [1], [3]), sure([3], [1], [3])), 3
    ),
    "bayesian": lambda: bad_mechanism(
        ONE_BUYER | {"concept": "bayesian"}, table(sure([1], [1], [1]), sure([3], [1], [3])), 2
    ),
}

FALSE_BOUNDS = {
    "impossible": lambda: {
        "format": "auctiondsl-certificate",
        "version": 2,
        "impossible": True,
        "auction": ONE_BUYER,
        "proof": leaf(),
    },
    "stay-row-exists": lambda: bad_rule_bound(
        {"participation": "none", "budgets": [5]}, 2, *(["a", t, None, None, 1] for t in (1, 3))
    ),
    "lie-possible": lambda: bad_rule_bound(
        {"lies": []}, "3/2", ["a", 3, 1, None, 1], ["a", 1, None, None, 2]
    ),
    "requirement-sign": lambda: bad_rule_bound(
        requiring([1, "revenue"]), 0, requirements=[[0, None, -1]]
    ),
    "requirement-applies": lambda: bad_rule_bound(
        requiring(["3/2", "constant"], [-1, "revenue"]),
        "5/4",
        ["a", 1, None, None, 1],
        requirements=[[0, [3], "1/2"]],
    ),
    "bound": lambda: bad_bound(ONE_BUYER, {"kind": "supply", "multipliers": []}, 1),
    "supply-setting": lambda: relabelled(CORRELATED, participation="interim", subsidies="allowed"),
    "supply-sign": lambda: bad_bound(FOUR, {"kind": "supply", "multipliers": [[ON_NO_LINE, -9]]}),
    "cuts-without-coins": lambda: relabelled(
        sample("single-item/wide-gap.auc") + "concept deterministic",
        concept="truthful-in-expectation",
    ),
    "cut-sign": lambda: bad_cut(multiplier=-9, rows=[[ON_NO_LINE, 1]]),
    "cut-row-sign": lambda: bad_cut(rows=[[ON_NO_LINE, -9]]),
    "cut-proved": lambda: bad_cut(terms=[], at_most=-9, tree=[{"multipliers": []}]),
    "case-sign": lambda: bad_cut(terms=[], at_most=-9, tree=[{"multipliers": [[ON_NO_LINE, -9]]}]),
    "cases-complete": lambda: bad_cut(terms=[], at_most=-9, tree=[{"branch": ["a", [1] * 4, 1]}]),
    "incentive-sign": lambda: bad_bound(
        ONE_BUYER, leaf(["a", 1, None, [1], 1], ["a", 1, 3, [1], "-1/2"]), 1
    ),
    "payments-cancel": lambda: bad_bound(ONE_BUYER, leaf()),
    "subsidies-cancel": lambda: relabelled(
        CORRELATED + "participation interim", subsidies="allowed"
    ),
    "lie-row-applies": lambda: relabelled(
        sample("single-item/appendix-d.auc"), "column-generation", concept="bayesian"
    ),
    "stay-row-applies": lambda: relabelled(
        CORRELATED + "subsidies allowed", "column-generation", participation="interim"
    ),
    "branch-without-coins": lambda: relabelled(
        sample("multi-item/additive-iid.auc") + "concept deterministic",
        bound="3.38",
        concept="truthful-in-expectation",
    ),
}


@pytest.fixture
def verify(tmp_path):
    def check(forged):
        (tmp_path / "forged.json").write_text(json.dumps(forged))
        return ad.verify(tmp_path / "forged.json")

    return check


def without_rule(monkeypatch, dropped):
    require = rules.require
    for module in MODULES:
        monkeypatch.setattr(
            module, "require", lambda rule, *rest: rule == dropped or require(rule, *rest)
        )


@pytest.mark.parametrize("rule", FALSE_MECHANISMS | FALSE_BOUNDS)
def test_only_this_rule_rejects_its_forgery(rule, verify, monkeypatch):
    forged = (FALSE_MECHANISMS | FALSE_BOUNDS)[rule]()
    with pytest.raises(ad.CertificateError) as rejection:
        verify(forged)
    assert rejection.value.rule == rule
    without_rule(monkeypatch, rule)
    accepted = verify(forged)
    monkeypatch.undo()
    if rule in FALSE_BOUNDS:
        optimum = ad.solve(accepted.auction).objective
        assert accepted.status == "impossible" or accepted.upper_bound < optimum


def test_every_rule_has_a_forgery_and_a_line_in_the_docs():
    source = "".join(Path(module.__file__).read_text(encoding="utf-8") for module in MODULES)
    named = set(re.findall(r'require(?:_at)?\(\s*"([a-z-]+)"', source))
    assert named == {*FALSE_MECHANISMS, *FALSE_BOUNDS, "subject"}
    docs = (ROOT / "docs" / "reference" / "certificates.md").read_text(encoding="utf-8")
    assert [rule for rule in named if f"`{rule}`" not in docs] == []


@pytest.mark.parametrize(
    ("small", "large"),
    [
        ("outcomes((1, 0, 0), (0, 1, 0))", ["outcomes", [[1, 0, 0], [0, 1, 0], [1, 1, 0]]]),
        ("units(1)", ["units", 2]),
        ("slots(1)", ["slots", [1, 1]]),
        ("knapsack(7, [3, 4, 5])", ["knapsack", 8, [3, 4, 5]]),
        ("single_minded([1], [1, 2], [2])", ["single_minded", [[0], [], [1]]]),
    ],
)
def test_an_outcome_that_was_never_generated_is_not_overlooked(small, large, verify):
    text = f"bidders 3\nitems 2\nvaluation single-parameter\nfeasible {small}\n"
    text += "prior iid(uniform(1..3), 3)"
    with pytest.raises(ad.CertificateError) as rejection:
        verify(relabelled(text, "column-generation", feasible=large))
    assert rejection.value.rule == "bound"


@pytest.mark.parametrize("valuation", ["additive", "unit-demand", "oxs", "xor"])
def test_an_item_cannot_go_to_two_bidders(valuation, verify):
    kind = {"oxs": [[1, 1]], "xor": [[[0], 1]]}.get(valuation, [1, 1])
    auction = {
        "bidders": ["a", "b"],
        "items": ["x", "y"],
        "valuation": valuation,
        "prior": [[[kind, kind], 1]],
    }
    proof = leaf(["a", kind, None, None, 1], ["b", kind, None, None, 1])
    assert verify(document(auction, table(sure([kind, kind], [[0], [1]], [1, 0])), proof, 1, 2))
    for lots in ([[0], [0]], [[0], [2]]):
        with pytest.raises(ad.CertificateError, match="not feasible"):
            verify(document(auction, table(sure([kind, kind], lots, [1, 0])), proof, 1, 2))


def test_a_bound_is_rounded_down_only_without_coins(verify):
    forged = relabelled(sample("multi-item/additive-lottery.auc"), bound="5/2", concept="universal")
    forged |= {
        "mechanism": table(*(sure(bids, [[]], [0]) for bids, _ in forged["auction"]["prior"])),
        "revenue": 0,
    }
    assert verify(forged).upper_bound == Fraction(5, 2)
    forged["auction"]["concept"] = "truthful-in-expectation"
    with pytest.raises(ad.CertificateError, match="21/8"):
        verify(forged)


def test_a_branch_on_something_that_is_no_lot_excuses_nothing(verify):
    honest = {"penalty": 99, "multipliers": [["a", t, None, None, 1] for t in (1, 3)]}
    tree = [{"branch": ["a", [3], 7]}, honest, honest]
    auction, proof = ONE_BUYER | {"concept": "deterministic"}, {"kind": "incentives", "tree": tree}
    assert verify(bad_bound(auction, proof, 2)).upper_bound == 2
    with pytest.raises(ad.CertificateError, match="bounds revenue by 2"):
        verify(bad_bound(auction, proof, 1))

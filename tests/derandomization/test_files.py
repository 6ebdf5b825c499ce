"""Stored answers: the commands, the frozen samples, and a forgery for each rule."""

import json
import re
from pathlib import Path

import pytest

import auctiondsl as ad
from auctiondsl.certificates import price_mechanism, supply_bound
from auctiondsl.certificates import require as rules
from auctiondsl.derandomization import checking as derandomization

ROOT = Path(__file__).parents[2]
EXAMPLES = ROOT / "examples"
LOTTERY, INEQUALITY = (
    ROOT / "tests" / "frozen" / f"derandomization-1-{kind}.json"
    for kind in ("lottery", "inequality")
)


def row(price, chance="1", fee="0", bids=(None, "1")):
    return [list(bids), [[">=", price, chance]], fee]


def stored(menus, *parts, **settings):
    """A document for two bidders whose values are 1 or 2, independently."""
    prior = [[[a, b], "1/4"] for a in "12" for b in "12"]
    return {
        "format": "auctiondsl-derandomization",
        "version": 1,
        "auction": {"bidders": ["a", "b"], "prior": prior, **settings},
        "mechanism": {"kind": "menus", "menus": menus},
        "lottery": [{"probability": p, "menus": part} for p, part in parts],
    }


def bayesian(**answer):
    """Bidder a always wins and pays 1."""
    entries = [[[a, b], [["1", ["1", "0"]]], ["1", "0"]] for a in "12" for b in "12"]
    document = stored([], concept="bayesian") | {"mechanism": {"kind": "table", "entries": entries}}
    del document["lottery"]
    return document | answer


def with_bound(at_most):
    document = json.loads(INEQUALITY.read_text(encoding="utf-8"))
    document["inequality"]["at_most"] = at_most
    return document


def negative_offer():
    document = with_bound("4")
    menus = [
        [
            [None if i == int(name) - 1 else bid for i, bid in enumerate(bids)],
            [[">=", bids[int(name) - 1], p]],
            "0",
        ]
        for name, bids, p in document["mechanism"]["offers"]
    ]
    menus[0][1].append([">=", "99", "-1/2"])
    return document | {"mechanism": {"kind": "menus", "menus": menus}}


TWO_PRICES = [[None, "1"], [[">=", "1", "1"], [">=", "9", "1"]], "0"]
BOTH = [row("1"), row("1", bids=("1", None))]
#: A win at the low bid is also one at the high bid, so this sum is at most 0.
FALLING = {
    "multiplier": "1",
    "terms": [["a", ["1", "1"], "1"], ["a", ["2", "1"], "-1"]],
    "at_most": "0",
    "tree": [{"multipliers": []}],
}


def falling_bayesian():
    document = bayesian(inequality=FALLING)
    document["mechanism"]["entries"] = [
        [[a, b], [["1", ["1" if a == b else "0", "0"]]], ["0", "0"]] for a in "12" for b in "12"
    ]
    return document


def overcharged():
    document = stored([row("1", fee="9")], ("1", [row("1", fee="9")]))
    return document | {"auction": document["auction"] | {"participation": "interim"}}


FORGERIES = {
    "menu-sign": negative_offer(),
    "menu-sum": stored([TWO_PRICES], ("1", [TWO_PRICES])),
    "menu-fee": stored([row("1", fee="1")], ("1", [row("1", fee="1")])),
    "menu-interim": overcharged(),
    "menu-subsidy": stored([row("1", fee="-1")], ("1", [row("1", fee="-1")])),
    "lottery-sign": stored([row("1")], ("2", [row("1")]), ("-1", [row("1")])),
    "lottery-sum": stored([row("1", "1/2")], ("1/2", [row("1")])),
    "menu-certain": stored([row("9", "1/2")], ("1", [row("9", "1/2")])),
    "same-menus": stored([row("1/2")], ("1", [row("1")])),
    "same-interim": bayesian(lottery=[{"probability": "1", "menus": [row("1")]}]),
    "inequality-setting": falling_bayesian(),
    "inequality-broken": with_bound("5"),
    "cut-proved": with_bound("3"),
    "one-item": stored(
        [row("1", "1/2"), row("1", "1/2", bids=("1", None))], ("1/2", BOTH), ("1/2", [])
    ),
}


@pytest.fixture
def verify(auc, tmp_path):
    def run(document):
        (tmp_path / "d.json").write_text(json.dumps(document, sort_keys=True), encoding="utf-8")
        return auc("verify", tmp_path / "d.json", "--json")

    return run


@pytest.mark.parametrize("rule", FORGERIES)
def test_only_this_rule_rejects_its_forgery(rule, verify, monkeypatch):
    run = verify(FORGERIES[rule])
    assert (run.status, run.json["error"]["rule"]) == (1, rule)
    for module in (derandomization, price_mechanism, supply_bound):
        monkeypatch.setattr(
            module, "require", lambda name, *rest: name == rule or rules.require(name, *rest)
        )
    assert verify(FORGERIES[rule]).status == 0


def test_every_rule_has_a_forgery_and_a_line_in_the_docs():
    source = Path(derandomization.__file__).read_text(encoding="utf-8")
    named = set(re.findall(r'require\(\s*"([a-z-]+)"', source))
    assert named == set(FORGERIES) - {"cut-proved", "one-item"}
    docs = (ROOT / "docs" / "manual" / "derandomization.md").read_text(encoding="utf-8")
    assert [rule for rule in named if f"`{rule}`" not in docs] == []


@pytest.mark.parametrize(
    ("document", "fault"),
    [
        (stored([row("1", bids=("1", "1"))]), "one null"),
        (stored([row("1", bids=(None, "3"))]), "never gives"),
        (stored([row("1"), row("2")]), "two menus"),
        (stored([row("-1")]), "negative"),
        (stored([[[None, "1"], [["<", "1", "1"]], "0"]]), 'expected ">="'),
        (stored([]) | {"version": 2}, "unknown format version"),
        (stored([]) | {"inequality": FALLING}, "unknown key"),
        (bayesian(inequality={"multiplier": "1", "rows": []}), '"terms" is missing'),
        (stored([], valuation="single-parameter", feasible=["units", "1"]), "single item only"),
    ],
)
def test_a_malformed_file_is_bad_input(verify, document, fault):
    run = verify(document)
    assert run.status == 2 and fault in run.err


def test_the_frozen_samples_still_open():
    assert [(2 * p, part.revenue() * 9) for p, part in ad.load_lottery(LOTTERY)] == [(1, 14)] * 2
    with pytest.raises(ad.NoLotteryError):
        ad.load_lottery(INEQUALITY)


@pytest.mark.parametrize("name", ["appendix-d.auc", "nine-profiles.json"])
def test_the_proof_that_there_is_no_lottery(auc, tmp_path, name):
    saved = tmp_path / "out.json"
    run = auc("derandomize", EXAMPLES / name, "-o", saved, "--json")
    assert (run.status, run.json["status"]) == (1, "impossible")
    assert run.json["inequality"]["reached"] == "9/2"
    checked = auc("verify", saved)
    assert checked.status == 0 and "scores at most 4" in checked.out
    assert auc("verify", saved, "--against", EXAMPLES / "collectors.auc").status == 1
    assert "holds no lottery" in auc("run", saved, "--bids", "(9, 9, 9)").err


def test_a_saved_lottery_runs(auc, tmp_path):
    file, saved = tmp_path / "a.auc", tmp_path / "out.json"
    file.write_text("bidders 2\nconcept bayesian\nprior iid(uniform(1, 2, 3), 2)")
    run = auc("derandomize", file, "-o", saved, "--json")
    assert (run.status, run.json["matches"]) == (0, "interim")
    assert auc("verify", saved, "--against", file).status == 0
    assert ad.mix(ad.load_lottery(saved)).revenue() == ad.solve(ad.load(file)).revenue
    run = auc("run", LOTTERY, "--bids", "(2, 2)", "--json")
    assert run.status == 0 and [o["probability"] for o in run.json["lottery"]] == ["1/2"] * 2
    assert "over 2" in auc("verify", LOTTERY).out


@pytest.mark.parametrize(
    ("arguments", "status", "said"),
    [
        (["collectors.auc", "--concept", "bayesian"], 2, "correlated"),
        (["additive-lottery.auc"], 2, "needs a single item"),
        (["appendix-d.auc", "--time-limit", 0], 3, "stopped"),
    ],
)
def test_refusals(auc, arguments, status, said):
    run = auc("derandomize", EXAMPLES / arguments[0], *arguments[1:])
    assert run.status == status and said in run.err

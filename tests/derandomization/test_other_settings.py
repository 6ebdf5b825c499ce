"""Derandomisation where the method lists no profiles, under other rules, and at the limits."""

import json
from fractions import Fraction
from pathlib import Path

import pytest

import auctiondsl as ad

FROZEN = Path(__file__).parents[1] / "frozen"
IID = "bidders 3\nprior iid({ 1: 1/2, 2: 1/3, 4: 1/6 }, 3)\n"


def frozen(kind):
    return json.loads((FROZEN / f"derandomization-1-{kind}.json").read_text(encoding="utf-8"))


def saved(tmp_path, document):
    (tmp_path / "d.json").write_text(json.dumps(document), encoding="utf-8")
    return tmp_path / "d.json"


@pytest.mark.parametrize(
    ("text", "method"),
    [(IID, "myerson"), (IID + "concept bayesian", "reduced-form")],
)
def test_a_mechanism_that_is_not_listed(tmp_path, auc, text, method):
    solution = ad.solve(ad.parse(text), method=method)
    lottery = ad.derandomize(solution.mechanism)
    assert sum(chance * part.revenue() for chance, part in lottery) == solution.revenue
    solution.save(tmp_path / "c.json")
    assert "written out" in auc("derandomize", tmp_path / "c.json").out


def test_myersons_auction_is_its_own_lottery_and_is_saved_as_prices(tmp_path):
    auction = ad.build("independent(uniform(1..4), { 1: 1/2, 2: 1/6, 5: 1/3 }, uniform(0, 3))")
    myerson = ad.solve(auction, method="myerson").mechanism
    assert ad.derandomize(myerson) == [(1, myerson)]
    ad.derandomize(myerson, save=tmp_path / "d.json")
    ((_, saved),) = ad.load_lottery(tmp_path / "d.json")
    assert all(saved.lottery(bids) == myerson.lottery(bids) for bids, _ in auction.joint.rows())


def test_the_command_lists_what_the_best_method_would_not(tmp_path, auc):
    path = tmp_path / "a.auc"
    path.write_text("bidders 2\nprior iid(uniform(1..150), 2)")
    assert not ad.solve(ad.load(path)).is_listed
    run = auc("derandomize", path)
    assert run.status == 0
    assert "written out" not in run.out


@pytest.mark.parametrize("rule", ["budget 2", "maximize welfare", "procurement 5"])
def test_other_rules_are_refused_by_name(rule):
    auction = ad.parse(IID + rule)
    for call in (ad.derandomize, lambda mechanism: ad.mix([(1, mechanism)])):
        with pytest.raises(ad.InputError, match=f"does not cover {rule.split()[0]}"):
            call(ad.solve(auction).mechanism)
    with pytest.raises(ad.InputError, match=f"does not cover {rule.split()[0]}"):
        ad.from_menus(auction, {})


@pytest.mark.parametrize("setting", [{"participation": "none"}, {"procurement": "1000"}])
def test_a_file_with_other_rules_is_refused(tmp_path, auc, setting):
    document = frozen("lottery")
    document["auction"] |= setting
    run = auc("verify", saved(tmp_path, document))
    assert run.status == 2
    assert next(iter(setting)) in run.err


def test_an_inequality_with_thousands_of_digits(tmp_path, auc):
    document, zeros = frozen("inequality"), "0" * 4_400
    # The first bidder never wins at these bids, so the inequality is still true, and still broken.
    document["inequality"]["terms"].append(["1", ["9", "11", "11"], "-1" + zeros])
    path = saved(tmp_path, document)
    assert auc("verify", path).status == auc("verify", path, "--json").status == 0
    with pytest.raises(ad.NoLotteryError) as caught:
        ad.load_lottery(path)
    assert caught.value.inequality.reached == Fraction(9, 2)
    assert zeros in repr(caught.value.inequality)


def test_digits_of_other_scripts_are_refused(tmp_path, auc):
    document = frozen("lottery")
    document["lottery"][0]["probability"] = document["lottery"][0]["probability"].replace("1", "١")
    assert "in the digits 0 to 9" in auc("verify", saved(tmp_path, document)).err

"""What works on a listed solution works on those of the methods that list no profiles."""

from collections import Counter
from pathlib import Path

import pytest
from exporting import vipr_checker

import auctiondsl as ad

METHODS = [
    ("myerson", "dsic", "iid(uniform(1, 2, 4), 3)"),
    ("reduced-form", "bayesian", "iid(uniform(1, 2, 4), 3)"),
    ("symmetric", "dsic", "symmetric({ (1, 1, 2): 1/2, (2, 4, 4): 1/2 })"),
]


@pytest.mark.parametrize(("method", "concept", "prior"), METHODS)
def test_a_vipr_file_comes_from_a_listed_proof_of_the_same_bound(method, concept, prior, tmp_path):
    solution = ad.solve(ad.build(prior), concept=concept, method=method)
    written = ad.export(solution, tmp_path / "proof.vipr")
    assert vipr_checker.check(Path(written.path).read_text()).bound == solution.revenue


@pytest.mark.parametrize(("method", "concept", "prior"), METHODS)
def test_an_evaluation_has_every_figure(method, concept, prior):
    old = ad.build(prior, concept=concept)
    odd = 2 if concept == "bayesian" else 3
    new = ad.build(f"independent(uniform(1, {odd}, 4), uniform(1, 2, 4), uniform({odd}, 4))")
    mechanism, expected = ad.solve(old, method=method).mechanism, Counter()
    lines = {(i, bids[:i] + bids[i + 1 :]) for bids, _ in old.joint.rows() for i in range(3)}
    for bids, chance in new.joint.rows():
        for outcome in mechanism.lottery(bids):
            expected["revenue"] += chance * outcome.probability * sum(outcome.payments)
            expected["sale"] += chance * outcome.probability * any(outcome.allocation)
        expected["unseen"] += chance * any(
            (i, bids[:i] + bids[i + 1 :]) not in lines for i in range(3)
        )
        expected["no_offer"] += chance * all(
            not outcome.allocation[i]
            for i in range(3)
            for outcome in mechanism.lottery((*bids[:i], 4, *bids[i + 1 :]))
        )
    found = ad.evaluate(mechanism, new)
    assert {name: getattr(found, name) for name in expected} == expected


def test_check_counts_the_listed_model_and_the_distinct_profiles(auc, tmp_path):
    path = tmp_path / "overlapping.auc"
    parts = "iid(uniform(1..30), 3): 1/2, iid(uniform(2..36), 3): 1/2"
    path.write_text(f"bidders 3\nconcept bayesian\nprior mixture {{ {parts} }}")
    assert auc("check", path, "--json").json["profiles"] == 30**3 + 35**3 - 29**3
    path.write_text("bidders 3\nprior iid(uniform(1..42), 3)")
    found = auc("check", path, "--json").json
    assert (found["method"], found["model"]["generated"]) == ("myerson", False)
    assert "Method: myerson, which lists no profiles." in auc("check", path).out


def test_the_lookahead_is_suggested_only_where_it_applies():
    many = "bidders 30\nprior independent([uniform(1, 1 + i) for i in 1..30])\n"
    for rule, suggested in (("procurement 40", True), ("budget 2", False)):
        with pytest.raises(ad.LimitError) as refusal:
            ad.solve(ad.parse(many + rule), method="listed")
        assert ("lookahead" in refusal.value.hint) == suggested


def test_an_instance_is_folded_only_if_no_other_fits(monkeypatch, tmp_path):
    monkeypatch.setattr("auctiondsl.exporting.api.is_worth_folding", lambda _: True)
    text = "bidders 3\nprior iid(uniform(1, 2), 3)\nconcept bayesian"
    assert ad.export(ad.parse(text), tmp_path / "model.lp").formulation == "folded"
    assert ("1", (1, 2, 2)) in ad.to_pyomo(ad.parse(text)).wins
    assert hasattr(ad.to_pyomo(ad.parse(text, max_profiles=7)), "patterns")

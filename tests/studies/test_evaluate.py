import itertools
import random
from collections import Counter
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import pytest

import auctiondsl as ad
from auctiondsl.problem.priors.finite import Joint
from auctiondsl.studies.overfitting import overfitting_warning

CASES = Path(__file__).parent.parent / "cases"
COLLECTORS = CASES / "single-item" / "collectors.auc"
MARKETS = {
    "one item": {},
    "two units": {"valuation": "single-parameter", "feasible": ad.Units(2)},
    "a public good": {"valuation": "single-parameter", "feasible": ad.Outcomes([(1, 1, 1)])},
}


def random_prior(rng, bidders, values):
    rows = [(tuple(rng.choices(values, k=bidders)), rng.randint(1, 5)) for _ in range(9)]
    return Joint.from_rows((tuple(map(Fraction, bids)), weight) for bids, weight in rows)


@pytest.mark.parametrize("market", MARKETS)
@pytest.mark.parametrize("seed", range(6))
def test_it_agrees_with_running_every_profile(market, seed):
    rng, count = random.Random(seed), 1 + seed % 3 if market == "one item" else 3
    old = ad.Auction(tuple("abc"[:count]), random_prior(rng, count, [1, 2, 4]), **MARKETS[market])
    new = replace(old, prior=random_prior(rng, count, [0, 1, 1, 2, 2, 2.5, 4, 4, 7]))
    mechanism = ad.solve(old).mechanism
    found, totals = ad.evaluate(mechanism, new), Counter()
    for bids, chance in new.joint.rows():
        for outcome in mechanism.lottery(bids):
            weight = chance * outcome.probability
            totals["revenue"] += weight * sum(outcome.payments)
            totals["welfare"] += weight * sum(map(Fraction.__mul__, bids, outcome.allocation))
            totals["sale"] += weight * any(outcome.allocation)
        totals["no_offer"] += chance * all(
            not outcome.allocation[i]
            for i in range(count)
            for outcome in mechanism.lottery((*bids[:i], 100, *bids[i + 1 :]))
        )
    assert {name: getattr(found, name) for name in totals} == totals
    assert found.design_revenue == mechanism.revenue()
    if not old.rounds_down:
        lines = {(i, b[:i] + b[i + 1 :]) for b, _ in old.joint.rows() for i in range(count)}
        assert found.unseen == sum(
            chance
            for b, chance in new.joint.rows()
            if any((i, b[:i] + b[i + 1 :]) not in lines for i in range(count))
        )


@pytest.mark.parametrize("case", ["multi-item/additive-two-bidders", "bayesian/full-surplus"])
def test_on_its_own_prior_a_mechanism_earns_its_revenue(case):
    auction = ad.load(CASES / f"{case}.auc")
    solution = ad.solve(auction)
    found = ad.evaluate(solution, auction)
    assert (found.revenue, found.unseen, found.warnings) == (solution.revenue, 0, ())
    assert [record["name"] for record in found.records()] == ["stored mechanism", found.baseline]


@pytest.fixture
def stored(auc, tmp_path):
    def store(*options):
        assert auc("solve", COLLECTORS, "-o", tmp_path / "proof.json", *options).status == 0
        return tmp_path / "proof.json"

    return store


def written(folder, text):
    (folder / "other.auc").write_text(text)
    return folder / "other.auc"


def test_the_command_says_where_nobody_has_an_offer(auc, stored, tmp_path):
    other = written(tmp_path, "bidders 2\nprior { (100, 100): 1/4, (50, 60): 3/4 }")
    result = auc("evaluate", stored(), other, "--json").json
    assert (result["revenue"], result["design_revenue"]) == ("25", "200/3")
    assert (result["baseline"], result["baseline_revenue"]) == ("second price", "125/2")
    assert result["no_offer"] == result["unseen"] == "3/4"
    assert "no offer to anybody: 75.00%" in auc("evaluate", stored(), other).out


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("bidders 3\nprior uniform([(1, 1, 1)])", "bidders is 2 in the mechanism, and 3 here"),
        ("bidders bob, alice\nprior uniform([(1, 1)])", "are alice, bob, not bob, alice"),
        (
            "bidders 2\nvaluation single-parameter\nfeasible units(2)\nprior uniform([(1, 1)])",
            "is for single-item, not units(2)",
        ),
    ],
)
def test_only_the_prior_may_differ(auc, stored, tmp_path, text, message):
    run = auc("evaluate", stored(), written(tmp_path, text))
    assert run.status == 2
    assert message in run.err
    assert "other.auc:" in run.err


def test_a_bayesian_mechanism_loses_its_promise_and_refuses_unknown_types(auc, stored, tmp_path):
    proof = stored("--concept", "bayesian")
    run = auc("evaluate", proof, written(tmp_path, "bidders 2\nprior iid(uniform(10, 100), 2)"))
    assert run.status == 0
    assert "truthful only under its own prior" in run.err
    run = auc("evaluate", proof, COLLECTORS, "--set", "high=50")
    assert run.status == 2
    assert "the type 50" in run.err
    assert "probability 2/3" in run.err


def test_the_certificate_comes_first_and_is_checked(auc, stored):
    proof = stored()
    assert "The certificate comes first" in auc("evaluate", COLLECTORS, proof).err
    proof.write_text(proof.read_text().replace("200/3", "201/3"))
    assert auc("evaluate", proof, COLLECTORS).status == 1


def from_bids(folder, auctions, options=""):
    rows = [f"{k},{'abc'[i]},{v}" for k, bids in enumerate(auctions) for i, v in enumerate(bids)]
    (folder / "bids.csv").write_text("\n".join(["sale,who,bid", *rows]))
    prior = f'prior data("bids.csv", auction=sale, value=bid{options})'
    return written(folder, f"bidders a, b, c\n{prior}")


@pytest.mark.parametrize("options", ["", ", bidder=who"])
@pytest.mark.parametrize(("repeats", "warns"), [(4, True), (5, False)])
def test_solve_warns_when_most_lines_have_fewer_than_five_auctions(
    auc, tmp_path, options, repeats, warns
):
    path = from_bids(tmp_path, [(1, 2, 3), (4, 5, 5), (7, 7, 7)] * repeats, options)
    run = auc("solve", path, "--json")
    assert run.status == 0
    assert ("may overfit: 100%" in run.err) == bool(run.json["warnings"]) == warns


def test_the_warning_counts_the_auctions_behind_each_set_of_rivals(tmp_path):
    rng = random.Random(1)
    auctions = [sorted(rng.choices(range(8), k=3)) for _ in range(40)]
    lines = Counter(pair for bids in auctions for pair in set(itertools.combinations(bids, 2)))
    thin = sum(count < 5 for count in lines.values()) / len(lines)
    assert f"overfit: {thin:.0%} of" in overfitting_warning(ad.load(from_bids(tmp_path, auctions)))


def test_a_written_prior_is_never_warned_of(auc):
    assert auc("solve", COLLECTORS).err == ""

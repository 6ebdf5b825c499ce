"""VIPR files, through a checker of the tests' own."""

import random
import re
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import pytest
from exporting import vipr_checker
from exporting.solvers import CASES, SETTINGS
from reference import MARKETS, gapped_auction, random_auction

import auctiondsl as ad
from auctiondsl.certificates.proofs import RoundedCut
from auctiondsl.checker import checked_bound
from auctiondsl.exact.numbers import Rationals
from auctiondsl.mechanisms.prices import BidTable

ROOT = Path(__file__).parents[2]
STORED = sorted([*ROOT.glob("tests/frozen/certificate-1-*.json"), *ROOT.glob("examples/*.json")])


@pytest.fixture
def checked(tmp_path):
    def export_and_check(solution):
        written = ad.export(solution, tmp_path / "proof.vipr")
        result = vipr_checker.check(Path(written.path).read_text())
        assert result.bound == solution.upper_bound
        return result

    return export_and_check


@pytest.mark.parametrize("path", STORED, ids=lambda path: path.stem)
def test_stored_certificates(path, checked):
    checked(ad.verify(path))


@pytest.mark.parametrize("path", sorted(CASES.glob("single-item/*.auc")), ids=lambda p: p.stem)
def test_a_randomised_bound_is_one_combination(path, checked):
    result = checked(ad.solve(ad.load(path), concept="truthful-in-expectation"))
    assert (result.rules, result.integers) == ({"lin": 1}, set())


@pytest.mark.parametrize("market", MARKETS)
def test_every_combination(market, checked):
    for settings in SETTINGS:
        for seed in range(2):
            checked(ad.solve(random_auction(seed, market, **settings)))


def test_branch_trees(checked):
    additive = ad.load(CASES / "multi-item" / "additive-lottery.auc").under("deterministic")
    listed = replace(
        gapped_auction(0), valuation="single-parameter", feasible=ad.Knapsack(1, [1, 1, 1])
    )
    for auction in (gapped_auction(0), gapped_auction(1), additive, listed):
        rules = checked(ad.solve(auction)).rules
        assert rules["asm"] == 2 * rules["uns"] > 0


def test_rounded_cuts(checked):
    auction = gapped_auction(0)
    certificate = ad.solve(auction).certificate
    keys, rng = auction.joint.grid.keys(auction.joint.index), random.Random(1)
    for _ in range(5):
        rows = BidTable(keys, Rationals.of([Fraction(rng.randint(0, 4), 3) for _ in keys]))
        proof = replace(certificate.proof, cuts=(RoundedCut(Fraction(1, 50), rows),))
        bound = checked_bound(auction, proof)
        result = checked(ad.Solution(replace(certificate, proof=proof, bound=bound)))
        assert result.rules["rnd"]


def test_the_stated_problem_admits_the_optimal_mechanism(checked):
    """Else the file would prove its bound about some other program."""
    solution = ad.solve(gapped_auction(2), concept="truthful-in-expectation")
    result, auction = checked(solution), solution.auction

    def chance(name):
        who, bids = re.fullmatch(r"price\((\w+),\((.*)\)\)", name).groups()
        i, bids = auction.bidders.index(who), tuple(map(Fraction, bids.split(",")))
        return dict(solution.mechanism.prices(i, bids)).get(bids[i], 0)

    point = list(map(chance, result.variables))
    for row in result.rows:
        assert row.sense * (sum(a * point[x] for x, a in row.terms.items()) - row.limit) >= 0
    assert sum(a * point[x] for x, a in result.objective.items()) == solution.revenue


@pytest.mark.parametrize(
    ("pattern", "forged"),
    [
        (r"RTP range -inf \S+", "RTP range -inf 15"),
        (r"(one_item\S+ L) 1", r"\1 2"),
        (r"(asm_\d+ G) 1", r"\1 2"),
        (r"INT \d+\n.*", "INT 0"),
    ],
)
def test_the_checker_of_these_tests_rejects_forgeries(pattern, forged, tmp_path):
    auction = ad.load(CASES / "single-item" / "appendix-d.auc")
    ad.export(auction, tmp_path / "a.vipr", concept="deterministic")
    text = (tmp_path / "a.vipr").read_text()
    assert vipr_checker.check(text).bound == Fraction(1894, 126)
    with pytest.raises(vipr_checker.Rejected):
        vipr_checker.check(re.sub(pattern, forged, text))


def test_the_command_takes_a_file_or_a_certificate(auc, tmp_path):
    source = CASES / "single-item" / "appendix-d.auc"
    auc("solve", source, "-o", tmp_path / "proof.json")
    assert "at most 316/21" in auc("compile", source, "-o", tmp_path / "a.vipr").out
    assert auc("compile", tmp_path / "proof.json", "-o", tmp_path / "b.vipr").status == 0
    assert (tmp_path / "a.vipr").read_text() == (tmp_path / "b.vipr").read_text()


def test_a_stopped_search_still_gives_a_true_file(auc, tmp_path):
    for name in ("single-item/appendix-d", "multi-item/additive-iid"):
        source, path = CASES / f"{name}.auc", tmp_path / "a.vipr"
        assert auc("compile", source, "-o", path, "--time-limit", "0").status == 3
        assert vipr_checker.check(path.read_text()).bound >= ad.solve(ad.load(source)).revenue


def test_outcomes_that_cannot_be_listed_are_refused(tmp_path):
    feasible = ad.WelfareOracle(lambda weights: [int(w > 0) for w in weights], closed=True)
    auction = replace(random_auction(0), valuation="single-parameter", feasible=feasible)
    with pytest.raises(ad.LimitError, match="auc verify"):
        ad.export(auction, tmp_path / "a.vipr")

"""Optima against the sample files, a plain LP over the whole product, and brute force."""

import itertools
from dataclasses import replace
from pathlib import Path

import pytest
from reference import (
    FEASIBLE_SETS,
    MARKETS,
    brute_force_deterministic,
    gapped_auction,
    plain_optimum,
    random_auction,
)

import auctiondsl as ad
from auctiondsl.methods.master.generation import Generation

CASES = Path(__file__).parents[1] / "cases"
FOLDERS = ["single-item", "multi-item", "bayesian", "single-parameter"]
SMALL = [f for d in FOLDERS for f in sorted((CASES / d).glob("*.auc")) if "thirty" not in f.name]
SETTINGS = [
    {"concept": concept, "participation": participation, "subsidies": subsidies}
    for concept in ("truthful-in-expectation", "deterministic", "bayesian")
    for participation in ("ex-post", "interim")
    for subsidies in ("forbidden", "allowed")
]


def close_to(value):
    return pytest.approx(value, abs=1e-5)


@pytest.mark.parametrize("path", SMALL, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_every_solver_proves_the_samples(path, solver):
    assert {verdict.status for verdict in ad.prove(ad.load(path), solver=solver)} == {"proved"}


def test_thirty_bidders_by_column_generation():
    auction = ad.load(CASES / "single-parameter" / "thirty-bidders.auc")
    assert [v.status for v in ad.prove(auction, method="column-generation")] == ["proved"]


@pytest.mark.parametrize("settings", SETTINGS, ids=lambda s: "-".join(s.values()))
@pytest.mark.parametrize("market", MARKETS)
def test_every_combination_agrees_with_the_plain_lp(market, settings, tmp_path):
    for seed in range(3):
        auction = random_auction(seed, market, **settings)
        solution = ad.solve(auction)
        assert float(solution.upper_bound) == close_to(plain_optimum(auction))
        assert solution.status == "optimal" or (auction.rounds_down and not auction.ex_post)
        solution.save(tmp_path / "proof.json")
        stored = ad.verify(tmp_path / "proof.json", against=auction)
        assert (stored.revenue, stored.upper_bound) == (solution.revenue, solution.upper_bound)


@pytest.mark.parametrize("bidders", [1, 2, 3, 4])
def test_single_item_agrees_with_the_plain_lp(bidders):
    for seed in range(25):
        auction = random_auction(seed, bidders=bidders, types=4 if bidders < 4 else 2)
        assert float(ad.solve(auction).revenue) == close_to(plain_optimum(auction))


@pytest.mark.parametrize(("bidders", "types"), [(1, 4), (2, 3), (3, 2)])
def test_deterministic_optimum_agrees_with_brute_force(bidders, types):
    for seed in range(30):
        auction = random_auction(seed, bidders=bidders, types=types, concept="deterministic")
        assert ad.solve(auction).revenue == brute_force_deterministic(auction)


def test_branching_in_cores_agrees_with_an_integer_program():
    gaps = 0
    for seed in range(8):
        auction = gapped_auction(seed)
        solution = ad.solve(auction)
        assert solution.status == "optimal"
        assert float(solution.revenue) == close_to(plain_optimum(auction))
        gaps += solution.revenue < ad.solve(auction, concept="truthful-in-expectation").revenue
    assert gaps >= 4


@pytest.mark.parametrize("market", MARKETS)
def test_the_methods_agree(market):
    for seed, settings in zip(range(4), SETTINGS[::3], strict=True):
        auction = random_auction(seed, market, types=2, **settings)
        methods = ("auto", "column-generation", "ellipsoid")
        assert len({ad.solve(auction, method=method).upper_bound for method in methods}) == 1


@pytest.mark.parametrize("market", FEASIBLE_SETS)
def test_the_ellipsoid_alone_meets_the_outcomes_of_the_plain_lp(market, monkeypatch):
    optimum = Generation.optimum

    def with_no_more_outcomes(generation):
        generation.master.supply.price = lambda *_: 0
        return optimum(generation)

    monkeypatch.setattr(Generation, "optimum", with_no_more_outcomes)
    for seed in range(2):
        auction = random_auction(seed, market, bidders=2)
        assert float(ad.solve(auction, method="ellipsoid").revenue) == close_to(
            plain_optimum(auction)
        )


def test_one_unit_is_a_single_item():
    for seed, concept in itertools.product(range(10), ("truthful-in-expectation", "deterministic")):
        single = random_auction(seed, concept=concept) if seed else gapped_auction(0, concept)
        unit = replace(single, valuation="single-parameter", feasible=ad.Units(1))
        assert ad.solve(unit).revenue == ad.solve(single).revenue


def test_closed_form_agrees_with_the_search():
    closed = 0
    for seed, market in itertools.product(range(40), ("oxs", "xor")):
        auction = random_auction(seed, market, bidders=1, types=2)
        solution = ad.solve(auction)
        closed += any("closed form" in note for note in solution.notes)
        assert solution.status == "optimal"
        assert solution.revenue == ad.solve(auction, method="column-generation").revenue
    assert closed >= 10

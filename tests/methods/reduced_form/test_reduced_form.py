"""The reduced form, against the listed method, its own lotteries and published values."""

import random
from fractions import Fraction
from pathlib import Path

import pytest
from independent import MARKETS, OBJECTIVES, assert_no_lie_pays_on_average, independent_auction

import auctiondsl as ad
from auctiondsl.mechanisms.performance import by_lotteries
from auctiondsl.mechanisms.totals import Totals
from auctiondsl.methods.reduced_form import describing
from auctiondsl.methods.reduced_form.population import Population
from auctiondsl.methods.reduced_form.program import InterimProgram
from auctiondsl.presentation.text import blocks_text
from auctiondsl.watch import Stopped

EXAMPLES = Path(__file__).parents[3] / "examples"


def two_valued(**params):
    return ad.load(EXAMPLES / "five-hundred-bayesian.auc", **params)


def two_grades(**params):
    return ad.load(EXAMPLES / "two-grades.auc", **params)


@pytest.mark.parametrize("seed", range(28))
def test_it_agrees_with_the_listed_method(seed, tmp_path):
    auction = independent_auction(seed, MARKETS[seed % 4])
    found = ad.solve(auction, method="reduced-form")
    assert found.status == "optimal"
    assert found.objective == ad.solve(auction, method="listed").objective
    assert found.mechanism.totals() == Totals.of(by_lotteries(found.mechanism, auction.joint))
    found.save(tmp_path / "proof.json")
    assert ad.verify(tmp_path / "proof.json", against=auction).objective == found.objective


@pytest.mark.parametrize("seed", range(100, 108))
def test_no_lie_pays_even_for_a_type_that_the_prior_lacks(seed):
    market = MARKETS[seed % 4]
    auction = independent_auction(seed, market, objectives=OBJECTIVES[:3])
    strangers = [(value,) * market["items"] or value for value in map(Fraction, ("1/2", 4))]
    assert_no_lie_pays_on_average(ad.solve(auction, method="reduced-form").mechanism, strangers)


def test_payments_may_count_against_the_objective():
    text = "bidders 3\nprior iid({ 1: 7/10, 2: 1/5, 20: 1/10 }, 3)\nconcept bayesian\n"
    auction = ad.parse(text + "maximize welfare - revenue")
    found = ad.solve(auction, method="reduced-form")
    assert found.bound == found.objective == ad.solve(auction, method="listed").objective


@pytest.mark.parametrize("params", [{}, {"p": "999/1000"}, {"low": 10, "high": 11, "p": "9/10"}])
def test_five_hundred_bidders_meet_yaos_formula(params):
    assert [verdict.status for verdict in ad.prove(two_valued(**params))] == ["proved"]


def test_two_grades_earn_what_a_floating_point_peer_reports(solver):
    """Michelson's optimal-auction-multidim gives 0.66094 for five steps."""
    found = ad.solve(two_grades(steps=5), solver=solver)
    assert (found.method, found.status) == ("reduced-form", "optimal")
    assert abs(found.revenue - Fraction("0.66094")) < Fraction("1e-5")


def test_like_items_share_their_variables():
    def variables(auction):
        return InterimProgram(Population(auction)).variables

    assert variables(two_grades(steps=9, cost=1)) == 300
    assert variables(two_grades(steps=9)) == 100 + 55


def test_many_types_start_from_a_coarser_grid_and_end_the_same(monkeypatch):
    text = "bidders 3\nitems 2\nvaluation additive\nconcept bayesian\n"
    weak, strong = "iid(uniform(1..4), 2)", "independent(uniform(2..6), uniform(1, 3, 4))"
    auction, stages = ad.parse(f"{text}prior independent({weak}, {strong}, {weak})"), []
    plain = ad.solve(auction)
    monkeypatch.setattr("auctiondsl.methods.reduced_form.coarsening._FEW_TYPES", 10)
    hinted = ad.solve(auction, progress=lambda progress: stages.append(progress.stage))
    assert stages.index("solving for 10 types") < stages.index("solving for 31 types")
    assert (hinted.status, hinted.revenue) == ("optimal", plain.revenue)


def test_the_solver_is_shown_rare_types_magnified():
    def bits(weight):
        value = f"weights {{ 1: 1, 2: {weight} }}"
        population = Population(ad.parse(f"bidders 1\nprior {value}"))
        return InterimProgram(population).bits[0]

    assert bits(1) > bits(100) > bits(10**9) == -16


def test_small_auctions_keep_their_listed_certificates():
    assert ad.solve(two_valued(n=2)).is_listed
    assert ad.solve(two_valued(n=6)).method == "reduced-form"


def test_the_certificate_does_not_grow_with_the_profiles(tmp_path):
    ad.solve(two_valued()).save(path := tmp_path / "proof.json")
    assert len(path.read_text().splitlines()) < 80


def test_a_draw_is_one_of_the_lottery_with_its_probability():
    mechanism = ad.solve(two_valued(n=6)).mechanism
    bids = [(2, 1), (2, 2), (1, 1), (2, 2), (1, 2), (2, 2)]
    drawn = {mechanism.draw(bids, seed) for seed in range(30)}
    assert drawn == set(mechanism.lottery(bids)) and len(drawn) > 1


def test_a_draw_is_quick_where_the_lottery_is_too_large():
    mechanism, bids = ad.solve(two_valued(n=4000, p="1/2")).mechanism, [(2, 2)] * 4000
    with pytest.raises(ad.LimitError, match="payments in this lottery"):
        mechanism.lottery(bids)
    drawn = mechanism.draw(bids, random.Random(0))
    assert (drawn.probability, sum(map(len, drawn.allocation))) == (Fraction(1, 4000), 2)


@pytest.mark.parametrize("rounds", [0, 2])
def test_a_stopped_search_has_a_mechanism_and_a_bound(rounds):
    def interrupt(progress):
        if (progress.iteration or 0) > rounds:
            raise Stopped

    auction = two_grades(steps=6, cost="1/5")
    found = ad.solve(auction, progress=interrupt)
    assert found.stopped
    assert found.bound > (optimum := ad.solve(auction).objective) >= found.objective > optimum * 0.9
    assert (found.bound < optimum * 1.05) == (rounds > 0)


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        ("valuation additive", "needs concept bayesian"),
        ("valuation unit-demand\nconcept bayesian", r"additive bidders, or feasible units\(1\)"),
        ("valuation additive\nconcept bayesian\nbudget 1", "does not cover budget"),
        ("valuation additive\nconcept bayesian\nsubsidies allowed\nminimize revenue", "subsidies"),
    ],
)
def test_what_it_was_not_written_for_is_refused(lines, words):
    auction = ad.parse(f"bidders 2\nitems 2\nprior iid(iid(uniform(1, 2), 2), 2)\n{lines}")
    with pytest.raises(ad.InputError, match=words):
        ad.solve(auction, method="reduced-form")


def test_too_many_types_are_refused_with_the_size(monkeypatch):
    monkeypatch.setattr("auctiondsl.methods.reduced_form.population.MAX_REDUCED_TYPES", 30)
    with pytest.raises(ad.LimitError, match="36 types in all"):
        ad.solve(two_grades(steps=5))


def test_the_interim_table_leads(auc):
    out = auc("solve", EXAMPLES / "five-hundred-bayesian.auc").out
    assert out.index("on average over the others' types") < out.index("order of priority")
    assert "4/25 ≈0.0125000 ≈0.0125000 ≈0.0500000" in " ".join(out.split())


def test_many_types_are_described_by_their_options_and_drawn():
    certificate = ad.solve(two_grades()).certificate
    table, *_ = describing.mechanism_blocks(certificate.mechanism)
    assert table.rows[0] == ("(0, 0), ..., (0.5, 0.5)", "121/400", "0", "0", "0")
    (figure,) = describing.figures(certificate)
    assert "Chance of fancy, each bidder" in figure.pictures[1].alt
    assert "The virtual values." in blocks_text(describing.proof_blocks(certificate))

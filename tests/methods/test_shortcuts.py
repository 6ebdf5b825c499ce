"""Each shortcut is taken: a test fails if the search falls back on the slower way."""

from fractions import Fraction

import pytest

import auctiondsl as ad
from auctiondsl.lp.recovery import exact
from auctiondsl.methods.master import search as master
from auctiondsl.methods.prices import search as prices
from auctiondsl.problem.markets import valuations


def rough(bidders, top, rules=""):
    names = "abc"[:bidders]
    loops = " ".join(f"for {name} in 1..{top}" for name in names)
    row = f"({', '.join(names)}): 1 + (a * a + {' * '.join(names)}) % 5 {loops}"
    return ad.parse(f"bidders {bidders}\n{rules}\nprior weights {{ {row} }}")


def test_two_bidders_with_many_prices_need_no_solver(monkeypatch):
    monkeypatch.delattr(prices, "solve_exactly")
    assert ad.solve(rough(2, 100)).status == "optimal"


def test_like_bidders_share_their_variables(monkeypatch):
    solve_exactly, widths = prices.solve_exactly, []

    def counting(program, *rest):
        widths.append(len(program.cost))
        return solve_exactly(program, *rest)

    monkeypatch.setattr(prices, "solve_exactly", counting)
    auction = ad.parse("bidders 3\nprior iid(uniform(1..6), 3)")
    folded, plain = (ad.solve(auction, concept=c) for c in ("dsic", "deterministic"))
    assert folded.revenue == plain.revenue and widths[0] < widths[1] / 3


@pytest.mark.parametrize("feasible", ["units(2)", "slots(1, 1/2)"])
def test_a_set_with_a_small_description_needs_no_generation(feasible, monkeypatch):
    monkeypatch.setattr(master.Generated, "__init__", None)
    rules = f"valuation single-parameter\nfeasible {feasible}"
    assert ad.solve(rough(3, 3, rules)).status == "optimal"


def test_a_rule_that_doing_nothing_meets_needs_no_first_program(monkeypatch):
    monkeypatch.delattr(master.TableSearch, "_conflict")
    assert ad.solve(rough(2, 3, "require share(1) <= 1/4")).status == "optimal"


def test_small_fractions_are_recovered_by_rounding_alone(monkeypatch):
    for slower in ("dual_vertex", "primal_vertex", "Refinement", "pivot_to_optimum"):
        monkeypatch.delattr(exact, slower)
    assert ad.solve(rough(3, 4)).status == "optimal"


def test_all_of_an_oxs_bidders_bundles_are_valued_without_a_matching_each(monkeypatch):
    market, bidder = valuations.OxsMarket(4), ad.Oxs((3, 1, 0, "5/2"), (2, 2, 1, 0), (0, 4, 4, 1))
    bundles = market.bundles(3)
    by_matchings = [market.value(bidder, bundle) for bundle in bundles]
    monkeypatch.delattr(valuations, "best_matching")
    assert market.values(bidder, bundles) == by_matchings and Fraction(17, 2) in by_matchings


@pytest.mark.parametrize(
    ("method", "text"),
    [
        ("myerson", "prior iid(uniform(1..9), 20)"),
        (
            "reduced-form",
            "items 2\nvaluation additive\nconcept bic\nprior iid(iid(uniform(1, 2), 2), 20)",
        ),
        (
            "symmetric",
            "prior mixture { iid(uniform(1, 2), 20): 1/2, iid(uniform(2, 2), 20): 1/2 }",
        ),
    ],
)
def test_many_bidders_are_solved_without_a_list_of_profiles(method, text):
    solution = ad.solve(ad.parse(f"bidders 20\n{text}"))
    assert (solution.method, solution.status) == (method, "optimal")

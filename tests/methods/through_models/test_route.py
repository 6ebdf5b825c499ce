"""The route through Pyomo reaches the optimum of the array route, and really rests on `models/`."""

from fractions import Fraction

import pyomo.environ as pyo
import pytest
from auctiondsl.models import additive, single_item, single_parameter, unit_demand
from exporting.solvers import CASES, SETTINGS
from reference import MARKETS, gapped_auction, random_auction

import auctiondsl as ad
from auctiondsl.lp.backends.highs import Highs
from auctiondsl.lp.branching import Search
from auctiondsl.watch import Stopped

FORMULATIONS = ("direct", "increments", "compact")
SOLVERS = ("highs", "glpk")


def assert_routes_agree(auction, formulation, solver):
    expected = ad.solve(auction, method="listed")
    found = ad.solve(auction, formulation=formulation, solver=solver)
    assert (found.revenue, found.bound) == (expected.revenue, expected.bound)
    assert found.method == formulation
    return found


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("market", MARKETS)
def test_both_routes_agree_in_every_market(market, solver):
    """Between them the markets meet each mix of settings with each solver."""
    first = MARKETS.index(market) + SOLVERS.index(solver)
    for seed, settings in list(enumerate(SETTINGS))[first % 4 :: 4]:
        assert_routes_agree(random_auction(seed, market, types=2, **settings), "direct", solver)


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("formulation", FORMULATIONS)
def test_a_gap_to_lotteries_is_proved_by_branching(formulation, solver, tmp_path):
    auction = gapped_auction(0)
    found = assert_routes_agree(auction, formulation, solver)
    lotteries = assert_routes_agree(auction.under("dsic"), formulation, solver)
    assert found.revenue < lotteries.revenue
    found.save(tmp_path / "proof.json")
    assert ad.verify(tmp_path / "proof.json", against=auction).status == "optimal"


@pytest.mark.parametrize("formulation", ["increments", "compact"])
def test_prices_on_sparse_priors(formulation):
    for seed in range(8):
        assert_routes_agree(random_auction(seed), formulation, "highs")


@pytest.mark.parametrize("formulation", FORMULATIONS)
def test_numbers_that_no_float_holds(formulation):
    assert_routes_agree(ad.parse("bidders 1\nprior uniform(1, 10^400)"), formulation, "highs")
    assert_routes_agree(ad.load(CASES / "single-item/rare-fortune.auc"), formulation, "highs")


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("formulation", FORMULATIONS)
def test_the_answer_is_pyomos_for_the_instance_itself(formulation, solver, monkeypatch):
    monkeypatch.delattr(Highs, "solve")
    monkeypatch.delattr("auctiondsl.lp.backends.through_pyomo.PyomoBackend.solve")
    monkeypatch.delattr("auctiondsl.lp.recovery.exact.pivot_to_optimum")
    auction = ad.load(CASES / "single-item/appendix-d.auc")
    assert ad.solve(auction, formulation=formulation, solver=solver).revenue == Fraction(316, 21)


def without(model, rows):
    broken = model.clone()
    index = broken.component(rows).index_set()
    broken.del_component(rows)
    broken.add_component(rows, pyo.Constraint(index, rule=lambda *_: pyo.Constraint.Skip))
    return broken


@pytest.mark.parametrize(
    ("case", "module", "name", "rows"),
    [
        ("single-item/collectors", single_item, "direct", "truthful"),
        ("single-item/collectors", single_item, "direct", "one_item"),
        ("single-item/collectors", single_item, "increments", "one_item"),
        ("single-item/collectors", single_item, "compact", "one_item"),
        ("single-item/ironing", single_item, "compact", "monotone"),
        ("bayesian/two-items", additive, "model", "truthful_on_average"),
        ("multi-item/unit-demand-lottery", unit_demand, "model", "truthful"),
        ("single-parameter/two-units", single_parameter, "units", "supply"),
    ],
)
def test_breaking_a_row_of_a_model_breaks_this_route_alone(case, module, name, rows, monkeypatch):
    auction = ad.load(CASES / f"{case}.auc")
    monkeypatch.setattr(module, name, without(getattr(module, name), rows))
    with pytest.raises(ad.SolverError, match="checker rejected"):
        ad.solve(auction, formulation=name if module is single_item else "direct")
    assert ad.solve(auction).status == "optimal"


@pytest.mark.parametrize("formulation", FORMULATIONS)
def test_with_no_time_it_is_still_right(formulation):
    auction = ad.load(CASES / "single-item/appendix-d.auc")
    found = ad.solve(auction, formulation=formulation, time_limit=0)
    assert found.stopped and 0 < found.revenue <= Fraction(316, 21) <= found.bound


def test_time_runs_out_between_two_rows_of_the_model(monkeypatch):
    built = []

    def check(_):
        if len(built) > 3:
            raise Stopped

    model = single_item.direct.clone()
    model.counted = pyo.Constraint(
        model.profiles, rule=lambda _, v: built.append(v) or pyo.Constraint.Skip
    )
    monkeypatch.setattr(single_item, "direct", model)
    monkeypatch.setattr("auctiondsl.watch.Watch.check", check)
    found = ad.solve(ad.load(CASES / "single-item/appendix-d.auc"), formulation="direct")
    assert found.stopped and len(built) == 4


@pytest.mark.parametrize("formulation", FORMULATIONS)
def test_an_unfinished_tree_is_still_a_proof(formulation, monkeypatch):
    auction, split = gapped_auction(0), Search._split
    best, lotteries = (ad.solve(auction, concept=c).revenue for c in ("deterministic", "dsic"))

    def split_once(search, node, *rest):
        split(search, node, *rest)
        raise Stopped

    monkeypatch.setattr(Search, "_split", split_once)
    found = ad.solve(auction, formulation=formulation)
    assert found.stopped and found.revenue <= best <= found.bound < lotteries


def test_the_command_names_the_method_and_refuses_what_does_not_apply(auc):
    path = CASES / "single-item/collectors.auc"
    result = auc("solve", path, "--formulation", "increments", "--json").json
    assert (result["status"], result["method"]) == ("optimal", "increments")
    run = auc("solve", path, "--formulation", "compact", "--concept", "bayesian")
    assert run.status == 2 and "compact needs a single item" in run.err

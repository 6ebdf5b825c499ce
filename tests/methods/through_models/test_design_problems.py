"""Objectives, requirements and the other rules, through the models and in their files."""

import os

import highspy
import pyomo.environ as pyo
import pytest
from auctiondsl.models import additive
from auctiondsl.models.prior import Vector
from designs import CONCEPTS, MARKETS, assert_obeys, plain_answer, random_design
from exporting import vipr_checker
from exporting.solvers import by_cbc, by_esolver, by_glpk, by_highs

import auctiondsl as ad

#: Set DESIGN_SEEDS to try more than CI does.
SEEDS = range(int(os.environ.get("DESIGN_SEEDS", 1)))
TRADE = """
bidders seller, buyer
valuation general
outcomes keep, échange
value seller: -type * (outcome == échange)
value buyer: type * (outcome == échange)
prior independent(uniform(-2, 0, 2, 4), uniform(-1, 1, 3, 5))
concept bayesian
participation interim
subsidies allowed
require always chance(échange) == (types[buyer] > types[seller])
"""
TWO = "bidders 2\nprior weights { (1, 1): 2, (1, 3): 1, (3, 1): 1, (3, 3): 3 }\n"


def status_of_file(path):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.readModel(str(path))
    highs.run()
    return highs.modelStatusToString(highs.getModelStatus()).lower()


@pytest.mark.parametrize("concept", CONCEPTS)
@pytest.mark.parametrize("market", MARKETS)
@pytest.mark.parametrize("seed", SEEDS)
def test_a_random_mix_agrees_with_a_plain_lp(seed, market, concept, tmp_path):
    design, turn = random_design(seed, market, concept), seed + MARKETS.index(market)
    auction, expected = ad.parse(design.text()), plain_answer(design)
    path = tmp_path / ("a.lp", "a.mps")[turn % 2]
    written = ad.export(auction, path, integers=turn % 3 == 0)
    options = {"formulation": "direct", "solver": ("glpk", "highs", "highs")[turn % 3]}
    if expected == "unbounded":
        with pytest.raises(ad.InputError, match=r"unbounded.*payment of bidder"):
            ad.solve(auction, **options)
        assert "unbounded" in status_of_file(path)
        return
    solution = ad.solve(auction, **options)
    if expected == "impossible":
        assert solution.status == "impossible" and "infeasible" in status_of_file(path)
        return
    assert solution.status == "optimal"
    assert assert_obeys(design, solution.mechanism) == solution.objective
    in_file = by_highs(path) / written.factor * (-1 if written.negated else 1)
    assert [float(solution.objective), in_file] == pytest.approx([expected] * 2, abs=1e-4)


@pytest.mark.parametrize("formulation", ["master", "relaxation"])
def test_the_other_formulations_have_the_rules_too(formulation, tmp_path):
    """With one item to hand out, the bundle LP relaxes nothing."""
    text = "bidders 2\nitems 2\nvaluation xor\nfeasible units(1)\nbudget 3\n"
    text += "prior iid(uniform(xor { [1]: 4 }, xor { [1]: 1, [2]: 2 }), 2)\n"
    auction = ad.parse(text + "maximize revenue + welfare\nrequire gets(1, 2) >= 2/3")
    ad.export(auction, tmp_path / "a.lp", formulation=formulation)
    assert by_highs(tmp_path / "a.lp") == pytest.approx(float(ad.solve(auction).objective))


def test_the_additive_model_refuses_a_budget_that_needs_bundles():
    bids = Vector([Vector((1, 2))])
    data = {"bidders": {None: ["x"]}, "goods": {None: ["a", "b"]}, "support": {None: [bids]}}
    data |= {"probability": {bids: 1}, "budget": {"x": 2}}
    with pytest.raises(ValueError, match="budgets_need_no_bundles"):
        additive.model.create_instance({None: data})
    interim = additive.model.create_instance({None: data | {"participation": {None: "interim"}}})
    assert len(interim.affordable) == 1


def test_a_conflict_leaves_out_what_it_does_not_need():
    auction = ad.parse(TRADE + "require revenue >= 0\nbudget 100\nrequire welfare >= 1/10")
    conflict = ad.solve(auction, formulation="direct").conflict
    assert set(conflict) == set(ad.solve(auction).conflict)
    assert "require revenue >= 0" in conflict and len(conflict) == 4


def test_impossible_only_without_coins():
    auction = ad.parse(TWO + "require share(1) == 1/2")
    assert ad.solve(auction, formulation="direct").status == "optimal"
    found = ad.solve(auction, formulation="direct", concept="deterministic")
    assert found.status == "impossible" and len(found.certificate.proof.tree) > 1


def test_what_grows_is_named():
    with pytest.raises(ad.InputError, match="payment of bidder 2 grows"):
        ad.solve(ad.parse(TWO + "participation none\nbudget 1: 5"), formulation="direct")


@pytest.mark.parametrize("suffix", ["lp", "mps"])
@pytest.mark.parametrize(
    "text",
    [
        TRADE + "minimize 1/3 - revenue",
        TWO + "maximize 7\nrequire always (types[1] > 2) * share(1) >= 0",
        TWO + "maximize welfare\nrequire share(1) == 1/3\nbudget 1/3",
        TWO + "procurement 4",
    ],
    ids=["negative types", "constants", "thirds", "procurement"],
)
def test_four_readers_find_the_objective(text, suffix, tmp_path, program):
    auction, path = ad.parse(text), tmp_path / f"a.{suffix}"
    sign = -1 if ad.export(auction, path).negated else 1
    found = [by_highs(path), by_glpk(program("glpsol"), path), by_cbc(program("cbc"), path)]
    found.append(float(by_esolver(program("esolver"), path)))
    assert found == pytest.approx([sign * float(ad.solve(auction).objective)] * 4, abs=1e-4)


def test_an_instance_has_the_objective_and_still_tells_the_revenue():
    model = ad.to_pyomo(ad.parse(TWO + "minimize welfare\nrequire revenue >= 1"))
    pyo.SolverFactory("highs").solve(model)
    assert [pyo.value(model.objective), pyo.value(model.revenue)] == pytest.approx([1, 1])


@pytest.mark.parametrize(
    "rule", ["procurement 4", "lies report >= type", "lies report <= type\nconcept deterministic"]
)
def test_vipr_honours_what_only_changes_which_rows_there_are(rule, tmp_path):
    auction = ad.parse(TWO + rule)
    ad.export(auction, tmp_path / "a.vipr")
    assert vipr_checker.check((tmp_path / "a.vipr").read_text()).bound == ad.solve(auction).revenue


def test_vipr_honours_a_limit_on_items(tmp_path):
    text = "bidders 1\nitems 2\nvaluation additive\nfeasible units(1)\nprior uniform([(2, 3)])"
    ad.export(ad.parse(text), tmp_path / "a.vipr")
    assert vipr_checker.check((tmp_path / "a.vipr").read_text()).bound == 3


@pytest.mark.parametrize(
    ("text", "output", "refusal"),
    [
        (TWO + "maximize welfare", "a.vipr", "a VIPR file does not cover maximize welfare"),
        (TWO + "require share(1) >= 0", "a.vipr", "does not cover require"),
        (TWO + "budget 2", "a.vipr", "does not cover budget"),
        (TWO + "payments forbidden", "a.vipr", "does not cover payments forbidden"),
        (TWO + "participation none", "a.vipr", "does not cover participation none"),
        (TRADE, "a.vipr", "does not cover valuation general"),
        ("bidders 1\nprior interval(0, 1)", "a.vipr", "does not cover interval"),
        ("bidders 1\nprior interval(0, 1)", "a.lp", "does not cover interval"),
    ],
)
def test_a_format_refuses_by_name_what_it_cannot_state(text, output, refusal, tmp_path):
    with pytest.raises(ad.InputError, match=refusal):
        ad.export(ad.parse(text), tmp_path / output)
    assert not list(tmp_path.iterdir())


def test_prices_refuse_a_rule_by_name():
    with pytest.raises(ad.InputError, match="compact does not cover budget"):
        ad.solve(ad.parse(TWO + "budget 2"), formulation="compact")

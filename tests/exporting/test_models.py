"""The abstract models: alone, against each other, and against the search."""

import pickle
from dataclasses import replace
from fractions import Fraction

import pyomo.environ as pyo
import pytest
from auctiondsl.models import additive, single_item, single_parameter
from auctiondsl.models.prior import Vector
from exporting.solvers import CASES, SETTINGS, by_highs, exact_optimum, exact_program
from reference import FEASIBLE_SETS, MARKETS, gapped_auction, random_auction

import auctiondsl as ad
from auctiondsl.exporting.labels import Labels
from auctiondsl.exporting.named import compact_program, extracted
from auctiondsl.methods.formulations.instances import recipe
from auctiondsl.watch import Watch

SINGLE_ITEM = ("compact", "direct", "increments")


def solved(model, solver="highs"):
    result = pyo.SolverFactory(solver).solve(model)
    assert pyo.check_optimal_termination(result)
    return pyo.value(model.revenue)


def by_hand(model, bidders, prior, **more):
    data = {"bidders": {None: bidders}, "support": {None: list(prior)}, "probability": prior}
    return model.create_instance({None: data | {name: {None: x} for name, x in more.items()}})


@pytest.mark.parametrize("formulation", SINGLE_ITEM)
def test_a_single_item_model_stands_alone(formulation):
    weights = {(10, 10): 2, (10, 100): 1, (100, 10): 1, (100, 100): 2}
    prior = {Vector(bids): weight / 6 for bids, weight in weights.items()}
    model = by_hand(getattr(single_item, formulation), ["alice", "bob"], prior)
    assert solved(model) == pytest.approx(200 / 3)
    assert pyo.value(model.wins["alice", (100, 10)]) == pytest.approx(1)


def test_the_other_models_stand_alone():
    # Two items, each worth 1 or 2: the bundle at 3 sells three times in four.
    prior = {Vector([Vector((a, b))]): 1 / 4 for a in (1, 2) for b in (1, 2)}
    assert solved(by_hand(additive.model, ["x"], prior, goods=["a", "b"])) == pytest.approx(9 / 4)
    served = [Vector((1, 0)), Vector((0.5, 0.5)), Vector((0, 1))]
    model = by_hand(single_parameter.outcomes, ["x", "y"], {Vector((2, 6)): 1}, outcomes=served)
    assert solved(model) == pytest.approx(6)


@pytest.mark.parametrize(("bidders", "types"), [(1, 5), (2, 4), (3, 3), (4, 2)])
def test_the_single_item_formulations_agree_exactly(bidders, types):
    for seed in range(60):
        auction = random_auction(seed, bidders=bidders, types=types)
        programs = [exact_program(auction, formulation) for formulation in SINGLE_ITEM]
        programs.append(compact_program(auction, Labels(auction)))
        assert set(map(exact_optimum, programs)) == {ad.solve(auction).revenue}


@pytest.mark.parametrize("formulation", SINGLE_ITEM)
def test_binary_formulations_find_the_deterministic_optimum(formulation, tmp_path):
    auctions = [random_auction(seed, concept="universal") for seed in range(10)]
    gaps = 0
    for auction in [*auctions, *map(gapped_auction, range(3))]:
        written = ad.export(auction, tmp_path / "a.lp", formulation=formulation, integers=True)
        optimum = ad.solve(auction).revenue
        assert by_highs(written.path) / written.factor == pytest.approx(float(optimum), abs=1e-7)
        gaps += optimum < ad.solve(auction, concept="truthful-in-expectation").revenue
    assert gaps


def undominated(auction):
    """The prices that earn something, and more than every higher one on their line."""
    prior = dict(auction.joint.rows())

    def higher(i, v):
        return [w for w in prior if w[i] >= v[i] and w[:i] + w[i + 1 :] == v[:i] + v[i + 1 :]]

    def earns(i, v):
        return v[i] * sum(prior[w] for w in higher(i, v))

    return [
        (name, Vector(v))
        for i, name in enumerate(auction.bidders)
        for v in prior
        if earns(i, v) > max([0, *(earns(i, w) for w in higher(i, v) if w != v)])
    ]


def by_name(named):
    program, matrix = named.program, named.program.matrix
    rows = {name: ({}, program.limits[k], named.row_scales[k]) for k, name in enumerate(named.rows)}
    for row, column, entry in zip(matrix.rows, matrix.columns, matrix.entries, strict=True):
        rows[named.rows[row]][0][named.variables[column]] = entry
    columns = zip(program.cost.tolist(), program.capped, program.free, named.binary, strict=True)
    return rows, dict(zip(named.variables, columns, strict=True)), named.scale


def test_the_array_route_is_the_compact_model_row_for_row():
    for seed in range(40):
        concept = "deterministic" if seed % 3 else "truthful-in-expectation"
        auction = random_auction(seed, bidders=1 + seed % 4, concept=concept)
        chosen = recipe(auction, "compact", Fraction, None, Watch())
        chosen = replace(chosen, data=chosen.data | {"offers": undominated(auction)})
        plain = extracted(chosen.exact_instance(), Labels(auction))
        assert by_name(compact_program(auction, Labels(auction))) == by_name(plain)


@pytest.mark.parametrize("market", MARKETS)
def test_every_combination_agrees_with_the_search(market, tmp_path):
    for settings in SETTINGS:
        for seed in range(2):
            auction = random_auction(seed, market, **settings)
            optimum = ad.solve(auction).upper_bound
            if auction.deterministic:
                written = ad.export(auction, tmp_path / "a.lp", formulation="direct")
                assert by_highs(written.path) == pytest.approx(float(optimum), abs=1e-5)
            else:
                assert exact_optimum(exact_program(auction, "direct")) == optimum


@pytest.mark.parametrize("market", [*FEASIBLE_SETS, "oxs", "xor"])
def test_the_final_master_has_the_optimum_of_the_search(market, tmp_path):
    for seed, settings in enumerate(SETTINGS[::2]):
        auction = random_auction(seed, market, **settings)
        optimum = ad.solve(auction, method="column-generation").upper_bound
        if auction.deterministic:
            written = ad.export(auction, tmp_path / "a.lp", formulation="master")
            assert by_highs(written.path) == pytest.approx(float(optimum), abs=1e-5)
        else:
            assert exact_optimum(exact_program(auction, "master")) == optimum


def test_the_relaxation_is_only_an_upper_bound():
    triangle = ad.load(CASES / "multi-item" / "triangle.auc")
    assert exact_optimum(exact_program(triangle, "relaxation")) == Fraction(3, 2)
    assert exact_optimum(exact_program(triangle)) == 1
    assert "only an upper bound" in ad.to_pyomo(triangle, "relaxation").doc
    assert solved(ad.to_pyomo(triangle, "relaxation", "deterministic")) == pytest.approx(1)
    for seed, settings in enumerate(SETTINGS[:4] + SETTINGS[8:]):
        auction = random_auction(seed, ("oxs", "xor")[seed % 2], **settings)
        assert exact_optimum(exact_program(auction, "relaxation")) >= ad.solve(auction).revenue


def test_a_public_good_needs_the_whole_product():
    auction = ad.load(CASES / "single-parameter" / "public-good.auc")
    assert exact_optimum(exact_program(auction)) == 3
    prior = {Vector((1, 1, 1)): 1 / 2, Vector((2, 2, 2)): 1 / 2}
    on_t = by_hand(single_parameter.outcomes, list("abc"), prior, outcomes=[Vector((1, 1, 1))])
    assert solved(on_t) == pytest.approx(9 / 2)


def test_deterministic_slots_are_real_outcomes():
    auction = ad.load(CASES / "single-parameter" / "ad-slots.auc")
    solved(model := ad.to_pyomo(auction, concept="deterministic"))
    for v in model.support:
        assert auction.market.allows(
            tuple(Fraction(round(2 * pyo.value(model.share[i, v])), 2) for i in model.bidders)
        )
        assert all(model.gets[i, v, 1].is_binary() for i in model.bidders)


def test_an_oracle_gets_a_master():
    def one_winner(weights):
        return [int(k == weights.index(max(weights)) and w > 0) for k, w in enumerate(weights)]

    single = random_auction(1, bidders=3)
    feasible = ad.WelfareOracle(one_winner, closed=True)
    auction = replace(single, valuation="single-parameter", feasible=feasible)
    model = ad.to_pyomo(auction)
    assert "final master" in model.doc
    assert solved(model) == pytest.approx(float(ad.solve(single).revenue))
    with pytest.raises(ad.LimitError, match="master"):
        ad.to_pyomo(auction, "direct")
    with pytest.raises(ad.InputError, match="binary=True"):
        ad.to_pyomo(auction, concept="deterministic")


@pytest.mark.parametrize("formulation", SINGLE_ITEM)
@pytest.mark.parametrize("name", ["highs", "glpk"])
def test_a_user_adds_a_constraint(formulation, name, program):
    if name == "glpk":
        program("glpsol")
    model = ad.to_pyomo(ad.parse("bidders alice\nprior uniform(1, 4)"), formulation)
    chance = sum(model.probability[v] * model.wins["alice", v] for v in model.support)
    model.cap = pyo.Constraint(expr=chance <= 0.25)
    assert solved(model, name) == pytest.approx(1)
    # A floor needs the price of 1, which no unconstrained optimum offers.
    model.cap.set_value(chance >= 1)
    assert solved(model, name) == pytest.approx(1)
    assert pyo.value(model.wins["alice", (1,)]) == pytest.approx(1)


@pytest.mark.parametrize("market", MARKETS)
def test_pyomo_gets_floats_and_writes_them_itself(market, tmp_path, capfd):
    auction = random_auction(5, market, concept="bayesian")
    ad.export(auction, tmp_path / "exact.lp")
    model = ad.to_pyomo(auction)
    model.write(str(tmp_path / "own.lp"))
    assert "/" not in (tmp_path / "own.lp").read_text()
    assert by_highs(tmp_path / "own.lp") == pytest.approx(float(ad.solve(auction).revenue))
    assert capfd.readouterr() == ("", "")


def test_unused_variables_have_values():
    model = ad.to_pyomo(ad.parse("bidders 1\nprior uniform(0, 1)"), "increments")
    assert solved(model) == pytest.approx(1 / 2)
    assert None not in [x.value for x in model.component_data_objects(pyo.Var)]


def test_an_instance_can_be_cloned():
    model = ad.to_pyomo(ad.load(CASES / "multi-item" / "additive-iid.auc"))
    assert solved(model.clone()) == pytest.approx(solved(model))
    assert type(pickle.loads(pickle.dumps(model.support.first()))) is Vector


@pytest.mark.parametrize(
    ("case", "formulation"),
    [
        *(("single-item/collectors", formulation) for formulation in SINGLE_ITEM),
        ("bayesian/two-items", None),
        ("multi-item/triangle", None),
        ("multi-item/triangle", "relaxation"),
        ("single-parameter/ad-slots", None),
    ],
)
def test_an_instance_can_be_pickled_with_what_a_user_added(case, formulation):
    model = ad.to_pyomo(ad.load(CASES / f"{case}.auc"), formulation)
    model.cap = pyo.Constraint(expr=model.revenue.expr <= 0.5)
    assert solved(pickle.loads(pickle.dumps(model))) == pytest.approx(0.5)


def test_values_past_floating_point():
    auction = ad.load(CASES / "single-item" / "beyond-floats.auc")
    with pytest.warns(RuntimeWarning, match="1e15"):
        ad.to_pyomo(auction, "direct")
    with pytest.raises(ad.LimitError, match="--integers"):
        ad.to_pyomo(ad.parse("bidders 1\nprior uniform(1, 10^400)"))

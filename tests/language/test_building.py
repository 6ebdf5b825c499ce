from fractions import Fraction
from typing import Any

import numpy as np
import pytest

from auctiondsl.errors import InputError
from auctiondsl.language import parse
from auctiondsl.language.building import build
from auctiondsl.problem.markets.feasible import SingleMinded, Units
from auctiondsl.problem.markets.oracle import WelfareOracle
from auctiondsl.problem.priors.finite import Independent, Joint
from auctiondsl.problem.types import Oxs, Xor

WRITTEN = parse("bidders 2\nprior { (0.1, 2): 1/3, (3, 2): 2/3 }").joint
PAIR = {(1, 2): 1}


@pytest.mark.parametrize(
    ("prior", "options", "observations"),
    [
        ({(0.1, 2): 1 / 3, (3, 2): 2 / 3}, {}, None),
        ({("1/10", 2): 5, (3, 2): Fraction(10), (9, 9): 0}, {}, None),
        ([(0.1, 2), (3, 2), (3, 2)], {}, 3),
        (np.array([[0.1, 2], [3, 2], [3, 2]], dtype=np.float32), {}, 3),
        (np.array([[0.1, 2], [3, 2]]), {"weights": [1, 2]}, None),
        (np.array([[0, 0.1], [0, 0.2]]), {"values": [[0.1, 3], [7, 2]]}, None),
        ([[0, 1, 0], [0, 0, 0], [0, 2, 0]], {"values": np.array([0.1, 2, 3])}, None),
        (WRITTEN, {}, None),
    ],
)
def test_containers(prior: object, options: dict[str, Any], observations: int | None) -> None:
    auction = build(prior, **options)
    assert (auction.joint, auction.bidders) == (WRITTEN, ("1", "2"))
    assert auction.observations == observations
    assert type(auction.joint.types[1][0]) is Fraction


def test_data_frames() -> None:
    pandas = pytest.importorskip("pandas")
    frame = pandas.DataFrame({"Ann": [0.1, 3], "Count": [1, 2], "Bob": [2, 2]})
    auction = build(frame)
    assert (auction.joint, auction.bidders, auction.observations) == (WRITTEN, ("Ann", "Bob"), 3)
    assert build(frame[["Bob", "Count", "Ann"]], bidders=["ann", "bob"]).joint == WRITTEN
    assert build(frame.rename(columns={"Count": "n"}), weights="n").joint == WRITTEN
    assert build(pandas.DataFrame([[0.1, 2], [3, 2]]), weights=[1, 2]).bidders == ("1", "2")
    with pytest.raises(InputError, match="Did you mean Bob"):
        build(frame, bidders=["Ann", "Bobb"])
    with pytest.raises(InputError, match="to_dict"):
        build(frame["Ann"])


def test_a_lazy_prior_stays_lazy() -> None:
    prior = build(Independent((Joint.from_rows([((1,), 1), ((2,), 1)]),) * 1000)).prior
    assert isinstance(prior, Independent)
    assert len(set(map(id, prior.factors))) == 1


@pytest.mark.parametrize(
    ("prior", "options", "shape"),
    [
        ({5: 1}, {}, (1, 1, "single-item")),
        (np.arange(3), {}, (1, 1, "single-item")),
        (PAIR, {"valuation": "additive"}, (1, 2, "additive")),
        (PAIR, {"valuation": "additive", "bidders": 2}, (2, 1, "additive")),
        (np.ones((5, 2, 3), int), {"valuation": "unit-demand"}, (2, 3, "unit-demand")),
        ({Oxs((1, 2, 3)): 1}, {}, (1, 3, "oxs")),
        ({(Xor({(0,): 1}),) * 2: 1}, {"items": ["a", "b"]}, (2, 2, "xor")),
        (PAIR, {"feasible": Units(1)}, (2, 1, "single-parameter")),
    ],
)
def test_what_is_inferred(prior: object, options: dict[str, Any], shape: tuple[Any, ...]) -> None:
    auction = build(prior, **options)
    assert (len(auction.bidders), len(auction.items), auction.valuation) == shape


def test_feasible_sets_as_text_or_an_oracle() -> None:
    auction = build(PAIR, items=["a", "b"], feasible="single_minded([b], [a, b])")
    assert auction.feasible == SingleMinded([[1], [0, 1]])
    oracle = build(PAIR, feasible=lambda weights: [int(w > 0) for w in weights]).feasible
    assert isinstance(oracle, WelfareOracle)
    assert oracle.best_outcome([1, -1]) == (1, 0)


@pytest.mark.parametrize(
    ("prior", "options", "said"),
    [
        ({}, {}, "empty"),
        (np.zeros((0, 2)), {}, "empty"),
        ({(1, 2): 0}, {}, "empty"),
        ("a.auc", {}, "use load"),
        ({(1, 2): -1}, {}, "the weight -1 is negative"),
        ({(1, -2): 1}, {}, "the value -2 is negative"),
        ({(1, 2): 1, (1, 2, 3): 1}, {}, "3 types for 2 bidders"),
        ({((1, 2), (3, 4)): 1}, {}, 'valuation="additive"'),
        ({Xor({(0,): 1}): 1}, {}, "Add items="),
        (np.array([[1, np.nan]]), {}, "not a number"),
        (np.ones((2, 2)), {"weights": [1]}, "1 weight for 2 profiles"),
        (np.ones((2, 2)), {"values": [1, 2, 3]}, r"does not fit a table of shape \(2, 2\)"),
        (PAIR, {"weights": [1]}, "its own weights"),
        (PAIR, {"bidders": ["a", "a"]}, "a is listed twice"),
        (PAIR, {"bidders": "ab"}, "a count or a list of names"),
        (PAIR, {"concept": "determinstic"}, "Did you mean deterministic"),
        (PAIR, {"feasible": "unit(1)"}, "Did you mean units"),
        (PAIR, {"feasible": 2}, "feasible cannot be 2"),
    ],
)
def test_a_mistake_is_explained(prior: object, options: dict[str, Any], said: str) -> None:
    with pytest.raises(InputError, match=said):
        build(prior, **options)

"""The shortcuts for many types: the best option by boxes, the first lies, and like items."""

import numpy as np
import pytest
from reference import plain_optimum

import auctiondsl as ad
from auctiondsl.exact import envelope
from auctiondsl.lp.floats import Scaled
from auctiondsl.methods.master import like_items
from auctiondsl.methods.master.program import Master
from auctiondsl.methods.master.rows.lies import downward_lies
from auctiondsl.methods.master.seats import Seats
from auctiondsl.methods.master.supply import Described


class Counted(int):
    """A value that counts its products."""

    products = 0

    def __mul__(self, other):
        Counted.products += 1
        return int(self) * other


@pytest.mark.parametrize("lots", [1, 2, 5])
def test_favourites_are_those_of_trying_every_pair(lots):
    rng = np.random.default_rng(lots)
    values, chances = rng.integers(-9, 30, (400, lots)), rng.integers(0, 20, (300, lots))
    prices = (chances * chances).sum(axis=1) + rng.integers(0, 3, 300)
    utilities = values @ chances.T - prices
    best, utility = envelope.favourites(values, chances, prices)
    assert (utility == utilities.max(axis=1)).all()
    assert (utility == utilities[np.arange(400), best]).all()


def test_favourites_try_few_pairs_on_a_grid():
    grid = np.indices((40, 40)).reshape(2, -1).T
    values = np.array([list(map(Counted, row)) for row in grid.tolist()], object)
    best, _ = envelope.favourites(values, 2 * grid.astype(object), (grid * grid).sum(axis=1))
    assert (best == np.arange(1600)).all()
    assert Counted.products < 1600**2 / 5


def test_the_first_lies_step_down_each_axis_of_an_uneven_grid():
    values = np.array([(a, b) for a in (0, 1, 2) for b in (0, 50)])
    assert downward_lies(values, None).tolist() == [
        [1, 0],
        [2, 0],
        [3, 1],
        [3, 2],
        [4, 2],
        [5, 3],
        [5, 4],
    ]


THREE = "iid({ 1: 1/2, 3: 1/3, 4: 1/6 }, 3)"
TWO_OF_THREE = "independent(uniform(1, 3), { 1: 1/3, 3: 2/3 }, uniform(1, 3))"
PAIRS = "independent(iid(uniform(1, 2, 4), 2), iid(uniform(2, 3), 2))"


@pytest.mark.parametrize(
    ("lines", "swaps"),
    [
        (f"bidders 1\nitems 3\nvaluation additive\nprior {THREE}", 2),
        (f"bidders 1\nitems 3\nvaluation unit-demand\nprior {TWO_OF_THREE}", 1),
        (f"bidders 2\nitems 2\nvaluation additive\nprior {PAIRS}", 1),
        (f"bidders 2\nitems 2\nvaluation unit-demand\nconcept bayesian\nprior {PAIRS}", 1),
        ("bidders 1\nitems 2\nvaluation additive\nprior weights { (1, 2): 9, (2, 1): 10 }", 0),
    ],
)
def test_like_items_are_folded_and_the_optimum_stays(lines, swaps, monkeypatch):
    monkeypatch.setattr(like_items, "FOLDED_FROM", 0)
    seats = Seats(auction := ad.parse(lines))
    assert len(list(like_items.like_items(seats))) == swaps
    whole = Master(seats, Described(seats)).program()
    assert (len(Scaled(whole).program.cost) < len(whole.cost)) == bool(swaps)
    solution = ad.solve(auction, method="master")
    assert solution.status == "optimal"
    assert float(solution.revenue) == pytest.approx(plain_optimum(auction))


@pytest.mark.parametrize("rule", ["concept deterministic", "require gets(1, 1) <= 1/3"])
def test_a_rule_that_tells_items_apart_stops_the_folding(rule, monkeypatch):
    monkeypatch.setattr(like_items, "FOLDED_FROM", 0)
    auction = ad.parse(f"bidders 1\nitems 3\nvaluation additive\nprior {THREE}\n{rule}")
    assert not list(like_items.like_items(Seats(auction)))

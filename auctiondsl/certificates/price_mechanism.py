"""A price mechanism is truthful by its form. What is left to check is supply, and the revenue."""

import math

import numpy as np

from auctiondsl.certificates.require import ZERO, Q, q, require, shown
from auctiondsl.exact.lines import Along, crossings
from auctiondsl.exact.numbers import Ints, plus, times, total, wide_enough
from auctiondsl.mechanisms.prices import PriceMechanism
from auctiondsl.problem.priors.finite import scaled_values


def _chances(mechanism: PriceMechanism) -> tuple[list[Ints], int]:
    """Each bidder's offers' chances, and the denominator that they share."""
    one = math.lcm(*(table.numbers.denominator for table in mechanism.offers))
    return [table.numbers.over(one) for table in mechanism.offers], one


def check_supply(mechanism: PriceMechanism) -> None:
    auction, grid = mechanism.auction, mechanism.auction.joint.grid
    chances, one = _chances(mechanism)
    require("offer-sign", all((c >= 0).all() for c in chances), "an offer has a negative chance")
    if auction.deterministic:
        certain = all(not (wide_enough(c, one) % one).any() for c in chances)
        require("offer-certain", certain, "a deterministic mechanism offers a random price")

    # The chance that somebody wins is greatest where two lines cross, or at a line's last offer.
    lines = [Along(grid, i, table.keys) for i, table in enumerate(mechanism.offers)]
    rays = [along.keys[along.starts] for along in lines]
    crossed = crossings(grid, rays, auction.require_room)
    points = np.concatenate([crossed, *(table.keys for table in mechanism.offers)])
    sold = np.zeros(len(points), dtype=np.int64)
    for along, chance in zip(lines, chances, strict=True):
        sold = plus(sold, along.sums(chance, along.below(points)))
    if len(points):
        worst = int(sold.argmax())
        require(
            "one-item",
            int(sold[worst]) <= one,
            lambda: (
                f"at the bids {auction.show(auction.bids_at(grid.index(points[[worst]])[0]))} "
                f"the item is sold with probability {shown(q(int(sold[worst]), one))}"
            ),
        )


def checked_revenue(mechanism: PriceMechanism) -> Q:
    check_supply(mechanism)
    joint, grid = mechanism.auction.joint, mechanism.auction.joint.grid
    chances, one = _chances(mechanism)
    revenue, support = ZERO, grid.keys(joint.index)
    for i, values in enumerate(scaled_values(joint)):
        keys, profiles = mechanism.offers[i].keys, Along(grid, i, support)
        buyers = profiles.sums(joint.weights, profiles.above(keys))
        paid = total(times(times(values.numerators[grid.own(keys, i)], buyers), chances[i]))
        revenue += q(paid, values.denominator * joint.total * one)
    return revenue

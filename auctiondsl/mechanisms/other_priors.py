"""A stored mechanism under a prior that it was not designed for."""

from bisect import bisect_right
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from auctiondsl.exact.grid import Grid
from auctiondsl.exact.lines import Along
from auctiondsl.exact.numbers import Index, total
from auctiondsl.mechanisms.prices import PriceMechanism
from auctiondsl.mechanisms.tables import TableMechanism
from auctiondsl.problem.auction import Auction
from auctiondsl.problem.priors.finite import Joint, positions_in

Mask = NDArray[np.bool_]


def rounded_down(auction: Auction, prior: Joint, bidder: int) -> Index:
    """In each profile, the place of the highest value of the bidder's axis that her bid reaches."""
    places = [bisect_right(auction.axes[bidder], value) - 1 for value in prior.types[bidder]]
    return np.array(places)[prior.index[:, bidder]]


def places_in(auction: Auction, prior: Joint) -> Index:
    """The prior's profiles as places in the auction's axes, with -1 for a type that they lack."""
    if auction.rounds_down:
        return np.stack([rounded_down(auction, prior, i) for i in range(prior.bidders)], axis=1)
    tables = (
        np.array([known.get(t, -1) for t in support])
        for known, support in zip(positions_in(auction.axes), prior.types, strict=True)
    )
    return np.stack([table[prior.index[:, i]] for i, table in enumerate(tables)], axis=1)


def in_one_order(prior: Joint) -> Joint:
    """The prior with the profiles that differ only in the order of their bids merged."""
    types = list(dict.fromkeys(t for support in prior.types for t in support))
    place = {t: k for k, t in enumerate(types)}
    tables = (np.array([place[t] for t in support]) for support in prior.types)
    places = np.stack([table[prior.index[:, i]] for i, table in enumerate(tables)], axis=1)
    return Joint.from_arrays([types] * prior.bidders, np.sort(places, axis=1), prior.weights)


def chance_of(prior: Joint, profiles: Mask) -> Fraction:
    return Fraction(total(prior.weights[profiles]), prior.total)


def on_lines(auction: Auction, places: Index, bidder: int, points: Index) -> Mask:
    """Whether the bidder's line in each profile passes through one of the points."""
    grid = Grid([len(axis) for axis in auction.axes])
    others = np.arange(places.shape[1]) != bidder
    first, end = Along(grid, bidder, grid.keys(points)).above(grid.keys(places.clip(0) * others))
    met: Mask = (end > first) & (places[:, others] >= 0).all(axis=1)
    return met


def offered_at(mechanism: PriceMechanism | TableMechanism, bidder: int) -> Index:
    """Bid vectors at which the bidder may get something: some on each line that has an offer."""
    if isinstance(mechanism, PriceMechanism):
        offers = mechanism.offers[bidder]
        return mechanism.auction.joint.grid.index(offers.keys[offers.numbers.numerators > 0])
    points = [
        point
        for point, entry in mechanism.entries.items()
        if any(chance and allocation[bidder] for chance, allocation in entry.lottery)
    ]
    return np.array(points, np.int64).reshape(-1, len(mechanism.auction.bidders))

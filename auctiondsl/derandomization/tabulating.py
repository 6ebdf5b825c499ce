"""A mechanism that a formula gives, written out at the prior's values."""

from fractions import Fraction

import numpy as np

from auctiondsl.derandomization.menus import point_on
from auctiondsl.exact.numbers import Rationals
from auctiondsl.mechanisms.mechanism import Mechanism
from auctiondsl.mechanisms.prices import BidTable, PriceMechanism
from auctiondsl.mechanisms.scores import ScoreAuction
from auctiondsl.mechanisms.tables import (
    ByEntries,
    Entry,
    Point,
    TableMechanism,
    line_of,
    single_item_entry,
)
from auctiondsl.methods.myerson.certificate import MyersonAuction
from auctiondsl.methods.reduced_form.mechanism import ReducedFormMechanism

#: What the methods that list no profiles return.
Unlisted = ScoreAuction | ByEntries | ReducedFormMechanism


def _as_prices(myerson: MyersonAuction) -> PriceMechanism:
    """Her price on a line is what she pays there with her highest value, if that wins."""
    auction, offers = myerson.auction, []
    joint = auction.joint
    for i, values in enumerate(joint.types):
        points = []
        for point in joint.index[joint.index[:, i] == len(values) - 1].tolist():
            deal = myerson.deal(auction.bids_at(tuple(point)))
            if deal and deal[0] == i:
                point[i] = joint.positions[i][deal[1]]
                points.append(point)
        keys = joint.grid.keys(np.array(points, np.int64).reshape(-1, joint.bidders))
        offers.append(BidTable(np.sort(keys), Rationals(np.ones(len(keys), np.int64), 1)))
    return PriceMechanism(auction, tuple(offers))


def tabulated(mechanism: Mechanism) -> PriceMechanism | TableMechanism:
    """The same chances and expected payments wherever one bidder's lie can lead from a profile."""
    auction = mechanism.auction
    if isinstance(mechanism, MyersonAuction) and auction.by_prices:
        return _as_prices(mechanism)
    joint, bidders = auction.joint, range(len(auction.bidders))
    auction.require_room(joint.size * len(bidders), "menus to write out", 50)
    lines = {line_of(i, point) for point in map(tuple, joint.index.tolist()) for i in bidders}
    auction.require_room(sum(len(joint.types[i]) for i, _ in lines), "bids to write out", 50)
    points = {point_on(line, k) for line in lines for k in range(len(joint.types[line[0]]))}

    def entry(point: Point) -> Entry:
        outcomes = list(mechanism.outcomes(auction.bids_at(point)))
        wins = [
            sum((o.probability * o.allocation[i] for o in outcomes), Fraction(0)) for i in bidders
        ]
        paid = [
            sum((o.probability * o.payments[i] for o in outcomes), Fraction(0)) for i in bidders
        ]
        return single_item_entry(wins, paid)

    return TableMechanism(auction, {point: entry(point) for point in sorted(points)})

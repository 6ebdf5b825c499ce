"""A mechanism and a bound that need no search, for when the search stops before it has its own."""

import itertools
from fractions import Fraction

import numpy as np

from auctiondsl.certificates.proofs import Incentive, IncentiveProof, Leaf
from auctiondsl.exact.numbers import Rationals, summable, times
from auctiondsl.mechanisms.prices import PriceMechanism
from auctiondsl.mechanisms.tables import Entry, TableMechanism
from auctiondsl.methods.master.seats import Seats
from auctiondsl.methods.prices.compact import Compact
from auctiondsl.problem.auction import Auction
from auctiondsl.watch import Watch


def welfare_bound(auction: Auction) -> IncentiveProof:
    """Nobody pays more than her value, on average.

    With an objective of its own, an auction's payments may not cancel. The checker will say.
    """
    objective, most = auction.objective, Fraction(0)
    for term, coefficient in objective.linear.everywhere():
        if term.quantity in ("revenue", "payment", "utility"):
            wanted = objective.sign * (-coefficient if term.quantity == "utility" else coefficient)
            most += max(wanted, Fraction(0))
    rows = tuple(
        (Incentive(i, truth, None, None), most)
        for i in range(len(auction.bidders))
        for truth in np.unique(auction.support[:, i]).tolist()
        if most and auction.participation != "none"
    )
    return IncentiveProof((Leaf(rows),))


def simple_mechanisms(seats: Seats, watch: Watch) -> list[PriceMechanism | TableMechanism]:
    """Each is feasible and truthful. Whether it meets other rules is for the checker to say."""
    if seats.auction.general:
        return []
    if seats.auction.valuation != "single-item" or not seats.auction.for_revenue_alone:
        return [_posted_price(seats)]
    compact = Compact(seats.auction)
    return [compact.mechanism(compact.highest_bidder())]


def _posted_price(seats: Seats) -> TableMechanism:
    """Offer the bidder of the greatest expected value her best lot, at each line's best price."""
    auction, market = seats.auction, seats.auction.market
    count = len(auction.bidders)
    nobody = Entry(((Fraction(1), (market.nothing,) * count),), (Fraction(0),) * count)
    entries = dict.fromkeys(seats.vectors, nobody)
    if not market.downward_closed:
        return TableMechanism(auction, entries)
    worth = summable(times(seats.values[seats.type], seats.mass[:, None]))
    expected = [worth[seats.bidder == i].sum(axis=0).tolist() for i in range(count)]
    buyer = max(range(count), key=lambda i: max(expected[i]))
    best = market.best(
        [row if i == buyer else [0] * len(row) for i, row in enumerate(expected)], seats.lots
    )
    sale = (
        (Fraction(1), tuple(lot if i == buyer else market.nothing for i, lot in enumerate(best))),
    )
    values = Rationals.of([market.value(t, best[buyer]) for t in auction.axes[buyer]])
    for start, end in itertools.pairwise(seats.bounds.tolist()):
        if seats.bidder[start] != buyer:
            continue
        bids = values.numerators[seats.own[start:end]]
        order = np.argsort(-bids)
        price = bids[
            order[times(bids[order], summable(seats.mass[start:end])[order].cumsum()).argmax()]
        ]
        payments = tuple(
            Fraction(int(price) * (i == buyer), values.denominator) for i in range(count)
        )
        for point in seats.point[start:end][bids >= price].tolist():
            entries[seats.vectors[point]] = Entry(sale, payments)
    return TableMechanism(auction, entries)

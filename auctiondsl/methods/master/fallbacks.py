"""A mechanism and a bound that need no search, for when the search stops before it has its own."""

import itertools
from fractions import Fraction

import numpy as np

from auctiondsl.certificates.proofs import IncentiveProof, Leaf
from auctiondsl.exact.numbers import Rationals, summable, times
from auctiondsl.mechanisms.prices import PriceMechanism
from auctiondsl.mechanisms.tables import Entry, TableMechanism
from auctiondsl.methods.master.incentives import Average
from auctiondsl.methods.master.seats import Seats
from auctiondsl.methods.prices.compact import Compact


def welfare_bound(seats: Seats) -> IncentiveProof:
    """Nobody pays more than her value, on average."""
    family = Average(seats)
    rows = (family.multiplier(truth, lie, Fraction(1)) for truth, lie in family.staying().tolist())
    return IncentiveProof((Leaf(tuple(rows)),))


def simple_mechanism(seats: Seats) -> PriceMechanism | TableMechanism:
    if seats.auction.valuation != "single-item":
        return _posted_price(seats)
    compact = Compact(seats.auction)
    return compact.mechanism(compact.highest_bidder())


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

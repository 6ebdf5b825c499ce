"""A mechanism and a bound that need no search, for when the search stops before it has its own."""

import itertools
from contextlib import suppress
from fractions import Fraction
from functools import partial

import numpy as np

from auctiondsl.certificates.price_mechanism import checked_revenue
from auctiondsl.certificates.proofs import Incentive, IncentiveProof, Leaf
from auctiondsl.errors import LimitError
from auctiondsl.lp.backends.choosing import backend
from auctiondsl.mechanisms.mechanism import Mechanism
from auctiondsl.mechanisms.prices import PriceMechanism
from auctiondsl.mechanisms.simple.named import simple_auction, simple_names
from auctiondsl.mechanisms.tables import Entry, TableMechanism
from auctiondsl.methods.master.seats import Seats
from auctiondsl.methods.method import Request
from auctiondsl.methods.prices.compact import Compact
from auctiondsl.methods.prices.search import search_prices
from auctiondsl.problem.auction import Auction
from auctiondsl.problem.markets.feasible import FeasibleSet
from auctiondsl.watch import Stopped, Watch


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
    auction = seats.auction
    if auction.general:
        return []
    if auction.valuation == "single-item" and auction.for_revenue_alone:
        return [*Compact(auction).quick_mechanisms()]
    simple: list[Mechanism] = []
    for name in simple_names(auction):
        with suppress(Stopped, LimitError):
            optimal = partial(_best_for_one_item, watch=watch)
            simple.append(
                simple_auction(auction, name, optimal=optimal, check=watch.check).mechanism
            )
    if auction.for_revenue_alone and simple:
        simple = [max(simple, key=lambda mechanism: mechanism.revenue())]
    tables = [_as_table(mechanism, seats) for mechanism in simple]
    if tables and auction.for_revenue_alone:
        return [*tables]
    count = len(auction.bidders)
    no_sale = Entry(((Fraction(1), (auction.market.nothing,) * count),), (Fraction(0),) * count)
    return [*tables, TableMechanism(auction, dict.fromkeys(seats.vectors, no_sale))]


def _best_for_one_item(auction: Auction, watch: Watch) -> PriceMechanism:
    found = search_prices(auction, Request(backend(None), watch))
    best: PriceMechanism = max(found.mechanisms, key=checked_revenue)
    return best


def _as_table(mechanism: Mechanism, seats: Seats) -> TableMechanism:
    """A deterministic mechanism at the seats' bid vectors. A bidder with no seat pays nothing."""
    auction, bidders = seats.auction, seats.bidder.tolist()
    lots = [[auction.market.nothing] * len(auction.bidders) for _ in seats.vectors]
    payments = [[Fraction(0)] * len(auction.bidders) for _ in seats.vectors]
    for k, point in enumerate(seats.vectors):
        (outcome,) = (o for o in mechanism.outcomes(auction.bids_at(point)) if o.probability)
        if not auction.market.downward_closed:
            lots[k] = list(outcome.allocation)
        for i in (bidders[seat] for seat in seats.at[k]):
            lots[k][i], payments[k][i] = outcome.allocation[i], outcome.payments[i]
    if isinstance(auction.market, FeasibleSet):
        # With one number for a type, each extra share can cost the whole bid that first gets it.
        for start, end in itertools.pairwise(seats.bounds.tolist()):
            i, share, paid = bidders[start], Fraction(0), Fraction(0)
            for k in seats.point[start:end].tolist():
                paid += (lots[k][i] - share) * auction.axes[i][seats.vectors[k][i]]
                share, payments[k][i] = lots[k][i], paid
    entries = (
        Entry(((Fraction(1), tuple(allocation)),), tuple(paid))
        for allocation, paid in zip(lots, payments, strict=True)
    )
    return TableMechanism(auction, dict(zip(seats.vectors, entries, strict=True)))

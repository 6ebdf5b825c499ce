"""A lookahead auction on a listed prior, written out as one ordinary mechanism."""

from fractions import Fraction

from auctiondsl.lookaheads.lookahead import Lookahead
from auctiondsl.mechanisms.prices import PriceMechanism, price_mechanism
from auctiondsl.mechanisms.tables import Entry, Point, TableMechanism
from auctiondsl.problem.types import Profile


def written_out(lookahead: Lookahead) -> PriceMechanism | TableMechanism:
    """It has the same lottery at all bids, since problems of probability 0 sell nothing."""
    auction = lookahead.auction
    places, zeros = auction.joint.positions, (Fraction(0),) * len(auction.bidders)
    offers: dict[tuple[int, Point], Fraction] = {}
    entries: dict[Point, Entry] = {}

    def placed(bids: Profile) -> Point:
        return tuple(place[bid] for place, bid in zip(places, bids, strict=True))

    for top, bids, inner, _ in lookahead.problems():
        mechanism, bids_at = inner.mechanism, inner.mechanism.auction.bids_at
        if isinstance(mechanism, PriceMechanism):
            for seat, point, chance in mechanism.listed():
                offers[top.members[seat], placed(top.joined(bids_at(point), bids))] = chance
        elif lookahead.keeps_all:
            return mechanism
        else:
            for point, entry in mechanism.entries.items():
                if all(map(top.admits, top.members, own := bids_at(point))):
                    lottery = tuple((p, top.joined(lots, zeros)) for p, lots in entry.lottery)
                    payments = top.joined(entry.payments, zeros)
                    entries[placed(top.joined(own, bids))] = Entry(lottery, payments)
    return TableMechanism(auction, entries) if entries else price_mechanism(auction, offers)

"""Bayesian payments that a person would recognise: in proportion to the value received.

Only a type's average payment matters to an independent bidder, so a solver's vertex may load all of
it on one profile.
"""

import operator
from collections import defaultdict
from dataclasses import replace
from fractions import Fraction

from auctiondsl.mechanisms.formulas import independent_marginals
from auctiondsl.mechanisms.tables import Point, TableMechanism
from auctiondsl.problem.auction import Auction

#: With correlated bidders a spread seldom stays truthful, so only a small table is worth a check.
_SMALL = 1_000


def rate_and_fee(paid: Fraction, worth: Fraction) -> tuple[Fraction, Fraction]:
    """How a type pays `paid` on average: a part of the value that she receives, or a flat fee.

    The fee is for a type that gets nothing, or is paid for what she is glad to get.
    """
    return (paid / worth, Fraction(0)) if paid * worth > 0 else (Fraction(0), paid)


def _judges(auction: Auction, bidder: int) -> list[int]:
    """Whose values each type's payments follow: her own, or the nearest if hers are all 0.

    So a seller whose cost is 0 is still paid when she sells, and not when she keeps.
    """
    types = range(len(auction.axes[bidder]))
    if not auction.general or auction.general.interdependent:
        return list(types)
    caring = [k for k, (_, values) in enumerate(auction.general.tables[bidder]) if any(values)]
    alone = set(types) - set(caring) if caring else ()
    return [min(caring, key=lambda k: abs(k - own)) if own in alone else own for own in types]


def _spread_for(mechanism: TableMechanism, bidder: int) -> dict[Point, Fraction]:
    """Her payment at each listed bid vector. Each type pays the same as before, on average."""
    auction, entries = mechanism.auction, mechanism.entries
    judges = _judges(auction, bidder)

    def judged(point: Point) -> Point:
        return (*point[:bidder], judges[point[bidder]], *point[bidder + 1 :])

    received: dict[Point, Fraction] = {}
    for point, entry in entries.items():
        chances, lots = zip(*entry.option(bidder).lottery, strict=True)
        values = auction.market.values_at(bidder, auction.bids_at(judged(point)), lots)
        received[point] = sum(map(operator.mul, chances, values), Fraction(0))
    rows: dict[int, list[tuple[Point, int]]] = defaultdict(list)
    for point, weight in zip(auction.support.tolist(), auction.joint.weights.tolist(), strict=True):
        rows[point[bidder]].append((tuple(point), weight))
    rate: dict[int, Fraction] = {}
    fee: dict[int, Fraction] = {}
    for own, likely in rows.items():
        paid = sum(weight * entries[point].payments[bidder] for point, weight in likely)
        worth = sum(weight * received[point] for point, weight in likely)
        mass = sum(weight for _, weight in likely)
        rate[own], fee[own] = rate_and_fee(Fraction(paid, mass), Fraction(worth, mass))
    return {p: rate[p[bidder]] * value + fee[p[bidder]] for p, value in received.items()}


def with_spread_payments(mechanism: TableMechanism) -> list[TableMechanism]:
    """The mechanisms to try, in order. The checker says whether the rules allow the first."""
    auction = mechanism.auction
    if not auction.bayesian or len(auction.bidders) == 1:
        return [mechanism]
    if len(mechanism.entries) > _SMALL and not independent_marginals(auction):
        return [mechanism]
    payments = [_spread_for(mechanism, i) for i in range(len(auction.bidders))]
    entries = {
        point: replace(entry, payments=tuple(own[point] for own in payments))
        for point, entry in mechanism.entries.items()
    }
    return [TableMechanism(auction, entries), mechanism]

"""A small symmetric answer, profile by profile, for the commands that read only listed ones."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from functools import cache

from auctiondsl.certificates.proofs import Incentive, IncentiveProof, Leaf
from auctiondsl.mechanisms.tables import Point, TableMechanism
from auctiondsl.methods.master.seats import Seats
from auctiondsl.methods.master.spreading import with_spread_payments
from auctiondsl.methods.method import Findings, Request
from auctiondsl.methods.symmetric.bound import SymmetricProof
from auctiondsl.methods.symmetric.mechanism import SymmetricMechanism
from auctiondsl.methods.symmetric.multisets import Exchangeable, Multiset, present, without
from auctiondsl.methods.symmetric.search import search_multisets


def _orders_of(bids: Multiset) -> Iterator[Point]:
    waiting: list[tuple[Point, Multiset]] = [((), bids)]
    while waiting:
        start, rest = waiting.pop()
        if not any(rest):
            yield start
        waiting += [((*start, kind), without(rest, kind)) for kind in reversed(present(rest))]


def _table(mechanism: SymmetricMechanism, points: list[Point]) -> TableMechanism:
    entries = {point: entry for point in points if (entry := mechanism.entry_at(point))}
    return TableMechanism(mechanism.auction, entries)


def _listed_proof(proof: SymmetricProof, bidders: int) -> IncentiveProof:
    """Each multiplier is shared among the constraints that its own stands for."""
    every_order = cache(lambda bids: list(_orders_of(bids)))
    rows: list[tuple[Incentive, Fraction]] = []
    for row, multiplier in proof.leaf.multipliers:
        if row.others is None:
            rows += [(replace(row, bidder=i), multiplier) for i in range(bidders)]
            continue
        lines = every_order(row.others)
        share = multiplier / (bidders * len(lines))
        rows += [
            (Incentive(i, row.truth, row.lie, o), share) for i in range(bidders) for o in lines
        ]
    required = []
    for k, bids, multiplier in proof.leaf.requirements:
        points = [None] if bids is None else every_order(bids)
        required += [(k, point, multiplier / len(points)) for point in points]
    return IncentiveProof((Leaf(tuple(rows), requirements=tuple(required)),))


def search_and_unfold(prior: Exchangeable, request: Request) -> Findings:
    auction = prior.auction
    points = Seats(auction).vectors
    found = search_multisets(prior, request)
    found.proofs = [_listed_proof(proof, len(auction.bidders)) for proof in found.proofs]
    if found.stopped:
        found.mechanisms = [_table(mechanism, points) for mechanism in found.mechanisms]
    elif found.mechanisms:
        found.mechanisms = with_spread_payments(_table(found.mechanisms[-1], points))
    return found

"""The outcomes that a model mixes at each bid vector: all of them, or those that a search needs."""

import itertools
from collections import Counter, defaultdict
from collections.abc import Hashable, Sequence

from auctiondsl.methods.master.seats import Seats
from auctiondsl.methods.master.supply import Generated
from auctiondsl.problem.auction import Auction
from auctiondsl.problem.markets.oracle import WelfareOracle
from auctiondsl.problem.types import Allocation, Lot
from auctiondsl.watch import Watch

#: The array entries that a listed outcome is counted as, for the limit on size.
_OUTCOME_COST = 300


def room_for_outcomes(auction: Auction) -> int:
    return auction.room(_OUTCOME_COST)


def all_outcomes(
    auction: Auction, lots: Sequence[Lot], served: frozenset[int], most: int
) -> list[Allocation] | None:
    """Each way to give something to some of these bidders. None if there are more than `most`."""
    market = auction.market
    if isinstance(market, WelfareOracle):
        return None
    # Count by states of supply first, which is far quicker than finding out by listing.
    ways: Counter[Hashable] = Counter([0])
    steps = []
    for i in range(len(auction.bidders)):
        options = (market.nothing, *lots) if i in served else (market.nothing,)
        moves: dict[Hashable, list[tuple[Lot, Hashable]]] = defaultdict(list)
        before, ways, count = ways, Counter(), 0
        for (used, paths), lot in itertools.product(before.items(), options):
            if (after := market.take(used, i, lot)) is not None:
                moves[used].append((lot, after))
                ways[after] += paths
                # Every partial outcome has a completion, and one of those serves nobody.
                if (count := count + paths) > most + 1:
                    return None
        steps.append(moves)
    partial: list[tuple[Hashable, Allocation]] = [(0, ())]
    for moves in steps:
        partial = [(after, (*had, lot)) for used, had in partial for lot, after in moves[used]]
    return [outcome for _, outcome in partial if any(outcome)]


def listed_outcomes(seats: Seats) -> list[list[Allocation]] | None:
    """Every outcome at each bid vector, or None if they cannot be listed."""
    auction, left = seats.auction, room_for_outcomes(seats.auction)
    everyone = frozenset(range(len(auction.bidders)))
    known: dict[frozenset[int], list[Allocation]] = {}
    listed = []
    for present in seats.at:
        closed = auction.market.downward_closed
        served = frozenset(seats.bidder[present].tolist()) if closed else everyone
        outcomes = known.get(served) or all_outcomes(auction, seats.lots, served, left)
        if outcomes is None or (left := left - len(outcomes)) < 0:
            return None
        known[served] = outcomes
        listed.append(outcomes)
    return listed


def generated_outcomes(
    seats: Seats, solver: str | None, watch: Watch
) -> tuple[list[list[Allocation]], bool]:
    """The outcomes of column generation's final master, and whether the search was cut short."""
    from auctiondsl.lp.backends.choosing import backend
    from auctiondsl.methods.master.method import require_searchable
    from auctiondsl.methods.master.search import TableSearch

    require_searchable(seats.auction)
    search = TableSearch(seats.auction, "column-generation", backend(solver), watch)
    with watch.catching_interrupts():
        stopped = search.run().stopped
    supply = search.master.supply
    assert isinstance(supply, Generated)
    generated: list[list[Allocation]] = [[] for _ in seats.points]
    for point, outcome in supply.outcomes:
        if any(outcome):
            generated[point].append(outcome)
    return generated, stopped

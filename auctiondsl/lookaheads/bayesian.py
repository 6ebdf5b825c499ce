"""The Bayesian auction inside a lookahead (footnote 8).

The prior is that of the top bidders given the others' bids, with the types below the cut left in.
The item is sold only where every bid is above the cut, but every type has its rows for
truthfulness: one below the cut has beliefs of her own, and could lie her way in.
"""

from collections import defaultdict
from fractions import Fraction

from auctiondsl.lp.floats import Backend
from auctiondsl.lp.recovery.exact import solve_exactly
from auctiondsl.lp.rows import NamedRow, ProgramByRows
from auctiondsl.mechanisms.tables import Entry, Point, TableMechanism, single_item_entry
from auctiondsl.problem.auction import Auction
from auctiondsl.watch import Watch


def solve_above_cut(
    auction: Auction, lowest: tuple[int, ...], floor: Fraction, backend: Backend, watch: Watch
) -> TableMechanism:
    """A winner pays from `floor` up to her bid, so there is a chance for each of those prices."""
    joint, rows = auction.joint, ProgramByRows()
    support = dict(zip(map(tuple, joint.index.tolist()), joint.weights.tolist(), strict=True))
    prices: dict[Point, list[tuple[int, Fraction]]] = defaultdict(list)
    for i, types in enumerate(joint.types):
        auction.require_room(joint.size * len(types), "lies to rule out", 20)
        utilities: dict[tuple[int, int], NamedRow] = defaultdict(dict)
        for point, weight in support.items():
            if any(own < lowest[j] for j, own in enumerate(point) if j != i):
                continue
            for bid in range(lowest[i], len(types)):
                told = (*point[:i], bid, *point[i + 1 :])
                for price in dict.fromkeys((floor, types[bid])):
                    utilities[point[i], bid][told, i, price] = weight * (types[point[i]] - price)
                    if (i, price) not in prices[told]:
                        prices[told].append((i, price))
        for (truth, bid), gain in utilities.items():
            if bid != truth:
                honest = utilities.get((truth, truth), {})
                rows.add(gain | {name: -value for name, value in honest.items()}, 0)
    revenue: NamedRow = {}
    for point, offers in prices.items():
        rows.add({(point, *offer): 1 for offer in offers}, 1)
        revenue |= {(point, i, price): support.get(point, 0) * price for i, price in offers}
    chances = rows.named(solve_exactly(rows.maximising(revenue), backend, watch).primal)

    def entry(point: Point) -> Entry:
        wins, paid = [Fraction(0)] * len(point), [Fraction(0)] * len(point)
        for i, price in prices.get(point, ()):
            wins[i] += chances[point, i, price]
            paid[i] += chances[point, i, price] * price
        return single_item_entry(wins, paid)

    return TableMechanism(auction, {point: entry(point) for point in (*support, *prices)})

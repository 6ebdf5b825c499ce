"""Random offers as a lottery over deterministic mechanisms, in the cases that always allow it.

Bidders compete only at the prior's values, so the work is done on thresholds among those. Which of
the prices behind a threshold a part charges is settled afterwards, and affects nobody else.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from fractions import Fraction

from auctiondsl.derandomization.menus import Menu, MenuMechanism, Offer, Threshold
from auctiondsl.mechanisms.lotteries import matchings
from auctiondsl.mechanisms.mechanism import coupled
from auctiondsl.mechanisms.tables import Line, Point, line_of

ThresholdChances = Mapping[Threshold, Fraction]
#: Sets of thresholds that never clash, with probabilities that sum to 1.
Draws = Sequence[tuple[Fraction, Sequence[Threshold]]]


def side_by_side(lotteries: Sequence[Draws]) -> Draws:
    """Lotteries over thresholds that do not compete, as one."""
    return [(p, [t for drawn in sets for t in drawn]) for p, sets in coupled(lotteries)]


def by_one_coin(chances: ThresholdChances) -> Draws:
    """Theorem 4.3: one bidder's offers fill [0, 1] from the left, the other's from the right."""
    lines: dict[Line, list[tuple[Fraction, list[Threshold]]]] = defaultdict(list)
    for threshold, chance in sorted(chances.items()):
        lines[line_of(*threshold)].append((chance, [threshold]))
    first = min(bidder for bidder, _ in lines)
    for (bidder, _), lottery in lines.items():
        if left := Fraction(1) - sum(chance for chance, _ in lottery):
            lottery.append((left, []))
        if bidder != first:
            lottery.reverse()
    return side_by_side(list(lines.values()))


def by_matchings(chances: ThresholdChances, shape: Sequence[int]) -> Draws:
    """Theorem C.5: with two values each, a threshold is an edge between the bids that it wins.

    Those differ in one place, so the parity of their sums splits the graph in two. A threshold at
    the high value wins only once, and its other end is a node of its own.
    """
    edges: dict[tuple[Point | Threshold, Point | Threshold], Threshold] = {}
    for threshold in chances:
        i, point = threshold
        other = threshold if point[i] + 1 == shape[i] else (*point[:i], 1, *point[i + 1 :])
        edges[(other, point) if sum(point) % 2 else (point, other)] = threshold
    lottery = matchings({edge: chances[threshold] for edge, threshold in edges.items()})
    return [(chance, [edges[edge] for edge in matching]) for chance, matching in lottery]


def _queues(mechanism: MenuMechanism, line: Line) -> dict[int | None, list[tuple[Fraction, Menu]]]:
    """The certain menus behind each threshold of a line, and (at None) behind having none."""
    menu, axis = mechanism.menus[line], mechanism.auction.axes[line[0]]
    queues: dict[int | None, list[tuple[Fraction, Menu]]] = defaultdict(list)
    for offer in menu.offers:
        place = offer.place(axis)
        certain = Menu((Offer(offer.price, offer.strict, Fraction(1)),), menu.fee)
        queues[place if place < len(axis) else None].append((offer.chance, certain))
    if left := Fraction(1) - sum(offer.chance for offer in menu.offers):
        queues[None].append((left, Menu((), menu.fee)))
    return queues


def priced(mechanism: MenuMechanism, draws: Draws) -> list[tuple[Fraction, MenuMechanism]]:
    """Give each drawn threshold its prices in turn. A part is split where a price runs out."""
    auction = mechanism.auction.under("deterministic")
    queues = {line: _queues(mechanism, line) for line in mechanism.menus}
    empty, parts = Menu(), list[tuple[Fraction, MenuMechanism]]()
    for left, thresholds in draws:
        places = {line_of(i, point): point[i] for i, point in thresholds}
        active = {line: own[places.get(line)] for line, own in queues.items()}
        while left:
            auction.require_room((len(parts) + 1) * len(active), "menus in the lottery's parts", 10)
            step = min([left, *(queue[-1][0] for queue in active.values())])
            menus = {}
            for line, queue in active.items():
                chance, menu = queue.pop()
                if chance != step:
                    queue.append((chance - step, menu))
                if menu != empty:
                    menus[line] = menu
            parts.append((step, MenuMechanism(auction, menus)))
            left -= step
    return parts

"""Thresholds that compete for the item. A deterministic mechanism is a stable set among them."""

import itertools
import random
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from auctiondsl.certificates.proofs import Branch, BranchedCut, Leaf, SupplyMultipliers
from auctiondsl.derandomization.menus import Threshold
from auctiondsl.exact.lines import crossings
from auctiondsl.lp.branching import Node, Search
from auctiondsl.lp.floats import Backend
from auctiondsl.lp.rows import NamedRow, ProgramByRows
from auctiondsl.mechanisms.tables import Line, Point, line_of
from auctiondsl.methods.prices.cores import WholeVariables
from auctiondsl.problem.auction import Auction
from auctiondsl.watch import Watch

Stable = frozenset[int]


@dataclass(frozen=True, eq=False)
class Competition:
    """Thresholds are numbered, so that those of a line are consecutive and rise."""

    thresholds: list[Threshold]
    chances: list[Fraction]
    lines: list[range]
    #: At each bid vector where several bidders could win, the thresholds that each one reaches.
    clashes: list[tuple[Point, list[range]]]

    @cached_property
    def cliques(self) -> list[list[int]]:
        """Sets of which a deterministic mechanism has one at most."""
        reached = (list(itertools.chain(*spans)) for _, spans in self.clashes)
        return [*map(list, self.lines), *reached]

    @cached_property
    def neighbours(self) -> list[set[int]]:
        found: list[set[int]] = [set() for _ in self.thresholds]
        for clique in self.cliques:
            for k in clique:
                found[k].update(clique)
        return found

    def greedy(self, order: Iterable[int]) -> Stable:
        chosen, blocked = [], set[int]()
        for k in order:
            if k not in blocked:
                chosen.append(k)
                blocked |= self.neighbours[k]
        return frozenset(chosen)

    def heavy(self, weights: Sequence[int], rng: random.Random) -> Stable:
        """A good stable set, with no promise: a noisy greedy one, improved by swaps."""
        top = max(weights) or 1
        order = sorted(range(len(weights)), key=lambda k: -weights[k] / top * rng.uniform(0.3, 1))
        chosen, improved = set(self.greedy(order)), True
        while improved:
            improved = False
            for k in order:
                displaced = chosen & self.neighbours[k]
                if weights[k] > sum(weights[j] for j in displaced):
                    chosen = chosen - displaced | {k}
                    improved = True
        return self.greedy([*chosen, *order])

    def heaviest(
        self, weights: Sequence[int], least: int, backend: Backend, watch: Watch
    ) -> tuple[BranchedCut, Stable | None]:
        """A proved bound on a stable set's weight and, if it is over `least`, a set that meets it.

        A variable says that the bidder wins at a threshold's bids, by that one or by a lower.
        """
        rows, objective = ProgramByRows(), NamedRow()
        for line in self.lines:
            kept = [k for k in line if weights[k]]
            objective |= {k: weights[k] for k in kept}
            for low, high in itertools.pairwise(kept):
                rows.add({low: 1, high: -1}, 0)
                objective[low] -= weights[high]
        steps, supply = len(rows), dict[tuple[int, ...], Point]()
        for point, spans in self.clashes:
            reached = ([k for k in span if weights[k]] for span in spans)
            if len(winners := tuple(kept[-1] for kept in reached if kept)) > 1:
                supply.setdefault(winners, point)
        for winners in supply:
            rows.add(dict.fromkeys(winners, 1), 1)
        relaxation = WholeVariables(rows.maximising(objective), backend, watch)
        search = Search(relaxation, watch, lattice=True, value=Fraction(least))
        search.run()

        def written(node: Node) -> Branch | Leaf[SupplyMultipliers]:
            if node.split:
                bidder, point = self.thresholds[list(rows.columns)[node.split[0]]]
                return Branch(bidder, point, Fraction(1))
            assert node.proof
            multipliers = zip(supply.values(), node.proof[0].fractions()[steps:], strict=True)
            return Leaf(tuple(row for row in multipliers if row[1]), Fraction(node.proof[1]))

        terms = tuple((*self.thresholds[k], int(a)) for k, a in objective.items() if a)
        tree = tuple(map(written, search.root.preorder()))
        cut = BranchedCut(Fraction(1), terms, int(search.value), tree)
        if search.best is None:
            return cut, None
        # A line's threshold is the lowest at which the bidder wins, and it blocks the rest.
        won = sorted(k for k, x in rows.named(search.best.primal).items() if x)
        return cut, self.greedy([*won, *range(len(weights))])


def _clashes(
    auction: Auction, places: dict[Line, list[int]], lowest: list[Threshold]
) -> Iterator[tuple[Point, list[tuple[Line, int]]]]:
    """Each bid vector where lines cross, with how many thresholds of each it reaches."""
    grid, count = auction.joint.grid, len(auction.bidders)
    rays = [[point for j, point in lowest if j == i] for i in range(count)]
    keys = [grid.keys(np.array(points, np.int64).reshape(-1, count)) for points in rays]
    crossed = crossings(grid, keys, auction.require_room)
    auction.require_room(len(crossed) * count, "bids at crossings", 10)
    for point in map(tuple, grid.index(crossed).tolist()):
        lines = (line_of(i, point) for i in range(count))
        reached = ((line, bisect_right(places.get(line, ()), point[line[0]])) for line in lines)
        yield point, [pair for pair in reached if pair[1]]


def groups(auction: Auction, chances: Mapping[Threshold, Fraction]) -> list[Competition]:
    """The connected groups, the smallest first. The thresholds of a line must come in order."""
    lines: dict[Line, list[Threshold]] = defaultdict(list)
    for threshold in chances:
        lines[line_of(*threshold)].append(threshold)
    places = {line: [point[i] for i, point in own] for line, own in lines.items()}
    clashes = list(_clashes(auction, places, [own[0] for own in lines.values()]))
    number = {line: k for k, line in enumerate(lines)}
    links = [(number[met[0][0]], number[line]) for _, met in clashes for line, _ in met[1:]]
    ends = np.array(links, np.int64).reshape(-1, 2).T
    graph = coo_array((np.ones(len(links)), tuple(ends)), shape=(len(lines),) * 2)
    count, labels = connected_components(graph, directed=False)
    found, spans = [Competition([], [], [], []) for _ in range(count)], {}
    for (line, own), label in zip(lines.items(), labels, strict=True):
        group = found[label]
        spans[line] = range(len(group.thresholds), len(group.thresholds) + len(own))
        group.lines.append(spans[line])
        group.thresholds.extend(own)
        group.chances.extend(chances[threshold] for threshold in own)
    for point, met in clashes:
        group = found[labels[number[met[0][0]]]]
        group.clashes.append((point, [spans[line][:reached] for line, reached in met]))
    return sorted(found, key=lambda group: len(group.thresholds))

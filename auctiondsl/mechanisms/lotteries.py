"""Short exact lotteries over feasible allocations, with given chances for each bidder and lot."""

import itertools
import math
from collections import defaultdict, deque
from collections.abc import Hashable, Mapping, Sequence
from fractions import Fraction
from typing import TypeVar

from auctiondsl.mechanisms.mechanism import coupled

L = TypeVar("L", bound=Hashable)
R = TypeVar("R", bound=Hashable)


def item_by_item(
    chances: Mapping[tuple[int, int], Fraction],
) -> list[tuple[Fraction, list[tuple[int, int]]]]:
    """Lists of (bidder, item), where each item's chances sum to 1 at most. One coin decides all."""
    by_item: dict[int, list[tuple[Fraction, tuple[int, int] | None]]] = defaultdict(list)
    for pair, chance in chances.items():
        by_item[pair[1]].append((chance, pair))
    for lottery in by_item.values():
        lottery.append((Fraction(1) - sum(chance for chance, _ in lottery), None))
    joined = coupled(list(by_item.values()))
    return [(chance, [pair for pair in pairs if pair]) for chance, pairs in joined]


def systematic(chances: Sequence[Fraction]) -> list[tuple[Fraction, list[int]]]:
    """Sets of positions, none larger than the sum of the chances rounded up.

    Lay the chances end to end, and take those that hold a point of r, r + 1, r + 2, ...
    """
    ends = [Fraction(0), *itertools.accumulate(chances)]
    cuts = sorted({end % 1 for end in ends} | {Fraction(1)})
    return [
        (
            high - low,
            [
                k
                for k, (start, end) in enumerate(itertools.pairwise(ends))
                if math.ceil(end - low) > math.ceil(start - low)
            ],
        )
        for low, high in itertools.pairwise(cuts)
    ]


def matchings(chances: Mapping[tuple[L, R], Fraction]) -> list[tuple[Fraction, list[tuple[L, R]]]]:
    """Birkhoff–von Neumann: a fractional bipartite matching as a lottery over matchings.

    Lemma A.6 pads the matrix A to the doubly stochastic [[A, D], [D', Aᵀ]]. Each perfect matching
    taken from that empties an entry, and its corner in A is one outcome.
    """
    pairs = [pair for pair, chance in chances.items() if chance]
    left = {node: k for k, node in enumerate(dict.fromkeys(a for a, _ in pairs))}
    right = {node: len(left) + k for k, node in enumerate(dict.fromkeys(b for _, b in pairs))}
    # A symmetric matrix over all the nodes, with the slack on its diagonal, is the lemma's matrix
    # with its two blocks of columns swapped.
    matrix: list[dict[int, Fraction]] = [{} for _ in range(len(left) + len(right))]
    for a, b in pairs:
        matrix[left[a]][right[b]] = matrix[right[b]][left[a]] = chances[a, b]
    for node, row in enumerate(matrix):
        if slack := Fraction(1) - sum(row.values()):
            row[node] = slack

    column_of: dict[int, int] = {}
    row_of: dict[int, int] = {}
    lottery: dict[tuple[tuple[L, R], ...], Fraction] = defaultdict(Fraction)
    remaining = Fraction(1)
    while remaining:
        for node in range(len(matrix)):
            if node not in column_of:
                _augment(matrix, node, column_of, row_of)
        chance = min((matrix[r][c] for r, c in column_of.items()), default=remaining)
        lottery[tuple((a, b) for a, b in pairs if column_of[left[a]] == right[b])] += chance
        remaining -= chance
        for r, c in list(column_of.items()):
            matrix[r][c] -= chance
            if not matrix[r][c]:
                del matrix[r][c], column_of[r], row_of[c]
    return [(chance, list(matching)) for matching, chance in lottery.items()]


def _augment(
    matrix: list[dict[int, Fraction]], start: int, column_of: dict[int, int], row_of: dict[int, int]
) -> None:
    """Match one more row. Hall's theorem promises a path, as rows and columns have equal sums."""
    reached_from: dict[int, int] = {}
    queue = deque([start])
    while True:
        row = queue.popleft()
        for column in [c for c in matrix[row] if c not in reached_from]:
            reached_from[column] = row
            if column in row_of:
                queue.append(row_of[column])
                continue
            free: int | None = column
            while free is not None:
                row = row_of[free] = reached_from[free]
                column_of[row], free = free, column_of.get(row)
            return

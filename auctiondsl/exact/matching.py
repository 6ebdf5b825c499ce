"""Maximum-weight bipartite matching in any ordered number type, which SciPy's cannot do."""

from collections.abc import Sequence
from typing import Any


def best_matching(weights: Sequence[Sequence[Any]]) -> tuple[list[int | None], list[Any]]:
    """The column of each row in a heaviest matching (None if it has none), and column prices.

    At those prices every row likes its own column best, which proves the matching heaviest.
    """
    columns = range(len(weights[0]) if weights else 0)
    prices: list[Any] = [0] * len(columns)
    holder: list[int | None] = [None] * len(columns)
    held: list[int | None] = [None] * len(weights)
    for newcomer, wants in enumerate(weights):
        # Dijkstra over displacements: `loss[j]` is what the rows give up on the way to column j.
        loss = [prices[j] - wants[j] for j in columns]
        via = [newcomer] * len(columns)
        open_columns, settled = list(columns), []
        least, mover = 0, newcomer  # the cheapest way to end the path: this row goes without
        end: int | None = None
        while open_columns and loss[j := min(open_columns, key=loss.__getitem__)] < least:
            row = holder[j]
            if row is None:
                least, mover, end = loss[j], via[j], j
                break
            open_columns.remove(j)
            settled.append(j)
            evicted = loss[j] + weights[row][j] - prices[j]
            if evicted < least:
                least, mover = evicted, row
            for k in open_columns:
                if (through := evicted + prices[k] - weights[row][k]) < loss[k]:
                    loss[k], via[k] = through, row
        for j in settled:
            prices[j] += least - loss[j]
        while True:
            if end is not None:
                holder[end] = mover
            held[mover], end = end, held[mover]
            if end is None:
                break
            mover = via[end]
    return held, prices

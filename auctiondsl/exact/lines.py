"""Lines: one bidder's bid varies while the others' stay fixed. Supply binds where lines cross."""

import itertools
from collections.abc import Callable, Sequence

import numpy as np

from auctiondsl.exact.grid import Grid, ranges, run_starts
from auctiondsl.exact.numbers import Index, Ints, summable


class Along:
    """Some bid vectors, ordered by one bidder's lines and then by her own bid."""

    def __init__(self, grid: Grid, bidder: int, keys: Ints) -> None:
        self._grid, self._bidder, self._length = grid, bidder, grid.shape[bidder]
        moved = grid.along(keys, bidder)
        #: The given position of each vector.
        self.order = np.argsort(moved, kind="stable")
        self.keys: Ints = keys[self.order]
        self._moved = moved[self.order]
        #: Where each line begins.
        self.starts = run_starts(self._moved // self._length)

    def below(self, keys: Ints) -> tuple[Index, Index]:
        """For each query, the range of our vectors that are on its line and no higher."""
        moved = self._grid.along(keys, self._bidder)
        first = np.searchsorted(self._moved, moved - moved % self._length)
        return first, np.searchsorted(self._moved, moved, side="right")

    def above(self, keys: Ints) -> tuple[Index, Index]:
        """For each query, the range of our vectors that are on its line and no lower."""
        moved = self._grid.along(keys, self._bidder)
        end = np.searchsorted(self._moved, moved - moved % self._length + self._length)
        return np.searchsorted(self._moved, moved), end

    def sums(self, values: Ints, spans: tuple[Index, Index]) -> Ints:
        """The sum of the values, in their given order, over each range."""
        ordered = summable(values)[self.order]
        running = np.concatenate([np.zeros(1, ordered.dtype), np.cumsum(ordered)])
        result: Ints = running[spans[1]] - running[spans[0]]
        return result


def crossings(grid: Grid, rays: Sequence[Ints], room: Callable[[int, str, int], None]) -> Ints:
    """The sorted keys of the bid vectors that lie on the rays of two bidders or more.

    `rays[i]` holds a key for each of bidder i's lines: the ray runs from there up her own bids.
    `room` is told the size of the work before it is done, and may refuse it.
    """
    busy = [i for i, keys in enumerate(rays) if len(keys)]
    room(len(busy) ** 2 // 2, "pairs of bidders", 100)
    own = {i: grid.own(rays[i], i) for i in busy}
    floors = {i: rays[i] - grid.steps(i, own[i]) for i in busy}
    found, work = [np.zeros(0, grid.strides.dtype)], 0
    for i, j in itertools.combinations(busy, 2):
        # A ray of j lies across i's lines; it can meet i's rays in its own plane, at or above them.
        mine = grid.own(floors[i], j)
        across = Along(grid, i, floors[j])
        first, end = across.above(rays[i] - grid.steps(j, mine))
        work += int((end - first).sum())
        room(work, "places where two bidders' lines may cross", 1)
        other, ray = ranges(first, end - first)
        met = mine[ray] >= own[j][across.order][other]
        found.append(across.keys[other[met]] + grid.steps(j, mine[ray[met]]))
    keys = np.sort(np.concatenate(found))
    return keys[run_starts(keys)]

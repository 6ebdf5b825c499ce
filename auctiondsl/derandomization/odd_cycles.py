"""The simplest reason why no lottery exists: an odd ring of wins, each of which excludes the next.

A deterministic mechanism has fewer than half of them. Inequality (5) of Appendix D is such a ring.
"""

import itertools

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import dijkstra

from auctiondsl.derandomization.competition import Competition
from auctiondsl.watch import Watch

#: Added to each edge, so that of two rings that are broken alike the shorter is found.
_TOLL = 1e-7
_SOURCES = 100


def broken_ring(competition: Competition, watch: Watch) -> tuple[list[int], int] | None:
    """Weights on the thresholds, and a bound on them that the mechanism exceeds.

    An edge is as long as the chance that neither of its ends wins, so a ring is broken if it is
    shorter than 1. In two copies of the graph with every edge crossing over, an odd ring is a path
    from a node to its twin.
    """
    wins = [
        x
        for line in competition.lines
        for x in itertools.accumulate(competition.chances[k] for k in line)
    ]
    pairs = (pair for _, spans in competition.clashes for pair in itertools.combinations(spans, 2))
    edges = sorted({edge for pair in pairs for edge in itertools.product(*pair)})
    if not edges:
        return None
    count, (left, right), rough = len(wins), np.array(edges).T, np.array(wins, float)
    lengths = np.maximum(1 - rough[left] - rough[right], 0) + _TOLL
    ends = np.r_[left, right], np.r_[right, left] + count
    graph = coo_array((np.r_[lengths, lengths], ends), shape=(2 * count,) * 2).tocsr()
    for first in range(0, count, _SOURCES):
        watch.check()
        sources = np.arange(first, min(first + _SOURCES, count))
        far, before = dijkstra(graph, False, sources, return_predecessors=True, limit=1)
        around = far[sources - first, sources + count]
        if around[row := int(around.argmin())] >= 1:
            continue
        ring = [first + row + count]
        while (previous := int(before[row, ring[-1]])) != first + row:
            ring.append(previous)
        if sum(wins[k % count] for k in ring) > len(ring) // 2:
            times = np.bincount(np.array(ring) % count, minlength=count)
            weights = [int(times[k : line.stop].sum()) for line in competition.lines for k in line]
            return weights, len(ring) // 2
    return None

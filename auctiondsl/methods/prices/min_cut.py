"""With two bidders the compact program is a minimum cut, and the flow is its dual.

The source's side holds the first bidder's variables that are 1 and the second's that are 0. Each
row is then an edge that cannot be cut, and each cost an edge from the source or to the sink.
"""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, maximum_flow

from auctiondsl.exact.numbers import Rationals, magnitude, summable, total
from auctiondsl.lp.program import Optimum
from auctiondsl.methods.prices.compact import Compact
from auctiondsl.watch import Watch

#: SciPy's capacities are 32-bit, and it adds an edge's to its reverse's.
_BITS = 29


def solve_by_min_cut(compact: Compact, watch: Watch) -> Optimum:
    program, second = compact.program, compact.bidders == 1
    count = len(second)
    source, sink, nodes = count, count + 1, np.arange(count)
    left, right = program.matrix.columns.reshape(-1, 2).T
    tails = np.r_[np.where(second[left], right, left), np.where(second, nodes, source)]
    heads = np.r_[np.where(second[left], left, right), np.where(second, sink, nodes)]
    uncuttable = np.arange(len(tails)) < len(left)
    cost = summable(program.cost)
    flow = np.zeros(len(tails), dtype=cost.dtype)
    shape, both = (count + 2, count + 2), (np.r_[tails, heads], np.r_[heads, tails])

    # Each round sends the leading bits of what is left. It is exact, since it only rounds down.
    shift = max(0, magnitude(cost).bit_length() - _BITS)
    while True:
        watch.check()
        room = np.r_[cost - flow[~uncuttable], flow]
        clipped = np.minimum(room >> shift, 2**_BITS).astype(np.int32)
        capacities = np.r_[np.full(len(left), 2**_BITS, np.int32), clipped]
        used = capacities > 0
        graph = csr_array((capacities[used], (both[0][used], both[1][used])), shape=shape)
        if not shift:
            reached = np.zeros(count + 2, bool)
            reached[breadth_first_order(graph, source, return_predecessors=False)] = True
            if not reached[sink]:
                break
        sent = maximum_flow(graph, source, sink).flow[tails, heads]
        flow += sent.astype(np.int64).astype(flow.dtype) << shift
        shift = max(0, shift - _BITS // 2)
    x = Rationals((reached[:count] != second).astype(np.int64))
    value = program.value(x)
    assert value is not None and value == total(cost) - total(flow[~uncuttable][~second])
    return Optimum(x, Rationals(flow[uncuttable]), value)

"""OXS bidders are NP-hard: one buyer's revenue tells whether a graph has a clique.

Source: Dobzinski, Fu and Kleinberg, Theorems A.10 and A.11
"""

import math
from fractions import Fraction

import auctiondsl as ad


def has_clique(edges: list[str], k: int) -> bool:
    """The items are the edges. Right for k of at least 4."""
    pairs = math.comb(k, 2)
    vertices = sorted(set("".join(edges)))
    # The low type values any `pairs` edges at 1 each. The high type values an edge for each vertex,
    # at enough to make her higher on every bundle, and is rare in the same proportion.
    low = ad.Oxs(*[[1] * len(edges)] * pairs)
    high = ad.Oxs(*([pairs * (vertex in edge) for edge in edges] for vertex in vertices))
    prior = {(low,): 1 - Fraction(1, pairs), (high,): Fraction(1, pairs)}
    auction = ad.build(prior, items=edges, valuation="oxs")
    revenue = ad.solve(auction).revenue

    # Selling to the high type alone earns this. The low type adds the most by which a bundle's
    # edges can outnumber its vertices, and only a clique reaches pairs - k.
    alone = auction.market.value(high, frozenset(range(len(edges)))) / pairs
    print(f"{' '.join(edges)}: revenue {revenue}, of which the low type adds {revenue - alone}")
    return revenue - alone >= pairs - k


print("  a clique of 4:", has_clique(["ab", "ac", "ad", "bc", "bd", "cd", "de", "ce"], 4))
print("  a clique of 4:", has_clique(["ab", "bc", "cd", "ad", "ae", "be", "ce", "de"], 4))

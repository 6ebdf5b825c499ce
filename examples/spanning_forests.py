"""Your own welfare oracle: the edges sold to bidders must form a forest.

Source: Dobzinski, Fu and Kleinberg, Theorem A.13
"""

import itertools
import tempfile
from collections.abc import Sequence
from fractions import Fraction
from pathlib import Path

import auctiondsl as ad

EDGES = ["ab", "bc", "cd", "da", "ac"]


def heaviest_forest(weights: Sequence[Fraction]) -> list[int]:
    """Kruskal's algorithm, which leaves out edges of negative weight."""
    tree = {town: town for town in "abcd"}
    sold = [0] * len(EDGES)
    for k in sorted(range(len(EDGES)), key=lambda k: -weights[k]):
        one, other = (tree[town] for town in EDGES[k])
        if weights[k] > 0 and one != other:
            tree = {town: one if name == other else name for town, name in tree.items()}
            sold[k] = 1
    return sold


# Values are 2 or 3, and tend to agree.
prior = {values: 1 + abs(2 * sum(values) - 25) for values in itertools.product((2, 3), repeat=5)}
# Part of a forest is a forest (closed), and an edge is sold whole or not at all (binary).
forests = ad.WelfareOracle(heaviest_forest, closed=True, binary=True)
solution = ad.solve(ad.build(prior, bidders=EDGES, feasible=forests))
print(f"Revenue {solution.revenue}, {solution.status}.", *solution.assumptions)

for outcome in solution.mechanism.lottery((3, 2, 3, 3, 2)):
    sales = zip(EDGES, outcome.allocation, outcome.payments, strict=True)
    sold = ", ".join(f"{edge} for {price}" for edge, share, price in sales if share)
    print(f"With chance {outcome.probability}: {sold}")

with tempfile.TemporaryDirectory() as folder:
    solution.save(path := Path(folder, "forests.json"))
    print("Checked again with the oracle:", ad.verify(path, oracle=heaviest_forest).status)

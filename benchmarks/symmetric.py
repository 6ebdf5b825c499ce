#!/usr/bin/env python3
"""Measure the tables of docs/manual/symmetry.md: growth with like bidders, and with types.

Each time is the processor's, for a whole `auc solve -o`. It exits 1 if a target is missed.
Words on the command line pick the cases whose names hold one of them.
"""

import sys
from pathlib import Path

from independent import tabulate

EXAMPLES = Path(__file__).resolve().parents[1] / "examples"


def example(name, bidders, rules=""):
    lines = (EXAMPLES / name).read_text().splitlines()
    kept = (f"param n = {bidders}" if x.startswith("param n ") else x for x in lines)
    return "\n".join([*kept, rules, ""])


def two_valued(bidders):
    return example("twenty-bidders.auc", bidders)


def correlated(bidders, rules=""):
    return example("calm-or-heated.auc", bidders, rules)


def two_states(bidders):
    low, high = (f"iid({{ 1: {p}, 2: 1 - {p} }}, {bidders})" for p in ("9/10", "3/5"))
    return f"bidders {bidders}\nprior mixture {{ {low}: 1/2, {high}: 1/2 }}\n"


def two_items(bidders, kind, valuation="additive"):
    prior = kind if bidders == 1 else f"iid({kind}, {bidders})"
    return f"bidders {bidders}\nitems 2\nvaluation {valuation}\nprior {prior}\n"


def grid(bidders, values, low=1, valuation="additive"):
    return two_items(bidders, f"iid(uniform({low}..{low + values - 1}), 2)", valuation)


SHIFTED = "independent(uniform(101..200), uniform(1..100))"
NARROW = "independent(uniform(4..16 by 12/49), uniform(4..7 by 3/49))"
UNLIKE = (
    "bidders 2\nitems 2\nvaluation additive\nprior independent("
    "independent(uniform(0..8), uniform(3..11)), independent(uniform(1..9), uniform(0..16 by 2)))\n"
)

#: What it is, its bidders, each one's types, the file, and the most seconds if there is a target.
CASES = [
    *(("two two-valued items", n, 4, two_valued(n), t) for n, t in ((20, 30), (40, None))),
    *(("one item, correlated", n, 4, correlated(n), t) for n, t in ((15, None), (30, 10))),
    ("one item, correlated, Bayesian", 20, 4, correlated(20, "concept bayesian"), None),
    *(("one item, correlated", n, 2, two_states(n), None) for n in (100, 1000)),
    ("two like items", 10, 4, grid(10, 2), None),
    ("two like items", 5, 9, grid(5, 3), None),
    ("two like items", 3, 36, grid(3, 6), None),
    *(("two like items", 2, v * v, grid(2, v, 0), t) for v, t in ((8, None), (11, 20))),
    *(("two like items", 1, v * v, grid(1, v), t) for v, t in ((50, None), (100, 30))),
    ("two unlike items", 1, 10_000, two_items(1, SHIFTED), 30),
    ("two unlike items, many lotteries", 1, 2500, two_items(1, NARROW), None),
    ("two like items, unit demand", 2, 121, grid(2, 11, 0, "unit-demand"), None),
    ("two unlike items, unlike bidders", 2, 81, UNLIKE, None),
]


if __name__ == "__main__":
    words = sys.argv[1:]
    sys.exit(tabulate(c for c in CASES if not words or any(word in c[0] for word in words)))

"""The expected weight of the best allocation, exactly or rounded up.

That weight is convex in the weights, and each of those is linear in a cell. So the trapezoid rule
can only overstate it, and so can any other spread of a weight that keeps its mean.
"""

from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from functools import reduce

import numpy as np

from auctiondsl.errors import LimitError
from auctiondsl.exact.numbers import Ints, Rationals, count_text, total
from auctiondsl.limits import MAX_NODES
from auctiondsl.methods.continuous.arrays import largest, power_of_two, rounded_up
from auctiondsl.methods.continuous.bounds.flows import Weight
from auctiondsl.methods.continuous.laws import Law
from auctiondsl.methods.continuous.setting import Setting

#: The trapezoid rule cuts a cell's side into no more pieces than this.
MOST_PIECES = 32
#: Weights are rounded up to this many bits. With 5 for the pieces, 5 for the axes and 16 for a
#: batch of cells, every sum stays inside 64.
_BITS = 34
_BATCH = 2**16
#: A virtual value is spread to its two neighbours among the multiples of about top / 2^this.
_MARK_BITS = 10


def competing_axes(setting: Setting) -> list[range]:
    """Groups of axes that can be allocated apart: an item's bidders, unless demand ties items."""
    if setting.unit_demand:
        return [range(setting.axes)]
    return [range(item, setting.axes, setting.items) for item in range(setting.items)]


def node_count(setting: Setting, cells: int, pieces: int) -> int:
    """About how many weights `trapezoid_bound` evaluates."""
    nodes: int = (pieces + 1) ** len(competing_axes(setting)[0])
    sets: int = 2**setting.items if setting.unit_demand and setting.bidders > 1 else 1
    # A cell's nodes are held all at once, so a grid of few cells counts as one of many.
    return max(cells, 2**6) * nodes * setting.axes * sets


def trapezoid_bound(setting: Setting, weights: Sequence[Weight], pieces: int) -> Fraction:
    """At least the sum over the cells of the mean weight of the best allocation."""
    cells = weights[0].low.numerators.size
    if (count := node_count(setting, cells, pieces)) > MAX_NODES:
        message = f"an integral takes {count_text(count)} evaluations; the limit is {MAX_NODES:,}"
        raise LimitError(message)
    unit = power_of_two(largest(end for weight in weights for end in weight) or Fraction(1))
    unit /= 1 << _BITS
    ends = [[rounded_up(end, unit).numerators.ravel() for end in weight] for weight in weights]
    bound = Fraction(0)
    for axes in competing_axes(setting):
        shares = reduce(
            np.multiply.outer, [np.r_[1, [2] * (pieces - 1), 1].astype(int)] * len(axes)
        )
        at_nodes = np.zeros(shares.shape, object)
        batch = max(min(_BATCH, 2**20 // shares.size), 1)
        for start in range(0, cells, batch):
            cut = np.s_[start : start + batch]
            lines = [
                _at_nodes(ends[axis][0][cut], ends[axis][1][cut], k, len(axes), pieces)
                for k, axis in enumerate(axes)
            ]
            at_nodes += _best(setting, lines).sum(axis=-1).astype(object)
        bound += Fraction(total(at_nodes * shares), pieces * (2 * pieces) ** len(axes))
    return bound * unit


def _at_nodes(low: Ints, high: Ints, place: int, axes: int, pieces: int) -> Ints:
    """`pieces` times a weight, at the nodes of its own axis. The cells are on the last axis."""
    node = np.arange(pieces + 1).reshape([-1 if k == place else 1 for k in range(axes + 1)])
    weights: Ints = (pieces - node) * low + node * high
    return weights


def _best(setting: Setting, weights: Sequence[Ints]) -> Ints:
    """The weight of the best allocation to one group of competing axes."""
    gains = [weight.clip(0) for weight in weights]
    if setting.unit_demand and setting.bidders > 1:
        return _best_matching(gains, setting.items)
    if setting.units == 1:
        return reduce(np.maximum, gains)
    ranked = np.sort(np.broadcast_arrays(*gains), axis=0)
    best: Ints = ranked[len(gains) - setting.units :].sum(axis=0)
    return best


def _best_matching(gains: Sequence[Ints], items: int) -> Ints:
    """Bidder by bidder, the best that those so far can do with each set of items, as a bit mask."""
    best = [np.zeros(1, np.int64)] * 2**items
    for first in range(0, len(gains), items):
        best = [
            reduce(
                np.maximum,
                (best[left ^ 1 << j] + gains[first + j] for j in range(items) if left >> j & 1),
                best[left],
            )
            for left in range(2**items)
        ]
    return best[-1]


def virtual_values(weight: Weight, masses: Rationals) -> tuple[Law, Fraction]:
    """The exact law of weight over chance, and the most that cells of no chance can add."""
    rows, stray = [], Fraction(0)
    for mass, low, high in zip(*map(_fractions, (masses, *weight)), strict=True):
        if mass:
            rows.append(([(min(low, high) / mass, max(low, high) / mass)], mass))
        else:
            stray += max(low, high, Fraction(0))
    return Law.of_sums(rows), stray


def spread_virtual_values(
    weight: Weight, masses: Rationals, pieces: int, top: Fraction
) -> tuple[Law, Fraction]:
    """Like `virtual_values`, but spread to the trapezoid rule's nodes and on to a lattice of marks.

    Values below 0 count as 0 in any case, so they are raised to it.
    """
    mark = power_of_two(top or Fraction(1)) / 2**_MARK_BITS
    whole = masses.denominator
    ends = [rounded_up(end, mark / whole / 2**_BITS).numerators.ravel().tolist() for end in weight]
    chances, stray = Counter[int](), 0
    for mass, low, high in zip(masses.numerators.ravel().tolist(), *ends, strict=True):
        if not mass:
            stray += max(low, high, 0)
            continue
        chance = mass * pieces << _BITS
        for node in range(pieces + 1):
            share = 1 if node in (0, pieces) else 2
            under, over = divmod(max((pieces - node) * low + node * high, 0), chance)
            chances[under] += share * (chance - over)
            chances[under + 1] += share * over
    everything = 2 * pieces**2 * whole << _BITS
    rows = (([(k * mark, k * mark)], Fraction(n, everything)) for k, n in chances.items())
    return Law.of_sums(rows), stray * mark / whole / 2**_BITS


def _fractions(array: Rationals) -> list[Fraction]:
    return Rationals(array.numerators.ravel(), array.denominator).fractions()

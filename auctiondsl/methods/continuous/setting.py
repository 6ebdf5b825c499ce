"""A continuous auction in the terms that its bounds and mechanisms need."""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import NamedTuple

from auctiondsl.errors import LimitError
from auctiondsl.exact.numbers import Rationals, count_text
from auctiondsl.limits import (
    MAX_BOXES,
    MAX_CONTINUOUS_BIDDERS,
    MAX_CONTINUOUS_ITEMS,
    MAX_GRID_ENTRIES,
)
from auctiondsl.methods.continuous.arrays import equal, outer, weighted_sum
from auctiondsl.problem.auction import Auction
from auctiondsl.problem.markets.feasible import Units
from auctiondsl.problem.priors.continuous import Continuous
from auctiondsl.problem.priors.finite import Independent, Mixture, Prior
from auctiondsl.problem.types import Interval, Type

#: An interval for each item.
Box = tuple[Interval, ...]
#: One bidder's distribution: boxes with their chances.
Histogram = tuple[tuple[Box, Fraction], ...]
#: Where an axis is cut into cells, in order. A repeated cut makes a cell that is a single value.
Cuts = tuple[Fraction, ...]


class Part(NamedTuple):
    """One component of a mixture, in which the bidders are independent."""

    chance: Fraction
    histograms: tuple[Histogram, ...]


@dataclass(frozen=True)
class Setting:
    """A profile has a value for each bidder and item. Those are its axes, bidder by bidder."""

    bidders: int
    items: int
    #: How many bidders may have each item.
    units: int
    unit_demand: bool
    #: Their mixture is the prior. There is just one if the bidders are independent.
    parts: tuple[Part, ...]

    @property
    def axes(self) -> int:
        return self.bidders * self.items

    @property
    def independent(self) -> bool:
        return len(self.parts) == 1

    def axes_of(self, bidder: int) -> range:
        return range(bidder * self.items, (bidder + 1) * self.items)

    @cached_property
    def marginals(self) -> tuple[Histogram, ...]:
        return tuple(
            merged((box, part.chance * p) for part in self.parts for box, p in part.histograms[i])
            for i in range(self.bidders)
        )

    @cached_property
    def top(self) -> Fraction:
        """The highest value."""
        return max(side.high for own in self.marginals for box, _ in own for side in box)

    def masses(self, cuts: Sequence[Cuts]) -> Rationals:
        """The chance of each cell of a grid on the profiles. See `cell_masses`."""
        require_small_grid([len(axis) - 1 for axis in cuts])
        own = [tuple(cuts[a] for a in self.axes_of(i)) for i in range(self.bidders)]
        return weighted_sum(
            (part.chance, outer(list(map(cell_masses, part.histograms, own))))
            for part in self.parts
        )


def merged(rows: Iterable[tuple[Box, Fraction]]) -> Histogram:
    chances: dict[Box, Fraction] = defaultdict(Fraction)
    for box, chance in rows:
        chances[box] += chance
    return tuple(sorted(chances.items()))


def coarsest_cuts(histogram: Histogram) -> tuple[Cuts, ...]:
    """For each item, the fewest cuts that make each box a union of cells."""
    cuts = []
    for sides in zip(*(box for box, _ in histogram), strict=True):
        ends = {end for side in sides for end in (side.low, side.high)}
        certain = {side.low for side in sides if side.low == side.high}
        cuts.append(tuple(sorted([*ends, *certain])))
    return tuple(cuts)


def cell_masses(histogram: Histogram, cuts: Sequence[Cuts]) -> Rationals:
    """What each cell gets from the boxes that it lies wholly in.

    If that sums to 1, then the histogram is the mixture of the uniform distributions on the cells.
    """
    require_small_grid([len(axis) - 1 for axis in cuts])
    return weighted_sum((chance, outer(list(map(_shares, box, cuts)))) for box, chance in histogram)


@lru_cache(maxsize=1024)
def _shares(side: Interval, cuts: Cuts) -> Rationals:
    cells = list(itertools.pairwise(cuts))
    shares = [Fraction(0)] * len(cells)
    for k, (low, high) in enumerate(cells):
        if side.low == low == high == side.high:
            shares[k] = Fraction(1)
            break
        if side.low <= low < high <= side.high:
            shares[k] = (high - low) / (side.high - side.low)
    return Rationals.of(shares)


def fits_grid(shape: Sequence[int]) -> bool:
    return len(shape) <= 32 and math.prod(shape) * len(shape) <= MAX_GRID_ENTRIES


def require_small_grid(shape: Sequence[int]) -> None:
    if not fits_grid(shape):
        raise LimitError(
            f"a grid has {count_text(math.prod(shape))} cells on {len(shape)} axes; "
            f"the limit is 32 axes, and {MAX_GRID_ENTRIES:,} for the product of the two"
        )


def uncovered(auction: Auction) -> str | None:
    """What a continuous auction has that the arguments of this folder do not cover, if anything."""
    if auction.valuation in ("oxs", "xor", "general"):
        return f"valuation {auction.valuation}"
    if auction.feasible and not isinstance(auction.feasible, Units):
        return f"feasible {auction.feasible.name}"
    if auction.deterministic:
        return f"concept {auction.concept}"
    if (auction.bayesian or not auction.ex_post) and not setting_of(auction).independent:
        statement = "concept bayesian" if auction.bayesian else "participation interim"
        return f"{statement} for correlated bidders"
    return None


def setting_of(auction: Auction) -> Setting:
    assert isinstance(auction.prior, Continuous)
    several = auction.valuation in ("additive", "unit-demand")
    items = len(auction.items) if several else 1
    units = auction.feasible.count if isinstance(auction.feasible, Units) else 1
    unit_demand = auction.valuation == "unit-demand" and items > 1
    bidders = len(auction.bidders)
    for what, count, most in (
        ("bidders", bidders, MAX_CONTINUOUS_BIDDERS),
        ("items", items, MAX_CONTINUOUS_ITEMS),
        ("boxes", _boxes_in(auction.prior.boxes), MAX_BOXES),
    ):
        if count > most:
            message = f"there are {count_text(count)} {what}; with intervals the limit is {most:,}"
            raise LimitError(message, place=auction.places.get("prior"))
    return _setting(auction.prior.boxes, items, min(units, bidders), unit_demand)


@lru_cache(maxsize=8)
def _setting(boxes: Prior, items: int, units: int, unit_demand: bool) -> Setting:
    written = Setting(boxes.bidders, items, units, unit_demand, tuple(_parts(boxes, Fraction(1))))
    if written.independent:
        return written
    product = Setting(
        boxes.bidders, items, units, unit_demand, (Part(Fraction(1), written.marginals),)
    )
    cuts = [axis for own in written.marginals for axis in coarsest_cuts(own)]
    if boxes.bidders == 1 or (
        fits_grid([len(axis) - 1 for axis in cuts])
        and equal(written.masses(cuts), product.masses(cuts))
    ):
        return product
    return written


def _boxes_in(prior: Prior) -> int:
    if isinstance(prior, Mixture):
        return sum(_boxes_in(part) for part, _ in prior.parts)
    if isinstance(prior, Independent):
        return sum(factor.size for factor in set(prior.factors))
    return prior.size


def _box(value: Type) -> Box:
    return value if isinstance(value, tuple) else (value,)


def _parts(prior: Prior, chance: Fraction) -> Iterator[Part]:
    if isinstance(prior, Mixture):
        for component, share in prior.parts:
            yield from _parts(component, chance * share)
    elif isinstance(prior, Independent):
        histograms = (merged((_box(t), p) for (t,), p in f.rows()) for f in prior.factors)
        yield Part(chance, tuple(histograms))
    else:
        for profile, share in prior.expand().rows():
            yield Part(chance * share, tuple(((_box(t), Fraction(1)),) for t in profile))


def swaps(bidders: int, items: int) -> Iterator[tuple[int, ...]]:
    """The orders of the axes that exchange two bidders, or two items."""
    for a, b in itertools.combinations(range(bidders), 2):
        seats = _exchanged(bidders, a, b)
        yield tuple(i * items + j for i in seats for j in range(items))
    for a, b in itertools.combinations(range(items), 2):
        yield tuple(i * items + j for i in range(bidders) for j in _exchanged(items, a, b))


def _exchanged(count: int, a: int, b: int) -> list[int]:
    return [{a: b, b: a}.get(k, k) for k in range(count)]

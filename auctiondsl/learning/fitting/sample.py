"""Past auctions in floats, and the smoother prior that they suggest."""

import math
from dataclasses import dataclass, replace
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from auctiondsl.problem.auction import Auction

Floats = NDArray[np.float64]

#: Bids with no more distinct values than this, each seen often, are taken to have no others.
_FEW_VALUES, _OFTEN = 30, 10
#: The most bids in a smoothed sample, unless the real one has more.
_MOST_BIDS = 2_000_000


def rounded(number: float, digits: int, rounding: str = ROUND_HALF_EVEN) -> Fraction:
    """A short decimal. A float's own error is dropped first, so that 0.3 stays 0.3 either way."""
    return Fraction(Context(prec=digits, rounding=rounding).create_decimal(f"{number:.12g}"))


def quantiles(numbers: Floats, weights: Floats, count: int) -> Floats:
    """Members that begin each of `count` stretches of about equal weight."""
    shares = np.arange(count) / count
    return np.unique(np.quantile(numbers, shares, weights=weights, method="inverted_cdf"))


def _nth_largest(numbers: Floats, rank: int) -> float:
    """Among those that are positive. If there are too few of them, the median."""
    ordered = np.sort(numbers[numbers > 0])[::-1]
    return float(ordered[min(rank - 1, len(ordered) // 2)]) if len(ordered) else math.inf


@dataclass(frozen=True, eq=False)
class Sample:
    auction: Auction
    #: A row an auction and a column a bidder, with 0 where she is absent.
    values: Floats
    weights: Floats
    #: Whether the columns are in no order, so that every bidder is to be treated alike.
    anonymous: bool

    def __len__(self) -> int:
        return len(self.values)

    @property
    def bidders(self) -> int:
        return int(self.values.shape[1])

    def take(self, rows: NDArray[Any]) -> "Sample":
        return replace(self, values=self.values[rows], weights=self.weights[rows])

    def told(self, values: Floats) -> Floats:
        """Values as the bids that stand for them, or back: in a procurement, as costs."""
        worth = self.auction.procurement
        return values if worth is None else float(worth) - values

    def quoted(self, bid: float) -> Fraction:
        """An amount as the user would quote it: four digits, rounded in the bidder's favour."""
        return rounded(bid, 4, ROUND_FLOOR if self.auction.procurement is None else ROUND_CEILING)

    @cached_property
    def ranked(self) -> Floats:
        """Each auction's values from the highest, and then a 0."""
        return np.column_stack([-np.sort(-self.values, axis=1), np.zeros(len(self))])

    @cached_property
    def ceiling(self) -> float:
        """The second bid that only a handful of auctions pass."""
        second = self.ranked[:, 1]
        return _nth_largest(second, self._handful) if second.any() else 0

    @property
    def stake(self) -> float:
        """About how much money changes hands in an auction, or the buyer's gain if that is less."""
        price = self.ranked[:, :2].mean(axis=1)
        return float(np.average(np.minimum(price, self.told(price)), weights=self.weights))

    @property
    def _handful(self) -> int:
        return max(3, round(math.sqrt(len(self)) / 8))

    def steadied(self) -> "Sample":
        """With less weight on the largest auctions, whose luck would drown all the others.

        The weight depends on the second bid, so given her rivals the highest bidder is unchanged.
        """
        large = _nth_largest(self.ranked[:, 1], 4 * self._handful)
        return replace(self, weights=self.weights / np.maximum(self.ranked[:, 1] / large, 1))

    def tamed(self) -> "Sample":
        """With each winning bid cut to what a handful reach, in size and in its lead."""
        first, second = self.ranked[:, 0], self.ranked[:, 1]
        contested = second > 0
        lead = _nth_largest(first[contested] / second[contested], self._handful)
        by_size = np.maximum(_nth_largest(first, self._handful), second)
        usual_lead = np.median(first[contested] / second[contested]) if contested.any() else 1
        most = np.maximum(by_size, usual_lead * second)
        most[contested] = np.minimum(most[contested], lead * second[contested])
        return replace(self, values=np.minimum(self.values, most[:, None]))

    @cached_property
    def discrete(self) -> bool:
        """Whether the bidders keep to a few values."""
        columns = (column[column > 0] for column in self.values.T)
        return all(
            len(np.unique(c)) <= min(_FEW_VALUES, len(c) / _OFTEN) for c in columns if len(c)
        )

    @cached_property
    def least(self) -> float:
        """A bid so small that telling smaller ones apart, as logarithms do, would only mislead."""
        bids = self.told(self.values[self.values > 0])
        return float(np.quantile(bids[bids > 0], 0.005)) if (bids > 0).any() else 1.0

    def logarithms(self, values: Floats) -> Floats:
        """Of the bids that stand for these values."""
        return np.log(np.maximum(self.told(values), self.least))

    def smoothed(self, bandwidth: float, size: int, rng: np.random.Generator) -> "Sample":
        """About `size` draws from a kernel estimate of the prior.

        The kernel is normal in the bids' logarithms, and has their covariance times the square of
        the bandwidth. Absent bidders stay absent, and no bid leaves its bidder's range.
        """
        if self.discrete:
            return self
        present = self.values > 0
        centre, deviations = _deviations(self.logarithms(self.values), present)
        copies = max(1, min(size, _MOST_BIDS // self.bidders) // len(self))
        copies = min(copies, size // 400)
        rows = np.repeat(np.arange(len(self)), copies)
        noise = rng.standard_normal((len(rows), self.bidders)) @ _root_of_covariance(deviations)
        # Shrinking towards the centre keeps the covariance, to which the kernel would add.
        logarithms = centre + math.sqrt(1 - bandwidth**2) * deviations[rows] + bandwidth * noise
        highest = self.values.max(axis=0)
        lowest = np.where(present, self.values, highest).min(axis=0)
        values = self.told(np.exp(logarithms)).clip(lowest, highest) * present[rows]
        return replace(self, values=values, weights=self.weights[rows] / copies)


def _root_of_covariance(deviations: Floats) -> Floats:
    """The symmetric square root, which is unique, so a seed means the same on every machine."""
    variances, axes = np.linalg.eigh(deviations.T @ deviations / len(deviations))
    root: Floats = axes * np.sqrt(variances.clip(0)) @ axes.T
    return root


def _deviations(logarithms: Floats, present: NDArray[np.bool_]) -> tuple[Floats, Floats]:
    """Each bidder's mean, and her distances from it. If she is absent, the mean of the others'."""
    centre = (logarithms * present).sum(axis=0) / present.sum(axis=0).clip(1)
    own = (logarithms - centre) * present
    common = own.sum(axis=1) / present.sum(axis=1).clip(1)
    return centre, np.where(present, own, common[:, None])

"""The profiles at which a mechanism is looked at."""

import math
from collections import Counter, defaultdict
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from auctiondsl.errors import LimitError
from auctiondsl.exact.columns import Column
from auctiondsl.exact.numbers import Index, Ints, count_text, sums_by
from auctiondsl.problem.auction import Auction
from auctiondsl.problem.types import Lot, Profile


def product_size(auction: Auction) -> int:
    """How many profiles the product of the supports has."""
    sizes = Counter(map(len, auction.prior.supports))
    return math.prod(size**times for size, times in sizes.items())


def _require_few(auction: Auction, count: int, what: str) -> None:
    if count > auction.max_profiles:
        message = f"{what} {count_text(count)} profiles; the limit is {auction.max_profiles:,}"
        hint = "Use fewer bidders or coarser values, or raise the limit with --max-profiles."
        raise LimitError(message, hint, auction.places.get("prior"))
    auction.require_room(count * len(auction.bidders), "bids to look at")


def _line_starts(auction: Auction, keys: Ints, bidder: int) -> Ints:
    """The lines through some profiles, each as the key of its profile with her lowest type."""
    grid = auction.joint.grid
    return np.unique(keys - grid.steps(bidder, grid.own(keys, bidder)))


def _along(auction: Auction, starts: Ints, bidder: int) -> Ints:
    """The keys on each of those lines."""
    grid = auction.joint.grid
    keys: Ints = starts[:, None] + grid.steps(bidder, np.arange(grid.shape[bidder]))
    return keys


def _prior_keys(auction: Auction) -> Ints:
    return auction.joint.grid.keys(auction.joint.index)


@dataclass(frozen=True)
class Profiles:
    """Some profiles of an auction, with those of its prior among them."""

    auction: Auction
    #: In order, as keys of the prior's grid.
    keys: Ints

    @classmethod
    def of_prior(cls, auction: Auction) -> "Profiles":
        return cls(auction, _prior_keys(auction))

    @classmethod
    def of_supports(cls, auction: Auction) -> "Profiles":
        """The whole product of the supports."""
        _require_few(auction, count := product_size(auction), "the product of the supports has")
        return cls(auction, np.arange(count))

    @classmethod
    def near_prior(cls, auction: Auction) -> "Profiles":
        """The prior's profiles, and all that one bidder can reach from them by a lie."""
        keys, shape = _prior_keys(auction), auction.joint.grid.shape
        starts = [_line_starts(auction, keys, bidder) for bidder in range(len(shape))]
        count = sum(len(lines) * types for lines, types in zip(starts, shape, strict=True))
        _require_few(auction, count, "lies at the prior's profiles lead to up to")
        reached = [_along(auction, lines, bidder).ravel() for bidder, lines in enumerate(starts)]
        return cls(auction, np.unique(np.concatenate(reached)))

    @property
    def complete(self) -> bool:
        """Whether they are the whole product of the supports."""
        return len(self) == self.auction.joint.grid.size

    @cached_property
    def types(self) -> list[Column]:
        """A column for each bidder, whose values are her support."""
        joint = self.auction.joint
        return list(map(Column, joint.types, joint.grid.index(self.keys).T))

    @cached_property
    def weights(self) -> Ints:
        """Each profile's weight in the prior."""
        weights = np.zeros(len(self), dtype=self.auction.joint.weights.dtype)
        weights[np.searchsorted(self.keys, _prior_keys(self.auction))] = self.auction.joint.weights
        return weights

    def lines(self, bidder: int) -> Index:
        """For each way that the others may bid, the rows at which she bids each of her types.

        Unless the profiles are complete, the others bid only as they do somewhere in the prior.
        """
        through = self.keys if self.complete else _prior_keys(self.auction)
        starts = _line_starts(self.auction, through, bidder)
        return np.searchsorted(self.keys, _along(self.auction, starts, bidder))

    def __len__(self) -> int:
        return len(self.keys)

    def at(self, row: int) -> Profile:
        return tuple(column.at(row) for column in self.types)

    @cached_property
    def listed(self) -> Column:
        profiles = list(zip(*(column.listed() for column in self.types), strict=True))
        return Column(profiles, np.arange(len(self)))

    def constant(self, value: object) -> Column:
        return Column([value], np.zeros(len(self), dtype=np.int64))

    def mean(self, column: Column) -> Fraction:
        """On average over the prior."""
        weights = sums_by(column.codes, self.weights, len(column.values)).tolist()
        # Whole numbers add far faster than fractions, so like denominators are summed first.
        tops: dict[int, int] = defaultdict(int)
        for value, weight in zip(column.values, weights, strict=True):
            tops[value.denominator] += value.numerator * weight
        return sum(map(Fraction, tops.values(), tops), Fraction(0)) / self.auction.joint.total

    def known_by(self, bidder: int) -> Column:
        """What her values depend on: her type, or with interdependent values the profile."""
        general = self.auction.general
        return self.listed if general and general.interdependent else self.types[bidder]

    def worth(self, bidder: int, known: Any, lot: Lot) -> Fraction:
        """What a lot is worth to her, from a value of `known_by`."""
        if not (general := self.auction.general):
            return self.auction.market.value(known, lot)
        profile = known if general.interdependent else (known,) * (bidder + 1)
        return general.values_at(bidder, profile, [lot])[0]

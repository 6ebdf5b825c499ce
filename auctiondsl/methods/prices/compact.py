"""The compact program for a single item, as arrays. `models/single_item.py` has it as a model.

A variable is the chance that a line's price is at most one of its candidates. A candidate is a bid
of positive probability that earns more, as a posted price, than every higher one on the line.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from auctiondsl.certificates.proofs import SupplyProof
from auctiondsl.exact.lines import Along, crossings
from auctiondsl.exact.numbers import Index, Ints, Rationals, plus, sums_by, times
from auctiondsl.lp.program import Mask, Matrix, Program
from auctiondsl.mechanisms.prices import BidTable, PriceMechanism
from auctiondsl.mechanisms.simple.one_item import ironed_virtual_values
from auctiondsl.problem.auction import Auction
from auctiondsl.problem.priors.finite import scaled_values


@dataclass(frozen=True, eq=False)
class Candidates:
    """One bidder's candidate prices, by line and then by price."""

    keys: Ints
    #: What each earns as a posted price, in units of 1 / `Compact.scale`.
    earnings: Ints
    #: Whether each is the lowest on its line.
    first: Mask


def _beats_all_higher(earnings: Ints, line: Index) -> Mask:
    """Whether each price earns more than every higher price on its line."""
    ranks = np.unique(earnings, return_inverse=True)[1]
    # With each line ranked above all later ones, one running maximum from the end serves them all.
    ranks += (line[-1] - line) * len(line)
    best_from_here = np.maximum.accumulate(ranks[::-1])[::-1]
    beats: Mask = ranks > np.r_[best_from_here[1:], -1]
    return beats


def _candidates(auction: Auction, bidder: int, values: Ints) -> Candidates:
    joint, grid = auction.joint, auction.joint.grid
    along = Along(grid, bidder, grid.keys(joint.index))
    buyers = along.sums(joint.weights, along.above(along.keys))
    earnings = times(values[grid.own(along.keys, bidder)], buyers)
    line = np.repeat(np.arange(len(along.starts)), np.diff(np.r_[along.starts, len(earnings)]))
    kept = np.flatnonzero(_beats_all_higher(earnings, line) & (earnings > 0))
    return Candidates(along.keys[kept], earnings[kept], np.diff(line[kept], prepend=-1) > 0)


class Compact:
    """Rows are the steps (a chance rises along its line), then the crossings (one item)."""

    def __init__(self, auction: Auction) -> None:
        self.auction, self.grid = auction, auction.joint.grid
        self.values = scaled_values(auction.joint)
        #: The objective is revenue times this.
        self.scale = auction.joint.total * self.values[0].denominator
        self._own = [_candidates(auction, i, v.numerators) for i, v in enumerate(self.values)]
        #: Each variable's bidder, and the bid vector in which she bids its price.
        self.bidders = np.repeat(np.arange(len(self._own)), [len(c.keys) for c in self._own])
        self.keys: Ints = np.concatenate([c.keys for c in self._own])
        self.first: Mask = np.concatenate([c.first for c in self._own])
        #: The variables that have a next one on their line.
        self.steps: Index = np.flatnonzero(~self.first) - 1
        self.cost: Ints = np.concatenate([c.earnings for c in self._own])
        self.cost[self.steps] -= self.cost[self.steps + 1]

    @cached_property
    def crossings(self) -> Ints:
        """The bid vectors at which two bidders or more could accept a price."""
        rays = [c.keys[c.first] for c in self._own]
        return crossings(self.grid, rays, self.auction.require_room)

    @cached_property
    def program(self) -> Program:
        steps, count = self.steps, len(self.keys)
        self.auction.require_room(len(self.crossings) * len(self._own), "bids at crossings")
        accepted = np.full((len(self.crossings), len(self._own)), -1)
        offset = 0
        for i, own in enumerate(self._own):
            first, end = Along(self.grid, i, own.keys).below(self.crossings)
            accepted[:, i] = np.where(end > first, offset + end - 1, -1)
            offset += len(own.keys)
        crossing, bidder = np.nonzero(accepted >= 0)
        matrix = Matrix(
            np.r_[np.repeat(np.arange(len(steps)), 2), len(steps) + crossing],
            np.r_[np.c_[steps, steps + 1].ravel(), accepted[crossing, bidder]],
            np.r_[np.tile([1, -1], len(steps)), np.ones(len(crossing), np.int64)],
        )
        limits = np.repeat([0, 1], [len(steps), len(self.crossings)])
        return Program(self.cost, matrix, limits, np.ones(count, bool), np.zeros(count, bool))

    def mechanism(self, x: Rationals) -> PriceMechanism:
        chances = plus(x.numerators, -np.where(self.first, 0, np.roll(x.numerators, 1)))
        offered = np.flatnonzero(chances)
        own = (offered[self.bidders[offered] == i] for i in range(len(self._own)))
        offers = (BidTable(self.keys[k], Rationals(chances[k], x.denominator)) for k in own)
        return PriceMechanism(self.auction, tuple(offers))

    def multipliers(self, y: Rationals) -> BidTable:
        """The multipliers z, from those of all the rows. The checker needs none for steps."""
        at_crossings = y.numerators[len(self.steps) :]
        used = np.flatnonzero(at_crossings)
        return BidTable(
            self.crossings[used], Rationals(at_crossings[used], y.denominator * self.scale)
        )

    def _highest_score_wins(self, scores: Sequence[Ints]) -> PriceMechanism:
        """Given a rising score for each bidder's types, with the best prices that this allows."""
        index = self.grid.index(self.keys)
        table = np.stack([own[index[:, i]] for i, own in enumerate(scores)], axis=1)
        wins = (table.argmax(axis=1) == self.bidders) & (table.max(axis=1) >= 0)
        return self.mechanism(Rationals(wins.astype(np.int64)))

    def quick_mechanisms(self) -> list[PriceMechanism]:
        """Two that need no search: Ronen's auction, and Myerson's for the marginals.

        Ronen's earns at least as much as any posted price, and second price with any reserve.
        """
        joint = self.auction.joint
        virtual = [
            ironed_virtual_values(support, sums_by(own, joint.weights, len(support)))
            for support, own in zip(joint.types, joint.index.T, strict=True)
        ]
        rank = {value: k for k, value in enumerate(sorted(set().union(*virtual)))}
        ranks = [np.array([rank[v] if v >= 0 else -1 for v in own]) for own in virtual]
        return list(map(self._highest_score_wins, ([v.numerators for v in self.values], ranks)))

    def quick_proofs(self) -> list[SupplyProof]:
        """Bounds that need no search: each profile's highest bid, or its second, as multiplier."""
        joint = self.auction.joint
        bids = np.sort([v.numerators[joint.index[:, i]] for i, v in enumerate(self.values)], axis=0)
        tables = (Rationals(times(row, joint.weights), self.scale) for row in bids[-2:])
        return [SupplyProof(BidTable(self.grid.keys(joint.index), table)) for table in tables]

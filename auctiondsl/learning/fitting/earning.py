"""What a rule earns in each auction of a sample: `rules` again, over arrays of floats."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from auctiondsl.exact.numbers import Index
from auctiondsl.learning.fitting.sample import Floats, Sample
from auctiondsl.learning.rules import BEST_RIVAL, Power, PriceTable, Reserve, Reserves, Rule, Scores

#: A bid that equals a price must reach it, though each float has its own error.
SLACK = 1e-11


def floats(numbers: Iterable[Fraction | int]) -> Floats:
    return np.array(list(numbers), dtype=float)


def cells(grid: Iterable[Fraction], numbers: Floats) -> Index:
    """The place of the highest point that each number reaches, or -1."""
    return np.searchsorted(floats(grid), numbers * (1 + SLACK), side="right") - 1


@dataclass(frozen=True, eq=False)
class Leads:
    """The auctions of a sample, each seen from its highest weighted bid."""

    sample: Sample
    leader: Index
    value: Floats
    #: The least that she could bid and still lead.
    threshold: Floats
    #: Her rivals' values, from the highest.
    rivals: Floats

    @classmethod
    def of(cls, sample: Sample, weights: Sequence[Fraction]) -> "Leads":
        rows, scale = np.arange(len(sample)), floats(weights)
        leader = (sample.values * scale).argmax(axis=1)
        others = sample.values.copy()
        others[rows, leader] = 0
        threshold = (others * scale).max(axis=1) / scale[leader]
        rivals = -np.sort(-others, axis=1)
        return cls(sample, leader, sample.values[rows, leader], threshold, rivals)

    def __len__(self) -> int:
        return len(self.leader)

    def where(self, mask: Index | Floats) -> "Leads":
        """The auctions at which the mask is true, or not zero."""
        rows = np.flatnonzero(mask)
        amounts = (part[rows] for part in (self.value, self.threshold, self.rivals))
        return Leads(self.sample.take(rows), self.leader[rows], *amounts)

    def rival(self, rival: int, by_rank: bool) -> Floats:
        return (self.rivals if by_rank else self.sample.values)[:, rival]

    def signals(self, powers: Sequence[Power], least: Fraction) -> Floats:
        if powers == BEST_RIVAL:
            return self.sample.told(self.rivals[:, 0])
        product = np.ones(len(self))
        for rival, by_rank, exponent, absent in powers:
            values = self.rival(rival, by_rank)
            factor = np.maximum(self.sample.told(values), float(least)) ** float(exponent)
            product *= factor if absent is None else np.where(values > 0, factor, float(absent))
        return product

    def prices(self, reserve: Reserve) -> Floats:
        """What each leader is asked, if this is her reserve."""
        signals = self.signals(reserve.powers, reserve.least)
        starts, fixed, factors = zip(*reserve.bands, strict=True)
        band = cells(starts, signals)
        amounts = floats(fixed)[band] + floats(factors)[band] * signals
        amounts[self.threshold == 0] = float(reserve.alone)
        return np.maximum(self.threshold, self.sample.told(amounts))


def _by_reserves(rule: Reserves, sample: Sample) -> Floats:
    leads, prices = Leads.of(sample, rule.weights), np.zeros(len(sample))
    for bidder, reserve in enumerate(rule.reserves):
        hers = leads.leader == bidder
        prices[hers] = leads.where(hers).prices(reserve)
    return np.where(leads.value * (1 + SLACK) >= prices, prices, 0)


def _by_scores(rule: Scores, sample: Sample) -> Floats:
    scores = np.stack(
        [
            np.r_[floats(ladder.scores), -np.inf][cells(ladder.bids, column)]
            for ladder, column in zip(rule.ladders, sample.values.T, strict=True)
        ],
        axis=1,
    )
    leader, paid = scores.argmax(axis=1), np.zeros(len(sample))
    for bidder, ladder in enumerate(rule.ladders):
        rows = np.flatnonzero((leader == bidder) & np.isfinite(scores[:, bidder]))
        to_beat = scores[rows, :bidder].max(axis=1, initial=-np.inf)
        to_match = scores[rows, bidder + 1 :].max(axis=1, initial=-np.inf)
        own = floats(ladder.scores)
        step = np.maximum(own.searchsorted(to_beat, "right"), own.searchsorted(to_match))
        paid[rows] = floats(ladder.bids)[step]
    return paid


def seated(sample: Sample, seats: int) -> Floats:
    """The highest values of each auction, in their bidders' order."""
    highest = np.argsort(-sample.values, axis=1, kind="stable")[:, :seats]
    return np.take_along_axis(sample.values, np.sort(highest, axis=1), axis=1)


def _by_table(rule: PriceTable, sample: Sample) -> Floats:
    seats, ceiling = len(rule.grids), float(rule.ceiling) * (1 + SLACK)
    values, (first, second) = seated(sample, seats), sample.ranked[:, :2].T
    point = [cells(grid, column) for grid, column in zip(rule.grids, values.T, strict=True)]
    paid = np.zeros(len(sample))
    for seat, (grid, places) in enumerate(zip(rule.grids, rule.places, strict=True)):
        place = places[*point[:seat], *point[seat + 1 :]]
        wins = (point[seat] >= place) & ((first <= ceiling) | (values[:, seat] == first))
        paid += wins * np.maximum(floats([*grid, 0])[place], sample.ranked[:, seats])
    return np.where(second > ceiling, second, paid)


def earnings(rule: Rule, sample: Sample) -> Floats:
    """The revenue in each auction."""
    if isinstance(rule, Reserves):
        return _by_reserves(rule, sample)
    if isinstance(rule, Scores):
        return _by_scores(rule, sample)
    return _by_table(rule, sample)

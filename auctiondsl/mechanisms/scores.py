"""Auctions of one item in which each bid earns a score, and the highest score wins."""

import itertools
from abc import abstractmethod
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from auctiondsl.exact.numbers import Index, Ints, Rationals, integers, sums_by, times, total
from auctiondsl.mechanisms.formulas import Part, parts_of
from auctiondsl.mechanisms.groups import Descent, Group, ranks, runs, sum_by_denominator
from auctiondsl.mechanisms.mechanism import Mechanism, Outcome
from auctiondsl.mechanisms.performance import Performance
from auctiondsl.mechanisms.prices import sale
from auctiondsl.mechanisms.totals import Totals, weighted
from auctiondsl.problem.priors.finite import Independent, Joint, Symmetric
from auctiondsl.problem.types import Profile

ZERO, ONE = Fraction(0), Fraction(1)


@dataclass(frozen=True, eq=False)
class Ladder:
    """A bid earns the score of the highest price that it reaches. Both rise from step to step."""

    prices: tuple[Fraction, ...]
    scores: tuple[Fraction, ...]

    @classmethod
    def of(cls, values: Sequence[Fraction], virtual: Sequence[Fraction]) -> "Ladder":
        """From rising values and their ironed virtual values. Negative ones cannot win."""
        first = bisect_left(virtual, 0)
        steps = [k for k in range(first, len(values)) if k == first or virtual[k] != virtual[k - 1]]
        return cls(tuple(values[k] for k in steps), tuple(virtual[k] for k in steps))

    def steps(self, values: Rationals) -> Index:
        """How many prices each value reaches."""
        least = (-(-p.numerator * values.denominator // p.denominator) for p in self.prices)
        return np.searchsorted(integers(least), values.numerators, side="right")


class Takings(NamedTuple):
    """What the members of a group get, pay and value it at, in all, over a common denominator."""

    served: Fraction
    paid: Fraction
    received: Fraction


class OneWinner(Mechanism):
    """A sale of one item with no coins, which is defined at any bids."""

    @abstractmethod
    def deal(self, bids: Profile) -> tuple[int, Fraction] | None:
        """The winner and her price, if there is one."""

    @abstractmethod
    def totals(self) -> Totals: ...

    @abstractmethod
    def performance(self, prior: Joint | None = None) -> Performance: ...

    def outcomes(self, bids: Profile) -> Iterator[Outcome]:
        winner, price = self.deal(bids) or (None, ZERO)
        yield sale(len(bids), winner, price, ONE)

    def extended(self) -> Mechanism:
        return self

    def revenue(self, prior: Joint | None = None) -> Fraction:
        return (self.performance(prior) if prior else self.totals()).revenue


class ScoreAuction(OneWinner):
    """The highest score wins, and of equals the earlier bidder. A bid below its ladder cannot win.

    The winner pays the lowest price of her ladder at which she would still have won. That does not
    depend on her bid, so the auction is deterministic and truthful at any bids.
    """

    @property
    @abstractmethod
    def ladders(self) -> Sequence[Ladder]:
        """One for each bidder. Like bidders share theirs."""

    @cached_property
    def _ranks(self) -> dict[Ladder, list[int]]:
        """For each ladder, 0 and then the place of each of its scores among all scores."""
        distinct = dict.fromkeys(self.ladders)
        places = iter(ranks(score for ladder in distinct for score in ladder.scores))
        return {ladder: [0, *itertools.islice(places, len(ladder.scores))] for ladder in distinct}

    def _price(self, bidder: int, rival: int, wins_ties: bool) -> Fraction:
        """What she must bid to beat a rival of this rank."""
        ladder = self.ladders[bidder]
        step = bisect_left(self._ranks[ladder], rival if wins_ties else rival + 1, 1)
        return ladder.prices[step - 1]

    def _ranked(self, bids: Profile) -> list[int]:
        pairs = zip(self.ladders, bids, strict=True)
        return [self._ranks[ladder][bisect_right(ladder.prices, bid)] for ladder, bid in pairs]

    def deal(self, bids: Profile) -> tuple[int, Fraction] | None:
        ranked = self._ranked(bids)
        if not max(ranked):
            return None
        winner = ranked.index(max(ranked))
        earlier, later = max(ranked[:winner], default=0), max(ranked[winner + 1 :], default=0)
        return winner, self._price(winner, max(earlier, later), later > earlier)

    def totals(self) -> Totals:
        return weighted((self._under(part), chance) for part, chance in parts_of(self.auction))

    def _under(self, part: Part) -> Totals:
        if isinstance(part, Symmetric) and len(set(self.ladders)) == 1:
            return weighted((self._in_any_order(bids), p) for bids, p in part.base.rows())
        if not isinstance(part, Independent):
            return Totals.of(self.performance(self.auction.changed(prior=part).joint))
        each, denominator = self.takings(runs(part.factors, self.ladders))
        served, paid, received = (sum(own, ZERO) / denominator for own in zip(*each, strict=True))
        return Totals(paid, received, served)

    def _in_any_order(self, bids: Profile) -> Totals:
        """On average over the orders of these bids, when all have one ladder."""
        ranked = self._ranked(bids)
        *_, second, first = sorted([0, *ranked])
        if not first:
            return Totals(ZERO, ZERO, ZERO)
        leaders = [bid for bid, rank in zip(bids, ranked, strict=True) if rank == first]
        paid = self._price(0, second, wins_ties=True)
        if first > second:
            ahead_of_rivals = Fraction(1, ranked.count(second) + 1)
            paid += (1 - ahead_of_rivals) * (self._price(0, second, wins_ties=False) - paid)
        return Totals(paid, sum(leaders, ZERO) / len(leaders), ONE)

    def reaches(self, groups: Sequence[Group]) -> tuple[list[list[int]], int]:
        """The reach of each step of each run of independent bidders, and the denominator."""
        order: list[tuple[int, int, int]] = []
        for g, group in enumerate(groups):
            ladder = self.ladders[group.members[0]]
            weights = _by_step(ladder, group, group.marginal.weights)
            order += zip(self._ranks[ladder][1:], itertools.repeat(-g), weights, strict=False)
        sweep, found = Descent(groups), [list[int]() for _ in groups]
        for _, minus_g, weight in sorted(order, reverse=True):
            found[-minus_g].append(sweep.take(-minus_g, weight))
        return [own[::-1] for own in found], sweep.denominator

    def takings(self, groups: Sequence[Group]) -> tuple[list[Takings], int]:
        """For each run of independent bidders, with the denominator."""
        reaches, denominator = self.reaches(groups)
        each = zip(groups, reaches, strict=True)
        return [_takings(self.ladders[g.members[0]], g, own) for g, own in each], denominator

    def performance(self, prior: Joint | None = None) -> Performance:
        """Under a listed prior, over arrays."""
        joint = prior or self.auction.joint
        count = joint.bidders
        # Keys order the bids as the auction does, ties included. Those below the ladder are 0.
        keys = [
            np.array([rank * count - i if rank else 0 for rank in self._ranks[ladder]])
            for i, ladder in enumerate(self.ladders)
        ]
        bids = np.zeros((joint.size, count + 1), np.int64)
        for i, (ladder, values) in enumerate(zip(self.ladders, joint.types, strict=True)):
            bids[:, i + 1] = keys[i][ladder.steps(Rationals.of(values))][joint.index[:, i]]
        winners, rivals = bids.argmax(axis=1) - 1, np.sort(bids, axis=1)[:, -2]

        def expected(values: Sequence[Fraction], which: Index, weights: Ints) -> Fraction:
            scaled = Rationals.of(values)
            summed = total(times(scaled.numerators[which], weights))
            return Fraction(summed, scaled.denominator * joint.total)

        served, paid, received = [], [], []
        for i, ladder in enumerate(self.ladders):
            hers = winners == i
            weights, steps = joint.weights[hers], np.searchsorted(keys[i][1:], rivals[hers])
            served.append(Fraction(total(weights), joint.total))
            paid.append(expected(ladder.prices, steps, weights))
            received.append(expected(joint.types[i], joint.index[hers, i], weights))
        return Performance(tuple(served), tuple(paid), tuple(received), sum(served, ZERO))


def _by_step(ladder: Ladder, group: Group, amounts: Ints) -> list[int]:
    """Amounts for a group's types, summed over those that reach each step and no higher."""
    return list(sums_by(ladder.steps(group.values), amounts, len(ladder.prices) + 1)[1:].tolist())


def _takings(ladder: Ladder, group: Group, reaches: list[int]) -> Takings:
    values = group.values
    weights = _by_step(ladder, group, group.marginal.weights)
    worths = _by_step(ladder, group, times(group.marginal.weights, values.numerators))
    served = sum(reach * weight for reach, weight in zip(reaches, weights, strict=True))
    received = sum(reach * worth for reach, worth in zip(reaches, worths, strict=True))
    # Every type at or above a step pays its price for the chance that the step adds.
    paid, above = defaultdict[int, int](int), sum(weights)
    added = (more - less for less, more in itertools.pairwise([0, *reaches]))
    for price, weight, gain in zip(ladder.prices, weights, added, strict=True):
        paid[price.denominator] += gain * (above * price.numerator)
        above -= weight
    return Takings(
        Fraction(served), sum_by_denominator(paid), Fraction(received, values.denominator)
    )

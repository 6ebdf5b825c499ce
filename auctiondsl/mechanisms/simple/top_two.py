"""The distributions of the highest and the second highest value, which settle a second price."""

import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from auctiondsl.exact.numbers import Index, Ints, Rationals, sums_by
from auctiondsl.mechanisms.formulas import Part, parts_of
from auctiondsl.mechanisms.groups import grouped, require_few_digits
from auctiondsl.mechanisms.totals import Totals
from auctiondsl.problem.auction import Auction
from auctiondsl.problem.priors.finite import Independent, Joint, Symmetric


def ranked_bids(joint: Joint, rank: dict[Fraction, int]) -> Index:
    """Each profile, with each value replaced by its rank."""
    tables = (np.array([rank[value] for value in support]) for support in joint.types)
    return np.stack([table[joint.index[:, i]] for i, table in enumerate(tables)], axis=1)


def runner_up(ranks: Index) -> Index:
    """The second highest in each row, and 0 if there is only one."""
    return np.sort(np.c_[np.zeros(len(ranks), np.int64), ranks], axis=1)[:, -2]


def _from_the_top(amounts: Ints) -> Ints:
    return np.cumsum(amounts.astype(object)[::-1])[::-1]


class TopTwo:
    """Chances are whole numbers over `total`, at each value that anybody has, 0 and one price."""

    def __init__(self, auction: Auction, price: Fraction = Fraction(0)) -> None:
        supports = {id(support): support for support in auction.prior.supports}.values()
        self.values: list[Fraction] = sorted({Fraction(0), price}.union(*supports))
        self._rank = {value: k for k, value in enumerate(self.values)}
        self._scaled = Rationals.of(self.values)
        parts = [(*self._of_part(part), chance) for part, chance in parts_of(auction)]
        self.total = math.lcm(*(total * chance.denominator for _, total, chance in parts))
        blend = [masses.astype(object) * int(self.total * p / total) for masses, total, p in parts]
        #: The chances that the highest value, and the next, is each of `values`.
        self.first, self.second = np.sum(blend, axis=0)

    def _of_part(self, part: Part) -> tuple[Ints, int]:
        if isinstance(part, Independent):
            return self._of_independent(part.factors)
        joint = part.base if isinstance(part, Symmetric) else part
        bids = ranked_bids(joint, self._rank)
        tops = bids.max(axis=1), runner_up(bids)
        return np.stack(
            [sums_by(top, joint.weights, len(self.values)) for top in tops]
        ), joint.total

    def _of_independent(self, factors: Sequence[Joint]) -> tuple[Ints, int]:
        groups = grouped(factors)
        require_few_digits(groups)
        total = math.prod(group.total ** len(group) for group in groups)
        steps = [
            (self._rank[value], g, weight)
            for g, group in enumerate(groups)
            for value, weight in zip(group.types, group.weights, strict=True)
        ]
        # The chances that no bidder, and that just one, has a value that was passed, going down.
        # They are the first two coefficients of a product of polynomials, one for each group.
        none, one = total, 0
        left = [group.total for group in groups]
        own = [(group.total ** len(group), 0) for group in groups]
        masses = np.zeros((2, len(self.values)), object)
        for rank, g, weight in sorted(steps, reverse=True):
            rivals_none = none // own[g][0]
            rivals_one = (one - rivals_none * own[g][1]) // own[g][0]
            left[g] -= weight
            count, rest = len(groups[g]), left[g] ** (len(groups[g]) - 1)
            own[g] = rest * left[g], count * rest * (groups[g].total - left[g])
            before = none, none + one
            none, one = rivals_none * own[g][0], rivals_one * own[g][0] + rivals_none * own[g][1]
            masses[0, rank] += before[0] - none
            masses[1, rank] += before[1] - none - one
        masses[1, 0] += one
        return masses, total

    def _revenues(self) -> Ints:
        """Of the second-price auction, with each value as its reserve."""
        values = self._scaled.numerators
        alone = _from_the_top(self.first - self.second)
        revenues: Ints = values * alone + _from_the_top(values * self.second)
        return revenues

    def best_reserve(self) -> Fraction:
        """Between two values, revenue never falls as the reserve rises, so values suffice."""
        return self.values[self._revenues().argmax()]

    def best_price(self) -> Fraction:
        return self.values[(self._scaled.numerators * _from_the_top(self.first)).argmax()]

    def second_price(self, reserve: Fraction) -> Totals:
        k, scale = self._rank[reserve], self.total * self._scaled.denominator
        return Totals(
            Fraction(self._revenues()[k], scale),
            Fraction((self._scaled.numerators * self.first)[k:].sum(), scale),
            Fraction(self.first[k:].sum(), self.total),
        )

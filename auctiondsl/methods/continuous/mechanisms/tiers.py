"""A Bayesian mechanism: each bidder has one menu, and tiers of priority deliver its chances.

For each item, a bidder's piece of her mesh puts her in a random tier, or in none. The highest tier
wins, and ties go at random. The winner keeps the item with the chance that brings her chance of it,
on average over her rivals, down to what her menu says.
"""

import itertools
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from auctiondsl.certificates.require import fraction, require
from auctiondsl.exact.numbers import Rationals, summable, times
from auctiondsl.mechanisms.mechanism import Outcome
from auctiondsl.methods.continuous.arrays import (
    at_most_each,
    entries_at,
    multiplied,
    nowhere_negative,
    summed,
)
from auctiondsl.methods.continuous.laws import counts_above, line, mean
from auctiondsl.methods.continuous.mechanisms.meshes import Utility, check_mesh, check_utility
from auctiondsl.methods.continuous.mechanisms.running import ContinuousMechanism, Values, dot
from auctiondsl.methods.continuous.setting import Histogram
from auctiondsl.problem.auction import Auction

#: A chance for each tier, from the lowest. What is left is the chance of none.
Tiers = tuple[Fraction, ...]


@dataclass(frozen=True, eq=False)
class InterimMenu:
    utility: Utility
    #: By item, piece and tier.
    tiers: Rationals

    def tiers_at(self, item: int, piece: int) -> Tiers:
        return tuple(entries_at(self.tiers, item, piece).fractions())

    def mean_tiers(self, item: int, masses: Rationals) -> Tiers:
        joint = summable(times(self.tiers.numerators[item], masses.numerators[:, None]))
        scale = self.tiers.denominator * masses.denominator
        return tuple(Rationals(joint.sum(axis=0), scale).fractions())


def winning_chances(bidders: Sequence[Tiers]) -> list[Tiers]:
    """Each bidder's chance of winning from each tier, when the others' tiers are independent."""
    groups = Counter(bidders)
    passed = {}
    for tiers in groups:
        ends = itertools.accumulate(tiers, initial=1 - sum(tiers, Fraction(0)))
        passed[tiers] = list(itertools.starmap(line, itertools.pairwise(ends)))
    wins = {}
    for own in groups:
        rivals = groups - Counter([own])
        wins[own] = tuple(
            fraction(mean(counts_above(((passed[t][k], n) for t, n in rivals.items()), 1)[0]))
            for k in range(len(own))
        )
    return [wins[own] for own in bidders]


@dataclass(frozen=True, eq=False)
class TierAuction(ContinuousMechanism):
    auction: Auction
    menus: tuple[InterimMenu, ...]

    @property
    def _bidders(self) -> list[tuple[InterimMenu, Histogram]]:
        return list(zip(self.menus, self.setting.marginals, strict=True))

    @cached_property
    def masses(self) -> list[Rationals]:
        """Each bidder's chance of each of her pieces."""
        found = {(m, h): m.utility.mesh.masses(h) for m, h in set(self._bidders)}
        return [found[bidder] for bidder in self._bidders]

    @cached_property
    def wins(self) -> list[list[Tiers]]:
        """By item and bidder, the chance of winning from each tier if all tell the truth."""
        bidders = list(zip(self.menus, self.masses, strict=True))
        return [
            winning_chances([menu.mean_tiers(item, masses) for menu, masses in bidders])
            for item in range(self.setting.items)
        ]

    def offered(self, bidder: int, item: int, piece: int) -> Fraction:
        """The chance with which the tiers would give her the item."""
        return dot(self.menus[bidder].tiers_at(item, piece), self.wins[item][bidder])

    def sell(self, bids: Sequence[Values]) -> Iterable[Outcome]:
        utilities = [menu.utility for menu in self.menus]
        pieces = list(map(Utility.favourite_piece, utilities, bids))
        options = list(map(Utility.option, utilities, pieces))
        chances = [[Fraction(0)] * self.setting.items for _ in bids]
        # Outside her mesh she may prefer nothing. Then she stays in no tier.
        staying = [i for i, option in enumerate(options) if option.utility(bids[i]) >= 0]
        for item in range(self.setting.items):
            tiers = [self.menus[i].tiers_at(item, pieces[i]) for i in staying]
            for i, own, wins in zip(staying, tiers, winning_chances(tiers), strict=True):
                if promised := options[i].chances[item]:
                    kept = promised / self.offered(i, item, pieces[i])
                    chances[i][item] = kept * dot(own, wins)
        rates = [option.rates(bid) for option, bid in zip(options, bids, strict=True)]
        return self.realise(list(map(tuple, chances)), rates)

    def expected_payments(self) -> Fraction:
        paid = map(multiplied, (menu.utility.prices for menu in self.menus), self.masses)
        return sum(map(summed, paid), Fraction(0))


def check_tiers(mechanism: TierAuction) -> None:
    setting = mechanism.setting
    fits = mechanism.auction.bayesian and not setting.unit_demand and setting.units == 1
    require("tiers-setting", fits, "tiers are for Bayesian additive bidders, and one of each item")
    seats = {pair: i for i, pair in enumerate(zip(mechanism.menus, setting.marginals, strict=True))}
    for menu, histogram in seats:
        check_mesh(menu.utility.mesh, histogram)
        check_utility(menu.utility)
        placed = Rationals(summable(menu.tiers.numerators).sum(axis=2), menu.tiers.denominator)
        lottery = nowhere_negative(menu.tiers) and at_most_each(placed, 1)
        require("tiers-lottery", lottery, "the chances of the tiers are not those of a lottery")
    for (menu, _), bidder in seats.items():
        for item, chances in enumerate(menu.utility.chances):
            promises = enumerate(chances.fractions())
            kept = all(c <= mechanism.offered(bidder, item, piece) for piece, c in promises)
            require("tiers-deliver", kept, "a menu promises more of an item than the tiers give")

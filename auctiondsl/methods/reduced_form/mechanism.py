"""A Bayesian mechanism for independent bidders, given by what each type gets on average."""

import random
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cache, cached_property
from typing import NamedTuple

from auctiondsl.mechanisms.groups import expected_highest
from auctiondsl.mechanisms.mechanism import Mechanism, Outcome, coupled, draw_from, told_payments
from auctiondsl.mechanisms.totals import Totals
from auctiondsl.methods.reduced_form.population import Population
from auctiondsl.methods.reduced_form.ranking import Ranking
from auctiondsl.problem.auction import Auction
from auctiondsl.problem.priors.finite import Joint
from auctiondsl.problem.types import Profile, Type

ZERO = Fraction(0)
#: A unit's winner and the position of her lot, or None if it is not sold.
Award = tuple[int, int] | None


class InterimOption(NamedTuple):
    """A type's chance of each lot and her payment, on average over the others' types."""

    chances: tuple[Fraction, ...]
    payment: Fraction

    def worth(self, values: Sequence[Fraction]) -> Fraction:
        return sum((p * value for p, value in zip(self.chances, values, strict=True)), ZERO)


class _Choice(NamedTuple):
    """What a bid comes to: the type that it counts as, and how its payment is collected."""

    k: int | None
    #: The part of her value for what she gets that she pays, and what she pays regardless.
    part: Fraction
    flat: Fraction


@dataclass(frozen=True, eq=False)
class ReducedFormMechanism(Mechanism):
    """Each unit goes by its ranking. Its winner draws a lot in proportion to her option's chances.

    She pays a fixed part of her value for what she gets, so nobody ever pays more than that value.
    A bid that the prior lacks counts as the type whose option it likes best, or stays away.
    """

    auction: Auction
    #: One for each type, as `Population` numbers them.
    options: tuple[InterimOption, ...] = field(repr=False)
    #: One for each unit.
    rankings: tuple[Ranking, ...] = field(repr=False)

    @cached_property
    def population(self) -> Population:
        return Population(self.auction)

    def _choice(self, g: int, bid: Type) -> _Choice:
        group, span = self.population.groups[g], self.population.spans[g]
        values = self.auction.market.values(bid, self.population.lots)

        def liking(k: int) -> tuple[Fraction, Fraction]:
            return self.options[k].worth(values) - self.options[k].payment, self.options[k].payment

        place = group.marginal.positions[0].get(bid)
        k = max(span, key=liking) if place is None else span[place]
        utility, payment = liking(k)
        if utility < 0:
            return _Choice(None, ZERO, ZERO)
        if payment <= 0:
            return _Choice(k, ZERO, payment)
        return _Choice(k, payment / (utility + payment), ZERO)

    def _choices(self, bids: Profile) -> list[_Choice]:
        choice, groups = cache(self._choice), enumerate(self.population.groups)
        chosen = {i: choice(g, bids[i]) for g, group in groups for i in group.members}
        return [chosen[i] for i in range(len(bids))]

    def _awards(self, choices: list[_Choice]) -> list[tuple[Fraction, list[Award]]]:
        """A lottery over the awards of all units. One coin decides them, with no sale last."""
        types, lotteries = [choice.k for choice in choices], []
        for unit, ranking in zip(self.population.units, self.rankings, strict=True):
            awards: list[tuple[Fraction, Award]] = []
            winners = ranking.winners(self.population, types)
            for bidder, chance in sorted(winners.items()):
                own = self.options[types[bidder] or 0].chances
                # A type that never wins on the prior's types may win against bids that stay away.
                if whole := sum(own[lot] for lot in unit):
                    awards += [(chance * own[j] / whole, (bidder, j)) for j in unit if own[j]]
            lotteries.append([*awards, (1 - sum((p for p, _ in awards), ZERO), None)])
        return coupled(lotteries)

    def _outcome(
        self, bids: Profile, choices: list[_Choice], chance: Fraction, awards: Sequence[Award]
    ) -> Outcome:
        market = self.auction.market
        lots, payments = [market.nothing] * len(bids), [choice.flat for choice in choices]
        for bidder, position in filter(None, awards):
            lot = self.population.lots[position]
            lots[bidder] = lots[bidder] | lot if lots[bidder] else lot
            payments[bidder] += choices[bidder].part * market.value(bids[bidder], lot)
        return Outcome(chance, tuple(lots), tuple(payments))

    def outcomes(self, bids: Profile) -> Iterator[Outcome]:
        choices = self._choices(bids)
        lottery = self._awards(choices)
        self.auction.require_room(len(lottery) * len(bids), "payments in this lottery", cost=4)
        return (self._outcome(bids, choices, chance, awards) for chance, awards in lottery)

    def draw(self, bids: object, seed: int | random.Random | None = None) -> Outcome:
        """Only the awards that are drawn are spelled out bidder by bidder."""
        profile = self.auction.read_bids(bids)
        choices = self._choices(profile)
        by_unit = [Outcome(chance, tuple(awards), ()) for chance, awards in self._awards(choices)]
        drawn = draw_from(by_unit, seed)
        outcome = self._outcome(profile, choices, drawn.probability, drawn.allocation)
        return replace(outcome, payments=told_payments(self.auction, outcome))

    def extended(self) -> Mechanism:
        return self

    def revenue(self, prior: Joint | None = None) -> Fraction:
        return super().revenue(prior) if prior else self.totals().revenue

    def totals(self) -> Totals:
        population, revenue, welfare = self.population, ZERO, ZERO
        for k, option in enumerate(self.options):
            revenue += population.expected_count(k) * option.payment
            welfare += population.expected_count(k) * option.worth(population.values[k])
        # Under one coin, something is sold with the chance of the unit that is likeliest to be.
        sales = [ranking.chances_of_sale() for ranking in self.rankings]
        best = [[max(s.get(k, ZERO) for s in sales) for k in span] for span in population.spans]
        return Totals(revenue, welfare, expected_highest(population.groups, best))

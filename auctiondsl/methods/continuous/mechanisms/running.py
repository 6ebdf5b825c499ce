"""From each bidder's chances and expected payment to a lottery over allocations."""

from abc import abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from auctiondsl.mechanisms.lotteries import item_by_item, matchings, systematic
from auctiondsl.mechanisms.mechanism import Mechanism, Outcome
from auctiondsl.methods.continuous.setting import Setting, setting_of
from auctiondsl.problem.priors.finite import Joint
from auctiondsl.problem.types import Profile

#: A number for each item.
Values = tuple[Fraction, ...]
#: A bidder and an item.
Award = tuple[int, int]


def dot(chances: Iterable[Fraction], values: Iterable[Fraction]) -> Fraction:
    return sum((c * v for c, v in zip(chances, values, strict=True)), Fraction(0))


class Deal(NamedTuple):
    chances: Values
    price: Fraction

    @classmethod
    def nothing(cls, items: int) -> "Deal":
        return cls((Fraction(0),) * items, Fraction(0))

    def utility(self, values: Values) -> Fraction:
        return dot(self.chances, values) - self.price

    def rates(self, values: Values) -> Values:
        """A charge for each item received, which averages the price and never passes value."""
        worth = dot(self.chances, values)
        return tuple(value * self.price / worth if worth else worth for value in values)


def best_option(menu: Iterable[Deal], values: Values) -> Deal:
    """She may take nothing. Among equals she takes the dearest, and of those the first."""
    options = [Deal.nothing(len(values)), *menu]
    return max(options, key=lambda option: (option.utility(values), option.price))


class ContinuousMechanism(Mechanism):
    @property
    def setting(self) -> Setting:
        return setting_of(self.auction)

    @abstractmethod
    def expected_payments(self) -> Fraction:
        """The revenue under the auction's own prior, exactly."""

    @abstractmethod
    def sell(self, bids: Sequence[Values]) -> Iterable[Outcome]:
        """As `outcomes`, but each bid is a tuple even if there is one item."""

    def outcomes(self, bids: Profile) -> Iterable[Outcome]:
        return self.sell([bid if isinstance(bid, tuple) else (bid,) for bid in bids])

    def revenue(self, prior: Joint | None = None) -> Fraction:
        return self.expected_payments() if prior is None else super().revenue(prior)

    def outcome(
        self, chance: Fraction, awards: Iterable[Award], rates: Sequence[Values]
    ) -> Outcome:
        won: list[list[int]] = [[] for _ in rates]
        for bidder, item in awards:
            won[bidder].append(item)
        paid = (sum((own[j] for j in won[i]), Fraction(0)) for i, own in enumerate(rates))
        by_shares = self.auction.valuation in ("single-item", "single-parameter")
        lots = (Fraction(len(items)) if by_shares else frozenset(items) for items in won)
        return Outcome(chance, tuple(lots), tuple(paid))

    def realise(self, chances: Sequence[Values], rates: Sequence[Values]) -> Iterator[Outcome]:
        """A lottery that gives each bidder each item with these chances, which must be feasible."""
        table = {(i, j): c for i, own in enumerate(chances) for j, c in enumerate(own)}
        if self.setting.unit_demand:
            lottery = matchings(table)
        elif self.setting.units > 1:
            winners = systematic([own[0] for own in chances])
            lottery = [(chance, [(i, 0) for i in bidders]) for chance, bidders in winners]
        else:
            lottery = item_by_item(table)
        return (self.outcome(chance, awards, rates) for chance, awards in lottery)

    def deliver(self, options: Sequence[Deal], bids: Sequence[Values]) -> Iterator[Outcome]:
        rates = list(map(Deal.rates, options, bids))
        return self.realise([option.chances for option in options], rates)

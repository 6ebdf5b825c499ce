"""Unit-demand bidders come in order, and each buys her favourite of the items that are left."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache

from auctiondsl.certificates.require import require
from auctiondsl.mechanisms.mechanism import Outcome
from auctiondsl.methods.continuous.laws import law_of
from auctiondsl.methods.continuous.mechanisms.running import Award, ContinuousMechanism, Values
from auctiondsl.methods.continuous.mechanisms.scores import (
    Entrant,
    Score,
    contest,
    require_few_products,
)
from auctiondsl.problem.auction import Auction
from auctiondsl.problem.types import Interval

#: An item as a bidder sees it: what it may be worth to her, and its price.
Posting = tuple[Interval, Fraction]


@dataclass(frozen=True, eq=False)
class PostedPrices(ContinuousMechanism):
    """She buys if she loses nothing by it, and picks at random among equal favourites."""

    auction: Auction
    #: For each bidder, a price for each item.
    prices: tuple[Values, ...]

    def sell(self, bids: Sequence[Values]) -> Iterable[Outcome]:
        paths: list[tuple[Fraction, list[Award]]] = [(Fraction(1), [])]
        for bidder, bid in enumerate(bids):
            paths = [longer for path in paths for longer in self._serve(bidder, bid, *path)]
        return [self.outcome(chance, awards, self.prices) for chance, awards in paths]

    def _serve(
        self, bidder: int, bid: Values, chance: Fraction, awards: list[Award]
    ) -> Iterator[tuple[Fraction, list[Award]]]:
        left = sorted(set(range(len(bid))) - {item for _, item in awards})
        gains = {item: bid[item] - self.prices[bidder][item] for item in left}
        favourites = [item for item in left if 0 <= gains[item] == max(gains.values())]
        if not favourites:
            yield chance, awards
        for item in favourites:
            yield chance / len(favourites), [*awards, (bidder, item)]

    def expected_payments(self) -> Fraction:
        revenue, items = Fraction(0), self.setting.items
        buyers = set(zip(self.setting.marginals, self.prices, strict=True))
        require_few_products(sum(len(own) for own, _ in buyers) * 2**items * items**3)
        for part in self.setting.parts:
            stocks = {tuple(range(items)): part.chance}
            for histogram, prices in zip(part.histograms, self.prices, strict=True):
                after: dict[tuple[int, ...], Fraction] = defaultdict(Fraction)
                for left, reached in stocks.items():
                    after[left] += reached
                    for box, share in histogram:
                        chances = _favourites(tuple(sorted((box[j], prices[j]) for j in left)))
                        for j in left:
                            sold = reached * share * chances[box[j], prices[j]]
                            revenue += sold * prices[j]
                            after[left] -= sold
                            after[tuple(k for k in left if k != j)] += sold
                stocks = after
        return revenue


@lru_cache(maxsize=4096)
def _favourites(offers: tuple[Posting, ...]) -> dict[Posting, Fraction]:
    """The chance that she buys each. The items compete for her, and score value less price."""
    entrants = {
        (side, price): Entrant(
            law_of((((side,), Fraction(1)),), (0,)), Score.through((price, Fraction(0)))
        )
        for side, price in offers
    }
    results = contest(Counter(entrants[offer] for offer in offers), 1)
    return {offer: results[entrant][0] for offer, entrant in entrants.items()}


def check_posted(mechanism: PostedPrices) -> None:
    require("posted-supply", mechanism.setting.units > 0, "there is nothing to sell")
    require("posted-price", min(map(min, mechanism.prices)) >= 0, "a price is negative")

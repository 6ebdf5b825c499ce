"""The usual simple ways to sell several items: one by one, or all together."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property

import numpy as np

from auctiondsl.exact.numbers import Rationals, magnitude, times, total, wide_enough
from auctiondsl.mechanisms.mechanism import Mechanism, Outcome
from auctiondsl.problem.auction import Auction
from auctiondsl.problem.markets.bundled import Bundled
from auctiondsl.problem.priors.finite import Joint
from auctiondsl.problem.types import Lot, Profile


def auction_of(auction: Auction, bundle: frozenset[int]) -> Auction:
    """The single-item auction of one bundle, in which a bidder's value is hers for the bundle."""
    joint, value = auction.joint, auction.market.value
    values = [[value(t, bundle) for t in support] for support in joint.types]
    prior = Joint.from_arrays(values, joint.index, joint.weights)
    return Auction(
        auction.bidders, prior, concept="deterministic", max_profiles=auction.max_profiles
    )


@dataclass(frozen=True)
class Bundles(Mechanism):
    """Disjoint bundles, each sold by a deterministic single-item auction of its own.

    That is truthful for one bundle, and for several if the bidders' values add up.
    """

    auction: Auction = field(repr=False)
    parts: tuple[tuple[frozenset[int], Mechanism], ...]

    def outcomes(self, bids: Profile) -> Iterator[Outcome]:
        market = self.auction.market
        lots, payments = [market.nothing] * len(bids), [Fraction(0)] * len(bids)
        for bundle, mechanism in self.parts:
            values = tuple(market.value(bid, bundle) for bid in bids)
            (outcome,) = (o for o in mechanism.outcomes(values) if o.probability)
            if 1 in outcome.allocation:
                winner = outcome.allocation.index(1)
                lots[winner] |= bundle
                payments[winner] += outcome.payments[winner]
        yield Outcome(Fraction(1), tuple(lots), tuple(payments))


@dataclass(frozen=True)
class ItemPrices(Mechanism):
    """The bidders come in order, and each buys her favourite lot among the items that are left.

    A tie goes to the dearer lot, and then to the earlier. This is truthful for any valuation.
    """

    auction: Auction = field(repr=False)
    prices: tuple[Fraction, ...]

    @cached_property
    def _menu(self) -> list[tuple[Lot, Fraction]]:
        lots = _lots(self.auction)
        return [(lot, sum((self.prices[item] for item in lot), Fraction(0))) for lot in lots]

    def outcomes(self, bids: Profile) -> Iterator[Outcome]:
        value, gone, picks = self.auction.market.value, frozenset[int](), []
        for bid in bids:
            room = _most_items(self.auction) - len(gone)
            left = [(lot, p) for lot, p in self._menu if not lot & gone and len(lot) <= room]
            picks.append(max(left, key=lambda pick: (value(bid, pick[0]) - pick[1], pick[1])))
            gone |= picks[-1][0]
        yield Outcome(Fraction(1), *zip(*picks, strict=True))

    @classmethod
    def searched(cls, auction: Auction, check: Callable[[], None]) -> "ItemPrices":
        """From the best common price, change one price at a time for as long as that earns more.

        The best prices are NP-hard to find. `check` is called often, and may raise to give up.
        """
        shop = _Shop(auction, check)
        count = len(auction.items)
        prices = max(([price] * count for price in shop.candidates), key=shop.takings)
        while True:
            before = prices
            for item in range(count):
                trials = ([*prices[:item], p, *prices[item + 1 :]] for p in shop.candidates)
                prices = max([prices, *trials], key=shop.takings)
            if prices == before:
                return cls(auction, tuple(Fraction(p, shop.denominator) for p in prices))


def _most_items(auction: Auction) -> int:
    return auction.market.most if isinstance(auction.market, Bundled) else len(auction.items)


def _lots(auction: Auction) -> tuple[Lot, ...]:
    lots = auction.market.lots(auction.prior.supports)
    return auction.market.nothing, *(lot for lot in lots if len(lot) <= _most_items(auction))


class _Shop:
    """What `ItemPrices` earns, over arrays of whole numbers."""

    def __init__(self, auction: Auction, check: Callable[[], None]) -> None:
        self._joint, self._check, self._most = auction.joint, check, _most_items(auction)
        lots, items = _lots(auction), range(len(auction.items))
        auction.require_room(self._joint.size * len(lots), "lots to weigh, over all profiles", 4)
        worth: list[Fraction] = []
        for support in self._joint.types:
            for bidder_type in support:
                check()
                worth += [Fraction(0), *auction.market.values(bidder_type, lots[1:])]
        # A price worth trying is some type's value for a lot, shared out among its items.
        shares = {v / len(lot) for k, lot in enumerate(lots) if lot for v in worth[k :: len(lots)]}
        scaled = Rationals.of([*worth, *sorted(shares)])
        numbers = wide_enough(
            scaled.numerators, (magnitude(scaled.numerators) + 1) * (len(items) + 1)
        )
        self.denominator = scaled.denominator
        self.candidates: list[int] = numbers[len(worth) :].tolist()
        ends = np.cumsum(self._joint.grid.shape)[:-1]
        self._worth = np.split(numbers[: len(worth)].reshape(-1, len(lots)), ends)
        self._holds = np.array([[item in lot for item in items] for lot in lots])

    def takings(self, prices: Sequence[int]) -> int:
        self._check()
        joint, holds = self._joint, self._holds
        costs = holds @ np.array(prices, dtype=self._worth[0].dtype)
        dearest_first = np.argsort(-costs, kind="stable")
        gone, earned = np.zeros((joint.size, len(prices)), bool), 0
        for i, worth in enumerate(self._worth):
            too_many = gone.sum(axis=1)[:, None] + holds.sum(axis=1) > self._most
            utility = np.where((gone @ holds.T) | too_many, -1, (worth - costs)[joint.index[:, i]])
            picks = dearest_first[utility[:, dearest_first].argmax(axis=1)]
            gone |= holds[picks]
            earned += total(times(costs[picks], joint.weights))
        return earned

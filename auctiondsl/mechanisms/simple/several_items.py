"""The usual simple ways to sell several items: one by one, or all together."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cache, cached_property

import numpy as np

from auctiondsl.exact.numbers import Rationals, magnitude, times, total, wide_enough
from auctiondsl.mechanisms.formulas import chance_of_any, mapped
from auctiondsl.mechanisms.mechanism import Mechanism, Outcome
from auctiondsl.mechanisms.scores import ScoreAuction
from auctiondsl.mechanisms.totals import Totals, totals, weighted
from auctiondsl.problem.auction import Auction
from auctiondsl.problem.markets.bundled import Bundled
from auctiondsl.problem.priors.finite import Joint
from auctiondsl.problem.types import Lot, Profile, Type


def auction_of(auction: Auction, worth: Callable[[Type], Fraction]) -> Auction:
    """The single-item auction of something that each type gives a worth to."""
    prior = mapped(auction, worth)
    return Auction(
        auction.bidders, prior, concept="deterministic", max_profiles=auction.max_profiles
    )


def bundle_auction(auction: Auction, bundle: frozenset[int]) -> Auction:
    return auction_of(auction, lambda bidder_type: auction.market.value(bidder_type, bundle))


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

    def revenue(self, prior: Joint | None = None) -> Fraction:
        return super().revenue(prior) if prior else self.totals().revenue

    def totals(self) -> Totals:
        summed = weighted((totals(mechanism), Fraction(1)) for _, mechanism in self.parts)
        return summed if len(self.parts) == 1 else summed._replace(sale=self._chance_of_sale())

    def _chance_of_sale(self) -> Fraction | None:
        """An auction by scores sells just when some bid reaches its ladder."""
        ladders = [(bundle, m.ladders) for bundle, m in self.parts if isinstance(m, ScoreAuction)]
        if len(ladders) < len(self.parts):
            return None
        value = cache(self.auction.market.value)
        return chance_of_any(
            self.auction,
            lambda i, t: any(value(t, bundle) >= own[i].prices[0] for bundle, own in ladders),
        )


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

    def revenue(self, prior: Joint | None = None) -> Fraction:
        if prior:
            return super().revenue(prior)
        shop = _Shop(self.auction, lambda: None, self.prices)
        earned = shop.takings([int(price * shop.denominator) for price in self.prices])
        return Fraction(earned, shop.denominator * self.auction.joint.total)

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

    def __init__(
        self, auction: Auction, check: Callable[[], None], prices: Sequence[Fraction] = ()
    ) -> None:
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
        scaled = Rationals.of([*worth, *sorted(shares.union(prices))])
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

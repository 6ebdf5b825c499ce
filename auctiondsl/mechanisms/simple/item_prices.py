"""A price for each item, which is truthful whatever the valuation."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cache, cached_property

import numpy as np
from numpy.typing import NDArray

from auctiondsl.exact.numbers import (
    Index,
    Ints,
    Rationals,
    magnitude,
    sums_by,
    times,
    total,
    wide_enough,
)
from auctiondsl.mechanisms.formulas import Part, parts_of
from auctiondsl.mechanisms.groups import grouped, require_few_digits
from auctiondsl.mechanisms.mechanism import Mechanism, Outcome
from auctiondsl.mechanisms.totals import Totals, weighted
from auctiondsl.problem.auction import Auction
from auctiondsl.problem.markets.bundled import Bundled
from auctiondsl.problem.priors.finite import Independent, Joint
from auctiondsl.problem.types import Lot, Profile


def _most_items(auction: Auction) -> int:
    return auction.market.most if isinstance(auction.market, Bundled) else len(auction.items)


def _lots(auction: Auction) -> tuple[Lot, ...]:
    lots = auction.market.lots(auction.prior.supports)
    return auction.market.nothing, *(lot for lot in lots if len(lot) <= _most_items(auction))


@dataclass(frozen=True)
class ItemPrices(Mechanism):
    """The bidders come in order, and each buys her favourite lot among the items that are left.

    A tie goes to the dearer lot, and then to the earlier.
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
        return super().revenue(prior) if prior else self.totals().revenue

    def totals(self) -> Totals:
        shop = _Shop(self.auction, lambda: None, self.prices)
        return shop.totals(shop.whole(self.prices))

    def item_sales(self) -> list[Fraction]:
        """An item's chance is the revenue of a till that rings up 1 for it alone."""
        shop = _Shop(self.auction, lambda: None, self.prices)
        tills = np.eye(len(self.prices), dtype=int).tolist()
        prices = shop.whole(self.prices)
        return [shop.totals(prices, till).revenue * shop.denominator for till in tills]

    @classmethod
    def searched(cls, auction: Auction, check: Callable[[], None]) -> "ItemPrices":
        """From the best common price, change one price at a time for as long as that earns more.

        The best prices are NP-hard to find. `check` is called often, and may raise to give up.
        """
        shop = _Shop(auction, check)
        count = len(auction.items)
        takings = cache(lambda prices: shop.totals(prices).revenue)
        prices = max(((price,) * count for price in shop.candidates), key=takings)
        while True:
            before = prices
            for item in range(count):
                trials = ((*prices[:item], p, *prices[item + 1 :]) for p in shop.candidates)
                prices = max([prices, *trials], key=takings)
            if prices == before:
                return cls(auction, tuple(Fraction(p, shop.denominator) for p in prices))


class _Shop:
    """What `ItemPrices` comes to, over arrays of whole numbers."""

    def __init__(
        self, auction: Auction, check: Callable[[], None], prices: Sequence[Fraction] = ()
    ) -> None:
        self._check, self._most, self._lots = check, _most_items(auction), _lots(auction)
        self._parts = [(self._listed(auction, p), chance) for p, chance in parts_of(auction)]
        lots, items = self._lots, range(len(auction.items))
        supports = {id(support): support for support in auction.prior.supports}.values()
        types = {t: k for k, t in enumerate(set().union(*supports))}
        auction.require_room(len(types) * len(lots), "lots to weigh, over all types", 4)
        worth: list[Fraction] = []
        for bidder_type in types:
            check()
            worth += [Fraction(0), *auction.market.values(bidder_type, lots[1:])]
        # A price worth trying is some type's value for a lot, shared out among its items.
        shares = {v / len(lot) for k, lot in enumerate(lots) if lot for v in worth[k :: len(lots)]}
        scaled = Rationals.of([*worth, *sorted(shares.union(prices))])
        largest = (magnitude(scaled.numerators) + 1) * (len(items) + 1)
        numbers = wide_enough(scaled.numerators, largest)
        self.denominator = scaled.denominator
        self.candidates: list[int] = numbers[len(worth) :].tolist()
        table = numbers[: len(worth)].reshape(-1, len(lots))
        #: What each lot is worth to each type of one bidder of a listed prior.
        self._worth = cache(lambda joint, i: table[[types[t] for t in joint.types[i]]])
        self._holds = np.array([[item in lot for item in items] for lot in lots])
        self._dtype = numbers.dtype

    def _listed(self, auction: Auction, part: Part) -> Independent | Joint:
        if isinstance(part, Independent):
            require_few_digits(grouped(part.factors))
            return part
        joint = auction.changed(prior=part).joint
        auction.require_room(joint.size * len(self._lots), "lots to weigh, over all profiles", 4)
        return joint

    def whole(self, prices: Sequence[Fraction]) -> list[int]:
        return [int(price * self.denominator) for price in prices]

    def totals(self, prices: Sequence[int], till: Sequence[int] = ()) -> Totals:
        """The bidders choose at the prices. Revenue is counted at the till's, if it has others."""
        costs, rung = (self._holds @ np.array(p, self._dtype) for p in (prices, till or prices))

        def under(part: Independent | Joint) -> Totals:
            self._check()
            if isinstance(part, Independent):
                return self._in_turn(part.factors, costs, rung)
            return self._at_each_profile(part, costs, rung)

        return weighted((under(part), chance) for part, chance in self._parts)

    def _picks(self, worth: Ints, costs: Ints, gone: NDArray[np.bool_]) -> Index:
        """The lot that is bought in each row, given her values and which items are gone."""
        too_many = gone.sum(axis=1)[:, None] + self._holds.sum(axis=1) > self._most
        utility = np.where((gone @ self._holds.T) | too_many, -1, worth - costs)
        dearest_first = np.argsort(-costs, kind="stable")
        picks: Index = dearest_first[utility[:, dearest_first].argmax(axis=1)]
        return picks

    def _figures(self, paid: int, received: int, sold: int, whole: int) -> Totals:
        scale = whole * self.denominator
        return Totals(Fraction(paid, scale), Fraction(received, scale), Fraction(sold, whole))

    def _at_each_profile(self, joint: Joint, costs: Ints, rung: Ints) -> Totals:
        gone, paid, received = np.zeros((joint.size, self._holds.shape[1]), bool), 0, 0
        for i in range(joint.bidders):
            worth = self._worth(joint, i)[joint.index[:, i]]
            picks = self._picks(worth, costs, gone)
            gone |= self._holds[picks]
            paid += total(times(rung[picks], joint.weights))
            received += total(times(worth[np.arange(joint.size), picks], joint.weights))
        return self._figures(paid, received, total(joint.weights[gone.any(axis=1)]), joint.total)

    def _in_turn(self, factors: Sequence[Joint], costs: Ints, rung: Ints) -> Totals:
        """All that an independent bidder needs to know of those before her is what they bought."""

        @cache
        def purchases(factor: Joint, gone: Lot) -> list[tuple[Lot, int, int, int]]:
            """Each lot with the weight of its buyers, and what they pay and value it at in all."""
            self._check()
            worth, items = self._worth(factor, 0), range(self._holds.shape[1])
            picks = self._picks(worth, costs, np.array([[item in gone for item in items]]))
            valued = times(worth[np.arange(factor.size), picks], factor.weights)
            weights, values = (sums_by(picks, x, len(costs)) for x in (factor.weights, valued))
            columns = (x.tolist() for x in (weights, times(weights, rung), values))
            return [row for row in zip(self._lots, *columns, strict=True) if row[1]]

        chances, paid, received, whole = {frozenset[int](): 1}, 0, 0, 1
        for factor in factors:
            paid, received, whole = (x * factor.total for x in (paid, received, whole))
            before, chances = chances, defaultdict(int)
            for gone, chance in before.items():
                for lot, weight, price, value in purchases(factor, gone):
                    chances[gone | lot] += chance * weight
                    paid, received = paid + chance * price, received + chance * value
        return self._figures(paid, received, whole - chances[frozenset()], whole)

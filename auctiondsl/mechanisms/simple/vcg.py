"""The Vickrey–Clarke–Groves auction, for any market."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cache, partial

from auctiondsl.mechanisms.formulas import chance_of_any
from auctiondsl.mechanisms.mechanism import Mechanism, Outcome
from auctiondsl.mechanisms.simple.one_item import SecondPrice
from auctiondsl.mechanisms.simple.several_items import auction_of
from auctiondsl.mechanisms.supply import single_units
from auctiondsl.mechanisms.totals import Totals, weighted
from auctiondsl.problem.auction import Auction
from auctiondsl.problem.priors.finite import Joint
from auctiondsl.problem.types import Lot, Profile, Type


@dataclass(frozen=True)
class Vcg(Mechanism):
    """The allocation of the greatest value. Each bidder pays what her bid costs the others.

    That is measured against her bidding 0, not against her absence, so it is never negative, even
    where she cannot be left out. Which of several best allocations is taken changes no utility.
    """

    auction: Auction = field(repr=False)

    def outcomes(self, bids: Profile) -> Iterator[Outcome]:
        market = self.auction.market
        lots = market.lots(tuple((bid,) for bid in bids))
        weights = [market.values(bid, lots) for bid in bids]
        allocation = market.best(weights, lots)
        worth = list(map(market.value, bids, allocation))
        welfare, payments = sum(worth), []
        for i, own in enumerate(worth):
            if not own:
                payments.append(Fraction(0))
                continue
            silent = [*weights[:i], [Fraction(0)] * len(lots), *weights[i + 1 :]]
            instead = enumerate(market.best(silent, lots))
            others = sum(market.value(bids[j], lot) for j, lot in instead if lot and j != i)
            payments.append(others - (welfare - own))
        yield Outcome(Fraction(1), allocation, tuple(payments))

    def revenue(self, prior: Joint | None = None) -> Fraction:
        found = None if prior else self.totals()
        return found.revenue if found else super().revenue(prior)

    def totals(self) -> Totals | None:
        """Where it comes to a second-price auction for each unit of supply."""
        auction, supplies = self.auction, single_units(self.auction)
        if supplies is None:
            return None

        @cache
        def worth(lots: Sequence[Lot], bidder_type: Type) -> Fraction:
            return max(auction.market.values(bidder_type, lots))

        sales = (SecondPrice(auction_of(auction, partial(worth, lots))) for lots in supplies)
        summed = weighted((sale.totals(), Fraction(1)) for sale in sales)
        wanted = chance_of_any(auction, lambda _, t: any(worth(lots, t) for lots in supplies))
        return summed._replace(sale=wanted)

    def item_sales(self) -> list[Fraction] | None:
        """Where each item is a unit of its own, it goes if anybody values it."""
        auction, supplies = self.auction, single_units(self.auction)
        if supplies is None or len(supplies) < len(auction.items):
            return None

        def wants(lot: Lot, _: int, bidder_type: Type) -> bool:
            return auction.market.value(bidder_type, lot) > 0

        return [chance_of_any(auction, partial(wants, lot)) for (lot,) in supplies]

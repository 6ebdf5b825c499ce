"""Several items sold one by one, or all together, in auctions of one item."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cache

from auctiondsl.mechanisms.formulas import chance_of_any, mapped
from auctiondsl.mechanisms.mechanism import Mechanism, Outcome
from auctiondsl.mechanisms.scores import ScoreAuction
from auctiondsl.mechanisms.totals import Totals, totals, weighted
from auctiondsl.problem.auction import Auction
from auctiondsl.problem.priors.finite import Joint
from auctiondsl.problem.types import Profile, Type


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

    def item_sales(self) -> list[Fraction] | None:
        sales = [Fraction(0)] * len(self.auction.items)
        for bundle, mechanism in self.parts:
            if (sale := totals(mechanism).sale) is None:
                return None
            sales = [sale if item in bundle else other for item, other in enumerate(sales)]
        return sales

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

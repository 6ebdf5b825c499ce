"""The Vickrey–Clarke–Groves auction, for any market."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction

from auctiondsl.mechanisms.mechanism import Mechanism, Outcome
from auctiondsl.problem.auction import Auction
from auctiondsl.problem.types import Profile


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

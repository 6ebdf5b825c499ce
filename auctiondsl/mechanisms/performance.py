"""What each bidder gets and pays on average."""

from dataclasses import dataclass
from fractions import Fraction

from auctiondsl.auction.auction import scaled_values
from auctiondsl.auction.lines import Along
from auctiondsl.auction.mechanism import Mechanism
from auctiondsl.auction.numbers import times, total
from auctiondsl.auction.prices import PriceMechanism
from auctiondsl.auction.priors import Joint


@dataclass(frozen=True)
class Performance:
    """Expectations under a prior. The tuples have an entry a bidder."""

    #: The chance that she gets anything.
    served: tuple[Fraction, ...]
    paid: tuple[Fraction, ...]
    #: Her value for what she gets.
    received: tuple[Fraction, ...]
    #: The chance that anybody gets anything.
    sale: Fraction

    @property
    def revenue(self) -> Fraction:
        return sum(self.paid, Fraction(0))

    @property
    def welfare(self) -> Fraction:
        return sum(self.received, Fraction(0))


def performance(mechanism: Mechanism, prior: Joint | None = None) -> Performance:
    """Under the mechanism's own prior, or another."""
    if prior is None and isinstance(mechanism, PriceMechanism):
        return _of_prices(mechanism)
    auction = mechanism.auction
    served, paid, received = ([Fraction(0)] * len(auction.bidders) for _ in range(3))
    sale = Fraction(0)
    for bids, chance in (prior or auction.joint).rows():
        for outcome in mechanism.outcomes(bids):
            weight = chance * outcome.probability
            sale += weight * any(outcome.allocation)
            for i, (lot, payment) in enumerate(
                zip(outcome.allocation, outcome.payments, strict=True)
            ):
                if lot:
                    served[i] += weight
                    received[i] += weight * auction.market.value(bids[i], lot)
                if payment:
                    paid[i] += weight * payment
    return Performance(tuple(served), tuple(paid), tuple(received), sale)


def _of_prices(mechanism: PriceMechanism) -> Performance:
    """The same over arrays, for a million profiles."""
    joint = mechanism.auction.joint
    grid, support = joint.grid, joint.grid.keys(joint.index)
    served, paid, received = [], [], []
    for i, (offers, values) in enumerate(zip(mechanism.offers, scaled_values(joint), strict=True)):
        along = Along(grid, i, support)
        accepting = along.above(offers.keys)
        buyers = along.sums(joint.weights, accepting)
        worth = along.sums(times(joint.weights, values.numerators[joint.index[:, i]]), accepting)
        prices = values.numerators[grid.own(offers.keys, i)]
        sums = (
            Fraction(
                total(times(x, offers.numbers.numerators)), joint.total * offers.numbers.denominator
            )
            for x in (buyers, times(buyers, prices), worth)
        )
        served.append(next(sums))
        paid.append(next(sums) / values.denominator)
        received.append(next(sums) / values.denominator)
    return Performance(tuple(served), tuple(paid), tuple(received), sum(served, Fraction(0)))

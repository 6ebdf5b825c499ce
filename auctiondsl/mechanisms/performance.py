"""What each bidder gets and pays on average."""

from dataclasses import dataclass
from fractions import Fraction

from auctiondsl.exact.lines import Along
from auctiondsl.exact.numbers import times, total
from auctiondsl.mechanisms.mechanism import Mechanism
from auctiondsl.mechanisms.other_priors import places_in, rounded_down
from auctiondsl.mechanisms.prices import PriceMechanism
from auctiondsl.problem.priors.finite import Joint, scaled_values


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
    prior = prior or mechanism.auction.joint
    if isinstance(mechanism, PriceMechanism):
        return _of_prices(mechanism, prior)
    return by_lotteries(mechanism, prior)


def by_lotteries(mechanism: Mechanism, prior: Joint) -> Performance:
    auction = mechanism.auction
    served, paid, received = ([Fraction(0)] * len(auction.bidders) for _ in range(3))
    sale = Fraction(0)
    for bids, chance in prior.rows():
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


def _of_prices(mechanism: PriceMechanism, prior: Joint) -> Performance:
    """The same over arrays, for a million profiles."""
    auction = mechanism.auction
    grid, places = auction.joint.grid, places_in(auction, prior)
    old, new = scaled_values(auction.joint), scaled_values(prior)
    served, paid, received = [], [], []
    for i, offers in enumerate(mechanism.offers):
        points = places.copy()
        points[:, i] = rounded_down(auction, prior, i)
        known = (points >= 0).all(axis=1)
        along, chances = Along(grid, i, offers.keys), offers.numbers.numerators
        taken = along.below(grid.keys(points[known]))
        prices = times(chances, old[i].numerators[grid.own(offers.keys, i)])
        wins, pays = (times(along.sums(x, taken), prior.weights[known]) for x in (chances, prices))
        worth = times(wins, new[i].numerators[prior.index[known, i]])
        scale = prior.total * offers.numbers.denominator
        served.append(Fraction(total(wins), scale))
        paid.append(Fraction(total(pays), scale * old[i].denominator))
        received.append(Fraction(total(worth), scale * new[i].denominator))
    return Performance(tuple(served), tuple(paid), tuple(received), sum(served, Fraction(0)))

"""Seeded random auctions on histograms, and ways to test a mechanism that share no code with it."""

import itertools
import random
from fractions import Fraction

import auctiondsl as ad
from auctiondsl.problem.priors.continuous import Continuous
from auctiondsl.problem.priors.finite import Independent, Joint, Mixture
from auctiondsl.problem.types import Interval

#: By name: the number of bidders and of items, whether they are correlated, and the settings.
MARKETS = {
    "one item": (3, 1, False, {}),
    "two units": (3, 1, False, {"valuation": "single-parameter", "feasible": ad.Units(2)}),
    "correlated": (2, 1, True, {}),
    "correlated units": (3, 1, True, {"valuation": "single-parameter", "feasible": ad.Units(2)}),
    "additive buyer": (1, 2, False, {"valuation": "additive"}),
    "unit-demand buyer": (1, 2, False, {"valuation": "unit-demand"}),
    "additive": (2, 2, True, {"valuation": "additive"}),
    "unit demand": (2, 2, False, {"valuation": "unit-demand"}),
    "bayesian": (2, 2, False, {"valuation": "additive", "concept": "bayesian"}),
    "bayesian unit demand": (2, 2, False, {"valuation": "unit-demand", "concept": "bayesian"}),
}


def random_auction(market, seed, widths=(0, 1, 2, 2)):
    """Boxes may overlap, leave gaps, and have sides that are single values."""
    bidders, items, correlated, settings = MARKETS[market]
    rng = random.Random(seed)

    def side():
        low = Fraction(rng.randrange(3))
        return Interval(low, low + rng.choice(widths))

    def histogram():
        boxes = (side() if items == 1 else (side(), side()) for _ in range(3 if items == 1 else 2))
        return Joint.from_rows(((box,), rng.randint(1, 4)) for box in boxes)

    def independent():
        return Independent(tuple(histogram() for _ in range(bidders)))

    halves = ((independent(), Fraction(1, 3)), (independent(), Fraction(2, 3)))
    prior = Continuous(Mixture(halves) if correlated else independent())
    return ad.Auction(tuple("abc"[:bidders]), prior, items=tuple("xy"[:items]), **settings)


def on_points(auction, points):
    """The finite prior that has `points(interval)`, equally likely, in place of each interval."""

    def types(box):
        return list(itertools.product(*map(points, box))) if isinstance(box, tuple) else points(box)

    rows = []
    for boxes, chance in auction.prior.boxes.expand().rows():
        profiles = list(itertools.product(*map(types, boxes)))
        rows += [(profile, chance / len(profiles)) for profile in profiles]
    return Joint.from_rows(rows)


def draw_type(box, rng):
    if isinstance(box, tuple):
        return tuple(draw_type(side, rng) for side in box)
    return box.low + (box.high - box.low) * Fraction(2 * rng.randrange(5003) + 1, 10006)


def draw_profile(auction, rng):
    return draw_type(auction.prior.boxes.sample(rng), rng)


def any_type(auction, rng):
    """Often on a cut, equal to a rival's, or outside the prior."""
    values = tuple(Fraction(rng.randrange(31), rng.choice([6, 6, 7])) for _ in auction.items)
    return values if len(values) > 1 else values[0]


def worth(auction, value, lot):
    if not isinstance(lot, frozenset):
        return value * lot
    values = [value[item] for item in lot]
    return max(values, default=0) if auction.valuation == "unit-demand" else sum(values)


def utility(mechanism, bidder, value, bids):
    return sum(
        o.probability * (worth(mechanism.auction, value, o.allocation[bidder]) - o.payments[bidder])
        for o in mechanism.lottery(bids)
    )


def takings(mechanism, bids):
    """The mean revenue at these bids, where every outcome must be feasible and fair."""
    auction, lottery = mechanism.auction, mechanism.lottery(bids)
    assert sum(outcome.probability for outcome in lottery) == 1
    for outcome in lottery:
        assert outcome.probability > 0
        assert auction.market.allows(outcome.allocation)
        for value, lot, paid in zip(bids, outcome.allocation, outcome.payments, strict=True):
            assert 0 <= paid <= worth(auction, value, lot)
    return sum(outcome.probability * sum(outcome.payments) for outcome in lottery)

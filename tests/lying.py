"""What bidders get from a single-item mechanism, seen through `lottery` alone."""

import itertools
import random
from fractions import Fraction

import auctiondsl as ad


def tied_auction(seed, bidders=None, **settings):
    """A correlated prior on a few values that all bidders share, so that ties abound."""
    rng = random.Random(seed)
    count = bidders or rng.choice([3, 3, 4])
    values = sorted(rng.sample([0, 1, 2, 3, 5, 6, 9, 15], 3))
    profiles = list(itertools.product(values, repeat=count))
    chosen = rng.sample(profiles, rng.randint(len(profiles) // 4, min(len(profiles), 30)))
    return ad.build({profile: rng.choice([1, 1, 2, 9]) for profile in chosen}, **settings)


def deals(mechanism, bids):
    """Each bidder's chance and expected payment, once the lottery is seen to be feasible."""
    lottery = mechanism.lottery(bids)
    assert sum(o.probability for o in lottery) == 1
    for outcome in lottery:
        assert outcome.probability > 0
        assert set(outcome.allocation) <= {0, 1} and sum(outcome.allocation) <= 1
        if mechanism.auction.ex_post:
            sides = zip(bids, outcome.allocation, outcome.payments, strict=True)
            assert all(paid <= bid * won for bid, won, paid in sides)
    return [
        (
            sum(o.probability * o.allocation[i] for o in lottery),
            sum(o.probability * o.payments[i] for o in lottery),
        )
        for i in range(len(bids))
    ]


def probes(auction, *extra):
    """Every bidder's values, and some that nobody has: one in a gap, and one above all."""
    values = sorted({value for support in auction.prior.supports for value in support})
    between = Fraction(sum(values[-2:]), 2)
    return sorted({*values, between, values[-1] + 1, *extra})


def deal_table(mechanism, values):
    everywhere = itertools.product(values, repeat=len(mechanism.auction.bidders))
    return {bids: deals(mechanism, bids) for bids in everywhere}


def assert_truthful(table, values):
    for bids, honest in table.items():
        for i, lie in itertools.product(range(len(bids)), values):
            (x, p), (y, r) = honest[i], table[(*bids[:i], lie, *bids[i + 1 :])][i]
            assert bids[i] * x - p >= bids[i] * y - r, (bids, i, lie)


def interim_deal(mechanism, bidder, truth, bid):
    """A type's chance and payment from a bid, on average under her beliefs."""
    rows = [row for row in mechanism.auction.joint.rows() if row[0][bidder] == truth]
    seen = [
        (deals(mechanism, (*bids[:bidder], bid, *bids[bidder + 1 :]))[bidder], p)
        for bids, p in rows
    ]
    mass = sum(p for _, p in rows)
    return tuple(sum(deal[k] * p for deal, p in seen) / mass for k in (0, 1))

"""A user's own menus."""

import itertools
import pickle
from fractions import Fraction

import pytest
from lying import deals

import auctiondsl as ad

HALF = Fraction(1, 2)
PRIOR = dict.fromkeys(itertools.product([1, 2], repeat=2), 1)


def test_a_second_price_auction_breaks_ties_strictly():
    def menu(bidder, others):
        return [(1, max(others))] if bidder == 0 else [(0, 0), (1, max(others))]

    mechanism = ad.from_menus(ad.build(PRIOR), menu)
    assert deals(mechanism, (2, 2)) == [(1, 2), (0, 0)]
    assert deals(mechanism, (2, 2.001)) == [(0, 0), (1, 2)]
    assert mechanism.revenue() == Fraction(5, 4)
    ((chance, part),) = pickle.loads(pickle.dumps(ad.derandomize(mechanism)))
    assert chance == 1 and deals(part, (1, 1)) == [(1, 1), (0, 0)]


def test_a_deal_that_nobody_takes_changes_nothing():
    mechanism = ad.from_menus(ad.build(PRIOR), {(None, 1): [(HALF, 1), (1, 1.5), (0.25, 0.1)]})
    seen = [deals(mechanism, (bid, 1))[0] for bid in (0.3, 0.4, 1.8, 1.9)]
    assert seen == [(0, 0), *[(Fraction(1, 4), Fraction(1, 10))] * 2, (1, Fraction(3, 2))]


@pytest.mark.parametrize(
    ("menus", "fault"),
    [
        (
            {(None, 1): {1: (1, 1), 2: (1, 2)}},
            r"at the bids \(2, 1\) bidder 1 gains 1 by bidding 1",
        ),
        ({(2, None): {1: (1, 2)}}, r"rational: at the bids \(2, 1\) bidder 2 pays 2"),
        (
            lambda i, others: [(1, max(others))],
            r"at the bids \(1, 1\) the item is sold with probability 2",
        ),
        ({(None, 1): [(2, 1)]}, r"the bids \(_, 1\): the chance 2 is not"),
        ({(None, 1): [(1, -1)]}, "subsidy"),
        ({(None, 1): [1]}, "not a pair"),
        ({(None, 1): None}, "no menu"),
        ({(None, 3): []}, "never gives bidder 2 the value 3"),
        ({(1, 1): []}, "not the key of a menu"),
        ([], "a dict, or a function"),
        (lambda i, others: 1 / 0, "ZeroDivisionError"),
    ],
)
def test_bad_menus_are_refused_with_the_reason(menus, fault):
    with pytest.raises(ad.AuctionError, match=fault):
        ad.from_menus(ad.build(PRIOR), menus)


def test_bad_bayesian_menus_are_refused_with_the_reason():
    auction = ad.build(PRIOR, concept="bayesian")
    with pytest.raises(ad.InputError, match="bidder 1 of type 2 gains 1/2 by bidding 1"):
        ad.from_menus(auction, {(None, 1): {1: (1, 1), 2: (1, 2)}})
    with pytest.raises(ad.InputError, match="not feasible"):
        ad.from_menus(auction, lambda i, others: [(1, 1)])


def test_what_cannot_be_derandomised_or_mixed():
    auction = ad.build(PRIOR)
    with pytest.raises(ad.InputError, match="solution's `mechanism`"):
        ad.derandomize(ad.solve(auction))
    with pytest.raises(ad.InputError, match="needs a single item"):
        ad.derandomize(ad.solve(ad.build(PRIOR, feasible="units(2)")).mechanism)
    empty, other = ad.from_menus(auction, {}), ad.from_menus(ad.build({(1, 3): 1}), {})
    with pytest.raises(ad.InputError, match="sum to 1"):
        ad.mix([(HALF, empty)])
    with pytest.raises(ad.InputError, match="share their values"):
        ad.mix([(HALF, empty), (HALF, other)])

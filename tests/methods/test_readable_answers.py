"""Among the optimal mechanisms, the one that a person would recognise."""

import itertools
from collections import defaultdict
from fractions import Fraction
from pathlib import Path

import pytest

import auctiondsl as ad
from auctiondsl.methods.prices import search


def as_seen_by(bidder, lottery):
    chances = defaultdict(Fraction)
    for outcome in lottery:
        chances[outcome.allocation[bidder], outcome.payments[bidder]] += outcome.probability
    return chances


@pytest.mark.parametrize(("bidders", "small"), [(2, 0), (2, 4000), (3, 4000)])
def test_like_bidders_are_treated_alike(bidders, small, monkeypatch):
    monkeypatch.setattr(search, "_SMALL", small)
    draws = (f"iid(weights {{ 1: {w}, 2: 2, 5: 1 }}, {bidders}): 1/2" for w in (1, 9))
    auction = ad.parse(f"bidders {bidders}\nprior mixture {{ {', '.join(draws)} }}")
    solution = ad.solve(auction, method="listed")
    assert solution.status == "optimal"
    for bids in itertools.product((1, 2, 5), repeat=bidders):
        rotated = solution.mechanism.lottery(bids[1:] + bids[:1])
        assert as_seen_by(1, solution.mechanism.lottery(bids)) == as_seen_by(0, rotated)


def test_a_bayesian_type_pays_one_fraction_of_whatever_she_receives():
    auction = ad.parse(
        "bidders 2\nitems 2\nvaluation additive\nconcept bayesian\nparticipation interim\n"
        "prior independent(iid(uniform(1, 3), 2), iid(uniform(2, 3), 2))"
    )
    solution, rates = ad.solve(auction, method="listed"), defaultdict(set)
    assert solution.status == "optimal"
    for bids, _ in auction.joint.rows():
        for outcome, i in itertools.product(solution.mechanism.lottery(bids), (0, 1)):
            if value := sum(bids[i][item] for item in outcome.allocation[i]):
                rates[i, bids[i]].add(outcome.payments[i] / value)
            assert outcome.payments[i] <= value
    assert len(rates) > 4 and all(len(seen) == 1 for seen in rates.values())


def test_money_moves_only_with_trade_even_for_a_seller_whose_cost_is_nothing():
    auction = ad.load(Path(__file__).parents[2] / "examples" / "bilateral-trade.auc")
    mechanism = ad.solve(auction).mechanism
    outcomes = [o for bids, _ in auction.joint.rows() for o in mechanism.lottery(bids)]
    assert {any(o.payments) for o in outcomes if o.allocation[0] == "keep"} == {False}

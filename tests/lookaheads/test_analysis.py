"""The three auctions of §5.1, and the lemmas about them."""

from fractions import Fraction

import pytest
from lying import assert_truthful, deal_table, deals, probes, tied_auction

import auctiondsl as ad


def split_optimum(optimum, k, t):
    """The four parts of the optimal revenue: from outside or inside the top k, in l or not."""
    parts = dict.fromkeys(["low", "low_bar", "M", "H"], Fraction(0))
    for bids, chance in optimum.auction.joint.rows():
        order = sorted(range(len(bids)), key=lambda i: (-bids[i], i))
        calm = max(bids) < t * bids[order[k]]
        for i, (_, paid) in enumerate(deals(optimum, bids)):
            inside = "M" if calm else "H"
            parts[inside if i in order[:k] else "low" if calm else "low_bar"] += chance * paid
    return parts.values()


@pytest.mark.parametrize("make", [ad.k_highest, ad.fixed_price, ad.pivot])
@pytest.mark.parametrize(("seed", "k"), [(0, 2), (1, 2), (2, 2), (3, 2), (4, 3)])
def test_no_lie_pays(make, seed, k):
    auction = tied_auction(seed, k + 1)
    triggers = [3 * value for value in auction.prior.supports[0][:2]]
    values = probes(auction, *triggers) if k == 2 else probes(auction)[:4]
    assert_truthful(deal_table(make(auction, k), values), values)


@pytest.mark.parametrize("make", [ad.fixed_price, ad.pivot])
@pytest.mark.parametrize(("k", "t"), [(1, 2), (2, 1), (2, 1.5), (3, 2)])
def test_no_lie_pays_at_any_t(make, k, t):
    values = probes(auction := tied_auction(5, 3))
    assert_truthful(deal_table(make(auction, k, t), values), values)


@pytest.mark.parametrize("seed", range(24))
def test_the_lemmas_and_the_theorem(seed):
    k, concept = 2 + seed % 2, ["truthful-in-expectation", "deterministic"][seed % 3 == 0]
    auction, t = (
        tied_auction(seed, k + 1 + (seed % 4 == 0), concept=concept),
        Fraction(2 * k - 1, k - 1),
    )
    optimum = ad.solve(auction)
    low, low_bar, m, h = split_optimum(optimum.mechanism, k, t)
    highest, fixed, pivot = (
        f(auction, k).revenue() for f in (ad.k_highest, ad.fixed_price, ad.pivot)
    )
    assert highest >= m + h
    assert fixed >= low + m / t + (k - 1) * t * low_bar / k + low_bar / k
    assert pivot >= low + m / t + (k - 1) * h / k + low_bar / k
    mechanism = ad.lookahead(auction, k)
    assert max(highest, fixed, pivot) <= mechanism.revenue() <= optimum.revenue
    assert optimum.revenue <= mechanism.guarantee * max(highest, fixed, pivot)
    assert mechanism.guarantee == 2 - 1 / t


def test_lemma_5_7_fails_as_printed():
    """The optimum sells to bidder 3 at (2, 2, 1). Without her, a top bidder's price drops to 2."""
    auction = ad.build({(2, 2, 1): 3, (7, 2, 1): 1, (2, 7, 1): 1})
    optimum = ad.solve(auction)
    low, low_bar, m, h = split_optimum(optimum.mechanism, 2, 3)
    assert low + m / 3 + h / 2 + low_bar / 2 == 2
    assert ad.pivot(auction).revenue() == Fraction(9, 5)
    assert optimum.revenue == Fraction(17, 5) and ad.lookahead(auction).revenue() == 3


def test_the_fixed_price_goes_to_the_earlier_bidder():
    mechanism = ad.fixed_price(tied_auction(0, 4), k=3, t=2)
    third = Fraction(1, 3)
    assert deals(mechanism, (4, 9, 2, 3)) == [
        (2 * third, 8 * third),
        (third, 4 * third),
        (0, 0),
        (0, 0),
    ]


def test_bad_settings():
    auction = tied_auction(0, 3)
    with pytest.raises(ad.InputError, match="needs k of at least 2"):
        ad.pivot(auction, 1)
    with pytest.raises(ad.InputError, match="t must be at least 1"):
        ad.fixed_price(auction, 2, 0.5)
    with pytest.raises(ad.InputError, match="Bayesian"):
        ad.k_highest(auction.under("bayesian"))

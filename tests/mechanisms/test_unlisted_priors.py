"""The simple auctions by a prior's formula, against running them at each of its profiles."""

import random
from fractions import Fraction

import pytest
from independent import MARKETS, distribution

import auctiondsl as ad
from auctiondsl.mechanisms.performance import by_lotteries
from auctiondsl.mechanisms.simple.named import simple_auction, simple_names
from auctiondsl.mechanisms.totals import Itemised, Totals, shortcut

UNIT_DEMAND = {"items": 2, "lines": "items 2\nvaluation unit-demand"}
FORMULAS = [
    "independent({a}, {b}, {b})",
    "mixture {{ iid({a}, 3): 1/3, independent({b}, {a}, {c}): 2/3 }}",
    "symmetric(independent({a}, {b}, {c}))",
]


def sold(mechanism, item):
    def is_sold(bids):
        (outcome,) = mechanism.lottery(bids)
        return any(item in lot if isinstance(lot, frozenset) else lot for lot in outcome.allocation)

    return sum(chance for bids, chance in mechanism.auction.joint.rows() if is_sold(bids))


@pytest.mark.parametrize("formula", range(len(FORMULAS)))
@pytest.mark.parametrize(("seed", "market"), list(enumerate([*MARKETS, MARKETS[0], UNIT_DEMAND])))
def test_the_formula_gives_what_the_list_does(formula, seed, market):
    rng = random.Random(seed)
    kinds = {name: distribution(rng, market["items"], 3) for name in "abc"}
    if market["items"] > 2:
        kinds = {name: f"uniform((1, 2, {k}), (3, 0, 1))" for k, name in enumerate("abc")}
    auction = ad.parse(f"bidders 3\n{market['lines']}\nprior {FORMULAS[formula].format(**kinds)}")
    for name in simple_names(auction):
        simple = simple_auction(auction, name)
        if (name, market) != ("vcg", UNIT_DEMAND):
            run = Totals.of(by_lotteries(simple.mechanism, auction.joint))
            assert shortcut(simple.mechanism) == run, name
        if isinstance(simple.mechanism, Itemised) and (sales := simple.mechanism.item_sales()):
            assert sales == [sold(simple.mechanism, item) for item in range(len(auction.items))]
        assert simple.prices == simple_auction(auction.changed(prior=auction.joint), name).prices


def test_a_thousand_bidders_are_not_listed():
    auction = ad.parse("bidders 1000\nprior iid(uniform(0, 1), 1000)")
    revenues = {n: simple_auction(auction, n).mechanism.revenue() for n in simple_names(auction)}
    nobody = Fraction(1, 2**1000)
    assert revenues.pop("second_price") == revenues.pop("vcg") == 1 - 1001 * nobody
    assert set(revenues.values()) == {1 - nobody}


def test_reserves_and_prices_are_costs_in_a_procurement():
    auction = ad.parse("bidders 2\nprocurement 10\nprior iid(uniform(1, 9), 2)")
    assert simple_auction(auction, "posted_price").prices == (1,)
    capped = simple_auction(auction, "second_price", Fraction(6)).mechanism
    assert [capped.draw(bids).payments for bids in ([2, 9], [7, 9])] == [(6, 0), (0, 0)]
    with pytest.raises(ad.InputError, match="more than a unit is worth"):
        simple_auction(auction, "second_price", Fraction(11))


def test_a_name_says_where_it_does_not_apply_or_is_not_exact():
    head = "bidders 2\nitems 2\nprior uniform(((1, 2), (1, 1)), ((3, 1), (2, 2)))\nvaluation "
    additive, limited = ad.parse(head + "additive"), ad.parse(head + "additive\nfeasible units(1)")
    assert "correlated" in simple_auction(additive, "grand_bundle").inexact
    assert not simple_auction(
        additive, "grand_bundle", optimal=lambda a: ad.solve(a).mechanism
    ).inexact
    assert "local search" in simple_auction(limited, "selling_separately").inexact
    with pytest.raises(ad.InputError, match="a limit on the units"):
        simple_auction(limited, "grand_bundle")
    with pytest.raises(ad.InputError, match="no meaning with valuation additive"):
        simple_auction(additive, "myerson")

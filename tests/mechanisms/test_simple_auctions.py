"""The simple auctions, against their definitions tried out in full on small seeded priors."""

import itertools
import random
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import pytest
from reference import all_allocations, brute_force_deterministic

import auctiondsl as ad
from auctiondsl.mechanisms.performance import performance
from auctiondsl.mechanisms.simple.item_prices import ItemPrices
from auctiondsl.mechanisms.simple.one_item import Myerson, PostedPrice, SecondPrice
from auctiondsl.mechanisms.simple.vcg import Vcg
from auctiondsl.problem.priors.finite import Independent, Joint

CASES = Path(__file__).parent.parent / "cases"
VALUES = [Fraction(v, 2) for v in (0, 2, 3, 4, 8, 20)]
#: Every value, and something between, below and above them.
BIDS = [Fraction(v, 4) for v in (0, 1, 4, 5, 6, 8, 11, 16, 40, 50)]


def random_auction(seed, bidders=None, items=0, values=VALUES, profiles=7, **rules):
    rng = random.Random(seed)
    bidders = bidders or 1 + seed % 3

    def draw():
        return tuple(rng.choices(values, k=items)) if items else rng.choice(values)

    rows = [(tuple(draw() for _ in range(bidders)), rng.randint(1, 9)) for _ in range(profiles)]
    names = tuple("abcd"[:bidders]), tuple("xyz"[: items or 1])
    return ad.Auction(names[0], Joint.from_rows(rows), items=names[1], **rules)


def rows_of(auction):
    return {row.name: row for row in ad.compare(auction).rows}


def expected(auction, function):
    return sum(chance * function(bids) for bids, chance in auction.joint.rows())


def assert_truthful(mechanism, types):
    market, count = mechanism.auction.market, len(mechanism.auction.bidders)
    results = {}
    for bids in itertools.product(types, repeat=count):
        (results[bids],) = mechanism.lottery(bids)
        assert market.allows(results[bids].allocation)
    for bids, i in itertools.product(results, range(count)):
        outcomes = (results[(*bids[:i], lie, *bids[i + 1 :])] for lie in (bids[i], *types))
        honest, *lying = (market.value(bids[i], o.allocation[i]) - o.payments[i] for o in outcomes)
        assert honest >= max(0, *lying)
        assert results[bids].payments[i] >= 0


def myerson_by_definition(auction):
    """The winner at each profile, with ironing as the best chord over the revenue curve."""
    scores = []
    for i, support in enumerate(auction.joint.types):
        tails = [expected(auction, lambda bids, i=i, v=v: bids[i] >= v) for v in support]
        curve = [*((q, q * v) for q, v in zip(tails, support, strict=True)), (0, 0)]
        hull = [
            max(
                r1 if q1 == q2 else r1 + (r2 - r1) * (q - q1) / (q2 - q1)
                for (q1, r1), (q2, r2) in itertools.product(curve[: k + 1], curve[k:])
            )
            for k, (q, _) in enumerate(curve)
        ]
        slopes = [(hull[k] - hull[k + 1]) / (q - curve[k + 1][0]) for k, q in enumerate(tails)]
        scores.append(dict(zip(support, slopes, strict=True)))

    def winner(bids):
        virtual = [table[bid] for table, bid in zip(scores, bids, strict=True)]
        return virtual.index(max(virtual)) if max(virtual) >= 0 else None

    return winner


@pytest.mark.parametrize("seed", range(18))
def test_single_item_rows_agree_with_brute_force(seed):
    auction = random_auction(seed)
    rows = rows_of(auction)

    def with_reserve(r):
        return expected(auction, lambda b: max(r, sorted([0, *b])[-2]) * (max(b) >= r))

    def at_price(p):
        return p * expected(auction, lambda b: max(b) >= p)

    plain = rows["second price"]
    assert (plain.revenue, plain.welfare, plain.sale) == (
        with_reserve(0),
        expected(auction, max),
        1,
    )

    row, reserve = rows["second price, best reserve"], max(BIDS, key=with_reserve)
    assert row.revenue == with_reserve(reserve)
    reserve = Fraction(row.note.removeprefix("reserve "))
    assert row.revenue == with_reserve(reserve)
    assert row.welfare == expected(auction, lambda b: max(b) * (max(b) >= reserve))
    assert row.sale == expected(auction, lambda b: max(b) >= reserve)

    row, price = rows["best posted price"], max(BIDS, key=at_price)
    assert (row.revenue, row.note) == (at_price(price), f"price {price}")
    assert row.welfare == expected(auction, lambda b: next((v for v in b if v >= price), 0))

    winner = myerson_by_definition(auction)

    def threshold(bids):
        if (i := winner(bids)) is None:
            return 0
        return min(v for v in auction.joint.types[i] if winner((*bids[:i], v, *bids[i + 1 :])) == i)

    row = rows["Myerson, as if independent"]
    assert row.revenue == expected(auction, threshold)
    assert row.sale == expected(auction, lambda b: winner(b) is not None)

    def best_offer(i, rivals):
        line = [
            (bids[i], chance)
            for bids, chance in auction.joint.rows()
            if bids.index(max(bids)) == i and bids[:i] + bids[i + 1 :] == rivals
        ]
        return max((p * sum(c for v, c in line if v >= p) for p, _ in line), default=0)

    count = len(auction.bidders)
    lines = itertools.product(range(count), itertools.product(VALUES, repeat=count - 1))
    assert rows["1-lookahead"].revenue == sum(itertools.starmap(best_offer, lines))

    *simple, deterministic, randomised, bayesian = rows.values()
    assert max(row.revenue for row in simple) <= deterministic.revenue
    assert deterministic.revenue <= randomised.revenue <= bayesian.revenue
    assert all(row.share == row.revenue / randomised.revenue for row in rows.values())


@pytest.mark.parametrize("seed", range(6))
def test_the_deterministic_row_is_the_best_monotone_rule(seed):
    auction = random_auction(seed, 2, values=VALUES[1:4])
    best = brute_force_deterministic(auction)
    rows = rows_of(auction)
    assert rows["deterministic optimum"].revenue == rows["2-lookahead"].revenue == best


@pytest.mark.parametrize("seed", range(6))
def test_single_item_auctions_are_truthful_and_their_arrays_match_their_runs(seed):
    auction = random_auction(seed)
    for mechanism in SecondPrice.best(auction), PostedPrice.best(auction), Myerson(auction):
        assert_truthful(mechanism, BIDS[::2] if len(auction.bidders) == 3 else BIDS)
        assert mechanism.performance() == performance(mechanism)


@pytest.mark.parametrize("seed", range(8))
def test_myerson_is_optimal_for_independent_bidders(seed):
    factors = tuple(random_auction(10 * seed + i, 1).joint for i in range(3))
    auction = ad.Auction(("a", "b", "c"), Independent(factors))
    assert Myerson(auction).performance().revenue == ad.solve(auction).revenue


def test_numbers_past_machine_integers_stay_exact():
    auction = ad.parse(
        "bidders 2\nprior weights { (10^30, 1): 1, (3, 10^30 + 1): 10^25, (2, 2): 1 }"
    )
    for mechanism in SecondPrice.best(auction), PostedPrice.best(auction), Myerson(auction):
        assert mechanism.performance() == performance(mechanism)
    assert PostedPrice.best(auction).price == 10**30


@pytest.mark.parametrize("seed", range(6))
def test_one_additive_buyer_gets_the_best_prices(seed):
    auction = random_auction(seed, 1, items=2, valuation="additive")
    rows = rows_of(auction)

    def best(worth):
        prices = (worth(bid) for (bid,), _ in auction.joint.rows())
        return max(p * expected(auction, lambda b, p=p: worth(b[0]) >= p) for p in prices)

    assert rows["selling separately"].revenue == best(lambda t: t[0]) + best(lambda t: t[1])
    assert rows["grand bundle"].revenue == best(sum)


@pytest.mark.parametrize("seed", range(3))
def test_several_additive_bidders_get_an_optimal_auction_for_each_part(seed):
    auction = random_auction(seed, 2, items=2, profiles=4, valuation="additive")
    rows = rows_of(auction)

    def best(worth):
        prior = Joint.from_rows((tuple(map(worth, b)), c) for b, c in auction.joint.rows())
        return ad.solve(ad.Auction(auction.bidders, prior)).revenue

    assert rows["selling separately"].revenue == best(lambda t: t[0]) + best(lambda t: t[1])
    assert rows["grand bundle"].revenue == best(sum)
    seconds = expected(auction, lambda bids: sum(map(min, zip(*bids, strict=True))))
    assert rows["VCG"].revenue == seconds


@pytest.mark.parametrize("seed", range(4))
def test_item_prices_are_truthful_and_no_single_change_earns_more(seed):
    auction = random_auction(seed, 1 + seed % 2, items=2, valuation="unit-demand")
    found = ItemPrices.searched(auction, lambda: None)
    assert_truthful(found, list(itertools.product(VALUES[1:5], repeat=2)))
    values = {v for support in auction.joint.types for bid in support for v in bid}
    for item, price in itertools.product(range(2), values):
        prices = (*found.prices[:item], price, *found.prices[item + 1 :])
        assert replace(found, prices=prices).revenue() <= found.revenue()


@pytest.mark.parametrize(
    "case",
    [
        *(
            f"single-parameter/{n}"
            for n in ("ad-slots", "knapsack", "public-good", "single-minded")
        ),
        *(f"multi-item/{n}" for n in ("oxs-simple", "triangle", "unit-demand-two-bidders")),
    ],
)
def test_vcg_agrees_with_a_list_of_every_allocation(case):
    auction = ad.load(CASES / f"{case}.auc")
    allocations = all_allocations(auction)

    def revenue(bids):
        worth = [list(map(auction.market.value, bids, allocation)) for allocation in allocations]
        without = sum(max(sum(w) - w[i] for w in worth) for i in range(len(bids)))
        return without - (len(bids) - 1) * max(map(sum, worth))

    done = performance(Vcg(auction))
    assert (done.revenue, done.welfare) == (expected(auction, revenue), auction.welfare)


@pytest.mark.parametrize(
    "feasible", [ad.Slots((1, 0.5)), ad.Knapsack(3, (1, 2, 2)), ad.Outcomes([(1, 1, 0), (0, 1, 1)])]
)
def test_vcg_is_truthful_on_ties(feasible):
    auction = random_auction(0, 3, valuation="single-parameter", feasible=feasible)
    assert_truthful(Vcg(auction), VALUES[:4])

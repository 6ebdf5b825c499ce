"""Decompositions of random mechanisms, compared with the original on and off the support."""

import itertools
import math
import random
from fractions import Fraction
from pathlib import Path

import pytest
from lying import assert_truthful, deal_table, deals, interim_deal, probes, tied_auction

import auctiondsl as ad

EXAMPLES = Path(__file__).parents[2] / "examples"


def grid_auction(shape, **settings):
    return ad.build(
        dict.fromkeys(itertools.product(*(range(1, n + 1) for n in shape)), 1), **settings
    )


def random_mechanism(seed, shape, rounds=300, faces=12):
    """Random offers, added while they fit. Prices lie on, between and beyond the values."""
    rng, auction = random.Random(seed), grid_auction(shape)
    sold, offers = {bids: 0 for bids, _ in auction.joint.rows()}, {}
    for _ in range(rounds):
        i, bids = rng.randrange(len(shape)), rng.choice(list(sold))
        price, strict = Fraction(rng.randint(0, 2 * shape[i] + 1), 2), rng.random() < 0.5
        line = (*bids[:i], None, *bids[i + 1 :])
        won = [
            (*bids[:i], v, *bids[i + 1 :])
            for v in auction.axes[i]
            if v > price or (v == price and not strict)
        ]
        used = max([sum(c for *_, c in offers.get(line, [])), *(sold[b] for b in won)])
        if chance := min(1 - used, Fraction(rng.randint(1, faces // 2), faces)):
            offers.setdefault(line, []).append((price, strict, chance))
            sold |= {b: sold[b] + chance for b in won}

    def menu(own):
        def deal(bid):
            taken = [(p, c) for p, strict, c in own if bid > p or (bid == p and not strict)]
            return sum(c for _, c in taken), sum(p * c for p, c in taken)

        return {Fraction(k, 4): deal(Fraction(k, 4)) for k in range(4 * max(shape) + 5)}

    menus = {line: menu(own) for line, own in offers.items()}
    mechanism = ad.from_menus(auction, menus)
    for line, own in list(menus.items())[:4]:
        i = line.index(None)
        assert all(deals(mechanism, (*line[:i], b, *line[i + 1 :]))[i] == own[b] for b in own)
    return mechanism


def assert_implements(lottery, mechanism, values):
    assert sum(p for p, _ in lottery) == 1 and all(p > 0 for p, _ in lottery)
    tables = [(p, deal_table(part, values)) for p, part in lottery]
    for _, table in tables:
        assert all(x in (0, 1) for row in table.values() for x, _ in row)
        assert_truthful(table, values)
    for bids, row in deal_table(mechanism, values).items():
        for i, k in itertools.product(range(len(bids)), (0, 1)):
            assert sum(p * table[bids][i][k] for p, table in tables) == row[i][k]


@pytest.mark.parametrize("shape", [(3,), (1, 4), (3, 3), (4, 2)])
@pytest.mark.parametrize("seed", range(3))
def test_two_bidders(seed, shape):
    mechanism = random_mechanism(seed, shape)
    lottery = ad.derandomize(mechanism)
    assert len(lottery) > 1
    assert_implements(lottery, mechanism, [Fraction(k, 2) for k in range(2 * max(shape) + 3)])


@pytest.mark.parametrize("shape", [(2, 2, 2), (2, 1, 2), (2, 2, 2, 2)])
@pytest.mark.parametrize("seed", range(3))
def test_two_values(seed, shape):
    mechanism = random_mechanism(seed, shape, faces=4)
    assert_implements(
        ad.derandomize(mechanism), mechanism, [1, 2, Fraction(seed + 2, 2) + seed % 2]
    )


@pytest.mark.parametrize("seed", range(5))
def test_a_mixture_of_three_bidder_mechanisms_is_taken_apart(seed):
    rng, auction, parts = random.Random(seed), grid_auction((3, 3, 3)), []
    for weight in (1, 2, 3, 4):
        sold, menus = set(), {}
        for _ in range(200):
            i, bids = rng.randrange(3), [rng.randint(1, 3) for _ in range(3)]
            won = {(*bids[:i], v, *bids[i + 1 :]) for v in range(bids[i], 4)}
            if not won & sold:
                sold |= won
                menus[(*bids[:i], None, *bids[i + 1 :])] = [(1, bids[i])]
        parts.append((Fraction(weight, 10), ad.from_menus(auction, menus)))
    mechanism = ad.mix(parts)
    assert_implements(parts, mechanism, [1, 2, 3])
    assert_implements(ad.derandomize(mechanism), mechanism, [1, 2, 3, 4][: 3 + (not seed)])


def most_wins(inequality):
    """The best score of any deterministic monotone rule, by trying every threshold on each line."""
    lines = {}
    for i, bids, coefficient in inequality.terms:
        lines.setdefault((i, bids[:i], bids[i + 1 :]), []).append((bids[i], coefficient))

    def best(left, sold):
        if not left:
            return 0
        (_, before, after), terms = left[0]
        scores = [best(left[1:], sold)]
        for threshold, _ in terms:
            won = {(*before, v, *after) for v in values if v >= threshold}
            if not won & sold:
                scores.append(
                    sum(a for v, a in terms if v >= threshold) + best(left[1:], sold | won)
                )
        return max(scores)

    values = {value for _, bids, _ in inequality.terms for value in bids}
    return best(list(lines.items()), set())


def assert_refutes(mechanism):
    with pytest.raises(ad.NoLotteryError) as caught:
        ad.derandomize(mechanism)
    broken = caught.value.inequality
    reached = sum(a * deals(mechanism, bids)[i][0] for i, bids, a in broken.terms)
    assert most_wins(broken) <= broken.at_most < broken.reached == reached
    return broken


def appendix_d():
    return ad.solve(ad.load(EXAMPLES / "appendix-d.auc")).mechanism


def nine_profiles():
    return ad.verify(EXAMPLES / "nine-profiles.json").mechanism


@pytest.mark.parametrize("mechanism", [appendix_d, nine_profiles])
def test_appendix_d_breaks_inequality_5(mechanism):
    broken = assert_refutes(mechanism())
    assert (len(broken.terms), broken.at_most, broken.reached) == (9, 4, Fraction(9, 2))


def test_the_general_search_finds_the_same_inequality(monkeypatch):
    monkeypatch.setattr("auctiondsl.derandomization.covering.broken_ring", lambda *_: None)
    broken = assert_refutes(appendix_d())
    assert [a for *_, a in broken.terms] == [1] * 9 and broken.at_most == 4


@pytest.mark.parametrize(("share", "possible"), [("8/9", True), ("0.888888888888889", False)])
def test_the_boundary_is_decided_exactly(share, possible, solver):
    auction = (optimum := nine_profiles()).auction
    mechanism = ad.mix([(share, optimum), (1 - Fraction(share), ad.from_menus(auction, {}))])
    if possible:
        assert_implements(ad.derandomize(mechanism, solver=solver), mechanism, auction.axes[0])
    else:
        assert_refutes(mechanism)


@pytest.mark.parametrize("seed", range(6))
def test_random_three_bidder_mechanisms_are_decided(seed):
    mechanism = random_mechanism(seed, (3, 3, 3), 600, faces=4)
    try:
        assert_implements(ad.derandomize(mechanism), mechanism, [1, 2, 3])
    except ad.NoLotteryError:
        assert_refutes(mechanism)


@pytest.mark.parametrize(
    "settings",
    [{}, {"participation": "interim"}, {"participation": "interim", "subsidies": "allowed"}],
)
@pytest.mark.parametrize("seed", range(3))
def test_table_mechanisms_keep_their_fees(seed, settings):
    auction = tied_auction(seed, 2, **settings)
    mechanism = ad.solve(auction, method="column-generation").mechanism
    assert_implements(ad.derandomize(mechanism), mechanism, probes(auction, 0))


def test_a_lookahead_auction_is_taken_too():
    mechanism = ad.lookahead(auction := tied_auction(2, 3), 2)
    assert_implements(ad.derandomize(mechanism), mechanism, probes(auction))


def random_bayesian(seed, shape):
    """Random chances, sorted on average, with payments anywhere between the two thresholds."""
    rng = random.Random(seed)
    weights = [[rng.randint(1, 4) for _ in range(n)] for n in shape]
    points = list(itertools.product(*map(range, shape)))
    mass = {point: math.prod(w[k] for w, k in zip(weights, point, strict=True)) for point in points}
    draws = {point: [rng.choice([0, 1, 3]) for _ in shape] for point in points}
    wins = {p: [Fraction(x, sum(d) + seed % 2 or 1) for x in d] for p, d in draws.items()}
    values, prices = [], []
    for i, n in enumerate(shape):
        rows = [[p for p in points if p[i] == k] for k in range(n)]
        chances = [sum(mass[p] * wins[p][i] for p in r) / sum(mass[p] for p in r) for r in rows]
        order = sorted(range(n), key=chances.__getitem__)
        values.append({k: rank + 1 for rank, k in enumerate(order)})
        paid, before, own = 0, 0, {}
        for rank, k in enumerate(order):
            paid += (chances[k] - before) * (rank + Fraction(rng.randint(0, 2), 2))
            own[k], before = paid / chances[k] if chances[k] else 0, chances[k]
        prices.append(own)
    bids = {p: tuple(v[k] for v, k in zip(values, p, strict=True)) for p in points}
    menus = {}
    for p, i in itertools.product(points, range(len(shape))):
        line = menus.setdefault((*bids[p][:i], None, *bids[p][i + 1 :]), {})
        line[bids[p][i]] = wins[p][i], wins[p][i] * prices[i][p[i]]
    return ad.from_menus(ad.build({bids[p]: mass[p] for p in points}, concept="bayesian"), menus)


def assert_same_on_average(mechanism):
    lottery, values = ad.derandomize(mechanism), probes(mechanism.auction)
    assert len(lottery) <= 1 + sum(map(len, mechanism.auction.axes))
    assert_implements(lottery, mixed := ad.mix(lottery), values[:4])
    for i, types in enumerate(mechanism.auction.axes):
        for kind in types:
            assert interim_deal(mixed, i, kind, kind) == interim_deal(mechanism, i, kind, kind)


@pytest.mark.parametrize("shape", [(3,), (3, 3), (4, 2), (2, 3, 3)])
@pytest.mark.parametrize("seed", range(4))
def test_bayesian_mechanisms_for_independent_bidders(seed, shape):
    assert_same_on_average(random_bayesian(seed, shape))


@pytest.mark.parametrize("extra", ["", "participation interim\nsubsidies allowed"])
def test_the_bayesian_optimum(extra):
    prior = "independent(weights { 1: 5, 2: 1, 3: 3 }, uniform(0, 2, 4))"
    auction = ad.parse(f"bidders 2\nconcept bayesian\nprior {prior}\n{extra}")
    assert_same_on_average(ad.solve(auction).mechanism)


@pytest.mark.parametrize(
    "prior", [{(1, 1): 1, (2, 2): 1}, {(1, 1): 2, (1, 2): 1, (2, 1): 1, (2, 2): 2}]
)
def test_correlated_bidders_are_told_why_not(prior):
    with pytest.raises(ad.InputError, match="correlated"):
        ad.derandomize(ad.solve(ad.build(prior, concept="bayesian")).mechanism)


def test_limits(monkeypatch):
    mechanism = appendix_d()
    with pytest.raises(ad.StoppedError, match="undecided"):
        ad.derandomize(mechanism, time_limit=0)
    monkeypatch.setattr("auctiondsl.derandomization.covering.MAX_COMPETING_OFFERS", 5)
    monkeypatch.setattr("auctiondsl.derandomization.covering.broken_ring", lambda *_: None)
    with pytest.raises(ad.LimitError, match="the limit is 5"):
        ad.derandomize(mechanism)

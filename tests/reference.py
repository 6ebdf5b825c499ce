"""What the tests compare with, written apart from the package: brute force and one plain LP."""

import itertools
import random
from fractions import Fraction

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import coo_array

import auctiondsl as ad
from auctiondsl.problem.priors.finite import Joint


def worth(auction, kind, lot):
    if auction.valuation == "additive":
        return sum(kind[j] for j in lot)
    if auction.valuation == "unit-demand":
        return max([0, *(kind[j] for j in lot)])
    if auction.valuation == "xor":
        return max([0, *(v for bundle, v in kind.bundles if set(bundle) <= lot)])
    if auction.valuation == "oxs":
        picks = itertools.permutations([*lot, *[None] * len(kind.clauses)], len(kind.clauses))
        return max(
            sum(c[j] for c, j in zip(kind.clauses, p, strict=True) if j is not None) for p in picks
        )
    return kind * lot


def all_allocations(auction):
    n, feasible = len(auction.bidders), auction.feasible or ad.Units(1)
    if not auction.valuation.startswith("single"):
        owners = itertools.product(range(-1, n), repeat=len(auction.items))
        return [
            tuple(frozenset(j for j, o in enumerate(w) if o == i) for i in range(n)) for w in owners
        ]
    if isinstance(feasible, ad.Outcomes):
        return [(0,) * n, *feasible.shares]
    if isinstance(feasible, ad.Slots):
        return list(set(itertools.permutations([*feasible.rates, *[0] * n], n)))

    def fits(served):
        if isinstance(feasible, ad.Units):
            return sum(served) <= feasible.count
        if isinstance(feasible, ad.Knapsack):
            return sum(itertools.compress(feasible.sizes, served)) <= feasible.capacity
        wanted = [j for bundle in itertools.compress(feasible.bundles, served) for j in bundle]
        return len(wanted) == len(set(wanted))

    return list(filter(fits, itertools.product((0, 1), repeat=n)))


def swapped(bids, i, kind):
    return (*bids[:i], kind, *bids[i + 1 :])


def plain_optimum(auction):
    """A lottery over all allocations at each bid vector of the product, and a row for each lie."""
    prior, allocations = dict(auction.joint.rows()), all_allocations(auction)
    supports, bidders = auction.joint.types, range(len(auction.bidders))
    if auction.valuation.startswith("single") and not auction.bayesian:
        supports = [sorted({0, *support}) for support in supports]
    vectors = {bids: k for k, bids in enumerate(itertools.product(*supports))}
    width = len(allocations) + len(bidders)
    values = {
        (i, t): [float(worth(auction, t, a[i])) for a in allocations]
        for i in bidders
        for t in supports[i]
    }

    def utility(i, truth, bids, factor=1):
        start = vectors[bids] * width
        gains = [(start + k, float(factor) * v) for k, v in enumerate(values[i, truth]) if v]
        return [*gains, (start + len(allocations) + i, -float(factor))]

    at_least_zero = []
    for i in bidders:
        for bids in vectors:
            if auction.ex_post:
                at_least_zero.append(utility(i, bids[i], bids))
            for lie in [] if auction.bayesian else supports[i]:
                at_least_zero.append(
                    utility(i, bids[i], bids) + utility(i, bids[i], swapped(bids, i, lie), -1)
                )
        for truth in auction.joint.types[i]:
            beliefs = [(bids, p) for bids, p in prior.items() if bids[i] == truth]
            honest = [term for bids, p in beliefs for term in utility(i, truth, bids, p)]
            at_least_zero.append(honest)
            for lie in supports[i] if auction.bayesian else []:
                lying = [
                    term
                    for bids, p in beliefs
                    for term in utility(i, truth, swapped(bids, i, lie), -p)
                ]
                at_least_zero.append(honest + lying)

    def matrix(rows):
        r, c, v = zip(*((r, c, v) for r, row in enumerate(rows) for c, v in row), strict=True)
        return coo_array((v, (r, c)), shape=(len(rows), len(vectors) * width)).tocsr()

    lotteries = [[(k * width + a, 1.0) for a in range(len(allocations))] for k in vectors.values()]
    paid = np.tile(np.arange(width) >= len(allocations), len(vectors))
    result = milp(
        -np.repeat([float(prior.get(bids, 0)) for bids in vectors], width) * paid,
        constraints=[
            LinearConstraint(matrix(at_least_zero), 0),
            LinearConstraint(matrix(lotteries), 1, 1),
        ],
        bounds=Bounds(np.where(paid & (auction.subsidies == "allowed"), -np.inf, 0)),
        integrality=~paid & auction.deterministic,
        options={"mip_rel_gap": 0},
    )
    return -result.fun


def brute_force_deterministic(auction):
    """The best of all monotone ways to name a winner at each profile, at threshold prices."""
    prior, bidders = dict(auction.joint.rows()), range(len(auction.bidders))
    vectors = list(itertools.product(*auction.joint.types))

    def best(done, prices, earned):
        if done == len(vectors):
            return earned
        bids = vectors[done]
        owed = [i for i in bidders if swapped(bids, i, None) in prices]
        if len(owed) > 1:
            return -1
        results = [] if owed else [best(done + 1, prices, earned)]
        for i in owed or bidders:
            after = {swapped(bids, i, None): bids[i], **prices}
            results.append(
                best(done + 1, after, earned + prior.get(bids, 0) * after[swapped(bids, i, None)])
            )
        return max(results)

    return best(0, {}, Fraction(0))


def random_type(rng, valuation, items, fine=False):
    def value():
        return (
            Fraction(rng.randint(0, 28), 4)
            if fine
            else Fraction(rng.choice([0, 1, 2, 3, 4, 6, 9, 12]), 2)
        )

    if valuation == "oxs":
        return ad.Oxs(*([value() for _ in range(items)] for _ in range(rng.randint(1, 2))))
    if valuation == "xor":
        return ad.Xor(
            [(rng.sample(range(items), rng.randint(1, items)), value()) for _ in range(2)]
        )
    return value() if valuation.startswith("single") else tuple(value() for _ in range(items))


def random_feasible(rng, name, n):
    if name == "units":
        return ad.Units(rng.randint(0, n))
    if name == "slots":
        return ad.Slots([Fraction(rng.randint(0, 3), 3) for _ in range(2)])
    if name == "knapsack":
        return ad.Knapsack(rng.randint(3, 8), [Fraction(rng.randint(0, 10), 2) for _ in range(n)])
    if name == "single_minded":
        return ad.SingleMinded([rng.sample(range(3), rng.randint(1, 2)) for _ in range(n)])
    return ad.Outcomes(
        [[Fraction(rng.randint(0, 2), 2) for _ in range(n)] for _ in range(rng.randint(1, 3))]
    )


ITEM_MARKETS = ["additive", "unit-demand", "oxs", "xor"]
FEASIBLE_SETS = ["units", "slots", "knapsack", "single_minded", "outcomes"]
MARKETS = ["single-item", *ITEM_MARKETS, *FEASIBLE_SETS]


def random_auction(seed, market="single-item", bidders=None, types=3, **settings):
    """A small auction, sparse or dense, with ties and zeros."""
    rng = random.Random(f"{seed} {market} {sorted(settings.items())}")
    n = bidders or rng.randint(1, 2 if market in ITEM_MARKETS else 3)
    items = rng.randint(2, 3) if market in ITEM_MARKETS else 3 if market == "single_minded" else 1
    valuation = "single-parameter" if market in FEASIBLE_SETS else market
    supports = [[random_type(rng, valuation, items) for _ in range(types)] for _ in range(n)]
    profiles = list(itertools.product(*supports))
    kept = rng.sample(profiles, max(2, round(len(profiles) * rng.choice([0.2, 0.5, 1]))))
    return ad.Auction(
        bidders=tuple("abcdefgh"[:n]),
        prior=Joint.from_rows((profile, rng.randint(1, 9)) for profile in kept),
        items=tuple("xyz"[:items]),
        valuation=valuation,
        feasible=random_feasible(rng, market, n) if market in FEASIBLE_SETS else None,
        **settings,
    )


def gapped_auction(seed, concept="deterministic"):
    """Appendix D's odd cycle with random weights, so that lotteries often help."""
    rng = random.Random(seed)
    orbits = {(1, 1, 2): 200, (1, 1, 3): 170, (1, 1, 20): 30, (1, 2, 20): 9, (1, 20, 3): 9}
    rows = [
        (tuple(map(Fraction, (v[k:] + v[:k]))), rng.randint(9 * weight, 11 * weight))
        for v, weight in orbits.items()
        for k in range(3)
    ]
    rows += [(tuple(Fraction(rng.choice([1, 2, 3, 20])) for _ in range(3)), 5) for _ in range(8)]
    return ad.Auction(("a", "b", "c"), Joint.from_rows(rows), concept=concept)

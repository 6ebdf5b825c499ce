"""Small seeded auctions of independent bidders, and mechanisms seen through `lottery` alone."""

import itertools
import random
from collections import defaultdict
from fractions import Fraction

import auctiondsl as ad

ONE_ITEM = {"items": 0, "lines": ""}
MARKETS = [
    ONE_ITEM,
    {"items": 2, "lines": "items 2\nvaluation additive"},
    {"items": 2, "lines": "items 2\nvaluation unit-demand\nfeasible units(1)"},
    {"items": 3, "lines": "items 3\nvaluation additive\nfeasible units(1)"},
]
OBJECTIVES = [
    "revenue",
    "revenue",
    "revenue - sum(3/2 * {got} for i in 1..n)",
    "2 * revenue + welfare / 3 - 1 + sum(i * {got} for i in 1..n)",
    "revenue + utility(1) / 2",
    "welfare",
]


def distribution(rng, items, most=4):
    values = rng.sample([0, 1, 2, 3, Fraction(7, 2), 5, 9, 20], 4)
    if items > 1 and rng.random() < 0.3:
        return f"iid({distribution(rng, 0, 2)}, {items})"
    types = {tuple(rng.choices(values, k=items or 1)) for _ in range(most + 1)}
    texts = [f"({', '.join(map(str, t))})" for t in sorted(types)[:most]]
    return f"weights {{ {', '.join(f'{t}: {rng.choice([1, 1, 2, 7])}' for t in texts)} }}"


def independent_auction(seed, market=ONE_ITEM, concept="bayesian", objectives=OBJECTIVES):
    """Two or three bidders, some of them alike, under any of the settings that the methods know."""
    rng, items = random.Random(seed), market["items"]
    count = rng.choice([2, 3]) if items < 3 else 2
    kinds = [distribution(rng, items) for _ in range(2)]
    got = "gets(i, 1)" if items else "share(i)"
    lines = [
        f"let n = {count}\nbidders n\n{market['lines']}\nconcept {concept}",
        f"prior independent({', '.join(rng.choices(kinds, k=count))})",
        f"maximize {rng.choice(objectives).format(got=got)}",
        rng.choice(["", "participation interim"]),
        rng.choice(["", "", "subsidies allowed"]),
        rng.choice(["", "", "procurement 20"]),
    ]
    return ad.parse("\n".join(lines))


def outcomes_in_values(mechanism, bids):
    """Each chance, allocation and payments by the bidders, once they are seen to be allowed."""
    auction = mechanism.auction
    lottery = mechanism.lottery(auction.told(bids))
    assert sum(outcome.probability for outcome in lottery) == 1
    for outcome in lottery:
        paid = outcome.payments
        if auction.procurement is not None:
            units = (len(x) if isinstance(x, frozenset) else x for x in outcome.allocation)
            paid = [auction.procurement * k - p for k, p in zip(units, paid, strict=True)]
        assert outcome.probability > 0 and auction.market.allows(outcome.allocation)
        for bid, lot, payment in zip(bids, outcome.allocation, paid, strict=True):
            assert payment <= auction.market.value(bid, lot)
            assert payment >= 0 or auction.subsidies == "allowed"
        yield outcome.probability, outcome.allocation, paid


def assert_no_lie_pays_on_average(mechanism, strangers=()):
    """Among the prior's types, and some others who believe the same of their rivals."""
    auction = mechanism.auction
    for i, support in enumerate(auction.prior.supports):
        rivals = auction.joint.given({i: support[0]})[1]
        types, utility = [*support, *strangers], defaultdict(Fraction)
        for bid, (others, chance) in itertools.product(types, rivals.rows()):
            for p, lots, paid in outcomes_in_values(mechanism, (*others[:i], bid, *others[i:])):
                for truth in types:
                    gain = auction.market.value(truth, lots[i]) - paid[i]
                    utility[truth, bid] += chance * p * gain / types.count(truth) / types.count(bid)
        for truth, bid in utility:
            assert utility[truth, truth] >= max(utility[truth, bid], 0)

"""Seeded auctions that treat their bidders alike, as the text of a file."""

import random

#: The lines that declare each market, for three bidders.
MARKETS = {
    "single-item": "",
    "units": "valuation single-parameter\nfeasible units(2)",
    "slots": "valuation single-parameter\nfeasible slots(1, 1/2, 1/2)",
    "knapsack": "valuation single-parameter\nfeasible knapsack(5, [2, 2, 2])",
    "single-minded": (
        "items 3\nvaluation single-parameter\nfeasible single_minded([1, 2], [2, 3], [1, 3])"
    ),
    "public-good": "valuation single-parameter\nfeasible outcomes((1, 1, 1))",
    "additive": "items 2\nvaluation additive",
    "unit-demand": "items 2\nvaluation unit-demand",
    "one-of-two": "items 2\nvaluation additive\nfeasible units(1)",
    "xor": "items 2\nvaluation xor",
    "oxs": "items 2\nvaluation oxs",
    "general": "valuation general\noutcomes 0..2\nvalue type * outcome - outcome^2",
}


def _types(rng, market):
    def pair():
        return rng.randint(0, 5), rng.randint(1, 6)

    def kind():
        if market == "xor":
            return "xor {{ [1]: {}, [1, 2]: {} }}".format(*sorted(pair()))
        if market == "oxs":
            return f"oxs({pair()}, {pair()})"
        return str(pair() if "items 2" in MARKETS[market] else rng.randint(0, 7))

    return [kind() for _ in range(3)]


def _prior(rng, types):
    def iid():
        own = rng.sample(types, rng.randint(2, 3))
        return f"iid(weights {{ {', '.join(f'{t}: {rng.randint(1, 4)}' for t in own)} }}, 3)"

    rows = (f"({', '.join(rng.choices(types, k=3))}): {rng.randint(1, 4)}" for _ in range(3))
    shuffled = f"symmetric(weights {{ {', '.join(rows)} }})"
    mixed = f"mixture {{ {iid()}: 1/3, {rng.choice([iid(), shuffled])}: 2/3 }}"
    return rng.choice([iid(), shuffled, mixed])


def _rules(rng, market):
    if market == "general":
        got = "chance(1)"
    else:
        got = "gets(i, 2)" if "items 2" in MARKETS[market] else "share(i)"
    everyone = f"sum({got} for i in 1..3)"
    choices = [
        rng.choice(["participation interim", "participation interim", "participation none"]),
        "subsidies allowed",
        f"budget {rng.randint(1, 7)}/2",
        rng.choice(["maximize welfare", f"maximize revenue - {everyone}", "minimize revenue + 1"]),
        f"require {got} {rng.choice(['>=', '<=', '=='])} {rng.randint(1, 4)}/9 for i in 1..3",
        f"require utility(i) >= {rng.randint(0, 6)}/4 for i in 1..3",
        f"require always revenue {rng.choice(['<= 3', '== 0', '>= welfare / 4'])}",
        "payments forbidden",
    ]
    if market not in ("xor", "oxs"):
        first = "[1]" if "items 2" in MARKETS[market] else ""
        choices.append(f"lies report{first} <= type{first}")
    return rng.sample(choices, rng.choice([0, 1, 2, 3]))


def like_bidders(seed, market, concept, plain=False):
    """A `plain` one is a sale for revenue, with no further rules."""
    rng = random.Random(f"{seed} {market} {concept}")
    lines = ["bidders 3", MARKETS[market], f"concept {concept}"]
    lines.append(f"prior {_prior(rng, _types(rng, market))}")
    return "\n".join([*lines, *([] if plain else _rules(rng, market))]) + "\n"

"""For each class, about the largest auction that is proved within a minute."""

from race import grid, two_items

DETERMINISTIC = "concept deterministic\n"


def rough(n, top):
    return grid(n, top, 0)[0]


def one_buyer(valuation, items, top):
    """The correlated weights of `grid`, over one buyer's items."""
    prior = rough(items, top).partition("\n")[2]
    return f"bidders 1\nitems {items}\nvaluation {valuation}\n{prior}"


def single_parameter(feasible, n, top):
    return f"valuation single-parameter\nfeasible {feasible}\n{rough(n, top)}"


def oxs(bidders, items, types):
    clauses = (f"[(t * j * {a} + j * j + t * t) % 7 for j in 1..{items}]" for a in (1, 2, 3))
    kind = f"weights {{ oxs({', '.join(clauses)}): t for t in 1..{types} }}"
    return f"bidders {bidders}\nitems {items}\nvaluation oxs\nprior iid({kind}, {bidders})\n"


def xor(bidders, items, types):
    pairs = (
        f"[j, 1 + (j + t % {items - 1}) % {items}]: 1 + (t * j + t * t) % 11 for j in 1..{items}"
    )
    kind = f"weights {{ xor {{ {pairs} }}: t for t in 1..{types} }}"
    return f"bidders {bidders}\nitems {items}\nvaluation xor\nprior iid({kind}, {bidders})\n"


SIZES = {
    "single item, 2 bidders, 2,200 values": rough(2, 2200),
    "single item, 3 bidders, 80 values": rough(3, 80),
    "single item, 3 bidders, 80 values, deterministic": rough(3, 80) + DETERMINISTIC,
    "single item, 3 bidders, 16 values, Bayesian": rough(3, 16) + "concept bayesian\n",
    "additive, 1 buyer, 2 items, 50 values": one_buyer("additive", 2, 50),
    "additive, 1 buyer, 2 items, 16 values, deterministic": one_buyer("additive", 2, 16)
    + DETERMINISTIC,
    "additive, 2 bidders, 2 items, 8 values": two_items(2, 8, 0)[0],
    "unit demand, 1 buyer, 2 items, 50 values": one_buyer("unit-demand", 2, 50),
    "unit demand, 2 bidders, 2 items, 8 values": two_items(2, 8, 0)[0].replace(
        "additive", "unit-demand"
    ),
    "OXS, 2 bidders, 8 items, 7 types": oxs(2, 8, 7),
    "XOR, 3 bidders, 8 items, 7 types": xor(3, 8, 7),
    "slots, 3 bidders, 25 values": single_parameter("slots(1, 1/2)", 3, 25),
    "knapsack, 3 bidders, 25 values": single_parameter("knapsack(8, [3, 4, 5])", 3, 25),
}

"""For each class, a large auction that is proved within about a minute."""

from race import grid, two_items

DETERMINISTIC = "concept deterministic\n"


def rough(n, top):
    return grid(n, top, 0)[0]


def one_buyer(valuation, items, top):
    """The correlated weights of `grid`, over one buyer's items."""
    prior = rough(items, top).partition("\n")[2]
    return f"bidders 1\nitems {items}\nvaluation {valuation}\n{prior}"


def two_bidders(valuation, top):
    return two_items(2, top, 0)[0].replace("additive", valuation)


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
    "single item, 3 bidders, 100 values": rough(3, 100),
    "single item, 3 bidders, 22 values, Bayesian": rough(3, 22) + "concept bayesian\n",
    "additive, 1 buyer, 2 items, 60 values": one_buyer("additive", 2, 60),
    "additive, 1 buyer, 2 items, 28 values, no coins": one_buyer("additive", 2, 28) + DETERMINISTIC,
    "additive, 2 bidders, 2 items, 8 values": two_bidders("additive", 8),
    "unit demand, 1 buyer, 2 items, 60 values": one_buyer("unit-demand", 2, 60),
    "unit demand, 2 bidders, 2 items, 8 values": two_bidders("unit-demand", 8),
    "OXS, 2 bidders, 12 items, 3 clauses, 7 types": oxs(2, 12, 7),
    "XOR, 3 bidders, 12 items, 12 bundles, 14 types": xor(3, 12, 14),
    "slots, 3 bidders, 40 values": single_parameter("slots(1, 1/2)", 3, 40),
    "knapsack, 3 bidders, 34 values": single_parameter("knapsack(8, [3, 4, 5])", 3, 34),
}

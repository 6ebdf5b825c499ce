"""A mechanism is given a name only where running it bears the name out."""

import random
import re
from fractions import Fraction

import pytest

import auctiondsl as ad
from auctiondsl.mechanisms.tables import Entry, TableMechanism
from auctiondsl.reporting.listed.forms import known_form
from auctiondsl.reporting.listed.survey import Survey

BUYER = "bidders 1\nitems 2\nvaluation"


def form_of(auction):
    return known_form(Survey(ad.solve(auction, method="listed").mechanism))


@pytest.mark.parametrize(
    ("text", "form"),
    [
        ("bidders 1\nprior uniform(1, 4, 5)", "A posted price of 4: the buyer gets the item"),
        ("bidders 1\nprocurement 9\nprior uniform(1, 2, 8)", "price of 2: the seller supplies"),
        ("bidders 2\nprior iid(uniform(1, 10), 2)", "A posted price of 10: the item goes"),
        ("bidders 2\nprior iid(uniform(1..5), 2)", "Second price with a reserve of 3"),
        (
            "bidders 2\nprocurement 6\nprior iid(uniform(1..5), 2)",
            "lowest bid wins if it is at most 3",
        ),
        (
            "bidders 3\nvaluation single-parameter\nfeasible units(2)\nprior iid(uniform(1..5), 3)",
            "the 2 highest bids",
        ),
        (
            f"{BUYER} additive\nprior uniform((0, 0), (3, 0), (0, 5), (3, 5))",
            "item 1 for 3, item 2 for 5",
        ),
        (f"{BUYER} unit-demand\nprior uniform((3, 0), (0, 5))", "5. The bidder picks the one that"),
        (
            f"{BUYER} additive\nprior uniform((3, 2), (2, 3))",
            "one bundle, items 1 + 2. A posted price of 5",
        ),
    ],
)
def test_a_known_form_is_named(text, form):
    assert form in form_of(ad.parse(text))


@pytest.mark.parametrize(
    "text",
    [
        "bidders 2\nprior independent(uniform(1..3), uniform(1..9))",
        f"{BUYER} additive\nprior independent(uniform(1, 2), uniform(1, 3))",
        f"{BUYER} additive\nprior uniform((4, 0), (0, 4), (3, 3))",
        f"{BUYER} unit-demand\nprior uniform((1, 1), (1, 2), (4, 4))",
    ],
)
def test_any_other_mechanism_is_not(text):
    assert form_of(ad.parse(text)) is None


def second_price(changes):
    """With a reserve of 2 among values 1 to 4, and ties to the first bidder."""
    entries = {}
    for a in range(1, 5):
        for b in range(1, 5):
            winner = None if max(a, b) < 2 else int(b > a)
            winner, price = changes.get((a, b), (winner, max(2, min(a, b))))
            shares = tuple(Fraction(i == winner) for i in (0, 1))
            entries[a - 1, b - 1] = Entry(
                ((Fraction(1), shares),), tuple(price * s for s in shares)
            )
    return Survey(TableMechanism(ad.parse("bidders 2\nprior iid(uniform(1..4), 2)"), entries))


def test_the_grid_is_mentioned_only_if_it_raises_a_price():
    assert known_form(second_price({})).endswith("whichever is more.")
    assert "her next possible value" in known_form(second_price({(2, 4): (1, 3)}))


@pytest.mark.parametrize(
    "change",
    [
        {(4, 3): (1, 3)},
        {(4, 3): (0, 2)},
        {(4, 2): (0, 4)},
        {(4, 1): (0, 3)},
        {(3, 3): (0, 4)},
        {(3, 3): (None, 0)},
        {(1, 2): (0, 2)},
    ],
)
def test_one_odd_profile_spoils_the_name(change):
    assert known_form(second_price(change)) is None


def test_names_are_true_of_random_optima():
    rng, names = random.Random(0), []
    for _ in range(60):
        profiles = {(rng.randint(1, 4), rng.randint(1, 4)) for _ in range(rng.randint(2, 12))}
        auction = ad.build({bids: rng.randint(1, 3) for bids in sorted(profiles)})
        mechanism = ad.solve(auction, method="listed").mechanism
        if not (form := known_form(Survey(mechanism))):
            continue
        name, floor = re.match(r"(A posted|Second) price \D+(\d)", form).groups()
        names.append(name)
        for bids in profiles:
            for outcome in mechanism.lottery(bids):
                assert any(outcome.allocation) == (max(bids) >= int(floor))
                for bid, won, paid in zip(bids, outcome.allocation, outcome.payments, strict=True):
                    if not won or name == "A posted":
                        assert paid == won * int(floor) <= bid
                    else:
                        assert max(int(floor), min(bids)) <= paid <= bid == max(bids)
    assert set(names) == {"A posted", "Second"}
    assert len(names) < 50

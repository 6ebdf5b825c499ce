import itertools
import random
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from auctiondsl.exact.grid import Grid
from auctiondsl.exact.lines import crossings
from auctiondsl.exact.numbers import number_text, parse_number, plus, times, total
from auctiondsl.problem.priors.finite import Independent, Joint, Mixture, Symmetric

SEEDS = st.integers(0, 10**6)


def listed(rng, bidders):
    rows = [
        (tuple(Fraction(rng.randint(0, 3)) for _ in range(bidders)), rng.randint(1, 5))
        for _ in range(4)
    ]
    chances = Counter()
    for profile, weight in rows:
        chances[profile] += Fraction(weight, sum(w for _, w in rows))
    return Joint.from_rows(rows), chances


def any_prior(rng, bidders, kind):
    """A prior, and its probabilities worked out by hand."""
    chances = Counter()
    if kind == "independent":
        factors, tables = zip(*(listed(rng, 1) for _ in range(bidders)), strict=True)
        for rows in itertools.product(*(table.items() for table in tables)):
            chances[tuple(v for (v,), _ in rows)] = np.prod([p for _, p in rows])
        return Independent(factors), chances
    if kind == "mixture":
        parts = [any_prior(rng, bidders, k) for k in ("independent", "symmetric")]
        shares = [Fraction(1, 3), Fraction(2, 3)]
        for (_, table), share in zip(parts, shares, strict=True):
            chances.update({profile: p * share for profile, p in table.items()})
        return Mixture(tuple(zip((prior for prior, _ in parts), shares, strict=True))), chances
    base, table = listed(rng, bidders)
    if kind == "listed":
        return base, table
    for profile, p in table.items():
        orders = list(itertools.permutations(profile))
        for order in orders:
            chances[order] += p / len(orders)
    return Symmetric(base), chances


@pytest.mark.parametrize("kind", ["listed", "independent", "symmetric", "mixture"])
@given(seed=SEEDS, bidders=st.integers(1, 4))
def test_expanding_and_conditioning(kind, seed, bidders):
    rng = random.Random(seed)
    prior, chances = any_prior(rng, bidders, kind)
    assert dict(prior.expand().rows()) == chances
    assert prior.size >= len(chances) and prior.supports == prior.expand().types
    assert prior.sample(rng) in chances
    known = {
        i: Fraction(rng.randint(0, 3)) for i in rng.sample(range(bidders), rng.randrange(bidders))
    }
    matching = {v: p for v, p in chances.items() if all(v[i] == t for i, t in known.items())}
    evidence, rest = prior.given(known)
    assert evidence == sum(matching.values())
    assert (dict(rest.expand().rows()) if rest else {}) == {
        tuple(t for i, t in enumerate(v) if i not in known): p / evidence
        for v, p in matching.items()
    }


@given(seed=SEEDS, bidders=st.integers(1, 4), padding=st.sampled_from([0, 70]))
def test_crossings_are_the_points_on_two_rays(seed, bidders, padding):
    rng = random.Random(seed)
    grid = Grid([3] * bidders + [2] * padding)  # Padding takes the keys past 64 bits.
    points = [p + (1,) * padding for p in itertools.product(range(3), repeat=bidders)]
    starts = [
        list({p[:i] + p[i + 1 :]: p for p in rng.choices(points, k=6)}.values())
        for i in range(bidders)
    ]

    def on_ray(point, i):
        return any(
            s[:i] + s[i + 1 :] == point[:i] + point[i + 1 :] and s[i] <= point[i] for s in starts[i]
        )

    found = crossings(grid, [grid.keys(np.array(s)) for s in starts], lambda *_: None)
    expected = [p for p in points if sum(on_ray(p, i) for i in range(bidders)) > 1]
    assert list(map(tuple, grid.index(found).tolist())) == expected


@given(st.lists(st.integers(-(2**63) + 1, 2**63 - 1), min_size=1, max_size=5))
def test_arrays_never_wrap(values):
    array = np.array(values)
    assert times(array, array).tolist() == [v * v for v in values]
    assert plus(array, array).tolist() == [2 * v for v in values]
    assert total(array) == sum(values)


@pytest.mark.parametrize(
    "value", [Fraction(-1, 3), Fraction(7**9000, 3**9001), Fraction(10**5000)], ids="abc"
)
def test_numbers_of_any_length_print_and_parse(value):
    assert parse_number(number_text(value), 10**5) == value

"""Rankings and Border's inequalities, against their definitions tried out in full."""

import itertools
import math
import random
from fractions import Fraction

import pytest
from independent import independent_auction

from auctiondsl.mechanisms.groups import Descent
from auctiondsl.methods.reduced_form.border import capacities, in_border_order, levels_of
from auctiondsl.methods.reduced_form.decomposition import ranking_for
from auctiondsl.methods.reduced_form.population import Population
from auctiondsl.methods.reduced_form.ranking import Ranking
from auctiondsl.watch import Watch

COINS = [Fraction(k, 4) for k in range(4)]


def population_of(seed):
    return Population(independent_auction(seed, objectives=["revenue"]))


def random_ranking(population, rng):
    order = rng.sample(range(len(population)), len(population) - rng.randint(0, 1))
    return Ranking(tuple(order), tuple(rng.choices([*COINS, Fraction(1)], k=len(order))))


def profiles(population):
    """Each bidder's type by its number, with the probability."""
    groups = {i: g for g, group in enumerate(population.groups) for i in group.members}
    spans = [population.spans[groups[i]] for i in sorted(groups)]
    whole = math.prod(population.groups[g].total for g in groups.values())
    for types in itertools.product(*spans):
        yield types, Fraction(math.prod(population.weights[k] for k in types), whole)


def winners_by_definition(population, ranking, types):
    chances = dict.fromkeys(range(len(types)), 0)
    for coin in COINS:
        ends = [place + 1 for place, cut in enumerate(ranking.cuts) if coin >= cut]
        tiers = (ranking.order[start:end] for start, end in itertools.pairwise([0, *ends]))
        tied = next(filter(None, ([i for i in chances if types[i] in t] for t in tiers)), [])
        first = min((population.group_of[types[i]] for i in tied), default=None)
        for i in (tied := [i for i in tied if population.group_of[types[i]] == first]):
            chances[i] += Fraction(1, len(COINS) * len(tied))
    return {i: chance for i, chance in chances.items() if chance}


def as_reaches(population, chances):
    whole = Descent(population.groups).denominator
    each = enumerate(chances)
    return [p * population.expected_count(k) * whole / population.weights[k] for k, p in each]


@pytest.mark.parametrize("seed", range(12))
def test_a_ranking_does_what_its_definition_says(seed):
    population = population_of(seed)
    ranking, wins = random_ranking(population, random.Random(seed)), [0] * len(population)
    for types, probability in profiles(population):
        winners = winners_by_definition(population, ranking, types)
        assert ranking.winners(population, list(types)) == winners
        for i, chance in winners.items():
            wins[types[i]] += probability * chance / population.expected_count(types[i])
    assert ranking.chances(population) == wins


@pytest.mark.parametrize("seed", range(20))
def test_any_mixture_of_rankings_is_one_ranking(seed):
    population, rng = population_of(seed), random.Random(seed)
    each = [random_ranking(population, rng).chances(population) for _ in range(3)]
    mixed = [sum(column) / 3 for column in zip(*each, strict=True)]
    ranking = ranking_for(population, as_reaches(population, mixed), Watch())
    assert ranking.chances(population) == mixed
    assert all(0 <= cut <= 1 for cut in ranking.cuts)


@pytest.mark.parametrize("seed", range(12))
def test_the_worst_set_is_at_the_top_of_borders_order(seed):
    population, rng = population_of(seed), random.Random(seed)
    chances = [Fraction(rng.randint(0, 8), 8) for _ in population.types]
    sweep, listed, everyone = (
        Descent(population.groups),
        list(profiles(population)),
        range(len(chances)),
    )

    def excess(types):
        present = sum(p for profile, p in listed if not set(profile).isdisjoint(types))
        return sum(chances[k] * population.expected_count(k) for k in types) - present

    sets = (s for size in range(len(chances) + 1) for s in itertools.combinations(everyone, size))
    levels = in_border_order(
        population, levels_of(population, as_reaches(population, chances)), sweep
    )
    won = itertools.accumulate(level.reach * level.weight for level in levels)
    found = [0, *(w - most for w, most in zip(won, capacities(levels, sweep), strict=True))]
    assert max(found) == max(map(excess, sets)) * sweep.denominator

"""The welfare of the best allocation, as if every type were known."""

from fractions import Fraction
from functools import cache

import numpy as np

from auctiondsl.exact.numbers import times, total
from auctiondsl.problem.markets.general import General
from auctiondsl.problem.markets.market import Market
from auctiondsl.problem.priors.finite import Joint, scaled_values


def expected_highest(joint: Joint) -> Fraction:
    values = scaled_values(joint)
    highest = np.max([v.numerators[joint.index[:, i]] for i, v in enumerate(values)], axis=0)
    return Fraction(total(times(highest, joint.weights)), joint.total * values[0].denominator)


def expected_best(joint: Joint, market: Market) -> Fraction:
    lots = market.lots(joint.types)
    worth, expected = cache(lambda t: market.values(t, lots)), Fraction(0)
    for profile, chance in joint.rows():
        if isinstance(market, General):
            table = [market.values_at(i, profile, lots) for i in range(len(profile))]
            expected += chance * max(map(sum, zip(*table, strict=True)))
        else:
            best = market.best(list(map(worth, profile)), lots)
            expected += chance * sum(map(market.value, profile, best))
    return expected

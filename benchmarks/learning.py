#!/usr/bin/env python3
"""Measure the figures in docs/manual/learning.md.

    learning.py [markets] [simulations] [--seed N]

`markets` holds `learn` against four simple rules, on auctions that none of them has seen.
`simulations` counts how often its interval covers the true gain, and how often it gives up second
price where that is optimal. With no argument it runs both. It exits 1 if a target is missed.
"""

import argparse
import sys
import time

import numpy as np

import auctiondsl as ad
from auctiondsl.learning.fitting.earning import earnings
from auctiondsl.learning.fitting.sample import Sample

LATER = 100_000


def noise(rng, spread, *shape):
    return np.exp(rng.normal(0, spread, shape))


def uniform(rng, count):
    return rng.random((count, 2))


def high_values(rng, count):
    """Every virtual value is positive, so second price is optimal."""
    return 1 + rng.random((count, 2))


def pareto(rng, count):
    """Second price is optimal here too, and the highest bid has no variance."""
    return 1 + rng.pareto(2, (count, 2))


def one_keen(rng, count):
    """One of four bidders, unknown beforehand, wants it far more."""
    values = noise(rng, 0.6, count, 1) * noise(rng, 0.15, count, 4)
    values[np.arange(count), rng.integers(0, 4, count)] *= 2.5
    return values


def heavy_tails(rng, count):
    return (1 + rng.pareto(1.8, (count, 1))) * one_keen(rng, count)


def absentees(rng, count):
    values = noise(rng, 0.8, count, 1) * noise(rng, 0.3, count, 4)
    return values * (rng.random(values.shape) < 0.5)


def collector_and_dealers(rng, count):
    """The dealers are easy to guess, so it often pays to sell to one over the collector."""
    tastes = np.c_[2 * noise(rng, 0.8, count), noise(rng, 0.1, count, 2) * [1.8, 1]]
    return noise(rng, 0.6, count, 1) * tastes


#: Each market, the auctions to learn from, and the least share of the best simple rule's revenue.
MARKETS = [
    (uniform, 5_000, 0.99),
    (one_keen, 5_000, 0.99),
    (one_keen, 100, 0.95),
    (heavy_tails, 5_000, 0.99),
    (absentees, 5_000, 0.99),
    (collector_and_dealers, 5_000, 1.03),
]


def earned(values, price):
    """When the highest bidder is asked the price, or the second bid if that is more."""
    second, first = np.sort(values)[:, -2:].T
    price = np.maximum(price, second)
    return np.mean(price * (first >= price))


def predicted(early, values):
    """The highest bid, by each bidder's regression in logarithms on the other bids."""
    shift, guesses = early.mean() / 100, np.zeros(len(values))
    for i in range(early.shape[1]):
        known, new = (
            np.c_[np.ones(len(v)), np.log(np.delete(v, i, axis=1) + shift)] for v in (early, values)
        )
        led, leads = early.argmax(axis=1) == i, values.argmax(axis=1) == i
        coefficients = np.linalg.lstsq(known[led], np.log(early[led, i] + shift))[0]
        guesses[leads] = np.exp(new[leads] @ coefficients)
    return guesses


def simple_rules(early, late):
    """What each earns on the later auctions, with its one factor tuned on the earlier."""
    bases = {
        "reserve": lambda values: early.mean(),
        "markup": lambda values: np.sort(values)[:, -2],
        "regression": lambda values: predicted(early, values),
    }
    revenues = {"second price": earned(late, 0)}
    for name, base in bases.items():
        known = base(early)
        factor = max(np.geomspace(0.1, 10, 400), key=lambda k: earned(early, k * known))
        revenues[name] = earned(late, factor * base(late))
    return revenues


def revenue(learnt, values):
    later = Sample(learnt.auction, values, np.ones(len(values)), anonymous=False)
    return earnings(learnt.mechanism.rule, later).mean()


def markets(rng):
    for market, count, target in MARKETS:
        early, late = market(rng, count).round(4), market(rng, LATER)
        start = time.process_time()
        learnt = ad.learn(ad.build(early))
        seconds = time.process_time() - start
        rules = simple_rules(early, late)
        best = max(rules, key=rules.get)
        share = revenue(learnt, late) / rules[best]
        print(
            f"{market.__name__}, {count:,} auctions: {learnt.chosen} earns {share:.3f} of {best} "
            f"(target {target}), in {seconds:.0f} s",
            flush=True,
        )
        yield share >= target


def simulations(rng, rounds=40, count=200):
    for market in (uniform, high_values, pareto):
        late, covered, abandoned = market(rng, 10 * LATER), 0, 0
        for _ in range(rounds):
            learnt = ad.learn(ad.build(market(rng, count).round(4)))
            low, high = learnt.interval
            covered += low - 1e-9 <= revenue(learnt, late) - earned(late, 0) <= high + 1e-9
            abandoned += learnt.chosen != "second price"
        print(
            f"{market.__name__}, {rounds} times {count} auctions: the interval covered the gain "
            f"{covered} times, and second price was abandoned {abandoned} times",
            flush=True,
        )
        yield covered >= 0.9 * rounds and (market is uniform or abandoned <= 0.1 * rounds)


if __name__ == "__main__":
    parts = {"markets": markets, "simulations": simulations}
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("names", nargs="*")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    met = [
        result
        for name in options.names or parts
        for result in parts[name](np.random.default_rng(options.seed))
    ]
    sys.exit(not all(met))

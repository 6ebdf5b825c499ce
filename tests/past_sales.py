"""Markets to learn from. Each takes a generator and a number of auctions, and gives their bids."""

from pathlib import Path

import numpy as np

from auctiondsl.learning.fitting.sample import Sample
from auctiondsl.learning.rules import without_prior


def noise(rng, spread, *shape):
    return np.exp(rng.normal(0, spread, shape))


def uniform(rng, count):
    """The best reserve is 1/2, which earns 5/12 where second price earns 1/3."""
    return rng.random((count, 2))


def keen(rng, count):
    """Second price is optimal, since every virtual value is positive."""
    return 1 + rng.random((count, 2))


def unlike(rng, count):
    """A common quality, and a strong bidder whose taste varies most."""
    return noise(rng, 0.6, count, 1) * np.c_[2 * noise(rng, 0.8, count), noise(rng, 0.1, count, 2)]


def absentees(rng, count):
    values = noise(rng, 0.8, count, 1) * noise(rng, 0.5, count, 5) * [1, 1, 2, 1, 3]
    return values * (rng.random(values.shape) < 0.6)


def sample_of(values, worth=None, anonymous=False):
    auction = without_prior(tuple("abcdefgh"[: values.shape[1]]), "", worth)
    return Sample(auction, values, np.ones(len(values)), anonymous)


def write_sales(folder, values, name="sales", more=""):
    """A table with a profile in each row, and its .auc file."""
    names = ", ".join("abcdefgh"[: values.shape[1]])
    np.savetxt(Path(folder, f"{name}.csv"), values, "%.4f", ",", header=names, comments="")
    path = Path(folder, f"{name}.auc")
    path.write_text(f'bidders {names}\nprior data("{name}.csv")\n{more}')
    return path

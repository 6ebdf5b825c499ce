"""Optimal auctions for a smoothed sample, once its values are rounded down to grids.

Rounding costs little: the auction rounds real bids down too, and then earns just what it earns on
the grid. It errs only in who wins a close contest, where not much is at stake.
"""

from decimal import ROUND_CEILING
from fractions import Fraction

import numpy as np
from scipy.optimize import isotonic_regression

from auctiondsl.exact.grid import Grid
from auctiondsl.learning.fitting.earning import cells, floats, seated
from auctiondsl.learning.fitting.sample import Floats, Sample, quantiles, rounded
from auctiondsl.learning.rules import ZERO, PriceTable, Scores, Steps
from auctiondsl.mechanisms.prices import PriceMechanism
from auctiondsl.problem.auction import Auction
from auctiondsl.problem.priors.finite import Joint
from auctiondsl.solution import solve

#: The points of a bidder's grid: in Myerson's auction, and in a table by its number of seats.
_STEPS = 40
_POINTS = {1: 64, 2: 48, 3: 20, 4: 10}
#: A table's prior is in whole numbers, of about this total.
_TOTAL = 10**6
#: A table usually takes a fraction of a second. After this long, the best one so far will do.
_SECONDS = 5


def _grid(sample: Sample, values: Floats, weights: Floats, count: int) -> tuple[Fraction, ...]:
    """0, and values that are closest together where the most money is."""
    weights, values = weights[values > 0], values[values > 0]
    points = np.unique(values)
    if len(points) > count:
        points = quantiles(values, weights * (values + values.mean() / 2), count)
    exact = (sample.auction.told(sample.quoted(bid)) for bid in sample.told(points))
    return (ZERO, *sorted({value for value in exact if value > 0}))


def _ladder(sample: Sample, values: Floats, weights: Floats) -> Steps:
    """The values at which the ironed virtual value rises, from where it is positive."""
    grid = _grid(sample, values, weights, _STEPS)
    mass = np.bincount(cells(grid, values), weights, len(grid))
    kept = np.flatnonzero(mass[1:]) + 1
    if not len(kept):
        return Steps((), ())
    mass = mass[kept]
    revenue_at = floats(grid)[kept] * mass[::-1].cumsum()[::-1]
    virtual = -np.diff(revenue_at, append=0) / mass
    steps: dict[Fraction, Fraction] = {}
    for k, score in zip(kept, isotonic_regression(virtual, weights=mass).x, strict=True):
        if score > 0:
            steps.setdefault(rounded(score, 4), grid[k])
    return Steps(tuple(steps.values()), tuple(steps))


def myerson(smooth: Sample) -> Scores:
    """The optimum if the bidders were independent."""
    if smooth.anonymous:
        weights = np.repeat(smooth.weights, smooth.bidders)
        return Scores((_ladder(smooth, smooth.values.ravel(), weights),) * smooth.bidders)
    return Scores(tuple(_ladder(smooth, column, smooth.weights) for column in smooth.values.T))


def seats_for(bidders: int) -> int:
    """How many bidders a table seats: all of a few, else the two highest."""
    return bidders if bidders in _POINTS else 2


def _rounded_prior(grids: list[tuple[Fraction, ...]], values: Floats, weights: Floats) -> Joint:
    """Every bid vector gets a little weight, so that no line is left without a price."""
    product = Grid([len(grid) for grid in grids])
    places = np.stack([cells(grid, v) for grid, v in zip(grids, values.T, strict=True)], axis=1)
    mass = np.bincount(product.keys(places), weights, product.size)
    counts = np.round(mass * _TOTAL / weights.sum()).astype(np.int64) + 1
    return Joint.from_arrays(grids, product.index(np.arange(product.size)), counts)


def _solved(prior: Joint) -> PriceMechanism:
    names = tuple(str(seat + 1) for seat in range(prior.bidders))
    auction = Auction(names, prior, concept="deterministic")
    solution = solve(auction, method="prices", time_limit=_SECONDS)
    if solution.interrupted:
        raise KeyboardInterrupt
    assert isinstance(solution.mechanism, PriceMechanism)
    return solution.mechanism


def optimum(smooth: Sample, ceiling: float) -> PriceTable:
    """The best deterministic auction on the grids, where the second bid is in their range."""
    seats = seats_for(smooth.bidders)
    values = seated(smooth, seats)
    grids = [_grid(smooth, column, smooth.weights, _POINTS[seats]) for column in values.T]
    highest = max(rounded(ceiling, 4, ROUND_CEILING), *(grid[-1] for grid in grids))
    covered = smooth.ranked[:, 1] <= float(highest)
    prior = _rounded_prior(grids, values[covered], smooth.weights[covered])
    mechanism = _solved(prior)
    places = []
    for seat, offers in enumerate(mechanism.offers):
        points = prior.grid.index(offers.keys[offers.numbers.numerators > 0])
        offered = np.zeros(prior.grid.shape, bool)
        offered[*points.T] = True
        places.append(np.where(offered.any(seat), offered.argmax(seat), len(grids[seat])))
    return PriceTable(tuple(grids), tuple(places), highest)

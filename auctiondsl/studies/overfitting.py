"""Whether an empirical prior has enough auctions behind each price that an optimum sets."""

import numpy as np

from auctiondsl.exact.grid import Grid
from auctiondsl.exact.numbers import Ints, sums_by, times
from auctiondsl.problem.auction import Auction
from auctiondsl.problem.priors.finite import Joint, Symmetric, positions_in

#: A line with fewer auctions than this behind it is thin.
_FEW = 5


def _totals(lines: Ints, weights: Ints) -> Ints:
    distinct, which = np.unique(lines, return_inverse=True)
    return sums_by(which, weights, len(distinct))


def _seated_lines(joint: Joint) -> Ints:
    """The weight on each line of each bidder."""
    keys = joint.grid.keys(joint.index)
    floors = (keys - joint.grid.steps(i, joint.index[:, i]) for i in range(joint.bidders))
    return np.concatenate([_totals(lines, joint.weights) for lines in floors])


def _shuffled_lines(base: Joint) -> Ints:
    """The weight behind each set of rivals' bids: shuffling the seats adds lines, but no data."""
    (rank,) = positions_in((tuple(set().union(*base.types)),))
    columns = [np.array([rank[t] for t in ts])[base.index[:, i]] for i, ts in enumerate(base.types)]
    bids, grid = np.sort(np.stack(columns, axis=1), axis=1), Grid([len(rank)] * (base.bidders - 1))
    # Bidders who tie face the same rivals, and their auction counts once.
    first = np.c_[np.ones(len(bids), bool), bids[:, 1:] != bids[:, :-1]].T
    lines = [grid.keys(np.delete(bids[rows], i, axis=1)) for i, rows in enumerate(first)]
    return _totals(np.concatenate(lines), np.concatenate([base.weights[rows] for rows in first]))


def overfitting_warning(auction: Auction) -> str | None:
    """A warning if the prior is a table's, and more than half of its lines are thin."""
    if not (count := auction.observations):
        return None
    prior = auction.prior
    if isinstance(prior, Symmetric) and prior.bidders > 1:
        weights, whole = _shuffled_lines(prior.base), prior.base.total
    else:
        weights, whole = _seated_lines(auction.joint), auction.joint.total
    thin = int((times(weights, count) < _FEW * whole).sum())
    if 2 * thin <= len(weights):
        return None
    return (
        f"This optimum may overfit: {thin / len(weights):.0%} of its lines (a bidder, given the "
        f"others' bids) rest on fewer than {_FEW} auctions, of the {count:,} in the data.\n"
        "Try coarser values or fewer bidders, and test it on other auctions with `auc evaluate`."
    )

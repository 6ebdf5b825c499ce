"""All the conditional problems that a lookahead auction meets on a listed prior, as arrays."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

import numpy as np

from auctiondsl.exact.grid import Grid, ranges, run_starts
from auctiondsl.exact.numbers import Index, Ints, integers, summable, times, total
from auctiondsl.problem.priors.finite import Joint, positions_in
from auctiondsl.problem.types import Profile


def _ranks_among(values: tuple[Fraction, ...], joint: Joint) -> Index:
    """Each bid of each profile, as its place among these values."""
    (place,) = positions_in((values,))
    ranks = np.empty_like(joint.index)
    for i, support in enumerate(joint.types):
        ranks[:, i] = np.array([place[value] for value in support])[joint.index[:, i]]
    return ranks


def _keys_of_the_rest(joint: Joint, members: Index) -> Ints:
    """A number for each profile, which is equal where the members and the others' bids are."""
    outside = joint.index + 1
    np.put_along_axis(outside, members, 0, axis=1)
    return Grid([length + 1 for length in joint.grid.shape]).keys(outside)


class Conditionals:
    """The profiles in groups: each has the same top k bidders, and the same bids by the rest."""

    def __init__(self, joint: Joint, k: int) -> None:
        self._joint = joint
        self._values = tuple(sorted(set().union(*joint.types)))
        ranks = _ranks_among(self._values, joint)
        members = np.sort(np.argsort(-ranks, axis=1, kind="stable")[:, :k], axis=1)
        keys = _keys_of_the_rest(joint, members)
        self._order = np.argsort(keys, kind="stable")
        self._starts = run_starts(keys[self._order])
        self._lengths = np.diff(np.r_[self._starts, joint.size])
        self._bids = np.take_along_axis(ranks, members, axis=1)[self._order]
        self._weights = joint.weights[self._order]

    def representatives(self) -> Iterator[tuple[Profile, Fraction]]:
        """One profile of each group, with the probability of the whole group."""
        joint = self._joint
        weights = np.add.reduceat(summable(self._weights), self._starts).tolist()
        points = joint.index[self._order[self._starts]].tolist()
        for point, weight in zip(points, weights, strict=True):
            yield joint.profile(point), Fraction(weight, joint.total)

    def stacked(self, rows: int) -> Iterator[tuple[Joint, Fraction]]:
        """Priors of about `rows` profiles, whose optima average to the lookahead revenue.

        Groups with the same conditional distribution count once. One prior holds many groups, told
        apart by an extra bidder who has a type for each of them, all worth 0. She pays nothing and
        every price may depend on her type, so one solve does the work of thousands of small ones.
        """
        factors = np.gcd.reduceat(self._weights, self._starts)
        lowest = self._weights // np.repeat(factors, self._lengths)
        k = self._bids.shape[1]
        bids, weights = Grid([len(self._values)] * k).keys(self._bids).tolist(), lowest.tolist()
        first: dict[tuple[int, ...], int] = {}
        scale: Counter[int] = Counter()
        spans = zip(self._starts.tolist(), (self._starts + self._lengths).tolist(), strict=True)
        for group, ((start, end), factor) in enumerate(zip(spans, factors.tolist(), strict=True)):
            scale[first.setdefault((*bids[start:end], *weights[start:end]), group)] += factor

        groups, scales = np.array(list(scale)), integers(scale.values())
        batches = np.cumsum(self._lengths[groups]) // rows
        for batch in np.split(np.arange(len(groups)), run_starts(batches)[1:]):
            at, owner = ranges(self._starts[groups[batch]], self._lengths[groups[batch]])
            mass = times(lowest[at], scales[batch][owner])
            yield self._side_by_side(at, owner, mass), Fraction(total(mass), self._joint.total)

    def _side_by_side(self, at: Index, owner: Index, mass: Index) -> Joint:
        types, count = [self._values] * self._bids.shape[1], int(owner[-1]) + 1
        if count == 1:
            return Joint.from_arrays(types, self._bids[at], mass)
        joint = Joint.from_arrays([*types, range(count)], np.c_[self._bids[at], owner], mass)
        return replace(joint, types=(*joint.types[:-1], (Fraction(0),) * count))

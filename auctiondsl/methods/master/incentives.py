"""Truthfulness and participation as families of rows, which compose with any market.

A row is a pair (truth, lie): the true type's utility from the lie is at most that from the truth.
A lie of -1 is staying away. Arrays here are exact, or floats when they only guide the search.
"""

from collections.abc import Sequence
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from auctiondsl.certificates.proofs import Incentive
from auctiondsl.exact.grid import ranges
from auctiondsl.exact.numbers import Index, Ints, magnitude
from auctiondsl.lp.program import Mask
from auctiondsl.mechanisms.tables import line_of
from auctiondsl.methods.master.seats import Seats
from auctiondsl.methods.master.slacks import Slacks
from auctiondsl.problem.auction import Auction
from auctiondsl.problem.markets.feasible import FeasibleSet

#: An array of shape (rows, 2).
Pairs = Index
Numbers = NDArray[Any]


class Family(Protocol):
    #: A row is the constraint that the checker knows, times this.
    scale: int

    def staying(self) -> Pairs:
        """The rows for participation."""

    def near_lies(self) -> Pairs:
        """The rows for truthfulness to start from."""

    def all_lies(self) -> Pairs:
        """Rows that imply all of truthfulness."""

    def slacks(self, pairs: Pairs) -> Slacks: ...

    def gains(self, values: Numbers, lots: Numbers, payments: Numbers) -> tuple[Pairs, Numbers]:
        """Each type's best lie, and what it gains, given each seat's lots and payment."""

    def incentive(self, truth: int, lie: int) -> Incentive:
        """A row, as the checker takes it."""


def _possible_lies(auction: Auction) -> list[Mask] | None:
    """For each bidder, whether each type can make each report. None if every lie is possible."""
    if auction.lies is None:
        return None
    return [
        np.array(
            [[true == told or auction.may_lie(i, true, told) for told in axis] for true in axis]
        )
        for i, axis in enumerate(auction.axes)
    ]


def _best_lies(utilities: Numbers, possible: Mask | None) -> tuple[Index, Numbers]:
    """Each type's best report, and what it gains, from each type's utility from each report."""
    honest = utilities.diagonal()
    if possible is not None:
        utilities = np.where(possible, utilities, honest[:, None])
    return utilities.argmax(axis=1), utilities.max(axis=1) - honest


def _with_no_lie(truths: Index) -> Pairs:
    return np.column_stack([truths, np.full(len(truths), -1)])


def _both_ways(lower: Index) -> Pairs:
    return np.concatenate([np.c_[lower + 1, lower], np.c_[lower, lower + 1]])


def _all_pairs(count: int, possible: Mask | None) -> Pairs:
    lies = ~np.eye(count, dtype=bool)
    return np.argwhere(lies if possible is None else lies & possible)


def _neighbours(values: Ints, possible: Mask | None) -> Pairs:
    """For each type, the few nearest ones that she can claim: the lies most likely to bind."""
    rough = (values / max(1, magnitude(values))).astype(float)
    count = min(len(values) - 1, 2 * values.shape[1], 8)
    pairs = []
    for truth, own in enumerate(rough):
        distance = np.abs(rough - own).sum(axis=1)
        distance[truth] = np.inf
        if possible is not None:
            distance[~possible[truth]] = np.inf
        nearest = np.argsort(distance, kind="stable")[:count]
        nearest = nearest[np.isfinite(distance[nearest])]
        pairs.append(np.c_[np.full(len(nearest), truth), nearest])
    return np.concatenate(pairs)


_NO_PAIRS = np.zeros((0, 2), np.int64)


class Pointwise:
    """Rows that hold whatever the others bid. Truths and lies are seats on one line."""

    def __init__(self, seats: Seats, rules: Auction) -> None:
        self.seats, self.scale, self._bayesian = seats, seats.unit, rules.bayesian
        self._possible = _possible_lies(rules)
        # With one number for a type, the rows between neighbours imply all the others.
        self.ordered = isinstance(seats.auction.market, FeasibleSet) and rules.lies is None
        bounds = seats.bounds.tolist()
        self._long = [slice(*bounds[k : k + 2]) for k in np.flatnonzero(np.diff(bounds) > 1)]

    def staying(self) -> Pairs:
        lowest_will_do = self.ordered and not self._bayesian
        return _with_no_lie(
            self.seats.bounds[:-1] if lowest_will_do else np.arange(len(self.seats))
        )

    def steps(self) -> Index:
        """The seats that have a next one on their line."""
        return np.flatnonzero(np.diff(self.seats.line) == 0)

    def near_lies(self) -> Pairs:
        if self.ordered:
            return _both_ways(self.steps())
        lengths = np.diff(self.seats.bounds)
        self.seats.auction.require_room(int(lengths @ lengths), "possible lies")
        known: dict[bytes, Pairs] = {}
        pairs = [_NO_PAIRS]
        for line in self._long:
            judges = self.seats.judge[line]
            if (key := judges.tobytes()) not in known:
                known[key] = _neighbours(self.seats.values[judges], self._possible_on(line))
            pairs.append(known[key] + line.start)
        return np.concatenate(pairs)

    def _possible_on(self, line: slice) -> Mask | None:
        if self._possible is None:
            return None
        own = self.seats.own[line]
        possible: Mask = self._possible[self.seats.bidder[line.start]][np.ix_(own, own)]
        return possible

    def all_lies(self) -> Pairs:
        if self.ordered:
            return self.near_lies()
        pairs = (_all_pairs(s.stop - s.start, self._possible_on(s)) + s.start for s in self._long)
        return np.concatenate([_NO_PAIRS, *pairs])

    def slacks(self, pairs: Pairs) -> Slacks:
        row, side = np.nonzero(pairs >= 0)
        judge, values = self.seats.judge[pairs[row, 0]], self.seats.values
        return Slacks.of_utilities(len(pairs), row, pairs[row, side], 1 - 2 * side, judge, values)

    def gains(self, values: Numbers, lots: Numbers, payments: Numbers) -> tuple[Pairs, Numbers]:
        pairs = np.repeat(np.arange(len(self.seats))[:, None], 2, axis=1)
        gains = np.zeros_like(payments)
        for line in () if self.ordered else self._long:
            utilities = values[self.seats.judge[line]] @ lots[line].T - payments[line]
            lies, gains[line] = _best_lies(utilities, self._possible_on(line))
            pairs[line, 1] = line.start + lies
        return pairs, gains

    def incentive(self, truth: int, lie: int) -> Incentive:
        seats = self.seats
        bidder, others = line_of(int(seats.bidder[truth]), seats.vectors[seats.point[truth]])
        told = None if lie < 0 else int(seats.own[lie])
        return Incentive(bidder, int(seats.own[truth]), told, others)


class Average:
    """Rows that hold on average over the others' types. Truths and lies are types."""

    def __init__(self, seats: Seats, rules: Auction) -> None:
        self.seats, self.scale = seats, seats.unit * rules.joint.total
        self._possible: Sequence[Mask | None] = _possible_lies(rules) or [None] * len(rules.bidders)
        likely = np.flatnonzero(seats.mass)
        #: The seats of positive probability, by type.
        self._likely = likely[np.argsort(seats.type[likely], kind="stable")]
        self._counts = np.bincount(seats.type[likely], minlength=seats.first_type[-1])
        self._spans = list(map(slice, seats.first_type.tolist(), seats.first_type[1:].tolist()))

    def staying(self) -> Pairs:
        return _with_no_lie(np.flatnonzero(self._counts))

    def near_lies(self) -> Pairs:
        pairs = []
        for bidder, span in enumerate(self._spans):
            first_line = self.seats.judge[self.seats.bidder == bidder][: span.stop - span.start]
            near = _neighbours(self.seats.values[first_line], self._possible[bidder])
            pairs.append(near + span.start)
        return np.concatenate(pairs)

    def all_lies(self) -> Pairs:
        spans = zip(self._spans, self._possible, strict=True)
        return np.concatenate([_all_pairs(s.stop - s.start, can) + s.start for s, can in spans])

    def slacks(self, pairs: Pairs) -> Slacks:
        seats, (truths, lies) = self.seats, pairs.T
        at, row = ranges((np.cumsum(self._counts) - self._counts)[truths], self._counts[truths])
        seat, told = self._likely[at], lies[row] >= 0
        # Where lies are rows, every line has a seat for every type, in order.
        moved = (seat + (lies - truths)[row])[told]
        return Slacks.of_utilities(
            len(pairs),
            np.r_[row, row[told]],
            np.r_[seat, moved],
            np.concatenate([seats.mass[seat], -seats.mass[seat[told]]]),
            seats.judge[np.r_[seat, seat[told]]],
            seats.values,
        )

    def gains(self, values: Numbers, lots: Numbers, payments: Numbers) -> tuple[Pairs, Numbers]:
        pairs, gains = [], []
        for bidder, span in enumerate(self._spans):
            own, count = self.seats.bidder == bidder, span.stop - span.start
            mass = self.seats.mass[own].reshape(-1, count)
            beliefs = mass.astype(object) if lots.dtype == object else mass / mass.sum(axis=0)
            beliefs, judges = beliefs.astype(lots.dtype), self.seats.judge[own].reshape(-1, count)
            utilities = -(beliefs.T @ payments[own].reshape(-1, count))
            for k in range(lots.shape[1]):
                utilities += (beliefs * values[judges, k]).T @ lots[own, k].reshape(-1, count)
            lies, gain = _best_lies(utilities, self._possible[bidder])
            pairs.append(np.c_[np.arange(count), lies] + span.start)
            gains.append(gain)
        return np.concatenate(pairs), np.concatenate(gains)

    def incentive(self, truth: int, lie: int) -> Incentive:
        bidder = int(np.searchsorted(self.seats.first_type, truth, side="right")) - 1
        first = self._spans[bidder].start
        return Incentive(bidder, truth - first, None if lie < 0 else lie - first, None)

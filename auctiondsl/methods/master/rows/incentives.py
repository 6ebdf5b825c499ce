"""Truthfulness and participation as families of rows, which compose with any market.

A row is a pair (truth, lie): the true type's utility from the lie is at most that from the truth.
A lie of -1 is staying away. Arrays here are exact, or floats when they only guide the search.
"""

from collections.abc import Sequence
from typing import Protocol

import numpy as np

from auctiondsl.certificates.proofs import Incentive
from auctiondsl.exact.envelope import Numbers
from auctiondsl.exact.grid import ranges
from auctiondsl.exact.numbers import Index, Ints
from auctiondsl.lp.program import Mask
from auctiondsl.methods.master.rows.lies import (
    NO_PAIRS,
    Pairs,
    downward_lies,
    lies_among,
    paying_lies,
)
from auctiondsl.methods.master.rows.slacks import Slacks
from auctiondsl.methods.master.seats import Seats
from auctiondsl.problem.auction import Auction
from auctiondsl.problem.markets.feasible import FeasibleSet
from auctiondsl.problem.rules import REVENUE

#: Within these sizes, lies are so far from being tried one by one that their number is no limit.
_SEAT_ON_LONG_LINE = 200
_LONGEST_LINE = 50_000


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

    def paying(self, lots: Numbers, payments: Numbers, tolerance: float) -> Pairs:
        """A lie for each type that gains more than the tolerance by one, given each seat's deal."""

    def incentive(self, truth: int, lie: int) -> Incentive:
        """A row, as the checker takes it."""

    def moved(self, seats: Index) -> Index:
        """Where truths and lies go when the seats are permuted so."""


def _possible_lies(seats: Seats, auction: Auction) -> list[Mask] | None:
    """For each bidder, whether each type can make each report. None if every lie is possible."""
    if auction.lies is None:
        return None
    return [
        np.array(
            [[true == told or auction.may_lie(i, true, told) for told in axis] for true in axis]
        )
        for i, axis in enumerate(seats.axes)
    ]


def _with_no_lie(truths: Index) -> Pairs:
    return np.column_stack([truths, np.full(len(truths), -1)])


def _both_ways(lower: Index) -> Pairs:
    return np.concatenate([np.c_[lower + 1, lower], np.c_[lower, lower + 1]])


def _all_pairs(count: int, possible: Mask | None) -> Pairs:
    lies = ~np.eye(count, dtype=bool)
    return np.argwhere(lies if possible is None else lies & possible)


def _near_lies(values: Ints, possible: Mask | None, rules: Auction) -> Pairs:
    down = downward_lies(values, possible)
    if rules.objective == REVENUE:
        return down
    up = down[:, ::-1] if possible is None else down[possible[down[:, 1], down[:, 0]], ::-1]
    return np.concatenate([down, up])


class Pointwise:
    """Rows that hold whatever the others bid. Truths and lies are seats on one line."""

    def __init__(self, seats: Seats, rules: Auction) -> None:
        self.seats, self.scale, self._rules = seats, seats.unit, rules
        self._possible = _possible_lies(seats, rules)
        # With one number for a type, the rows between neighbours imply all the others.
        self.ordered = isinstance(seats.auction.market, FeasibleSet) and rules.lies is None
        bounds = seats.bounds.tolist()
        self._long = [slice(*bounds[k : k + 2]) for k in np.flatnonzero(np.diff(bounds) > 1)]

    def staying(self) -> Pairs:
        lowest_will_do = self.ordered and not self._rules.bayesian
        return _with_no_lie(
            self.seats.bounds[:-1] if lowest_will_do else np.arange(len(self.seats))
        )

    def steps(self) -> Index:
        """The seats that have a next one on their line."""
        return np.flatnonzero(np.diff(self.seats.line) == 0)

    def near_lies(self) -> Pairs:
        if self.ordered:
            return _both_ways(self.steps())
        lengths, auction = np.diff(self.seats.bounds), self.seats.auction
        if len(self.seats) > auction.room(_SEAT_ON_LONG_LINE) or lengths.max() > _LONGEST_LINE:
            auction.require_room(int(lengths @ lengths), "possible lies")
        known: dict[bytes, Pairs] = {}
        pairs = [NO_PAIRS]
        for line in self._long:
            judges = self.seats.judge[line]
            if (key := judges.tobytes()) not in known:
                values = self.seats.values[judges]
                known[key] = _near_lies(values, self._possible_on(line), self._rules)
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
        lengths = np.diff(self.seats.bounds)
        self.seats.auction.require_room(int(lengths @ lengths), "possible lies")
        pairs = (_all_pairs(s.stop - s.start, self._possible_on(s)) + s.start for s in self._long)
        return np.concatenate([NO_PAIRS, *pairs])

    def slacks(self, pairs: Pairs) -> Slacks:
        row, side = np.nonzero(pairs >= 0)
        judge, values = self.seats.judge[pairs[row, 0]], self.seats.values
        return Slacks.of_utilities(len(pairs), row, pairs[row, side], 1 - 2 * side, judge, values)

    def paying(self, lots: Numbers, payments: Numbers, tolerance: float) -> Pairs:
        values, pairs = self.seats.values.astype(lots.dtype), [NO_PAIRS]
        for line in () if self.ordered else self._long:
            deals = values[self.seats.judge[line]], lots[line], payments[line]
            pairs.append(line.start + paying_lies(*deals, self._possible_on(line), tolerance))
        return np.concatenate(pairs)

    def incentive(self, truth: int, lie: int) -> Incentive:
        seats = self.seats
        told = None if lie < 0 else int(seats.own[lie])
        return Incentive(int(seats.bidder[truth]), int(seats.own[truth]), told, seats.others(truth))

    def moved(self, seats: Index) -> Index:
        return seats


class Average:
    """Rows that hold on average over the others' types. Truths and lies are types."""

    def __init__(self, seats: Seats, rules: Auction) -> None:
        self.seats, self.scale = seats, seats.scale
        self._rules = rules
        possible = _possible_lies(seats, rules)
        self._possible: Sequence[Mask | None] = possible or [None] * len(seats.axes)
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
            near = _near_lies(self.seats.values[first_line], self._possible[bidder], self._rules)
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

    def paying(self, lots: Numbers, payments: Numbers, tolerance: float) -> Pairs:
        values, pairs = self.seats.values.astype(lots.dtype), []
        for bidder, span in enumerate(self._spans):
            own, count = self.seats.bidder == bidder, span.stop - span.start
            mass = self.seats.mass[own].reshape(-1, count)
            beliefs = mass.astype(object) if lots.dtype == object else mass / mass.sum(axis=0)
            beliefs, judges = beliefs.astype(lots.dtype), self.seats.judge[own].reshape(-1, count)
            utilities = -(beliefs.T @ payments[own].reshape(-1, count))
            for k in range(lots.shape[1]):
                utilities += (beliefs * values[judges, k]).T @ lots[own, k].reshape(-1, count)
            gains, truths = utilities - utilities.diagonal()[:, None], np.arange(count)
            lies = lies_among(values[judges[0]], truths, gains, self._possible[bidder], tolerance)
            pairs.append(span.start + lies)
        return np.concatenate(pairs)

    def incentive(self, truth: int, lie: int) -> Incentive:
        bidder = int(np.searchsorted(self.seats.first_type, truth, side="right")) - 1
        first = self._spans[bidder].start
        return Incentive(bidder, truth - first, None if lie < 0 else lie - first, None)

    def moved(self, seats: Index) -> Index:
        types = np.arange(len(self._counts))
        types[self.seats.type] = self.seats.type[seats]
        return types

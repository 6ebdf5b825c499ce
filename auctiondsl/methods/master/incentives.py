"""Truthfulness and participation as families of rows, which compose with any market.

A row is a pair (truth, lie): the true type's utility from the lie is at most that from the truth.
A lie of -1 is staying away. Arrays here are exact, or floats when they only guide the search.
"""

import itertools
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from auctiondsl.certificates.proofs import Incentive
from auctiondsl.exact.grid import ranges
from auctiondsl.exact.numbers import Index, Ints
from auctiondsl.mechanisms.tables import line_of
from auctiondsl.methods.master.seats import Seats
from auctiondsl.problem.markets.feasible import FeasibleSet

#: An array of shape (rows, 2).
Pairs = Index
Numbers = NDArray[Any]


@dataclass(frozen=True, eq=False)
class Slacks:
    """Each row's slack, as a sum of coefficient × (a type's utility from what a seat gets)."""

    row: Index
    seat: Index
    type: Index
    coefficient: Ints

    @classmethod
    def joined(cls, parts: list["Slacks"]) -> "Slacks":
        return cls(
            *(np.concatenate(x) for x in zip(*(vars(p).values() for p in parts), strict=True))
        )


class Family(Protocol):
    def staying(self) -> Pairs:
        """The rows for participation."""

    def near_lies(self) -> Pairs:
        """The rows for truthfulness to start from."""

    def all_lies(self) -> Pairs:
        """Rows that imply all of truthfulness."""

    def terms(self, pairs: Pairs) -> Slacks: ...

    def gains(self, values: Numbers, lots: Numbers, payments: Numbers) -> tuple[Pairs, Numbers]:
        """Each type's best lie, and what it gains, given each seat's lots and payment."""

    def multiplier(self, truth: int, lie: int, dual: Fraction) -> tuple[Incentive, Fraction]:
        """A row and its dual value, as the checker takes them."""


def _with_no_lie(truths: Index) -> Pairs:
    return np.column_stack([truths, np.full(len(truths), -1)])


def _both_ways(lower: Index) -> Pairs:
    return np.concatenate([np.c_[lower + 1, lower], np.c_[lower, lower + 1]])


def _all_pairs(spans: list[slice]) -> Pairs:
    pairs = [p for span in spans for p in itertools.permutations(range(span.start, span.stop), 2)]
    return np.array(pairs, dtype=np.int64).reshape(-1, 2)


def _neighbours(values: Ints) -> Pairs:
    """For each type, the few nearest ones: the lies most likely to bind."""
    rough = (values / max(1, int(values.max()))).astype(float)
    count = min(len(values) - 1, 2 * values.shape[1], 8)
    pairs = []
    for truth, own in enumerate(rough):
        distance = np.abs(rough - own).sum(axis=1)
        distance[truth] = np.inf
        pairs.append(np.c_[np.full(count, truth), np.argsort(distance, kind="stable")[:count]])
    return np.concatenate(pairs)


class Pointwise:
    """Rows that hold whatever the others bid. Truths and lies are seats on one line."""

    def __init__(self, seats: Seats) -> None:
        self.seats = seats
        # With one number for a type, the rows between neighbours imply all the others.
        self.ordered = isinstance(seats.auction.market, FeasibleSet)
        bounds = seats.bounds.tolist()
        self._long = [slice(*bounds[k : k + 2]) for k in np.flatnonzero(np.diff(bounds) > 1)]

    def staying(self) -> Pairs:
        lowest_will_do = self.ordered and not self.seats.auction.bayesian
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
        pairs = [np.zeros((0, 2), np.int64)]
        for line in self._long:
            types = self.seats.type[line]
            if (key := types.tobytes()) not in known:
                known[key] = _neighbours(self.seats.values[types])
            pairs.append(known[key] + line.start)
        return np.concatenate(pairs)

    def all_lies(self) -> Pairs:
        return self.near_lies() if self.ordered else _all_pairs(self._long)

    def terms(self, pairs: Pairs) -> Slacks:
        row, side = np.nonzero(pairs >= 0)
        return Slacks(row, pairs[row, side], self.seats.type[pairs[row, 0]], 1 - 2 * side)

    def gains(self, values: Numbers, lots: Numbers, payments: Numbers) -> tuple[Pairs, Numbers]:
        pairs = np.repeat(np.arange(len(self.seats))[:, None], 2, axis=1)
        gains = np.zeros_like(payments)
        for line in () if self.ordered else self._long:
            utilities = values[self.seats.type[line]] @ lots[line].T - payments[line]
            pairs[line, 1] = line.start + utilities.argmax(axis=1)
            gains[line] = utilities.max(axis=1) - utilities.diagonal()
        return pairs, gains

    def multiplier(self, truth: int, lie: int, dual: Fraction) -> tuple[Incentive, Fraction]:
        seats = self.seats
        bidder, others = line_of(int(seats.bidder[truth]), seats.vectors[seats.point[truth]])
        told = None if lie < 0 else int(seats.own[lie])
        return Incentive(
            bidder, int(seats.own[truth]), told, others
        ), dual / seats.auction.joint.total


class Average:
    """Rows that hold on average over the others' types. Truths and lies are types."""

    def __init__(self, seats: Seats) -> None:
        self.seats = seats
        likely = np.flatnonzero(seats.mass)
        #: The seats of positive probability, by type.
        self._likely = likely[np.argsort(seats.type[likely], kind="stable")]
        self._counts = np.bincount(seats.type[likely], minlength=len(seats.values))
        self._spans = list(map(slice, seats.first_type.tolist(), seats.first_type[1:].tolist()))

    def staying(self) -> Pairs:
        return _with_no_lie(np.flatnonzero(self._counts))

    def near_lies(self) -> Pairs:
        return np.concatenate([_neighbours(self.seats.values[s]) + s.start for s in self._spans])

    def all_lies(self) -> Pairs:
        return _all_pairs(self._spans)

    def terms(self, pairs: Pairs) -> Slacks:
        truths, lies = pairs.T
        at, row = ranges((np.cumsum(self._counts) - self._counts)[truths], self._counts[truths])
        seat, told = self._likely[at], lies[row] >= 0
        honest = Slacks(row, seat, truths[row], self.seats.mass[seat])
        # Where lies are rows, every line has a seat for every type, in order.
        moved = (seat + (lies - truths)[row])[told]
        return Slacks.joined(
            [honest, Slacks(row[told], moved, honest.type[told], -honest.coefficient[told])]
        )

    def gains(self, values: Numbers, lots: Numbers, payments: Numbers) -> tuple[Pairs, Numbers]:
        pairs, gains = [], []
        for bidder, span in enumerate(self._spans):
            own, count = self.seats.bidder == bidder, span.stop - span.start
            mass = self.seats.mass[own].reshape(-1, count)
            beliefs = (mass.astype(object) if lots.dtype == object else mass / mass.sum(axis=0)).T
            beliefs = beliefs.astype(lots.dtype)
            utilities = -(beliefs @ payments[own].reshape(-1, count))
            for k in range(lots.shape[1]):
                utilities += values[span, k : k + 1] * (beliefs @ lots[own, k].reshape(-1, count))
            pairs.append(np.c_[np.arange(count), utilities.argmax(axis=1)] + span.start)
            gains.append(utilities.max(axis=1) - utilities.diagonal())
        return np.concatenate(pairs), np.concatenate(gains)

    def multiplier(self, truth: int, lie: int, dual: Fraction) -> tuple[Incentive, Fraction]:
        bidder = int(np.searchsorted(self.seats.first_type, truth, side="right")) - 1
        first = self._spans[bidder].start
        return Incentive(bidder, truth - first, None if lie < 0 else lie - first, None), dual

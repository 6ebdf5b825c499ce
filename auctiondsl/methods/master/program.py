"""The program for any market, as arrays: a supply, a family of lies and a family of participation.

Its variables are each seat's payment, then the supply's columns. Its rows are the supply's, then
the incentives'. Both only ever grow at the end, so a solver can restart from its last basis.
"""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from auctiondsl.certificates.proofs import Incentives
from auctiondsl.exact.grid import ranges
from auctiondsl.exact.numbers import Rationals, plus, sums_by, times
from auctiondsl.lp.program import Matrix, Program
from auctiondsl.mechanisms.tables import Entry, TableMechanism
from auctiondsl.methods.master.incentives import Average, Family, Numbers, Pairs, Pointwise, Slacks
from auctiondsl.methods.master.seats import Seats
from auctiondsl.methods.master.supply import Columns, Supply


class Master:
    def __init__(self, seats: Seats, supply: Supply) -> None:
        self.seats, self.supply, auction = seats, supply, seats.auction
        self._pointwise = Pointwise(seats)
        self._lies: Family = Average(seats) if auction.bayesian else self._pointwise
        staying: Family = self._pointwise if auction.ex_post else Average(seats)
        self._blocks: list[tuple[Family, Pairs]] = []
        self._terms: list[Slacks] = []
        self._known: set[tuple[int, int]] = set()
        self._built: tuple[Columns, Slacks, Program] | None = None
        self._add(staying, staying.staying())
        self.add_lies(self._lies.near_lies())

    def _add(self, family: Family, pairs: Pairs, sign: int = 1) -> None:
        terms, before = family.terms(pairs), sum(len(pairs) for _, pairs in self._blocks)
        self._terms.append(
            replace(terms, row=terms.row + before, coefficient=sign * terms.coefficient)
        )
        self._blocks.append((family, pairs))
        self._built = None

    def add_lies(self, pairs: Pairs) -> int:
        new = [pair for pair in map(tuple, pairs.tolist()) if pair not in self._known]
        if new:
            self._known.update(new)
            self._add(self._lies, np.array(new))
        return len(new)

    def add_all_lies(self) -> None:
        self.add_lies(self._lies.all_lies())

    def charge_thresholds(self) -> None:
        """Make each type indifferent to the next one down, as rounding bids down requires.

        Not every mechanism obeys these rows, so from here on the duals prove nothing.
        """
        lower = self._pointwise.steps()
        self._add(self._pointwise, np.c_[lower + 1, lower], sign=-1)

    def _build(self) -> tuple[Columns, Slacks, Program]:
        if self._built:
            return self._built
        seats, given, terms = self.seats, self.supply.columns(), Slacks.joined(self._terms)
        count, supplied = len(seats), len(given.limits)
        # Join each term with all that its seat can be given.
        by_seat, lengths = (
            np.argsort(given.seat, kind="stable"),
            np.bincount(given.seat, minlength=count),
        )
        seats.auction.require_room(int(lengths[terms.seat].sum()), "entries in the program", 2)
        at, term = ranges((np.cumsum(lengths) - lengths)[terms.seat], lengths[terms.seat])
        gift = by_seat[at]
        worth = times(seats.values[terms.type[term], given.lot[gift]], given.amount[gift])
        matrix = Matrix.of(
            np.r_[given.matrix.rows, supplied + terms.row, supplied + terms.row[term]],
            np.r_[count + given.matrix.columns, terms.seat, count + given.column[gift]],
            np.concatenate(
                [given.matrix.entries, terms.coefficient, -times(worth, terms.coefficient[term])]
            ),
        )
        is_payment = np.arange(count + given.count) < count
        highest = [int(value).bit_length() for value in seats.values.max(axis=1)]
        bits = np.maximum(highest, min(filter(None, highest), default=0))
        program = Program(
            np.concatenate([seats.mass, np.zeros(given.count, np.int64)]),
            matrix,
            np.r_[given.limits, np.zeros(sum(len(pairs) for _, pairs in self._blocks), np.int64)],
            ~is_payment & given.capped,
            is_payment & (seats.auction.subsidies == "allowed"),
            np.r_[bits[seats.type], np.zeros(given.count, np.int64)],
        )
        self._built = given, terms, program
        return self._built

    def program(self, bonus: Numbers | None = None) -> Program:
        """The program so far. `bonus` adds to the objective for each seat's lots, row by row."""
        given, _, program = self._build()
        if bonus is None:
            return program
        earned = times(bonus[given.seat * len(self.seats.lots) + given.lot], given.amount)
        extra = sums_by(len(self.seats) + given.column, earned, len(program.cost))
        return replace(program, cost=plus(program.cost, extra))

    def lots(self, x: Numbers) -> Numbers:
        """How much of each lot each seat gets at a point of the program."""
        given, seats = self._build()[0], self.seats
        lots = np.zeros((len(seats), len(seats.lots)), dtype=x.dtype)
        amounts = x[len(seats) + given.column] * given.amount.astype(x.dtype)
        np.add.at(lots, (given.seat, given.lot), amounts)
        return lots

    def tempting(self, x: Numbers, tolerance: Any) -> Pairs:
        """The rows for the best lies that pay at a point of the program."""
        values = self.seats.values.astype(x.dtype)
        pairs, gains = self._lies.gains(values, self.lots(x), x[: len(self.seats)])
        return np.compress(gains > tolerance, pairs, axis=0)

    def add_outcomes(self, y: Numbers, tolerance: Any, bonus: Numbers | None = None) -> Any:
        """Add the columns that the duals favour. Return how far they might raise the objective."""
        given, terms, _ = self._build()
        supplied = len(given.limits)
        amounts = y[supplied + terms.row] * terms.coefficient.astype(y.dtype)
        used = np.flatnonzero(amounts)
        weights = np.zeros((len(self.seats), len(self.seats.lots)), dtype=y.dtype)
        values = self.seats.values[terms.type[used]].astype(y.dtype)
        np.add.at(weights, terms.seat[used], amounts[used, None] * values)
        if bonus is not None:
            weights += bonus.reshape(weights.shape).astype(y.dtype)
        if gain := self.supply.price(weights, y[:supplied], tolerance):
            self._built = None
        return gain

    def add_efficient_outcomes(self) -> None:
        """Start from the allocation of the greatest welfare at each bid vector."""
        values = self.seats.values[self.seats.type].astype(object)
        self.supply.price(values, np.zeros(len(self.seats.points), dtype=object), 0)
        self._built = None

    def mechanism(self, x: Rationals) -> TableMechanism:
        seats = self.seats
        payments = [[Fraction(0)] * len(seats.auction.bidders) for _ in seats.points]
        paid = Rationals(x.numerators[: len(seats)], x.denominator * seats.unit).fractions()
        for point, bidder, price in zip(
            seats.point.tolist(), seats.bidder.tolist(), paid, strict=True
        ):
            payments[point][bidder] = price
        lotteries = self.supply.lotteries(x.take(slice(len(seats), None)))
        entries = map(Entry, lotteries, map(tuple, payments))
        return TableMechanism(seats.auction, dict(zip(seats.vectors, entries, strict=True)))

    def _rows(self, used: Numbers) -> Iterator[tuple[Family, int, int]]:
        start = 0
        for family, pairs in self._blocks:
            inside = used[(used >= start) & (used < start + len(pairs))] - start
            yield from ((family, truth, lie) for truth, lie in pairs[inside].tolist())
            start += len(pairs)

    def multipliers(self, y: Rationals) -> Incentives:
        """The duals of the incentives, from those of all the rows. The checker needs no others."""
        duals = y.take(slice(len(self._build()[0].limits), None))
        used = np.flatnonzero(duals.numerators)
        rows = zip(self._rows(used), duals.take(used).fractions(), strict=True)
        return tuple(family.multiplier(truth, lie, dual) for (family, truth, lie), dual in rows)

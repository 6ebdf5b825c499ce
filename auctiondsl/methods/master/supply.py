"""The columns and rows that say who gets what: a small exact description, or whole outcomes."""

from collections import defaultdict
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Protocol

import numpy as np

from auctiondsl.exact.envelope import Numbers
from auctiondsl.exact.numbers import Index, Ints, Rationals, integers
from auctiondsl.lp.program import Matrix
from auctiondsl.mechanisms.lotteries import item_by_item, matchings, systematic
from auctiondsl.mechanisms.tables import Chances
from auctiondsl.methods.master.seats import Seats
from auctiondsl.problem.markets.feasible import Slots, Units
from auctiondsl.problem.markets.general import General
from auctiondsl.problem.markets.market import Market
from auctiondsl.problem.markets.valuations import Additive, UnitDemand
from auctiondsl.problem.types import Allocation

#: A seat, a lot's position, and how much of it each bidder at the seat gets.
Gift = tuple[int, int, Fraction]


@dataclass(frozen=True, eq=False)
class Columns:
    """One unit of `column[k]` gives `amount[k]` of `lot[k]` to `seat[k]`."""

    count: int
    column: Index
    seat: Index
    lot: Index
    amount: Ints
    #: The rows that limit the columns.
    matrix: Matrix
    limits: Ints
    capped: bool


class Supply(Protocol):
    #: Whether it has all its columns from the start.
    complete: bool

    def columns(self) -> Columns: ...

    def price(self, weights: Numbers, duals: Numbers, tolerance: Any) -> Any:
        """Add the columns that these weights on seats' lots favour. Return their total gain."""

    def lotteries(self, x: Rationals) -> list[Chances]:
        """The lottery at each bid vector, from the columns' values."""


def has_description(market: Market) -> bool:
    return isinstance(market, Additive | UnitDemand | Units | Slots | General)


def described(seats: Seats) -> Supply | None:
    """A supply that needs no generation, if the market has one."""
    if seats.auction.general:
        return OneOutcome(seats)
    return Described(seats) if has_description(seats.auction.market) else None


def merged(outcomes: list[tuple[Fraction, Allocation]], nobody: Allocation) -> Chances:
    chances: dict[Allocation, Fraction] = defaultdict(Fraction)
    for chance, allocation in outcomes:
        chances[allocation] += chance
    chances[nobody] += 1 - sum(chances.values())
    return tuple((chance, allocation) for allocation, chance in chances.items() if chance)


class Described:
    """A column for each seat and lot. Each lot has a number of copies, and these rows are exact."""

    complete = True

    def __init__(self, seats: Seats) -> None:
        self.seats, self.market = seats, seats.auction.market
        market, lots = self.market, seats.lots
        seats.auction.require_room(len(seats) * len(lots), "chances to decide", 10)
        self._copies = [1] * len(lots)
        if isinstance(market, Units):
            self._copies = [min(market.count, len(seats.auction.bidders))]
        elif isinstance(market, Slots):
            self._copies = [market.rates.count(lot) for lot in lots]
        self._one_each = isinstance(market, UnitDemand | Slots)

        column = np.arange(len(seats) * len(lots))
        seat, lot = np.divmod(column, len(lots))
        copies = np.array(self._copies)
        scarce = column[np.bincount(seats.point, seats.count)[seats.point[seat]] > copies[lot]]
        places, rows = np.unique(
            seats.point[seat[scarce]] * len(lots) + lot[scarce], return_inverse=True
        )
        columns, entries, limits = scarce, seats.count[seat[scarce]], copies[places % len(lots)]
        if self._one_each:
            rows, columns = np.r_[rows, len(places) + seat], np.r_[columns, column]
            entries = np.r_[entries, np.ones_like(column)]
            limits = np.r_[limits, np.ones(len(seats), np.int64)]
        matrix = Matrix.of(rows, columns, entries)
        ones = np.ones_like(column)
        self._columns = Columns(len(column), column, seat, lot, ones, matrix, limits, capped=True)

    def columns(self) -> Columns:
        return self._columns

    def price(self, weights: Numbers, duals: Numbers, tolerance: Any) -> Any:
        return 0

    def lotteries(self, x: Rationals) -> list[Chances]:
        seats = self.seats
        chances: list[dict[tuple[int, int], Fraction]] = [{} for _ in seats.vectors]
        used = np.flatnonzero(x.numerators)
        seat, lot = np.divmod(used, len(seats.lots))
        places = zip(
            seats.point[seat].tolist(), seats.bidder[seat].tolist(), lot.tolist(), strict=True
        )
        for (point, bidder, k), chance in zip(places, x.take(used).fractions(), strict=True):
            chances[point][bidder, k] = chance
        return [
            merged(
                [(p, self._allocation(won)) for p, won in self._decomposed(at)],
                self._allocation([]),
            )
            for at in chances
        ]

    def _decomposed(
        self, chances: dict[tuple[int, int], Fraction]
    ) -> list[tuple[Fraction, list[tuple[int, int]]]]:
        pairs = list(chances)
        if all(chance == 1 for chance in chances.values()):
            return [(Fraction(1), pairs)]
        if isinstance(self.market, Additive):
            return item_by_item(chances)
        if not self._one_each:
            return [(p, [pairs[k] for k in won]) for p, won in systematic(list(chances.values()))]
        spread = {
            (bidder, (k, copy)): chance / self._copies[k]
            for (bidder, k), chance in chances.items()
            for copy in range(self._copies[k])
        }
        return [(p, [(bidder, k) for bidder, (k, _) in won]) for p, won in matchings(spread)]

    def _allocation(self, won: list[tuple[int, int]]) -> Allocation:
        allocation = [self.market.nothing] * len(self.seats.auction.bidders)
        for bidder, k in won:
            lot = self.seats.lots[k]
            allocation[bidder] = allocation[bidder] | lot if allocation[bidder] else lot
        return tuple(allocation)


class OneOutcome:
    """A column for each bid vector and outcome. Two rows make each vector's chances sum to 1."""

    complete = True

    def __init__(self, seats: Seats) -> None:
        self.seats, points, outcomes = seats, len(seats.vectors), len(seats.lots)
        seats.auction.require_room(len(seats) * outcomes, "chances to decide", 10)
        seat, lot = np.divmod(np.arange(len(seats) * outcomes), outcomes)
        column = np.arange(points * outcomes)
        at_most = column // outcomes
        matrix = Matrix.of(
            np.r_[at_most, points + at_most], np.r_[column, column], np.repeat([1, -1], len(column))
        )
        gives, limits = seats.point[seat] * outcomes + lot, np.repeat([1, -1], points)
        ones = np.ones_like(seat)
        self._columns = Columns(len(column), gives, seat, lot, ones, matrix, limits, capped=False)

    def columns(self) -> Columns:
        return self._columns

    def price(self, weights: Numbers, duals: Numbers, tolerance: Any) -> Any:
        return 0

    def lotteries(self, x: Rationals) -> list[Chances]:
        lots, bidders = self.seats.lots, len(self.seats.auction.bidders)
        found: list[list[tuple[Fraction, Allocation]]] = [[] for _ in self.seats.vectors]
        used = np.flatnonzero(x.numerators)
        for column, chance in zip(used.tolist(), x.take(used).fractions(), strict=True):
            point, k = divmod(column, len(lots))
            found[point].append((chance, (lots[k],) * bidders))
        return list(map(tuple, found))


class Generated:
    """A column for each bid vector and outcome that the welfare oracle has proposed there."""

    complete = False

    def __init__(self, seats: Seats) -> None:
        self.seats, self.market = seats, seats.auction.market
        seats.auction.require_room(len(seats) * len(seats.lots), "weights on bundles", 5)
        self._places = {lot: k for k, lot in enumerate(seats.lots)}
        self._bidders: list[int] = seats.bidder.tolist()
        #: Each column's bid vector and allocation, with the chance that one unit of it stands for.
        self.outcomes: dict[tuple[int, Allocation], int] = {}
        self._gifts: list[tuple[int, int, int, int]] = []

    def columns(self) -> Columns:
        gifts = np.array(self._gifts, dtype=object).reshape(-1, 4)
        column, seat, lot = gifts[:, :3].astype(np.int64).T
        points = np.array([point for point, _ in self.outcomes], dtype=np.int64)
        matrix = Matrix.of(points, np.arange(len(points)), integers(self.outcomes.values()))
        limits = np.ones(len(self.seats.vectors), np.int64)
        return Columns(len(points), column, seat, lot, integers(gifts[:, 3]), matrix, limits, False)

    def price(self, weights: Numbers, duals: Numbers, tolerance: Any) -> Any:
        rows, gain = weights.tolist(), 0
        for point, (seats, dual) in enumerate(zip(self.seats.at, duals.tolist(), strict=True)):
            if sum(max(0, *rows[seat]) for seat in seats) <= 0:
                continue
            allocation, gifts = self._best(seats, rows)
            worth = sum(rows[seat][k] * (1 if amount == 1 else amount) for seat, k, amount in gifts)
            if worth > dual + tolerance and self._add(point, allocation, gifts):
                gain += worth - dual
        return gain

    def _best(self, seats: list[int], weights: list[list[Any]]) -> tuple[Allocation, list[Gift]]:
        """The heaviest allocation at the bid vector with these seats, and what they get."""
        seated = {self._bidders[seat]: seat for seat in seats}
        bidders, absent = range(len(self.seats.auction.bidders)), [0] * len(self.seats.lots)
        table = [weights[seated[i]] if i in seated else absent for i in bidders]
        allocation = self.market.best(table, self.seats.lots)
        if self.market.downward_closed:
            allocation = tuple(
                allocation[i] if i in seated else self.market.nothing for i in bidders
            )
        return allocation, [
            (seat, self._places[lot], amount)
            for i, seat in seated.items()
            for lot, amount in self.market.parts(allocation[i])
        ]

    @property
    def _nobody(self) -> Allocation:
        return (self.market.nothing,) * len(self.seats.auction.bidders)

    def _add(self, point: int, allocation: Allocation, gifts: list[Gift]) -> bool:
        if (point, allocation) in self.outcomes:
            return False
        amounts = Rationals.of([amount for _, _, amount in gifts])
        for (seat, k, _), amount in zip(gifts, amounts.numerators.tolist(), strict=True):
            self._gifts.append((len(self.outcomes), seat, k, amount))
        self.outcomes[point, allocation] = amounts.denominator
        return True

    def lotteries(self, x: Rationals) -> list[Chances]:
        outcomes: list[list[tuple[Fraction, Allocation]]] = [[] for _ in self.seats.vectors]
        # An earlier program knows only the first columns.
        for ((point, allocation), unit), value in zip(
            self.outcomes.items(), x.fractions(), strict=False
        ):
            if value:
                outcomes[point].append((value * unit, allocation))
        return [merged(listed, self._nobody) for listed in outcomes]

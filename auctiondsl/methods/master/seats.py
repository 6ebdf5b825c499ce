"""The bid vectors at which a table mechanism is decided, and who has a say at each."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cache, cached_property

import numpy as np

from auctiondsl.exact.grid import Grid, find, run_starts
from auctiondsl.exact.lines import crossings
from auctiondsl.exact.numbers import Index, Ints, Rationals, times, total
from auctiondsl.mechanisms.mechanism import Mechanism
from auctiondsl.mechanisms.tables import (
    Chances,
    Entry,
    Point,
    TableMechanism,
    line_of,
    require_few_lines,
)
from auctiondsl.problem.auction import Auction
from auctiondsl.problem.priors.finite import Supports

#: The array entries that a seat is counted as, for the limit on size.
SEAT_COST = 30


class Seats:
    """A seat is a bidder at a bid vector where her line has a menu.

    Seats are ordered by bidder, line and own type. Types are numbered across all the bidders.
    """

    #: How many bidders each of `axes` stands for. Seats on multisets have one axis for all.
    alike = 1

    def __init__(self, auction: Auction) -> None:
        self.auction = auction
        self.lots = auction.market.lots(self.axes)
        self.first_type: Index = np.cumsum([0, *map(len, self.axes)])
        count = int(self.first_type[-1]) * len(self.lots)
        auction.require_room(count, "values of types for lots", 10)
        self._arrange()
        self.type: Index = self.first_type[self.bidder] + self.own
        self.line: Index = np.repeat(np.arange(len(self.bounds) - 1), np.diff(self.bounds))
        #: The prior's weight on each seat's bid vector, times the bidders that it stands for.
        self.mass: Ints = times(self.point_mass[self.point], self.count)

        interdependent = bool(auction.general and auction.general.interdependent)
        #: The row of `values` by which each seat judges a deal, if its bid vector is the truth.
        self.judge: Index = np.arange(len(self)) if interdependent else self.type
        flat = [value for row in self._judges_values(interdependent) for value in row]
        scaled = Rationals.of([*flat, *(budget or 0 for budget in auction.budgets)])
        #: What each judge would pay for each lot, in units of 1 / `unit`.
        self.values: Ints = scaled.numerators[: len(flat)].reshape(-1, len(self.lots))
        self.unit = scaled.denominator

    @property
    def axes(self) -> Supports:
        return self.auction.axes

    def _arrange(self) -> None:
        auction = self.auction
        self.grid = grid = Grid([len(axis) for axis in auction.axes])
        auction.require_room(auction.support.size, "payments to decide", SEAT_COST)
        require_few_lines(auction)
        support = grid.keys(auction.support)
        bidders = range(len(grid.shape))
        floors = [np.unique(support - grid.steps(i, auction.support[:, i])) for i in bidders]
        keys = self._keys(support, floors)
        self.points: Index = grid.index(keys)

        seated = [np.flatnonzero(mask) for mask in self._on_lines(keys, floors)]
        seated = [
            at[np.argsort(grid.along(keys[at], i), kind="stable")] for i, at in enumerate(seated)
        ]
        self.point: Index = np.concatenate(seated)
        self.bidder: Index = np.repeat(bidders, [len(at) for at in seated])
        self.own: Index = self.points[self.point, self.bidder]
        #: How many bidders each seat stands for at its bid vector.
        self.count: Index = np.ones_like(self.point)
        starts = [
            run_starts(grid.along(keys[at], i) // grid.shape[i]) for i, at in enumerate(seated)
        ]
        offsets = np.cumsum([0, *map(len, seated)])
        #: Line k holds the seats from `bounds[k]` up to `bounds[k + 1]`.
        self.bounds: Index = np.concatenate([*map(np.add, starts, offsets), offsets[-1:]])
        #: The prior's weight on each bid vector.
        self.point_mass: Ints = np.r_[auction.joint.weights, 0][find(support, keys)]

    def _judges_values(self, interdependent: bool) -> Iterator[list[Fraction]]:
        auction, market = self.auction, self.auction.market
        if interdependent:
            for i, point in zip(self.bidder.tolist(), self.point.tolist(), strict=True):
                yield market.values_at(i, auction.bids_at(self.vectors[point]), self.lots)
            return
        for i, axis in enumerate(self.axes):
            # Her own type is all that is read of a profile.
            yield from (market.values_at(i, (t,) * (i + 1), self.lots) for t in axis)

    @cached_property
    def payment_bits(self) -> Index:
        """About how many bits each seat's payment has."""
        highest = [int(value).bit_length() for value in np.abs(self.values).max(axis=1)]
        bits: Index = np.maximum(highest, min(filter(None, highest), default=0))[self.judge]
        return bits

    def __len__(self) -> int:
        return len(self.point)

    def _on_lines(self, keys: Ints, floors: Sequence[Ints]) -> list[np.ndarray]:
        if self.auction.rounds_down or self.auction.on_supports:
            return [np.ones(len(keys), bool) for _ in floors]
        grid = self.grid
        return [find(f, keys - grid.steps(i, grid.own(keys, i))) >= 0 for i, f in enumerate(floors)]

    def _keys(self, support: Ints, floors: Sequence[Ints]) -> Ints:
        auction, grid = self.auction, self.grid
        count = len(floors)
        if auction.rounds_down or auction.on_supports:
            what = "payments on the whole product of supports, which this problem needs"
            auction.require_room(grid.size * count, what, SEAT_COST)
            return np.arange(grid.size)
        if auction.bayesian:
            # A lie can reach any bid on a line, and what it meets there is the deterrent.
            lengths = [len(f) * length for f, length in zip(floors, grid.shape, strict=True)]
            auction.require_room(sum(lengths), "payments to decide", SEAT_COST)
            reached = (
                f[:, None] + grid.steps(i, np.arange(grid.shape[i])) for i, f in enumerate(floors)
            )
            return np.unique(np.concatenate([keys.ravel() for keys in reached]))
        # Off the support a bidder can be left to pick from her menu, unless picks could clash.
        crossed = crossings(grid, floors, auction.require_room)
        auction.require_room(2 * len(crossed), "payments to decide", SEAT_COST)
        harmless = cache(lambda who: auction.market.never_clash(who, count))
        present = np.stack(self._on_lines(crossed, floors), axis=1)
        clash = [not harmless(tuple(np.flatnonzero(row).tolist())) for row in present]
        return np.unique(np.concatenate([support, crossed[np.array(clash, bool)]]))

    @cached_property
    def at(self) -> list[list[int]]:
        """The seats at each bid vector, by bidder."""
        seats: list[list[int]] = [[] for _ in self.vectors]
        for seat, point in enumerate(self.point.tolist()):
            seats[point].append(seat)
        return seats

    @cached_property
    def vectors(self) -> list[Point]:
        return list(map(tuple, self.points.tolist()))

    def others(self, seat: int) -> Point:
        """The others' bids at a seat."""
        return line_of(int(self.bidder[seat]), self.vectors[self.point[seat]])[1]

    def relabelled(self, images: Sequence[Index]) -> Index:
        """Where each seat goes if each axis is permuted so, or -1 if there is no such seat."""
        moved = np.stack([image[self.points[:, i]] for i, image in enumerate(images)], axis=1)
        point = find(self.grid.keys(self.points), self.grid.keys(moved))
        seat = np.full((len(self.points) + 1, len(images)), -1)
        seat[self.point, self.bidder] = np.arange(len(self))
        found: Index = seat[point[self.point], self.bidder]
        return found

    def mechanism(self, lotteries: list[Chances], paid: list[Fraction]) -> Mechanism:
        """From the lottery at each bid vector and each seat's payment."""
        payments = [[Fraction(0)] * len(self.axes) for _ in self.vectors]
        for point, i, price in zip(self.point.tolist(), self.bidder.tolist(), paid, strict=True):
            payments[point][i] = price
        entries = map(Entry, lotteries, map(tuple, payments))
        return TableMechanism(self.auction, dict(zip(self.vectors, entries, strict=True)))

    @cached_property
    def total(self) -> int:
        """The prior's whole weight."""
        return total(self.point_mass)

    @property
    def scale(self) -> int:
        """A program's objective is revenue times this."""
        return self.unit * self.total

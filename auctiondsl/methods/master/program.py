"""The program for any market and any rules, as arrays: a supply, and each rule's rows.

Its variables are each seat's payment, perhaps a shortfall, then the supply's columns. Its rows are
the supply's, then the rules'. Both only ever grow at the end, so a solver can restart from its
last basis.

For revenue under ex-post rules and a complete supply, each seat's utility takes the place of its
payment. Participation is then a bound on a variable, and a lie's row is half as long, which makes
the simplex method several times faster. Rows against subsidies seldom bind, and come as lies do.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from enum import Enum, auto
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from auctiondsl.certificates.proofs import Incentive, Incentives, Leaf
from auctiondsl.exact.envelope import Numbers
from auctiondsl.exact.grid import ranges
from auctiondsl.exact.numbers import Index, Ints, Rationals, integers, plus, sums_by, times
from auctiondsl.lp.folding import orbits_of
from auctiondsl.lp.program import Matrix, Program
from auctiondsl.mechanisms.mechanism import Mechanism
from auctiondsl.methods.master.like_items import like_items, with_images
from auctiondsl.methods.master.rows.incentives import Average, Family, Pointwise
from auctiondsl.methods.master.rows.lies import Pairs
from auctiondsl.methods.master.rows.rules import at_each_vector, on_average, payment_limits
from auctiondsl.methods.master.rows.slacks import Slacks
from auctiondsl.methods.master.seats import Seats
from auctiondsl.methods.master.supply import Columns, Supply
from auctiondsl.problem.auction import Auction
from auctiondsl.problem.rules import REVENUE

#: How many outcomes are each tried at all bids, before a program is solved to meet the rules.
_CONSTANTS = 20


class Goal(Enum):
    OPTIMUM = auto()
    #: Make the shortfall 0: the amount by which participation and the requirements are missed.
    FEASIBILITY = auto()
    #: Find a change to the payments alone that raises the objective, and that no rule limits.
    GROWTH = auto()


@dataclass(frozen=True)
class _Block:
    """Rows of one rule. They are incentives, or a requirement, or need no place in a proof."""

    slacks: Slacks
    incentives: tuple[Family, Pairs] | None = None
    #: The requirement's position, and what its slack is multiplied by to give the rows.
    requirement: tuple[int, int] | None = None
    #: Whether a constant outcome with no payments may break these rows.
    breakable: bool = False


def padded(numbers: Rationals, length: int) -> Rationals:
    """A point or duals of an earlier program, as those of one that has grown since."""
    numerators = np.zeros(length, object)
    numerators[: len(numbers)] = numbers.numerators
    return Rationals(numerators, numbers.denominator)


class Master:
    def __init__(self, seats: Seats, supply: Supply, rules: Auction | None = None) -> None:
        """`rules` is the seats' auction, unless some of its rules are to be dropped."""
        self.seats, self.supply, self.rules = seats, supply, rules or seats.auction
        auction = self.rules
        ex_post = auction.pays_within_value and not auction.bayesian
        for_revenue = auction.objective == REVENUE and auction.payments == "allowed"
        self._in_utilities = ex_post and for_revenue and supply.complete
        self._swaps = list(like_items(seats)) if supply.complete else []
        self._goal = Goal.OPTIMUM
        #: Whether doing nothing may break a rule. Then there is a column for the shortfall.
        self.may_be_impossible = bool(auction.requirements or auction.general)
        self._first_outcome = len(seats) + self.may_be_impossible
        self._pointwise = Pointwise(seats, auction)
        self._lies: Family = Average(seats, auction) if auction.bayesian else self._pointwise
        self._blocks: list[_Block] = []
        self._known: set[tuple[int, int]] = set()
        self._unsubsidised = np.full(len(seats), not self._in_utilities)
        self._built: tuple[Columns, Slacks, Program] | None = None
        self._read_objective()
        self._add_fixed_rules()
        self.add_lies(self._lies.near_lies())

    def _read_objective(self) -> None:
        seats, objective = self.seats, self.rules.objective
        averaged = on_average(seats, objective.linear)
        wanted = -averaged.slacks if objective.minimize else averaged.slacks
        #: The program's objective, plus `constant`, is the maximand times `scale`.
        self.scale, self.constant = averaged.scale, int(wanted.constants[0])
        self._for_payments = sums_by(wanted.seat, wanted.payment, len(seats))
        self._for_lots: Ints | None = None
        if self._in_utilities:
            self._for_lots = times(seats.values[seats.judge], self._for_payments[:, None])
            self._for_payments = -self._for_payments
        elif wanted.table.any():
            weights = times(wanted.table, wanted.factor[:, None])
            self._for_lots = np.zeros((len(seats), len(seats.lots)), weights.dtype)
            self._for_lots[wanted.seat] = weights

    def _add_fixed_rules(self) -> None:
        seats, auction, blocks = self.seats, self.rules, self._blocks
        if auction.participation != "none" and not self._in_utilities:
            staying: Family = self._pointwise if auction.ex_post else Average(seats, auction)
            pairs = staying.staying()
            blocks.append(_Block(staying.slacks(pairs), (staying, pairs), breakable=True))
        if (limits := payment_limits(seats, auction)) is not None:
            blocks.append(_Block(limits))
        for k, rule in enumerate(auction.requirements):
            rows = (at_each_vector if rule.always else on_average)(seats, rule.slack)
            blocks.append(_Block(rows.slacks, requirement=(k, rows.scale), breakable=True))
            if rule.equation:
                blocks.append(_Block(-rows.slacks, requirement=(k, -rows.scale), breakable=True))

    def _add(self, block: _Block) -> None:
        self._blocks.append(block)
        self._built = None

    def aim_at(self, goal: Goal) -> None:
        self._goal, self._built = goal, None

    def add_lies(self, pairs: Pairs) -> int:
        pairs = with_images(pairs, [self._lies.moved(swap.seats) for swap in self._swaps])
        new = [pair for pair in map(tuple, pairs.tolist()) if pair not in self._known]
        if new or not self._blocks:
            self._known.update(new)
            pairs = np.array(new, np.int64).reshape(-1, 2)
            self._add(_Block(self._lies.slacks(pairs), (self._lies, pairs)))
        return len(new)

    def forbid_subsidies(self, seats: Index) -> int:
        """Add the rows that keep these seats' payments from falling below 0."""
        seats = with_images(seats[:, None], [swap.seats for swap in self._swaps])[:, 0]
        new = seats[~self._unsubsidised[seats]]
        if len(new):
            self._unsubsidised[new] = True
            rows, zeros = np.arange(len(new)), np.zeros_like(new)
            self._add(_Block(Slacks(zeros, rows, new, zeros + 1, zeros, zeros, self.seats.values)))
        return len(new)

    def add_all_lies(self) -> None:
        self.add_lies(self._lies.all_lies())

    def charge_thresholds(self) -> None:
        """Make each type indifferent to the next one down, as rounding bids down requires.

        Not every mechanism obeys these rows, so from here on the duals prove nothing.
        """
        lower = self._pointwise.steps()
        self._add(_Block(-self._pointwise.slacks(np.c_[lower + 1, lower])))

    def _matrix(self, given: Columns, slacks: Slacks) -> Matrix:
        """The supply's rows, then the rules', each entry joined with all its seat can be given."""
        seats, supplied = self.seats, len(given.limits)
        by_seat = np.argsort(given.seat, kind="stable")
        lengths = np.bincount(given.seat, minlength=len(seats))
        seats.auction.require_room(int(lengths[slacks.seat].sum()), "entries in the program", 2)
        at, entry = ranges((np.cumsum(lengths) - lengths)[slacks.seat], lengths[slacks.seat])
        gift = by_seat[at]
        worth = times(slacks.table[slacks.weights[entry], given.lot[gift]], given.amount[gift])
        outcomes = self._first_outcome
        return Matrix.of(
            np.r_[given.matrix.rows, supplied + slacks.row, supplied + slacks.row[entry]],
            np.r_[outcomes + given.matrix.columns, slacks.seat, outcomes + given.column[gift]],
            np.concatenate(
                [given.matrix.entries, -slacks.payment, -times(worth, slacks.factor[entry])]
            ),
        )

    def _build(self) -> tuple[Columns, Slacks, Program]:
        if self._built:
            return self._built
        seats, given = self.seats, self.supply.columns()
        slacks = Slacks.stacked([block.slacks for block in self._blocks])
        if self._in_utilities:
            slacks = slacks.in_utilities(seats.judge, seats.values)
        column = np.arange(self._first_outcome + given.count)
        others = np.zeros(len(column) - len(seats), np.int64)
        subsidised = self.rules.subsidies == "allowed" and self.rules.payments == "allowed"
        program = Program(
            np.concatenate([self._for_payments, others]),
            self._matrix(given, slacks),
            np.concatenate([given.limits, slacks.constants]),
            (column >= self._first_outcome) & given.capped,
            (column < len(seats)) & (subsidised and not self._in_utilities),
            np.r_[seats.payment_bits, others],
            self._orbits if self._goal is Goal.OPTIMUM else None,
        )
        if self._goal is Goal.FEASIBILITY:
            program = self._with_shortfall(program, len(given.limits))
        elif self._goal is Goal.GROWTH:
            program = self._of_directions(program)
        elif self._for_lots is not None:
            program = self._with_bonus(program, given, self._for_lots.ravel())
        self._built = given, slacks, program
        return self._built

    @cached_property
    def _orbits(self) -> Index | None:
        """The variables' orbits under like items, where each seat has a column for each item."""
        first, lots = self._first_outcome, len(self.seats.lots)
        shortfall = np.arange(len(self.seats), first)
        moves = [
            np.r_[swap.seats, shortfall, (first + swap.seats[:, None] * lots + swap.lots).ravel()]
            for swap in self._swaps
        ]
        return orbits_of(moves) if moves else None

    def _with_shortfall(self, program: Program, supplied: int) -> Program:
        """Minimise one variable that eases each breakable row, in proportion to its numbers."""
        a, column = program.matrix, len(self.seats)
        sizes = np.maximum(np.abs(program.limits), 1).astype(object)
        np.maximum.at(sizes, a.rows, np.abs(a.entries).astype(object))
        breakable = np.concatenate([np.full(len(b.slacks), b.breakable) for b in self._blocks])
        rows = supplied + np.flatnonzero(breakable)
        matrix = Matrix.of(
            np.r_[a.rows, rows],
            np.r_[a.columns, np.full(len(rows), column)],
            np.concatenate([a.entries, -integers(sizes[rows])]),
        )
        cost = -(np.arange(len(program.cost)) == column).astype(np.int64)
        return replace(program, cost=cost, matrix=matrix)

    def _of_directions(self, program: Program) -> Program:
        """The changes to payments that no row limits, cut off where the objective has grown.

        The cut is the first row, in place of the supply's: no allocation changes.
        """
        a, count = program.matrix, len(self.seats)
        kept, paying = a.columns < count, np.flatnonzero(self._for_payments)
        matrix = Matrix.of(
            np.r_[np.zeros_like(paying), a.rows[kept] + 1],
            np.r_[paying, a.columns[kept]],
            np.concatenate([self._for_payments[paying], a.entries[kept]]),
        )
        most = int(np.abs(self._for_payments).max())
        limits = np.concatenate([integers([most]), np.zeros(len(program.limits), np.int64)])
        nothing = np.zeros(count, bool)
        return Program(self._for_payments, matrix, limits, nothing, program.free[:count])

    def _with_bonus(self, program: Program, given: Columns, bonus: Ints) -> Program:
        earned = times(bonus[given.seat * len(self.seats.lots) + given.lot], given.amount)
        extra = sums_by(self._first_outcome + given.column, earned, len(program.cost))
        return replace(program, cost=plus(program.cost, extra))

    def program(self, bonus: Ints | None = None) -> Program:
        """The program so far. `bonus` adds to the objective for each seat's lots, row by row."""
        given, _, program = self._build()
        return program if bonus is None else self._with_bonus(program, given, bonus)

    def constant_point(self) -> Rationals | None:
        """A point that meets the rules with no money and one outcome at all bids, if one does."""
        program, outcomes = self.program(), len(self.seats.lots)
        for outcome in range(min(outcomes, _CONSTANTS)) if self.rules.general else [None]:
            x = np.zeros(len(program.cost), np.int64)
            if outcome is not None:
                x[self._first_outcome + outcome :: outcomes] = 1
            if program.value(point := Rationals(x)) is not None:
                return point
        return None

    @property
    def payments_may_grow(self) -> bool:
        """Whether it takes a search to tell that the objective is bounded."""
        auction = self.rules
        if auction.payments == "forbidden" or not self._for_payments.any():
            return False
        if auction.participation == "none":
            return True
        # Participation caps what each bidder pays on average, and nothing caps what she is paid.
        return auction.subsidies == "allowed" and "objective" in auction.features

    def lots(self, x: Numbers) -> Numbers:
        """How much of each lot each seat gets at a point of the program."""
        given, seats = self._build()[0], self.seats
        lots = np.zeros((len(seats), len(seats.lots)), dtype=x.dtype)
        if self._goal is not Goal.GROWTH:
            amounts = x[self._first_outcome + given.column] * given.amount.astype(x.dtype)
            np.add.at(lots, (given.seat, given.lot), amounts)
        return lots

    def _payments(self, x: Numbers, lots: Numbers) -> Numbers:
        seats, first = self.seats, x[: len(self.seats)]
        if not self._in_utilities:
            return first
        payments: Numbers = (seats.values.astype(x.dtype)[seats.judge] * lots).sum(axis=1) - first
        return payments

    def broken(self, x: Numbers, tolerance: float) -> tuple[Pairs, Index]:
        """Some lies that pay at a point of the program, and the seats with a forbidden subsidy."""
        lots = self.lots(x)
        payments = self._payments(x, lots)
        subsidised = (payments < -tolerance) & (self.rules.subsidies == "forbidden")
        return self._lies.paying(lots, payments, tolerance), np.flatnonzero(subsidised)

    def add_outcomes(
        self, y: Numbers, tolerance: Any, bonus: Ints | None = None, denominator: int = 1
    ) -> Any:
        """Add the columns that the duals favour. Return how far they might raise the objective."""
        if self._goal is Goal.GROWTH or self.supply.complete:
            return 0
        given, slacks, _ = self._build()
        supplied = len(given.limits)
        amounts = y[supplied + slacks.row] * slacks.factor.astype(y.dtype)
        used = np.flatnonzero(amounts)
        weights = np.zeros((len(self.seats), len(self.seats.lots)), dtype=y.dtype)
        table = slacks.table[slacks.weights[used]].astype(y.dtype)
        np.add.at(weights, slacks.seat[used], amounts[used, None] * table)
        for extra in bonus, self._for_lots if self._goal is Goal.OPTIMUM else None:
            if extra is not None:
                weights += extra.reshape(weights.shape).astype(y.dtype) * denominator
        if gain := self.supply.price(weights, y[:supplied], tolerance):
            self._built = None
        return gain

    def add_efficient_outcomes(self) -> None:
        """Start from the allocation of the greatest welfare at each bid vector."""
        values = self.seats.values[self.seats.judge].astype(object)
        self.supply.price(values, np.zeros(len(self.seats.vectors), dtype=object), 0)
        self._built = None

    def mechanism(self, x: Rationals) -> Mechanism:
        point = padded(x, len(self._build()[2].cost)).numerators
        paid = Rationals(self._payments(point, self.lots(point)), x.denominator * self.seats.unit)
        lotteries = self.supply.lotteries(x.take(slice(self._first_outcome, None)))
        return self.seats.mechanism(lotteries, paid.fractions())

    def _staying(self, y: Rationals) -> Iterator[tuple[Incentive, Fraction]]:
        """The multipliers on participation, where it bounds the variables: their reduced costs."""
        program = self._build()[2]
        left = program.reduced_cost(padded(y, len(program.limits))).numerators[: len(self.seats)]
        used = np.flatnonzero(left)
        duals = Rationals(times(left[used], -self.seats.unit), y.denominator * self.scale)
        for seat, dual in zip(used.tolist(), duals.fractions(), strict=True):
            yield self._pointwise.incentive(seat, -1), dual

    def _used(self, y: Rationals) -> Iterator[tuple[_Block, Index, list[Fraction]]]:
        """Each block, its rows whose duals are not 0, and those duals in the objective's units."""
        start = len(self._build()[0].limits)
        for block in self._blocks:
            duals = y.numerators[start : start + len(block.slacks)]
            used = np.flatnonzero(duals)
            yield block, used, Rationals(duals[used], y.denominator * self.scale).fractions()
            start += len(block.slacks)

    def leaf(self, y: Rationals, penalty: int = 0) -> Leaf[Incentives]:
        """The duals as the checker takes them. It needs none for supply, nor for payments' caps."""
        incentives, requirements = list(self._staying(y)) if self._in_utilities else [], []
        for block, used, duals in self._used(y):
            if block.incentives:
                family, pairs = block.incentives
                for (truth, lie), dual in zip(pairs[used].tolist(), duals, strict=True):
                    incentives.append((family.incentive(truth, lie), dual * family.scale))
            elif block.requirement:
                k, scale = block.requirement
                for row, dual in zip(used.tolist(), duals, strict=True):
                    point = self.seats.vectors[row] if self.rules.requirements[k].always else None
                    requirements.append((k, point, dual * scale))
        return Leaf(tuple(incentives), Fraction(penalty, self.scale), tuple(requirements))

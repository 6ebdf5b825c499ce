"""The objective, requirements and limits on payments, as rows of the master program."""

import math
from collections import defaultdict
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from auctiondsl.exact.numbers import Ints, integers, times, total, wide_enough
from auctiondsl.methods.master.rows.slacks import Slacks
from auctiondsl.methods.master.seats import Seats
from auctiondsl.problem.auction import Auction
from auctiondsl.problem.rules import Linear, Term

_OF_LOTS = ("share", "gets", "chance")
#: How many times each of the other quantities counts a bidder's value, and her payment.
_OF_MONEY = {"revenue": (0, 1), "payment": (0, 1), "welfare": (1, 0), "utility": (1, -1)}


@dataclass(frozen=True)
class ScaledRows:
    slacks: Slacks
    #: A row is the expression times this.
    scale: int


def _coefficients(seats: Seats, linear: Linear) -> tuple[dict[Term, Ints], int]:
    """Each term's coefficient at each bid vector, over one denominator."""
    rows = [linear.common]
    if linear.by_profile:
        rows = [linear.at(seats.auction.bids_at(point)) for point in seats.vectors]
    common = math.lcm(*{c.denominator for row in rows for _, c in row})
    columns: dict[Term, Ints] = defaultdict(lambda: np.zeros(len(rows), object))
    for k, row in enumerate(rows):
        for term, coefficient in row:
            columns[term][k] = int(coefficient * common)
    return {t: np.broadcast_to(c, len(seats.vectors)) for t, c in columns.items()}, common


def _amounts(seats: Seats, term: Term) -> list[Fraction]:
    """How much of the quantity each lot holds."""
    if term.quantity == "share":
        return list(seats.lots)
    if term.quantity == "gets":
        return [Fraction(term.which in lot) for lot in seats.lots]
    assert term.quantity == "chance"
    return [Fraction(k == term.which) for k in range(len(seats.lots))]


def at_each_vector(seats: Seats, linear: Linear) -> ScaledRows:
    """The expression, with a row for each bid vector."""
    coefficients, common = _coefficients(seats, linear)
    counted = {t: _amounts(seats, t) for t in coefficients if t.quantity in _OF_LOTS}
    step = math.lcm(*{amount.denominator for row in counted.values() for amount in row})
    constants = np.zeros(len(seats.vectors), object)
    payment = np.zeros(len(seats), object)
    on_lots = any(term.quantity not in ("constant", "revenue", "payment") for term in coefficients)
    table = np.zeros((len(seats), len(seats.lots)), object if on_lots else np.int64)
    for term, column in coefficients.items():
        if term.quantity == "constant":
            constants += column * (seats.unit * step * seats.alike)
            continue
        own, bidders = np.arange(len(seats)), seats.alike
        if term.quantity not in ("revenue", "welfare"):
            # Everybody gets the outcome, so the first bidder's seat can stand for its chance.
            # Where a seat stands for like bidders, a term about one of them is their average.
            own, bidders = own[seats.bidder == max(term.bidder, 0) // seats.alike], 1
        factor = column[seats.point[own]] * (seats.count[own] * bidders)
        if term in counted:
            amounts = [int(amount * step) * seats.unit for amount in counted[term]]
            table[own] += factor[:, None] * np.array(amounts, object)
            continue
        for_value, for_payment = _OF_MONEY[term.quantity]
        payment[own] += factor * (for_payment * step)
        if for_value:
            table[own] += factor[:, None] * seats.values[seats.judge[own]].astype(object) * step
    used = np.flatnonzero((payment != 0) | (table != 0).any(axis=1))
    slacks = Slacks(
        wide_enough(constants, 0),
        seats.point[used],
        used,
        wide_enough(payment[used], 0),
        np.ones(len(used), np.int64),
        np.arange(len(used)),
        wide_enough(table[used], 0),
    )
    return ScaledRows(slacks, common * seats.unit * step * seats.alike)


def on_average(seats: Seats, linear: Linear) -> ScaledRows:
    """The expression's average over the prior, as one row."""
    pointwise = at_each_vector(seats, linear)
    slacks, mass = pointwise.slacks, seats.point_mass[pointwise.slacks.row]
    averaged = replace(
        slacks,
        constants=integers([total(times(slacks.constants, seats.point_mass))]),
        row=np.zeros_like(slacks.row),
        payment=times(slacks.payment, mass),
        factor=mass,
    )
    return ScaledRows(averaged, pointwise.scale * seats.total)


def payment_limits(seats: Seats, auction: Auction) -> Slacks | None:
    """A row for each seat whose payment has a cap: 0 if payments are forbidden, or her budget."""
    budgets = auction.budgets
    if auction.payments == "forbidden":
        budgets = (Fraction(0),) * len(auction.bidders)
    if not budgets:
        return None
    limited = np.flatnonzero(np.array([budget is not None for budget in budgets])[seats.bidder])
    caps = integers(int((budget or 0) * seats.unit) for budget in budgets)[seats.bidder[limited]]
    rows, ones = np.arange(len(limited)), np.ones(len(limited), np.int64)
    if auction.pays_within_value and auction.payments == "allowed":
        affordable = np.minimum(seats.values[seats.judge[limited]], caps[:, None])
        return Slacks(0 * ones, rows, limited, -ones, ones, rows, affordable)
    return Slacks(caps, rows, limited, -ones, 0 * ones, 0 * rows, seats.values)

"""Results as pandas frames."""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import singledispatch
from typing import Any

from auctiondsl.claims import Verdict, Verdicts
from auctiondsl.extras import optional
from auctiondsl.mechanisms.mechanism import Lottery, Mechanism, Outcome
from auctiondsl.problem.auction import Auction
from auctiondsl.solution import Solution

#: The names of the columns, and the rows.
FrameData = tuple[Sequence[str], Iterable[Sequence[object]]]


@singledispatch
def _rows(study: Any) -> FrameData:
    records = study.records()
    return list(records[0]), (list(record.values()) for record in records)


@_rows.register
def _auction(auction: Auction) -> FrameData:
    rows = ((*auction.told(profile), chance) for profile, chance in auction.joint.rows())
    return (*auction.bidders, "probability"), rows


def _outcome_columns(auction: Auction) -> list[str]:
    sides = (f"{side}_{name}" for side in ("allocation", "payment") for name in auction.bidders)
    return ["chance", *sides]


def _outcome_row(outcome: Outcome) -> tuple[object, ...]:
    return outcome.probability, *outcome.allocation, *outcome.payments


@_rows.register
def _lottery(lottery: Lottery) -> FrameData:
    return _outcome_columns(lottery.auction), map(_outcome_row, lottery)


@_rows.register
def _mechanism(mechanism: Mechanism) -> FrameData:
    auction = mechanism.auction
    rows = (
        (*auction.told(profile), chance, *_outcome_row(outcome))
        for profile, chance in auction.joint.rows()
        for outcome in mechanism.lottery(auction.told(profile))
    )
    bids = (f"bid_{name}" for name in auction.bidders)
    return (*bids, "probability", *_outcome_columns(auction)), rows


@_rows.register
def _solution(solution: Solution) -> FrameData:
    return _mechanism(solution.mechanism)


@_rows.register
def _verdict(verdict: Verdict) -> FrameData:
    return _verdicts(Verdicts([verdict]))


@_rows.register
def _verdicts(verdicts: Verdicts) -> FrameData:
    names = list(dict.fromkeys(name for verdict in verdicts for name in verdict.values))
    rows = ((v.claim, v.line, v.status, *map(v.values.get, names)) for v in verdicts)
    return ("claim", "line", "status", *names), rows


def _rounded(value: object) -> object:
    if isinstance(value, tuple):
        return tuple(map(_rounded, value))
    if not isinstance(value, Fraction):
        return math.nan if value is None else value
    try:
        return float(value)
    except OverflowError:
        return math.inf if value > 0 else -math.inf


def as_frame(result: object, floats: bool) -> Any:
    pandas = optional("pandas", "notebook")
    columns, rows = _rows(result)
    cells = [list(map(_rounded, row) if floats else row) for row in rows]
    return pandas.DataFrame(cells, columns=list(columns))

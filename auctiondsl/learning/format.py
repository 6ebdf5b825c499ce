"""A learnt auction to and from JSON. docs/manual/learning.md gives the format."""

import math
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from typing import Any, TypeVar

import numpy as np

from auctiondsl.certificates.format.document import require_format
from auctiondsl.certificates.format.shapes import (
    brief,
    document,
    fields,
    inside,
    listed,
    number,
    text,
    whole,
)
from auctiondsl.certificates.format.writing import JsonRows, json_line, pretty
from auctiondsl.errors import InputError, LimitError
from auctiondsl.exact.numbers import Index
from auctiondsl.files import PathLike
from auctiondsl.learning.evidence import QUANTILES, SECOND_PRICE, Evidence, Trial
from auctiondsl.learning.rules import (
    ONE,
    Band,
    LearntMechanism,
    Power,
    PriceTable,
    Reserve,
    Reserves,
    Rule,
    Scores,
    Steps,
    without_prior,
)
from auctiondsl.limits import MAX_LEARNT_BIDDERS, MAX_PROFILES

FORMAT = "auctiondsl-learnt"
VERSION = 1
_NOTE = "The rule can be verified. The evidence is estimates from past auctions, and cannot."
#: A signal's exponents add up to this at most, in size, so that it cannot outgrow its bids by far.
_MOST_EXPONENT = 30
#: NumPy allows an array 32 axes.
_MOST_SEATS = 16

T = TypeVar("T")


def _rows(rows: Any) -> JsonRows:
    return JsonRows(map(json_line, rows))


def _written_reserve(reserve: Reserve) -> dict[str, object]:
    powers = (
        ("rank" if p.by_rank else "seat", p.rival, p.exponent, p.absent) for p in reserve.powers
    )
    return {
        "powers": _rows(powers),
        "least": reserve.least,
        "bands": _rows(reserve.bands),
        "alone": reserve.alone,
    }


def _written_rule(rule: Rule) -> dict[str, object]:
    if isinstance(rule, Reserves):
        reserves = list(map(_written_reserve, rule.reserves))
        return {"kind": "reserves", "weights": rule.weights, "reserves": reserves}
    if isinstance(rule, Scores):
        return {
            "kind": "scores",
            "ladders": [{"steps": _rows(zip(*ladder, strict=True))} for ladder in rule.ladders],
        }
    seats = [
        {"grid": grid, "prices": places.ravel().tolist()}
        for grid, places in zip(rule.grids, rule.places, strict=True)
    ]
    return {"kind": "table", "ceiling": rule.ceiling, "seats": seats}


def learnt_text(mechanism: LearntMechanism, evidence: Evidence) -> Iterator[str]:
    auction = mechanism.auction
    written: dict[str, object] = {"format": FORMAT, "version": VERSION, "note": _NOTE}
    written |= {"title": auction.title, "bidders": auction.bidders}
    if auction.procurement is not None:
        written["procurement"] = auction.procurement
    written["rule"] = _written_rule(mechanism.rule)
    written["evidence"] = evidence._asdict() | {
        "trials": _rows(evidence.trials),
        "usual": _rows(evidence.usual),
    }
    yield from pretty(written)
    yield "\n"


def _each(read: Callable[[Any], T], value: object, length: int | None = None) -> tuple[T, ...]:
    return tuple(map(read, listed(value, length)))


def _below(end: int, value: object) -> int:
    if not 0 <= (position := whole(value)) < end:
        raise InputError(f"expected a position from 0 to {end - 1}, found {brief(value)}")
    return position


def _power(row: object, bidders: int) -> Power:
    by, rival, exponent, absent = listed(row, 4)
    if by not in ("rank", "seat"):
        raise InputError(f'expected "rank" or "seat", found {brief(by)}')
    end = bidders - 1 if by == "rank" else bidders
    if_absent = None if absent is None else number(absent)
    return Power(_below(end, rival), by == "rank", number(exponent), if_absent)


def _reserve(value: object, bidders: int) -> Reserve:
    read = fields(value, "powers", "least", "bands", "alone")
    powers = tuple(_power(row, bidders) for row in listed(read["powers"]))
    if sum(max(abs(power.exponent), ONE) for power in powers) > _MOST_EXPONENT:
        raise LimitError(f"a signal's exponents add up to more than {_MOST_EXPONENT}, the limit")
    bands = tuple(Band(*_each(number, row, 3)) for row in listed(read["bands"]))
    return Reserve(powers, bands, number(read["alone"]), number(read["least"]))


def _reserves(value: object, bidders: int) -> Reserves:
    read = fields(value, "kind", "weights", "reserves")
    reserves = tuple(_reserve(reserve, bidders) for reserve in listed(read["reserves"], bidders))
    return Reserves(_each(number, read["weights"], bidders), reserves)


def _ladder(value: object) -> Steps:
    steps = [_each(number, step, 2) for step in listed(fields(value, "steps")["steps"])]
    return Steps(tuple(bid for bid, _ in steps), tuple(score for _, score in steps))


def _scores(value: object, bidders: int) -> Scores:
    return Scores(_each(_ladder, fields(value, "kind", "ladders")["ladders"], bidders))


def _places(value: object, shape: Sequence[int], seat: int) -> Index:
    others = [*shape[:seat], *shape[seat + 1 :]]
    places = [_below(shape[seat] + 1, place) for place in listed(value, math.prod(others))]
    return np.array(places, np.int64).reshape(others)


def _table(value: object, bidders: int) -> PriceTable:
    read = fields(value, "kind", "ceiling", "seats")
    seats = [fields(seat, "grid", "prices") for seat in listed(read["seats"])]
    most = min(bidders, _MOST_SEATS)
    if not 1 <= len(seats) <= most:
        raise InputError(f"expected from 1 to {most} seats, found {len(seats):,}")
    grids = tuple(_each(number, seat["grid"]) for seat in seats)
    shape = [len(grid) for grid in grids]
    if math.prod(shape) > MAX_PROFILES:
        raise LimitError(f"the grids make more than {MAX_PROFILES:,} bid vectors, the limit")
    places = tuple(_places(seat["prices"], shape, k) for k, seat in enumerate(seats))
    return PriceTable(grids, places, number(read["ceiling"]))


_RULES: dict[str, Callable[[object, int], Rule]] = {
    "reserves": _reserves,
    "scores": _scores,
    "table": _table,
}


def _rule(value: object, bidders: int) -> Rule:
    for kind, read in _RULES.items():
        if isinstance(value, dict) and value.get("kind") == kind:
            return read(value, bidders)
    raise InputError(f'expected an object whose "kind" is {" or ".join(map(brief, _RULES))}')


def _estimate(value: object) -> Fraction:
    if abs(estimate := number(value)) > 10**200:
        raise InputError(f"{brief(value)} is too large for an estimate")
    return estimate


def _usual(value: object) -> Fraction:
    if (read := _estimate(value)) < 0:
        raise InputError(f"the value {brief(value)} is negative")
    return read


def _trial(row: object) -> Trial:
    name, *figures = listed(row, len(Trial._fields))
    return Trial(text(name), *map(_estimate, figures))


def _evidence(value: object, bidders: int) -> Evidence:
    read = fields(value, *Evidence._fields)
    evidence = Evidence(
        trials=_each(_trial, read["trials"]),
        favourite=text(read["favourite"]),
        chosen=text(read["chosen"]),
        fitted=_below(10**18, read["fitted"]),
        held_out=_below(10**18, read["held_out"]),
        condition=text(read["condition"]),
        seed=_below(2**64, read["seed"]),
        usual=tuple(_each(_usual, row, bidders) for row in listed(read["usual"], len(QUANTILES))),
    )
    for name in (SECOND_PRICE, evidence.favourite, evidence.chosen):
        if name not in (trial.name for trial in evidence.trials):
            raise InputError(f"there is no trial of {brief(name)}")
    return evidence


def read_learnt(path: PathLike) -> tuple[LearntMechanism, Evidence]:
    """This settles form alone. `check_learnt` decides whether the rule is sound."""
    with document(path) as value:
        require_format(value, FORMAT, VERSION)
        keys = "format", "version", "title", "bidders", "rule", "evidence"
        read = fields(value, *keys, optional=["procurement"])
        bidders = _each(text, read["bidders"])
        if len(bidders) > MAX_LEARNT_BIDDERS:
            raise LimitError(f"there are more than {MAX_LEARNT_BIDDERS} bidders, the limit")
        if not bidders or len(set(bidders)) != len(bidders):
            raise InputError(f"expected distinct bidders, found {brief(read['bidders'])}")
        worth = number(read["procurement"]) if "procurement" in read else None
        if worth is not None and worth <= 0:
            raise InputError("the worth in a procurement must be positive")
        auction = without_prior(bidders, text(read["title"]), worth)
        with inside("rule"):
            rule = _rule(read["rule"], len(bidders))
        with inside("evidence"):
            return LearntMechanism(auction, rule), _evidence(read["evidence"], len(bidders))

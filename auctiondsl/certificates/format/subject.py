"""The "auction" part of a document. Each field of an `Auction` that is mathematics has a key."""

from collections.abc import Callable
from dataclasses import fields as fields_of
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

from auctiondsl.certificates.format.consistency import require_consistent
from auctiondsl.certificates.format.priors import read_prior, read_type, written_prior
from auctiondsl.certificates.format.shapes import (
    brief,
    columns,
    fields,
    inside,
    listed,
    number,
    text,
    truth,
    whole,
)
from auctiondsl.certificates.format.writing import JsonRows, json_line, plain
from auctiondsl.errors import InputError, LimitError
from auctiondsl.limits import MAX_BIDDERS, MAX_ITEMS
from auctiondsl.problem.auction import FIRST_FIELDS, SETTINGS, Auction, market_of
from auctiondsl.problem.markets.feasible import FEASIBLE_SETS, FeasibleSet
from auctiondsl.problem.markets.general import General
from auctiondsl.problem.markets.oracle import OracleFunction, WelfareOracle
from auctiondsl.problem.rules import QUANTITIES, Linear, Objective, Requirement, Term
from auctiondsl.problem.types import Lot, Profile


def _names(value: object) -> tuple[str, ...]:
    names = tuple(map(text, listed(value)))
    if not names or len(set(names)) != len(names):
        raise InputError(f"expected distinct names, found {brief(value)}")
    return names


def _nested(value: object) -> Any:
    return tuple(map(_nested, value)) if isinstance(value, list) else number(value)


def _feasible(value: object, oracle: OracleFunction | None) -> FeasibleSet:
    name, *arguments = listed(value) or [None]
    if name == WelfareOracle.name:
        label, closed, binary = listed(arguments, 3)
        return WelfareOracle(oracle, text(label), closed is True, binary is True)
    try:
        return FEASIBLE_SETS[name](*_nested(arguments))
    except (KeyError, TypeError):
        raise InputError(f"unknown feasible set {brief(value)}") from None


def _profile(auction: Auction, value: object) -> Profile:
    return tuple(read_type(auction.market, bid) for bid in listed(value, len(auction.bidders)))


def _read_terms(rows: object) -> dict[Term, Fraction]:
    """Each row is a coefficient, a quantity, and the positions that the quantity takes."""
    terms = {}
    for row in listed(rows):
        coefficient, name, *positions = listed(row) if len(listed(row)) > 1 else listed(row, 2)
        takes = QUANTITIES.get(text(name))
        if takes is None or sum(takes) != len(positions):
            raise InputError(f"unknown term {brief(row)}")
        given = map(whole, positions)
        term = Term(name, *(next(given) if taken else -1 for taken in takes))
        if term in terms:
            raise InputError(f"the term {brief(row)} appears twice")
        terms[term] = number(coefficient)
    return terms


def _read_linear(auction: Auction, read: dict[str, Any]) -> Linear:
    profiles, rows = columns(read.get("by_profile", []), 2)
    table = {
        _profile(auction, profile): Linear.of(_read_terms(terms)).common
        for profile, terms in zip(profiles, rows, strict=True)
    }
    if len(table) != len(rows):
        raise InputError("a profile appears twice")
    return Linear(Linear.of(_read_terms(read["terms"])).common, tuple(sorted(table.items())))


def _written_linear(linear: Linear) -> dict[str, object]:
    def rows(coefficients: Any) -> list[object]:
        return [(c, t.quantity, *(k for k in t[1:] if k >= 0)) for t, c in coefficients]

    written: dict[str, object] = {"terms": JsonRows(map(json_line, rows(linear.common)))}
    if linear.by_profile:
        written["by_profile"] = JsonRows(json_line((p, rows(c))) for p, c in linear.by_profile)
    return written


def _read_objective(auction: Auction, value: object) -> Objective:
    read = fields(value, "text", "minimize", "terms", optional=["by_profile"])
    return Objective(_read_linear(auction, read), truth(read["minimize"]), text(read["text"]))


def _written_objective(objective: Objective) -> dict[str, object]:
    linear = _written_linear(objective.linear)
    return {"text": objective.text, "minimize": objective.minimize, **linear}


def _read_requirement(auction: Auction, value: object) -> Requirement:
    read = fields(value, "text", "equation", "always", "terms", optional=["by_profile"])
    flags = truth(read["equation"]), truth(read["always"])
    return Requirement(_read_linear(auction, read), *flags, text(read["text"]))


def _written_requirement(rule: Requirement) -> dict[str, object]:
    flags = {"equation": rule.equation, "always": rule.always}
    return {"text": rule.text, **flags, **_written_linear(rule.slack)}


def _read_lies(auction: Auction, value: object) -> object:
    return frozenset(
        (whole(bidder), read_type(auction.market, true), read_type(auction.market, told))
        for bidder, true, told in zip(*columns(value, 3), strict=True)
    )


def _read_outcome(value: object) -> Lot:
    return text(fields(value, "name")["name"]) if isinstance(value, dict) else _nested(value)


def _read_general(value: object) -> General:
    read = fields(value, "outcomes", "interdependent", "values")
    outcomes = tuple(map(_read_outcome, listed(read["outcomes"])))
    bidders, keys, worths = columns(read["values"], 3)
    tables: dict[int, list[Any]] = {}
    for bidder, key, row in zip(bidders, keys, worths, strict=True):
        values = tuple(map(number, listed(row, len(outcomes))))
        tables.setdefault(whole(bidder), []).append((_nested(key), values))
    if list(tables) != list(range(len(tables))):
        raise InputError("expected the bidders' values in order")
    return General(outcomes, tuple(map(tuple, tables.values())), truth(read["interdependent"]))


def _written_general(market: General) -> dict[str, object]:
    outcomes = ({"name": o} if isinstance(o, str) else plain(o) for o in market.outcomes)
    rows = ((i, *row) for i, table in enumerate(market.tables) for row in table)
    return {
        "outcomes": JsonRows(map(json_line, outcomes)),
        "interdependent": market.interdependent,
        "values": JsonRows(map(json_line, rows)),
    }


class _Codec(NamedTuple):
    #: It is handed the auction that the other keys state.
    read: Callable[[Auction, object], object]
    write: Callable[[Any], object] = lambda value: value


#: The rules of version 2, by the name of their field. Each is left out where it is the default.
_RULES = {
    "payments": _Codec(lambda _, value: text(value)),
    "procurement": _Codec(lambda _, value: number(value)),
    "objective": _Codec(_read_objective, _written_objective),
    "requirements": _Codec(
        lambda auction, value: tuple(_read_requirement(auction, v) for v in listed(value)),
        lambda rules: list(map(_written_requirement, rules)),
    ),
    "budgets": _Codec(lambda _, v: tuple(None if b is None else number(b) for b in listed(v))),
    "lies": _Codec(_read_lies, lambda lies: JsonRows(map(json_line, sorted(lies)))),
}
_WORDS = [name for name in SETTINGS if name in FIRST_FIELDS]


def written_subject(auction: Auction, by_profiles: bool = True) -> dict[str, object]:
    written: dict[str, object] = {
        name: getattr(auction, name) for name in ("title", "bidders", "items", *_WORDS)
    }
    if feasible := auction.feasible:
        written["feasible"] = (feasible.name, *feasible.arguments)
    if auction.general:
        written["general"] = _written_general(auction.general)
    for field in fields_of(Auction):
        later = field.compare and field.name not in (*FIRST_FIELDS, "general")
        if later and (value := getattr(auction, field.name)) != field.default:
            written[field.name] = _RULES[field.name].write(value)
    return written | {"prior": written_prior(auction.joint if by_profiles else auction.prior)}


def read_subject(
    value: object, oracle: OracleFunction | None, max_profiles: int, version: int = 1
) -> Auction:
    later = ("general", *_RULES) if version > 1 else ()
    read = fields(value, "bidders", "prior", optional=(*FIRST_FIELDS, *later))
    bidders, items = _names(read["bidders"]), _names(read.get("items", ["1"]))
    for what, count, most in (
        ("items", len(items), MAX_ITEMS),
        ("bidders", len(bidders), MAX_BIDDERS),
    ):
        if count > most:
            raise LimitError(f"there are more than {most:,} {what}, which is the limit")
    words: dict[str, Any] = {name: text(read.get(name, SETTINGS[name][0])) for name in _WORDS}
    feasible = _feasible(read["feasible"], oracle) if "feasible" in read else None
    with inside("general"):
        general = _read_general(read["general"]) if "general" in read else None
    with inside("prior"):
        market = general or market_of(words["valuation"], len(items), feasible)
        given = read["prior"] if version > 1 else listed(read["prior"])
        prior = read_prior(given, len(bidders), market)
    title = text(read.get("title", ""))
    auction = Auction(
        bidders,
        prior,
        title,
        items,
        feasible=feasible,
        general=general,
        max_profiles=max_profiles,
        **words,
    )
    rules: dict[str, Any] = {}
    for name in _RULES.keys() & read.keys():
        with inside(name):
            rules[name] = _RULES[name].read(auction, read[name])
    auction = replace(auction, **rules)
    if version == 1 and auction.features:
        raise InputError(f"version 1 does not have {auction.features[0]}")
    require_consistent(auction)
    return auction

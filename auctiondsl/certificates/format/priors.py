"""Priors to and from JSON: a list of profiles, or the formula that a file built from such lists."""

import itertools
from collections.abc import Callable
from fractions import Fraction

import numpy as np

from auctiondsl.certificates.format.shapes import (
    brief,
    columns,
    distinct,
    fields,
    listed,
    number,
    numbers,
    whole,
)
from auctiondsl.certificates.format.writing import JsonRows, number_rows, type_lines
from auctiondsl.errors import InputError, LimitError
from auctiondsl.exact.numbers import Rationals, number_text, total
from auctiondsl.limits import MAX_NESTING
from auctiondsl.problem.markets.bundled import Bundled
from auctiondsl.problem.markets.general import General
from auctiondsl.problem.markets.market import Market
from auctiondsl.problem.markets.valuations import Items, OxsMarket, XorMarket
from auctiondsl.problem.priors.continuous import Continuous
from auctiondsl.problem.priors.finite import Independent, Joint, Mixture, Prior, Symmetric
from auctiondsl.problem.types import Interval, Oxs, Type, Xor


def read_type(market: Market, value: object) -> Type:
    if isinstance(market, Bundled):
        market = market.valuation
    if isinstance(market, OxsMarket):
        return market.read_type(Oxs(*(map(number, listed(clause)) for clause in listed(value))))
    if isinstance(market, XorMarket):
        bundles, worths = columns(value, 2)
        items = (list(map(whole, listed(bundle))) for bundle in bundles)
        return market.read_type(Xor(zip(items, map(number, worths), strict=True)))
    several = isinstance(value, list) if isinstance(market, General) else isinstance(market, Items)
    return market.read_type(list(map(number, listed(value))) if several else number(value))


def _read_box(market: Market, value: object) -> Type:
    """A type with an interval, `[low, high]`, in place of each number."""
    if not isinstance(market, Items):
        return Interval(*map(number, listed(value, 2)))
    return tuple(Interval(*map(number, listed(side, 2))) for side in listed(value, market.count))


def _require_sum_of_one(summed: Fraction) -> None:
    if summed != 1:
        raise InputError(f"the probabilities sum to {number_text(summed)}, not 1")


def _read_joint(rows: object, bidders: int, read: Callable[[object], Type]) -> Joint:
    profiles, probabilities = columns(rows, 2)
    chances = numbers(probabilities)
    _require_sum_of_one(Fraction(total(chances.numerators), chances.denominator))
    seen = [distinct(column) for column in columns(profiles, bidders)]
    types = [list(map(read, entries)) for entries, _ in seen]
    return Joint.from_arrays(types, np.stack([w for _, w in seen], axis=1), chances.numerators)


def _read_formula(value: object, bidders: int, read: Callable[[object], Type], depth: int) -> Prior:
    if not isinstance(value, dict):
        return _read_joint(value, bidders, read)
    if depth > MAX_NESTING:
        raise LimitError(f"mixtures are nested more than {MAX_NESTING} deep, which is the limit")
    if "symmetric" in value:
        return Symmetric(_read_joint(fields(value, "symmetric")["symmetric"], bidders, read))
    if "independent" in value:
        runs = [
            fields(r, "count", "types") for r in listed(fields(value, "independent")["independent"])
        ]
        counts = [whole(run["count"]) for run in runs]
        if sum(counts) != bidders or min(counts) < 1:
            raise InputError(f"the counts {brief(counts)} are not those of {bidders} bidders")
        factors = (_read_joint(run["types"], 1, read) for run in runs)
        repeated = map(itertools.repeat, factors, counts)
        return Independent(tuple(itertools.chain.from_iterable(repeated)))
    parts = [fields(p, "probability", "prior") for p in listed(fields(value, "mixture")["mixture"])]
    chances = [number(part["probability"]) for part in parts]
    _require_sum_of_one(sum(chances, Fraction(0)))
    if min(chances) <= 0:
        raise InputError("each part of a mixture needs a positive probability")
    priors = (_read_formula(part["prior"], bidders, read, depth + 1) for part in parts)
    return Mixture(tuple(zip(priors, chances, strict=True)))


def read_prior(value: object, bidders: int, market: Market) -> Prior:
    if isinstance(value, dict) and "boxes" in value:
        boxes = fields(value, "boxes")["boxes"]
        return Continuous(_read_formula(boxes, bidders, lambda v: _read_box(market, v), 0))
    return _read_formula(value, bidders, lambda v: read_type(market, v), 0)


def written_prior(prior: Prior) -> JsonRows | dict[str, object]:
    if isinstance(prior, Continuous):
        return {"boxes": written_prior(prior.boxes)}
    if isinstance(prior, Symmetric):
        return {"symmetric": written_prior(prior.base)}
    if isinstance(prior, Independent):
        runs = ((len(list(run)), factor) for factor, run in itertools.groupby(prior.factors))
        return {"independent": [{"count": n, "types": written_prior(f)} for n, f in runs]}
    if isinstance(prior, Mixture):
        return {"mixture": [{"probability": p, "prior": written_prior(q)} for q, p in prior.parts]}
    joint = prior.expand()
    return number_rows(type_lines(joint.types), joint.index, Rationals(joint.weights, joint.total))

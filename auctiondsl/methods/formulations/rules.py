"""An auction's rules as the data of `models/incentives.py` and `models/rules.py`."""

import itertools
from collections.abc import Callable, Iterable
from fractions import Fraction
from functools import cache
from typing import Any

from auctiondsl.models.prior import Vector
from auctiondsl.problem.auction import Auction
from auctiondsl.problem.rules import REVENUE, Coefficients, Linear, Term
from auctiondsl.problem.types import Profile

#: Turns an exact number into a parameter's value.
Convert = Callable[[Fraction], Any]


def as_index(value: Any) -> Any:
    """A type, a share or an outcome as an index: exact, and an `int` if it is whole."""
    if isinstance(value, Fraction):
        return value.numerator if value.denominator == 1 else value
    return Vector(map(as_index, value)) if isinstance(value, tuple) else value


def _named(auction: Auction, term: Term) -> list[Any]:
    """The bidder, and the item or outcome, that a term names."""
    named: list[Any] = [auction.bidders[term.bidder]] if term.bidder >= 0 else []
    if term.which >= 0:
        among = auction.general.outcomes if auction.general else auction.items
        named.append(as_index(among[term.which]))
    return named


def _terms(
    auction: Auction, linear: Linear, profiles: Iterable[Profile], number: Convert
) -> dict[Vector, list[tuple[Any, ...]]]:
    @cache
    def listed(coefficients: Coefficients) -> list[tuple[Any, ...]]:
        return [(number(c), term.quantity, *_named(auction, term)) for term, c in coefficients]

    return {as_index(profile): listed(linear.at(profile)) for profile in profiles}


def _objective(auction: Auction, number: Convert) -> dict[str, Any]:
    if (objective := auction.objective) == REVENUE:
        return {}
    support = map(auction.bids_at, auction.support.tolist())
    terms = _terms(auction, objective.linear, support, number)
    return {"objective_terms": terms, "minimize": objective.minimize}


def _requirements(auction: Auction, number: Convert) -> dict[str, Any]:
    """They are numbered from 1."""
    rules, slack_terms = dict(enumerate(auction.requirements, start=1)), {}
    for k, rule in rules.items():
        profiles: Iterable[Profile] = map(auction.bids_at, auction.support.tolist())
        if rule.always:
            profiles = itertools.product(*auction.axes)
        for v, terms in _terms(auction, rule.slack, profiles, number).items():
            slack_terms[k, v] = terms
    return {
        "requirements": list(rules),
        "equations": [k for k, rule in rules.items() if rule.equation],
        "always": [k for k, rule in rules.items() if rule.always],
        "slack_terms": slack_terms,
    }


def rule_data(auction: Auction, number: Convert) -> dict[str, Any]:
    budgets = zip(auction.bidders, auction.budgets, strict=False)
    lies = sorted(auction.lies or ())
    return {
        "concept": auction.concept,
        "participation": auction.participation,
        "subsidies": auction.subsidies,
        "payments": auction.payments,
        "budget": {name: number(budget) for name, budget in budgets if budget is not None},
        "any_lie": auction.lies is None,
        "possible_lies": [(auction.bidders[i], as_index(t), as_index(lie)) for i, t, lie in lies],
        **_objective(auction, number),
        **_requirements(auction, number),
    }

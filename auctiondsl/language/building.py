"""An `Auction` from Python's own containers, with no text."""

import numbers
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from auctiondsl.errors import InputError, LimitError, printable
from auctiondsl.language.containers import Contents, contents_of
from auctiondsl.language.design.from_python import (
    Rule,
    python_design,
    python_number,
    python_outcomes,
)
from auctiondsl.language.design.prior import with_prior
from auctiondsl.language.design.reading import checked_worth
from auctiondsl.language.evaluation.evaluator import Evaluator
from auctiondsl.language.evaluation.scope import Scope, WorkLimit, numbered
from auctiondsl.language.forms.markets import feasible_set
from auctiondsl.language.seating import observations_in
from auctiondsl.language.statements import unchecked_auction
from auctiondsl.language.syntax.parser import parse_formula
from auctiondsl.language.syntax.source import Source
from auctiondsl.language.vocabulary import FORMS
from auctiondsl.limits import MAX_BIDDERS, MAX_ITEMS, MAX_PROFILES
from auctiondsl.problem.auction import SETTINGS, Auction
from auctiondsl.problem.markets.feasible import FeasibleSet
from auctiondsl.problem.markets.oracle import WelfareOracle
from auctiondsl.problem.markets.valuations import ITEM_MARKETS
from auctiondsl.problem.priors.continuous import Continuous
from auctiondsl.problem.priors.oracle import PriorOracle
from auctiondsl.problem.types import Oxs, Xor
from auctiondsl.values.value import Value

Names = int | Iterable[str] | None


def build(
    prior: object,
    *,
    bidders: Names = None,
    values: Sequence[Any] | None = None,
    weights: object = None,
    items: Names = None,
    valuation: str | None = None,
    feasible: FeasibleSet | str | Callable[..., Any] | None = None,
    concept: str = SETTINGS["concept"][0],
    participation: str = SETTINGS["participation"][0],
    subsidies: str = SETTINGS["subsidies"][0],
    payments: str = SETTINGS["payments"][0],
    maximize: str | None = None,
    minimize: str | None = None,
    require: str | Iterable[str] = (),
    budget: object = None,
    lies: Rule | None = None,
    procurement: object = None,
    outcomes: Iterable[Any] | None = None,
    value: Rule | Mapping[Any, Rule] | Sequence[Rule] | None = None,
    title: str = "",
    max_profiles: int = MAX_PROFILES,
) -> Auction:
    """An auction whose prior is one of these. Weights and probabilities are scaled to sum to 1.

    - A dict from profiles to weights.
    - An array or a list with a profile in each row, and perhaps a weight for each in `weights`.
    - An array of weights with an axis for each bidder, whose types along it are in `values`.
    - A data frame with a column for each bidder, and perhaps a probability, weight or count.
    - A `Prior`, or a `PriorOracle`.
    - Text, as after `prior` in a file.

    An `Interval` may stand for any number in a profile.

    `bidders` and `items` are counts or names, and are otherwise inferred. `feasible` is a
    `FeasibleSet`, text such as "units(2)", or a welfare oracle.

    `maximize`, `minimize`, `require`, `lies` and `value` are text, as after those words in a file.
    `lies` and `value` may be functions instead, with arguments named as the file's expression would
    name them: `lambda type, outcome: ...`. `budget` and `value` are for every bidder, or a list
    with one for each, or a dict by name.
    """
    work = WorkLimit(max_profiles)
    people, goods = _names(bidders, "bidders", MAX_BIDDERS), _names(items, "items", MAX_ITEMS)
    scope = Scope(FORMS, work, bidders=people, items=goods or numbered(1))
    if outcomes is not None:
        scope.outcomes = python_outcomes(outcomes, work)
        valuation = valuation or "general"
    if procurement is not None:
        scope.procurement = checked_worth(python_number(procurement, "procurement", work))
    if isinstance(prior, PriorOracle):
        if any(
            given is not None
            for given in (values, weights, items, valuation, feasible, procurement)
        ):
            raise InputError("an oracle is the whole prior of an auction for a single item")
        contents = None
        scope.bidders = people or numbered(prior.bidders)
    else:
        if isinstance(prior, str) and values is None and weights is None:
            scope.valuation = valuation or scope.valuation
            contents = _written_prior(prior, scope)
        else:
            source = prior.boxes if isinstance(prior, Continuous) else prior
            contents = contents_of(source, values, weights, people, work, goods)
            scope.notes += contents.notes
        scope.valuation = valuation or _valuation(contents.example, feasible)
        scope.bidders = people or _bidders(contents, scope.valuation, goods)
        scope.items = goods or numbered(_item_count(contents, scope.valuation, len(scope.bidders)))
    scope.relabel()
    auction = unchecked_auction(
        scope,
        bidders=scope.bidders,
        title=printable(str(title)),
        items=scope.items,
        valuation=scope.valuation,
        feasible=_feasible(feasible, scope),
        concept=concept,
        participation=participation,
        subsidies=subsidies,
        payments=payments,
        observations=observations_in(contents.distribution) if contents else None,
    )
    design = python_design(scope, maximize, minimize, require, budget, lies, value)
    design.require_compatible(auction)
    if contents:
        auction = with_prior(auction, scope, contents.distribution, {})
    else:
        auction = auction.changed(prior=prior)
    return design.applied(auction).changed(notes=tuple(scope.notes))


def _written_prior(text: str, scope: Scope) -> Contents:
    if not any(bracket in text for bracket in "({"):
        hint = 'Give a dict of profiles, an array, a data frame, or text such as "uniform(1..4)".'
        raise InputError(
            f"a prior cannot be made from {repr(text)[:40]}", f"{hint} For a file, use load."
        )
    source = Source(text, "prior")
    node = parse_formula(source)
    with source.blaming(node):
        distribution = Evaluator(source, scope).distribution(node)
    return Contents(distribution, distribution.example())


def _names(given: Names, what: str, most: int) -> tuple[str, ...]:
    if given is None:
        return ()
    if isinstance(given, numbers.Integral):
        if int(given) > most:
            raise LimitError(f"there are too many {what}; the limit is {most:,}")
        names = numbered(int(given))
    elif isinstance(given, Iterable) and not isinstance(given, str):
        names = tuple(unicodedata.normalize("NFC", str(name)) for name in given)
    else:
        raise InputError(f"{what} is a count or a list of names, not {repr(given)[:40]}")
    if not names or not all(name and name.isprintable() for name in names):
        raise InputError(f"{what} needs a positive count, or names that can be printed")
    name, count = Counter(names).most_common(1)[0]
    if count > 1:
        raise InputError(f"{name} is listed twice", f"Give each of the {what} a different name.")
    return names


def _first_type(point: Value) -> Value:
    return point[0] if isinstance(point, tuple) and point else point


def _valuation(example: Value, feasible: object) -> str:
    first = _first_type(example)
    if feasible is not None:
        return "single-parameter"
    if isinstance(first, tuple):
        hint = 'Add valuation="additive" or valuation="unit-demand".'
        raise InputError("these types have a value for each of several items", hint)
    return "oxs" if isinstance(first, Oxs) else "xor" if isinstance(first, Xor) else "single-item"


def _bidders(contents: Contents, valuation: str, items: tuple[str, ...]) -> tuple[str, ...]:
    point = contents.example
    flat = not isinstance(_first_type(point), tuple | Oxs | Xor)
    if not isinstance(point, tuple) or (flat and valuation in ITEM_MARKETS and len(items) != 1):
        return numbered(1)
    return _names(contents.labels or len(point), "bidders", MAX_BIDDERS)


def _item_count(contents: Contents, valuation: str, bidders: int) -> int:
    point, first = contents.example, _first_type(contents.example)
    if valuation not in ITEM_MARKETS:
        return 1
    if isinstance(first, Xor):
        raise InputError("xor types do not say how many items there are", "Add items=.")
    if isinstance(first, Oxs):
        return len(first.clauses[0]) if first.clauses else 1
    if isinstance(first, tuple):
        return len(first)
    return len(point) if isinstance(point, tuple) and bidders == 1 else 1


def _feasible(given: object, scope: Scope) -> FeasibleSet | None:
    if given is None or isinstance(given, FeasibleSet):
        return given
    if callable(given):
        return WelfareOracle(given)
    if not isinstance(given, str):
        hint = 'Give text such as "units(2)", a FeasibleSet, or a function from weights to shares.'
        raise InputError(f"feasible cannot be {repr(given)[:40]}", hint)
    source = Source(given, "feasible")
    node = parse_formula(source)
    with source.blaming(node):
        return feasible_set(Evaluator(source, scope), node)

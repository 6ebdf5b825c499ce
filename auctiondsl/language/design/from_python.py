"""The design statements as `build` takes them: text, numbers and Python functions."""

import inspect
from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from typing import Any, TypeAlias

from auctiondsl.errors import AuctionError, InputError, did_you_mean
from auctiondsl.language.design.formulas import Formula, written_formula
from auctiondsl.language.design.general import add_outcome, distinguishable
from auctiondsl.language.design.reading import Design, checked_budget
from auctiondsl.language.evaluation.evaluator import Evaluator
from auctiondsl.language.evaluation.loops import with_variables
from auctiondsl.language.evaluation.python_values import from_python
from auctiondsl.language.evaluation.scope import Scope, WorkLimit
from auctiondsl.language.syntax.parser import parse_file, parse_formula
from auctiondsl.language.syntax.source import Source
from auctiondsl.problem.types import Lot
from auctiondsl.values.value import Value, described, is_number
from auctiondsl.wording import counted, listing

#: An expression, or a function whose arguments have the names that the expression would see.
Rule: TypeAlias = str | Callable[..., Any]


def python_number(given: object, what: str, work: WorkLimit) -> Value:
    try:
        number = from_python(given, work)
    except InputError as error:
        raise InputError(f"{what}: {error.message}", error.hint) from None
    if not is_number(number):
        raise InputError(f"{what} must be a number, not {described(number)}")
    return number


def python_outcomes(given: object, work: WorkLimit) -> tuple[Lot, ...]:
    if isinstance(given, str) or not isinstance(given, Iterable):
        raise InputError(f"outcomes is a list of names or values, not {repr(given)[:40]}")
    outcomes: dict[Lot, None] = {}
    for outcome in given:
        add_outcome(outcomes, outcome if isinstance(outcome, str) else from_python(outcome, work))
        work.require_length(len(outcomes), "there are at least", "outcomes")
    return distinguishable(tuple(outcomes))


def python_design(
    scope: Scope,
    maximize: str | None,
    minimize: str | None,
    require: str | Iterable[str],
    budget: object,
    lies: Rule | None,
    value: object,
) -> Design:
    if maximize is not None and minimize is not None:
        raise InputError("give maximize or minimize, not both", "Make the other a require.")
    design = Design(scope)
    several = isinstance(require, Iterable) and not isinstance(require, str)
    goals: list[tuple[str, object]] = [("maximize", maximize), ("minimize", minimize)]
    goals += [("require", text) for text in (require if several else [require])]
    for keyword, text in goals:
        if text is not None:
            _hear(design, keyword, text)
    for seat, amount in _by_bidder(budget, "budget", scope).items():
        design.budgets[seat] = checked_budget(python_number(amount, "a budget", scope.work))
    for seat, rule in _by_bidder(value, "value", scope).items():
        design.values[seat] = _formula(rule, "value", ("type", "outcome", "bidder", "types"), scope)
    if lies is not None:
        design.lies = _formula(lies, "lies", ("type", "report", "bidder"), scope)
    return design


def _hear(design: Design, keyword: str, text: object) -> None:
    if not isinstance(text, str):
        raise InputError(f"{keyword} takes text, as in a file, not {repr(text)[:40]}")
    source = Source(f"{keyword} {text}", keyword)
    statement, *others = parse_file(source)
    if others:
        raise source.error(others[0], f"{keyword} takes one statement")
    design.hear(Evaluator(source, design.scope), statement)


def _by_bidder(given: object, what: str, scope: Scope) -> dict[int | None, object]:
    """What is given for each seat, or under None for all."""
    bidders = scope.bidders
    found: dict[int | None, object] = {None: given}
    if isinstance(given, Mapping):
        for name in map(str, given):
            if name not in bidders:
                hint = f"{did_you_mean(name, bidders)} The bidders are {listing(bidders)}."
                raise InputError(f"{what} names the unknown bidder {listing([name])}", hint.strip())
        found = {bidders.index(str(name)): own for name, own in given.items()}
    elif isinstance(given, Iterable) and not isinstance(given, str):
        found = dict(enumerate(given))
        if len(found) != len(bidders):
            raise InputError(f"{counted(len(found), what)} for {counted(len(bidders), 'bidder')}")
    return {seat: own for seat, own in found.items() if own is not None}


def _formula(rule: object, what: str, offered: tuple[str, ...], scope: Scope) -> Formula:
    if isinstance(rule, str):
        source = Source(rule, what)
        return written_formula(Evaluator(source, scope), parse_formula(source))
    if not callable(rule):
        raise InputError(f"{what} takes text or a function, not {repr(rule)[:40]}")
    wanted = _argument_names(rule, what, offered)

    def at(given: Mapping[str, Value]) -> Fraction:
        arguments = {name: given[name] for name in wanted}
        try:
            result = rule(
                **{k: v if k == "bidder" else _for_python(v) for k, v in arguments.items()}
            )
            return Fraction(python_number(result, what, scope.work))
        except AuctionError as error:
            raise with_variables(error, arguments) from None
        except Exception as error:
            raised = InputError(f"the function for {what} raised {error!r}")
            raise with_variables(raised, arguments) from error

    return Formula(at, wanted)


def _argument_names(rule: Callable[..., Any], what: str, offered: tuple[str, ...]) -> list[str]:
    hint = f"Name its arguments from: {listing(offered)}."
    try:
        parameters = inspect.signature(rule).parameters
    except (TypeError, ValueError):
        raise InputError(f"the function for {what} does not name its arguments", hint) from None
    for name, parameter in parameters.items():
        if name not in offered and parameter.default is parameter.empty:
            raise InputError(f"the function for {what} cannot be given {name}", hint)
    return [name for name in parameters if name in offered]


def _for_python(value: Value) -> Value:
    """Numbers as `Fraction`s, so that dividing them stays exact, and names as plain text."""
    if isinstance(value, tuple):
        return tuple(map(_for_python, value))
    if isinstance(value, str):
        return str(value)
    return Fraction(value) if is_number(value) else value

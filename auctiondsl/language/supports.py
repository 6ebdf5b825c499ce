"""`support` statements."""

from collections.abc import Iterator, Sequence

from auctiondsl.errors import InputError, did_you_mean
from auctiondsl.language.evaluation.evaluator import Evaluator
from auctiondsl.language.evaluation.scope import Scope
from auctiondsl.language.seating import Support, read_type
from auctiondsl.language.syntax.source import Source, located
from auctiondsl.language.syntax.tree import Listing, Name, Node, Range, Statement
from auctiondsl.problem.markets.market import Market
from auctiondsl.problem.types import Type
from auctiondsl.values.types import require_within_worth, two_forms
from auctiondsl.values.value import Value, is_number, shown
from auctiondsl.wording import listing


def read_supports(
    source: Source, scope: Scope, market: Market, statements: Sequence[Statement]
) -> dict[int, Support]:
    """The declared support of each bidder who has one. Her own replaces the common one."""
    types: dict[int | None, set[Type]] = {}
    lines: dict[int | None, int] = {}
    for statement in statements:
        evaluator = Evaluator(source, scope, statement.start)
        with source.blaming(statement):
            seat = seat_of(evaluator, statement.label) if statement.label else None
            listed = [t for node in statement.values for t in _types(evaluator, market, node)]
            if not listed:
                raise InputError("this support is empty", "A range counts up, as in 1..10.")
        types.setdefault(seat, set()).update(listed)
        if len({isinstance(own, tuple) for own in types[seat]}) > 1:
            raise two_forms(source.place(statement))
        lines.setdefault(seat, source.place(statement).line)
    own = {seat: Support(frozenset(listed), lines[seat]) for seat, listed in types.items()}
    supports = dict.fromkeys(range(len(scope.bidders)), own[None]) if None in own else {}
    return supports | {seat: support for seat, support in own.items() if seat is not None}


def seat_of(evaluator: Evaluator, label: Node) -> int:
    """The bidder before a colon, from 0."""
    bidders = evaluator.scope.bidders
    value: Value
    if isinstance(label, Name) and (label.text in bidders or not evaluator.defines(label.text)):
        value = label.text
    else:
        value = evaluator.value(label)
    name = value if isinstance(value, str) else shown(value)
    if name in bidders:
        return bidders.index(name)
    if type(value) is int and 1 <= value <= len(bidders):
        return value - 1
    hint = f"{did_you_mean(name, bidders)} The bidders are {listing(bidders)}."
    raise evaluator.source.error(label, f"unknown bidder {listing([name])}", hint.strip())


def _types(evaluator: Evaluator, market: Market, node: Node) -> Iterator[Type]:
    """The node's type, or the types in it if it is a sequence that is not itself one."""
    value, scope = evaluator.point(node), evaluator.scope
    by_item = scope.valuation in ("additive", "unit-demand") and len(scope.items) > 1
    if scope.valuation == "general":
        # `(1, 2)` is then one type, and `[1, 2]` is two.
        by_item = isinstance(node, Listing) and evaluator.source.written(node).startswith("(")
    many = isinstance(value, tuple) and not (
        by_item and value and all(map(is_number, value)) and not isinstance(node, Range)
    )
    listed = evaluator.elements(value, node) if many else [(value, node)]
    for element, where in listed:
        try:
            read = read_type(market, element, scope.items)
            require_within_worth(read, scope.procurement)
        except InputError as error:
            raise located(error, evaluator.place(where)) from None
        yield read

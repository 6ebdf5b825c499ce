"""`outcomes` and `value`: the market of `valuation general`."""

from collections.abc import Mapping, Sequence
from fractions import Fraction

from auctiondsl.errors import InputError
from auctiondsl.language.design.formulas import Formula, product_of, repeating
from auctiondsl.language.evaluation.evaluator import Evaluator
from auctiondsl.language.evaluation.scope import Scope
from auctiondsl.language.syntax.tree import Name, Node
from auctiondsl.problem.markets.general import General, ValueTable
from auctiondsl.problem.priors.finite import Supports
from auctiondsl.problem.types import Lot, Profile, Type
from auctiondsl.values.value import Label, Value, as_value, described, is_number, shown
from auctiondsl.wording import listing

Worths = tuple[Fraction, ...]


def read_outcomes(evaluator: Evaluator, nodes: Sequence[Node]) -> tuple[Lot, ...]:
    """Names and values. A lone sequence is the list of them."""
    listed: list[tuple[Value, Node]] = []
    for node in nodes:
        new_name = isinstance(node, Name) and node.text not in evaluator.scope.definitions
        listed.append(
            (node.text if isinstance(node, Name) and new_name else evaluator.value(node), node)
        )
    if len(listed) == 1 and isinstance(listed[0][0], tuple):
        listed = evaluator.elements(*listed[0])
    outcomes: dict[Lot, None] = {}
    for value, node in listed:
        with evaluator.source.blaming(node):
            add_outcome(outcomes, value)
    return distinguishable(tuple(outcomes))


def add_outcome(outcomes: dict[Lot, None], value: Value) -> None:
    outcome: Lot
    if isinstance(value, str) and value.strip() and value.isprintable():
        outcome = str(value).strip()
    elif is_number(value):
        outcome = Fraction(value)
    elif (
        isinstance(value, tuple)
        and value
        and all(is_number(v) or isinstance(v, Label) for v in value)
    ):
        outcome = tuple(Fraction(v.number() if isinstance(v, Label) else v) for v in value)
    else:
        message = f"an outcome is a name, a number or a sequence of numbers, not {described(value)}"
        raise InputError(message)
    if outcome in outcomes:
        raise InputError(f"the outcome {_written(outcome)} is listed twice", "List each once.")
    outcomes[outcome] = None


def distinguishable(outcomes: tuple[Lot, ...]) -> tuple[Lot, ...]:
    """The outcomes, if there are some and no name's position is also a number among them."""
    if not outcomes:
        raise InputError("there are no outcomes", "A range counts up, as in 0..5.")
    listed = set(outcomes)
    for position, outcome in enumerate(outcomes, 1):
        if isinstance(outcome, str) and position in listed:
            message = f"{outcome} stands for its position, {position}, which is an outcome too"
            raise InputError(message, "Move it, or use only names or only numbers.")
    return outcomes


def _written(outcome: Lot) -> str:
    return listing([outcome]) if isinstance(outcome, str) else shown(outcome)


def outcome_values(outcomes: Sequence[Lot]) -> list[Value]:
    """What `outcome` is at each."""
    return [
        Label.of(outcome, outcome=k) if isinstance(outcome, str) else as_value(outcome)
        for k, outcome in enumerate(outcomes, 1)
    ]


def outcome_position(market: General, value: Value) -> int:
    """Which outcome a value stands for, from 0."""
    outcomes = market.outcomes
    if isinstance(value, Label):
        value = value.number()
    elif isinstance(value, tuple):
        value = tuple(part.number() if isinstance(part, Label) else part for part in value)
    if value in market.places:
        return market.places[value]
    if type(value) is int and 1 <= value <= len(outcomes) and isinstance(outcomes[value - 1], str):
        return value - 1
    hint = f"The outcomes are {listing(map(_written, outcomes))}."
    raise InputError(f"{described(value)} is not an outcome", hint)


def general_market(
    scope: Scope, supports: Supports, values: Mapping[int | None, Formula]
) -> General:
    """The market with every value worked out. The formula under None is for every bidder."""
    formulas = []
    for seat, name in enumerate(scope.bidders):
        if (formula := values.get(seat, values.get(None))) is None:
            message = f"bidder {listing([name])} has no value statement"
            raise InputError(
                message, f"Add a line such as: value {listing([name])}: type * outcome"
            )
        formulas.append(formula)
    by_profile = any("types" in formula.mentions for formula in formulas)
    profiles = product_of(supports, scope.work) if by_profile else []
    rows = [_rows(scope, seat, f, supports[seat], profiles) for seat, f in enumerate(formulas)]
    own = [_by_own_type(seat, table) if by_profile else table for seat, table in enumerate(rows)]
    interdependent = None in own
    tables: list[ValueTable] = [
        tuple((table if interdependent or by_type is None else by_type).items())
        for table, by_type in zip(rows, own, strict=True)
    ]
    return General(scope.outcomes, tuple(tables), interdependent)


def _rows(
    scope: Scope, seat: int, formula: Formula, support: Sequence[Type], profiles: Sequence[Profile]
) -> dict[Type | Profile, Worths]:
    """What each outcome is worth to a bidder: at each of the profiles, or if none, of her types."""
    outcomes, bidder = outcome_values(scope.outcomes), scope.bidder(seat)

    def row(own: Type, **more: Value) -> Worths:
        given = {"bidder": bidder, "type": as_value(own), **more}
        return tuple(formula.at({**given, "outcome": outcome}) for outcome in outcomes)

    if "types" in formula.mentions:
        with repeating(scope.work, len(profiles) * len(outcomes)):
            return {profile: row(profile[seat], types=as_value(profile)) for profile in profiles}
    with repeating(scope.work, len(support) * len(outcomes)):
        by_type = {own: row(own) for own in support}
    return {profile: by_type[profile[seat]] for profile in profiles} if profiles else by_type


def _by_own_type(seat: int, rows: Mapping[Profile, Worths]) -> dict[Type, Worths] | None:
    """The same table by the bidder's own type, unless the others' types matter."""
    by_type: dict[Type, Worths] = {}
    for profile, row in rows.items():
        if by_type.setdefault(profile[seat], row) != row:
            return None
    return by_type

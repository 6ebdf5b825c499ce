"""The statements that need the prior, gathered and then put into an `Auction`."""

import itertools
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, TypeVar

from auctiondsl.errors import AuctionError, InputError, Place
from auctiondsl.language.design.formulas import Formula, finite_supports, repeating, written_formula
from auctiondsl.language.design.general import general_market
from auctiondsl.language.design.goals import read_objective, read_requirements
from auctiondsl.language.evaluation.evaluator import Evaluator
from auctiondsl.language.evaluation.scope import Scope
from auctiondsl.language.supports import seat_of
from auctiondsl.language.syntax.errors import EXAMPLES
from auctiondsl.language.syntax.source import located
from auctiondsl.language.syntax.tree import Statement
from auctiondsl.problem.auction import Auction
from auctiondsl.problem.rules import Requirement
from auctiondsl.problem.types import Type
from auctiondsl.values.value import Value, as_value, shown
from auctiondsl.wording import listing

T = TypeVar("T")
DESIGN_STATEMENTS = ("value", "budget", "lies", "maximize", "minimize", "require")


def checked_budget(amount: Value) -> Fraction:
    if amount < 0:
        raise InputError(f"the budget {shown(amount)} is negative", "A budget is at least 0.")
    return Fraction(amount)


def checked_worth(amount: Value) -> Fraction:
    if amount <= 0:
        hint = "Give the most that the buyer would pay for one, as in: procurement 10"
        raise InputError(f"a unit must be worth more than 0, not {shown(amount)}", hint)
    return Fraction(amount)


@dataclass
class Design:
    """What has been said so far. The key None is for every bidder without a line of her own."""

    scope: Scope
    values: dict[int | None, Formula] = field(default_factory=dict)
    budgets: dict[int | None, Fraction] = field(default_factory=dict)
    lies: Formula | None = None
    goals: list[tuple[Evaluator, Statement]] = field(default_factory=list)

    def hear(self, evaluator: Evaluator, statement: Statement) -> None:
        keyword, node = statement.keyword.text, statement.values[0]
        if keyword == "value":
            self._record(self.values, evaluator, statement, written_formula(evaluator, node))
        elif keyword == "budget":
            with evaluator.source.blaming(node):
                amount = checked_budget(evaluator.number(node))
            self._record(self.budgets, evaluator, statement, amount)
        elif keyword == "lies":
            self.lies = written_formula(evaluator, node)
        else:
            self.goals.append((evaluator, statement))

    def _record(
        self, said: dict[int | None, T], evaluator: Evaluator, statement: Statement, what: T
    ) -> None:
        seat = seat_of(evaluator, statement.label) if statement.label else None
        if seat in said:
            whom = (
                "every bidder" if seat is None else f"bidder {listing([self.scope.bidders[seat]])}"
            )
            message = f"a second {statement.keyword.text} statement for {whom}"
            raise evaluator.source.error(statement.keyword, message, "Keep one of them.")
        said[seat] = what

    def require_compatible(self, auction: Auction) -> None:
        """Refuse settings that cannot go together. The prior is not looked at."""
        general, places = auction.valuation == "general", auction.places
        for keyword, said in (("outcomes", self.scope.outcomes), ("value", self.values)):
            if said and not general:
                message = f"{keyword} has no meaning with valuation {auction.valuation}"
                raise InputError(message, "Add the line: valuation general", places.get(keyword))
            if general and not said:
                message = f"valuation general needs its {keyword} statement"
                hint = f"Add a line such as: {EXAMPLES[keyword]}"
                raise InputError(message, hint, places.get("valuation"))
        if general and auction.items != ("1",):
            hint = "Remove it: the outcomes say who gets what."
            raise InputError(
                "items has no meaning with valuation general", hint, places.get("items")
            )
        if auction.procurement is None:
            return
        refused = {
            "a budget": bool(self.budgets),
            "payments forbidden": auction.payments == "forbidden",
            f"valuation {auction.valuation}": auction.valuation in ("oxs", "xor", "general"),
        }
        for setting in filter(refused.get, refused):
            place = places.get(setting.removeprefix("a ").split()[0])
            raise InputError(
                f"a procurement cannot have {setting}", "Remove one of the two.", place
            )

    def applied(self, auction: Auction) -> Auction:
        """The auction, which has its prior, with all that has been said."""
        changes: dict[str, Any] = {}
        if auction.general:
            with _at(auction.places.get("value")):
                changes["general"] = general_market(self.scope, auction.prior.supports, self.values)
        if self.budgets:
            seats = range(len(auction.bidders))
            changes["budgets"] = tuple(self.budgets.get(i, self.budgets.get(None)) for i in seats)
        if self.lies:
            with _at(self.lies.place):
                changes["lies"] = frozenset(self._possible_lies(auction, self.lies))
        requirements: list[Requirement] = []
        for evaluator, statement in self.goals:
            with evaluator.source.blaming(statement):
                if statement.keyword.text == "require":
                    requirements += read_requirements(evaluator, statement, auction)
                else:
                    changes["objective"] = read_objective(evaluator, statement, auction)
        return auction.changed(requirements=tuple(requirements), **changes)

    def _possible_lies(
        self, auction: Auction, condition: Formula
    ) -> Iterator[tuple[int, Type, Type]]:
        supports = finite_supports(auction, "lies")
        with repeating(self.scope.work, sum(len(types) ** 2 for types in supports)):
            for seat, types in enumerate(supports):
                seen = [(own, as_value(auction.told(own))) for own in types]
                bidder = self.scope.bidder(seat)
                for (true, own), (told, report) in itertools.permutations(seen, 2):
                    if condition.at({"bidder": bidder, "type": own, "report": report}):
                        yield seat, true, told


@contextmanager
def _at(place: Place | None) -> Iterator[None]:
    try:
        yield
    except AuctionError as error:
        raise (located(error, place) if place else error) from None

"""Expressions that are linear in the quantities of a mechanism."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from auctiondsl.errors import InputError, did_you_mean
from auctiondsl.exact.arithmetic import Number, calculate
from auctiondsl.language.design.general import outcome_position
from auctiondsl.language.evaluation.evaluator import Evaluator
from auctiondsl.language.evaluation.scope import are_named
from auctiondsl.language.syntax.tree import Call, Name, Node
from auctiondsl.problem.auction import Auction
from auctiondsl.problem.markets.valuations import ITEM_MARKETS
from auctiondsl.problem.rules import Term
from auctiondsl.values.value import Label, Unknown, Value, shown
from auctiondsl.wording import listing

CONSTANT = Term("constant")
_TOTALS = ("revenue", "welfare")
_USAGE = {
    "payment": "payment(BIDDER)",
    "utility": "utility(BIDDER)",
    "share": "share(BIDDER)",
    "gets": "gets(BIDDER, ITEM)",
    "chance": "chance(OUTCOME)",
}
_ONLY_LINEAR = "Quantities may be added, and multiplied by numbers that depend only on types."


@dataclass(frozen=True, eq=False)
class Combination(Unknown):
    """A sum of multiples of quantities."""

    coefficients: dict[Term, Number]

    def description(self) -> str:
        return "a quantity of the mechanism"

    def refusal(self) -> InputError:
        return InputError(
            "this is not linear: a quantity of the mechanism cannot stand here", _ONLY_LINEAR
        )

    @classmethod
    def calculate(cls, sign: str, left: Value, right: Value) -> "Combination":
        if sign in ("+", "-"):
            total = dict(coefficients_of(left))
            for term, coefficient in coefficients_of(right).items():
                total[term] = calculate(sign, total.get(term, 0), coefficient)
            return cls(total)
        if sign == "*" and isinstance(right, cls):
            if isinstance(left, cls):
                raise InputError("a product of two quantities is not linear", _ONLY_LINEAR)
            left, right = right, left
        if sign == "/" and isinstance(right, cls):
            hint = "Multiply it out: for a / b >= 1/2, write a >= b / 2."
            raise InputError("dividing by a quantity is not linear", hint)
        if sign not in ("*", "/"):
            raise InputError(f"{sign} of a quantity is not linear", _ONLY_LINEAR)
        return cls({term: calculate(sign, c, right) for term, c in left.coefficients.items()})


def coefficients_of(value: Combination | Number) -> dict[Term, Number]:
    return value.coefficients if isinstance(value, Combination) else {CONSTANT: value}


class LinearEvaluator(Evaluator):
    """It knows the quantities. Those of a procurement become those of the auction behind it."""

    def __init__(self, outer: Evaluator, auction: Auction) -> None:
        super().__init__(outer.source, outer.scope, outer.horizon)
        self._auction = auction

    def unbound(self, node: Name) -> Value:
        if node.text in _TOTALS:
            return Combination({Term(node.text): 1})
        if node.text in _USAGE:
            raise InputError(f"{node.text} needs arguments", f"Write {_USAGE[node.text]}.")
        raise self.unknown_name(node, (*_TOTALS, "types"))

    def built_in(self, node: Call) -> Value:
        name = node.function.text
        if name in _TOTALS:
            hint = "For one bidder, there are payment(i) and utility(i)."
            raise InputError(f"{name} takes no arguments here", hint)
        if name in _USAGE:
            self._require_offered(name)
            return self._quantity(
                name, self.arguments(node, _USAGE[name], _USAGE[name].count(",") + 1)
            )
        if name not in self.scope.forms:
            raise self.unknown_function(node.function, _USAGE)
        return super().built_in(node)

    def _require_offered(self, name: str) -> None:
        valuation = self._auction.valuation
        offered = "gets" if valuation in ITEM_MARKETS else "share"
        if valuation == "general":
            offered = "chance"
        if name in ("share", "gets", "chance") and name != offered:
            raise InputError(f"valuation {valuation} has no {name}", f"It has {_USAGE[offered]}.")

    def _quantity(self, name: str, arguments: Sequence[Node]) -> Combination:
        auction = self._auction
        if auction.general and name == "chance":
            with self.source.blaming(arguments[0]):
                which = outcome_position(auction.general, self.value(arguments[0]))
            return Combination({Term(name, which=which): 1})
        bidder = position(self, arguments[0], auction.bidders, "bidder")
        if name == "gets":
            item = position(self, arguments[1], auction.items, "item")
            return Combination({Term(name, bidder, item): 1})
        if name == "payment" and auction.procurement is not None:
            return self._received(bidder, auction.procurement)
        return Combination({Term(name, bidder): 1})

    def _received(self, bidder: int, worth: Fraction) -> Combination:
        """What a supplier is paid: the worth of her units, less her payment in the auction."""
        units = [Term("share", bidder)]
        if self._auction.valuation in ITEM_MARKETS:
            units = [Term("gets", bidder, item) for item in range(len(self._auction.items))]
        return Combination({**dict.fromkeys(units, worth), Term("payment", bidder): -1})


def position(evaluator: Evaluator, node: Node, names: tuple[str, ...], kind: str) -> int:
    """Which bidder or item the node stands for, from 0: by number, by name, or by text."""
    value = evaluator.value(node)
    if isinstance(value, str) and not isinstance(value, Label):
        if value in names:
            return names.index(value)
    elif type(number := evaluator.as_number(value, node)) is int and 1 <= number <= len(names):
        return number - 1
    known = listing(names) if are_named(names) or len(names) < 3 else f"1 to {len(names):,}"
    hint = (
        f"{did_you_mean(value, names) if isinstance(value, str) else ''} The {kind}s are {known}."
    )
    raise evaluator.source.error(node, f"there is no {kind} {shown(value)}", hint.strip())

"""Whether a market and its rules treat the bidders alike, and what the rules then ask of each."""

import itertools
from collections import Counter, defaultdict
from collections.abc import Callable
from fractions import Fraction

from auctiondsl.problem.auction import Auction
from auctiondsl.problem.markets.feasible import Knapsack, Outcomes, SingleMinded, Slots, Units
from auctiondsl.problem.markets.general import General
from auctiondsl.problem.markets.market import Market
from auctiondsl.problem.markets.valuations import Items
from auctiondsl.problem.rules import Linear, Term
from auctiondsl.problem.types import Lot, Type


def _generators(bidders: int) -> list[list[int]]:
    """One swap and one rotation, which generate every order of the bidders."""
    return [[1, 0, *range(2, bidders)], [*range(1, bidders), 0]] if bidders > 1 else []


def market_is_symmetric(auction: Auction) -> bool:
    market = auction.market
    if isinstance(market, Knapsack):
        return len(set(market.sizes)) == 1
    if isinstance(market, SingleMinded):
        pairs = itertools.combinations(map(set, market.bundles), 2)
        clashes = (bool(one & other) for one, other in pairs)
        first = next(clashes, None)
        return all(clash == first for clash in clashes)
    if isinstance(market, Outcomes):
        return all(
            market.allows(tuple(outcome[i] for i in order))
            for order in _generators(len(auction.bidders))
            for outcome in market.shares
        )
    if isinstance(market, General):
        return not market.interdependent and len(set(market.tables)) == 1
    return isinstance(market, Items | Units | Slots)


def _reordered(linear: Linear, order: list[int]) -> Linear:
    def moved(term: Term) -> Term:
        return term if term.bidder < 0 else term._replace(bidder=order[term.bidder])

    return Linear.of({moved(term): coefficient for term, coefficient in linear.common})


def _rules_lack(auction: Auction) -> str | None:
    rules = {(rule.slack, rule.equation, rule.always) for rule in auction.requirements}
    objective = auction.objective.linear
    if objective.by_profile or any(slack.by_profile for slack, _, _ in rules):
        return "an objective and requirements whose coefficients do not depend on the types"
    for order in _generators(len(auction.bidders)):
        if _reordered(objective, order) != objective:
            return "an objective that treats the bidders alike"
        for slack, equation, always in rules:
            moved = _reordered(slack, order)
            if always and moved != slack:
                return "each `require always` to treat the bidders alike by itself"
            if (moved, equation, always) not in rules:
                return "requirements that treat the bidders alike"
    return None


def lacking(auction: Auction) -> str | None:
    """What keeps some optimum from being symmetric, the prior aside. None if nothing does."""
    if auction.deterministic:
        return "coins, since a symmetric mechanism must toss one at a tie"
    if not market_is_symmetric(auction):
        return "a market that treats the bidders alike"
    if len(set(auction.budgets)) > 1:
        return "the same budget for every bidder"
    told = Counter((truth, report) for _, truth, report in auction.lies or ())
    if set(told.values()) - {len(auction.bidders)}:
        return "the same possible lies for every bidder"
    return _rules_lack(auction)


def most_served(market: Market) -> int | None:
    """How many bidders can get anything at once, where a market needs no list of the others."""
    if isinstance(market, Slots):
        return len(market.rates)
    return market.count if isinstance(market, Items | Units) else None


def valuer(auction: Auction) -> Callable[[Type, Lot], Fraction]:
    """What a lot is worth to a type, whichever bidder she is."""
    return lambda kind, lot: auction.market.values_at(0, (kind,), [lot])[0]


class PerBidder:
    """An expression, averaged over the bidders' orders: a constant and the same part for each."""

    def __init__(self, auction: Auction, linear: Linear) -> None:
        self._auction, self._value = auction, valuer(auction)
        self._sums: dict[tuple[str, int], Fraction] = defaultdict(Fraction)
        for term, coefficient in linear.common:
            whole = term.quantity in ("constant", "revenue", "welfare")
            share = coefficient if whole else coefficient / len(auction.bidders)
            self._sums[term.quantity, term.which] += share

    def _of(self, quantity: str, which: int = -1) -> Fraction:
        return self._sums[quantity, which]

    @property
    def constant(self) -> Fraction:
        return self._of("constant")

    @property
    def on_payment(self) -> Fraction:
        return self._of("revenue") + self._of("payment") - self._of("utility")

    def on_lot(self, kind: Type, lot: Lot) -> Fraction:
        """What it adds that a bidder of this type gets the lot."""
        amount = (self._of("welfare") + self._of("utility")) * self._value(kind, lot)
        if general := self._auction.general:
            return amount + self._of("chance", general.places[lot])
        if isinstance(lot, frozenset):
            return amount + sum(self._of("gets", item) for item in lot)
        return amount + self._of("share") * Fraction(lot)

    def key(self) -> frozenset[tuple[tuple[str, int], Fraction]]:
        """Equal for expressions that no symmetric mechanism tells apart."""
        return frozenset((term, total) for term, total in self._sums.items() if total)

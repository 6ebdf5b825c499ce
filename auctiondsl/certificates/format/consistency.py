"""Whether the rules that a document states are about its auction. A file's reader has its own."""

import itertools
import math
from fractions import Fraction

from auctiondsl.errors import InputError
from auctiondsl.problem.auction import Auction
from auctiondsl.problem.markets.general import General
from auctiondsl.problem.markets.valuations import ITEM_MARKETS
from auctiondsl.problem.rules import QUANTITIES, Term


def _require(holds: object, fault: str) -> None:
    if not holds:
        raise InputError(fault)


def _has_quantity(auction: Auction, term: Term) -> bool:
    several, general = auction.valuation in ITEM_MARKETS, auction.general
    if QUANTITIES[term.quantity][0] and not 0 <= term.bidder < len(auction.bidders):
        return False
    if term.quantity == "share":
        return not (several or general)
    if term.quantity == "gets":
        return several and 0 <= term.which < len(auction.items)
    if term.quantity == "chance":
        return general is not None and 0 <= term.which < len(general.outcomes)
    return True


def _require_all_values(auction: Auction, market: General) -> None:
    outcomes, supports = market.outcomes, auction.prior.supports
    _require(outcomes and len(set(outcomes)) == len(outcomes), "expected distinct outcomes")
    _require(len(market.tables) == len(supports), "expected values for each bidder")
    for support, table in zip(supports, market.tables, strict=True):
        keys, fault = tuple(key for key, _ in table), "expected values for each type, in order"
        if market.interdependent:
            _require(len(keys) == math.prod(map(len, supports)), fault)
            support = tuple(itertools.product(*supports))
        _require(keys == support, fault)


def _require_costs(auction: Auction, worth: Fraction) -> None:
    told = auction.valuation not in ("oxs", "xor", "general") and not auction.continuous
    paid = auction.payments == "allowed" and not auction.budgets
    _require(told and paid, "a procurement cannot have these settings")
    _require(worth > 0, "the worth in a procurement must be positive")
    # Like bidders share their support, which is then looked at once.
    for support in {id(own): own for own in auction.prior.supports}.values():
        values = itertools.chain(*support) if auction.valuation in ITEM_MARKETS else support
        _require(max(values) <= worth, "a value is above the worth, so its cost is negative")


def require_consistent(auction: Auction) -> None:
    fault = 'the key "general" goes with the valuation general, and with no other'
    _require(bool(auction.general) == (auction.valuation == "general"), fault)
    if auction.general:
        _require_all_values(auction, auction.general)
    for linear in (auction.objective.linear, *(rule.slack for rule in auction.requirements)):
        for term in set(linear.terms()):
            _require(_has_quantity(auction, term), f"this auction has no such {term.quantity}")
    _require(len(auction.budgets) in (0, len(auction.bidders)), "expected a budget for each bidder")
    _require(all(b is None or b >= 0 for b in auction.budgets), "a budget is negative")
    liars = {bidder for bidder, _, _ in auction.lies or ()}
    _require(all(0 <= i < len(auction.bidders) for i in liars), "a lie is of no such bidder")
    if auction.procurement is not None:
        _require_costs(auction, auction.procurement)

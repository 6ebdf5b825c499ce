"""The conduct of a mechanism that a file writes: a menu, or `mechanism(...)`."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np

from auctiondsl.auditing.allotments import of_chances, of_lottery, read_share
from auctiondsl.auditing.conduct import Conduct, first_row, mapped, merged
from auctiondsl.auditing.lies import Offers, chunks, matrix_product
from auctiondsl.auditing.profiles import Profiles
from auctiondsl.errors import AuctionError, InputError
from auctiondsl.exact.arithmetic import Number
from auctiondsl.exact.columns import Column, encode, zipped
from auctiondsl.language.claims.running import RunningRule
from auctiondsl.language.design.general import outcome_position
from auctiondsl.language.forms.mechanisms import RuleRecipe
from auctiondsl.problem.auction import Auction
from auctiondsl.problem.types import Profile
from auctiondsl.values.recipes import MenuRecipe
from auctiondsl.values.value import Value


def at_bids(error: AuctionError, auction: Auction, profile: Profile) -> AuctionError:
    hint = f"{error.hint}\nThis happens at the bids {auction.show(profile)}.".strip()
    return type(error)(error.message, hint, error.place)


def paid_for(auction: Auction, share: Value, told: Number) -> Number:
    """A payment as the auction has it. In a procurement, the user gives what is received."""
    if auction.procurement is None:
        return told
    paid: Number = auction.procurement * (sum(share) if isinstance(share, tuple) else share) - told
    return paid


def checked(function: Callable[[Value], Any], column: Column, profiles: Profiles) -> Column:
    """`mapped`, with errors that say at which bids they arise."""

    def at(code: int) -> Any:
        try:
            return function(column.values[code])
        except InputError as error:
            raise at_bids(error, profiles.auction, profiles.at(first_row(column, code))) from None

    return mapped(at, Column(range(len(column.values)), column.codes))


def _averages(profiles: Profiles, allotments: Column, payments: Sequence[Column]) -> Conduct:
    return Conduct(profiles, allotments, payments, [profiles.constant(())] * len(payments))


def rule_conduct(recipe: RuleRecipe, profiles: Profiles) -> Conduct:
    auction, seats = profiles.auction, range(len(profiles.types))
    if bool(auction.general) != bool(recipe.outcome):
        wanted, given = ("outcome", "share") if auction.general else ("share", "outcome")
        raise InputError(
            f"with valuation {auction.valuation}, a mechanism takes {wanted}=, not {given}="
        )
    rule = RunningRule(recipe, auction, profiles.types)
    payments = [profiles.constant(0)] * len(seats)
    if recipe.payment:
        payments = [rule.payments(recipe.payment, i) for i in seats]
    if recipe.outcome and (market := auction.general):
        lotteries = rule.outcomes(
            recipe.outcome, lambda o: market.outcomes[outcome_position(market, o)]
        )
        allotments = mapped(
            lambda lottery: of_lottery(auction, [(p, (o,) * len(seats)) for o, p in lottery]),
            lotteries,
        )
        return _averages(profiles, allotments, payments)
    assert recipe.share
    shares = [
        checked(partial(read_share, auction), rule.shares(recipe.share, i), profiles) for i in seats
    ]
    if auction.procurement is not None:
        payments = [
            merged(mapped(partial(paid_for, auction), *pair))
            for pair in zip(shares, payments, strict=True)
        ]
    allotments = checked(partial(of_chances, auction), zipped(shares, len(profiles)), profiles)
    return _averages(profiles, allotments, payments)


def menu_rows(recipe: MenuRecipe, auction: Auction) -> list[tuple[Value, Number]]:
    """Each share with its payment, from the dearest. Taking nothing is among them."""
    if auction.general or len(auction.bidders) > 1:
        fault = "valuation general" if auction.general else f"{len(auction.bidders):,} bidders"
        hint = "Write any other rule with mechanism(...)."
        raise InputError(f"a menu is for one buyer of items, but this auction has {fault}", hint)
    written = (*recipe.rows, (0, Fraction(0)))
    shares = [(read_share(auction, share), price) for share, price in written]
    rows = [(share, paid_for(auction, share, price)) for share, price in shares]
    return sorted(rows, key=lambda row: row[1], reverse=True)


def menu_conduct(recipe: MenuRecipe, profiles: Profiles) -> Conduct:
    """She takes what she likes best, and among equals the dearest."""
    auction = profiles.auction
    rows = [(of_chances(auction, [share]), price) for share, price in menu_rows(recipe, auction)]
    offers = Offers(profiles, 0, [(allotment.holdings[0], price) for allotment, price in rows])
    options, _ = offers.options(np.arange(len(rows)))
    auction.require_room(len(offers.values) * len(rows), "pairs of a type and a row of the menu")
    parts = chunks(len(offers.values), len(rows))
    best = np.concatenate(
        [matrix_product(offers.values[p], options.T).argmax(axis=1) for p in parts]
    )
    taken = encode(best[profiles.types[0].codes].tolist())
    return _averages(
        profiles, mapped(lambda k: rows[k][0], taken), [mapped(lambda k: rows[k][1], taken)]
    )

"""Check that a lottery of deterministic mechanisms implements a mechanism, or that none does."""

from auctiondsl.certificates.price_mechanism import check_supply
from auctiondsl.certificates.require import ZERO, q, require, shown
from auctiondsl.certificates.supply_bound import check_inequality
from auctiondsl.checker import checked_revenue
from auctiondsl.derandomization.menus import (
    Derandomization,
    MenuMechanism,
    Parts,
    SingleItem,
    as_menus,
    interim,
    is_bayesian,
    left_side,
    mixture,
)


def check_mechanism(mechanism: SingleItem) -> None:
    """Menus are truthful by their form. What is left to check is supply, and the fees."""
    mechanism.auction.require_known("derandomisation")
    if not isinstance(mechanism, MenuMechanism):
        checked_revenue(mechanism)
        return
    auction = mechanism.auction
    for menu in mechanism.menus.values():
        chances = [q(offer.chance) for offer in menu.offers]
        require("menu-sign", all(p >= 0 for p in chances), "an offer has a negative chance")
        require("menu-sum", sum(chances, ZERO) <= 1, "a menu's chances sum to more than 1")
        certain = not auction.deterministic or all(p == 1 for p in chances)
        require("menu-certain", certain, "a deterministic mechanism tosses a coin")
        require("menu-fee", menu.fee <= 0 or not auction.ex_post, "a bidder who loses must pay")
        unsubsidised = menu.fee >= 0 or auction.subsidies == "allowed"
        require("menu-subsidy", unsubsidised, "a payment is negative")
    # A bid outside the supports takes every other bidder's menu away, so it causes no clash.
    if len({bidder for bidder, _ in mechanism.menus}) > 1:
        check_supply(mechanism.on_the_grid())


def _check_lottery(mechanism: SingleItem, parts: Parts) -> None:
    chances = [q(probability) for probability, _ in parts]
    require("lottery-sign", all(p >= 0 for p in chances), "a part has a negative probability")
    require("lottery-sum", sum(chances, ZERO) == 1, "the parts' probabilities do not sum to 1")
    mixed = mixture(mechanism.auction, parts)
    if is_bayesian(mechanism):
        same = interim(mixed) == interim(mechanism)
        require("same-interim", same, "the lottery changes a type's chance or expected payment")
    else:
        same = mixed.menus == as_menus(mechanism).menus
        require("same-menus", same, "the lottery changes a chance or an expected payment")
    # This comes last, since it takes longest.
    certain = mechanism.auction.under("deterministic")
    for _, part in parts:
        check_mechanism(MenuMechanism(certain, part.menus))


def check_derandomization(result: Derandomization) -> None:
    mechanism, inequality = result.mechanism, result.inequality
    check_mechanism(mechanism)
    if isinstance(mechanism, MenuMechanism) and not mechanism.auction.ex_post:
        deals = zip(mechanism.auction.joint.types, interim(mechanism), strict=True)
        gains = (q(v * won - paid) for side in deals for v, (won, paid) in zip(*side, strict=True))
        require("menu-interim", min(gains) >= 0, "a type loses by taking part")
    if inequality is None:
        _check_lottery(mechanism, result.parts)
        return
    require(
        "inequality-setting",
        not is_bayesian(mechanism),
        "an inequality says nothing of a Bayesian mechanism, which need only be matched on average",
    )
    check_inequality(inequality)
    reached = q(left_side(mechanism, inequality))
    fault = f"the mechanism obeys the inequality: its sum is {shown(reached)}"
    require("inequality-broken", reached > inequality.at_most, fault)

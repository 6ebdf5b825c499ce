"""What an accepted proof says of the rules: which of them conflict, and what slack is worth."""

from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

from auctiondsl.certificates.proofs import IncentiveProof, Leaf
from auctiondsl.certificates.require import Q
from auctiondsl.exact.numbers import number_text
from auctiondsl.problem.auction import Auction


class ShadowPrice(NamedTuple):
    """Easing the requirement by ε, at every profile if it is `always`, gains `price` ε at most."""

    requirement: str
    price: Fraction


def shadow_prices(auction: Auction, proof: IncentiveProof) -> tuple[ShadowPrice, ...]:
    """With several cases, the greatest multiplier in any of them."""
    prices = [Fraction(0)] * len(auction.requirements)
    for leaf in (node for node in proof.tree if isinstance(node, Leaf)):
        net: dict[tuple[int, object], Fraction] = {}
        for k, point, multiplier in leaf.requirements:
            net[k, point] = net.get((k, point), 0) + multiplier
        sums = [Fraction(0)] * len(prices)
        for (k, _), multiplier in net.items():
            sums[k] += abs(multiplier)
        prices = list(map(max, prices, sums))
    return tuple(ShadowPrice(r.text, p) for r, p in zip(auction.requirements, prices, strict=True))


def conflict(
    auction: Auction, proof: IncentiveProof, payments: Iterable[tuple[int, Q]]
) -> tuple[str, ...]:
    """The statements that a proof of impossibility uses, as a file would write them."""
    leaves = [node for node in proof.tree if isinstance(node, Leaf)]
    rows = [row for leaf in leaves for row, multiplier in leaf.multipliers if multiplier]
    used = [shadow.requirement for shadow in shadow_prices(auction, proof) if shadow.price]
    if len(leaves) > 1 or any(row.lie is not None for row in rows):
        used.append(f"concept {auction.concept}")
    staying = any(row.lie is None for row in rows)
    on_payments = []
    for i, coefficient in payments:
        if coefficient and auction.payments == "forbidden":
            on_payments.append("payments forbidden")
        elif coefficient < 0:
            on_payments.append("subsidies forbidden")
        elif coefficient > 0:
            on_payments.append(_budget_text(auction, i))
    if staying:
        used.append(f"participation {auction.participation}")
    return tuple(dict.fromkeys([*used, *on_payments]))


def _budget_text(auction: Auction, bidder: int) -> str:
    whose = "" if len(set(auction.budgets)) == 1 else f"{auction.bidders[bidder]}: "
    return f"budget {whose}{number_text(auction.budget(bidder) or 0)}"

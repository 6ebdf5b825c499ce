"""Mechanisms and proofs for continuous values, in words and tables."""

import itertools
import math
from collections import defaultdict
from fractions import Fraction
from typing import Any

from auctiondsl.certificates.proofs import Certificate
from auctiondsl.methods.continuous import pictures
from auctiondsl.methods.continuous.bounds.flows import Flow
from auctiondsl.methods.continuous.bounds.proofs import InterimFlows, JointProof
from auctiondsl.methods.continuous.mechanisms.dominant import MeshAuction
from auctiondsl.methods.continuous.mechanisms.menus import BuyerMenu
from auctiondsl.methods.continuous.mechanisms.posted import PostedPrices
from auctiondsl.methods.continuous.mechanisms.running import ContinuousMechanism, Deal
from auctiondsl.methods.continuous.mechanisms.scores import LinearScoreAuction, Sale, Score
from auctiondsl.methods.continuous.mechanisms.tiers import TierAuction
from auctiondsl.methods.continuous.search.climbing import last_place
from auctiondsl.methods.continuous.setting import setting_of
from auctiondsl.methods.continuous.views import (
    against,
    bid_text,
    first_offer,
    short,
    virtual_values,
)
from auctiondsl.presentation.blocks import Block, Table
from auctiondsl.presentation.drawing import colour_of
from auctiondsl.presentation.labels import option_letter
from auctiondsl.presentation.mechanisms import lot_text
from auctiondsl.presentation.text import (
    bidder_name,
    brief,
    decimal,
    item_name,
    money,
    percent,
    some,
)
from auctiondsl.problem.auction import Auction
from auctiondsl.wording import counted

_ROWS = 120
#: Rows of a table that only samples a grid.
_SAMPLES = 9


def mechanism_blocks(mechanism: ContinuousMechanism) -> list[Block]:
    if isinstance(mechanism, BuyerMenu):
        return _menu_blocks(mechanism)
    if isinstance(mechanism, LinearScoreAuction):
        return [block for sale in mechanism.sales for block in _sale_blocks(mechanism, sale)]
    if isinstance(mechanism, PostedPrices):
        return _posted_blocks(mechanism)
    assert isinstance(mechanism, MeshAuction | TierAuction)
    return _mesh_blocks(mechanism)


def _goods(auction: Auction, option: Deal) -> str:
    sure = frozenset(item for item, chance in enumerate(option.chances) if chance == 1)
    parts = [lot_text(auction, sure)] if sure else []
    for item, chance in enumerate(option.chances):
        if 0 < chance < 1:
            parts.append(f"{item_name(auction, item)} with chance {brief(chance)}")
    return (", or " if setting_of(auction).unit_demand else ", and ").join(parts) or "nothing"


def _menu_blocks(menu: BuyerMenu) -> list[Block]:
    rows = [
        (option_letter(k), money(option.price), _goods(menu.auction, option), percent(share))
        for k, (option, share) in enumerate(zip(menu.options, menu.shares, strict=True))
    ]
    caption = "She takes what she likes best from this menu, or nothing."
    header, shown = ("option", "price", "for", "probability"), rows[:_ROWS]
    colours = list(map(colour_of, range(len(shown)))) if menu.setting.items == 2 else []
    return [Table(caption, header, shown, numeric=(1, 3), count=len(rows), colours=colours)]


def _posted_blocks(mechanism: PostedPrices) -> list[Block]:
    auction = mechanism.auction
    items = [item_name(auction, item) for item in range(mechanism.setting.items)]
    rows = [(bidder_name(auction, i), *map(money, own)) for i, own in enumerate(mechanism.prices)]
    caption = "In this order, each bidder may buy one of the items that are left, at these prices."
    return [Table(caption, ("", *items), rows[:_ROWS], range(1, len(items) + 1), len(rows))]


def _sale_blocks(mechanism: LinearScoreAuction, sale: Sale) -> list[Block]:
    auction, setting = mechanism.auction, mechanism.setting
    lot = " and ".join(item_name(auction, item) for item in sale.items)
    lead = "" if setting.items == 1 else f"For {lot}{' together' if len(sale.items) > 1 else ''}: "
    groups: dict[Score, list[int]] = defaultdict(list)
    for bidder, score in enumerate(sale.scores):
        groups[score].append(bidder)
    first, winners = sale.scores[0], "highest" if setting.units == 1 else f"{setting.units} highest"
    reserve = _price(first.reserve)
    if setting.bidders == 1:
        return [_sentence(f"{lead}she may buy at the price {reserve}.")]
    if len(groups) == 1 and len(set(first.levels)) == len(first.levels):
        rule = f"the {winners} of the bids win, if they reach the reserve price {reserve}"
        if setting.units == 1:
            rule = f"the highest bid wins, if it reaches the reserve price {reserve}"
        return [_sentence(f"{lead}{rule}. A winner pays the least bid that would have won.")]
    rows = [
        (_who(auction, bidders) if k == 0 else "", _price(bid), _price(level))
        for score, bidders in groups.items()
        for k, (bid, level) in enumerate(zip(*score, strict=True))
    ]
    caption = (
        f"{lead}each bid gets a score, which is linear between these rows. A bid below a bidder's "
        f"first row takes no part. The {winners} by score will win, and ties go at random. A "
        "winner pays the least bid that would have won, on average over the ties."
    )
    return [Table(_sentence(caption), ("", "bid", "score"), rows[:_ROWS], (1, 2), len(rows))]


def _price(value: Fraction) -> str:
    """The ends of an ironed stretch are long fractions that stand for irrational numbers."""
    return money(value) if value.denominator <= 10**5 else f"≈{decimal(value)}"


def _sentence(text: str) -> str:
    return text[0].upper() + text[1:]


def _who(auction: Auction, bidders: list[int]) -> str:
    if len(bidders) == len(auction.bidders):
        return "everyone"
    return some([bidder_name(auction, bidder) for bidder in bidders], 4)


def _mesh_blocks(mechanism: MeshAuction | TierAuction) -> list[Block]:
    auction, (mesh, options, rivals) = mechanism.auction, first_offer(mechanism)
    piece = "segment" if mesh.items == 1 else "triangle"
    name = bidder_name(auction, 0)
    words = (
        f"Each bidder's values are cut into {piece}s, {mesh.size:,} for {name}, and each {piece} "
    )
    if isinstance(mechanism, TierAuction):
        words += (
            "has chances of the items and a price, on average over her rivals. Each item goes to "
            "the highest of the tiers that the bidders' triangles draw for it."
        )
    else:
        given = f", given her rivals' {piece}s" if rivals else ""
        words += f"has its chances and its price{given}."
    words += f" She never prefers what another {piece} gets."
    across = _SAMPLES if mesh.items == 1 else 4
    bids = itertools.product(*(_evenly(axis[0], axis[-1], across) for axis in mesh.cuts))
    rows = []
    for bid in bids:
        chances, price = options[mesh.piece(bid)]
        shown = (f"{float(chance):.3f}" for chance in chances)
        rows.append((bid_text(bid), *shown, short(price) if max(chances) > 0.0005 else "0"))
    items = [f"chance of {item_name(auction, item)}" for item in range(mesh.items)]
    header = ("bid", *(items if mesh.items > 1 else ["chance"]), "price")
    caption = f"What {name} gets at some of her bids{against(rivals)}, rounded."
    return [words, Table(caption, header, rows, range(1, len(header)))]


def _evenly(low: Fraction, high: Fraction, count: int) -> list[Fraction]:
    return [low + (high - low) * (2 * k + 1) / (2 * count) for k in range(count)]


def _flows(proof: JointProof | InterimFlows) -> set[Flow]:
    return {proof.flow} if isinstance(proof, JointProof) else set(itertools.chain(*proof.flows))


def proof_size(proof: JointProof | InterimFlows) -> str:
    arrays = (a.numerators for flow in _flows(proof) for a in flow.amounts.values())
    count = counted(sum(int((array != 0).sum()) for array in arrays), "multiplier")
    shape = max((flow.shape for flow in _flows(proof)), key=math.prod)
    where = "" if isinstance(proof, JointProof) else " of a bidder's own values"
    return f"{count} of a flow on {' × '.join(map(str, shape))} cells{where}"


def proof_blocks(certificate: Certificate[Any, Any]) -> list[Block]:
    auction, proof = certificate.auction, certificate.proof
    setting = setting_of(auction)
    if isinstance(proof, JointProof):
        where = f"on a grid of {' × '.join(map(str, proof.flow.shape))} cells"
    elif setting.independent:
        where = "on a grid of each bidder's own values"
    else:
        where = f"on each bidder's own values, in each of the prior's {len(setting.parts)} parts"
    integral = "That is integrated exactly."
    if proof.pieces:
        integral = "The trapezoid rule, which can only overstate that, integrates it in rationals."
    words = (
        f"A truthful bidder's utility is convex, and its slopes are her chances. A flow {where} "
        "turns this into a virtual value for each bidder and item, such that no truthful mechanism "
        f"earns more than the expected virtual value of the best allocation. {integral}"
    )
    return [words, _virtual_table(auction, proof)]


def _virtual_table(auction: Auction, proof: JointProof | InterimFlows) -> Table:
    setting = setting_of(auction)
    view = virtual_values(setting, proof)
    shape, count = view.masses.numerators.shape, max(view.masses.numerators.shape)
    if setting.items > 1 or count > 3 * _SAMPLES:
        count = min(count, _SAMPLES)
    rows, place = [], last_place(setting.top)
    for k in range(count):
        cell = tuple((2 * k + 1) * length // (2 * count) for length in shape)
        sides = [(axis[c], axis[c + 1]) for axis, c in zip(view.cuts, cell, strict=True)]
        virtual = [view.across(item, cell) for item in range(setting.items)]
        if all(virtual):
            rows.append(tuple(_span_text(ends, place) for ends in (*sides, *virtual) if ends))
    names = [
        f" of {item_name(auction, j)}" if setting.items > 1 else "" for j in range(setting.items)
    ]
    header = [f"{what}{name}" for what in ("value", "virtual value") for name in names]
    part = (
        " in the first part" if isinstance(proof, InterimFlows) and not setting.independent else ""
    )
    which = "" if count == view.masses.numerators.size else ", in some cells from lowest to highest"
    caption = f"The virtual values of {bidder_name(auction, 0)}{part}{against(view.rivals)}{which}."
    return Table(caption, header, rows)


def _span_text(ends: tuple[Fraction, Fraction], place: Fraction) -> str:
    return " to ".join(dict.fromkeys(short(round(end / place) * place) for end in ends))


def figures(certificate: Certificate[Any, Any]) -> list[Block]:
    return list(pictures.mechanism_figures(certificate.mechanism))


def proof_figures(certificate: Certificate[Any, Any]) -> list[Block]:
    return list(pictures.virtual_value_figures(certificate))

"""A symmetric mechanism and its proof in words and tables, shown once for all the bidders."""

import heapq
from fractions import Fraction
from typing import Any

from auctiondsl.certificates.proofs import Certificate, Incentive
from auctiondsl.exact.numbers import Rationals
from auctiondsl.mechanisms.tables import Option
from auctiondsl.methods.symmetric.bound import SymmetricProof, symmetric_prior
from auctiondsl.methods.symmetric.mechanism import SymmetricMechanism
from auctiondsl.methods.symmetric.multisets import Exchangeable, Multiset, present
from auctiondsl.presentation.blocks import Block, Figure, Table
from auctiondsl.presentation.drawing import Floats, Scale, bar_chart, floats
from auctiondsl.presentation.labels import type_label
from auctiondsl.presentation.mechanisms import (
    chances_by_name,
    gets_verb,
    lots_text,
    nothing_happens,
    pays_verb,
    told_price,
)
from auctiondsl.presentation.text import chance_format, column, some, type_noun
from auctiondsl.wording import counted

#: The most rows of a table, and the multisets that stand for more than fit in one.
_ROWS, _WHOLE, _SAMPLE = 120, 20, 5
#: The most items or outcomes that get a column, or a picture, each.
_COLUMNS = 6


def _bids_text(prior: Exchangeable, bids: Multiset) -> str:
    runs = [f"{bids[k]} × {type_label(prior.auction, prior.types[k])}" for k in present(bids)]
    return some(runs) or "nobody"


def _prospects(mechanism: SymmetricMechanism) -> dict[int, tuple[Fraction, Option]]:
    """For each type that occurs, its probability and what it meets on average."""
    whole = mechanism.prior.total * len(mechanism.auction.bidders)
    return {
        kind: (Fraction(own.weight, whole), own.average)
        for kind, own in enumerate(mechanism.by_type())
        if own.weight
    }


def _types_table(mechanism: SymmetricMechanism) -> Table:
    auction, prospects = mechanism.auction, _prospects(mechanism)
    kinds = sorted(prospects, reverse=auction.procurement is not None)[:_ROWS]
    options = [prospects[kind][1] for kind in kinds]
    words = [(type_noun(auction), [type_label(auction, mechanism.prior.types[k]) for k in kinds])]
    numbers = [("probability", column((prospects[kind][0] for kind in kinds), chance_format))]
    chances = chances_by_name(auction, options)
    write = chance_format(chance for option in options for chance, _ in option.lottery)
    if len(chances) <= _COLUMNS:
        numbers += [(name, list(map(write, own))) for name, own in chances.items()]
    else:
        words.append(("gets", [lots_text(auction, option.lottery, write) for option in options]))
    if auction.payments == "allowed":
        numbers.append((pays_verb(auction), column(told_price(auction, o) for o in options)))
    kept = (mechanism.received(k, o) - o.price for k, o in zip(kinds, options, strict=True))
    header, cells = zip(*words, *numbers, ("utility", column(kept)), strict=True)
    caption = "What each type of any bidder can expect, on average over the others' types."
    rows = list(zip(*cells, strict=True))
    return Table(caption, header, rows, range(len(words), len(header)), len(prospects))


def _rulings_table(mechanism: SymmetricMechanism) -> Table:
    auction, prior = mechanism.auction, mechanism.prior
    shown, which = sorted(prior.weights, reverse=True), "each multiset"
    if len(shown) > _WHOLE:
        shown = heapq.nlargest(_SAMPLE, shown, key=prior.weights.__getitem__)
        which = f"the {_SAMPLE} likeliest multisets"
    chances = column((Fraction(prior.weights[bids], prior.total) for bids in shown), chance_format)
    rows, prices = [], []
    for bids, chance in zip(shown, chances, strict=True):
        lead = _bids_text(prior, bids), chance
        for kind in mechanism.involved(bids):
            option = mechanism.option(bids, kind)
            gets = lots_text(auction, option.lottery)
            rows.append([*lead, type_label(auction, prior.types[kind]), gets, ""])
            prices.append((rows[-1], told_price(auction, option)))
            lead = "", ""
        if any(lead):
            rows.append([*lead, "", nothing_happens(auction), ""])
    for (row, _), price in zip(prices, column(price for _, price in prices), strict=True):
        row[-1] = price
    header = "bids", "probability", "each who bids", gets_verb(auction), pays_verb(auction)
    return Table(f"At {which}, with payments on average over the coins.", header, rows, {1, 4})


def mechanism_blocks(mechanism: SymmetricMechanism) -> list[Block]:
    multisets = counted(len(mechanism.prior.weights), "multiset")
    return [
        "The mechanism treats the bidders alike: all that matters is how many bid each type, and "
        f"a coin decides among equals. The prior has {multisets} of bids.",
        _types_table(mechanism),
        _rulings_table(mechanism),
    ]


def _as_floats(amounts: list[Fraction]) -> Floats:
    numbers = Rationals.of(amounts)
    return floats(numbers.numerators, numbers.denominator)


def figures(certificate: Certificate[SymmetricMechanism, Any]) -> list[Block]:
    mechanism, auction = certificate.mechanism, certificate.auction
    prospects = _prospects(mechanism)
    kinds = sorted(prospects, reverse=auction.procurement is not None)
    scale = Scale(
        type_noun(auction), [type_label(auction, mechanism.prior.types[k]) for k in kinds]
    )
    chances = chances_by_name(auction, [prospects[kind][1] for kind in kinds])
    pictures = [
        bar_chart(name.capitalize(), scale, _as_floats(own))
        for name, own in list(chances.items())[:_COLUMNS]
    ]
    return [Figure("What a bidder of each type gets, on average over the others.", pictures)]


def _constraint(prior: Exchangeable, row: Incentive) -> tuple[str, str, str]:
    def label(kind: int) -> str:
        return type_label(prior.auction, prior.types[kind])

    return (
        "on average" if row.others is None else _bids_text(prior, row.others),
        label(row.truth),
        "staying away" if row.lie is None else f"bidding {label(row.lie)}",
    )


def proof_blocks(certificate: Certificate[Any, SymmetricProof]) -> list[Block]:
    auction, leaf = certificate.auction, certificate.proof.leaf
    prior = symmetric_prior(auction)
    largest = heapq.nlargest(_ROWS, leaf.multipliers, key=lambda pair: pair[1])
    numbers = column((multiplier for _, multiplier in largest), chance_format)
    tables = [
        Table(
            "The multipliers on incentives, where they are not 0.",
            ("others bid", f"her {type_noun(auction)}", "gains nothing by", "multiplier"),
            [(*_constraint(prior, row), n) for (row, _), n in zip(largest, numbers, strict=True)],
            {3},
            len(leaf.multipliers),
            "the {} largest",
        )
    ]
    required = heapq.nlargest(_ROWS, leaf.requirements, key=lambda row: abs(row[2]))
    numbers = column((multiplier for _, _, multiplier in required), chance_format)
    rows = [
        (auction.requirements[k].text, _bids_text(prior, bids) if bids else "on average", number)
        for (k, bids, _), number in zip(required, numbers, strict=True)
    ]
    caption, header = "The multipliers on requirements.", ("requirement", "at", "multiplier")
    tables.append(Table(caption, header, rows, {2}, len(leaf.requirements), "the {} largest"))
    return [
        "The prior, the market and the rules are the same in every order of the bidders. So any "
        "mechanism, run on the bidders in a random order, still obeys the rules and does as well. "
        "It is then symmetric, and a bound on symmetric mechanisms is a bound on all.",
        "Add to the objective each constraint's slack, times its multiplier. No slack is negative, "
        "so the sum is no worse than the objective. The payments cancel, or are put at their "
        "limits, and what remains is a weight on each thing that a bidder could get. At each "
        "multiset nothing beats the heaviest allocation, and those add up to the bound.",
        *(table for table in tables if table.rows),
    ]


def proof_size(proof: SymmetricProof) -> str:
    count = len(proof.leaf.multipliers) + len(proof.leaf.requirements)
    return f"{counted(count, 'multiplier')} on multisets of bids"

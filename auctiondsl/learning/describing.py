"""A learnt auction and its evidence: in words and tables, and as JSON."""

from fractions import Fraction

from auctiondsl.exact.numbers import number_text
from auctiondsl.learning.drawing import figures, illustrated
from auctiondsl.learning.evidence import CONFIDENCE, SECOND_PRICE, Trial
from auctiondsl.learning.instructions import figure, mechanism_blocks
from auctiondsl.learning.learnt import Learnt
from auctiondsl.learning.rules import Reserves
from auctiondsl.presentation.blocks import Block, Table
from auctiondsl.presentation.text import decimal, some
from auctiondsl.problem.auction import Auction
from auctiondsl.wording import counted, quoted

#: What `reporting` looks for here, though it is written elsewhere.
__all__ = ["figures", "mechanism_blocks"]

NOT_VALUES = (
    "The bids were taken as values. Bids from first-price or other pay-as-bid auctions are not "
    "values, and figures from them do not say what this auction would earn."
)
_INTERVAL = f"{CONFIDENCE:.0%} interval"


def _earned(auction: Auction) -> str:
    return "revenue" if auction.procurement is None else "buyer's gain"


def learnt_facts(auction: Auction) -> str:
    goods = "one item"
    if auction.procurement is not None:
        goods += f" to procure, worth {figure(auction.procurement)}"
    return f"{counted(len(auction.bidders), 'bidder')}, {goods}; learnt from past auctions"


def _signed(value: Fraction) -> str:
    if not value:
        return "0"
    return f"{float(value):+.3g}" if abs(value) < 100 else f"{float(value):+,.0f}"


def _interval(trial: Trial) -> str:
    return f"{_signed(trial.low)} to {_signed(trial.high)}"


def _gain(learnt: Learnt, trial: Trial) -> str:
    share = ""
    if baseline := learnt.evidence.trial(SECOND_PRICE).revenue:
        share = f", or {decimal(100 * trial.gain / baseline, 3)}%"
    return f"{_signed(trial.gain)} an auction{share} ({_INTERVAL}: {_interval(trial)})"


def verdict(learnt: Learnt) -> str:
    evidence = learnt.evidence
    trial = evidence.trial(evidence.favourite)
    lines = [
        f"Chosen: {evidence.chosen}.",
        f"Estimated {_earned(learnt.auction)}: {decimal(learnt.revenue)} an auction.",
    ]
    if evidence.favourite == SECOND_PRICE:
        lines.append("Nothing beats second price by more than noise.")
    elif evidence.chosen == SECOND_PRICE:
        lines.append(
            f"Nothing beats second price. Cross-validation favoured {trial.name}, but its gain on "
            f"the held-out auctions is {_gain(learnt, trial)}."
        )
    else:
        lines.append(f"Gain over second price: {_gain(learnt, trial)}.")
        if trial.low <= 0:
            lines.append("The held-out auctions alone do not confirm that it beats second price.")
    return "\n".join(lines)


def _cells(trial: Trial) -> tuple[str, ...]:
    if trial.name == SECOND_PRICE:
        return trial.name, "", decimal(trial.revenue), "", ""
    validated, gain = _signed(trial.validated_gain), _signed(trial.gain)
    return trial.name, validated, decimal(trial.revenue), gain, _interval(trial)


def comparison_blocks(learnt: Learnt) -> list[Block]:
    evidence = learnt.evidence
    rows = [(*_cells(t), "chosen" if t.name == evidence.chosen else "") for t in evidence.trials]
    which = f"those with {quoted(evidence.condition)}" if evidence.condition else "drawn at random"
    caption = (
        f"Gains are over second price. The choice rests on the validated gain, in "
        f"{counted(evidence.fitted, 'auction')}. The rest is measured on {evidence.held_out:,} "
        f"held-out auctions, {which}."
    )
    header = "candidate", "validated gain", _earned(learnt.auction), "gain", _INTERVAL, ""
    return [Table(caption, header, rows, {1, 2, 3, 4})]


def _some_prices(learnt: Learnt) -> Table:
    mechanism, auction = learnt.mechanism, learnt.auction
    rows = []
    for bidder in illustrated(mechanism)[:4]:
        for values in dict.fromkeys(learnt.evidence.usual[1:-1]):
            bids = [figure(auction.told(value)) for value in values]
            bids[bidder] = "_"
            price = mechanism.price(bidder, values)
            shown = "none" if price is None else decimal(auction.told(price))
            rows.append((auction.bidders[bidder], f"({some(bids)})", shown))
    return Table("Some prices:", ("bidder", "others bid", "her price"), rows, {2})


def rule_blocks(learnt: Learnt) -> list[Block]:
    """The rule in words, with some of its prices where only the file has them all."""
    blocks = mechanism_blocks(learnt.mechanism)
    return (
        blocks if isinstance(learnt.mechanism.rule, Reserves) else [*blocks, _some_prices(learnt)]
    )


def learnt_blocks(learnt: Learnt) -> list[Block]:
    return [verdict(learnt), *rule_blocks(learnt), *comparison_blocks(learnt), NOT_VALUES]


def verified_text(learnt: Learnt) -> str:
    """What the checker has established, and what it has not."""
    held_out = counted(learnt.evidence.held_out, "held-out auction")
    return (
        "The mechanism is truthful, feasible and individually rational at all real bids.\n"
        f"Its {_earned(learnt.auction)} is an estimate, and not proved: the file says "
        f"{decimal(learnt.revenue)}, from {held_out}.\n"
        "That takes the bids as values, which first-price bids are not."
    )


def learnt_json(learnt: Learnt) -> dict[str, object]:
    def plain(record: dict[str, object]) -> dict[str, object]:
        return {k: number_text(v) if isinstance(v, Fraction) else v for k, v in record.items()}

    auction, evidence = learnt.auction, learnt.evidence
    return {
        "status": "learnt",
        "title": auction.title,
        "bidders": auction.bidders,
        "chosen": evidence.chosen,
        "favourite": evidence.favourite,
        "revenue": number_text(learnt.revenue),
        "estimate": True,
        "gain": number_text(learnt.gain),
        "interval": list(map(number_text, learnt.interval)),
        "confidence": CONFIDENCE,
        "fitted": evidence.fitted,
        "held_out": evidence.held_out,
        "hold_out": evidence.condition or None,
        "seed": evidence.seed,
        "candidates": list(map(plain, learnt.records())),
        "warnings": [NOT_VALUES],
    }

"""A mechanism in words: who wins and who pays what."""

from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from auctiondsl.certificates.format.writing import plain
from auctiondsl.mechanisms.mechanism import Mechanism, Outcome
from auctiondsl.mechanisms.performance import performance
from auctiondsl.mechanisms.prices import PriceMechanism
from auctiondsl.mechanisms.tables import Option, TableMechanism
from auctiondsl.presentation.text import (
    bidder_name,
    bids_text,
    brief,
    decimal,
    money,
    percent,
    plural,
    some,
    table,
)
from auctiondsl.problem.auction import Auction
from auctiondsl.problem.types import Lot, Profile

#: The most rows of a table that is shown whole, and the rows kept of a longer one.
_WHOLE, _SAMPLE = 30, 8
#: Wider bid vectors are not shown.
_BIDDERS = 8


def lot_text(auction: Auction, lot: Lot) -> str:
    if not lot:
        return "nothing"
    if isinstance(lot, frozenset):
        names: list[str] = [auction.items[item] for item in sorted(lot)]
        return ("item" + "s" * (len(lot) > 1) + " ") * names[0].isdigit() + " + ".join(names)
    return "the item" if auction.valuation == "single-item" else f"a share of {brief(lot)}"


def outcome_text(auction: Auction, outcome: Outcome) -> str:
    parts = []
    for i, (lot, payment) in enumerate(zip(outcome.allocation, outcome.payments, strict=True)):
        gets = "wins" if lot == 1 else f"gets {lot_text(auction, lot)}"
        pays = f"pays {money(payment)}" if payment >= 0 else f"is paid {money(-payment)}"
        if lot or payment:
            parts.append(f"{bidder_name(auction, i)} {f'{gets} and {pays}' if lot else pays}")
    return "; ".join(parts) or "no sale"


def lottery_rows(auction: Auction, lottery: Sequence[Outcome]) -> list[str]:
    """A line for each outcome, with its chance unless it is certain."""
    chances = [f"{brief(o.probability)}: " * (len(lottery) > 1) for o in lottery]
    return [chance + outcome_text(auction, o) for chance, o in zip(chances, lottery, strict=True)]


def option_text(auction: Auction, option: Option) -> str:
    lots = [(chance, lot) for chance, lot in option.lottery if lot]
    texts = (lot_text(auction, lot) + f" with chance {brief(p)}" * (p != 1) for p, lot in lots)
    return ", or ".join(texts) or "nothing"


def buyer_menu(mechanism: TableMechanism) -> list[tuple[Option, list[int]]]:
    """One buyer's options by price, each with the rows of the prior that choose it."""
    chosen: dict[Option, list[int]] = defaultdict(list)
    for row, point in enumerate(mechanism.auction.support.tolist()):
        chosen[mechanism.entries[tuple(point)].option(0)].append(row)
    return sorted(chosen.items(), key=lambda pair: pair[0].price)


def _menu(mechanism: TableMechanism) -> str:
    auction, joint = mechanism.auction, mechanism.auction.joint
    rows = [
        (
            money(option.price),
            option_text(auction, option),
            brief(Fraction(sum(joint.weights[who].tolist()), joint.total)),
            some([bids_text(auction, joint.types[0][k]) for k in who], 4)
            if len(who) < 5
            else plural(len(who), "type"),
        )
        for option, who in buyer_menu(mechanism)
    ]
    more = f"\n  and {plural(len(rows) - _WHOLE, 'dearer option')}" * (len(rows) > _WHOLE)
    header = ("price", "for", "chance", "chosen by")
    return f"The buyer picks from this menu:\n{table(header, rows[:_WHOLE])}{more}"


def offers_text(offers: Sequence[tuple[Fraction, Fraction]]) -> str:
    return ", ".join(money(price) + f" with chance {brief(p)}" * (p != 1) for price, p in offers)


def _prices(mechanism: PriceMechanism) -> str:
    auction = mechanism.auction
    rows = []
    for i, menus in enumerate(mechanism.menus):
        for others, offers in sorted(menus.items()):
            bids = [bids_text(auction, b) for b in auction.bids_at((*others[:i], 0, *others[i:]))]
            bids[i] = "_"
            rows.append((auction.bidders[i], f"({', '.join(bids)})", offers_text(offers)))
    if not rows:
        return "The item is never sold."
    if len(auction.bidders) == 1:
        return f"The buyer is offered the item at the price {rows[0][2]}."
    return (
        "Each bidder faces a price that the others' bids set, and wins if her bid reaches it.\n"
        "Against bids that are not listed, she cannot win.\n"
        + table(("bidder", "others bid", "her price"), rows)
    )


def _profiles(mechanism: Mechanism) -> str:
    auction, joint = mechanism.auction, mechanism.auction.joint
    whole = joint.size <= _WHOLE
    shown = range(joint.size) if whole else np.argsort(-joint.weights, kind="stable")[:_SAMPLE]
    rows = []
    for k in shown:
        bids = joint.profile(joint.index[k])
        first, *rest = lottery_rows(auction, mechanism.lottery(bids))
        rows.append(
            (bids_text(auction, bids), brief(Fraction(int(joint.weights[k]), joint.total)), first)
        )
        rows += [("", "", text) for text in rest]
    lead = "At each profile:" if whole else f"At the {_SAMPLE} likeliest profiles:"
    return f"{lead}\n{table(('bids', 'chance', 'outcome'), rows)}"


def _averages(mechanism: Mechanism) -> str:
    seen, names = performance(mechanism), mechanism.auction.bidders
    rows = [
        (name, percent(served), decimal(paid), decimal(received - paid))
        for name, served, paid, received in zip(
            names, seen.served, seen.paid, seen.received, strict=True
        )
    ]
    more = f"\n  and {plural(len(rows) - _WHOLE, 'more bidder')}" * (len(rows) > _WHOLE)
    return (
        f"On average (something is sold {percent(seen.sale)} of the time):\n"
        f"{table(('bidder', 'wins', 'pays', 'keeps'), rows[:_WHOLE])}{more}"
    )


def describe(mechanism: Mechanism) -> str:
    """The whole rule where it is short, else a summary."""
    auction = mechanism.auction
    if isinstance(mechanism, TableMechanism) and len(auction.bidders) == 1:
        return _menu(mechanism)
    narrow = len(auction.bidders) <= _BIDDERS
    if (
        isinstance(mechanism, PriceMechanism)
        and narrow
        and sum(map(len, mechanism.offers)) <= _WHOLE
    ):
        few = len(auction.bidders) > 1 and auction.joint.size <= _SAMPLE
        return "\n\n".join([_prices(mechanism), *([_profiles(mechanism)] if few else [])])
    if narrow and auction.joint.size <= _WHOLE:
        return _profiles(mechanism)
    parts = [_averages(mechanism), *([_profiles(mechanism)] if narrow else [])]
    return "\n\n".join([*parts, "`auc run` gives the outcome at any bids; `auc report` draws it."])


def run_text(auction: Auction, bids: Profile, lottery: Sequence[Outcome], drawn: Outcome) -> str:
    lead = f"At the bids ({some([bids_text(auction, bid) for bid in bids], 12)}):"
    if len(lottery) == 1:
        return f"{lead} {outcome_text(auction, drawn)}"
    rows = ((brief(outcome.probability), outcome_text(auction, outcome)) for outcome in lottery)
    return f"{lead}\n{table(('chance', 'outcome'), rows)}\nDrawn: {outcome_text(auction, drawn)}"


def why_no_sale(auction: Auction, bids: Profile, lottery: Sequence[Outcome]) -> str:
    """An optimum's silence on bids that its prior rules out looks like a bug unless explained."""
    sold = any(any(outcome.allocation) for outcome in lottery)
    unknown = [i for i, bid in enumerate(bids) if bid not in auction.joint.positions[i]]
    if sold or not unknown or len(bids) < 2 or auction.rounds_down:
        return ""
    i = unknown[-1]
    return (
        f"The prior never has {bidder_name(auction, i)} bid {bids_text(auction, bids[i])}, and "
        "against bids that it rules out the others are offered nothing."
    )


def run_json(bids: Profile, lottery: Sequence[Outcome], drawn: Outcome) -> dict[str, object]:
    def shown(outcome: Outcome) -> dict[str, object]:
        return {name: plain(value) for name, value in vars(outcome).items()}

    return {"bids": plain(bids), "lottery": list(map(shown, lottery)), "draw": shown(drawn)}

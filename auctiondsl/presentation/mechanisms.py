"""Outcomes in words: who wins and who pays what."""

from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction

from auctiondsl.certificates.format.writing import plain
from auctiondsl.errors import printable
from auctiondsl.mechanisms.mechanism import Lottery, Outcome
from auctiondsl.mechanisms.tables import Option
from auctiondsl.presentation.text import (
    Format,
    bidder_name,
    bids_text,
    brief,
    chance_format,
    item_name,
    money,
    money_format,
    some,
    table,
)
from auctiondsl.problem.auction import Auction
from auctiondsl.problem.markets.valuations import Additive
from auctiondsl.problem.types import Lot, Profile, type_text

#: One bidder's lots, each with its chance.
Chances = Sequence[tuple[Fraction, Lot]]


def lot_text(auction: Auction, lot: Lot) -> str:
    if auction.general:
        return printable(lot) if isinstance(lot, str) else f"outcome {type_text(lot, (), money)}"
    if not lot:
        return "nothing"
    if not isinstance(lot, frozenset):
        return "the item" if auction.valuation == "single-item" else f"a share of {brief(lot)}"
    names = [auction.items[item] for item in sorted(lot)]
    if not names[0].isdigit():
        return " + ".join(names)
    return f"{'items' if len(names) > 1 else 'item'} {' + '.join(names)}"


def item_chances(lottery: Chances) -> dict[int, Fraction]:
    """The chance of each item that may be got, in the items' order."""
    chances: dict[int, Fraction] = defaultdict(Fraction)
    for chance, lot in lottery:
        for item in lot:
            chances[item] += chance
    return dict(sorted(chances.items()))


def told_price(auction: Auction, option: Option) -> Fraction:
    """What she pays on average, or in a procurement what she is paid."""
    if auction.procurement is None:
        return option.price
    return auction.procurement * expected_units(option) - option.price


def expected_units(option: Option) -> Fraction:
    """Her share, or her number of items, on average."""
    sizes = (p * (len(lot) if isinstance(lot, frozenset) else lot) for p, lot in option.lottery)
    return sum(sizes, Fraction(0))


def chances_by_name(auction: Auction, options: list[Option]) -> dict[str, list[Fraction]]:
    """For each item or outcome, its chance in each option. For one-number types, the share."""
    if auction.general:
        chances = [{lot: chance for chance, lot in option.lottery} for option in options]
        return {
            lot_text(auction, outcome): [row.get(outcome, Fraction(0)) for row in chances]
            for outcome in auction.general.outcomes
        }
    if auction.valuation in ("single-item", "single-parameter"):
        name = "wins" if auction.valuation == "single-item" else "share"
        return {name: list(map(expected_units, options))}
    items = [item_chances(option.lottery) for option in options]
    return {
        item_name(auction, j): [row.get(j, Fraction(0)) for row in items]
        for j in range(len(auction.items))
    }


def by_items(auction: Auction) -> bool:
    """Whether each item's chance is all that matters in a lottery."""
    return isinstance(auction.market, Additive)


def lots_text(auction: Auction, lottery: Chances, write: Format = brief) -> str:
    """What one bidder gets, or with general values what happens."""
    lots = [(chance, lot) for chance, lot in lottery if lot or auction.general]
    if len(lottery) == 1 or not lots:
        return lot_text(auction, lottery[0][1])
    if not by_items(auction):
        return ", or ".join(f"{lot_text(auction, lot)} with chance {write(p)}" for p, lot in lots)
    chances = item_chances(lots)
    sure = frozenset(item for item, chance in chances.items() if chance == 1)
    parts = [f"{lot_text(auction, sure)} for sure"] if sure else []
    parts += [
        f"{item_name(auction, j)} with chance {write(p)}" for j, p in chances.items() if p < 1
    ]
    return ", ".join(parts)


def payment_text(auction: Auction, payment: Fraction, write: Format = money) -> str:
    """For a payment as `lottery` tells it, which in a procurement goes to the bidder."""
    to_her = payment < 0 if auction.procurement is None else payment >= 0
    return f"{'is paid' if to_her else 'pays'} {write(abs(payment))}"


def gets_verb(auction: Auction) -> str:
    return "gets" if auction.procurement is None else "supplies"


def pays_verb(auction: Auction) -> str:
    return "pays" if auction.procurement is None else "is paid"


def nothing_happens(auction: Auction) -> str:
    return "no sale" if auction.procurement is None else "no purchase"


def bidders_texts(auction: Auction, outcome: Outcome, write: Format) -> list[str]:
    """A clause for each bidder who gets or pays anything."""
    parts = []
    for i, (lot, payment) in enumerate(zip(outcome.allocation, outcome.payments, strict=True)):
        deeds = []
        if lot and not auction.general:
            deeds.append("wins" if lot == 1 else f"{gets_verb(auction)} {lot_text(auction, lot)}")
        if payment or (deeds and auction.payments == "allowed"):
            deeds.append(payment_text(auction, payment, write))
        if deeds:
            parts.append(f"{bidder_name(auction, i)} {' and '.join(deeds)}")
    return parts


def outcome_text(auction: Auction, outcome: Outcome, write: Format = money) -> str:
    """For an outcome as `lottery` tells it."""
    shared = [lot_text(auction, outcome.allocation[0])] if auction.general else []
    return "; ".join([*shared, *bidders_texts(auction, outcome, write)]) or nothing_happens(auction)


def lottery_rows(auction: Auction, lottery: Sequence[Outcome]) -> list[tuple[str, str]]:
    """Each outcome's chance, and the outcome."""
    chance = chance_format(outcome.probability for outcome in lottery)
    paid = money_format(payment for outcome in lottery for payment in outcome.payments)
    return [(chance(o.probability), outcome_text(auction, o, paid)) for o in lottery]


def run_text(auction: Auction, bids: Profile, lottery: Sequence[Outcome], drawn: Outcome) -> str:
    lead = f"At the bids ({some([bids_text(auction, bid) for bid in bids], 12)}):"
    if len(lottery) == 1:
        return f"{lead} {outcome_text(auction, drawn)}"
    rows = table(("chance", "outcome"), lottery_rows(auction, lottery))
    return f"{lead}\n{rows}\nDrawn: {outcome_text(auction, drawn)}"


def run_json(bids: Profile, lottery: Lottery, drawn: Outcome) -> dict[str, object]:
    def shown(outcome: Outcome) -> dict[str, object]:
        return {name: plain(value) for name, value in vars(outcome).items()}

    told = lottery.auction.told(bids)
    return {"bids": plain(told), "lottery": list(map(shown, lottery)), "draw": shown(drawn)}

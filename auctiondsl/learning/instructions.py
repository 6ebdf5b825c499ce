"""A learnt rule in words that a seller, or a buyer, could follow."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from auctiondsl.learning.rules import (
    ONE,
    Band,
    LearntMechanism,
    Power,
    PriceTable,
    Reserve,
    Reserves,
    Scores,
)
from auctiondsl.presentation.blocks import Block
from auctiondsl.presentation.text import bidder_name, decimal, some
from auctiondsl.problem.auction import Auction


class Vocabulary(NamedTuple):
    """The words that differ between a sale and a procurement."""

    best: str
    pays: str
    stricter: str
    beyond: str


def terms(auction: Auction) -> Vocabulary:
    if auction.procurement is None:
        return Vocabulary("highest", "pays", "more", "above")
    return Vocabulary("lowest", "is paid", "less", "below")


def figure(value: Fraction) -> str:
    """The rule's numbers are short decimals."""
    return decimal(value, 12)


def _rival(auction: Auction, power: Power) -> str:
    if not power.by_rank:
        return f"{bidder_name(auction, power.rival)}'s bid"
    place = ("", "second ", "third ")[power.rival] if power.rival < 3 else f"{power.rival + 1}th "
    return f"the {place}{terms(auction).best} rival bid"


def _factor(auction: Auction, power: Power) -> str:
    factor = _rival(auction, power)
    if not power.exponent and power.absent is not None:
        return f"[{figure(power.absent)} if {factor} is missing]"
    if power.exponent != ONE:
        factor = f"({factor})^{figure(power.exponent)}"
    if power.absent is None:
        return factor
    return f"[{factor}, or {figure(power.absent)} if it is missing]"


def _amount(auction: Auction, band: Band, signal: str) -> str:
    if not band.factor:
        return figure(band.fixed) if auction.told(band.fixed) else "waived"
    multiple = f"{figure(band.factor)} × {signal}"
    return f"{figure(band.fixed)} + {multiple}" if band.fixed else multiple


def _reserve(auction: Auction, reserve: Reserve) -> str:
    signal = " × ".join(_factor(auction, power) for power in reserve.powers) or "1"
    first, *later = reserve.bands
    if not later:
        return _amount(auction, first, signal)
    steps = (f"{_amount(auction, band, 's')} from s = {figure(band.start)}" for band in later)
    return f"{_amount(auction, first, 's')}, then {', then '.join(steps)}, where s is {signal}"


def _by_bidder(auction: Auction, label: str, texts: Sequence[str]) -> Iterator[str]:
    """A line for each group of bidders who have the same text."""
    sharing = defaultdict(list)
    for bidder, text in enumerate(texts):
        sharing[text].append(bidder_name(auction, bidder))
    for text, names in sharing.items():
        whose = f" for {some(names)}" if len(sharing) > 1 else ""
        yield f"{label}{whose} is {text}."


def _weighing(auction: Auction, weights: Sequence[Fraction]) -> str:
    what, worst = "bid", "lowest"
    if auction.procurement is not None:
        what, worst = f"saving ({figure(auction.procurement)} less the bid)", "highest"
    listed = ", ".join(f"{bidder_name(auction, i)} {figure(w)}" for i, w in enumerate(weights))
    return (
        f"Multiply each {what} by its bidder's weight: {listed}. The highest result leads. "
        f"Her price is the {worst} bid with which she would still lead"
    )


def _reserves(auction: Auction, rule: Reserves) -> Iterator[Block]:
    words = terms(auction)
    if rule == Reserves.second_price(auction):
        yield f"The {words.best} bidder wins, and {words.pays} the second {words.best} bid."
        return
    if len(set(rule.weights)) > 1:
        price = _weighing(auction, rule.weights)
    else:
        price = f"The {words.best} bidder's price is the second {words.best} bid"
    yield (
        f"{price}, or her reserve if that is {words.stricter}. If her bid meets that price, she "
        f"wins and {words.pays} it. Otherwise nobody wins."
    )
    alone = [figure(reserve.alone) for reserve in rule.reserves]
    if len(alone) == 1 or all(r == Reserve.fixed(r.alone) for r in rule.reserves):
        yield "\n".join(_by_bidder(auction, "The reserve", alone))
        return
    contested = [_reserve(auction, reserve) for reserve in rule.reserves]
    lines = _by_bidder(auction, "With rivals, the reserve", contested)
    yield "\n".join([*lines, *_by_bidder(auction, "With no rival, the reserve", alone)])


def _scores(auction: Auction, rule: Scores) -> Iterator[Block]:
    words = terms(auction)
    yield (
        "Score each bid by its bidder's steps, which the file lists. The highest score wins, and "
        f"she {words.pays} the worst bid with which she would still have won."
    )
    firsts = [
        figure(auction.told(ladder.bids[0])) if ladder.bids else "beyond any bid"
        for ladder in rule.ladders
    ]
    yield "\n".join(_by_bidder(auction, "The reserve", firsts))


def _table(auction: Auction, rule: PriceTable) -> Iterator[Block]:
    words, seats = terms(auction), len(rule.grids)
    who, limit = "each bidder", ""
    if seats < len(auction.bidders):
        who = f"each of the {seats} {words.best} bidders"
        limit = f", or the next bid if that is {words.stricter}"
    yield (
        f"Look up a price for {who} in the file's table, by the others' bids. At most one bid "
        f"meets its price: she wins, and {words.pays} that price{limit}. Against a bid "
        f"{words.beyond} {figure(auction.told(rule.ceiling))}, it is a second-price auction."
    )


def mechanism_blocks(mechanism: LearntMechanism) -> list[Block]:
    auction, rule = mechanism.auction, mechanism.rule
    if isinstance(rule, Reserves):
        return list(_reserves(auction, rule))
    if isinstance(rule, Scores):
        return list(_scores(auction, rule))
    return list(_table(auction, rule))

"""Pictures of a learnt auction: its prices, and how the candidates fared."""

import itertools
import math
from collections.abc import Iterator
from fractions import Fraction

from auctiondsl.errors import printable
from auctiondsl.learning.evidence import CONFIDENCE
from auctiondsl.learning.learnt import Learnt
from auctiondsl.learning.rules import LearntMechanism, PriceTable, Scores
from auctiondsl.presentation.blocks import Block, Figure, Picture
from auctiondsl.presentation.drawing import COLOURS, canvas, finished
from auctiondsl.presentation.labels import clipped
from auctiondsl.presentation.text import bidder_name
from auctiondsl.problem.types import Profile

_GREY = "#888888"
#: Points between one row of usual bids and the next.
_BETWEEN = 40


def illustrated(mechanism: LearntMechanism) -> range:
    """The bidders whose prices are worth showing: one if they are alike but for ties."""
    rule, count = mechanism.rule, len(mechanism.auction.bidders)
    if mechanism.treats_all_alike or (isinstance(rule, Scores) and len(set(rule.ladders)) == 1):
        return range(1)
    return range(min(len(rule.grids) if isinstance(rule, PriceTable) else count, len(COLOURS)))


def _rising_bids(learnt: Learnt) -> Iterator[Profile]:
    for low, high in itertools.pairwise(learnt.evidence.usual):
        for step in range(_BETWEEN + 1):
            share = Fraction(step, _BETWEEN)
            yield tuple(a + share * (b - a) for a, b in zip(low, high, strict=True))


def _prices(learnt: Learnt, bidder: int, title: str) -> Picture:
    told, rival, asked = learnt.auction.told, [], []
    for values in _rising_bids(learnt):
        price = learnt.mechanism.price(bidder, values)
        rival.append(float(told(max(*values[:bidder], *values[bidder + 1 :], 0))))
        asked.append(math.nan if price is None or abs(price) > 10**200 else float(told(price)))
    with canvas(title) as axes:
        axes.plot(rival, rival, color=_GREY, linestyle="--", linewidth=1)
        axes.plot(rival, asked, color=COLOURS[0])
        axes.set(xlabel="the best rival bid", ylabel="her price")
        return finished(axes, f"Line chart. {title}, by the best rival bid, beside that bid.")


def _gains(learnt: Learnt) -> Picture:
    trials = learnt.evidence.trials[:20]
    with canvas("Held-out gain") as axes:
        axes.axvline(0, color=_GREY, linestyle="--", linewidth=1)
        for row, trial in enumerate(trials):
            colour = COLOURS[0] if trial.name == learnt.chosen else _GREY
            axes.plot([float(trial.low), float(trial.high)], [row, row], color=colour)
            axes.plot(float(trial.gain), row, "o", color=colour, markersize=4)
        axes.set_yticks(range(len(trials)), [clipped(printable(t.name), 24) for t in trials])
        axes.invert_yaxis()
        axes.set_xlabel("over second price")
        return finished(axes, "Each candidate's gain over second price, with its interval.")


def figures(learnt: Learnt) -> list[Block]:
    auction, bidders = learnt.auction, illustrated(learnt.mechanism)
    blocks: list[Block] = []
    if len(auction.bidders) > 1:
        names = [bidder_name(auction, i) for i in bidders] if len(bidders) > 1 else ["any bidder"]
        pictures = [_prices(learnt, i, f"The price for {name}") for i, name in enumerate(names)]
        caption = "Prices, as the rivals' bids move together through their usual ranges."
        blocks.append(
            Figure(caption, pictures, [(COLOURS[0], "this auction"), (_GREY, "second price")])
        )
    caption = f"Each candidate on the held-out auctions, with a {CONFIDENCE:.0%} interval."
    return [*blocks, Figure(caption, [_gains(learnt)], [(COLOURS[0], "chosen")])]

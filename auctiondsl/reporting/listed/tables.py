"""A listed mechanism's rule as tables of at most `most` rows."""

import heapq
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from auctiondsl.exact.lines import Along
from auctiondsl.exact.numbers import Index, sums_by
from auctiondsl.mechanisms.mechanism import Lottery, Mechanism
from auctiondsl.mechanisms.prices import PriceMechanism
from auctiondsl.mechanisms.tables import Option, Point
from auctiondsl.presentation.blocks import Table
from auctiondsl.presentation.drawing import BLANK, colour_of
from auctiondsl.presentation.labels import BidLabels, clipped, option_letter
from auctiondsl.presentation.mechanisms import (
    bidders_texts,
    by_items,
    gets_verb,
    lots_text,
    nothing_happens,
    outcome_text,
    payment_text,
    told_price,
)
from auctiondsl.presentation.text import (
    Format,
    bidder_name,
    chance_format,
    column,
    money_format,
    some,
)
from auctiondsl.problem.auction import Auction
from auctiondsl.reporting.listed.survey import Survey, largest, orderings
from auctiondsl.wording import counted

_OUTCOME_WIDTH = 300
#: A line's bidder, its bids with hers at the lowest, and the positions of her offers on it.
_Offered = tuple[int, list[int], Index]


def _busiest_lines(mechanism: PriceMechanism, most: int) -> tuple[list[_Offered], int]:
    """The lines on which an offer is likeliest to be taken, and how many have an offer."""
    joint = mechanism.auction.joint
    grid, support = joint.grid, joint.grid.keys(joint.index)
    candidates, count = [], 0
    for i, offers in enumerate(mechanism.offers):
        along = Along(grid, i, support)
        takers = along.sums(joint.weights, along.above(offers.keys))
        floors = offers.keys - grid.steps(i, grid.own(offers.keys, i))
        lines, line_of_offer = np.unique(floors, return_inverse=True)
        busy = sums_by(line_of_offer, takers, len(lines))
        count += len(lines)
        for k in largest(busy, most):
            point = grid.index(lines[k : k + 1])[0].tolist()
            candidates.append((busy[k], (i, point, np.flatnonzero(line_of_offer == k))))
    kept = heapq.nlargest(most, candidates, key=lambda pair: pair[0])
    return sorted((line for _, line in kept), key=lambda line: line[:2]), count


#: A bidder, a bid vector on one of her lines, and her prices there with their chances.
_Prices = tuple[int, Sequence[int], list[tuple[Fraction, Fraction]]]


def _prices_by_line(mechanism: PriceMechanism, most: int) -> tuple[list[_Prices], int]:
    joint, (lines, count) = mechanism.auction.joint, _busiest_lines(mechanism, most)
    found: list[_Prices] = []
    for i, point, positions in lines:
        offers = mechanism.offers[i]
        prices = (joint.types[i][k] for k in joint.grid.own(offers.keys[positions], i))
        chances = offers.numbers.take(positions).fractions()
        found.append((i, point, sorted(zip(prices, chances, strict=True))))
    return found, count


def _prices_of_all(mechanism: PriceMechanism) -> list[_Prices] | None:
    """The prices by the others' bids in order, if nothing else sets any bidder's."""
    shared = {tuple(sorted(others)): offers for others, offers in mechanism.menus[0].items()}
    for menus in mechanism.menus:
        if len(menus) != sum(map(orderings, shared)):
            return None
        if any(shared.get(tuple(sorted(others))) != offers for others, offers in menus.items()):
            return None
    return [(0, (0, *others), offers) for others, offers in sorted(shared.items())]


def price_table(survey: Survey, mechanism: PriceMechanism, most: int) -> Table:
    auction, labels = survey.auction, BidLabels(survey.auction)
    shared = _prices_of_all(mechanism) if survey.symmetric else None
    lines, count = (shared[:most], len(shared)) if shared else _prices_by_line(mechanism, most)
    if auction.procurement is None:
        rule = (
            "Each bidder faces a price that the others' bids set, and wins if her bid reaches it."
        )
    else:
        rule = (
            "The others' bids set the price that a bidder is offered. She wins if she asks no more."
        )
        lines = sorted(lines, key=lambda line: (line[0], [-place for place in line[1]]))
    offered = [offer for _, _, offers in lines for offer in offers]
    price = money_format(auction.told(p) for p, _ in offered)
    chance = chance_format(p for _, p in offered)

    def offer_text(amount: Fraction, p: Fraction) -> str:
        text = price(auction.told(amount))
        return text if p == 1 else f"{text} with chance {chance(p)}"

    rows = [
        (auction.bidders[i], labels.bids(point, i), ", ".join(offer_text(*o) for o in offers))
        for i, point, offers in lines
    ]
    caption = f"{rule}\nAgainst bids that are not listed, she cannot win."
    if shared:
        caption += " This table serves every bidder"
        caption += ", and any order of the others." if len(auction.bidders) > 2 else "."
        return Table(caption, ("others bid", "her price"), [row[1:] for row in rows], (), count)
    return Table(
        caption, ("bidder", "others bid", "her price"), rows, (), count, "the {} likeliest"
    )


def option_colours(survey: Survey) -> list[str]:
    """For each option of the menu. The likeliest options get the colours that differ most."""
    colours = [BLANK] * len(survey.menu)
    goods = [k for k in _by_likelihood(survey) if _gives_something(survey, survey.menu[k][0])]
    for rank, k in enumerate(goods):
        colours[k] = colour_of(rank)
    return colours


def _gives_something(survey: Survey, option: Option) -> bool:
    return bool(survey.auction.general) or any(lot for _, lot in option.lottery)


def _by_likelihood(survey: Survey) -> list[int]:
    masses = [sum(survey.weights[k,] for k in places) for _, places in survey.menu]
    return sorted(range(len(masses)), key=lambda k: -masses[k])


def menu_table(survey: Survey, most: int) -> Table:
    auction, labels = survey.auction, BidLabels(survey.auction)
    shown = sorted(_by_likelihood(survey)[:most])
    options, pickers = zip(*(survey.menu[k] for k in shown), strict=True)
    chance = chance_format(p for option in options for p, _ in option.lottery)
    masses = (sum(survey.weights[k,] for k in places) for places in pickers)
    columns = {
        "option": list(map(option_letter, shown)),
        "price": column(told_price(auction, option) for option in options),
        "for": [lots_text(auction, option.lottery, chance) for option in options],
        "probability": column((Fraction(m, auction.joint.total) for m in masses), chance_format),
        "chosen by": [
            some([labels.bid(0, k) for k in places])
            if len(places) < 5
            else counted(len(places), "type")
            for places in pickers
        ],
    }
    caption = f"The {'buyer' if auction.procurement is None else 'seller'} picks from this menu"
    caption += "." if auction.lies is None else ", among the options of types that she can report."
    colours = option_colours(survey)
    return Table(
        caption,
        list(columns),
        list(zip(*columns.values(), strict=True)),
        {1, 3},
        len(survey.menu),
        "the {} likeliest",
        colours=[colours[k] for k in shown],
    )


def _expected_text(auction: Auction, lottery: Lottery, chance: Format, paid: Format) -> list[str]:
    """A line for each bidder: her chance of each item, and what she pays on average."""
    lines = []
    for i in range(len(auction.bidders)):
        lots = [(outcome.probability, outcome.allocation[i]) for outcome in lottery]
        payment, deeds = _expected_payment(lottery, i), []
        if any(lot for _, lot in lots):
            deeds.append(f"{gets_verb(auction)} {lots_text(auction, lots, chance)}")
        if payment or (deeds and auction.payments == "allowed"):
            varies = len({outcome.payments[i] for outcome in lottery}) > 1
            text = payment_text(auction, payment, paid)
            deeds.append(f"{text} on average" if varies else text)
        if deeds:
            lines.append(f"{bidder_name(auction, i)} {' and '.join(deeds)}")
    return lines or [nothing_happens(auction)]


def _expected_payment(lottery: Lottery, bidder: int) -> Fraction:
    return sum((o.probability * o.payments[bidder] for o in lottery), Fraction(0))


def _lottery_lines(auction: Auction, lotteries: list[Lottery]) -> list[list[str]]:
    """Each lottery in words, with one format for all the chances and one for all the payments."""
    outcomes = [outcome for lottery in lotteries for outcome in lottery]
    chance = chance_format(outcome.probability for outcome in outcomes)
    if by_items(auction):
        bidders = range(len(auction.bidders))
        paid = money_format(_expected_payment(lottery, i) for lottery in lotteries for i in bidders)
    else:
        paid = money_format(payment for outcome in outcomes for payment in outcome.payments)

    def lines(lottery: Lottery) -> list[str]:
        if len(lottery) == 1:
            return [outcome_text(auction, lottery[0], paid)]
        if auction.general:
            lots = [(outcome.probability, outcome.allocation[0]) for outcome in lottery]
            happens = lots_text(auction, lots, chance)
            return ["; ".join([happens, *bidders_texts(auction, lottery[0], paid)])]
        if by_items(auction):
            return _expected_text(auction, lottery, chance, paid)
        return [f"{chance(o.probability)}: {outcome_text(auction, o, paid)}" for o in lottery]

    return list(map(lines, lotteries))


def _likeliest_profiles(auction: Auction, most: int, once: bool) -> tuple[dict[Point, int], int]:
    """Points with their weights, and how many there are. `once` merges a profile's orderings."""
    points, weights = auction.support, auction.joint.weights
    if once:
        points, which = np.unique(np.sort(points, axis=1), axis=0, return_inverse=True)
        weights = sums_by(which.ravel(), weights, len(points))
    return {tuple(points[k].tolist()): int(weights[k]) for k in largest(weights, most)}, len(points)


def outcomes_table(mechanism: Mechanism, most: int, symmetric: bool = False) -> Table:
    """The lottery at the `most` likeliest profiles, which may take several rows each."""
    auction, labels = mechanism.auction, BidLabels(mechanism.auction)
    weights, count = _likeliest_profiles(auction, most, symmetric)
    points = sorted(weights, reverse=auction.procurement is not None)
    lotteries = [mechanism.lottery(auction.told(auction.bids_at(point))) for point in points]
    masses = column((Fraction(weights[p], auction.joint.total) for p in points), chance_format)
    rows = []
    for point, mass, lines in zip(points, masses, _lottery_lines(auction, lotteries), strict=True):
        first, *rest = (clipped(line, _OUTCOME_WIDTH) for line in lines)
        rows += [(labels.bids(point), mass, first), *(("", "", line) for line in rest)]
    caption = "At each profile"
    if len(points) < count:
        caption = f"At the {len(points):,} likeliest of {count:,} profiles"
    if symmetric:
        caption += ". The bidders are treated alike, so a row stands for every order of its bids"
    return Table(f"{caption}.", ("bids", "probability", "outcome"), rows, {1})

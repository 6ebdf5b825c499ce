"""Auctions that have a name. A guess is made from the sales, and then tried at every profile."""

from bisect import bisect_right
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from auctiondsl.presentation.mechanisms import by_items, lot_text
from auctiondsl.presentation.text import column, item_name, money, some
from auctiondsl.problem.auction import Auction
from auctiondsl.problem.markets.feasible import Units
from auctiondsl.problem.markets.valuations import UnitDemand
from auctiondsl.problem.types import Lot
from auctiondsl.reporting.listed.survey import Survey


class _Sale(NamedTuple):
    """One outcome at one profile: each bidder's value for the good, and what each winner pays."""

    values: tuple[Fraction, ...]
    prices: dict[int, Fraction]


class _NoSuchSale(Exception):
    """Somebody gets something other than the good, or pays for nothing."""


def _sales(survey: Survey, good: Lot) -> Iterator[_Sale]:
    market = survey.auction.market
    for bids in survey.profiles():
        values = tuple(market.value(bid, good) for bid in bids)
        for outcome in survey.mechanism.outcomes(bids):
            if not outcome.probability:
                continue
            sides = list(zip(outcome.allocation, outcome.payments, strict=True))
            if any(lot != good and (lot or paid) for lot, paid in sides):
                raise _NoSuchSale
            yield _Sale(values, {i: paid for i, (lot, paid) in enumerate(sides) if lot})


def _sells_all_above(sales: list[_Sale], floor: Fraction, units: int) -> bool:
    """Whether only bids that reach the floor win, and as many of them as there are units."""
    for values, prices in sales:
        able = {i for i, value in enumerate(values) if value >= floor}
        if not able.issuperset(prices) or len(prices) != min(units, len(able)):
            return False
    return True


def _rises_above_second_price(sales: list[_Sale], reserve: Fraction) -> bool | None:
    """Whether some winner pays more than the reserve and the highest losing bid.

    None unless the highest bids win, and each winner pays from that amount up to the next of her
    own possible values.
    """
    supports = [sorted(set(values)) for values in zip(*(s.values for s in sales), strict=True)]
    rises = False
    for values, prices in sales:
        losing = [value for i, value in enumerate(values) if i not in prices]
        base = max([reserve, *losing])
        for i, price in prices.items():
            above = bisect_right(supports[i], base)
            tied = base in losing and above < len(supports[i])
            if not base <= price <= min(values[i], supports[i][above] if tied else base):
                return None
            rises = rises or price > base
    return rises


def _posted_price(auction: Auction, good: str, price: Fraction, units: int) -> str:
    told, buying = money(auction.told(price)), auction.procurement is not None
    if len(auction.bidders) == 1:
        who = "the seller supplies" if buying else "the buyer gets"
        test = "cost is at most" if buying else "value is at least"
        return f"A posted price of {told}: {who} {good} if her {test} that."
    who = "one of the bidders" if units == 1 else f"as many as {units:,} of the bidders"
    if buying:
        return f"A posted price of {told}: it is paid to {who} who ask at most that."
    return f"A posted price of {told}: {good} goes at that price to {who} who bid at least that."


def _second_price(auction: Auction, reserve: Fraction, units: int, rises: bool) -> str:
    told, buying = money(auction.told(reserve)), auction.procurement is not None
    best, reach = ("lowest", "at most") if buying else ("highest", "at least")
    name = "Second price" if units == 1 else "A uniform price"
    who = f"the {best} bid wins if it is" if units == 1 else f"the {units:,} {best} bids win if"
    if buying:
        pays = "is paid the lowest losing bid or the reserve, whichever is less."
        grid = "Costs are discrete, so she may get as little as her next possible cost below"
    else:
        pays = "pays the highest losing bid or the reserve, whichever is more."
        grid = "Values are discrete, so she may pay as much as her next possible value above"
    text = f"{name} with a reserve of {told}: {who} {reach} {told}. A winner {pays}"
    return f"{text} {grid} that bid." if rises else text


def _of_one_good(survey: Survey, lot: Lot, good: str, units: int) -> str | None:
    auction = survey.auction
    try:
        sales = list(_sales(survey, lot))
    except _NoSuchSale:
        return None
    prices = {price for sale in sales for price in sale.prices.values()}
    if not prices:
        return None
    floor = min(prices)
    if not _sells_all_above(sales, floor, units):
        return None
    if len(prices) == 1:
        return _posted_price(auction, good, floor, units)
    if len(auction.bidders) == 1 or (rises := _rises_above_second_price(sales, floor)) is None:
        return None
    return _second_price(auction, floor, units, rises)


def _additive_prices(
    survey: Survey, bought: dict[int, tuple[Lot, Fraction]]
) -> dict[int, Fraction]:
    """Prices at which each type buys just the items that are worth them to her, or none."""
    types, prices = survey.auction.axes[0], dict[int, Fraction]()
    for place, (lot, _) in bought.items():
        for item in lot:
            prices[item] = min(prices.get(item, types[place][item]), types[place][item])
    for place, (lot, paid) in bought.items():
        wanted = {item for item, price in prices.items() if types[place][item] >= price}
        if lot != wanted or paid != sum(prices[item] for item in lot):
            return {}
    return prices


def _unit_demand_prices(
    survey: Survey, bought: dict[int, tuple[Lot, Fraction]]
) -> dict[int, Fraction]:
    """Prices at which each type buys an item that leaves her most, or none."""
    types = survey.auction.axes[0]
    prices = {item: paid for lot, paid in bought.values() for item in lot}
    for place, (lot, paid) in bought.items():
        best = max([0, *(types[place][item] - price for item, price in prices.items())])
        if len(lot) > 1 or paid != sum(prices[item] for item in lot):
            return {}
        if sum(types[place][item] for item in lot) - paid != best:
            return {}
    return prices


def _item_prices(survey: Survey) -> str | None:
    auction = survey.auction
    if any(len(option.lottery) > 1 for option, _ in survey.menu):
        return None
    bought = {k: (o.lottery[0][1], o.price) for o, places in survey.menu for k in places}
    if by_items(auction):
        prices, rule = _additive_prices(survey, bought), "each item on which she does not lose"
    elif isinstance(auction.market, UnitDemand):
        prices, rule = _unit_demand_prices(survey, bought), "the one that leaves her most, if any"
    else:
        return None
    if not prices:
        return None
    items = sorted(prices)
    texts = column(auction.told(prices[item]) for item in items)
    listed = some([f"{item_name(auction, j)} for {t}" for j, t in zip(items, texts, strict=True)])
    return f"A price for each item: {listed}. The bidder picks {rule}."


def known_form(survey: Survey) -> str | None:
    """The mechanism in a sentence or two that are true at every profile of the prior."""
    auction, market = survey.auction, survey.auction.market
    if auction.general or auction.payments == "forbidden" or not survey.examinable:
        return None
    if isinstance(market, Units):
        good = "the item" if auction.valuation == "single-item" else "a unit"
        return _of_one_good(survey, Fraction(1), good, market.count)
    if auction.valuation == "single-parameter":
        return None
    if len(auction.bidders) == 1 and (priced := _item_prices(survey)):
        return priced
    everything = frozenset(range(len(auction.items)))
    if auction.procurement is None and (sold := _of_one_good(survey, everything, "it", 1)):
        whole = f"The items are sold only as one bundle, {lot_text(auction, everything)}. "
        return whole + sold if len(everything) > 1 else sold
    return None

"""The usual simple auctions on a continuous prior. Each revenue is exact."""

from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction

from auctiondsl.errors import InputError
from auctiondsl.mechanisms.simple.named import Simple
from auctiondsl.methods.continuous.laws import law_of
from auctiondsl.methods.continuous.mechanisms.posted import PostedPrices
from auctiondsl.methods.continuous.mechanisms.scores import LinearScoreAuction, Sale, Score
from auctiondsl.methods.continuous.search.climbing import (
    Check,
    Numbers,
    best_price,
    climb,
    last_place,
)
from auctiondsl.methods.continuous.search.ironing import is_ironed_exactly, marginal, myerson_score
from auctiondsl.methods.continuous.setting import setting_of, uncovered
from auctiondsl.problem.auction import Auction

_SEARCHED = "its prices come from a local search"


def _same_score(
    auction: Auction, lots: Iterable[Sequence[int]], score: Score
) -> LinearScoreAuction:
    scores = (score,) * len(auction.bidders)
    return LinearScoreAuction(auction, tuple(Sale(tuple(items), scores) for items in lots))


def _knots(auction: Auction, items: Iterable[int]) -> set[Fraction]:
    lot = tuple(items)
    return {knot for own in set(setting_of(auction).marginals) for knot in law_of(own, lot).knots}


def second_price(auction: Auction, reserve: Fraction = Fraction(0)) -> LinearScoreAuction:
    """Item by item. With no reserve, and additive bidders or units, this is VCG."""
    lots = ([item] for item in range(setting_of(auction).items))
    return _same_score(auction, lots, Score.through((reserve, reserve)))


def posted_price(auction: Auction, price: Fraction) -> LinearScoreAuction:
    """For one item. It goes at random to someone who will pay the price."""
    beyond = max(price, setting_of(auction).top) + 1
    return _same_score(auction, [[0]], Score.through((price, price), (beyond, price)))


def grand_bundle(auction: Auction, reserve: Fraction) -> LinearScoreAuction:
    """Second price, for all the items together."""
    everything = range(setting_of(auction).items)
    return _same_score(auction, [everything], Score.through((reserve, reserve)))


_PRICED = {"best_reserve": second_price, "posted_price": posted_price, "grand_bundle": grand_bundle}


def best_priced(
    auction: Auction, priced: Callable[[Auction, Fraction], LinearScoreAuction], check: Check
) -> LinearScoreAuction:
    """One of the auctions above, at the best price for the whole lot that a search finds."""
    knots = _knots(auction, range(setting_of(auction).items))
    return priced(auction, best_price(knots, lambda p: priced(auction, p).revenue(), check))


def myerson(auction: Auction, items: Iterable[int]) -> LinearScoreAuction:
    """Myerson's auction for each of these items, on the bidders' marginals."""
    marginals = setting_of(auction).marginals
    sales = []
    for item in items:
        scores = {own: myerson_score(marginal(own, item)) for own in set(marginals)}
        sales.append(Sale((item,), tuple(scores[own] for own in marginals)))
    return LinearScoreAuction(auction, tuple(sales))


def item_prices(auction: Auction, check: Check, trials: int = 200) -> PostedPrices:
    """For unit demand: the best common price, and then so many trials of a local search."""
    setting = setting_of(auction)

    def posted(prices: Numbers) -> PostedPrices:
        rows = (
            prices[own.start : own.stop] for own in map(setting.axes_of, range(setting.bidders))
        )
        return PostedPrices(auction, tuple(rows))

    knots = {knot for item in range(setting.items) for knot in _knots(auction, [item])}
    common = best_price(knots, lambda price: posted((price,) * setting.axes).revenue(), check)
    moves = [range(item, setting.axes, setting.items) for item in range(setting.items)]
    moves += map(setting.axes_of, range(setting.bidders))
    place, start = last_place(max(knots) - min(knots)), (common,) * setting.axes
    return posted(climb(start, moves, lambda p: posted(p).revenue(), place, trials, check))


def simple_names(auction: Auction) -> tuple[str, ...]:
    """The simple auctions whose revenue is known in this market."""
    if auction.unknown_feature(["interval"]) or uncovered(
        auction.under("dsic").changed(participation="ex-post")
    ):
        return ()
    setting = setting_of(auction)
    if setting.unit_demand:
        return ("selling_separately",)
    if setting.items > 1:
        return ("selling_separately", "grand_bundle", "vcg")
    return ("second_price", "best_reserve", "posted_price", "myerson", "vcg")


def simple_auction(
    auction: Auction, name: str, reserve: Fraction | None = None, *, check: Check = lambda: None
) -> Simple:
    """One of `simple_names`. Only `second_price` takes a reserve."""
    auction.require_known(name, "interval")
    if name not in simple_names(auction):
        raise auction.refused(f"{name} does not cover intervals with valuation {auction.valuation}")
    if reserve is not None and (name != "second_price" or reserve < 0):
        raise InputError(f"{name} takes no {'negative ' if name == 'second_price' else ''}reserve")
    setting = setting_of(auction)
    if setting.unit_demand:
        shop = item_prices(auction, check)
        return Simple(shop, shop.prices[0] if len(set(shop.prices)) == 1 else (), _SEARCHED)
    if name in ("second_price", "vcg"):
        return Simple(second_price(auction, reserve or Fraction(0)))
    if name in _PRICED:
        found = best_priced(auction, _PRICED[name], check)
        return Simple(found, (found.sales[0].scores[0].reserve,), _SEARCHED)
    items, inexact = range(setting.items), ""
    if not all(
        is_ironed_exactly(marginal(own, j)) for own in set(setting.marginals) for j in items
    ):
        inexact = "its ironing is rounded"
    if name == "selling_separately" and not setting.independent:
        inexact = "it treats correlated bidders as independent"
    found = myerson(auction, items)
    prices = (sale.scores[0].reserve for sale in found.sales if setting.bidders == 1)
    return Simple(found, tuple(prices), inexact)

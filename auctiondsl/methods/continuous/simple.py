"""The usual simple auctions on a continuous prior. Each revenue is exact."""

from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction

from auctiondsl.methods.continuous.laws import law_of
from auctiondsl.methods.continuous.mechanisms.posted import PostedPrices
from auctiondsl.methods.continuous.mechanisms.running import ContinuousMechanism
from auctiondsl.methods.continuous.mechanisms.scores import Sale, Score, ScoreAuction
from auctiondsl.methods.continuous.search.climbing import Numbers, best_price, climb, last_place
from auctiondsl.methods.continuous.search.ironing import marginal, myerson_score
from auctiondsl.methods.continuous.setting import setting_of
from auctiondsl.problem.auction import Auction
from auctiondsl.watch import Watch

_TRIALS = 200


def _same_score(auction: Auction, lots: Iterable[Sequence[int]], score: Score) -> ScoreAuction:
    scores = (score,) * len(auction.bidders)
    return ScoreAuction(auction, tuple(Sale(tuple(items), scores) for items in lots))


def _knots(auction: Auction, items: Iterable[int]) -> set[Fraction]:
    lot = tuple(items)
    return {knot for own in set(setting_of(auction).marginals) for knot in law_of(own, lot).knots}


def second_price(auction: Auction, reserve: Fraction = Fraction(0)) -> ScoreAuction:
    """Item by item. With no reserve, and additive bidders or units, this is VCG."""
    lots = ([item] for item in range(setting_of(auction).items))
    return _same_score(auction, lots, Score.through((reserve, reserve)))


def posted_price(auction: Auction, price: Fraction) -> ScoreAuction:
    """For one item. It goes at random to someone who will pay the price."""
    beyond = max(price, setting_of(auction).top) + 1
    return _same_score(auction, [[0]], Score.through((price, price), (beyond, price)))


def grand_bundle(auction: Auction, reserve: Fraction) -> ScoreAuction:
    """Second price, for all the items together."""
    everything = range(setting_of(auction).items)
    return _same_score(auction, [everything], Score.through((reserve, reserve)))


def with_best_price(
    auction: Auction, priced: Callable[[Auction, Fraction], ScoreAuction], watch: Watch
) -> ScoreAuction:
    """One of the auctions above, at the best price for the whole lot that a search finds."""
    knots = _knots(auction, range(setting_of(auction).items))
    return priced(auction, best_price(knots, lambda p: priced(auction, p).revenue(), watch))


def myerson(auction: Auction, items: Iterable[int]) -> ScoreAuction:
    """Myerson's auction for each of these items, on the bidders' marginals."""
    marginals = setting_of(auction).marginals
    sales = []
    for item in items:
        scores = {own: myerson_score(marginal(own, item)) for own in set(marginals)}
        sales.append(Sale((item,), tuple(scores[own] for own in marginals)))
    return ScoreAuction(auction, tuple(sales))


def item_prices(auction: Auction, watch: Watch) -> PostedPrices:
    """For unit demand: the best prices that a local search finds."""
    setting = setting_of(auction)

    def posted(prices: Numbers) -> PostedPrices:
        rows = (
            prices[own.start : own.stop] for own in map(setting.axes_of, range(setting.bidders))
        )
        return PostedPrices(auction, tuple(rows))

    knots = {knot for item in range(setting.items) for knot in _knots(auction, [item])}
    common = best_price(knots, lambda price: posted((price,) * setting.axes).revenue(), watch)
    moves = [range(item, setting.axes, setting.items) for item in range(setting.items)]
    moves += map(setting.axes_of, range(setting.bidders))
    place, start = last_place(max(knots) - min(knots)), (common,) * setting.axes
    return posted(climb(start, moves, lambda p: posted(p).revenue(), place, _TRIALS, watch))


def simple_auctions(auction: Auction, watch: Watch) -> dict[str, Callable[[], ContinuousMechanism]]:
    """Those that suit the market, each waiting to be built, by the names that `compare` shows."""
    setting = setting_of(auction)
    if setting.unit_demand:
        return {"item prices": lambda: item_prices(auction, watch)}
    if setting.items > 1:
        return {
            "VCG": lambda: second_price(auction),
            "selling separately": lambda: myerson(auction, range(setting.items)),
            "grand bundle": lambda: with_best_price(auction, grand_bundle, watch),
        }
    return {
        "second price": lambda: second_price(auction),
        "best reserve": lambda: with_best_price(auction, second_price, watch),
        "posted price": lambda: with_best_price(auction, posted_price, watch),
        "Myerson": lambda: myerson(auction, [0]),
    }

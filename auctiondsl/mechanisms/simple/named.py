"""The simple auctions by the names that claims give them."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction

from auctiondsl.errors import InputError, did_you_mean
from auctiondsl.exact.numbers import number_text
from auctiondsl.mechanisms.formulas import independent_marginals
from auctiondsl.mechanisms.mechanism import Mechanism
from auctiondsl.mechanisms.simple.item_prices import ItemPrices
from auctiondsl.mechanisms.simple.one_item import Myerson, PostedPrice, SecondPrice
from auctiondsl.mechanisms.simple.several_items import Bundles, bundle_auction
from auctiondsl.mechanisms.simple.vcg import Vcg
from auctiondsl.problem.auction import DESIGN_FEATURES, Auction
from auctiondsl.problem.markets.bundled import Bundled
from auctiondsl.problem.markets.valuations import ITEM_MARKETS

_OF_ONE_ITEM = ("second_price", "best_reserve", "posted_price", "myerson")
NAMES = (*_OF_ONE_ITEM, "selling_separately", "grand_bundle", "vcg")
#: These change what is wanted of a mechanism, or the words for it, but not what it does.
_KNOWN = tuple(name for name in DESIGN_FEATURES if name != "valuation general")

#: Finds an optimal deterministic auction of one item.
Optimiser = Callable[[Auction], Mechanism]


@dataclass(frozen=True)
class Simple:
    """A deterministic auction that is truthful at any bids, and charges at most the value.

    Its prices are chosen for revenue. It may break a budget or a `require` of its auction.
    """

    mechanism: Mechanism
    #: The reserve or the prices that were chosen, as the user speaks of them.
    prices: tuple[Fraction, ...] = ()
    #: Why the name does not pin it down, such as that a local search set its prices.
    inexact: str = ""


def _all_items_can_go(auction: Auction) -> bool:
    market = auction.market
    return not isinstance(market, Bundled) or market.most == market.count


def simple_names(auction: Auction) -> tuple[str, ...]:
    """The simple auctions that make sense in this market."""
    if auction.unknown_feature(_KNOWN):
        return ()
    if auction.valuation == "single-item":
        return (*_OF_ONE_ITEM, "vcg")
    if auction.valuation not in ITEM_MARKETS:
        return ("vcg",)
    if _all_items_can_go(auction):
        return ("selling_separately", "grand_bundle", "vcg")
    return ("selling_separately", "vcg")


def simple_auction(
    auction: Auction,
    name: str,
    reserve: Fraction | None = None,
    *,
    optimal: Optimiser | None = None,
    check: Callable[[], None] = lambda: None,
) -> Simple:
    """One of `simple_names`. Only `second_price` takes a reserve, which is a cost in a procurement.

    `optimal` is asked where an item or a bundle is sold to correlated bidders. Without it they get
    Myerson's auction. `check` is called often during a search for prices, and may raise to end it.
    """
    _require_applicable(auction, name)
    if reserve is not None and name != "second_price":
        raise InputError(f"{name} takes no reserve")
    match name:
        case "second_price":
            return Simple(SecondPrice(auction, _as_value(auction, reserve)))
        case "best_reserve":
            reserved = SecondPrice.best(auction)
            return Simple(reserved, (auction.told(reserved.reserve),))
        case "posted_price":
            posted = PostedPrice.best(auction)
            return Simple(posted, (auction.told(posted.price),))
        case "myerson":
            return Simple(Myerson(auction))
        case "vcg":
            return Simple(Vcg(auction))
    items = range(len(auction.items))
    if name == "grand_bundle":
        return _in_bundles(auction, [frozenset(items)], optimal)
    if auction.valuation == "additive" and _all_items_can_go(auction):
        return _in_bundles(auction, [frozenset([item]) for item in items], optimal)
    shop = ItemPrices.searched(auction, check)
    return Simple(shop, auction.told(shop.prices), "its prices come from a local search")


def _require_applicable(auction: Auction, name: str) -> None:
    if name not in NAMES:
        hint = did_you_mean(name, NAMES) or f"Choose one of {', '.join(NAMES)}."
        raise InputError(f"unknown simple auction {name}", hint)
    auction.require_known(name, *_KNOWN)
    if name not in (names := simple_names(auction)):
        market = f"valuation {auction.valuation}"
        if name == "grand_bundle" and not _all_items_can_go(auction):
            market = "a limit on the units"
        raise InputError(f"{name} has no meaning with {market}", f"Try {', '.join(names)}.")


def _as_value(auction: Auction, reserve: Fraction | None) -> Fraction:
    if reserve is None:
        return Fraction(0)
    value: Fraction = auction.told(reserve)
    if value < 0:
        fault = "negative" if auction.procurement is None else "more than a unit is worth"
        raise InputError(f"the reserve {number_text(reserve)} is {fault}")
    return value


def _in_bundles(
    auction: Auction, bundles: list[frozenset[int]], optimal: Optimiser | None
) -> Simple:
    parts: list[tuple[frozenset[int], Mechanism]] = []
    prices, inexact = [], ""
    for bundle in bundles:
        sale = bundle_auction(auction, bundle)
        if len(auction.bidders) == 1:
            parts.append((bundle, posted := PostedPrice.best(sale)))
            prices.append(_told_price(auction, bundle, posted.price))
        elif independent_marginals(sale):
            parts.append((bundle, Myerson(sale)))
        elif optimal:
            parts.append((bundle, optimal(sale)))
        else:
            parts.append((bundle, Myerson(sale)))
            inexact = "it treats correlated bidders as independent"
    return Simple(Bundles(auction, tuple(parts)), tuple(prices), inexact)


def _told_price(auction: Auction, bundle: frozenset[int], price: Fraction) -> Fraction:
    return price if auction.procurement is None else auction.procurement * len(bundle) - price

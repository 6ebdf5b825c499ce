"""Choosing the search for an auction."""

from auctiondsl.errors import InputError, did_you_mean
from auctiondsl.lp.floats import Backend
from auctiondsl.methods.findings import Findings
from auctiondsl.problem.auction import Auction
from auctiondsl.problem.markets.oracle import WelfareOracle
from auctiondsl.watch import Watch

METHODS = ("auto", "column-generation", "ellipsoid")


def require_searchable(auction: Auction) -> None:
    market = auction.market
    if auction.deterministic and isinstance(market, WelfareOracle) and not market.binary:
        raise InputError(
            f"a deterministic optimum needs the shares of {market} to be 0 or 1",
            "If they are, say so: WelfareOracle(function, binary=True).",
        )


def search(auction: Auction, method: str, backend: Backend, watch: Watch) -> Findings:
    if method not in METHODS:
        hint = did_you_mean(method, METHODS) or f"Choose one of {', '.join(METHODS)}."
        raise InputError(f"unknown method {method}", hint)
    require_searchable(auction)
    if method == "auto" and auction.by_prices:
        from auctiondsl.methods.prices.search import search_prices

        return search_prices(auction, backend, watch)
    from auctiondsl.methods.master.search import TableSearch
    from auctiondsl.methods.master.simple_buyer import solve_simple_buyer

    closed_form = solve_simple_buyer(auction) if method == "auto" else None
    return closed_form or TableSearch(auction, method, backend, watch).run()

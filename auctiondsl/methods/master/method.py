"""The master program, with each way of finding its outcomes."""

from functools import partial

from auctiondsl.errors import InputError
from auctiondsl.methods.method import Findings, Method, Request
from auctiondsl.problem.auction import TABLE_FEATURES, Auction
from auctiondsl.problem.markets.oracle import WelfareOracle


def require_searchable(auction: Auction) -> None:
    market = auction.market
    if auction.deterministic and isinstance(market, WelfareOracle) and not market.binary:
        raise InputError(
            f"a deterministic optimum needs the shares of {market} to be 0 or 1",
            "If they are, say so: WelfareOracle(function, binary=True).",
        )


def _search(name: str, auction: Auction, request: Request) -> Findings:
    from auctiondsl.methods.master.search import TableSearch
    from auctiondsl.methods.master.simple_buyer import solve_simple_buyer
    from auctiondsl.methods.master.spreading import with_spread_payments

    require_searchable(auction)
    closed_form = solve_simple_buyer(auction) if name == "auto" else None
    found = closed_form or TableSearch(auction, name, request.backend, request.watch).run()
    if not found.stopped:
        found.mechanisms = [each for m in found.mechanisms for each in with_spread_payments(m)]
    return found


METHODS = (
    Method(name="master", search=partial(_search, "auto"), knows=TABLE_FEATURES, listed=True),
    Method(
        name="column-generation",
        search=partial(_search, "column-generation"),
        knows=TABLE_FEATURES,
        listed=True,
    ),
    Method(
        name="ellipsoid", search=partial(_search, "ellipsoid"), knows=("procurement",), listed=True
    ),
)

"""When a random price on each line is all that it takes."""

from auctiondsl.methods.method import Findings, Method, Request
from auctiondsl.problem.auction import Auction


def _search(auction: Auction, request: Request) -> Findings:
    from auctiondsl.methods.prices.search import search_prices

    return search_prices(auction, request)


def _needs(auction: Auction) -> str | None:
    return None if auction.by_prices else "one item, with ex-post truthfulness and participation"


METHODS = (
    Method(name="prices", search=_search, knows=("procurement",), needs=_needs, listed=True),
)

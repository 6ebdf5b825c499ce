"""When every order of the bidders is as good as any other."""

from contextlib import suppress

from auctiondsl.errors import LimitError
from auctiondsl.methods.method import Findings, Method, Request
from auctiondsl.methods.symmetric.multisets import Exchangeable, exchangeable, how_many
from auctiondsl.methods.symmetric.symmetry import lacking
from auctiondsl.problem.auction import DESIGN_FEATURES, Auction

#: Up to this many bids in all its profiles, an auction keeps its listed certificate.
FEW_BIDS = 10_000
#: The same for prices on one item, whose program is far smaller, and is folded already.
FEW_BIDS_BY_PRICES = 1_000_000
#: Up to this many bids, a simple auction is listed in a second or two after a search has stopped.
_FEW_TO_LIST = 10_000
#: Prices beat multisets until there are about this many of their seats for each of these.
_PRICES_ADVANTAGE = 100


def folded_prior(auction: Auction, who: str) -> Exchangeable:
    """The prior by multisets, for work that needs the whole auction to be symmetric."""
    if need := lacking(auction):
        raise auction.refused(f"{who} needs {need}")
    if prior := exchangeable(auction):
        return prior
    raise auction.refused(f"{who} needs a prior that is the same in every order of the bidders")


def _with_listed_simple_auctions(found: Findings, auction: Auction, request: Request) -> Findings:
    """Some simple auctions take the bidders in order, and so have no form on multisets."""
    if found.stopped and _listed_seats(auction) <= _FEW_TO_LIST:
        from auctiondsl.methods.master.fallbacks import simple_mechanisms
        from auctiondsl.methods.master.seats import Seats

        with request.watch.grace(), suppress(LimitError):
            found.mechanisms += simple_mechanisms(Seats(auction), request.watch)
    return found


def _search(auction: Auction, request: Request) -> Findings:
    from auctiondsl.methods.symmetric.search import search_multisets

    found = search_multisets(folded_prior(auction, "the method symmetric"), request)
    return _with_listed_simple_auctions(found, auction, request)


def _search_and_unfold(auction: Auction, request: Request) -> Findings:
    from auctiondsl.methods.symmetric.unfolding import search_and_unfold

    found = search_and_unfold(folded_prior(auction, "the method unfolded"), request)
    return _with_listed_simple_auctions(found, auction, request)


def _seats(prior: Exchangeable) -> int:
    return len(prior.lines) * len(prior.types)


def _fits(auction: Auction, seats: int) -> bool:
    try:
        prior = exchangeable(auction)
        return prior is not None and _seats(prior) <= seats
    except LimitError:
        return False


def _listed_seats(auction: Auction) -> int:
    """About how many payments the listed program has."""
    if auction.rounds_down or auction.on_supports:
        return int(len(auction.prior.supports[0]) ** len(auction.bidders) * len(auction.bidders))
    return auction.prior.size * len(auction.bidders)


def _pays(auction: Auction) -> bool:
    listed, bidders = _listed_seats(auction), len(auction.bidders)
    if bidders == 1 or listed <= (FEW_BIDS_BY_PRICES if auction.by_prices else FEW_BIDS):
        return False
    if auction.prior.size > auction.max_profiles or listed > auction.room(1):
        # No list of profiles would fit. If multisets do not either, that is the refusal to give.
        return bool((prior := exchangeable(auction)) and _seats(prior))
    if not auction.by_prices:
        return _fits(auction, listed)
    types, most = len(auction.prior.supports[0]), listed // _PRICES_ADVANTAGE
    return how_many(bidders - 1, types) * types <= most and _fits(auction, most)


def is_worth_folding(auction: Auction) -> bool:
    return not lacking(auction) and _pays(auction)


def _unfolding_pays(auction: Auction) -> bool:
    small = len(auction.bidders) > 1 and _listed_seats(auction) <= FEW_BIDS
    return small and not auction.by_prices and _fits(auction, FEW_BIDS)


METHODS = (
    Method(name="symmetric", search=_search, knows=DESIGN_FEATURES, needs=lacking, pays=_pays),
    Method(
        name="unfolded",
        search=_search_and_unfold,
        knows=DESIGN_FEATURES,
        needs=lacking,
        pays=_unfolding_pays,
        listed=True,
    ),
)

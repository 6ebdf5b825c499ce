"""When the reduced form applies, and when it pays."""

from auctiondsl.mechanisms.formulas import independent_marginals
from auctiondsl.mechanisms.stakes import stakes_of
from auctiondsl.mechanisms.supply import single_units
from auctiondsl.methods.method import Findings, Method, Request
from auctiondsl.problem.auction import Auction

#: Up to this many profiles the listed method takes a second or so.
_FEW = 1_000


def _needs(auction: Auction) -> str | None:
    if not auction.bayesian:
        return "concept bayesian"
    if not single_units(auction):
        return "one item, additive bidders, or feasible units(1)"
    if not independent_marginals(auction):
        return "independent bidders"
    stakes = stakes_of(auction)
    if stakes is None:
        return "an objective whose coefficients do not depend on the types"
    if auction.subsidies == "allowed" and any(own.payment < 0 for own in stakes):
        return "an objective that subsidies cannot raise"
    return None


def _pays(auction: Auction) -> bool:
    """One buyer's profiles are her types, so there is nothing to reduce."""
    return len(auction.bidders) > 1 and auction.prior.size > min(_FEW, auction.max_profiles)


def _search(auction: Auction, request: Request) -> Findings:
    from auctiondsl.methods.reduced_form.search import search  # It loads the checker and SymPy.

    return search(auction, request)


METHODS: tuple[Method, ...] = (
    Method(
        name="reduced-form",
        search=_search,
        knows=("objective", "procurement", "feasible with items"),
        needs=_needs,
        pays=_pays,
    ),
)

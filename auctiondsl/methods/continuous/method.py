"""The methods of this folder."""

from auctiondsl.methods.continuous.setting import uncovered
from auctiondsl.methods.method import Findings, Method, Request
from auctiondsl.problem.auction import Auction


def _search(auction: Auction, request: Request) -> Findings:
    if lacking := uncovered(auction):
        raise auction.refused(f"intervals do not cover {lacking}", lacking.split()[0])
    from auctiondsl.methods.continuous.refining import refine  # SciPy loads slowly.

    return refine(auction, request)


METHODS = (
    Method(
        name="continuous",
        search=_search,
        knows=("interval",),
        needs=lambda auction: None if auction.continuous else "a prior with intervals",
    ),
)

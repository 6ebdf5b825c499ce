"""The optimum beside the usual simple auctions and the other concepts."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from fractions import Fraction

from auctiondsl.auction.auction import Auction
from auctiondsl.errors import LimitError
from auctiondsl.mechanisms.performance import performance
from auctiondsl.solution import Solution, solve
from auctiondsl.solving.watch import Progress

_OPTIMA = {
    "deterministic": "deterministic optimum",
    "truthful-in-expectation": "randomised optimum",
    "bayesian": "Bayesian optimum",
}


@dataclass(frozen=True)
class Row:
    name: str
    #: `exact` for a given auction, `optimal` or `bounded` for an optimum, or `skipped`.
    status: str
    revenue: Fraction | None = None
    #: Of an optimum: what is proved of every mechanism of its concept.
    upper_bound: Fraction | None = None
    #: The revenue over the optimum of the auction's own concept, if that is proved and not 0.
    share: Fraction | None = None
    welfare: Fraction | None = None
    #: The chance that anybody gets anything.
    sale: Fraction | None = None
    #: The prices chosen, or why the row is skipped or bounded.
    note: str = ""


@dataclass(frozen=True)
class Comparison:
    auction: Auction = field(repr=False)
    rows: tuple[Row, ...]


def compare(
    auction: Auction,
    *,
    solver: str | None = None,
    time_limit: float | None = None,
    progress: Callable[[Progress], None] | None = None,
    solution: Solution | None = None,
) -> Comparison:
    """`solution` is the auction's own optimum, if that is already in hand."""
    own = "deterministic" if auction.deterministic else auction.concept
    rows = {}
    for concept, name in _OPTIMA.items():
        try:
            found = (concept == own and solution) or solve(
                auction,
                concept=concept,
                solver=solver,
                time_limit=time_limit or 10,
                progress=progress,
            )
        except LimitError as error:
            rows[concept] = Row(name, "skipped", note=error.message)
            continue
        done = performance(found.mechanism)
        bounds = found.revenue, found.upper_bound
        rows[concept] = Row(name, found.status, *bounds, None, done.welfare, done.sale)
    best = rows[own].revenue if rows[own].status == "optimal" else None
    shared = (
        replace(row, share=row.revenue / best) if best and row.revenue is not None else row
        for row in rows.values()
    )
    return Comparison(auction, tuple(shared))

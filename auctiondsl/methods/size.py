"""How large the program is that `solve` starts from."""

from dataclasses import dataclass

import numpy as np

from auctiondsl.problem.auction import Auction


@dataclass(frozen=True)
class Size:
    variables: int
    rows: int
    #: Whether columns for outcomes are generated, and so not counted.
    generated: bool = False


def model_size(auction: Auction) -> Size:
    """Rows include the lies that the search adds only if it needs them."""
    if auction.by_prices:
        from auctiondsl.methods.prices.compact import Compact

        compact = Compact(auction)
        return Size(len(compact.keys), len(compact.steps) + len(compact.crossings))
    from auctiondsl.methods.master.rows.incentives import Pointwise
    from auctiondsl.methods.master.seats import Seats
    from auctiondsl.methods.master.supply import Generated, described

    seats = Seats(auction)
    supply = described(seats) or Generated(seats)
    columns, pointwise = supply.columns(), Pointwise(seats, auction)
    lengths = np.diff(seats.first_type if auction.bayesian else seats.bounds)
    neighbours_do = pointwise.ordered and not auction.bayesian
    lies = int(((2 if neighbours_do else lengths) * (lengths - 1)).sum())
    staying = len(pointwise.staying()) if auction.ex_post else sum(auction.joint.grid.shape)
    required = sum(len(seats.points) if rule.always else 1 for rule in auction.requirements)
    rows = len(columns.limits) + lies + required
    if auction.participation != "none":
        rows += staying
    return Size(len(seats) + columns.count, rows, not supply.complete)

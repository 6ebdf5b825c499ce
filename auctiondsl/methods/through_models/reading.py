"""What the two readings share: from a model's indices back to the auction's positions."""

from collections.abc import Iterator
from fractions import Fraction
from functools import cache
from typing import Any

import numpy as np

from auctiondsl.exact.numbers import Rationals
from auctiondsl.mechanisms.tables import Point
from auctiondsl.methods.formulations.extraction import Member, ModelProgram
from auctiondsl.problem.auction import Auction


class Places:
    def __init__(self, auction: Auction) -> None:
        self.bidder = {name: i for i, name in enumerate(auction.bidders)}
        #: For each bidder, the place of each type on her axis.
        self.type = [{t: k for k, t in enumerate(axis)} for axis in auction.axes]
        self.point = cache(self._point)

    def _point(self, bids: tuple[Any, ...]) -> Point:
        return tuple(places[bid] for places, bid in zip(self.type, bids, strict=True))


def multipliers(model: ModelProgram, y: Rationals, scale: int) -> Iterator[tuple[Member, Fraction]]:
    """The model's rows whose duals are not 0, with those duals over `scale`."""
    for row in np.flatnonzero(y.numerators[: len(model.rows)]).tolist():
        yield model.rows[row], y[row] * model.row_scales[row] / scale

"""The auctions in a table, one by one, before they are merged into a prior."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from auctiondsl.exact.columns import Column
from auctiondsl.exact.numbers import Rationals


@dataclass(frozen=True, eq=False)
class Observations:
    """Everything here has a row for each auction, in the table's order."""

    #: Each seat's types as the table tells them, which in a procurement is as costs.
    columns: tuple[Column, ...]
    weights: Rationals
    #: Whether the weights are numbers of auctions.
    counts: bool
    #: Whether the seats belong to nobody in particular. The best bid is then in the first.
    anonymous: bool
    #: Whether nobody bid, with a column for each seat.
    absent: NDArray[np.bool_]
    #: Which auctions meet a condition on the table's columns, given its text and what to call it.
    where: Callable[[str, str], NDArray[np.bool_]]

    def floats(self) -> NDArray[np.float64]:
        """The types, if they are single numbers, with a column for each seat."""
        return np.column_stack([np.array(c.values, dtype=float)[c.codes] for c in self.columns])

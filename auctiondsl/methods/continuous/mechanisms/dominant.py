"""Each bidder has a convex utility on her mesh for each tuple of her rivals' pieces."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from auctiondsl.certificates.require import require
from auctiondsl.exact.numbers import Rationals
from auctiondsl.mechanisms.mechanism import Outcome
from auctiondsl.methods.continuous.arrays import (
    added,
    at_most_each,
    multiplied,
    outer,
    summed,
    weighted_sum,
)
from auctiondsl.methods.continuous.mechanisms.meshes import Mesh, Utility, check_mesh, check_utility
from auctiondsl.methods.continuous.mechanisms.running import ContinuousMechanism, Deal, Values
from auctiondsl.methods.continuous.setting import Setting
from auctiondsl.problem.auction import Auction


@dataclass(frozen=True, eq=False)
class MeshAuction(ContinuousMechanism):
    auction: Auction
    utilities: tuple[Utility, ...]

    @property
    def meshes(self) -> list[Mesh]:
        return [utility.mesh for utility in self.utilities]

    def sell(self, bids: Sequence[Values]) -> Iterable[Outcome]:
        items = self.setting.items
        # With one item, a bidder outside her mesh takes the nearest piece's option or nothing. With
        # two she might take any, so her rivals get nothing.
        pieces = {
            i: mesh.piece(bids[i])
            for i, mesh in enumerate(self.meshes)
            if items == 1 or mesh.holds(bids[i])
        }
        options = [Deal.nothing(items)] * len(bids)
        for i, utility in enumerate(self.utilities):
            rivals = tuple(piece for k, piece in pieces.items() if k != i)
            if len(rivals) == len(bids) - 1:
                option = utility.option(utility.favourite_piece(bids[i], rivals), rivals)
                if option.utility(bids[i]) >= 0:
                    options[i] = option
        return self.deliver(options, bids)

    def expected_payments(self) -> Fraction:
        prices = added(*(seated(u.prices, i) for i, u in enumerate(self.utilities)))
        return summed(multiplied(prices, piece_masses(self.setting, self.meshes)))


def seated(array: Rationals, bidder: int) -> Rationals:
    """An array whose first axis is one bidder's, with the axes in the order of the bidders."""
    return Rationals(np.moveaxis(array.numerators, 0, bidder), array.denominator)


def piece_masses(setting: Setting, meshes: Sequence[Mesh]) -> Rationals:
    return weighted_sum(
        (part.chance, outer(list(map(Mesh.masses, meshes, part.histograms))))
        for part in setting.parts
    )


def check_mesh_auction(mechanism: MeshAuction) -> None:
    setting = mechanism.setting
    for utility, histogram in zip(mechanism.utilities, setting.marginals, strict=True):
        check_mesh(utility.mesh, histogram)
        check_utility(utility)
        demands = [added(*utility.chances)] if setting.unit_demand else utility.chances
        fault = "a bidder gets more than one unit"
        require("mesh-demand", all(at_most_each(demand, 1) for demand in demands), fault)
    for item in range(setting.items):
        sold = added(*(seated(u.chances[item], i) for i, u in enumerate(mechanism.utilities)))
        require("mesh-supply", at_most_each(sold, setting.units), "an item is oversold")

"""Small slices of large mechanisms and proofs, for tables and pictures."""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from auctiondsl.exact.numbers import Rationals
from auctiondsl.methods.continuous.arrays import entries_at
from auctiondsl.methods.continuous.bounds.flows import Weight
from auctiondsl.methods.continuous.bounds.proofs import (
    InterimFlows,
    JointProof,
    joint_weights,
    own_weights,
)
from auctiondsl.methods.continuous.mechanisms.dominant import MeshAuction
from auctiondsl.methods.continuous.mechanisms.meshes import Mesh, Utility
from auctiondsl.methods.continuous.mechanisms.running import Deal, Values
from auctiondsl.methods.continuous.mechanisms.tiers import TierAuction
from auctiondsl.methods.continuous.setting import Cuts, Histogram, Setting
from auctiondsl.presentation.text import decimal, some


def short(value: Fraction) -> str:
    return decimal(value, 4)


def bid_text(values: Sequence[Fraction]) -> str:
    text = ", ".join(map(short, values))
    return text if len(values) == 1 else f"({text})"


def against(rivals: Sequence[Values]) -> str:
    if not rivals:
        return ""
    who = "her rival bids" if len(rivals) == 1 else "her rivals bid"
    return f" when {who} {some(list(map(bid_text, rivals)), 4)}"


class VirtualValues(NamedTuple):
    """The first bidder's, on the cells of her own values."""

    cuts: Sequence[Cuts]
    masses: Rationals
    weights: list[Weight]
    #: For a flow on whole profiles, the middle of the rivals' cell that is held fixed.
    rivals: Sequence[Values] = ()

    def across(self, item: int, cell: tuple[int, ...]) -> tuple[Fraction, Fraction] | None:
        """At the cell's lower face and its upper one, or None if the cell has no chance."""
        mass, low, high = (
            Fraction(int(array.numerators[cell]), array.denominator)
            for array in (self.masses, *self.weights[item])
        )
        return (low / mass, high / mass) if mass else None


def virtual_values(setting: Setting, proof: JointProof | InterimFlows) -> VirtualValues:
    if isinstance(proof, InterimFlows):
        flow = proof.flows[0][0]
        return VirtualValues(flow.cuts, *own_weights(setting.parts[0].histograms[0], flow))
    items, cuts = setting.items, proof.flow.cuts
    masses, weights = joint_weights(setting, proof.flow)
    cell = _median_cell(masses.numerators.astype(object).sum(axis=tuple(range(items))))
    middle = [(axis[k] + axis[k + 1]) / 2 for axis, k in zip(cuts[items:], cell, strict=True)]
    return VirtualValues(
        cuts[:items],
        entries_at(masses, ..., *cell),
        [
            Weight(entries_at(low, ..., *cell), entries_at(high, ..., *cell))
            for low, high in weights[:items]
        ],
        [tuple(middle[k : k + items]) for k in range(0, len(middle), items)],
    )


def _median_cell(masses: object) -> list[int]:
    """Along each axis in turn, the median given the places before."""
    left, cell = np.asarray(masses, object), []
    while left.ndim:
        reached = left.reshape(len(left), -1).sum(axis=1).cumsum()
        cell.append(int(np.argmax(2 * reached >= reached[-1])))
        left = np.asarray(left[cell[-1]], object)
    return cell


def mean_values(histogram: Histogram) -> Values:
    items = range(len(histogram[0][0]))
    middles = ([p * (box[j].low + box[j].high) / 2 for box, p in histogram] for j in items)
    return tuple(sum(own, Fraction(0)) for own in middles)


class MenuView(NamedTuple):
    """The first bidder's menu: her interim one, or that against her rivals' mean values."""

    mesh: Mesh
    #: For each piece of the mesh.
    options: list[Deal]
    rivals: Sequence[Values] = ()


def first_offer(mechanism: MeshAuction | TierAuction) -> MenuView:
    rivals: list[Values] = []
    if isinstance(mechanism, TierAuction):
        utility = mechanism.menus[0].utility
    else:
        rivals = list(map(mean_values, mechanism.setting.marginals[1:]))
        pieces = map(Mesh.piece, mechanism.meshes[1:], rivals)
        mesh, values = mechanism.meshes[0], mechanism.utilities[0].values
        utility = Utility(mesh, entries_at(values, ..., *pieces))
    return MenuView(utility.mesh, list(map(utility.option, range(utility.mesh.size))), rivals)

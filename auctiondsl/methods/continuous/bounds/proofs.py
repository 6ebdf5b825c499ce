"""The two kinds of proof, and the bounds that they give."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from auctiondsl.certificates.require import require
from auctiondsl.exact.numbers import Rationals
from auctiondsl.methods.continuous.arrays import outer, power_of_two
from auctiondsl.methods.continuous.bounds.flows import Flow, Weight, checked_weights, require_cuts
from auctiondsl.methods.continuous.bounds.integrals import (
    spread_virtual_values,
    trapezoid_bound,
    virtual_values,
)
from auctiondsl.methods.continuous.laws import Law, expected_top
from auctiondsl.methods.continuous.setting import (
    Histogram,
    Part,
    Setting,
    cell_masses,
    require_small_grid,
    setting_of,
)
from auctiondsl.problem.auction import Auction


@dataclass(frozen=True, eq=False)
class JointProof:
    """A flow on whole profiles. It bounds mechanisms that are truthful whatever the others bid."""

    flow: Flow
    #: Into how many pieces the trapezoid rule cuts each side of a cell.
    pieces: int


@dataclass(frozen=True, eq=False)
class InterimFlows:
    """For each independent part of the prior, a flow on each bidder's own values."""

    flows: tuple[tuple[Flow, ...], ...]
    #: As in a `JointProof`, or 0 for the exact integral.
    pieces: int
    #: Whether to integrate on the grid of whole profiles, and not item by item. That is slower,
    #: but knows that a unit-demand bidder takes just one item.
    together: bool = False


def joint_weights(setting: Setting, flow: Flow) -> tuple[Rationals, list[Weight]]:
    require_cuts(flow.cuts)
    masses = setting.masses(flow.cuts)
    return masses, checked_weights(flow, masses, setting.items)


def own_weights(histogram: Histogram, flow: Flow) -> tuple[Rationals, list[Weight]]:
    require_cuts(flow.cuts)
    masses = cell_masses(histogram, flow.cuts)
    return masses, checked_weights(flow, masses, len(flow.cuts))


def joint_bound(auction: Auction, proof: JointProof) -> Fraction:
    setting = setting_of(auction)
    at_each_profile = setting.bidders == 1 or (auction.ex_post and not auction.bayesian)
    fault = "a flow on whole profiles needs truthfulness and participation at each of them"
    require("flow-concept", at_each_profile, fault)
    return trapezoid_bound(setting, joint_weights(setting, proof.flow)[1], proof.pieces)


def interim_bound(auction: Auction, proof: InterimFlows) -> Fraction:
    """The parts' bounds, averaged. With several parts, the rules hold at each profile."""
    setting = setting_of(auction)
    part_bound = _together if proof.together else _item_by_item
    bound = sum(
        part.chance * part_bound(setting, part, flows, proof.pieces)
        for part, flows in zip(setting.parts, proof.flows, strict=True)
    )
    if not proof.pieces or not bound:
        return Fraction(bound)
    unit = power_of_two(bound) / 2**40  # Many bidders would give it thousands of digits.
    return math.ceil(bound / unit) * unit


def _item_by_item(setting: Setting, part: Part, flows: Sequence[Flow], pieces: int) -> Fraction:
    laws = [Counter[Law]() for _ in range(setting.items)]
    bound = Fraction(0)
    for (histogram, flow), count in Counter(zip(part.histograms, flows, strict=True)).items():
        masses, weights = own_weights(histogram, flow)
        for item, weight in enumerate(weights):
            if pieces:
                law, stray = spread_virtual_values(weight, masses, pieces, setting.top)
            else:
                law, stray = virtual_values(weight, masses)
            laws[item][law] = count
            bound += count * stray
    return bound + sum(expected_top(bidders, setting.units) for bidders in laws)


def _together(setting: Setting, part: Part, flows: Sequence[Flow], pieces: int) -> Fraction:
    require_small_grid([length for flow in flows for length in flow.shape])
    masses, own = zip(*map(own_weights, part.histograms, flows), strict=True)
    weights = [
        Weight(*(outer([*masses[:i], end, *masses[i + 1 :]]) for end in weight))
        for i in range(setting.bidders)
        for weight in own[i]
    ]
    return trapezoid_bound(setting, weights, pieces)

"""The search for independent additive bidders, one kind of bidder at a time.

Rivals matter to a bidder only through the tiers of each item: how much of her chance may enter
each, and how likely that is to win. The tiers are bands of virtual value, so they are drawn from
the last flow's virtual values, and the next flow is found against them.
"""

from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from auctiondsl.exact.numbers import Rationals
from auctiondsl.lp.floats import Floats
from auctiondsl.methods.continuous.bounds.flows import Flow
from auctiondsl.methods.continuous.laws import law_of
from auctiondsl.methods.continuous.mechanisms.tiers import InterimMenu, TierAuction
from auctiondsl.methods.continuous.search.bounding import WAYS, own_grids
from auctiondsl.methods.continuous.search.multipliers import Multipliers, Partition
from auctiondsl.methods.continuous.search.programs import (
    GridProgram,
    Summand,
    floats,
    orbits,
    read_off,
)
from auctiondsl.methods.continuous.search.slopes import MARGIN, Slopes, mesh_for
from auctiondsl.methods.continuous.search.solvers import Effort, approximate
from auctiondsl.methods.continuous.setting import Histogram, Setting
from auctiondsl.problem.auction import Auction

TIERS = 24
#: Where the distribution functions of virtual values are kept, in units of the highest value.
_MARKS = np.r_[0, np.geomspace(1e-4, 1.01, 800)]
#: A piece's chance of a tier is a multiple of 1 over this.
_GRAINS = 2**22


class TierChances(NamedTuple):
    """By item and tier: how much of one bidder's chance is in it, and how likely that is to win."""

    room: Floats
    wins: Floats


class Field:
    """The kinds of bidder in an independent prior, and what is known of their virtual values."""

    def __init__(self, setting: Setting, histograms: Sequence[Histogram]) -> None:
        self.setting, self.seats = setting, histograms
        self.kinds, counts = map(list, zip(*Counter(histograms).items(), strict=True))
        self.counts = np.array(counts)
        marks = [Fraction(mark) * setting.top for mark in _MARKS]
        laws = [[law_of(kind, (j,)) for j in range(setting.items)] for kind in self.kinds]
        #: By kind, item and mark. Values stand in for virtual values until there is a flow.
        self.below = np.array(
            [[list(map(law.at_most, marks)) for law in own] for own in laws], float
        )

    def supplies(self) -> list[TierChances]:
        """Bands of virtual value. The lowest has all that is negative."""
        room = np.empty((len(self.kinds), self.setting.items, TIERS))
        for item, below in enumerate(self.below.swapaxes(0, 1)):
            highest = np.sqrt(np.prod(below ** self.counts[:, None], axis=0)) + 1e-9 * _MARKS
            ends = np.linspace(highest[0], highest[-1], TIERS)
            room[:, item] = [np.diff(np.interp(ends, highest, own), prepend=0) for own in below]
        return list(map(TierChances, room, self.winning_chances(room)))

    def winning_chances(self, room: Floats) -> Floats:
        """From each kind's chances of the tiers. Ties are integrated by Gauss's rule, exactly."""
        ways, shares = np.polynomial.legendre.leggauss(self.counts.sum() // 2 + 1)
        above = np.flip(np.flip(room, -1).cumsum(-1), -1)
        passed = (1 - above[..., None] + room[..., None] * (ways + 1) / 2).clip(0, 1)
        rivals = self.counts - np.eye(len(self.kinds), dtype=int)
        return np.array(
            [np.prod(passed ** own[:, None, None, None], axis=0) @ shares / 2 for own in rivals]
        )

    def flows(self, fineness: int, effort: Effort) -> tuple[Flow, ...]:
        """One for each bidder."""
        grids, found = own_grids(self.kinds, fineness), {}
        for k, (grid, supply) in enumerate(zip(grids, self.supplies(), strict=True)):
            found[self.kinds[k]], below = _flow_against(self.setting, grid, supply, effort)
            self.below[k] += (below - self.below[k]) * (0.6 if len(grids) > 1 else 1)
        return tuple(found[histogram] for histogram in self.seats)

    def mechanism(self, auction: Auction, fineness: int, effort: Effort) -> TierAuction:
        drafts = [
            _Draft(self.setting, kind, fineness, supply, effort)
            for kind, supply in zip(self.kinds, self.supplies(), strict=True)
        ]
        for step in (_Draft.top_up, _Draft.scale_down):
            wins = self.winning_chances(np.array([draft.room() for draft in drafts]))
            for draft, own in zip(drafts, wins, strict=True):
                step(draft, own)
        menus = dict(zip(self.kinds, map(_Draft.exact, drafts), strict=True))
        return TierAuction(auction, tuple(menus[histogram] for histogram in self.seats))


def _flow_against(
    setting: Setting, grid: Partition, supply: TierChances, effort: Effort
) -> tuple[Flow, Floats]:
    """The best flow, and the distribution functions of its virtual values."""
    program = GridProgram()
    flow = Multipliers(program, setting, grid, convex=True)
    classes = orbits([setting.items], map(np.array, grid.symmetries))
    _, items, copies = np.unique(classes, return_index=True, return_counts=True)
    weights = []
    for item, count in zip(items, copies, strict=True):
        # The most that the tiers can earn, in its dual form: a toll on each, and each node's gain.
        tolls = program.variables([TIERS], count * supply.room[item] * len(flow.cells))
        weights.append(program.variables([len(WAYS), len(flow.cells)]))
        for way, weight in zip(WAYS, weights[-1], strict=True):
            summands, constant = flow.weight(item, flow.cells, way)
            program.require([*summands, (weight, -1.0)], -constant)
        gains = program.variables(weights[-1].shape, count / len(WAYS))
        earned = (weights[-1][..., None], supply.wins[item])
        program.require([earned, (tolls, -flow.masses[:, None]), (gains[..., None], -1.0)], 0.0)
    solution = approximate(program.matrices(), effort)
    below = []
    for item in range(setting.items):
        nodes = [
            _value(solution, *flow.weight(item, flow.cells, way)) for way in np.linspace(0, 1, 7)
        ]
        virtual = (np.array(nodes) / flow.masses.clip(1e-30)).clip(None, 1)
        chances = np.broadcast_to(flow.masses / flow.masses.sum() / len(nodes), virtual.shape)
        counted = np.bincount(
            np.searchsorted(_MARKS, virtual.ravel()), chances.ravel(), len(_MARKS)
        )
        below.append(counted.cumsum())
    return flow.exact(solution), np.array(below)


def _value(solution: Floats, summands: list[Summand], constant: Floats) -> Floats:
    return sum((read_off(solution, variables) * c for variables, c in summands), constant)


class _Draft:
    """One kind of bidder's menu and tiers, in floats."""

    def __init__(
        self, setting: Setting, kind: Histogram, fineness: int, supply: TierChances, effort: Effort
    ) -> None:
        mesh, program = mesh_for(setting, kind, fineness), GridProgram()
        self.slopes = Slopes(mesh, setting.top)
        self.masses = floats(mesh.masses(kind))
        slopes, tiers = (
            program.variables([self.slopes.count]),
            program.variables([2, mesh.size, TIERS]),
        )
        masses = self.masses[:, None] * mesh.size
        program.minimise(slopes, -self.slopes.earnings(masses).ravel())
        self.slopes.require_convex(program, slopes)
        for item, sides in enumerate(self.slopes.sides.T):
            by_tier = list(zip(tiers[item].T, -supply.wins[item], strict=True))
            program.require([(slopes[sides], 1.0), *by_tier], 0.0)
            program.require_sums(tiers[item].T, 1.0, np.ones(mesh.size))
            program.require_sums(tiers[item], masses, supply.room[item] * mesh.size)
        solution = approximate(program.matrices(), effort, polish=True)
        self.utility = self.slopes.convex_utility(solution[slopes, None])[:, 0]
        self.tiers = solution[tiers] / solution[tiers].sum(axis=2, keepdims=True).clip(1)

    def room(self) -> Floats:
        room: Floats = self.masses @ self.tiers
        return room

    def _promised_and_offered(self, wins: Floats) -> tuple[Floats, Floats]:
        return self.slopes.chances(self.utility).T + MARGIN, (self.tiers * wins[:, None]).sum(
            axis=2
        )

    def top_up(self, wins: Floats) -> None:
        """Move enough of each piece to the top tier to make up what it lacks."""
        promised, offered = self._promised_and_offered(wins)
        lacking = promised - offered + MARGIN
        moved = (lacking / (wins[:, -1:] - offered).clip(MARGIN)).clip(0, 1)
        self.tiers *= 1 - moved[..., None]
        self.tiers[..., -1] += moved
        whole = np.floor(self.tiers.cumsum(axis=2).clip(0, 1) * _GRAINS)
        self.tiers = np.diff(whole, prepend=0) / _GRAINS

    def scale_down(self, wins: Floats) -> None:
        promised, offered = self._promised_and_offered(wins)
        self.utility *= min((offered / promised).min(), 1)

    def exact(self) -> InterimMenu:
        tiers = Rationals((self.tiers * _GRAINS).astype(np.int64), _GRAINS)
        return InterimMenu(self.slopes.exact(self.utility), tiers)

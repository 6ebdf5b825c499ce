"""A Bayesian mechanism for independent bidders, as a lottery over priority rules (Theorem 4.6).

The interim chances rise with a bidder's value and obey Border's condition: no set of high types
wins more often than one of them turns up. The corners of that polytope rank the types, and sell to
the bidder whose type ranks first, which is deterministic and truthful. So we take a corner of the
face that holds the chances, subtract as much of it as leaves them inside, and repeat on a smaller
face. This works for any number of bidders, and gives at most one part for each type, and one more.
"""

import itertools
import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import reduce
from typing import Any

import numpy as np
from numpy.typing import NDArray

from auctiondsl.derandomization.menus import Deal, Menu, MenuMechanism, Offer, interim
from auctiondsl.errors import InputError
from auctiondsl.exact.numbers import sums_by, times
from auctiondsl.mechanisms.tables import TableMechanism
from auctiondsl.problem.auction import Auction
from auctiondsl.problem.priors.finite import Joint

#: An array of `Fraction`s.
Exact = NDArray[Any]
#: A bidder, and the place of the lowest of some neighbouring types that share a rank.
Rank = tuple[int, int]


def independent_marginals(auction: Auction) -> list[Exact]:
    """The chance of each bidder's types, if the prior is their product."""
    joint = auction.joint
    weights = [sums_by(joint.index[:, i], joint.weights, n) for i, n in enumerate(joint.grid.shape)]
    if joint.size != joint.grid.size or not _is_product(joint, weights):
        raise InputError(
            "the bidders' values are correlated, so Theorems 4.5 and 4.6 do not apply",
            "Beliefs then differ by type, and a Bayesian mechanism can use that to earn more than\n"
            "any that is truthful whatever the others bid. Solve under truthful-in-expectation.",
        )
    return [own.astype(object) * Fraction(1, joint.total) for own in weights]


def _is_product(joint: Joint, marginals: Sequence[NDArray[Any]]) -> bool:
    product = reduce(times, (own[joint.index[:, i]] for i, own in enumerate(marginals)))
    return bool((product == times(joint.weights, joint.total ** (joint.bidders - 1))).all())


class _Border:
    """A set of high types is given by where it begins for each bidder."""

    def __init__(self, marginals: list[Exact]) -> None:
        self._marginals = marginals
        #: The chance that a bidder's type is below each place.
        self._below = [np.r_[Fraction(0), np.cumsum(own)] for own in marginals]
        self._present = 1 - reduce(np.multiply.outer, self._below)

    def slack(self, chances: list[Exact]) -> Exact:
        """How much more often each set could win."""
        won = (own * p for own, p in zip(chances, self._marginals, strict=True))
        tails = [np.r_[np.cumsum(own[::-1])[::-1], Fraction(0)] for own in won]
        slack: Exact = self._present - reduce(np.add.outer, tails)
        return slack

    def chances(self, order: list[Rank]) -> list[Exact]:
        """The interim chances under a priority rule."""
        chances = [own * 0 for own in self._marginals]
        ends = [len(own) for own in chances]
        for i, start in order:
            beaten = (self._below[j][end] for j, end in enumerate(ends) if j != i)
            chances[i][start : ends[i]] = math.prod(beaten, start=Fraction(1))
            ends[i] = start
        return chances


def _rises(chances: Exact) -> Exact:
    return np.diff(chances, prepend=0)


def _corner(chances: list[Exact], slack: Exact) -> list[Rank]:
    """A ranking that keeps level types level, and serves first each set that has no slack."""
    tight, shape = np.argwhere(slack == 0), np.array(slack.shape)

    def precedence(rank: Rank) -> tuple[object, ...]:
        i, start = rank
        # Tight sets are closed under intersection, so a least one holds the type, if any does.
        least = tight[tight[:, i] <= start].max(axis=0, initial=-1)
        return int((shape - least).sum()), least.tolist(), i, -start

    ranks = ((i, k) for i, own in enumerate(chances) for k in np.flatnonzero(_rises(own)).tolist())
    return sorted(ranks, key=precedence)


def _rankings(border: _Border, chances: list[Exact]) -> Iterator[tuple[Fraction, list[Rank]]]:
    left, slack = Fraction(1), border.slack(chances)
    while left:
        corner = border.chances(order := _corner(chances, slack))
        spare = border.slack(corner)
        rises = zip(map(_rises, chances), map(_rises, corner), strict=True)
        limits = (have[need > 0] / need[need > 0] for have, need in (*rises, (slack, spare)))
        step = min([left, *itertools.chain(*limits)])
        yield step, order
        chances = [own - step * taken for own, taken in zip(chances, corner, strict=True)]
        left, slack = left - step, slack - step * spare


def _menus(values: Sequence[Fraction], deals: Sequence[Deal]) -> dict[int | None, Menu]:
    """The menu for each threshold, or none. A rise in chance costs what it did on average."""
    fee = deals[0][1] if deals[0][1] < 0 else Fraction(0)
    menus: dict[int | None, Menu] = {None: Menu((), fee)}
    for k, ((x, p), (higher, dearer)) in enumerate(
        itertools.pairwise([(Fraction(0), fee), *deals])
    ):
        if higher != x:
            price = (dearer - p) / (higher - x)
            menus[k] = Menu((Offer(price, k > 0 and price == values[k - 1], Fraction(1)),), fee)
    return menus


def by_priorities(mechanism: TableMechanism) -> list[tuple[Fraction, MenuMechanism]]:
    """The mechanism must be Bayesian truthful. Each type keeps its chance and expected payment."""
    border = _Border(independent_marginals(mechanism.auction))
    auction, deals = mechanism.auction.under("deterministic"), interim(mechanism)
    menus = list(map(_menus, auction.axes, deals))
    places = [range(len(axis)) for axis in auction.axes]

    def rule(order: list[Rank]) -> MenuMechanism:
        # A bidder's threshold is her last rank before the first that another bid reaches.
        lines = {}
        for i in range(len(places)):
            for others in itertools.product(*places[:i], *places[i + 1 :]):
                threshold = None
                for j, start in order:
                    if j == i:
                        threshold = start
                    elif others[j - (j > i)] >= start:
                        break
                if (menu := menus[i][threshold]) != Menu():
                    lines[i, others] = menu
        return MenuMechanism(auction, lines)

    chances = [np.array([chance for chance, _ in own], dtype=object) for own in deals]
    return [(probability, rule(order)) for probability, order in _rankings(border, chances)]

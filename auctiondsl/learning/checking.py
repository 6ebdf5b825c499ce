"""That a learnt auction is truthful, feasible and individually rational at all real bids.

Each form in `rules` asks a bidder for a price that her own bid cannot move, and she wins and pays
it if her bid reaches it. That gives truthfulness and participation, once the conditions below make
the form mean what it says. Reserves and scores have one leader, so they sell at most once. A table
is constant between the points of its grids, so its supply is checked at those.
"""

import itertools
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from auctiondsl.certificates.require import require
from auctiondsl.learning.rules import LearntMechanism, PriceTable, Reserve, Reserves, Scores
from auctiondsl.problem.auction import Auction


def _rises(numbers: Sequence[Fraction]) -> bool:
    return all(low < high for low, high in itertools.pairwise(numbers))


def _rises_from_zero(numbers: Sequence[Fraction]) -> bool:
    return bool(numbers) and numbers[0] == 0 and _rises(numbers)


def _check_reserve(reserve: Reserve, bidder: int, name: str) -> None:
    own = any(power.rival == bidder and not power.by_rank for power in reserve.powers)
    require("own-bid", not own, f"the reserve of bidder {name} depends on her own bid")
    bases = [reserve.least, *(p.absent for p in reserve.powers if p.absent is not None)]
    require("signal", min(bases) > 0, f"the signal of bidder {name} is not always positive")
    in_order = _rises_from_zero([band.start for band in reserve.bands])
    require("bands", in_order, f"the bands of bidder {name} do not rise from 0")


def _check_reserves(auction: Auction, rule: Reserves) -> None:
    require("weight", min(rule.weights) > 0, "a bid's weight is not positive")
    for i, (name, reserve) in enumerate(zip(auction.bidders, rule.reserves, strict=True)):
        _check_reserve(reserve, i, name)


def _check_scores(auction: Auction, rule: Scores) -> None:
    for name, (bids, scores) in zip(auction.bidders, rule.ladders, strict=True):
        in_order = _rises([Fraction(0), *bids])
        require("steps", in_order, f"the steps of bidder {name} are not positive and in order")
        require("scores", _rises(scores), f"a better bid of bidder {name} does not score more")


def _check_table(auction: Auction, rule: PriceTable) -> None:
    require("grid", all(map(_rises_from_zero, rule.grids)), "a grid does not rise from 0")
    point = np.indices([len(grid) for grid in rule.grids], sparse=True)
    wins = (point[seat] >= np.expand_dims(places, seat) for seat, places in enumerate(rule.places))
    oversold = np.argwhere(sum(won.astype(np.int8) for won in wins) > 1)

    def fault() -> str:
        bids = tuple(grid[k] for grid, k in zip(rule.grids, oversold[0], strict=True))
        return f"at the bids {auction.show(bids)} two bidders win"

    require("one-item", not len(oversold), fault)


def check_learnt(mechanism: LearntMechanism) -> None:
    """Raise a `CertificateError` unless the mechanism obeys the rules at all real bids."""
    auction, rule = mechanism.auction, mechanism.rule
    if isinstance(rule, Reserves):
        _check_reserves(auction, rule)
    elif isinstance(rule, Scores):
        _check_scores(auction, rule)
    else:
        _check_table(auction, rule)

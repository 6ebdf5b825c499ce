"""The most that any feasible allocation is worth under signed weights.

These routines return a number, never an allocation, and do not call the markets' own oracles.
"""

from collections.abc import Hashable, Sequence

from auctiondsl.certificates.require import ZERO, Q, fraction, q
from auctiondsl.exact.matching import best_matching
from auctiondsl.problem.markets.feasible import Knapsack, Slots, Units
from auctiondsl.problem.markets.general import General
from auctiondsl.problem.markets.market import Market, Weights, require_few_states
from auctiondsl.problem.markets.oracle import WelfareOracle
from auctiondsl.problem.markets.valuations import Additive, UnitDemand
from auctiondsl.problem.types import Lot


def most_welfare(market: Market, weights: Weights, lots: Sequence[Lot]) -> Q:
    """`weights[i][k]` is what giving `lots[k]` to bidder i is worth."""
    if isinstance(market, General):
        return max(sum(column, ZERO) for column in zip(*weights, strict=True))
    if isinstance(market, Additive):
        return sum((max(ZERO, *column) for column in zip(*weights, strict=True)), ZERO)
    if isinstance(market, Units):
        gains = sorted((w for (w,) in weights if w > 0), reverse=True)
        return sum(gains[: market.count], ZERO)
    if isinstance(market, UnitDemand):
        return _by_prices(weights)
    if isinstance(market, Slots):
        return _by_prices(market.by_slot(weights, lots))
    if isinstance(market, WelfareOracle):
        shares = market.best_outcome([fraction(w) for (w,) in weights])
        return sum((w * q(share) for (w,), share in zip(weights, shares, strict=True)), ZERO)
    return _by_definition(market, weights, lots)


def _by_prices(weights: Weights) -> Q:
    """Any prices of at least 0 bound every matching, so the routine that finds them may err."""
    prices = [max(ZERO, price) for price in best_matching(weights)[1]]
    surplus = (max([ZERO, *(w - p for w, p in zip(row, prices, strict=True))]) for row in weights)
    return sum(prices, ZERO) + sum(surplus, ZERO)


def _by_definition(market: Market, weights: Weights, lots: Sequence[Lot]) -> Q:
    """Try every lot for each bidder in turn, keeping the best total for each state of supply."""
    totals: dict[Hashable, Q] = {0: ZERO}
    for bidder, row in enumerate(weights):
        options = [(market.nothing, ZERO), *zip(lots, row, strict=True)]
        if market.downward_closed:
            options[1:] = [option for option in options[1:] if option[1] > 0]
        require_few_states(len(totals) * len(options))
        after: dict[Hashable, Q] = {}
        for used, so_far in totals.items():
            for lot, weight in options:
                if (state := market.take(used, bidder, lot)) is not None:
                    after[state] = max(so_far + weight, after.get(state, so_far + weight))
        totals = _lightest(after) if isinstance(market, Knapsack) else after
    return max(totals.values())


def _lightest(totals: dict[Hashable, Q]) -> dict[Hashable, Q]:
    """Drop each load that is worth no more than a lighter one."""
    kept: dict[Hashable, Q] = {}
    best = ZERO - 1
    for load, total in sorted(totals.items()):
        if total > best:
            kept[load] = best = total
    return kept

"""Simple auctions on multisets, for a search that stops before it has a mechanism of its own."""

import itertools
from collections import Counter
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from auctiondsl.exact.numbers import Rationals, sums_by
from auctiondsl.mechanisms.ironing import from_the_top, ironed, revenue_curve
from auctiondsl.mechanisms.mechanism import Mechanism
from auctiondsl.methods.master.seats import Seats
from auctiondsl.methods.symmetric.mechanism import ONE, ZERO
from auctiondsl.methods.symmetric.seats import supply_of
from auctiondsl.problem.markets.feasible import Units
from auctiondsl.problem.markets.valuations import Additive, UnitDemand


class _Sale(NamedTuple):
    """Each seat's chance of winning and its payment, and what the prior's weights make of those."""

    chances: list[Fraction]
    payments: list[Fraction]
    revenue: Fraction


def _chances(
    others: Sequence[int], ranks: list[int], scores: list[int], units: int
) -> list[Fraction]:
    """For each rank of value: her chance of being among the highest scores, with ties by lot."""
    counts: Counter[int] = Counter()
    for rank, count in zip(ranks, others, strict=True):
        counts[scores[rank]] += count
    at_least = from_the_top([counts[score] for score in range(scores[-1] + 1)])
    left = (units - at_least[score] + counts[score] for score in scores)
    shares = (Fraction(free, counts[score] + 1) for free, score in zip(left, scores, strict=True))
    return [min(ONE, max(ZERO, share)) for share in shares]


def _with_best_reserve(
    chances: list[Fraction], values: list[Fraction], weights: list[int]
) -> list[Fraction]:
    """The chances, made 0 below the value at which a reserve earns the most on this line."""
    buyers, above, best = from_the_top(weights), ZERO, (ZERO, len(values))
    for k in reversed(range(len(values))):
        best = max(best, (above + chances[k] * values[k] * buyers[k], k))
        above += (chances[k] - (chances[k - 1] if k else 0)) * values[k] * buyers[k]
    return [ZERO] * best[1] + chances[best[1] :]


def _by_scores(seats: Seats, worth: list[Fraction], ironing: bool, units: int) -> _Sale:
    """The highest values win, or the highest ironed ones, above a reserve that the others set."""
    values = sorted(set(worth))
    rank_of = {value: k for k, value in enumerate(values)}
    ranks, scores = [rank_of[value] for value in worth], list(range(len(values)))
    if ironing:
        marginal = sums_by(np.array(ranks)[seats.own], seats.mass, len(values)).tolist()
        virtual = ironed(revenue_curve(values, marginal), marginal) if all(marginal) else values
        scores = np.cumsum([0, *(a < b for a, b in itertools.pairwise(virtual))]).tolist()
    won: list[Fraction] = []
    paid: list[Fraction] = []
    for start, end in itertools.pairwise(seats.bounds.tolist()):
        weights = sums_by(np.array(ranks), seats.mass[start:end], len(values)).tolist()
        chances = _chances(seats.others(start), ranks, scores, units)
        chances = _with_best_reserve(chances, values, weights)
        steps = zip([ZERO, *chances], chances, values, strict=False)
        prices = list(itertools.accumulate((now - before) * v for before, now, v in steps))
        won += (chances[rank] for rank in ranks)
        paid += (prices[rank] for rank in ranks)
    earned = (price * mass for price, mass in zip(paid, seats.mass.tolist(), strict=True) if price)
    return _Sale(won, paid, sum(earned, ZERO))


def _best_sale(seats: Seats, worth: list[Fraction], units: int = 1) -> _Sale:
    sales = (_by_scores(seats, worth, ironing, units) for ironing in (False, True))
    return max(sales, key=lambda sale: sale.revenue)


def simple_on_multisets(seats: Seats) -> Iterator[Mechanism]:
    """Each lot sold by itself, or all as one, whichever earns more. Other markets have none."""
    market, (types,) = seats.auction.market, seats.axes
    if not isinstance(market, Units | Additive | UnitDemand):
        return
    table = [market.values(kind, seats.lots) for kind in types]
    whole = [max(row) if isinstance(market, UnitDemand) else sum(row, ZERO) for row in table]
    bundle = _best_sale(seats, whole, market.count if isinstance(market, Units) else 1)
    chances, payments = np.array([bundle.chances] * len(seats.lots), object).T, bundle.payments
    if isinstance(market, UnitDemand):
        favourites = np.array([row.index(max(row)) for row in table])[seats.own]
        chances[favourites[:, None] != np.arange(len(seats.lots))] = ZERO
    elif len(seats.lots) > 1:
        apart = [_best_sale(seats, list(column)) for column in zip(*table, strict=True)]
        if sum(sale.revenue for sale in apart) > bundle.revenue:
            chances = np.array([sale.chances for sale in apart], object).T
            payments = [sum(own, ZERO) for own in zip(*(s.payments for s in apart), strict=True)]
    lotteries = supply_of(seats).lotteries(Rationals.of(chances.ravel().tolist()))
    yield seats.mechanism(lotteries, payments)

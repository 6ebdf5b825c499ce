"""Fitting the leader's reserve. The best one for each signal is Ronen's lookahead auction."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import ROUND_FLOOR
from fractions import Fraction
from functools import cache, cached_property

import numpy as np

from auctiondsl.exact.numbers import Index
from auctiondsl.learning.fitting.earning import SLACK, Leads, cells, earnings, floats
from auctiondsl.learning.fitting.regression import signal_powers
from auctiondsl.learning.fitting.sample import Floats, Sample, quantiles, rounded
from auctiondsl.learning.rules import BEST_RIVAL, ONE, ZERO, Band, Power, Reserve, Reserves

#: How many amounts or factors are tried.
_TRIED = 80
#: The most stretches of the signal that bands are made of, and the fewest auctions in one.
_STRETCHES, _AUCTIONS_EACH = 40, 25
#: A band must earn this share of all that is at stake, and the stake of this many auctions.
_BAND_SHARE, _BAND_AUCTIONS = 0.001, 3
#: A reserve must earn this part of that for each power in its signal, or it is not worth stating.
_POWER_COST = 0.25
#: With fewer auctions than this, a bidder shares the others' reserve.
_OWN_RESERVE = 20
#: With fewer lone bidders than this, their price is set from all bids.
_LONE = 5
#: How many bidders' weights are tuned one by one, and by what steps.
_TUNED, _STEPS = 5, (1.4, 1.15)


def _revenues(leads: Leads, base: Floats, stretch: Index) -> tuple[list[Fraction], Floats]:
    """Factors to try, and what each stretch earns if the reserve is that factor times the base."""
    sample, weights = leads.sample, leads.sample.weights
    # As a value, the reserve is `origin + slope * base`. In a procurement the slopes are negative.
    origin = float(sample.auction.told(ZERO))
    sign = 1 if sample.auction.procurement is None else -1
    binds, refused = (leads.threshold - origin) / base, (leads.value - origin) / base
    tried = np.union1d(*(quantiles(refused, w, _TRIED) for w in (weights, weights * leads.value)))
    factors = [sample.quoted(sign * slope) for slope in tried]
    slopes = sign * floats(factors)
    shape = stretch.max() + 1, len(slopes) + 1

    def past(critical: Floats, amounts: Floats) -> Floats:
        """For each stretch and slope, the sum over the auctions whose critical slope is lower."""
        first = np.searchsorted(slopes, critical + SLACK * abs(critical), side="right")
        sums = np.bincount(stretch * shape[1] + first, amounts, shape[0] * shape[1])
        return sums.reshape(shape).cumsum(axis=1)[:, :-1]

    def paying(amounts: Floats) -> Floats:
        return past(binds, amounts) - past(refused, amounts)

    at_reserve = origin * paying(weights) + slopes * paying(weights * base)
    return factors, at_reserve - past(binds, weights * leads.threshold)


def _best_bands(
    starts: Sequence[Fraction], gains: Floats, cost: float
) -> list[tuple[Fraction, int]]:
    """Where each band starts and its column of `gains`, for the most gain less a cost a band."""
    running = np.r_[np.zeros((1, gains.shape[1])), gains.cumsum(axis=0)]
    best: list[tuple[float, list[tuple[Fraction, int]]]] = [(0, [])]
    for end in range(1, len(starts) + 1):
        last_band = running[end] - running[:end]
        totals = np.array([total for total, _ in best]) + last_band.max(axis=1) - cost
        begin = int(totals.argmax())
        band = starts[begin], int(last_band[begin].argmax())
        best.append((totals[begin], [*best[begin][1], band]))
    return best[-1][1]


def _bands(
    leads: Leads, signals: Floats | None, stretches: int = 1, cost: float = 0, hurdle: float = 0
) -> tuple[Band, ...]:
    """In each band the best of no reserve, a fixed one, and a multiple of any signal.

    A band must earn its `cost`, and having a reserve at all must earn the `hurdle`.
    """
    choices = [(leads.sample.auction.told(ZERO), ZERO)]
    if not len(leads):
        return (Band(ZERO, *choices[0]),)
    starts, stretch = [ZERO], np.zeros(len(leads), np.int64)
    if signals is not None and stretches > 1:
        stakes = leads.sample.weights * (leads.value + leads.value.mean())
        edges = quantiles(signals, stakes, stretches)[1:]
        starts = sorted({ZERO, *(rounded(edge, 3, ROUND_FLOOR) for edge in edges)})
        stretch = cells(starts, signals)
        starts = starts[: stretch.max() + 1]
    amounts, by_amount = _revenues(leads, np.ones(len(leads)), stretch)
    choices += [(amount, ZERO) for amount in amounts]
    gains = [np.full((len(starts), 1), hurdle / len(starts)), by_amount]
    if signals is not None:
        factors, by_factor = _revenues(leads, signals.clip(leads.sample.least * 1e-9), stretch)
        choices += [(ZERO, factor) for factor in factors]
        gains.append(by_factor)
    best = _best_bands(starts, np.hstack(gains), cost)
    return tuple(Band(start, *choices[k]) for start, k in best)


def _best_amount(leads: Leads) -> Fraction:
    return _bands(leads, None)[0].fixed


def fixed_reserve(smooth: Sample) -> Reserves:
    """The second-price auction with the best reserve."""
    weights = (ONE,) * smooth.bidders
    leads = Leads.of(smooth, weights)
    reserve = Reserve.fixed(_best_amount(leads.where(leads.value)))
    return Reserves(weights, (reserve,) * smooth.bidders)


def _monopoly_price(sample: Sample) -> Fraction:
    """The best price to ask of one bidder, taken at random from those who came."""
    auctions, seats = np.nonzero(sample.values)
    values, weights = sample.values[auctions, seats, None], sample.weights[auctions]
    singly = Sample(sample.auction, values, weights, anonymous=True)
    return _best_amount(Leads.of(singly, [ONE]))


@dataclass(frozen=True)
class ReserveFit:
    """One way of fitting. Signals come from the real auctions, and prices from smoothed ones."""

    real: Sample
    smooth: Sample
    #: Whether the signal is a regression, and not just the best rival's bid.
    regression: bool = False
    #: Whether a bidder who leads often enough has a reserve of her own.
    by_bidder: bool = False
    #: Whether the reserve may take another form in each band of the signal.
    banded: bool = False

    def _reserve(self, real: Leads, smooth: Leads, bidder: int | None, alone: Fraction) -> Reserve:
        if np.sum(real.threshold == 0) >= (_LONE if bidder is None else _OWN_RESERVE):
            alone = _best_amount(smooth.where(smooth.threshold == 0))
        real, smooth = real.where(real.threshold), smooth.where(smooth.threshold)
        powers: tuple[Power, ...] = signal_powers(real, bidder) if self.regression else BEST_RIVAL
        if self.banded and [(p.rival, p.by_rank) for p in powers] == [(0, True)]:
            powers = BEST_RIVAL  # Bands of a bid are easier to follow than bands of its power.
        least = rounded(self.real.least, 2)
        stretches = min(_STRETCHES, len(real) // _AUCTIONS_EACH) if self.banded else 1
        at_stake = self.real.stake * self.real.weights.sum()
        cost = at_stake * max(_BAND_SHARE, _BAND_AUCTIONS / len(self.real))
        hurdle = cost * _POWER_COST * max(len(powers), 1)
        bands = _bands(smooth, smooth.signals(powers, least), stretches, cost, hurdle)
        if len(bands) == 1 and not bands[0].factor:
            return Reserve((), bands, alone)
        return Reserve(powers, bands, alone, least)

    @cached_property
    def _alone(self) -> Fraction:
        return _monopoly_price(self.real)

    def rule(self, weights: Sequence[Fraction] = ()) -> Reserves:
        weights = tuple(weights) or (ONE,) * self.real.bidders
        real, smooth = (Leads.of(sample, weights) for sample in (self.real, self.smooth))
        real, smooth = real.where(real.value), smooth.where(smooth.value)
        shared = self._reserve(real, smooth, None, self._alone)
        reserves = [shared] * len(weights)
        if self.by_bidder and not self.real.anonymous:
            for i in np.flatnonzero(np.bincount(real.leader) >= _OWN_RESERVE).tolist():
                hers = real.where(real.leader == i), smooth.where(smooth.leader == i)
                reserves[i] = self._reserve(*hers, i, shared.alone)
        return Reserves(weights, tuple(reserves))

    def best_weights(self) -> tuple[Fraction, ...]:
        """Weights that favour weak bidders as far as that pays, and are then tuned one by one."""

        @cache
        def earned(weights: tuple[Fraction, ...]) -> float:
            return float(earnings(self.rule(weights), self.smooth) @ self.smooth.weights)

        values = self.real.values
        attended = (values > 0).sum(axis=0)
        strength = (values.sum(axis=0) + values[values > 0].mean()) / (attended + 1)
        best = max((_short(strength**-power) for power in (0, 0.3, 0.6, 1)), key=earned)
        busiest = np.argsort(-attended, kind="stable")[:_TUNED]
        for step, bidder in itertools.product(_STEPS, busiest):
            hers = np.arange(len(best)) == bidder
            nearby = (_short(floats(best) * np.where(hers, k, 1)) for k in (step, 1 / step))
            best = max(best, *nearby, key=earned)
        return best


def _short(weights: Floats) -> tuple[Fraction, ...]:
    return tuple(rounded(weight, 2) for weight in weights / weights.min())

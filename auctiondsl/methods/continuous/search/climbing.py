"""Local search over round numbers, judged by exact revenue."""

import math
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from functools import cache

Numbers = tuple[Fraction, ...]
#: Called often, and may raise to end the search.
Check = Callable[[], None]
#: Multiples of the last decimal place, by which a number is moved.
_STRIDES = (64, 16, 4, 1)
_SCANNED = 24


def last_place(spread: Fraction) -> Fraction:
    """The power of 10 that writes amounts of this size with about three digits."""
    size = math.log10(spread.numerator) - math.log10(spread.denominator) if spread else 0
    return Fraction(10) ** (round(size) - 3)


def climb(
    start: Numbers,
    moves: Sequence[Iterable[int]],
    revenue: Callable[[Numbers], Fraction],
    place: Fraction,
    trials: int,
    check: Check,
    strides: Sequence[int] = _STRIDES,
) -> Numbers:
    """Each move raises or lowers some of the numbers together, for as long as that earns more."""
    best, earned = start, cache(revenue)
    for stride in strides:
        before = None
        while best != before:
            before = best
            for move in moves:
                for step in (stride * place, -stride * place):
                    check()
                    if earned.cache_info().misses >= trials:
                        return best
                    trial = tuple(n + step if k in move else n for k, n in enumerate(best))
                    if min(trial) >= 0 and earned(trial) > earned(best):
                        best = trial
                        break
    return best


def best_price(
    knots: Iterable[Fraction], revenue: Callable[[Fraction], Fraction], check: Check
) -> Fraction:
    """The best that a scan and a climb find, among the knots and the round numbers between them."""
    ends = sorted(set(knots))
    spread = ends[-1] - ends[0]
    place = last_place(spread)
    evenly = (round((ends[0] + spread * k / _SCANNED) / place) * place for k in range(_SCANNED))
    earned = {}
    for price in sorted({*ends[:: len(ends) // _SCANNED + 1], *evenly}):
        check()
        earned[price] = revenue(price)
    start = max(earned, key=earned.__getitem__)
    (found,) = climb((start,), [[0]], lambda prices: revenue(prices[0]), place, 80, check)
    return max(found.limit_denominator(24), found, key=revenue)

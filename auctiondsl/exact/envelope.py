"""Each type's favourite on a menu, without trying every pair. Any ordered numbers will do."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from auctiondsl.exact.numbers import Index

Numbers = NDArray[Any]

#: With no more pairs of a type and an option than this, trying them all is quickest.
_FEW_PAIRS = 2_000


def favourites(values: Numbers, lots: Numbers, prices: Numbers) -> tuple[Index, Numbers]:
    """For each type t, an option k of the greatest `values[t] · lots[k] − prices[k]`, and that.

    The types are halved again and again, and each half keeps only the options that may be best
    somewhere in the box around it.
    """
    best = np.zeros(len(values), np.int64)
    waiting = [(np.arange(len(values)), np.arange(len(prices)))]
    while waiting:
        types, options = waiting.pop()
        own = values[types]
        if len(types) > 1 and len(types) * len(options) > _FEW_PAIRS:
            options = options[_contenders(own, lots[options], prices[options])]
        if len(types) > 1 and len(types) * len(options) > _FEW_PAIRS:
            widest = np.argmax(own.max(axis=0) - own.min(axis=0))
            halves = np.array_split(types[np.argsort(own[:, widest], kind="stable")], 2)
            waiting += [(half, options) for half in halves]
        else:
            best[types] = options[(own @ lots[options].T - prices[options]).argmax(axis=1)]
    return best, (values * lots[best]).sum(axis=1) - prices[best]


def _contenders(values: Numbers, lots: Numbers, prices: Numbers) -> NDArray[np.bool_]:
    """One leading option, and each that beats it at some corner of the box around the types."""
    low, high = values.min(axis=0), values.max(axis=0)
    leader = np.argmax(lots @ (low + high) - 2 * prices)
    more = lots - lots[leader]
    kept: NDArray[np.bool_] = (
        np.maximum(more * low, more * high).sum(axis=1) > prices - prices[leader]
    )
    kept[leader] = True
    return kept

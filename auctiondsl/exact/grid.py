"""Bid vectors as single whole numbers, so that arrays of them can be sorted and joined."""

import math
from collections.abc import Sequence

import numpy as np

from auctiondsl.exact.numbers import Index, Ints, integers, wide_enough


class Grid:
    """Mixed-radix keys for a product of supports. Keys sort as the bid vectors do."""

    def __init__(self, shape: Sequence[int]) -> None:
        self.shape = tuple(shape)
        self.size = math.prod(self.shape)
        strides = [1]
        for length in self.shape[:0:-1]:
            strides.append(strides[-1] * length)
        self.strides = wide_enough(integers(reversed(strides)), self.size)

    def keys(self, index: Index) -> Ints:
        keys: Ints = index.astype(self.strides.dtype, copy=False) @ self.strides
        return keys

    def steps(self, bidder: int, count: Ints) -> Ints:
        """What raising the bidder's type by `count` places adds to a key."""
        change: Ints = count.astype(self.strides.dtype, copy=False) * self.strides[bidder]
        return change

    def own(self, keys: Ints, bidder: int) -> Index:
        """The place of the bidder's type in each bid vector."""
        places: Ints = keys // self.strides[bidder] % self.shape[bidder]
        return places.astype(np.int64, copy=False)

    def along(self, keys: Ints, bidder: int) -> Ints:
        """Other keys for the same vectors, in which the bidder's own type is the last digit."""
        stride, length = self.strides[bidder], self.shape[bidder]
        high = keys // stride
        moved: Ints = (high // length * stride + (keys - high * stride)) * length + high % length
        return moved

    def index(self, keys: Ints) -> Index:
        return np.stack([self.own(keys, bidder) for bidder in range(len(self.shape))], axis=1)


def run_starts(ordered: Ints) -> Index:
    """Where each run of equal entries begins."""
    if not len(ordered):
        return np.zeros(0, dtype=np.int64)
    return np.flatnonzero(np.r_[True, ordered[1:] != ordered[:-1]])


def ranges(starts: Index, lengths: Index) -> tuple[Index, Index]:
    """The ranges `start, start + 1, ...` end to end, and the range that each entry is from."""
    owner = np.repeat(np.arange(len(starts)), lengths)
    return np.arange(len(owner)) + (starts - np.cumsum(lengths) + lengths)[owner], owner


def find(ordered: Ints, wanted: Ints) -> Index:
    """The position of each wanted key in a sorted array, or -1."""
    if not len(ordered):
        return np.full(len(wanted), -1)
    at = np.minimum(np.searchsorted(ordered, wanted), len(ordered) - 1)
    return np.where(ordered[at] == wanted, at, -1)

"""Joint distributions of the bidders' types. Only `Joint` lists its profiles."""

import itertools
import math
import random
from abc import ABC, abstractmethod
from bisect import bisect_right
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from auctiondsl.errors import InputError
from auctiondsl.exact.grid import Grid, run_starts
from auctiondsl.exact.numbers import Index, Ints, Rationals, summable, times, total, wide_enough
from auctiondsl.problem.types import Profile, Type

Supports = tuple[tuple[Type, ...], ...]
#: The probability of what is known, and the prior of the other bidders (None if it is 0).
Conditional = tuple[Fraction, "Prior | None"]


class Prior(ABC):
    """A distribution over profiles that answers questions without listing them."""

    @property
    @abstractmethod
    def supports(self) -> Supports:
        """Each bidder's types of positive probability, in order."""

    @property
    @abstractmethod
    def size(self) -> int:
        """How many profiles `expand` handles: at least as many as it returns."""

    @abstractmethod
    def expand(self) -> "Joint":
        """The list of profiles. `Auction.joint` checks the size first."""

    @abstractmethod
    def given(self, known: Mapping[int, Type]) -> Conditional:
        """Condition on the types of some bidders, by position. At least one must be left out."""

    @abstractmethod
    def sample(self, rng: random.Random) -> Profile:
        """Draw a profile, with exactly the right probabilities."""

    def conditional(self, known: Mapping[int, Type]) -> "Prior | None":
        """The query of the oracle model: `given`, without the probability of what is known."""
        return self.given(known)[1]

    @property
    def bidders(self) -> int:
        return len(self.supports)


@dataclass(frozen=True, eq=False)
class Joint(Prior):
    """Profiles in order, as positions in `types`, with positive whole weights in lowest terms.

    Build one with `from_rows` or `from_arrays`, which establish that form.
    """

    types: Supports
    index: Index
    weights: Ints

    @classmethod
    def from_rows(cls, rows: Iterable[tuple[Profile, Fraction | int]]) -> "Joint":
        """From (profile, weight) pairs. Repeated profiles add up."""
        listed = list(rows)
        columns = list(zip(*(profile for profile, _ in listed), strict=True))
        index = np.zeros((len(listed), len(columns)), dtype=np.int64)
        types = []
        for i, column in enumerate(columns):
            seen: dict[Type, int] = {}
            index[:, i] = [seen.setdefault(value, len(seen)) for value in column]
            types.append(tuple(seen))
        return cls.from_arrays(types, index, Rationals.of([w for _, w in listed]).numerators)

    @classmethod
    def from_arrays(cls, types: Sequence[Sequence[Type]], index: Index, weights: Ints) -> "Joint":
        """From rows in any order. Types may be unordered, repeated or unused."""
        if (weights < 0).any():
            raise InputError("a probability is negative")
        if not (weights > 0).any():
            raise InputError("the distribution is empty: no point has positive probability")
        if not (weights > 0).all():
            index, weights = index[weights > 0], weights[weights > 0]
        supports, ranks = [], np.empty(index.shape, dtype=np.int64)
        for i, listed in enumerate(types):
            used = np.flatnonzero(np.bincount(index[:, i])).tolist()
            support: list[Type] = []
            rank = np.zeros(len(listed), dtype=np.int64)
            for k in sorted(used, key=listed.__getitem__):
                if not support or support[-1] != listed[k]:
                    support.append(listed[k])
                rank[k] = len(support) - 1
            supports.append(tuple(support))
            ranks[:, i] = rank[index[:, i]]
        keys = Grid([len(support) for support in supports]).keys(ranks)
        if not (keys[1:] > keys[:-1]).all():
            order = np.argsort(keys, kind="stable")
            starts = run_starts(keys[order])
            ranks, weights = ranks[order[starts]], np.add.reduceat(summable(weights)[order], starts)
        weights = wide_enough(weights // np.gcd.reduce(weights), 0)
        ranks.setflags(write=False)
        weights.setflags(write=False)
        return cls(tuple(supports), ranks, weights)

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Joint)
            and self.types == other.types
            and np.array_equal(self.index, other.index)
            and np.array_equal(self.weights, other.weights)
        )

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _hash(self) -> int:
        """Enough to tell apart the marginals of thousands of unlike bidders."""
        ends = self.types[0][0], self.types[0][-1]
        return hash((self.size, self.total, ends, *self.weights[:1000].tolist()))

    @cached_property
    def total(self) -> int:
        """The denominator: a profile's probability is its weight over this."""
        return total(self.weights)

    @cached_property
    def grid(self) -> Grid:
        return Grid([len(support) for support in self.types])

    @cached_property
    def positions(self) -> tuple[dict[Type, int], ...]:
        """For each bidder, the place of each type in her support."""
        return positions_in(self.types)

    @property
    def supports(self) -> Supports:
        return self.types

    @property
    def size(self) -> int:
        return len(self.weights)

    def profile(self, point: Iterable[int]) -> Profile:
        return tuple(support[k] for support, k in zip(self.types, point, strict=True))

    def rows(self) -> Iterator[tuple[Profile, Fraction]]:
        """Each profile with its probability."""
        for point, weight in zip(self.index.tolist(), self.weights.tolist(), strict=True):
            yield self.profile(point), Fraction(weight, self.total)

    def expand(self) -> "Joint":
        return self

    def given(self, known: Mapping[int, Type]) -> Conditional:
        match = np.ones(self.size, dtype=bool)
        for i, value in known.items():
            match &= self.index[:, i] == self.positions[i].get(value, -1)
        if not match.any():
            return Fraction(0), None
        rest = [i for i in range(self.bidders) if i not in known]
        weights = self.weights[match]
        left = Joint.from_arrays([self.types[i] for i in rest], self.index[match][:, rest], weights)
        return Fraction(total(weights), self.total), left

    @cached_property
    def _cumulative(self) -> list[int]:
        return list(itertools.accumulate(self.weights.tolist()))

    def sample(self, rng: random.Random) -> Profile:
        return self.profile(self.index[bisect_right(self._cumulative, rng.randrange(self.total))])


def scaled_values(joint: Joint) -> list[Rationals]:
    """Each bidder's support of numbers, all over one denominator."""
    flat = Rationals.of([value for support in joint.types for value in support])
    ends = np.cumsum(joint.grid.shape)[:-1]
    return [Rationals(part, flat.denominator) for part in np.split(flat.numerators, ends)]


def positions_in(types: Supports) -> tuple[dict[Type, int], ...]:
    return tuple({value: k for k, value in enumerate(support)} for support in types)


def _blend(parts: Sequence[tuple[Joint, Fraction]]) -> Joint:
    """The mixture of listed distributions."""
    shares = Rationals.of([chance / joint.total for joint, chance in parts]).numerators.tolist()
    types: list[list[Type]] = [[] for _ in range(parts[0][0].bidders)]
    index, weights = [], []
    for (joint, _), share in zip(parts, shares, strict=True):
        index.append(joint.index + [len(listed) for listed in types])
        weights.append(times(joint.weights, share))
        for listed, support in zip(types, joint.types, strict=True):
            listed.extend(support)
    return Joint.from_arrays(types, np.concatenate(index), np.concatenate(weights))


@dataclass(frozen=True)
class Independent(Prior):
    """Independent bidders: each factor is a `Joint` over one of them."""

    factors: tuple[Joint, ...]

    @cached_property
    def supports(self) -> Supports:
        return tuple(factor.types[0] for factor in self.factors)

    @cached_property
    def size(self) -> int:
        sizes = Counter(factor.size for factor in self.factors)
        return math.prod(size**count for size, count in sizes.items())

    def expand(self) -> Joint:
        index = Grid([factor.size for factor in self.factors]).index(np.arange(self.size))
        weights = np.ones(1, dtype=np.int64)
        for factor in self.factors:
            weights = times(weights[:, None], factor.weights[None, :]).ravel()
        return Joint.from_arrays(self.supports, index, weights)

    def given(self, known: Mapping[int, Type]) -> Conditional:
        # Equal chances are counted and raised to a power, so the work is linear in the bidders.
        chances: Counter[tuple[int, int]] = Counter()
        for i, value in known.items():
            factor = self.factors[i]
            if (k := factor.positions[0].get(value)) is None:
                return Fraction(0), None
            chances[int(factor.weights[k]), factor.total] += 1
        chance = math.prod((Fraction(*c) ** n for c, n in chances.items()), start=Fraction(1))
        return chance, Independent(tuple(f for i, f in enumerate(self.factors) if i not in known))

    def sample(self, rng: random.Random) -> Profile:
        return tuple(factor.sample(rng)[0] for factor in self.factors)


@dataclass(frozen=True)
class Mixture(Prior):
    """Draw a prior, then a profile. The probabilities are positive and sum to 1."""

    parts: tuple[tuple[Prior, Fraction], ...]

    @cached_property
    def supports(self) -> Supports:
        # Like bidders share their support objects, so each union is taken once.
        unions: dict[tuple[int, ...], tuple[Type, ...]] = {}
        supports = []
        for listed in zip(*(prior.supports for prior, _ in self.parts), strict=True):
            key = tuple(map(id, listed))
            if key not in unions:
                unions[key] = tuple(sorted(set().union(*listed)))
            supports.append(unions[key])
        return tuple(supports)

    @cached_property
    def size(self) -> int:
        return sum(prior.size for prior, _ in self.parts)

    def expand(self) -> Joint:
        return _blend([(prior.expand(), chance) for prior, chance in self.parts])

    def given(self, known: Mapping[int, Type]) -> Conditional:
        answers = [(prior.given(known), chance) for prior, chance in self.parts]
        possible = [(left, p * chance) for (p, left), chance in answers if left is not None]
        if not possible:
            return Fraction(0), None
        evidence = sum((chance for _, chance in possible), Fraction(0))
        return evidence, Mixture(tuple((left, chance / evidence) for left, chance in possible))

    def sample(self, rng: random.Random) -> Profile:
        chances = Rationals.of([chance for _, chance in self.parts])
        cumulative = list(itertools.accumulate(chances.numerators.tolist()))
        prior, _ = self.parts[bisect_right(cumulative, rng.randrange(chances.denominator))]
        return prior.sample(rng)


def _orders(counts: Iterable[int]) -> int:
    """How many different orders a multiset with these multiplicities has."""
    listed = list(counts)
    return math.factorial(sum(listed)) // math.prod(map(math.factorial, listed))


@dataclass(frozen=True)
class Symmetric(Prior):
    """A listed prior with its bidders in a uniformly random order."""

    base: Joint

    @cached_property
    def _values(self) -> tuple[Type, ...]:
        return tuple(sorted(set().union(*self.base.types)))

    @cached_property
    def _multisets(self) -> tuple[Index, Ints, list[int]]:
        """The distinct sorted profiles, their weights, and how many orders each has."""
        place = positions_in((self._values,))[0]
        columns = [
            np.array([place[value] for value in support])[self.base.index[:, i]]
            for i, support in enumerate(self.base.types)
        ]
        index = np.sort(np.stack(columns, axis=1), axis=1)
        keys = Grid([len(place)] * self.bidders).keys(index)
        order = np.argsort(keys, kind="stable")
        starts = run_starts(keys[order])
        index = index[order[starts]]
        ties, pattern = np.unique(index[:, 1:] != index[:, :-1], axis=0, return_inverse=True)
        orders = [_orders(np.diff(np.flatnonzero(np.r_[1, row, 1])).tolist()) for row in ties]
        weights = np.add.reduceat(summable(self.base.weights)[order], starts)
        return index, weights, [orders[k] for k in pattern.ravel().tolist()]

    @cached_property
    def supports(self) -> Supports:
        return (self._values,) * self.base.bidders

    @cached_property
    def size(self) -> int:
        return sum(self._multisets[2])

    def expand(self) -> Joint:
        index, weights, orders = self._multisets
        weights = times(weights, Rationals.of([Fraction(1, k) for k in orders]).numerators)
        # Each pass settles one seat, with each distinct value in the still sorted tail.
        for seat in range(self.bidders - 1):
            tail = index[:, seat:]
            row, pick = np.nonzero(np.c_[np.ones(len(tail), bool), tail[:, 1:] != tail[:, :-1]])
            places = np.arange(tail.shape[1])
            order = np.c_[pick, places[:-1] + (places[:-1] >= pick[:, None])]
            index = np.c_[index[row, :seat], np.take_along_axis(tail[row], order, axis=1)]
            weights = weights[row]
        return Joint.from_arrays(self.supports, index, weights)

    def given(self, known: Mapping[int, Type]) -> Conditional:
        index, weights, orders = self._multisets
        place = positions_in((self._values,))[0]
        seen = Counter(place.get(value, -1) for value in known.values())
        match = np.ones(len(index), dtype=bool)
        for k, count in seen.items():
            match &= (index == k).sum(axis=1) >= count
        rows = []
        for r in np.flatnonzero(match).tolist():
            left = Counter(index[r].tolist()) - seen
            chance = Fraction(int(weights[r]) * _orders(left.values()), orders[r] * self.base.total)
            rows.append((tuple(self._values[k] for k in left.elements()), chance))
        if not rows:
            return Fraction(0), None
        return sum((c for _, c in rows), Fraction(0)), Symmetric(Joint.from_rows(rows))

    def sample(self, rng: random.Random) -> Profile:
        return tuple(rng.sample(self.base.sample(rng), self.bidders))

"""Bid vectors without their order, and exchangeable priors as weights on those."""

import itertools
import math
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from auctiondsl.errors import LimitError
from auctiondsl.exact.numbers import count_text
from auctiondsl.limits import MAX_ARRAY_BYTES, MAX_CERTIFICATE_DIGITS
from auctiondsl.problem.auction import Auction
from auctiondsl.problem.priors.finite import Independent, Joint, Mixture, Prior, Symmetric
from auctiondsl.problem.types import Profile, Type

#: How many bidders have each type of the axis.
Multiset = tuple[int, ...]
#: The array entries that a multiset and a type in it are counted as, besides one for each type.
SEAT_COST = 100


def joined(others: Multiset, kind: int) -> Multiset:
    return (*others[:kind], others[kind] + 1, *others[kind + 1 :])


def without(bids: Multiset, kind: int) -> Multiset:
    return (*bids[:kind], bids[kind] - 1, *bids[kind + 1 :])


def present(bids: Multiset) -> list[int]:
    """The types that somebody has."""
    return list(itertools.compress(range(len(bids)), bids))


def multiset_of(places: Iterable[int], types: int) -> Multiset:
    counts = [0] * types
    for place in places:
        counts[place] += 1
    return tuple(counts)


def in_order(bids: Multiset) -> tuple[int, ...]:
    """The places of the bids, lowest first."""
    return tuple(kind for kind in present(bids) for _ in range(bids[kind]))


def orders(bids: Multiset) -> int:
    """How many bid vectors have this multiset."""
    counts = list(filter(None, bids))
    return math.prod(map(math.comb, itertools.accumulate(counts), counts))


def how_many(bidders: int, types: int) -> int:
    return math.comb(bidders + types - 1, bidders)


def every_multiset(bidders: int, types: int) -> Iterator[Multiset]:
    """Stars and bars: the counts are the gaps between `types - 1` bars in a row of bidders."""
    end = bidders + types - 1
    for bars in itertools.combinations(range(end), types - 1):
        yield tuple(after - before - 1 for before, after in itertools.pairwise((-1, *bars, end)))


@dataclass(frozen=True, eq=False)
class Exchangeable:
    """An auction's prior, where every order of the same bids is as likely as any other."""

    auction: Auction
    #: The one axis: every bidder's types, and 0 if bids are rounded down.
    types: tuple[Type, ...]
    #: Positive whole weights. A multiset's is that of all its orders together.
    weights: dict[Multiset, int]

    @cached_property
    def total(self) -> int:
        return sum(self.weights.values())

    @property
    def everywhere(self) -> bool:
        """Whether a mechanism must be given at every multiset of the types."""
        return self.auction.rounds_down or self.auction.on_supports

    @cached_property
    def lines(self) -> list[Multiset]:
        """The others' bids against which a bidder needs a menu."""
        others, types = len(self.auction.bidders) - 1, len(self.types)
        if self.everywhere:
            _require_room(self.auction, how_many(others, types), types)
            return list(every_multiset(others, types))
        lines = sorted({without(bids, kind) for bids in self.weights for kind in present(bids)})
        _require_room(self.auction, len(lines), types)
        return lines

    def profile(self, bids: Multiset) -> Profile:
        return tuple(self.types[kind] for kind in in_order(bids))

    def rows(self) -> Iterator[tuple[Profile, Fraction]]:
        """One order of each multiset, with the probability of all its orders."""
        for bids, weight in self.weights.items():
            yield self.profile(bids), Fraction(weight, self.total)

    def show(self, bids: Multiset) -> str:
        runs = (f"{bids[kind]} × {self.auction.show(self.types[kind])}" for kind in present(bids))
        return f"{{{', '.join(runs)}}}"


def _require_room(auction: Auction, lines: int, types: int) -> None:
    if lines > (most := auction.room(types * (SEAT_COST + types))):
        message = f"a bidder's rivals can bid {count_text(lines)} multisets"
        raise auction.too_large(f"{message}; with {types:,} types the limit is {most:,}")


def _require_short(auction: Auction, digits: float, multisets: int) -> None:
    """An answer's numbers are longer than the prior's, and a search holds many copies of them."""
    most = min(MAX_CERTIFICATE_DIGITS // 4, MAX_ARRAY_BYTES // (8 * multisets))
    if digits > most:
        raise LimitError(
            f"the probabilities have {math.ceil(digits):,} digits; "
            f"with {multisets:,} multisets the limit is {most:,}",
            "Use fewer bidders, or probabilities with smaller denominators.",
            auction.places.get("prior"),
        )


class _Folder:
    """Whole weights on multisets, from each form of prior. None if it is not exchangeable."""

    def __init__(self, auction: Auction, types: tuple[Type, ...]) -> None:
        self._auction, self._bidders = auction, len(auction.bidders)
        self._place = {kind: k for k, kind in enumerate(types)}

    def weights(self, prior: Prior) -> dict[Multiset, int] | None:
        if isinstance(prior, Independent):
            first = prior.factors[0]
            alike = all(factor is first or factor == first for factor in prior.factors)
            return self._of_iid(first) if alike else None
        if isinstance(prior, Symmetric):
            return self._of_rows(prior.base, shuffled=True)
        if isinstance(prior, Joint):
            return self._of_rows(prior, shuffled=False)
        if isinstance(prior, Mixture):
            return self._of_mixture(prior)
        return None

    def _of_iid(self, factor: Joint) -> dict[Multiset, int]:
        bidders, types = self._bidders, len(self._place)
        _require_room(self._auction, how_many(bidders - 1, factor.size), types)
        digits = bidders * math.log10(factor.total)
        _require_short(self._auction, digits, how_many(bidders, factor.size))
        places = [self._place[kind] for kind in factor.types[0]]
        own, weights = factor.weights.tolist(), {}
        for counts in every_multiset(bidders, factor.size):
            bids = [0] * types
            for k in present(counts):
                bids[places[k]] = counts[k]
            each = math.prod(own[k] ** counts[k] for k in present(counts))
            weights[tuple(bids)] = each * orders(counts)
        return weights

    def _of_rows(self, joint: Joint, *, shuffled: bool) -> dict[Multiset, int] | None:
        """Unless they are to be shuffled, each multiset needs all its orders, at one weight."""
        places = [np.array([self._place[kind] for kind in own]) for own in joint.types]
        bids = np.sort([own[k] for own, k in zip(places, joint.index.T, strict=True)], axis=0)
        rows = Counter(zip(map(tuple, bids.T.tolist()), joint.weights.tolist(), strict=True))
        types = len(self._place)
        self._auction.require_room(len(rows), "multisets in the prior", types)
        weights: Counter[Multiset] = Counter()
        for (ordered, weight), listed in rows.items():
            multiset = multiset_of(ordered, types)
            if not shuffled and listed != orders(multiset):
                return None
            weights[multiset] += weight * listed
        return weights

    def _of_mixture(self, prior: Mixture) -> dict[Multiset, int] | None:
        parts = []
        for part, chance in prior.parts:
            if (weights := self.weights(part)) is None:
                # Unlike parts may still add up to an exchangeable whole, which only a list shows.
                few = prior.size <= min(
                    self._auction.max_profiles, self._auction.room(self._bidders)
                )
                return self.weights(prior.expand()) if few else None
            parts.append((weights, chance / sum(weights.values())))
        common = math.lcm(*(share.denominator for _, share in parts))
        _require_short(self._auction, math.log10(common), max(len(w) for w, _ in parts))
        mixed: Counter[Multiset] = Counter()
        for weights, share in parts:
            factor = int(share * common)
            mixed.update({bids: factor * weight for bids, weight in weights.items()})
        return mixed


def exchangeable(auction: Auction) -> Exchangeable | None:
    """The prior by multisets, or None unless it is exactly exchangeable."""
    if auction.continuous:
        return None
    types, *rest = auction.prior.supports
    if any(other is not types and other != types for other in rest):
        return None
    if auction.rounds_down:
        types = tuple(sorted({Fraction(0), *types}))
    if (weights := _Folder(auction, types).weights(auction.prior)) is None:
        return None
    common = math.gcd(*weights.values())
    return Exchangeable(auction, types, {bids: weights[bids] // common for bids in sorted(weights)})

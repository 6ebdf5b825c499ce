"""Questions that a prior's formula answers without a list of its profiles."""

import math
from collections import Counter
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import cache

import numpy as np

from auctiondsl.exact.numbers import sums_by, times, total
from auctiondsl.problem.auction import Auction
from auctiondsl.problem.priors.finite import Independent, Joint, Mixture, Prior, Symmetric
from auctiondsl.problem.types import Type

Part = Independent | Symmetric | Joint


def parts_of(auction: Auction) -> list[tuple[Part, Fraction]]:
    """The prior as a mixture of priors that are not mixtures, each with its chance."""

    def flattened(prior: Prior, chance: Fraction) -> Iterator[tuple[Part, Fraction]]:
        if isinstance(prior, Mixture):
            for part, share in prior.parts:
                yield from flattened(part, chance * share)
        elif isinstance(prior, Part):
            yield prior, chance
        else:
            yield auction.changed(prior=prior).joint, chance

    return list(flattened(auction.prior, Fraction(1)))


def _blended(shares: tuple[tuple[Joint, Fraction], ...]) -> Joint:
    return shares[0][0] if len(shares) == 1 else Mixture(shares).expand()


def _marginals(part: Part) -> tuple[Joint, ...]:
    if isinstance(part, Independent):
        return part.factors
    if isinstance(part, Symmetric):
        share = Fraction(1, part.bidders)
        return (_blended(tuple((seat, share) for seat in _marginals(part.base))),) * part.bidders
    return tuple(
        Joint.from_arrays(
            [types], np.arange(len(types))[:, None], sums_by(column, part.weights, len(types))
        )
        for types, column in zip(part.types, part.index.T, strict=True)
    )


def marginals(auction: Auction) -> tuple[Joint, ...]:
    """Each bidder's own distribution."""
    parts, chances = zip(*parts_of(auction), strict=True)
    if len(parts) == 1:
        return _marginals(parts[0])
    blended = cache(lambda own: _blended(tuple(zip(own, chances, strict=True))))
    return tuple(map(blended, zip(*map(_marginals, parts), strict=True)))


def independent_marginals(auction: Auction) -> tuple[Joint, ...] | None:
    """The marginals, if the prior is a formula or a table that is exactly their product."""
    prior = auction.prior
    if not isinstance(prior, Part | Mixture):
        return None
    if isinstance(prior, Joint):
        if prior.size != math.prod(prior.grid.shape):
            return None
        own = _marginals(prior)
        product = np.ones(1, np.int64)
        for marginal in own:
            product = times(product[:, None], marginal.weights[None, :]).ravel()
        return own if np.array_equal(product, prior.weights) else None
    parts = [part for part, _ in parts_of(auction)]
    if prior.bidders == 1 or all(isinstance(p, Independent) and p == parts[0] for p in parts):
        return marginals(auction)
    return None


def mapped(auction: Auction, change: Callable[[Type], Type]) -> Prior:
    """The prior of what a function makes of each bidder's type, by the same formula."""

    @cache
    def of_table(joint: Joint) -> Joint:
        types = [list(map(change, support)) for support in joint.types]
        return Joint.from_arrays(types, joint.index, joint.weights)

    def of_part(part: Part) -> Prior:
        if isinstance(part, Independent):
            return Independent(tuple(map(of_table, part.factors)))
        return Symmetric(of_table(part.base)) if isinstance(part, Symmetric) else of_table(part)

    parts = tuple((of_part(part), chance) for part, chance in parts_of(auction))
    return parts[0][0] if len(parts) == 1 else Mixture(parts)


def chance_of_any(auction: Auction, holds: Callable[[int, Type], bool]) -> Fraction:
    """The chance that a test holds of some bidder and her type.

    It must treat the bidders alike if the prior puts them in a random order.
    """

    def of_none(joint: Joint, first: int = 0) -> Fraction:
        met = np.zeros(joint.size, bool)
        for i, types in enumerate(joint.types):
            met |= np.array([holds(first + i, t) for t in types])[joint.index[:, i]]
        return Fraction(total(joint.weights[~met]), joint.total)

    def of_part(part: Part) -> Fraction:
        if not isinstance(part, Independent):
            return of_none(part.base if isinstance(part, Symmetric) else part)
        each = Counter(of_none(factor, i) for i, factor in enumerate(part.factors))
        return math.prod((chance**count for chance, count in each.items()), start=Fraction(1))

    return 1 - sum((chance * of_part(part) for part, chance in parts_of(auction)), Fraction(0))

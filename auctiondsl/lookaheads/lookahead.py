"""The k-lookahead auction (§5): the optimal auction for the top k, given everybody else's bid.

A bidder's problem is set by the others' bids alone: her k - 1 highest rivals join her in it, and
the rest are conditioned on. The problem's prior holds only bids that keep her in the top k, so its
prices do too. She therefore gains nothing by moving in or out.
"""

import random
from bisect import bisect_left
from collections.abc import Iterable, Iterator
from concurrent.futures import Executor
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from typing import Protocol

import numpy as np

from auctiondsl.errors import InputError, LimitError, OracleError
from auctiondsl.exact.numbers import count_text, total
from auctiondsl.lookaheads.conditionals import Conditionals
from auctiondsl.lookaheads.estimates import Estimate, estimate_mean
from auctiondsl.lookaheads.ranking import Sale, Top, kept_bidders, outcomes_of
from auctiondsl.mechanisms.mechanism import Mechanism, Outcome
from auctiondsl.mechanisms.prices import PriceMechanism
from auctiondsl.mechanisms.tables import TableMechanism
from auctiondsl.problem.auction import Auction
from auctiondsl.problem.priors.finite import Joint
from auctiondsl.problem.types import Profile

#: Profiles in one solve for `revenue`. Two bidders need only a minimum cut, which takes far more.
_BATCH, _BATCH_OF_TWO = 2_000, 200_000
#: Bids and profiles that each cache holds before it starts afresh.
_REMEMBERED = 1_000_000
#: What a solved problem weighs beside its profiles.
_OVERHEAD = 100


@dataclass(frozen=True)
class InnerAuction:
    """A checked mechanism for a conditional problem, and its expected revenue there."""

    mechanism: PriceMechanism | TableMechanism
    revenue: Fraction


class InnerSolver(Protocol):
    """It must give the same answer whenever it is asked the same, or truthfulness is lost."""

    def remaining(self) -> float:
        """The seconds left. It raises if there are none."""

    def optimal(self, auction: Auction) -> InnerAuction: ...

    def optimal_above_cut(
        self, auction: Auction, lowest: tuple[int, ...], floor: Fraction
    ) -> InnerAuction:
        """The Bayesian optimum that sells only if each bid reaches its place in `lowest`."""


class Lookahead(Mechanism):
    """It asks the prior one conditional query for each new set of low bids, and lists nothing."""

    def __init__(self, auction: Auction, k: int, solver: InnerSolver) -> None:
        self.auction, self.k, self._solver = auction, kept_bidders(auction, k), solver
        self._asked: dict[tuple[tuple[int, ...], Profile], InnerAuction | None] = {}
        self._solved: dict[tuple[object, ...], InnerAuction] = {}
        self._queries = self._held = 0

    def __repr__(self) -> str:
        return f"Lookahead(k={self.k}, bidders={len(self.auction.bidders)})"

    def __reduce__(self) -> tuple[object, ...]:
        return type(self), (self.auction, self.k, self._solver)

    @property
    def queries(self) -> int:
        """How many conditional queries the prior has been asked so far."""
        return self._queries

    @property
    def keeps_all(self) -> bool:
        return self.k == len(self.auction.bidders)

    @property
    def guarantee(self) -> Fraction | None:
        """The optimum is at most this many times the revenue. None where no ratio is known."""
        if self.keeps_all:
            return Fraction(1)
        return Fraction(3 * self.k - 1, 2 * self.k - 1) if self.auction.by_prices else None

    def _problem(self, prior: Joint) -> Auction:
        """A conditional problem. A fee for taking part would drive bidders out of the top k."""
        auction = self.auction
        if self.keeps_all and not auction.by_prices:
            return replace(auction, prior=prior)
        concept = "deterministic" if self.k <= 2 and not auction.bayesian else auction.concept
        seats = tuple(map(str, range(1, prior.bidders + 1)))
        return Auction(seats, prior, concept=concept, max_profiles=auction.max_profiles)

    def inner(self, top: Top, bids: Profile) -> InnerAuction | None:
        """The auction for the top bidders, or None if the prior rules out their being on top."""
        known = {i: bid for i, bid in enumerate(bids) if i not in top.members}
        key = top.members, tuple(known.values())
        with suppress(KeyError):
            return self._asked[key]
        if len(self._asked) * len(bids) > _REMEMBERED:
            self._asked = {}
        inner = self._asked[key] = self._solve(top, self._conditional(known))
        return inner

    def _conditional(self, known: dict[int, Fraction]) -> Joint | None:
        self._queries += 1
        if not known:
            return self.auction.joint
        if (left := self.auction.prior.conditional(known)) is None:
            return None
        if left.size > self.auction.max_profiles:
            raise LimitError(
                f"the top {self.k} bidders have {count_text(left.size)} profiles; "
                f"the limit is {self.auction.max_profiles:,}",
                "Use a smaller k, or raise the limit with --max-profiles.",
            )
        return left.expand()

    def _solve(self, top: Top, prior: Joint | None) -> InnerAuction | None:
        if prior is None:
            return None
        lowest = tuple(
            bisect_left(support, True, key=partial(top.admits, i))
            for i, support in zip(top.members, prior.types, strict=True)
        )
        inside = (prior.index >= np.array(lowest)).all(axis=1)
        if not inside.any():
            return None
        # Types below the cut could lie their way in, so a Bayesian problem keeps them.
        on_average = self.auction.bayesian and not self.keeps_all
        if not on_average:
            prior = Joint.from_arrays(prior.types, prior.index[inside], prior.weights[inside])
        key = (prior, lowest, top.cut) if on_average else (prior,)
        if found := self._solved.get(key):
            return found
        if on_average:
            found = self._solver.optimal_above_cut(self._problem(prior), lowest, top.cut)
            chance = Fraction(total(prior.weights[inside]), prior.total)
            found = InnerAuction(found.mechanism, found.revenue / chance)
        else:
            found = self._solver.optimal(self._problem(prior))
        if self._held > _REMEMBERED:
            self._asked, self._solved, self._held = {}, {}, 0
        self._solved[key] = found
        self._held += prior.size + _OVERHEAD
        return found

    def sales(self, top: Top, bids: Profile) -> Iterator[Sale]:
        inner, own = self.inner(top, bids), tuple(bids[i] for i in top.members)
        if inner is None or (self.auction.bayesian and not _is_listed(inner, own)):
            return
        for outcome in inner.mechanism.outcomes(own):
            for seat, i in enumerate(top.members):
                if outcome.allocation[seat]:
                    yield i, outcome.payments[seat], outcome.probability

    def outcomes(self, bids: Profile) -> Iterable[Outcome]:
        if self.auction.bayesian:
            self._require_known_types(bids)
        top = Top.of(bids, self.k)
        if self.keeps_all and (inner := self.inner(top, bids)):
            # Under interim participation a loser may pay too.
            return inner.mechanism.outcomes(bids)
        return outcomes_of(self.sales(top, bids), len(bids))

    def _require_known_types(self, bids: Profile) -> None:
        auction = self.auction
        for name, bid, support in zip(auction.bidders, bids, auction.prior.supports, strict=True):
            if bid not in support:
                raise InputError(
                    f"bidder {name} never has the type {auction.show(bid)}",
                    "A Bayesian mechanism is defined only for the types in its prior.",
                )

    def problems(self) -> Iterator[tuple[Top, Profile, InnerAuction, Fraction]]:
        """Each problem that a listed prior poses, with bids that lead to it and its probability."""
        for bids, chance in Conditionals(self.auction.joint, self.k).representatives():
            inner = self.inner(top := Top.of(bids, self.k), bids)
            assert inner
            yield top, bids, inner, chance

    def revenue(self, prior: Joint | None = None) -> Fraction:
        if prior is not None:
            return super().revenue(prior)
        if self.auction.bayesian or self.keeps_all:
            return sum((p * inner.revenue for _, _, inner, p in self.problems()), Fraction(0))
        rows = _BATCH_OF_TWO if self.k <= 2 else _BATCH
        batches = Conditionals(self.auction.joint, self.k).stacked(rows)
        earned = (p * self._solver.optimal(self._problem(joint)).revenue for joint, p in batches)
        return sum(earned, Fraction(0))

    def estimate(self, samples: int, seed: int = 0, executor: Executor | None = None) -> Estimate:
        """The revenue from a sample of profiles. It is the same with or without an executor."""
        most = max(support[-1] for support in self.auction.prior.supports)
        return estimate_mean(self._sampled_revenue, most, samples, seed, executor)

    def _sampled_revenue(self, rng: random.Random) -> Fraction:
        """What a drawn problem earns on average varies less than what the drawn bids pay."""
        self._solver.remaining()
        bids = self.auction.prior.sample(rng)
        if (inner := self.inner(Top.of(bids, self.k), bids)) is None:
            raise OracleError("the oracle drew a profile to which its answers give probability 0")
        return inner.revenue


def _is_listed(inner: InnerAuction, bids: Profile) -> bool:
    places = inner.mechanism.auction.joint.positions
    return all(bid in place for bid, place in zip(bids, places, strict=True))

"""What every mechanism can do."""

import itertools
import math
import operator
import random
from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import TypeVar

from auctiondsl.display import Displayed
from auctiondsl.errors import ImpossibleError, InputError
from auctiondsl.exact.numbers import long_repr
from auctiondsl.problem.auction import Auction
from auctiondsl.problem.priors.finite import Joint
from auctiondsl.problem.types import Allocation, Profile

T = TypeVar("T")


@dataclass(frozen=True)
class Outcome:
    """One result of the mechanism's coins: what each bidder gets and pays."""

    probability: Fraction
    allocation: Allocation
    payments: tuple[Fraction, ...]

    __repr__ = long_repr


class Lottery(tuple[Outcome, ...], Displayed):
    """A tuple of outcomes. It knows its auction, so that a notebook can show the bidders' names."""

    _auction: Auction

    @classmethod
    def of(cls, auction: Auction, outcomes: Iterable[Outcome]) -> "Lottery":
        lottery = cls(outcomes)
        lottery._auction = auction
        return lottery

    @property
    def auction(self) -> Auction:
        return self._auction


class Mechanism(ABC, Displayed):
    auction: Auction

    @abstractmethod
    def outcomes(self, bids: Profile) -> Iterable[Outcome]:
        """The lottery at a profile of valid types. Outcomes may repeat or have probability 0.

        In a procurement this is in values and payments by the bidders, and `lottery` is not.
        """

    def lottery(self, bids: object) -> Lottery:
        """The distinct outcomes at these bids, one type a bidder. The probabilities sum to 1."""
        chances: dict[tuple[Allocation, tuple[Fraction, ...]], Fraction] = defaultdict(Fraction)
        for outcome in self.outcomes(self.auction.read_bids(bids)):
            chances[outcome.allocation, told_payments(self.auction, outcome)] += outcome.probability
        outcomes = (Outcome(chance, *result) for result, chance in chances.items() if chance)
        return Lottery.of(self.auction, outcomes)

    def draw(self, bids: object, seed: int | random.Random | None = None) -> Outcome:
        """One outcome of the lottery, with exactly its probability."""
        return draw_from(self.lottery(bids), seed)

    def extended(self) -> "Mechanism":
        """The same where it sells, but it also sells against bids that its prior never had."""
        message = "only a mechanism of prices for one item can be extended"
        if unknown := self.auction.unknown_feature(["procurement"]):
            message += f", and this auction has {unknown}"
        raise InputError(
            message,
            "That takes one item, ex-post truthfulness and participation, revenue as the "
            "objective, no further rules, and a finite prior solved with --method listed.",
        )

    def revenue(self, prior: Joint | None = None) -> Fraction:
        """The expected total payment, under the auction's own prior or another."""
        paid = (
            chance * outcome.probability * sum(outcome.payments)
            for profile, chance in (prior or self.auction.joint).rows()
            for outcome in self.outcomes(profile)
        )
        return sum(paid, Fraction(0))


@dataclass(frozen=True)
class NoMechanism(Mechanism):
    """What a certificate of impossibility has in place of a mechanism."""

    auction: Auction

    def outcomes(self, bids: Profile) -> Iterable[Outcome]:
        raise self.error()

    def error(self) -> ImpossibleError:
        return ImpossibleError("no mechanism meets the rules", "`auc solve` says which conflict.")


def told_payments(auction: Auction, outcome: Outcome) -> tuple[Fraction, ...]:
    """The payments as the user speaks of them: in a procurement, what each bidder receives."""
    if auction.procurement is None:
        return outcome.payments
    units = (len(lot) if isinstance(lot, frozenset) else lot for lot in outcome.allocation)
    pairs = zip(units, outcome.payments, strict=True)
    return tuple(auction.procurement * supplied - paid for supplied, paid in pairs)


def _whole(seed: int | None) -> int | None:
    try:
        return None if seed is None else operator.index(seed)
    except TypeError:
        raise InputError(f"a seed is a whole number, not {seed!r}") from None


def draw_from(lottery: Sequence[Outcome], seed: int | random.Random | None = None) -> Outcome:
    rng = seed if isinstance(seed, random.Random) else random.Random(_whole(seed))
    faces = math.lcm(*(outcome.probability.denominator for outcome in lottery))
    coin = Fraction(rng.randrange(faces), faces)
    reached = itertools.accumulate(outcome.probability for outcome in lottery)
    return next(outcome for outcome, end in zip(lottery, reached, strict=True) if coin < end)


def coupled(lotteries: Sequence[Sequence[tuple[Fraction, T]]]) -> list[tuple[Fraction, list[T]]]:
    """Several lotteries decided by one coin, so that their lengths add up and do not multiply."""
    ends = [list(itertools.accumulate(chance for chance, _ in lottery)) for lottery in lotteries]
    cuts = sorted({Fraction(0), Fraction(1)}.union(*ends))
    at = [0] * len(lotteries)
    joined = []
    for start, end in itertools.pairwise(cuts):
        for k, reached in enumerate(ends):
            while reached[at[k]] <= start:
                at[k] += 1
        joined.append((end - start, [lot[k][1] for lot, k in zip(lotteries, at, strict=True)]))
    return joined

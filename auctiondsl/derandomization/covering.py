"""Decide whether random thresholds are a lottery over deterministic truthful mechanisms.

They are if stable sets with probabilities that sum to 1 at most can cover every threshold's chance.
The dual of that program puts weights on thresholds, so that no stable set weighs more than 1. Sets
are added until the cover fits, or until no set is heavier, and then the weights are the proof.
"""

import math
import random
from collections import Counter
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from auctiondsl.certificates.proofs import BranchedCut
from auctiondsl.derandomization.competition import Competition, Stable, groups
from auctiondsl.derandomization.decomposition import (
    Draws,
    ThresholdChances,
    by_one_coin,
    side_by_side,
)
from auctiondsl.derandomization.odd_cycles import broken_ring
from auctiondsl.errors import LimitError
from auctiondsl.exact.numbers import Rationals
from auctiondsl.limits import MAX_COMPETING_OFFERS
from auctiondsl.lp.floats import Backend, Scaled
from auctiondsl.lp.program import Matrix, Program
from auctiondsl.lp.recovery.exact import estimate, made_exact
from auctiondsl.problem.auction import Auction
from auctiondsl.watch import Progress, Watch

#: A float weight of 1 as a whole number, and the excess over it that is taken for rounding.
_ONE, _NOISE = 2**24, 2**8
#: How hard each quick try at a heavy set leans toward the full cliques.
_PULLS = (0, 1, 4) * 10

Cover = list[tuple[Fraction, Stable]]


def _weight(weights: Sequence[int], stable: Stable) -> int:
    return sum(weights[k] for k in stable)


def _peeled(competition: Competition, watch: Watch) -> Cover:
    """A cover that often fits: again and again, take a set that relieves the fullest cliques."""
    chances, cover = Rationals.of(competition.chances), []
    left, rng = chances.numerators.tolist(), random.Random(0)
    while any(left):
        watch.check()
        loads = [sum(left[k] for k in clique) for clique in competition.cliques]
        fullest, urgency = max(loads), [int(amount > 0) for amount in left]
        for clique, load in zip(competition.cliques, loads, strict=True):
            for k in clique:
                if left[k]:
                    urgency[k] += int(_ONE * (load / fullest) ** 8)
        stable = frozenset(k for k in competition.heavy(urgency, rng) if left[k])
        step = min(left[k] for k in stable)
        for k in stable:
            left[k] -= step
        cover.append((Fraction(step, chances.denominator), stable))
    return cover


class _Covering:
    def __init__(
        self, competition: Competition, sets: list[Stable], backend: Backend, watch: Watch
    ) -> None:
        self._competition, self._sets, self._backend, self._watch = (
            competition,
            sets,
            backend,
            watch,
        )
        self._chances, self._rng = Rationals.of(competition.chances), random.Random(0)
        # A lottery's sets each meet every clique whose chances sum to 1.
        full = (c for c in competition.cliques if sum(competition.chances[k] for k in c) == 1)
        self._needed = Counter(k for clique in full for k in clique)

    def _program(self) -> Program:
        rows = np.repeat(np.arange(len(self._sets)), list(map(len, self._sets)))
        columns = np.array([k for stable in self._sets for k in sorted(stable)])
        matrix, none = Matrix(rows, columns, np.ones_like(rows)), np.zeros(len(self._chances), bool)
        limits = np.ones(len(self._sets), np.int64)
        return Program(self._chances.numerators, matrix, limits, none, none)

    def _quick(self, weights: Sequence[int]) -> list[Stable]:
        """Heavy sets, some of them drawn toward those that a lottery could use."""
        pull = sum(weights) // max(1, self._needed.total())
        pulled = ([w + n * pull * self._needed[k] for k, w in enumerate(weights)] for n in _PULLS)
        return list(dict.fromkeys(self._competition.heavy(tried, self._rng) for tried in pulled))

    def _grown(self, weights: Sequence[int], most: int) -> bool:
        """Add sets that weigh more than `most`, if there are any."""
        heavier = [stable for stable in self._quick(weights) if _weight(weights, stable) > most]
        if not heavier:
            _, best = self._competition.heaviest(weights, most, self._backend, self._watch)
            heavier = [best] if best else []
        new = [stable for stable in heavier if stable not in self._sets]
        self._sets += new
        return bool(new)

    def run(self) -> Cover | BranchedCut:
        rough, guess = np.array(self._competition.chances, float), None
        while True:
            self._watch.report(Progress("looking for a lottery", columns=len(self._sets)))
            scaled = Scaled(self._program())
            guess = estimate(scaled, self._backend, self._watch, guess)
            if guess and rough @ (w := np.maximum(scaled.primal(guess), 0)) > 1 + 1e-7:
                weights = np.rint(w * _ONE).astype(np.int64).tolist()
                if self._grown(weights, _ONE + _NOISE):
                    continue
            optimum, one = made_exact(scaled, guess, self._backend, self._watch), self._chances
            if optimum.value <= one.denominator:
                shares = zip(optimum.dual.fractions(), self._sets, strict=True)
                return [(share / one.denominator, stable) for share, stable in shares if share]
            weights = optimum.primal.numerators.tolist()
            if not self._grown(weights, optimum.primal.denominator):
                return self._simplest(weights)

    def _simplest(self, weights: list[int]) -> BranchedCut:
        """The coarsest rounding of the weights that the mechanism still breaks."""
        top, levels = max(weights), 1
        while True:
            small = [round(Fraction(w * levels, top)) for w in weights] if levels < top else weights
            small = [w // math.gcd(*small) for w in small]
            reached = sum(
                w * chance for w, chance in zip(small, self._competition.chances, strict=True)
            )
            least = max(_weight(small, stable) for stable in (*self._sets, *self._quick(small)))
            if least < reached:
                cut, _ = self._competition.heaviest(small, least, self._backend, self._watch)
                if cut.at_most < reached:
                    return cut
            levels += 1 + levels // 12


def _trimmed(competition: Competition, cover: Cover) -> Draws:
    """Take each threshold out of the sets that cover it too often."""
    cover = [*cover, (Fraction(1) - sum(share for share, _ in cover), frozenset())]
    for k, chance in enumerate(competition.chances):
        excess = sum(share for share, stable in cover if k in stable) - chance
        for at, (share, stable) in enumerate(cover):
            if excess and k in stable:
                taken = min(share, excess)
                cover[at], excess = (taken, stable - {k}), excess - taken
                if taken < share:
                    cover.append((share - taken, stable))
    return [(p, [competition.thresholds[k] for k in sorted(stable)]) for p, stable in cover if p]


def _decided(competition: Competition, backend: Backend, watch: Watch) -> Draws | BranchedCut:
    peeled = _peeled(competition, watch)
    if sum(share for share, _ in peeled) <= 1:
        return _trimmed(competition, peeled)
    if len(competition.thresholds) > MAX_COMPETING_OFFERS:
        raise LimitError(
            f"{len(competition.thresholds):,} random offers compete with one another; "
            f"the limit is {MAX_COMPETING_OFFERS:,}",
            "Use coarser values. `auc solve --concept deterministic` needs no lottery.",
        )
    cover = _Covering(competition, [stable for _, stable in peeled], backend, watch).run()
    return cover if isinstance(cover, BranchedCut) else _trimmed(competition, cover)


def decide(
    auction: Auction, chances: ThresholdChances, backend: Backend, watch: Watch
) -> Draws | BranchedCut:
    """A lottery, or an inequality that forbids one. Each connected group is decided alone."""
    # A certain threshold competes with none, or the item would be sold more than once.
    lotteries: list[Draws] = [[(Fraction(1), [t for t, chance in chances.items() if chance == 1])]]
    tangled = []
    for competition in groups(auction, {t: chance for t, chance in chances.items() if chance < 1}):
        if len({bidder for bidder, _ in competition.thresholds}) <= 2:
            lotteries.append(
                by_one_coin(dict(zip(competition.thresholds, competition.chances, strict=True)))
            )
        elif ring := broken_ring(competition, watch):
            return competition.heaviest(*ring, backend, watch)[0]
        else:
            tangled.append(competition)
    for competition in tangled:
        if isinstance(found := _decided(competition, backend, watch), BranchedCut):
            return found
        lotteries.append(found)
    return side_by_side(lotteries)

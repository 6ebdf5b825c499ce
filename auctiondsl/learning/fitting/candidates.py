"""The auctions that `learn` tries, from the simplest."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from auctiondsl.learning.evidence import SECOND_PRICE
from auctiondsl.learning.fitting.optima import myerson, optimum, seats_for
from auctiondsl.learning.fitting.reserves import ReserveFit, fixed_reserve
from auctiondsl.learning.fitting.sample import Sample
from auctiondsl.learning.rules import Reserves, Rule

#: While weights are sought, more bidders than this share one reserve, which is much quicker.
_FEW_BIDDERS = 6
_BY_BIDDER = {"regression": True, "by_bidder": True}


class Training:
    """The auctions to fit to. A table has many more prices to set, so its prior is smoother."""

    def __init__(self, sample: Sample, rng: np.random.Generator) -> None:
        self.real, self._rng = sample.tamed().steadied(), rng

    @cached_property
    def smooth(self) -> Sample:
        return self.real.smoothed(0.4 * len(self.real) ** (-1 / 7), 40_000, self._rng)

    def reserves(self, **form: bool) -> Reserves:
        return ReserveFit(self.real, self.smooth, **form).rule()

    def weighted(self) -> Reserves:
        rough = self.smooth.take(self._rng.permutation(len(self.smooth))[:8_000])
        few = self.real.bidders <= _FEW_BIDDERS
        weights = ReserveFit(self.real, rough, regression=True, by_bidder=few).best_weights()
        return ReserveFit(self.real, self.smooth, **_BY_BIDDER, banded=True).rule(weights)

    def optimum(self) -> Rule:
        bandwidth = min(0.8, 1.2 * len(self.real) ** (-1 / (seats_for(self.real.bidders) + 4)))
        return optimum(self.real.smoothed(bandwidth, 200_000, self._rng), self.real.ceiling)


@dataclass(frozen=True)
class Candidate:
    name: str
    fit: Callable[[Training], Rule]


def candidates(sample: Sample) -> list[Candidate]:
    """Those that make sense for these bidders."""
    contested = sample.bidders > 1
    named = contested and not sample.anonymous
    all_seated = seats_for(sample.bidders) == sample.bidders
    every: list[tuple[bool, str, Callable[[Training], Rule]]] = [
        (True, SECOND_PRICE, lambda t: Reserves.second_price(t.real.auction)),
        (True, "reserve", lambda t: fixed_reserve(t.smooth)),
        (contested, "markup", lambda t: t.reserves()),
        (contested, "regression", lambda t: t.reserves(regression=True)),
        (contested, "lookahead", lambda t: t.reserves(banded=True)),
        (named, "regression by bidder", lambda t: t.reserves(**_BY_BIDDER)),
        (contested, "regression lookahead", lambda t: t.reserves(**_BY_BIDDER, banded=True)),
        (contested, "Myerson", lambda t: myerson(t.smooth)),
        (named, "weighted lookahead", Training.weighted),
        (True, "optimum" if all_seated else "top-two optimum", Training.optimum),
    ]
    return [Candidate(name, fit) for applies, name, fit in every if applies]

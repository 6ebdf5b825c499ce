"""Priors that are finite mixtures of uniform boxes."""

import random
from collections.abc import Mapping
from dataclasses import dataclass

from auctiondsl.errors import InputError
from auctiondsl.problem.priors.finite import Conditional, Joint, Prior, Supports
from auctiondsl.problem.types import Profile, Type


@dataclass(frozen=True)
class Continuous(Prior):
    """Draw a profile of `boxes`, then each of its intervals uniformly and independently.

    Every number in a type of `boxes` is an `Interval`. Whatever needs a finite prior is refused.
    """

    boxes: Prior

    @property
    def bidders(self) -> int:
        return self.boxes.bidders

    @property
    def supports(self) -> Supports:
        raise needs_finite_values("this")

    @property
    def size(self) -> int:
        raise needs_finite_values("this")

    def expand(self) -> Joint:
        raise needs_finite_values("this")

    def given(self, known: Mapping[int, Type]) -> Conditional:
        raise needs_finite_values("this")

    def sample(self, rng: random.Random) -> Profile:
        raise needs_finite_values("this")


FINITE_GRID = "Try a finite grid in place of each interval, such as uniform(0..1 by 1/10)."


def needs_finite_values(who: str) -> InputError:
    return InputError(f"{who} needs finitely many values, but the prior has intervals", FINITE_GRID)

"""A prior known only through a user's answers to conditional queries (the oracle model of §2)."""

import math
import random
from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from typing import Any

from auctiondsl.errors import InputError, OracleError
from auctiondsl.exact.numbers import exact, number_text
from auctiondsl.problem.priors.finite import Conditional, Joint, Prior, Supports
from auctiondsl.problem.types import Profile, value_of

Query = Callable[[dict[int, Fraction]], Mapping[Any, object] | None]
Sampler = Callable[[random.Random], Iterable[object]]


class PriorOracle(Prior):
    """`supports` lists the values that each bidder may have.

    `query(known)` takes the values of some bidders, by position from 0. It returns a dict from the
    other bidders' values, in order, to their conditional probabilities, or None if what is known
    has probability 0. `sample(rng)` draws a whole profile; only estimates of revenue need it.
    """

    def __init__(
        self, supports: Iterable[Iterable[object]], query: Query, sample: Sampler | None = None
    ) -> None:
        try:
            self._allowed = [frozenset(map(value_of, support)) for support in supports]
        except TypeError:
            raise InputError("an oracle's supports are a list of values for each bidder") from None
        if not self._allowed or not all(self._allowed):
            raise InputError("an oracle needs at least one bidder, and a value for each")
        self._supports = tuple(tuple(sorted(support)) for support in self._allowed)
        self._query, self._sample = query, sample

    @property
    def supports(self) -> Supports:
        return self._supports

    @property
    def size(self) -> int:
        return math.prod(map(len, self._supports))

    def expand(self) -> Joint:
        if (joint := self.conditional({})) is None:
            raise OracleError("the oracle gave no distribution when nothing was known")
        return joint

    def given(self, known: Mapping[int, Fraction]) -> Conditional:
        # No conditional query tells how likely its own condition is.
        return self.expand().given(known)

    def conditional(self, known: Mapping[int, Fraction]) -> Joint | None:
        if any(value not in self._allowed[i] for i, value in known.items()):
            return None
        rest = [i for i in range(self.bidders) if i not in known]
        asked = f"asked about the bidders at {rest if len(rest) < 9 else 'several positions'}"
        try:
            answer = self._query(dict(known))
        except Exception as error:
            raise OracleError(f"{asked}, the oracle raised {error!r}") from error
        if answer is None:
            return None
        try:
            return self._distribution(answer, rest)
        except InputError as error:
            raise OracleError(
                f"{asked}, the oracle gave no distribution: {error.message}",
                "Return {their values: probability} in exact numbers, or None if it cannot happen.",
            ) from None

    def _distribution(self, answer: object, bidders: list[int]) -> Joint:
        if not isinstance(answer, Mapping):
            raise InputError(f"{repr(answer)[:40]} is not a dict")
        rows = [(self._profile(values, bidders), exact(p)) for values, p in answer.items()]
        if (summed := sum(chance for _, chance in rows)) != 1:
            raise InputError(f"the probabilities sum to {number_text(summed)}, not 1")
        return Joint.from_rows(rows)

    def _profile(self, values: Any, bidders: Iterable[int]) -> Profile:
        several = isinstance(values, Iterable) and not isinstance(values, str)
        profile = tuple(map(exact, values if several else [values]))
        seats = list(bidders)
        if len(profile) != len(seats):
            raise InputError(f"a profile has {len(profile)} values, not {len(seats)}")
        for i, value in zip(seats, profile, strict=True):
            if value not in self._allowed[i]:
                raise InputError(f"{number_text(value)} is not in the support at position {i}")
        return profile

    def sample(self, rng: random.Random) -> Profile:
        if self._sample is None:
            raise InputError(
                "this oracle cannot draw a profile",
                "Give it a sampler: PriorOracle(supports, query, sample).",
            )
        try:
            return self._profile(self._sample(rng), range(self.bidders))
        except Exception as error:
            raise OracleError(f"the oracle's sampler gave no profile: {error}") from error

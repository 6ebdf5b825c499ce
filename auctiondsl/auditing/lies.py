"""The lie that gains the most. All of it is exact."""

import math
import operator
from collections import defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import reduce
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from auctiondsl.auditing.allotments import Holding
from auctiondsl.auditing.conduct import Conduct
from auctiondsl.auditing.profiles import Profiles
from auctiondsl.exact.arithmetic import Number
from auctiondsl.exact.columns import zipped
from auctiondsl.exact.numbers import (
    Index,
    Ints,
    Rationals,
    integers,
    magnitude,
    plus,
    summable,
    times,
    wide_enough,
)
from auctiondsl.problem.auction import Auction
from auctiondsl.problem.markets.feasible import FeasibleSet
from auctiondsl.problem.types import Lot

#: The most utilities that are held at once.
_CHUNK = 2**20


class Lie(NamedTuple):
    gain: Fraction
    bidder: int
    #: Places in her support.
    truth: int
    report: int
    #: The row of the true profile, or None for a gain on average over the others' types.
    row: int | None


def matrix_product(left: Ints, right: Ints) -> Ints:
    """In a dtype in which the difference of two entries is exact too."""
    bound = 2 * max(magnitude(left), 1) * max(magnitude(right), 1) * left.shape[-1]
    product: Ints = wide_enough(left, bound) @ wide_enough(right, bound)
    return product


def _amounts(auction: Auction, holding: Holding) -> dict[Lot, Number]:
    """The holding as amounts of as few different lots as can be."""
    if isinstance(auction.market, FeasibleSet):
        shares = [chance if share == 1 else chance * share for chance, share in holding]
        return {1: reduce(operator.add, shares)} if shares else {}
    amounts: dict[Lot, Number] = defaultdict(int)
    for chance, lot in holding:
        for part, amount in auction.market.parts(lot):
            amounts[part] += chance * amount
    return amounts


class Offers:
    """One bidder's options and values in whole numbers, so that utilities are a matrix product.

    An option is its amount of each lot and then its price, all over a denominator of its own.
    """

    def __init__(
        self, profiles: Profiles, bidder: int, options: Sequence[tuple[Holding, Number]]
    ) -> None:
        auction = profiles.auction
        amounts = [_amounts(auction, held) for held, _ in options]
        lots = list({lot for held in amounts for lot in held})
        known = profiles.known_by(bidder).values
        auction.require_room((len(options) + len(known)) * len(lots), "values and chances of lots")
        rows = [
            [*(held.get(lot, 0) for lot in lots), price]
            for held, (_, price) in zip(amounts, options, strict=True)
        ]
        bottoms = [math.lcm(*(x.denominator for x in row)) for row in rows]
        tops = (
            x.numerator * (d // x.denominator)
            for row, d in zip(rows, bottoms, strict=True)
            for x in row
        )
        self._tops, self._bottoms = integers(tops).reshape(len(rows), -1), integers(bottoms)
        per_unit: list[Number] = []
        for own in known:
            per_unit += [profiles.worth(bidder, own, lot) for lot in lots]
            per_unit.append(-1)
        worths = Rationals.of(per_unit)
        #: A row for each value of `Profiles.known_by`.
        self.values = worths.numerators.reshape(len(known), -1)
        self._scale = worths.denominator

    def options(self, which: Index) -> tuple[Ints, int]:
        """Some options as rows, and the denominator of their products with `values`."""
        bottoms = self._bottoms[which]
        common = math.lcm(*set(bottoms.tolist()))
        factors = common // wide_enough(bottoms, common)
        return times(self._tops[which], factors[:, None]), common * self._scale


def chunks(rows: int, width: int) -> Iterator[slice]:
    step = max(1, _CHUNK // width)
    return (slice(start, start + step) for start in range(0, rows, step))


def _best_switch(
    values: Ints, options: Ints, own: Index, possible: NDArray[np.bool_] | None
) -> tuple[int, int, int] | None:
    """The greatest gain from leaving one's own option, if any is positive; the type; the option.

    Long numbers lose their last bits at first, so that all pairs can be tried in machine words.
    That moves a gain by at most `slack`, and the pairs that could still be best are tried in full.
    """
    weight = magnitude(values) * values.shape[1]
    dropped = max(0, (weight * magnitude(options)).bit_length() - 58) if weight < 2**40 else 0
    slack = weight if dropped else 0
    utilities = matrix_product(values, (options >> dropped).T)
    rows = np.arange(len(own))
    rough = utilities - utilities[rows, own][:, None]
    if possible is not None:
        rough = np.where(possible, rough, -slack)
    rough[rows, own] = -slack
    types, switches = np.nonzero(rough > max(-slack, rough.max() - 2 * slack - 1))
    if not len(types):
        return None
    differences = plus(options[switches], -options[own[types]])
    gains = summable(times(values[types], differences)).sum(axis=1)
    best = int(gains.argmax())
    return (int(gains[best]), int(types[best]), int(switches[best])) if gains[best] > 0 else None


class _Liar:
    """One bidder's side of the table, by lines: a row for each way that the others may bid."""

    def __init__(self, conduct: Conduct, bidder: int) -> None:
        profiles = self._profiles = conduct.profiles
        self._auction, self._bidder = profiles.auction, bidder
        self._rows = profiles.lines(bidder)
        self._types = self._rows.shape[1]
        options = zipped([conduct.holdings[bidder], conduct.payments[bidder]], len(profiles))
        self._offers = Offers(profiles, bidder, options.values)
        self._option_count = len(options.values)
        self._chosen = options.codes[self._rows]
        self._known = profiles.known_by(bidder).codes[self._rows]
        self._possible = self._possible_lies()

    def _possible_lies(self) -> NDArray[np.bool_] | None:
        if self._auction.lies is None:
            return None
        places, possible = (
            self._auction.joint.positions[self._bidder],
            np.eye(self._types, dtype=bool),
        )
        for bidder, true, report in self._auction.lies:
            if bidder == self._bidder:
                possible[places[true], places[report]] = True
        return possible

    def at_any_bids(self) -> Iterator[Lie]:
        """The best lie on each line that differs from those before it."""
        distinct: dict[bytes, int] = {}
        for line, codes in enumerate(np.hstack([self._chosen, self._known])):
            distinct.setdefault(codes.tobytes(), line)
        lines = list(distinct.values())
        changes = np.count_nonzero(np.diff(np.sort(self._chosen[lines], axis=1)))
        self._auction.require_room(int(changes) * self._types, "possible lies for one bidder")
        for line in lines:
            menu, reports, own = np.unique(
                self._chosen[line], return_index=True, return_inverse=True
            )
            if len(menu) == 1:
                continue
            if self._possible is not None:
                menu = self._chosen[line]
                reports = own = np.arange(self._types)
            options, denominator = self._offers.options(menu)
            for types in chunks(self._types, len(menu)):
                values = self._offers.values[self._known[line, types]]
                possible = None if self._possible is None else self._possible[types]
                if found := _best_switch(values, options, own[types], possible):
                    gain, truth, report = found[0], types.start + found[1], int(reports[found[2]])
                    row = int(self._rows[line, truth])
                    yield Lie(Fraction(gain, denominator), self._bidder, truth, report, row)

    def on_average(self) -> Iterator[Lie]:
        """The best lie of each type, against the others' types as she believes them to be."""
        self._auction.require_room(self._rows.size * self._types, "possible lies for one bidder")
        weights = self._profiles.weights[self._rows].T
        options, denominator = self._offers.options(np.arange(self._option_count))
        expected = times(self._offers.values[self._known.T], weights[:, :, None])
        offered = options[self._chosen.T].reshape(self._types, -1)
        utilities = matrix_product(expected.reshape(self._types, -1), offered.T)
        gains = utilities - utilities.diagonal()[:, None]
        if self._possible is not None:
            gains = gains * self._possible
        masses = summable(weights).sum(axis=1).tolist()
        for truth, report in enumerate(gains.argmax(axis=1).tolist()):
            if gain := int(gains[truth, report]):
                yield Lie(
                    Fraction(gain, denominator * masses[truth]), self._bidder, truth, report, None
                )


def best_lie(conduct: Conduct) -> Lie | None:
    """Under the auction's concept, or None if no lie pays."""
    auction = conduct.profiles.auction
    averaged = auction.bayesian and len(auction.bidders) > 1
    liars = (
        _Liar(conduct, i)
        for i, column in enumerate(conduct.profiles.types)
        if len(column.values) > 1
    )
    lies = (
        lie for liar in liars for lie in (liar.on_average() if averaged else liar.at_any_bids())
    )
    return max(lies, key=lambda lie: lie.gain, default=None)

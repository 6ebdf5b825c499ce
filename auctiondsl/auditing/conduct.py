"""What a mechanism does at many profiles, in columns that store each distinct value once."""

import itertools
import operator
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, cached_property, reduce
from typing import Any

import numpy as np

from auctiondsl.auditing.allotments import Holding
from auctiondsl.auditing.profiles import Profiles
from auctiondsl.exact.arithmetic import Number
from auctiondsl.exact.columns import Column, encode, zipped
from auctiondsl.problem.rules import Coefficients, Linear, Term
from auctiondsl.problem.types import Lot


def mapped(function: Callable[..., Any], *columns: Column) -> Column:
    """The function of each row's values. It is called once for each distinct combination."""
    if len(columns) == 1:
        return Column(list(map(function, columns[0].values)), columns[0].codes)
    rows, codes = zipped(columns, len(columns[0].codes))
    return Column(list(itertools.starmap(function, rows)), codes)


def merged(column: Column) -> Column:
    """The same, with equal values stored once."""
    values, codes = encode(column.values)
    return Column(values, codes[column.codes])


def first_row(column: Column, code: int) -> int:
    return int(np.argmax(column.codes == code))


@dataclass(frozen=True)
class Conduct:
    """In a procurement this is the auction behind it, in which the suppliers pay."""

    profiles: Profiles
    allotments: Column
    #: For each bidder, her payment on average over the coins.
    payments: Sequence[Column]
    #: For each bidder, her lot and her payment at each coin, or nothing where only averages are
    #: given. Then a payment is taken to be split over the coins as the rules need.
    bills: Sequence[Column]

    @cached_property
    def holdings(self) -> list[Column]:
        seats = range(len(self.payments))
        return [merged(mapped(lambda a, i=i: a.holdings[i], self.allotments)) for i in seats]

    @cached_property
    def received(self) -> list[Column]:
        """For each bidder, her value for what she gets if all tell the truth."""
        return [self.valued(i, lambda value: value) for i in range(len(self.payments))]

    def valued(self, bidder: int, counted: Callable[[Fraction], Number]) -> Column:
        """The average over the coins of some function of her value for her lot."""

        def at(known: int, holding: Holding) -> Number:
            return reduce(operator.add, [p * worth(known, lot) for p, lot in holding] or [0])

        @cache
        def worth(known: int, lot: Lot) -> Number:
            return counted(self.profiles.worth(bidder, values[known], lot))

        values, codes = self.profiles.known_by(bidder)
        return mapped(at, Column(range(len(values)), codes), self.holdings[bidder])

    @cached_property
    def utilities(self) -> list[Column]:
        return [
            mapped(operator.sub, *pair) for pair in zip(self.received, self.payments, strict=True)
        ]

    def _summands(self, term: Term) -> Sequence[Column]:
        """The columns whose sum is the quantity."""
        i, general = term.bidder, self.profiles.auction.general
        match term.quantity:
            case "constant":
                return [self.profiles.constant(1)]
            case "revenue":
                return self.payments
            case "welfare":
                return self.received
            case "payment":
                return [self.payments[i]]
            case "utility":
                return [self.utilities[i]]
            case "share":
                return [mapped(lambda held: sum(p * lot for p, lot in held), self.holdings[i])]
            case "gets":
                return [self._chance(i, lambda lot: term.which in lot)]
        assert term.quantity == "chance" and general
        return [self._chance(0, lambda lot: lot == general.outcomes[term.which])]

    def _chance(self, bidder: int, counts: Callable[[Lot], bool]) -> Column:
        return mapped(lambda held: sum(p for p, lot in held if counts(lot)), self.holdings[bidder])

    def at_each_profile(self, linear: Linear) -> Column:
        terms = sorted(set(linear.terms()))
        quantities = [
            merged(mapped(lambda *parts: sum(parts), *self._summands(term))) for term in terms
        ]
        places = {term: k for k, term in enumerate(terms)}
        coefficients = self.profiles.constant(linear.common)
        if linear.by_profile:
            coefficients = merged(mapped(linear.at, self.profiles.listed))

        def at(row: Coefficients, *values: Number) -> Number:
            return sum(coefficient * values[places[term]] for term, coefficient in row)

        return mapped(at, coefficients, *quantities)

    def expected(self, linear: Linear) -> Fraction:
        mean = self.profiles.mean
        if linear.by_profile:
            return mean(self.at_each_profile(linear))
        parts = (c * mean(column) for term, c in linear.common for column in self._summands(term))
        return sum(parts, Fraction(0))

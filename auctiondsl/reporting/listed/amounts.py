"""What a listed mechanism does at many bid vectors, in floats, which only colour pictures."""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from auctiondsl.exact.lines import Along
from auctiondsl.exact.numbers import Index, times
from auctiondsl.mechanisms.prices import PriceMechanism
from auctiondsl.mechanisms.tables import TableMechanism
from auctiondsl.presentation.drawing import Floats, Unit, floats
from auctiondsl.presentation.mechanisms import chances_by_name, told_price
from auctiondsl.problem.priors.finite import scaled_values
from auctiondsl.reporting.listed.survey import ListedMechanism

#: A larger share would overflow a float.
_LARGEST = Fraction(10**300)


@dataclass(frozen=True)
class Amounts:
    #: What may be got: the items, the outcomes, or one share.
    goods: list[str]
    #: As [good, bidder, vector]: her chance of it, or her expected share.
    gets: Floats
    #: As [bidder, vector], in `unit`s: what she pays, or in a procurement what she is paid.
    pays: Floats
    unit: Unit


def _of_table(mechanism: TableMechanism, points: Index) -> Amounts:
    auction = mechanism.auction
    entries = [mechanism.entry(auction.bids_at(point)) for point in points.tolist()]
    options = [entry.option(i) for i in range(len(auction.bidders)) for entry in entries]
    chances = chances_by_name(auction, options)
    prices = [told_price(auction, option) for option in options]
    unit, shape = Unit.fitting(max(map(abs, prices))), (len(auction.bidders), len(points))
    gets = np.array([[float(min(p, _LARGEST)) for p in row] for row in chances.values()])
    pays = np.array(list(map(unit.of, prices)))
    return Amounts(list(chances), gets.reshape(-1, *shape), pays.reshape(shape), unit)


def _of_prices(mechanism: PriceMechanism, points: Index) -> Amounts:
    auction, grid = mechanism.auction, mechanism.auction.joint.grid
    highest: Fraction = auction.procurement or max(axis[-1] for axis in auction.axes)
    keys, unit = grid.keys(points), Unit.fitting(highest)
    gets, pays = np.zeros((2, len(auction.bidders), len(points)))
    for i, values in enumerate(scaled_values(auction.joint)):
        offers = mechanism.offers[i]
        along, chances = Along(grid, i, offers.keys), offers.numbers
        accepted = along.below(keys)
        charges = times(chances.numerators, values.numerators[grid.own(offers.keys, i)])
        gets[i] = floats(along.sums(chances.numerators, accepted), chances.denominator)
        money = chances.denominator * values.denominator * unit.size
        pays[i] = floats(along.sums(charges, accepted), money)
    if auction.procurement is not None:
        pays = unit.of(auction.procurement) * gets - pays
    return Amounts(["wins"], gets[None], pays, unit)


def amounts_at(mechanism: ListedMechanism, points: Index) -> Amounts:
    if isinstance(mechanism, TableMechanism):
        return _of_table(mechanism, points)
    return _of_prices(mechanism, points)

"""The master program's seats and supply on multisets. A seat stands for all bidders of one type."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from auctiondsl.exact.numbers import Index, Rationals, integers
from auctiondsl.mechanisms.tables import Chances
from auctiondsl.methods.master.seats import Seats
from auctiondsl.methods.master.supply import (
    Described,
    Generated,
    Gift,
    OneOutcome,
    Supply,
    has_description,
    merged,
)
from auctiondsl.methods.symmetric.mechanism import Award, Awards, Ruling, SymmetricMechanism
from auctiondsl.methods.symmetric.multisets import Exchangeable, Multiset, joined, present
from auctiondsl.methods.symmetric.symmetry import most_served
from auctiondsl.problem.markets.valuations import Additive
from auctiondsl.problem.priors.finite import Supports
from auctiondsl.problem.types import Lot


class MultisetSeats(Seats):
    """Each line has a seat for every type, in order. Its variables are one such bidder's."""

    def __init__(self, prior: Exchangeable) -> None:
        self.prior, self.alike = prior, len(prior.auction.bidders)
        super().__init__(prior.auction)

    @property
    def axes(self) -> Supports:
        return (self.prior.types,)

    def _arrange(self) -> None:
        lines, kinds = self.prior.lines, range(len(self.prior.types))
        places: dict[Multiset, int] = {}
        reached = (joined(others, kind) for others in lines for kind in kinds)
        self.point = np.array([places.setdefault(bids, len(places)) for bids in reached])
        self.vectors = list(places)
        self.point_mass = integers(self.prior.weights.get(bids, 0) for bids in places)
        self.bidder, self.own = np.zeros_like(self.point), np.tile(kinds, len(lines))
        self.count = np.ravel(lines) + 1
        self.bounds = np.arange(len(lines) + 1) * len(kinds)

    def others(self, seat: int) -> Multiset:
        return self.prior.lines[int(self.line[seat])]

    def relabelled(self, images: Sequence[Index]) -> Index:
        (image,), lines = images, self.prior.lines
        place = {others: k for k, others in enumerate(lines)}
        moved = np.array(lines)[:, np.argsort(image)].tolist()
        line = np.array([place.get(tuple(others), -1) for others in moved])[self.line]
        return np.where(line < 0, -1, line * len(image) + image[self.own])

    def mechanism(self, lotteries: list[Chances], paid: list[Fraction]) -> SymmetricMechanism:
        payments: list[dict[int, Fraction]] = [{} for _ in self.vectors]
        for point, kind, price in zip(self.point.tolist(), self.own.tolist(), paid, strict=True):
            if price:
                payments[point][kind] = price
        rulings = zip(self.vectors, map(Ruling, lotteries, payments), strict=True)
        return SymmetricMechanism(self.auction, dict(rulings))


def _awards(served: Iterable[tuple[int, Lot]]) -> Awards:
    """From the type and the lot of each bidder who gets one."""
    return tuple(Award(kind, bidders, lot) for (kind, lot), bidders in Counter(served).items())


def _in_turns(amounts: list[Fraction]) -> Iterator[tuple[int, int, Fraction]]:
    """Lay the amounts end to end and cut at whole numbers: each piece's turn, position and size."""
    start = Fraction(0)
    for k, amount in enumerate(amounts):
        end = start + amount
        for turn in range(math.floor(start), math.ceil(end)) if amount else ():
            yield turn, k, min(end, Fraction(turn + 1)) - max(start, Fraction(turn))
        start = end


class _Described(Described):
    def lotteries(self, x: Rationals) -> list[Chances]:
        """All that a type gets goes to as few of its bidders as can take it. A coin names them."""
        seats, width = self.seats, len(self.seats.lots)
        totals = x.numerators.reshape(-1, width) * seats.count[:, None].astype(object)
        known: dict[tuple[Any, ...], Chances] = {}
        kinds, rows, lotteries = seats.own.tolist(), totals.tolist(), []
        for at in seats.at:
            given = tuple((kinds[seat], tuple(rows[seat])) for seat in at if any(rows[seat]))
            if given not in known:
                known[given] = self._lottery(given, x.denominator)
            lotteries.append(known[given])
        return lotteries

    def _lottery(self, given: tuple[tuple[int, tuple[int, ...]], ...], unit: int) -> Chances:
        chances: dict[tuple[int, int], Fraction] = {}
        kinds: list[int] = []
        for kind, numerators in given:
            amounts = [Fraction(numerator, unit) for numerator in numerators]
            pieces = list(_in_turns(amounts))
            if isinstance(self.market, Additive):
                pieces = [(0, k, amount) for k, amount in enumerate(amounts) if amount]
            chances |= {(len(kinds) + turn, k): size for turn, k, size in pieces}
            kinds += [kind] * (pieces[-1][0] + 1)
        outcomes = [
            (chance, _awards((kinds[i], lot) for i, lot in enumerate(self._allocation(won)) if lot))
            for chance, won in self._decomposed(chances)
        ]
        return merged(outcomes, ())


class _OneOutcome(OneOutcome):
    def lotteries(self, x: Rationals) -> list[Chances]:
        return [
            tuple((p, tuple(Award(k, bids[k], lots[0]) for k in present(bids))) for p, lots in own)
            for bids, own in zip(self.seats.vectors, super().lotteries(x), strict=True)
        ]


class _Generated(Generated):
    @property
    def _nobody(self) -> Awards:
        return ()

    def _best(self, seats: list[int], weights: list[list[Any]]) -> tuple[Awards, list[Gift]]:
        counts = dict(zip(seats, self.seats.count[seats].tolist(), strict=True))
        common, most = math.lcm(*counts.values()), most_served(self.market)
        seated = [seat for seat, count in counts.items() for _ in range(min(count, most or count))]
        table = [[weight * (common // counts[seat]) for weight in weights[seat]] for seat in seated]
        if not most:
            table += [[0] * len(self.seats.lots)] * (self.seats.alike - len(table))
        allocation = self.market.best(table, self.seats.lots)
        served = _awards(pair for pair in zip(seated, allocation, strict=False) if pair[1])
        gifts = [
            (seat, self._places[part], amount * Fraction(bidders, counts[seat]))
            for seat, bidders, lot in served
            for part, amount in self.market.parts(lot)
        ]
        return tuple(
            award._replace(kind=int(self.seats.own[award.kind])) for award in served
        ), gifts


def supply_of(seats: Seats) -> Supply:
    if seats.auction.general:
        return _OneOutcome(seats)
    return _Described(seats) if has_description(seats.auction.market) else _Generated(seats)

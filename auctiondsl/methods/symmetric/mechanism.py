"""A mechanism that treats the bidders alike, given once for each multiset of bids."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from auctiondsl.mechanisms.mechanism import coupled
from auctiondsl.mechanisms.tables import ByEntries, Entry, Line, Option, Point
from auctiondsl.mechanisms.totals import Totals
from auctiondsl.methods.symmetric.multisets import (
    Exchangeable,
    Multiset,
    exchangeable,
    joined,
    multiset_of,
    present,
)
from auctiondsl.methods.symmetric.symmetry import valuer
from auctiondsl.problem.auction import Auction
from auctiondsl.problem.priors.finite import Joint, Supports
from auctiondsl.problem.types import Allocation, Lot

ZERO, ONE = Fraction(0), Fraction(1)


class Award(NamedTuple):
    """So many bidders of a type, drawn at random from those who have it, each get the lot."""

    kind: int
    bidders: int
    lot: Lot


Awards = tuple[Award, ...]


class Ruling(NamedTuple):
    """At one multiset: a lottery over awards, and what each bidder pays on average, by her type."""

    lottery: tuple[tuple[Fraction, Awards], ...]
    #: A type that is left out pays nothing.
    payments: Mapping[int, Fraction]


@dataclass
class Interim:
    """Sums over the bidders of one type and the multisets, by the prior's whole weights."""

    weight: int = 0
    paid: Fraction = ZERO
    lots: dict[Lot, Fraction] = field(default_factory=lambda: defaultdict(Fraction))

    def add(self, weight: int, option: Option) -> None:
        self.weight += weight
        self.paid += weight * option.price
        for chance, lot in option.lottery:
            self.lots[lot] += weight * chance

    @property
    def average(self) -> Option:
        lottery = tuple((amount / self.weight, lot) for lot, amount in self.lots.items())
        return Option(lottery, self.paid / self.weight)


@dataclass(frozen=True, eq=False)
class SymmetricMechanism(ByEntries):
    """A ruling for each of some multisets. Elsewhere it acts as a table does."""

    auction: Auction
    rulings: Mapping[Multiset, Ruling] = field(repr=False)

    @cached_property
    def prior(self) -> Exchangeable:
        prior = exchangeable(self.auction)
        assert prior, "the checker accepts no such mechanism for another prior"
        return prior

    @property
    def axes(self) -> Supports:
        return (self.prior.types,) * len(self.auction.bidders)

    @cached_property
    def _options(self) -> dict[Multiset, dict[int, Option]]:
        return {bids: self._sides(bids, ruling) for bids, ruling in self.rulings.items()}

    def _sides(self, bids: Multiset, ruling: Ruling) -> dict[int, Option]:
        chances: dict[int, dict[Lot, Fraction]] = {kind: {} for kind in present(bids)}
        for chance, awards in ruling.lottery:
            for kind, bidders, lot in awards:
                own = chances[kind]
                own[lot] = own.get(lot, ZERO) + chance * Fraction(bidders, bids[kind])
        sides, nothing = {}, self.auction.market.nothing
        for kind, own in chances.items():
            if left := ONE - sum(own.values()) if own else ONE:
                own[nothing] = own.get(nothing, ZERO) + left
            lottery = tuple((chance, lot) for lot, chance in own.items())
            sides[kind] = Option(lottery, ruling.payments.get(kind, ZERO))
        return sides

    def option(self, bids: Multiset, kind: int) -> Option:
        """The side of each bidder of a type. Where there is no ruling she gets nothing."""
        if bids in self._options:
            return self._options[bids][kind]
        return Option(((ONE, self.auction.market.nothing),), ZERO)

    def involved(self, bids: Multiset) -> Iterator[int]:
        """The types that may get something, or pay, at a multiset with a ruling."""
        nothing = self.auction.market.nothing
        for kind, option in self._options[bids].items():
            if option.price or any(lot != nothing for _, lot in option.lottery):
                yield kind

    def options(self, line: Line) -> list[Option]:
        if -1 in line[1]:
            return []
        types = len(self.prior.types)
        others = multiset_of(line[1], types)
        return [self.option(joined(others, kind), kind) for kind in range(types)]

    def entry_at(self, point: Point) -> Entry | None:
        ruling = None if -1 in point else self.rulings.get(multiset_of(point, len(self.axes[0])))
        if ruling is None:
            return None
        chances: dict[Allocation, Fraction] = defaultdict(Fraction)
        for chance, awards in ruling.lottery:
            for turn, allocation in self._handed_out(point, awards):
                chances[allocation] += chance * turn
        lottery = tuple((chance, allocation) for allocation, chance in chances.items())
        return Entry(lottery, tuple(ruling.payments.get(kind, ZERO) for kind in point))

    def _handed_out(self, point: Point, awards: Awards) -> Iterator[tuple[Fraction, Allocation]]:
        """Like bidders stand in a ring, and a coin says where in it their lots begin.

        Each then has the chances that a shuffle would give her, and the lottery stays short.
        """
        lots: dict[int, list[Lot]] = defaultdict(list)
        for kind, bidders, lot in awards:
            lots[kind] += [lot] * bidders
        rings = [[i for i, own in enumerate(point) if own == kind] for kind in lots]
        coins = [[(Fraction(1, len(ring)), start) for start in range(len(ring))] for ring in rings]
        for chance, starts in coupled(coins):
            allocation = [self.auction.market.nothing] * len(point)
            for ring, start, own in zip(rings, starts, lots.values(), strict=True):
                for step, lot in enumerate(own, start):
                    allocation[ring[step % len(ring)]] = lot
            yield chance, tuple(allocation)

    def by_type(self) -> list[Interim]:
        """What a bidder of each type meets, on average over the others' bids."""
        seen = [Interim() for _ in self.prior.types]
        for bids, weight in self.prior.weights.items():
            for kind in present(bids):
                seen[kind].add(weight * bids[kind], self.option(bids, kind))
        return seen

    def revenue(self, prior: Joint | None = None) -> Fraction:
        return super().revenue(prior) if prior else self.totals().revenue

    def totals(self) -> Totals:
        prior, seen = self.prior, [(k, own) for k, own in enumerate(self.by_type()) if own.weight]
        welfare = sum((own.weight * self.received(k, own.average) for k, own in seen), ZERO)
        sales = (
            weight * chance
            for bids, weight in prior.weights.items()
            for chance, awards in self.rulings[bids].lottery
            if any(award.lot for award in awards)
        )
        paid = sum((own.paid for _, own in seen), ZERO)
        return Totals(paid / prior.total, welfare / prior.total, sum(sales, ZERO) / prior.total)

    def received(self, kind: int, option: Option) -> Fraction:
        """What an option's lots are worth to a type, on average."""
        value, own = valuer(self.auction), self.prior.types[kind]
        return sum((chance * value(own, lot) for chance, lot in option.lottery), ZERO)

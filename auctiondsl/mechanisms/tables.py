"""Mechanisms for any market, given by a lottery at each of finitely many bid vectors."""

from abc import abstractmethod
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from types import MappingProxyType
from typing import Any

from auctiondsl.errors import InputError
from auctiondsl.mechanisms.mechanism import Mechanism, Outcome, coupled
from auctiondsl.mechanisms.prices import sale
from auctiondsl.problem.auction import Auction
from auctiondsl.problem.priors.finite import Supports, positions_in
from auctiondsl.problem.types import Allocation, Lot, Profile, Type

#: A bid vector, as places in `Auction.axes`.
Point = tuple[int, ...]
#: A bidder, and the places of the others' bids.
Line = tuple[int, Point]
#: A lottery over allocations.
Chances = tuple[tuple[Fraction, Allocation], ...]


def line_of(bidder: int, point: Point) -> Line:
    return bidder, point[:bidder] + point[bidder + 1 :]


def require_few_bidders(auction: Auction) -> None:
    """A bid vector's key has a digit for each bidder, and is worked on once for each."""
    auction.require_room(len(auction.bidders), "bidders in listed profiles", 12_000)


def require_few_lines(auction: Auction) -> None:
    """Each line is named by all the others' bids, so their size is quadratic in the bidders."""
    auction.require_room(auction.support.size * len(auction.bidders), "bids on the prior's lines")


@dataclass(frozen=True)
class Option:
    """An entry of one bidder's menu: a lottery over her lots, at an expected price."""

    lottery: tuple[tuple[Fraction, Lot], ...]
    price: Fraction


@dataclass(frozen=True)
class Entry:
    """A lottery over allocations, and each bidder's expected payment."""

    lottery: Chances
    payments: tuple[Fraction, ...]

    def option(self, bidder: int) -> Option:
        """One bidder's side of the entry."""
        if len(self.lottery) == 1:
            ((chance, allocation),) = self.lottery
            return Option(((chance, allocation[bidder]),), self.payments[bidder])
        chances: dict[Lot, Fraction] = defaultdict(Fraction)
        for chance, allocation in self.lottery:
            chances[allocation[bidder]] += chance
        lots = sorted(chances, key=_in_order)
        return Option(tuple((chances[lot], lot) for lot in lots), self.payments[bidder])


def single_item_entry(wins: Sequence[Fraction], payments: Sequence[Fraction]) -> Entry:
    """From each bidder's chance and expected payment."""
    winners = [*enumerate(wins), (None, Fraction(1) - sum(wins))]
    lottery = ((p, sale(len(wins), i, Fraction(0), p).allocation) for i, p in winners if p)
    return Entry(tuple(lottery), tuple(payments))


def _in_order(lot: Lot) -> tuple[str, Any]:
    """A key that sorts any lots: shares, bundles, or outcomes of several kinds."""
    return type(lot).__name__, sorted(lot) if isinstance(lot, frozenset) else lot


class ByEntries(Mechanism):
    """At a listed bid vector, its entry applies. Elsewhere it depends on the auction:

    - where `Auction.on_supports`, every vector of the prior's types is listed, and others refused;
    - under Bayesian truthfulness nothing is sold, and a type that the prior lacks is refused;
    - where `Auction.rounds_down`, each bid is rounded down to its axis, and every vector is listed;
    - otherwise each bidder takes her favourite option on her line's menu, if the line has one.
    """

    @property
    @abstractmethod
    def axes(self) -> Supports:
        """The types that a bid vector's places refer to."""

    @abstractmethod
    def entry_at(self, point: Point) -> Entry | None:
        """The entry at a bid vector, if it has one. A place of -1 is a type off the axis."""

    @abstractmethod
    def options(self, line: Line) -> list[Option]:
        """The option of each listed bid on a line. A line with no menu has none."""

    @cached_property
    def _positions(self) -> tuple[dict[Type, int], ...]:
        return positions_in(self.axes)

    def menu(self, line: Line) -> list[Option]:
        """The distinct options on a line. Under ex-post participation, leaving is one of them."""
        options = self.options(line)
        if (self.auction.ex_post and not self.auction.general) or not options:
            options.append(Option(((Fraction(1), self.auction.market.nothing),), Fraction(0)))
        return list(dict.fromkeys(options))

    def worth(self, bidder_type: Type, option: Option) -> Fraction:
        value = self.auction.market.value
        return sum(
            (chance * value(bidder_type, lot) for chance, lot in option.lottery), Fraction(0)
        )

    def entry(self, bids: Profile) -> Entry:
        """The lottery and the expected payments at any bids."""
        auction = self.auction
        if auction.rounds_down:
            point = tuple(bisect_right(a, bid) - 1 for a, bid in zip(self.axes, bids, strict=True))
        else:
            point = tuple(p.get(bid, -1) for p, bid in zip(self._positions, bids, strict=True))
        if listed := self.entry_at(point):
            return listed
        if -1 in point and (auction.bayesian or auction.on_supports):
            i = point.index(-1)
            which = "A Bayesian mechanism" if auction.bayesian else "With these rules a mechanism"
            raise InputError(
                f"bidder {auction.bidders[i]} never has the type {auction.show(bids[i])}",
                f"{which} is defined only for the types in its prior.",
            )
        if auction.bayesian:
            nobody = (auction.market.nothing,) * len(bids)
            return Entry(((Fraction(1), nobody),), (Fraction(0),) * len(bids))
        picks = [self._favourite(bid, line_of(i, point)) for i, bid in enumerate(bids)]
        lottery = tuple((p, tuple(lots)) for p, lots in coupled([pick.lottery for pick in picks]))
        return Entry(lottery, tuple(pick.price for pick in picks))

    def _favourite(self, bidder_type: Type, line: Line) -> Option:
        """The best option for a type. A tie goes to the dearer one."""
        return max(self.menu(line), key=lambda o: (self.worth(bidder_type, o) - o.price, o.price))

    def outcomes(self, bids: Profile) -> Iterator[Outcome]:
        entry = self.entry(bids)
        payments = [self._at_each_coin(i, bid, entry) for i, bid in enumerate(bids)]
        for (chance, allocation), paid in zip(
            entry.lottery, zip(*payments, strict=True), strict=True
        ):
            yield Outcome(chance, allocation, paid)

    def _at_each_coin(self, bidder: int, bid: Type, entry: Entry) -> list[Fraction]:
        """Her expected payment, split over the coins in proportion to what she could pay at each.

        That is her value for the lot, or her budget if it is less. So a bidder who pays at most
        that on average does so at every coin. Where only her budget counts, nothing is split.
        """
        auction, price = self.auction, entry.payments[bidder]
        budget, even = auction.budget(bidder), [price] * len(entry.lottery)
        if price <= 0 or auction.general or (budget is not None and not auction.ex_post):
            return even
        payable = [auction.market.value(bid, lots[bidder]) for _, lots in entry.lottery]
        if budget is not None:
            payable = [min(value, budget) for value in payable]
        expected = sum(p * most for (p, _), most in zip(entry.lottery, payable, strict=True))
        return [price * most / expected for most in payable] if expected else even


@dataclass(frozen=True, eq=False)
class TableMechanism(ByEntries):
    """An entry for each of some bid vectors."""

    auction: Auction
    entries: Mapping[Point, Entry] = field(repr=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "entries", MappingProxyType(dict(self.entries)))

    def __reduce__(self) -> tuple[Any, ...]:
        return TableMechanism, (self.auction, dict(self.entries))

    @cached_property
    def lines(self) -> dict[Line, list[Point]]:
        """The lines that have a menu, each with its listed bid vectors in order."""
        require_few_lines(self.auction)
        bidders = range(len(self.auction.bidders))
        support = (
            self.entries if self.auction.on_supports else map(tuple, self.auction.support.tolist())
        )
        lines: dict[Line, list[Point]] = {line_of(i, p): [] for p in support for i in bidders}
        for point in sorted(self.entries):
            for i in bidders:
                if (listed := lines.get(line_of(i, point))) is not None:
                    listed.append(point)
        return lines

    @property
    def axes(self) -> Supports:
        return self.auction.axes

    def entry_at(self, point: Point) -> Entry | None:
        return self.entries.get(point)

    def options(self, line: Line) -> list[Option]:
        return [self.entries[point].option(line[0]) for point in self.lines.get(line, ())]

"""Any truthful single-item mechanism, as a random take-it-or-leave-it offer on each line (§4.1).

This is more general than `PriceMechanism`: a price may lie between two values of the prior, a bid
may have to exceed it rather than reach it, and a bidder may owe a fee whatever she bids.
"""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import partial
from types import MappingProxyType
from typing import Any, NamedTuple

from auctiondsl.certificates.proofs import BranchedCut
from auctiondsl.mechanisms.mechanism import Mechanism, Outcome
from auctiondsl.mechanisms.prices import PriceMechanism, price_mechanism, sale
from auctiondsl.mechanisms.tables import Line, Option, Point, TableMechanism, line_of
from auctiondsl.problem.auction import Auction
from auctiondsl.problem.types import Profile

#: A chance of winning, and an expected payment.
Deal = tuple[Fraction, Fraction]
#: A bidder, and the places of the bids at which she begins to win on a line.
Threshold = tuple[int, Point]


class Offer(NamedTuple):
    price: Fraction
    #: Whether a bid that equals the price loses.
    strict: bool
    chance: Fraction

    def accepts(self, bid: Fraction) -> bool:
        return bid > self.price if self.strict else bid >= self.price

    def place(self, axis: Sequence[Fraction]) -> int:
        """The first value that accepts, or the length of the axis if none does."""
        return (bisect_right if self.strict else bisect_left)(axis, self.price)


@dataclass(frozen=True)
class Menu:
    """With the chance that the offers leave, she cannot win."""

    offers: tuple[Offer, ...] = ()
    fee: Fraction = Fraction(0)

    @classmethod
    def of(cls, deals: Sequence[Deal], pick: Callable[[Fraction], Deal]) -> "Menu":
        """From deals, and the best of them that each bid picks. The prices are the labels of §4.1.

        A bid is torn between two deals only where it equals the price of the step between them.
        """
        chance, paid = pick(Fraction(0))
        offers, fee = [Offer(Fraction(0), False, chance)], paid
        while steps := [((p - paid) / (x - chance), -x, p) for x, p in deals if x > chance]:
            price, most, paid = min(steps)
            tied = pick(price)[0]
            offers += [Offer(price, False, tied - chance), Offer(price, True, -most - tied)]
            chance = -most
        return cls(tuple(offer for offer in offers if offer.chance), fee)


def point_on(line: Line, place: int) -> Point:
    bidder, others = line
    return (*others[:bidder], place, *others[bidder:])


@dataclass(frozen=True, eq=False)
class MenuMechanism(Mechanism):
    """A bidder's menu is set by the others' bids. Where it has none for them, she cannot win."""

    auction: Auction
    menus: Mapping[Line, Menu] = field(repr=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "menus", MappingProxyType(dict(self.menus)))

    def __reduce__(self) -> tuple[Any, ...]:
        return MenuMechanism, (self.auction, dict(self.menus))

    def __repr__(self) -> str:
        return f"MenuMechanism({len(self.menus):,} menus)"

    def outcomes(self, bids: Profile) -> Iterator[Outcome]:
        places = self.auction.joint.positions
        point = tuple(place.get(bid, -1) for place, bid in zip(places, bids, strict=True))
        menus = [self.menus.get(line_of(i, point), _NO_MENU) for i in range(len(bids))]
        sales = [
            sale(len(bids), i, offer.price, offer.chance)
            for i, menu in enumerate(menus)
            for offer in menu.offers
            if offer.accepts(bids[i])
        ]
        left = Fraction(1) - sum(outcome.probability for outcome in sales)
        for outcome in (*sales, sale(len(bids), None, Fraction(0), left)):
            payments = (p + menu.fee for p, menu in zip(outcome.payments, menus, strict=True))
            yield Outcome(outcome.probability, outcome.allocation, tuple(payments))

    def thresholds(self) -> dict[Threshold, Fraction]:
        """The allocation at the prior's values: the chance that each is the least that wins."""
        chances: dict[Threshold, Fraction] = {}
        for line, menu in sorted(self.menus.items()):
            axis = self.auction.axes[line[0]]
            for offer in sorted(menu.offers):
                if (place := offer.place(axis)) < len(axis):
                    key = line[0], point_on(line, place)
                    chances[key] = chances[key] + offer.chance if key in chances else offer.chance
        return chances

    def on_the_grid(self) -> PriceMechanism:
        """A mechanism with the same allocation at the prior's values."""
        return price_mechanism(self.auction, self.thresholds())


_NO_MENU = Menu()
SingleItem = PriceMechanism | TableMechanism | MenuMechanism
Parts = Sequence[tuple[Fraction, MenuMechanism]]


@dataclass(frozen=True)
class Derandomization:
    """A mechanism with a lottery that implements it, or with an inequality that forbids one."""

    mechanism: SingleItem
    parts: Parts = ()
    inequality: BranchedCut | None = None


def with_coins(auction: Auction) -> Auction:
    """The auction, under the concept that a lottery over truthful mechanisms meets."""
    return auction.under("truthful-in-expectation")


def mixture(auction: Auction, parts: Parts) -> MenuMechanism:
    """Equal offers are merged and empty menus dropped, so equal mixtures have equal menus."""
    chances: dict[Line, dict[tuple[Fraction, bool], Fraction]] = defaultdict(dict)
    fees: dict[Line, Fraction] = defaultdict(Fraction)
    for probability, part in parts:
        for line, menu in part.menus.items():
            own = chances[line]
            for price, strict, chance in menu.offers:
                own[price, strict] = own.get((price, strict), 0) + probability * chance
            if menu.fee:
                fees[line] += probability * menu.fee
    menus = {
        line: Menu(tuple(Offer(*key, p) for key, p in sorted(own.items()) if p), fees[line])
        for line, own in chances.items()
    }
    kept = {line: menu for line, menu in menus.items() if menu != _NO_MENU}
    return MenuMechanism(with_coins(auction), kept)


def deal_of(option: Option) -> Deal:
    return sum((chance * lot for chance, lot in option.lottery), Fraction(0)), option.price


def _picked(table: TableMechanism, line: Line, bid: Fraction) -> Deal:
    bids = list(table.auction.bids_at(point_on(line, 0)))
    bids[line[0]] = bid
    return deal_of(table.entry(tuple(bids)).option(line[0]))


def as_menus(mechanism: SingleItem) -> MenuMechanism:
    """The same chances and expected payments at all bids. It must be truthful in expectation."""
    menus: Iterable[tuple[Line, Menu]]
    if isinstance(mechanism, MenuMechanism):
        menus = mechanism.menus.items()
    elif isinstance(mechanism, PriceMechanism):
        menus = (
            ((i, others), Menu(tuple(Offer(price, False, chance) for price, chance in offers)))
            for i, lines in enumerate(mechanism.menus)
            for others, offers in lines.items()
        )
    else:
        deals = {line: list(map(deal_of, mechanism.menu(line))) for line in mechanism.lines}
        menus = ((line, Menu.of(deals[line], partial(_picked, mechanism, line))) for line in deals)
    auction = mechanism.auction
    return mixture(auction, [(Fraction(1), MenuMechanism(auction, dict(menus)))])


def is_bayesian(mechanism: SingleItem) -> bool:
    """Whether it is truthful only on average over the others' values."""
    return isinstance(mechanism, TableMechanism) and mechanism.auction.bayesian


def interim(mechanism: Mechanism) -> list[list[Deal]]:
    """For each bidder and each of her types, her chance and her payment given that type."""
    joint = mechanism.auction.joint
    sums = [[[Fraction(0)] * 3 for _ in types] for types in joint.types]
    for point, weight in zip(joint.index.tolist(), joint.weights.tolist(), strict=True):
        for outcome in mechanism.outcomes(joint.profile(point)):
            mass = weight * outcome.probability
            for i, own in enumerate(point):
                for k, amount in enumerate((1, outcome.allocation[i], outcome.payments[i])):
                    if amount:
                        sums[i][own][k] += mass * amount
    return [[(won / mass, paid / mass) for mass, won, paid in types] for types in sums]


def left_side(mechanism: SingleItem, inequality: BranchedCut) -> Fraction:
    """What the mechanism makes of the sum that the inequality bounds."""
    wins = (
        coefficient * outcome.probability * outcome.allocation[i]
        for i, point, coefficient in inequality.terms
        for outcome in mechanism.outcomes(mechanism.auction.bids_at(point))
    )
    return sum(wins, Fraction(0))

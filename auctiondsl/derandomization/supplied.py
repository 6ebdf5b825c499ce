"""A single-item mechanism from a user's own menus."""

import itertools
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from fractions import Fraction
from typing import Any

from auctiondsl.derandomization.menus import (
    Deal,
    Menu,
    MenuMechanism,
    point_on,
    with_coins,
)
from auctiondsl.errors import InputError, OracleError
from auctiondsl.exact.numbers import exact, number_text
from auctiondsl.mechanisms.tables import (
    Entry,
    Line,
    Point,
    TableMechanism,
    line_of,
    single_item_entry,
)
from auctiondsl.problem.auction import Auction
from auctiondsl.problem.types import Profile, value_of

GivenMenus = Mapping[Any, Any] | Callable[[int, Profile], Any]

_LEAVE: Deal = (Fraction(0), Fraction(0))
_FORM = "A menu is a list of (chance, expected payment), or a dict from her own bids to those."


def _gain(bid: Fraction, deal: Deal) -> Fraction:
    return bid * deal[0] - deal[1]


class _Choices:
    """One line's deals, and the deal that each bid takes."""

    def __init__(self, auction: Auction, line: Line, menu: object) -> None:
        self._auction, self._line = auction, line
        try:
            if not isinstance(menu, Iterable):
                raise InputError(f"{repr(menu)[:40]} is no menu")
            named = menu.items() if isinstance(menu, Mapping) else ()
            self._named = {value_of(bid): self._deal(deal) for bid, deal in named}
            self.deals = [*(self._named.values() or map(self._deal, menu)), _LEAVE]
        except InputError as error:
            raise InputError(f"the menu at {self._at('_')}: {error.message}", _FORM) from None

    def _at(self, own: str) -> str:
        bids = list(map(number_text, self._auction.bids_at(point_on(self._line, 0))))
        bids[self._line[0]] = own
        return f"the bids ({', '.join(bids)})"

    def _deal(self, deal: Any) -> Deal:
        try:
            chance, payment = map(exact, deal)
        except (TypeError, ValueError):
            raise InputError(f"{repr(deal)[:40]} is not a pair") from None
        if not 0 <= chance <= 1:
            raise InputError(f"the chance {number_text(chance)} is not from 0 to 1")
        if payment < 0 and self._auction.subsidies == "forbidden":
            raise InputError(f"the payment {number_text(payment)} is a subsidy, which is forbidden")
        return chance, payment

    def pick(self, bid: Fraction) -> Deal:
        """A bid that is not named takes the best deal, and of several the first listed."""
        return self._named.get(bid) or max(self.deals, key=lambda deal: _gain(bid, deal))

    def require_truthful(self) -> None:
        for bid, deal in self._named.items():
            lie = max(self._named, key=lambda told: _gain(bid, self._named[told]))
            who = f"at {self._at(number_text(bid))} bidder {self._auction.bidders[self._line[0]]}"
            if gain := _gain(bid, self._named[lie]) - _gain(bid, deal):
                raise _lie(who, gain, lie)
            if _gain(bid, deal) < 0:
                raise InputError(
                    f"the mechanism is not individually rational: {who} pays "
                    f"{number_text(deal[1])} for what is worth {number_text(bid * deal[0])}"
                )


def _lie(who: str, gain: Fraction, lie: Fraction) -> InputError:
    return InputError(
        f"the mechanism is not truthful: {who} gains {number_text(gain)} "
        f"by bidding {number_text(lie)}"
    )


def _line(auction: Auction, key: object) -> Line:
    bids = list(key) if isinstance(key, tuple) else []
    if len(bids) != len(auction.bidders) or bids.count(None) != 1:
        raise InputError(
            f"{repr(key)[:60]} is not the key of a menu",
            f"Give {len(auction.bidders)} bids, with None for the bidder whose menu it is.",
        )
    others = []
    for name, place, bid in zip(auction.bidders, auction.joint.positions, bids, strict=True):
        if bid is not None:
            if (value := exact(bid)) not in place:
                raise InputError(
                    f"the prior never gives bidder {name} the value {number_text(value)}",
                    "Menus are set by the prior's values. Add this one to the prior.",
                )
            others.append(place[value])
    return bids.index(None), tuple(others)


def _lines(auction: Auction, menus: GivenMenus) -> Iterator[tuple[Line, object]]:
    if isinstance(menus, Mapping):
        yield from ((_line(auction, key), menu) for key, menu in menus.items())
        return
    if not callable(menus):
        raise InputError("menus are a dict, or a function of a bidder and the others' bids")
    grid, axes = auction.joint.grid, auction.axes
    auction.require_room(sum(grid.size // length for length in grid.shape), "menus to ask for", 50)
    for i in range(len(axes)):
        for pairs in itertools.product(*map(enumerate, (*axes[:i], *axes[i + 1 :]))):
            others = tuple(bid for _, bid in pairs)
            try:
                menu = menus(i, others)
            except Exception as error:
                asked = f"position {i} against {auction.show(others)}"
                raise OracleError(f"the menu for {asked} raised {error!r}") from error
            yield (i, tuple(place for place, _ in pairs)), menu


def _bayesian(auction: Auction, choices: dict[Line, _Choices]) -> TableMechanism:
    joint, axes = auction.joint, auction.axes
    deals: dict[Point, dict[int, Deal]] = {tuple(point): {} for point in joint.index.tolist()}
    for line, own in choices.items():
        for place, bid in enumerate(axes[line[0]]):
            deals.setdefault(point_on(line, place), {})[line[0]] = own.pick(bid)

    for i, axis in enumerate(axes):
        beliefs: dict[int, list[tuple[Line, int]]] = defaultdict(list)
        for point, weight in zip(joint.index.tolist(), joint.weights.tolist(), strict=True):
            beliefs[point[i]].append((line_of(i, tuple(point)), weight))
        for truth, lines in beliefs.items():
            gains = [
                sum(
                    weight * _gain(axis[truth], deals[point_on(line, told)][i])
                    for line, weight in lines
                    if line in choices
                )
                for told in range(len(axis))
            ]
            if gain := Fraction(max(gains) - gains[truth], sum(weight for _, weight in lines)):
                who = f"on average bidder {auction.bidders[i]} of type {number_text(axis[truth])}"
                raise _lie(who, gain, axis[gains.index(max(gains))])

    def entry(point: Point) -> Entry:
        wins, paid = zip(*(deals[point].get(i, _LEAVE) for i in range(len(axes))), strict=True)
        if sum(wins) > 1:
            raise InputError(
                f"the mechanism is not feasible: at the bids {auction.show(auction.bids_at(point))}"
                f" the item is sold with probability {number_text(sum(wins))}"
            )
        return single_item_entry(wins, paid)

    return TableMechanism(auction, {point: entry(point) for point in deals})


def supplied(auction: Auction, menus: GivenMenus) -> MenuMechanism | TableMechanism:
    """It is shown to be truthful here. Supply is the checker's business."""
    choices = {line: _Choices(auction, line, menu) for line, menu in _lines(auction, menus)}
    if auction.bayesian:
        return _bayesian(auction, choices)
    for own in choices.values():
        own.require_truthful()
    offers = {line: Menu.of(own.deals, own.pick) for line, own in choices.items()}
    return MenuMechanism(with_coins(auction), offers)

"""Check a table mechanism at every bid vector, listed or not, and find its revenue."""

import itertools
import math
from collections import defaultdict
from functools import cache

import numpy as np

from auctiondsl.certificates.require import ZERO, Q, chances, q, require, shown
from auctiondsl.exact.grid import Grid
from auctiondsl.exact.lines import crossings
from auctiondsl.mechanisms.tables import Line, Option, Point, TableMechanism, line_of
from auctiondsl.problem.types import Lot


class _Check:
    def __init__(self, mechanism: TableMechanism) -> None:
        self.mechanism, self.entries = mechanism, mechanism.entries
        self.auction = auction = mechanism.auction
        self.bidders = range(len(auction.bidders))
        self.prior = chances(auction)
        self.value = cache(self._value)

    def _value(self, bidder: int, truth: int, lot: Lot) -> Q:
        return q(self.auction.market.value(self.auction.axes[bidder][truth], lot))

    def utility(self, bidder: int, truth: int, option: Option) -> Q:
        gains = (q(chance) * self.value(bidder, truth, lot) for chance, lot in option.lottery)
        return sum(gains, -q(option.price))

    def at(self, point: Point) -> str:
        return f"at the bids {self.auction.show(self.auction.bids_at(point))}"

    def who(self, bidder: int, truth: int) -> str:
        kind = self.auction.show(self.auction.axes[bidder][truth])
        return f"bidder {self.auction.bidders[bidder]} of type {kind}"

    def require_at(self, rule: str, holds: bool, point: Point, fault: str) -> None:
        require(rule, holds, lambda: f"{self.at(point)} {fault}")

    def entry(self, point: Point) -> None:
        """A listed entry is a lottery over feasible allocations, with payments that are allowed."""
        auction, entry = self.auction, self.entries[point]
        odds = [q(chance) for chance, _ in entry.lottery]
        self.require_at("chance-sign", all(p >= 0 for p in odds), point, "a chance is negative")
        self.require_at("chance-sum", sum(odds, ZERO) == 1, point, "the chances do not sum to 1")
        feasible = all(auction.market.allows(allocation) for _, allocation in entry.lottery)
        self.require_at("feasible", feasible, point, "an allocation is not feasible")
        certain = len(odds) == 1 or not auction.deterministic
        self.require_at("no-coins", certain, point, "a coin is tossed")
        unsubsidised = auction.subsidies == "allowed" or min(entry.payments) >= 0
        self.require_at("no-subsidy", unsubsidised, point, "a payment is negative")
        if auction.ex_post:
            paying = (i for i in self.bidders if entry.payments[i] > 0)
            willing = all(self.utility(i, point[i], entry.option(i)) >= 0 for i in paying)
            self.require_at("ex-post", willing, point, "a bidder pays more than her value")

    def menus(self) -> None:
        """Each listed type has the best option on her line, and lines cannot clash unlisted."""
        lines = self.mechanism.lines
        for point, entry in self.entries.items():
            involved = (
                i for i in self.bidders if entry.payments[i] or any(a[i] for _, a in entry.lottery)
            )
            has_menu = all(line_of(i, point) in lines for i in involved)
            self.require_at(
                "has-menu", has_menu, point, "a bidder with no menu gets or pays something"
            )
        for line, points in lines.items():
            if len(points) > 1:
                self._no_lie_pays(line, points)

        grid = Grid([len(axis) for axis in self.auction.axes])
        rays: list[list[Point]] = [[] for _ in self.bidders]
        for i, others in lines:
            rays[i].append((*others[:i], 0, *others[i:]))
        keys = crossings(grid, [grid.keys(np.array(r)) for r in rays], self.auction.require_room)
        harmless = cache(lambda who: self.auction.market.never_clash(who, len(self.bidders)))
        for point in map(tuple, grid.index(keys).tolist()):
            if point not in self.entries:
                who = tuple(i for i in self.bidders if line_of(i, point) in lines)
                fault = "bidders compete, but there is no entry"
                self.require_at("crossing-listed", harmless(who), point, fault)

    def _no_lie_pays(self, line: Line, points: list[Point]) -> None:
        i = line[0]
        chosen = [self.entries[point].option(i) for point in points]
        menu = {option: k for k, option in enumerate(dict.fromkeys(chosen))}
        self.auction.require_room(len(points) * len(menu), "possible lies")
        lots = {lot: j for j, lot in enumerate({lot for o in menu for _, lot in o.lottery})}
        values = np.array([[self.value(i, p[i], lot) for lot in lots] for p in points], object)
        utilities = np.empty((len(points), len(menu)), dtype=object)
        for option, k in menu.items():
            gains = (values[:, lots[lot]] * q(chance) for chance, lot in option.lottery)
            utilities[:, k] = sum(gains) - q(option.price)
        honest = utilities[np.arange(len(points)), [menu[option] for option in chosen]]
        gain = utilities.max(axis=1) - honest
        worst = int(gain.argmax())
        require(
            "truthful",
            gain[worst] <= 0,
            lambda: (
                f"{self.at(points[worst])} {self.who(i, points[worst][i])} gains "
                f"{shown(gain[worst])} by a lie"
            ),
        )

    def thresholds(self) -> None:
        """Rounding down is truthful if shares rise and each step costs the bid that reaches it."""
        count = math.prod(map(len, self.auction.axes))
        require("grid-listed", len(self.entries) == count, "a bid vector of the grid has no entry")
        for (point, entry), i in itertools.product(self.entries.items(), self.bidders):
            if point[i]:
                below = self.entries[(*point[:i], point[i] - 1, *point[i + 1 :])].option(i)
                option = entry.option(i)
                rising = _share(option) >= _share(below)
                self.require_at(
                    "monotone", rising, point, "a bidder gets less than with a lower bid"
                )
                priced = self.utility(i, point[i], option) == self.utility(i, point[i], below)
                self.require_at(
                    "threshold", priced, point, "an extra share is not priced at the bid"
                )

    def on_average(self) -> None:
        """Interim participation and Bayesian truthfulness, weighted by joint probability."""
        option = cache(lambda i, p: self.entries[p].option(i) if p in self.entries else None)
        for i, axis in enumerate(self.auction.axes):
            utilities: dict[int, dict[int, Q]] = defaultdict(lambda: defaultdict(lambda: ZERO))
            for point, chance in self.prior.items():
                for bid in range(len(axis)) if self.auction.bayesian else [point[i]]:
                    met = option(i, (*point[:i], bid, *point[i + 1 :]))
                    gain = self.utility(i, point[i], met) if met else ZERO
                    utilities[point[i]][bid] += chance * gain
            for truth, by_bid in utilities.items():
                who, honest = self.who(i, truth), by_bid[truth]
                require("interim", honest >= 0, f"{who} loses by taking part")
                require("bayesian", honest == max(by_bid.values()), f"{who} gains by a lie")


def _share(option: Option) -> Q:
    return sum((q(chance) * q(share) for chance, share in option.lottery), ZERO)


def checked_revenue(mechanism: TableMechanism) -> Q:
    check, auction = _Check(mechanism), mechanism.auction
    for point in check.prior:
        check.require_at("support-listed", point in mechanism.entries, point, "there is no entry")
    for point in mechanism.entries:
        check.entry(point)
    if auction.rounds_down:
        check.thresholds()
    elif not auction.bayesian:
        check.menus()
    if auction.bayesian or not auction.ex_post:
        check.on_average()
    revenue = ZERO
    for point, entry in mechanism.entries.items():
        revenue += check.prior.get(point, 0) * sum(map(q, entry.payments), ZERO)
    return revenue

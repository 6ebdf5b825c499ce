"""Check a table mechanism at every bid vector, listed or not, and find its revenue."""

import itertools
import math
from collections import defaultdict
from functools import cache

import numpy as np

from auctiondsl.auction.grid import Grid
from auctiondsl.auction.lines import crossings
from auctiondsl.auction.tables import Line, Option, Point, TableMechanism, line_of
from auctiondsl.auction.types import Lot
from auctiondsl.checking.rules import ZERO, Q, q, require, shown


class _Check:
    def __init__(self, mechanism: TableMechanism) -> None:
        self.mechanism, self.entries = mechanism, mechanism.entries
        self.auction = auction = mechanism.auction
        self.bidders = range(len(auction.bidders))
        weights = zip(auction.support.tolist(), auction.joint.weights.tolist(), strict=True)
        self.prior = {tuple(point): q(weight, auction.joint.total) for point, weight in weights}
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

    def entry(self, point: Point) -> None:
        """A listed entry is a lottery over feasible allocations, with payments that are allowed."""
        auction, entry = self.auction, self.entries[point]

        def rule(name: str, holds: bool, fault: str) -> None:
            require(name, holds, lambda: f"{self.at(point)} {fault}")

        chances = [q(chance) for chance, _ in entry.lottery]
        rule("chance-sign", all(chance >= 0 for chance in chances), "a probability is negative")
        rule("chance-sum", sum(chances, ZERO) == 1, "the probabilities do not sum to 1")
        feasible = all(auction.market.allows(allocation) for _, allocation in entry.lottery)
        rule("feasible", feasible, "an allocation is not feasible")
        rule("no-coins", len(chances) == 1 or not auction.deterministic, "a coin is tossed")
        unsubsidised = auction.subsidies == "allowed" or min(entry.payments) >= 0
        rule("no-subsidy", unsubsidised, "a payment is negative")
        if auction.ex_post:
            paying = (i for i in self.bidders if entry.payments[i] > 0)
            willing = all(self.utility(i, point[i], entry.option(i)) >= 0 for i in paying)
            rule("ex-post", willing, "a bidder pays more than her value")

    def menus(self) -> None:
        """Each listed type has the best option on her line, and lines cannot clash unlisted."""
        lines, nothing = self.mechanism.lines, self.auction.market.nothing
        for point, entry in self.entries.items():
            for i in self.bidders:
                if entry.payments[i] or any(lots[i] != nothing for _, lots in entry.lottery):
                    require(
                        "has-menu",
                        line_of(i, point) in lines,
                        f"{self.at(point)} a bidder is served on a line that misses the support",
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
            require(
                "crossing-listed",
                point in self.entries
                or harmless(tuple(i for i in self.bidders if line_of(i, point) in lines)),
                lambda point=point: f"there is no entry {self.at(point)}, where bidders compete",  # type: ignore[misc]
            )

    def _no_lie_pays(self, line: Line, points: list[Point]) -> None:
        i = line[0]
        chosen = [self.entries[point].option(i) for point in points]
        menu = {option: k for k, option in enumerate(dict.fromkeys(chosen))}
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
                require(
                    "monotone",
                    _share(option) >= _share(below),
                    f"{self.at(point)} a bidder gets less than with a lower bid",
                )
                require(
                    "threshold",
                    self.utility(i, point[i], option) == self.utility(i, point[i], below),
                    f"{self.at(point)} a bidder's extra share is not priced at her bid",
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
        if point not in mechanism.entries:
            require("support-listed", False, f"there is no entry {check.at(point)}")
    for point in mechanism.entries:
        check.entry(point)
    if auction.rounds_down:
        check.thresholds()
    elif not auction.bayesian:
        check.menus()
    if auction.bayesian or not auction.ex_post:
        check.on_average()
    paid = (p * sum(map(q, mechanism.entries[at].payments)) for at, p in check.prior.items())
    return sum(paid, ZERO)

"""Check a table mechanism at every bid vector, listed or not, and find what it achieves."""

import itertools
import math
from collections import defaultdict
from functools import cache

import numpy as np

from auctiondsl.certificates.kinds import Achieved
from auctiondsl.certificates.menus import gains_by_lying
from auctiondsl.certificates.require import ZERO, Q, chances, fraction, q, require, shown
from auctiondsl.exact.grid import Grid
from auctiondsl.exact.lines import crossings
from auctiondsl.mechanisms.tables import Entry, Line, Option, Point, TableMechanism, line_of
from auctiondsl.problem.rules import REVENUE, Linear, Requirement, Term
from auctiondsl.problem.types import Lot


class _Check:
    def __init__(self, mechanism: TableMechanism) -> None:
        self.mechanism, self.entries = mechanism, mechanism.entries
        self.auction = auction = mechanism.auction
        self.bidders = range(len(auction.bidders))
        self.prior = chances(auction)
        self._interdependent = bool(auction.general and auction.general.interdependent)
        self._values: dict[tuple[int, Point | int, Lot], Q] = {}

    def value(self, bidder: int, true: Point, lot: Lot) -> Q:
        """What a lot is worth to a bidder when these are the true types."""
        key = bidder, true if self._interdependent else true[bidder], lot
        if key not in self._values:
            profile = self.auction.bids_at(true)
            self._values[key] = q(self.auction.market.values_at(bidder, profile, [lot])[0])
        return self._values[key]

    def utility(self, bidder: int, true: Point, option: Option) -> Q:
        gains = (q(chance) * self.value(bidder, true, lot) for chance, lot in option.lottery)
        return sum(gains, -q(option.price))

    def may_lie(self, bidder: int, truth: int, lie: int) -> bool:
        axis = self.auction.axes[bidder]
        return truth == lie or self.auction.may_lie(bidder, axis[truth], axis[lie])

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
        moneyless = auction.payments == "allowed" or not any(entry.payments)
        self.require_at("no-payments", moneyless, point, "money changes hands")
        for i, paid in enumerate(entry.payments):
            if auction.ex_post and (paid > 0 or auction.general):
                willing = self.utility(i, point, entry.option(i)) >= 0
                self.require_at("ex-post", willing, point, "a bidder pays more than her value")
            if (budget := auction.budget(i)) is not None:
                affordable = q(paid) <= self._most_payable(i, point, q(budget))
                self.require_at("budget", affordable, point, "a bidder pays more than she has")

    def _most_payable(self, bidder: int, point: Point, budget: Q) -> Q:
        """On average over the coins, when at each she pays no more than she has and it is worth."""
        if not self.auction.pays_within_value:
            return budget
        lottery = self.entries[point].option(bidder).lottery
        return sum((q(p) * min(budget, self.value(bidder, point, lot)) for p, lot in lottery), ZERO)

    def whole_grid(self) -> None:
        count = math.prod(map(len, self.auction.axes))
        require("grid-listed", len(self.entries) == count, "a bid vector of the grid has no entry")

    def every_line(self) -> None:
        for line, points in self.mechanism.lines.items():
            if len(points) > 1:
                self._no_lie_pays(line, points)

    def menus(self) -> None:
        """Each listed type has the best option on her line, and lines cannot clash unlisted."""
        self.auction.require_room(len(self.bidders) ** 2 // 2, "pairs of bidders", 100)
        lines = self.mechanism.lines
        for point, entry in self.entries.items():
            involved = (
                i for i in self.bidders if entry.payments[i] or any(a[i] for _, a in entry.lottery)
            )
            has_menu = all(line_of(i, point) in lines for i in involved)
            self.require_at(
                "has-menu", has_menu, point, "a bidder with no menu gets or pays something"
            )
        self.every_line()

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
        gain = gains_by_lying(
            self.auction,
            [self.entries[point].option(i) for point in points],
            lambda k, lot: self.value(i, points[k], lot),
            lambda truth, lie: self.may_lie(i, points[truth][i], points[lie][i]),
        )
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
        for (point, entry), i in itertools.product(self.entries.items(), self.bidders):
            if point[i]:
                below = self.entries[(*point[:i], point[i] - 1, *point[i + 1 :])].option(i)
                option = entry.option(i)
                rising = _share(option) >= _share(below)
                self.require_at(
                    "monotone", rising, point, "a bidder gets less than with a lower bid"
                )
                priced = self.utility(i, point, option) == self.utility(i, point, below)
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
                    gain = self.utility(i, point, met) if met else ZERO
                    utilities[point[i]][bid] += chance * gain
            for truth, by_bid in utilities.items():
                who, honest = self.who(i, truth), by_bid[truth]
                willing = honest >= 0 or self.auction.participation == "none"
                require("interim", willing, f"{who} loses by taking part")
                best = max(gain for bid, gain in by_bid.items() if self.may_lie(i, truth, bid))
                require("bayesian", honest == best, f"{who} gains by a lie")

    def at_profile(self, linear: Linear, point: Point) -> Q:
        """The expression at one profile, on average over the coins."""
        entry, total = self.entries[point], ZERO
        profile = self.auction.bids_at(point) if linear.by_profile else ()
        for term, coefficient in linear.at(profile):
            total += q(coefficient) * self._quantity(term, point, entry)
        return total

    def _quantity(self, term: Term, point: Point, entry: Entry) -> Q:
        i = term.bidder
        match term.quantity:
            case "constant":
                return q(1)
            case "revenue":
                return sum(map(q, entry.payments), ZERO)
            case "welfare":
                kept = (self.utility(i, point, entry.option(i)) for i in self.bidders)
                return sum(kept, sum(map(q, entry.payments), ZERO))
            case "payment":
                return q(entry.payments[i])
            case "utility":
                return self.utility(i, point, entry.option(i))
            case "share":
                return _share(entry.option(i))
            case "gets":
                return sum((q(p) for p, lots in entry.lottery if term.which in lots[i]), ZERO)
        assert term.quantity == "chance" and self.auction.general
        outcome = self.auction.general.outcomes[term.which]
        return sum((q(p) for p, lots in entry.lottery if lots[0] == outcome), ZERO)

    def expected(self, linear: Linear) -> Q:
        likely = self.entries.keys() & self.prior.keys()
        return sum((self.prior[point] * self.at_profile(linear, point) for point in likely), ZERO)

    def requirement(self, rule: Requirement) -> None:
        def met(slack: Q) -> bool:
            return bool(slack == 0 if rule.equation else slack >= 0)

        if not rule.always:
            require("require", met(self.expected(rule.slack)), f"`{rule.text}` does not hold")
            return
        for point in self.entries:
            holds = met(self.at_profile(rule.slack, point))
            self.require_at("require-always", holds, point, f"`{rule.text}` does not hold")


def _share(option: Option) -> Q:
    return sum((q(chance) * q(share) for chance, share in option.lottery), ZERO)


def checked_table(mechanism: TableMechanism) -> Achieved:
    check, auction = _Check(mechanism), mechanism.auction
    for point in check.prior:
        check.require_at("support-listed", point in mechanism.entries, point, "there is no entry")
    if auction.rounds_down or auction.on_supports:
        check.whole_grid()
    for point in mechanism.entries:
        check.entry(point)
    if auction.rounds_down:
        check.thresholds()
    elif auction.on_supports and not auction.bayesian:
        check.every_line()
    elif not auction.bayesian:
        check.menus()
    if auction.bayesian or auction.participation == "interim":
        check.on_average()
    for rule in auction.requirements:
        check.requirement(rule)
    revenue = fraction(check.expected(REVENUE.linear))
    if auction.objective == REVENUE:
        return Achieved(revenue, revenue)
    return Achieved(revenue, fraction(check.expected(auction.objective.linear)))

"""Check a symmetric mechanism at every bid vector, by multisets, and find what it achieves."""

import itertools
from collections import Counter
from collections.abc import Callable, Iterable
from functools import cache

import numpy as np

from auctiondsl.certificates.kinds import Achieved
from auctiondsl.certificates.menus import gains_by_lying
from auctiondsl.certificates.require import ZERO, Q, fraction, q, require, shown
from auctiondsl.mechanisms.tables import Option
from auctiondsl.methods.symmetric.bound import symmetric_prior
from auctiondsl.methods.symmetric.mechanism import Awards, SymmetricMechanism
from auctiondsl.methods.symmetric.multisets import Multiset, how_many, joined, present, without
from auctiondsl.methods.symmetric.symmetry import PerBidder, valuer
from auctiondsl.problem.rules import REVENUE, Linear, Requirement
from auctiondsl.problem.types import Lot


class _Check:
    def __init__(self, mechanism: SymmetricMechanism) -> None:
        self.mechanism, self.auction = mechanism, mechanism.auction
        self.prior = prior = symmetric_prior(self.auction)
        self.kinds = range(len(prior.types))
        value = valuer(self.auction)
        self.value = cache(lambda kind, lot: q(value(prior.types[kind], lot)))
        self.allows = cache(self._allows)

    def require_at(self, rule: str, holds: object, bids: Multiset, fault: str) -> None:
        require(rule, holds, lambda: f"at the bids {self.prior.show(bids)} {fault}")

    def who(self, kind: int) -> str:
        return f"a bidder of type {self.auction.show(self.prior.types[kind])}"

    def may_lie(self, truth: int, lie: int) -> bool:
        types = self.prior.types
        return truth == lie or self.auction.may_lie(0, types[truth], types[lie])

    def utility(self, kind: int, option: Option) -> Q:
        gains = (q(chance) * self.value(kind, lot) for chance, lot in option.lottery)
        return sum(gains, -q(option.price))

    def _allows(self, awarded: tuple[tuple[int, Lot], ...]) -> bool:
        """The market treats the bidders alike, so it does not matter who gets these lots."""
        market, lots = self.auction.market, [lot for count, lot in awarded for _ in range(count)]
        return market.allows((*lots, *[market.nothing] * (len(self.auction.bidders) - len(lots))))

    def _awards(self, bids: Multiset, awards: Awards) -> None:
        served: Counter[int] = Counter()
        for award in awards:
            served[award.kind] += award.bidders
        there = all(0 < a.bidders <= served[a.kind] <= bids[a.kind] for a in awards)
        self.require_at("award-bidders", there, bids, "an award is for bidders who are not there")
        feasible = self.allows(tuple((award.bidders, award.lot) for award in awards))
        self.require_at("award-feasible", feasible, bids, "an allocation is not feasible")

    def lottery(self, bids: Multiset) -> None:
        lottery = self.mechanism.rulings[bids].lottery
        odds = [q(chance) for chance, _ in lottery]
        self.require_at("ruling-sign", all(p >= 0 for p in odds), bids, "a chance is negative")
        self.require_at("ruling-sum", sum(odds, ZERO) == 1, bids, "the chances do not sum to 1")
        for _, awards in lottery:
            self._awards(bids, awards)

    def payment(self, bids: Multiset, kind: int) -> None:
        auction, option = self.auction, self.mechanism.option(bids, kind)
        paid = q(option.price)
        unsubsidised = paid >= 0 or auction.subsidies == "allowed"
        self.require_at("ruling-subsidy", unsubsidised, bids, "a payment is negative")
        moneyless = not paid or auction.payments == "allowed"
        self.require_at("ruling-money", moneyless, bids, "money changes hands")
        if auction.ex_post and (paid > 0 or auction.general):
            willing = self.utility(kind, option) >= 0
            self.require_at("ruling-ex-post", willing, bids, "a bidder pays more than her value")
        if (budget := auction.budget(0)) is not None:
            most = q(budget)
            if auction.pays_within_value:
                payable = (q(p) * min(most, self.value(kind, lot)) for p, lot in option.lottery)
                most = sum(payable, ZERO)
            self.require_at("ruling-budget", paid <= most, bids, "a bidder pays more than she has")

    def line(self, others: Multiset) -> tuple[Option, ...]:
        return tuple(self.mechanism.option(joined(others, kind), kind) for kind in self.kinds)

    def lines_in_use(self) -> Iterable[Multiset]:
        """The others' bids against which some bid gets or pays something."""
        mechanism = self.mechanism
        return dict.fromkeys(
            without(b, k) for b in mechanism.rulings for k in mechanism.involved(b)
        )

    def menus(self) -> None:
        """Each line in use has a ruling for every type, so no bidder picks for herself on it."""
        gains = cache(lambda line: gains_by_lying(self.auction, line, self.value, self.may_lie))
        for others in self.lines_in_use():
            for kind in self.kinds:
                ruled = (bids := joined(others, kind)) in self.mechanism.rulings
                self.require_at("line-ruled", ruled, bids, "there is a menu, but no ruling")
            gain = gains(self.line(others))
            worst = int(gain.argmax())
            fault = f"{self.who(worst)} gains {shown(gain[worst])} by a lie" if gain[worst] else ""
            self.require_at("line-truthful", gain[worst] <= 0, joined(others, worst), fault)

    def thresholds(self) -> None:
        """Rounding down is truthful if shares rise and each step costs the bid that reaches it."""
        for others in self.prior.lines:
            for kind, (below, own) in enumerate(itertools.pairwise(self.line(others)), 1):
                bids = joined(others, kind)
                fault = "a bidder gets less than with a lower bid"
                self.require_at("line-monotone", _share(own) >= _share(below), bids, fault)
                priced = self.utility(kind, own) == self.utility(kind, below)
                fault = "an extra share is not priced at the bid"
                self.require_at("line-threshold", priced, bids, fault)

    def _interim_utilities(self) -> np.ndarray:
        """Each type's utility from each report, weighted by the prior."""
        weights, lines = self.prior.weights, self.prior.lines
        beliefs = np.array(
            [[weights.get(joined(o, k), 0) * (o[k] + 1) for o in lines] for k in self.kinds], object
        )
        menus = list(map(self.line, lines))
        prices = np.array([[q(option.price) for option in menu] for menu in menus], object)
        chances: dict[Lot, np.ndarray] = {}
        for place, kind in np.ndindex(prices.shape):
            for chance, lot in menus[place][kind].lottery:
                if lot not in chances:
                    self.auction.require_room(prices.size * len(chances), "chances of lots", 4)
                    chances[lot] = np.full(prices.shape, ZERO, object)
                chances[lot][place, kind] += q(chance)
        utilities: np.ndarray = -(beliefs @ prices)
        for lot, table in chances.items():
            values = np.array([self.value(kind, lot) for kind in self.kinds], object)
            utilities += values[:, None] * (beliefs @ table)
        return utilities

    def on_average(self) -> None:
        """Interim participation and Bayesian truthfulness."""
        auction = self.auction
        for truth, by_report in enumerate(self._interim_utilities().tolist()):
            who, honest = self.who(truth), by_report[truth]
            willing = honest >= 0 or auction.participation == "none"
            require("type-interim", willing, f"{who} loses by taking part")
            best = max(gain for lie, gain in enumerate(by_report) if self.may_lie(truth, lie))
            require(
                "type-bayesian", honest == best or not auction.bayesian, f"{who} gains by a lie"
            )

    def measure(self, linear: Linear) -> Callable[[Multiset], Q]:
        """The expression at a multiset, on average over its orders and the coins."""
        part = PerBidder(self.auction, linear)
        on_lot = cache(lambda kind, lot: q(part.on_lot(self.prior.types[kind], lot)))
        constant, on_payment = q(part.constant), q(part.on_payment)

        def at(bids: Multiset) -> Q:
            total = constant
            for kind in present(bids):
                option = self.mechanism.option(bids, kind)
                lots = (q(chance) * on_lot(kind, lot) for chance, lot in option.lottery)
                total += sum(lots, on_payment * q(option.price)) * bids[kind]
            return total

        return at

    def expected(self, linear: Linear) -> Q:
        at, prior = self.measure(linear), self.prior
        return (
            sum((at(bids) * weight for bids, weight in prior.weights.items()), ZERO) / prior.total
        )

    def requirements(self) -> None:
        """Those that differ only in whom they name hold or fail together."""
        auction = self.auction
        distinct = {
            (PerBidder(auction, rule.slack).key(), rule.equation, rule.always): rule
            for rule in reversed(auction.requirements)
        }
        for rule in distinct.values():
            fault = f"`{rule.text}` does not hold"
            if rule.always:
                at = self.measure(rule.slack)
                for bids in self.mechanism.rulings:
                    self.require_at("ruling-require", _met(rule, at(bids)), bids, fault)
            else:
                require("average-require", _met(rule, self.expected(rule.slack)), fault)


def _met(rule: Requirement, slack: Q) -> bool:
    return bool(slack == 0 if rule.equation else slack >= 0)


def _share(option: Option) -> Q:
    return sum((q(chance) * q(share) for chance, share in option.lottery), ZERO)


def checked_symmetric(mechanism: SymmetricMechanism) -> Achieved:
    check, auction, rulings = _Check(mechanism), mechanism.auction, mechanism.rulings
    for bids in check.prior.weights:
        check.require_at("prior-ruled", bids in rulings, bids, "there is no ruling")
    if check.prior.everywhere:
        whole = len(rulings) == how_many(len(auction.bidders), len(check.kinds))
        require("all-ruled", whole, "a multiset of the types has no ruling")
    for bids in rulings:
        check.lottery(bids)
    for bids in rulings:
        for kind in present(bids):
            check.payment(bids, kind)
    if auction.rounds_down:
        check.thresholds()
    elif not auction.bayesian:
        check.menus()
    if auction.bayesian or auction.participation == "interim":
        check.on_average()
    check.requirements()
    revenue = fraction(check.expected(REVENUE.linear))
    if auction.objective == REVENUE:
        return Achieved(revenue, revenue)
    return Achieved(revenue, fraction(check.expected(auction.objective.linear)))

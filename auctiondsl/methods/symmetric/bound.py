"""The bound that multipliers give on symmetric mechanisms, and so on all.

Running any mechanism on the bidders in a random order keeps each rule of a symmetric auction, and
its objective. docs/manual/symmetry.md has the argument.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from auctiondsl.certificates.proofs import Incentive, Incentives, Leaf
from auctiondsl.certificates.require import ZERO, Q, q, require
from auctiondsl.certificates.welfare import most_welfare
from auctiondsl.methods.symmetric.multisets import (
    Exchangeable,
    Multiset,
    exchangeable,
    joined,
    present,
    without,
)
from auctiondsl.methods.symmetric.symmetry import PerBidder, lacking, most_served
from auctiondsl.problem.auction import Auction
from auctiondsl.problem.rules import Linear


@dataclass(frozen=True)
class SymmetricProof:
    """Multipliers as in a proof by incentives, where every bid vector is a multiset.

    An incentive against some others' bids is that of one bidder. One on average is the sum of all
    the bidders'. Neither looks at `Incentive.bidder`.
    """

    leaf: Leaf[Incentives]

    @property
    def tree(self) -> tuple[Leaf[Incentives]]:
        return (self.leaf,)


def symmetric_prior(auction: Auction) -> Exchangeable:
    """The prior by multisets, once the whole auction is seen to treat the bidders alike."""
    need = lacking(auction)
    require("symmetric-rules", not need, f"a certificate on multisets needs {need}")
    prior = exchangeable(auction)
    require("exchangeable", prior, "the prior is not the same in every order of the bidders")
    assert prior
    return prior


class _Lagrangian:
    """A constant, plus multiples of the payment and the lots of one bidder of a type at a multiset.

    All are times the prior's whole weight, which keeps most of them whole numbers.
    """

    def __init__(self, auction: Auction, leaf: Leaf[Incentives]) -> None:
        self.auction, self.prior = auction, symmetric_prior(auction)
        types, market = self.prior.types, auction.market
        self.lots = market.lots((types,))
        auction.require_room(len(types) * len(self.lots), "values of types for lots", 10)
        self.values = [list(map(q, market.values_at(0, (own,), self.lots))) for own in types]
        self.constant = ZERO
        self.payments: dict[tuple[Multiset, int], Q] = defaultdict(lambda: ZERO)
        self.weights: dict[Multiset, dict[int, list[Q]]] = defaultdict(dict)
        self._nothing = [ZERO] * len(self.lots)

        on_average = {t: c * auction.objective.sign for t, c in auction.objective.linear.common}
        for k, bids, multiplier in leaf.requirements:
            rule = auction.requirements[k]
            fault = "a multiplier on an inequality is negative"
            require("multiset-requirement-sign", multiplier >= 0 or rule.equation, fault)
            if bids is None:
                for term, coefficient in rule.slack.common:
                    on_average[term] = on_average.get(term, Fraction(0)) + multiplier * coefficient
            else:
                fault = "a requirement on average need not hold at each multiset"
                require("multiset-requirement-applies", rule.always, fault)
                self._add_linear(rule.slack, {bids: q(multiplier) * self.prior.total})
        self._add_linear(Linear.of(on_average), self.prior.weights)
        for row, multiplier in leaf.multipliers:
            self._add_incentive(row, q(multiplier))

    def _add_lots(self, bids: Multiset, kind: int, amount: Q, each: list[Q]) -> None:
        table = self.weights[bids]
        so_far = table.get(kind, self._nothing)
        table[kind] = [weight + amount * own for weight, own in zip(so_far, each, strict=True)]

    def _add_linear(self, linear: Linear, amounts: dict[Multiset, Q]) -> None:
        part = PerBidder(self.auction, linear)
        self.constant += q(part.constant) * sum(amounts.values())
        on_payment, on_lots = q(part.on_payment), {}
        for bids, amount in amounts.items():
            for kind in present(bids):
                if kind not in on_lots:
                    on_lots[kind] = [q(part.on_lot(self.prior.types[kind], x)) for x in self.lots]
                self.payments[bids, kind] += on_payment * amount * bids[kind]
                if any(on_lots[kind]):
                    self._add_lots(bids, kind, amount * bids[kind], on_lots[kind])

    @cached_property
    def _beliefs(self) -> dict[int, list[tuple[Multiset, int]]]:
        """For each type, the others' bids, each with its weight summed over who has the type."""
        beliefs = defaultdict(list)
        for bids, weight in self.prior.weights.items():
            for kind in present(bids):
                beliefs[kind].append((without(bids, kind), weight * bids[kind]))
        return beliefs

    def _require_applicable(self, row: Incentive) -> None:
        auction, types = self.auction, self.prior.types
        if row.lie is None:
            applies = auction.ex_post if row.others is not None else auction.participation != "none"
            fault = "a multiplier is on a kind of participation that the auction does not ask for"
            require("multiset-stay-applies", applies, fault)
            return
        fault = "a Bayesian mechanism need not be truthful at each multiset"
        require("multiset-lie-applies", row.others is None or not auction.bayesian, fault)
        possible = auction.may_lie(0, types[row.truth], types[row.lie])
        require("multiset-lie-possible", possible, "a multiplier is on a lie that cannot be told")

    def _add_incentive(self, row: Incentive, multiplier: Q) -> None:
        fault = "a multiplier on an incentive is negative"
        require("multiset-incentive-sign", multiplier >= 0, fault)
        self._require_applicable(row)
        against = (
            self._beliefs[row.truth] if row.others is None else [(row.others, self.prior.total)]
        )
        for others, weight in against:
            for report, amount in (row.truth, multiplier * weight), (row.lie, -multiplier * weight):
                if report is not None:
                    bids = joined(others, report)
                    self.payments[bids, report] -= amount
                    self._add_lots(bids, report, amount, self.values[row.truth])

    def _drop_payments(self) -> None:
        """Put each payment at the most that it can add."""
        auction, budget = self.auction, self.auction.budget(0)
        for (bids, kind), coefficient in self.payments.items():
            if not coefficient or auction.payments == "forbidden":
                continue
            if coefficient < 0 and auction.subsidies == "forbidden":
                continue
            if coefficient < 0 or budget is None:
                fault = f"the multipliers do not cancel a payment at {self.prior.show(bids)}"
                require("multiset-payments-cancel", False, fault)
            elif auction.pays_within_value:
                affordable = [min(q(budget), value) for value in self.values[kind]]
                self._add_lots(bids, kind, coefficient, affordable)
            else:
                self.constant += coefficient * q(budget)

    def _best_at(self, bids: Multiset) -> Q:
        """Like bidders share their type's weights. No more of them matter than can be served."""
        market, rows = self.auction.market, []
        most = most_served(market) or len(self.auction.bidders)
        for kind in present(bids):
            each = [weight / bids[kind] for weight in self.weights[bids].get(kind, self._nothing)]
            rows += [each] * min(bids[kind], most)
        return most_welfare(market, rows, self.lots)

    def highest(self) -> Q:
        self._drop_payments()
        return sum(map(self._best_at, self.weights), self.constant) / self.prior.total


def symmetric_bound(auction: Auction, proof: SymmetricProof) -> Q:
    """The most that the objective can be, or the least if it is minimised."""
    return _Lagrangian(auction, proof.leaf).highest() * auction.objective.sign


def payments_left(auction: Auction, proof: SymmetricProof) -> Iterator[tuple[int, Q]]:
    """A bidder, and the multiple of one of her payments that the multipliers do not cancel."""
    return ((0, left) for left in _Lagrangian(auction, proof.leaf).payments.values())

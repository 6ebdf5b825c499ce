"""What a stored mechanism earns on another prior."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction

import numpy as np

from auctiondsl.certificates.subject import same_prior
from auctiondsl.display import Displayed
from auctiondsl.errors import InputError, LimitError
from auctiondsl.exact.numbers import long_repr, number_text
from auctiondsl.language.evaluation.scope import are_named
from auctiondsl.learning.learnt import Learnt
from auctiondsl.learning.rules import LearntMechanism
from auctiondsl.mechanisms.mechanism import Mechanism, told_payments
from auctiondsl.mechanisms.other_priors import chance_of, in_one_order
from auctiondsl.mechanisms.performance import Performance, by_lotteries, performance
from auctiondsl.mechanisms.simple.one_item import SecondPrice
from auctiondsl.mechanisms.simple.vcg import Vcg
from auctiondsl.methods.myerson.certificate import MyersonAuction
from auctiondsl.methods.symmetric.mechanism import SymmetricMechanism
from auctiondsl.problem.auction import Auction
from auctiondsl.problem.priors.finite import Joint, Symmetric
from auctiondsl.solution import Solution
from auctiondsl.studies.lines import unseen_and_no_offer
from auctiondsl.wording import listing

_ONLY_THE_PRIOR = "Only the prior may differ."
#: The rules that the new auction may state, if the mechanism has them too, each with its field.
_SHARED_RULES = {
    "budget": "budgets",
    "payments forbidden": "payments",
    "lies": "lies",
    "participation none": "participation",
}


@dataclass(frozen=True)
class Evaluation(Displayed):
    """Exact expectations under the new prior, if every bidder bids her type.

    In a procurement, revenue is the buyer's gain and welfare is the worth less the cost.
    """

    #: The auction that has the new prior.
    auction: Auction = field(repr=False)
    revenue: Fraction
    welfare: Fraction
    #: The chance that anybody gets anything.
    sale: Fraction
    #: The revenue under the prior that the mechanism was designed for. A learnt one has none.
    design_revenue: Fraction | None
    #: The chance that some bidder faces rivals' bids that the design prior never had. This and the
    #: next are None if there is no design prior whose profiles can be listed.
    unseen: Fraction | None
    #: The chance that no bidder is offered anything, whatever she bids.
    no_offer: Fraction | None
    #: An auction that needs no prior: `second price` for a single item, else `VCG`.
    baseline: str
    baseline_revenue: Fraction
    baseline_welfare: Fraction
    baseline_sale: Fraction
    #: The promises that rested on the design prior, and the rules that the baseline breaks.
    warnings: tuple[str, ...] = ()
    #: In a procurement, what the buyer pays the winners: in the mechanism, and in the baseline.
    payment: Fraction | None = None
    baseline_payment: Fraction | None = None

    __repr__ = long_repr

    def side_by_side(self) -> list[tuple[str, Fraction, Fraction, Fraction]]:
        """The name, revenue, welfare and sale of the mechanism, and then of the baseline."""
        return [
            ("stored mechanism", self.revenue, self.welfare, self.sale),
            (self.baseline, self.baseline_revenue, self.baseline_welfare, self.baseline_sale),
        ]

    def records(self) -> list[dict[str, object]]:
        """One for the mechanism, and one for the baseline."""
        keys = "name", "revenue", "welfare", "sale"
        return [dict(zip(keys, row, strict=True)) for row in self.side_by_side()]

    def __str__(self) -> str:
        earned = "revenue" if self.auction.procurement is None else "the buyer's gain"
        figures = {
            f"{earned} on the new prior": self.revenue,
            f"{earned} on the design prior": self.design_revenue,
            f"{self.baseline} on the new prior": self.baseline_revenue,
            "chance of an unseen line": self.unseen,
            "chance of no offer": self.no_offer,
        }
        lines = (f"{name}: {number_text(x)}" for name, x in figures.items() if x is not None)
        return "\n".join([*lines, *self.warnings])


def _goods(auction: Auction) -> str:
    if auction.feasible and auction.valuation != "single-parameter":
        return f"{auction.valuation} with {auction.feasible}"
    return str(auction.feasible or auction.valuation)


def _require_same_market(old: Auction, new: Auction) -> None:
    for what in ("bidders", "items"):
        before, now = getattr(old, what), getattr(new, what)
        if len(before) != len(now):
            message = f"the number of {what} is {len(before)} in the mechanism, and {len(now)} here"
        elif before != now and are_named(before) and are_named(now):
            message = f"the mechanism's {what} are {listing(before)}, not {listing(now)}"
        else:
            continue
        raise InputError(message, f"List the same {what}, in the same order.", new.places.get(what))
    if (old.valuation, old.feasible) != (new.valuation, new.feasible) and old.market != new.market:
        raise InputError(
            f"the mechanism is for {_goods(old)}, not {_goods(new)}",
            _ONLY_THE_PRIOR,
            new.places.get("feasible") or new.places.get("valuation"),
        )


def _trade(auction: Auction) -> str:
    worth = auction.procurement
    return "a sale" if worth is None else f"a procurement worth {number_text(worth)}"


def _rule(auction: Auction, name: str, other: Auction) -> object:
    """A rule's field. Lies are listed by types, so only those that both auctions have count."""
    if name != "lies" or auction.lies is None:
        return getattr(auction, name)
    known = list(map(set, other.prior.supports))
    return {(i, true, report) for i, true, report in auction.lies if {true, report} <= known[i]}


def _require_same_rules(old: Auction, new: Auction) -> None:
    if old.procurement != new.procurement:
        message = f"the mechanism is for {_trade(old)}, not {_trade(new)}"
        raise InputError(message, _ONLY_THE_PRIOR, new.places.get("procurement"))
    for rule, name in _SHARED_RULES.items():
        if rule in new.features and _rule(old, name, new) != _rule(new, name, old):
            message = f"the mechanism was not designed for this `{rule}`"
            raise InputError(message, _ONLY_THE_PRIOR, new.places.get(rule.split()[0]))


def _require_known_types(old: Auction, new: Auction) -> None:
    if old.continuous or not (old.bayesian or old.on_supports):
        return
    prior, known = new.joint, map(set, old.prior.supports)
    strange = (np.array([t not in k for t in ts]) for k, ts in zip(known, prior.types, strict=True))
    unknown = np.stack([types[prior.index[:, i]] for i, types in enumerate(strange)], axis=1)
    for row, i in np.argwhere(unknown)[:1].tolist():
        bid = prior.profile(prior.index[row])[i]
        chance = chance_of(prior, np.asarray(unknown.any(axis=1)))
        why = "is Bayesian" if old.bayesian else f"has `{old.unknown_feature(['procurement'])}`"
        hint = f"It refuses such types, which have probability {number_text(chance)} here."
        if not old.on_supports:
            hint += " A mechanism solved with --concept truthful-in-expectation takes any bids."
        raise InputError(
            f"the mechanism {why}, and its prior never gives bidder {new.bidders[i]} "
            f"the type {new.show(bid)}",
            hint,
            new.places.get("prior"),
        )


def _warnings(old: Auction, new: Auction) -> Iterator[str]:
    if new.budgets or new.payments == "forbidden":
        yield "The baseline ignores this auction's limits on payments."
    averaged = any(not rule.always for rule in old.requirements)
    if not (old.bayesian or old.participation == "interim" or averaged) or same_prior(old, new):
        return
    if old.bayesian:
        yield (
            "A Bayesian mechanism is truthful only under its own prior. Under this one bidders "
            "may gain by lying, and these figures assume that they do not."
        )
    if old.participation == "interim":
        yield (
            "Interim participation holds only under the mechanism's own prior. Under this one "
            "bidders may prefer to stay away, and these figures assume that they come."
        )
    if averaged:
        yield "The mechanism meets each `require` under its own prior, and may not under this one."


def _design_revenue(stored: Solution | Mechanism) -> Fraction | None:
    if isinstance(stored, Solution):
        return stored.revenue
    old = stored.auction
    if isinstance(stored, LearntMechanism) or old.continuous or old.prior.size > old.max_profiles:
        return None
    return performance(stored).revenue


def _performance(mechanism: Mechanism, prior: Joint) -> Performance:
    """Over arrays, unless the values are ratios with no common denominator of bearable length."""
    try:
        if isinstance(mechanism, SecondPrice) and mechanism.auction.joint is prior:
            return mechanism.performance()
        if isinstance(mechanism, MyersonAuction):
            return mechanism.performance(prior)
        return performance(mechanism, prior)
    except LimitError:
        return by_lotteries(mechanism, prior)


def _payment(mechanism: Mechanism, done: Performance, auction: Auction) -> Fraction | None:
    if auction.procurement is None:
        return None
    if auction.valuation == "single-item":
        return auction.procurement * done.sale - done.revenue
    paid = (
        chance * outcome.probability * sum(told_payments(auction, outcome))
        for bids, chance in auction.joint.rows()
        for outcome in mechanism.outcomes(bids)
    )
    return sum(paid, Fraction(0))


def _reordered(mechanism: Mechanism, auction: Auction) -> Auction:
    """Where the order of the bids cannot matter, a profile need not be run in each."""
    if isinstance(mechanism, SymmetricMechanism):
        return auction.changed(prior=in_one_order(auction.joint))
    alike = isinstance(mechanism, LearntMechanism) and mechanism.treats_all_alike
    if alike and isinstance(auction.prior, Symmetric):
        return auction.changed(prior=auction.prior.base)
    return auction


def evaluate(stored: Solution | Learnt | Mechanism, auction: Auction) -> Evaluation:
    """Run a mechanism, or a result's, on the prior of an auction of the same bidders and goods."""
    stored = stored.mechanism if isinstance(stored, Learnt) else stored
    mechanism = stored.mechanism if isinstance(stored, Solution) else stored
    if not isinstance(mechanism, Mechanism) or not isinstance(auction, Auction):
        raise InputError(
            "evaluate takes a solution or a mechanism, and then an auction",
            'For example: evaluate(verify("proof.json"), load("late.auc")).',
        )
    old = mechanism.auction
    auction.require_known("evaluate", "procurement", "feasible with items", *_SHARED_RULES)
    _require_same_market(old, auction)
    _require_same_rules(old, auction)
    _require_known_types(old, auction)
    listed, single = _reordered(mechanism, auction), auction.valuation == "single-item"
    baseline = SecondPrice(listed) if single else Vcg(listed)
    done, plain = _performance(mechanism, listed.joint), _performance(baseline, listed.joint)
    return Evaluation(
        auction,
        done.revenue,
        done.welfare,
        done.sale,
        _design_revenue(stored),
        *unseen_and_no_offer(mechanism, listed.joint),
        "second price" if single else "VCG",
        plain.revenue,
        plain.welfare,
        plain.sale,
        tuple(_warnings(old, auction)),
        _payment(mechanism, done, listed),
        _payment(baseline, plain, listed),
    )

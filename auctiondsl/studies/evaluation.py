"""What a stored mechanism earns on another prior."""

from dataclasses import dataclass, field
from fractions import Fraction

import numpy as np

from auctiondsl.display import Displayed
from auctiondsl.errors import InputError
from auctiondsl.exact.numbers import number_text
from auctiondsl.language.evaluation.scope import are_named
from auctiondsl.mechanisms.other_priors import (
    chance_of,
    offered_at,
    on_lines,
    places_in,
)
from auctiondsl.mechanisms.performance import performance
from auctiondsl.mechanisms.prices import PriceMechanism
from auctiondsl.mechanisms.simple.one_item import SecondPrice
from auctiondsl.mechanisms.simple.vcg import Vcg
from auctiondsl.mechanisms.tables import TableMechanism
from auctiondsl.problem.auction import Auction
from auctiondsl.solution import Solution
from auctiondsl.values.value import listing


@dataclass(frozen=True)
class Evaluation(Displayed):
    """Exact expectations under the new prior, if every bidder bids her type."""

    #: The auction that has the new prior.
    auction: Auction = field(repr=False)
    revenue: Fraction
    welfare: Fraction
    #: The chance that anybody gets anything.
    sale: Fraction
    #: The revenue under the prior that the mechanism was designed for.
    design_revenue: Fraction
    #: The chance that some bidder faces rivals' bids that the design prior never had.
    unseen: Fraction
    #: The chance that no bidder is offered anything, whatever she bids.
    no_offer: Fraction
    #: An auction that needs no prior: `second price` for a single item, else `VCG`.
    baseline: str
    baseline_revenue: Fraction
    baseline_welfare: Fraction
    baseline_sale: Fraction
    #: The mechanism's promises that rested on the design prior.
    warnings: tuple[str, ...] = ()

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
        figures = {
            "revenue on the new prior": self.revenue,
            "revenue on the design prior": self.design_revenue,
            f"{self.baseline} on the new prior": self.baseline_revenue,
            "chance of an unseen line": self.unseen,
            "chance of no offer": self.no_offer,
        }
        lines = (f"{name}: {number_text(value)}" for name, value in figures.items())
        return "\n".join([*lines, *self.warnings])


def _goods(auction: Auction) -> str:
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
    if old.market != new.market:
        raise InputError(
            f"the mechanism is for {_goods(old)}, not {_goods(new)}",
            "Only the prior may differ.",
            new.places.get("feasible") or new.places.get("valuation"),
        )


def _require_known_types(old: Auction, new: Auction) -> None:
    unknown = places_in(old, new.joint) < 0
    for row, i in np.argwhere(unknown)[:1].tolist():
        bid = new.joint.profile(new.joint.index[row])[i]
        raise InputError(
            f"the mechanism is Bayesian, and its prior never gives bidder {new.bidders[i]} "
            f"the type {new.show(bid)}",
            f"It refuses such types, which have probability "
            f"{number_text(chance_of(new.joint, np.asarray(unknown.any(axis=1))))} here. "
            "A mechanism solved with --concept truthful-in-expectation takes any bids.",
            new.places.get("prior"),
        )


def _warnings(old: Auction, new: Auction) -> tuple[str, ...]:
    if old.joint == new.joint:
        return ()
    lying = (
        "A Bayesian mechanism is truthful only under its own prior. "
        "Under this one bidders may gain by lying, and these figures assume that they do not."
    )
    leaving = (
        "Interim participation holds only under the mechanism's own prior. "
        "Under this one bidders may prefer to stay away, and these figures assume that they come."
    )
    return (lying,) * old.bayesian + (leaving,) * (not old.ex_post)


def evaluate(stored: Solution | PriceMechanism | TableMechanism, auction: Auction) -> Evaluation:
    """Run a solution's mechanism on the prior of an auction of the same bidders and goods."""
    mechanism = stored.mechanism if isinstance(stored, Solution) else stored
    if not isinstance(mechanism, PriceMechanism | TableMechanism) or not isinstance(
        auction, Auction
    ):
        raise InputError(
            "evaluate takes a solution or its mechanism, and then an auction",
            'For example: evaluate(verify("proof.json"), load("late.auc")). To evaluate a '
            "lookahead auction, store it first with `auc lookahead -o`.",
        )
    old, prior = mechanism.auction, auction.joint
    _require_same_market(old, auction)
    if old.bayesian:
        _require_known_types(old, auction)
    places, bidders = places_in(old, prior), range(prior.bidders)
    seen = np.all([on_lines(old, places, i, old.support) for i in bidders], axis=0)
    offered = np.any([on_lines(old, places, i, offered_at(mechanism, i)) for i in bidders], axis=0)
    done, single = performance(mechanism, prior), auction.valuation == "single-item"
    plain = SecondPrice(auction).performance() if single else performance(Vcg(auction))
    return Evaluation(
        auction,
        done.revenue,
        done.welfare,
        done.sale,
        stored.revenue if isinstance(stored, Solution) else performance(mechanism).revenue,
        chance_of(prior, ~seen),
        chance_of(prior, ~offered),
        "second price" if single else "VCG",
        plain.revenue,
        plain.welfare,
        plain.sale,
        _warnings(old, auction),
    )

"""Each rule of an auction, and a mechanism's worst case against it, in words."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np

from auctiondsl.auditing.conduct import Conduct, first_row, mapped
from auctiondsl.auditing.lies import Lie
from auctiondsl.errors import InputError
from auctiondsl.exact.arithmetic import Number
from auctiondsl.exact.columns import Column, zipped
from auctiondsl.exact.numbers import sums_by
from auctiondsl.presentation.text import bidder_name, money
from auctiondsl.problem.auction import Auction
from auctiondsl.problem.rules import Requirement
from auctiondsl.problem.types import Lot, Profile, Type, type_text


@dataclass(frozen=True)
class Violation:
    """The worst case against one rule. In a procurement, bids and types are costs."""

    #: `feasible`, `truthful`, `deterministic`, `participation`, `subsidies`, `payments`, `budget`,
    #: or the text of a `require`.
    rule: str
    #: The case in words.
    text: str
    #: What the lie gains, or by how much the rule is missed. It is 0 where that has no measure.
    amount: Fraction = Fraction(0)
    #: The true profile, or None if the rule is broken on average.
    bids: Profile | None = None
    #: The position of the bidder concerned, from 0, and her true type.
    bidder: int | None = None
    type: Type = None
    #: The lie that she tells.
    report: Type = None


@dataclass(frozen=True)
class Finding:
    #: What the rule asks, in words.
    rule: str
    violation: Violation | None


def _size(number: Number) -> Number:
    return max(number, -number)


def _amount(number: Number) -> str:
    return money(Fraction(number))


def _told_text(auction: Auction, told: Type | Profile) -> str:
    return type_text(told, auction.items, money)


def _who(auction: Auction, bidder: int, told: Type) -> str:
    noun = "type" if auction.procurement is None else "cost"
    return f"{bidder_name(auction, bidder)}, whose {noun} is {_told_text(auction, told)},"


def _at(
    conduct: Conduct, row: int, rule: str, fault: str, amount: Number = 0, bidder: int | None = None
) -> Violation:
    auction = conduct.profiles.auction
    bids = auction.told(conduct.profiles.at(row))
    if bidder is not None:
        fault = f"{bidder_name(auction, bidder)} {fault}"
    text = f"at the bids {_told_text(auction, bids)}, {fault}"
    return Violation(
        rule, text, Fraction(amount), bids, bidder, None if bidder is None else bids[bidder]
    )


def _worst(
    conduct: Conduct, rule: str, excesses: Iterable[Column | None], fault: str
) -> Violation | None:
    """The greatest excess of any bidder, if it is above 0. `fault` has a gap for it."""
    peaks = [(max(column.values), i, column) for i, column in enumerate(excesses) if column]
    excess, bidder, column = max(peaks, key=lambda peak: peak[0])
    if excess <= 0:
        return None
    row = first_row(column, column.values.index(excess))
    return _at(conduct, row, rule, fault.format(_amount(excess)), excess, bidder)


def infeasibility(conduct: Conduct) -> Violation | None:
    faulty = [(code, a) for code, a in enumerate(conduct.allotments.values) if a.fault]
    if not faulty:
        return None
    code, worst = max(faulty, key=lambda pair: pair[1].excess)
    return _at(conduct, first_row(conduct.allotments, code), "feasible", worst.fault, worst.excess)


def _coin(conduct: Conduct) -> Violation | None:
    tossed = np.array([a.tossed for a in conduct.allotments.values])[conduct.allotments.codes]
    for bills in conduct.bills:
        tossed |= np.array([len(set(bill)) > 1 for bill in bills.values])[bills.codes]
    return (
        _at(conduct, int(tossed.argmax()), "deterministic", "a coin is tossed")
        if tossed.any()
        else None
    )


def require_no_hidden_coins(conduct: Conduct) -> None:
    """Averages do not show whether a lottery is one of truthful deterministic mechanisms."""
    if conduct.profiles.auction.concept == "universal" and (coin := _coin(conduct)):
        raise InputError(
            f"cannot tell whether this mechanism is universally truthful: {coin.text}",
            "Audit each deterministic part, or the whole under concept truthful-in-expectation.",
        )


def _lie(conduct: Conduct, lie: Lie | None) -> Violation | None:
    if lie is None:
        return None
    auction, support = conduct.profiles.auction, conduct.profiles.types[lie.bidder].values
    true, report = auction.told((support[lie.truth], support[lie.report]))
    text = f"{_who(auction, lie.bidder, true)} gains {_amount(lie.gain)}"
    telling = f"by bidding {_told_text(auction, report)}"
    if lie.row is None:
        return Violation(
            "truthful", f"{text} on average {telling}", lie.gain, None, lie.bidder, true, report
        )
    bids = auction.told(conduct.profiles.at(lie.row))
    rivals = [
        f"{bidder_name(auction, i)} bids {_told_text(auction, bid)}"
        for i, bid in enumerate(bids)
        if i != lie.bidder
    ]
    against = (
        f" when {' and '.join(filter(None, [', '.join(rivals[:-1]), rivals[-1]]))}"
        if rivals
        else ""
    )
    return Violation(
        "truthful", f"{text} {telling}{against}", lie.gain, bids, lie.bidder, true, report
    )


def _at_worst_coin(conduct: Conduct, bidder: int, measure: Callable[[Number], Number]) -> Column:
    """The most that some function of her payment is at any coin, or else of her average payment."""

    def at(bill: Sequence[tuple[Lot, Number]], average: Number) -> Number:
        return max(measure(paid) for _, paid in bill) if bill else measure(average)

    return mapped(at, conduct.bills[bidder], conduct.payments[bidder])


def _ex_post_loss(conduct: Conduct, bidder: int) -> Column:
    if conduct.profiles.auction.general or not any(conduct.bills[bidder].values):
        return mapped(lambda utility: -utility, conduct.utilities[bidder])

    def at(known: Any, bill: Sequence[tuple[Lot, Number]], utility: Number) -> Number:
        losses = (paid - conduct.profiles.worth(bidder, known, lot) for lot, paid in bill)
        return max(losses, default=-utility)

    known = conduct.profiles.known_by(bidder)
    return mapped(at, known, conduct.bills[bidder], conduct.utilities[bidder])


def _interim_loss(conduct: Conduct) -> Violation | None:
    profiles, losses = conduct.profiles, []
    for i, (types, utilities) in enumerate(zip(profiles.types, conduct.utilities, strict=True)):
        pairs = zipped([Column(range(len(types.values)), types.codes), utilities], len(profiles))
        totals: list[Number] = [0] * len(types.values)
        weights = sums_by(pairs.codes, profiles.weights, len(pairs.values)).tolist()
        for (place, utility), weight in zip(pairs.values, weights, strict=True):
            totals[place] += utility * weight
        masses = sums_by(types.codes, profiles.weights, len(totals)).tolist()
        rows = zip(totals, masses, types.values, strict=True)
        losses += [(Fraction(-total) / mass, i, own) for total, mass, own in rows if total < 0]
    if not losses:
        return None
    loss, bidder, own = max(losses, key=lambda found: found[0])
    told = profiles.auction.told(own)
    text = f"{_who(profiles.auction, bidder, told)} expects to lose {_amount(loss)} by taking part"
    return Violation("participation", text, loss, None, bidder, told)


def _over_budget(conduct: Conduct, bidder: int) -> Column | None:
    auction = conduct.profiles.auction
    if (budget := auction.budget(bidder)) is None:
        return None
    over = _at_worst_coin(conduct, bidder, lambda paid: paid - budget)
    if not auction.pays_within_value:
        return over

    def at(excess: Number, bill: object, paid: Number, payable: Number, value: Number) -> Number:
        """An average must split over the coins within both her budget and her value.

        Where her value alone forbids that, it is participation that is broken.
        """
        return excess if bill or paid > value else max(excess, paid - payable)

    payable = conduct.valued(bidder, partial(min, budget))
    return mapped(
        at, over, conduct.bills[bidder], conduct.payments[bidder], payable, conduct.received[bidder]
    )


def _unmet(conduct: Conduct, rule: Requirement) -> Violation | None:
    def shortfall(slack: Number) -> Number:
        return _size(slack) if rule.equation else -slack

    if not rule.always:
        miss = shortfall(conduct.expected(rule.slack))
        text = f"on average it is missed by {_amount(miss)}"
        return Violation(rule.text, text, Fraction(miss)) if miss > 0 else None
    misses = mapped(shortfall, conduct.at_each_profile(rule.slack))
    if (miss := max(misses.values)) <= 0:
        return None
    row = first_row(misses, misses.values.index(miss))
    return _at(conduct, row, rule.text, f"it is missed by {_amount(miss)}", miss)


def _of_payments(conduct: Conduct) -> Iterator[Finding]:
    auction, seats = conduct.profiles.auction, range(len(conduct.payments))
    selling = auction.procurement is None
    if auction.ex_post:
        fault = "pays {} more than her value" if selling else "is paid {} less than her cost"
        if auction.general:
            fault = "loses {} by taking part"
        losses = (_ex_post_loss(conduct, i) for i in seats)
        yield Finding("participation ex-post", _worst(conduct, "participation", losses, fault))
    elif auction.participation == "interim":
        yield Finding("participation interim", _interim_loss(conduct))
    if auction.payments == "forbidden":
        moved = (_at_worst_coin(conduct, i, _size) for i in seats)
        yield Finding(
            "payments forbidden", _worst(conduct, "payments", moved, "pays or is paid {}")
        )
    elif auction.subsidies == "forbidden":
        fault = "is paid {}" if selling else "is paid {} more than what she supplies is worth"
        received = (_at_worst_coin(conduct, i, lambda paid: -paid) for i in seats)
        yield Finding("subsidies forbidden", _worst(conduct, "subsidies", received, fault))
    if any(budget is not None for budget in auction.budgets):
        over = (_over_budget(conduct, i) for i in seats)
        yield Finding(
            "budget", _worst(conduct, "budget", over, "pays {} more than her budget allows")
        )


def findings(conduct: Conduct, lie: Lie | None) -> Iterator[Finding]:
    auction = conduct.profiles.auction
    yield Finding("feasible", infeasibility(conduct))
    yield Finding("Bayesian truthful" if auction.bayesian else "truthful", _lie(conduct, lie))
    if auction.concept == "deterministic":
        yield Finding("deterministic", _coin(conduct))
    yield from _of_payments(conduct)
    for rule in auction.requirements:
        yield Finding(rule.text, _unmet(conduct, rule))

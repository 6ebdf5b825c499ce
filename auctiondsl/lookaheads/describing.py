"""What a lookahead auction earns, and what that says of the optimum."""

from fractions import Fraction

from auctiondsl.errors import printable
from auctiondsl.exact.numbers import number_text
from auctiondsl.lookaheads.estimates import Estimate
from auctiondsl.lookaheads.lookahead import Lookahead
from auctiondsl.lookaheads.ranking import Top
from auctiondsl.presentation.text import amount, brief, rules, some
from auctiondsl.problem.types import Profile
from auctiondsl.wording import counted


def subject(mechanism: Lookahead) -> str:
    """Like `heading`, but without listing the prior."""
    auction = mechanism.auction
    facts = f"{counted(len(auction.bidders), 'bidder')}, one item; {rules(auction)}"
    kept = "all the bidders" if mechanism.keeps_all else f"the top {mechanism.k}"
    lines = [auction.title, facts, *auction.notes, f"The lookahead auction for {kept}"]
    return "\n".join(map(printable, filter(None, lines)))


def _guarantee(mechanism: Lookahead) -> str:
    if mechanism.keeps_all:
        return "With every bidder kept, this is the optimal auction."
    if mechanism.guarantee is None:
        why = "Bayesian truthfulness" if mechanism.auction.bayesian else "interim participation"
        return f"Guarantee: none. Theorem 5.1 does not cover {why}."
    ratio = number_text(mechanism.guarantee)
    return f"Guarantee: the optimum is at most {ratio} times the revenue (Theorem 5.1)"


def exact_text(mechanism: Lookahead, revenue: Fraction) -> str:
    auction = mechanism.auction
    lines = [f"Revenue: {amount(revenue, auction)}, exact", _guarantee(mechanism)]
    if mechanism.guarantee and not mechanism.keeps_all:
        lines.append(f"Upper bound on the optimum: {amount(mechanism.guarantee * revenue)}")
    return "\n".join(lines)


def estimate_text(mechanism: Lookahead, found: Estimate) -> str:
    sure = f"{found.confidence:.0%} confidence"
    lines = [
        f"Estimated revenue: {found.revenue:.6g}, from {counted(found.samples, 'sample')} "
        f"with seed {found.seed}",
        f"It is from {found.low:.6g} to {found.high:.6g}, with {sure}.",
        _guarantee(mechanism),
    ]
    if mechanism.guarantee and not mechanism.keeps_all:
        bound = mechanism.guarantee * found.high
        lines.append(f"Estimated upper bound on the optimum: {bound:.6g}, with {sure}; not proved")
    return "\n".join(lines)


def _facts(mechanism: Lookahead) -> dict[str, object]:
    guarantee = mechanism.guarantee and number_text(mechanism.guarantee)
    return {"k": mechanism.k, "guarantee": guarantee, "concept": mechanism.auction.concept}


def exact_json(mechanism: Lookahead, revenue: Fraction) -> dict[str, object]:
    bound = mechanism.guarantee and number_text(mechanism.guarantee * revenue)
    found = {"status": "exact", "revenue": number_text(revenue), "upper_bound": bound}
    return {**found, **_facts(mechanism)}


def estimate_json(mechanism: Lookahead, found: Estimate) -> dict[str, object]:
    """Its keys differ from those of an exact result, so that no script takes one for the other."""
    return {
        "status": "estimated",
        "estimate": found.revenue,
        "interval": [found.low, found.high],
        "confidence": found.confidence,
        "estimated_upper_bound": mechanism.guarantee and mechanism.guarantee * found.high,
        "samples": found.samples,
        "seed": found.seed,
        **_facts(mechanism),
    }


def top_text(mechanism: Lookahead, bids: Profile) -> str:
    """Who was kept at these bids."""
    if mechanism.keeps_all:
        return "Every bidder is kept."
    top = Top.of(bids, mechanism.k)
    auction = mechanism.auction
    names = some(
        [f"{auction.bidders[i]} (bid {brief(auction.told(bids[i]))})" for i in top.members]
    )
    text = f"Kept: {printable(names)}. The next bid is {brief(auction.told(top.cut))}."
    if mechanism.inner(top, bids) is None:
        text += "\nThe prior never puts them on top of the other bids, so nothing is offered."
    return text

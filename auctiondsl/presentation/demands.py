"""What is wanted of a mechanism, as statements of a file."""

from collections import defaultdict
from fractions import Fraction

from auctiondsl.exact.numbers import number_text
from auctiondsl.problem.auction import Auction
from auctiondsl.problem.markets.valuations import ITEM_MARKETS
from auctiondsl.problem.rules import Coefficients, Linear, Term
from auctiondsl.problem.types import type_text
from auctiondsl.wording import quoted

_MOST = 8


def _term_text(auction: Auction, term: Term) -> str:
    arguments = [auction.bidders[term.bidder]] if term.bidder >= 0 else []
    if term.quantity == "gets":
        arguments.append(auction.items[term.which])
    elif auction.general and term.quantity == "chance":
        outcome = auction.general.outcomes[term.which]
        arguments.append(outcome if isinstance(outcome, str) else type_text(outcome))
    return f"{term.quantity}({', '.join(arguments)})" if arguments else term.quantity


def _as_told(auction: Auction, coefficients: Coefficients) -> dict[Term, Fraction]:
    """In a procurement, a stored payment is the worth of her units less what she is paid."""
    told: dict[Term, Fraction] = defaultdict(Fraction)
    for term, coefficient in coefficients:
        if auction.procurement is None or term.quantity != "payment":
            told[term] += coefficient
            continue
        told[term] -= coefficient
        units = [Term("share", term.bidder)]
        if auction.valuation in ITEM_MARKETS:
            units = [Term("gets", term.bidder, j) for j in range(len(auction.items))]
        for unit in units:
            told[unit] += coefficient * auction.procurement
    return {term: coefficient for term, coefficient in told.items() if coefficient}


def linear_text(auction: Auction, linear: Linear) -> str:
    """For an expression whose coefficients are the same at every profile."""
    text, terms = "", _as_told(auction, linear.common).items()
    for term, coefficient in sorted(terms, key=lambda t: (t[0].quantity == "constant", t[1] < 0)):
        size = number_text(abs(coefficient))
        if term.quantity != "constant":
            name = _term_text(auction, term)
            size = name if abs(coefficient) == 1 else f"{size} * {name}"
        text += f" {'-' if coefficient < 0 else '+'} {size}"
    return text.removeprefix(" + ").strip() or "0"


def _statement(auction: Auction, label: str, linear: Linear, form: str) -> str:
    """A certificate's label is no part of what is checked, so its terms are shown beside it."""
    if auction.places:
        return label
    terms = (
        "(terms that vary with the profile)" if linear.by_profile else linear_text(auction, linear)
    )
    stored, one_line = form.format(terms), " ".join(label.replace('"', "'").split())
    return label if stored == label else f"{stored}, labelled {quoted(one_line)}"


def _budgets(auction: Auction) -> list[str]:
    named = zip(auction.bidders, auction.budgets, strict=False)
    limits = {name: number_text(most) for name, most in named if most is not None}
    if len(set(auction.budgets)) == 1:
        return [f"budget {most}" for most in set(limits.values())]
    return [f"budget {name}: {most}" for name, most in limits.items()]


def demands(auction: Auction) -> list[str]:
    """The objective, unless it is the usual one, the budgets and the requirements."""
    objective, lines = auction.objective, []
    if "objective" in auction.features:
        form = "minimize {}" if objective.minimize else "maximize {}"
        lines.append(_statement(auction, str(objective), objective.linear, form))
    lines += _budgets(auction)
    for rule in auction.requirements:
        opening = "require always" if rule.always else "require"
        form = f"{opening} {{}} {'==' if rule.equation else '>='} 0"
        lines.append(_statement(auction, rule.text, rule.slack, form))
    if len(lines) <= _MOST:
        return lines
    return [*lines[: _MOST - 2], f"and {len(lines) - _MOST + 2:,} more rules"]

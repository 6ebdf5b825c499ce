"""What is wanted of a mechanism, as statements of a file."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from fractions import Fraction

from auctiondsl.exact.numbers import number_text
from auctiondsl.problem.auction import Auction
from auctiondsl.problem.markets.valuations import ITEM_MARKETS
from auctiondsl.problem.rules import Coefficients, Requirement, Term
from auctiondsl.problem.types import type_text
from auctiondsl.wording import quoted

_MOST = 8
_VARYING = "(terms that vary with the profile)"


def _term_text(auction: Auction, term: Term, bidder: str = "") -> str:
    arguments = [bidder or auction.bidders[term.bidder]] if term.bidder >= 0 else []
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


def _summands(auction: Auction, terms: dict[Term, Fraction]) -> Iterator[tuple[str, Fraction]]:
    """Each quantity by name, with its coefficient. One that many bidders all have is a sum."""
    bidders = len(auction.bidders)
    alike = Counter((t.quantity, t.which, c) for t, c in terms.items() if t.bidder >= 0)
    for term, coefficient in terms.items():
        if bidders < 3 or alike[term.quantity, term.which, coefficient] < bidders:
            yield _term_text(auction, term), coefficient
        elif term.bidder == 0:
            yield f"sum({_term_text(auction, term, 'i')} for i in 1..{bidders})", coefficient


def _sum_text(auction: Auction, terms: dict[Term, Fraction]) -> str:
    text = ""
    for name, coefficient in sorted(
        _summands(auction, terms), key=lambda pair: (pair[0] == "constant", pair[1] < 0)
    ):
        size = number_text(abs(coefficient))
        if name != "constant":
            size = name if abs(coefficient) == 1 else f"{size} * {name}"
        text += f" {'-' if coefficient < 0 else '+'} {size}"
    return text.removeprefix(" + ").strip() or "0"


def _objective_text(auction: Auction) -> str:
    linear = auction.objective.linear
    terms = _VARYING if linear.by_profile else _sum_text(auction, _as_told(auction, linear.common))
    return f"{'minimize' if auction.objective.minimize else 'maximize'} {terms}"


def _requirement_text(auction: Auction, rule: Requirement) -> str:
    """With no negative term on either side, and a bare number on the right."""
    opening = "require always" if rule.always else "require"
    at_least, at_most = ("==", "==") if rule.equation else (">=", "<=")
    if rule.slack.by_profile:
        return f"{opening} {_VARYING} {at_least} 0"
    terms = _as_told(auction, rule.slack.common).items()
    more, less = {t: c for t, c in terms if c > 0}, {t: -c for t, c in terms if c < 0}
    if all(term.quantity == "constant" for term in more):
        return f"{opening} {_sum_text(auction, less)} {at_most} {_sum_text(auction, more)}"
    return f"{opening} {_sum_text(auction, more)} {at_least} {_sum_text(auction, less)}"


def _with_label(stored: str, label: str) -> str:
    """A certificate's label is no part of what is checked, so its terms are shown beside it."""
    if stored.replace(" ", "") == label.replace(" ", ""):
        return stored
    one_line = " ".join(label.replace('"', "'").split())
    return f"{stored}, labelled {quoted(one_line)}"


def _budgets(auction: Auction) -> list[str]:
    named = zip(auction.bidders, auction.budgets, strict=False)
    limits = {name: number_text(most) for name, most in named if most is not None}
    if len(set(auction.budgets)) == 1:
        return [f"budget {most}" for most in set(limits.values())]
    return [f"budget {name}: {most}" for name, most in limits.items()]


def demands(auction: Auction) -> list[str]:
    """The objective, unless it is the usual one, the budgets and the requirements."""
    from_file, lines = bool(auction.places), []
    if "objective" in auction.features:
        label = str(auction.objective)
        lines.append(label if from_file else _with_label(_objective_text(auction), label))
    lines += _budgets(auction)
    lines += [
        rule.text if from_file else _with_label(_requirement_text(auction, rule), rule.text)
        for rule in auction.requirements
    ]
    if len(lines) <= _MOST:
        return lines
    return [*lines[: _MOST - 2], f"and {len(lines) - _MOST + 2:,} more rules"]

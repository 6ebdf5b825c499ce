"""What a file says about itself, in its first comments and on the terminal."""

from collections.abc import Iterable

from auctiondsl.exact.numbers import number_text
from auctiondsl.exporting.labels import Labels
from auctiondsl.methods.symmetric.method import folded_prior
from auctiondsl.problem.auction import Auction
from auctiondsl.wording import listing


def objective_note(auction: Auction, negated: bool, factor: int | None) -> str:
    what = auction.objective.text
    if "objective" in auction.features and (negated or factor is not None):
        what = f"({what})"
    if factor is not None:
        what += f" times the factor {number_text(factor)}"
    if negated:
        return f"MPS cannot portably maximise, so the file minimises the negated {what}."
    if auction.objective.minimize:
        return f"The objective, which is minimised, is {what}."
    return f"The objective is {what}."


def caveats(auction: Auction, formulation: str, stopped: bool) -> list[str]:
    """Where the model is not simply the auction as its file tells it."""
    wanted, found = auction.objective.text, []
    beyond, short = (
        ("a lower", "an upper") if auction.objective.minimize else ("an upper", "a lower")
    )
    if formulation == "master" and stopped:
        found.append(
            "This is an unfinished master of column generation, not the whole model: the search "
            f"was stopped, and its optimum is only {short} bound on the best {wanted}."
        )
    elif formulation == "master":
        found.append(
            "This is the final master of column generation, not the whole model: it has only the "
            "outcomes that the search generated. It has the same optimum, but by itself shows "
            f"only {short} bound."
        )
    elif formulation == "folded":
        types = listing(map(auction.show, folded_prior(auction, "the formulation folded").types))
        found.append(
            "The bidders are alike, so a bid vector says how many bidders have each type, in the "
            f"order {types}. Lots and payments are those of one such bidder."
        )
    # With binary variables the bundles are disjoint, and nothing is relaxed.
    elif formulation == "relaxation" and not auction.deterministic:
        found.append(
            f"This is the bundle LP, a relaxation: its optimum is only {beyond} bound on {wanted}, "
            "and no mechanism need reach it."
        )
    if auction.procurement is not None:
        worth = number_text(auction.procurement)
        found.append(
            f"A procurement is modelled as a sale: each bid is {worth} less a cost, and a bidder's "
            f"payment is {worth} for each unit that she supplies, less what she receives."
        )
    return found


def header(auction: Auction, formulation: str, notes: Iterable[str], labels: Labels) -> list[str]:
    settings = (
        f"Written by auctiondsl: valuation {auction.valuation}, concept {auction.concept}, "
        f"participation {auction.participation}, subsidies {auction.subsidies}, "
        f"formulation {formulation}."
    )
    rules = enumerate(auction.requirements, start=1)
    numbered = [f"Requirement {k} is: {rule.text}" for k, rule in rules]
    return [auction.title, settings, *notes, *numbered, *labels.legend()]

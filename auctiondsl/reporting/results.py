"""What a checked certificate shows, in words and as JSON."""

from contextlib import suppress
from fractions import Fraction

from auctiondsl.certificates.proofs import BranchedCut, IncentiveProof, Leaf, SupplyProof
from auctiondsl.errors import LimitError, printable
from auctiondsl.exact.numbers import count_text, number_text
from auctiondsl.presentation.blocks import Block, Table
from auctiondsl.presentation.text import (
    LONGEST_EXACT,
    UP,
    amount,
    brief,
    decimal,
    outward,
    profile_count,
)
from auctiondsl.problem.auction import Auction
from auctiondsl.problem.rules import REVENUE, Linear, Term
from auctiondsl.reporting.methods import describer
from auctiondsl.solution import Solution
from auctiondsl.wording import counted

#: A bound that is longer than this is given as a decimal, rounded outward.
_SHORT = 16
_WELFARE = Linear.of({Term("welfare"): 1})


def revenue_name(auction: Auction) -> str:
    return "revenue" if auction.procurement is None else "the buyer's gain"


def objective_name(auction: Auction) -> str:
    """What a sentence calls the objective."""
    if auction.objective.linear == REVENUE.linear:
        return revenue_name(auction)
    return "welfare" if auction.objective.linear == _WELFARE else "the objective"


def _label(name: str) -> str:
    return name.removeprefix("the ").capitalize()


def _beside(value: Fraction, rounded: str, way: str) -> str:
    """A bound's decimal, after the exact number if that is short."""
    exact = number_text(value)
    if len(exact) <= _SHORT:
        return (
            amount(value)
            if value in (Fraction(rounded), value.numerator)
            else f"{exact} ≈ {rounded}"
        )
    return rounded if Fraction(rounded) == value else f"{rounded} (rounded {way})"


def headline(solution: Solution) -> list[tuple[str, str]]:
    """The objective by name with its value, and then the bound unless they are equal."""
    auction = solution.auction
    name = _label(objective_name(auction))
    if solution.status == "optimal":
        return [(name, amount(solution.objective, auction if solution.is_listed else None))]
    low, high = outward(solution.lower_bound, solution.upper_bound)
    lower = _beside(solution.lower_bound, low, "down")
    upper = _beside(solution.upper_bound, high, "up")
    if auction.objective.minimize:
        return [(name, upper), ("Lower bound", lower)]
    return [(name, lower), ("Upper bound", upper)]


def _gap_text(solution: Solution) -> str:
    gap = solution.upper_bound - solution.lower_bound
    if solution.lower_bound < 0 or solution.auction.objective.minimize:
        return f"The gap is {decimal(gap, 3, UP)}."
    return f"The gap is {decimal(100 * gap / solution.bound, 3, UP)}% of the bound."


def side_results(solution: Solution) -> list[str]:
    """Any gap, and the revenue where it is not the objective."""
    auction = solution.auction
    if solution.status == "impossible":
        return []
    lines = [_gap_text(solution)] if solution.status == "bounded" else []
    if auction.objective.linear != REVENUE.linear and auction.payments == "allowed":
        lines.append(f"{_label(revenue_name(auction))}: {amount(solution.revenue)}")
    if auction.objective.linear == REVENUE.linear and auction.payments == "forbidden":
        lines.append("With payments forbidden it is always 0. Try the line: maximize welfare")
    return lines


def verdict(solution: Solution) -> str:
    if solution.status == "impossible":
        lines = ["No mechanism meets the rules, proved. These cannot all hold:"]
        lines += [f"  {rule}" for rule in solution.conflict]
    else:
        found, *bounds = (f"{name}: {value}" for name, value in headline(solution))
        lines = (
            [f"{found}, checked", f"{bounds[0]}, proved"]
            if bounds
            else [f"{found}, proved optimal"]
        )
    return "\n".join(map(printable, [*lines, *side_results(solution), *solution.assumptions]))


def shadow_price_blocks(solution: Solution) -> list[Block]:
    prices = sorted(solution.shadow_prices, key=lambda shadow: -shadow.price)
    if not prices:
        return []
    auction = solution.auction
    move = "lower" if auction.objective.minimize else "raise"
    what = objective_name(auction)
    if solution.status != "optimal":
        what += " past its bound"
    everywhere = any(requirement.always for requirement in auction.requirements)
    where = " (at every profile, if it is `always`)" if everywhere else ""
    caption = (
        f"Shadow prices. Easing a requirement by x{where} can {move} {what} by at most x times "
        "its price."
    )
    rows = [(brief(shadow.price), shadow.requirement) for shadow in prices]
    return [Table(caption, ("price", "requirement"), rows, {0}, kept="the {} dearest")]


def _supply_size(proof: SupplyProof) -> str:
    text = f"{counted(len(proof.multipliers), 'multiplier')} on supply"
    trees = [cut.tree for cut in proof.cuts if isinstance(cut, BranchedCut)]
    if proof.cuts:
        text += f" and {counted(len(proof.cuts), 'cut')}"
    if cases := sum(isinstance(node, Leaf) for tree in trees for node in tree):
        text += f", shown in {counted(cases, 'case')}"
    return text


def _incentives_size(proof: IncentiveProof) -> str:
    leaves = [node for node in proof.tree if isinstance(node, Leaf)]
    text = f"{counted(sum(len(leaf.multipliers) for leaf in leaves), 'multiplier')} on incentives"
    if required := sum(len(leaf.requirements) for leaf in leaves):
        text += f" and {required:,} on requirements"
    return f"{text} in {len(leaves):,} cases" if len(leaves) > 1 else text


def proof_size(solution: Solution) -> str:
    proof = solution.certificate.proof
    if own := describer(proof, "proof_size"):
        return str(own(proof))
    return _supply_size(proof) if isinstance(proof, SupplyProof) else _incentives_size(proof)


def profiles_json(auction: Auction) -> int | str | None:
    """Past the range of a float, many readers of JSON would fail on a number."""
    if auction.continuous:
        return None
    count, exact = profile_count(auction)
    if not exact:
        with suppress(LimitError):
            count = auction.joint.size
    return count if count < 10**300 else count_text(count)


def as_json(solution: Solution) -> dict[str, object]:
    auction, possible = solution.auction, solution.status != "impossible"
    numbers = ("revenue", "upper_bound", "lower_bound", "objective", "bound")
    return {
        "status": solution.status,
        **{name: number_text(getattr(solution, name)) if possible else None for name in numbers},
        "method": solution.method,
        "title": auction.title,
        "bidders": auction.bidders,
        **auction.settings,
        "profiles": profiles_json(auction),
        "conflict": solution.conflict,
        "shadow_prices": [
            {"requirement": shadow.requirement, "price": number_text(shadow.price)}
            for shadow in solution.shadow_prices
        ],
        "assumptions": solution.assumptions,
        "notes": (*auction.notes, *solution.notes),
    }


def _obeyed(auction: Auction) -> str:
    """The rules that the checker holds a mechanism to, to follow "The mechanism is"."""
    truthful = "Bayesian truthful" if auction.bayesian else "truthful"
    if auction.lies is not None:
        truthful += " against the possible lies"
    if auction.participation == "none":
        parts = [f"feasible and {truthful}"]
    else:
        parts = [f"feasible, {truthful} and individually rational ({auction.participation})"]
    if auction.payments == "forbidden":
        parts.append("moves no money")
    if auction.budgets:
        parts.append("keeps to the budgets")
    if auction.requirements:
        parts.append("meets every requirement")
    return ", ".join(parts)


def _bound_texts(solution: Solution) -> tuple[str, str]:
    """The objective and its bound for a sentence that must stay true when they are shortened."""
    exact = number_text(solution.objective), number_text(solution.bound)
    longest = max(map(len, exact))
    if solution.status == "optimal":
        return (
            exact if longest <= LONGEST_EXACT else (f"about {decimal(solution.bound, 12)}", "that")
        )
    if longest <= _SHORT:
        return exact
    low, high = outward(solution.lower_bound, solution.upper_bound)
    minimize = solution.auction.objective.minimize
    return (f"at most {high}", low) if minimize else (f"at least {low}", high)


def statement(solution: Solution) -> str:
    """What the checker has established."""
    auction = solution.auction
    kind = "deterministic truthful" if auction.deterministic else "truthful-in-expectation"
    competitor = f"{'Bayesian truthful' if auction.bayesian else kind} mechanism"
    if solution.status == "impossible":
        return f"No {competitor} meets all the rules."
    if auction.deterministic:
        competitor += ", nor any lottery over them,"
    reached, bound = _bound_texts(solution)
    name, beyond = objective_name(auction), "less" if auction.objective.minimize else "more"
    does = "earns" if name == "revenue" else f"makes {name}"
    return (
        f"The mechanism is {_obeyed(auction)}, and {does} {reached}.\n"
        f"No such {competitor} {does} {beyond} than {bound}."
    )

"""What a checked certificate shows, in words and as JSON."""

from auctiondsl.certificates.proofs import BranchedCut, Leaf, SupplyProof
from auctiondsl.errors import printable
from auctiondsl.exact.numbers import number_text
from auctiondsl.presentation.text import amount, percent, plural
from auctiondsl.solution import Solution


def verdict(solution: Solution) -> str:
    auction, revenue, bound = solution.auction, solution.revenue, solution.upper_bound
    if solution.status == "optimal":
        lines = [f"Revenue: {amount(revenue, auction)}, proved optimal"]
    else:
        lines = [
            f"Revenue: {amount(revenue, auction)}, checked",
            f"Upper bound: {amount(bound, auction)}, proved",
            f"The gap is {percent((bound - revenue) / bound)} of the bound." if bound else "",
        ]
    return "\n".join(map(printable, filter(None, [*lines, *solution.assumptions])))


def proof_size(solution: Solution) -> str:
    proof = solution.certificate.proof
    if isinstance(proof, SupplyProof):
        text = f"{plural(len(proof.multipliers), 'multiplier')} on supply"
        trees = [cut.tree for cut in proof.cuts if isinstance(cut, BranchedCut)]
        cases = sum(isinstance(node, Leaf) for tree in trees for node in tree)
        text += f" and {plural(len(proof.cuts), 'cut')}" * bool(proof.cuts)
        return text + f", shown in {plural(cases, 'case')}" * bool(cases)
    leaves = [node for node in proof.tree if isinstance(node, Leaf)]
    count = sum(len(leaf.multipliers) for leaf in leaves)
    return f"{plural(count, 'multiplier')} on incentives" + f" in {len(leaves):,} cases" * (
        len(leaves) > 1
    )


def as_json(solution: Solution) -> dict[str, object]:
    auction = solution.auction
    return {
        "status": solution.status,
        "revenue": number_text(solution.revenue),
        "upper_bound": number_text(solution.upper_bound),
        "title": auction.title,
        "bidders": auction.bidders,
        **auction.settings,
        "profiles": auction.joint.size,
        "assumptions": solution.assumptions,
        "notes": (*auction.notes, *solution.notes),
    }


def statement(solution: Solution) -> str:
    """What the checker has established."""
    auction = solution.auction
    truthful = "Bayesian truthful" if auction.bayesian else "truthful"
    kind = "deterministic truthful" if auction.deterministic else "truthful-in-expectation"
    return (
        f"The mechanism is feasible, {truthful} and individually rational "
        f"({auction.participation}), and earns {number_text(solution.revenue)}.\n"
        f"No such {truthful if auction.bayesian else kind} mechanism"
        f"{', nor any lottery over them,' * auction.deterministic} "
        f"earns more than {number_text(solution.upper_bound)}."
    )

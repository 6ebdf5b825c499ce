"""A solution in short, as the terminal and a notebook show it."""

from auctiondsl.mechanisms.mechanism import Mechanism
from auctiondsl.presentation.blocks import Block, cut_tables
from auctiondsl.presentation.text import has_few_profiles
from auctiondsl.reporting.listed.describing import in_short
from auctiondsl.reporting.listed.survey import ListedMechanism, Survey
from auctiondsl.reporting.listed.tables import outcomes_table
from auctiondsl.reporting.methods import describer
from auctiondsl.reporting.results import shadow_price_blocks
from auctiondsl.solution import Solution
from auctiondsl.wording import counted

#: The most rows of a table.
ROWS = 30


def mechanism_blocks(mechanism: Mechanism, most: int = ROWS) -> list[Block]:
    auction = mechanism.auction
    if isinstance(mechanism, ListedMechanism):
        return in_short(Survey(mechanism), most)
    if own := describer(mechanism, "mechanism_blocks"):
        return cut_tables(own(mechanism), most)
    # Any other mechanism may solve a program at each bid vector.
    if has_few_profiles(auction) and auction.joint.size <= most:
        return [outcomes_table(mechanism, most)]
    bidders = counted(len(auction.bidders), "bidder")
    return [f"A mechanism for {bidders}. Its method lottery(bids) gives the outcome at any bids."]


def solution_blocks(solution: Solution) -> list[Block]:
    if solution.status == "impossible":
        return []
    return [*mechanism_blocks(solution.mechanism), *cut_tables(shadow_price_blocks(solution), ROWS)]

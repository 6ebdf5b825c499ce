"""A solution in short, as the terminal and a notebook show it."""

from auctiondsl.presentation.blocks import Block, cut_tables
from auctiondsl.presentation.mechanisms import describe
from auctiondsl.reporting.methods import describer
from auctiondsl.reporting.results import shadow_price_blocks
from auctiondsl.solution import Solution

ROWS = 30


def solution_blocks(solution: Solution) -> list[Block]:
    if solution.status == "impossible":
        return []
    mechanism = solution.mechanism
    own = describer(mechanism, "mechanism_blocks")
    blocks = own(mechanism) if own else [describe(mechanism)]
    return cut_tables([*blocks, *shadow_price_blocks(solution)], ROWS)

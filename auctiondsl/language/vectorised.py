"""Rows over whole arrays."""

from auctiondsl.language.distributions import Blame, Block
from auctiondsl.language.evaluator import Evaluator
from auctiondsl.language.syntax import Row


def row_block(evaluator: Evaluator, row: Row, blame: Blame) -> Block | None:
    return None

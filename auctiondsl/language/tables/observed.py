"""A table's distribution, which remembers the auctions that it was made of."""

from auctiondsl.errors import Place
from auctiondsl.problem.priors.observations import Observations
from auctiondsl.values.distributions import Block, Distribution, Listed, Shuffled


class Observed(Listed):
    def __init__(
        self, block: Block, place: Place, count: int | None, advice: str, table: Observations
    ) -> None:
        super().__init__([block], place, count, advice)
        self.table = table


def table_in(source: Distribution) -> Observations | None:
    """The auctions of a distribution that is a table and nothing else."""
    while isinstance(source, Shuffled):
        source = source.base
    return source.table if isinstance(source, Observed) else None

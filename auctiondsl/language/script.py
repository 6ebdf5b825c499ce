"""What a file defines, kept with its auction for the expressions that are evaluated later."""

import math
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from auctiondsl.language.evaluation.evaluator import Evaluator
from auctiondsl.language.evaluation.scope import Scope, WorkLimit
from auctiondsl.language.syntax.source import Source
from auctiondsl.language.vocabulary import FORMS
from auctiondsl.problem.auction import Auction
from auctiondsl.values.value import Value


class Evaluated(NamedTuple):
    """A param's new value, which is the language's own already."""

    value: Value


@dataclass
class Script:
    scope: Scope
    parameters: tuple[str, ...] = ()
    #: Reads the file again, with these params replaced as well as any that were the first time.
    reread: Callable[[Mapping[str, Evaluated]], Auction] | None = None
    _variants: dict[Hashable, Auction] = field(default_factory=dict)

    def varied(self, key: Hashable, changes: Mapping[str, Value]) -> Auction:
        """The file's auction with some params replaced. Equal keys stand for equal changes."""
        assert self.reread, "only a file has params"
        if key not in self._variants:
            self._variants[key] = self.reread({k: Evaluated(v) for k, v in changes.items()})
        return self._variants[key]

    def evaluator(self, source: Source, horizon: float = math.inf) -> Evaluator:
        """One that sees the file's names, and has the whole limit on work before it."""
        scope = replace(self.scope, work=WorkLimit(self.scope.work.max_profiles), notes=[])
        return Evaluator(source, scope, horizon)


def script_of(auction: Auction) -> Script:
    """An auction that came from no file still has the names of its bidders, items and outcomes."""
    if isinstance(auction.script, Script):
        return auction.script
    scope = Scope(
        FORMS,
        WorkLimit(auction.max_profiles),
        bidders=auction.bidders,
        items=auction.items,
        outcomes=auction.general.outcomes if auction.general else (),
        valuation=auction.valuation,
        procurement=auction.procurement,
    )
    return Script(scope)

"""Conditions on the auctions of a table that has already been read."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from auctiondsl.exact.numbers import Index
from auctiondsl.exact.ratios import Mask
from auctiondsl.language.evaluation.evaluator import Evaluator
from auctiondsl.language.evaluation.scope import Scope, WorkLimit
from auctiondsl.language.syntax.parser import parse_formula
from auctiondsl.language.syntax.source import Source
from auctiondsl.language.tables.rows import Selection
from auctiondsl.language.tables.stored import StoredTable
from auctiondsl.values.value import is_number


@dataclass(frozen=True)
class Conditions:
    """Tests a table's auctions, by reading it again. It can be pickled, as an auction must be."""

    stored: StoredTable
    scope: Scope
    #: The table's rows that are in use, the auction of each, and the first of each auction.
    rows: Index
    auctions: Index
    first: Index

    def __call__(self, text: str, name: str) -> Mask:
        source = Source(text, name)
        condition = parse_formula(source)
        scope = replace(self.scope, work=WorkLimit(self.scope.work.max_profiles))
        selection = Selection(Evaluator(source, scope), self.stored.table(scope), [condition])
        selection.rows = self.rows
        selection.table.in_use += selection.columns_in(condition)
        with source.blaming(condition):
            met = selection.meeting(condition)
            for row in disagreeing(met, self.auctions, self.first):
                line = selection.table.lines[self.rows[row]]
                raise source.error(
                    condition,
                    f"this holds for only some bids of the auction at {self.stored.name}:{line}",
                    "Use columns that describe the whole auction, such as its date.",
                )
        return met[self.first]


def disagreeing(values: Index | Mask, auctions: Index, first: Index) -> Sequence[int]:
    """The first row, if any, whose value is not that of its auction's first row."""
    rows: list[int] = np.flatnonzero(values != values[first][auctions])[:1].tolist()
    return rows


def for_conditions(scope: Scope) -> Scope:
    """The scope with only its numbers and text, which are all that a later condition sees."""
    values = {k: v for k, v in scope.values.items() if is_number(v) or isinstance(v, str)}
    definitions = {name: scope.definitions[name] for name in values}
    return replace(scope, values=values, definitions=definitions, notes=[])

"""An exact program with names, from a Pyomo instance or straight from the compact arrays."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np

from auctiondsl.exact.numbers import Ints, integers, times, wide_enough
from auctiondsl.exporting.labels import Labels
from auctiondsl.lp.program import Mask, Matrix, Program
from auctiondsl.methods.prices.compact import Compact
from auctiondsl.problem.auction import Auction


@dataclass(frozen=True, eq=False)
class NamedProgram:
    program: Program
    #: The program's objective is the model's times this, and negated if that is minimised.
    scale: int
    #: Each of its rows is the model's times this.
    row_scales: Ints
    binary: Mask
    variables: Sequence[str]
    rows: Sequence[str]
    objective: str = "revenue"
    minimize: bool = False


def compact_program(auction: Auction, labels: Labels) -> NamedProgram:
    """`models.single_item.compact` over the prices that can be optimal, without Pyomo's cost."""
    compact = Compact(auction)
    program, grid = compact.program, compact.grid
    who = list(map(labels.part, auction.bidders))
    bidders = [who[i] for i in compact.bidders.tolist()]
    vectors = labels.vectors(grid.index(compact.keys))
    variables = [labels.joined("accepts", i, v) for i, v in zip(bidders, vectors, strict=True)]
    rows = [labels.joined("monotone", bidders[k], vectors[k]) for k in compact.steps.tolist()]
    rows += [labels.joined("one_item", v) for v in labels.vectors(grid.index(compact.crossings))]
    common = math.gcd(compact.scale, int(np.gcd.reduce(program.cost, initial=0)))
    cost = wide_enough(program.cost, common) // common
    return NamedProgram(
        Program(cost, program.matrix, program.limits, program.capped, program.free),
        compact.scale // common,
        np.ones(len(rows), np.int64),
        program.capped & auction.deterministic,
        variables,
        rows,
    )


def extracted(instance: Any, labels: Labels) -> NamedProgram:
    """The program of an instance that was given exact data."""
    from auctiondsl.methods.formulations.extraction import extract

    found = extract(instance)
    rows = [
        labels.name(row.name if scale > 0 else f"{row.name}_reversed", *row.key)
        for row, scale in zip(found.rows, found.row_scales, strict=True)
    ]
    named = NamedProgram(
        found.program,
        found.scale,
        integers(map(abs, found.row_scales)),
        found.binary,
        [labels.name(variable.name, *variable.key) for variable in found.variables],
        rows,
        found.objective,
        found.minimize,
    )
    return _with_constant(named, found.constant) if found.constant else named


def _with_constant(named: NamedProgram, constant: Fraction) -> NamedProgram:
    """Not every reader takes a constant in the objective, so it gets a variable fixed at 1."""
    scale = math.lcm(named.scale, constant.denominator)
    rescaled = replace(named.program, cost=times(named.program.cost, scale // named.scale))
    named = replace(named, program=rescaled, scale=scale)
    column = len(named.variables)
    return with_variable(named, "one", int(constant * scale), "is_one", {column: -1}, limit=-1)


def with_variable(
    named: NamedProgram,
    variable: str,
    cost: int,
    row: str,
    entries: dict[int, int],
    limit: int = 0,
    free: bool = False,
) -> NamedProgram:
    """One more variable, between 0 and 1 unless it is free, and one more row."""
    old, a = named.program, named.program.matrix
    matrix = Matrix(
        np.r_[a.rows, np.full(len(entries), len(named.rows))],
        np.r_[a.columns, list(entries)],
        np.concatenate([a.entries, integers(entries.values())]),
    )
    costs, limits = np.concatenate([old.cost, integers([cost])]), np.r_[old.limits, limit]
    program = Program(costs, matrix, limits, np.r_[old.capped, not free], np.r_[old.free, free])
    return replace(
        named,
        program=program,
        row_scales=np.r_[named.row_scales, 1],
        binary=np.r_[named.binary, False],
        variables=[*named.variables, variable],
        rows=[*named.rows, row],
    )

"""An exact program with names, from a Pyomo instance or straight from the compact arrays."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from auctiondsl.exact.numbers import Ints, Rationals, integers, wide_enough
from auctiondsl.exporting.labels import Labels
from auctiondsl.lp.program import Mask, Matrix, Program
from auctiondsl.methods.prices.compact import Compact
from auctiondsl.problem.auction import Auction


@dataclass(frozen=True, eq=False)
class NamedProgram:
    program: Program
    #: The program's objective is revenue times this.
    scale: int
    #: Each of its rows is the model's times this.
    row_scales: Ints
    binary: Mask
    variables: Sequence[str]
    rows: Sequence[str]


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
    from pyomo.core import Constraint, Var
    from pyomo.repn import generate_standard_repn

    def each(kind: Any) -> tuple[list[str], list[Any]]:
        names, members = [], []
        for component in instance.component_objects(kind):
            what = component.local_name
            for index, member in component.items():
                names.append(labels.name(what, *(index if type(index) is tuple else (index,))))
                members.append(member)
        return names, members

    variable_names, variables = each(Var)
    places = {id(variable): k for k, variable in enumerate(variables)}

    def terms(expression: Any) -> dict[int, Fraction | int]:
        linear = generate_standard_repn(expression, quadratic=False)
        pairs = zip(linear.linear_vars, linear.linear_coefs, strict=True)
        return {places[id(variable)]: a for variable, a in pairs if a}

    row_names, constraints = each(Constraint)
    columns: list[int] = []
    lengths, entries, limits, scales = [], [], [], []
    for constraint in constraints:
        _, body, limit = constraint.to_bounded_expression()
        row = terms(body)
        scale = math.lcm(*[a.denominator for a in row.values()])
        lengths.append(len(row))
        columns += row
        entries += [a.numerator * (scale // a.denominator) for a in row.values()]
        limits.append(limit * scale)
        scales.append(scale)
    rows = np.repeat(np.arange(len(lengths)), np.array(lengths, np.int64))
    matrix = Matrix.of(rows, np.array(columns, np.int64), integers(entries))
    earned = terms(instance.revenue.expr)
    cost = Rationals.of([earned.get(k, 0) for k in range(len(variables))])
    capped = np.array([variable.ub is not None for variable in variables], bool)
    free = np.array([variable.lb is None for variable in variables], bool)
    return NamedProgram(
        Program(cost.numerators, matrix, integers(limits), capped, free),
        cost.denominator,
        integers(scales),
        np.array([variable.is_binary() for variable in variables], bool),
        variable_names,
        row_names,
    )

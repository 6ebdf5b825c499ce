"""Programs derived from that of a model: to test feasibility and growth, and to tighten rows."""

from dataclasses import replace

import numpy as np

from auctiondsl.exact.numbers import Index, integers
from auctiondsl.lp.program import Matrix, Program


def least_shortfall(program: Program) -> Program:
    """A last variable eases each row that 0 breaks, and is minimised.

    If the optimum is below 0, its multipliers show that the program has no solution.
    """
    a, count = program.matrix, len(program.cost)
    broken = np.flatnonzero(program.limits < 0)
    matrix = Matrix.of(
        np.r_[a.rows, broken],
        np.r_[a.columns, np.full(len(broken), count)],
        np.concatenate([a.entries, program.limits[broken]]),
    )
    return Program(
        np.r_[np.zeros(count, np.int64), -1],
        matrix,
        program.limits,
        np.r_[program.capped, False],
        np.r_[program.free, False],
        None if program.bits is None else np.r_[program.bits, 0],
    )


def directions(program: Program) -> Program:
    """The moves that no row limits, cut off once the objective has grown.

    The optimum is above 0 just if the program, given that it has a solution, is unbounded.
    """
    a, cost = program.matrix, np.where(program.capped, 0, program.cost)
    moving, paying = ~program.capped[a.columns], np.flatnonzero(cost)
    matrix = Matrix.of(
        np.r_[a.rows[moving], np.full(len(paying), len(program.limits))],
        np.r_[a.columns[moving], paying],
        np.concatenate([a.entries[moving], cost[paying]]),
    )
    limits = integers([0] * len(program.limits) + [int(np.abs(cost).max())])
    return replace(program, cost=cost, matrix=matrix, limits=limits, bits=None)


def with_tight_rows(program: Program, rows: Index) -> Program:
    """Each of these rows, which are in order, is also added reversed."""
    a = program.matrix
    copied = np.isin(a.rows, rows)
    matrix = Matrix(
        np.r_[a.rows, len(program.limits) + np.searchsorted(rows, a.rows[copied])],
        np.r_[a.columns, a.columns[copied]],
        np.concatenate([a.entries, -a.entries[copied]]),
    )
    limits = np.concatenate([program.limits, -program.limits[rows]])
    return replace(program, matrix=matrix, limits=limits)

"""The third try: solve again for what is still wrong, magnified.

The correction has the program's own matrix, with a slack for each row. Its origin is the present
exact point and its costs are the reduced costs, so an error of 1e-30 can be scaled up to 1. The
idea is the iterative refinement of Gleixner, Steffy and Wolter (2016).
"""

from dataclasses import replace

import numpy as np
from flint import fmpq

from auctiondsl.exact.numbers import Index, Rationals, plus, times
from auctiondsl.lp.floats import (
    Approximation,
    Backend,
    FloatProgram,
    Floats,
    Scaled,
    persevering,
    shifted,
    split,
)
from auctiondsl.lp.recovery.vertex import Pattern, binary, dual_vertex, primal_vertex
from auctiondsl.watch import Watch

#: Magnified costs and distances are cut off here. Beyond it only their signs matter.
_FAR = 1e5
_NONE = -(10**9)


def _joined(first: Rationals, second: Rationals, bits: Index) -> tuple[Floats, Index]:
    head, tail = split(first), split(second)
    mantissas, exponents = np.r_[head[0], tail[0]], np.r_[head[1], tail[1]]
    return mantissas, np.where(mantissas == 0, _NONE, exponents - bits)


class Refinement:
    def __init__(self, scaled: Scaled, backend: Backend, watch: Watch) -> None:
        self._scaled, self._backend, self._watch = scaled, backend, watch
        self._dual_zoom = 0

    def improved(
        self, x: Rationals, y: Rationals, last: Pattern
    ) -> tuple[Rationals, Rationals, Pattern] | None:
        """`last` is the pattern that gave x and y. If it is a basis, the solver starts there."""
        scaled, program = self._scaled, self._scaled.program
        rows, count = len(program.limits), len(program.cost)
        free, capped = (
            np.r_[mask, np.zeros(rows, bool)] for mask in (program.free, program.capped)
        )
        bits = np.r_[scaled.column_bits, scaled.row_bits]
        slack, ones = program.slack(x), times(np.ones(count, np.int64), x.denominator)
        down, down_bits = _joined(x, slack, bits)
        up, up_bits = _joined(Rationals(plus(ones, -x.numerators), x.denominator), slack, bits)
        falling = Rationals(-y.numerators, y.denominator)
        gain, gain_bits = _joined(program.reduced_cost(y), falling, scaled.cost_bits - bits)

        # A variable that wants to move, and can, is wrong in its cost or in its value: the smaller.
        room_bits = np.where(gain > 0, np.where(capped, up_bits, 0), np.where(free, 0, down_bits))
        movable = (gain != 0) & np.where(gain > 0, ~capped | (up > 0), free | (down > 0))
        in_cost = movable & (gain_bits + self._dual_zoom <= room_bits + 30)
        outside = np.r_[
            down_bits[~free & (down < 0)], up_bits[capped & (up < 0)], room_bits[movable & ~in_cost]
        ]
        primal_zoom = 0
        if in_cost.any():
            self._dual_zoom = 4 - int(gain_bits[in_cost].max())
        else:
            primal_zoom = max(0, -int(outside.max(initial=_NONE)))

        lower = np.where(free, -np.inf, -shifted(down, down_bits + primal_zoom))
        upper = np.where(capped, shifted(up, up_bits + primal_zoom), np.inf)
        cost, base = shifted(gain, gain_bits + self._dual_zoom), scaled.problem
        order = np.argsort(names := np.r_[base.rows, np.arange(rows)], kind="stable")
        problem = FloatProgram(
            cost.clip(-_FAR, _FAR),
            names[order],
            np.r_[base.columns, count + np.arange(rows)][order],
            np.r_[base.entries, np.ones(rows)][order],
            np.zeros(rows),
            np.where(np.isinf(lower), lower, lower.clip(-_FAR, _FAR)),
            np.where(np.isinf(upper), upper, upper.clip(-_FAR, _FAR)),
            equations=True,
        )
        start = None
        if last.is_basis:
            basic = np.r_[last.indifferent, np.zeros(rows, bool)]
            start = Approximation(np.zeros(count + rows), np.zeros(rows), basic=basic)
        step = persevering(self._backend, problem, self._watch, start)
        if step is None:
            return None
        if step.basic is None:
            seen = Pattern.of(problem, step, step.precision)
            seen = replace(seen, indifferent=seen.indifferent & (np.abs(cost) < _FAR))
        else:
            seen = Pattern.of_basis(problem, step)
        pattern = replace(
            seen, at_lower=seen.at_lower & (lower > -_FAR), at_upper=seen.at_upper & (upper < _FAR)
        )
        dx = binary(step.primal, bits - primal_zoom)
        dy = binary(step.dual, scaled.dual_bits - self._dual_zoom)
        return (
            primal_vertex(program, pattern, lambda k: _at(x, k) + dx(k), self._watch),
            dual_vertex(program, pattern, lambda k: _at(y, k) + dy(k), self._watch),
            pattern,
        )


def _at(numbers: Rationals, k: int) -> fmpq:
    return fmpq(int(numbers.numerators[k]), numbers.denominator)

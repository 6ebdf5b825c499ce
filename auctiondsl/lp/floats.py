"""Programs in floating point, as backends take them, and the scaling that makes them safe."""

from dataclasses import dataclass, replace
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from auctiondsl.exact.numbers import Index, Ints, Rationals
from auctiondsl.lp.folding import Folded
from auctiondsl.lp.program import Mask, Program
from auctiondsl.watch import Watch

Floats = NDArray[np.float64]

#: The largest cost is scaled to about 2 to this power, far above the solvers' tolerances.
_COST_BITS = 14
#: Smaller entries than this, in a row whose largest is 1, are left to the exact steps.
_SMALLEST_ENTRY = 2e-9
_FAINT_BITS = 12
_BOX = 1e5


@dataclass(frozen=True, eq=False)
class FloatProgram:
    """Maximise `cost · x` within the bounds. Entries are ordered by row."""

    cost: Floats
    rows: Index
    columns: Index
    entries: Floats
    limits: Floats
    lower: Floats
    upper: Floats
    equations: bool = False

    def row_sums(self, terms: Floats) -> Floats:
        return np.bincount(self.rows, terms, len(self.limits)).astype(float, copy=False)

    def column_sums(self, terms: Floats) -> Floats:
        return np.bincount(self.columns, terms, len(self.cost)).astype(float, copy=False)


@dataclass(frozen=True, eq=False)
class Approximation:
    primal: Floats
    dual: Floats
    #: Whatever lets the same backend restart here, on a program with more rows or columns.
    basis: Any = None
    #: The relative error to expect. Some solvers print only eight digits.
    precision: float = 2e-7
    #: As a start: whether the next optimum is only a few steps away.
    near: bool = False
    #: Whether each variable, and then each row, is in the basis, if the backend says.
    basic: Mask | None = None


class Backend(Protocol):
    @property
    def name(self) -> str: ...

    def solve(
        self, problem: FloatProgram, watch: Watch, start: Approximation | None
    ) -> Approximation | None:
        """A nearly optimal primal and dual, or None on failure. Raises `Stopped` if time is up."""


def persevering(
    backend: Backend, problem: FloatProgram, watch: Watch, start: Approximation | None = None
) -> Approximation | None:
    """Dropping tiny entries can leave a program unbounded. Then a boxed one is still a guide."""
    if found := backend.solve(problem, watch, start):
        return found
    boxed = replace(problem, lower=problem.lower.clip(-_BOX), upper=problem.upper.clip(max=_BOX))
    return backend.solve(boxed, watch, None)


def split(numbers: Rationals) -> tuple[Floats, Index]:
    """Mantissas and binary exponents, for numbers that may be far outside a float's range."""

    def parts(array: Ints) -> tuple[Floats, Index]:
        if array.dtype != object:
            mantissas, exponents = np.frexp(array.astype(float))
            return mantissas, exponents.astype(np.int64)
        bits = [n.bit_length() for n in array.tolist()]
        scaled = [n / (1 << b) for n, b in zip(array.tolist(), bits, strict=True)]
        return np.array(scaled, float), np.array(bits, np.int64)

    mantissas, exponents = parts(numbers.numerators)
    bits = numbers.denominator.bit_length() - 1
    return mantissas / (numbers.denominator / (1 << bits)), exponents - bits


def shifted(mantissas: Floats, exponents: Index) -> Floats:
    """Mantissa times 2 to the exponent, held inside a float's range."""
    result: Floats = np.ldexp(mantissas, np.clip(exponents, -900, 900).astype(np.int32))
    return result


class Scaled:
    """A program with each row, each variable and the objective scaled by a power of 2.

    If it has orbits it is folded first, and `program` is the folded one.
    An exact x is the float x times 2^`column_bits`, and an exact y the float y times 2^`dual_bits`.
    """

    def __init__(self, program: Program) -> None:
        self.folded = None if program.orbits is None else Folded(program, program.orbits)
        self.program = program = self.folded.program if self.folded else program
        a, count = program.matrix, len(program.cost)
        self.column_bits = np.zeros(count, np.int64) if program.bits is None else program.bits
        mantissas, exponents = split(Rationals(a.entries))
        exponents += self.column_bits[a.columns]
        self.row_bits = np.zeros(len(program.limits), np.int64)
        np.maximum.at(self.row_bits, a.rows, exponents - 1)
        exponents -= self.row_bits[a.rows]
        # A variable with no cap and only tiny entries would seem to be held by nothing.
        largest = np.full(count, -np.inf)
        np.maximum.at(largest, a.columns, exponents)
        faint = ~program.capped & np.isfinite(largest) & (largest < -_FAINT_BITS)
        raised = np.where(faint, -largest, 0).astype(np.int64)
        self.column_bits = self.column_bits + raised
        entries = shifted(mantissas, exponents + raised[a.columns])
        kept = np.abs(entries) >= _SMALLEST_ENTRY

        mantissas, exponents = split(Rationals(program.cost))
        exponents += self.column_bits
        self.cost_bits = int(exponents[mantissas != 0].max(initial=0)) - _COST_BITS
        self.dual_bits = self.cost_bits - self.row_bits
        limits, limit_bits = split(Rationals(program.limits))
        self.problem = FloatProgram(
            shifted(mantissas, exponents - self.cost_bits),
            a.rows[kept],
            a.columns[kept],
            entries[kept],
            shifted(limits, limit_bits - self.row_bits),
            np.where(program.free, -np.inf, 0.0),
            np.where(program.capped, 1.0, np.inf),
        )

    @property
    def fits_floats(self) -> bool:
        """Whether the unscaled numbers can be multiplied and added as floats."""
        return max(self.cost_bits, int(self.row_bits.max(initial=0))) < 300

    def primal(self, estimate: Approximation) -> Floats:
        """The point of the program as it was given."""
        x = shifted(estimate.primal, self.column_bits)
        return x[self.folded.columns] if self.folded else x

    def dual(self, estimate: Approximation) -> Floats:
        y = shifted(estimate.dual, self.dual_bits)
        return (y / self.folded.sizes)[self.folded.rows] if self.folded else y

    def value(self, estimate: Approximation) -> float:
        return float(self.problem.cost @ estimate.primal) * 2.0 ** min(self.cost_bits, 900)

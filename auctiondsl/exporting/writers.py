"""LP and MPS files, in the dialect that GLPK, CBC, HiGHS and QSopt_ex all read."""

from collections.abc import Iterator, Sequence

import numpy as np

from auctiondsl.exporting.labels import comments
from auctiondsl.exporting.named import NamedProgram, with_variable
from auctiondsl.exporting.numerals import Numerals
from auctiondsl.lp.program import Mask, Program

_FLIPPED = {"+": "-", "-": "+"}


def readable(named: NamedProgram) -> NamedProgram:
    """Readers refuse a program with no rows, so such a one gets an idle variable and a row."""
    if named.rows:
        return named
    return with_variable(named, "idle", 0, "stays_idle", {len(named.variables): 1})


def _negated(numeral: str) -> str:
    return _FLIPPED[numeral[0]] + numeral[1:]


def _names(named: NamedProgram, which: Mask) -> list[str]:
    return [named.variables[k] for k in np.flatnonzero(which).tolist()]


def _in_objective(program: Program) -> Mask:
    """A variable in no row is named here, to declare it. So is the first, lest there be none."""
    shown: Mask = np.bincount(program.matrix.columns, minlength=len(program.cost)) == 0
    shown |= program.cost != 0
    shown[0] |= not shown.any()
    return shown


def _section(title: str, lines: list[str]) -> str:
    return f"{title}\n{''.join(lines)}" if lines else ""


def _lp_objective(named: NamedProgram, numerals: Numerals) -> str:
    shown = np.flatnonzero(_in_objective(named.program)).tolist()
    costs = list(map(_negated, numerals.cost)) if named.minimize else numerals.cost
    terms = [f"  {costs[k]} {named.variables[k]}\n" for k in shown]
    return _section(f"{'Minimize' if named.minimize else 'Maximize'}\n {named.objective}:", terms)


def _lp_rows(named: NamedProgram, numerals: Numerals) -> Iterator[str]:
    """A term a line, since readers limit a line's length."""
    matrix = named.program.matrix
    pairs = zip(numerals.entries, matrix.columns.tolist(), strict=True)
    terms = [f"  {a} {named.variables[k]}\n" for a, k in pairs]
    ends = np.searchsorted(matrix.rows, np.arange(len(named.rows) + 1)).tolist()
    yield "Subject To\n"
    for k, (name, limit) in enumerate(zip(named.rows, numerals.limits, strict=True)):
        body = "".join(terms[ends[k] : ends[k + 1]]) or f"  +0 {named.variables[0]}\n"
        yield f" {name}:\n{body}  <= {limit.lstrip('+')}\n"


def _lp_bounds(named: NamedProgram) -> str:
    capped = [f" 0 <= {x} <= 1\n" for x in _names(named, named.program.capped & ~named.binary)]
    return _section("Bounds", capped + [f" {x} free\n" for x in _names(named, named.program.free)])


def _lp_binaries(named: NamedProgram) -> str:
    return _section("Binary", [f" {x}\n" for x in _names(named, named.binary)])


def lp_text(named: NamedProgram, numerals: Numerals, header: Sequence[str]) -> Iterator[str]:
    yield from comments("\\", header)
    yield _lp_objective(named, numerals)
    yield from _lp_rows(named, numerals)
    yield _lp_bounds(named)
    yield _lp_binaries(named)
    yield "End\n"


def _minimised(named: NamedProgram) -> str:
    return named.objective if named.minimize else f"minus_{named.objective}"


def _mps_rows(named: NamedProgram) -> str:
    return _section(f"ROWS\n N {_minimised(named)}", [f" L {name}\n" for name in named.rows])


def _mps_columns(named: NamedProgram, numerals: Numerals) -> Iterator[str]:
    matrix, shown = named.program.matrix, _in_objective(named.program).tolist()
    order = np.argsort(matrix.columns, kind="stable")
    places = zip(
        order.tolist(), matrix.columns[order].tolist(), matrix.rows[order].tolist(), strict=True
    )
    lines = [
        f" {named.variables[column]} {named.rows[row]} {numerals.entries[k]}\n"
        for k, column, row in places
    ]
    ends = np.searchsorted(matrix.columns[order], np.arange(len(shown) + 1)).tolist()
    yield "COLUMNS\n"
    for k, (name, cost) in enumerate(zip(named.variables, numerals.cost, strict=True)):
        first = f" {name} {_minimised(named)} {_negated(cost)}\n" if shown[k] else ""
        yield first + "".join(lines[ends[k] : ends[k + 1]])


def _mps_limits(named: NamedProgram, numerals: Numerals) -> str:
    used = np.flatnonzero(named.program.limits).tolist()
    return "RHS\n" + "".join(f" limit {named.rows[k]} {numerals.limits[k]}\n" for k in used)


def _mps_bounds(named: NamedProgram) -> str:
    lines = [f" BV bound {x}\n" for x in _names(named, named.binary)]
    lines += [f" UP bound {x} 1\n" for x in _names(named, named.program.capped & ~named.binary)]
    lines += [f" FR bound {x}\n" for x in _names(named, named.program.free)]
    return _section("BOUNDS", lines)


def mps_text(named: NamedProgram, numerals: Numerals, header: Sequence[str]) -> Iterator[str]:
    yield from comments("*", header)
    # CBC reads names of more than eight letters only after this word.
    yield "NAME auction FREE\n"
    yield _mps_rows(named)
    yield from _mps_columns(named, numerals)
    yield _mps_limits(named, numerals)
    yield _mps_bounds(named)
    yield "ENDATA\n"

"""A sweep as text, CSV and JSON."""

import csv
import io
from collections import Counter
from fractions import Fraction

from auctiondsl.exact.numbers import number_text
from auctiondsl.presentation.text import brief, decimal, table
from auctiondsl.problem.types import Type, type_text
from auctiondsl.studies.points import SweepPoint
from auctiondsl.studies.sweeps import Sweep
from auctiondsl.wording import counted

#: Significant digits that pin down a float.
_DIGITS = 17


def sweep_status(sweep: Sweep) -> str:
    """The worst status of a point."""
    present = {point.status for point in sweep.points}
    return next(s for s in ("unfinished", "failed", "bounded", "exact") if s in present)


def summary(sweep: Sweep) -> str:
    counts = Counter(point.status for point in sweep.points)
    parts = ", ".join(f"{count:,} {status}" for status, count in sorted(counts.items()))
    resumed = f" ({sweep.resumed:,} from the journal)" if sweep.resumed else ""
    return f"{counted(len(sweep.points), 'point')}{resumed}: {parts}"


def _shown(point: SweepPoint, measure: str) -> str:
    if bounds := point.bounds.get(measure):
        return " to ".join(map(decimal, bounds))
    if (value := point.values.get(measure)) is None:
        return "-"
    exact, rounded = brief(value), decimal(value)
    if value.denominator == 1 or exact.startswith("≈"):
        return exact
    return f"{exact} {'=' if Fraction(rounded) == value else '≈'} {rounded}"


def sweep_table(sweep: Sweep) -> str:
    rows = (
        [
            *map(type_text, point.params.values()),
            *(_shown(point, measure) for measure in sweep.measures),
            "" if point.status == "exact" else point.status,
        ]
        for point in sweep.points
    )
    return table([*sweep.params, *sweep.measures, ""], rows)


def _as_text(cell: str) -> str:
    """A spreadsheet would run a cell that starts like a formula."""
    return f"'{cell}" if cell.lstrip().startswith(("=", "+", "-", "@")) else cell


def _exact_and_decimal(value: Type | None) -> list[str]:
    if isinstance(value, Fraction):
        return [number_text(value), decimal(value, _DIGITS)]
    return ["" if value is None else type_text(value), ""]


def sweep_csv(sweep: Sweep) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    names = [*sweep.params, *sweep.measures]
    header = [_as_text(title) for name in names for title in (name, f"{name} (decimal)")]
    writer.writerow([*header, "status", "note"])
    for point in sweep.points:
        values = [*point.params.values(), *map(point.values.get, sweep.measures)]
        notes = [point.error.message] if point.error else []
        notes += [
            f"{measure} is from {number_text(low)} to {number_text(high)}"
            for measure, (low, high) in point.bounds.items()
        ]
        cells = [cell for value in values for cell in _exact_and_decimal(value)]
        writer.writerow([*cells, point.status, _as_text("; ".join(notes))])
    return text.getvalue()


def sweep_json(sweep: Sweep) -> dict[str, object]:
    return {
        "format": "auctiondsl-sweep",
        "version": 1,
        "status": sweep_status(sweep),
        "params": sweep.params,
        "measures": sweep.measures,
        "points": [
            {
                "params": {name: type_text(value) for name, value in point.params.items()},
                "status": point.status,
                "values": {name: number_text(value) for name, value in point.values.items()},
                "bounds": {name: list(map(number_text, b)) for name, b in point.bounds.items()},
                "error": point.error and point.error.message,
            }
            for point in sweep.points
        ],
    }

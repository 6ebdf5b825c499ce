"""Tabulate or plot exact quantities over ranges of a file's params.

  auc sweep collectors.auc --set "high=10..100 by 10"
  auc sweep hidden-state.auc --set "n=[2, 3, 5]" --measure optimum --measure "lookahead(1)" -o n.png

A --set that gives a range or a list is swept, and any other is held fixed. A point that fails does
not stop the rest. With -o, the same command resumes a sweep that was stopped or killed.
"""

import json
from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import TYPE_CHECKING

from auctiondsl.cli import options, terminal
from auctiondsl.errors import InputError

if TYPE_CHECKING:
    from auctiondsl.studies.sweeps import Sweep

_BAR, _FAILURES_SHOWN = 24, 5
_EXIT = {"exact": terminal.DONE, "failed": terminal.BAD_INPUT}


def arguments(parser: ArgumentParser) -> None:
    options.add_file(parser)
    parser.add_argument(
        "--measure",
        action="append",
        metavar="EXPR",
        help="a column: optimum (the default), or any expression as in a claim, such as "
        "revenue(second_price) / optimum; may repeat",
    )
    options.add_output(parser, "OUT", "a .csv or .json file, or a plot: .png, .svg or .pdf")
    options.add_executor(parser)
    options.add_solver(parser)
    options.add_json(parser)


def _show_progress(done: int, count: int) -> None:
    bar = ("#" * (_BAR * done // count)).ljust(_BAR, "-")
    terminal.doing(f"{bar} {done:,} of {count:,} points")


def _output_kind(args: Namespace) -> str:
    """The format that -o asks for, once it is sure that it can be written."""
    from auctiondsl.reporting.sweep_plots import PLOT_FORMATS, require_plottable
    from auctiondsl.studies.plan import Plan

    kind = Path(args.output).suffix.lower()[1:]
    if kind not in ("csv", "json", *PLOT_FORMATS):
        hint = "End its name in .csv, .json, .png, .svg or .pdf."
        raise InputError(f"cannot tell which format to write {args.output} in", hint)
    plan = Plan(args.file, options.overrides(args), args.concept, args.max_profiles)
    options.require_output(args, *map(str, plan.inputs))
    if kind in PLOT_FORMATS:
        require_plottable(len(plan.swept))
    return kind


def _write(args: Namespace, kind: str, result: "Sweep") -> None:
    from auctiondsl.files import write_atomically
    from auctiondsl.reporting.sweep_plots import sweep_plot
    from auctiondsl.reporting.sweeps import sweep_csv, sweep_json

    terminal.doing(f"writing {args.output}")
    if kind == "csv":
        write_atomically(args.output, sweep_csv(result))
    elif kind == "json":
        write_atomically(args.output, json.dumps(sweep_json(result), indent=1) + "\n")
    else:
        write_atomically(args.output, sweep_plot(result, Path(args.file).name, kind))


def _warn_of_failures(result: "Sweep") -> None:
    from auctiondsl.studies.plan import label

    failed = [point for point in result.points if point.error]
    for point in failed[:_FAILURES_SHOWN]:
        terminal.warn(f"at {label(point.params)}: {point.error}")
    if len(failed) > _FAILURES_SHOWN:
        terminal.warn(f"and {len(failed) - _FAILURES_SHOWN:,} more failed")


def run(args: Namespace) -> int:
    from auctiondsl.reporting.sweeps import summary, sweep_json, sweep_status, sweep_table
    from auctiondsl.studies.sweeps import sweep

    kind = _output_kind(args) if args.output is not None else ""
    journal = f"{args.output}.journal" if kind else None
    result = sweep(
        args.file,
        options.overrides(args),
        measures=args.measure or "optimum",
        concept=args.concept,
        solver=args.solver,
        time_limit=args.time_limit,
        jobs=args.jobs,
        scheduler=args.scheduler,
        journal=journal,
        progress=_show_progress,
        max_profiles=args.max_profiles,
    )
    status, ending = sweep_status(result), summary(result)
    if journal:
        _write(args, kind, result)
        ending += f"; saved to {args.output}"
        if status == "exact":
            Path(journal).unlink(missing_ok=True)
        elif any(point.status == "exact" for point in result.points):
            ending += f"\nThe exact points are kept in {journal}: a rerun does only the rest."
    if args.json:
        terminal.say_json(sweep_json(result))
    else:
        terminal.say("" if journal else sweep_table(result), ending)
    _warn_of_failures(result)
    return _EXIT.get(status, terminal.STOPPED)

"""The options that commands share, and what they load."""

import math
import os
from argparse import Action, ArgumentParser, ArgumentTypeError, Namespace
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from auctiondsl.cli import terminal
from auctiondsl.errors import InputError
from auctiondsl.files import is_stream, read_bytes, require_writable
from auctiondsl.limits import MAX_PROFILES

if TYPE_CHECKING:
    from auctiondsl.problem.auction import Auction
    from auctiondsl.solution import Solution


def positive(text: str) -> int:
    try:
        number = float(text)
    except ValueError:
        number = 0
    if not (1 <= number < math.inf and number.is_integer()):
        raise ArgumentTypeError(f"expected a whole number of at least 1, not {text!r}")
    return int(number)


def _seconds(text: str) -> float:
    try:
        if (seconds := float(text)) >= 0:
            return seconds
    except ValueError:
        pass
    raise ArgumentTypeError(f"expected a number of seconds, not {text!r}")


def completes_files(action: Action) -> None:
    """Tell shtab, without importing it, that the argument is a path."""
    vars(action)["complete"] = {"bash": "_shtab_compgen_files", "zsh": "_files", "tcsh": "f"}


def add_file(parser: ArgumentParser, text: str = "an .auc file", nargs: str | None = None) -> None:
    completes_files(parser.add_argument("file", metavar="FILE", help=text, nargs=nargs))
    add_overrides(parser)


def add_file_or_certificate(parser: ArgumentParser) -> None:
    add_file(parser, "an .auc file to solve, or a certificate from `auc solve -o`")


def add_overrides(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="NAME=EXPR",
        help="override a param of the file",
    )
    parser.add_argument(
        "--concept",
        metavar="C",
        help="override the file's: truthful-in-expectation, universal, deterministic or bayesian",
    )
    parser.add_argument(
        "--max-profiles",
        type=positive,
        default=MAX_PROFILES,
        metavar="N",
        help="the most profiles to list (default: %(default)s)",
    )


def add_solver(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--solver", metavar="NAME", help="highs (the default), glpk, cbc, or any that Pyomo knows"
    )
    parser.add_argument(
        "--time-limit", type=_seconds, metavar="S", help="stop searching after S seconds"
    )


def add_method(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--method",
        default="auto",
        metavar="M",
        help="auto (the default), listed (the best that lists the profiles), or one by name: "
        "prices, master, column-generation, ellipsoid, symmetric, reduced-form, myerson",
    )


def add_gap(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--gap",
        metavar="G",
        help="with continuous values: how close to bring the bounds, relative to the upper one "
        "(default: 0.01)",
    )


def add_executor(parser: ArgumentParser) -> None:
    where = parser.add_mutually_exclusive_group()
    where.add_argument(
        "--jobs", type=positive, metavar="N", help="local processes to use (default: one a core)"
    )
    where.add_argument(
        "--scheduler", metavar="ADDRESS", help="use the Dask cluster there (needs the dask extra)"
    )


def add_output(parser: ArgumentParser, name: str, text: str, required: bool = False) -> None:
    completes_files(
        parser.add_argument("-o", "--output", metavar=name, help=text, required=required)
    )


def add_json(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--json", action="store_true", help="print one JSON object and nothing else"
    )


def overrides(args: Namespace) -> dict[str, str]:
    read = {}
    for setting in args.set:
        name, equals, expression = setting.partition("=")
        if not equals or not name.strip():
            raise InputError(f"--set takes NAME=EXPR, not {setting}", "For example: --set n=4")
        read[name.strip()] = expression
    return read


def is_certificate(path: str) -> bool:
    """By its ending, or by its first character if it was saved without one."""
    if is_stream(path):
        return read_bytes(path).lstrip().startswith(b"{")
    if path.lower().endswith((".json", ".auc")) or not os.path.isfile(path):
        return path.lower().endswith(".json")
    with suppress(OSError), open(path, "rb") as file:
        return file.read(1) == b"{"
    return False


def load_auction(args: Namespace, path: str | None = None) -> "Auction":
    from auctiondsl.language import load

    path = path or args.file
    if is_certificate(path):
        raise InputError(f"{path} is no .auc file", "To check a certificate, use `auc verify`.")
    terminal.doing(f"reading {path}")
    return load(path, overrides(args), max_profiles=args.max_profiles).under(args.concept)


def solving(args: Namespace) -> dict[str, Any]:
    """The keyword arguments that the options of `add_solver` and `add_method` stand for."""
    method = {name: vars(args)[name] for name in ("method", "gap") if name in args}
    limits = {"time_limit": args.time_limit, "progress": terminal.progress}
    return {"solver": args.solver, **method, **limits}


def load_solution(args: Namespace, path: str | None = None) -> "Solution":
    """Solve an .auc file, or check a certificate."""
    from auctiondsl.solution import solve, verify

    path = path or args.file
    if not is_certificate(path):
        return solve(load_auction(args, path), **solving(args))
    if args.set or args.concept:
        raise InputError("--set and --concept apply to an .auc file, not to a certificate")
    if getattr(args, "gap", None) is not None or getattr(args, "method", "auto") != "auto":
        terminal.warn("warning: --method and --gap do nothing here, as a certificate is not solved")
    terminal.doing(f"checking {path}")
    return verify(path, max_profiles=args.max_profiles)


def require_output(args: Namespace, *inputs: str) -> None:
    """Before the work: the output path can be written, and is none of the inputs."""
    if args.output is None:
        return
    require_writable(args.output)
    if os.path.exists(args.output):
        for path in inputs:
            if os.path.exists(path) and os.path.samefile(path, args.output):
                raise InputError(f"{args.output} is the input file", "Choose another output path.")


def status_of(solution: "Solution") -> int:
    if solution.status == "impossible":
        return terminal.FALSE
    # With continuous values, two bounds as close as was asked are the answer.
    done = solution.status == "optimal" or (solution.auction.continuous and not solution.stopped)
    return terminal.DONE if done else terminal.STOPPED

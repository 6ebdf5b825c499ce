"""The `auc` command. A module for each subcommand gives `arguments(parser)` and `run(args)`.

Its docstring is its help. It imports the library inside `run`, so that `auc --help` is quick.
"""

import argparse
import gc
import os
import sys
import traceback
from collections.abc import Sequence
from importlib import import_module

from auctiondsl import __version__
from auctiondsl.cli import terminal
from auctiondsl.errors import (
    AuctionError,
    CertificateError,
    ImpossibleError,
    InputError,
    LimitError,
    StoppedError,
)
from auctiondsl.files import keeping_streams

_COMMANDS = (
    "check",
    "solve",
    "prove",
    "audit",
    "verify",
    "referee",
    "run",
    "compile",
    "compare",
    "report",
    "sweep",
    "evaluate",
    "learn",
    "lookahead",
    "derandomize",
    "examples",
    "solvers",
    "completion",
)

_EPILOG = """\
to begin:
  auc examples collectors -o .    copy an example here
  auc solve collectors.auc        find its optimal auction

exit status:
  0  done, and proved
  1  a claim is false, a certificate is rejected, or no such mechanism exists
  2  bad input or usage, a missing solver, or a limit passed
  3  stopped early; what is printed and written is still true
  4  a bug in auctiondsl; nothing is proved or refuted"""


def parser() -> argparse.ArgumentParser:
    raw = argparse.RawDescriptionHelpFormatter
    top = argparse.ArgumentParser(
        prog="auc",
        description="Revenue-optimal auctions for correlated bidders, with exact proofs.",
        epilog=_EPILOG,
        formatter_class=raw,
    )
    top.add_argument("--version", action="version", version=f"auctiondsl {__version__}")
    commands = top.add_subparsers(title="commands", metavar="COMMAND")
    for name in _COMMANDS:
        module = import_module(f"{__name__}.{name}")
        text = module.__doc__ or ""
        summary = text[:1].lower() + text.partition("\n")[0][1:].rstrip(".")
        command = commands.add_parser(name, help=summary, description=text, formatter_class=raw)
        module.arguments(command)
        command.set_defaults(run=module.run)
    return top


def _run(argv: Sequence[str] | None) -> int:
    top = parser()
    try:
        args = top.parse_args(argv)
    except SystemExit as stop:
        if stop.code and "--json" in (sys.argv[1:] if argv is None else argv):
            error = InputError("the command line is not valid", "Standard error says why.")
            terminal.say_json({"status": "error", "error": terminal.error_json(error)})
        return int(stop.code or 0)
    if "run" not in args:
        top.print_help()
        return terminal.BAD_INPUT
    try:
        with terminal.progress_line(), keeping_streams():
            status = int(args.run(args))
        sys.stdout.flush()
        return status
    except BrokenPipeError:
        # Only a command that prints a file gets here, and its reader has all that it wants.
        terminal.discard(sys.stdout)
        return terminal.DONE
    except CertificateError as error:
        terminal.fail(args, error, "rejected")
        return terminal.FALSE
    except ImpossibleError as error:
        terminal.fail(args, error, "impossible")
        return terminal.FALSE
    except StoppedError as error:
        terminal.fail(args, error, "stopped")
        return terminal.STOPPED
    except AuctionError as error:
        terminal.fail(args, error)
        return terminal.BAD_INPUT
    except MemoryError:
        terminal.fail(args, LimitError("out of memory", "Use fewer bidders or coarser values."))
        return terminal.BAD_INPUT
    except KeyboardInterrupt:
        terminal.fail(args, AuctionError("stopped by Ctrl-C before there was a result"), "stopped")
        return terminal.STOPPED
    except OSError as error:
        terminal.fail(args, AuctionError(str(error)))
        terminal.discard(sys.stdout)  # It may be what failed.
        return terminal.BAD_INPUT
    except Exception as error:
        terminal.fail(args, _bug(error))
        return terminal.INTERNAL_ERROR


def _bug(error: Exception) -> AuctionError:
    frames = traceback.extract_tb(error.__traceback__)[-4:]
    path = ", ".join(f"{os.path.basename(f.filename)}:{f.lineno}" for f in frames)
    return AuctionError(
        f"internal error: {type(error).__name__}: {str(error)[:300]} (at {path})",
        "This is a bug in auctiondsl. Please report it, with the command and its files.",
    )


def _tune_process() -> None:
    """A command is one short run. It makes few cycles, and multiplies only small matrices."""
    gc.set_threshold(200_000, 20, 50)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


def main(argv: Sequence[str] | None = None) -> int:
    if argv is None:
        _tune_process()
    terminal.prepare_streams()
    status = _run(argv)
    if argv is None:
        gc.freeze()  # The process is about to end, and a last collection would only delay that.
    return status

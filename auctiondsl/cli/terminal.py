"""Standard output and standard error: results, errors, colour and the progress line."""

import codecs
import decimal
import io
import json
import os
import shutil
import sys
import threading
import time
from argparse import Namespace
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, TextIO

from auctiondsl.errors import AuctionError, printable

if TYPE_CHECKING:
    from auctiondsl.watch import Progress

DONE, FALSE, BAD_INPUT, STOPPED, INTERNAL_ERROR = range(5)

#: Seconds of work before the progress line appears.
_PATIENCE = 2.0
_COLOURS = {"green": 32, "red": 31, "yellow": 33}


def _plainly(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    text = error.object[error.start : error.end].replace("≈", "~")
    return text.encode("ascii", "backslashreplace").decode(), error.end


def prepare_streams() -> None:
    """Never fail on a character that the terminal's encoding lacks."""
    codecs.register_error("auc", _plainly)
    for name in ("stdout", "stderr"):
        if (stream := getattr(sys, name)) is None:  # The shell closed it.
            setattr(sys, name, io.StringIO())
        elif isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="auc")


def discard(stream: TextIO) -> None:
    """Send all that is still written to the stream nowhere, Python's last flush too."""
    if stream in (sys.__stdout__, sys.__stderr__):
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def _is_terminal(stream: TextIO) -> bool:
    return stream.isatty() and os.environ.get("TERM") != "dumb"


def coloured(text: str, colour: str) -> str:
    plain = os.environ.get("NO_COLOR") or not _is_terminal(sys.stdout)
    return text if plain else f"\x1b[{_COLOURS[colour]}m{text}\x1b[0m"


class _Line:
    """One line of standard error that is redrawn while work goes on."""

    def __init__(self) -> None:
        self.text, self.lock, self._drawn = "working", threading.Lock(), False

    def draw(self, seconds: float) -> None:
        line = f"[{seconds:.0f} s] {self.text}"[: shutil.get_terminal_size().columns - 1]
        with self.lock:
            print(f"\r{line}\x1b[K", end="", file=sys.stderr, flush=True)
            self._drawn = True

    def erase(self) -> None:
        if self._drawn:
            print("\r\x1b[K", end="", file=sys.stderr, flush=True)
            self._drawn = False


_line = _Line()


@contextmanager
def progress_line() -> Iterator[None]:
    """On a terminal, show what `doing` or `progress` last said, once the work has taken a while."""
    if not _is_terminal(sys.stderr):
        yield
        return
    done, start = threading.Event(), time.monotonic()

    def keep_drawing() -> None:
        done.wait(_PATIENCE)
        while not done.wait(0.2):
            _line.draw(time.monotonic() - start)

    thread = threading.Thread(target=keep_drawing, daemon=True)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()
        _line.erase()


def doing(text: str) -> None:
    _line.text = printable(text)


def _rounded(bound: float | None, way: str) -> float | None:
    return bound and float(decimal.Context(6, way).create_decimal(str(bound)))


def progress(state: "Progress") -> None:
    facts = {
        "iteration {:,}": state.iteration,
        "{:,} columns": state.columns,
        "lower bound {:g}": _rounded(state.lower, decimal.ROUND_FLOOR),
        "upper bound {:g}": _rounded(state.upper, decimal.ROUND_CEILING),
    }
    doing(", ".join([state.stage, *(f.format(v) for f, v in facts.items() if v is not None)]))


def _print(text: str, stream: TextIO) -> None:
    with _line.lock:
        _line.erase()
        try:
            print(text, file=stream, flush=True)
        except OSError as error:
            # A reader who has gone may still wait for the exit status, so the work goes on.
            discard(stream)
            if stream is sys.stdout and not isinstance(error, BrokenPipeError):
                raise AuctionError(f"cannot write the result: {error.strerror}") from None


def say(*paragraphs: str) -> None:
    """Print a result for people. Empty paragraphs are left out."""
    _print("\n\n".join(filter(None, paragraphs)), sys.stdout)


def say_json(result: Mapping[str, object]) -> None:
    _print(json.dumps(result), sys.stdout)


def warn(text: str) -> None:
    _print("\n".join(map(printable, text.split("\n"))), sys.stderr)


def error_json(error: AuctionError) -> dict[str, object]:
    result: dict[str, object] = {"message": error.message, "hint": error.hint}
    if place := error.place:
        result |= {"file": place.file, "line": place.line, "column": place.column}
    if rule := getattr(error, "rule", ""):
        result["rule"] = rule
    return result


def fail(args: Namespace, error: AuctionError, status: str = "error") -> None:
    warn(str(error) if error.place or status == "stopped" else f"{status}: {error}")
    if getattr(args, "json", False):
        with suppress(AuctionError):
            say_json({"status": status, "error": error_json(error)})

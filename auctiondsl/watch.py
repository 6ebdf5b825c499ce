"""The clock, the user's Ctrl-C and the progress line, as the search sees them."""

import math
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from numbers import Real

from auctiondsl.errors import InputError


class Stopped(Exception):
    """The search must end now. Whoever holds partial results catches this and returns them."""


@dataclass(frozen=True)
class Progress:
    """Where a search stands. The bounds on revenue are estimates, not yet proved."""

    stage: str
    iteration: int | None = None
    columns: int | None = None
    lower: float | None = None
    upper: float | None = None


def require_seconds(limit: float | None) -> None:
    if limit is not None and not (isinstance(limit, Real) and float(limit) >= 0):
        raise InputError(f"the time limit must be a number of seconds, not {limit!r}")


class Watch:
    def __init__(
        self, seconds: float | None = None, listener: Callable[[Progress], None] | None = None
    ) -> None:
        require_seconds(seconds)
        if listener is not None and not callable(listener):
            raise InputError("progress must be a function, such as print")
        self._seconds = math.inf if seconds is None else seconds
        self._deadline = time.monotonic() + self._seconds
        self._listener = listener
        self.interrupted = False
        #: Work for this thread while a solver keeps another busy.
        self.chores: list[Callable[[], object]] = []

    @property
    def remaining(self) -> float:
        return 0.0 if self.interrupted else max(0.0, self._deadline - time.monotonic())

    def check(self) -> None:
        if not self.remaining:
            raise Stopped

    def tell(self, progress: Progress) -> None:
        if self._listener:
            self._listener(progress)

    def report(self, progress: Progress) -> None:
        """Tell the listener, and stop if time is up."""
        self.tell(progress)
        self.check()

    @contextmanager
    def grace(self, at_least: float = 0.0) -> Iterator[None]:
        """A little more time, for making the most of a search that was stopped."""
        before = self._deadline, self.interrupted
        extra = 1.0 if self.interrupted else 1.0 + self._seconds / 20
        self._deadline, self.interrupted = time.monotonic() + max(extra, at_least), False
        try:
            yield
        finally:
            self._deadline, self.interrupted = before[0], before[1] or self.interrupted

    @contextmanager
    def catching_interrupts(self) -> Iterator[None]:
        """Make the first Ctrl-C end the search as a time limit does. The second one aborts."""

        def interrupt(*_: object) -> None:
            self.interrupted = True
            signal.signal(signal.SIGINT, signal.default_int_handler)

        ours = (
            threading.current_thread() is threading.main_thread()
            and signal.getsignal(signal.SIGINT) is signal.default_int_handler
        )
        if ours:
            signal.signal(signal.SIGINT, interrupt)
        try:
            yield
        finally:
            if ours:
                signal.signal(signal.SIGINT, signal.default_int_handler)

"""A pool of local processes.

No library's pool serves. In the standard one and in loky's, a worker that is killed fails every
task. Pebble's survives that, but it must either fork, which is unsafe beside a solver's threads, or
import the user's script again, which starts the work again unless the script has a main guard.
"""

import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import suppress
from typing import Any, TypeVar

from auctiondsl.errors import SolverError

T = TypeVar("T")

_START = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import serve; serve()"


class Processes(Executor):
    """Each thread hands tasks to a process of its own, and starts another if that one dies."""

    def __init__(self, count: int) -> None:
        self._threads = ThreadPoolExecutor(count)
        self._mine = threading.local()
        self._lock = threading.Lock()
        self._workers: list[subprocess.Popen[bytes]] = []
        self._abandoned = False

    def submit(self, fn: Callable[..., T], /, *args: Any, **kwargs: Any) -> Future[T]:
        return self._threads.submit(self._call, (fn, args, kwargs))

    def _worker(self) -> subprocess.Popen[bytes]:
        worker: subprocess.Popen[bytes] | None = getattr(self._mine, "worker", None)
        with self._lock:
            if self._abandoned:
                raise SolverError("the pool of processes is closed")
            if worker is None or worker.poll() is not None:
                # In a session of its own, it does not see the Ctrl-C that is meant for us.
                worker = self._mine.worker = subprocess.Popen(
                    [sys.executable, "-c", _START, *sys.path],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    start_new_session=True,
                )
                self._workers.append(worker)
        return worker

    def _call(self, task: object) -> Any:
        message, worker = pickle.dumps(task), self._worker()
        assert worker.stdin and worker.stdout
        try:
            pickle.dump(message, worker.stdin)
            worker.stdin.flush()
            answer = pickle.load(worker.stdout)
        except (OSError, EOFError, pickle.UnpicklingError):
            code = worker.wait()
            how = f"signal {-code}" if code < 0 else f"exit status {code}"
            raise SolverError(
                f"the worker process died ({how})", "If memory ran out, use fewer jobs."
            ) from None
        succeeded, result = pickle.loads(answer)
        if not succeeded:
            raise result
        return result

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        """Always waits for the processes to end. Cancelling ends the running tasks too."""
        self._threads.shutdown(wait=not cancel_futures, cancel_futures=cancel_futures)
        with self._lock:
            self._abandoned = True
        for worker in self._workers:
            worker.kill()
        self._threads.shutdown()
        for worker in self._workers:
            with suppress(OSError), worker:
                pass


def serve() -> None:
    """The life of a worker: answer each task on standard input, and end when that closes."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    # A task that reads a table from standard input must find it empty, and not wait on this pipe.
    questions = os.fdopen(os.dup(0), "rb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    tasks: queue.SimpleQueue[bytes] = queue.SimpleQueue()

    def listen() -> None:
        # A thread of its own, so that a killed parent leaves no solve running.
        try:
            while True:
                tasks.put(pickle.load(questions))
        finally:
            os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    while True:
        message = tasks.get()
        try:
            function, args, kwargs = pickle.loads(message)
            answer = pickle.dumps((True, function(*args, **kwargs)))
        except Exception as error:
            answer = pickle.dumps((False, error))
        try:
            pickle.dump(answer, answers)
            answers.flush()
        except OSError:
            os._exit(0)

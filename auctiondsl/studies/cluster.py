"""A Dask cluster as an executor.

Dask has one of its own, but its futures wait for ever if the scheduler goes away.
"""

import threading
from collections.abc import Callable
from concurrent.futures import Executor, Future
from typing import Any, TypeVar

from auctiondsl.errors import SolverError
from auctiondsl.extras import optional

T = TypeVar("T")

#: Seconds to keep trying a scheduler's address, and between looks at the running tasks.
_PATIENCE, _PAUSE = 3, 0.02


class Cluster(Executor):
    def __init__(self, address: str) -> None:
        distributed = optional("distributed", "dask")
        try:
            self._client = distributed.Client(address, timeout=_PATIENCE, set_as_default=False)
        except (OSError, ValueError, TypeError, AssertionError):
            raise SolverError(
                f"cannot reach a Dask scheduler at {address}",
                "Give the address that `dask scheduler` prints, such as tcp://127.0.0.1:8786.",
            ) from None
        self._lost = SolverError(f"lost the Dask scheduler at {address}")
        self._running: dict[Future[Any], Any] = {}
        self._closed = threading.Event()
        threading.Thread(target=self._collect, daemon=True).start()

    def submit(self, fn: Callable[..., T], /, *args: Any, **kwargs: Any) -> Future[T]:
        future: Future[T] = Future()
        future.set_running_or_notify_cancel()
        if self._client.status == "running":
            self._running[future] = self._client.submit(fn, *args, pure=False, **kwargs)
        else:
            future.set_exception(self._lost)
        return future

    def _collect(self) -> None:
        while not self._closed.wait(_PAUSE):
            for future, task in self._running.copy().items():
                if task.done() or self._client.status != "running":
                    del self._running[future]
                    self._settle(future, task)

    def _settle(self, future: Future[Any], task: Any) -> None:
        try:
            if self._client.status != "running":
                raise self._lost
            future.set_result(task.result())
        except Exception as error:
            raised_by_task = task.status == "error"
            future.set_exception(error if raised_by_task else self._lost)

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        """Leave the cluster, which then drops whatever of ours is unfinished."""
        self._closed.set()
        self._client.close()

"""Where independent pieces of work run: in this process, in local ones, or on a Dask cluster."""

import os
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future
from contextlib import contextmanager
from typing import Any, TypeVar

from auctiondsl.errors import InputError
from auctiondsl.studies.cluster import Cluster
from auctiondsl.studies.processes import Processes

T = TypeVar("T")


class InProcess(Executor):
    """Does the work inside `submit`."""

    def submit(self, fn: Callable[..., T], /, *args: Any, **kwargs: Any) -> Future[T]:
        future: Future[T] = Future()
        try:
            future.set_result(fn(*args, **kwargs))
        except Exception as error:
            future.set_exception(error)
        return future


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def executor(jobs: int | None, scheduler: str | None) -> Iterator[Executor]:
    """The cluster at `scheduler`, or else `jobs` local processes: by default, one a core.

    One job runs in this process. Otherwise a function must be importable, and its arguments must
    pickle. Leaving the block abandons whatever is unfinished, so collect the results inside it.
    """
    if jobs is not None and (not isinstance(jobs, int) or jobs < 1):
        raise InputError(f"the number of jobs must be a whole number of at least 1, not {jobs!r}")
    if jobs is not None and scheduler is not None:
        raise InputError("give a number of jobs or a scheduler, not both")
    pool: Executor
    if scheduler is not None:
        pool = Cluster(scheduler)
    else:
        pool = InProcess() if jobs == 1 else Processes(jobs or _cores())
    try:
        yield pool
    finally:
        pool.shutdown(cancel_futures=True)

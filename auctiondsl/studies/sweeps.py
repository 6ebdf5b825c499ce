"""Exact quantities of one file, over ranges of its params."""

import queue
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Future
from dataclasses import dataclass, field
from functools import partial
from types import MappingProxyType

from auctiondsl.display import Displayed
from auctiondsl.errors import AuctionError, InputError, SolverError, did_you_mean
from auctiondsl.exact.numbers import number_text
from auctiondsl.files import PathLike
from auctiondsl.language.claims.reading import read_measure
from auctiondsl.language.evaluation.scope import Scope
from auctiondsl.language.script import Script, script_of
from auctiondsl.language.vocabulary import FORMS
from auctiondsl.limits import MAX_PROFILES
from auctiondsl.lp.backends.choosing import backend
from auctiondsl.problem.auction import CONCEPT_ALIASES, SETTINGS, Auction
from auctiondsl.problem.types import Type
from auctiondsl.studies.executors import executor
from auctiondsl.studies.journal import Journal
from auctiondsl.studies.plan import Plan, label
from auctiondsl.studies.points import Reading, SweepPoint, measure_point
from auctiondsl.watch import require_seconds

Readings = tuple[Reading, ...]

#: Points handed out and not yet finished. On a cluster, each holds a whole auction.
_IN_FLIGHT = 1_000


@dataclass(frozen=True)
class Sweep(Displayed):
    #: The names of the swept params. In `points`, the last one varies fastest.
    params: tuple[str, ...]
    measures: tuple[str, ...]
    points: tuple[SweepPoint, ...] = field(repr=False)
    #: How many points came from the journal.
    resumed: int = field(default=0, compare=False, repr=False)
    #: Whether Ctrl-C ended the work. A caller in a loop should then stop too.
    interrupted: bool = field(default=False, repr=False)

    def records(self) -> list[dict[str, object]]:
        """For each point: its params, each measure (None if it has no value), status and note."""
        records = []
        for point in self.points:
            record = {**point.params, **{name: point.values.get(name) for name in self.measures}}
            # A param of either name keeps its column.
            record.setdefault("status", point.status)
            record.setdefault("note", point.error.message if point.error else "")
            records.append(record)
        return records

    def __str__(self) -> str:
        def line(point: SweepPoint) -> str:
            values = [f"{name} = {number_text(value)}" for name, value in point.values.items()]
            remarks = [] if point.status == "exact" else [point.status]
            remarks += [point.error.message] if point.error else []
            return f"{label(point.params)}: {'; '.join(values + remarks)}"

        return "\n".join(map(line, self.points))


def _point(
    params: Mapping[str, Type], measures: Sequence[str], readings: Readings | None
) -> SweepPoint:
    named = dict(zip(measures, readings or (), strict=False))
    values = {name: r.value for name, r in named.items() if r.value is not None}
    bounds = {name: r.bounds for name, r in named.items() if r.bounds}
    error = next((r.error for r in named.values() if r.error), None)
    if readings is None:
        status = "unfinished"
    else:
        status = "failed" if error else "exact" if len(values) == len(measures) else "bounded"
    return SweepPoint(
        MappingProxyType(params), status, MappingProxyType(values), MappingProxyType(bounds), error
    )


def _as_our_error(error: BaseException) -> AuctionError:
    if isinstance(error, AuctionError):
        return error
    return SolverError(f"{type(error).__name__}: {error}".removesuffix(": "))


def _as_finished(
    starts: Iterable[tuple[int, Callable[[], "Future[Readings]"]]],
) -> Iterator[tuple[int, Readings | AuctionError]]:
    """Start each task, and give its result or its failure as soon as there is one."""
    finished: queue.SimpleQueue[tuple[int, Future[Readings]]] = queue.SimpleQueue()
    running = 0

    def note(k: int, future: "Future[Readings]") -> None:
        finished.put((k, future))

    def take() -> tuple[int, Readings | AuctionError]:
        k, future = finished.get()
        try:
            return k, future.result()
        except Exception as error:
            return k, _as_our_error(error)

    for k, start in starts:
        try:
            start().add_done_callback(partial(note, k))
            running += 1
        except Exception as error:
            yield k, _as_our_error(error)
        while running >= _IN_FLIGHT or not finished.empty():
            running -= 1
            yield take()
    for _ in range(running):
        yield take()


def _require_settings(concept: str | None, solver: str | None, time_limit: float | None) -> None:
    """Mistakes that would fail every point alike."""
    if concept is not None and concept not in (
        concepts := (*SETTINGS["concept"], *CONCEPT_ALIASES)
    ):
        hint = did_you_mean(concept, concepts) or f"Choose one of {', '.join(concepts)}."
        raise InputError(f"unknown concept {concept}", hint)
    require_seconds(time_limit)
    if solver:
        backend(solver)


def _require_known_names(measures: Sequence[str], load: Callable[[], Auction]) -> None:
    """Find a misspelt measure before any work. The file is read only if its names are needed."""
    for text in measures:
        try:
            read_measure(text, Script(Scope(FORMS)))
        except InputError:
            try:
                script = script_of(load())
            except AuctionError:
                return  # The first point fails, and the others may not.
            read_measure(text, script)


def sweep(
    path: PathLike,
    params: Mapping[str, object],
    *,
    measures: str | Sequence[str] = "optimum",
    concept: str | None = None,
    solver: str | None = None,
    time_limit: float | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    journal: PathLike | None = None,
    progress: Callable[[int, int], None] | None = None,
    max_profiles: int = MAX_PROFILES,
) -> Sweep:
    """Each measure of an `.auc` file, at every combination of values of its params.

    A param that is given a sequence, or a text such as "0..1 by 1/20", is swept; any other is held
    fixed. A measure is an expression as in a claim. The time limit is for each point. `progress`
    is told how many points are finished, and how many there are. Exact points are kept in the file
    `journal`, and taken from there by a later sweep of the same input.

    A point that fails says so and does not stop the rest. Ctrl-C returns what is finished.
    """
    if not isinstance(params, Mapping):
        raise InputError("the params to sweep go in a dict", 'For example: {"n": range(2, 6)}')
    asked = [measures] if isinstance(measures, str) else measures
    names = tuple(dict.fromkeys(read_measure(text).text for text in asked))
    if not names:
        raise InputError("there is nothing to measure", 'For example: measures=["optimum"]')
    _require_settings(concept, solver, time_limit)
    plan = Plan(path, params, concept, max_profiles)
    points, readings, interrupted = plan.points(), dict[int, Readings](), False
    _require_known_names(names, plan.loader(points[0]))
    with executor(jobs, scheduler) as pool:
        book = None if journal is None else Journal(journal, plan.fingerprint(names))
        for k, point in enumerate(points):
            if book and len(kept := book.finished.get(label(point), ())) == len(names):
                readings[k] = tuple(map(Reading, kept))
        resumed = len(readings)

        def start(k: int) -> "Future[Readings]":
            load = plan.loader(points[k])
            # A cluster may not see our files, so its workers are sent the auction itself.
            source = load if scheduler is None else load()
            return pool.submit(measure_point, source, names, solver, time_limit)

        report = progress or (lambda *_: None)
        waiting = [(k, partial(start, k)) for k in range(len(points)) if k not in readings]
        try:
            report(resumed, len(points))
            for k, result in _as_finished(waiting):
                plan.require_same_tables()
                readings[k] = result if isinstance(result, tuple) else (Reading(error=result),)
                values = [r.value for r in readings[k] if r.value is not None]
                if book and len(values) == len(names):
                    book.add(label(points[k]), values)
                report(len(readings), len(points))
        except KeyboardInterrupt:
            interrupted = True
    done = tuple(_point(point, names, readings.get(k)) for k, point in enumerate(points))
    error = done[0].error
    if error and all(str(point.error) == str(error) and not point.values for point in done):
        # The same failure everywhere is a mistake in the input, and there is nothing to lose.
        raise error
    return Sweep(tuple(plan.swept), names, done, resumed, interrupted)

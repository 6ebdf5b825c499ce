"""One point of a sweep: what is asked of it, and the work that a worker does."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction

from auctiondsl.claims import Prover
from auctiondsl.errors import AuctionError
from auctiondsl.language.claims.reading import read_measure
from auctiondsl.language.script import script_of
from auctiondsl.problem.auction import Auction
from auctiondsl.problem.types import Type
from auctiondsl.values.bounds import Bounds
from auctiondsl.watch import Watch


@dataclass(frozen=True)
class Reading:
    """One measure at one point: its exact value, or else why there is none."""

    value: Fraction | None = None
    #: Where it rests on an optimum that is not known exactly: what is proved of it.
    bounds: tuple[Fraction, Fraction] | None = None
    error: AuctionError | None = None


@dataclass(frozen=True)
class SweepPoint:
    #: The value of each swept param.
    params: Mapping[str, Type]
    #: `exact`; `bounded` if time ran out or values are continuous; `failed`; or `unfinished`.
    status: str
    #: The exact value of each measure that has one.
    values: Mapping[str, Fraction]
    #: For each other measure: a lower and an upper bound, if they are proved.
    bounds: Mapping[str, tuple[Fraction, Fraction]]
    error: AuctionError | None = field(default=None, compare=False)


def measure_point(
    source: Auction | Callable[[], Auction],
    measures: tuple[str, ...],
    solver: str | None,
    time_limit: float | None,
) -> tuple[Reading, ...]:
    """The time limit is for all the measures together. Each quantity is found once."""
    auction = source if isinstance(source, Auction) else source()
    watch = Watch(time_limit)
    prover, readings = Prover(auction, solver, "auto", watch, None, claims=()), []
    for text in measures:
        try:
            value = prover.evaluation(read_measure(text, script_of(auction))).value
        except AuctionError as error:
            readings.append(Reading(error=error))
        else:
            if isinstance(value, Bounds):
                readings.append(Reading(bounds=(Fraction(value.low), Fraction(value.high))))
            else:
                readings.append(Reading(None if value is None else Fraction(value)))
        if watch.interrupted:
            raise KeyboardInterrupt
    return tuple(readings)

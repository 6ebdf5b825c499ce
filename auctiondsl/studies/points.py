"""One point of a sweep: what is asked of it, and the work that a worker does."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction

from auctiondsl.claims import Prover
from auctiondsl.errors import AuctionError, Place
from auctiondsl.language.claims import WrittenClaim, read_claim
from auctiondsl.language.evaluation.evaluator import Evaluator
from auctiondsl.language.evaluation.scope import Scope
from auctiondsl.language.syntax.parser import parse_formula
from auctiondsl.language.syntax.source import Source
from auctiondsl.language.vocabulary import FORMS
from auctiondsl.problem.auction import Auction, Quantity
from auctiondsl.problem.types import Type
from auctiondsl.watch import Watch


@dataclass(frozen=True)
class Reading:
    """One measure at one point: its exact value, or else why there is none."""

    value: Fraction | None = None
    #: Of an optimum that was not proved: the revenue reached, and the bound proved.
    bounds: tuple[Fraction, Fraction] | None = None
    error: AuctionError | None = None


@dataclass(frozen=True)
class SweepPoint:
    #: The value of each swept param.
    params: Mapping[str, Type]
    #: `exact`; `bounded` if time ran out; `failed`; or `unfinished` after Ctrl-C.
    status: str
    #: The exact value of each measure that has one.
    values: Mapping[str, Fraction]
    #: For each optimum that was not proved: the revenue reached, and the bound proved.
    bounds: Mapping[str, tuple[Fraction, Fraction]]
    error: AuctionError | None = field(default=None, compare=False)


def read_measure(text: str) -> WrittenClaim:
    """An expression as in a claim, such as `optimum / optimum(deterministic)`."""
    source = Source(text, "--measure")
    node = parse_formula(source)
    with source.blaming(node):
        return read_claim(Evaluator(source, Scope(FORMS)), node)


@dataclass
class _Probe:
    """A claim to the prover, which keeps the value of its expression."""

    written: WrittenClaim
    value: Fraction | None = None

    @property
    def text(self) -> str:
        return self.written.text

    @property
    def place(self) -> Place:
        return self.written.place

    def holds(self, measure: Callable[[Quantity], Fraction]) -> bool:
        self.value = self.written.value(measure)
        return True


def measure_point(
    source: Auction | Callable[[], Auction],
    measures: tuple[str, ...],
    solver: str | None,
    time_limit: float | None,
) -> tuple[Reading, ...]:
    """The time limit is for all the measures together. Each quantity is found once."""
    auction = source if isinstance(source, Auction) else source()
    watch = Watch(time_limit)
    prover, readings = Prover(auction, solver, "auto", watch, None), []
    for text in measures:
        probe = _Probe(read_measure(text))
        try:
            bounds = prover.verdict(probe).bounds
        except AuctionError as error:
            readings.append(Reading(error=error))
        else:
            readings.append(Reading(probe.value, bounds.get("".join(text.split()))))
        if watch.interrupted:
            raise KeyboardInterrupt
    return tuple(readings)

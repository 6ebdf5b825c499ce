"""Raise the mechanism's revenue and lower the bound, in turns, until they are close enough."""

import math
from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import Any

from auctiondsl.errors import CertificateError, LimitError
from auctiondsl.limits import MAX_PROGRAM_ENTRIES
from auctiondsl.methods.continuous import checking
from auctiondsl.methods.continuous.ladders import Attempts, first_mechanism, first_proof, ladders
from auctiondsl.methods.continuous.search.menus import WORTHWHILE
from auctiondsl.methods.continuous.setting import setting_of
from auctiondsl.methods.method import Findings, Request
from auctiondsl.problem.auction import Auction
from auctiondsl.watch import Progress, Stopped

#: A ladder is expected to gain at most this many times what its last two attempts did.
_OUTLOOK = 2
#: A first attempt, or a side that could settle the question alone, is worth this many others.
_URGENCY = 8
#: A ladder gets work in proportion to how much of the gap it may close, but at least as for this.
_LEAST_WORTH = Fraction(1, 30)


class _Climb:
    """How far one ladder has got. Gains are revenues, or bounds with their sign changed."""

    def __init__(self, ladder: Attempts) -> None:
        self.ladder = ladder
        self.attempt = next(ladder, None)
        self.work = 0
        #: The best gain after each attempt.
        self.gains: list[Fraction] = []

    @property
    def outlook(self) -> Fraction | None:
        """The best gain that it may yet reach, or None if it is too soon to say."""
        if len(self.gains) < 4:
            return None
        return self.gains[-1] + _OUTLOOK * (self.gains[-1] - self.gains[-3])

    @property
    def has_room(self) -> bool:
        return self.attempt is not None and self.attempt.entries <= MAX_PROGRAM_ENTRIES


class _Side:
    """The mechanisms, whose sign is 1, or the proofs, whose sign is -1."""

    def __init__(self, sign: int, check: Callable[[Any], Fraction], first: object) -> None:
        self.sign, self.check = sign, check
        self.best, self.value = first, check(first)
        self.climbs: list[_Climb] = []
        self.leader: _Climb | None = None

    @property
    def promising(self) -> list[_Climb]:
        return [
            climb
            for climb in self.climbs
            if climb.has_room
            and (
                climb is self.leader
                or climb.outlook is None
                or climb.outlook > self.sign * self.value
            )
        ]

    def hoped(self, otherwise: Fraction) -> Fraction:
        """The best value that its ladders may yet reach."""
        outlooks = [climb.outlook for climb in self.promising]
        gains = (self.sign * otherwise if outlook is None else outlook for outlook in outlooks)
        return self.sign * max([self.sign * self.value, *gains])

    def advance(self, climb: _Climb) -> None:
        attempt = climb.attempt
        assert attempt
        climb.work += attempt.work
        try:
            found = attempt.run()
            attempt.value = self.check(found)
        except LimitError:
            climb.attempt = None
            return
        except CertificateError:
            pass  # Floats could not resolve this grid. Another may do.
        else:
            climb.gains.append(max([self.sign * attempt.value, *climb.gains]))
            # A later mechanism is longer to state, so it must earn its place.
            needed = self.value * (1 + WORTHWHILE) if self.sign > 0 else self.value
            if self.sign * attempt.value > self.sign * needed:
                self.best, self.value, self.leader = found, attempt.value, climb
        climb.attempt = next(climb.ladder, None)


class _Refinement:
    def __init__(self, auction: Auction, request: Request) -> None:
        self.auction, self.request = auction, request
        self.lower = _Side(1, _checked_revenue, first_mechanism(auction))
        self.upper = _Side(-1, self._checked_bound, first_proof(setting_of(auction)))

    def _checked_bound(self, proof: object) -> Fraction:
        kind = next(kind for kind in checking.PROOFS if type(proof) is kind.holds)
        return kind.check(self.auction, proof)

    def enough(self, lower: Fraction, upper: Fraction) -> bool:
        if lower >= upper:
            return True
        if self.request.enough:
            return self.request.enough(lower, upper)
        return upper - lower <= self.request.gap * upper

    @property
    def done(self) -> bool:
        return self.enough(self.lower.value, self.upper.value)

    def _turns(self) -> Iterator[tuple[float, _Side, _Climb]]:
        """Each ladder that may go on, with the work that it would then have had, for its worth."""
        low, high = self.lower.value, self.upper.value
        middle = (low + high) / 2
        settles = {self.lower: self.enough(middle, high), self.upper: self.enough(low, middle)}
        for side, urgent in settles.items():
            for climb in side.promising:
                assert climb.attempt
                worth = Fraction(_URGENCY if urgent else 1)
                if not climb.gains:
                    worth *= _URGENCY
                elif climb.outlook is not None:
                    closes = (climb.outlook - side.sign * side.value) / (high - low)
                    worth *= min(max(closes, _LEAST_WORTH), Fraction(1))
                yield float((climb.work + climb.attempt.work) / worth), side, climb

    def run(self) -> str:
        """Why it ended, if the bounds are not close enough."""
        watch, sides = self.request.watch, (self.lower, self.upper)
        watch.check()
        for side, own in zip(sides, ladders(self.auction, watch), strict=True):
            side.climbs = list(map(_Climb, own))
        while self.lower.value < self.upper.value and (turns := list(self._turns())):
            work, side, climb = min(turns, key=lambda turn: turn[0])
            low, high = self.lower.value, self.upper.value
            if work and self.done:
                return ""
            hoped = self.lower.hoped(high), self.upper.hoped(low)
            if work and math.isinf(watch.remaining) and not self.enough(*hoped):
                return "Finer grids are unlikely to close the gap. A time limit would try them."
            assert climb.attempt
            watch.report(Progress(climb.attempt.label, lower=_shown(low), upper=_shown(high)))
            side.advance(climb)
        if any(climb.attempt and not climb.has_room for side in sides for climb in side.climbs):
            return "A finer grid would pass the limit on memory."
        return "There is no finer construction to try."


def _checked_revenue(mechanism: object) -> Fraction:
    kind = next(kind for kind in checking.MECHANISMS if type(mechanism) is kind.holds)
    return kind.check(mechanism).revenue


def _shown(value: Fraction) -> float | None:
    return float(value) if value < 10**300 else None


def refine(auction: Auction, request: Request) -> Findings:
    refinement = _Refinement(auction, request)
    try:
        reason = refinement.run()
    except Stopped:
        reason = ""
    notes = [reason] if reason and not refinement.done else []
    if request.backend.name != "highs":
        notes.append(
            f"Intervals have a solver of their own, so {request.backend.name} was not used."
        )
    return Findings([refinement.lower.best], [refinement.upper.best], not refinement.done, notes)

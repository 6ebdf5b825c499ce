"""Solve the program, add the rows that its answer breaks, and repeat: in floats, then exactly."""

import itertools
from dataclasses import replace
from fractions import Fraction

import numpy as np

from auctiondsl.exact.envelope import favourites
from auctiondsl.exact.numbers import Index, Ints, Rationals, integers, magnitude, wide_enough
from auctiondsl.lp.floats import Approximation, Floats, Scaled
from auctiondsl.lp.program import Optimum
from auctiondsl.lp.recovery.exact import estimate, made_exact
from auctiondsl.methods.method import Findings, Request
from auctiondsl.methods.reduced_form.border import Level, capacities, in_border_order, levels_of
from auctiondsl.methods.reduced_form.certificate import InterimProof
from auctiondsl.methods.reduced_form.coarsening import Coarsening
from auctiondsl.methods.reduced_form.decomposition import ranking_for
from auctiondsl.methods.reduced_form.mechanism import ReducedFormMechanism
from auctiondsl.methods.reduced_form.population import Population
from auctiondsl.methods.reduced_form.program import InterimProgram
from auctiondsl.methods.reduced_form.start import FavouriteLots, near_lies, simple_mechanisms
from auctiondsl.problem.auction import Auction
from auctiondsl.watch import Progress, Stopped

#: A scaled float is read to this many binary places.
_PLACES = 32
#: By how much a row may be broken, in its scale: by floats, and by an exact answer.
_ROUGH, _EXACT = Fraction(1, 2**22), Fraction(0)


def _tolerance(point: Rationals, bits: int, noise: Fraction) -> int:
    """In the units of the point's numerators, for a row whose terms have this many bits."""
    return int(noise * point.denominator * Fraction(2) ** bits)


def _rounded(values: Floats, bits: Index) -> Rationals:
    """Each float times 2 to its power, with any that is negative raised to 0."""
    least = min(int(bits.min()), 0)
    wholes = map(int, np.rint(np.ldexp(values.clip(0), _PLACES)).tolist())
    shifted = (whole << shift for whole, shift in zip(wholes, (bits - least).tolist(), strict=True))
    return Rationals(integers(shifted), 1 << _PLACES - least)


class _Search:
    def __init__(self, population: Population, request: Request) -> None:
        self._population, self._request = population, request
        self._program = program = InterimProgram(population)
        self._units = [unit for unit in population.units if unit[0] in program.like.firsts]
        #: For each unit, each type's reach on average over the recent rounds.
        self._recent: dict[int, Ints] = {}
        self._last: tuple[Scaled, Approximation | None] | None = None
        self._rounds = 0

    def _add_first_rows(self) -> None:
        population, program = self._population, self._program
        for span, stakes in zip(population.spans, population.stakes, strict=True):
            lies = near_lies(program.values[span.start : span.stop])
            program.forbid_lies((span[truth], span[lie]) for truth, lie in lies)
            if stakes.payment < 0:
                program.forbid_subsidies(span)
        for unit in self._units:
            levels = FavouriteLots(population, unit).levels
            blocks = [level.types for level in levels]
            program.limit_sets(unit, blocks, capacities(levels, program.sweep))
        if coarsening := Coarsening.of(population):
            self._add_rows_of_coarser_order(coarsening)

    def _add_rows_of_coarser_order(self, coarsening: Coarsening) -> None:
        """Without them the first answers are far off, and each takes thousands of steps to mend."""
        program = self._program
        coarser = _Search(coarsening.coarse, self._request)
        coarser._add_first_rows()
        if (point := coarser._rough_optimum()) is None:
            return
        for unit in self._units:
            hint = coarsening.hint(coarser._reaches(point, unit), program.values)
            levels = self._levels(hint)
            blocks = [level.types for level in levels]
            program.limit_sets(unit, blocks, capacities(levels, program.sweep))

    def _forbid_gains(self, point: Rationals, noise: Fraction) -> int:
        """Add each type's best lie if it pays, and forbid her subsidy if she must have none."""
        population, program, added = self._population, self._program, 0
        largest = 4 * magnitude(point.numerators) * magnitude(program.values) * len(population.lots)
        numbers = wide_enough(point.numerators, largest)
        for span in population.spans:
            values = wide_enough(program.values[span], largest)
            chances, utilities = numbers[program.chances[span]], numbers[program.utilities[span]]
            payments = (values * chances).sum(axis=1) - utilities
            bits = int(program.bits[program.utilities[span[0]]])
            allowed = _tolerance(point, bits, noise)
            lies, best = favourites(values, chances, payments)
            liars = np.flatnonzero(best - utilities > allowed).tolist()
            added += program.forbid_lies((span[k], span[lies[k]]) for k in liars)
            if population.auction.subsidies == "forbidden":
                added += program.forbid_subsidies(
                    span[k] for k in np.flatnonzero(payments < -allowed)
                )
        return added

    def _reaches(self, point: Rationals, unit: list[int]) -> Ints:
        summed: Ints = point.numerators[self._program.chances[:, unit]].astype(object).sum(axis=1)
        return summed

    def _levels(self, reaches: Ints) -> list[Level]:
        levels = levels_of(self._population, reaches.tolist())
        return in_border_order(self._population, levels, self._program.sweep)

    def _limit_sets(self, unit: list[int], guide: Ints, point: Rationals, noise: Fraction) -> int:
        """Add those of Border's inequalities, in the guide's order, that the point breaks."""
        population, program = self._population, self._program
        levels, reaches = self._levels(guide), self._reaches(point, unit).tolist()

        def wins(level: Level) -> int:
            return sum(reaches[k] * population.weights[k] for k in level.types)

        broken = []
        won = itertools.accumulate(map(wins, levels))
        for used, most in zip(won, capacities(levels, program.sweep), strict=True):
            allowed = _tolerance(point, program.supply_bits(most), noise)
            broken.append(most if used - most * point.denominator > allowed else None)
        return program.limit_sets(unit, [level.types for level in levels], broken)

    def _add_broken_rows(self, point: Rationals, noise: Fraction = _EXACT) -> int:
        added = self._forbid_gains(point, noise)
        for unit in self._units:
            added += self._limit_sets(unit, self._reaches(point, unit), point, noise)
        return added

    def _add_rows_of_recent_order(self, point: Rationals, noise: Fraction) -> None:
        """Many answers are optimal, and vertices leap among them. Their average shows the order."""
        for unit in self._units:
            reaches = self._reaches(point, unit)
            self._recent[unit[0]] = (3 * self._recent.get(unit[0], reaches) + 2 * reaches) // 5
            self._limit_sets(unit, self._recent[unit[0]], point, noise)

    def _rough_optimum(self) -> Rationals | None:
        """A point that breaks no row by more than floats do, or None if the solver fails."""
        backend, watch, count = self._request.backend, self._request.watch, self._program.variables
        while True:
            self._rounds += 1
            watch.report(Progress(f"solving for {len(self._population):,} types", self._rounds))
            scaled = Scaled(self._program.program())
            start = self._last and self._last[1] and replace(self._last[1], near=True)
            guess = estimate(scaled, backend, watch, start)
            self._last = scaled, guess
            if guess is None:
                return None
            point = _rounded(guess.primal[:count], scaled.column_bits[:count])
            if not self._add_broken_rows(point, _ROUGH):
                return point
            self._add_rows_of_recent_order(point, _ROUGH)

    def _optimum(self) -> Optimum:
        self._add_first_rows()
        while True:
            self._rough_optimum()
            assert self._last
            self._request.watch.report(Progress("making the answer exact", self._rounds))
            optimum = made_exact(*self._last, self._request.backend, self._request.watch)
            if not self._add_broken_rows(optimum.primal):
                return optimum

    def findings(self) -> Findings:
        population, program, optimum = self._population, self._program, self._optimum()
        point, rankings = optimum.primal, []
        for unit in population.units:
            reaches = [Fraction(r, point.denominator) for r in self._reaches(point, unit).tolist()]
            rankings.append(ranking_for(population, reaches, self._request.watch))
        mechanism = ReducedFormMechanism(
            population.auction, program.options(point), tuple(rankings)
        )
        return Findings([mechanism], [program.proof(optimum.dual)])

    def salvage(self) -> Findings:
        """Any multipliers give a bound, and so do none."""
        proofs = [InterimProof(())]
        scaled, guess = self._last or (None, None)
        if scaled and guess:
            proofs.append(self._program.proof(_rounded(guess.dual, scaled.dual_bits)))
        return Findings(list(simple_mechanisms(self._population)), proofs, stopped=True)


def search(auction: Auction, request: Request) -> Findings:
    searching = _Search(Population(auction), request)
    try:
        return searching.findings()
    except Stopped:
        return searching.salvage()

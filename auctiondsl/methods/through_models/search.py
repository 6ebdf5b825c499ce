"""Instantiate a model twice, in floats for the solver and in fractions for the exact steps."""

import math
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from auctiondsl.errors import LimitError
from auctiondsl.exact.numbers import Rationals, magnitude, times
from auctiondsl.lp.branching import Search
from auctiondsl.lp.floats import Approximation, Backend, Scaled
from auctiondsl.lp.program import Optimum, Program
from auctiondsl.lp.recovery.exact import estimate, made_exact, solve_exactly
from auctiondsl.methods.formulations.extraction import ModelProgram, extract
from auctiondsl.methods.formulations.floats import as_float
from auctiondsl.methods.formulations.instances import recipe
from auctiondsl.methods.formulations.recipes import ModelRecipe
from auctiondsl.methods.formulations.rules import rule_data
from auctiondsl.methods.master.fallbacks import simple_mechanisms, welfare_bound
from auctiondsl.methods.master.relaxing import relaxations
from auctiondsl.methods.master.search import ROUNDING_GAP, unbounded
from auctiondsl.methods.master.seats import Seats
from auctiondsl.methods.method import Findings
from auctiondsl.methods.through_models.by_prices import ByPrices
from auctiondsl.methods.through_models.by_tables import ByTables
from auctiondsl.methods.through_models.guessing import solver_guess
from auctiondsl.methods.through_models.programs import directions, least_shortfall, with_tight_rows
from auctiondsl.methods.through_models.questions import Relaxed
from auctiondsl.problem.auction import Auction
from auctiondsl.watch import Progress, Stopped, Watch

Reading = ByPrices | ByTables


class ModelSearch:
    def __init__(self, auction: Auction, formulation: str, backend: Backend, watch: Watch) -> None:
        self._auction, self._formulation = auction, formulation
        self._backend, self._watch = backend, watch
        self._found = Findings()

    def run(self) -> Findings:
        found = self._found
        try:
            self._solve()
        except Stopped:
            found.stopped = True
        if found.stopped:
            found.proofs.append(welfare_bound(self._auction))
            with self._watch.grace():
                found.mechanisms += simple_mechanisms(Seats(self._auction), self._watch)
        return found

    def _solve(self) -> None:
        auction, found = self._auction, self._found
        self._watch.report(Progress("building the model"))
        exact = recipe(auction, self._formulation, Fraction, None, self._watch)
        model, reading = self._built(exact)
        found.notes.append(
            f"Solved through Pyomo, as the abstract model `{exact.model.name}`: "
            f"variables {len(model.variables):,}, rows {len(model.rows):,}."
        )
        program, scale = _rescaled(auction, model)
        scaled = Scaled(program)
        guess = self._guess(replace(model, scale=scale), scaled)

        start, conflict = self._start(auction, program, reading)
        if conflict:
            found.impossible = True
            found.proofs += [self._smallest(conflict, exact), conflict]
            return
        if not auction.for_revenue_alone:
            self._require_bounded(model, program)
        guess = guess or estimate(scaled, self._backend, self._watch)
        root = made_exact(scaled, guess, self._backend, self._watch)
        found.proofs.append(reading.proof(root.dual, scale))
        if auction.rounds_down:
            assert isinstance(reading, ByTables)
            self._at_thresholds(program, root, reading, scale)
        else:
            found.mechanisms.append(
                reading.mechanism(self._best(program, root, start, reading, scale))
            )

    def _built(self, exact: ModelRecipe) -> tuple[ModelProgram, Reading]:
        instance = exact.exact_instance(self._watch)
        model = extract(instance, self._watch)
        reading = ByTables if self._formulation == "direct" else ByPrices
        return model, reading(self._auction, instance, model)

    def _guess(self, model: ModelProgram, scaled: Scaled) -> Approximation | None:
        try:
            floats = recipe(self._auction, self._formulation, as_float, None, self._watch)
        except LimitError:  # It has a number that no float holds.
            return None
        instance = floats.instance(self._watch)
        self._watch.report(Progress("solving", columns=len(model.variables)))
        return solver_guess(instance, model, scaled, self._backend, self._watch)

    def _branching(self, program: Program, reading: Reading, **settings: Any) -> Search:
        relaxed = Relaxed(program, reading.questions, self._backend, self._watch)
        return Search(relaxed, self._watch, **settings)

    def _start(self, rules: Auction, program: Program, reading: Reading) -> tuple[Rationals, Any]:
        """A point that meets the rules, and None. Or else a proof that there is no such point."""
        count = len(program.cost)
        if not (program.limits < 0).any():
            return Rationals(np.zeros(count, np.int64)), None
        self._watch.report(Progress("asking whether the rules can be met"))
        eased = least_shortfall(program)
        best = solve_exactly(eased, self._backend, self._watch)
        if best.value < 0:
            return best.primal, reading.proof(best.dual, 1)
        if rules.deterministic and not reading.questions.need_no_coins(best.primal):
            search = self._branching(eased, reading, lattice=False, enough=True)
            search.run()
            if search.best is None:
                return best.primal, reading.proof_by_cases(search, 1)
            best = search.best
        return best.primal.take(slice(count)), None

    def _smallest(self, proof: Any, exact: ModelRecipe) -> Any:
        """A proof that needs each of the statements that it uses, unless time runs out first."""
        rules = self._auction
        with suppress(Stopped):
            for relaxed in relaxations(rules):
                fewer = relaxed(rules)
                model, reading = self._built(exact.with_data(rule_data(fewer, Fraction)))
                program, _ = _rescaled(self._auction, model)
                if smaller := self._start(fewer, program, reading)[1]:
                    rules, proof = fewer, smaller
        return proof

    def _require_bounded(self, model: ModelProgram, program: Program) -> None:
        if not program.cost[~program.capped].any():
            return
        moves = directions(program)
        growth = solve_exactly(moves, self._backend, self._watch)
        if growth.value > 0:
            column = int(times(growth.primal.numerators, moves.cost).argmax())
            bidder = self._auction.bidders.index(model.variables[column].key[0])
            raise unbounded(self._auction, bidder, growth.primal[column] > 0)

    def _best(
        self, program: Program, root: Optimum, start: Rationals, reading: Reading, scale: int
    ) -> Rationals:
        """The best point. Without coins that may take branching, whose tree joins the proofs."""
        auction, found = self._auction, self._found
        if not auction.deterministic or reading.questions.need_no_coins(root.primal):
            return root.primal
        search = self._branching(program, reading, lattice=_on_lattice(auction))
        search.value, search.root.bound = program.value(start) or Fraction(0), root.value
        try:
            search.run()
        except Stopped:
            with self._watch.grace():
                search.close_early(root)
            found.stopped = True
        found.proofs.append(reading.proof_by_cases(search, scale))
        return search.best.primal if search.best else start

    def _at_thresholds(self, program: Program, root: Optimum, tables: ByTables, scale: int) -> None:
        """The bound is the model's. The mechanism must also be truthful between the values."""
        found, nothing = self._found, Rationals(np.zeros(len(program.cost), np.int64))
        best = self._best(program, root, nothing, tables, scale)
        proofs = list(found.proofs)
        tight = with_tight_rows(program, tables.steps_down())
        try:
            root = solve_exactly(tight, self._backend, self._watch)
            point = self._best(tight, root, nothing, tables, scale)
        finally:
            found.proofs = proofs  # Not every mechanism obeys the tight rows.
        found.mechanisms.append(tables.mechanism(point))
        if program.value(point) != program.value(best):
            found.notes.append(ROUNDING_GAP)


def _on_lattice(auction: Auction) -> bool:
    """Whether the best revenue without coins is a sum of values times probabilities."""
    return auction.ex_post and auction.for_revenue_alone


def _rescaled(auction: Auction, model: ModelProgram) -> tuple[Program, int]:
    """The program, with the size of payments, and what its objective is the model's times.

    On the lattice that makes every such revenue a whole number.
    """
    program, scale = model.program, model.scale
    if _on_lattice(auction):
        market, lots = auction.market, auction.market.lots(auction.axes)
        values = (value for axis in auction.axes for t in axis for value in market.values(t, lots))
        scale = math.lcm(scale, Rationals.of(list(values)).denominator * auction.joint.total)
    cost = times(program.cost, scale // model.scale)
    return replace(program, cost=cost, bits=_payment_bits(program)), scale


def _payment_bits(program: Program) -> Any:
    """About the size of the values that stand beside payments in the rows, in bits."""
    a = program.matrix
    paying = ~program.capped[a.columns]
    beside = ~paying & np.isin(a.rows, a.rows[paying])
    bits = magnitude(a.entries[beside]).bit_length() - magnitude(a.entries[paying]).bit_length()
    return np.where(program.capped, 0, bits)

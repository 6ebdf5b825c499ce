"""Each way to an exact optimum, and each fast path against the plain one."""

import itertools
import random
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from flint import fmpq
from hypothesis import given, settings
from hypothesis import strategies as st
from reference import MARKETS, gapped_auction, random_auction

import auctiondsl as ad
from auctiondsl.lp.backends import through_pyomo
from auctiondsl.lp.backends.choosing import backend
from auctiondsl.lp.floats import Approximation
from auctiondsl.lp.program import Matrix, Program
from auctiondsl.lp.recovery import exact
from auctiondsl.lp.recovery.elimination import ONE, solve_equations
from auctiondsl.lp.recovery.exact import solve_exactly
from auctiondsl.lp.recovery.pivoting import pivot_to_optimum
from auctiondsl.methods.master.program import Master
from auctiondsl.methods.master.seats import Seats
from auctiondsl.methods.master.supply import Described
from auctiondsl.methods.prices.compact import Compact
from auctiondsl.methods.prices.min_cut import solve_by_min_cut
from auctiondsl.methods.prices.symmetry import FoldedPrices, is_symmetric
from auctiondsl.problem.priors.finite import Joint, Symmetric
from auctiondsl.watch import Watch

SEEDS = st.integers(0, 10**6)


def plain(program):
    return solve_exactly(program, backend(), Watch())


def assert_optimal(program, optimum):
    assert program.value(optimum.primal) == program.bound(optimum.dual) == optimum.value


def spread_out(auction, seed, digits, values=False):
    """The same profiles with weights, and perhaps values, of wildly different sizes."""
    rng = random.Random(seed)

    def huge():
        return rng.randint(1, 9) * 10 ** rng.randint(0, digits) + rng.randint(0, 9)

    joint = auction.joint
    types = [[t * huge() for t in support] for support in joint.types] if values else joint.types
    weights = np.array([huge() for _ in range(joint.size)], dtype=object)
    return replace(auction, prior=Joint.from_arrays(types, joint.index, weights))


def dense(bidders, types):
    profiles = itertools.product(map(Fraction, range(1, types + 1)), repeat=bidders)
    return ad.Auction(tuple("abcd"[:bidders]), Joint.from_rows((p, 1) for p in profiles))


@given(seed=SEEDS, digits=st.sampled_from([0, 12, 40]))
def test_min_cut_equals_the_lp(seed, digits):
    compact = Compact(spread_out(random_auction(seed, bidders=2, types=6), seed, digits))
    cut = solve_by_min_cut(compact, Watch())
    assert_optimal(compact.program, cut)
    assert cut.value == plain(compact.program).value


@settings(max_examples=40)
@given(seed=SEEDS, bidders=st.integers(2, 4))
def test_folding_equals_the_lp(seed, bidders):
    base = random_auction(seed, bidders=bidders, types=2)
    auction = replace(base, prior=Symmetric(base.joint))
    assert is_symmetric(auction.joint)
    compact = Compact(auction)
    folded = FoldedPrices(compact)
    optimum = folded.unfold(plain(folded.program))
    assert_optimal(compact.program, optimum)
    assert optimum.value == plain(compact.program).value


def test_rotations_alone_are_not_symmetry():
    assert not is_symmetric(ad.parse("bidders 3\nprior uniform((1,2,3), (2,3,1), (3,1,2))").joint)
    assert not is_symmetric(ad.parse("bidders 2\nprior { (1, 2): 1/3, (2, 1): 2/3 }").joint)


@pytest.mark.parametrize("bidders", [2, 3])
def test_large_listed_priors_give_myersons_revenue(bidders):
    top = {2: 80, 3: 16}[bidders]
    virtual = sum(
        (2 * v - top) * (v**bidders - (v - 1) ** bidders) for v in range(top // 2, top + 1)
    )
    solution = ad.solve(dense(bidders, top))
    assert (solution.status, solution.revenue) == ("optimal", Fraction(virtual, top**bidders))


@settings(max_examples=30)
@given(seed=SEEDS, market=st.sampled_from(["additive", "unit-demand", "units"]), free=st.booleans())
def test_pivoting_alone_finds_the_optimum(seed, market, free):
    seats = Seats(random_auction(seed, market, subsidies="allowed" if free else "forbidden"))
    program = Master(seats, Described(seats)).program()
    x, y = pivot_to_optimum(program, None, Watch())
    assert program.value(x) == program.bound(y) == plain(program).value


def test_pivoting_starts_from_an_infeasible_origin():
    # Maximise -x - y with x + 2y >= 3 and 2x + y >= 3.
    matrix = Matrix.of(np.array([0, 0, 1, 1]), np.array([0, 1, 0, 1]), -np.array([1, 2, 2, 1]))
    program = Program(np.array([-1, -1]), matrix, np.array([-3, -3]), *np.zeros((2, 2), bool))
    x, y = pivot_to_optimum(program, None, Watch())
    assert program.value(x) == program.bound(y) == -2


@pytest.mark.parametrize("values", [False, True])
def test_refinement_needs_no_pivots(solver, values, monkeypatch):
    program = Compact(spread_out(dense(3, 6), 1, 40, values)).program
    x, _ = pivot_to_optimum(program, None, Watch())
    monkeypatch.delattr(exact, "pivot_to_optimum")
    monkeypatch.setattr(exact, "_TINY", 0)
    assert solve_exactly(program, backend(solver), Watch()).value == program.value(x)


@pytest.mark.parametrize("concept", ["truthful-in-expectation", "deterministic", "bayesian"])
@pytest.mark.parametrize("market", MARKETS)
def test_numbers_beyond_floats_end_in_a_proof(market, concept):
    for seed, digits in enumerate([20, 400]):
        auction = random_auction(seed, market, bidders=2, concept=concept)
        scalar = auction.valuation.startswith("single")
        assert ad.solve(spread_out(auction, seed, digits, scalar)).status == "optimal"


class Unreliable:
    name = "unreliable"

    def __init__(self, answers):
        self.rng, self.answers = np.random.default_rng(0), answers

    def solve(self, problem, watch, start):
        noise = Approximation(
            self.rng.random(len(problem.cost)), self.rng.random(len(problem.limits))
        )
        return noise if self.answers else None


@pytest.mark.parametrize("answers", [False, True])
def test_a_backend_that_fails_or_talks_nonsense_changes_nothing(answers):
    program = Compact(spread_out(dense(3, 5), 0, 2)).program
    assert solve_exactly(program, Unreliable(answers), Watch()).value == plain(program).value


def test_a_backend_without_duals_gets_the_dual_program(monkeypatch):
    run = through_pyomo.PyomoBackend._run
    monkeypatch.setattr(
        through_pyomo.PyomoBackend, "_run", lambda *a: Approximation(run(*a).primal, np.zeros(0))
    )
    monkeypatch.delattr(exact, "pivot_to_optimum")
    auction = gapped_auction(0, "truthful-in-expectation")
    assert ad.solve(auction, solver="glpk").revenue == ad.solve(auction).revenue


def test_highs_through_pyomo_equals_highs_on_arrays(monkeypatch):
    monkeypatch.delattr(exact, "pivot_to_optimum")
    auction = gapped_auction(1)
    assert ad.solve(auction, solver="appsi_highs").revenue == ad.solve(auction).revenue


@pytest.mark.parametrize("contradicted", [False, True])
def test_dense_equations(contradicted):
    rng, size = random.Random(0), 30
    truth = [fmpq(rng.randint(-9, 9), rng.randint(1, 9)) for _ in range(size)]
    rows = [{j: fmpq(rng.randint(1, 9)) for j in range(size)} for _ in range(size + 2)]
    for row in rows:
        row[ONE] = -sum(c * truth[j] for j, c in row.items())
    rows[-1][ONE] += contradicted
    value = solve_equations(rows, None, Watch())
    assert list(map(value, range(size))) == truth

"""The solvers against SciPy's, and the folding of programs by symmetry."""

import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import linprog

import auctiondsl as ad
from auctiondsl.methods.continuous.search.bounding import joint_grid
from auctiondsl.methods.continuous.search.dominant import find_mesh_auction
from auctiondsl.methods.continuous.search.programs import Matrices
from auctiondsl.methods.continuous.search.solvers import Effort, approximate
from auctiondsl.methods.continuous.setting import setting_of
from auctiondsl.watch import Stopped, Watch

HEAD = "bidders 2\nitems 2\nvaluation additive\nprior "
ALIKE = HEAD + "iid(iid(interval(0, 1), 2), 2)"


def packing_program():
    rng = np.random.default_rng(0)
    rows, none = sparse.csr_array(rng.random((30, 30))), np.zeros(30, bool)
    return Matrices(-rng.random(30), rows, 1 + rng.random(30), free=none, equations=none)


@pytest.mark.parametrize("flat", [False, True])
def test_each_solver_nearly_finds_the_optimum(flat):
    program = packing_program()
    found = approximate(program, Effort(Watch(), 1 if flat else 3000, flat))
    optimum = linprog(program.cost, program.rows, program.limits).fun
    assert program.cost @ found == pytest.approx(optimum, rel=1e-4)
    assert (program.rows @ found - program.limits).max() < 1e-4


@pytest.mark.parametrize("flat", [False, True])
def test_each_solver_stops_when_time_is_up(flat):
    with pytest.raises(Stopped):
        approximate(packing_program(), Effort(Watch(0), 3000, flat))


@pytest.mark.parametrize(
    ("text", "cells"),
    [
        (ALIKE, 27),
        (HEAD + "independent(iid(interval(0, 1), 2), iid(interval(1, 2), 2))", 45),
    ],
)
def test_a_grid_keeps_one_cell_of_each_symmetric_set(text, cells):
    chosen, copies = joint_grid(setting_of(ad.parse(text)), 3).representatives()
    assert (len(chosen), copies.sum()) == (cells, 81)


def test_like_bidders_share_one_utility():
    first, second = find_mesh_auction(ad.parse(ALIKE), 2, Effort(Watch(), 50)).utilities
    assert first is second

"""What Pyomo's interfaces do to the process around them: threads, output, files and time."""

import os
import subprocess
import sys
from pathlib import Path

import pyomo.environ as pyo
import pytest

import auctiondsl as ad
from auctiondsl.lp.backends.through_pyomo import PyomoBackend
from auctiondsl.watch import Watch

APPENDIX = Path(__file__).parents[1] / "cases" / "single-item" / "appendix-d.auc"
IN_THREADS = """
import sys
from concurrent.futures import ThreadPoolExecutor
import auctiondsl as ad

auction = ad.load(sys.argv[1])
options = [{}, {}, {"formulation": "compact"}] * 4
with ThreadPoolExecutor(6) as pool:
    solved = pool.map(lambda more: ad.solve(auction, solver="appsi_highs", **more), options)
    revenues = {solution.revenue for solution in solved}
print(*revenues)
"""


def test_threads_take_turns():
    """In a process of its own, since a deadlock would take the output of this one with it."""
    command = [sys.executable, "-c", IN_THREADS, APPENDIX]
    done = subprocess.run(command, capture_output=True, text=True, timeout=120, check=False)
    assert (done.stdout, done.stderr) == ("316/21\n", "")


class Talkative:
    """Stands in for a solver that prints from compiled code, and keeps what it is asked."""

    def __init__(self):
        self.highs, self.asked = pyo.SolverFactory("highs"), {}
        self.licensed = False

    def available(self, exception_flag):
        return os.write(1, b"Restricted license\n")

    def release_license(self):
        if self.licensed:
            os.write(1, b"Freeing default environment\n")
        self.licensed = False

    def solve(self, instance, load_solutions, **asked):
        os.write(1, b"Set parameter TimeLimit\n")
        self.asked, self.licensed = asked, True
        return self.highs.solve(instance, load_solutions=load_solutions)


@pytest.fixture
def talkative(monkeypatch):
    solver = Talkative()
    monkeypatch.setattr(PyomoBackend, "_solver", lambda _: solver)
    return solver


def test_what_a_solver_prints_stays_out_of_the_output(talkative, capfd):
    assert ad.solve(ad.load(APPENDIX), solver="appsi_gurobi").status == "optimal"
    talkative.release_license()
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(
    ("name", "asked"),
    [
        ("gurobi_direct", {"options": {"TimeLimit": 50}}),
        ("cplex_direct", {"options": {"timelimit": 50}}),
        ("appsi_highs", {"timelimit": 50}),
    ],
)
def test_the_time_limit_goes_where_the_interface_reads_it(name, asked, talkative, monkeypatch):
    monkeypatch.setattr(Watch, "remaining", 49.5)
    ad.solve(ad.load(APPENDIX), solver=name)
    assert talkative.asked == asked


@pytest.mark.parametrize("error", [KeyboardInterrupt, OSError("glpsol was interrupted")])
def test_an_interrupted_glpk_leaves_no_file(error, monkeypatch, tmp_path):
    def interrupted(*_):
        assert list(tmp_path.iterdir())
        raise error

    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    monkeypatch.setattr("pyomo.opt.solver.SystemCallSolver._execute_command", interrupted)
    with pytest.raises((KeyboardInterrupt, ad.SolverError), match=r"^$|glpsol was interrupted"):
        ad.solve(ad.load(APPENDIX), solver="glpk")
    assert not list(tmp_path.iterdir())

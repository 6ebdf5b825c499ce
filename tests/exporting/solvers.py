"""Optima of exported programs and files, and the settings that every model must serve."""

import re
import subprocess
from fractions import Fraction
from pathlib import Path

import highspy

from auctiondsl.exporting.labels import Labels
from auctiondsl.exporting.named import extracted
from auctiondsl.lp.backends.choosing import backend
from auctiondsl.lp.recovery.exact import solve_exactly
from auctiondsl.methods.formulations.instances import recipe
from auctiondsl.watch import Watch

CASES = Path(__file__).parents[1] / "cases"
SETTINGS = [
    {"concept": concept, "participation": participation, "subsidies": subsidies}
    for concept in ("truthful-in-expectation", "deterministic", "bayesian")
    for participation in ("ex-post", "interim")
    for subsidies in ("forbidden", "allowed")
]


def exact_program(auction, formulation=None):
    chosen = recipe(auction, formulation, Fraction, None, Watch())
    return extracted(chosen.exact_instance(), Labels(auction))


def exact_optimum(named):
    """Of the linear program, whether or not its variables are binary."""
    return solve_exactly(named.program, backend(), Watch()).value / named.scale


def _output(*command):
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout


def by_highs(path):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("mip_rel_gap", 0)
    assert highs.readModel(str(path)) == highspy.HighsStatus.kOk
    highs.run()
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return highs.getObjectiveValue()


def by_glpk(glpsol, path):
    answer = path.with_suffix(".glpk")
    log = _output(glpsol, "--lp" if path.suffix == ".lp" else "--freemps", path, "-o", answer)
    assert "warning" not in log
    return float(re.search(r"OPTIMAL\nObjective: +\S+ = (\S+)", answer.read_text())[1])


def by_cbc(cbc, path):
    answer = path.with_suffix(".cbc")
    log = _output(cbc, path, "solve", "solu", answer)
    assert "###" not in log
    assert not re.search(r"[1-9]\d* errors", log)
    return float(re.match(r"Optimal - objective value (\S+)", answer.read_text())[1])


def by_esolver(esolver, path):
    answer = path.with_suffix(".sol")
    _output(esolver, *["-L"] * (path.suffix == ".lp"), "-O", answer, path)
    return Fraction(re.search(r"OPTIMAL\s+Value = (\S+)", answer.read_text())[1])

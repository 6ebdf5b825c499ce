"""The exit status tells the truth, whatever becomes of the output."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from auctiondsl import solution

AUC = [sys.executable, "-m", "auctiondsl"]
EXAMPLES = Path(__file__).parents[2] / "examples"


@pytest.fixture
def closed_pipe():
    reading, writing = os.pipe()
    os.close(reading)
    yield writing
    os.close(writing)


def test_a_false_claim_fails_though_nobody_reads_of_it(tmp_path, closed_pipe):
    for name, claim in (("true", "optimum == 1"), ("false", "optimum == 2")):
        (tmp_path / f"{name}.auc").write_text(f"bidders 1\nprior uniform(1, 2)\nclaim {claim}")
    command = [*AUC, "prove", "true.auc", "false.auc"]
    done = subprocess.run(command, cwd=tmp_path, stdout=closed_pipe, stderr=subprocess.PIPE)
    assert (done.returncode, done.stderr) == (1, b"")


def test_a_rejection_fails_though_nobody_reads_of_it(closed_pipe):
    command = [*AUC, "verify", "appendix-d3.json", "--against", "collectors.auc", "--json"]
    done = subprocess.run(command, cwd=EXAMPLES, stdout=closed_pipe, stderr=closed_pipe)
    assert done.returncode == 1


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="no device stands for a full disk")
@pytest.mark.parametrize(
    "command", [["check", EXAMPLES / "collectors.auc"], ["completion", "bash"]]
)
def test_output_to_a_full_disk_is_an_error(command):
    with open("/dev/full", "w") as full:
        done = subprocess.run([*AUC, *command], stdout=full, stderr=subprocess.PIPE, text=True)
    assert done.returncode == 2
    assert "No space left" in done.stderr and "Exception" not in done.stderr


def test_a_bug_is_neither_a_proof_nor_a_refutation(auc, monkeypatch):
    monkeypatch.setattr(solution, "_best_accepted", lambda *_: 1 / 0)
    done = auc("solve", EXAMPLES / "collectors.auc", "--json")
    assert (done.status, done.json["status"]) == (4, "error")
    assert "ZeroDivisionError" in done.err and "Traceback" not in done.err

#!/usr/bin/env python3
"""Rerun the table of bounds in docs/manual/continuous.md.

    continuous.py [NAME ...]

Each auction has additive bidders with values uniform on [0, 1]. It is solved to its gap, saved and
verified, in processes of their own. The search counts work and not time, so on any machine it tries
the same grids. Exits 1 if a gap is not reached.
"""

import json
import math
import os
import subprocess
import sys
import tempfile
from fractions import Fraction
from pathlib import Path

#: By name: bidders, items, the concept and the gap.
AUCTIONS = {
    "2x2": (2, 2, "dsic", "0.0042"),
    "2x2-bayesian": (2, 2, "bayesian", "0.0025"),
    "3x2": (3, 2, "dsic", "0.025"),
    "3x2-bayesian": (3, 2, "bayesian", "0.003"),
    "2x3": (2, 3, "dsic", "0.068"),
}


def auc(*arguments):
    """The command's JSON and exit status, and its CPU seconds and megabytes."""
    command = [sys.executable, "-m", "auctiondsl", *map(str, arguments), "--json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        output = process.stdout.read()
        _, status, used = os.wait4(process.pid, 0)
    return json.loads(output), status, used.ru_utime + used.ru_stime, used.ru_maxrss / 1024


def measure(name, folder):
    bidders, items, concept, gap = AUCTIONS[name]
    source, proof = folder / f"{name}.auc", folder / f"{name}.json"
    prior = f"iid(iid(interval(0, 1), {items}), {bidders})"
    source.write_text(
        f"bidders {bidders}\nitems {items}\nvaluation additive\nconcept {concept}\nprior {prior}\n"
    )
    _, status, solving, memory = auc("solve", source, "--gap", gap, "-o", proof)
    checked, _, verifying, _ = auc("verify", proof, "--against", source)
    lower = math.floor(Fraction(checked["revenue"]) * 10**6) / 10**6
    upper = math.ceil(Fraction(checked["bound"]) * 10**6) / 10**6
    print(
        f"{name:13} gap {gap:7} {lower:.6f} to {upper:.6f}  solve {solving:4.0f} s, {memory:.0f} MB"
        f"  verify {verifying:.0f} s  file {proof.stat().st_size / 10**6:.1f} MB",
        flush=True,
    )
    return status == 0


if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(AUCTIONS):
        sys.exit(f"unknown: {', '.join(unknown)}. Choose among {', '.join(AUCTIONS)}.")
    with tempfile.TemporaryDirectory() as scratch:
        reached = [measure(name, Path(scratch)) for name in sys.argv[1:] or AUCTIONS]
    sys.exit(not all(reached))

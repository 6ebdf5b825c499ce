#!/usr/bin/env python3
"""Measure the table of docs/manual/independent-bidders.md: growth with bidders and with types.

Each time is the processor's, for a whole `auc solve -o`. It exits 1 if a target is missed.
"""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

AUC = str(Path(sys.executable).with_name("auc"))
GRADES = (Path(__file__).resolve().parents[1] / "examples" / "two-grades.auc").read_text()
ADDITIVE = "items 2\nvaluation additive\nconcept bayesian\n"


def like(bidders, values):
    return f"bidders {bidders}\nprior iid(uniform(1..{values}), {bidders})\n"


def unlike(bidders, values):
    own = f"uniform(1 + i / 7..{values} + i / 7)"
    return f"bidders {bidders}\nprior independent([{own} for i in 1..{bidders}])\n"


def like_additive(bidders, values):
    value = f"weights {{ v: {values + 2} - v for v in 1..{values} }}"
    return f"bidders {bidders}\n{ADDITIVE}prior iid(iid({value}, 2), {bidders})\n"


def unlike_additive(bidders, values):
    value = f"weights {{ v + i / 10: 1 + v * i % 3 for v in 1..{values} }}"
    own = f"[iid({value}, 2) for i in 1..{bidders}]"
    return f"bidders {bidders}\n{ADDITIVE}prior independent({own})\n"


def costly_grades(steps, weight):
    """No two items are alike here, and at the optimum nearly every type is served."""
    plain, fancy = (
        f"weights {{ {low} + 2 * k / {steps}: {weight} for k in 0..{steps} }}" for low in (6, 9)
    )
    return (
        "bidders 2\nitems 2\nvaluation unit-demand\nfeasible units(1)\nconcept bayesian\n"
        f"prior iid(independent({plain}, {fancy}), 2)\n"
        "maximize revenue - sum(0.9 * gets(i, 1) + 5 * gets(i, 2) for i in 1..2)\n"
    )


def grades(steps):
    return GRADES.replace("param steps = 10", f"param steps = {steps}")


#: What it is, its bidders, each one's types, the file, and the most seconds if there is a target.
CASES = [
    *(("one item, like", n, 100, like(n, 100), 5) for n in (100, 1000)),
    ("one item, like", 10_000, 100, like(10_000, 100), None),
    ("one item, like", 1000, 10_000, like(1000, 10_000), None),
    *(("one item, unlike", n, 100, unlike(n, 100), None) for n in (100, 1000, 3000)),
    *(("two items, additive, like", n, 4, like_additive(n, 2), 5) for n in (500, 10_000)),
    *(("two items, additive, like", 500, v * v, like_additive(500, v), None) for v in (5, 10)),
    ("two items, additive, unlike", 100, 4, unlike_additive(100, 2), None),
    ("two items, additive, unlike", 2, 400, unlike_additive(2, 20), None),
    *(("two grades", 2, (s + 1) ** 2, grades(s), t) for s, t in ((20, None), (30, 16), (50, 37))),
    ("two grades with costs", 2, 961, costly_grades(30, "1"), None),
    ("the same, with skewed weights", 2, 961, costly_grades(30, "1 + k * (30 - k)^2"), None),
]


def solved(text, folder):
    """(answer, seconds, peak GB, kB of certificate)"""
    file, proof = Path(folder, "auction.auc"), Path(folder, "proof.json")
    file.write_text(text)
    command = [AUC, "solve", file, "-o", proof, "--json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        answer = json.load(process.stdout)
        usage = os.wait4(process.pid, 0)[2]
    seconds = usage.ru_utime + usage.ru_stime
    return answer, seconds, usage.ru_maxrss / 2**20, proof.stat().st_size / 1000


def tabulate(cases):
    """Print a row for each case. Return what was missed, as `sys.exit` takes it."""
    print("| auction | bidders | types each | time | memory | certificate |\n" + "| --- " * 6 + "|")
    missed = []
    with tempfile.TemporaryDirectory() as folder:
        for name, bidders, types, text, target in cases:
            answer, seconds, gb, kb = solved(text, folder)
            figures = f"{seconds:.1f} s | {gb:.2f} GB | {kb:,.0f} kB"
            print(f"| {name} | {bidders:,} | {types:,} | {figures} |", flush=True)
            if answer["status"] != "optimal" or seconds > (target or seconds):
                missed.append(f"{name}, {bidders:,} bidders, {types:,} types")
    return f"missed: {'; '.join(missed)}" if missed else 0


if __name__ == "__main__":
    sys.exit(tabulate(CASES))

#!/usr/bin/env python3
"""Race `auc solve` against baselines.py, as whole processes, side by side.

    race.py [--auc COMMAND] [--runs N] [--salt N] [NAME ...]

Run it with the project's Python. A ratio is auc's time over the baseline's, so lower is better.
The baseline gets its prior ready-made; auc reads the .auc file and proves its answer.
`--salt` draws other priors of the same shape. Exits 1 if an answer differs or a target is missed.
"""

import argparse
import csv
import itertools
import json
import os
import shlex
import statistics
import subprocess
import sys
import tempfile
import time
from collections import Counter, defaultdict
from fractions import Fraction
from pathlib import Path

import numpy as np

HERE = Path(__file__).resolve().parent
#: Real bids, which are not part of the project. docs/tutorials/timber.md says where to get them.
TIMBER = Path(os.environ.get("TIMBER_CSV", HERE.parents[1] / "shared" / "data" / "timber.csv"))


def grid(n, top, salt):
    """Values 1..top that tend to lie close together, with a rough weight on every profile."""
    values = np.indices([top] * n).reshape(n, -1).T + 1
    slopes = 7 + salt + 6 * np.arange(n)
    weights = (top - np.ptp(values, axis=1)) * (1 + (values @ slopes + values.prod(axis=1)) % 5)
    names = "abcdefgh"[:n]
    profile = ", ".join(names)
    rough = (
        " + ".join(f"{s}*{x}" for s, x in zip(slopes, names, strict=True)) + " + " + "*".join(names)
    )
    loops = " ".join(f"for {x} in 1..{top}" for x in names)
    row = f"({profile}): ({top} - max({profile}) + min({profile})) * (1 + ({rough}) % 5) {loops}"
    return f"bidders {n}\nprior weights {{ {row} }}\n", values, weights


def two_items(n, top, salt):
    """Additive bidders whose values for two items are independent and mostly low."""
    values = (np.indices([top] * 2 * n).reshape(2 * n, -1).T + 1).reshape(-1, n, 2)
    value = f"weights {{ v: {top + 1 + salt} - v for v in 1..{top} }}"
    text = f"bidders {n}\nitems 2\nvaluation additive\nprior iid(iid({value}, 2), {n})\n"
    return text, values, (top + 1 + salt - values).prod(axis=(1, 2))


def timber(n, steps, salt, concept="truthful-in-expectation"):
    """Real bids over the appraisal, rounded down to 1/steps and capped."""
    path, cap, sales = TIMBER.resolve(), 5 + salt, defaultdict(list)
    with open(path, newline="") as f:
        for r in csv.DictReader(f):
            sales[r["auctionid"]].append(
                min(steps * Fraction(r["actual_bid"]) // Fraction(r["adv_value"]), cap * steps)
            )
    counts = Counter(
        p for bids in sales.values() for p in itertools.permutations(sorted(bids + [0] * n)[-n:])
    )
    value = f"min(floor({steps} * actual_bid / adv_value) / {steps}, {cap})"
    prior = f'data("{path.as_posix()}", auction=auctionid, value={value})'
    text = f"bidders {n}\nconcept {concept}\nprior {prior}\n"
    return text, np.array(list(counts)) / steps, np.array(list(counts.values()))


# name: (prior, baseline, highest ratio, most GB)
RACES = {
    "textbook-2x40": (lambda s: grid(2, 40, s), "textbook", 0.05, 1),
    "textbook-3x15": (lambda s: grid(3, 15, s), "textbook", 0.05, 1),
    "tuned-3x45": (lambda s: grid(3, 45, s), "tuned", 1.0, 2),
    "tuned-5x8": (lambda s: grid(5, 8, s), "tuned", 1.25, 2),
    "tuned-2x500": (lambda s: grid(2, 500, s), "tuned", 0.5, 2),
    "tuned-2x1000": (lambda s: grid(2, 1000, s), "tuned", 0.25, 4),
    "timber-3": (lambda s: timber(3, 20, s), "tuned", 1.25, 2),
    "timber-deterministic": (lambda s: timber(3, 20, s, "deterministic"), "tuned-integer", 1.0, 4),
    "additive-1x20": (lambda s: two_items(1, 20, s), "textbook", 0.05, 1),
    "additive-2x6": (lambda s: two_items(2, 6, s), "textbook", 0.05, 1),
}


def timed(command):
    """(seconds, peak GB, standard output)"""
    start = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"failed: {shlex.join(command)}")
    return time.perf_counter() - start, usage.ru_maxrss / 2**20, output


def race(name, options, folder):
    if name.startswith("timber") and not TIMBER.exists():
        print(f"{name}: skipped, since there is no {TIMBER}; set TIMBER_CSV", flush=True)
        return True
    make, baseline, target, most = RACES[name]
    text, values, weights = make(options.salt)
    Path(folder, "race.auc").write_text(text)
    np.savez(Path(folder, "race.npz"), values=values, mass=weights / weights.sum())
    ours = [*shlex.split(options.auc), "solve", f"{folder}/race.auc", "--json"]
    theirs = [sys.executable, str(HERE / "baselines.py"), baseline, f"{folder}/race.npz"]
    pairs = [(timed(ours), timed(theirs)) for _ in range(options.runs)]
    (seconds, gb, answer), (base_seconds, _, estimate) = pairs[-1]
    answer = json.loads(answer)
    right = (
        answer["status"] == "optimal"
        and abs(Fraction(answer["revenue"]) / Fraction(float(estimate)) - 1) < 1e-6
    )
    ratio = statistics.median(a[0] / b[0] for a, b in pairs)
    verdict = "WRONG" if not right else "ok" if ratio <= target and gb <= most else "MISSED"
    print(
        f"{name}: {seconds:.2f} s against {base_seconds:.2f} s, "
        f"ratio {ratio:.3f} (target {target}), {gb:.2f} GB (target {most}): {verdict}",
        flush=True,
    )
    return verdict == "ok"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(RACES))
    parser.add_argument("--auc", default=str(Path(sys.executable).with_name("auc")))
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--salt", type=int, default=0)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        met = [race(name, options, folder) for name in options.names or RACES]
    sys.exit(not all(met))

#!/usr/bin/env python3
"""Measure the races, commands, growth and sizes in docs/reference/performance.md.

    run.py [races] [targets] [growth] [sizes]

With no argument it runs all four, which takes about half an hour. `growth` redraws growth.svg.
It exits 1 if a target is missed.
"""

import json
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

from race import HERE, TIMBER, grid, timber, two_items
from sizes import SIZES

AUC = str(Path(sys.executable).with_name("auc"))
EXAMPLES = HERE.parent / "examples"
FOLDER = tempfile.TemporaryDirectory()


def saved(text, name="auction.auc"):
    Path(FOLDER.name, name).write_text(text)
    return str(Path(FOLDER.name, name))


#: A child starts with its parent's peak memory, so a small process stands between them.
LAUNCHER = """
import resource, subprocess, sys, time
start = time.perf_counter()
output = subprocess.run(sys.argv[1:], stdout=subprocess.PIPE, check=True, text=True).stdout
print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss, output)
"""


def once(*command):
    """(seconds, peak GB, standard output)"""
    printed = subprocess.check_output(
        [sys.executable, "-c", LAUNCHER, *map(str, command)], text=True
    )
    seconds, kilobytes, output = printed.split(" ", 2)
    return float(seconds), int(kilobytes) / 2**20, output


def measured(*command, runs=3):
    """The median seconds and the peak GB of a whole process."""
    results = [once(*command) for _ in range(runs)]
    return statistics.median(r[0] for r in results), max(r[1] for r in results)


def within(name, figures, seconds, gb=None):
    met = figures[0] <= seconds and figures[1] <= (gb or figures[1])
    target = f"{seconds:.3g} s" + (f", {gb:.2g} GB" if gb else "")
    verdict = "ok" if met else "MISSED"
    print(
        f"{name}: {figures[0]:.2f} s, {figures[1]:.2f} GB (target {target}): {verdict}", flush=True
    )
    return met


def races():
    return subprocess.run([sys.executable, HERE / "race.py"], check=False).returncode == 0


def targets():
    pyomo = measured(sys.executable, "-c", "import pyomo.environ", runs=11)[0]
    met = [
        within("auc check", measured(AUC, "check", EXAMPLES / "collectors.auc", runs=11), pyomo),
        within("auc --help", measured(AUC, "--help", runs=11), pyomo / 2),
    ]
    for n, steps in ((2, 100), (3, 10)) if TIMBER.exists() else ():
        solving = measured(AUC, "solve", saved(timber(n, steps, 0)[0]))
        met.append(within(f"timber, {n} bidders", solving, 15, 1))

    thirty = (EXAMPLES / "thirty-bidders.auc").read_text()
    knapsack = thirty.replace("units(10)", "knapsack(40, [2 + i % 7 for i in 1..30])")
    for name, text, seconds in (("thirty bidders", thirty, 30), ("their knapsack", knapsack, 120)):
        solving = measured(AUC, "solve", saved(text), "--method", "column-generation")
        met.append(within(name, solving, seconds, 1))
    for name in ("ad-slots", "knapsack", "public-good", "single-minded", "two-units"):
        command = AUC, "solve", EXAMPLES / f"{name}.auc", "--method"
        generating = measured(*command, "column-generation")[0]
        label = f"ellipsoid on {name} (column generation {generating:.2f} s)"
        met.append(within(label, measured(*command, "ellipsoid"), 60))

    def lookahead(n):
        options = "--set", f"n={n}", "--lookahead", 3, "--bids", f"[3 + i % 3 for i in 1..{n}]"
        return measured(AUC, "run", EXAMPLES / "hidden-state.auc", *options)

    thousand = lookahead(1000)
    met.append(within("lookahead, 1,000 bidders", thousand, 3, 0.3))
    met.append(within("lookahead, 10,000 bidders", lookahead(10_000), 10 * thousand[0]))

    proof, model = saved("", "proof.json"), saved("", "model.lp")
    for name, text in {
        "2x1000": grid(2, 1000, 0)[0],
        "additive 2x6": two_items(2, 6, 0)[0],
        "thirty bidders": thirty,
        "3x45": grid(3, 45, 0)[0],
    }.items():
        solving = measured(AUC, "solve", path := saved(text), "-o", proof)[0]
        met.append(within(f"verify {name}", measured(AUC, "verify", proof), solving))
    compiling = measured(AUC, "compile", path, "-o", model)
    met.append(within("compile 3x45", compiling, 3 * measured(AUC, "solve", path)[0]))
    return all(met)


def growth():
    from matplotlib.figure import Figure

    proof, model = saved("", "proof.json"), saved("", "model.lp")
    steps = {
        "check": lambda path: ("check", path),
        "solve": lambda path: ("solve", path),
        "solve -o": lambda path: ("solve", path, "-o", proof),
        "verify": lambda path: ("verify", proof),
        "compile": lambda path: ("compile", path, "-o", model),
    }
    tops = (32, 100, 316, 1000)
    figures = {
        top: {step: measured(AUC, *make(saved(grid(2, top, 0)[0]))) for step, make in steps.items()}
        for top in tops
    }
    figure = Figure(figsize=(8, 3.4), layout="constrained")
    for k, (axes, unit) in enumerate(
        zip(figure.subplots(1, 2), ("seconds", "peak GB"), strict=True)
    ):
        for step, marker in zip(steps, "osD^v", strict=True):
            series = [figures[top][step][k] for top in tops]
            axes.loglog([top**2 for top in tops], series, marker=marker, label=f"auc {step}")
        axes.set(xlabel="profiles (two bidders)", ylabel=unit)
        axes.grid(alpha=0.3)
    axes.legend()
    figure.savefig(
        HERE.parent / "docs/reference/growth.svg", metadata={"Date": None, "Creator": None}
    )
    small, large = figures[316], figures[1000]
    met = [
        within(
            f"{step}, 10^6 profiles against {small[step][0]:.2f} s for 10^5",
            large[step],
            12 * small[step][0],
            12 * small[step][1],
        )
        for step in steps
    ]
    return all(met)


def sizes():
    for name, text in SIZES.items():
        seconds, gb, output = once(AUC, "solve", saved(text), "--json")
        profiles = json.loads(output)["profiles"]
        print(f"{name}: {profiles:,} profiles, {seconds:.0f} s, {gb:.1f} GB", flush=True)
    return True


if __name__ == "__main__":
    parts = {part.__name__: part for part in (races, targets, growth, sizes)}
    if set(sys.argv[1:]) - set(parts):
        sys.exit(__doc__)
    met = [parts[name]() for name in sys.argv[1:] or parts]
    sys.exit(not all(met))

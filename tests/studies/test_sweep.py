import csv
import json
import shutil
import signal
import subprocess
import sys
import time
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

import auctiondsl as ad
from auctiondsl.studies.journal import Journal

TESTS = Path(__file__).parent.parent
#: One buyer, so the optimum is max(low, p * high).
BUYER = "param p = 1/2\nparam high = 4\nparam low = 1\nbidders 1\nprior { low: 1 - p, high: p }\n"
TABLE = (
    'param scale = 1\nparam plus = 0\nbidders 1\nprior data("v.csv", profile=scale * v + plus)\n'
)


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("buyer.auc").write_text(BUYER)
    Path("table.auc").write_text(TABLE)
    Path("v.csv").write_text("v\n1\n3\n")


@pytest.fixture
def sweep(auc):
    return lambda *arguments: auc("sweep", "buyer.auc", "--jobs", 1, *arguments)


def rows_in(path):
    return list(csv.DictReader(Path(path).read_text().splitlines()))


@pytest.mark.parametrize("jobs", [1, 2])
def test_every_combination_has_its_closed_form(jobs):
    params = {"p": "0..1 by 1/4", "low": 2, "high": np.array([3, 8])}
    result = ad.sweep("buyer.auc", params, measures=["optimum", "welfare - optimum"], jobs=jobs)
    assert result.records() == [
        {
            "p": p,
            "high": high,
            "optimum": max(2, p * high),
            "welfare - optimum": 2 * (1 - p) + p * high - max(2, p * high),
            "status": "exact",
            "note": "",
        }
        for p in (Fraction(k, 4) for k in range(5))
        for high in (3, 8)
    ]


def test_one_command_finds_where_randomisation_helps(auc):
    text = (TESTS / "cases" / "single-item" / "appendix-d.auc").read_text()
    Path("d.auc").write_text("param top = 20\n" + text.replace("20", "top"))
    measure = "optimum - optimum(deterministic)"
    run = auc("sweep", "d.auc", "--set", "top=[20, 40]", "--measure", measure, "--jobs=1", "--json")
    assert [point["values"][measure] for point in run.json["points"]] == ["1/63", "0"]


def test_a_fixed_setting_may_use_a_swept_one(sweep):
    run = sweep("--set", "p=[1/2, 1]", "--set", "high=10 * p", "--json")
    assert [point["values"]["optimum"] for point in run.json["points"]] == ["5/2", "10"]


def test_a_failed_point_or_measure_loses_nothing_else(sweep):
    measures = "--measure=-optimum", "--measure", "1 / (optimum - 1)"
    run = sweep("--set", "high=[-1, 1, 5]", *measures, "-o", "out.csv")
    rows = rows_in("out.csv")
    assert run.status == 2
    assert "at high=-1: buyer.auc:5" in run.err
    assert [row["status"] for row in rows] == ["failed", "failed", "exact"]
    assert [row["'-optimum"] for row in rows] == ["", "-1", "-5/2"]
    assert rows[2]["'-optimum (decimal)"] == "-2.5"


def test_a_point_without_time_keeps_its_bounds(sweep):
    Path("buyer.auc").write_text("param h = 1\nbidders 3\nprior iid(uniform(1, 2, h), 3)")
    run = sweep("--set", "h=[9]", "--time-limit", 0, "--json")
    (point,) = run.json["points"]
    low, high = map(Fraction, point["bounds"]["optimum"])
    assert (run.status, point["status"], point["values"]) == (3, "bounded", {})
    assert low <= ad.solve(ad.load("buyer.auc", h=9)).revenue <= high


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--set", "p=1/2"], "no param of buyer.auc is given a range"),
        (["--set", "hihg=1..2"], "Did you mean high?"),
        (["--set", "p=1..0"], "no values to give p"),
        (["--set", "p=0..1 by"], "--set p:1:"),
        (["--set", "p=0..1 by 1/999", "--set", "high=1..999"], "999,000 points"),
        (["--set", "high=1..2", "--set", "low=-1"], "the value -1 is negative"),
        (["--set", "high=1..2", "--measure", "optimun"], "Did you mean optimum?"),
        (["--set", "high=1..2", "--concept", "bayes"], "Did you mean bayesian?"),
        (["--set", "high=1..2", "-o", "out.xls"], "End its name in .csv"),
        (["--set", "high=1..2", "-o", "missing/out.csv"], "cannot write"),
        (["--set", "high=1..2", "--set", "low=1..2", "--set", "p=0..1", "-o", "a.png"], "not 3"),
    ],
)
def test_mistakes_are_named_and_leave_no_file(sweep, arguments, message):
    run = sweep(*arguments)
    assert (run.status, run.out) == (2, "")
    assert message in run.err
    assert len(list(Path().iterdir())) == 3


def test_the_output_cannot_be_one_of_the_tables(auc):
    assert "is the input" in auc("sweep", "table.auc", "--set", "scale=1..2", "-o", "v.csv").err


@pytest.mark.parametrize(("kind", "start"), [("png", b"\x89PNG"), ("pdf", b"%PDF")])
def test_plots_are_written(sweep, kind, start):
    assert sweep("--set", "high=1..3", "-o", f"plot.{kind}").status == 0
    assert Path(f"plot.{kind}").read_bytes().startswith(start)


def test_a_plot_of_two_params_names_its_lines(sweep):
    measures = "--measure", "optimum", "--measure", "lookahead(1)"
    sweep("--set", "high=1..3", "--set", "p=[1/3, 1]", *measures, "-o", "plot.svg")
    picture = Path("plot.svg").read_text()
    assert all(name in picture for name in ("high", "p = 1/3", "p = 1", "lookahead(1)"))


def stopped_at_two(done, _):
    if done == 2:
        signal.raise_signal(signal.SIGINT)


def of_table(params=(), **options):
    params = {"scale": range(1, 5), **dict(params)}
    return ad.sweep("table.auc", params, jobs=1, journal="journal", **options)


def test_ctrl_c_keeps_what_is_done_and_the_journal_resumes_it():
    first = of_table(progress=stopped_at_two)
    assert first.interrupted
    assert [point.status for point in first.points] == ["exact"] * 2 + ["unfinished"] * 2
    with open("journal", "a") as file:
        file.write('{"point": "scale=3", "values": ["1')
    second = of_table()
    assert second.resumed == 2
    assert [r["optimum"] for r in second.records()] == [Fraction(3 * k, 2) for k in range(1, 5)]
    assert of_table().resumed == 4


@pytest.mark.parametrize(
    ("edits", "options"),
    [
        ({"v.csv": "v\n1\n5\n"}, {}),
        ({"table.auc": TABLE.replace("plus = 0", "plus = 1")}, {}),
        ({}, {"params": {"plus": 1}}),
        ({}, {"measures": "welfare"}),
        ({}, {"concept": "bayesian"}),
    ],
)
def test_a_journal_of_other_input_is_not_reused(edits, options):
    of_table()
    for name, text in edits.items():
        Path(name).write_text(text)
    assert of_table(**options).resumed == 0


def test_a_table_that_changes_meanwhile_ends_the_sweep():
    def edit(done, _):
        if done == 1:
            Path("v.csv").write_text("v\n100\n300\n")

    with pytest.raises(ad.InputError, match=r"v\.csv changed during the sweep"):
        of_table(progress=edit)


def test_another_file_is_never_taken_for_a_journal():
    Path("journal").write_text("dear diary")
    with pytest.raises(ad.InputError, match="not the journal of a sweep"):
        of_table()
    assert Path("journal").read_text() == "dear diary"


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGKILL])
def test_a_stopped_command_resumes(auc, stop):
    arguments = ["sweep", "buyer.auc", "-o", "out.csv", "--set"]
    command = [sys.executable, "-m", "auctiondsl", *arguments, "high=2..5000", "--jobs", "2"]
    journal = Path("out.csv.journal")
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        while process.poll() is None and not (journal.exists() and "high=3" in journal.read_text()):
            time.sleep(0.01)
        process.send_signal(stop)
        # The workers hold standard error open, so this also waits until none is left.
        _, errors = process.communicate(timeout=60)
    assert errors == b""
    if stop == signal.SIGINT:
        assert process.returncode == 3
        assert {row["status"] for row in rows_in("out.csv")} == {"exact", "unfinished"}
    run = auc(*arguments, "high=2..40", "--jobs", 1)
    assert run.status == 0
    assert "from the journal" in run.out
    assert [Fraction(row["optimum"]) * 2 for row in rows_in("out.csv")] == list(range(2, 41))
    assert not journal.exists()


def test_a_script_needs_no_main_guard():
    call = "ad.sweep('buyer.auc', {'high': [4, 6]}, jobs=2)"
    Path("script.py").write_text(f"import auctiondsl as ad\nprint('once')\nprint({call})")
    run = subprocess.run([sys.executable, "script.py"], capture_output=True, text=True)
    assert (run.stdout, run.stderr) == ("once\nhigh=4: optimum = 2\nhigh=6: optimum = 3\n", "")


def test_the_frozen_formats_still_hold(sweep):
    sweep("--set", "high=[-1, 5]", "-o", "out.json")
    frozen = json.loads((TESTS / "frozen" / "sweep-v1.json").read_text())
    assert json.loads(Path("out.json").read_text()) == frozen
    shutil.copy(TESTS / "frozen" / "sweep-journal-v1.jsonl", "journal")
    fingerprint = json.loads(Path("journal").read_text().split("\n")[0])["fingerprint"]
    assert Journal("journal", fingerprint).finished == {"high=5": (Fraction(5, 2),)}

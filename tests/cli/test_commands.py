"""The core commands, as a user meets them."""

import os
import pty
import subprocess
import sys
import time
from pathlib import Path

import pytest

from auctiondsl.cli import _COMMANDS, terminal

ROOT = Path(__file__).parents[2]
CASES, EXAMPLES = ROOT / "tests" / "cases", ROOT / "examples"
COLLECTORS = EXAMPLES / "collectors.auc"
AUC = [sys.executable, "-m", "auctiondsl"]


@pytest.mark.parametrize("path", sorted((CASES / "invalid").glob("*.auc")), ids=lambda p: p.stem)
def test_invalid_files_are_refused_as_their_first_line_says(path, auc):
    place, _, mentions = path.read_text().splitlines()[0].removeprefix("# ").partition(": ")
    done = auc("solve", path)
    assert (done.status, done.out) == (2, "")
    assert place == "anywhere" or f"{path}:{place.removeprefix('line ')}:" in done.err
    assert all(mention in done.err.replace(str(path), "") for mention in mentions.split(" | "))


def test_solve_shows_the_revenue_and_the_mechanism(auc):
    done = auc("solve", EXAMPLES / "appendix-d.auc")
    assert done.status == 0
    assert "316/21 = 1896/126 ≈ 15.0476, proved optimal" in done.out
    assert "10 with chance 1/2, 20 with chance 1/2" in done.out


def test_one_buyer_sees_a_menu(auc):
    out = auc("solve", EXAMPLES / "additive-lottery.auc").out
    assert "menu" in out and "apple for sure, pear with chance 1/2" in out


def test_a_large_mechanism_is_summarised(auc):
    out = auc("solve", EXAMPLES / "hidden-state.auc", "--set", "n=5").out
    assert "On average" in out and len(out.splitlines()) < 45


def test_solve_then_verify(auc, tmp_path):
    proof = tmp_path / "proof.json"
    solved = auc(
        "solve", COLLECTORS, "--set", "high=15", "--concept", "universal", "-o", proof, "--json"
    )
    wanted = {"status": "optimal", "revenue": "25/2", "upper_bound": "25/2"}
    assert solved.json.items() >= wanted.items()
    assert auc("verify", proof, "--json").json.items() >= wanted.items()
    assert (
        auc(
            "verify", proof, "--against", COLLECTORS, "--set", "high=15", "--concept", "universal"
        ).status
        == 0
    )
    other = auc("verify", proof, "--against", COLLECTORS, "--json")
    assert (other.status, other.json["status"], other.json["error"]["rule"]) == (
        1,
        "rejected",
        "subject",
    )

    proof.write_text(proof.read_text().replace('"revenue": "25/2"', '"revenue": "12"'))
    assert (auc("verify", proof).status, auc("run", proof, "--bids", "10, 10").status) == (1, 1)
    proof.write_text(proof.read_text()[:200])
    assert auc("verify", proof).status == 2


def test_a_time_limit_is_status_3_and_never_says_optimal(auc):
    done = auc("solve", EXAMPLES / "wide-gap.auc", "--time-limit", 0)
    assert done.status == 3 and "Upper bound" in done.out and "optimal" not in done.out
    done = auc("prove", EXAMPLES / "wide-gap.auc", "--time-limit", 0, "--json")
    assert (done.status, done.json["status"]) == (3, "undecided")


def test_prove_refutes_and_goes_on_past_a_bad_file(auc):
    done = auc("prove", COLLECTORS, "--set", "high=15")
    assert done.status == 1 and "refuted   optimum == 200/3" in done.out and "25/2" in done.out
    done = auc("prove", CASES / "invalid" / "no-prior.auc", COLLECTORS, "--json")
    assert done.status == 2
    assert [claim["status"] for claim in done.json["files"][1]["claims"]] == ["proved"] * 2


def test_run_on_one_profile_and_on_many(auc, tmp_path):
    command = ["run", EXAMPLES / "appendix-d3.json", "--json", "--seed", 1, "--bids"]
    done = auc(*command, "(9, 9, 10.5)").json
    assert done["lottery"][0] == {
        "probability": "1/2",
        "allocation": ["0", "0", "1"],
        "payments": ["0", "0", "10"],
    }
    (tmp_path / "bids.csv").write_text("1,2,3\n" + "9,9,10\n" * 20)
    first, second = (auc(*command, f"@{tmp_path / 'bids.csv'}").json["runs"] for _ in range(2))
    assert first == second and len({str(run["draw"]) for run in first}) > 1


def test_check_counts_without_expanding(auc):
    assert auc("check", COLLECTORS, "--json").json["supports"] == [["10", "100"]] * 2
    assert (
        auc("check", EXAMPLES / "additive-lottery.auc", "--json").json["model"]["variables"] == 12
    )
    done = auc("check", EXAMPLES / "hidden-state.auc", "--set", "n=1000")
    assert done.status == 0 and "lookahead" in done.out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--set", "hihg=3"], "Did you mean high"),
        (["--set", "high"], "NAME=EXPR"),
        (["--concept", "bayes"], "Did you mean bayesian"),
        (["--solver", "glkp"], "Did you mean glpk"),
        (["--solver", "baron"], "not installed"),
        (["--time-limit", "-1"], "seconds"),
        (["--max-profiles", "3"], "--max-profiles"),
        (["-o", COLLECTORS], "is the input"),
    ],
)
def test_bad_options(arguments, message, auc):
    done = auc("solve", COLLECTORS, *arguments)
    assert done.status == 2 and message in done.err


def test_an_unwritable_output_is_refused_before_the_work(auc, tmp_path):
    for output in (tmp_path, tmp_path / "missing" / "proof.json"):
        done = auc("solve", CASES / "invalid" / "huge-support.auc", "-o", output)
        assert done.status == 2 and "cannot write" in done.err


def test_a_failed_write_keeps_the_old_file(auc, tmp_path, monkeypatch):
    def failing(_):
        yield "{"
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("auctiondsl.checker.certificate_text", failing)
    (tmp_path / "proof.json").write_text("old")
    assert "No space" in auc("solve", COLLECTORS, "-o", tmp_path / "proof.json").err
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_a_missing_solver_says_how_to_install_it(auc, monkeypatch):
    monkeypatch.setattr(
        "auctiondsl.lp.backends.through_pyomo.PyomoBackend.available", lambda _: False
    )
    assert "apt install coinor-cbc" in auc("solve", COLLECTORS, "--solver", "cbc").err
    assert [s["name"] for s in auc("solvers", "--json").json["solvers"] if s["found"]] == ["highs"]


@pytest.mark.skipif(sys.platform == "win32", reason="the GLPK wheel is not built for Windows")
def test_glpk_from_pip_needs_nothing_on_the_path(tmp_path):
    command = [*AUC, "prove", COLLECTORS, "--solver", "glpk"]
    assert (
        subprocess.run(
            command, env=os.environ | {"PATH": str(tmp_path)}, capture_output=True
        ).returncode
        == 0
    )


def test_examples_are_listed_and_copied_with_their_tables(auc, tmp_path):
    assert all(example["title"] for example in auc("examples", "--json").json["examples"])
    assert "Source: Dobzinski" in auc("examples").out
    assert auc("examples", "from-a-table", "-o", tmp_path / "new").status == 0
    copy = tmp_path / "new" / "from-a-table.auc"
    assert auc("prove", copy).status == 0
    copy.write_text("mine")
    assert auc("examples", "from-a-table", "-o", tmp_path / "new").status == 2
    assert copy.read_text() == "mine"
    assert "Did you mean collectors" in auc("examples", "colectors").err


@pytest.mark.parametrize("command", _COMMANDS)
def test_help(command, auc):
    done = auc(command, "--help")
    assert done.status == 0 and done.out.startswith(f"usage: auc {command}")


def test_completion_is_a_script_that_bash_can_use(auc, program):
    script = (
        auc("completion", "bash").out
        + '\nCOMP_WORDS=(auc der); COMP_CWORD=1; _shtab_auc; echo "$COMPREPLY"'
    )
    assert (
        subprocess.run([program("bash"), "-c", script], capture_output=True, text=True).stdout
        == "derandomize\n"
    )


@pytest.mark.parametrize(
    ("arguments", "absent"),
    [
        (["--help"], "numpy lark"),
        (["check", COLLECTORS], "sympy pyomo highspy scipy"),
        (["solve", COLLECTORS], "pyomo scipy"),
    ],
)
def test_a_command_imports_only_what_it_needs(arguments, absent):
    done = subprocess.run(
        [sys.executable, "-X", "importtime", *AUC[1:], *arguments], capture_output=True, text=True
    )
    loaded = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert done.returncode == 0 and "argparse" in loaded and not loaded & set(absent.split())


def test_a_closed_pipe_is_quiet():
    reading, writing = os.pipe()
    os.close(reading)
    done = subprocess.run([*AUC, "solve", COLLECTORS], stdout=writing, stderr=subprocess.PIPE)
    os.close(writing)
    assert (done.returncode, done.stderr) == (0, b"")


def test_an_ascii_terminal_gets_text_too():
    environment = os.environ | {"PYTHONIOENCODING": "ascii"}
    done = subprocess.run([*AUC, "solve", COLLECTORS], capture_output=True, env=environment)
    assert b"200/3 ~ 66.6667" in done.stdout


def test_colour_and_progress_are_for_terminals_only(monkeypatch, capsys):
    monkeypatch.setattr(terminal, "_PATIENCE", 0)
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.delenv("NO_COLOR", raising=False)
    with terminal.progress_line():
        time.sleep(0.3)
    assert (capsys.readouterr().err, terminal.coloured("a", "red")) == ("", "a")

    screen, device = pty.openpty()
    with open(device, "w") as stream, monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", stream)
        patch.setattr(sys, "stderr", stream)
        terminal.doing("solving")
        with terminal.progress_line():
            assert b"solving" in os.read(screen, 100)
        assert terminal.coloured("a", "red") != "a"
        patch.setenv("NO_COLOR", "1")
        assert terminal.coloured("a", "red") == "a"
    os.close(screen)


def test_a_usage_error_is_json_too(auc):
    done = auc("solve", "--json")
    assert (done.status, done.json["status"]) == (2, "error") and "FILE" in done.err


def test_a_claim_that_fails_does_not_hide_earlier_verdicts(auc, tmp_path):
    (tmp_path / "a.auc").write_text(
        "bidders 1\nprior uniform(1)\nclaim 1 == 2\nclaim 1 / (optimum - 1)"
    )
    done = auc("prove", tmp_path / "a.auc")
    assert done.status == 2 and "refuted" in done.out and "zero" in done.err


def test_a_certificate_needs_no_ending_and_no_sale_is_explained(auc, tmp_path):
    auc("solve", COLLECTORS, "-o", tmp_path / "proof")
    assert "never has bob bid 11" in auc("run", tmp_path / "proof", "--bids", "1000, 11").out
    assert "never" not in auc("run", tmp_path / "proof", "--bids", "10, 10").out

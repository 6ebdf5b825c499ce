"""docs/tutorials/timber.md needs real bids, so its commands and its table are checked here."""

import re
import shlex
from pathlib import Path

import pytest

import auctiondsl as ad
from auctiondsl.mechanisms.simple.one_item import SecondPrice
from auctiondsl.studies.overfitting import overfitting_warning

ROOT = Path(__file__).parents[2]
BIDS = ROOT.parent / "shared" / "data" / "timber.csv"
PAGE = (ROOT / "docs" / "tutorials" / "timber.md").read_text()
FILE, *BLOCKS = re.findall(r"```(?:sh|text)\n(.*?)```", PAGE, re.DOTALL)

pytestmark = pytest.mark.skipif(not BIDS.exists(), reason=f"the timber bids are not at {BIDS}")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("timber.csv").symlink_to(BIDS)
    Path("timber.auc").write_text(FILE)


def test_each_command_prints_what_the_page_shows(auc):
    assert BLOCKS
    for command, shown in zip(BLOCKS[::2], BLOCKS[1::2], strict=True):
        run = auc(*shlex.split(command)[1:])
        assert run.status == 0
        for line in shown.replace("...", "").splitlines():
            assert line in run.out + run.err


@pytest.mark.parametrize("row", re.findall(r"(?m)^\| (\d.*) \|$", PAGE))
def test_each_row_of_the_table(row):
    n, steps, *figures, warned = row.split(" | ")
    early = ad.load("timber.auc", n=n, steps=steps, last=83)
    late = ad.evaluate(ad.solve(early), ad.load("timber.auc", n=n, steps=steps, first=84))
    plain = SecondPrice(early).performance().revenue
    found = late.design_revenue, plain, late.revenue, late.baseline_revenue
    assert [f"{float(revenue):.4f}" for revenue in found] == figures
    assert bool(overfitting_warning(early)) == (warned == "yes")

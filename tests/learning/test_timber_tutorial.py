"""docs/tutorials/timber.md needs real bids, so its commands are checked here."""

import re
import shlex
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
BIDS = ROOT.parent / "shared" / "data" / "timber.csv"
PAGE = (ROOT / "docs" / "tutorials" / "timber.md").read_text(encoding="utf-8")


@pytest.mark.skipif(not BIDS.exists(), reason=f"the timber bids are not at {BIDS}")
def test_each_command_prints_what_the_page_shows(auc, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("timber.csv").symlink_to(BIDS)
    for name, text in re.findall(r"as `(\w+\.auc)`:\n\n```text\n(.*?)```", PAGE, re.DOTALL):
        Path(name).write_text(text)
    examples = re.findall(r"```sh\n(.*?)```\n\n```text\n(.*?)```", PAGE, re.DOTALL)
    assert len(examples) == PAGE.count("```sh") > 0
    for command, shown in examples:
        run = auc(*shlex.split(command)[1:])
        assert run.status == 0
        printed = " ".join((run.out + run.err).split())
        for line in shown.replace("...", "").splitlines():
            assert " ".join(line.split()) in printed

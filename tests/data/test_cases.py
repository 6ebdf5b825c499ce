"""Small files that other readers get wrong. The first line of each says what must happen."""

from pathlib import Path

import pytest

CASES = sorted((Path(__file__).parent / "saved").glob("*.auc"))


@pytest.mark.parametrize("path", CASES, ids=lambda path: path.stem)
def test_a_saved_file(auc, path):
    text = path.read_text()
    outcome, _, words = text.splitlines()[0].removeprefix("# ").partition(": ")
    run = auc("prove" if "\nclaim" in text else "solve", path)
    assert run.status == {"says": 0, "refused": 2}[outcome]
    said = (run.out + run.err).replace(path.stem, "")
    assert all(word in said for word in words.split(" | "))

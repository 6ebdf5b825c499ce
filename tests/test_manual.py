"""The examples in the README, the docs and `examples/` do what they show."""

import re
import runpy
import shlex
import shutil
from pathlib import Path

import pytest

import auctiondsl as ad

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S)


def with_blocks(language):
    return pytest.mark.parametrize(
        "page", [p for p in PAGES if blocks(p, language)], ids=lambda p: p.stem
    )


@pytest.fixture(autouse=True)
def beside_the_examples(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(ROOT / "examples", tmp_path / "examples"))


@with_blocks("auc")
def test_files(page):
    for text in blocks(page, "auc"):
        assert {verdict.status for verdict in ad.prove(ad.parse(text))} <= {"proved"}


@with_blocks("python")
def test_scripts(page):
    Path("page.py").write_text("\n".join(blocks(page, "python")), encoding="utf-8")
    assert runpy.run_path("page.py", run_name="__main__")


@with_blocks("console")
def test_commands(page, auc):
    for shown in "".join(blocks(page, "console")).split("$ auc ")[1:]:
        command, *lines = shown.replace("\\\n", " ").splitlines()
        done = auc(*shlex.split(command, comments=True))
        expected = re.search(r"# exit (\d)", command)
        assert done.status == (int(expected[1]) if expected else 0), command
        assert [
            line
            for line in map(str.strip, lines)
            if line != "..." and line not in done.out + done.err
        ] == []


@each_page
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []
    assert page.name == "README.md" or page.relative_to(ROOT).as_posix() in PAGES[0].read_text(
        encoding="utf-8"
    )


def test_the_public_names_exist_and_are_documented():
    text = (ROOT / "docs" / "reference" / "api.md").read_text(encoding="utf-8")
    assert [name for name in ad.__all__ if not getattr(ad, name) or f"`{name}" not in text] == []


@pytest.mark.parametrize("path", sorted((ROOT / "examples").glob("*.auc")), ids=lambda p: p.stem)
def test_example_files(path):
    assert {verdict.status for verdict in ad.prove(ad.load(path))} == {"proved"}


@pytest.mark.parametrize(
    "path", sorted((ROOT / "examples").glob("[a-z]*.py")), ids=lambda p: p.stem
)
def test_example_scripts(path, capsys):
    runpy.run_path(str(path), run_name="__main__")
    out = capsys.readouterr().out
    assert (
        re.findall(r"clique of 4: (\w+)", out) == ["True", "False"]
        if path.stem == "clique"
        else out
    )

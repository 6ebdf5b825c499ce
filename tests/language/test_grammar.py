"""The grammar, and the two highlighters that must keep in step with it."""

import json
import os
import re
import subprocess
import sys
from importlib.resources import files
from pathlib import Path

import pytest

from auctiondsl.language.evaluation.misnomers import HOMES
from auctiondsl.language.syntax.errors import EXAMPLES
from auctiondsl.language.syntax.parser import build_parser, cache_file
from auctiondsl.language.syntax.tokens import Scanner
from auctiondsl.language.vocabulary import FORMS
from auctiondsl.problem.auction import CONCEPT_ALIASES, SETTINGS
from auctiondsl.values.recipes import SIMPLE_AUCTIONS

KEYWORDS = set(Scanner(build_parser(cache_file()).terminals).keywords)
WORDS = {
    *KEYWORDS,
    *HOMES,
    *SIMPLE_AUCTIONS,
    *CONCEPT_ALIASES,
    *(form.removesuffix(" {") for form in FORMS if form != " {"),
    *(word for words in SETTINGS.values() for word in words),
}


def test_the_grammar_has_no_conflicts() -> None:
    pytest.importorskip("interegular")
    assert build_parser(strict=True).rules


def test_every_statement_has_an_example() -> None:
    assert KEYWORDS - set(EXAMPLES) == {"for", "in", "if", "by", "and", "or", "not", "always"}


@pytest.mark.skipif(os.name == "nt", reason="Windows has no permission bits")
def test_no_cache_is_read_from_a_public_folder(
    tmp_path: Path, monkeypatch: pytest.MonkeyPatch
) -> None:
    monkeypatch.setattr("importlib.util.cache_from_source", lambda _: str(tmp_path / "parser.pyc"))
    assert cache_file() == str(tmp_path / "parser.lalr")
    tmp_path.chmod(0o777)
    assert cache_file() is False


def test_reading_a_file_imports_nothing_heavy() -> None:
    code = (
        "import sys; from auctiondsl.language import parse; parse('bidders 1\\nprior uniform(1)');"
        "print(*{'pandas', 'openpyxl', 'sympy', 'scipy', 'pyomo'} & sys.modules.keys())"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert done.stdout.strip() == ""


def test_pygments_knows_every_word() -> None:
    pytest.importorskip("pygments")
    from auctiondsl.grammar import lexer

    groups = ("STATEMENTS", "CLAUSES", "LOGIC", "CHOICES", "FUNCTIONS", "BEFORE_ROWS", "QUANTITIES")
    assert {word for group in groups for word in getattr(lexer, group)} == WORDS


def test_pygments_reads_every_valid_case() -> None:
    token = pytest.importorskip("pygments.token")
    from auctiondsl.grammar.lexer import AucLexer

    for path in (Path(__file__).parents[1] / "cases").glob("[blms]*/*.auc"):
        tokens = list(AucLexer().get_tokens(path.read_text("utf-8")))
        assert (token.Keyword, "prior") in tokens
        assert all(kind is not token.Error for kind, _ in tokens)


def test_textmate_knows_every_word() -> None:
    text = files("auctiondsl.grammar").joinpath("auc.tmLanguage.json").read_text("utf-8")
    patterns = [re.compile(rule["match"]).pattern for rule in json.loads(text)["patterns"]]
    lists = [listed for pattern in patterns for listed in re.findall(r"\(([a-z_|-]+)\)", pattern)]
    assert {word for listed in lists for word in listed.split("|")} == WORDS

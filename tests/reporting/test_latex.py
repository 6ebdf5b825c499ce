import re
import subprocess
from fractions import Fraction

import pytest
from reporting.pages import CASES, NAMES, TITLE

import auctiondsl as ad
from auctiondsl.presentation.latex import escape


@pytest.fixture
def compiled(program, tmp_path):
    """Compile a paper that reads some files, or else one file alone. Nothing may stick out."""

    def run(name):
        command = [program("pdflatex"), "-halt-on-error", "-no-shell-escape", name]
        done = subprocess.run(command, cwd=tmp_path, stdin=subprocess.DEVNULL, capture_output=True)
        log = done.stdout.decode(errors="replace")
        assert done.returncode == 0, log
        assert not re.search(r"Overfull \\hbox \(\d\d|Float too large", log), log

    return run


@pytest.mark.parametrize(
    ("name", "concept"),
    [
        ("single-item/appendix-d", "deterministic"),
        ("single-item/awkward-names", None),
        ("single-item/beyond-floats", None),
        ("single-item/nobody-wants-it", None),
        ("single-parameter/ad-slots", None),
        ("multi-item/oxs-simple", None),
        ("multi-item/triangle", None),
        ("bayesian/two-items", None),
    ],
)
def test_tables_compile(compiled, tmp_path, name, concept):
    ad.report(ad.load(CASES / f"{name}.auc").under(concept), tmp_path / "tables.tex")
    compiled("tables.tex")


def test_a_paper_can_input_the_tables_and_commands_in_names_are_not_run(compiled, tmp_path):
    solution = ad.report(
        ad.build({(1, 2): 1, (3, 1): 1}, bidders=NAMES, title=TITLE), tmp_path / "tables.tex"
    )
    assert r"\textbackslash{}input\{/no/such/file\}" in (tmp_path / "tables.tex").read_text("ascii")
    (tmp_path / "paper.tex").write_text(
        r"\documentclass{article}\begin{document}\input{tables}"
        f"\n{solution._repr_latex_()}\n"
        r"\typeout{the paper goes on}\end{document}"
    )
    compiled("paper.tex")
    assert "the paper goes on" in (tmp_path / "paper.log").read_text(errors="replace")


def test_every_character_compiles(compiled, tmp_path):
    text = " ".join(escape(chr(code)) for code in [*range(0x250), *range(0x1E00, 0x2030), 0x1F600])
    (tmp_path / "all.tex").write_text(
        f"\\documentclass{{article}}\\begin{{document}}\\raggedright {text}\\end{{document}}",
        "ascii",
    )
    compiled("all.tex")


def test_accents_are_kept():
    assert escape("Zoë Zoe\u0301 Łódź") == r"Zo\"{e} Zo\'{e} \L{}\'{o}d\'{z}"


def test_the_multipliers_add_up_to_the_published_optimum(tmp_path):
    ad.report(ad.load(CASES / "single-item/appendix-d.auc"), tmp_path / "d.tex")
    multipliers = (tmp_path / "d.tex").read_text().partition("bids & z")[2]
    assert sum(map(Fraction, re.findall(r"\$(.*?)\$", multipliers))) == Fraction(1896, 126)


def test_a_long_table_is_cut_and_says_so(compiled, tmp_path):
    ad.report(ad.parse("bidders 2\nprior iid(uniform(1..60), 2)"), tmp_path / "long.tex")
    assert re.search(r"Of [\d,]+ rows, only the 40 ", (tmp_path / "long.tex").read_text())
    compiled("long.tex")

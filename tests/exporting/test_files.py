"""LP and MPS files as other programs read them, and `auc compile`."""

import re
from fractions import Fraction

import pytest
from exporting.solvers import CASES, by_cbc, by_esolver, by_glpk, by_highs

import auctiondsl as ad

COLLECTORS = CASES / "single-item" / "collectors.auc"
LONG_NAMES = f"""
title "End\\n ENDATA {"x" * 3000}"
bidders {"a" * 200}, {"a" * 201}, max, inf, free
prior uniform([[(k + j) / 7 + 1e-40 for j in 1..5] for k in 1..2])
"""
KNAPSACK = """
bidders 24
valuation single-parameter
feasible knapsack(40, [2 + i % 7 for i in 1..24])
prior uniform([[1 + (i * k) % 4 for i in 1..24] for k in 1..3])
"""
ORDINARY = [
    ("single-item/appendix-d", None, None),
    ("single-item/appendix-d", "compact", "deterministic"),
    ("single-item/awkward-names", "direct", "deterministic"),
    ("single-item/awkward-names", "increments", None),
    ("single-item/nobody-wants-it", None, None),
    ("single-item/nobody-wants-it", "increments", "deterministic"),
    ("single-item/nobody-wants-it", "direct", None),
    ("single-item/one-buyer", None, None),
    ("bayesian/full-surplus", None, None),
    ("multi-item/additive-lottery", None, "deterministic"),
    ("multi-item/triangle", None, None),
    ("multi-item/oxs-simple", None, None),
    ("single-parameter/ad-slots", None, None),
    ("single-parameter/public-good", None, None),
]
ILL_SCALED = [
    (f"single-item/{name}", formulation, None)
    for name in ("beyond-floats", "rare-fortune", "rare-tie")
    for formulation in ("compact", "direct", "increments")
]


def load(name, concept=None):
    return ad.load(CASES / f"{name}.auc").under(concept)


def revenue(written, optimum):
    return optimum / written.factor * (-1 if written.format == "mps" else 1)


def assert_all_readers_agree(auction, path, program, **options):
    written = ad.export(auction, path, **options)
    found = [by_highs(path), by_glpk(program("glpsol"), path), by_cbc(program("cbc"), path)]
    expected = pytest.approx(float(ad.solve(auction).revenue), rel=1e-7, abs=1e-9)
    assert [revenue(written, optimum) for optimum in found] == [expected] * 3
    assert not written.warnings


@pytest.mark.parametrize("suffix", ["lp", "mps"])
@pytest.mark.parametrize(("name", "formulation", "concept"), ORDINARY)
def test_three_readers_find_the_optimum(name, formulation, concept, suffix, tmp_path, program):
    path = tmp_path / f"model.{suffix}"
    assert_all_readers_agree(load(name, concept), path, program, formulation=formulation)


@pytest.mark.parametrize("suffix", ["lp", "mps"])
@pytest.mark.parametrize(
    ("name", "formulation", "concept"), [c for c in ORDINARY + ILL_SCALED if not c[2]]
)
def test_an_exact_solver_finds_it_exactly(name, formulation, concept, suffix, tmp_path, program):
    auction, path = load(name, concept), tmp_path / f"model.{suffix}"
    written = ad.export(auction, path, formulation=formulation, integers=True)
    assert revenue(written, by_esolver(program("esolver"), path)) == ad.solve(auction).revenue
    assert not re.search(r"^[^*\\].*\d[.e][-+]?\d", path.read_text(), re.MULTILINE)


@pytest.mark.parametrize("suffix", ["lp", "mps"])
@pytest.mark.parametrize("formulation", ["compact", "direct"])
def test_long_names_and_titles_stay_harmless(formulation, suffix, tmp_path, program):
    path = tmp_path / f"model.{suffix}"
    assert_all_readers_agree(ad.parse(LONG_NAMES), path, program, formulation=formulation)
    lines = path.read_bytes().decode("ascii").splitlines()
    assert max(len(word) for line in lines if line[0] == " " for word in line.split()) <= 91
    assert max(map(len, lines)) < 255


def test_names_are_readable_and_unique(tmp_path):
    written = ad.export(load("single-item/awkward-names"), tmp_path / "a.mps", formulation="direct")
    text = (tmp_path / "a.mps").read_text()
    assert len(set(re.findall(r"^ L (\S+)", text, re.MULTILINE))) == written.rows
    assert len(set(re.findall(r"^ ((?:wins|pays)\S+)", text, re.MULTILINE))) == written.variables
    assert set(re.findall(r"wins\((.*?),", text)) == {"end", "Zoe", "Zoe#1", "#2"}
    assert "* Zoe#1 is Zo\\xe9\n" in text
    assert " L truthful(end,(1,0,2,1),3)\n" in text


def test_integers_may_have_any_number_of_digits(tmp_path):
    auction = ad.parse("bidders 1\nprior { 1/7^3500: 1 - 1/3^6000, 10^3000: 1/3^6000 }")
    written = ad.export(auction, tmp_path / "a.lp", formulation="increments", integers=True)
    assert written.factor > 10**4300
    assert "exact solver" in written.warnings[0]
    with pytest.raises(ad.LimitError, match="--integers"):
        ad.export(auction, tmp_path / "b.lp", formulation="increments")
    assert not (tmp_path / "b.lp").exists()


@pytest.mark.parametrize(("name", "formulation"), [("beyond-floats", []), ("rare-tie", ["direct"])])
def test_ill_scaled_floats_get_a_warning(name, formulation, auc, tmp_path):
    flags = [f"--formulation={f}" for f in formulation]
    run = auc("compile", CASES / "single-item" / f"{name}.auc", "-o", tmp_path / "a.lp", *flags)
    assert run.status == 0
    assert "--integers" in run.err
    assert "Floating point cannot hold" in (tmp_path / "a.lp").read_text()


@pytest.mark.parametrize("suffix", ["lp", "mps"])
def test_side_bets_stay_fair_in_decimals(suffix, tmp_path, program):
    written = ad.export(load("bayesian/full-surplus"), path := tmp_path / f"a.{suffix}")
    assert revenue(written, by_esolver(program("esolver"), path)) == 70
    assert not written.warnings


def test_side_bets_that_must_be_rounded_get_a_warning(tmp_path):
    text = "bidders 2\nconcept bayesian\nparticipation interim\nsubsidies allowed\n"
    text += "prior weights { (1, 1): 3^60, (1, 2): 2^95, (2, 1): 5^41, (2, 2): 7^34 }"
    assert "unbounded" in ad.export(ad.parse(text), tmp_path / "a.lp").warnings[0]


@pytest.mark.parametrize("integers", [False, True])
@pytest.mark.parametrize("formulation", ["compact", "direct"])
def test_glpk_is_right_on_small_values_or_there_is_a_warning(
    formulation, integers, tmp_path, program
):
    for power in range(3, 10):
        auction = ad.parse(f"bidders 2\nprior iid(uniform([k / 10^{power} for k in (1, 2, 5)]), 2)")
        written = ad.export(auction, tmp_path / "a.lp", formulation=formulation, integers=integers)
        found = revenue(written, by_glpk(program("glpsol"), tmp_path / "a.lp"))
        right = found == pytest.approx(float(ad.solve(auction).revenue), rel=1e-6, abs=0)
        assert right or written.warnings
        assert power > 3 or not written.warnings


def test_the_factor_is_stated_everywhere(auc, tmp_path):
    path = tmp_path / "a.mps"
    command = ["compile", COLLECTORS, "-o", path, "--integers", "--set", "high=50"]
    result = auc(*command, "--json").json
    assert (result["factor"], result["negated"], result["formulation"]) == ("3", True, "compact")
    assert Fraction(round(-by_highs(path)), 3) == ad.solve(ad.load(COLLECTORS, high=50)).revenue
    assert "the factor 3." in auc(*command).out
    assert re.search(r"^\* .*negated.*the factor 3\.", path.read_text(), re.MULTILINE)


def test_the_same_input_gives_the_same_bytes(auc, tmp_path):
    source = CASES / "multi-item" / "oxs-simple.auc"
    auc("solve", source, "-o", tmp_path / "proof.json")
    auc("compile", source, "-o", tmp_path / "a.lp")
    auc("compile", tmp_path / "proof.json", "-o", tmp_path / "b.LP")
    assert (tmp_path / "a.lp").read_bytes() == (tmp_path / "b.LP").read_bytes()


def test_the_relaxation_is_labelled(auc, tmp_path):
    path, source = tmp_path / "a.lp", CASES / "multi-item" / "triangle.auc"
    run = auc("compile", source, "-o", path, "--formulation", "relaxation")
    assert "only an upper bound" in run.out
    assert "only an upper bound" in path.read_text()
    assert by_highs(path) == pytest.approx(3 / 2)


def test_too_many_outcomes_give_the_final_master(auc, tmp_path):
    source, path = tmp_path / "knapsack.auc", tmp_path / "a.lp"
    source.write_text(KNAPSACK)
    run = auc("compile", source, "-o", path)
    assert run.status == 0
    assert "final master" in run.out
    assert "final master" in path.read_text()
    assert by_highs(path) == pytest.approx(float(ad.solve(ad.load(source)).revenue))


def test_a_master_that_is_cut_short_says_so(auc, tmp_path):
    source, path = CASES / "single-parameter" / "knapsack.auc", tmp_path / "a.lp"
    run = auc("compile", source, "-o", path, "--formulation", "master", "--time-limit", "0")
    assert run.status == 3
    assert "unfinished master" in path.read_text()
    assert by_highs(path) <= ad.solve(ad.load(source)).revenue + 1e-9


@pytest.mark.parametrize(
    ("name", "flags", "message"),
    [
        ("single-item/collectors", ["--formulation", "compct"], "Did you mean compact?"),
        ("single-item/collectors", ["--formulation", "relaxation"], "needs valuation oxs or xor"),
        ("single-item/collectors", ["--formulation=compact", "--concept=bayesian"], "takes direct"),
        ("multi-item/additive-iid", ["--formulation", "increments"], "needs a single item"),
        ("single-item/collectors", ["-o", "model.txt"], ".lp or .mps"),
        ("single-item/collectors", ["-o", "missing/model.lp"], "cannot write"),
        ("single-item/collectors", ["-o", "a.vipr", "--integers"], "apply to .lp and .mps"),
    ],
)
def test_mistakes_are_refused(name, flags, message, auc, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run = auc("compile", CASES / f"{name}.auc", "-o", "model.lp", *flags)
    assert (run.status, run.out) == (2, "")
    assert message in run.err
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("text", "hint"),
    [
        ("bidders 2\nprior iid(uniform(1..200), 2)", "compact is far smaller"),
        ("bidders 1\nitems 2\nvaluation additive\nprior iid(uniform(1..50), 2)", "coarser"),
    ],
)
def test_a_model_that_is_too_large_is_refused_with_its_size(text, hint, tmp_path):
    with pytest.raises(ad.LimitError, match=r"has [\d,]+ terms; the limit is 4,000,000") as caught:
        ad.export(ad.parse(text), tmp_path / "a.lp", formulation="direct")
    assert hint in caught.value.hint

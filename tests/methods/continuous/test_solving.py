"""Known answers, refinement, refusals and files, as a user meets them."""

import json
import os
import re
import signal
from fractions import Fraction
from pathlib import Path

import pytest

import auctiondsl as ad
from auctiondsl.methods.continuous import checking, describing, refining, simple
from auctiondsl.methods.continuous.mechanisms.posted import PostedPrices
from auctiondsl.methods.continuous.search.dominant import find_mesh_auction
from auctiondsl.methods.continuous.search.solvers import Effort
from auctiondsl.presentation.text import blocks_text
from auctiondsl.watch import Watch

TESTS = Path(__file__).parents[2]
CASES = TESTS / "cases" / "continuous"
TWO = "bidders 2\nprior iid(interval(0, 1), 2)\n"
TWO_BY_TWO = "bidders 2\nitems 2\nvaluation additive\nprior iid(iid(interval(0, 1), 2), 2)\n"
CORRELATED = CASES / "correlated.auc"


@pytest.mark.parametrize("name", ["myerson", "ironing", "a-lottery-is-needed", "unit-demand"])
def test_known_answers_are_proved(name):
    assert {verdict.status for verdict in ad.prove(ad.load(CASES / f"{name}.auc"))} == {"proved"}


def test_it_is_optimal_only_where_the_bounds_are_equal():
    exact, ironed = ad.solve(ad.parse(TWO)), ad.solve(ad.load(CASES / "ironing.auc"))
    assert (exact.status, exact.revenue) == ("optimal", Fraction(5, 12))
    assert (ironed.status, ironed.stopped) == ("bounded", False)


def test_one_buyer_gets_the_short_menu_of_manelli_and_vincent(auc):
    done = auc("solve", CASES / "two-items.auc")
    prices = [line.split()[1] for line in done.out.splitlines() if line.endswith("%")]
    assert (done.status, prices) == (0, ["0.667", "0.667", "0.862"])
    assert "optimal" not in done.out


def test_the_bounds_close_until_the_gap_is_met():
    told = []
    found = ad.solve(ad.load(CORRELATED), gap="0.001", progress=told.append)
    assert found.bound - found.revenue <= found.bound / 1000
    lowers, uppers = zip(*((p.lower, p.upper) for p in told if p.lower), strict=True)
    assert list(lowers) == sorted(lowers)
    assert list(uppers) == sorted(uppers, reverse=True)
    assert uppers[-1] - lowers[-1] > uppers[-1] / 1000


def test_with_no_time_there_is_still_a_simple_auction_and_a_bound(auc, tmp_path):
    (tmp_path / "a.auc").write_text(TWO_BY_TWO)
    done = auc("solve", tmp_path / "a.auc", "--time-limit", 0, "--json")
    assert (done.status, done.json["revenue"], done.json["bound"]) == (3, "5/6", "4/3")


def test_ctrl_c_keeps_the_best_so_far():
    def interrupt(progress):
        if progress.upper and progress.upper < 1:
            os.kill(os.getpid(), signal.SIGINT)

    found = ad.solve(ad.parse(TWO_BY_TWO), progress=interrupt)
    assert found.interrupted
    assert Fraction(5, 6) < found.revenue < found.bound < 1


def test_a_grid_past_the_memory_limit_is_not_started(monkeypatch):
    monkeypatch.setattr(refining, "MAX_PROGRAM_ENTRIES", 3000)
    found = ad.solve(ad.parse(TWO_BY_TWO))
    assert found.stopped
    assert "limit on memory" in found.notes[0]


def test_without_a_time_limit_it_gives_up_a_gap_that_it_cannot_close():
    five = "bidders 1\nitems 5\nvaluation additive\nprior iid(interval(0, 1), 5)"
    found = ad.solve(ad.parse(five), gap=Fraction(1, 10**6))
    assert found.stopped
    assert "unlikely to close" in found.notes[0]


@pytest.mark.parametrize(
    ("line", "text"),
    [
        ("concept deterministic", TWO),
        ("concept bayesian", CORRELATED.read_text()),
        ("participation interim", CORRELATED.read_text()),
        ("budget 1", TWO),
        ("feasible slots(1, 1/2)", TWO + "valuation single-parameter\n"),
        ("feasible units(1)", TWO_BY_TWO),
    ],
)
def test_what_is_not_covered_is_refused_at_its_line(line, text):
    with pytest.raises(ad.InputError, match=line.split()[0]) as error:
        ad.solve(ad.parse(f"{line}\n{text}"))
    assert (error.value.place.line, "finite grid" in error.value.hint) == (1, True)


def test_a_mixture_whose_bidders_are_in_fact_independent_may_be_bayesian():
    halves = (f"independent(interval(0, 1), interval({a}, {a} + 1/2)): 1/2" for a in ("0", "1/2"))
    text = f"bidders 2\nconcept bayesian\nprior mixture {{ {', '.join(halves)} }}"
    assert ad.solve(ad.parse(text)).revenue == Fraction(5, 12)


def test_too_many_bidders_are_refused():
    with pytest.raises(ad.LimitError, match="201 bidders"):
        ad.solve(ad.parse("bidders 201\nprior iid(interval(0, 1), 201)"))


@pytest.mark.parametrize(
    ("text", "name", "revenue"),
    [
        (TWO, "second_price", 1 / 3),
        (TWO, "best_reserve", 5 / 12),
        (TWO, "posted_price", 2 / 27**0.5),
        (TWO_BY_TWO, "vcg", 2 / 3),
        (TWO_BY_TWO, "selling_separately", 5 / 6),
        ((CASES / "two-items.auc").read_text(), "grand_bundle", (2 / 3) ** 1.5),
    ],
)
def test_simple_auctions_earn_what_the_textbook_says(text, name, revenue):
    found = simple.simple_auction(ad.parse(text), name)
    assert float(found.mechanism.revenue()) == pytest.approx(revenue, abs=1e-6)


FROZEN = sorted((TESTS / "frozen").glob("certificate-2-continuous-*.json"))


@pytest.mark.parametrize("path", FROZEN, ids=lambda path: path.stem)
def test_stored_certificates_verify_and_are_written_again_as_they_were(path, tmp_path):
    stored = ad.verify(path)
    stored.save(tmp_path / "again.json")
    assert json.loads((tmp_path / "again.json").read_text()) == json.loads(path.read_text())


@pytest.mark.parametrize("path", FROZEN, ids=lambda path: path.stem)
def test_each_kind_is_described_and_drawn(path):
    stored = ad.verify(path)
    assert re.search("price|pays", blocks_text(describing.mechanism_blocks(stored.mechanism)))
    assert "virtual values of bidder 1" in blocks_text(describing.proof_blocks(stored.certificate))
    drawn = describing.figures(stored.certificate) + describing.proof_figures(stored.certificate)
    assert all("<svg" in picture.svg for figure in drawn for picture in figure.pictures)
    assert len(drawn) == (1 if "posted" in path.stem else 2)


def test_every_kind_has_a_stored_sample():
    documents = [json.loads(path.read_text()) for path in FROZEN]
    kinds = {document[part]["kind"] for document in documents for part in ("mechanism", "proof")}
    assert kinds == {kind.name for kind in (*checking.MECHANISMS, *checking.PROOFS)}


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ('"mirrors": [', '"mirrors": [0, '),
        ('"name": "flow"', '"name": "drain"'),
        ('"like": 0', '"like": 1'),
        ('"diagonal": "sum"', '"diagonal": "up"'),
        ('"over": "', '"over": "-'),
        ('"pieces": ', '"pieces": 99'),
    ],
)
def test_a_damaged_certificate_is_refused(old, new, tmp_path):
    text = (TESTS / "frozen" / "certificate-2-continuous-meshes.json").read_text()
    (tmp_path / "bad.json").write_text(text.replace(old, new, 1))
    with pytest.raises(ad.InputError):
        ad.verify(tmp_path / "bad.json")


def test_values_too_close_for_floats_get_the_bounds_that_need_none():
    text = "bidders 2\nitems 2\nvaluation additive\nprior iid(iid(interval(1e30, 1e30 + 1), 2), 2)"
    with pytest.raises(ad.LimitError, match="cannot resolve"):
        find_mesh_auction(ad.parse(text), 2, Effort(Watch(), 10))
    assert ad.solve(ad.parse(text)).revenue >= 2 * 10**30


def test_a_revenue_that_would_take_too_long_is_refused():
    unlike = ", ".join(f"interval(0, {top})" for top in range(1, 201))
    with pytest.raises(ad.LimitError, match="products of polynomials"):
        ad.solve(ad.parse(f"bidders 200\nprior independent({unlike})"))
    ten = ad.parse(
        "bidders 9\nitems 10\nvaluation unit-demand\nprior iid(iid(interval(0, 1), 10), 9)"
    )
    with pytest.raises(ad.LimitError, match="products of polynomials"):
        PostedPrices(ten, tuple((Fraction(k, 10),) * 10 for k in range(9))).revenue()

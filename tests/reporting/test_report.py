import json
import os
import re
import sys
from dataclasses import replace

import numpy as np
import pytest
from reporting.pages import CASES, NAMES, TITLE, Page, case

import auctiondsl as ad
from auctiondsl.learning.learnt import load_learnt
from auctiondsl.reporting.listed import figures
from auctiondsl.reporting.listed.survey import Survey
from auctiondsl.reporting.summary import mechanism_blocks
from auctiondsl.studies.overfitting import overfitting_warning

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize(
    ("name", "concept", "drawn"),
    [
        ("single-item/one-buyer", None, "Chance of winning"),
        ("single-item/beyond-floats", None, "Who wins"),
        ("single-item/awkward-names", None, "The others bid"),
        ("single-parameter/public-good", None, "Heat map"),
        ("multi-item/additive-lottery", "deterministic", "options of her menu"),
        ("multi-item/unit-demand-two-bidders", None, "Who gets"),
        ("multi-item/oxs-simple", None, "highest at #"),
        ("bayesian/full-surplus", None, "Who wins"),
    ],
)
def test_every_market_gets_a_page(page, name, concept, drawn):
    solution = ad.solve(case(name, concept))
    shown = page(solution)
    assert "Proved optimal" in shown.text
    assert f"Revenue {solution.revenue}" in shown.text
    assert any(drawn in image["alt"] for image in shown.images)
    assert shown.table("share")


def test_a_revenue_of_zero_is_reported(page):
    shown = page(case("single-item/nobody-wants-it"))
    assert "Revenue 0" in shown.text
    assert not shown.images


def test_many_bidders_get_averages(page):
    shown = page(ad.parse("bidders 7\nprior iid(uniform(1, 2), 7)"))
    assert "on average over the others' bids" in shown.text
    assert len(shown.table("utility")) == 7


def test_a_prior_from_few_auctions_carries_the_warning(page):
    auction = case("single-item/from-a-bid-log")
    assert " ".join(overfitting_warning(auction).split()) in page(auction).text


def test_values_past_the_range_of_floats_are_drawn(page):
    shown = page(ad.parse("bidders 2\nprior uniform((10^400, 1), (1, 3 * 10^400))"))
    assert "× 1e400" in shown.text and shown.images


def test_a_procurement_is_drawn_in_costs(monkeypatch):
    maps = []
    monkeypatch.setattr(
        "auctiondsl.reporting.listed.maps.winner_map", lambda *given: maps.append(given)
    )
    auction = ad.parse("bidders 2\nprocurement 10\nprior uniform((2, 7), (6, 3))")
    figures.mechanism_figures(Survey(ad.solve(auction).mechanism))
    ((_, x, y, chances, _, prices),) = maps
    assert (x.labels, y.labels) == (["2", "6"], ["3", "7"])
    assert (chances[0, 1, 0], prices[1, 0], chances[1, 0, 1], prices[0, 1]) == (1, 2, 1, 3)


def test_a_menu_comes_first_on_fitted_axes_and_the_prior_is_folded(page, tmp_path):
    text = "bidders 1\nitems 2\nvaluation unit-demand\nprior iid(uniform(2..3 by 1/9), 2)"
    shown = page(ad.parse(text))
    assert shown.tables[0][0][0] == "option"
    ticks = [
        float(e.text) for e in shown.drawings[0].iter() if re.fullmatch(r"[\d.]+", e.text or "")
    ]
    assert 1.9 < min(ticks) < max(ticks) < 3.1
    html = (tmp_path / "report.html").read_text(encoding="utf-8")
    colours = re.findall(r'class="chip" style="background: (#\w+)"', html)
    assert len(set(colours)) == len(colours) == len(shown.table("option")) > 2
    assert "<summary>Each profile of types" in html


def test_a_learnt_auction_gets_a_page_that_claims_no_optimum(auc, tmp_path):
    stored = CASES.parent / "frozen/learnt-1-reserves.json"
    assert auc("report", stored, "-o", tmp_path / "a.html").status == 0
    shown, learnt = Page((tmp_path / "a.html").read_text(encoding="utf-8")), load_learnt(stored)
    assert "its revenue is an estimate" in shown.text
    assert "Proved optimal" not in shown.text
    assert len(shown.table("candidate")) == len(learnt.records())
    assert len(shown.images) >= 2
    assert Page(learnt._repr_html_()).table("candidate") == shown.table("candidate")
    assert auc("report", stored, "-o", tmp_path / "a.tex", "--json").json["status"] == "learnt"


@pytest.mark.parametrize(
    "text",
    [
        "bidders 40\nprior iid(uniform(1..3), 40)",
        "bidders 40\nprior iid(uniform(1..3), 40)\nconcept bayesian\nmaximize welfare",
        "bidders 40\nprior mixture { iid(uniform(1, 2), 40): 1/2, iid({ 2: 1 }, 40): 1/2 }",
    ],
)
def test_a_prior_too_large_to_list_gets_a_page(page, text):
    solution = ad.solve(ad.parse(text))
    shown = page(solution)
    assert "Proved optimal" in shown.text
    assert "so it is optimal" in shown.text
    assert shown.table("support")[0]["bidders"] == "1, 2, 3, ..., 40"
    opening = mechanism_blocks(solution.mechanism)[0]
    words = opening if isinstance(opening, str) else opening.caption
    assert words in shown.text
    assert words in Page(solution._repr_html_()).text


def test_an_oracle_is_named_as_an_assumption(page):
    def everybody(weights):
        return [int(weight > 0) for weight in weights]

    shown = page(ad.build({(1, 2): 1, (2, 1): 1}, feasible=everybody))
    assert "Proved optimal, on an assumption" in shown.text
    assert "The bound rests on the oracle everybody" in shown.text


def test_maps_show_what_the_mechanism_does(monkeypatch):
    maps = []
    monkeypatch.setattr(
        "auctiondsl.reporting.listed.maps.winner_map",
        lambda *given: maps.append((given[3], given[5])),
    )
    mechanism = ad.solve(case("single-item/appendix-d")).mechanism
    figures.mechanism_figures(Survey(mechanism))
    values = (9, 10, 11, 20)
    for a, b, c in np.ndindex(4, 4, 4):
        lottery = mechanism.lottery((values[a], values[b], values[c]))
        wins = [float(sum(o.probability * o.allocation[i] for o in lottery)) for i in range(3)]
        paid = sum(o.probability * sum(o.payments) for o in lottery)
        chances, prices = maps[c]
        assert chances[:, b, a] == pytest.approx(wins)
        assert prices[b, a] == pytest.approx(float(paid))


def test_a_large_prior_gives_a_small_page_that_says_what_it_cut(page, tmp_path):
    weights = np.random.default_rng(0).integers(1, 9, (520, 110))
    shown = page(ad.build(weights, values=[range(1, 521), range(1, 111)]))
    assert "Of 57,200 rows, only the 120 likeliest are shown" in shown.text
    assert "At most 500 of each bidder's types are drawn" in shown.text
    assert (tmp_path / "report.html").stat().st_size < 1_000_000


def test_titles_and_names_stay_text(page):
    shown = page(ad.build({(1, 2): 1, (3, 1): 1}, bidders=NAMES, title=TITLE))
    assert "script" not in shown.tags
    assert all(text in shown.text for text in (TITLE, *NAMES))
    drawn = [element for drawing in shown.drawings for element in drawing.iter()]
    assert not any(element.tag.endswith("script") for element in drawn)
    assert f"bid of {NAMES[1]}" in [element.text for element in drawn]


def test_a_file_and_its_certificate_give_the_same_page(auc, tmp_path):
    source, proof = CASES / "single-item/collectors.auc", tmp_path / "proof.json"
    auc("solve", source, "--set", "high=50", "-o", proof)
    run = auc("report", source, "--set", "high=50", "-o", tmp_path / "a.html", "--json")
    assert (run.status, run.json["report"]) == (0, str(tmp_path / "a.html"))
    assert auc("report", proof, "-o", tmp_path / "b.html").status == 0
    a, b = (Page((tmp_path / name).read_text(encoding="utf-8")) for name in ("a.html", "b.html"))
    assert (a.tables, a.images) == (b.tables, b.images)

    proof.write_text(json.dumps(json.loads(proof.read_text()) | {"revenue": "1000"}))
    assert auc("report", proof, "-o", tmp_path / "c.html").status == 1
    assert not (tmp_path / "c.html").exists()


@pytest.mark.parametrize(
    ("output", "message"), [("report.pdf", "End it in .html"), ("no/report.html", "cannot write")]
)
def test_a_bad_output_is_refused_before_the_work(auc, tmp_path, output, message):
    run = auc("report", tmp_path / "absent.auc", "-o", tmp_path / output)
    assert (run.status, message in run.err) == (2, True)


def test_only_the_page_needs_the_extra(auc, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    source = CASES / "single-item/collectors.auc"
    assert 'pip install ".[report]"' in auc("report", source, "-o", tmp_path / "r.html").err
    assert auc("report", source, "-o", tmp_path / "r.tex").status == 0


def test_a_path_is_no_subject(tmp_path):
    with pytest.raises(ad.InputError, match="an auction, a solution"):
        ad.report("collectors.auc", tmp_path / "r.html")


@pytest.fixture
def browser(program, tmp_path):
    from selenium import webdriver

    options = webdriver.ChromeOptions()
    options.binary_location = program("chromium")
    flags = ["headless", "no-first-run", f"user-data-dir={tmp_path / 'profile'}"]
    quiet = ("gpu", "quic", "background-networking", "component-update", "sync")
    flags += [f"disable-{what}" for what in quiet]
    flags += ["no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
    for flag in flags:
        options.add_argument(f"--{flag}")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
    with webdriver.Chrome(options, webdriver.ChromeService(program("chromedriver"))) as driver:
        yield driver


def test_a_browser_shows_the_page_with_no_error_and_no_request(browser, page, tmp_path):
    page(replace(case("single-item/appendix-d"), title=TITLE, bidders=(*NAMES, "c")))
    address = (tmp_path / "report.html").as_uri()
    phone = {"width": 375, "height": 700, "deviceScaleFactor": 1, "mobile": False}
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", phone)
    browser.get(address)
    assert browser.title == TITLE
    assert browser.get_log("browser") == []
    events = [json.loads(entry["message"])["message"] for entry in browser.get_log("performance")]
    sent = [e["params"] for e in events if e["method"] == "Network.requestWillBeSent"]
    urls = {p["request"]["url"] for p in sent if p["documentURL"] == address}
    assert {url for url in urls if not url.startswith("data:")} == {address}
    widths = browser.execute_script("return [...document.images].map(i => i.naturalWidth)")
    assert len(widths) == 8
    assert all(widths)
    assert browser.execute_script("return document.documentElement.scrollWidth") <= 375

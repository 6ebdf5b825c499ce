"""`auc learn` and `ad.learn`, from tables to stored files."""

import json
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from past_sales import keen, uniform, write_sales

import auctiondsl as ad
from auctiondsl.learning import api
from auctiondsl.learning.fitting.candidates import candidates


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def quickly(monkeypatch):
    """With only second price, a reserve and a markup to try."""
    monkeypatch.setattr(api, "candidates", lambda sample: candidates(sample)[:3])


def draws(market, count, seed=0):
    return market(np.random.default_rng(seed), count)


def by_year(early, late, prior='data("years.csv")', more=""):
    rows = [(year, *bids) for year, part in ((1, early), (2, late)) for bids in part]
    np.savetxt("years.csv", rows, "%.4f", ",", header="year,a,b", comments="")
    return ad.parse(f"bidders a, b\nprior {prior}\n{more}")


def write_log(values, bidders, options=""):
    rows = [
        f"{lot},{'abcdefgh'[i]},{bid:.4f}"
        for lot, bids in enumerate(values)
        for i, bid in enumerate(bids)
        if bid
    ]
    Path("log.csv").write_text("\n".join(["lot,firm,bid", *rows]))
    return f'bidders {bidders}\nprior data("log.csv", auction=lot, value=bid{options})\n'


def test_the_command_stores_an_auction_that_the_other_commands_take(auc):
    sales = write_sales(".", draws(uniform, 200))
    learnt = auc("learn", sales, "-o", "out.json", "--json").json
    names = [candidate["name"] for candidate in learnt["candidates"]]
    assert {"second price", "reserve", "lookahead", "Myerson", "optimum"} <= set(names)
    assert (learnt["chosen"], learnt["fitted"], learnt["held_out"]) == ("reserve", 160, 40)
    low, high = map(Fraction, learnt["interval"])
    assert low < Fraction(1, 12) < high

    verified = auc("verify", "out.json", "--against", sales)
    assert verified.status == 0
    for words in ("truthful, feasible and individually rational at all real bids", "an estimate"):
        assert words in verified.out
    assert "optimal" not in verified.out
    assert "a wins and pays 101" in auc("run", "out.json", "--bids", "(137, 101)").out
    assert "no sale" in auc("run", "out.json", "--bids", "(0.2, 0.1)").out
    later = auc("evaluate", "out.json", write_sales(".", draws(uniform, 1000, 1), "late"), "--json")
    assert Fraction(later.json["revenue"]) > 1.15 * Fraction(later.json["baseline_revenue"])
    assert later.json["design_revenue"] is None


def test_where_nothing_beats_second_price_it_says_so_and_returns_that(auc, quickly):
    run = auc("learn", write_sales(".", draws(keen, 200)), "-o", "out.json")
    assert "Nothing beats second price" in run.out
    assert "The highest bidder wins, and pays the second highest bid." in run.out
    assert "first-price" in run.out
    learnt = ad.load_learnt("out.json")
    assert (learnt.gain, learnt.interval) == (0, (0, 0))
    assert learnt.mechanism.draw(("0.001", "0.003")).payments == (0, Fraction(1, 1000))


def test_a_seed_makes_it_repeatable(auc, quickly):
    sales, texts = write_sales(".", draws(uniform, 60)), []
    for seed in (7, 7, 8):
        auc("learn", sales, "-o", "out.json", "--seed", seed)
        texts.append(Path("out.json").read_text().replace(f'"seed": {seed}', ""))
    assert texts[0] == texts[1] != texts[2]


def test_held_out_rows_measure_the_stored_auction_and_do_not_shape_it(quickly):
    early, rules = draws(uniform, 150), []
    for late in (draws(uniform, 50, 1), draws(uniform, 70, 2) * 1.3):
        learnt = ad.learn(by_year(early, late), hold_out="year > 1")
        exact = ad.evaluate(learnt, by_year(early, late, 'data("years.csv", where=year > 1)'))
        assert learnt.evidence.held_out == len(late)
        assert float(learnt.revenue) == pytest.approx(exact.revenue, rel=1e-5)
        assert float(learnt.gain) == pytest.approx(exact.revenue - exact.baseline_revenue, rel=1e-5)
        rules.append(learnt.mechanism.rule)
    assert rules[0] == rules[1]
    assert learnt.chosen == "reserve"


def test_a_favourite_that_clearly_loses_on_later_years_is_dropped(quickly):
    learnt = ad.learn(by_year(draws(uniform, 150), draws(uniform, 50) / 3), hold_out="year == 2")
    assert (learnt.evidence.favourite, learnt.chosen) == ("reserve", "second price")
    assert learnt.mechanism.draw(("0.1", "0.2")).allocation == (0, 1)


def test_a_log_of_anonymous_bids_gives_one_rule_for_all_and_needs_no_list_of_orders(quickly):
    values = draws(uniform, 150)
    values = np.c_[values, values[:, :1] * np.linspace(0.1, 0.4, 6)]
    auction = ad.parse(write_log(values, 8))
    learnt = ad.learn(auction)
    assert learnt.mechanism.treats_all_alike
    assert auction.prior.size > auction.max_profiles
    found = ad.evaluate(learnt, auction)
    assert found.revenue > found.baseline_revenue
    assert found.baseline_revenue == pytest.approx(np.sort(values)[:, -2].mean(), rel=1e-3)


def test_a_lone_bidder_gets_a_price_of_her_own(quickly):
    values = draws(keen, 200)
    values[::2, 0] = 0
    learnt = ad.learn(ad.parse(write_log(values, "a, b", ", bidder=firm")))
    assert 0.95 < learnt.mechanism.draw((0, 5)).payments[1] < 1.2


def test_a_procurement_is_told_in_costs(auc, quickly):
    sales = write_sales(".", 10 + draws(uniform, 200) * 10, more="procurement 20")
    run = auc("learn", sales, "-o", "out.json")
    assert "The lowest bidder's price is the second lowest bid" in run.out
    assert "buyer's gain" in run.out
    paid = auc("run", "out.json", "--bids", "(11, 19)", "--json").json["draw"]["payments"]
    assert 14 < Fraction(paid[0]) < 16
    assert "a wins and is paid 12" in auc("run", "out.json", "--bids", "(11, 12)").out


def test_counts_are_auctions_and_other_weights_weigh_them(quickly):
    Path("counts.csv").write_text("a,b,count\n10,1,30\n1,10,30\n1,1,40\n")
    counted = ad.learn(ad.parse('bidders a, b\nprior data("counts.csv")'))
    assert (counted.evidence.fitted, counted.mechanism.draw((10, 1)).payments) == (80, (10, 0))
    built = ad.learn(ad.build(np.array([(10, 1), (1, 10), (1, 1)] * 20)))
    assert (built.evidence.fitted, built.mechanism.draw((10, 1)).payments) == (48, (10, 0))
    for weight, price in ("a", 10), ("1 / (a * a)", 4):
        Path("weighed.csv").write_text("a,b\n" + "10,1\n4,1\n" * 30)
        text = f'bidders a, b\nprior data("weighed.csv", profile=(a, b), weight={weight})'
        assert ad.learn(ad.parse(text)).mechanism.draw((10, 1)).payments[0] == price


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ('bidders a, b\nprior data("few.csv")', (), "only 19 auctions: too few to hold any out"),
        ("bidders 2\nprior iid(uniform(1..30), 2)", (), "this prior is not a table"),
        ("bidders 1\nitems 2\nvaluation additive\nprior data('many.csv')", (), "one item, not 2"),
        ("bidders a, b\nprior data('many.csv')\nbudget 1", (), "learn does not cover budget"),
        ("bidders a, b\nprior data('many.csv')\nmaximize welfare", (), "cover maximize welfare"),
        ("bidders a, b\nprior data('many.csv')", ("--hold-out", "a > 5"), "holds out 0 of the 30"),
        ("bidders a, b\nprior data('many.csv')", ("--hold-out", "year > 5"), "no column year"),
        ("bidders a, b\nprior data('many.csv')", ("--hold-out", ""), "needs a condition"),
        ("bidders a, b\nprior data('many.csv')", ("--seed", "-1"), "a seed is a whole number"),
        ("bidders 2\nprior data('many.csv', profile=(0 * a, 0))", (), "nobody ever bids"),
        ("bidders 2\nprior data('many.csv', profile=(a > 0.9, 0))", (), "have a bid: too few"),
        ("bidders 2\nprior data('many.csv', profile=(a * 1e400, b))", (), "to 1e100"),
    ],
)
def test_bad_input(auc, text, options, message):
    write_sales(".", draws(uniform, 19), "few")
    write_sales(".", draws(uniform, 30), "many")
    Path("bad.auc").write_text(text.replace("'", '"'))
    run = auc("learn", "bad.auc", "-o", "out.json", "--json", *options)
    assert run.status == 2
    assert message in json.loads(run.out)["error"]["message"]
    assert not Path("out.json").exists()

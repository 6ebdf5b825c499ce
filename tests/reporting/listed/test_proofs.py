"""The proof in words can be checked from the page alone."""

import re
from fractions import Fraction

import numpy as np
import pytest
from reporting.pages import TRADE, case

import auctiondsl as ad
from auctiondsl.certificates.proofs import Certificate, RoundedCut, SupplyProof
from auctiondsl.checker import check, checked_bound
from auctiondsl.exact.numbers import Rationals
from auctiondsl.mechanisms.prices import BidTable

pytestmark = pytest.mark.filterwarnings("error")


def added(text):
    return sum(map(Fraction, text.split(" + ")))


def bids(text):
    return text.strip("()").split(", ")


def test_the_proof_can_be_checked_from_the_page_alone(page):
    shown = page(case("single-item/appendix-d"))
    rows = shown.table("bidder 1")
    prior = {tuple(row.values())[:3]: Fraction(row["probability"]) for row in rows}
    z = {tuple(bids(row["bids"])): Fraction(row["z"]) for row in shown.table("z")}
    assert sum(z.values()) == Fraction(1896, 126)
    prices = shown.table("earns")
    assert len(prices) == 3 * len(prior)
    for row in prices:
        line, price = bids(row["others bid"]), int(row["price"])
        accepting = [
            tuple(str(own) if bid == "_" else bid for bid in line)
            for own in (9, 10, 11, 20)
            if own >= price
        ]
        earned = price * sum(prior.get(point, 0) for point in accepting)
        charged = sum(z.get(point, 0) for point in accepting)
        assert (earned, charged) == (Fraction(row["earns"]), added(row["z charges"]))
        assert charged - earned == Fraction(row["to spare"]) >= 0
        assert not (row["offered"] and charged > earned)


def test_cuts_close_the_gap_to_the_deterministic_optimum(page):
    shown = page(case("single-item/appendix-d", "deterministic"))
    assert "There are no coins" in shown.text
    assert "1894/126" in shown.text
    for row in shown.table("earns"):
        assert added(row["z charges"]) + Fraction(row["cuts charge"]) >= Fraction(row["earns"])


def with_proof(solution, proof):
    bound = checked_bound(solution.auction, proof)
    certificate = Certificate(solution.mechanism, proof, solution.revenue, solution.revenue, bound)
    check(certificate)
    return ad.Solution(certificate)


def test_a_bounded_result_is_never_called_optimal(page):
    solution = ad.solve(case("single-item/collectors", "deterministic"))
    nothing = BidTable(np.zeros(0, dtype=np.int64), Rationals.of([]))
    halves = BidTable(np.array([0, 1, 3]), Rationals.of([Fraction(1, 2)] * 3))
    shown = page(with_proof(solution, SupplyProof(nothing, (RoundedCut(Fraction(1), halves),))))
    assert "Upper bound" in shown.text
    assert "The multiples sum to 3/2" in shown.text
    assert "Proved optimal" not in shown.text
    assert "it is optimal" not in shown.text


def test_the_best_weights_add_up_to_the_revenue(page):
    rows = page(case("multi-item/additive-lottery")).table("best")
    best = [max(0, Fraction(row["apple"])) + max(0, Fraction(row["pear"])) for row in rows]
    assert best == [Fraction(row["best"]) for row in rows]
    assert sum(best) == Fraction(21, 8)


def stated(shown, words):
    """The number that follows these words, or 0 if the page does not have them."""
    found = re.search(rf"{words} (-?[\d/]+)", shown.text)
    return Fraction(found[1]) if found else 0


def test_bilateral_trade_leads_with_the_interim_table_and_its_proof_adds_up(page):
    shown = page(ad.parse(TRADE))
    assert "utility" in shown.tables[0][0]
    assert "The outcome" in shown.images[0]["alt"]
    best = [max(Fraction(row["keep"]), Fraction(row["trade"])) for row in shown.table("best")]
    assert sum(best) == stated(shown, "weights add up to") == Fraction(7, 4)


def test_the_proof_of_an_impossibility_ends_below_zero(page):
    shown = page(ad.parse("bidders 1\nprior uniform(2, 3)\nrequire revenue >= 5/2"))
    assert "Proved impossible" in shown.text
    (row,) = shown.table("requirement")
    constant = stated(shown, "can change add")
    assert constant == -Fraction(5, 2) * Fraction(row["multiplier"])
    assert sum(Fraction(row["best"]) for row in shown.table("best")) + constant < 0


def test_a_budget_caps_what_a_payment_adds_to_the_proof(page):
    shown = page(ad.parse("bidders 1\nprior uniform(3, 4)\nbudget 2"))
    assert "the smaller of her budget and her value" in shown.text
    assert sum(Fraction(row["best"]) for row in shown.table("best")) == 2

from collections import Counter
from fractions import Fraction

import pytest

import auctiondsl as ad
from auctiondsl.reporting.listed.describing import in_full, in_short
from auctiondsl.reporting.listed.survey import Survey

CORRELATED = "prior weights { (a, b): 1 + 3 * (a == b) + a for a in 1..3 for b in 1..3 }"


def solved(text):
    return ad.solve(ad.parse(text), method="listed").mechanism


def records(table):
    return [dict(zip(table.header, row, strict=True)) for row in table.rows]


def table_with(column, blocks):
    return next(block for block in blocks if column in getattr(block, "header", ()))


@pytest.mark.parametrize("procurement", [False, True])
def test_the_interim_table_is_what_running_the_mechanism_gives(procurement):
    setting = "procurement 5" if procurement else ""
    mechanism = solved(f"bidders x, y\n{setting}\n{CORRELATED}\nconcept bayesian")
    weights = {(a, b): 1 + 3 * (a == b) + a for a in (1, 2, 3) for b in (1, 2, 3)}
    first = next(b for b in in_short(Survey(mechanism), 30) if not isinstance(b, str))
    assert len(first.rows) == 6
    for k, (_, own, *numbers) in enumerate(first.rows):
        i, hers = k // 3, {bids: w for bids, w in weights.items() if bids[k // 3] == int(own)}
        whole = sum(hers.values())
        draws = [
            (w * o.probability, o) for bids, w in hers.items() for o in mechanism.lottery(bids)
        ]
        wins = sum(p * outcome.allocation[i] for p, outcome in draws) / whole
        paid = sum(p * outcome.payments[i] for p, outcome in draws) / whole
        utility = paid - int(own) * wins if procurement else int(own) * wins - paid
        probability = Fraction(whole, sum(weights.values()))
        assert list(map(Fraction, numbers)) == [probability, wins, paid, utility]


def test_a_symmetric_mechanism_is_shown_once():
    blocks = in_full(Survey(solved("bidders 3\nprior iid(uniform(1, 10), 3)")), 30)
    assert list(table_with("her price", blocks).rows) == [
        ("(_, 1, 1)", "10"),
        ("(_, 1, 10)", "10 with chance 1/2"),
        ("(_, 10, 10)", "10 with chance 1/3"),
    ]
    shown = {row[0]: row[1] for row in table_with("outcome", blocks).rows if row[0]}
    assert shown == {
        "(1, 1, 1)": "1/8",
        "(1, 1, 10)": "3/8",
        "(1, 10, 10)": "3/8",
        "(10, 10, 10)": "1/8",
    }


@pytest.mark.parametrize(
    "text",
    [
        "prior iid(uniform(1, 10), 2)\nconcept deterministic",
        "prior weights { (1, 1): 1, (1, 10): 1, (10, 1): 2 }",
    ],
)
def test_an_unlike_prior_or_tie_break_is_shown_in_full(text):
    blocks = in_full(Survey(solved(f"bidders 2\n{text}")), 30)
    assert {"(1, 10)", "(10, 1)"} <= {row[0] for row in table_with("outcome", blocks).rows}


def test_a_procurement_is_told_in_costs_and_payments_to_the_winner():
    mechanism = solved("bidders a, b\nprocurement 10\nprior uniform((2, 7), (6, 3))")
    blocks = in_short(Survey(mechanism), 30)
    assert list(table_with("outcome", blocks).rows) == [
        ("(2, 7)", "1/2", "a wins and is paid 2"),
        ("(6, 3)", "1/2", "b wins and is paid 3"),
    ]
    assert list(table_with("her price", blocks).rows) == [
        ("a", "(_, 7)", "2"),
        ("b", "(6, _)", "3"),
    ]
    frame = mechanism.to_frame()
    assert Counter(zip(frame.bid_a, frame.payment_a, strict=True)) == {(2, 2): 1, (6, 0): 1}
    assert set(mechanism.auction.to_frame().b) == {7, 3}


def test_an_additive_lottery_is_worded_by_its_items():
    text = "bidders 1\nitems apple, pear\nvaluation additive\n"
    mechanism = solved(f"{text}prior independent(uniform(1, 2), uniform(1, 3))")
    (menu,) = in_short(Survey(mechanism), 30)
    assert {row["for"]: row["price"] for row in records(menu)} == {
        "nothing": "0",
        "apple for sure, pear with chance 1/2": "2.5",
        "apple + pear": "4",
    }


def test_a_cut_table_of_prices_keeps_its_lines_whole():
    mechanism = solved("bidders 2\nprior iid(uniform(1..9), 2)\n")
    whole = set(table_with("her price", in_full(Survey(mechanism), 99)).rows)
    survey = Survey(mechanism)
    survey.symmetric = False
    cut = table_with("her price", in_full(survey, 13))
    assert (len(cut.rows), cut.count) == (13, 18)
    assert {row[2] for row in cut.rows} <= {row[1] for row in whole}
    assert any("," in row[2] for row in cut.rows)

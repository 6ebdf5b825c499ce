"""Rows that are not data, and rows that only look so."""

import pytest

from auctiondsl.errors import InputError

BIDS = "auction=lot, value=bid"
FIRMS = "auction=lot, bidder=who, value=bid"
LOG = "lot,bid\nA,5\nA,4\nB,7\nB,1\n"
WIDE = "sale,x,y\nA,5,4\nB,7,1\nC,2,2\n"


@pytest.mark.parametrize(
    ("table", "named"),
    [
        (LOG + "Total Amount Offered,17", '"Total Amount Offered"'),
        (LOG + "\nSum of bids:,$17.00", '"Sum of bids:"'),
        (LOG + "Gesamtsumme,17", "on line 6"),
        (LOG + "合計,17", "合計"),
        (LOG + "Average,4.25", "the summary row on line 6"),
        (LOG + "Mean bid,4.3", '"Mean bid"'),
        (LOG + "Total bids,4", '"Total bids"'),
        (LOG + "Total,17\nAverage,4.25\nMax,7\nMin,1\nCount,4\nStd. dev.,2.5", "6 summary rows"),
        (LOG.replace("bid\n", "bid\nTotal,17\n"), "on line 2"),
        (
            "lot,bid\nA,5\nA,4\nA Total,9\nB,7\nB,1\nB Total,8\nGrand Total,17",
            '"B Total" on line 7',
        ),
        ("lot,bid\nSubtotal,9\nA,5\nA,4\nSubtotal,8\nB,7\nB,1", "2 summary rows"),
        ("lot,who,bid\nA,p,5\nA,q,4\nA,Total,9\nB,p,7\nB,q,1\nB,Total,8", "2 summary rows"),
        ("lot,who,bid\nA,Total,5\nA,q,4\nB,p,7\nB,Total,1\n,Total,17", "on line 6"),
        ("lot,who,bid\nA,p,5\nB,p,7\nA,q,4\nB,q,1\nA,Total A,9\nB,Total B,8", "2 summary rows"),
        ("lot,who,bid\nA,p,5\nA,q,4\nA,Subtotal,9\nB,p,7\nB,q,1", "on line 4"),
        ("lot,who,bid\nA,p,5\nA,q,4\nB,p,7\nB,q,1\nB,Total of bids,17", "on line 6"),
        (LOG + "All lots,17", "on line 6"),
        ("who,lot,bid\np,1,5\nq,1,4\np,2,7\nq,2,1\nTotal,6,17", "on line 6"),
        ("lot,bid\nA,5\nA,4\nB,7\nB,1\nTotal,", "on line 6"),
    ],
)
def test_summaries_of_bids_are_left_out_and_named(rows, notes, table, named):
    assert rows(table, options=BIDS) == [(5, 4), (7, 1)]
    assert named in notes(table, options=BIDS)
    assert "as data" not in notes(table, options=BIDS)


@pytest.mark.parametrize(
    "table",
    [
        WIDE + "Total offered,14,7",
        WIDE + "All,14,7",
        WIDE + "Average,4.67,2.33\nMedian,5,2",
        WIDE + "Max,7,4",
        "sale,x,y\nA,5,4\nB,7,1\nSpring total,12,5\nC,2,2\nAutumn total,2,2\nTotal,14,7",
        "sale,note,x,y\nA,a,5,4\nB,b,7,1\nC,c,2,2\nTotal,,99,99",
    ],
)
def test_summaries_of_profiles_are_left_out(rows, table):
    assert rows(table) == [(5, 4), (7, 1), (2, 2)]


def test_totals_of_totals(rows):
    lots = "".join(
        f"{year}a,5\n{year}a,4\n{year}a Total,9\n{year}b,7\n{year}b,1\n{year}b Total,8\n"
        f"{year} Total,17\n"
        for year in range(1900, 2020)
    )
    assert rows(f"lot,bid\n{lots}Grand Total,2040", options=BIDS) == [(5, 4), (7, 1)] * 120


def test_a_total_of_rounded_figures_and_one_with_thousands(rows):
    assert len(rows("lot,bid\nA,100.33\nA,100.33\nB,100.33\nTotal,301.00", options=BIDS)) == 2
    assert rows("lot;bid\nA;1.200,5\nA;950\nSumme;2.150,5", options=BIDS) == [(1200.5, 950)]


@pytest.mark.parametrize(
    ("table", "rules", "expected"),
    [
        ("A,Shell,5\nA,BP,4\nB,BP,3\nB,Total,6", "bidders 2", [(5, 4), (6, 3)]),
        ("A,Shell,5\nA,Total,5\nB,BP,3\nB,Total,3", "bidders 2", [(5, 5), (3, 3)]),
        ("A,Shell,5\nA,BP,4\nA,Total,9\nB,BP,3\nB,Total,6", "bidders 2", [(9, 5), (6, 3)]),
        ("1,Shell,5\n1,BP,4\n2,Total,6", "bidders 2", [(5, 4), (6, 0)]),
        ("A,Ann,5\nA,Bob,7\nB,Max,7", "bidders 2", [(7, 5), (7, 0)]),
        ("A,BP,5\nB,BP,4\nC,Total,9", "bidders BP, Total", [(5, 0), (4, 0), (0, 9)]),
    ],
)
def test_a_firm_called_total_is_a_bidder(rows, table, rules, expected):
    assert rows("lot,who,bid\n" + table, rules, FIRMS) == expected


def test_a_firm_called_total_may_have_a_blank_cell(rows):
    table = "who,lot,bid,city\nShell,A,5,x\nBP,A,4,y\nBP,B,3,y\nTotal,B,6,"
    assert rows(table, options=FIRMS) == [(5, 4), (6, 3)]


def test_a_person_called_max_is_data(rows):
    assert rows("name,value\nAnn,5\nBob,7\nMax,7", "bidders 1") == [(5,), (7,), (7,)]


@pytest.mark.parametrize(
    ("table", "options", "count", "said"),
    [
        (LOG + "C,17", BIDS, 3, "line 6 is the sum of the rows above it"),
        ("lot,who,bid\nA,p,5\nA,q,4\nA,Total,9\nB,p,7", BIDS, 2, 'line 4 is labelled "Total"'),
        (WIDE + "Source: records", "missing=0", 4, "line 5 has no number"),
        (WIDE + ",14,7", "", 4, "line 5 is the sum of the rows above it"),
        ("x,y\n" + "1,2\n" * 300 + "300,600", "", 301, "line 302 is the sum"),
        (LOG + "Total Gym,18", BIDS, 3, 'line 6 is labelled "Total Gym", but does not sum up'),
    ],
)
def test_one_sign_alone_only_warns(rows, notes, table, options, count, said):
    assert len(rows(table, options=options)) == count
    assert said in notes(table, options=options)


def test_no_warning_of_a_row_that_is_filtered_out(notes):
    assert "line 6" not in notes(LOG + "C,17", options=BIDS + ', where=lot != "C"')


def test_a_total_that_is_wrong_is_no_auction(read):
    with pytest.raises(InputError, match=r"t\.csv:6:1: .* looks like a row of totals"):
        read(LOG + "Total,18", options=BIDS)


def test_a_header_that_comes_again(rows, notes):
    table = "lot,bid\nA,5\nA,4\nlot,bid\nB,7\nB,1"
    assert rows(table, options=BIDS) == [(5, 4), (7, 1)]
    assert "skipped 1 repeat of the header" in notes(table, options=BIDS)

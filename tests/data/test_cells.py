"""Cells that are missing, that run together, or that hold dates."""

from fractions import Fraction as F

import pytest

from auctiondsl.errors import InputError

BIDS = "auction=lot, value=bid"


@pytest.mark.parametrize("marker", ["NA", "n/a", "#N/A", "NaN", "NULL", "None", ".", "-", "<NA>"])
def test_a_missing_label_merges_no_strangers(read, marker):
    with pytest.raises(InputError, match=r"2:3: .* so the row has no bidder"):
        read(f"lot,who,bid\nA,{marker},6\nA,{marker},8", options=BIDS + ", bidder=who")
    with pytest.raises(InputError, match=r"3:1: .* so the row has no auction"):
        read(f"lot,bid\nA,1\n{marker},6\n{marker},8", options=BIDS + ", missing=0")


def test_a_bidder_may_be_called_na(rows, notes):
    options = BIDS + ", bidder=who"
    assert rows("lot,who,bid\nA,NA,6\nA,EU,8", "bidders NA, EU", options) == [(6, 8)]
    assert rows("lot,who,bid\nA,Nan,6\nA,Na,8", options=options) == [(8, 6)]
    assert "were taken as one bidder's" in notes("lot,who,bid\nA,Unknown,6", options=options)


@pytest.mark.parametrize(
    ("table", "options", "expected"),
    [
        ("x,y\n5,\nNA,2\n-,#N/A", "missing=0", [(5, 0), (0, 2), (0, 0)]),
        ("x,y\n5,NA\n3,NA", "missing=1/2", [(5, F(1, 2)), (3, F(1, 2))]),
        ("x;y\n5,5;\n;2", "missing=0", [(F(11, 2), 0), (0, 2)]),
        ("x,y\n5,4\n,\n\n3,2\n,", "missing=0", [(5, 4), (0, 0), (3, 2)]),
        ("5,NA\n3,2", "missing=0", [(5, 0), (3, 2)]),
        ("x,y\n5,\n3,2", "profile=(x, y + 1), missing=0", [(5, 1), (3, 3)]),
        ("lot,bid\nA,5\nA,\n,\nB,NA", BIDS + ", missing=0", [(5, 0), (0, 0)]),
    ],
)
def test_missing_gives_blanks_a_value(rows, table, options, expected):
    assert rows(table, options=options) == expected


@pytest.mark.parametrize("cell", ["#DIV/0!", "withdrawn", "5k"])
def test_missing_covers_no_other_text(read, cell):
    with pytest.raises(InputError, match="is not a number"):
        read(f"x,y\n1,2\n1,{cell}", options="missing=0")


def test_a_blank_suggests_missing(read):
    with pytest.raises(InputError, match="missing=0"):
        read("x,y\n1,2\n1,")


@pytest.mark.parametrize(
    ("table", "options"),
    [
        ("   1    200\n  30    4.5\n", ""),
        ("x y\n1 200\n30 4.5", ""),
        ("lot bid\n1   200\n30  4.5", ""),
        ("# x y\n1.000e+00 2.000e+02\n3.000e+01 4.500e+00", ""),
        ("Spring 2024\n\nx     y\n----  ----\n1     200\n30    4.5", ""),
        ("    x    y\n0   1  200\n1  30  4.5", ""),
        ('"x" "y"\n"1" 1 200\n"2" 30 4.5', ""),
        ("x  y\n1  200\n30 4,5", ""),
        ("x  y\n 1,0  200,0\n30,0    4,5", ""),
        ('"firm name" x y\n"Acme Corp" 1 200\n"Beta" 30 4.5', ""),
        (
            "Firm name  Low  Top bid\nAcme Corp    1      200\nBeta        30      4.5",
            "",
        ),
        ("x   z   y\n1       200\n30  7   4.5", "profile=(x + 0 * z, y), missing=0"),
        ("| x | y |\n|---|---|\n| 1 | 200 |\n| 30 | 4.5 |", ""),
    ],
)
def test_columns_apart_by_spaces(rows, table, options):
    assert rows(table, options=options) == [(1, 200), (30, 4.5)]


def test_a_blank_in_aligned_columns_stays_in_its_column(rows):
    table = "ann  bob\n  5    4\n       7\n  3\n"
    assert rows(table, options="missing=0") == [(5, 4), (0, 7), (3, 0)]


@pytest.mark.parametrize(
    ("table", "options", "said"),
    [
        ("lot bid\n1 200\n1 350", "", "could be one number or 2 cells"),
        ("x  y z\n5  1 200\n7  1 350", "", "could be one number or 2 cells"),
        ("1 200\n1 350", "", "could be one number or 2 cells"),
        ("lot bid\n1 200\n2", "", "could be one number or 2 cells"),
        ("x,y\n1,2\n3,1   200", "", "is not a number"),
        ("x y\n5 4\n7", 'delimiter=" ", missing=0', "this row has 1 cell"),
        ("x y\n5 4\n3 2\n 7", "missing=0", "this row has 1 cell"),
    ],
)
def test_cells_that_may_have_run_together_are_refused(read, table, options, said):
    with pytest.raises(InputError, match=said):
        read(table, options=options)


@pytest.mark.parametrize(
    "table", ["bid\n1 200\n1 350", "bid amount\n1 200 EUR\n1 350 EUR", "top bid\n1200\n1 350"]
)
def test_spaces_inside_numbers(rows, table):
    assert rows(table, "bidders 1") == [(1200,), (1350,)]


@pytest.mark.parametrize(
    "table",
    [
        'lot,bid,wood\nA,5,oak\nA,7,"\nB,9,"\nB,3,elm',
        'lot,bid,wood\nA,5,oak\nA,7,"\nB,9,elm\nB,3,ash',
        'lot,wood,bid\nA,oak,5\n",",7\nB,elm,9\n" ," ,3',
        'lot,bid\nA,5\n"""",7\nB,9\n〃,3',
        'lot  bid\nA    5\n"    7\nB    9\n"    3',
    ],
)
def test_a_ditto_mark_is_the_cell_above(rows, notes, table):
    assert rows(table, options=BIDS) == [(7, 5), (9, 3)]
    assert "ditto mark" in notes(table, options=BIDS)


@pytest.mark.parametrize(
    "note", ['","', '"\nfirst line,\n"', '"\nsee, below"', '"a,"', '"""A"", b"']
)
def test_a_quoted_cell_is_no_ditto_mark(rows, notes, note):
    table = f"lot,bid,note\nA,5,x\nA,7,{note}\nB,9,y\nB,3,z"
    assert rows(table, options=BIDS) == [(7, 5), (9, 3)]
    assert notes(table, options=BIDS) == "t.csv: read 4 rows; used 2 auctions"


def test_stray_quotes_that_swallow_a_row_are_reported(notes):
    table = 'lot,bid,size\nA,5,small\nA,7,"big\nB,9,12"\nB,3,small'
    assert "quotes in column 3 join lines 3 to 4" in notes(table, options=BIDS)


@pytest.mark.parametrize(
    ("early", "late", "options"),
    [
        ("2020-12-31", "2021-01-02", ""),
        ("2020-12-31 23:59:59", "2021-01-02T00:00:00Z", ""),
        ("2020/9/30", "2021/1/2", ""),
        ("20201231", "20210102", ""),
        ("31/12/2020", "02/01/2021", ""),
        ("12/31/2020 9:30 PM", "1/2/2021 9:30 AM", ""),
        ("31.12.2020", "2.1.2021", ""),
        ("31dec2020", "2 January 2021", ""),
        ('"Dec 31, 2020"', "Jan 2nd 2021", ""),
        ("03/12/2020", "02/01/2021", ', dates="dmy"'),
    ],
)
@pytest.mark.parametrize(
    ("condition", "kept"),
    [
        ('day < "2021-01-01"', [1]),
        ('"2021-01-01" < day', [2]),
        ('"2020-01-01" <= day <= "2021-01-02"', [1, 2]),
        ('day == "2021-01-02"', [2]),
        ("day < due", [1]),
        ("day >= cutoff", [2]),
    ],
)
def test_dates_compare_in_order(rows, early, late, options, condition, kept):
    table = f"day,due,x\n{early},2021-01-01,1\n{late},2021-01-01,2"
    rules = 'param cutoff = "2021-01-02"\nbidders 1'
    assert rows(table, rules, f"profile=x, where={condition}{options}") == [(k,) for k in kept]


@pytest.mark.parametrize(
    ("cell", "bound", "said"),
    [
        ("03/04/2020", "2021-01-01", "2:1: .* the day or the month could come first"),
        ("03/04/20", "2021-01-01", "2:1: .* is not a date"),
        ("2020-02-30", "2021-01-01", "is not a date"),
        ("44000", "2021-01-01", "is not a date"),
        ("", "2021-01-01", "is empty"),
        ("2020-01-01", "01/02/2021", '"01/02/2021" is not a date'),
    ],
)
def test_a_doubtful_date_is_refused(read, cell, bound, said):
    with pytest.raises(InputError, match=said):
        read(f"day,x\n{cell},1", "bidders 1", f'profile=x, where=day < "{bound}"')


@pytest.mark.parametrize("digits", [20_000, 200_000])
def test_a_very_long_cell_is_refused(read, digits):
    with pytest.raises(InputError, match=r"t\.csv:3:.* (longer|more) than"):
        read(f"x,y\n1,2\n1,{'7' * digits}x")

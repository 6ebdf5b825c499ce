"""Tables as people and spreadsheets save them: the clean file's prior, or a clear error."""

import sys
from fractions import Fraction
from pathlib import Path

import pytest

from auctiondsl.errors import InputError
from auctiondsl.language import parse
from auctiondsl.problem.auction import Auction

ROWS = [("Zoë", "Bob", "Count"), ("1200", "10.5", "2"), ("90", "1234.25", "1")]
EXPECTED = {(1200, Fraction(21, 2)): Fraction(2, 3), (90, Fraction(4937, 4)): Fraction(1, 3)}
CLEAN = "".join(",".join(row) + "\n" for row in ROWS)
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")


def read(folder: Path, content: str | bytes, options: str = "", bidders: str = "2") -> Auction:
    (folder / "t.csv").write_bytes(content.encode() if isinstance(content, str) else content)
    return parse(f'bidders {bidders}\nprior data("t.csv", {options})', folder=folder)


SAVED = {
    "mark": CLEAN.encode("utf-8-sig"),
    "unicode text": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "utf-16 with no mark": CLEAN.encode("utf-16-le"),
    "windows-1252": CLEAN.replace("90", "€90").encode("cp1252"),
    "old mac": CLEAN.replace("\n", "\r"),
    "decomposed accents": CLEAN.replace("ë", "e\u0308"),
    "quotes and spaces": "\n".join(" , ".join(f'"{cell}"' for cell in row) for row in ROWS),
    "no-break spaces": CLEAN.replace(",", "\xa0,\xa0"),
    "decimal commas": EUROPEAN,
    "thousands points": EUROPEAN.replace("1200", "1.200").replace("1234", "1.234"),
    "thousands spaces": EUROPEAN.replace("1200", "1\u202f200").replace("1234", "1 234"),
    "thousands commas": CLEAN.replace("1200", '"$1,200"').replace("1234.25", '"1,234.25 USD"'),
    "apostrophes": CLEAN.replace("1200", "CHF 1’200"),
    "exponents": CLEAN.replace("1200", "1.2E+03"),
    "full-width digits": CLEAN.replace("90", "９０"),
    "separator line": "sep=|\n" + CLEAN.replace(",", "|"),
    "title": "Sales, spring\n\n" + CLEAN,
    "padded title": "Sales of 2024;;\n;;\n" + EUROPEAN,
    "export details": "Exported,2024-01-02\nRows,2\n\n" + CLEAN,
    "group names": "Values,,Weights\n" + CLEAN,
    "empty rows": CLEAN.replace("\n", "\n\n,,\n  \n"),
    "empty column": CLEAN.replace("\n", ",\n"),
    "totals": CLEAN + "Total,1244.75,3\n",
    "fence": f"```csv\n{CLEAN}```\n",
}


@pytest.mark.parametrize("bidders", ["2", "Zoë, bob"])
@pytest.mark.parametrize("form", SAVED)
def test_the_clean_result(tmp_path: Path, form: str, bidders: str) -> None:
    assert dict(read(tmp_path, SAVED[form], bidders=bidders).joint.rows()) == EXPECTED


@pytest.mark.parametrize(
    ("form", "note"),
    [
        ("windows-1252", "read as Windows-1252"),
        ("export details", "skipped 2 lines above the header on line 4"),
        ("empty rows", "skipped 6 empty rows"),
        ("totals", "left out the row of totals on line 4"),
    ],
)
def test_what_was_skipped_or_guessed_is_reported(tmp_path: Path, form: str, note: str) -> None:
    assert note in "\n".join(read(tmp_path, SAVED[form]).notes)


@pytest.mark.parametrize(
    ("content", "said", "options", "value"),
    [
        ('a,b\n"1,200",3', '2:1: "1,200" in column a is ambiguous', 'decimal="."', 1200),
        ('a,b\n"1,200",3', "could be 1200 or 1.2", 'decimal=","', Fraction(6, 5)),
        ("a;b\n1.200;3", 'decimal="."', 'decimal=","', 1200),
        ("a\tb\n1.200\t3\n1200\t3", "is ambiguous", 'decimal=","', 1200),
        ("цена,b\n7,3".encode("cp1251"), "encoding=", 'encoding="cp1251"', 7),
        ("a b\n7 300", "delimiter=", 'delimiter=" "', 7),
        ("a,b\nUSD,USD\n7,3", "header=2", "header=2", 7),
        ("0,1\n7,3", "could be values, or number the columns", "header=1", 7),
        ("7,oops\n7,3", "mixes numbers and text", "header=1", 7),
    ],
)
def test_an_option_settles_a_doubt(
    tmp_path: Path, content: str | bytes, said: str, options: str, value: object
) -> None:
    with pytest.raises(InputError) as caught:
        read(tmp_path, content)
    assert said in str(caught.value)
    assert read(tmp_path, content, options).prior.supports[0] == (value,)


def test_three_decimals_are_no_doubt_in_a_comma_separated_file(tmp_path: Path) -> None:
    assert read(tmp_path, "a,b\n1.200,3").prior.supports[0] == (Fraction(6, 5),)


def test_decimal_commas_in_a_single_column(tmp_path: Path) -> None:
    with pytest.raises(InputError, match='delimiter=";"'):
        read(tmp_path, "bid\n12,5\n7,25\n3,5\n")
    assert read(tmp_path, "bid\n12,5", 'delimiter=";"', "1").prior.supports == ((12.5,),)


@pytest.mark.parametrize(
    "cell",
    ["", "n/a", "NaN", "inf", "#DIV/0!", "about 5", "5k", "(5)", "1½", "1 2", "1.2.3", "1/0"],
)
def test_a_cell_that_is_no_number_is_never_read_as_one(tmp_path: Path, cell: str) -> None:
    with pytest.raises(InputError, match=r"t\.csv:3:3: .* in column b is (not a number|empty)"):
        read(tmp_path, f"a,b\n1,2\n1,{cell}\n")


@pytest.mark.parametrize(
    ("content", "said"),
    [
        ("", "t.csv is empty"),
        ("a,b\n", "no rows below"),
        ("1,\n2,3\n4,5", "1:3: the cell in column column_2 is empty"),
        ("lot,a,b\nA,1,2\n\nB,n/a,n/a\nC,3,4", '4:3: "n/a" in column a'),
        ("a,b\n1,2\n1,200,3\n4,5", "3:7: this row has 3 cells"),
        ('a,b\n1,"2\n3,4', "2:1: this row has a quote"),
        ("a;b\n1.5;1\n2,5;1", "other cells there have the other"),
        ("a,b\n$1,1\n€2,1", "is in €, but an earlier cell is in \\$"),
        ("a,b\n−1,1", "the value -1 is negative"),
        ("a,b\n1e99999,1", "4,000 digits"),
        (b"\xd0\xcf\x11\xe0", "old or password-protected"),
    ],
)
def test_a_broken_table_is_refused(tmp_path: Path, content: str | bytes, said: str) -> None:
    with pytest.raises(InputError, match=said):
        read(tmp_path, content)


def test_a_workbook(tmp_path: Path) -> None:
    book = pytest.importorskip("openpyxl").Workbook()
    for row in [["Sales"], [], ROWS[0], [1200, 10.5, 2], [], ["90", 1234.25, 1]]:
        book.active.append(row)
    book.create_sheet("Other").append([1.125, 0.1 + 0.2])
    book.create_sheet("Cover", 0).append(["Exported for the auction house"])
    book.save(tmp_path / "t.xlsx")
    saved = (tmp_path / "t.xlsx").read_bytes()
    auction = read(tmp_path, saved)
    assert dict(auction.joint.rows()) == EXPECTED
    assert "read the sheet Sheet, not Cover, Other" in auction.notes[-1]
    for sheet in ('"other"', "3"):
        supports = read(tmp_path, saved, f"sheet={sheet}").prior.supports
        assert supports == ((Fraction(9, 8),), (Fraction(3, 10),))
    with pytest.raises(InputError, match="Did you mean Other"):
        read(tmp_path, saved, 'sheet="Othr"')
    with pytest.raises(InputError, match="not an Excel workbook"):
        read(tmp_path, saved[:500])


def test_a_workbook_without_openpyxl(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    pytest.importorskip("openpyxl").Workbook().save(tmp_path / "t.xlsx")
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    with pytest.raises(InputError, match=r'pip install "\.\[excel\]"'):
        read(tmp_path, (tmp_path / "t.xlsx").read_bytes())

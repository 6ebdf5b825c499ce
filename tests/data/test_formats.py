"""Compressed files, workbooks, Stata, Parquet and pipes."""

import bz2
import gzip
import io
import lzma
import os
import re
import sys
import zipfile
from fractions import Fraction as F
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

from auctiondsl.data import frames, opening
from auctiondsl.errors import AuctionError, InputError, LimitError

TEXT = b"x,y\n5,4\n7,1\n"
ROWS = [(5, 4), (7, 1)]


def zipped(files):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return buffer.getvalue()


PACKERS = [gzip.compress, bz2.compress, lzma.compress, lambda data: zipped({"a.csv": data})]


@pytest.mark.parametrize("pack", PACKERS)
def test_a_compressed_table(rows, read, monkeypatch, pack):
    assert rows(pack(TEXT)) == ROWS
    with pytest.raises(InputError, match="damaged or cut short"):
        read(pack(TEXT)[:-9])
    monkeypatch.setattr(opening, "MAX_FILE_BYTES", 2**20)
    with pytest.raises(LimitError, match="unpacks to more than 1 MB"):
        read(pack(b"1" * (2**20 + 1)))


def test_an_archive_of_several_tables(read):
    with pytest.raises(InputError, match=r"several files: a\.csv, b\.csv"):
        read(zipped({"a.csv": TEXT, "b.csv": TEXT}))


def workbook(rows, result=None, attributes="", calculated=False):
    """A workbook in which each formula has this saved result."""
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    book.calculation.fullCalcOnLoad = not calculated
    book.save(buffer)
    with zipfile.ZipFile(buffer) as archive:
        files = {name: archive.read(name).decode() for name in archive.namelist()}
    if result is not None:
        sheet = "xl/worksheets/sheet1.xml"
        saved = rf"{attributes}>\1<v>{result}</v>"
        files[sheet] = re.sub(r">(<f>.*?</f>)(<v ?/>|<v></v>)", saved, files[sheet])
    return zipped(files)


FORMULAS = [["x", "y"], [5, 4], ["=A2-5", "=B2-4"], [7, 1]]


@pytest.mark.parametrize("result", [None, 0])
@pytest.mark.parametrize("options", ["", "missing=0", "where=x > 0", 'where=x != ""'])
def test_formulas_with_no_saved_value_are_refused(read, result, options):
    with pytest.raises(InputError, match=r"t\.csv:3:1: the formula in column x has no saved"):
        read(workbook(FORMULAS, result), options=options)


def test_an_unsaved_formula_is_no_label(read):
    book = workbook([["lot", "bid"], ["A", 5], ["=A2", 4]])
    with pytest.raises(InputError, match="formula in column lot"):
        read(book, options="auction=lot, value=bid")


def test_formulas_that_are_saved_or_unused(rows):
    assert rows(workbook(FORMULAS, 3)) == [(5, 4), (3, 3), (7, 1)]
    assert rows(workbook(FORMULAS, 0, calculated=True)) == [(5, 4), (0, 0), (7, 1)]
    assert rows(workbook(FORMULAS, "", ' t="str"', calculated=True)) == ROWS
    spare = [["x", "y", "z"], [5, 4, "=A2"], [7, 1, "=A3"]]
    assert rows(workbook(spare), "bidders x, y") == ROWS
    summed = [["sale", "x", "y"], ["A", 5, 4], ["B", 7, 1], ["Total", "=SUM(B2:B3)", "=SUM(C2:C3)"]]
    assert rows(workbook(summed)) == ROWS


def test_a_workbooks_large_numbers_are_as_it_shows_them(rows):
    book = workbook([["x", "y"], [1e23, 1.1e17], [2.0**52, 1e-23]])
    assert rows(book) == [(10**23, 11 * 10**16), (2**52, F(1, 10**23))]


def stata(frame, version):
    buffer = io.BytesIO()
    frame.to_stata(buffer, write_index=False, version=version)
    return buffer.getvalue()


SAVERS = [lambda frame: stata(frame, 114), lambda frame: stata(frame, 118), pd.DataFrame.to_parquet]
FRAME = pd.DataFrame(
    {
        "lot": pd.Categorical(["A", "A", "B", "B"]),
        "note": ["a", "b", "", "d"],
        "bid": np.array([6.2, 1.125, np.nan, 3], dtype=np.float32),
        "day": pd.to_datetime(["2020-01-05", "2020-01-05", "2021-03-04", "2021-03-04"]),
    }
)


@pytest.mark.parametrize("save", SAVERS)
def test_stata_and_parquet(rows, read, save):
    data, bids = save(FRAME), "auction=lot, value=bid"
    assert rows(data, options=bids + ", missing=0") == [(F(31, 5), F(9, 8)), (3, 0)]
    assert rows(data, options=bids + ', where=day < "2021-01-01"') == [(F(31, 5), F(9, 8))]
    with pytest.raises(InputError, match=r't\.csv:4:3: "NA" in column bid'):
        read(data, options=bids)
    with pytest.raises(InputError, match="file that can be read"):
        read(data[:150])


def test_parquet_keeps_a_named_index_large_labels_and_lists(rows):
    lots = pd.Index([2**60, 2**60 + 1], name="lot")
    data = pd.DataFrame({"bid": [5, 7]}, lots).to_parquet()
    assert rows(data, options="auction=lot, value=bid") == [(5, 0), (7, 0)]
    data = pd.DataFrame({"ann": [[1.5, 2]]}, [7]).to_parquet()
    assert rows(data, "bidders 1\nitems 2\nvaluation additive") == [((1.5, 2),)]


def test_a_small_parquet_file_may_unpack_past_the_limit(read, monkeypatch):
    monkeypatch.setattr(frames, "MAX_FILE_BYTES", 2**20)
    data = pd.DataFrame({"x": np.ones(2**18, dtype=int)}).to_parquet()
    assert len(data) < 5_000
    with pytest.raises(LimitError, match="unpacks to more than 1 MB"):
        read(data)


def test_parquet_without_its_extra(read, monkeypatch):
    data = FRAME.to_parquet()
    monkeypatch.setitem(sys.modules, "pyarrow.parquet", None)
    with pytest.raises(AuctionError, match=r'pip install "\.\[frames\]"'):
        read(data)


@pytest.fixture(params=["-", "pipe"])
def stream(request, monkeypatch):
    """A path that gives some bytes once."""

    def path(data):
        if request.param == "-":
            monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(data)))
            return "-"
        if not Path("/dev/fd").exists():
            pytest.skip("pipes have no paths here")
        reader, writer = os.pipe()
        request.addfinalizer(lambda: os.close(reader))
        with open(writer, "wb") as file:
            file.write(data)
        return f"/dev/fd/{reader}"

    return path


def test_a_table_from_a_stream_serves_every_claim(auc, stream, tmp_path):
    path = tmp_path / "a.auc"
    path.write_text(
        f'param k = 1\nbidders 2\nprior data("{stream(gzip.compress(TEXT))}", profile=(k * x, y))\n'
        "claim optimum == 6\nclaim optimum(k=2) == 12"
    )
    assert auc("prove", path).status == 0


def test_a_sweeps_worker_does_not_wait_for_standard_input(auc, tmp_path):
    path = tmp_path / "a.auc"
    path.write_text('param k = 1\nbidders 2\nprior data("-")')
    run = auc("sweep", path, "--set", "k=[1]", "--jobs", 2)
    assert "standard input is empty" in run.out + run.err


def test_files_certificates_and_bids_from_a_stream(auc, stream, tmp_path):
    text, path = b"bidders 2\nprior { (5, 4): 1/2, (7, 1): 1/2 }", tmp_path / "c.json"
    assert auc("solve", stream(text), "-o", path, "--json").json["revenue"] == "6"
    assert auc("verify", stream(path.read_bytes()), "--json").json["revenue"] == "6"
    plain = auc("run", path, "--bids", "5, 4", "--json").json
    assert auc("run", stream(path.read_bytes()), "--bids", "5, 4", "--json").json == plain
    assert auc("run", path, "--bids", f"@{stream(TEXT)}").status == 0

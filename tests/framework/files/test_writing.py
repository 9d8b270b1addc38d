"""What is written is whole, harmless in a spreadsheet, and can be read back."""

import csv
import errno
import io
import os

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from skyopt.errors import InputError
from skyopt.files import csv_text, read_table, write_atomic, write_table

NAMES = ["=1+1", "+1", "-x", "@a", "'=1", "'plain", "<script>", 'a,"b"', "two\nlines", "007", "NA"]
SECONDS = [1719585000 + 0.5 * step for step in range(len(NAMES))]
FRAME = pd.DataFrame(
    {
        "name": NAMES,
        "time": pd.to_datetime(SECONDS, unit="s", utc=True).tz_convert("Europe/Paris"),
        "value": [np.nan, *np.linspace(-4, 5, len(NAMES) - 1)],
    }
)


@pytest.mark.parametrize("suffix", [".csv", ".tsv", ".csv.gz", ".json", ".parquet", ".XLSX"])
def test_every_format_reads_back(tmp_path, suffix):
    write_table(tmp_path / f"t{suffix}", FRAME)
    table = read_table(tmp_path / f"t{suffix}")
    assert list(table.text("name")) == NAMES
    assert list(table.times("time")) == SECONDS
    np.testing.assert_array_equal(table.numbers("value", default=np.nan), FRAME["value"])


def test_csv_guards_text_but_not_numbers_and_writes_times_in_utc():
    frame = pd.DataFrame({"=a": ["=1+1", -1], "t": [FRAME["time"][0], None]})
    before = frame.copy()
    assert csv_text(frame) == "'=a,t\n'=1+1,2024-06-28T14:30:00Z\n-1,\n"
    pd.testing.assert_frame_equal(frame, before)


def test_a_workbook_holds_no_formula(tmp_path):
    write_table(tmp_path / "t.xlsx", FRAME)
    cells = openpyxl.load_workbook(tmp_path / "t.xlsx").active["A"][1:]
    assert [(cell.value, cell.data_type) for cell in cells] == [(name, "s") for name in NAMES]


def test_a_carriage_return_cannot_start_a_row_with_a_formula():
    text = csv_text(pd.DataFrame({"a": ["x\r=1+1", "\r=1+1", "\t=1+1"]}))
    assert list(csv.reader(io.StringIO(text, newline="")))[1:] == [
        ["x\n=1+1"],
        ["'\n=1+1"],
        ["'\t=1+1"],
    ]


@settings(max_examples=60)
@given(
    st.lists(st.text("=+-@'\" ,;|\t\r\n\0\x01\x1a\ufeff<aé1", max_size=6), min_size=1, max_size=4),
    st.sampled_from([".csv", ".tsv", ".xlsx"]),
)
def test_any_name_that_was_read_is_read_back_from_our_output(tmp_path_factory, names, suffix):
    names = read_table(pd.DataFrame({"name": names, "n": 1})).text("name", default="")
    path = tmp_path_factory.getbasetemp() / f"names{suffix}"
    write_table(path, pd.DataFrame({"name": names, "n": 1}))
    assert list(read_table(path).text("name", default="")) == list(names)


def test_gzip_records_neither_time_nor_name(tmp_path):
    write_table(tmp_path / "t.csv.gz", FRAME)
    assert (tmp_path / "t.csv.gz").read_bytes()[3:8] == bytes(5)


def test_an_unknown_extension_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"\.csv, \.tsv"):
        write_table(tmp_path / "t.doc", FRAME)


def test_a_full_disk_leaves_the_earlier_file_and_no_other(tmp_path, monkeypatch):
    def full(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    write_atomic(tmp_path / "a", "earlier")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(InputError, match="no space left"):
        write_atomic(tmp_path / "a", "later")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["earlier"]


def test_permissions_are_the_usual_ones_or_those_of_the_earlier_file(tmp_path):
    (tmp_path / "usual").touch()
    path = tmp_path / "new" / "a"
    write_atomic(path, b"1")
    assert path.stat().st_mode == (tmp_path / "usual").stat().st_mode
    path.chmod(0o640)
    (tmp_path / "link").symlink_to(path)
    write_atomic(tmp_path / "link", b"2")
    assert (path.read_bytes(), path.stat().st_mode & 0o777) == (b"2", 0o640)


def test_a_folder_in_the_way_is_an_input_error(tmp_path):
    with pytest.raises(InputError, match="Cannot write"):
        write_atomic(tmp_path, "text")

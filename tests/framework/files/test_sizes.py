"""A file that is past a limit, or small and unpacks to something vast, is refused by name."""

import gzip
import json
import re
import tracemalloc
import zipfile
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.parquet
import pytest

from skyopt.errors import InputError
from skyopt.files import read_bytes, read_json, read_table, sizes, write_table
from skyopt.limits import Limit

HEADERS = [f"c{number}" for number in range(1000)]
WORD = "x" * 30_000


@pytest.mark.parametrize("limit", ["SKYOPT_MAX_ROWS", "SKYOPT_MAX_COLUMNS"])
@pytest.mark.parametrize("suffix", [".csv", ".json", ".parquet", ".xlsx"])
def test_limits_hold_in_every_format(tmp_path, monkeypatch, limit, suffix):
    write_table(tmp_path / f"t{suffix}", pd.DataFrame(1, range(3), HEADERS[:3]))
    monkeypatch.setenv(limit, "3")
    assert len(read_table(tmp_path / f"t{suffix}")) == 3
    monkeypatch.setenv(limit, "2")
    with pytest.raises(InputError, match=limit):
        read_table(tmp_path / f"t{suffix}")


def test_a_bomb_is_refused_long_before_its_end(tmp_path):
    (tmp_path / "t").write_bytes(gzip.compress(bytes(10_000_000)) * 250)
    tracemalloc.start()
    with pytest.raises(InputError, match="SKYOPT_MAX_EXPANSION"):
        read_bytes(tmp_path / "t")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 400_000_000  # Of 2,500,000,000.


def short_rows(path):
    path.write_text(",".join(HEADERS) + "\n1" * 3000)


def sparse_records(path):
    path.write_text(json.dumps([dict.fromkeys(HEADERS, 1)] + [{}] * 3000))


def empty_records(path):
    path.write_bytes(gzip.compress(b"[" + b"{}," * 300_000 + b"{}]"))


def shared_word(path):
    write_table(book := path.with_suffix(".xlsx"), pd.DataFrame({"a": [WORD] * 100}))
    book.rename(path)


def empty_tags(path):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", "<c/>" * 100_000)


def parquet(column, **layout):
    return lambda path: pyarrow.parquet.write_table(pa.table({"a": column}), path, **layout)


@pytest.mark.parametrize(
    "write",
    [
        *(short_rows, sparse_records, empty_records, shared_word, empty_tags),
        parquet(pa.nulls(2_000_000, pa.int8())),
        parquet([WORD] * 100),
        parquet([WORD] * 100, use_dictionary=False, column_encoding="DELTA_BYTE_ARRAY"),
        parquet(pa.nulls(100, pa.binary(30_000))),
    ],
)
def test_what_a_format_leaves_out_or_stores_once_counts_in_full(tmp_path, monkeypatch, write):
    monkeypatch.setattr(sizes, "_HARMLESS", 1_000_000)
    monkeypatch.setenv("SKYOPT_MAX_EXPANSION", "20")
    write(tmp_path / "t")
    with pytest.raises(InputError, match="set SKYOPT_MAX_EXPANSION higher"):
        read_table(tmp_path / "t")


def test_a_zip_method_that_cannot_be_unpacked_within_bounds_is_refused(tmp_path):
    with zipfile.ZipFile(tmp_path / "t", "w", zipfile.ZIP_BZIP2) as archive:
        archive.writestr("a.csv", "a\n1\n")
    with pytest.raises(InputError, match="another method"):
        read_bytes(tmp_path / "t")


def test_nesting_counts_brackets_outside_strings_only(tmp_path, monkeypatch):
    document = [{"a[[": ["\\", '"[[[', "]]]]]", ""]}, {"": [1]}]
    (tmp_path / "t").write_text(json.dumps(document))
    monkeypatch.setenv("SKYOPT_MAX_NESTING", "3")
    assert read_json(tmp_path / "t") == document
    monkeypatch.setenv("SKYOPT_MAX_NESTING", "2")
    for read in (read_json, read_table):
        with pytest.raises(InputError, match=r"2 levels of brackets \(3 or more\)"):
            read(tmp_path / "t")


def test_nesting_past_what_python_reads_is_still_our_error(tmp_path, monkeypatch):
    monkeypatch.setenv("SKYOPT_MAX_NESTING", "1e9")
    (tmp_path / "t").write_text("[" * 500_000)
    with pytest.raises(InputError, match="deeper than Python reads"):
        read_json(tmp_path / "t")


def test_a_limit_takes_any_amount_and_names_a_senseless_setting(monkeypatch):
    limit = Limit("SKYOPT_MAX_THINGS", 5, "things")
    with pytest.raises(InputError, match="limit of 5 things"):
        limit.check(10**400, "This")
    monkeypatch.setenv("SKYOPT_MAX_THINGS", "many")
    with pytest.raises(InputError, match="must be a number, not 'many'"):
        limit.check(1, "This")


def test_the_manual_lists_every_limit_with_its_default():
    root = Path(__file__).parents[3]
    files = (f for top in ("framework", "plugins", "problems") for f in (root / top).rglob("*.py"))
    source = "".join(file.read_text(encoding="utf-8") for file in files)
    page = (root / "docs" / "input.md").read_text(encoding="utf-8")
    stated = re.findall(r'Limit\(\s*"(\w+)",\s*(\d*)', source.replace("_000", "000"))
    listed = re.findall(r"^\| `(SKYOPT_\w+)` \| (?:([\d,]+) \|)?", page, re.MULTILINE)
    assert stated
    assert {name: default.replace(",", "") for name, default in listed} == dict(stated)

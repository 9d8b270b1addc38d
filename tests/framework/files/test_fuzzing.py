"""Whatever a file holds, reading it gives whole columns or our own error."""

import contextlib

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from skyopt.errors import InputError
from skyopt.files import read_table, write_table

PIECES = [*"a1,;\t \"\n\r'.-:[]{}é\0", "id", "2024-06-28", "03/04/24", "1e999", "null", "sep="]
FRAME = pd.DataFrame({"id": ["a", "b"], "n": [1.5, 2], "time": pd.Timestamp("2024-06-28")})


def convert_everything(source):
    with contextlib.suppress(InputError):
        table = read_table(source)
        for header in table.headers[:4] or ["id"]:
            for convert in (table.text, table.integers, table.booleans, table.times):
                with contextlib.suppress(InputError):
                    assert len(convert(header)) == len(table)


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("fuzz") / "table"


@settings(max_examples=300)
@given(st.lists(st.sampled_from(PIECES), max_size=30).map("".join))
def test_any_text(path, text):
    path.write_bytes(text.encode())
    convert_everything(path)


@pytest.mark.parametrize("suffix", [".csv.gz", ".json", ".parquet", ".xlsx"])
@settings(max_examples=40)
@given(damage=st.dictionaries(st.integers(0, 10_000), st.integers(0, 255), min_size=1, max_size=3))
def test_any_damage_to_a_file(path, suffix, damage):
    if not path.with_suffix(suffix).exists():
        write_table(path.with_suffix(suffix), FRAME)
    data = bytearray(path.with_suffix(suffix).read_bytes())
    for place, byte in damage.items():
        data[place % len(data)] = byte
    path.write_bytes(data)
    convert_everything(path)


def test_a_parquet_footer_that_disagrees_with_itself_does_not_abort_the_process(path):
    """Arrow throws past Python if asked about a column that is marked as required in one place."""
    write_table(path.with_suffix(".parquet"), FRAME)
    data = path.with_suffix(".parquet").read_bytes()
    optional, required = b"\x25\x02\x18\x02id", b"\x25\x00\x18\x02id"
    assert optional in data
    path.write_bytes(data.replace(optional, required))
    convert_everything(path)

"""A table gives the same cells however it was saved, and its faults are named by row."""

import json
from types import SimpleNamespace

import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet
import pytest

from skyopt.errors import InputError
from skyopt.files import TableOptions, read_table, write_table

CLEAN = "id,unit_cost,size\n007,1.5,10\n4e1234,-0.25,20\nNA,1200.5,30\n"
CELLS = (["007", "4e1234", "NA"], [1.5, -0.25, 1200.5], [10, 20, 30])
FRAME = pd.DataFrame(dict(zip(["id", "unit_cost", "size"], CELLS, strict=True)))
RECORDS = FRAME.to_dict("records")
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")

SAVED = {
    "clean": CLEAN,
    "no last line end": CLEAN.strip(),
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", "|"),
    "aligned": CLEAN.replace(",", "   "),
    "decimal commas": EUROPEAN,
    "thousands points": EUROPEAN.replace("1200", "1.200"),
    "thousands spaces": EUROPEAN.replace("1200", "1\u202f200"),
    "thousands commas": CLEAN.replace("1200.5", '"1,200.5"'),
    "separator note": "sep=;\n" + EUROPEAN,
    "title": "Costs of the year\n\n" + CLEAN,
    "title with a comma": "Costs, by item\n" + EUROPEAN,
    "padded title": "Costs,,\n,,\n" + CLEAN + ",,\n,,\n",
    "empty rows": "\n\n" + CLEAN.replace("\n", "\n\n  \n"),
    "loose header": CLEAN.replace("id,unit_cost,size", " ID , Unit Cost,SIZE\u00a0"),
    "spaces and quotes": CLEAN.replace(",", ", ").replace("1.5", '"1.5" '),
    "trailing separators": CLEAN.replace("0\n", "0,,\n"),
    "index column": FRAME.to_csv(),
    "joined files": CLEAN.replace("NA,", "\ufeffid,unit_cost,size\nNA,"),
    "padded with zeros": CLEAN.replace("007", "007\0\0"),
    "json": json.dumps(RECORDS, indent=1),
    "json lines": "\n".join(map(json.dumps, RECORDS)),
    "result": json.dumps({"trace": [{"seconds": 1}], "solution": RECORDS}),
}


def cells(table):
    return list(table.text("id")), list(table.numbers("unit_cost")), list(table.integers("size"))


@pytest.fixture
def read(tmp_path):
    def write_and_read(text, encode="utf-8", *args, **kwargs):
        (tmp_path / "t.csv").write_bytes(text.encode(encode))
        return read_table(tmp_path / "t.csv", *args, **kwargs)

    return write_and_read


@pytest.mark.parametrize("expect", [(), ("id", "size")])
@pytest.mark.parametrize("way", SAVED)
def test_every_way_of_saving_gives_the_same_cells(read, way, expect):
    assert cells(read(SAVED[way], expect=expect)) == CELLS


@pytest.mark.parametrize("suffix", [".parquet", ".xlsx", ".json.gz"])
def test_content_beats_the_name(tmp_path, suffix):
    write_table(tmp_path / f"t{suffix}", FRAME)
    assert cells(read_table((tmp_path / f"t{suffix}").rename(tmp_path / "t.csv"))) == CELLS


def test_frames_are_read_with_any_types_and_a_named_index():
    assert cells(read_table(SimpleNamespace(data=FRAME.set_index("id")))) == CELLS
    assert cells(read_table(FRAME.astype("category"))) == CELLS
    mixed = read_table(pd.DataFrame({"id": [7.0, "a", pd.NA], "n": [1.0, 2.0, 3.0]}))
    assert list(mixed.text("id", default="?")) == ["7", "a", "?"]
    assert list(mixed.text("n")) == ["1", "2", "3"]
    with pytest.raises(InputError, match="not int"):
        read_table(3)


def test_unused_parquet_columns_may_hold_anything(tmp_path):
    extra = {"list": [["a"]] * 3, "record": [{"a": "b"}] * 3, "shape": b"\xff", "none": None}
    FRAME.assign(**extra).astype({"id": "category"}).to_parquet(tmp_path / "t")
    assert cells(read_table(tmp_path / "t")) == CELLS


@pytest.mark.parametrize("encoding", ["PLAIN", "DELTA_BYTE_ARRAY", "DELTA_LENGTH_BYTE_ARRAY"])
def test_parquet_text_may_have_any_encoding(tmp_path, encoding):
    layout = {"use_dictionary": False, "column_encoding": {"id": encoding}, "row_group_size": 2}
    FRAME.to_parquet(tmp_path / "t", **layout)
    assert cells(read_table(tmp_path / "t")) == CELLS


def test_parquet_may_have_no_rows_or_two_columns_of_one_name(tmp_path):
    FRAME[:0].to_parquet(tmp_path / "t")
    assert cells(read_table(tmp_path / "t")) == ([], [], [])
    pyarrow.parquet.write_table(pa.table([["a"], ["b"]], ["id", "id"]), tmp_path / "t")
    with pytest.raises(InputError, match="2 different columns"):
        read_table(tmp_path / "t").text("id")


def test_a_second_sheet_of_the_same_table_is_not_left_out_in_silence(tmp_path):
    with pd.ExcelWriter(tmp_path / "t.xlsx") as book:
        for name in ("Monday", "Tuesday"):
            FRAME.to_excel(book, sheet_name=name, index=False)
    with pytest.raises(InputError, match=r"2 sheets \('Monday', 'Tuesday'\)"):
        read_table(tmp_path / "t.xlsx", expect=["id", "size"])


def test_a_sheet_may_be_formatted_down_to_its_last_row(tmp_path):
    with pd.ExcelWriter(tmp_path / "t.xlsx") as book:
        FRAME.assign(**dict.fromkeys(map(str, range(30)))).to_excel(book, index=False)
        book.book.active["A1048576"].number_format = "0.00"
    assert cells(read_table(tmp_path / "t.xlsx")) == CELLS


def test_the_sheet_with_the_expected_headers_is_read(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["About", "this file"])
    sheet = book.create_sheet()
    for row in [["Costs"], [], list(FRAME), *FRAME.to_numpy().tolist()]:
        sheet.append(row)
    book.save(tmp_path / "t.xlsx")
    table = read_table(tmp_path / "t.xlsx", expect=["id", "size"])
    assert (cells(table), list(table.rows)) == (CELLS, [4, 5, 6])


def test_an_error_counts_rows_as_the_file_does(read):
    table = read("\nTitle\nid,Size\na,1\n\nb,many\n")
    with pytest.raises(InputError, match=r"t.csv, row 6, column 'Size': 'many' is not a number"):
        table.take([1]).numbers("size")
    with pytest.raises(InputError, match=r"row 4: is wrong"):
        table.refuse([True, False], "is wrong")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CLEAN.replace("-0.25", "-0,25"), "row 3: there are 4 cells"),
        (CLEAN.replace("4e1234", '"4e1234'), "row 3: a cell's quotation mark"),
        (CLEAN.replace("007", '"007').replace("NA", '"NA'), "row 2: a cell's quotation mark"),
        (CLEAN.replace(",30", ""), "row 4, column 'size': the cell has no value"),
        (CLEAN.replace("size", "count"), "no column 'size'.*'count'.*--column size=HEADER"),
        (CLEAN.replace("size", "ID"), "2 different columns called 'id'"),
        ('{"solution": null}', "a result without a solution"),
        ('{"id": {"0": 1}}', "not a table"),
        ('[{"id": 1}, 2]', "row 2: expected a record"),
    ],
)
def test_a_faulty_table_is_refused_with_its_cause(read, text, message):
    with pytest.raises(InputError, match=message):
        cells(read(text))


@pytest.mark.parametrize("text", ["id,unit_cost,size\n", "[]", '{"solution": []}'])
def test_a_table_may_have_no_rows(read, text):
    assert cells(read(text)) == ([], [], [])


@pytest.mark.parametrize("column", ["size=id, id=Size", {"size": "id", "id": "Size"}])
def test_the_users_mapping_beats_our_names(read, column):
    table = read("id,Size\n1,a\n", "utf-8", TableOptions(column=column))
    assert (table.text("id")[0], table.integers("size")[0]) == ("a", 1)


def test_a_table_without_a_header_keeps_its_first_row(read):
    def pairs(row):
        return ("u", "v") if len(row) == 2 and row[0].isdigit() else None

    for text in ("1 2\n2 3\n", "Edges\n1,2\n2,3\n", "u,v\n1,2\n2,3\n"):
        assert list(read(text, expect="uv", unheaded=pairs).integers("u")) == [1, 2]


def test_another_code_page_is_asked_for_only_where_it_matters(read):
    text = "id,size\nМосква,1\n"  # noqa: RUF001
    assert read(text, "cp1251").integers("size")[0] == 1
    with pytest.raises(InputError, match=r"row 2.*--encoding"):
        read(text, "cp1251").text("id")
    assert read(text, "cp1251", TableOptions(encoding="cp1251")).text("id")[0] == "Москва"


def test_a_guessed_code_page_gets_a_warning(read, caplog):
    assert read("id,size\nZürich,1\n", "cp1252").text("id")[0] == "Zürich"
    assert "line 2: 'Zürich' was read as Windows-1252" in caplog.text


def test_accents_are_the_same_however_they_are_stored(read):
    assert set(read("id\nZu\u0308rich\nZürich\n").text("id")) == {"Zürich"}

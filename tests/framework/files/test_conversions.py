"""Numbers, times and truth values are read as they were meant, or not at all."""

import datetime

import numpy as np
import pandas as pd
import pytest

from skyopt.errors import InputError
from skyopt.files import TableOptions, read_table

MOMENT = datetime.datetime(2024, 6, 28, 14, 30, tzinfo=datetime.UTC)


def column(*values, **options):
    return read_table(pd.DataFrame({"a": list(values), "b": 0}), TableOptions(**options))


@pytest.mark.parametrize(
    "spelling",
    [
        *("2024-06-28T14:30:00Z", "2024-06-28 14:30", "2024-06-28 16:30:00+02:00"),
        *("2024-06-28T09:00:00.000000000-0530", "2024-06-28 14:30:00 UTC", "2024/6/28 14:30"),
        *("28/06/2024 14:30", "28-06-2024 14:30:00", "28.06.24 14:30:00,0", "6/28/2024 2:30 PM"),
        *("28 June 2024 14h30", "28-Jun-24 14:30", "Jun 28, 2024, 2:30:00\u202fpm"),
        *("Fri, 28 Jun 2024 14:30:00 GMT", "20240628T143000Z", "202406281430", 20240628143000),
        *("1719585000", "1719585000,0", 1719585000.0, 1719585000_000, 1719585000_000_000_000),
        *(45471.604166667, MOMENT, MOMENT.replace(tzinfo=None)),
        pd.Timestamp(MOMENT).tz_convert("Asia/Tokyo"),
    ],
    ids=str,
)
def test_every_spelling_of_a_time_gives_the_same_instant(spelling):
    times = column(spelling, None).times("a", default=-1)
    assert list(times) == [MOMENT.timestamp(), -1]


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        (np.array([1719585000], "float32"), "lost its last digits"),
        (np.array([2**62], "timedelta64[s]"), "not a date"),
        (np.array([2**60], "datetime64[ms]"), "between 1970 and 2200"),
        (np.array([np.inf]), "between 1970 and 2200"),
    ],
)
def test_a_typed_column_that_holds_no_sound_time_is_refused(cells, message):
    with pytest.raises(InputError, match=f"row 1, column 'a'.*{message}"):
        read_table(pd.DataFrame({"a": cells})).times("a")


def test_a_date_alone_is_its_midnight():
    for date in ("2024-06-28", "20240628", 20240628, "28 Jun 2024", MOMENT.date()):
        assert column(date).times("a")[0] == MOMENT.timestamp() - 14.5 * 3600


def test_spellings_may_be_mixed_and_keep_fractions_of_a_second():
    times = column("2024-06-28T14:30:00.25Z", "2024-06-28 14:30", "28/06/2024 12:30 am").times("a")
    assert list(times - MOMENT.timestamp()) == [0.25, 0, -14 * 3600]


def test_the_order_of_day_and_month_comes_from_the_option_the_format_or_other_rows():
    april, march = (pd.Timestamp(day).timestamp() for day in ("2024-04-03", "2024-03-04"))
    assert column("03/04/2024", "13/04/2024").times("a")[0] == april
    assert column("03/04/2024", "03/14/2024").times("a")[0] == march
    assert column("03/04/2024").times("a", order="day-first")[0] == april
    assert column("03/04/2024", date_order="month-first").times("a", order="day-first")[0] == march
    with pytest.raises(InputError, match="not a month-first date"):
        column("13/04/2024", date_order="month-first").times("a")


@pytest.mark.parametrize(
    ("value", "message"),
    [
        ("03/04/2024 10:00", "ambiguous.*--date-order"),
        ("9999-12-31T00:00:00Z", "between 1970 and 2200"),
        ("253402214400", "between 1970 and 2200"),
        ("2024-02-30 10:00", "not a date"),
        ("2024-06-28 25:00", "not a date"),
        ("2024-06-28 10:00 CEST", "not a date"),
        ("24-06-28 10:00", "not a date"),
        ("14:30", "has no date"),
        ("1.71959E+09", "lost its last digits"),
        ("", "has no value"),
    ],
)
def test_a_doubtful_time_is_refused_by_row(value, message):
    with pytest.raises(InputError, match=f"row 3, column 'a'.*{message}"):
        column("2024-06-28", "2024-06-28", value).times("a")


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        ("a;b\n1,234;2\n", 1.234),
        ("a;b\n1.234;2\n", 1.234),
        ("a;b\n1.234;2,5\n", 1234),
        ("a;b\n1,234;2.5\n", 1234),
        ('a,b\n1.234,"2,5"\n', 1234),
        ('a,b\n"1,234,567",2\n', 1234567),
        ('a,b\n"0,234",2\n', 0.234),
        ("a,b\n1'234.5,2\n", 1234.5),
        ("a,b\n−1.5e3,2\n", -1500),
        ("a,b\n+.5,2\n", 0.5),
        ("a,b\n1.234,2\n30,2\n", 1.234),
        ("a,b\n1.200,2\n30.000,2\n", 1.2),
        ("a,b\n1.200,2\n30,2\n", None),
        ('a,b\n"1,234",2\n', None),
        ("a\tb\n1,234\t2\n", None),
    ],
)
def test_a_mark_means_what_the_rest_of_the_file_shows(tmp_path, text, meant):
    (tmp_path / "t").write_text(text, encoding="utf-8")
    table = read_table(tmp_path / "t")
    if meant is None:
        with pytest.raises(InputError, match="ambiguous"):
            table.numbers("a")
    else:
        assert table.numbers("a")[0] == meant


def test_a_default_stands_for_empty_cells_and_absent_columns():
    table = column("1", "", "n/a", "NaN")
    assert list(table.integers("a", default=9)) == [1, 9, 9, 9]
    assert list(table.integers("c", default=9)) == [9, 9, 9, 9]


def test_infinity_never_passes_as_a_number():
    assert np.isnan(column("inf").numbers("a", default=np.nan)[0])
    with pytest.raises(InputError, match="not finite"):
        column("inf").numbers("a", default=0)


def test_integers_are_neither_rounded_nor_wrapped():
    assert list(column("12.0", "1e3").integers("a")) == [12, 1000]
    for value, message in (("1.5", "not a whole number"), ("1e30", "too large")):
        with pytest.raises(InputError, match=message):
            column(value).integers("a")


def test_truth_values():
    table = column("TRUE", "no", 1, 0.0, "", True)
    assert list(table.booleans("a", default=False)) == [True, False, True, False, False, True]
    with pytest.raises(InputError, match="neither true nor false"):
        column("maybe").booleans("a")

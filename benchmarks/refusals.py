"""Measure the time and memory that `skyopt inspect` takes over bombs and absurd files."""

import bz2
import gzip
import io
import lzma
import os
import struct
import tempfile
import zipfile
from pathlib import Path

from harness import command, main, record

HEADER = b"flight_id,timestamp,latitude,longitude,altitude\n"
ROW = b"A,2024-06-28T10:00:00Z,48.5,2.5,35000\n"
MB = 1_000_000


def stream(compress):
    return lambda: compress(HEADER) + compress(ROW * (10 * MB // len(ROW))) * 1000


def zipped(members):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, pieces in members.items():
            with archive.open(name, "w") as member:
                member.writelines(pieces)
    return packed.getvalue()


def zip_bomb():
    return zipped({"day.csv": [bytes(10 * MB)] * 150})


def understated(data):
    """The same archive, whose directory says that the last member has 1,000 bytes."""
    place = data.rindex(b"PK\x01\x02") + 24
    return data[:place] + struct.pack("<I", 1000) + data[place + 4 :]


def seven_zip():
    import py7zr

    packed = io.BytesIO()
    with py7zr.SevenZipFile(packed, "w", filters=[{"id": py7zr.FILTER_LZMA2, "preset": 0}]) as out:
        out.writestr(bytes(1200 * MB), "day.csv")
    return packed.getvalue()


def workbook(rows, columns=5, prologue=b""):
    import openpyxl

    book, packed = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["x" * 30_000])
    book.save(packed)
    with zipfile.ZipFile(packed) as archive:
        members = {name: [archive.read(name)] for name in archive.namelist()}
    names = [*HEADER.strip().split(b","), *(b"c%d" % n for n in range(columns - 5))]
    header = b"".join(b'<c t="inlineStr"><is><t>%s</t></is></c>' % name for name in names)
    opening = b'<worksheet xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main">'
    del members["xl/worksheets/sheet1.xml"]
    members["xl/worksheets/sheet1.xml"] = [
        prologue + opening + b"<sheetData><row>" + header + b"</row>",
        *rows,
        b"</sheetData></worksheet>",
    ]
    return zipped(members)


def entities():
    levels = (b'<!ENTITY e%d "%s">' % (n + 1, b"&e%d;" % n * 10) for n in range(10))
    prologue = b'<!DOCTYPE w [<!ENTITY e0 "laugh">%s]>' % b"".join(levels)
    return workbook([b'<row><c t="inlineStr"><is><t>&e10;</t></is></c></row>'], prologue=prologue)


def parquet(make, groups, **layout):
    def write():
        import pyarrow as pa
        import pyarrow.parquet

        table, packed = pa.table({"flight_id": make(pa)}), io.BytesIO()
        with pyarrow.parquet.ParquetWriter(packed, table.schema, compression="zstd", **layout) as w:
            for _ in range(groups):
                w.write_table(table)
        return packed.getvalue()

    return write


def with_row(row):
    return lambda: HEADER + ROW + ROW.replace(b"10:00", b"10:01").replace(b"48.5", b"48.6") + row


DELTA = {"use_dictionary": False, "column_encoding": "DELTA_BYTE_ARRAY"}
NUMBER_ROW = b"<row><c><v>1</v></c></row>"
CASES = {
    "10GB.gz": stream(gzip.compress),
    "10GB.bz2": stream(bz2.compress),
    "10GB.xz": stream(lzma.compress),
    "10GB.gz.gz": lambda: gzip.compress(stream(gzip.compress)()),
    "padded.gz": lambda: gzip.compress(os.urandom(15 * MB)) + stream(gzip.compress)(),
    "1500MB.zip": zip_bomb,
    "understated.zip": lambda: understated(zip_bomb()),
    "1200MB.7z": seven_zip,
    "1300MB.xlsx": lambda: workbook([NUMBER_ROW * 500_000] * 100),
    "understated.xlsx": lambda: understated(workbook([NUMBER_ROW * 500_000] * 100)),
    "sparse.xlsx": lambda: workbook([NUMBER_ROW * 500_000], columns=2000),
    "wide-row.xlsx": lambda: workbook([b"<row>" + b"<c/>" * (4 * MB) + b"</row>"]),
    "full-row.xlsx": lambda: workbook([b"<row>" + b"<c/>" * 600_000 + b"</row>"]),
    "entities.xlsx": entities,
    "rows.parquet": parquet(lambda pa: pa.nulls(MB, pa.int64()), 500),
    "cells.parquet": parquet(lambda pa: pa.nulls(MB, pa.int64()), 49),
    "word.parquet": parquet(lambda pa: ["x" * 1000] * 100_000, 29),
    "delta.parquet": parquet(lambda pa: ["x" * 100_000] * 2000, 14, **DELTA),
    "lists.parquet": parquet(lambda pa: pa.ListArray.from_arrays([0, 20 * MB], [0] * 20 * MB), 20),
    "60M-rows.csv": lambda: HEADER + b"A,1,2,3,4\n" * (60 * MB),
    "empty-lines.gz": lambda: gzip.compress(HEADER + b"\n" * (19 * MB)),
    "short-rows.gz": lambda: gzip.compress(HEADER + b"1\n" * (19 * MB // 10)),
    "wide.gz": lambda: gzip.compress(HEADER.strip() + b"," * 13 + b"\n1" * (9 * MB)),
    "one-line.gz": lambda: gzip.compress(b"," * (19 * MB)),
    "records.json.gz": lambda: gzip.compress(b"[" + b"{}," * (6 * MB) + b"{}]"),
    "nested.json": lambda: b"[" * (50 * MB),
    "blank.json": lambda: b'{"a": 1}' + b"\n" * MB,
    "schedule.gz": lambda: gzip.compress(
        b"origin,destination,departure\n" + b"EGLL,YSSY,2024-06-28\n" * 900_000
    ),
    "year-9999.csv": with_row(ROW.replace(b"2024", b"9999")),
    "year-2199.csv": with_row(ROW.replace(b"2024", b"2199")),
    "infinite-time.csv": with_row(b"A,inf,48.7,2.5,35000\n"),
    "nan-and-inf.csv": with_row(b"A,2024-06-28T10:02:00Z,nan,inf,-1e999\n"),
}


def absurd_files(_):
    """Each must be refused, or have its bad rows dropped, within 10 s and under 1 GB."""
    for name, make in CASES.items():
        with tempfile.TemporaryDirectory() as scratch:
            path = Path(scratch, name)
            path.write_bytes(make())
            run = command("inspect", path, allowed=(0, 2))
        is_met = run.seconds < 10 and run.gigabytes < 1 and (run.status or "ropped" in run.output)
        figures = f"{run.seconds:.1f} s, {run.gigabytes:.2f} GB"
        record(
            f"{name}: {'refused' if run.status else 'read'}", figures, "10 s, 1 GB", bool(is_met)
        )


if __name__ == "__main__":
    main(absurd_files)

"""Read files as people save them, and write files without ever leaving half of one."""

from typing import TYPE_CHECKING

from skyopt._lazy import exporter

if TYPE_CHECKING:
    from skyopt.files.atomic import write_atomic
    from skyopt.files.content import read_bytes, read_json, read_text
    from skyopt.files.options import TableOptions
    from skyopt.files.reading import read_table
    from skyopt.files.table import Table
    from skyopt.files.writing import csv_text, write_table

__all__ = [
    "Table",
    "TableOptions",
    "csv_text",
    "read_bytes",
    "read_json",
    "read_table",
    "read_text",
    "write_atomic",
    "write_table",
]

if not TYPE_CHECKING:
    __getattr__ = exporter(
        __name__,
        {
            "skyopt.files.atomic": "write_atomic",
            "skyopt.files.content": "read_bytes read_json read_text",
            "skyopt.files.options": "TableOptions",
            "skyopt.files.reading": "read_table",
            "skyopt.files.table": "Table",
            "skyopt.files.writing": "csv_text write_table",
        },
    )

"""Tables in JSON."""

import itertools
import re
from typing import Any

import numpy as np

from skyopt.errors import InputError
from skyopt.files.cells import spell, to_column
from skyopt.files.documents import parse_json
from skyopt.files.grid import Grid
from skyopt.files.sizes import Source

_OPENING = re.compile(rb"""^\s*+(\[\s*([{\[\]]|$)|\{\s*["}'])""", re.MULTILINE)
_NEXT_LINE = rb"[ \t]*+\n\s*+\{"


def is_json(text: bytes, name: str) -> bool:
    """Under a name that says JSON, what precedes the bracket is a fault for the parser to name."""
    return bool(_OPENING.search(text, 0, 4096) if ".json" in name.lower() else _OPENING.match(text))


def read_records(text: bytes, source: Source) -> Grid:
    """JSON records: a list, one on each line, or a list inside an object such as a result."""
    if re.match(rb"\s*+\{[^\n]*\}" + _NEXT_LINE, text):
        text = b"[" + re.sub(rb"\}(?=" + _NEXT_LINE + rb")", b"},", text) + b"]"
    records = _records(parse_json(text, source), source.name)
    for number, record in enumerate(records, 1):
        if not isinstance(record, dict):
            raise InputError(
                f'{source.name}, row {number}: expected a record such as {{"name": 1}}.'
            )
    headers = list(dict.fromkeys(itertools.chain.from_iterable(records)))
    source.check_shape(len(records), len(headers))
    columns = [to_column([record.get(header) for record in records]) for header in headers]
    return Grid(list(map(spell, headers)), columns, np.arange(len(records)) + 1)


def _records(document: Any, name: str) -> list[Any]:
    if isinstance(document, list):
        return document
    if "solution" in document:
        if isinstance(document["solution"], list):
            return document["solution"]
        raise InputError(f"{name} is a result without a solution.")
    lists = [
        value
        for value in document.values()
        if isinstance(value, list) and value and isinstance(value[0], dict)
    ]
    if len(lists) == 1:
        return lists[0]
    raise InputError(
        f'{name} is JSON, but not a table. Write a list of records, [{{"name": 1}}, ...]; '
        'in pandas, that is to_json(orient="records").'
    )

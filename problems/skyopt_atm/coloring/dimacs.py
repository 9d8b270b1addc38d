"""The DIMACS graph formats: text (``.col``) and binary (``.col.b``)."""

import re
from array import array
from dataclasses import dataclass

import numpy as np

from skyopt.arrays import IntArray, offsets_of
from skyopt.errors import InputError
from skyopt_atm.coloring.graph import EDGES, VERTICES, Graph

_HEADER = r"^[ \t]*p[ \t]+(edges?|col)\b"
_TEXT = re.compile(rf"{_HEADER}|^[ \t]*e[ \t]+\d+[ \t]+\d+", re.MULTILINE | re.IGNORECASE)
_BINARY = re.compile(rb"\A[ \t]*(\d{1,9})[ \t]*\r?\n(?=[cp]\s)")
_COMMENTS = ("c", "#", "%")
_DESCRIPTORS = ("n", "d", "v", "x")  # Weights, coordinates and a generator's parameters.


@dataclass(frozen=True)
class Listing:
    """A graph as its file lists it, with vertices from 0, and the edges that its header claims."""

    size: int
    first: IntArray
    second: IntArray
    claimed: int | None


def is_text(text: str) -> bool:
    return _TEXT.search(text) is not None


def is_binary(data: bytes) -> bool:
    return _BINARY.match(data) is not None


def parse_text(text: str, name: str, first_line: int = 1) -> Listing:
    """The graph of a text file, or of a binary file's preamble."""
    size, claimed = None, None
    ends = array("q")
    most = 4 * EDGES.value  # Two ends each, and real files list every edge twice.
    for number, line in enumerate(text.split("\n"), first_line):
        kind, *fields = line.lower().split() or ["c"]
        if kind == "e":
            if size is None:
                raise _error(name, number, line, "comes before the line 'p edge VERTICES EDGES'")
            pair = _numbers(fields[:2])
            if len(pair) < 2 or len(fields) > 3:
                raise _error(name, number, line, "is not an edge. Write 'e U V', with two numbers")
            if min(pair) < 1 or max(pair) > size:
                raise _error(name, number, line, f"names a vertex outside 1 to {size}")
            ends.extend(pair)
            if len(ends) > most:
                EDGES.check(len(ends) / 4, name)
        elif kind == "p":
            if size is not None:
                raise _error(name, number, line, "is a second header. A file holds one graph")
            counts = _numbers(fields[1:])
            if not re.match(_HEADER, line, re.IGNORECASE) or len(counts) not in (1, 2):
                raise _error(name, number, line, "is no header. Write 'p edge VERTICES EDGES'")
            VERTICES.check(counts[0], f"{name}, line {number}: the header")
            size, claimed = counts[0], counts[1] if counts[1:] else None
        elif not kind.startswith(_COMMENTS) and kind not in _DESCRIPTORS:
            raise _error(name, number, line, "starts with none of 'c', 'p' and 'e'")
    if size is None:
        raise InputError(f"{name}, line {first_line}: no 'p edge VERTICES EDGES' follows. Add it.")
    first, second = np.array(ends, dtype=np.int64).reshape(-1, 2).T - 1
    return Listing(size, first, second, claimed)


def parse_binary(data: bytes, name: str) -> Listing:
    """The graph of a binary file: a preamble, then the lower triangle of the matrix in bits."""
    opening = _BINARY.match(data)
    assert opening is not None
    begin = opening.end() + int(opening[1])
    header = parse_text(data[opening.end() : begin].decode("latin-1"), name, first_line=2)
    rows = offsets_of(np.arange(header.size) // 8 + 1)
    if len(data) < begin + rows[-1] or data[begin + rows[-1] :].strip():
        raise InputError(
            f"{name}: {header.size:,} vertices take {rows[-1]:,} bytes after the preamble, but "
            f"there are {max(len(data) - begin, 0):,}. The file is damaged; copy it as binary."
        )
    matrix = np.frombuffer(data, np.uint8, rows[-1], begin)
    EDGES.check(np.bitwise_count(matrix).sum(), name)
    filled = np.flatnonzero(matrix)
    byte, bit = np.nonzero(np.unpackbits(matrix[filled, None], axis=1))
    row = np.searchsorted(rows, filled[byte], side="right") - 1
    column = 8 * (filled[byte] - rows[row]) + bit
    return Listing(header.size, row[column <= row], column[column <= row], header.claimed)


def text_of(graph: Graph, comment: str) -> str:
    """The graph as a text file."""
    edges = zip((graph.first + 1).tolist(), (graph.second + 1).tolist(), strict=True)
    lines = [f"c {comment}", f"p edge {graph.size} {len(graph.first)}"]
    return "\n".join([*lines, *(f"e {u} {v}" for u, v in edges), ""])


def _numbers(fields: list[str]) -> list[int]:
    """The fields as whole numbers, or none if any is not one."""
    are_numbers = all(field.isdecimal() and len(field) < 19 for field in fields)
    return list(map(int, fields)) if are_numbers else []


def _error(name: str, number: int, line: str, reason: str) -> InputError:
    return InputError(f"{name}, line {number}: {line.strip()[:60]!r} {reason}.")

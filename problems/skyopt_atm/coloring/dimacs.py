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
_LINE = re.compile(r"\S.*")
_COMMENTS = ("c", "#", "%")
_DESCRIPTORS = ("n", "d", "v", "x")  # Weights, coordinates and a generator's parameters.
_LINES_AT_ONCE = 100_000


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
    EDGES.check(text.count("\ne") + text.count("\nE"), name)
    size, claimed = None, None
    ends, most = array("q"), 2 * EDGES.value

    def error(reason: str) -> InputError:
        number = first_line + text.count("\n", 0, found.start())
        return InputError(f"{name}, line {number}: {found[0].strip()[:60]!r} {reason}.")

    for found in _LINE.finditer(text):
        kind, *fields = found[0].lower().split(maxsplit=5)
        if kind == "e":
            if size is None:
                raise error("comes before the line 'p edge VERTICES EDGES'")
            pair = _numbers(fields[:2])
            if len(pair) < 2 or len(fields) > 3:
                raise error("is not an edge. Write 'e U V', with two numbers")
            if min(pair) < 1 or max(pair) > size:
                advice = ". DIMACS counts from 1" * (min(pair) == 0)
                raise error(f"names a vertex outside 1 to {size}{advice}")
            ends.extend(pair)
            if len(ends) > most:
                EDGES.check(len(ends) / 2, name)
        elif kind == "p":
            if size is not None:
                raise error("is a second header. A file holds one graph")
            counts = _numbers(fields[1:])
            if not re.match(_HEADER, found[0], re.IGNORECASE) or len(counts) not in (1, 2):
                raise error("is no header. Write 'p edge VERTICES EDGES'")
            number = first_line + text.count("\n", 0, found.start())
            VERTICES.check(counts[0], f"{name}, line {number}: the header")
            size, claimed = counts[0], counts[1] if counts[1:] else None
        elif not kind.startswith(_COMMENTS) and kind not in _DESCRIPTORS:
            raise error("starts with none of 'c', 'p' and 'e'")
    if size is None:
        raise InputError(f"{name}, line {first_line}: no 'p edge VERTICES EDGES' follows. Add it.")
    first, second = np.asarray(ends).reshape(-1, 2).T - 1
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
    parts = [f"c {comment}\np edge {graph.size} {len(graph.first)}\n"]
    for begin in range(0, len(graph.first), _LINES_AT_ONCE):
        ends = (end[begin : begin + _LINES_AT_ONCE].tolist() for end in (graph.first, graph.second))
        parts.append("".join(f"e {u + 1} {v + 1}\n" for u, v in zip(*ends, strict=True)))
    return "".join(parts)


def _numbers(fields: list[str]) -> list[int]:
    """The fields as whole numbers, or none if any is not one."""
    are_numbers = all(field.isdecimal() and len(field) < 19 for field in fields)
    return list(map(int, fields)) if are_numbers else []

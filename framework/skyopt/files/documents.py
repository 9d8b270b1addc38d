"""JSON documents, measured before they are parsed."""

import json
import re
from typing import Any

from skyopt.errors import InputError
from skyopt.files.sizes import NESTING, ROWS, Source

_ALL_BUT_MARKS = bytes(set(range(256)) - set(b'"[]{}'))
_STEPS = bytes.maketrans(b"[{]}", b"\x01\x01\xff\xff")
_CHUNK = 1 << 22


def parse_json(text: bytes, source: Source) -> Any:
    """The value of a document in UTF-8."""
    _check_brackets(text, source)
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(
            f"{source.name}, line {error.lineno}, column {error.colno}: this is not valid JSON "
            f"({error.msg.lower()}). Correct it, or export the file again."
        ) from None
    except RecursionError:
        raise InputError(f"{source.name} nests its brackets deeper than Python reads.") from None
    except ValueError:
        raise InputError(f"{source.name} holds a number with thousands of digits.") from None


def _check_brackets(text: bytes, source: Source) -> None:
    import numpy as np

    marks = text.replace(b"\\\\", b"").replace(b'\\"', b"").translate(None, _ALL_BUT_MARKS)
    # Few strings hold a bracket, and `replace` is far quicker at the others.
    brackets = re.sub(rb'"[^"]*"?', b"", marks.replace(b'""', b""))
    depth = 0
    for start in range(0, len(brackets), _CHUNK):
        steps = np.frombuffer(brackets[start : start + _CHUNK].translate(_STEPS), np.int8)
        depths = depth + steps.cumsum()
        NESTING.check(depths.max(), source.name)
        depth = depths[-1]
    records = brackets.count(b"{")
    ROWS.check(records, source.name)
    source.check_objects(records + brackets.count(b"["))

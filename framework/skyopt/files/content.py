"""A file's content as bytes, text or JSON."""

import json
import os
from pathlib import Path
from typing import Any

from skyopt.errors import InputError
from skyopt.files.archives import BYTES, unpack
from skyopt.files.decoding import to_utf8


def read_bytes(path: str | os.PathLike[str]) -> bytes:
    """The content of a file, unpacked if it is gzip, zip, 7z, bzip2, xz or tar.

    Raises
    ------
    InputError
        If it is missing, a folder, unreadable, empty, damaged or past a limit.
    """
    file = Path(path)
    try:
        if file.is_dir():
            raise InputError(f"{path} is a folder. Name a file in it.")
        BYTES.check(file.stat().st_size, str(path))
        data = file.read_bytes()
    except FileNotFoundError:
        raise InputError(f"{path} does not exist. Check the name and the folder.") from None
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or str(error)
        raise InputError(f"Cannot read {path}: {reason.lower()}.") from None
    data = unpack(data, str(path))
    if not data:
        raise InputError(f"{path} is empty.")
    return data


def read_text(path: str | os.PathLike[str]) -> str:
    """As `read_bytes`, decoded, and with every line ending in a plain line feed.

    UTF-8, UTF-16 and UTF-32 are recognised; anything else is read as Windows-1252.
    """
    return to_utf8(read_bytes(path), str(path)).utf8.decode()


def read_json(path: str | os.PathLike[str]) -> Any:
    """As `read_text`, parsed as JSON. A fault is reported by line and column."""
    return parse_json(read_text(path), str(path))


def parse_json(text: str | bytes, name: str) -> Any:
    """The value of a JSON document."""
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(
            f"{name}, line {error.lineno}, column {error.colno}: this is not valid JSON "
            f"({error.msg.lower()}). Correct it, or export the file again."
        ) from None
    except RecursionError:
        raise InputError(f"{name} nests its brackets too deeply to be real data.") from None
    except ValueError:
        raise InputError(f"{name} holds a number with thousands of digits.") from None

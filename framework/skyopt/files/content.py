"""A file's content as bytes, text or JSON."""

import codecs
import json
import os
from pathlib import Path
from typing import Any

from skyopt.errors import InputError
from skyopt.files.archives import BYTES, unpack

# UTF-32 comes first, since its little-endian mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def read_bytes(path: str | os.PathLike[str]) -> bytes:
    """The content of a file, unpacked if it is gzip, zip, 7z, bzip2 or xz.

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
    return to_utf8(read_bytes(path), str(path)).decode()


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


def to_utf8(data: bytes, name: str) -> bytes:
    """Text in any encoding as UTF-8, with plain line feeds and no byte-order mark."""
    if encoding := _wide_encoding(data):
        try:
            data = data.decode(encoding).encode()
        except UnicodeError:
            raise InputError(
                f"{name} starts as {encoding.upper()} text but is damaged. Save it again as UTF-8."
            ) from None
    if not data.isascii():
        # Files that were joined end to end have marks in the middle too.
        data = data.replace(codecs.BOM_UTF8, b"")
        try:
            data.decode()
        except UnicodeDecodeError:
            data = _decode_legacy(data).encode()
    if b"\0" in data:
        raise InputError(f"{name} is not text, nor a format that can be read. Save it as UTF-8.")
    if b"\r" in data:
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    data = data.removesuffix(b"\x1a")  # The end-of-file mark of DOS.
    if not data or data.isspace():
        raise InputError(f"{name} is empty.")
    return data


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows by the zero in every other byte of Latin text.
    head = data[:400]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 > 4 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _decode_legacy(data: bytes) -> str:
    try:
        return data.decode("cp1252")
    except UnicodeDecodeError:
        return data.decode("latin-1")

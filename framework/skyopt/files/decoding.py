"""Text in any encoding as UTF-8."""

import codecs
import logging
import re
from typing import NamedTuple

from skyopt.errors import InputError

# What other scripts come to in Windows-1252: runs of accents, and signs in the middle of words.
NOT_WESTERN = r"[^\x00-\x7f\xa0]{4}|[À-ÿ]{3}|[\x80-\x9fƒ]|[A-Za-z][£¥¯³¹¼¾¿][a-zß-ÿ]"
NAME_THE_ENCODING = (
    "is neither UTF-8 nor Western text. Save the file as UTF-8, or name its code page, "
    "as in --encoding cp1251."
)

# UTF-32 comes first, since its little-endian mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_BINARY = re.compile(rb"[\x01-\x08\x0e-\x19]")
_UNREAD_FORMATS = {
    rb"\x80[\x02-\x05]": "a pickle, which could run code and is never opened. Save it as Parquet",
    rb"\xd0\xcf\x11\xe0": "an old or locked Excel workbook. Save it as xlsx or CSV",
    rb"ARROW1\0": "a Feather file. Save it as Parquet or CSV",
    rb"\x89HDF": "an HDF5 file. Save it as Parquet or CSV",
    rb"SQLite format 3\0": "a database. Export the table as CSV, or the shapes as GeoJSON",
    rb"\0\0\x27\x0a": "a shapefile. Export it as GeoJSON",
    rb"\x28\xb5\x2f\xfd|Rar!\x1a": "compressed by zstd or RAR. Unpack it yourself",
}
# Undecodable bytes come as lone surrogates; Windows-1252 leaves five of them undefined.
_WESTERN = {0xDC00 + b: bytes([b]).decode("cp1252", "ignore") or chr(b) for b in range(128, 256)}

log = logging.getLogger("skyopt")


class Decoded(NamedTuple):
    """Text with plain line feeds and no byte-order mark, and whether its code page is a guess."""

    utf8: bytes
    guessed: bool


def to_utf8(data: bytes, name: str, encoding: str | None = None) -> Decoded:
    """Decode Unicode as such, and anything else as the user says or as Windows-1252.

    One option serves all the files of a command, so it must leave alone those that are UTF-8.
    """
    wide, guessed = _wide_encoding(data), False
    if wide:
        data = _recode(data, name, wide)
    _refuse_binary(data, name)
    if not _is_utf8(data):
        data, guessed = _recode(data, name, encoding), encoding is None
    # Files that were joined end to end have marks in the middle too.
    data = data.replace(codecs.BOM_UTF8, b"")
    if b"\r" in data:
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    # Fixed-width exports pad with zeros, and DOS marks the end of a file.
    data = data.replace(b"\0", b"").removesuffix(b"\x1a")
    if not data or data.isspace():
        raise InputError(f"{name} is empty.")
    return Decoded(data, guessed)


def check_guess(utf8: bytes, name: str, *, strict: bool) -> None:
    """Show a word that rests on the guess of Windows-1252; if `strict`, refuse one that is odd."""
    text = utf8.decode()
    if strict and (odd := re.search(NOT_WESTERN, text)):
        raise InputError(f"{_quote(text, odd.start(), name)} {NAME_THE_ENCODING}")
    if accent := re.search(r"[^\x00-\x7f\xa0]", text):
        log.warning(
            "%s was read as Windows-1252, since the file is not UTF-8. "
            "Give --encoding cp1252 if that is right, or else its code page, such as cp1250.",
            _quote(text, accent.start(), name),
        )


def _quote(text: str, place: int, name: str) -> str:
    """The word at a place, and where it is."""
    between = r'[\s",;|]'
    before = re.split(between, text[max(place - 20, 0) : place])[-1]
    word = before + re.split(between, text[place : place + 20])[0]
    line = text.count("\n", 0, place) + 1
    return f"{name}, line {line}: {word!r}"


def _refuse_binary(data: bytes, name: str) -> None:
    for start, what in _UNREAD_FORMATS.items():
        if re.match(start, data):
            raise InputError(f"{name} is {what}.")
    if _BINARY.search(data, 0, 4096):
        raise InputError(f"{name} is not text, nor another format that can be read.")


def _is_utf8(data: bytes) -> bool:
    try:
        return data.isascii() or bool(data.decode())
    except UnicodeDecodeError:
        return False


def _recode(data: bytes, name: str, encoding: str | None) -> bytes:
    if encoding is None:
        return data.decode(errors="surrogateescape").translate(_WESTERN).encode()
    try:
        return data.decode(encoding).encode()
    except UnicodeError:
        raise InputError(f"{name} is not valid {encoding} text. Save it as UTF-8.") from None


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

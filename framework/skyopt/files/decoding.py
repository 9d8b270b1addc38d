"""Text in any encoding as UTF-8."""

import codecs
import re
from typing import NamedTuple

from skyopt.errors import InputError

# UTF-32 comes first, since its little-endian mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_BINARY = re.compile(rb"[\x01-\x08\x0e-\x19]")
# Undecodable bytes come as lone surrogates; Windows-1252 leaves five of them undefined.
_WESTERN = {0xDC00 + b: bytes([b]).decode("cp1252", "ignore") or chr(b) for b in range(128, 256)}


class Decoded(NamedTuple):
    """Text with plain line feeds and no byte-order mark, and whether its code page is a guess."""

    utf8: bytes
    guessed: bool


def to_utf8(data: bytes, name: str, encoding: str | None = None) -> Decoded:
    """Decode by the file's own mark, or else as the user says, or else as UTF-8 or Windows-1252."""
    encoding = _wide_encoding(data) or encoding
    if encoding and not data.startswith(codecs.BOM_UTF8):
        try:
            data = data.decode(encoding).encode()
        except UnicodeError:
            raise InputError(f"{name} is not valid {encoding} text. Save it as UTF-8.") from None
    if _BINARY.search(data, 0, 4096):
        raise InputError(f"{name} is not text, nor another format that can be read.")
    guessed = False
    if not data.isascii():
        # Files that were joined end to end have marks in the middle too.
        data = data.replace(codecs.BOM_UTF8, b"")
        try:
            data.decode()
        except UnicodeDecodeError:
            data, guessed = data.decode(errors="surrogateescape").translate(_WESTERN).encode(), True
    if b"\r" in data:
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    # Fixed-width exports pad with zeros, and DOS marks the end of a file.
    data = data.replace(b"\0", b"").removesuffix(b"\x1a")
    if not data or data.isspace():
        raise InputError(f"{name} is empty.")
    return Decoded(data, guessed)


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

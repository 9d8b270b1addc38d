"""Unpack compressed files, recognised by their first bytes, within limits."""

import bz2
import gzip
import io
import lzma
import re
import tarfile
import tempfile
import zipfile
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from skyopt.errors import InputError
from skyopt.limits import Limit

BYTES = Limit("SKYOPT_MAX_BYTES", 3_000_000_000, "bytes once unpacked")
EXPANSION = Limit("SKYOPT_MAX_EXPANSION", 100, "bytes unpacked for each byte stored")

# Up to this size, a file may be as repetitive as it likes.
_HARMLESS = 20_000_000
_ONE_PASS = 200_000_000
_CHUNK = 1 << 22
_LAYERS = 3
_ASIDE = re.compile(r"(^|/)(\.[^/]+|(readme|licen[cs]e|legal)(\.\w+)?)$", re.IGNORECASE)


def check_size(unpacked: int, stored: int, name: str) -> None:
    """Refuse what is too large, or is large and too repetitive to be real data."""
    BYTES.check(unpacked, name)
    if unpacked > _HARMLESS:
        EXPANSION.check(unpacked / max(stored, 1), name)


def is_workbook(data: bytes) -> bool:
    """Whether this is an xlsx file, which is a zip archive that must stay whole."""
    return data.startswith(b"PK\x03\x04") and b"xl/workbook.xml" in data


def unpack(data: bytes, name: str) -> bytes:
    """The content of a compressed file, or `data` itself if it is not one."""
    stored = len(data)
    for _ in range(_LAYERS + 1):
        try:
            inner = _unpack_once(data, lambda size: check_size(size, stored, name), name)
        except (InputError, MemoryError):
            raise
        except Exception as error:  # Each decompressor has its own family of errors.
            raise InputError(
                f"{name} cannot be unpacked: it is damaged, cut short or locked by a password "
                f"({type(error).__name__}). Get it again, or unpack it yourself."
            ) from None
        if inner is None:
            return data
        data = inner
    raise InputError(f"{name} is compressed more than {_LAYERS} times over. Unpack it yourself.")


def _unpack_once(data: bytes, check: Callable[[int], None], name: str) -> bytes | None:
    if data.startswith(b"\x1f\x8b"):
        return _drain(lambda: gzip.open(io.BytesIO(data)), check)
    if data.startswith(b"\xfd7zXZ\x00"):
        return _drain(lambda: lzma.open(io.BytesIO(data)), check)
    if data.startswith(b"BZh") and data[4:10] == b"1AY&SY":
        return _drain(lambda: bz2.open(io.BytesIO(data)), check)
    if data.startswith(b"7z\xbc\xaf\x27\x1c"):
        return _unpack_7z(data, check, name)
    if data[257:263] in (b"ustar\0", b"ustar ") and b"\0" in data[:257]:
        with tarfile.open(fileobj=io.BytesIO(data)) as tar:
            member = _only([entry.name for entry in tar if entry.isfile()], name)
            return _drain(lambda: tar.extractfile(member), check)
    if data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        archive = zipfile.ZipFile(io.BytesIO(data))
        check(sum(entry.file_size for entry in archive.infolist()))
        if "xl/workbook.xml" in archive.namelist():
            return None
        member = _only([entry.filename for entry in archive.infolist() if not entry.is_dir()], name)
        return _drain(lambda: archive.open(member), check)
    return None


def _drain(start: Callable[[], Any], check: Callable[[int], None]) -> bytes:
    """Read a stream. A large one is measured first, so that refusing it takes no memory."""
    chunks, size = [], 0
    with start() as stream:
        while chunk := stream.read(_CHUNK):
            size += len(chunk)
            check(size)
            if size <= _ONE_PASS:
                chunks.append(chunk)
    if size <= _ONE_PASS:
        return b"".join(chunks)
    chunks.clear()
    with start() as stream:
        return stream.read(size)


def _unpack_7z(data: bytes, check: Callable[[int], None], name: str) -> bytes:
    import py7zr

    with py7zr.SevenZipFile(io.BytesIO(data)) as archive, tempfile.TemporaryDirectory() as folder:
        entries = archive.list()
        check(sum(entry.uncompressed for entry in entries))
        member = _only([entry.filename for entry in entries if entry.is_file], name)
        archive.extract(folder, [member])
        return Path(folder, member).read_bytes()


def _only(members: Sequence[str], name: str) -> str:
    """The one file of an archive, leaving aside notes and what desktops add unasked."""
    files = [member for member in members if not _ASIDE.search(member)]
    if len(files) != 1:
        listed = f" ({', '.join(files[:5])})" if files else ""
        raise InputError(
            f"{name} holds {len(files)} files{listed}, and should hold one. "
            "Unpack it and name the file that you mean."
        )
    return files[0]

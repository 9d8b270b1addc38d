"""Unpack compressed files, recognised by their first bytes, within limits."""

import bz2
import gzip
import io
import lzma
import re
import tarfile
import tempfile
import zipfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from skyopt.errors import InputError
from skyopt.files.sizes import ROWS, Source

_ONE_PASS = 200_000_000
_CHUNK = 1 << 22
_LAYERS = 3
_ASIDE = re.compile(r"(^|/)(\.[^/]+|(readme|licen[cs]e|legal)(\.\w+)?)$", re.IGNORECASE)


def is_workbook(data: bytes) -> bool:
    """Whether unpacked data is an xlsx file, the one zip archive that `unpack` leaves whole."""
    return data.startswith(b"PK\x03\x04")


def unpack(data: bytes, source: Source) -> bytes:
    """The content of a compressed file, or `data` itself if it is not one."""
    for _ in range(_LAYERS + 1):
        try:
            inner = _unpack_once(data, source)
        except (InputError, MemoryError):
            raise
        except Exception as error:  # Each decompressor has its own family of errors.
            raise InputError(
                f"{source.name} cannot be unpacked: it is damaged, cut short or locked by a "
                f"password ({type(error).__name__}). Get it again, or unpack it yourself."
            ) from None
        if inner is None:
            return data
        data = inner
    raise InputError(f"{source.name} is packed more than {_LAYERS} times over. Unpack it yourself.")


def drain(stream: Any, source: Source) -> bytes:
    """Read and close a stream. A large one is measured first, so refusing it takes no memory."""
    chunks, size, lines = [], 0, 0
    with stream:
        while chunk := stream.read(_CHUNK):
            chunks.append(chunk)
            size += len(chunk)
            source.check_size(size)
            if size > _ONE_PASS and stream.seekable():
                lines += sum(each.count(b"\n") for each in chunks)
                ROWS.check(lines - 1, source.name)
                chunks.clear()
        if chunks or not size:
            return b"".join(chunks)
        stream.seek(0)
        return stream.read(size)


def _unpack_once(data: bytes, source: Source) -> bytes | None:
    packed = io.BytesIO(data)
    if data.startswith(b"\x1f\x8b"):
        return drain(gzip.GzipFile(fileobj=packed), source)
    if data.startswith(b"\xfd7zXZ\x00"):
        return drain(lzma.LZMAFile(packed), source)
    if data.startswith(b"BZh") and data[4:10] == b"1AY&SY":
        return drain(bz2.BZ2File(packed), source)
    if data.startswith(b"7z\xbc\xaf\x27\x1c"):
        return _unpack_7z(packed, source)
    if data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return _unpack_zip(packed, source)
    if data[257:263] in (b"ustar\0", b"ustar ") and b"\0" in data[:257]:
        with tarfile.open(fileobj=packed) as tar:
            member = _only([entry.name for entry in tar if entry.isfile()], source)
            return drain(tar.extractfile(member), source)
    return None


def _unpack_zip(packed: io.BytesIO, source: Source) -> bytes | None:
    archive = zipfile.ZipFile(packed)
    entries = archive.infolist()
    source.check_size(sum(entry.file_size for entry in entries))
    # Under its other methods, zipfile unpacks without bound before it looks at the stated size.
    if {entry.compress_type for entry in entries} - {zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED}:
        raise InputError(
            f"{source.name} is a zip archive with another method than the usual Deflate. "
            "Unpack it yourself, or pack it as gz or 7z."
        )
    if "xl/workbook.xml" in archive.namelist():
        # openpyxl takes the stated sizes on trust, and makes an object of each tag.
        source.check_objects(sum(drain(archive.open(e), source).count(b"<") for e in entries))
        return None
    if {"mimetype", "content.xml"} <= set(archive.namelist()):
        raise InputError(f"{source.name} is an OpenDocument file. Save it as xlsx or CSV.")
    member = _only([entry.filename for entry in entries if not entry.is_dir()], source)
    return drain(archive.open(member), source)


def _unpack_7z(packed: io.BytesIO, source: Source) -> bytes:
    import py7zr

    with py7zr.SevenZipFile(packed) as archive, tempfile.TemporaryDirectory() as folder:
        entries = archive.list()
        source.check_size(sum(entry.uncompressed for entry in entries))
        member = _only([entry.filename for entry in entries if entry.is_file], source)
        archive.extract(folder, [member])
        (extracted,) = (path for path in Path(folder).rglob("*") if path.is_file())
        return drain(extracted.open("rb"), source)


def _only(members: Sequence[str], source: Source) -> str:
    """The one file of an archive, leaving aside notes and what desktops add unasked."""
    files = [member for member in members if not _ASIDE.search(member)]
    if len(files) != 1:
        listed = f" ({', '.join(files[:5])})" if files else ""
        raise InputError(
            f"{source.name} holds {len(files)} files{listed}, and should hold one. "
            "Unpack it and name the file that you mean."
        )
    return files[0]

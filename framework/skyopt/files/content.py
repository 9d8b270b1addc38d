"""A file's content as bytes, text or JSON."""

import os
from pathlib import Path
from typing import Any

from skyopt.errors import InputError
from skyopt.files.archives import drain, unpack
from skyopt.files.decoding import check_guess, to_utf8
from skyopt.files.documents import parse_json
from skyopt.files.sizes import BYTES, Source

_last_pipe: dict[tuple[int, int], bytes] = {}


def read_bytes(path: str | os.PathLike[str]) -> bytes:
    """The content of a file, unpacked if it is gzip, zip, 7z, bzip2, xz or tar.

    Raises
    ------
    InputError
        If it is missing, a folder, unreadable, empty, damaged or past a limit.
    """
    return read_content(path)[0]


def read_text(path: str | os.PathLike[str]) -> str:
    """As `read_bytes`, decoded, and with every line ending in a plain line feed.

    UTF-8, UTF-16 and UTF-32 are recognised; anything else is read as Windows-1252.
    """
    return to_utf8(read_bytes(path), str(path)).utf8.decode()


def read_json(path: str | os.PathLike[str], encoding: str | None = None) -> Any:
    """As `read_text`, parsed as JSON. A fault is reported by line and column.

    `encoding` is the user's ``--encoding``. Without it, a file that is not Unicode is read as
    Windows-1252 with a warning, or refused if that gives nonsense.
    """
    data, source = read_content(path)
    text, guessed = to_utf8(data, source.name, encoding)
    if guessed:
        check_guess(text, source.name, strict=True)
    return parse_json(text, source)


def read_content(path: str | os.PathLike[str]) -> tuple[bytes, Source]:
    """As `read_bytes`, with what the limits need to know of the file."""
    file, name = Path(path), str(path)
    try:
        if file.is_dir():
            raise InputError(f"{name} is a folder. Name a file in it.")
        BYTES.check(file.stat().st_size, name)
        data = _read_pipe(file) if file.is_fifo() else drain(file.open("rb"), Source(name))
    except FileNotFoundError:
        raise InputError(f"{name} does not exist. Check the name and the folder.") from None
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or str(error)
        raise InputError(f"Cannot read {name}: {reason.lower()}.") from None
    source = Source(name, len(data))
    data = unpack(data, source)
    if not data:
        raise InputError(f"{name} is empty.")
    return data, source


def _read_pipe(pipe: Path) -> bytes:
    """A reader may look at a file to tell its format and then read it, but a pipe flows once."""
    status = pipe.stat()
    identity = status.st_dev, status.st_ino
    # The second time, there may be no writer to wait for.
    descriptor = os.open(pipe, os.O_RDONLY | (os.O_NONBLOCK if identity in _last_pipe else 0))
    os.set_blocking(descriptor, True)
    if data := drain(os.fdopen(descriptor, "rb"), Source(str(pipe))):
        _last_pipe.clear()
        _last_pipe[identity] = data
    return _last_pipe.get(identity, b"")

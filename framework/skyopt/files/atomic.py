"""Write a file in one step."""

import contextlib
import os
import shutil
import uuid
from pathlib import Path

from skyopt.errors import InputError


def write_atomic(path: str | os.PathLike[str], data: bytes | str) -> None:
    """Write all of `data` (text as UTF-8), or leave an earlier file as it was.

    Missing folders are made. A file that is replaced keeps its permissions, and a symbolic link
    keeps pointing at it.

    Raises
    ------
    InputError
        If the file cannot be written.
    """
    payload = data.encode("utf-8", "backslashreplace") if isinstance(data, str) else data
    target = Path(path)
    try:
        if target.exists() and not target.is_file():
            # A pipe or a device must be written to, not replaced; a folder fails here.
            target.write_bytes(payload)
        else:
            _replace(Path(os.path.realpath(target)), payload)
    except OSError as error:
        raise InputError(
            f"Cannot write {path}: {(error.strerror or str(error)).lower()}. "
            "Choose another place, or make room there."
        ) from None


def _replace(target: Path, payload: bytes) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    draft = target.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        with draft.open("xb") as stream:
            stream.write(payload)
            stream.flush()
            os.fsync(stream.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()

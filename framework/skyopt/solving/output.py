"""Store results: values as JSON can hold them, and folders that are never left half written."""

import datetime
import math
import os
import shutil
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from skyopt.errors import InputError
from skyopt.files import write_atomic

# A report holds a plotting library of 5 MB, and a large day's solution takes as much again.
_ROOM_BYTES = 20_000_000


def plain(value: Any) -> Any:
    """The value in JSON's types: a table as records, times in ISO 8601 UTC, a gap as `None`."""
    import pandas as pd

    def convert(item: Any) -> Any:
        match item:
            case None | bool() | int() | str():
                return item
            case float():
                return float(item) if math.isfinite(item) else None
            case pd.DataFrame():
                return convert(item.to_dict("records"))
            case Mapping():
                return {str(key): convert(each) for key, each in item.items()}
            case list() | tuple() | np.ndarray() | pd.Series():
                return [convert(each) for each in item]
            case _ if item is pd.NaT or item is pd.NA:
                return None
            case datetime.datetime() | np.datetime64():
                time = pd.Timestamp(item)
                return (time.tz_convert(None) if time.tzinfo else time).isoformat() + "Z"
            case np.generic():
                return convert(item.item())
        return str(item)

    return convert(value)


def check_writable(folder: Path) -> None:
    """Refuse, before any long work, a folder that results could not be written to."""
    existing = next(each for each in (folder, *folder.absolute().parents) if os.path.lexists(each))
    try:
        with tempfile.TemporaryFile(dir=existing):
            free = shutil.disk_usage(existing).free
    except OSError as error:
        raise InputError(f"Cannot write to {folder}: {error.strerror}. Choose another.") from None
    if free < _ROOM_BYTES:
        raise InputError(f"The disk of {folder} has only {free / 1e6:.1f} MB free. Make room.")


def write_folder(folder: Path, files: Mapping[str, str | bytes | None]) -> list[Path]:
    """Write all the files or none. A file given as `None` is removed, as it would be stale."""
    written = {name: content for name, content in files.items() if content is not None}
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=folder, prefix=".skyopt-") as staging:
            for name, content in written.items():
                if (folder / name).is_dir():
                    raise InputError(f"Cannot write {folder / name}: it is a folder.")
                write_atomic(Path(staging, name), content)
            for name in files:
                if name in written:
                    Path(staging, name).replace(folder / name)
                else:
                    (folder / name).unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"Cannot write to {folder}: {error.strerror}.") from None
    return [folder / name for name in written]

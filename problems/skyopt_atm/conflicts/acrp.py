"""The AMPL data files of acrp-lib, the public benchmark of aircraft conflict resolution."""

import os
import re

import numpy as np
import pandas as pd

from skyopt.arrays import FloatArray
from skyopt.errors import InputError
from skyopt.files import read_bytes, read_text
from skyopt_atm.conflicts.instance import AIRCRAFT, LEVEL_FT, SEPARATION_NM

_UNIT = 100  # Of distances in NM, and of speeds in knots.
_LOWEST_FT = 33_000
_MOST_LEVELS = 38
_FARTHEST = 1000
_COMMENT = re.compile(r"#[^\n]*|/\*.*?(?:\*/|\Z)", re.DOTALL)
_STATEMENT = re.compile(r"\bparam\b\s*(:?)([\w\s]*)(:=)?([^;]*)(;?)", re.IGNORECASE)
_START = re.compile(
    rb"^(?:\xef\xbb\xbf|\xff\xfe|\xfe\xff)?[ \t]*param(?:\s+\w+\s*|\s*:[\w\s]{1,200}):=",
    re.IGNORECASE | re.MULTILINE,
)


def text_of(path: str | os.PathLike[str]) -> str | None:
    """The file's text, if it is AMPL data."""
    start = read_bytes(path)[:100_000].replace(b"\0", b"").replace(b"\r", b"\n")
    return read_text(path) if _START.search(start) else None


def parse(text: str, name: str) -> tuple[pd.DataFrame, float]:
    """The situation as a table in skyopt's own units, and its separation in NM."""
    data = _Parameters(text, name)
    count = data.scalar("n")
    if count < 1 or count % 1:
        raise data.error("n", "must be a whole number of aircraft, 1 or more")
    AIRCRAFT.check(count, name)
    n = int(count)
    if "x0" in data or "y0" in data:
        x, y = data.vector("x0", n), data.vector("y0", n)
        places = {"x0": x, "y0": y}
    else:
        radius, angle = data.scalar("radius"), 2 * np.pi * np.arange(n) / n
        x, y, places = radius * np.cos(angle), radius * np.sin(angle), {"radius": np.array(radius)}
    for key, values in places.items():
        if np.abs(values).max() > _FARTHEST:
            raise data.error(key, f"must be within {_FARTHEST:,} of 0, in units of 100 NM")
    level = data.vector("l0", n) if "l0" in data else np.ones(n)
    highest = min(data.scalar("nf"), _MOST_LEVELS) if "nf" in data else _MOST_LEVELS
    if "l0" in data and ((level < 1) | (level > highest) | (level % 1 != 0)).any():
        raise data.error("l0", f"must hold whole levels from 1 to {highest:g}")
    speed, cap = data.vector("v0", n), data.vector("cap", n)
    if ((speed < 0.3) | (speed > 12)).any():
        raise data.error("v0", "must hold speeds from 0.3 to 12, in units of 100 kt")
    if np.abs(cap).max() > 4 * np.pi:
        raise data.error("cap", "looks like degrees, but must be radians anticlockwise from east")
    separation_nm = round(_UNIT * data.scalar("d"), 9) if "d" in data else SEPARATION_NM
    if not 0.5 <= separation_nm <= 50:
        raise data.error("d", "must be from 0.005 to 0.5, in units of 100 NM")
    columns = {
        "aircraft": [str(number) for number in range(1, n + 1)],
        "x": _UNIT * x,
        "y": _UNIT * y,
        "altitude": _LOWEST_FT + LEVEL_FT * (level - 1),
        "track": (90 - np.degrees(cap)) % 360,
        "groundspeed": _UNIT * speed,
    }
    return pd.DataFrame(columns), separation_nm


class _Parameters:
    """The statement that gives each parameter, turned into numbers on request.

    It is ``param NAME := ...;``, or a table with a column for each: ``param: NAME NAME := ...;``.
    """

    def __init__(self, text: str, name: str) -> None:
        self._name = name
        self._text = _COMMENT.sub(lambda comment: " " + "\n" * comment[0].count("\n"), text)
        self._found: dict[str, re.Match[str]] = {}
        for match in _STATEMENT.finditer(self._text):
            keys = match[2].lower().split()
            for key in keys if match[1] else keys[:1]:
                repeated = key in self._found
                self._found[key] = match
                if repeated:
                    raise self.error(key, "is given twice")
                if not match[5] or re.search(r"\bparam\b", match[4], re.IGNORECASE):
                    raise self.error(key, "must end with a semicolon")

    def __contains__(self, key: str) -> bool:
        return key in self._found

    def error(self, key: str, reason: str) -> InputError:
        line = self._text.count("\n", 0, self._found[key].start()) + 1
        return InputError(f"{self._name}, line {line}: param {key[:30]} {reason}. Correct it.")

    def scalar(self, key: str) -> float:
        numbers = self._numbers(key)
        if len(numbers) != 1:
            raise self.error(key, "must be one number")
        return float(numbers[0])

    def vector(self, key: str, count: int) -> FloatArray:
        numbers = self._numbers(key)
        index, values = numbers[::2], numbers[1::2]
        if len(values) != count or not np.array_equal(np.sort(index), np.arange(1, count + 1)):
            raise self.error(key, f"must have a line 'index value' for each aircraft, 1 to {count}")
        return values[np.argsort(index)]

    def _numbers(self, key: str) -> FloatArray:
        if key not in self._found:
            raise InputError(f"{self._name} has no 'param {key} := ...;'. Add it.")
        is_table, header, sign, body, _ = self._found[key].groups()
        keys, words = header.lower().split(), body.split()
        if not sign or (len(keys) > 1 and not is_table):
            raise self.error(key, f"must be written as 'param {key} := ...;'")
        if is_table:
            width = len(keys) + 1
            if len(words) % width:
                raise self.error(key, f"is in a table whose lines must have {width} numbers")
            rows = zip(words[::width], words[keys.index(key) + 1 :: width], strict=True)
            words = [word for row in rows for word in row]
        numbers = pd.to_numeric(pd.Series(words, dtype=object), errors="coerce").to_numpy(float)
        if not np.isfinite(numbers).all():
            word = words[np.isfinite(numbers).argmin()]
            raise self.error(key, f"has {word[:30]!r}, which is not a number")
        return numbers

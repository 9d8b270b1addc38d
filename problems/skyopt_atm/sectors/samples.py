"""Made-up networks: the generator, the demonstration, and instances small enough to enumerate."""

from pathlib import Path

from skyopt.errors import InputError
from skyopt.files import write_atomic
from skyopt.plugin import Example
from skyopt_atm.sectors.generator import random_network


def write_network(points: int, seed: int, path: Path) -> Path:
    if path.suffix.lower() in (".gz", ".zip", ".7z", ".csv", ".xlsx", ".parquet"):
        raise InputError(f"A network is written as plain JSON. Name it {path.stem}.json instead.")
    write_atomic(path, random_network(points, seed).to_json())
    return path


def demo(folder: Path) -> Example:
    """Enough sectors for a map, and few enough for a good plan in seconds."""
    return Example([write_network(150, 1, folder / "network.json")], {"sectors": 8})


def example(seed: int, folder: Path) -> Example:
    """A handful of points, under rules loose enough to leave a choice."""
    points, sectors = ((10, 2), (7, 3))[seed % 2]
    path = write_network(points, seed, folder / f"network-{seed}.json")
    return Example([path], {"sectors": sectors, "balance": 0.6, "min_crossing": 8})

"""The situations that the problem makes up for the conformance suite and the demonstration."""

from pathlib import Path

import numpy as np

from skyopt.files import write_table
from skyopt.plugin import Example
from skyopt_atm.conflicts.generators import roundabout
from skyopt_atm.conflicts.options import RoundaboutOptions


def example(seed: int, folder: Path) -> Example:
    """Four aircraft that converge unevenly, with eight manoeuvres each at most."""
    chance = np.random.default_rng(seed)
    table = roundabout(RoundaboutOptions(aircraft=4, radius=chance.uniform(20, 45)))
    table["track"] = (table["track"] + chance.uniform(-6, 6, 4)).round(1) % 360
    table["groundspeed"] = chance.integers(420, 480, 4)
    table["fixed"] = chance.random(4) < 0.2
    write_table(path := folder / "situation.csv", table)
    return Example([path], {"headings": [12], "speeds": [6], "horizon": 10})


def demo(folder: Path) -> Example:
    """The paper's roundabout of eight."""
    write_table(path := folder / "roundabout.csv", roundabout(RoundaboutOptions(aircraft=8)))
    return Example([path], {"level_changes": 0})

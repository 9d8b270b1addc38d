"""A sectorization as the rows of a solution, and as files."""

import pandas as pd

from skyopt import Answer
from skyopt.arrays import IntArray
from skyopt_atm.sectors.geometry import outlines, to_geojson
from skyopt_atm.sectors.network import Network


def solution_table(network: Network, sector: IntArray) -> pd.DataFrame:
    """A row for every name of a point. Sectors count from 1, in the order of their first points."""
    rows = network.rows
    numbers = pd.factorize(sector)[0] + 1
    return pd.DataFrame({"point": list(rows), "sector": numbers[list(rows.values())]})


def output_files(answer: Answer) -> dict[str, str]:
    """The sectors as GeoJSON, and the network that was cut if it is not simply the input."""
    instance, options, evidence = answer.instance, answer.options, answer.verdict.evidence
    band = {"level_min": options.level_min, "level_max": options.level_max}
    properties = [
        row | {"sector": int(row["sector"])} | band for row in evidence.sectors.to_dict("records")
    ]
    shapes = outlines(instance, evidence.sector)
    files = {"sectors.geojson": to_geojson(shapes, properties, instance.network.chart)}
    if instance.network.notes:
        files["network-used.json"] = instance.network.to_json()
    return files

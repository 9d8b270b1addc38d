"""What the figures of several problems have in common."""

import numpy as np
import shapely
from plotly.colors import sample_colorscale

from skyopt.arrays import Array, FloatArray
from skyopt.report import PALETTE

BLUE, RED, GREY = PALETTE[0], PALETTE[1], "#9ca3af"
LEGEND_ABOVE = {"orientation": "h", "x": 1, "xanchor": "right", "y": 1.0, "yanchor": "bottom"}


def shades(count: int) -> list[str]:
    """So many colours, in an order that reads as low to high."""
    return sample_colorscale("Turbo", np.linspace(0.06, 0.94, max(count, 2)))[:count]


def broken_line(ends: FloatArray) -> FloatArray:
    """Pairs of points as the rows of one line, with a break after each pair."""
    return np.insert(ends, 2, np.nan, axis=1).reshape(-1, 2)


def ring_line(shapes: shapely.Geometry | Array) -> FloatArray:
    """All rings as one line with breaks. Holes run the other way, which leaves them unfilled."""
    rings = shapely.get_rings(shapely.get_parts(shapely.orient_polygons(shapes)))
    parts = [part for ring in rings for part in (ring.coords, [np.nan, np.nan])]
    return np.vstack([np.zeros((0, 2)), *parts])

"""The constrained triangulation that says which points are neighbours (the paper's section 2)."""

from dataclasses import dataclass
from typing import Any, cast

import numpy as np
import pythoncdt
import shapely

from skyopt.arrays import FloatArray, IntArray
from skyopt_atm.sectors.crossings import through_points
from skyopt_atm.sectors.network import distinct_pairs, legs_of


@dataclass(frozen=True, eq=False)
class Triangulation:
    """Triangles that fill the convex hull of the points.

    Attributes
    ----------
    triangles
        Three points each; none if all the points are in line.
    rim
        The points on the hull, anticlockwise. Points that are all in line are passed both ways.
    edges
        The pairs of neighbours.
    """

    triangles: IntArray
    rim: IntArray
    edges: IntArray


def triangulate(xy: FloatArray, edges: IntArray) -> Triangulation:
    """The constrained Delaunay triangulation of distinct points and edges that do not cross."""
    rim = _rim(xy)
    fixed, _ = distinct_pairs(np.concatenate([edges, legs_of([np.append(rim, rim[0])])]))
    fixed = fixed[fixed[:, 0] != fixed[:, 1]]
    triangles = np.zeros((0, 3), np.int64)
    if len(xy) > 2:
        mesh = pythoncdt.Triangulation(
            pythoncdt.VertexInsertionOrder.AUTO,
            pythoncdt.IntersectingConstraintEdges.NOT_ALLOWED,
            0.0,
        )
        # Arrays are buffers, but type checkers see that only from Python 3.12.
        mesh.insert_vertices(cast(Any, np.ascontiguousarray(xy)))
        mesh.insert_edges(cast(Any, np.ascontiguousarray(fixed, np.uint32)))
        mesh.erase_outer_triangles()
        triangles = np.array([each.vertices for each in mesh.triangles], np.int64).reshape(-1, 3)
    sides = np.column_stack([triangles.ravel(), np.roll(triangles, 1, axis=1).ravel()])
    return Triangulation(triangles, rim, distinct_pairs(np.concatenate([fixed, sides]))[0])


def _rim(xy: FloatArray) -> IntArray:
    if len(xy) == 1:
        return np.zeros(1, np.int64)
    hull = shapely.orient_polygons(shapely.convex_hull(shapely.multipoints(xy)))
    row = {(x, y): number for number, (x, y) in enumerate(xy.tolist())}
    corners = [row[x, y] for x, y in shapely.get_coordinates(hull).tolist()]
    ring = corners if corners[0] == corners[-1] else [*corners, corners[0]]
    # A side that passed a hair outside a point would leave a triangle without an inside.
    return through_points(xy, [np.array(ring)])[0][:-1]

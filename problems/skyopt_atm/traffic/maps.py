"""Maps that need no network: projected positions on Plotly's plain axes."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import plotly.graph_objects as go
from numpy.typing import ArrayLike

from skyopt.arrays import Array, FloatArray
from skyopt_atm.traffic import airports, geometry

_LEAST_SPAN_NM = 60.0
_GRATICULE_STEPS = (0.5, 1, 2, 5, 10, 15, 30)
_MOST_DOTS = 4000


@dataclass(frozen=True)
class Map:
    """A view of the Earth in the azimuthal equidistant projection, in nautical miles.

    Figures from one map share their frame, so they can be compared side by side.

    Examples
    --------
    >>> view = Map.around(lat, lon)
    >>> x, y = view.project(lat, lon)
    >>> figure = view.figure("Conflicts").add_scatter(x=x, y=y, mode="markers")
    """

    centre: tuple[float, float]
    x_range: tuple[float, float] = (-_LEAST_SPAN_NM, _LEAST_SPAN_NM)
    y_range: tuple[float, float] = (-_LEAST_SPAN_NM, _LEAST_SPAN_NM)

    @classmethod
    def around(cls, lat: ArrayLike, lon: ArrayLike, outliers: float = 0.0) -> Self:
        """The map that shows these positions, less a share of `outliers` on each side."""
        vectors = geometry.unit_vectors(lat, lon).reshape(-1, 3)
        vectors = vectors[np.isfinite(vectors).all(axis=1)]
        if not len(vectors):
            return cls((0.0, 0.0))
        north, east = geometry.lat_lon(vectors.mean(axis=0))
        centre = float(north), float(east)
        ranges = []
        for values in cls(centre).project(*geometry.lat_lon(vectors)):
            low, high = np.quantile(values, [outliers, 1 - outliers]).tolist()
            reach = 0.54 * max(high - low, _LEAST_SPAN_NM)
            ranges.append(((low + high) / 2 - reach, (low + high) / 2 + reach))
        return cls(centre, *ranges)

    def project(self, lat: ArrayLike, lon: ArrayLike) -> tuple[FloatArray, FloatArray]:
        """Positions as x and y, rounded to keep pages small. A NaN, which breaks a line, stays."""
        distance = geometry.distance_nm(*self.centre, lat, lon)
        angle = np.radians(geometry.bearing(*self.centre, lat, lon))
        return np.round(distance * np.sin(angle), 2), np.round(distance * np.cos(angle), 2)

    def arcs(
        self, lat0: ArrayLike, lon0: ArrayLike, lat1: ArrayLike, lon1: ArrayLike, points: int = 8
    ) -> tuple[FloatArray, FloatArray]:
        """Great circles as the x and y of one trace, each of `points` points and then a break."""
        lat0, lon0, lat1, lon1 = (np.reshape(end, (-1, 1)) for end in (lat0, lon0, lat1, lon1))
        fractions = np.append(np.linspace(0, 1, points), np.nan)
        x, y = self.project(*geometry.interpolate(lat0, lon0, lat1, lon1, fractions))
        return x.ravel(), y.ravel()

    def figure(self, title: str = "", height: int = 520) -> go.Figure:
        """A figure with the backdrop: a graticule, and a dot for each airport to suggest land."""
        hidden = {"visible": False}
        return go.Figure([*self._graticule(), self._airports()]).update_layout(
            title=title,
            height=height,
            plot_bgcolor="#f8fafc",
            margin={"l": 8, "r": 8, "t": 44 if title else 8, "b": 8},
            xaxis=hidden | {"range": self.x_range},
            yaxis=hidden | {"range": self.y_range, "scaleanchor": "x"},
            legend={"x": 0.01, "y": 0.99, "bgcolor": "rgba(255,255,255,0.8)"},
        )

    @property
    def _reach_nm(self) -> float:
        """How far from the centre to draw: a wide figure shows more than the ranges."""
        return min(3 * float(np.abs([self.x_range, self.y_range]).max()), 10_000.0)

    def _graticule(self) -> list[go.Scatter]:
        span = max(np.ptp(self.x_range), np.ptp(self.y_range)) / 60
        step = next((step for step in _GRATICULE_STEPS if span <= 5 * step), 30)
        north, east = (step * round(degrees / step) for degrees in self.centre)
        north = min(max(north, step - 90), 90 - step)  # Labels would pile up on a pole.
        lats = north + step * np.arange(-12, 13)
        lats = lats[np.abs(lats) <= 90]
        east_step = step if abs(north) < 70 else 30
        lons = east + east_step * np.arange(-18, 19)
        lons = lons[np.abs(lons - east) <= 180]

        def finely(marks: Array) -> FloatArray:
            return np.append(np.linspace(marks[0], marks[-1], 4 * len(marks)), np.nan)

        parallels = np.broadcast_arrays(lats[:, None], finely(lons))
        meridians = np.broadcast_arrays(finely(lats), lons[:, None])
        x, y = self.project(*map(np.append, parallels, meridians))
        x[np.hypot(x, y) > self._reach_nm] = np.nan
        marks = [(lat, east, f"{abs(lat):g}°{'NS'[int(lat < 0)]}") for lat in lats if lat != north]
        marks += [
            (north, lon, f"{abs(lon):g}°{'EW'[int(lon < 0)]}") for lon in (lons + 180) % 360 - 180
        ]
        lat, lon, text = zip(*marks, strict=True)
        return [
            _backdrop(x, y, mode="lines", line={"color": "#e2e8f0", "width": 1}),
            _backdrop(
                *self.project(lat, lon),
                mode="text",
                text=text,
                textposition="top right",
                textfont={"color": "#94a3b8", "size": 10},
            ),
        ]

    def _airports(self) -> go.Scatter:
        """One dot in each square of a grid that holds an airport, so that land looks even."""
        x, y = self.project(*airports.everywhere())
        side = max(np.ptp(self.x_range), np.ptp(self.y_range)) / 64
        squares = np.unique(np.round(x / side) + 1j * np.round(y / side))
        near = side * squares[np.argsort(np.abs(squares), kind="stable")[:_MOST_DOTS]]
        near = near[np.abs(near) < self._reach_nm]
        marker = {"color": "#dfe5ec", "size": 6}
        return _backdrop(near.real, near.imag, mode="markers", marker=marker)


def _backdrop(x: FloatArray, y: FloatArray, **style: object) -> go.Scatter:
    x32, y32 = x.astype(np.float32), y.astype(np.float32)
    return go.Scatter(x=x32, y=y32, hoverinfo="skip", showlegend=False, **style)

"""Lines of latitude and longitude across a map, and their labels."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import shapely
from pyproj import CRS, Transformer

from habsuit.outputs.render.map_frame import WIDTH, Frame
from habsuit.units import Floats, Geometries, Geometry

_MOST_LINES = 7  # each way
_CORNER = 90  # dots kept clear for the buttons, the north arrow and the credit


@dataclass(frozen=True)
class Tick:
    """Where a meridian meets the top of the map, or a parallel its right side, in dots.

    ``slope`` is how far the line moves along that edge for each dot down, or to the right.
    """

    text: str
    is_meridian: bool
    at: float
    slope: float

    @property
    def middle(self) -> tuple[float, float]:
        return (self.at, 12) if self.is_meridian else (WIDTH - 8 - 3.7 * len(self.text), self.at)

    @property
    def box(self) -> Geometry:
        (x, y), half = self.middle, 4 * len(self.text)
        return shapely.box(x - half, y - 9, x + half, y + 9)


def graticule(frame: Frame, crs: CRS) -> tuple[Geometries, list[Tick]]:
    """The lines, in the map's coordinates, and the labels that have room. Degrees are WGS 84's."""
    to_map = _from_degrees(crs)
    west, south, east, north = to_map.transform_bounds(*frame.bounds, direction="INVERSE")
    east += 360 * (east < west)
    if not np.isfinite([west, south, east, north]).all():
        return np.array([]), []
    lines, ticks = [], []
    for is_meridian, span, along in (
        (True, (west, east), np.linspace(north, south, 9)),
        (False, (south, north), np.linspace(west, east, 9)),
    ):
        for degrees in _round_values(*span):
            lon, lat = (np.full(9, degrees), along)[:: 1 if is_meridian else -1]
            xy = np.column_stack(to_map.transform(lon, lat))
            lines.append(shapely.clip_by_rect(shapely.LineString(xy), *frame.bounds))
            tick = _tick(frame.dots(xy), degrees, is_meridian)
            if _CORNER < tick.at < (WIDTH - _CORNER if is_meridian else frame.height - _CORNER / 2):
                ticks.append(tick)
    return np.array(lines), ticks


@lru_cache(maxsize=4)
def _from_degrees(crs: CRS) -> Transformer:
    return Transformer.from_crs("EPSG:4326", crs, always_xy=True)


def _round_values(low: float, high: float) -> Floats:
    """Multiples of a round step.

    >>> _round_values(38.13, 38.97).tolist()
    [38.2, 38.4, 38.6, 38.8]
    """
    least = (high - low) / _MOST_LINES
    power = 10.0 ** math.floor(math.log10(least))
    step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= least)
    return np.round(step * np.arange(math.ceil(low / step), math.floor(high / step) + 1), 9)


def _tick(dots: Floats, degrees: float, is_meridian: bool) -> Tick:
    along, across = dots.T if is_meridian else dots.T[::-1]
    at = np.interp(0 if is_meridian else WIDTH, across, along)
    slope = (along[-1] - along[0]) / ((across[-1] - across[0]) or 1)
    degrees -= 360 * (degrees > 180)
    side = ("EW" if is_meridian else "NS")[int(degrees < 0)]
    return Tick(f"{abs(degrees):.9g}°{side}", is_meridian, float(at), float(slope))

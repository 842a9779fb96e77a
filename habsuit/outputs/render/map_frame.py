"""The part of the world that a map shows, and its scale and north."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from pyproj import CRS, Proj

from habsuit.units import Floats

WIDTH = 900  # Maps are laid out in dots, with y down, and then scaled to the screen or page.
TALLEST_RIVER, TALLEST_TRIBUTARY = 760, 680  # so that each shares a page with its answer
_LOWEST = 380
_MARGIN = 56  # room for the scale bar and the north arrow


@dataclass(frozen=True)
class Frame:
    west: float
    north: float
    dot_m: float
    height: int

    @classmethod
    def around(cls, bounds: Sequence[float], tallest: int) -> Frame:
        """The closest view that holds the bounds."""
        west, south, east, north = bounds
        dot_m = max(
            (east - west) / (WIDTH - 2 * _MARGIN), (north - south) / (tallest - 2 * _MARGIN)
        )
        height = max(round((north - south) / dot_m) + 2 * _MARGIN, _LOWEST)
        return cls(
            (west + east - WIDTH * dot_m) / 2, (south + north + height * dot_m) / 2, dot_m, height
        )

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        south, east = self.north - self.height * self.dot_m, self.west + WIDTH * self.dot_m
        return self.west, south, east, self.north

    def dots(self, xy: Floats) -> Floats:
        return (xy - [self.west, self.north]) / np.array([self.dot_m, -self.dot_m])

    def scale_bar(self) -> tuple[float, str]:
        """The length in dots of a round distance, and its label.

        >>> Frame(0, 0, 10, 500).scale_bar()
        (100.0, '1 km')
        """
        most_m = 180 * self.dot_m
        power = 10 ** math.floor(math.log10(most_m))
        length_m = max(step * power for step in (1, 2, 5) if step * power <= most_m)
        text = f"{length_m / 1000:g} km" if length_m >= 1000 else f"{length_m:g} m"
        return length_m / self.dot_m, text

    def north_degrees(self, crs: CRS) -> float:
        """How far clockwise of straight up true north lies, at the middle of the map."""
        west, south, east, north = self.bounds
        projection = Proj(crs)
        middle = projection((west + east) / 2, (south + north) / 2, inverse=True)
        return -float(projection.get_factors(*middle).meridian_convergence)


def extent_of_maps(tributaries: Floats) -> tuple[float, ...]:
    """The bounds of all that the reports' maps show, given a row of bounds for each tributary."""
    whole = *tributaries[:, :2].min(axis=0), *tributaries[:, 2:].max(axis=0)
    frames = [Frame.around(whole, TALLEST_RIVER)]
    frames += [Frame.around(bounds, TALLEST_TRIBUTARY) for bounds in tributaries]
    corners = np.array([frame.bounds for frame in frames])
    return *corners[:, :2].min(axis=0), *corners[:, 2:].max(axis=0)

"""Closer views of a creek that is too long and thin to read on one map."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np
import shapely

from habsuit.outputs.render.map_frame import WIDTH, Frame
from habsuit.outputs.render.map_scene import Scene
from habsuit.units import Floats, Geometry

_THIN = 12  # dots of mean width, under which the nearshore band is lost in print
_TALLEST = 960  # all strips together
_END, _ABOVE, _BELOW = 24, 64, 44  # margins, in dots


def strips(scene: Scene, water: Geometry, mouth: Geometry | None) -> list[Scene]:
    """The creek turned to run from its mouth on the left, in two to four strips at one scale.

    There are none if the one map is clear enough, or if strips would be little closer.
    """
    if 2 * water.area / water.length > _THIN * scene.frame.dot_m:
        return []
    angle = _bearing(water, mouth)
    turn = np.array([[math.cos(angle), -math.sin(angle)], [math.sin(angle), math.cos(angle)]])

    def turned(xy: Floats) -> Floats:
        return xy @ turn

    level = shapely.transform(water, turned)
    for count in (4, 3, 2):
        frames = _frames(level, count)
        is_closer = frames[0].dot_m < scene.frame.dot_m / 1.6
        if is_closer and sum(frame.height for frame in frames) <= _TALLEST:
            layers = [replace(x, shapes=shapely.transform(x.shapes, turned)) for x in scene.layers]
            north = scene.north_degrees + math.degrees(angle)
            return [Scene(frame, layers, [], north) for frame in frames]
    return []


def _bearing(water: Geometry, mouth: Geometry | None) -> float:
    """The direction of the creek's long axis away from its mouth, anticlockwise from east."""
    sides = np.diff(shapely.get_coordinates(water.oriented_envelope)[:3], axis=0)
    axis = sides[np.hypot(*sides.T).argmax()]
    if mouth is None:
        onward = np.array([1.0, 0.0])
    else:
        onward = np.subtract(water.oriented_envelope.centroid.coords[0], mouth.centroid.coords[0])
    x, y = axis if axis @ onward >= 0 else -axis
    return math.atan2(y, x)


def _frames(level: Geometry, count: int) -> list[Frame]:
    west, south, east, north = level.bounds
    step = (east - west) / count
    dot_m = step / (WIDTH - 2 * _END)
    frames = []
    for left in west + step * np.arange(count):
        piece = shapely.clip_by_rect(level, left, south, left + step, north)
        if not piece.is_empty:
            _, low, _, high = piece.bounds
            height = round((high - low) / dot_m) + _ABOVE + _BELOW
            frames.append(Frame(left - _END * dot_m, high + _ABOVE * dot_m, dot_m, height))
    return frames

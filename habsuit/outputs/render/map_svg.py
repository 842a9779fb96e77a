"""A map's layers as SVG paths, small enough to send by email."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from habsuit.outputs.render.map_scene import MapLayer, Scene
from habsuit.units import Floats

_MOST_VERTICES = 600_000  # about 3 MB
_FINEST_M = 0.25
_DEEPEST_ZOOM = 64


@dataclass(frozen=True)
class SvgMap:
    """Paths are in whole steps, of which ``steps`` make a dot."""

    steps: int
    paths: list[tuple[MapLayer, str]]


def svg_map(scene: Scene) -> SvgMap:
    """The layers in as much detail as the size of a page allows."""
    frame = scene.frame
    steps = int(np.clip(frame.dot_m / _FINEST_M, 8, _DEEPEST_ZOOM))
    while True:
        layers = [layer.paths(frame.dot_m / steps) for layer in scene.layers]
        if steps == 1 or sum(len(xy) for paths in layers for xy in paths) <= _MOST_VERTICES:
            break
        steps //= 2
    return SvgMap(
        steps,
        [
            (layer, "".join(_path(frame.dots(xy) * steps, layer.kind) for xy in paths))
            for layer, paths in zip(scene.layers, layers, strict=True)
        ],
    )


def _path(xy: Floats, kind: str) -> str:
    """Path data, each move relative to the last. What rounds to one spot is left out.

    >>> _path(np.array([[0, 0], [10.2, 0], [10, 0], [4, 5], [0, 0]]), "area")
    'M0 0l10 0-6 5-4-5z'
    """
    whole = np.rint(xy).astype(int)
    start = f"M{whole[0, 0]} {whole[0, 1]}"
    if kind == "point":
        return f"{start}h.01"  # a round cap makes it a disc
    moves = np.diff(whole, axis=0)
    numbers = " ".join(map(str, moves[moves.any(axis=1)].ravel().tolist())).replace(" -", "-")
    return f"{start}l{numbers}{'z' if kind == 'area' else ''}" if numbers else ""

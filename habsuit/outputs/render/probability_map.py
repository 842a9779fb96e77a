"""The map of the probability of presence."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure

from habsuit.outputs.render.map_images import probability_cells
from habsuit.outputs.render.map_picture import draw_map
from habsuit.outputs.render.map_scene import Scene
from habsuit.outputs.render.palette import COLOURS

_KEPT = ("other_water", "water", "graticule")


def probability_map(scene: Scene, geotiffs: Sequence[bytes]) -> Figure:
    """A scene's water, coloured by the rasters. Cells outside the surveyed range are grey."""
    layers = [
        replace(layer, label="Not modelled", has_key=True) if layer.key == "water" else layer
        for layer in scene.layers
        if layer.key in _KEPT
    ]
    figure = draw_map(replace(scene, layers=layers, pins=[]))
    axes, (west, south, east, north) = figure.axes[0], scene.frame.bounds
    probability, outside = probability_cells(geotiffs, scene.frame)
    look = {"extent": (west, east, south, north), "aspect": "auto", "interpolation": "nearest"}
    image = axes.imshow(probability, "magma_r", vmin=0, vmax=1, zorder=1.5, **look)  # type: ignore[arg-type]
    if (outside == 1).any():
        grey = ListedColormap([COLOURS["excluded"]])
        axes.imshow(np.where(outside == 1, 1, np.nan), grey, zorder=1.5, **look)  # type: ignore[arg-type]
    dot = 1 / scene.frame.height  # the legend's strip under the map makes way for the scale
    axes.get_legend().set_bbox_to_anchor((0.66, 0))  # type: ignore[union-attr]
    scale = axes.inset_axes((0.12, -22 * dot, 0.3, 12 * dot))
    figure.colorbar(image, scale, orientation="horizontal")
    axes.text(0.105, -16 * dot, "Probability", transform=axes.transAxes, ha="right", va="center")
    return figure

"""Maps of habitat, as pictures."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, PathPatch, Polygon
from matplotlib.path import Path
from matplotlib.patheffects import withStroke
from matplotlib.text import Text
from matplotlib.transforms import Affine2D, Transform

from habsuit.outputs.render.figures import WIDTH_IN
from habsuit.outputs.render.map_frame import WIDTH, Frame
from habsuit.outputs.render.map_labels import SIZE, Label
from habsuit.outputs.render.map_scene import PIN_RADIUS, MapLayer, Pin, Scene
from habsuit.outputs.render.palette import COLOURS

_DOT_PT = 72 * WIDTH_IN / WIDTH
_SMALL_PT = 11.5 * _DOT_PT
_GAP = 8
_INK = COLOURS["ink"]


def draw_map(*scenes: Scene) -> Figure:
    """A map with its legend, scale bar and north arrow. The axes are in the layers' coordinates.

    Several scenes of the same layers are set one below another.
    """
    labels = [layer.label for layer in scenes[0].layers if layer.is_shown and layer.has_key]
    columns = max(1, int(WIDTH / (52 + 8.2 * max(map(len, labels)))))  # a key, and its letters
    rows = math.ceil(len(labels) / columns)
    columns, legend_height = math.ceil(len(labels) / rows), 28 + 23 * rows
    top = height = legend_height + sum(scene.frame.height + _GAP for scene in scenes) - _GAP
    figure = Figure(figsize=(WIDTH_IN, WIDTH_IN * height / WIDTH))
    for scene in scenes:
        place = 0, (top - scene.frame.height) / height, 1, scene.frame.height / height
        axes = figure.add_axes(place, facecolor=COLOURS["land"])
        keys = _draw_scene(axes, scene)
        top -= scene.frame.height + _GAP
    legend = axes.legend(
        keys,
        labels,
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        ncols=columns,
        handlelength=1.6,
        columnspacing=1.6,
    )
    for text in legend.get_texts():
        text.set_parse_math(False)
    return figure


def _draw_scene(axes: Axes, scene: Scene) -> list[Artist]:
    frame = scene.frame
    west, south, east, north = frame.bounds
    axes.set(xlim=(west, east), ylim=(south, north), xticks=[], yticks=[])
    axes.spines[:].set_visible(False)
    shown = [layer for layer in scene.layers if layer.is_shown]
    keys = [_draw_layer(axes, layer, frame.dot_m / 5) for layer in shown]
    dots = Affine2D().scale(1 / WIDTH, -1 / frame.height).translate(0, 1) + axes.transAxes
    for label in scene.labels:
        if not label.is_crowded:
            _name(axes, label, dots)
    for tick in scene.ticks:
        _text(axes, *tick.middle, tick.text, dots).set(color=COLOURS["muted"], size=_SMALL_PT)
    for pin in scene.pins:
        _pin(axes, pin, dots)
    if scene.backdrop:
        axes.imshow(scene.backdrop.pixels(), extent=(west, east, south, north), aspect="auto")
        credit = _text(axes, WIDTH - 6, frame.height - 4, scene.backdrop.credit, dots)
        credit.set(ha="right", va="bottom", size=_SMALL_PT)
    _scale_bar(axes, frame, dots)
    _north_arrow(axes, scene.north_degrees, dots)
    return [key for key, layer in zip(keys, shown, strict=True) if layer.has_key]


def _draw_layer(axes: Axes, layer: MapLayer, tolerance_m: float) -> Artist:
    """Draw a layer over those before it, and return its key for the legend."""
    style, paths = layer.style, layer.paths(tolerance_m)
    width = style.width * _DOT_PT
    look: dict[str, Any]
    if layer.kind == "point":
        look = {"ls": "", "marker": "o", "ms": width, "mew": _DOT_PT if style.line else 0}
        look |= {"mfc": style.fill, "mec": style.line or "none"}
        axes.add_artist(Line2D(*np.concatenate(paths).T, zorder=1, **look))
        look["ms"] = 3
        return Line2D([], [], **look)
    path = Path.make_compound_path(*(Path(xy) for xy in paths))
    look = {"lw": width, "ls": (0, (4, 3)) if style.is_dashed else "-"}
    if style.line:
        axes.add_artist(PathPatch(path, fill=False, ec=style.line, joinstyle="round", **look))
    if style.fill is None:
        return Line2D([], [], color=style.line, **look)
    fill = (style.fill, style.opacity)
    axes.add_artist(PathPatch(path, fc=fill, lw=0))
    return Patch(fc=fill, ec=style.line, lw=width / 2)


def _text(axes: Axes, x: float, y: float, text: str, dots: Transform) -> Text:
    return axes.text(
        x,
        y,
        text,
        size=SIZE * _DOT_PT,
        ha="center",
        va="center_baseline",
        transform=dots,
        parse_math=False,
        path_effects=[withStroke(linewidth=1.8, foreground=COLOURS["land"])],
    )


def _pin(axes: Axes, pin: Pin, dots: Transform) -> None:
    """Each lies wholly over those before it."""
    x, y = pin.at
    look: dict[str, Any] = {"marker": "o", "ms": 2 * PIN_RADIUS * _DOT_PT, "mec": "w", "mew": 0.7}
    axes.add_artist(Line2D([x], [y], color=COLOURS["site"], transform=dots, zorder=3, **look))
    number = _text(axes, x, y, str(pin.rank), dots)
    number.set(color="w", weight="bold", size=_SMALL_PT, path_effects=[])


def _name(axes: Axes, label: Label, dots: Transform) -> None:
    x, y = label.anchor
    if label.leader:
        dx, dy = label.leader
        axes.add_artist(Line2D([x, x + dx], [y, y + dy], lw=0.5, color=_INK, transform=dots))
    _text(axes, x + label.middle[0], y + label.middle[1], label.text, dots)


def _scale_bar(axes: Axes, frame: Frame, dots: Transform) -> None:
    length, text = frame.scale_bar()
    x, y = 20 + np.array([0, 0, length, length]), frame.height - np.array([23, 17, 17, 23])
    axes.add_artist(Line2D(x, y, lw=1, color=_INK, transform=dots))
    _text(axes, 20 + length / 2, frame.height - 30, text, dots)


def _north_arrow(axes: Axes, degrees: float, dots: Transform) -> None:
    turned = Affine2D().rotate_deg(degrees).translate(WIDTH - 34, 42) + dots
    arrow = [(0, -13), (7, 13), (0, 7), (-7, 13)]
    axes.add_artist(Polygon(arrow, fc=_INK, lw=0, transform=turned))
    _text(axes, 0, -23, "N", turned)

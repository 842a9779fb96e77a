"""Where the names of tributaries go, so that they hide neither the water nor each other."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from matplotlib.font_manager import get_font

from habsuit.outputs.render.figures import font_file
from habsuit.outputs.render.map_frame import WIDTH, Frame
from habsuit.units import Geometries, Geometry

SIZE = 13  # of the letters, in dots
_LONGEST = 34
_CLEAR = 3  # dots between a name and any tributary
_LEADER_FROM = 10
_NEAR_PIN = 26  # dots, within which a name is read as that of a numbered site


@dataclass(frozen=True)
class Label:
    """A name in dots. Its middle, and the end of any leader line, are relative to ``anchor``."""

    tributary: str
    text: str
    anchor: tuple[float, float]
    middle: tuple[float, float]
    leader: tuple[float, float] | None
    is_crowded: bool = False  # there is room for it only when zoomed in


def place_labels(
    waters: Mapping[str, Geometry],
    others: Geometries,
    frame: Frame,
    marks: Sequence[Geometry] = (),
    pins: Sequence[tuple[str, Geometry]] = (),
) -> list[Label]:
    """Give each name the nearest free place, clear of the ``pins`` of other tributaries.

    Those with a pin choose first, and then the small ones, which have fewest places.
    """
    shapes = shapely.simplify(shapely.transform(list(waters.values()), frame.dots), 0.7)
    names, tree = list(waters), shapely.STRtree(shapes)
    main_stem = shapely.GeometryCollection(list(shapely.transform(others, frame.dots)))
    shapely.prepare(main_stem := main_stem.simplify(1, preserve_topology=False))
    taken = [  # by other marks, the scale bar, north arrow and zoom buttons
        *marks,
        *(pin for _, pin in pins),
        shapely.box(0, frame.height - 46, 215, frame.height),
        shapely.box(WIDTH - 60, 0, WIDTH, 66),
        shapely.box(0, 0, 54, 125),
    ]
    pinned = {name for name, _ in pins}
    order = np.lexsort([shapely.area(shapes), [name not in pinned for name in names]])
    labels = {at: _place(names[at], at, tree, main_stem, taken, pins, frame) for at in order}
    return [labels[at] for at in sorted(labels)]


def _place(
    name: str,
    at: int,
    tree: shapely.STRtree,
    main_stem: Geometry,
    taken: list[Geometry],
    pins: Sequence[tuple[str, Geometry]],
    frame: Frame,
) -> Label:
    text = " ".join(name.split())
    text = text if len(text) <= _LONGEST else f"{text[: _LONGEST - 1]}…"
    own = tree.geometries[at]
    boxes = _candidates(own, text, frame)
    own_pins = [pin for owner, pin in pins if owner == name]
    others = shapely.STRtree(taken)
    boxes = np.delete(boxes, others.query(boxes, "intersects")[0])
    leaders = shapely.shortest_line(own, boxes)
    gaps = shapely.length(leaders)
    cost = gaps + 0.12 * shapely.distance(shapely.centroid(boxes), own.centroid)
    cost[tree.query(boxes, "dwithin", distance=_CLEAR)[0]] += 150
    leader, crossed = others.query(leaders, "intersects")
    cost[leader[np.array([taken[one] not in own_pins for one in crossed], bool)]] += 300
    leader, crossed = tree.query(leaders, "intersects")
    cost[leader[crossed != at]] += 60
    for owner, pin in pins:
        is_near = shapely.dwithin(pin, boxes, _NEAR_PIN)
        cost += 25 * ~is_near / len(own_pins) if owner == name else 120 * is_near
    cost += 30 * shapely.intersects(main_stem, boxes)
    near, which = tree.query(boxes, "dwithin", distance=gaps + 20)
    is_unclear = np.isin(np.arange(len(boxes)), near[which != at])
    cost += is_unclear * np.where(gaps > _LEADER_FROM, 8, 25)
    if not len(boxes) or cost.min() > 300:
        return Label(name, text, own.representative_point().coords[0], (0, 0), None, True)
    best = int(cost.argmin())
    taken += [boxes[best], leaders[best]]
    anchor, end = shapely.get_coordinates(leaders[best])
    middle = shapely.get_coordinates(boxes[best].centroid)[0]
    needs_leader = gaps[best] > _LEADER_FROM or is_unclear[best]
    leader = tuple(end - anchor) if needs_leader else None
    return Label(name, text, tuple(anchor), tuple(middle - anchor), leader)


def _candidates(own: Geometry, text: str, frame: Frame) -> Geometries:
    """Boxes the size of the text, in rings round a tributary and inside the map."""
    half = np.array([_width(text) / 2 + 2, SIZE / 2 + 2])
    angles = np.linspace(0, 2 * np.pi, 24, endpoint=False)
    ways = np.stack([np.cos(angles), np.sin(angles)], axis=1)
    reach = shapely.minimum_bounding_radius(own) + 90
    rings = np.linspace(0, reach, 18)[:, None, None] * ways + half * np.clip(2 * ways, -1, 1)
    middles = rings.reshape(-1, 2) + own.centroid.coords[0]
    low, high = middles - half, middles + half
    inside = (low > 4).all(axis=1) & (high < [WIDTH - 4, frame.height - 4]).all(axis=1)
    return shapely.box(*low[inside].T, *high[inside].T)


def _width(text: str) -> float:
    """In the figures' font, which is wider than those that browsers choose."""
    font = get_font(font_file())
    font.set_size(SIZE, 72)
    glyphs = (font.load_glyph(font.get_char_index(ord(letter))) for letter in text)
    return sum(glyph.linearHoriAdvance for glyph in glyphs) / 2**16  # from fixed point

"""What a map shows, whether it is drawn as a picture or in a browser."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import geopandas as gpd
import numpy as np
import shapely

from habsuit.outputs.render.blocks import Link
from habsuit.outputs.render.graticule import Tick, graticule
from habsuit.outputs.render.map_frame import TALLEST_RIVER, TALLEST_TRIBUTARY, Frame
from habsuit.outputs.render.map_images import Backdrop
from habsuit.outputs.render.map_labels import Label, place_labels
from habsuit.outputs.render.map_shading import shaded_waters
from habsuit.outputs.render.palette import (
    COLOURS,
    criteria_on_top,
    criterion_colours,
    criterion_label,
    unit_names,
)
from habsuit.planar import parts_of
from habsuit.result_names import Layers
from habsuit.units import Floats, Geometries

PIN_RADIUS = 10  # dots
SHADE = "shade"  # begins the key of a layer that covers the habitat, until a map is zoomed in


@dataclass(frozen=True)
class Style:
    """Widths are in dots. A point is a disc of that width."""

    fill: str | None = None
    line: str | None = None
    width: float = 0.0
    opacity: float = 1.0  # of the fill
    is_dashed: bool = False


@dataclass(frozen=True)
class MapLayer:
    """One entry in the legend. Pictures leave out those that are not ``is_shown``."""

    key: str
    label: str
    kind: Literal["area", "line", "point"]
    style: Style
    shapes: Geometries
    is_shown: bool = True
    has_key: bool = True  # in a picture's legend

    def paths(self, tolerance_m: float) -> list[Floats]:
        """The coordinates of each ring, line or point, without detail finer than a tolerance."""
        if self.kind == "point":
            return list(shapely.get_coordinates(self.shapes)[:, None])
        lines = parts_of(self.shapes, 2 if self.kind == "area" else 1)
        if self.kind == "area":
            lines = shapely.get_rings(shapely.orient_polygons(lines))
        xy, line = shapely.get_coordinates(lines, return_index=True)
        if not len(xy):
            return []
        lines = shapely.linestrings(xy, indices=line)  # as rings, small ones would vanish
        simple = shapely.simplify(lines, tolerance_m, preserve_topology=False)
        ends = np.cumsum(shapely.get_num_coordinates(simple))[:-1]
        return np.split(shapely.get_coordinates(simple), ends)


@dataclass(frozen=True)
class Pin:
    """A numbered site to fish, in dots."""

    rank: int
    at: tuple[float, float]
    position: Link
    tributary: str


@dataclass(frozen=True)
class Scene:
    frame: Frame
    layers: Sequence[MapLayer]  # from the bottom up
    labels: Sequence[Label]
    north_degrees: float
    ticks: Sequence[Tick] = ()
    pins: Sequence[Pin] = ()  # from the bottom up
    backdrop: Backdrop | None = None

    @property
    def is_shaded(self) -> bool:
        return any(layer.key.startswith(SHADE) for layer in self.layers)


def river_scene(layers: Layers, backdrop: bytes | None = None, pins: int = 0) -> Scene:
    """Every tributary, named, and the first sites numbered. Catches can be switched on."""
    waters = layers["tributaries"]
    frame = Frame.around(waters.total_bounds, TALLEST_RIVER)
    habitat = list(_habitat(layers, criterion_styles(layers), _water_label(layers), is_close=False))
    if shades := list(_shades(layers, frame)):
        habitat = [replace(layer, has_key=False) for layer in habitat]
    shown = [
        _area("other_water", "Other water", _shapes(layers, "other_water")),
        *habitat,
        *shades,
        *_survey(layers, is_close=False),
    ]
    scene = _scene(frame, shown, waters, backdrop, _pins(layers, frame, pins))
    taken = [tick.box for tick in scene.ticks]
    discs = [(p.tributary, shapely.Point(p.at).buffer(PIN_RADIUS, quad_segs=2)) for p in scene.pins]
    named = dict(zip(waters["tributary"], waters.geometry, strict=True))
    labels = place_labels(named, _shapes(layers, "other_water"), frame, taken, discs)
    return replace(scene, labels=labels)


def tributary_scene(layers: Layers, name: str, backdrop: bytes | None = None) -> Scene:
    """One tributary, with all that is known of it."""
    own = {
        key: layer[layer["tributary"] == name]
        for key, layer in layers.items()
        if "tributary" in layer
    }
    waters = layers["tributaries"]
    frame = Frame.around(own["tributaries"].total_bounds, TALLEST_TRIBUTARY)
    around = [*_shapes(layers, "other_water"), *waters.geometry[waters["tributary"] != name]]
    in_view = parts_of(shapely.clip_by_rect(around, *frame.bounds), 2) if around else np.array([])
    shown = [
        _area("other_water", "Other water", in_view),
        *_habitat(own, criterion_styles(layers), _water_label(layers), is_close=True),
        *_survey(own, is_close=True),
    ]
    return _scene(frame, shown, waters, backdrop, _pins(own, frame))


def criterion_styles(layers: Layers) -> dict[str, tuple[str, str]]:
    """The label and colour of each criterion on the map, from the bottom up."""
    if "criteria" not in layers:
        return {}
    table = layers["criteria"]
    names = list(table["criterion"].unique())
    excludes = set(table["criterion"][table["effect"] == "exclude"]) if "effect" in table else set()
    standard = [name for name in reversed(criteria_on_top()) if name in names]
    own = [name for name in names if name not in standard and name not in excludes]
    styles = {
        name: (criterion_label(name), colour)
        for name, colour in criterion_colours([*own, *standard]).items()
    }
    return styles | {
        name: (f"Excluded: {name.replace('_', ' ')}", COLOURS["excluded"])
        for name in names
        if name in excludes
    }


def _scene(
    frame: Frame,
    layers: list[MapLayer],
    waters: gpd.GeoDataFrame,
    backdrop: bytes | None,
    pins: list[Pin],
) -> Scene:
    lines, ticks = graticule(frame, waters.crs)
    faint = Style(line=COLOURS["graticule"], width=0.6)
    grid = MapLayer("graticule", "Latitude and longitude", "line", faint, lines, has_key=False)
    other_water, *rest = layers
    if backdrop:  # which shows through the water that was not studied
        other_water = replace(other_water, style=replace(other_water.style, opacity=0.45))
    present = [layer for layer in (other_water, grid, *rest) if len(layer.shapes)]
    image = Backdrop(backdrop, frame) if backdrop else None
    return Scene(frame, present, [], frame.north_degrees(waters.crs), ticks, pins, image)


def _pins(layers: Layers, frame: Frame, most: int | None = None) -> list[Pin]:
    if "priority_sites" not in layers:
        return []
    return [
        Pin(
            int(site["rank"]),
            tuple(frame.dots(shapely.get_coordinates(site["geometry"]))[0]),
            Link.to_map(site["latitude"], site["longitude"]),
            site["tributary"],
        )
        for site in reversed(layers["priority_sites"].iloc[:most].to_dict("records"))
    ]


def _shapes(layers: Layers, name: str) -> Geometries:
    return layers[name].geometry.to_numpy() if name in layers else np.array([], dtype=object)


def _area(key: str, label: str, shapes: Geometries, is_shown: bool = True) -> MapLayer:
    return MapLayer(key, label, "area", Style(COLOURS[key]), shapes, is_shown)


def _water_label(layers: Layers) -> str:
    return "Tributary" if unit_names(layers)[0] == "tributary" else "Water"


def _shades(layers: Layers, frame: Frame) -> Iterator[MapLayer]:
    for at, (label, colour, shapes) in enumerate(shaded_waters(layers, frame)):
        yield MapLayer(f"{SHADE}-{at}", label, "area", Style(colour, colour, 2.2), shapes)


def _habitat(
    layers: Layers, styles: Mapping[str, tuple[str, str]], label: str, is_close: bool
) -> Iterator[MapLayer]:
    # The shore lies under the habitat, so it keeps a thin creek in sight and hides nothing.
    water = Style(COLOURS["water"], COLOURS["shore"], 1.5 if is_close else 1.2)
    yield MapLayer("water", label, "area", water, _shapes(layers, "tributaries"))
    yield _area("sav", "SAV bed", _shapes(layers, "sav"), is_close)
    for name, (label, colour) in styles.items():
        table = layers["criteria"]
        shapes = table.geometry[table["criterion"] == name].to_numpy()
        # The SAV edge is a few metres wide, and without a line would vanish from a large map.
        style = Style(colour, colour, 0.4) if name == "sav_edge" else Style(colour)
        yield MapLayer(f"criterion-{name}", label, "area", style, shapes)
    suitable = _shapes(layers, "suitable")
    yield MapLayer(
        "suitable", "All suitable habitat", "area", Style(COLOURS["line"]), suitable, False
    )
    if is_close:
        thin = Style(line=COLOURS["line"], width=0.7)
        yield MapLayer("centre", "Centreline", "line", thin, _shapes(layers, "centrelines"), False)
    mouth = Style(line=COLOURS["line"], width=2.6 if is_close else 1.6)
    yield MapLayer("mouths", "Mouth", "line", mouth, _shapes(layers, "mouths"))


def _survey(layers: Layers, is_close: bool) -> Iterator[MapLayer]:
    dashed = Style(line=COLOURS["line"], width=1.8, is_dashed=True)
    yield MapLayer("reaches", "Limit of survey", "line", dashed, _limits(layers), is_close)
    if "sites" in layers:
        points, caught = layers["sites"].centroid, layers["sites"]["present"].astype(bool)
        empty = Style("#ffffff", COLOURS["capture"], 4.0)
        yield MapLayer("absences", "Absence", "point", empty, points[~caught].to_numpy(), False)
        dot = Style(COLOURS["capture"], None, 3.2)
        yield MapLayer("captures", "Capture", "point", dot, points[caught].to_numpy(), is_close)
    if "hot_spot_clusters" in layers:
        yield from _hot_spots(layers["hot_spot_clusters"], is_close)
    site = Style(COLOURS["site"], "#ffffff", 6.0)
    yield MapLayer("priority", "Site to fish", "point", site, _shapes(layers, "priority_sites"))


def _limits(layers: Layers) -> Geometries:
    """Where the surveyed reaches end in open water."""
    if "reaches" not in layers:
        return np.array([])
    reaches, waters = layers["reaches"], layers["tributaries"].set_index("tributary").geometry
    inside = shapely.buffer(waters.loc[reaches["tributary"]].to_numpy(), -1, quad_segs=1)
    return parts_of(shapely.intersection(reaches.boundary.to_numpy(), inside), 1)


def _hot_spots(clusters: gpd.GeoDataFrame, is_close: bool) -> Iterator[MapLayer]:
    """The hot spots of all seasons together, and each season's to switch on."""
    style = Style(COLOURS["hot_spot"], COLOURS["hot_spot"], 2.2, opacity=0.2)
    for season, found in clusters.groupby("season", sort=False):
        shapes = found.geometry.to_numpy()
        if season == "all":
            yield MapLayer("hot_spots", "Hot spot", "area", style, shapes, is_close)
        elif is_close:
            yield MapLayer(
                f"hot_spots-{season}", f"Hot spot, {season}", "area", style, shapes, False
            )

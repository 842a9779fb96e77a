"""Map files in the formats people are given, and the layer meant in each."""

from __future__ import annotations

import glob
import re
import shutil
import warnings
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, Literal, NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import shapely
from pyogrio.errors import DataLayerError, DataSourceError
from pyproj.exceptions import CRSError

from habsuit.errors import InputError, Notes
from habsuit.inputs import limits
from habsuit.inputs.limits import opened_zip
from habsuit.inputs.source import Source
from habsuit.inputs.tables.headings import key
from habsuit.inputs.tables.origin import how_to_set
from habsuit.inputs.tables.text import decode
from habsuit.names import find_name
from habsuit.paths import MISREAD
from habsuit.wording import listed

Shape = Literal["point", "line", "polygon"]
SHAPES: tuple[Shape, ...] = ("point", "line", "polygon")  # by dimension

WORKBOOKS = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
TABLES = (".csv", ".tsv", ".tab", ".txt", ".dat", ".xyz", *WORKBOOKS)
_TEXT_MAPS = (".geojson", ".json", ".kml", ".gpx", ".gml")
_MAPS = (".gpkg", ".shp", ".gdb", ".fgb", ".sqlite", *_TEXT_MAPS)
_PROJECTS = (".qgz", ".qgs", ".qlr", ".qml", ".mxd", ".aprx", ".lyr", ".lyrx")
_CLIP = "Clip it to the study area in QGIS."
_UNREADABLE = (
    DataSourceError,
    DataLayerError,
    CRSError,
    UnicodeError,
    shapely.errors.ShapelyError,
    NotImplementedError,
    UnboundLocalError,  # from pyogrio, when a .prj is not UTF-8
)


class _Layer(NamedTuple):
    file: Path
    name: str
    geometry: str | None  # as GDAL declares it


def is_map(path: Path) -> bool:
    return path.suffix.lower() in (*_MAPS, ".kmz", ".zip", ".dbf")


def open_map(source: Source, role: str, shapes: Sequence[Shape], notes: Notes) -> pd.DataFrame:
    """The layer that a source names, or the only one of its layers that has these shapes."""
    with _layers_in(source, notes) as layers:
        return _read(_choose(layers, source, role, shapes, notes), source)


def open_maps(
    source: Source, role: str, names: re.Pattern[str], notes: Notes
) -> list[pd.DataFrame]:
    """Every layer with a name of this pattern, unless one is named for the role itself.

    Features are indexed by their layer and id.
    """
    with _layers_in(source, notes) as layers:
        if any(_is_named_for(layer, role) for layer in layers):
            return []
        return [
            _read(layer, source).rename(index=partial("{} {}".format, layer.name))
            for layer in layers
            if layer.geometry and names.fullmatch(layer.name)
        ]


@contextmanager
def _layers_in(source: Source, notes: Notes) -> Iterator[list[_Layer]]:
    """A source's layers, which can be read until the block ends."""
    if source.path.suffix.lower() in _PROJECTS:
        raise InputError(
            "it is a project or a style, which holds no map. Name the layer's file.",
            code="wrong_file",
        )
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # GDAL's remarks on formats; we check what matters
            with _within_reach(source, notes) as files:
                yield [_Layer(file, *one) for file in files for one in pyogrio.list_layers(file)]
    except _UNREADABLE:
        raise InputError(
            "it cannot be read as a map layer. Export it from QGIS as a GeoPackage.",
            code="unreadable_map",
        ) from None
    except OSError as error:
        raise InputError(
            f"it cannot be opened ({error.strerror or error}).", code="cannot_open"
        ) from None


@contextmanager
def _within_reach(source: Source, notes: Notes) -> Iterator[list[Path]]:
    """A source's map files, unzipped or copied elsewhere if they cannot be read in place."""
    path = source.path
    with ExitStack() as stack:

        def scratch() -> Path:
            return Path(stack.enter_context(TemporaryDirectory(ignore_cleanup_errors=True)))

        if path.suffix.lower() in (".zip", ".kmz"):
            with opened_zip(path, limits.UNZIPPED_BYTES) as archive:
                archive.extractall(folder := scratch())
            files = _maps_under(folder)
        else:
            files = _files(path)
        for at, file in enumerate(files):
            _check_file(file, notes)
            if (text := _recoded(file, source, notes)) is not None:
                files[at] = scratch() / MISREAD.sub("_", file.name)
                files[at].write_text(text, encoding="utf-8")
            elif MISREAD.search(str(file)):
                files[at] = _copied(file, scratch())
        yield files


def _recoded(file: Path, source: Source, notes: Notes) -> str | None:
    """The text of a map that is not in UTF-8, which is all that GDAL reads reliably."""
    if file.suffix.lower() not in _TEXT_MAPS:
        return None
    data = file.read_bytes()
    with suppress(UnicodeDecodeError):
        data.decode("utf-8")
        return None
    declared = re.match(rb"""<\?xml[^>]*encoding=["'](?!utf)([\w-]+)""", data, re.IGNORECASE)
    encoding = source.encoding or (declared[1].decode() if declared else None)
    return re.sub(r"^<\?xml[^>]*>", "", decode(data, file.name, notes, encoding=encoding))


def _copied(file: Path, folder: Path) -> Path:
    for part in file.parent.glob(f"{glob.escape(file.stem)}.*"):
        if part == file or part.suffix.lower() in (".shx", ".dbf", ".prj", ".cpg", ".gpkg-wal"):
            copy = folder / MISREAD.sub("_", part.name)
            shutil.copytree(part, copy) if part.is_dir() else shutil.copyfile(part, copy)
    return folder / MISREAD.sub("_", file.name)


def _files(path: Path) -> list[Path]:
    if path.parent.suffix.lower() == ".gdb":  # a file dialog cannot pick the folder itself
        return [path.parent]
    if path.is_dir() and path.suffix.lower() != ".gdb":
        return _maps_under(path, "*")
    return [_part(path, ".shp") or path] if path.suffix.lower() in (".shx", ".prj") else [path]


def _maps_under(folder: Path, pattern: str = "**/*") -> list[Path]:
    files = (file for file in sorted(folder.glob(pattern)) if file.suffix.lower() in _MAPS)
    found = [file for file in files if not file.name.startswith("._")]  # macOS adds these
    if not found:
        raise InputError("it holds no map. Name the map's own file.", code="wrong_file")
    return [file for file in found if file.suffix.lower() != ".json"] or found


def _part(path: Path, suffix: str) -> Path | None:
    siblings = (file for file in path.parent.iterdir() if file.stem == path.stem)
    return next((file for file in siblings if file.suffix.lower() == suffix), None)


def _read(layer: _Layer, source: Source) -> pd.DataFrame:
    features = pyogrio.read_info(layer.file, layer=layer.name)["features"]
    limits.within(features, limits.ROWS, "features", _CLIP)
    table = _features(layer, source)
    if isinstance(table, gpd.GeoDataFrame):
        if layer.file.suffix.lower() == ".gpx" and layer.name == "tracks":
            table = _with_track_lines(table, layer.file)
        vertices = int(shapely.get_num_coordinates(table.geometry.to_numpy()).sum())
        limits.within(vertices, limits.VERTICES, "vertices", _CLIP)
    return table


def _check_file(file: Path, notes: Notes) -> None:
    suffix, size = file.suffix.lower(), file.stat().st_size
    if suffix in _TEXT_MAPS:
        limits.within(size, limits.LAYER_TEXT_BYTES, "bytes", "Save it as a GeoPackage.")
    elif suffix == ".shp":
        fix = "Copy all the files of that name together."
        if not _part(file, ".shx"):
            raise InputError(
                f"{file.stem}.shx, a part of the Shapefile, is missing. {fix}",
                code="missing_file_part",
            )
        if not _part(file, ".dbf"):
            notes.warn(
                f"{file.name} has no attributes, as {file.stem}.dbf is missing. {fix}",
                code="missing_attributes",
            )


def _features(layer: _Layer, source: Source) -> pd.DataFrame:
    def read(encoding: str | None) -> pd.DataFrame:
        options = {"where": source.subset, "encoding": encoding, "on_invalid": "fix"}
        return pyogrio.read_dataframe(layer.file, layer=layer.name, fid_as_index=True, **options)

    try:
        try:
            return read(source.encoding if layer.file.suffix.lower() in (".shp", ".dbf") else None)
        except UnicodeDecodeError:
            if layer.file.suffix.lower() not in (".shp", ".dbf"):
                raise
            return read("cp1252")  # a .cpg that claims UTF-8 for a table edited in Windows
    except (ValueError, LookupError, DataLayerError) as error:
        if not source.subset and not source.encoding:
            raise DataLayerError from error
        setting = f"subset {source.subset!r}" if source.subset else f"encoding {source.encoding!r}"
        raise InputError(
            f"it cannot be read with the {setting}. Correct that setting.",
            code="bad_reading_option",
        ) from None


def _choose(
    layers: list[_Layer], source: Source, role: str, shapes: Sequence[Shape], notes: Notes
) -> _Layer:
    names = [layer.name for layer in layers]
    if source.layer:
        fitting = [layer for layer in layers if layer.name == find_name(source.layer, names)]
    elif len(layers) > 1:
        filled = [layer for layer in layers if _may_hold(layer, shapes)]
        fitting = (
            [layer for layer in filled if _is_named_for(layer, role)]
            or [layer for layer in filled if layer.name == "tracks" and "track_points" in names]
            or filled
        )
        if len(fitting) == 1 and sum(bool(layer.geometry) for layer in layers) > 1:
            notes.info(
                f"{source.path.name}: its layer {fitting[0].name!r} was read as the {role}.",
                code="layer_chosen",
            )
    else:
        fitting = layers
    if len(fitting) == 1:
        return fitting[0]
    if not layers:
        raise InputError("it has no layers. Check that it is the right file.", code="wrong_file")
    if len(fitting) > len({layer.name for layer in fitting}):
        raise InputError(
            "it holds several layers of one name. Unzip it, and name the right file.",
            code="layers_share_name",
        )
    names = [layer.name for layer in fitting] or names
    raise InputError(
        f"its layers are {listed(map(repr, names), 20)}. To choose one, "
        f"{how_to_set('layer', names[0])}.",
        code="choose_layer",
    )


def _is_named_for(layer: _Layer, role: str) -> bool:
    return key(layer.name) in (key(role), key(role) + "s")


def _may_hold(layer: _Layer, shapes: Sequence[Shape]) -> bool:
    """Whether a layer's first features include a wanted shape."""
    if not layer.geometry or layer.name in ("track_points", "route_points"):
        return False
    options: dict[str, Any] = {"columns": [], "max_features": 200, "on_invalid": "ignore"}
    first = pyogrio.read_dataframe(layer.file, layer=layer.name, **options).geometry.to_numpy()
    dimensions = set(shapely.get_dimensions(first).tolist()) - {-1}
    if not dimensions and len(first):
        return not shapes or any(shape in layer.geometry.lower() for shape in shapes)
    return any(SHAPES[dimension] in (shapes or SHAPES) for dimension in dimensions)


def _with_track_lines(tracks: gpd.GeoDataFrame, file: Path) -> gpd.GeoDataFrame:
    """GPS tracks with their dates. A segment of one fix would otherwise void its whole track."""
    fixes = pyogrio.read_dataframe(file, layer="track_points")
    lines, starts = {}, {}
    for track, points in fixes.groupby("track_fid"):
        segments = [part.geometry for _, part in points.groupby("track_seg_id") if len(part) > 1]
        lines[track] = shapely.MultiLineString([shapely.get_coordinates(s) for s in segments])
        starts[track] = points["time"].iloc[0]
    geometry = np.array([lines.get(track) for track in tracks.index], dtype=object)
    dated = tracks.assign(date=[starts.get(track) for track in tracks.index])
    return dated.set_geometry(geometry, crs=tracks.crs)

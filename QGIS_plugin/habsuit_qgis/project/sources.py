"""Between a layer in QGIS and the setting that names its file in a study."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFields,
    QgsProviderRegistry,
    QgsVectorLayer,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import QUrl, QUrlQuery

from ..study.file import File
from ..study.source import Source

TABLES = (".csv", ".tsv", ".txt", ".xlsx", ".xls")
_MAPS = (".gpkg", ".shp", ".geojson", ".gdb")
_NAMED_LAYERS = (".gpkg", ".gdb", ".xlsx", ".xls")
_ONLY_QGIS_READS = ("wktField", "skipLines", "useHeader", "xyDms", "decimalPoint", "delimiterType")
_NHD_WATERS = ("nhdarea", "nhdwaterbody")
_SHAPES = {
    "point": QgsWkbTypes.GeometryType.PointGeometry,
    "line": QgsWkbTypes.GeometryType.LineGeometry,
    "polygon": QgsWkbTypes.GeometryType.PolygonGeometry,
    "table": QgsWkbTypes.GeometryType.NullGeometry,
}


def shape_of(layer: QgsVectorLayer) -> str | None:
    return next((name for name, kind in _SHAPES.items() if layer.geometryType() == kind), None)


def uri_parts(layer: Any) -> dict[str, Any]:
    return QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())


def path_of(layer: Any) -> Path | None:
    """The file that a layer of any kind is read from."""
    path = uri_parts(layer).get("path")
    return Path(os.path.abspath(path)) if path else None


def is_as_saved(layer: QgsVectorLayer) -> bool:
    """Whether the layer shows just what its file holds."""
    fields, stated = layer.fields(), layer.dataProvider().crs()
    provided = QgsFields.FieldOrigin.OriginProvider
    return not (
        layer.isModified()
        or layer.subsetString()
        or any(fields.fieldOrigin(at) != provided for at in range(fields.count()))
        or (stated.isValid() and stated != layer.crs())
    )


def file_behind(layer: QgsVectorLayer) -> Source | None:
    """How habsuit can read the layer from its own file. None if it has to be exported."""
    path, parts = path_of(layer), uri_parts(layer)
    if path is None or not path.exists() or not is_as_saved(layer):
        return None
    suffix = path.suffix.lower()
    source: Source = {"path": File(path)}
    if layer.providerType() == "delimitedtext":
        return _text_file(layer, source) if suffix in TABLES else None
    if layer.providerType() != "ogr" or suffix not in (_MAPS if layer.isSpatial() else TABLES):
        return None
    if any(parts.get(key) for key in ("geometryType", "vsiPrefix", "openOptions")):
        return None
    if suffix in _NAMED_LAYERS and len(layer_names(path)) > 1:
        if parts.get("layerName"):
            source["layer"] = parts["layerName"]
        elif suffix not in TABLES:
            return None
    if layer.isSpatial() and layer.crs().isValid() and not layer.dataProvider().crs().isValid():
        source["crs"] = crs_text(layer.crs())
    return source


def _text_file(layer: QgsVectorLayer, source: Source) -> Source | None:
    query = QUrlQuery(QUrl.fromEncoded(layer.source().encode()))
    if any(query.hasQueryItem(key) for key in _ONLY_QGIS_READS):
        return None
    if not layer.isSpatial():
        return source
    if not layer.crs().isValid():
        return None
    decoded = QUrl.ComponentFormattingOption.FullyDecoded
    axes = ("longitude", "latitude") if layer.crs().isGeographic() else ("x", "y")
    fields = [query.queryItemValue(key, decoded) for key in ("xField", "yField")]
    return {**source, "crs": crs_text(layer.crs()), "columns": dict(zip(axes, fields))}


def crs_text(crs: QgsCoordinateReferenceSystem) -> str:
    return crs.authid() if crs.authid().startswith(("EPSG:", "ESRI:")) else crs.toWkt()


def _sublayers(path: Path) -> list[Any]:
    return list(QgsProviderRegistry.instance().providerMetadata("ogr").querySublayers(str(path)))


def layer_names(path: Path) -> list[str]:
    return [found.name() for found in _sublayers(path)]


def nhd_waters(path: Path) -> list[QgsVectorLayer]:
    """The layers of open water in a download of the National Hydrography Dataset."""
    found = [one for one in _sublayers(path) if one.name().lower() in _NHD_WATERS]
    return [QgsVectorLayer(one.uri(), one.name(), "ogr") for one in found]


def open_file(source: Source) -> QgsVectorLayer | None:
    """A source as a layer that is not yet in the project, if QGIS can tell which layer is meant."""
    file, name = source.get("path"), source.get("layer")
    if not isinstance(file, File) or isinstance(name, list) or not os.path.exists(file):
        return None
    if not name and file.path.suffix.lower() not in TABLES and len(layer_names(file.path)) != 1:
        return None
    layer = QgsVectorLayer(
        f"{file}|layername={name}" if name else file, name or file.path.stem, "ogr"
    )
    if not layer.isValid():
        return None
    if source.get("crs") and not layer.dataProvider().crs().isValid():
        layer.setCrs(QgsCoordinateReferenceSystem(str(source["crs"])))
    return layer


def is_read_as_shown(source: Source, layer: QgsVectorLayer) -> bool:
    """Whether a source still stands for the layer that was opened from it."""
    if not layer.isValid() or not is_as_saved(layer) or path_of(layer) != source["path"].path:
        return False
    stated = QgsCoordinateReferenceSystem(str(source.get("crs", "")))
    return (
        layer.dataProvider().crs().isValid() or not layer.crs().isValid() or layer.crs() == stated
    )

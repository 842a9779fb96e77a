"""Scratch layers whose features are kept in the project file, where QGIS would drop them."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsFeature, QgsField, QgsGeometry, QgsVectorLayer
from qgis.PyQt.QtCore import QDate, QDateTime, Qt, QTime

_KEPT = "habsuit/kept"


def blank(kind: str, title: str, crs: Any) -> QgsVectorLayer:
    """An empty layer of a kind such as "LineString", with a field for the name."""
    layer = QgsVectorLayer(f"{kind}?crs=EPSG:4326&field=name:string(254)", title, "memory")
    layer.setCrs(crs)
    keep(layer)
    return layer


def text_field(name: str) -> QgsField:
    # Spelling out the type would take QVariant in Qt 5 and QMetaType in Qt 6.
    field = QgsField(QgsVectorLayer("None?field=name:string(254)", "", "memory").fields()[0])
    field.setName(name)
    return field


def copy_of_lines(path: Path, title: str) -> QgsVectorLayer:
    file = QgsVectorLayer(str(path), title, "ogr")
    layer = blank("MultiLineString", title, file.crs())
    layer.dataProvider().addAttributes(
        [f for f in file.fields() if f.name() not in ("fid", "name")]
    )
    layer.updateFields()
    packed = pack(file)
    fill(layer, [{key: row[key] for key in row if key != "fid"} for row in packed])
    return layer


def keep(layer: QgsVectorLayer) -> None:
    if layer.providerType() == "memory":
        layer.setCustomProperty(_KEPT, "yes")
        layer.setCustomProperty("skipMemoryLayersCheck", 1)  # or QGIS warns that it will be lost


def is_kept(layer: Any) -> bool:
    return layer.providerType() == "memory" and bool(layer.customProperty(_KEPT))


def pack(layer: QgsVectorLayer) -> list[dict[str, Any]]:
    """Each feature, with unsaved edits and despite any filter. Its shape has the key ""."""
    names, subset = layer.fields().names(), layer.subsetString()
    own = [at for at in range(len(names)) if _is_own(layer, at)]
    provider = layer.dataProvider()
    if subset:
        _filter_quietly(provider, "")
    rows = [
        {**{names[at]: _plain(one[at]) for at in own}, "": bytes(one.geometry().asWkb()).hex()}
        for one in layer.getFeatures()
    ]
    if subset:
        _filter_quietly(provider, subset)
    return rows


def fill(layer: QgsVectorLayer, rows: list[dict[str, Any]]) -> None:
    provider = layer.dataProvider()
    lacking = [name for name in (rows[0] if rows else ()) if name not in provider.fields().names()]
    provider.addAttributes([text_field(name) for name in lacking if name])
    layer.updateFields()
    fields, features = provider.fields(), []
    for row in rows:
        feature, shape = QgsFeature(fields), QgsGeometry()
        feature.setAttributes([row.get(name) for name in fields.names()])
        if row[""]:
            shape.fromWkb(bytes.fromhex(row[""]))
            feature.setGeometry((shape.coerceToType(layer.wkbType()) or [shape])[0])
        features.append(feature)
    provider.addFeatures(features)
    layer.updateExtents()
    layer.triggerRepaint()


def _is_own(layer: QgsVectorLayer, at: int) -> bool:
    origins = layer.fields().FieldOrigin
    return layer.fields().fieldOrigin(at) in (origins.OriginProvider, origins.OriginEdit)


def _filter_quietly(provider: Any, subset: str) -> None:
    provider.blockSignals(True)
    provider.setSubsetString(subset)
    provider.blockSignals(False)


def _plain(value: Any) -> Any:
    if isinstance(value, (QDate, QDateTime, QTime)):
        return value.toString(Qt.DateFormat.ISODate) or None
    return value if isinstance(value, (str, int, float, list, dict)) else None

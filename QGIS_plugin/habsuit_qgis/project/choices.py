"""What the user chose as an input, held so that another thread can turn it into a file."""

from __future__ import annotations

import itertools
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Iterable, Iterator

from qgis.core import (
    QgsCoordinateTransformContext,
    QgsFeature,
    QgsFeatureRequest,
    QgsField,
    QgsFields,
    QgsVectorFileWriter,
    QgsVectorLayer,
    QgsVectorLayerFeatureSource,
    QgsWkbTypes,
)

from ..engine.watcher import Watcher
from ..errors import Cancelled, Problem
from ..study.file import File, StudyFile
from ..study.source import Source, as_argument, as_setting, spelt_out
from .sources import TABLES, file_behind

_ID = "habsuit_id"
_ABOUT_THE_FILE = ("path", "layer", "encoding")  # settings that an exported copy does not need


class Snapshot:
    """A layer as it stands, with its filter and unsaved edits. Make it on the main thread."""

    def __init__(self, layer: QgsVectorLayer, ids: Iterable[int] | None, as_table: bool) -> None:
        self.name, self._crs, self._type = layer.name(), layer.crs(), layer.wkbType()
        self.is_table = as_table or not layer.isSpatial()
        self._features = QgsVectorLayerFeatureSource(layer)
        self._ids = None if ids is None else list(ids)
        is_id = _id_fields(layer)
        self._fields = {at: f for at, f in enumerate(layer.fields()) if at not in is_id}

    def write(self, folder: Path, watcher: Watcher) -> Path:
        """Write a new file. Features keep their ids, by which habsuit's messages name them."""
        watcher.progress(f"Exporting {self.name}", None)
        path = unused(folder, self.name, ".csv" if self.is_table else ".gpkg")
        fields = QgsFields()
        for one in [*self._fields.values(), *([] if self.is_table else [_id_field()])]:
            fields.append(one)
        writer = self._writer(path, fields)
        fine = QgsVectorFileWriter.WriterError.NoError
        try:
            for feature in self._in_order():
                if watcher.is_cancelled():
                    raise Cancelled
                if writer.hasError() != fine or not writer.addFeature(self._copy(feature, fields)):
                    raise Problem(f"{self.name} cannot be exported. {writer.errorMessage()}")
            if writer.hasError() != fine:
                raise Problem(f"{self.name} cannot be exported. {writer.errorMessage()}")
        finally:
            del writer  # which closes the file
        return path

    def _writer(self, path: Path, fields: QgsFields) -> QgsVectorFileWriter:
        options = QgsVectorFileWriter.SaveVectorOptions()
        options.fileEncoding = "UTF-8"
        options.driverName = "CSV" if self.is_table else "GPKG"
        if not self.is_table:
            options.layerName = "features"
            options.layerOptions = [f"FID={_ID}", "GEOMETRY_NAME=habsuit_geometry"]
        kind = QgsWkbTypes.Type.NoGeometry if self.is_table else self._type
        context = QgsCoordinateTransformContext()
        return QgsVectorFileWriter.create(str(path), fields, kind, self._crs, context, options)

    def _in_order(self) -> Iterator[QgsFeature]:
        """Saved features, then the unsaved, whose ids count down from -1."""
        request, unsaved = QgsFeatureRequest(), []
        if self._ids is not None:
            request.setFilterFids(self._ids)
        features = self._features.getFeatures(request)
        for feature in features if self._ids is None else sorted(features, key=QgsFeature.id):
            if feature.id() < 0:
                unsaved.append(feature)
            else:
                yield feature
        yield from sorted(unsaved, key=QgsFeature.id, reverse=True)

    def _copy(self, feature: QgsFeature, fields: QgsFields) -> QgsFeature:
        copy, values = QgsFeature(fields), feature.attributes()
        kept = [values[at] for at in self._fields]
        if not self.is_table:
            kept.append(feature.id() if feature.id() >= 0 else None)
            copy.setGeometry(feature.geometry())
        copy.setAttributes(kept)
        return copy


@dataclass(frozen=True)
class Choice:
    """A source as a study file would give it, and the layer to export first if there is one."""

    source: Source
    snapshot: Snapshot | None = None
    others: tuple[Any, ...] = ()  # further files that make up the same input

    def on_disk(self, folder: Path, watcher: Watcher) -> Source:
        if self.snapshot is None:
            return self.source
        kept = {key: value for key, value in self.source.items() if key not in _ABOUT_THE_FILE}
        return {"path": File(self.snapshot.write(folder, watcher)), **kept}

    def as_argument(self, folder: Path, watcher: Watcher) -> str:
        return as_argument(self.on_disk(folder, watcher))


def choose_layer(
    layer: QgsVectorLayer,
    *,
    ids: Iterable[int] | None = None,
    as_table: bool = False,
    options: Source | None = None,
) -> Choice:
    """A layer's own file where that holds just what QGIS shows, or else an export."""
    if not layer.isValid():
        raise Problem(f"{layer.name()}: QGIS cannot read this layer. Repair its data source.")
    options = options or {}
    source = file_behind(layer) if ids is None else None
    if source is None or (as_table and source["path"].path.suffix.lower() not in TABLES):
        return Choice(options, Snapshot(layer, ids, as_table))
    columns = {**source.get("columns", {}), **options.get("columns", {})}
    return Choice({**options, **source, **({"columns": columns} if columns else {})})


@dataclass(frozen=True)
class Draft:
    """A study, and the inputs that are yet to be put into it."""

    study: StudyFile
    choices: dict[str, Choice] = field(default_factory=dict)

    def save(self, path: Path, exports: Path, watcher: Watcher) -> None:
        study = self.study.copy()
        for role, choice in self.choices.items():
            first = as_setting(choice.on_disk(exports, watcher))
            study.set(
                f"inputs.{role}", _as_spelt(first, choice.others, study.get(f"inputs.{role}"))
            )
        study.save(path)


def _as_spelt(first: Any, others: tuple[Any, ...], was: Any) -> Any:
    """An input's setting, spelt as it was if it means the same."""
    now, before = [first, *others], was if isinstance(was, list) else [was]
    if len(now) == len(before) and all(spelt_out(one) in map(spelt_out, now) for one in before):
        return was
    return now if others else first


def _id_fields(layer: QgsVectorLayer) -> list[int]:
    """A GeoPackage's id column, which holds a placeholder in unsaved features."""
    keys = layer.primaryKeyAttributes() if layer.providerType() == "ogr" else []
    names = layer.fields().names()
    return [at for at, name in enumerate(names) if name == _ID or (at in keys and name == "fid")]


def _id_field() -> Any:
    # Spelling out the type would take QVariant in Qt 5 and QMetaType in Qt 6.
    return QgsField(QgsVectorLayer(f"None?field={_ID}:long", "", "memory").fields()[0])


def unused(folder: Path, name: str, suffix: str) -> Path:
    stem = re.sub(r"[^\w -]+", "_", name).strip()[:60]
    if re.fullmatch(r"|con|prn|aux|nul|(com|lpt)\d", stem, re.IGNORECASE):  # Windows forbids these
        stem += "layer"
    folder.mkdir(parents=True, exist_ok=True)
    endings = itertools.chain([""], (f"_{number}" for number in itertools.count(2)))
    paths = (folder / f"{stem}{ending}{suffix}" for ending in endings)
    return next(path for path in paths if not path.exists())

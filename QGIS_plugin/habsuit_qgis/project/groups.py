"""The groups that the plugin adds to the Layers panel."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsLayerTreeGroup, QgsProject, QgsRasterLayer, QgsVectorLayer

from ..study.results import Results
from .sources import file_behind, layer_names, path_of, shape_of
from .styles import restyle, style, style_probability

_FOLDER, _RESULT, _INPUTS = "habsuit/folder", "habsuit/result", "habsuit/inputs"
_PROBABILITY = "probability"

# From the top down: name in habitat.gpkg, name in QGIS, and whether it shows at first.
_LAYERS = (
    ("priority_sites", "Priority sites", True),
    ("hot_spot_clusters", "Hot spot clusters", False),
    ("hot_spots", "Hot spots", False),
    ("sites", "Sites", False),
    ("tracks", "Survey tracks", False),
    ("mouths", "Mouths", True),
    ("reaches", "Surveyed reaches", False),
    ("centrelines", "Centrelines", False),
    ("criteria", "Habitat by criterion", True),
    ("suitable", "Suitable habitat", False),
    ("sav", "Vegetation (SAV)", False),
    ("tributaries", "Tributaries", True),
    ("other_water", "Other water", True),
)


def show_results(results: Results) -> None:
    """Add a run's layers. Those of an earlier run in the same folder are kept, as styled."""
    project, path = QgsProject.instance(), results.folder / "habitat.gpkg"
    group, names = _results_group(results.folder), layer_names(path)
    group.setName(results.name)
    known = [name for name, _, _ in _LAYERS]
    others = [
        (name, name.replace("_", " ").capitalize(), False) for name in names if name not in known
    ]
    at = 0
    for name, title, is_shown in [*others, *_LAYERS]:
        layer = result_layer(results.folder, name)
        if layer is None and name in names:
            layer = QgsVectorLayer(f"{path}|layername={name}", title, "ogr")
            layer.setCustomProperty(_RESULT, name)
            layer.setReadOnly(True)
            style(layer, name)
            _insert(group, at, layer, is_shown)
        elif layer is not None and name in names:
            restyle(layer, name)
        at += name in names
        if name == "centrelines":
            at += _show_probability(results, group, at)
    group.setExpanded(False)  # the Layers panel follows only a change
    group.setExpanded(True)
    for layer in _result_layers(results.folder):
        if layer.customProperty(_RESULT) not in names:
            project.removeMapLayer(layer.id())


def _results_group(folder: Path) -> QgsLayerTreeGroup:
    """Found by its layers too, since the project and its results may have moved."""
    shown = {layer.id() for layer in _result_layers(folder)}
    for group in QgsProject.instance().layerTreeRoot().findGroups(True):
        if group.customProperty(_FOLDER) and shown.intersection(group.findLayerIds()):
            group.setCustomProperty(_FOLDER, str(folder))
    return _group(_FOLDER, str(folder))


def _show_probability(results: Results, parent: QgsLayerTreeGroup, at: int) -> bool:
    """Each tributary's raster, in a group of their own. Whether there are any."""
    folder, project = results.folder / _PROBABILITY, QgsProject.instance()
    files = [file for file in results.files if file.parent == folder and file.suffix == ".tif"]
    group = next((one for one in parent.findGroups() if one.customProperty(_RESULT)), None)
    layers = {path_of(one): one for one in project.mapLayers().values() if is_result(one)}
    gone = [path for path in layers if path and path.parent == folder and path not in files]
    project.removeMapLayers([layers[path].id() for path in gone])
    if files and group is None:
        group = parent.insertGroup(min(at, len(parent.children())), "Probability of a catch")
        group.setCustomProperty(_RESULT, _PROBABILITY)
        # It hides the habitat, which is the map that matters where fish are counted.
        group.setItemVisibilityChecked("pooled" not in results.totals)
        group.setExpanded(len(files) == 1)
    elif group is not None and not files:
        parent.removeChildNode(group)
    for file in files:
        if file not in layers:
            raster = QgsRasterLayer(str(file), file.stem, "gdal")
            raster.setCustomProperty(_RESULT, _PROBABILITY)
            style_probability(raster)
            _insert(group, len(files), raster, True)
    return bool(files)


def is_input(layer: Any) -> bool:
    """Whether the plugin put it on the map as an input."""
    return bool(layer.customProperty(_INPUTS))


def is_result(layer: Any) -> bool:
    return bool(layer.customProperty(_RESULT))


def result_layer(folder: Path, name: str) -> QgsVectorLayer | None:
    return next(
        (one for one in _result_layers(folder) if one.customProperty(_RESULT) == name), None
    )


def _result_layers(folder: Path) -> list[QgsVectorLayer]:
    layers = QgsProject.instance().mapLayers().values()
    return [one for one in layers if is_result(one) and path_of(one) == folder / "habitat.gpkg"]


def show_input(layer: QgsVectorLayer, role: str) -> QgsVectorLayer:
    """Add an input to the map, unless it is there already; return the one that is on the map."""
    layers = QgsProject.instance().mapLayers().values()
    same = next((other for other in layers if _is_same(other, layer)), None)
    if same is not None:
        return same
    style(layer, role)
    layer.setCustomProperty(_INPUTS, role)
    group = _group(_INPUTS, "yes", "habsuit inputs")
    others = [node.layer() for node in group.findLayers() if node.layer() is not None]
    at = len(others) if role == "water" else 0
    if role != "water" and shape_of(layer) == "polygon":  # under the lines and points
        at = sum(isinstance(one, QgsVectorLayer) and shape_of(one) != "polygon" for one in others)
    _insert(group, at, layer, role in ("water", "mouths", "sav"))
    return layer


def _is_same(shown: Any, layer: QgsVectorLayer) -> bool:
    if not isinstance(shown, QgsVectorLayer) or not shown.isValid() or is_result(shown):
        return False
    if path_of(layer) is None or path_of(shown) != path_of(layer):
        return False
    source = file_behind(layer)  # a layer within a zip has none
    return file_behind(shown) == source if source else shown.source() == layer.source()


def uncover(layer: QgsVectorLayer) -> None:
    """Make a layer visible, moving it to the top if results are drawn over it."""
    root = QgsProject.instance().layerTreeRoot()
    node, order = root.findLayer(layer), [one.layer() for one in root.findLayers()]
    if node is None:
        return
    if any(one is not None and is_result(one) for one in order[: order.index(layer)]):
        moved = root.insertLayer(0, layer)
        node.parent().removeChildNode(node)
        node = moved
    node.setItemVisibilityCheckedParentRecursive(True)


def _group(mark: str, value: str, name: str = "") -> QgsLayerTreeGroup:
    root = QgsProject.instance().layerTreeRoot()
    for group in root.findGroups(True):
        if group.customProperty(mark) == value:
            return group
    group = root.insertGroup(0, name)
    group.setCustomProperty(mark, value)
    return group


def _insert(group: QgsLayerTreeGroup, at: int, layer: QgsVectorLayer, is_shown: bool) -> None:
    QgsProject.instance().addMapLayer(layer, False)
    node = group.insertLayer(min(at, len(group.children())), layer)
    node.setItemVisibilityChecked(is_shown)
    node.setExpanded(is_shown)

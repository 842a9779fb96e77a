"""How layers look. The colours are those of the reports."""

from __future__ import annotations

import itertools
from typing import Any, Iterable

from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsColorRampShader,
    QgsFeatureRequest,
    QgsFillSymbol,
    QgsGradientColorRamp,
    QgsGradientStop,
    QgsLineSymbol,
    QgsMarkerSymbol,
    QgsPalLayerSettings,
    QgsRasterShader,
    QgsRendererCategory,
    QgsSingleBandPseudoColorRenderer,
    QgsSingleSymbolRenderer,
    QgsTextFormat,
    QgsVectorLayer,
    QgsVectorLayerSimpleLabeling,
    QgsWkbTypes,
)
from qgis.PyQt.QtGui import QColor

from .palette import BINS, COLOURS, CRITERIA, OWN_CRITERIA, PROBABILITY, SEASONS
from .sources import shape_of

_OWN = "habsuit/own_criteria"  # what a style was made for, to tell when it needs making again


def style(layer: QgsVectorLayer, name: str) -> None:
    """Style a layer of habitat.gpkg, or an input by its role. Others are left as they are."""
    line, fields = COLOURS["line"], layer.fields().names()
    plain = {
        "water": lambda: _fill(COLOURS["other_water"], COLOURS["shore"]),
        "other_water": lambda: _fill(COLOURS["other_water"]),
        "tributaries": lambda: _fill(COLOURS["water"], COLOURS["shore"]),
        "suitable": lambda: _fill(COLOURS["suitable"]),
        "sav": lambda: _fill(COLOURS["sav"]),
        "reaches": lambda: _fill("0,0,0,0", line, outline_style="dash", outline_width="0.4"),
        "priority_sites": lambda: _dot("#f0e442", name="star", size="4.2", outline_width="0.3"),
        "tracks": lambda: QgsLineSymbol.createSimple({"color": line, "line_style": "dot"}),
        "mouths": lambda: QgsLineSymbol.createSimple({"color": line, "width": "0.7"}),
        "centrelines": lambda: QgsLineSymbol.createSimple({"color": line, "width": "0.2"}),
    }
    if name in plain:
        layer.setRenderer(QgsSingleSymbolRenderer(plain[name]()))
    if name == "tributaries":
        label(layer, "tributary")
    elif name == "priority_sites":
        label(layer, "rank")
    elif name in ("criteria", "hot_spot_clusters"):
        restyle(layer, name)
    elif name == "sites" and "present" in fields:
        kinds = [(1, _dot(line), "Fish caught"), (0, _dot("#ffffff"), "None caught")]
        _categories(layer, 'if("present", 1, 0)', kinds)
    elif name == "hot_spots" and "bin" in fields:
        symbol = _dot if shape_of(layer) == "point" else _fill
        # The seasons' cells lie on top of one another, so only those of the whole year are drawn.
        by = """if("season" = 'all', "bin", NULL)""" if "season" in fields else "bin"
        _categories(layer, by, [(bin_, symbol(colour), text) for bin_, colour, text in BINS])


def label(layer: QgsVectorLayer, field: str) -> None:
    text = QgsTextFormat()
    text.setSize(9)
    text.setColor(QColor(COLOURS["line"]))
    halo = text.buffer()
    halo.setEnabled(True)
    halo.setSize(0.8)
    text.setBuffer(halo)
    settings = QgsPalLayerSettings()
    settings.fieldName = field
    settings.setFormat(text)
    if shape_of(layer) == "point":
        settings.dist = 1.5
    elif shape_of(layer) == "line":
        settings.geometryGeneratorEnabled = True  # a label on so short a line would hide it
        settings.geometryGenerator = "end_point($geometry)"
        settings.geometryGeneratorType = QgsWkbTypes.GeometryType.PointGeometry
    layer.setLabeling(QgsVectorLayerSimpleLabeling(settings))
    layer.setLabelsEnabled(True)


def restyle(layer: QgsVectorLayer, name: str) -> None:
    """Style a layer again if a run has added or dropped seasons, or criteria of the user's own."""
    if name == "criteria" and layer.customProperty(_OWN) != str(_own_criteria(layer)):
        _criteria(layer)
    elif name == "hot_spot_clusters" and layer.customProperty(_OWN) != str(_seasons(layer)):
        _clusters(layer)


def style_probability(raster: Any) -> None:
    """From 0 to 1 in every tributary and every run, so that they can be compared."""
    low, *between, high = map(QColor, PROBABILITY)
    stops = [QgsGradientStop(at / (len(between) + 1), one) for at, one in enumerate(between, 1)]
    colours = QgsColorRampShader(0, 1, QgsGradientColorRamp(low, high, False, stops))
    colours.classifyColorRamp(len(PROBABILITY))
    shader = QgsRasterShader()
    shader.setRasterShaderFunction(colours)
    renderer = QgsSingleBandPseudoColorRenderer(raster.dataProvider(), 1, shader)
    renderer.setClassificationMin(0)
    renderer.setClassificationMax(1)
    raster.setRenderer(renderer)


def _seasons(layer: QgsVectorLayer) -> list[str]:
    return sorted(map(str, layer.uniqueValues(layer.fields().lookupField("season"))))


def _clusters(layer: QgsVectorLayer) -> None:
    """Outlines, so that where seasons overlap each still shows."""
    colours, seasons = itertools.cycle(SEASONS), _seasons(layer)
    kinds = [("all", _fill("194,45,0,60", COLOURS["hot_spot"], outline_width="0.7"), "All seasons")]
    for name in seasons:
        if name != "all":
            outline = _fill("0,0,0,0", next(colours), outline_width="0.45")
            kinds.append((name, outline, name.capitalize()))
    layer.setCustomProperty(_OWN, str(seasons))
    _categories(layer, "season", kinds)


def _own_criteria(layer: QgsVectorLayer) -> list[tuple[str, str]]:
    request = QgsFeatureRequest().setFlags(QgsFeatureRequest.Flag.NoGeometry)
    found = {(one["effect"], one["criterion"]) for one in layer.getFeatures(request)}
    return sorted(pair for pair in found if pair[1] not in CRITERIA)


def _criteria(layer: QgsVectorLayer) -> None:
    kinds = [(name, _fill(COLOURS[name]), text) for name, text in CRITERIA.items()]
    own, spare = _own_criteria(layer), itertools.cycle(OWN_CRITERIA)
    for effect, name in own:
        text = name.replace("_", " ").capitalize()
        if effect == "exclude":
            kinds.insert(0, (name, _fill(COLOURS["excluded"]), f"Excluded: {text}"))
        else:
            kinds.append((name, _fill(next(spare)), text))
    layer.setCustomProperty(_OWN, str(own))
    for level, (_, symbol, _) in enumerate(reversed(kinds)):
        symbol.symbolLayer(0).setRenderingPass(level)
    _categories(layer, "criterion", kinds)
    layer.renderer().setUsingSymbolLevels(True)


def _categories(layer: QgsVectorLayer, by: str, kinds: Iterable[tuple[Any, Any, str]]) -> None:
    categories = [QgsRendererCategory(*kind) for kind in kinds]
    layer.setRenderer(QgsCategorizedSymbolRenderer(by, categories))


def _fill(colour: str, outline: str | None = None, **more: str) -> QgsFillSymbol:
    edge = (
        {"outline_color": outline, "outline_width": "0.15"} if outline else {"outline_style": "no"}
    )
    return QgsFillSymbol.createSimple({"color": colour, **edge, **more})


def _dot(colour: str, **more: str) -> QgsMarkerSymbol:
    edge = {"outline_color": COLOURS["line"], "outline_width": "0.1"}
    return QgsMarkerSymbol.createSimple({"color": colour, "size": "1.4", **edge, **more})

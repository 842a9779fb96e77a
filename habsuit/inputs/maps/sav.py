"""Maps of submerged vegetation."""

from __future__ import annotations

import re

import geopandas as gpd
from pyproj import CRS

from habsuit.errors import Notes
from habsuit.inputs.maps.layers import open_layer, read_each, tidy_layer
from habsuit.inputs.source import Input, Layers, as_source, label
from habsuit.inputs.tables.cell_text import comparable, text_of
from habsuit.inputs.tables.headings import key
from habsuit.inputs.tables.origin import how_to_set
from habsuit.units import Geometries
from habsuit.wording import counted

_AMOUNT = re.compile(r"dens|cover|^sav$|presen")
_BARE = re.compile(r"bare.*|unvegetated.*|non-?vegetated|no (sav|seagrass|vegetation)|absent")
_NONE = ("0", "none", "no", "false")


def read_beds(given: Layers, crs: CRS | None, notes: Notes) -> Geometries:
    """Every polygon that the layer's filter lets through. Each counts as a bed."""
    return read_each(given, lambda one: _beds(one, crs, notes), notes).geometry.to_numpy()


def _beds(given: Input, crs: CRS | None, notes: Notes) -> gpd.GeoDataFrame:
    layer, source = open_layer(given, "SAV", notes, shapes=["polygon"]), as_source(given)
    if source is None or not (source.where or source.where_not or source.subset):
        _note_bare(layer, label(given, "SAV"), notes)
    return tidy_layer(layer, given, "SAV", ["polygon"], notes, crs=crs)


def _note_bare(layer: gpd.GeoDataFrame, name: str, notes: Notes) -> None:
    """Surveys also map the gaps in beds, and water where they found nothing."""
    for heading, cells in layer.drop(columns=layer.geometry.name).items():
        is_amount = _AMOUNT.search(key(heading))
        if not is_amount and cells.dtype.kind != "O":
            continue
        for cell, number in cells.dropna().map(text_of).value_counts().head(50).items():
            if _BARE.fullmatch(comparable(cell)) or (is_amount and comparable(cell) in _NONE):
                notes.warn(
                    f"{name}: {counted(number, 'polygon')} with {heading} = {cell} may be bare, "
                    "but every polygon counts as a bed. To leave such ones out, "
                    f"{how_to_set('where_not', cell, str(heading))}.",
                    code="beds_may_be_bare",
                )

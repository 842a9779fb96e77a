"""Which features of a hydrographic map are open water, by NHD's and OpenStreetMap's classes.

In the National Hydrography Dataset (NHD), FType is a number in High Resolution and a word in V2.
FCode is FType's three digits and two more. OpenStreetMap has tags, which Geofabrik's Shapefiles
reduce to one ``fclass``. A class that is not listed here is taken for open water.
"""

from __future__ import annotations

import re
from collections.abc import Callable

import pandas as pd

from habsuit.inputs.tables.cell_text import comparable
from habsuit.inputs.tables.headings import key

_MARSH, _WORKS = "marsh or other wetland", "treatment or other works pond"

_NHD_WORDS = {
    "areatobesubmerged": 307,
    "bridge": 318,
    "damweir": 343,
    "playa": 361,
    "flume": 362,
    "foreshore": 364,
    "hazardzone": 373,
    "icemass": 378,
    "lakepond": 390,
    "inundationarea": 403,
    "undergroundconduit": 420,
    "pipeline": 428,
    "reservoir": 436,
    "specialusezone": 454,
    "spillway": 455,
    "submergedstream": 461,
    "swampmarsh": 466,
    "swampormarsh": 466,
    "wash": 484,
    "waterintakeoutflow": 485,
    "areaofcomplexchannels": 537,
    "coastline": 566,
    "levee": 568,
}
_NHD_NOT_OPEN = {
    307: "area to be submerged",
    318: "bridge",
    343: "dam or weir",
    361: "playa",
    362: "flume",
    364: "foreshore",
    373: "hazard zone",
    378: "ice",
    403: "inundation area",
    454: "special use zone",
    455: "spillway",
    461: "submerged stream",
    466: _MARSH,
    484: "wash",
    485: "intake or outflow",
    537: "area of complex channels",  # its outline takes in the land between them
    568: "levee",
    # Tailings, disposal, evaporation, swimming, filtration, settling, sewage and treatment.
    **dict.fromkeys([*range(43604, 43609), *range(43610, 43613), *range(43623, 43627)], _WORKS),
}
_NHD_LAKES = (390, 436)
_NHD_NOT_CREEKS = (420, 428, 566)  # conduits, pipelines and coastline
_NHD_SEASONAL = (46003, 46007)  # intermittent and ephemeral streams

_OSM_WETLANDS = (
    *("wetland", "yes", "marsh", "saltmarsh", "swamp", "reedbed", "bog", "string_bog", "fen"),
    *("wet_meadow", "mangrove", "tidalflat", "mud"),
)
_OSM_LAND = (
    *("beach", "sand", "shingle", "shoal", "bare_rock", "scree", "wood", "scrub", "heath"),
    *("grassland", "peninsula"),
)
_OSM_NOT_OPEN = {
    "natural": {
        **dict.fromkeys(("wetland", "marsh", "mud"), _MARSH),
        **dict.fromkeys(_OSM_LAND, "land"),
        "glacier": "ice",
    },
    "water": {"wastewater": _WORKS},
    "waterway": {"dam": "dam or weir", "weir": "dam or weir"},
    "landuse": {"salt_pond": _WORKS},
    "leisure": {"swimming_pool": _WORKS},
    "fclass": {
        **dict.fromkeys(("wetland", *(f"wetland_{kind}" for kind in _OSM_WETLANDS)), _MARSH),
        "glacier": "ice",
    },
}

# Other agencies' maps: a heading that classes polygons, and the words for wet land under it.
_CLASS_HEADING = re.compile("type|class|categor|kind|cover|desc|habitat|feature|legend")
_WET_LAND = re.compile(r"marsh|swamp|wetland|\bbog\b|\bfen\b|mangrove|(mud|tidal) ?flat", re.I)


def not_open_water(layer: pd.DataFrame) -> pd.Series:
    """What each polygon is, if it is not open water.

    >>> not_open_water(pd.DataFrame({"FTYPE": ["LakePond", "SwampMarsh"]})).fillna("").tolist()
    ['', 'marsh or other wetland']
    """
    kinds = [
        _nhd_type(layer).map(_NHD_NOT_OPEN),
        _nhd_code(layer).map(_NHD_NOT_OPEN),
        *(_cells(layer, tag).map(classes) for tag, classes in _OSM_NOT_OPEN.items()),
    ]
    # Open water may carry a wetland tag too, for what grows in it.
    is_wetland = _cells(layer, "wetland").isin(_OSM_WETLANDS)
    kinds.append((is_wetland & (_cells(layer, "natural") != "water")).map({True: _MARSH}))
    found = pd.Series(None, index=layer.index, dtype=object)
    for kind in kinds:
        found = found.where(found.notna(), kind.to_numpy(object))
    return found


def called_wetland(layer: pd.DataFrame) -> tuple[str, pd.Series] | None:
    """The first column of classes that calls some polygons wetland, and those cells.

    >>> heading, cells = called_wetland(pd.DataFrame({"COVER": ["Open water", "Tidal marsh"]}))
    >>> heading, cells.tolist()
    ('COVER', ['Tidal marsh'])
    """
    for heading, column in layer.items():
        if _CLASS_HEADING.search(key(heading)) and "name" not in key(heading):
            words = [cell for cell in column.dropna().unique() if _WET_LAND.search(str(cell))]
            if words:
                return str(heading), column[column.isin(words)].astype(str)
    return None


def is_lake(layer: pd.DataFrame) -> pd.Series:
    still = ("lake", "pond", "reservoir")
    is_tagged = _cells(layer, "water").isin(still) | _cells(layer, "fclass").isin(["water", *still])
    return _nhd_type(layer).isin(_NHD_LAKES) | is_tagged


def is_nhd(layer: pd.DataFrame) -> pd.Series:
    return _nhd_type(layer).notna()


def is_channel(lines: pd.DataFrame) -> pd.Series:
    """Whether each line follows water on the surface."""
    return ~_nhd_type(lines).isin(_NHD_NOT_CREEKS)


def is_seasonal(lines: pd.DataFrame) -> pd.Series:
    return _nhd_code(lines).isin(_NHD_SEASONAL) | (_cells(lines, "intermittent") == "yes")


def _nhd_code(layer: pd.DataFrame) -> pd.Series:
    return pd.to_numeric(_cells(layer, "fcode"), errors="coerce")


def _nhd_type(layer: pd.DataFrame) -> pd.Series:
    words = _cells(layer, "ftype", lambda cell: key(comparable(cell)))
    numbers = pd.to_numeric(words, errors="coerce")
    for other in (words.map(_NHD_WORDS), _nhd_code(layer) // 100):
        numbers = numbers.where(numbers.notna(), other.to_numpy(float))
    return numbers


def _cells(
    layer: pd.DataFrame, heading: str, read: Callable[[object], str] = comparable
) -> pd.Series:
    """A column's cells as plain text. Layers that were merged may spell its heading two ways.

    GDAL and QGIS put OpenStreetMap's rarer tags in one column, as ``"wetland"=>"marsh"``.
    """
    cells = pd.Series("", index=layer.index, dtype=object)
    for at, own in enumerate(layer.columns):
        if key(own) in (heading, "othertags"):
            column = layer.iloc[:, at].astype(str).where(layer.iloc[:, at].notna(), "")
            if key(own) != heading:
                column = column.str.extract(f'"{heading}"=>"([^"]*)"', expand=False).fillna("")
            texts = column.map({cell: read(cell) for cell in column.unique()})
            cells = cells.where(cells != "", texts.to_numpy(object))
    return cells

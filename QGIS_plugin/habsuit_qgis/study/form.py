"""The inputs and numbers that the panel and the algorithms offer, declared once for both.

QGIS lays these out before there is an engine to ask. Every other setting comes from the engine's
own description, in settings.py.
"""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Role:
    """A setting under [inputs]."""

    name: str
    label: str
    shapes: tuple[str, ...]  # "point", "line", "polygon", or "table" for none
    help: str
    columns: tuple[str, ...] = ()  # those for which the user may pick a field

    @property
    def is_table(self) -> bool:
        return self.shapes == ("table",)

    @property
    def has_account(self) -> bool:
        """Whether `habsuit columns` can say how it is read."""
        return "table" in self.shapes and self is not SOUNDINGS


@dataclass(frozen=True)
class Number:
    setting: str
    label: str
    unit: str
    default: float | None
    least: float
    most: float
    step: float
    help: str

    @property
    def name(self) -> str:
        return self.setting.rpartition(".")[2]


_POINTS = ("point", "table")

WATER = Role(
    "water",
    "Water",
    ("polygon",),
    "Polygons: a river, lakes, an NHD download, or tributaries already cut and named.",
    ("name",),
)
MOUTHS = Role(
    "mouths",
    "Mouths",
    ("line",),
    "Lines: one across each tributary's mouth, with its name. With none, each water body is "
    "mapped whole.",
    ("name",),
)
SAV = Role("sav", "Vegetation (SAV)", ("polygon",), "Polygons: beds of submerged vegetation.")
REACHES = Role(
    "reaches",
    "Surveyed reaches",
    ("polygon",),
    "Polygons: the surveyed part of each reference creek that was not surveyed whole.",
    ("name",),
)
PERIODS = Role(
    "periods",
    "Counts",
    ("table",),
    "One row a mark-recapture period: stream, marked, caught, recaptured.",
)
CAPTURES = Role(
    "captures",
    "Captures",
    _POINTS,
    "One row a fish: date, position, and where known tag, length and stream.",
)
HARVEST = Role("harvest", "Angler harvest", ("table",), "Tags reported by anglers: date, tag.")
EFFORT = Role(
    "effort",
    "Effort",
    ("table",),
    "One row a survey: stream, date, hours of electrofishing.",
)
CENSUS = Role(
    "census",
    "Schnabel census",
    ("table",),
    "One row a sample, for a Schnabel estimate: stream, caught, recaptured.",
)
REMOVALS = Role(
    "removals",
    "Removal passes",
    ("table",),
    "One row a pass, for a Carle-Strub estimate: stream, pass, catch.",
)
SITES = Role(
    "sites",
    "Sampled sites",
    _POINTS,
    "One row a sample, from surveys that record their own zeros.",
)
TRACKS = Role(
    "tracks",
    "Survey tracks",
    ("line",),
    "Lines: the boat's tracks, along which absences are drawn.",
)
SHORELINE = Role(
    "shoreline",
    "Shoreline",
    ("line", "polygon"),
    "Lines or polygons: forest or wetland.",
    ("type",),
)
SOUNDINGS = Role(
    "soundings", "Soundings", _POINTS, "Points with a depth.", ("depth_m", "latitude", "longitude")
)
CATCHES = Role(  # the panel's one place for CAPTURES or SITES
    "catches", "Catches", _POINTS, "A table or points, in which a row is one fish or one sample."
)
REFERENCES = "abundance.reference"
MAP = (WATER, MOUTHS, SAV)
SURVEYS = (CAPTURES, HARVEST, EFFORT, CENSUS, REMOVALS, SITES, TRACKS, SHORELINE, SOUNDINGS)
ROLES = (*MAP, REACHES, PERIODS, *SURVEYS)

# fmt: off
CRITERIA = (
    Number("habitat.nearshore_below", "Nearshore: index below", "", 0.3, 0, 1, 0.05,
           "The mid-channel index is 0 at the bank and 1 at the centre. 0 turns this off."),
    Number("habitat.upstream_from", "Upstream: index from", "", 0.85, 0, 1, 0.05,
           "The upstream index is 0 at the mouth and 1 at the head. 1 turns this off."),
    Number("habitat.sav_edge_m", "SAV edge: within", "m", 5, 0, 1000, 1,
           "The distance from where vegetation meets open water. 0 turns this off."),
)
DENSITY = (
    Number("abundance.density_per_ha", "Fish per suitable ha", "", None, 0, 1e6, 0.5,
           "A density from elsewhere, if you have no mark-recapture counts of your own."),
    Number("abundance.density_low", "Lower 95% limit", "", None, 0, 1e6, 0.5,
           "The lower limit of that density, if it is known."),
    Number("abundance.density_high", "Upper 95% limit", "", None, 0, 1e6, 0.5,
           "The upper limit of that density, if it is known."),
)
CLOSE_GAPS = Number("channel.close_gaps_m", "Join water across gaps up to", "m", 0, 0, 1000, 5,
                    "For bridges and culverts that cut a creek in two on the map.")
LEAST_TRIBUTARY = Number("channel.min_tributary_ha", "Least tributary", "ha", 10, 0.01, 1e7, 1,
                         "The least water behind a mouth that makes a tributary.")
CELL_SIZE = Number("output.cell_size_m", "Raster cell size", "m", 2, 0.1, 1000, 1,
                   "Hectares come from polygons, and do not depend on it.")
ADULT_LENGTH = Number("adult_length_mm", "Leave out fish under", "mm", 300, 0, 10000, 10,
                      "Shorter fish are left out of every analysis of captures.")
# fmt: on

"""Settings for turning outlines and mouth lines into tributaries."""

from __future__ import annotations

from typing import Any

from pydantic import Field, field_validator

from habsuit.channel.least_sizes import LeastSizes
from habsuit.names import loose
from habsuit.settings import Settings, documented

# Clockwise, an eighth of a turn apart.
COMPASS = ("north", "northeast", "east", "southeast", "south", "southwest", "west", "northwest")
SIDES = ("auto", "larger", "smaller", *COMPASS)


def side_word(text: object) -> str | None:
    """The one of ``SIDES`` that is meant, if any.

    >>> side_word("North-East"), side_word("SW"), side_word("left")
    ('northeast', 'southwest', None)
    """
    initials = dict(zip(("n", "ne", "e", "se", "s", "sw", "w", "nw"), COMPASS, strict=True))
    word = loose(str(text)).replace("-", "").replace(" ", "")
    return word if word in SIDES else initials.get(word)


@documented
class ChannelSettings(Settings):
    """How outlines, mouth lines and points that do not quite meet are brought together.

    Examples
    --------
    >>> ChannelSettings(water_names="Lake Mendota", close_gaps_m=30).water_names
    ('Lake Mendota',)
    """

    mouth_snap_m: float = Field(default=30.0, ge=0.1, le=1000)
    """A mouth line this close to the end of a creek's outline is moved onto it."""
    close_gaps_m: float = Field(default=0.0, ge=0, le=1000)
    """Join water across gaps (bridges, culverts) up to this wide. 0 leaves it detached."""
    detached_within_m: float = Field(default=200.0, ge=0)
    """When a river is cut, a detached piece of water this close to a tributary belongs to it."""
    point_snap_m: float = Field(default=10.0, ge=0, le=1000)
    """A point on land this close to a tributary (GPS error) is moved into the water."""
    least_island_ha: float = Field(default=LeastSizes.least_island_ha, ge=0, le=100)
    """Smaller islands, such as pilings, are not shore. From 50 times this they count in full."""
    least_channel_width_m: float = Field(default=LeastSizes.least_channel_width_m, ge=0, le=1000)
    """Narrower ditches set neither the upstream index nor the centreline. From twice this they
    count in full."""
    side: str | dict[str, str] = Field(default="auto", examples=[{"Mill Creek": "north"}])
    """Which side of a mouth line is the tributary: "north", "southwest" and so on, "larger" or
    "smaller". Give one word for every mouth, or one by name. "auto" judges by the water's shape."""
    open_ends: tuple[str, ...] = Field(default=(), examples=[["Upper end", "Lower end"]])
    """Lines in the mouths layer that are not mouths but ends of a reach, and so not shore."""
    least_water_body_ha: float = Field(default=4.0, ge=0)
    """With no mouths, each water body of at least this area is mapped whole."""
    count_main_stem: bool = False
    """Map the main stem or open lake, outside the mouths, as a unit of its own."""
    open_water_only: bool = True
    """Leave out polygons that NHD or OpenStreetMap class as marsh, flood land and the like."""
    water_names: tuple[str, ...] = Field(default=(), examples=[["Lake Mendota"]])
    """Use only the waters of these names, with what is joined to them."""
    water_at: tuple[tuple[float, float], ...] = Field(default=(), examples=[[[43.1, -89.42]]])
    """Use only the waters at these points, each a latitude and a longitude."""
    line_width_m: float = Field(default=0.0, ge=0, le=1000)
    """The width to give creeks that are mapped only as lines. 0 leaves them uncounted."""
    min_tributary_ha: float = Field(default=10.0, gt=0)
    """With mouths = "auto", the least water that makes a tributary."""
    split_bays: bool = False
    """With mouths = "auto", count each creek of a bay apart. Otherwise the bay is one tributary."""

    @field_validator("side", mode="before")
    @classmethod
    def _known_sides(cls, given: Any) -> Any:
        for text in given.values() if isinstance(given, dict) else [given]:
            if side_word(text) is None:
                raise ValueError(f"{text!r} is not a side. Give one of {', '.join(SIDES)}.")
        if isinstance(given, dict):
            return {name: side_word(text) for name, text in given.items()}
        return side_word(given)

    @field_validator("open_ends", "water_names", mode="before")
    @classmethod
    def _one_or_several(cls, given: Any) -> Any:
        return [given] if isinstance(given, str) else given

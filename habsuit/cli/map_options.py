"""The options that say what the water is and how it is divided, which three commands share.

A command declares those that it takes, and they are read from its ``context.params``.
"""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from habsuit.errors import InputError

if TYPE_CHECKING:
    from habsuit.channel.settings import ChannelSettings


def _option(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text, show_default=False)


Water = Annotated[
    list[str],
    typer.Argument(
        metavar="WATER...", help="Polygons: a river, lakes, an NHD download, or creeks already cut."
    ),
]
Mouths = Annotated[
    list[str] | None,
    _option(
        "FILE|auto",
        "A named line across each mouth, or auto to find them; give both to mix them. With "
        "neither, each water body is mapped whole.",
    ),
]
Sav = Annotated[list[str] | None, _option("FILE", "Polygons of submerged vegetation.")]
Names = Annotated[list[str] | None, _option("FILE", "Lines or points that name found tributaries.")]
MinTributary = Annotated[float | None, _option("HA", "The least tributary to find. [default: 10]")]
SplitBays = Annotated[
    bool, typer.Option("--split-bays", help="Find each creek of a bay, not the bay as one.")
]
Pick = Annotated[list[str] | None, _option("NAME", "Use only this water and what joins it.")]
At = Annotated[list[str] | None, _option("LAT,LON", "Use only the water at this point.")]
Within = Annotated[
    list[str] | None, _option("FILE", "Use only the water in these polygons, or at these points.")
]
KeepWetland = Annotated[
    bool, typer.Option("--keep-wetland", help="Count marsh, flood land and the like as water.")
]
CreekLines = Annotated[
    list[str] | None, _option("FILE", "Creeks mapped as lines, optionally with width_m.")
]
LineWidth = Annotated[float | None, _option("METRES", "Count creeks mapped as lines, this wide.")]
CloseGaps = Annotated[
    float, typer.Option(metavar="METRES", help="Join water across bridges up to this wide.")
]
Side = Annotated[
    list[str] | None,
    _option("[NAME=]SIDE", "The tributary's side of a mouth: north, southwest, larger and so on."),
]
OpenEnd = Annotated[
    list[str] | None, _option("NAME", "A line among the mouths that is the end of a reach.")
]
LeastWaterBody = Annotated[
    float | None, _option("HA", "With no mouths, the least water to map. [default: 4]")
]
LeastIsland = Annotated[float | None, _option("HA", "Smaller islands are not shore.")]
LeastChannelWidth = Annotated[
    float | None, _option("METRES", "Narrower ditches do not shape the indices.")
]
CountMainStem = Annotated[
    bool, typer.Option("--count-main-stem", help="Map the main stem or open lake as a unit too.")
]

_LAYERS = ("water", "mouths", "sav", "names", "within", "creek_lines")
_SETTINGS = {
    "min_tributary": "min_tributary_ha",
    "split_bays": "split_bays",
    "pick": "water_names",
    "line_width": "line_width_m",
    "close_gaps": "close_gaps_m",
    "open_end": "open_ends",
    "least_water_body": "least_water_body_ha",
    "least_island": "least_island_ha",
    "least_channel_width": "least_channel_width_m",
    "count_main_stem": "count_main_stem",
}


def layers(options: Mapping[str, Any]) -> dict[str, Any]:
    """The inputs that were given, by their role."""
    from habsuit.inputs.source import each_input, is_auto

    def sources(role: str, path: str) -> list[Any]:
        if role == "mouths" and is_auto(path):
            return [path]
        return each_input({"path": path, "crs": options["crs"]})

    return {
        role: [source for path in options[role] for source in sources(role, path)]
        for role in _LAYERS
        if options.get(role)
    }


def files(options: Mapping[str, Any]) -> list[Path]:
    """Every file that holds a part of the inputs, so that none is overwritten."""
    given = (one for sources in layers(options).values() for one in sources)
    return [file for one in given if not isinstance(one, str) for file in one.files()]


def channel(options: Mapping[str, Any]) -> ChannelSettings:
    from habsuit.channel.settings import ChannelSettings

    values = {name: options.get(flag) for flag, name in _SETTINGS.items()}
    values |= {
        "open_water_only": not options["keep_wetland"],
        "water_at": [_position(text) for text in options["at"] or ()],
        "side": _sides(options.get("side") or ()),
    }
    return ChannelSettings.of({name: value for name, value in values.items() if value is not None})


def _position(text: str) -> tuple[float, float]:
    try:
        latitude, longitude = map(float, text.split(","))
    except ValueError:
        raise InputError(
            f"--at is {text!r}, but it should be a latitude and longitude, as in 43.1,-89.42.",
            code="bad_argument",
            about="channel.water_at",
        ) from None
    return latitude, longitude


def _sides(given: tuple[str, ...]) -> str | dict[str, str] | None:
    pairs = {name: side for name, _, side in (text.rpartition("=") for text in given)}
    if "" in pairs and len(given) > 1:
        raise InputError(
            'Give --side once for every mouth, or each time with a name: "Mill Creek=north".',
            code="bad_argument",
            about="channel.side",
        )
    return pairs.get("") or pairs or None

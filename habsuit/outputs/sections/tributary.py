"""The sections of one tributary's report."""

from __future__ import annotations

from functools import partial

from habsuit.outputs.files.images import BACKDROP
from habsuit.outputs.render.blocks import Block, Picture, Section
from habsuit.outputs.render.charts import profile_chart
from habsuit.outputs.render.map_picture import draw_map
from habsuit.outputs.render.map_scene import criterion_styles, tributary_scene
from habsuit.outputs.render.map_strips import strips
from habsuit.outputs.render.page import Map
from habsuit.outputs.render.palette import unit_names
from habsuit.outputs.results import Results
from habsuit.outputs.sections import abundance, occurrence, priority
from habsuit.outputs.sections.answer import row_of
from habsuit.outputs.sections.habitat import criteria_table
from habsuit.result_names import LayerName
from habsuit.units import Geometry
from habsuit.wording import percent


def sections(results: Results, name: str) -> list[Section]:
    has_mouth = bool(_shapes(results, "mouths", name))
    habitat: list[Block] = [criteria_table(results, row_of(results, name), has_mouth)]
    if along := _profile(results, name):
        habitat.append(along)
    return [
        Section("Map", _maps(results, name)),
        Section("Where to fish", _sites(results, name)),
        Section("Habitat", habitat),
        Section("Fish", abundance.tributary_blocks(results, name)),
        Section("Where the fish were caught", occurrence.tributary_blocks(results, name)),
    ]


def standing(results: Results, name: str) -> list[str]:
    """How a tributary compares with the others."""
    suitable, own = results.tables["tributaries"]["suitable_ha"], row_of(results, name)
    if len(suitable) == 1 or not suitable.sum():
        return []
    rank = 1 + int((suitable > own["suitable_ha"]).sum())
    share = own["suitable_ha"] / suitable.sum() if suitable.any() else None
    return [
        f"{name} holds {percent(share)} of the suitable habitat in the "
        f"{len(suitable)} {unit_names(results.layers)[1]}, ranking {_ordinal(rank)} by that "
        "measure."
    ]


def _maps(results: Results, name: str) -> list[Block]:
    scene = tributary_scene(results.layers, name, results.images.get(BACKDROP))
    caption = f"Suitable habitat in {name}, coloured by the criterion it meets."
    if any(layer.key == "hot_spots" for layer in scene.layers):
        confidence = results.settings["occurrence"]["hot_spots"]["confidence"]
        caption += f" Hot spots are where captures cluster ({confidence}% confidence, all seasons)."
        caption += f" {occurrence.NOT_THE_SITES}" * bool(scene.pins)
    table = results.tables["tributaries"]
    data = table[table["tributary"] == name].filter(regex="^tributary$|_ha$")
    maps: list[Block] = [Map("map", caption, partial(draw_map, scene), data, scene)]
    water = _shapes(results, "tributaries", name)[0]
    mouth = next(iter(_shapes(results, "mouths", name)), None)
    if closer := strips(scene, water, mouth):
        caption = (
            "The same map, closer and turned: it reads like lines of text, from "
            f"{'the mouth at ' if mouth else ''}the top left. The arrows show north."
        )
        maps.append(Picture("closer", caption, partial(draw_map, *closer), data))
    return maps


def _sites(results: Results, name: str) -> list[Block]:
    sites = results.tables.get("priority_sites")
    if sites is None or (own := sites[sites["tributary"] == name]).empty:
        return []
    return [priority.sites_table(own, is_named=False)]


def _shapes(results: Results, layer: LayerName, name: str) -> list[Geometry]:
    found = results.layers.get(layer)
    return [] if found is None else list(found.geometry[found["tributary"] == name])


def _profile(results: Results, name: str) -> Picture | None:
    """Habitat along the creek."""
    profiles = results.tables.get("profiles")
    if profiles is None or (data := profiles[profiles["tributary"] == name]).empty:
        return None
    caption = "Habitat by distance from the mouth, side arms included."
    if row_of(results, name).get("detached_ha"):
        caption += " Water that is not connected to the mouth is left out."
    draw = partial(profile_chart, data, criterion_styles(results.layers))
    return Picture("profile", caption, draw, data)


def _ordinal(number: int) -> str:
    """A rank.

    >>> [_ordinal(number) for number in (1, 2, 11, 23, 113)]
    ['1st', '2nd', '11th', '23rd', '113th']
    """
    last = 0 if number % 100 in (11, 12, 13) else number % 10
    return f"{number}{ {1: 'st', 2: 'nd', 3: 'rd'}.get(last, 'th') }"

"""Report sections: suitable habitat, and how it was mapped."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

from habsuit.channel.least_sizes import FULL_CHANNEL, FULL_ISLAND
from habsuit.outputs.render.blocks import (
    Block,
    Bullets,
    Omitted,
    Paragraph,
    Picture,
    Section,
    Table,
)
from habsuit.outputs.render.charts import habitat_chart
from habsuit.outputs.render.palette import criterion_label, unit_names
from habsuit.outputs.results import Results
from habsuit.outputs.sections.borrowed_criteria import PUBLISHED
from habsuit.outputs.sections.overview import most_shown
from habsuit.outputs.sections.record import file_name
from habsuit.result_names import Row
from habsuit.wording import area, listed, percent

LOVE_2015 = (
    "Love JW, Newhard JJ, Greenfield B. 2015. A geospatial approach for estimating suitable "
    "habitat and population size of the invasive northern snakehead. Journal of Fish and Wildlife "
    "Management 6(1):145–157. doi:10.3996/102014-JFWM-075"
)


def sections(results: Results) -> list[Section | Omitted]:
    data = results.tables["tributaries"][["tributary", "water_ha", "suitable_ha"]]
    blocks: list[Block] = [criteria_table(results, results.totals, "mouths" in results.layers)]
    if len(data) > 1:
        caption = (
            f"Suitable habitat in each {unit_names(results.layers)[0]}, the most first, with its "
            f"share of the water.{most_shown(results)}"
        )
        blocks.append(Picture("habitat", caption, partial(habitat_chart, data), data))
    found: list[Section | Omitted] = [Section("Suitable habitat", blocks)]
    if "sav" not in results.inputs and results.settings["habitat"]["sav_edge_m"]:
        needs = "Give a map of submerged aquatic vegetation as inputs.sav, or with --sav."
        found.append(Omitted("Vegetation edges", needs))
    return found


def criteria_table(results: Results, hectares: Row, has_mouth: bool) -> Table:
    """The hectares that meet each criterion, of the river or of one tributary."""
    water = hectares["water_ha"]

    def figures(name: str) -> list[str]:
        value = hectares.get(f"{name}_ha")
        return ["–", "–"] if value is None else [area(value), percent(value / water)]

    return Table(
        "Water that meets each criterion.",
        ["Criterion", "Meaning", "Area (ha)", "Share of water"],
        [
            [criterion_label(name), meaning, *(figures(name) if is_used else ["–", "–"])]
            for name, meaning, is_used in _criteria(results, has_mouth)
        ],
        text_columns=2,
        total=["Suitable", "", *figures("suitable")],
        note="Water that meets more than one criterion counts once as suitable.",
    )


def _criteria(results: Results, has_mouth: bool) -> Iterator[tuple[str, str, bool]]:
    """Each criterion's name, its meaning in plain words, and whether it was applied."""
    used = results.settings["habitat"]
    near, far, edge = used["nearshore_below"], used["upstream_from"], used["sav_edge_m"]
    for name, meaning, is_on in (
        ("nearshore", f"Less than {near * 100:g}% of the way from bank to mid-channel", near > 0),
        ("upstream", f"In the upper {(1 - far) * 100:g}% of the length from the mouth", far < 1),
        ("sav_edge", f"Within {edge:g} m of the edge of submerged vegetation (SAV)", edge > 0),
    ):
        if name == "sav_edge" and is_on and "sav" not in results.inputs:
            yield name, "Not mapped: no map of submerged vegetation (SAV) was given", False
        elif name == "upstream" and is_on and not has_mouth:
            yield name, "Not mapped: there is no mouth to measure from", False
        else:
            yield name, meaning if is_on else "Turned off", is_on
    for rule in used["custom"]:
        yield rule["name"], _own_rule(rule), True


def _own_rule(rule: Mapping[str, Any]) -> str:
    """A user's criterion in words.

    >>> _own_rule({"source": {"path": "maps/depth.tif"}, "effect": "exclude", "at_least": 4.0})
    'Never suitable where the value in depth.tif is at least 4'
    """
    effect = "Never suitable" if rule["effect"] == "exclude" else "Suitable"
    sources = rule["source"] if isinstance(rule["source"], list) else [rule["source"]]
    file = listed(file_name(source["path"]) for source in sources)
    limits = " and ".join(
        f"{limit.replace('_', ' ')} {rule[limit]:g}"
        for limit in ("at_least", "below")
        if rule.get(limit) is not None
    )
    if not limits:
        return f"{effect} within the area given by {file}"
    return f"{effect} where {rule.get('column') or 'the value'} in {file} is {limits}"


def methods(results: Results) -> list[Section]:
    channel, used = results.settings["channel"], results.settings["habitat"]
    gaps = (
        f"Water was joined across gaps, such as bridges, up to {channel['close_gaps_m']:g} m wide."
        if channel["close_gaps_m"]
        else "Water cut off on the map, as by a bridge, counts in the area but has no upstream "
        "index."
    )
    is_published = not used["custom"] and all(used[k] == v for k, v in PUBLISHED.items())
    source = (
        "The criteria are those that Love et al. (2015) derived for adult northern snakehead in "
        "tidal creeks of the Potomac River."
        if is_published
        else "The criteria were set for this study. Love et al. (2015) used 30% of the way to "
        "mid-channel, the upper 15% and 5 m from the edge of vegetation, for adult northern "
        "snakehead in tidal creeks of the Potomac River."
    )
    excludes = any(rule["effect"] == "exclude" for rule in used["custom"])
    unless = ", unless another excludes it" if excludes else ""
    rules = [
        f"{criterion_label(name)}. {meaning}."
        for name, meaning, is_used in _criteria(results, "mouths" in results.layers)
        if is_used
    ]
    blocks: list[Block] = [
        Paragraph(
            "A mouth line cuts off the water upstream of it. A place's upstream index is its "
            "shortest distance through water from the mouth, divided by the greatest such "
            "distance, which is that water's length. Its mid-channel index "
            "runs from 0 at the shore to 1 on the centreline: the distance to the shore, divided "
            "by the sum of the distances to the shore and to the centreline. Islands count as "
            f"shore, and the mouth does not. {gaps}"
        ),
        *_small_features(channel),
        *_mouthless(results),
        Paragraph(f"A place is suitable if it meets any one criterion{unless}:"),
        Bullets(rules),
        Paragraph(
            f"{source} Hectares were measured on polygons, in {crs_name(results)}, and are only as "
            "exact as the outlines given. Suitable habitat is where the fish are likely to be, "
            "not proof that they are there."
        ),
    ]
    return [Section("Habitat", blocks, [LOVE_2015])]


def _small_features(channel: Mapping[str, Any]) -> list[Block]:
    """How specks and ditches were treated. Results from before these settings say nothing."""
    sentences = []
    if island_ha := channel.get("least_island_ha"):
        sentences.append(
            f"Islands under {island_ha:g} ha, slivers and piers are not shore, and larger islands "
            f"count more with their size, in full from {FULL_ISLAND * island_ha:g} ha."
        )
    if width_m := channel.get("least_channel_width_m"):
        sentences.append(
            f"The upstream index reaches 1 where a survey boat must stop: water under {width_m:g} "
            f"m wide sets neither that nor the centreline, and water from "
            f"{FULL_CHANNEL * width_m:g} m counts in full."
        )
    return [Paragraph(" ".join(sentences))] if sentences else []


def _mouthless(results: Results) -> list[Block]:
    with_mouth = set(results.layers["mouths"]["tributary"]) if "mouths" in results.layers else set()
    names = [name for name in results.tables["tributaries"]["tributary"] if name not in with_mouth]
    text = (
        "Water with no mouth has no upstream index and no upstream habitat, and its length is "
        f"from end to end, through water. This applies to {listed(names)}."
    )
    return [Paragraph(text)] if names else []


def crs_name(results: Results) -> str:
    crs = results.layers["tributaries"].crs
    code = crs.to_authority(min_confidence=100)
    name = "a local metric projection" if crs.name == "unknown" else crs.name
    return f"{name} ({':'.join(code)})" if code else name

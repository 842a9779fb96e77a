"""Telling the reader what a channel's indices leave out."""

from __future__ import annotations

import shapely

from habsuit.channel.centreline import ROUGHNESS_M
from habsuit.channel.indices import Channel
from habsuit.channel.least_sizes import FULL_ISLAND
from habsuit.errors import Notes
from habsuit.units import M2_PER_HA, Bools
from habsuit.wording import counted, number, rounded

_TIPS_M = 100.0  # of narrow channel: any creek has about this much in the tips of its branches
_MUCH_SHORTER = 0.75  # of the length: beyond this, the upstream criterion lies somewhere else


def note_set_aside(channel: Channel, notes: Notes) -> None:
    _note_islands(channel, notes)
    _note_ditches(channel, notes)
    if not channel.has_mouth:
        notes.info(
            "It has no mouth, so it has no upstream index and no upstream habitat. Its length is "
            "from end to end, through water.",
            channel.tributary.name,
            code="no_upstream_index",
            about="inputs.mouths",
        )


def _note_islands(channel: Channel, notes: Notes) -> None:
    weights, least_ha = channel.island_weights, channel.tributary.least.least_island_ha
    area_ha = shapely.area(channel.islands.shapes) / M2_PER_HA
    is_pier, name = channel.islands.is_pier, channel.tributary.name
    about = "channel.least_island_ha"

    def some(which: Bools, noun: str) -> str:
        return f"{counted(int(which.sum()), noun)} ({rounded(area_ha[which].sum(), 2)} ha)"

    if (specks := (weights == 0) & ~is_pier).any():
        notes.info(
            f"Not counted as shore: {some(specks, 'speck')} of land such as pilings and slivers, "
            f"too thin or under about {least_ha:g} ha each (least_island_ha).",
            name,
            code="islands_set_aside",
            about=about,
        )
    if (islets := (weights > 0) & (weights < 1) & ~is_pier).any():
        notes.info(
            f"Counted as shore only in part: {some(islets, 'island')} under about "
            f"{FULL_ISLAND * least_ha:g} ha each ({FULL_ISLAND:g} times least_island_ha).",
            name,
            code="islands_counted_in_part",
            about=about,
        )
    if (piers := (weights < 1) & is_pier).any():
        notes.info(
            f"Counted as shore only in part, or not at all: {some(piers, 'thin strip')} of land "
            "such as piers. Set least_island_ha to 0 to count all land in full.",
            name,
            code="piers_set_aside",
            about=about,
        )


def _note_ditches(channel: Channel, notes: Notes) -> None:
    ditch_m, least_m = channel.ditch_m, channel.ditch_width_m
    if ditch_m > _TIPS_M:
        notes.info(
            f"{number(ditch_m, 0)} m of channel is narrower than {rounded(least_m, 2)} m "
            "(least_channel_width_m). It counts as water, but shapes the indices only where it "
            "leads to wider water.",
            channel.tributary.name,
            code="ditches_set_aside",
            about="channel.least_channel_width_m",
        )
    length_m, boatable_m = channel.along.length_m, channel.boatable_length_m
    if length_m - boatable_m > ROUGHNESS_M:
        say = notes.warn if boatable_m < _MUCH_SHORTER * length_m else notes.info
        say(
            f"The upstream index reaches 1 at {number(boatable_m, 0)} m from the mouth. The last "
            f"{number(length_m - boatable_m, 0)} m is too narrow for a survey boat "
            "(least_channel_width_m), and has index 1.",
            channel.tributary.name,
            code="narrow_head_set_aside",
            about="channel.least_channel_width_m",
        )

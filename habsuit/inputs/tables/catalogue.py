"""The columns of every table of fish, with the headings that are known to mean each.

docs/reference/columns.md is made from this file. A few spellings that hold in any table are
in ``headings``. A heading in neither list is judged by its words and values.
"""

from __future__ import annotations

from dataclasses import replace

from habsuit.inputs.tables.columns import Column
from habsuit.inputs.tables.parsers import Kind


def _optional(name: str, kind: Kind, aliases: str, meaning: str) -> Column:
    return replace(_required(name, kind, aliases, meaning), required=False, blanks=True)


def _required(name: str, kind: Kind, aliases: str, meaning: str) -> Column:
    return Column(name, kind, tuple(aliases.split()), meaning=meaning)


def needed(column: Column) -> Column:
    """A column that the table must have, with no empty cell."""
    return replace(column, required=True, blanks=False)


def filled(column: Column) -> Column:
    """A column that the table may lack, but that has no empty cell."""
    return replace(column, required=False, blanks=False)


DATE = _optional("date", "date", "sampling_date sample_date survey_date capture_date", "The day")
STREAM = _optional("stream", "text", "tributary creek river", "The water whose fish are counted")
SPECIES = _optional("species", "text", "common_name taxon spp sp", "A name or a code")
LENGTH = _optional("length_mm", "length_mm", "length total_length tl", "The fish's length")
COUNT = _optional(
    "count", "count", "number_caught fish_count catch number", "The fish that a row stands for"
)
PRESENT = _optional("present", "flag", "presence occurrence pa", "No, if no fish was caught")
SAMPLE = _optional("sample", "text", "sample_id haul haul_id", "Rows that share it are one sample")
SEASON = _optional("season", "text", "", "Your own name for the season")
GEAR = _optional("gear", "text", "gear_type gear_code method", "Places are ranked within a gear")
DEPTH = _optional("depth_m", "depth_m", "depth", "The depth of the water")

TAG = _optional("tag", "tag", "tag_number tag_no tag_id floy_tag floy_no pit_tag", "The fish's tag")
SECOND_TAG = _optional("second_tag", "tag", "", "Another tag on the same fish")
RECAPTURE_TAG = _optional(
    "recapture_tag", "tag", "recap_tag recaptured_tag old_tag", "A tag that it already carried"
)
TAG_COLOUR = _optional("tag_colour", "text", "tag_color", "Tells tags of one number apart")
TAG_SERIES = _optional("tag_series", "text", "tag_prefix", "The same, for a prefix or a crew")
RECAPTURE = _optional("recapture", "text", "recap recaptured", "Yes, if it was already marked")
EVENT = _optional("event", "text", "event_type event_type_name", "What happened, in words")
FATE = _optional("fate", "text", "disposition", "What became of it, in words")
RELEASED = _optional("released", "text", "released_alive", "No, if it was killed")
KEPT = _optional("kept", "text", "killed euthanized removed", "Yes, if it was killed")
REMARKS = _optional("remarks", "text", "", "Notes in which MORT or the like means killed")
PASS = _optional("pass", "count", "pass_number pass_no", "The pass within a survey")

LONGITUDE = _optional("longitude", "degrees", "lon long lng", "Degrees east")
LATITUDE = _optional("latitude", "degrees", "lat", "Degrees north")
X = _optional(
    "x", "number", "easting easting_m utm_easting utm_e utm_x point_x x_coord x_m", "East"
)
Y = _optional(
    "y", "number", "northing northing_m utm_northing utm_n utm_y point_y y_coord y_m", "North"
)
POSITION = (LONGITUDE, LATITUDE, X, Y)

LOG = (
    *(DATE, STREAM, SPECIES, LENGTH, COUNT, PRESENT, PASS),
    *(TAG, SECOND_TAG, RECAPTURE_TAG, TAG_COLOUR, TAG_SERIES, RECAPTURE),
    *(EVENT, FATE, RELEASED, KEPT, REMARKS),
)
HARVEST = (needed(DATE), needed(TAG), TAG_COLOUR, TAG_SERIES, STREAM, EVENT, FATE, RELEASED, KEPT)

NAMED_STREAM = replace(needed(STREAM), aliases=(*STREAM.aliases, "name"))
PERIODS = (
    NAMED_STREAM,
    _optional("year", "count", "yr", "The year of the surveys"),
    _required("marked", "count", "m marks tagged marked_fish", "Marked fish released"),
    _required("caught", "count", "c catch captured captures total_caught", "Recaptures included"),
    _required("recaptured", "count", "r recaptures recaps recapture recap", "Marked fish caught"),
    _optional("harvested", "count", "harvested_tags tags_harvested", "Marks taken in between"),
    _optional("stream_periods", "count", "", "From capture_periods: shows that none is left out"),
)
CENSUS = (
    filled(STREAM),
    _required("caught", "count", "catch captured", "Recaptures included"),
    replace(
        _required("recaptured", "count", "recaptures recaps", "Marked fish caught"), blanks=True
    ),
    _optional("released", "count", "retmarks marks_returned", "Marked fish put back"),
    _optional("at_large", "count", "", "Instead of released: the marks before the survey"),
)
REMOVALS = (NAMED_STREAM, needed(PASS), _required("catch", "count", "caught removed", "Fish taken"))
EFFORT = (
    needed(STREAM),
    needed(DATE),
    _required("hours", "hours", "effort minutes seconds duration shock_time", "Time spent fishing"),
    _optional("minutes", "hours", "min mins", "Only checked against the hours"),
    filled(_optional("catch", "count", "adults caught", "Adults caught")),
)

HISTORY = _required("ch", "text", "history capture_history encounter_history", "Such as 0110")
FREQUENCY = filled(
    _optional("freq", "number", "frequency count n n_fish", "Fish with that history")
)
OCCASION = _optional("occasion", "flag", "", "One of several columns of 0 and 1")
OCCASIONS = (
    _required("start", "date", "start_date from first_day date", "The occasion's first day"),
    _optional("end", "date", "end_date to last_day", "Its last day"),
    filled(_optional("period", "text", "primary primary_period", "Its primary period")),
    STREAM,
)

MEASURED = (
    replace(
        _required("upstream", "share", "upstream_index proximity_upstream", "0 at the mouth"),
        blanks=True,
    ),
    replace(
        _required("mid_channel", "share", "mid_channel_index proximity_mid_channel", "0 at a bank"),
        blanks=True,
    ),
    _optional("sav_cover", "share", "sav", "Cover of vegetation"),
)
TRIBUTARY = _optional("tributary", "text", "stream creek", "Each gets a model of its own")

# By the name of the input. "measured_sites" are what ``habsuit probit`` reads.
TABLES: dict[str, tuple[Column, ...]] = {
    "captures": (*LOG, *POSITION, SAMPLE, SEASON, DEPTH),
    "sites": (COUNT, PRESENT, *POSITION, DATE, SPECIES, LENGTH, SAMPLE, SEASON, DEPTH, GEAR),
    "harvest": HARVEST,
    "effort": (*EFFORT, SPECIES),
    "periods": (*PERIODS, SPECIES),
    "census": (*CENSUS, SPECIES),
    "removals": (*REMOVALS, SPECIES),
    "histories": (HISTORY, FREQUENCY, STREAM, SPECIES),
    "occasions": OCCASIONS,
    "measured_sites": (PRESENT, COUNT, *MEASURED, TRIBUTARY, SEASON, DATE, SPECIES),
}

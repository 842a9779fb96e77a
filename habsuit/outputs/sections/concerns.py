"""What each kind of warning means to a manager, and how much it matters.

The weights are a judgement of how far the trouble can move the answer: from 80, several times over;
from 60, beyond its interval; from 40, noticeably; and below that, little or not at all.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Concern:
    """Notes with any of these codes are one concern. ``{where}`` stands for their tributaries.

    A ``"local"`` one matters less as they hold less of the habitat. One on ``"fish"``, their
    ``"map"`` or their ``"removal"`` is of no account in a study that gives no such thing.
    """

    weight: int
    text: str
    codes: str
    bears_on: Literal["all", "local", "fish", "map", "removal"] = "all"


UNKNOWN_WEIGHT = 55  # a warning of a kind not listed here keeps its own words

_CONCERNS = (
    Concern(100, "{where} could not be mapped, so every total is too low.", "tributary_failed"),
    Concern(99, "Part of the analysis could not be finished.", "step_abandoned"),
    Concern(
        95,
        "Catches were corrected by a simulated trial, which says nothing of real fish.",
        "simulated_calibration",
    ),
    Concern(
        88,
        "Too few tagged fish were caught again in {where} for a firm count there. More recaptures "
        "are the way to a firmer figure.",
        "few_recaptures no_upper_limit no_recaptures own_estimate_vague vague_abundance "
        "one_period_with_recapture too_thin_for_open_population",
        "fish",
    ),
    Concern(
        86,
        "Surveys that recaptured no fish may be missing from the data. If so, there are more fish "
        "than is shown.",
        "periods_may_be_missing",
        "fish",
    ),
    Concern(
        84,
        "Catches in {where} hardly fell from pass to pass, so the count there is probably too low.",
        "weak_depletion",
        "fish",
    ),
    Concern(
        82,
        "The density was given with no interval, so nothing shows how far out the number of fish "
        "may be.",
        "density_without_interval",
        "fish",
    ),
    Concern(
        80,
        "The map may put the wrong water in {where}. Check the outline before using its figures.",
        "side_unclear found_at_map_edge mouth_at_both_ends",
        "local",
    ),
    Concern(
        78,
        "Fish were counted in few creeks, and the rest are taken to hold a like density. Counting "
        "more creeks would make the total surer.",
        "few_references creeks_assumed_equal",
        "fish",
    ),
    Concern(
        76,
        "The habitat criteria did no better than chance at showing where fish were caught.",
        "criteria_no_better_than_chance",
    ),
    Concern(
        74,
        "The creeks where fish were counted are unlike {where}, so their density may not hold "
        "there.",
        "unlike_references",
        "local",
    ),
    Concern(
        72,
        "Fish in {where} did not behave as the counting method supposes, so the true number may "
        "lie outside the interval.",
        "poor_fit very_unequal_catchability below_fish_handled high_c_hat long_period",
        "fish",
    ),
    Concern(
        71,
        "Many fish may have died in {where}. If they did, there are fewer than is shown for "
        "that year.",
        "possible_die_off",
        "fish",
    ),
    Concern(
        71,
        "Catches in {where} fell, which was put down to poorer fishing. If the fishing did not "
        "change, there are fewer fish than is shown.",
        "catches_fell",
        "fish",
    ),
    Concern(
        70,
        "Tagged fish in {where} move about a good deal. If they also leave the surveyed water, the "
        "count takes in fish from elsewhere and is too high.",
        "fish_range_widely recaptured_soon fish_change_streams",
        "fish",
    ),
    Concern(
        69,
        "The last count in {where} is older than those elsewhere, and numbers may have changed.",
        "estimate_of_earlier_year",
        "fish",
    ),
    Concern(
        68,
        "Catches in {where} disagree with the number of fish that its habitat suggests.",
        "catch_rate_disagrees",
        "fish",
    ),
    Concern(
        66,
        "The chance of catching a fish is low, or was not measured in such conditions, so "
        "corrected catches are rough.",
        "low_capture_probability extrapolated calibration_warning",
    ),
    Concern(
        64,
        "No one knows from these data how fast the stock grows. What control would take rests on "
        "an assumed rate.",
        "growth_assumed",
        "removal",
    ),
    Concern(
        62,
        "The creeks' mouths were placed by the program, not by a person. A misplaced mouth "
        "changes a creek's hectares, so check each on that creek's own map.",
        "mouths_found mouth_from_point",
    ),
    Concern(
        60,
        "Some water was left out of the map, so hectares and fish may be too low.",
        "water_left_out outline_without_mouth outline_outside_mouth creeks_only_lines "
        "water_near_pick flowlines_unread",
    ),
    Concern(
        58,
        "No vegetation was mapped in these waters, so the habitat along its edges is missing.",
        "no_sav sav_outside_tributaries",
    ),
    Concern(
        56,
        "The probability map did little better than guessing at new places. Do not rely on it.",
        "probit_predicts_poorly overall_probit_faulty",
        "map",
    ),
    Concern(
        52,
        "Some tag records are at odds with one another, and may be slips of the pen. A few wrong "
        "recaptures can move the count.",
        "recapture_without_mark tag_unclear tags_nearly_alike tags_numbered_twice tags_disagree "
        "tag_twice_in_survey caught_after_death species_changed two_streams_one_day "
        "impossible_growth harvest_of_unknown_tag",
        "fish",
    ),
    Concern(
        50,
        "Only tributaries are counted. Fish and habitat in the main stem or open water are extra.",
        "main_stem_left_out",
    ),
    Concern(
        48,
        "Counts from several years were pooled as if the number of fish had not changed.",
        "years_pooled",
        "fish",
    ),
    Concern(
        46,
        "Some fish had no length, so young ones may have been counted as adults.",
        "no_lengths missing_lengths",
    ),
    Concern(
        45,
        "Some surveys of {where} recorded no tags, and were left out of the count.",
        "tags_unread",
        "fish",
    ),
    Concern(
        44,
        "Some catches have no position, or lie outside the mapped water, and do not show where "
        "the fish are.",
        "points_outside missing_positions points_left_out zero_positions",
    ),
    Concern(
        42,
        "Part of the probability map rests on few data, or on conditions that were not surveyed.",
        "probability_extrapolated few_absences incomplete_sites captures_without_track",
        "map",
    ),
    Concern(
        40,
        "A column of the data that might change the results was not used.",
        "column_not_used",
    ),
    Concern(
        38,
        "The mouth or shore of {where} had to be adjusted to fit the map, which moves its "
        "hectares.",
        "mouth_moved mouth_crosses_twice edge_taken_for_shore outlines_overlap",
        "local",
    ),
    Concern(
        36,
        "Some maps were repaired, or their place on earth was assumed. Check that they line up.",
        "crs_assumed coarse_datum_shift geometry_repaired coordinates_mended",
    ),
    Concern(
        30,
        "The published method (Love et al. 2015) gives another number for {where}. It is in the "
        "technical part for comparison only.",
        "paper_method_differs",
        "fish",
    ),
    Concern(
        25, "Tagged fish in {where} were harder to catch again, which is allowed for.", "shy_fish"
    ),
    Concern(20, "Small ponds were left out.", "small_water_left_out"),
)
BY_CODE = {code: concern for concern in _CONCERNS for code in concern.codes.split()}

"""Tables of how well criteria and models hold up."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import pandas as pd

from habsuit.occurrence.use_availability import ANY
from habsuit.outputs.render.blocks import Table
from habsuit.outputs.render.palette import criterion_label
from habsuit.wording import number, percent

_HELD_OUT = {"blocks": "Blocks of the map", "tributaries": "Each tributary in turn"}
_THRESHOLDS = {
    "nearshore_below": ("Nearshore: mid-channel index below", 0),
    "upstream_from": ("Upstream: upstream index from", 1),
    "sav_edge_m": ("SAV edge: within (m)", 0),
}


def criteria_table(scores: pd.DataFrame) -> Table:
    scores = scores[scores["tributary"].isna() | (scores["criteria"] == "study")]
    sampled = bool(scores["sample_share"].count())
    rows = [
        [
            "This study's" if row["criteria"] == "study" else row["criteria"].capitalize(),
            _part(row),
            f"{percent(row['capture_share'])} ({100 * row['low']:.0f}–{100 * row['high']:.0f})",
            percent(row["area_share"]),
            *[percent(row["sample_share"])] * sampled,
            number(row["ratio"]),
        ]
        for row in scores.to_dict("records")
    ]
    return Table(
        "The share of the capture sites (95% interval) and of the surveyed area that meet the "
        "criteria.",
        ["Criteria", "Part", "Captures", "Area", *["Samples"] * sampled, "Ratio"],
        rows,
        text_columns=2,
        note=f"The ratio is captures ÷ {'samples' if sampled else 'area'}; at 1 the criteria do no "
        "better than chance. Proposed criteria flatter themselves, so judge them where held out: "
        "there each place is scored by thresholds that were chosen without it.",
    )


def proposal_table(proposal: Mapping[str, Any], used: Mapping[str, Any]) -> Table:
    def written(value: float, off: float) -> str:
        return "off" if value == off else f"{value:g}"

    rows = [
        [
            text,
            name,
            written(used[name], off),
            written(proposal["thresholds"][name], off),
            " to ".join(dict.fromkeys(written(end, off) for end in proposal["ranges"][name])),
        ]
        for name, (text, off) in _THRESHOLDS.items()
    ]
    return Table(
        "Thresholds proposed from these data.",
        ["Criterion", "Setting", "This study", "Proposed", "Range"],
        rows,
        text_columns=2,
        note="The range holds 90% of the proposals when the capture sites are resampled. The "
        "proposal changes no result until you copy proposed_criteria.toml into the study file.",
    )


def validation_table(validation: pd.DataFrame) -> Table:
    shown = validation[validation["fold"].isna() | (validation["held_out"] == "tributaries")]
    rows = [
        [
            _HELD_OUT[row["held_out"]] if pd.isna(row["fold"]) else row["fold"],
            row["status"].capitalize(),
            *(f"{row[name]:,}" for name in ("presences", "absences")),
            *(number(row[name]) for name in ("auc", "tss", "boyce")),
            percent(row["outside_share"]),
        ]
        for row in shown.to_dict("records")
    ]
    return Table(
        "The model of all data, tested on sites that were held out of its fitting.",
        ["Held out", "Result", "Presences", "Absences", "AUC", "TSS", "Boyce", "Outside range"],
        rows,
        text_columns=2,
        note="A guess scores 0.5 for AUC, and 0 for the true skill statistic (TSS) and the Boyce "
        "index; 1 is perfect. The Boyce index needs 20 presences and 20 other sites.",
    )


def _part(row: Mapping[str, Any]) -> str:
    if pd.notna(row["tributary"]):
        return f"All, in {row['tributary']}"
    return "All together" if row["criterion"] == ANY else criterion_label(row["criterion"])

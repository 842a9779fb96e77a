"""Tables of capture sites and hot spots."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import pandas as pd

from habsuit.outputs.render.blocks import Table
from habsuit.outputs.sections.occurrence_words import season_name
from habsuit.wording import MISSING, number, percent, rounded, starred

_ATTRIBUTES = {
    "depth_m": "Depth (m)",
    "sav_cover": "SAV cover",
    "upstream": "Upstream",
    "mid_channel": "Mid-channel",
}
_SHORES = {"forest": "Forest", "wetland": "Wetland", "open_water": "Open water"}
_INDICES = (
    "Upstream runs from 0 at the mouth to 1 at the head; mid-channel from 0 at the bank to 1."
)


def sites_table(summary: pd.DataFrame) -> Table:
    """The layout of Table 1 in Love et al. (2015), turned so that any number of streams fit."""
    attributes, shores = _had(summary, _ATTRIBUTES), _had(summary, _SHORES)
    rows = [
        [
            *_where(row),
            f"{row['sites']:,}",
            *(_mean_sd(row, name) for name in attributes),
            *(starred(percent(row[name]), row[f"{name}_p"]) for name in shores),
        ]
        for row in summary.to_dict("records")
    ]
    tested = (
        " A site may be near both kinds of shore. An asterisk marks a share that differs from "
        "50% (chi-square, P < 0.05); the test is rough under 10 sites."
    )
    return Table(
        "Conditions at the sites where fish were caught: mean (SD).",
        ["Where", "Season", "Sites", *attributes.values(), *shores.values()],
        rows,
        text_columns=2,
        note=_INDICES + tested * bool(shores),
    )


def hot_spots_table(summary: pd.DataFrame, confidence: int) -> Table:
    """The layout of Table 2 in Love et al. (2015)."""
    attributes = _had(summary, _ATTRIBUTES)
    rows = [
        [
            *_where(row),
            _result(row),
            f"{row['captures']:,}",
            rounded(row.get("area_m2")),
            *(_mean_sd(row, name) for name in attributes),
        ]
        for row in summary.to_dict("records")
    ]
    return Table(
        f"Hot spots at {confidence}% confidence: mean (SD) over clusters, weighted by area.",
        ["Where", "Season", "Result", "Captures", "Area (m²)", *attributes.values()],
        rows,
        text_columns=3,
        note="Where there were too few captures or cells, hot spots were not looked for. That does "
        "not mean that there are none.",
    )


def confidence_table(summary: Mapping[str, Any]) -> Table:
    """How many places of one analysis are hot."""
    rows = [[f"{level}%", number(summary[f"hot_{level}"], 0)] for level in (90, 95, 99)]
    return Table("Hot places at each confidence.", ["Confidence", "Hot"], rows)


def scales_table(summary: pd.DataFrame) -> Table:
    rows = [
        [
            *_where(row),
            row["band_reason"],
            rounded(row["band_m"]),
            rounded(row["cell_size_m"]),
            *(number(row[name], 0) for name in ("tested", "outliers")),
        ]
        for row in summary[summary["status"] == "analysed"].to_dict("records")
    ]
    return Table(
        "The scale of each hot-spot analysis.",
        ["Where", "Season", "Band chosen by", "Band (m)", "Cell (m)", "Cells", "Outliers"],
        rows,
        text_columns=3,
        note="Cells within the band are neighbours. Outliers are isolated points, which are "
        "counted but do not set the scale.",
    )


def _had(table: pd.DataFrame, columns: Mapping[str, str]) -> dict[str, str]:
    return {name: text for name, text in columns.items() if name in table and table[name].count()}


def _where(row: Mapping[str, Any]) -> list[str]:
    return [row["tributary"], season_name(row["season"]).removesuffix(" seasons")]


def _mean_sd(row: Mapping[str, Any], name: str) -> str:
    sd = row[f"{name}_sd"]
    return MISSING if pd.isna(row[name]) else number(row[name]) + f" ({number(sd)})" * pd.notna(sd)


def _result(row: Mapping[str, Any]) -> str:
    if row["status"] != "analysed":
        return str(row["status"]).capitalize()
    count = int(row["clusters"])
    return f"{count} cluster{'s' * (count > 1)}" if count else "None found"

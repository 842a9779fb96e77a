"""The table of tributaries under plain headings, for the first sheet of the workbook."""

from __future__ import annotations

import math
from typing import Any

import pandas as pd

from habsuit.outputs.render.palette import unit_names
from habsuit.outputs.results import Results
from habsuit.outputs.sections.quoted import Quoted
from habsuit.result_names import Row

_BASIS = {
    "own data": "Its own count",
    "own data and reference creeks": "Its own count and other creeks",
    "own catch rates and reference creeks": "Its catch rates and other creeks",
    "reference creeks": "Its habitat, and a density from elsewhere",
}


def plain_table(results: Results) -> pd.DataFrame:
    """The total, then each tributary."""
    label = "Total" if results.totals.get("complete", True) else "Total (incomplete)"
    rows: list[Row] = [{**results.totals, "tributary": label}]
    rows += results.tables["tributaries"].to_dict("records")
    table = pd.DataFrame([_cells(row, results.totals.get("per")) for row in rows])
    table = table.rename(columns={"tributary": unit_names(results.layers)[0].capitalize()})
    return table.dropna(axis="columns", how="all")


def which_to_use(results: Results) -> str:
    if not Quoted.of(results.totals, results.totals.get("per")):
        return "Which figure to use: quote “Suitable habitat (ha)”. There is no number of fish."
    text = "Which figure to use: quote “Fish: the figure to quote”, with its words."
    if "pooled" not in results.totals:
        return f"{text} It is “population” on the other sheets."
    text += " The best estimate is “pooled” on the other sheets."
    if results.tables["references"]["by_paper_method"].any():
        text += " “population” there is by the method of Love et al. (2015), for comparison only."
    return text


def _cells(row: Row, per: str | None) -> dict[str, Any]:
    cells = {
        "tributary": row["tributary"],
        "Water (ha)": row["water_ha"],
        "Suitable habitat (ha)": row["suitable_ha"],
    }
    if not (quoted := Quoted.of(row, per)):
        return cells
    has_interval = quoted.low != quoted.high
    return cells | {
        "Fish: the figure to quote": f"{quoted.figure} ({quoted.limits})",
        "Best estimate": _three_digits(quoted.best),
        "Lower 95% limit": _three_digits(quoted.low) if has_interval else None,
        "Upper 95% limit": _three_digits(quoted.high) if has_interval else None,
        "What it rests on": _BASIS.get(row.get("pooled_basis", "")),
    }


def _three_digits(fish: float) -> float:
    """As the reports round it."""
    return round(float(f"{fish:.3g}") if fish >= 100 else fish) if math.isfinite(fish) else fish

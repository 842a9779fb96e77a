"""The result table as people read it, in the terminal and in the report."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from habsuit.outputs.results import Results
from habsuit.wording import (
    area,
    density,
    fish,
    interval,
    kilometres,
    listed,
    percent,
    rounded,
)


@dataclass(frozen=True)
class Shown:
    """A column: its heading, the key it needs in a row, and how it is written."""

    heading: str
    key: str
    write: Callable[[dict[str, Any]], str]


def _hectares(heading: str, key: str) -> Shown:
    return Shown(f"{heading} (ha)", key, lambda row: area(row[key]))


COLUMNS = (
    _hectares("Water", "water_ha"),
    Shown("Length (km)", "length_m", lambda row: kilometres(row["length_m"])),
    _hectares("Nearshore", "nearshore_ha"),
    _hectares("Upstream", "upstream_ha"),
    _hectares("SAV edge", "sav_edge_ha"),
    _hectares("Suitable", "suitable_ha"),
    Shown("Fish", "pooled", lambda row: fish(row["pooled"])),
    Shown(
        "95% interval", "pooled_low", lambda row: interval(row["pooled_low"], row["pooled_high"])
    ),
    Shown("Fish (paper)", "population", lambda row: fish(row["population"])),
)


def shown_columns(results: Results) -> list[Shown]:
    """The columns that these results have, users' own criteria included."""
    own = [one["name"] for one in results.settings.get("habitat", {}).get("custom", ())]
    extra = [_hectares(name.replace("_", " ").capitalize(), f"{name}_ha") for name in own]
    at = [column.key for column in COLUMNS].index("suitable_ha")
    table = results.tables["tributaries"]
    columns = [column for column in (*COLUMNS[:at], *extra, *COLUMNS[at:]) if column.key in table]
    if "sav" not in results.inputs:
        columns = [column for column in columns if column.key != "sav_edge_ha"]
    if "population" in table and not results.tables["references"]["by_paper_method"].any():
        # With no Chapman counts there is no second method to show.
        last = columns.pop()
        columns += [] if "pooled" in table else [replace(last, heading="Fish")]
    return columns


def tributary_rows(results: Results) -> tuple[list[str], list[list[str]], list[str]]:
    """The headings, one row of text for each tributary, and the total row."""
    table = results.tables["tributaries"]
    columns = shown_columns(results)
    rows = [
        [row["tributary"], *(column.write(row) for column in columns)]
        for row in table.to_dict("records")
    ]
    totals = results.totals
    total = ["Total", *(c.write(totals) if c.key in totals else "" for c in columns)]
    return ["Tributary", *(column.heading for column in columns)], rows, total


def headline(results: Results) -> list[str]:
    """The answer in a sentence or two."""
    totals = results.totals
    count = totals["tributaries"]
    lines = [
        f"{rounded(totals['suitable_ha'])} of {rounded(totals['water_ha'])} ha "
        f"({percent(totals['suitable_ha'] / totals['water_ha'])}) are suitable habitat, in "
        f"{count} {'tributary' if count == 1 else 'tributaries'}."
    ]
    if "population" in totals:
        is_adults = "periods" in results.tables and "periods" not in results.inputs
        noun = "adult fish" if is_adults and results.settings["adult_length_mm"] else "fish"
        lines = fish_lines(totals, results.tables["references"], noun) + lines
    if failed := totals.get("failed"):
        lines.insert(0, f"INCOMPLETE: these totals lack {listed(failed)}, which failed.")
    return lines


def fish_lines(totals: dict[str, Any], references: pd.DataFrame, noun: str = "fish") -> list[str]:
    """How many fish: the estimate with its interval first, then the paper's method."""
    at = ""
    if "density_per_ha" in totals:
        unit = "suitable hectare" if totals["per"] == "suitable" else "hectare of water"
        at = f", at {density(totals['density_per_ha'])} per {unit}"
    if "pooled" not in totals:
        return [f"About {fish(totals['population'])} {noun}{at}."]
    low, high = totals["pooled_low"], totals["pooled_high"]
    if math.isinf(totals["pooled"]):
        lines = [f"At least {fish(low)} {noun}. The data give no best estimate and no upper limit."]
    else:
        lines = [f"About {fish(totals['pooled'])} {noun} (95% interval {interval(low, high)})."]
    if references["by_paper_method"].any() and math.isfinite(totals["population"]):
        lines.append(f"The method of Love et al. (2015) gives {fish(totals['population'])}{at}.")
    return lines

"""The result table as people read it, in the terminal and in the report."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import pandas as pd

from habsuit.outputs.render.blocks import Table
from habsuit.outputs.results import Results
from habsuit.result_names import Row, Totals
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
    write: Callable[[Row], str]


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
    table = results.tables["tributaries"]
    own = [one["name"] for one in results.settings.get("habitat", {}).get("custom", ())]
    extra = [_hectares(name.replace("_", " ").capitalize(), f"{name}_ha") for name in own]
    at = [column.key for column in COLUMNS].index("suitable_ha")
    columns = [column for column in (*COLUMNS[:at], *extra, *COLUMNS[at:]) if column.key in table]
    if "sav" not in results.inputs and not ("sav_edge_ha" in table and table["sav_edge_ha"].any()):
        columns = [column for column in columns if column.key != "sav_edge_ha"]
    if "population" in table and not results.tables["references"]["by_paper_method"].any():
        # With no Chapman counts there is no second method to show.
        last = columns.pop()
        columns += [] if "pooled" in table else [replace(last, heading="Fish")]
    return columns


def tributary_table(results: Results) -> Table:
    """One row for each tributary, and their total."""
    table, totals, columns = results.tables["tributaries"], results.totals, shown_columns(results)
    headings = ["Tributary", *(column.heading for column in columns)]
    rows = [
        [row["tributary"], *(column.write(row) for column in columns)]
        for row in table.to_dict("records")
    ]
    total = ["Total", *(c.write(totals) if c.key in totals else "" for c in columns)]
    note = "The criteria overlap, so suitable hectares are fewer than their sum."
    has_fish = bool(table.filter(["population", "pooled"]).count().any())
    if has_fish:
        note += " Fish are rounded, so may not add up to the total."
    if any(column.key == "population" and column.heading != "Fish" for column in columns):
        note += " “Fish (paper)” is by the method of Love et al. (2015), for comparison."
    if failed := totals.get("failed"):
        note += f" The total lacks what could not be mapped: {', '.join(failed)}."
    caption = "Habitat and fish in each tributary." if has_fish else "Habitat in each tributary."
    names = list(table["tributary"])
    return Table(caption, headings, rows, total=total, note=note, tributaries=names)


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


def fish_lines(totals: Totals, references: pd.DataFrame, noun: str = "fish") -> list[str]:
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
    if names := totals.get("whole_creek_assumed"):
        lines.append(
            f"This assumes that the surveys covered all of {listed(names, 4)}. If they covered "
            "only a part, there are more."
        )
    if references["by_paper_method"].any() and math.isfinite(totals["population"]):
        lines.append(f"The method of Love et al. (2015) gives {fish(totals['population'])}{at}.")
    return lines

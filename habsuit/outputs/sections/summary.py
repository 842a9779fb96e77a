"""The result table as people read it, in the terminal and in the report."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import pandas as pd

from habsuit.outputs.render.blocks import Table
from habsuit.outputs.render.palette import unit_names
from habsuit.outputs.results import Results
from habsuit.outputs.sections.quoted import Quoted, assumption_lines
from habsuit.result_names import Row, Totals
from habsuit.wording import area, density, fish, interval, kilometres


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
    if "tributaries" in results.layers and "mouths" not in results.layers:
        columns = [column for column in columns if column.key != "upstream_ha"]
    if "population" in table and not results.tables["references"]["by_paper_method"].any():
        # With no Chapman counts there is no second method to show.
        last = columns.pop()
        columns += [] if "pooled" in table else [replace(last, heading="Fish")]
    return columns


def tributary_table(results: Results) -> Table:
    """One row for each tributary, and their total."""
    table, totals, columns = results.tables["tributaries"], results.totals, shown_columns(results)
    unit = unit_names(results.layers)[0] if len(table) > 1 else "water body"  # with no layers too
    headings = [unit.capitalize(), *(column.heading for column in columns)]
    rows = [
        [row["tributary"], *(column.write(row) for column in columns)]
        for row in table.to_dict("records")
    ]
    total = ["Total", *(c.write(totals) if c.key in totals else "" for c in columns)]
    met = [c for c in columns if c.key.endswith("_ha") and c.key not in ("water_ha", "suitable_ha")]
    overlap = sum(bool(table[column.key].any()) for column in met) > 1
    note = "The criteria overlap, so suitable hectares are fewer than their sum." * overlap
    has_fish = bool(table.filter(["population", "pooled"]).count().any())
    if has_fish:
        note += " Fish are rounded, so may not add up to the total."
    if any(column.key == "population" and column.heading != "Fish" for column in columns):
        note += " “Fish (paper)” is by the method of Love et al. (2015), for comparison."
    if failed := totals.get("failed"):
        note += f" The total lacks what could not be mapped: {', '.join(failed)}."
    caption = f"Habitat{' and fish' * has_fish} in each {unit}."
    names = list(table["tributary"])
    return Table(caption, headings, rows, total=total, note=note.strip(), tributaries=names)


def fish_lines(totals: Totals, references: pd.DataFrame) -> list[str]:
    """How many fish: the figure to quote, then that by the paper's method."""
    quoted = Quoted.of(totals, totals.get("per"))
    if quoted and not quoted.hectares and totals.get("density_per_ha"):
        quoted = replace(quoted, hectares=totals["population"] / totals["density_per_ha"])
    lines = [*(quoted.lines("fish") if quoted else []), *assumption_lines(totals)]
    has_both = "pooled" in totals and references["by_paper_method"].any()
    return lines + paper_lines(totals) if has_both else lines


def paper_lines(totals: Totals) -> list[str]:
    if not math.isfinite(totals["population"]):
        return []
    at = ""
    if "density_per_ha" in totals:
        unit = "suitable hectare" if totals["per"] == "suitable" else "hectare of water"
        at = f", at {density(totals['density_per_ha'])} per {unit}"
    return [f"The method of Love et al. (2015) gives {fish(totals['population'])}{at}."]

"""Charts of hectares and fish."""

from __future__ import annotations

import textwrap
from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

from habsuit.outputs.render.figures import WIDTH_IN
from habsuit.outputs.render.palette import COLOURS, SERIES
from habsuit.wording import percent

MOST_BARS = 45  # more would not fit a page


def habitat_chart(tributaries: pd.DataFrame) -> Figure:
    """Each tributary's suitable hectares within its water, the most first."""
    table = tributaries.nlargest(MOST_BARS, "suitable_ha")
    figure, axes = _ranking(table, "Hectares")
    rows = np.arange(len(table))
    axes.barh(rows, table["water_ha"], 0.68, color=COLOURS["water"], label="All water")
    axes.barh(rows, table["suitable_ha"], 0.68, color=COLOURS["suitable"], label="Suitable habitat")
    for row, (water, suitable) in enumerate(table[["water_ha", "suitable_ha"]].to_numpy()):
        share = f"  {percent(suitable / water)}"
        axes.text(water, row, share, va="center_baseline", size=7.5, color=COLOURS["muted"])
    axes.set_xlim(0, table["water_ha"].max() * 1.08)
    figure.legend(loc="outside upper right", ncols=2)
    return figure


def population_chart(tributaries: pd.DataFrame) -> Figure:
    """Each tributary's fish with its interval. An interval with no upper limit ends in an arrow."""
    known = [c for c in ("pooled", "population") if c in tributaries and tributaries[c].count()]
    values = tributaries.filter([*known, "pooled_low", "pooled_high"]).to_numpy(dtype=float)
    edge = 1.06 * values[np.isfinite(values)].max(initial=1)
    table = tributaries.sort_values([*known, "suitable_ha"], ascending=False).head(MOST_BARS)
    figure, axes = _ranking(table, "Fish")
    rows = np.arange(len(table))
    has_interval = "pooled_low" in table and table["pooled_low"].count() > 0
    if has_interval:
        low, high = table["pooled_low"], table["pooled_high"]
        axes.hlines(rows, low, high.clip(upper=edge), SERIES[0], lw=1.6, label="95% interval")
        if (is_open := np.isinf(high).to_numpy()).any():
            ends = np.full(is_open.sum(), edge)
            axes.plot(ends, rows[is_open], ">", color=SERIES[0], ms=5, label="No upper limit")
        axes.plot(table["pooled"], rows, "o", color=SERIES[0], ms=5, label="Best estimate")
        if "population" in known and not np.allclose(table["population"], table["pooled"]):
            label = "The paper's method"
            axes.plot(table["population"], rows, "D", color=SERIES[1], mfc="w", ms=4, label=label)
        figure.legend(loc="outside upper right", ncols=4)
    elif known:
        axes.barh(rows, table[known[0]].where(np.isfinite), 0.68, color=SERIES[0])
    axes.set_xlim(0, edge * 1.02)
    return figure


def profile_chart(profile: pd.DataFrame, criteria: Mapping[str, tuple[str, str]]) -> Figure:
    """Hectares for each kilometre along a creek, with a labelled, coloured line a criterion."""
    figure = Figure(figsize=(WIDTH_IN, 2.3))
    axes = figure.add_axes((0.1, 0.21, 0.68, 0.75))
    edges = np.append(profile["from_m"], profile["to_m"].iloc[-1]) / 1000
    per_km = profile.filter(regex="_ha$").div(np.diff(edges), axis=0)
    axes.stairs(per_km["water_ha"], edges, fill=True, color="#e1eff8", label="All water")
    axes.stairs(per_km["suitable_ha"], edges, fill=True, color="#9dbfd6", label="Suitable habitat")
    for name, (label, colour) in criteria.items():
        if f"{name}_ha" in per_km and per_km[f"{name}_ha"].any():
            label = textwrap.fill(label, 20)
            axes.stairs(per_km[f"{name}_ha"], edges, baseline=None, ec=colour, lw=1.4, label=label)
    axes.set(xlim=(0, edges[-1]), ylim=(0, None), ylabel="Hectares per km")
    axes.set_xlabel("Distance from the mouth, through water (km)")
    for text in axes.legend(loc="upper left", bbox_to_anchor=(1.01, 1)).get_texts():
        text.set_parse_math(False)
    return figure


def _ranking(table: pd.DataFrame, unit: str) -> tuple[Figure, Axes]:
    """Empty axes with a row for each tributary."""
    figure = Figure(figsize=(WIDTH_IN, 1.15 + 0.16 * max(len(table), 3)), layout="constrained")
    axes = figure.add_subplot(xlabel=unit, ylim=(len(table) - 0.4, -0.6))
    names = [name if len(name) <= 34 else f"{name[:33]}…" for name in table["tributary"]]
    axes.set_yticks(range(len(table)), names, parse_math=False, size=8)
    axes.tick_params(axis="y", length=0)
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.10g}"))
    axes.grid(axis="x")
    return figure, axes

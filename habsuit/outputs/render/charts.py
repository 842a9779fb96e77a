"""Charts of hectares and fish."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from habsuit.outputs.render.figures import WIDTH_IN
from habsuit.outputs.render.palette import COLOURS, SERIES
from habsuit.wording import percent

MOST_BARS = 45  # more would not fit a page
MOST_PANELS = 12
_HEADROOM = 2.5  # times the largest estimate; an axis any longer would squash the estimates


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
    """Each tributary's fish with its interval. One that goes off the chart ends in an arrow."""
    known = [c for c in ("pooled", "population") if c in tributaries and tributaries[c].count()]
    edge = _reach(tributaries.filter([*known, "pooled_low"]), tributaries.filter(["pooled_high"]))
    table = tributaries.sort_values([*known, "suitable_ha"], ascending=False).head(MOST_BARS)
    figure, axes = _ranking(table, "Fish")
    rows = np.arange(len(table))
    has_interval = "pooled_low" in table and table["pooled_low"].count() > 0
    if has_interval:
        low, high = table["pooled_low"], table["pooled_high"]
        axes.hlines(rows, low, high.clip(upper=edge), SERIES[0], lw=1.6, label="95% interval")
        for label, fill, goes_on in (
            ("Goes off the chart", SERIES[0], np.isfinite(high) & (high > edge)),
            ("No upper limit", "w", np.isinf(high)),
        ):
            if len(cut := rows[goes_on.to_numpy()]):
                axes.plot([edge] * len(cut), cut, ">", color=SERIES[0], mfc=fill, ms=5, label=label)
        axes.plot(table["pooled"], rows, "o", color=SERIES[0], ms=5, label="Best estimate")
        if "population" in known and not np.allclose(table["population"], table["pooled"]):
            label = "The paper's method"
            axes.plot(table["population"], rows, "D", color=SERIES[1], mfc="w", ms=4, label=label)
        figure.legend(loc="outside upper right", ncols=5, columnspacing=1, handlelength=1.4)
    elif known:
        axes.barh(rows, table[known[0]].where(np.isfinite), 0.68, color=SERIES[0])
    axes.set_xlim(0, edge * 1.02)
    return figure


def years_chart(years: pd.DataFrame) -> Figure:
    """A panel for each stream, of its fish ``n`` by ``year`` between ``low`` and ``high``."""
    streams = list(years.groupby("stream", sort=False))[:MOST_PANELS]
    columns = min(len(streams), 3)
    rows = math.ceil(len(streams) / columns)
    figure = Figure(figsize=(WIDTH_IN, 0.5 + 1.7 * rows), layout="constrained")
    panels = figure.add_gridspec(rows, columns)
    first, last = years["year"].astype(int).agg(["min", "max"])
    for at, (name, table) in enumerate(streams):
        axes = figure.add_subplot(panels[at], ylabel="" if at % columns else "Fish")
        year, top = table["year"].astype(int), _reach(table[["n", "low"]], table[["high"]])
        axes.vlines(year, table["low"], table["high"].clip(upper=top), SERIES[0], lw=1.4)
        axes.plot(year, table["n"], "o-", color=SERIES[0], ms=4.5, lw=0.7)
        if len(cut := year[table["high"] > top]):
            axes.plot(cut, [top] * len(cut), "^", color=SERIES[0], ms=5, clip_on=False)
        axes.set(xlim=(first - 0.5, last + 0.5), ylim=(0, top))
        axes.set_title(_shortened(str(name)), parse_math=False)
        axes.xaxis.set_major_locator(MaxNLocator(12 // columns, integer=True))
        axes.xaxis.set_major_formatter("{x:.0f}")
        axes.yaxis.set_major_formatter("{x:,.10g}")
        axes.grid(axis="y")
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


def _reach(estimates: pd.DataFrame, upper_limits: pd.DataFrame) -> float:
    """The end of an axis of fish: past every estimate, and past the limits that are not huge."""
    most, highest = (
        float(values[np.isfinite(values)].max(initial=1))
        for values in (estimates.to_numpy(float), upper_limits.to_numpy(float))
    )
    return 1.06 * min(max(most, highest), _HEADROOM * most)


def _shortened(name: str) -> str:
    return name if len(name) <= 34 else f"{name[:33]}…"


def _ranking(table: pd.DataFrame, unit: str) -> tuple[Figure, Axes]:
    """Empty axes with a row for each tributary."""
    figure = Figure(figsize=(WIDTH_IN, 1.15 + 0.16 * max(len(table), 3)), layout="constrained")
    axes = figure.add_subplot(xlabel=unit, ylim=(len(table) - 0.4, -0.6))
    names = [_shortened(name) for name in table["tributary"]]
    axes.set_yticks(range(len(table)), names, parse_math=False, size=8)
    axes.tick_params(axis="y", length=0)
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.10g}"))
    axes.grid(axis="x")
    return figure, axes

"""The chart of a stock's next ten years."""

from __future__ import annotations

from collections.abc import Mapping

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, PercentFormatter

from habsuit.outputs.render.figures import WIDTH_IN
from habsuit.outputs.render.palette import COLOURS, SERIES

_HEADROOM = 1.6  # times the highest line; a wider band runs off the top, not flattening the lines


def projection_chart(
    projection: pd.DataFrame, labels: Mapping[str, str], line: str, height_in: float = 2.9
) -> Figure:
    """Each scenario's 95% band, and a ``line`` of its "fish", "fish_low" or "of_today"."""
    figure = Figure(figsize=(WIDTH_IN, height_in), layout="constrained")
    band, is_ratio = line.removesuffix("_low"), line == "of_today"
    what = "Share of today" if is_ratio else "Fish"
    axes = figure.add_subplot(xlabel="Years from the estimate", ylabel=what)
    highest = 1.04 * projection[f"{band}_high"].max()
    top = min(_HEADROOM * projection[line].max(), highest)
    styles = zip((SERIES[1], SERIES[0]), ("--", "-"), strict=True)
    for (name, rows), (colour, dashes) in zip(
        projection.groupby("scenario", sort=False), styles, strict=False
    ):
        low, high = rows[f"{band}_low"], rows[f"{band}_high"].clip(upper=top)
        if line == band:
            axes.fill_between(rows["year"], low, high, color=colour, alpha=0.16, lw=0)
        label = labels[name] + ("" if line == band else " (at least)")
        axes.plot(rows["year"], rows[line], dashes, color=colour, lw=2, label=label)
    axes.axhline(projection[line].iloc[0], color=COLOURS["muted"], lw=0.7, ls=":", label="Today")
    if line == band and top < highest / 1.04:
        remark = "The range goes above the chart"
        axes.text(0.99, 0.98, remark, transform=axes.transAxes, ha="right", va="top", size=7.5)
    axes.set(xlim=(0, projection["year"].max()), ylim=(0, top), xticks=projection["year"].unique())
    plain = FuncFormatter(lambda value, _: f"{value:,.10g}")
    axes.yaxis.set_major_formatter(PercentFormatter(1, 0) if is_ratio else plain)
    axes.locator_params(axis="y", nbins=5, steps=[1, 2, 5, 10])
    axes.grid(axis="y")
    figure.legend(loc="outside upper left", ncols=3)
    return figure

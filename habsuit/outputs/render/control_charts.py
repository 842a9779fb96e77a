"""The chart of a stock's next ten years."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

from habsuit.outputs.render.figures import WIDTH_IN
from habsuit.outputs.render.palette import COLOURS, SERIES

_HEADROOM = 1.6  # times the highest line; a wider band runs off the top, not flattening the lines


def projection_chart(
    projection: pd.DataFrame, labels: Mapping[str, str], height_in: float = 2.9
) -> Figure:
    """Each scenario's median and 95% band. With no best estimate, the line is the lower limit."""
    figure = Figure(figsize=(WIDTH_IN, height_in), layout="constrained")
    axes = figure.add_subplot(xlabel="Years from the estimate", ylabel="Fish")
    line = "fish" if np.isfinite(projection["fish"]).all() else "fish_low"
    highest = 1.04 * projection["fish_high"].max()
    top = min(_HEADROOM * projection[line].max(), highest)
    styles = zip((SERIES[1], SERIES[0]), ("--", "-"), strict=True)
    for (name, rows), (colour, dashes) in zip(
        projection.groupby("scenario", sort=False), styles, strict=False
    ):
        high = rows["fish_high"].clip(upper=top)
        axes.fill_between(rows["year"], rows["fish_low"], high, color=colour, alpha=0.16, lw=0)
        label = labels[name] + ("" if line == "fish" else " (at least)")
        axes.plot(rows["year"], rows[line], dashes, color=colour, lw=2, label=label)
    axes.axhline(projection[line].iloc[0], color=COLOURS["muted"], lw=0.7, ls=":", label="Today")
    if top < highest / 1.04:
        remark = "The range goes above the chart"
        axes.text(0.99, 0.98, remark, transform=axes.transAxes, ha="right", va="top", size=7.5)
    axes.set(xlim=(0, projection["year"].max()), ylim=(0, top), xticks=projection["year"].unique())
    axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.10g}"))
    axes.grid(axis="y")
    figure.legend(loc="outside upper left", ncols=3)
    return figure

"""Charts of where the fish are."""

from __future__ import annotations

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import NullLocator

from habsuit.outputs.render.figures import WIDTH_IN
from habsuit.outputs.render.palette import COLOURS
from habsuit.outputs.sections.occurrence_words import season_name

_COVER = {"none": "No SAV", "partial": "Partial SAV cover", "complete": "Complete SAV cover"}
_ODDS = (0.01, 100.0)  # the axis; odds of 0 and unbounded ones sit at its ends


def surface_chart(surface: pd.DataFrame) -> Figure:
    """The probability of presence over both indices, a panel for each rank of SAV."""
    panels = list(surface.groupby(surface["sav"].astype(object).fillna(""), sort=False))
    figure = Figure(figsize=(WIDTH_IN, 2.9), layout="constrained")
    row = figure.subplots(1, len(panels), sharey=True, squeeze=False)[0]
    low, high = surface["probability"].min(), surface["probability"].max()
    low, high = min(np.floor(low * 10) / 10, 0.9), max(np.ceil(high * 10) / 10, 0.1)
    levels = np.linspace(low, max(high, low + 0.1), 11)
    for axes, (rank, rows) in zip(row, panels, strict=True):
        grid = rows.astype({"outside": float}).pivot(index="mid_channel", columns="upstream")
        chance, outside = grid["probability"], grid["outside"].to_numpy(float)
        x, y = chance.columns, chance.index
        shading = axes.contourf(x, y, chance.to_numpy(float), levels, cmap="viridis")
        if outside.any():
            axes.contourf(x, y, outside, [0.5, 1.5], colors=["white"], alpha=0.5, hatches=["///"])
        axes.set(title=_COVER.get(rank, ""), aspect="equal")
        axes.set_xticks([0, 0.5, 1], ["0", "0.5", "1"])
    row[0].set_yticks([0, 0.5, 1], ["0", "0.5", "1"])
    row[0].set_ylabel("Mid-channel index (bank to centre)")
    row[len(row) // 2].set_xlabel("Upstream index (mouth to head)")
    figure.colorbar(shading, ax=row, label="Probability of presence", shrink=0.8, format="%.2f")
    if surface["outside"].any():
        key = Patch(facecolor="white", hatch="///", label="Outside the surveyed range")
        figure.legend(handles=[key], loc="outside upper right")
    return figure


def odds_chart(odds: pd.DataFrame) -> Figure:
    """The odds of a capture being near SAV, by tributary and season."""
    creeks, seasons = list(odds["tributary"].unique()), list(odds["season"].unique())
    height = min(1.2 + len(creeks) * (0.12 + 0.11 * len(seasons)), 9)
    figure = Figure(figsize=(WIDTH_IN, height), layout="constrained")
    axes = figure.add_subplot(xscale="log", xlim=(_ODDS[0] / 1.3, _ODDS[1] * 1.3))
    for at, season in enumerate(seasons):
        rows = odds[odds["season"] == season]
        y = rows["tributary"].map(creeks.index) + (at - (len(seasons) - 1) / 2) * 0.7 / len(seasons)
        value, low, high = (rows[c].astype(float).clip(*_ODDS) for c in ("odds", "low", "high"))
        marker, name = "osD^v"[at % 5], season_name(season)
        axes.errorbar(
            value, y, xerr=[value - low, high - value], fmt=marker, ms=4, lw=1, label=name
        )
    axes.axvline(1, color=COLOURS["muted"], linewidth=0.6, linestyle="--")
    axes.set_xticks([0.01, 0.1, 1, 10, 100], ["0.01 or less", "0.1", "1", "10", "100 or more"])
    axes.xaxis.set_minor_locator(NullLocator())
    axes.set_yticks(range(len(creeks)), creeks, parse_math=False)
    axes.set(xlabel="Odds of a capture site being in or near SAV", ylim=(len(creeks) - 0.5, -0.5))
    for text in figure.legend(loc="outside upper center", ncols=5).get_texts():
        text.set_parse_math(False)
    return figure

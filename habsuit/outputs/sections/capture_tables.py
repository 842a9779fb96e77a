"""A calibration and its corrections as tables and figures, for the terminal and the reports."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from habsuit.outputs.render.blocks import Picture, Table
from habsuit.outputs.render.palette import COLOURS, SERIES
from habsuit.wording import fish, interval, number, rounded

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_HEADINGS = {
    "length_mm": "Length (mm)",
    "secchi_m": "Secchi (m)",
    "conductivity_us_cm": "Conductivity (µS/cm)",
    "wood_m3": "Wood (m³)",
}
_EXTRAPOLATED = "* Partly outside the conditions or lengths of the calibration."
_WORDS = {
    "secchi": "Secchi depth",
    "radio": "radio tag",
    "previous": "caught last time",
    "step_sd": "SD of a step",
    "typical": "typical probability",
    "spread": "SD between subunits (logit)",
}
_PARTS = {"capture": "Capture", "movement": "Movement", "switching": "Bank switching"}
_MOST_BARS = 40
_COMPARABLE = 5  # panels share a scale if their tops are within this factor


def models_table(models: pd.DataFrame) -> Table:
    differ = models["movement"].nunique() > 1
    rows = [
        [
            f"{row.model}. {row.capture}" + (f"; movement: {row.movement}" if differ else ""),
            *(number(value, 1) for value in (row.dic, row.delta_dic, row.p_dic, row.waic)),
            *(number(value, 2) for value in (row.weight, row.bayesian_p)),
        ]
        for row in models.itertuples()
    ]
    return Table(
        "Candidate models of capture probability, best first.",
        ["Model", "DIC", "ΔDIC", "pD", "WAIC", "Weight", "Bayesian p"],
        rows,
        note=("" if differ else f"Movement: {models['movement'].iloc[0]}. ")
        + "A Bayesian p under 0.05 means a poor fit.",
    )


def sampling_table(models: pd.DataFrame) -> Table:
    rows = [
        [
            str(r.model),
            f"{r.draws:,}",
            number(r.r_hat, 4),
            rounded(r.effective_draws),
            str(r.divergences),
        ]
        for r in models.itertuples()
    ]
    return Table(
        "How well each model was sampled.",
        ["Model", "Draws", "Largest R-hat", "Fewest effective draws", "Divergences"],
        rows,
        note="R-hat should be under 1.01, with 400 effective draws or more and no divergences.",
    )


def parameters_table(parameters: pd.DataFrame) -> Table:
    shown = parameters[parameters["term"] != "subunit"]
    rows = []
    for row in shown.itertuples():
        places = int(np.clip(1 - math.floor(math.log10(row.sd or 1)), 1, 8))
        mean, low, high = (number(value, places) for value in (row.mean, row.low, row.high))
        rows.append(
            [
                _PARTS.get(row.part, row.part),
                _in_words(row.term),
                row.group or "all",
                mean,
                f"{low} to {high}",
            ]
        )
    return Table(
        "Model-averaged parameters.",
        ["Part", "Term", "Species", "Mean", "95% interval"],
        rows,
        text_columns=3,
        note="Capture is on the logit scale, movement in segments upstream, and length in 100 mm.",
    )


def _in_words(term: str) -> str:
    factors = (factor.partition("^") for factor in term.split(":"))
    powers = {"2": "²", "3": "³", "": ""}
    return " × ".join(_WORDS.get(name, name) + powers.get(n, f"^{n}") for name, _, n in factors)


def predictions_table(table: pd.DataFrame) -> Table:
    given = [c for c in table if c not in ("species", "probability", "low", "high", "extrapolated")]
    rows = [
        [
            row["species"] + "*" * row["extrapolated"],
            *(rounded(float(row[name])) for name in given),
            rounded(row["probability"], 2),
            f"{rounded(row['low'], 2)}–{rounded(row['high'], 2)}",
        ]
        for row in table.to_dict("records")
    ]
    return Table(
        "The chance that one pass catches a fish that is there.",
        ["Species", *(_HEADINGS.get(name, name) for name in given), "Probability", "95% interval"],
        rows,
        note=_EXTRAPOLATED if table["extrapolated"].any() else "",
    )


def surveys_table(table: pd.DataFrame) -> Table:
    water, dense = ["secchi_m"] * ("secchi_m" in table), "area_ha" in table
    rows = [
        [
            row["survey"] + "*" * row["extrapolated"],
            row["species"],
            *(number(row[name], 2) for name in water),
            f"{row['caught']:,}",
            rounded(row["probability"], 2),
            fish(row["n"]),
            interval(row["low"], row["high"]),
            *([rounded(row["density_per_ha"], 2)] if dense else []),
        ]
        for row in table.to_dict("records")
    ]
    figures = ["Caught", "Probability", "Fish", "95% interval", *["Per ha"] * dense]
    return Table(
        "Catches corrected for capture probability: the fish in the water that was fished.",
        ["Survey", "Species", *(_HEADINGS[name] for name in water), *figures],
        rows,
        text_columns=2,
        note=_EXTRAPOLATED if table["extrapolated"].any() else "",
    )


def seasons_picture(table: pd.DataFrame) -> Picture:
    caption = (
        "The chance that one pass catches a fish of average length, in each season's water, with "
        "95% credible intervals (Figure 2 of Lyon et al.)."
    )
    return Picture("capture-by-season", caption, partial(_draw_seasons, table), table)


def lengths_picture(table: pd.DataFrame) -> Picture:
    caption = (
        "Capture probability by length in average water, with 90% credible intervals (Figure 3 of "
        "Lyon et al.)."
    )
    return Picture("capture-by-length", caption, partial(_draw_lengths, table), table)


def surveys_picture(table: pd.DataFrame) -> Picture:
    caption = "Each catch, and the fish it stands for with a 95% interval."
    if len(table) > _MOST_BARS:
        caption += f" The first {_MOST_BARS} of {len(table):,} are drawn."
    return Picture("capture-corrected", caption, partial(_draw_surveys, table[:_MOST_BARS]), table)


def _figure(height: float) -> Figure:
    from matplotlib.figure import Figure

    return Figure(figsize=(7, height), layout="constrained")


def _panels(table: pd.DataFrame) -> tuple[Figure, Iterator[tuple[Axes, Any]]]:
    """A panel for each species, on one scale unless that would flatten some."""
    groups = list(table.groupby("species", sort=False))
    across = min(len(groups), 2)
    down = -(-len(groups) // across)
    figure = _figure(0.5 + 2.1 * down)
    figure.supylabel("Capture probability", size="medium")
    panels = [figure.add_subplot(down, across, at + 1) for at in range(len(groups))]
    tops = table.groupby("species")["high"].max()
    shared = tops.max() if tops.max() < _COMPARABLE * tops.min() else None
    for axes, (name, _) in zip(panels, groups, strict=True):
        axes.set_title(str(name), loc="left", parse_math=False)
        axes.set_ylim(0, min(1.08 * (shared or tops[name]), 1))
        axes.grid(axis="y")
    return figure, zip(panels, (rows for _, rows in groups), strict=True)


def _draw_seasons(table: pd.DataFrame) -> Figure:
    figure, panels = _panels(table)
    for axes, rows in panels:
        at, names = np.arange(len(rows)), list(rows["season"])
        axes.vlines(at, rows["low"], rows["high"], color=SERIES[0])
        axes.plot(at, rows["probability"], "o", color=SERIES[0], markersize=4)
        if crowded := sum(len(name) + 1 for name in names) > 40:
            axes.tick_params(axis="x", labelrotation=90)
        elif "secchi_m" in rows:
            names = [
                f"{n}\n{number(depth, 2)}" for n, depth in zip(names, rows["secchi_m"], strict=True)
            ]
        axes.set_xticks(at, names, parse_math=False)
        axes.set_xlim(-0.5, len(rows) - 0.5)
        with_depth = "secchi_m" in rows and not crowded
        figure.supxlabel(
            "Season, and its Secchi depth (m)" if with_depth else "Season", size="medium"
        )
    return figure


def _draw_lengths(table: pd.DataFrame) -> Figure:
    figure, panels = _panels(table)
    for axes, rows in panels:
        length = rows["length_mm"]
        axes.fill_between(length, rows["low"], rows["high"], color=SERIES[0], alpha=0.2, lw=0)
        axes.plot(length, rows["probability"], color=SERIES[0])
    figure.supxlabel("Total length (mm)", size="medium")
    return figure


def _draw_surveys(table: pd.DataFrame) -> Figure:
    figure = _figure(1.1 + 0.3 * len(table))
    axes, at, names = figure.add_subplot(), np.arange(len(table)), table["survey"]
    if table["species"].nunique() > 1:
        names = names + ", " + table["species"]
    axes.barh(at, table["caught"], height=0.55, color=COLOURS["water"], label="Caught")
    axes.hlines(at, table["low"], table["high"], color=SERIES[0])
    axes.plot(table["n"], at, "o", color=SERIES[0], markersize=5, label="Corrected, 95% interval")
    axes.set_yticks(at, [n if len(n) <= 45 else f"{n[:44]}…" for n in names], parse_math=False)
    axes.set(xlabel="Fish", xlim=(0, None), ylim=(len(table) - 0.5, -0.5))
    axes.grid(axis="x")
    figure.legend(loc="outside upper right", ncols=2)
    return figure

"""A mark-recapture analysis written for people, the same on a terminal and in a report."""

from __future__ import annotations

from typing import Any

import pandas as pd

from habsuit.outputs.render.blocks import Table
from habsuit.wording import (
    fish,
    interval,
    listed,
    number,
    rounded,
)

HECTARES = {"suitable": "suitable habitat", "water": "water"}
_ABUNDANCE = ["N", "SE", "95% interval", "Status"]
_MEANINGS = {
    "S": "survival",
    "r": "report if dead",
    "R": "resighting",
    "R_prime": "resighting before death",
    "F": "fidelity",
    "a_double_prime": "stays available",
    "a_prime": "returns",
    "p": "capture",
    "c": "recapture",
    "sigma": "heterogeneity",
}


def _status(status: str) -> str:
    return "" if status == "ok" else status


def model_table(models: pd.DataFrame, c_hat: float) -> Table:
    criterion = "AICc" if c_hat == 1 else "QAICc"
    rows = [
        [
            row.model + ("" if row.converged else " (unconverged)"),
            str(row.k),
            *(number(value, 2) for value in (row.neg2logl, row.qaicc, row.delta)),
            number(row.weight, 3),
        ]
        for row in models.itertuples()
    ]
    caption = f"Models by {criterion}" + (
        "." if c_hat == 1 else f", with c-hat {number(c_hat, 2)}."
    )
    return Table(caption, ["Model", "k", "-2logL", criterion, "Delta", "Weight"], rows)


def comparison_table(by_model: pd.DataFrame) -> Table:
    """How much the last period's N depends on the choice of model."""
    totals = by_model[by_model["group"] == ""]
    period = totals["period"].iloc[-1]
    last = totals[totals["period"] == period]
    rows = [[row.model, *_abundance_cells(row)] for row in last.itertuples()]
    when = f" in period {period}" if totals["period"].nunique() > 1 else ""
    return _trimmed(f"N{when} under each model.", ["Model", *_ABUNDANCE], rows)


def _abundance_cells(row: Any) -> list[str]:
    limits = interval(row.low, row.high)
    return [fish(row.estimate), rounded(row.se, 2), limits, _status(row.status)]


def abundance_table(abundance: pd.DataFrame, averaged: bool) -> Table:
    rows = [
        [
            row.period + (f", group {row.group}" if row.group else ""),
            f"{row.caught:,}",
            *_abundance_cells(row),
        ]
        for row in abundance.itertuples()
    ]
    caption = "Fish available for capture" + (", averaged over the models." if averaged else ".")
    return _trimmed(caption, ["Period", "Caught", *_ABUNDANCE], rows)


def parameter_table(parameters: pd.DataFrame, averaged: bool) -> Table:
    rows = [
        [
            f"{row.parameter}, {_MEANINGS[row.parameter]}",
            "; ".join(filter(None, [row.group, _shortened(row.time)])),
            rounded(row.estimate) if row.status == "ok" else _held(row.estimate),
            rounded(row.se, 2),
            "–" if pd.isna(row.low) else f"{_limit(row.low)}–{_limit(row.high)}",
            _status(row.status),
        ]
        for row in parameters.itertuples()
    ]
    caption = "Parameters" + (", averaged over the models." if averaged else ".")
    headings = ["Parameter", "Applies to", "Estimate", "SE", "95% interval", "Status"]
    return _trimmed(caption, headings, rows, 2)


def _shortened(times: str) -> str:
    return listed(times.split(", "), 6)


def _held(value: float) -> str:
    return "–" if pd.isna(value) else f"{round(value, 6):.3g}"


def _limit(value: float) -> str:
    return "0" if value < 1e-6 else rounded(value if value < 1e6 else float("inf"))


def _trimmed(caption: str, headings: list[str], rows: list[list[str]], text: int = 1) -> Table:
    """Without the last column, where it has nothing to say."""
    width = len(headings) - (not any(row[-1] for row in rows))
    return Table(caption, headings[:width], [row[:width] for row in rows], text)

"""Results of the occurrence step as short text."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import pandas as pd

from habsuit.occurrence.seasons import ALL
from habsuit.wording import rounded

NONE, MINUS = "–", "−"


def number(value: Any, places: int = 2) -> str:
    """A number to fixed places.

    >>> number(-0.001), number(1234.5, 0), number(None), number(float("inf"))
    ('0.00', '1,234', '–', 'unbounded')
    """
    if pd.isna(value):
        return NONE
    return "unbounded" if value == float("inf") else f"{value:z,.{places}f}".replace("-", MINUS)


def percent(share: Any) -> str:
    return NONE if pd.isna(share) else f"{share:.0%}"


def p_value(p: Any) -> str:
    return NONE if pd.isna(p) else "<0.001" if p < 0.001 else f"{p:.3f}"


def starred(text: str, p: Any) -> str:
    return f"{text}*" if not pd.isna(p) and p < 0.05 else text


def coefficient(estimate: Any) -> str:
    """Two places, unless the predictor's units make it too small for them."""
    if pd.isna(estimate) or abs(estimate) >= 0.01:
        return number(estimate)
    return rounded(estimate, 1).replace("-", MINUS)


def season_name(season: Any) -> str:
    return "All seasons" if season == ALL else str(season)[:1].upper() + str(season)[1:]


def hot_spot_headline(summary: Mapping[str, Any], places: str) -> str:
    """What one analysis found, and at what scale."""
    if summary["status"] != "analysed":
        return str(summary["message"])
    cells = f"Cells of {rounded(summary['cell_size_m'])} m. " if summary["cell_size_m"] else ""
    return (
        f"{summary['hot_95']:,} of {summary['tested']:,} {places} are hot, and "
        f"{summary['cold_95']:,} cold, at 95% confidence.\n{cells}Neighbours lie within "
        f"{rounded(summary['band_m'])} m ({summary['band_reason']}). Outliers that did not set "
        f"the scale: {summary['outliers']:,}."
    )

"""Results of the occurrence step as short text."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from habsuit.occurrence.seasons import ALL
from habsuit.wording import rounded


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

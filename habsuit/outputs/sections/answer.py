"""The few large numbers at the top of a report."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import pandas as pd

from habsuit.outputs.render.page import KeyFigure
from habsuit.outputs.results import Results
from habsuit.result_names import Row
from habsuit.wording import area, density, fish, interval, kilometres, percent, rounded


def of_river(results: Results) -> list[KeyFigure]:
    totals = results.totals
    figures = [*_fish(totals), _habitat(totals)]
    if totals.get("complete", True):
        return figures
    return [KeyFigure(f"{f.label} (incomplete)", f.value, f.detail) for f in figures]


def of_tributary(results: Results, name: str) -> list[KeyFigure]:
    row = row_of(results, name)
    has_mouth = name in set(results.layers.get("mouths", {}).get("tributary", ()))
    measured = "from the mouth, by water" if has_mouth else "from end to end, by water"
    length = KeyFigure("Length", f"{kilometres(row['length_m'])} km", measured)
    return [*_fish(row), _habitat(row), length][:3]


def row_of(results: Results, name: str) -> dict[str, Any]:
    table = results.tables["tributaries"]
    return table[table["tributary"] == name].to_dict("records")[0]


def _fish(row: Row) -> Iterator[KeyFigure]:
    low, high, published = row.get("pooled_low"), row.get("pooled_high"), row.get("population")
    if pd.notna(low) and low != high:
        best = row["pooled"]
        if pd.notna(best) and best < float("inf"):
            yield KeyFigure("Fish", fish(best), f"95% interval {interval(low, high)}")
        else:
            yield KeyFigure("Fish", f"At least {fish(low)}", "the data set no upper limit")
        if pd.notna(published) and published != best:
            yield KeyFigure("Fish by the paper's method", fish(published), "Love et al. (2015)")
    elif pd.notna(published):
        detail = "no interval"
        if row["suitable_ha"]:
            detail = f"{density(published / row['suitable_ha'])} per suitable ha; {detail}"
        yield KeyFigure("Fish", fish(published), detail)


def _quoted(hectares: float) -> str:
    return area(hectares) if hectares < 100 else rounded(hectares)


def _habitat(row: Row) -> KeyFigure:
    suitable, water = row["suitable_ha"], row["water_ha"]
    detail = f"{percent(suitable / water)} of {_quoted(water)} ha of water"
    return KeyFigure("Suitable habitat", f"{_quoted(suitable)} ha", detail)

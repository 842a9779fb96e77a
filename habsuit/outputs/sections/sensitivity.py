"""Report section: how much the results depend on each threshold."""

from __future__ import annotations

import math

from habsuit.outputs.render.blocks import Omitted, Paragraph, Section, Table
from habsuit.outputs.results import Results
from habsuit.result_names import Row, TotalName
from habsuit.wording import fish, rounded

_TITLE = "How much the thresholds matter"


def _meaning(threshold: str, value: float) -> str:
    if threshold == "sav_edge_m":
        return f"SAV edge: within {value:g} m"
    if threshold == "least_island_ha":
        return f"Least island: {value:g} ha"
    if threshold == "least_channel_width_m":
        return f"Least channel width: {value:g} m"
    if threshold == "nearshore_below":
        return f"Nearshore: {value * 100:g}% of the way to mid-channel"
    return f"Upstream: the upper {round((1 - value) * 100, 6):g}%"


def sensitivity_section(results: Results) -> list[Section | Omitted]:
    if "sensitivity" not in results.tables:
        return [Omitted(_TITLE, "Use a study file, with habitat.sensitivity left on.")]
    totals = results.totals
    fish_keys: list[TotalName] = ["pooled", "population"]
    keys: list[TotalName] = ["suitable_ha", *[key for key in fish_keys if key in totals][:1]]

    def cells(row: Row) -> list[str]:
        shown = []
        for key, write in zip(keys, (rounded, fish), strict=False):
            change = row[key] / totals[key] - 1 if 0 < totals[key] < math.inf else math.nan
            percent = (
                f"{round(100 * change):+d}%".replace("+0", "0") if math.isfinite(change) else "–"
            )
            shown += [write(row[key]), percent.replace("-", "−") if row is not totals else ""]
        return shown

    rows = [
        [_meaning(row["threshold"], row["value"]), *cells(row)]
        for row in results.tables["sensitivity"].to_dict("records")
        if row["threshold"] != "sav_edge_m" or "sav" in results.inputs
    ]
    headings = ["Threshold", "Suitable (ha)", "Change", "Fish", "Change"][: 1 + 2 * len(keys)]
    text = "Each threshold was moved down and up in turn, with the others as set."
    if len(keys) > 1:
        text += (
            " Densities measured in mapped creeks were worked out afresh each time, so more "
            "habitat means a lower density. A density from elsewhere stays as given."
        )
    table = Table(
        "Totals with one threshold moved.", headings, rows, total=["As set", *cells(totals)]
    )
    return [Section(_TITLE, [Paragraph(text), table])] if rows else []

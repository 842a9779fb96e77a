"""Report section: the chart of fish by year."""

from __future__ import annotations

from functools import partial

from habsuit.outputs.render.blocks import Picture, Section
from habsuit.outputs.render.charts import MOST_PANELS, years_chart
from habsuit.outputs.results import Results


def sections(results: Results) -> list[Section]:
    """From the open-population model, or else from each year's periods pooled apart."""
    table = results.tables.get("stream_years")
    if table is None and "years" in results.tables:
        names = {"pooled": "n", "pooled_low": "low", "pooled_high": "high"}
        table = results.tables["years"].rename(columns=names)
    if table is None or table["year"].nunique() < 2:
        return []
    data = table[["stream", "year", "n", "low", "high"]]
    caption = (
        "Fish in each surveyed reach by year, with 95% intervals. Each has a scale of its own, and "
        "an arrow marks an interval that goes above it."
    )
    if data["stream"].nunique() > MOST_PANELS:
        caption += f" Only the first {MOST_PANELS} are shown."
    return [Section("Fish by year", [Picture("years", caption, partial(years_chart, data), data)])]

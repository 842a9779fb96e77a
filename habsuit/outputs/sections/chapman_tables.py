"""Chapman and pooled estimates written for people, the same on a terminal and in a report."""

from __future__ import annotations

import pandas as pd

from habsuit.abundance.streams import OPEN_POPULATION
from habsuit.outputs.render.blocks import Table
from habsuit.wording import MISSING, fish, interval, listed, number


def periods_table(periods: pd.DataFrame) -> Table:
    when = [key for key in ("date", "year") if key in periods][:1]
    counts = [key for key in ("marked", "harvested", "caught", "recaptured") if key in periods]
    cells = [
        [
            row["stream"],
            *(MISSING if pd.isna(row[key]) else str(row[key])[:10] for key in when),
            *(str(row[key]) for key in counts),
            *(number(row[key], 1) if row["recaptured"] else MISSING for key in ("n", "sd")),
        ]
        for row in periods.to_dict("records")
    ]
    headings = ["Stream", *map(str.capitalize, when + counts), "Estimate", "SD"]
    note = "A period with no recapture has no estimate of its own, but counts in the pooled one."
    caption = "Mark-recapture periods and their Chapman estimates (the paper's Table 4)."
    return Table(caption, headings, cells, 1 + len(when), note=note)


def streams_table(streams: pd.DataFrame, percentile: float) -> Table:
    cells = [
        [
            row["stream"],
            *(str(row[key]) for key in ("periods", "periods_with_recapture", "recaptures")),
            *(number(row[key], 1) for key in ("mean", "sd", "paper_n")),
            fish(row["pooled"]),
            interval(row["pooled_low"], row["pooled_high"]),
        ]
        for row in streams.to_dict("records")
    ]
    upper = f"N{percentile:g}"
    headings = ["Stream", "Periods", "With a recapture", "Recaptures", "Mean", "SD", upper]
    note = (
        f"Mean, SD and {upper} follow Love et al. (2015), over periods with a recapture. Pooled "
        "assumes one population size throughout the periods pooled."
    )
    if "method" in streams:
        names = listed(streams.loc[streams["method"] == OPEN_POPULATION, "stream"])
        note += f" For {names}, it is the open-population estimate instead." if names else ""
    return Table("Estimates by stream.", [*headings, "Pooled", "95% interval"], cells, note=note)


def years_table(years: pd.DataFrame) -> Table:
    cells = [
        [
            *(str(row[key]) for key in ("stream", "year", "recaptures")),
            fish(row["pooled"]),
            interval(row["pooled_low"], row["pooled_high"]),
        ]
        for row in years.to_dict("records")
    ]
    headings = ["Stream", "Year", "Recaptures", "Fish", "95% interval"]
    return Table("Each year's periods pooled apart.", headings, cells)

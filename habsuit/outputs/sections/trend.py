"""Fish in each year and their growth, the same on a terminal and in a report."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

import pandas as pd

from habsuit.abundance.streams import OPEN_POPULATION
from habsuit.outputs.render.blocks import Block, Paragraph, Section, Table
from habsuit.outputs.results import Results
from habsuit.wording import MISSING, counted, fish, interval, number, p_value, percent

_CITATIONS = [
    "Schwarz CJ, Arnason AN. 1996. A general methodology for the analysis of capture-recapture "
    "experiments in open populations. Biometrics 52:860–873.",
    "Pledger S, Pollock KH, Norris JL. 2010. Open capture-recapture models with heterogeneity: "
    "II. Jolly-Seber model. Biometrics 66:883–890.",
]


def sections(results: Results) -> list[Section]:
    if "stream_years" not in results.tables:
        return []
    streams, years = results.tables["stream_estimates"], results.tables["stream_years"]
    blocks: list[Block] = [estimates_table(streams), yearly_table(years), fit_table(streams)]
    if "growth" in results.totals:
        blocks.insert(0, Paragraph(growth_sentence(results.totals, streams)))
    return [Section("Fish in the surveyed reaches, year by year", blocks)]


def methods(results: Results) -> list[Section]:
    if "stream_years" not in results.tables:
        return []
    text = (
        f"Every capture of an adult ({results.settings['adult_length_mm']:g} mm or longer) entered "
        "a Jolly–Seber model (Schwarz and Arnason 1996) in which catchability differs between "
        "surveys and, for life, between fish (Pledger et al. 2010). It allows for recruits, "
        "deaths, shed tags, and fish killed at capture or reported by anglers. Models with and "
        "without shyness, seasonal turnover, die-offs and unusual year classes were averaged by "
        "their evidence. A year's figure is the mean over its surveys, and growth is the slope of "
        "its logarithm on time. The growth over streams is a random-effects mean. Fish that range "
        "beyond a reach are counted in it, and fish that can never be caught are not."
    )
    return [Section("Open-population estimates", [Paragraph(text)], _CITATIONS)]


def growth_sentence(growth: Mapping[Any, Any], streams: pd.DataFrame) -> str:
    if growth["growth_low"] > 1:
        verdict = "The number of fish is rising"
    elif growth["growth_high"] < 1:
        verdict = "The number of fish is falling"
    else:
        verdict = "The surveys cannot tell whether numbers are rising or falling"
    return (
        f"{verdict}. Over {counted(streams['growth'].count(), 'stream')} the change a year is "
        f"{_change(growth['growth'])} (95% interval {change_limits(growth)}, allowing for streams "
        "that differ)."
    )


def estimates_table(streams: pd.DataFrame) -> Table:
    cells = [
        [
            row["stream"],
            row["method"],
            MISSING if pd.isna(row["year"]) else f"{row['year']:.0f}",
            fish(row["n"]) if math.isfinite(row["n"]) else MISSING,
            interval(row["low"], row["high"]),
            _change(row["growth"]),
            change_limits(row),
        ]
        for row in streams.to_dict("records")
    ]
    headings = ["Stream", "Method", "Year", "Fish", "95% interval"]
    headings += ["Change a year", "95% interval of change"]
    note = "Fish are the mean number in the surveyed reach over that year's surveys."
    return Table("Fish in each stream with a log of tags.", headings, cells, 2, note=note)


def yearly_table(years: pd.DataFrame) -> Table:
    cells = [
        [
            *(str(row[key]) for key in ("stream", "year", "surveys")),
            number(row["handled"], 0),
            fish(row["n"]),
            interval(row["low"], row["high"]),
        ]
        for row in years.to_dict("records")
    ]
    headings = ["Stream", "Year", "Surveys", "Different fish handled", "Fish", "95% interval"]
    odd = [
        f"{row['stream']} had {row['departure']} in {row['year']} or the winter before."
        for row in years.dropna(subset="departure").to_dict("records")
    ]
    return Table("Fish in each year.", headings, cells, note=" ".join(odd))


def fit_table(streams: pd.DataFrame) -> Table:
    cells = [
        [
            row["stream"],
            *(number(row[key], 0) for key in ("surveys", "recaptures")),
            percent(row["capture_probability"]),
            number(row["catchability_sd"]),
            percent(row["yearly_loss"]),
            "not seen" if pd.isna(row["shyness"]) else f"× {number(row['shyness'])}",
            p_value(row["fit_p"]),
        ]
        for row in streams[streams["method"] == OPEN_POPULATION].to_dict("records")
    ]
    headings = ["Stream", "Surveys", "Recaptures", "Caught a survey", "Catchability SD"]
    headings += ["Tags lost a year", "Shyness", "Fit (P)"]
    note = (
        "Catchability SD is that between fish of the log odds of capture. Tags are lost by death, "
        "emigration and shedding together. Shyness is the factor on catchability just after a "
        "capture. A P below 0.01 is a poor fit."
    )
    return Table("What the open-population model found.", headings, cells, note=note)


def _change(factor: float) -> str:
    """A factor as a signed percentage."""
    if math.isnan(factor):
        return MISSING
    return f"{'+' if factor > 1.005 else ''}{number(100 * (factor - 1), 0)}%"


def change_limits(growth: Mapping[Any, Any]) -> str:
    if pd.isna(growth["growth"]):
        return MISSING
    return f"{_change(growth['growth_low'])} to {_change(growth['growth_high'])}"

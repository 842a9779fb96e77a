"""The answer: in sentences for the terminal, QGIS and the reports, and as a few large numbers."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import pandas as pd

from habsuit.control.priority import HABITAT, HOT_SPOT, MODEL
from habsuit.outputs.render.page import KeyFigure
from habsuit.outputs.render.palette import unit_names
from habsuit.outputs.results import Results
from habsuit.outputs.sections import trend
from habsuit.outputs.sections.aim import is_to_be_removed
from habsuit.outputs.sections.borrowed_criteria import borrowed_criteria
from habsuit.outputs.sections.priority import has_several
from habsuit.outputs.sections.quoted import Quoted, assumption_lines
from habsuit.result_names import Row
from habsuit.wording import area, counted, kilometres, listed, number, percent, rounded

_SITE_KINDS = {
    HOT_SPOT: "a hot spot of catches",
    MODEL: "a place like those where fish were caught",
    HABITAT: "a place chosen by its habitat",
}
_OTHER_COUNTS = {"periods", "census", "removals", "markrecap", "capture"}  # than of a log's tags


def headline(results: Results) -> list[str]:
    """How many, whether rising, how much habitat, and where to go first."""
    totals, lines = results.totals, []
    if failed := totals.get("failed"):
        lines.append(f"INCOMPLETE: these totals lack {listed(failed)}, which failed.")
    where = [" ".join([_habitat_line(results), *_left_out(results)]), *_first_site(results)]
    if quoted := Quoted.of(totals, totals.get("per")):
        lines += [
            *quoted.lines(_noun(results) + _years_counted(results)),
            *assumption_lines(totals),
        ]
        if "growth" in totals:
            lines.append(trend.growth_sentence(totals, results.tables["stream_estimates"]))
        return [*lines, *where]
    has_fish = _kinds_of_data(results) & {"captures", "sites", "harvest", *_OTHER_COUNTS}
    unknown = "" if has_fish else ", and do not show that there are any"
    return [
        *lines,
        *_catch_line(results),
        *where,
        f"These data give no total number of fish{unknown}.",
    ]


def of_river(results: Results) -> list[KeyFigure]:
    totals = results.totals
    figures = [_habitat(results, totals)]
    if quoted := Quoted.of(totals, totals.get("per")):
        figures = [_fish(results, quoted), _trend(totals), *figures]
    elif "occurrence" in totals:
        found = totals["occurrence"]
        figures.insert(0, KeyFigure("Fish caught", number(found["captures"], 0), _where(found)))
    if totals.get("complete", True):
        return figures
    return [replace(figure, label=f"{figure.label} (incomplete)") for figure in figures]


def of_tributary(results: Results, name: str) -> list[KeyFigure]:
    row = row_of(results, name)
    has_mouth = name in set(results.layers.get("mouths", {}).get("tributary", ()))
    measured = "from the mouth, by water" if has_mouth else "from end to end, by water"
    length = KeyFigure("Length", f"{kilometres(row['length_m'])} km", measured)
    quoted = Quoted.of(row, results.totals.get("per"))
    return [*([_fish(results, quoted)] if quoted else []), _habitat(results, row), length]


def tributary_lines(results: Results, name: str) -> list[str]:
    """What must stand beside one tributary's figure."""
    if not (quoted := Quoted.of(row_of(results, name), results.totals.get("per"))):
        return []
    _, *above = quoted.lines(_noun(results))
    return [*above, *assumption_lines(results.totals)]


def row_of(results: Results, name: str) -> dict[str, Any]:
    table = results.tables["tributaries"]
    return table[table["tributary"] == name].to_dict("records")[0]


def _noun(results: Results) -> str:
    """Only a log of captures is known to have been cut at the adult length."""
    from_log = bool({"periods", "stream_estimates"} & set(results.tables))
    is_adults = from_log and "periods" not in results.inputs and results.settings["adult_length_mm"]
    return "adult fish" if is_adults else "fish"


def _years_counted(results: Results) -> str:
    """The year that the figure is for, if it rests on yearly estimates alone."""
    streams = results.tables.get("stream_estimates")
    if streams is None or _kinds_of_data(results) & _OTHER_COUNTS:
        return ""
    years = streams.loc[streams["n"].notna(), "year"]
    return _when(years) if years.notna().all() else ""


def _kinds_of_data(results: Results) -> set[str]:
    return {place.split(".")[0] for place in (*results.inputs, *results.totals)}


def _when(years: pd.Series) -> str:
    if years.isna().all():
        return ""
    first, last = int(years.min()), int(years.max())
    return f" in {first}" if first == last else f" in {first}–{last}"


def _fish(results: Results, quoted: Quoted) -> KeyFigure:
    return KeyFigure(_noun(results).capitalize(), quoted.figure, quoted.detail)


def _trend(totals: Row) -> KeyFigure:
    if pd.isna(totals.get("growth")):
        return KeyFigure("Trend", "Not known", "these data cannot show it")
    low, high = totals["growth_low"], totals["growth_high"]
    verdict = "Rising" if low > 1 else "Falling" if high < 1 else "Unclear"
    return KeyFigure("Trend", verdict, f"a change of {trend.change_limits(totals)} a year")


def _hectares(hectares: float) -> str:
    return area(hectares) if hectares < 100 else rounded(hectares)


def _habitat(results: Results, row: Row) -> KeyFigure:
    suitable, water = row["suitable_ha"], row["water_ha"]
    detail = f"{percent(suitable / water)} of {_hectares(water)} ha of water"
    borrowed = borrowed_criteria(results)
    detail += f", {borrowed}" if borrowed else ""
    return KeyFigure("Suitable habitat", f"{_hectares(suitable)} ha", detail)


def _habitat_line(results: Results) -> str:
    totals, names = results.totals, results.tables["tributaries"]["tributary"]
    kind = unit_names(results.layers)
    suitable, water = totals["suitable_ha"], totals["water_ha"]
    borrowed = borrowed_criteria(results)
    return (
        f"{_hectares(suitable)} of {_hectares(water)} ha ({percent(suitable / water)}) are "
        f"suitable habitat, in {counted(len(names), *kind) if len(names) > 1 else names.iloc[0]}"
        f"{f', {borrowed}' if borrowed else ''}."
    )


def _left_out(results: Results) -> Iterator[str]:
    if any(note.code == "main_stem_left_out" for note in results.notes):
        yield "Nothing in the main stem or open water is counted."


def _where(found: Row) -> str:
    if found["absences_from"] == "zeros":
        return f"at {found['presences']:,} of {found['presences'] + found['absences']:,} sites"
    return f"at {counted(found['presences'], 'site')}"


def _catch_line(results: Results) -> Iterator[str]:
    if found := results.totals.get("occurrence"):
        caught = f"{number(found['captures'], 0)} {results.species or 'fish'}"
        dates = results.layers.get("sites", {}).get("date")
        when = "" if dates is None else _when(pd.to_datetime(dates).dt.year)
        yield f"The surveys caught {caught}{when}, {_where(found)}."
    if estimate := results.totals.get("markrecap", {}).get("estimate"):
        first, *rest = Quoted(estimate["n"], estimate["low"], estimate["high"]).lines("fish")
        yield " ".join([f"Where fish were tagged: {first[0].lower()}{first[1:]}", *rest])


def _first_site(results: Results) -> Iterator[str]:
    if "priority_sites" in results.tables:
        site = results.tables["priority_sites"].iloc[0]
        water = f" in {site['tributary']}" if has_several(results) else ""
        yield (
            f"{'Go' if is_to_be_removed(results) else 'To find them, go'} first to site 1{water}, "
            f"at {site['latitude']:.5f}, {site['longitude']:.5f}: {_SITE_KINDS[site['basis']]}."
        )

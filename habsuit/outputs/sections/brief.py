"""The sections of the first two pages, which a manager can act on without reading further."""

from __future__ import annotations

import datetime as dt
import math
from dataclasses import replace

from habsuit.outputs.render.blocks import Block, Paragraph, Section
from habsuit.outputs.results import Results
from habsuit.outputs.sections import control, next_survey, priority
from habsuit.outputs.sections.aim import is_to_be_removed
from habsuit.outputs.sections.control_words import outlook_sentences
from habsuit.outputs.sections.overview import FIRST_SITES, river_map
from habsuit.outputs.sections.quoted import Quoted
from habsuit.wording import area, joined, percent

_CHART_IN = 2.0
_WHERE, _WHAT = "Where to go first", "What it would take"


def byline(results: Results) -> str:
    """The author and the date, as far as they are known."""
    settings = results.settings.get("output", {})
    date = settings.get("date") or _in_words(results.date)
    return " · ".join(filter(None, [settings.get("author"), date]))


def sections(results: Results) -> list[Section]:
    """The map, which ends the first page, and then the second page."""
    return [
        Section("Map", [river_map(results)]),
        Section(_WHERE, _where(results)),
        Section(_WHAT, _what(results) if is_to_be_removed(results) else []),
        Section(next_survey.TITLE, [Paragraph(next_survey.advice(results))]),
    ]


def _in_words(day: str) -> str:
    date = dt.date.fromisoformat(day) if day else None
    return f"{date.day} {date:%B %Y}" if date else ""


def _where(results: Results) -> list[Block]:
    if "priority_sites" not in results.tables:
        return [Paragraph(_largest(results))]
    found, sites = results.totals["priority"], results.tables["priority_sites"]
    text = [_largest(results), priority.basis_sentence(found), *priority.effort_sentences(found)]
    table = priority.sites_table(sites.head(FIRST_SITES), is_named=priority.has_several(results))
    if len(sites) > FIRST_SITES:
        table = replace(table, caption=f"The first {FIRST_SITES} of {len(sites)} sites to fish.")
    return [Paragraph(" ".join(filter(None, text))), table]


def _largest(results: Results) -> str:
    """The tributaries with the most fish, or else the most habitat."""
    table = results.tables["tributaries"]
    if len(table) == 1:
        return "" if "priority_sites" in results.tables else "The map shows the suitable habitat."
    by = "pooled" if 0 < results.totals.get("pooled", 0) < math.inf else None
    most = table.nlargest(3, by or "suitable_ha")
    if by:
        shares = most[by] / table[by].sum()
        parts = [f"{n} ({percent(s)})" for n, s in zip(most["tributary"], shares, strict=True)]
    else:
        parts = [f"{n} ({area(ha)} ha)" for n, ha in most[["tributary", "suitable_ha"]].to_numpy()]
    what = "The most fish are likely to be" if by else "The most habitat is"
    return f"{what} in {joined(parts)}."


def _what(results: Results) -> list[Block]:
    totals = results.totals
    if not Quoted.of(totals, totals.get("per")):
        return [
            Paragraph("The effort that control needs cannot be known without a number of fish.")
        ]
    if "control" not in totals:
        text = "These results hold no projection of control. The technical part has what they do."
        return [Paragraph(text)]
    return [
        *control.plans(totals["control"]),
        Paragraph(" ".join(outlook_sentences(results, in_full=False))),
        control.projection_picture(results, _CHART_IN),
    ]

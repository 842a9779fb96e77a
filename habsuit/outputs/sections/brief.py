"""The sections of the first two pages, which a manager can act on without reading further."""

from __future__ import annotations

import datetime as dt
import math
from dataclasses import replace

from habsuit.outputs.render.blocks import Block, Bullets, Paragraph, Section
from habsuit.outputs.results import Results
from habsuit.outputs.sections import abundance, control, priority
from habsuit.outputs.sections.overview import FIRST_SITES, river_map
from habsuit.outputs.sections.quoted import Quoted
from habsuit.wording import area, fish, joined, percent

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
        Section(_WHAT, _what(results)),
    ]


def _in_words(day: str) -> str:
    date = dt.date.fromisoformat(day) if day else None
    return f"{date.day} {date:%B %Y}" if date else ""


def _where(results: Results) -> list[Block]:
    if "priority_sites" not in results.tables:
        return [Paragraph(_largest(results))]
    found, sites = results.totals["priority"], results.tables["priority_sites"]
    text = [_largest(results), priority.basis_sentence(found), *priority.effort_sentences(found)]
    table = priority.sites_table(sites.head(FIRST_SITES))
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
    if not (quoted := Quoted.of(totals, totals.get("per"))):
        text = (
            "The effort that control needs cannot be worked out without a number of fish. To get "
            "one, tag fish and fish the same water again, or fish a closed reach down in several "
            "passes. The places above are where to begin."
        )
        return [Paragraph(text)]
    survey = [part.blocks[0] for part in abundance.next_surveys_section(results)]
    if "control" not in totals:
        text = "These results hold no projection of control. The technical part has what they do."
        return [Paragraph(text), *survey]
    figures = totals["control"]
    text = control.growth_sentence(figures)
    text += " A steady catch, steady hours and a steady share are three different plans."
    if quoted.is_floor and quoted.best < math.inf:
        text += (
            f" The numbers of fish start from the best estimate of {fish(quoted.best)}, and are no "
            "surer than it is."
        )
    goals, outlook = control.goal_sentences(figures), " ".join(control.outlook_sentences(results))
    chart = control.projection_picture(results, _CHART_IN)
    return [
        Bullets(goals),
        Paragraph(f"{text} {control.young_sentence(figures)} {outlook}"),
        chart,
        *survey,
    ]

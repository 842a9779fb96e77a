"""Report sections: the evidence for the number of fish, and where to survey next."""

from __future__ import annotations

import math
from typing import Any

import pandas as pd

from habsuit.outputs.render.blocks import Block, Heading, Omitted, Paragraph, Section, Table
from habsuit.outputs.render.palette import unit_names
from habsuit.outputs.results import Results
from habsuit.outputs.sections import control, next_survey
from habsuit.outputs.sections.abundance_methods import methods
from habsuit.outputs.sections.chapman_tables import periods_table, streams_table, years_table
from habsuit.outputs.sections.sensitivity import sensitivity_section
from habsuit.result_names import TableName
from habsuit.wording import fish, interval, listed, percent, rounded

__all__ = ["methods", "sections", "tributary_blocks"]

_BASIS = {
    "own data": "This figure comes from its own surveys.",
    "own data and reference creeks": "Its own surveys are too thin, or cover too little of it, to "
    "stand alone, so this figure also draws on the other reference creeks.",
    "own catch rates and reference creeks": "It was fished, but its fish were not counted. This "
    "figure weighs its catch per hour against that in the reference creeks.",
    "reference creeks": "Fish were not counted here. This figure is its habitat times a density "
    "measured elsewhere, and its interval allows for waters differing from one another.",
}


def sections(results: Results) -> list[Section | Omitted]:
    if "references" not in results.tables:
        needs = "Give tagged captures, mark-recapture periods, or a density from the literature."
        return [Omitted("Number of fish", needs), *sensitivity_section(results)]
    found: list[Section | Omitted] = []
    if "pooled" in results.totals:
        blocks = [*_references(results), *_uncertainty(results), *_periods(results)]
        found.append(Section("How many fish, and how sure that is", blocks))
    else:
        needs = "Give mark-recapture data, or the density's limits as density_low and density_high."
        found.append(Omitted("An interval for the number of fish", needs))
    return [*found, *next_survey.sections(results), _check(results), *sensitivity_section(results)]


def _rows(results: Results, table: TableName) -> list[dict[str, Any]]:
    return results.tables[table].to_dict("records") if table in results.tables else []


def _percentile(results: Results) -> str:
    return f"N{results.settings['abundance']['percentile']:g}"


def _references(results: Results) -> list[Block]:
    rows = _rows(results, "references")
    has_paper = any(row["by_paper_method"] for row in rows)
    cells = []
    for row in rows:
        is_density = row["area_ha"] == 1 and row["method"] == "given"
        area_ha = row.get("pooled_area_ha", row["area_ha"])
        limits = (row[key] / area_ha for key in ("pooled", "pooled_low", "pooled_high"))
        best, low, high = (rounded(value, 2) for value in limits)
        counted = [rounded(area_ha), fish(row["pooled"])]
        counted.append(interval(row["pooled_low"], row["pooled_high"]))
        paper = [fish(row["paper_n"]), rounded(row["density_per_ha"], 2)]
        cells.append(
            [
                row["reference"],
                row["method"] + (", per hectare of water" if row["per"] == "water" else ""),
                *(["–"] * 3 if is_density else counted),
                f"{best} ({low}–{high})" if math.isfinite(row["pooled_high"]) else f"{low} or more",
                *((paper if row["by_paper_method"] else ["–", "–"]) if has_paper else []),
            ]
        )
    headings = ["Reference", "Method", "Hectares", "Fish", "95% interval", "Fish per ha"]
    note = "Hectares are suitable habitat in the surveyed reach, unless the method says otherwise."
    if has_paper:
        headings += [_percentile(results) + " (paper)", "Per ha (paper)"]
        note += (
            " The paper's method ignores periods with no recapture, so reads low where fish are "
            "many and recaptures few."
        )
        if own := [row for row in rows if row["by_paper_method"] and _has_two_areas(row)]:
            hectares = listed(f"{rounded(row['area_ha'])} ha in {row['reference']}" for row in own)
            note += f" It counts the upper end of a reach as habitat, so divides by {hectares}."
    blocks: list[Block] = [Table("Where the density comes from.", headings, cells, 2, note=note)]
    if len(groups := _rows(results, "groups")) > 1:
        cells = [
            [
                row["group"],
                str(row["tributaries"]),
                rounded(row["area_ha"]),
                fish(row["pooled"]),
                interval(row["pooled_low"], row["pooled_high"]),
            ]
            for row in groups
        ]
        headings = ["Group", "Tributaries", "Hectares", "Fish", "95% interval"]
        blocks.append(Table("Each group takes its own references' density.", headings, cells))
    return blocks


def _has_two_areas(row: dict[str, Any]) -> bool:
    return rounded(row.get("pooled_area_ha", row["area_ha"])) != rounded(row["area_ha"])


def _uncertainty(results: Results) -> list[Block]:
    totals, used = results.totals, results.settings["abundance"]
    one, several = unit_names(results.layers)
    if not used["between_creek_cv"]:
        text = f"Every {one} was assumed to hold the same density, so only sampling error counts."
    else:
        expected = percent(used["between_creek_cv"])
        text = f"{several.capitalize()} were expected to differ in density by about {expected}"
        learnt = " and ".join(percent(cv) for cv in results.tables["groups"]["between_creek_cv"])
        is_learnt = (
            used["learn_cv"] and len(results.tables["references"]) > 1 and learnt not in text
        )
        text += f"; the references revise that to {learnt}." if is_learnt else "."
    if "sampling_share" in totals:
        text += (
            f" Of the uncertainty in the total, {percent(totals['sampling_share'])} is sampling "
            "error, which is shared and so does not average out, and "
            f"{percent(totals['between_creek_share'])} comes from differences between {several}."
        )
    return [Paragraph(text + " Errors in the maps and the criteria are not in the interval.")]


def _periods(results: Results) -> list[Block]:
    tables = results.tables
    if "streams" not in tables:
        return []
    percentile = results.settings["abundance"]["percentile"]
    blocks: list[Block] = [
        Heading("Mark and recapture"),
        streams_table(tables["streams"], percentile),
    ]
    if "years" in tables:
        blocks.append(years_table(tables["years"]))
    return [*blocks, periods_table(tables["periods"])]


def _check(results: Results) -> Section | Omitted:
    title = "An independent check by catch rates"
    if not (rows := _rows(results, "catch_rate_check")):
        needs = "Give hours of effort for the reference creeks, and for one other creek."
        return Omitted(title, needs)
    cells = [
        [
            row["tributary"],
            row["method"].capitalize(),
            rounded(row["catch_per_hour"], 2),
            rounded(row["q"], 2),
            f"{fish(row['n'])} ({interval(row['low'], row['high'])})",
            *(
                fish(row[f"by_{area}_area"])
                + (", inside" if row[f"{area}_inside"] else ", outside")
                for area in ("suitable", "water")
            ),
        ]
        for row in rows
    ]
    headings = ["Creek", "Method", "Catch per hour", "Catchability", "Fish by catch rate"]
    headings += ["By suitable area", "By all water"]
    text = (
        "A creek was fished but not counted. If its habitat predicts a number inside the 95% "
        "interval that its catch rates give, the two agree. For this check the density is worked "
        "out without any catch rates, so the numbers can differ from the table of tributaries. "
        "The interval is wide, so agreement is weak evidence."
    )
    note = "The last two columns are density × area, inside or outside the catch rate's interval."
    table = Table("Catch rates against habitat.", headings, cells, 2, note=note)
    return Section(title, [Paragraph(text), table])


def tributary_blocks(results: Results, name: str) -> list[Block]:
    """Where one tributary's figure comes from, and its removal target."""
    row = next(row for row in _rows(results, "tributaries") if row["tributary"] == name)
    sentences = [_BASIS[row["pooled_basis"]]] if row.get("pooled_basis") in _BASIS else []
    sentences += control.tributary_sentences(results, name)
    blocks: list[Block] = [Paragraph(" ".join(sentences))] if sentences else []
    periods = [period for period in _rows(results, "periods") if period["stream"] == name]
    return [*blocks, periods_table(pd.DataFrame(periods))] if periods else blocks

"""Report sections: the map of the river, and the table of tributaries."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

from habsuit.control.floor import USEFUL_UPPER
from habsuit.outputs.files.images import BACKDROP
from habsuit.outputs.render.blocks import Block, Paragraph, Picture, Section, Table
from habsuit.outputs.render.charts import MOST_BARS, population_chart
from habsuit.outputs.render.map_picture import draw_map
from habsuit.outputs.render.map_scene import river_scene
from habsuit.outputs.render.page import Map
from habsuit.outputs.render.palette import unit_names
from habsuit.outputs.results import Results
from habsuit.outputs.sections.borrowed_criteria import borrowed_criteria
from habsuit.outputs.sections.priority import has_several
from habsuit.outputs.sections.quoted import Quoted
from habsuit.outputs.sections.summary import paper_lines, tributary_table
from habsuit.wording import counted

FIRST_SITES = 5  # are numbered on the river's map, and listed on the second page


def sections(results: Results) -> list[Section]:
    title = unit_names(results.layers)[has_several(results)].capitalize()
    return [Section(title, _tributaries(results))]


def river_map(results: Results) -> Map:
    scene = river_scene(results.layers, results.images.get(BACKDROP), FIRST_SITES)
    caption = "Suitable habitat, coloured by the criterion it meets."
    if scene.is_shaded:
        unit = unit_names(results.layers)[0]
        caption = f"Each {unit}, shaded by its suitable hectares. Each has a closer map of its own."
    elif any(layer.key == "criterion-sav_edge" for layer in scene.layers):
        caption += " SAV is submerged vegetation."
    if scene.pins:
        caption += " Numbers mark the first sites to fish."
    if crowded := sum(label.is_crowded for label in scene.labels):
        caption += f" There is no room at this scale for {counted(crowded, 'name')}."
    data = results.tables["tributaries"].filter(regex="^tributary$|_ha$")
    return Map("map", caption, partial(draw_map, scene), data, scene)


def most_shown(results: Results) -> str:
    """A sentence for the caption of a chart that has no room for every tributary."""
    is_cut = len(results.tables["tributaries"]) > MOST_BARS
    return f" Only the first {MOST_BARS} are shown." if is_cut else ""


def _noted_table(results: Results) -> Table:
    """The table of tributaries, with what its reader needs in order to quote from it."""
    table, rows = tributary_table(results), results.tables["tributaries"].to_dict("records")
    notes = [table.note]
    if borrowed := borrowed_criteria(results):
        notes.append(f"Habitat was judged {borrowed}.")
    if any(quoted.is_floor for row in rows if (quoted := Quoted.of(row, None))):
        notes.append(
            f"Where an interval reaches over {USEFUL_UPPER} times the estimate, quote its lower "
            "limit, as “at least”. The limits do not add up to the total's."
        )
    return replace(table, note=" ".join(notes).strip())


def _tributaries(results: Results) -> list[Block]:
    table = results.tables["tributaries"]
    blocks: list[Block] = [_noted_table(results)]
    if "pooled" in results.totals and results.tables["references"]["by_paper_method"].any():
        why = "It is for comparison with published work. Quote the figure on the first page."
        blocks += [Paragraph(f"{line} {why}") for line in paper_lines(results.totals)]
    # With no interval the chart would only repeat that of suitable hectares.
    if "pooled_low" in table and (table["pooled_low"] < table["pooled_high"]).any():
        data = table.filter(regex="^(tributary|suitable_ha|population|pooled(_low|_high)?)$")
        if not results.tables["references"]["by_paper_method"].any():
            data = data.drop(columns="population")
        caption = (
            f"Fish in each {unit_names(results.layers)[0]}, the most first.{most_shown(results)}"
        )
        blocks.append(Picture("population", caption, partial(population_chart, data), data))
    return blocks

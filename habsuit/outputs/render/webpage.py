"""The reports as HTML. Each page is one file, complete in itself."""

from __future__ import annotations

import base64
import math
from collections.abc import Iterator

import jinja2

from habsuit.outputs.render.blocks import Bullets, Paragraph, Table
from habsuit.outputs.render.map_frame import WIDTH
from habsuit.outputs.render.map_labels import SIZE
from habsuit.outputs.render.map_scene import PIN_RADIUS
from habsuit.outputs.render.map_svg import svg_map
from habsuit.outputs.render.page import LIMITS, SIMULATED, TECHNICAL, Page, Report
from habsuit.outputs.render.palette import COLOURS

_LETTERS_A_LINE = 118  # of a printed table, at full size
_LETTERS_A_PAGE = 2100  # beside the headings and chart of the second page


def web_pages(report: Report) -> Iterator[tuple[str, str]]:
    """The name and text of each page."""
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader("habsuit.outputs.render"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters |= {
        "base64": lambda data: base64.b64encode(data).decode(),
        "kind": lambda block: type(block).__name__,
        "print_scale": _print_scale,
        "saved": lambda picture: report.pictures[id(picture)],
        "second_page_scale": _second_page_scale,
        "svg": svg_map,
    }
    template = templates.get_template("report.html")
    shared = {"colours": COLOURS, "width": WIDTH, "label_size": SIZE, "simulated": SIMULATED}
    shared |= {"limits": LIMITS, "technical": TECHNICAL, "pin_radius": PIN_RADIUS}
    yield "report.html", template.render(shared, report=report, page=report.summary, root="")
    for page, stem in zip(report.tributaries, report.stems.values(), strict=True):
        yield (
            f"tributaries/{stem}.html",
            template.render(shared, report=report, page=page, root="../"),
        )


def _second_page_scale(page: Page) -> float:
    """How much the second page must shrink to be printed on one sheet."""
    texts = list(page.limits)
    for block in (block for section in page.brief[1:] for block in section.blocks):
        if isinstance(block, Table):
            texts += [block.note, *(cell for row in block.rows for cell in row)]
        elif isinstance(block, Paragraph):
            texts.append(block.text)
        elif isinstance(block, Bullets):
            texts += block.items
    return round(min(1, math.sqrt(_LETTERS_A_PAGE / sum(map(len, texts)))), 2)


def _print_scale(table: Table) -> float:
    """How much a table must shrink to fit across a printed page."""
    letters = 0
    for at, heading in enumerate(table.headings):
        cells = [str(row[at]) for row in table.rows]
        wrapping = [heading, *cells] if at < table.text_columns else [heading]
        unbroken = [word for text in wrapping for word in text.split()]
        unbroken += [] if at < table.text_columns else [cell[:24] for cell in cells]
        letters += 3 + max(map(len, unbroken), default=0)
    return round(min(1, _LETTERS_A_LINE / max(letters, 1)), 2)

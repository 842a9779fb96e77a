"""The summary and every tributary's report as one PDF."""

from __future__ import annotations

import io
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from reportlab import platypus, rl_config
from reportlab.lib.colors import HexColor
from reportlab.lib.utils import simpleSplit

from habsuit.outputs.render import pdf_style as look
from habsuit.outputs.render.blocks import (
    Block,
    Bullets,
    Heading,
    Paragraph,
    Picture,
    Section,
    Table,
)
from habsuit.outputs.render.figures import compact
from habsuit.outputs.render.page import LIMITS, SIMULATED, TECHNICAL, KeyFigure, Map, Page, Report
from habsuit.outputs.render.pdf_tables import grids

_HEIGHT = look.PAGE[1] - 2 * look.MARGIN
_TALLEST_PICTURE = _HEIGHT - 90  # with room for a heading and a caption
_SMALLEST_SCALE = 0.74  # keeps the smallest lettering above 5 points
_SMALLEST_MAP, _SMALLEST_FIRST_MAP = 0.62, 0.4  # a map belongs on the page of its answer
_SHORT_TABLE = 14  # rows; it is kept on one page
Flowables = Iterator[platypus.Flowable]


def write_pdf(report: Report, path: Path) -> None:
    look.register_fonts()
    document = platypus.BaseDocTemplate(
        str(path), pagesize=look.PAGE, title=report.summary.title, author="", creator="habsuit"
    )
    no_padding = {f"{side}Padding": 0 for side in ("left", "right", "top", "bottom")}
    frame = platypus.Frame(look.MARGIN, look.MARGIN, look.WIDTH, _HEIGHT, **no_padding)
    document.addPageTemplates(
        platypus.PageTemplate(frames=[frame], onPage=lambda canvas, _: _footer(canvas, report))
    )
    document.afterFlowable = lambda flowable: _bookmark(document.canv, flowable)
    story = [flowable for page in report.pages for flowable in _page(page, report)]
    was, rl_config.useA85 = rl_config.useA85, False  # encoding pictures as text is slow
    try:
        document.build(story)
    finally:
        rl_config.useA85 = was


def _page(page: Page, report: Report) -> Flowables:
    if page.tributary is not None:
        yield platypus.PageBreak()
    anchor = "_summary" if page.tributary is None else report.stems[page.tributary]
    yield look.text(page.subtitle, look.style(9, textColor=look.MUTED))
    yield _marked(look.text(page.title, look.TITLE), page.title, anchor, 0)
    if page.byline:
        yield look.text(page.byline, look.style(9, textColor=look.MUTED, spaceAfter=8))
    if report.simulated:
        yield _panel([look.text(SIMULATED, look.style(8.5, fontName=look.BOLD))], "#fdeeb8")
    yield _key_figures(page.key_figures)
    yield from (look.text(line, look.style(9.5, spaceAfter=3)) for line in page.answer)
    yield platypus.Spacer(0, 5)
    yield from _brief(page, report) if page.brief else [_limits(page)]
    for number, section in enumerate(page.sections):
        title = look.text(section.title, look.SECTION)
        if page.tributary is None:
            _marked(title, section.title, f"{anchor}.{number}", 1)
        yield from _section(title, section, report)


def _brief(page: Page, report: Report) -> Flowables:
    """The map, shrunk to end the first page, and a second page shrunk to hold all the rest."""
    first, *rest = page.brief
    for block in first.blocks:
        yield _Fitted(list(_block(block, report)), _SMALLEST_FIRST_MAP)
    second = []
    for section in rest:
        second.append(look.text(section.title, look.SECTION))
        second += [flowable for block in section.blocks for flowable in _block(block, report)]
    yield platypus.PageBreak()
    whole = platypus.KeepInFrame(look.WIDTH, _HEIGHT, [*second, _limits(page)], hAlign="CENTER")
    yield _marked(whole, rest[0].title, "_brief", 1)
    yield platypus.PageBreak()
    yield look.text(TECHNICAL, look.TITLE)


def _limits(page: Page) -> platypus.Table:
    title = look.text(LIMITS, look.style(9.5, fontName=look.BOLD))
    item = look.style(8.8, leftIndent=13, bulletFontSize=8.8)
    items = [look.text(text, item, f"{rank}.") for rank, text in enumerate(page.limits, 1)]
    return _panel([title, *items], "#fff9ec")


def _section(title: platypus.Flowable, section: Section, report: Report) -> Flowables:
    """The blocks, with no heading or caption left alone at the foot of a page."""
    headings = [title]
    for block in section.blocks:
        if isinstance(block, Heading):
            headings.append(look.text(block.text, look.HEADING))
            continue
        flowables = [*headings, *_block(block, report)]
        headings = []
        if isinstance(block, Picture):
            yield _Fitted(flowables, _SMALLEST_MAP if isinstance(block, Map) else _SMALLEST_SCALE)
        elif isinstance(block, Table) and len(block.rows) < _SHORT_TABLE:
            yield platypus.KeepTogether(flowables)
        else:
            yield platypus.CondPageBreak(140 if isinstance(block, Table) else 70)
            yield from flowables


def _block(block: Block, report: Report) -> Flowables:
    if isinstance(block, Paragraph):
        yield look.text(block.text, look.BODY)
    elif isinstance(block, Bullets):
        yield from (look.text(item, look.BULLET, "•") for item in block.items)
        yield platypus.Spacer(0, 3)
    elif isinstance(block, Table):
        yield look.caption(block.caption, look.CAPTION)
        for part, grid in enumerate(grids(block, report.stems)):
            if part:
                yield look.text("The same rows, continued:", look.SMALL)
            yield grid
        if block.note:
            yield look.text(block.note, look.SMALL)
        yield platypus.Spacer(0, 9)
    elif isinstance(block, Picture):
        saved = report.pictures[id(block)]
        width, height = saved.size_in
        scale = min(72, look.WIDTH / width, _TALLEST_PICTURE / height)
        yield platypus.Image(
            io.BytesIO(compact(saved.png)), width * scale, height * scale, mask=None
        )
        yield look.caption(block.caption, look.CAPTION)


class _Fitted(platypus.Flowable):  # type: ignore[misc]
    """A picture with its heading and caption, shrunk a little if that saves turning the page."""

    def __init__(self, parts: Sequence[platypus.Flowable], least: float) -> None:
        super().__init__()
        self.least = least
        self.parts, self.spaceBefore, self.spaceAfter = parts, parts[0].getSpaceBefore(), 8
        self.image = parts[-2]
        self.full = self.image.drawWidth, self.image.drawHeight

    def wrap(self, width: float, room: float) -> tuple[float, float]:
        words = sum(part.wrap(width, room)[1] + 4 for part in self.parts if part is not self.image)
        scale = min(1, (room - words - 5) / self.full[1])
        scale = scale if scale >= self.least else 1
        self.image.drawWidth, self.image.drawHeight = (side * scale for side in self.full)
        self.height = words + self.image.drawHeight + 4
        return width, self.height

    def draw(self) -> None:
        top = self.height
        for part in self.parts:
            width, height = part.wrap(look.WIDTH, top)
            _bookmark(self.canv, part)
            part.drawOn(self.canv, (look.WIDTH - width) / 2, top - height)
            top -= height + 4


def _key_figures(figures: Sequence[KeyFigure]) -> platypus.Table:
    cells = [
        [
            look.text(figure.label, look.style(8, fontName=look.BOLD, textColor=look.MUTED)),
            look.text(figure.value, look.style(16, fontName=look.BOLD, textColor=look.DEEP)),
            look.text(figure.detail, look.style(7.8, textColor=look.MUTED)),
        ]
        for figure in figures
    ]
    everywhere = (0, 0), (-1, -1)
    commands = [
        ("BACKGROUND", *everywhere, look.WASH),
        ("VALIGN", *everywhere, "TOP"),
        ("INNERGRID", *everywhere, 5, "white", "butt"),
        *((f"{side}PADDING", *everywhere, 7) for side in ("TOP", "BOTTOM")),
        ("LEFTPADDING", *everywhere, 11),
    ]
    return platypus.Table([cells], look.WIDTH / len(cells), style=commands, spaceAfter=9)


def _panel(lines: Sequence[platypus.Flowable], colour: str) -> platypus.Table:
    commands = [
        ("BACKGROUND", (0, 0), (-1, -1), HexColor(colour)),
        ("LEFTPADDING", (0, 0), (-1, -1), 11),
        ("TOPPADDING", (0, 1), (-1, -1), 0),
        ("TOPPADDING", (0, 0), (-1, 0), 5),
        ("BOTTOMPADDING", (0, -1), (-1, -1), 5),
    ]
    return platypus.Table([[line] for line in lines], look.WIDTH, style=commands, spaceAfter=6)


def _marked(heading: platypus.Flowable, title: str, anchor: str, level: int) -> platypus.Flowable:
    heading.bookmark = title, anchor, level
    return heading


def _bookmark(canvas: Any, flowable: platypus.Flowable) -> None:
    if hasattr(flowable, "bookmark"):
        title, anchor, level = flowable.bookmark
        canvas.bookmarkPage(anchor)
        canvas.addOutlineEntry(title or "Summary", anchor, level)


def _footer(canvas: Any, report: Report) -> None:
    label = "Simulated data · " if report.simulated else ""
    lines = simpleSplit(label + report.summary.title, look.PLAIN, 7, look.WIDTH - 170) or [""]
    canvas.setFont(look.PLAIN, 7)
    canvas.setFillColor(look.MUTED)
    canvas.drawString(look.MARGIN, 32, lines[0] + ("…" if len(lines) > 1 else ""))
    right = f"{report.credit} · page {canvas.getPageNumber()}"
    canvas.drawRightString(look.PAGE[0] - look.MARGIN, 32, right)

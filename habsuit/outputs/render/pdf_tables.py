"""Tables fitted to the width of a PDF page. No cell is ever cut short."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from html import escape
from typing import Any

import numpy as np
from reportlab import platypus
from reportlab.lib.enums import TA_LEFT, TA_RIGHT
from reportlab.pdfbase.pdfmetrics import stringWidth

from habsuit.outputs.render import pdf_style as look
from habsuit.outputs.render.blocks import Link, Table
from habsuit.units import Floats

_SIZES = (7.8, 7.2, 6.6)
_PAD = 3.5
_LONG = 24  # letters, from which a cell wraps even if it is not in a text column
_WIDEST_WORD = 130  # points; a longer one is broken


def grids(table: Table, anchors: Mapping[str, str]) -> Iterator[platypus.Table]:
    """The table in the largest type that fits, or failing that in several parts.

    Each part repeats the columns of text that say which row is which.
    """
    rows = [table.headings, *table.rows, *([table.total] if table.total else [])]
    cells = [[" ".join(str(cell).split()) for cell in row] for row in rows]
    unit_least, unit_most = _widths(cells, table)
    for size in _SIZES:
        least = np.minimum(unit_least * size, _WIDEST_WORD) + 2 * _PAD + 0.5
        if least.sum() <= look.WIDTH:
            break
    most = np.maximum(unit_most * size + 2 * _PAD + 0.5, least)
    for columns in _parts(least, table.text_columns):
        widths = _shared_out(least[columns], most[columns])
        yield _grid(table, cells, dict(zip(columns, widths, strict=True)), size, anchors)


def _widths(cells: list[list[str]], table: Table) -> tuple[Floats, Floats]:
    """Each column's width in 1-point type, with all wrapping and with only its heading wrapped."""
    least, most = np.zeros((2, len(table.headings)))
    for number, row in enumerate(cells):
        font = _font(number, len(cells), table)
        for at, cell in enumerate(row):
            wraps = number == 0 or at < table.text_columns or len(cell) > _LONG
            pieces = cell.split(" ") if wraps else [cell]
            least[at] = max(least[at], *(stringWidth(piece, font, 1) for piece in pieces))
            if number:
                most[at] = max(most[at], stringWidth(cell, font, 1))
    return least, most


def _font(row: int, rows: int, table: Table) -> str:
    return look.BOLD if row == 0 or (table.total and row == rows - 1) else look.PLAIN


def _parts(least: Floats, text_columns: int) -> Iterator[list[int]]:
    repeated = [at for at in range(text_columns) if least[: at + 1].sum() < look.WIDTH / 2]
    part: list[int] = []
    for at in range(len(repeated), len(least)):
        if part and least[[*repeated, *part, at]].sum() > look.WIDTH:
            yield repeated + part
            part = []
        part.append(at)
    yield repeated + part


def _shared_out(least: Floats, most: Floats) -> Floats:
    """Widths that fill the page, with spare room going first to cells that would wrap."""
    if most.sum() <= look.WIDTH:
        return most + (look.WIDTH - most.sum()) / len(most)
    return least + (most - least) * (look.WIDTH - least.sum()) / (most - least).sum()


def _grid(
    table: Table,
    cells: Sequence[Sequence[str]],
    widths: dict[int, float],
    size: float,
    anchors: Mapping[str, str],
) -> platypus.Table:
    def content(number: int, at: int) -> Any:
        cell, font = cells[number][at], _font(number, len(cells), table)
        is_link = at == 0 and 0 < number <= len(table.tributaries)
        source = table.rows[number - 1][at] if 0 < number <= len(table.rows) else None
        url = source.url if isinstance(source, Link) else None
        if not (is_link or url) and stringWidth(cell, font, size) <= widths[at] - 2 * _PAD:
            return cell  # far quicker to set than a paragraph
        markup = escape(cell, quote=False)
        if is_link:
            markup = f'<a href="#{anchors[table.tributaries[number - 1]]}">{markup}</a>'
        elif url:
            markup = f'<a href="{escape(url)}" color="#00639b">{markup}</a>'
        side = TA_LEFT if at < table.text_columns else TA_RIGHT
        style = look.style(size, fontName=font, alignment=side, leading=size * 1.25)
        return platypus.Paragraph(markup, style)

    everywhere, top, bottom = ((0, 0), (-1, -1)), ((0, 0), (-1, 0)), ((0, -1), (-1, -1))
    commands: list[tuple[Any, ...]] = [
        ("FONT", *everywhere, look.PLAIN, size, size * 1.25),
        ("TEXTCOLOR", *everywhere, look.INK),
        ("VALIGN", *everywhere, "TOP"),
        *((f"{side}PADDING", *everywhere, _PAD) for side in ("LEFT", "RIGHT")),
        *((f"{side}PADDING", *everywhere, 2.4) for side in ("TOP", "BOTTOM")),
        ("LINEBELOW", *everywhere, 0.4, look.RULE),
        ("FONTNAME", *top, look.BOLD),
        ("VALIGN", *top, "BOTTOM"),
        ("BACKGROUND", *top, look.WASH),
        ("LINEBELOW", *top, 0.6, look.MUTED),
    ]
    for place, at in enumerate(widths):
        if at >= table.text_columns:
            commands.append(("ALIGN", (place, 0), (place, -1), "RIGHT"))
    if table.total:
        commands += [("FONTNAME", *bottom, look.BOLD), ("LINEABOVE", *bottom, 0.6, look.MUTED)]
    data = [[content(number, at) for at in widths] for number in range(len(cells))]
    return platypus.LongTable(data, list(widths.values()), style=commands, repeatRows=1)

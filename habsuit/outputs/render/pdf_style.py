"""The type of the PDF report."""

from __future__ import annotations

from functools import cache
from html import escape
from typing import Any

from reportlab.lib.colors import HexColor
from reportlab.lib.pagesizes import LETTER
from reportlab.lib.styles import ParagraphStyle
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.platypus import Paragraph

from habsuit.outputs.render.figures import font_file
from habsuit.outputs.render.palette import COLOURS

PAGE = LETTER
MARGIN = 54
WIDTH = PAGE[0] - 2 * MARGIN
PLAIN, BOLD = "habsuit-sans", "habsuit-sans-bold"
INK, MUTED, RULE = (HexColor(COLOURS[name]) for name in ("ink", "muted", "rule"))
DEEP, WASH = HexColor("#17394b"), HexColor("#f2f6f8")


@cache
def register_fonts() -> None:
    """The fonts built into PDF lack most accents, and the signs of statistics."""
    pdfmetrics.registerFont(TTFont(PLAIN, font_file()))
    pdfmetrics.registerFont(TTFont(BOLD, font_file("-Bold")))
    pdfmetrics.registerFontFamily(PLAIN, normal=PLAIN, bold=BOLD)


def style(size: float, **options: Any) -> ParagraphStyle:
    usual = {"fontName": PLAIN, "bulletFontName": PLAIN, "textColor": INK, "leading": size * 1.42}
    return ParagraphStyle("", fontSize=size, **usual | options)


def text(words: object, look: ParagraphStyle, bullet: str | None = None) -> Paragraph:
    """A paragraph in which nothing is read as markup."""
    return Paragraph(escape(str(words), quote=False), look, bulletText=bullet)


def caption(words: str, look: ParagraphStyle) -> Paragraph:
    """A caption with its number in bold."""
    number, _, rest = words.partition(". ")
    return Paragraph(f"<b>{escape(number, quote=False)}.</b> {escape(rest, quote=False)}", look)


TITLE = style(20, fontName=BOLD, textColor=DEEP, leading=25, spaceAfter=4)
SECTION = style(12.5, fontName=BOLD, textColor=DEEP, spaceBefore=14, spaceAfter=5)
HEADING = style(9.5, fontName=BOLD, textColor=DEEP, spaceBefore=8, spaceAfter=3)
BODY = style(8.8, spaceAfter=6, allowWidows=0)
BULLET = style(8.8, spaceAfter=3, leftIndent=11, bulletFontSize=8.8)
CAPTION = style(8, spaceBefore=4, spaceAfter=4)
SMALL = style(7.3, textColor=MUTED, spaceBefore=3)

"""What a report is made of, whether it becomes HTML or PDF. All strings are plain text."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, TypeAlias

import pandas as pd

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Link(str):
    """A cell of a table that leads to a web page, where the medium allows."""

    url: str

    @classmethod
    def to_map(cls, latitude: float, longitude: float) -> Link:
        """A position, with a plain minus so that it can be pasted, that opens on a web map."""
        north, east = f"{latitude:.5f}", f"{longitude:.5f}"
        link = cls(f"{north}, {east}")
        link.url = f"https://www.openstreetmap.org/?mlat={north}&mlon={east}#map=16/{north}/{east}"
        return link


@dataclass(frozen=True)
class Heading:
    """A heading inside a section."""

    text: str


@dataclass(frozen=True)
class Paragraph:
    text: str


@dataclass(frozen=True)
class Bullets:
    items: Sequence[str]


@dataclass(frozen=True)
class Table:
    """Cells already written for people. The first ``text_columns`` are left-aligned.

    ``total`` is a last row, set apart, and ``note`` is small print below. A table with
    ``tributaries``, one a row, links each row to that tributary's report and can be sorted.
    """

    caption: str
    headings: Sequence[str]
    rows: Sequence[Sequence[str]]
    text_columns: int = 1
    total: Sequence[str] = ()
    note: str = ""
    tributaries: Sequence[str] = ()


@dataclass(frozen=True)
class Picture:
    """A figure about 7 inches wide, saved as figures/NAME.png beside its data in NAME.csv."""

    name: str
    caption: str
    draw: Callable[[], Figure]
    data: pd.DataFrame


Block: TypeAlias = Heading | Paragraph | Bullets | Table | Picture


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence[Block]
    citations: Sequence[str] = ()


@dataclass(frozen=True)
class Omitted:
    """A step that had no data, and a sentence on what would enable it."""

    title: str
    needs: str

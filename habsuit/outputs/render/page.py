"""A whole report, ready to be set as HTML or PDF."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from habsuit.outputs.render.blocks import Picture, Section

if TYPE_CHECKING:
    from habsuit.outputs.render.map_scene import Scene

SIMULATED = "Simulated data. These are not real fish."
LIMITS, TECHNICAL = "What most limits trust in this", "Technical part"


@dataclass(frozen=True)
class KeyFigure:
    label: str
    value: str
    detail: str


@dataclass(frozen=True)
class Map(Picture):
    """A picture that a browser shows as a map to pan and zoom."""

    scene: Scene


@dataclass(frozen=True)
class Page:
    """The summary, or the report of one ``tributary``.

    The summary's ``brief`` follows its answer. In print, the first of those sections ends the
    first page, and the rest share the second with the ``limits``.
    """

    title: str
    subtitle: str
    byline: str
    key_figures: Sequence[KeyFigure]
    answer: Sequence[str]
    limits: Sequence[str]
    sections: Sequence[Section]
    brief: Sequence[Section] = ()
    tributary: str | None = None

    @property
    def pictures(self) -> list[Picture]:
        blocks = (block for part in (*self.brief, *self.sections) for block in part.blocks)
        return [block for block in blocks if isinstance(block, Picture)]


@dataclass(frozen=True)
class Saved:
    """A picture as it was written to figures/STEM.png."""

    stem: str
    png: bytes
    size_in: tuple[float, float]


@dataclass(frozen=True)
class Report:
    summary: Page
    tributaries: Sequence[Page]
    stems: dict[str, str]  # of the tributaries' files
    pictures: dict[int, Saved]  # by the id of the Picture, which holds a table so has no hash
    simulated: bool
    credit: str

    @property
    def pages(self) -> list[Page]:
        return [self.summary, *self.tributaries]

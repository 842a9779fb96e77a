"""What goes on each page of the reports, and in what order."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from habsuit.outputs.render.blocks import Block, Bullets, Heading, Omitted, Picture, Section, Table
from habsuit.outputs.render.page import Page
from habsuit.outputs.render.palette import unit_names
from habsuit.outputs.results import Results
from habsuit.outputs.sections import (
    abundance,
    answer,
    brief,
    capture,
    caveats,
    control,
    habitat,
    limits,
    markrecap,
    occurrence,
    overview,
    priority,
    record,
    trend,
    tributary,
    years,
)
from habsuit.wording import counted

_STEPS = (priority, control, habitat, abundance, trend, occurrence, markrecap, capture)


def summary_page(results: Results) -> Page:
    """Two pages that stand alone, then the evidence and how it was all done."""
    number = _Numbering()
    names = results.tables["tributaries"]["tributary"]
    count = counted(len(names), *unit_names(results.layers)) if len(names) > 1 else names.iloc[0]
    return Page(
        title=results.title,
        subtitle=" · ".join(filter(None, [_capitalised(results.species), count])),
        byline=brief.byline(results),
        key_figures=answer.of_river(results),
        answer=answer.headline(results),
        limits=limits.of_river(results),
        brief=number(brief.sections(results)),
        sections=number(_technical(results)),
    )


def tributary_page(results: Results, name: str) -> Page:
    return Page(
        title=name,
        subtitle=results.title,
        byline=brief.byline(results),
        key_figures=answer.of_tributary(results, name),
        answer=[*answer.tributary_lines(results, name), *tributary.standing(results, name)],
        limits=limits.of_tributary(results, name),
        sections=_Numbering()(
            [*tributary.sections(results, name), caveats.section(results.notes, name)]
        ),
        tributary=name,
    )


def _technical(results: Results) -> list[Section]:
    found = [part for step in _STEPS for part in step.sections(results)]
    evidence = [part for part in found if isinstance(part, Section)]
    methods = [part for step in _STEPS for part in step.methods(results)]
    omitted = [f"{part.title}: {part.needs}" for part in found if isinstance(part, Omitted)]
    return [
        *overview.sections(results),
        *years.sections(results),
        *evidence,
        Section("Not in this report", [Bullets(omitted)] if omitted else []),
        caveats.section(results.notes),
        Section("Methods", [b for part in methods for b in (Heading(part.title), *part.blocks)]),
        record.section(results),
        _references([*evidence, *methods]),
    ]


def _capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def _references(sections: Iterable[Section]) -> Section:
    """Each work once. Steps that cite the same work may spell it a little differently."""
    works = {
        "".join(filter(str.isalnum, work.casefold()))[:60]: work
        for work in sorted((work for part in sections for work in part.citations), key=len)
    }
    return Section("References", [Bullets(sorted(works.values(), key=str.casefold))])


class _Numbering:
    """Numbers the figures and tables of one page. A figure that comes again is left out."""

    def __init__(self) -> None:
        self._counts: Counter[str] = Counter()
        self._drawn: set[str] = set()

    def __call__(self, sections: Sequence[Section]) -> list[Section]:
        numbered = [replace(part, blocks=list(self._blocks(part))) for part in sections]
        return [part for part in numbered if part.blocks]

    def _blocks(self, section: Section) -> Iterator[Block]:
        for block in section.blocks:
            if isinstance(block, Picture):
                if block.name in self._drawn:
                    continue
                self._drawn.add(block.name)
            if isinstance(block, Picture | Table):
                kind = "Table" if isinstance(block, Table) else "Figure"
                self._counts[kind] += 1
                block = replace(block, caption=f"{kind} {self._counts[kind]}. {block.caption}")
            yield block

"""What goes on each page of the reports, and in what order."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace

from habsuit.outputs.render.blocks import Block, Bullets, Heading, Omitted, Picture, Section, Table
from habsuit.outputs.render.page import Page
from habsuit.outputs.results import Results
from habsuit.outputs.sections import (
    abundance,
    answer,
    capture,
    caveats,
    control,
    habitat,
    markrecap,
    occurrence,
    overview,
    priority,
    record,
    trend,
    tributary,
)
from habsuit.outputs.sections.summary import headline
from habsuit.wording import counted

_STEPS = (priority, control, habitat, abundance, trend, occurrence, markrecap, capture)


def summary_page(results: Results) -> Page:
    """The answer, then the map and table, the evidence, and how it was all done."""
    found = [part for step in _STEPS for part in step.sections(results)]
    evidence = [part for part in found if isinstance(part, Section)]
    methods = [part for step in _STEPS for part in step.methods(results)]
    omitted = [f"{part.title}: {part.needs}" for part in found if isinstance(part, Omitted)]
    sections = [
        *overview.sections(results),
        *evidence,
        Section("Not in this report", [Bullets(omitted)] if omitted else []),
        caveats.remaining(results),
        Section("Methods", [b for part in methods for b in (Heading(part.title), *part.blocks)]),
        record.section(results),
        _references([*evidence, *methods]),
    ]
    count = counted(len(results.tables["tributaries"]), "tributary", "tributaries")
    return Page(
        title=results.title,
        subtitle=" · ".join(filter(None, [_capitalised(results.species), count])),
        key_figures=answer.of_river(results),
        answer=headline(results),
        warnings=caveats.foremost(results),
        sections=_numbered(sections),
    )


def tributary_page(results: Results, name: str) -> Page:
    return Page(
        title=name,
        subtitle=results.title,
        key_figures=answer.of_tributary(results, name),
        answer=tributary.standing(results, name),
        warnings=caveats.of_tributary(results, name),
        sections=_numbered(tributary.sections(results, name)),
        tributary=name,
    )


def _capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def _references(sections: Iterable[Section]) -> Section:
    """Each work once. Steps that cite the same work may spell it a little differently."""
    works = {
        "".join(filter(str.isalnum, work.casefold()))[:60]: work
        for work in sorted((work for part in sections for work in part.citations), key=len)
    }
    return Section("References", [Bullets(sorted(works.values(), key=str.casefold))])


def _numbered(sections: Sequence[Section]) -> list[Section]:
    """The sections that hold anything, with their figures and tables numbered."""
    counts: Counter[str] = Counter()

    def number(block: Block) -> Block:
        if not isinstance(block, Picture | Table):
            return block
        kind = "Table" if isinstance(block, Table) else "Figure"
        counts[kind] += 1
        return replace(block, caption=f"{kind} {counts[kind]}. {block.caption}")

    return [replace(s, blocks=[number(b) for b in s.blocks]) for s in sections if s.blocks]

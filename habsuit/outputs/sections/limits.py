"""The few things that most limit trust in the answer, in a manager's words."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from habsuit.control.priority import HABITAT
from habsuit.errors import Note
from habsuit.outputs.render.palette import unit_names
from habsuit.outputs.results import Results
from habsuit.outputs.sections.aim import is_to_be_removed
from habsuit.outputs.sections.answer import row_of
from habsuit.outputs.sections.borrowed_criteria import borrowed_criteria, is_other_species
from habsuit.outputs.sections.caveats import merged
from habsuit.outputs.sections.concerns import BY_CODE, UNKNOWN_WEIGHT, Concern
from habsuit.wording import joined, percent

MOST = 3
_BESIDE_THE_ANSWER = "whole_creek_assumed", "main_stem_left_out"
_OWN = "own data"  # the basis of a figure that rests on no other creek

Weighed = tuple[float, str]


def of_river(results: Results) -> list[str]:
    return _weightiest([*_of_notes(results.notes, results), *_of_method(results)])


def of_tributary(results: Results, name: str) -> list[str]:
    """A tributary's page may be read alone, so it weighs the whole study's concerns too."""
    borrows = row_of(results, name).get("pooled_basis", _OWN) != _OWN

    def matters(note: Note) -> bool:
        is_on_counts = note.code in BY_CODE and BY_CODE[note.code].bears_on == "fish"
        return note.tributary in (name, None) or (borrows and is_on_counts)

    notes = list(filter(matters, results.notes))
    return _weightiest([*_of_notes(notes, results, name), *_of_method(results, name)])


def _weightiest(found: Iterable[Weighed]) -> list[str]:
    return [text for _, text in sorted(found, key=lambda one: -one[0])[:MOST]]


def _of_notes(
    notes: Sequence[Note], results: Results, page_of: str | None = None
) -> Iterator[Weighed]:
    notes = [note for note in notes if note.code not in _BESIDE_THE_ANSWER]
    known: dict[Concern, list[Note]] = {}
    for note in notes:
        if note.code in BY_CODE:
            known.setdefault(BY_CODE[note.code], []).append(note)
    for concern, alike in known.items():
        if _applies(concern, results):
            names = list(dict.fromkeys(note.tributary for note in alike if note.tributary))
            is_partial = concern.bears_on == "local" and names and not page_of
            weight = concern.weight * ((1 + _share(names, results)) / 2 if is_partial else 1)
            yield weight, concern.text.format(where=joined(names, 3) or "the surveyed water")
    failed = results.totals.get("failed") or {}
    for note in merged(n for n in notes if n.level == "warning" and n.code not in BY_CODE):
        yield 100 if note.tributary in failed else UNKNOWN_WEIGHT, str(note)


def _applies(concern: Concern, results: Results) -> bool:
    if concern.bears_on == "removal":
        return is_to_be_removed(results)
    if concern.bears_on == "fish":
        return bool({"population", "markrecap"} & set(results.totals))
    return concern.bears_on != "map" or "probability" in results.tables


def _share(names: Sequence[str], results: Results) -> float:
    """The share of the suitable habitat that some tributaries hold."""
    table = results.tables["tributaries"]
    theirs = table["suitable_ha"][table["tributary"].isin(names)].sum()
    return float(theirs / (table["suitable_ha"].sum() or 1))


def _of_method(results: Results, page_of: str | None = None) -> Iterator[Weighed]:
    """What limits a study though nothing went wrong. The weights are on the concerns' scale."""
    table, totals = results.tables["tributaries"], results.totals
    if is_other_species(results.species) and (borrowed := borrowed_criteria(results)):
        yield 85, f"Habitat was judged {borrowed}. {_test_of_criteria(results)}"
    if "pooled_basis" in table and not any(n.code == "few_references" for n in results.notes):
        uncounted = list(
            table["tributary"][~table["pooled_basis"].astype(str).str.startswith(_OWN)]
        )
        where = page_of or f"{len(uncounted)} of {len(table)} {unit_names(results.layers)[1]}"
        if len(uncounted) == len(table):
            yield (
                81,
                "No count of this water was used. The number is its habitat times a given density.",
            )
        elif page_of in uncounted or (uncounted and not page_of):
            yield 54, f"Fish were not counted in {where}, so a density from elsewhere was used."
    if not {"population", "occurrence"} & set(totals):
        yield (
            75,
            "No catches were used. Suitable habitat is where fish could live, not proof of any.",
        )
    if set(totals.get("priority", {}).get("sites", ())) == {HABITAT}:
        yield 47, "No proven hot spot or tested model backs the sites to fish."
    yield 32, "Hectares are only as exact as the maps, and no interval allows for errors in those."


def _test_of_criteria(results: Results) -> str:
    if "criteria_scores" not in results.tables:
        return "No catches test whether they fit, so the hectares may be far out."
    score = results.tables["criteria_scores"].iloc[0].dropna()
    share = "sample_share" if "sample_share" in score else "area_share"
    return (
        f"That habitat holds {percent(score['capture_share'])} of the sites with fish, where "
        f"chance alone would give {percent(score.get(share))}."
    )

"""The unused columns of a log that may say who a fish is, or what became of it."""

from __future__ import annotations

import re
from functools import partial

import pandas as pd

from habsuit.errors import Notes
from habsuit.inputs.fish.log_rows import LogRows, Purpose
from habsuit.inputs.fish.outcomes import DEATH_IN_NOTES, Outcome
from habsuit.inputs.fish.selection import Selection
from habsuit.inputs.fish.tag_columns import matches_tags
from habsuit.inputs.tables import vocabulary as words
from habsuit.inputs.tables.cell_text import comparable, is_blank, text_of
from habsuit.inputs.tables.doubts import Doubt, Judge, Topic, question_unused
from habsuit.inputs.tables.values import NO, Values
from habsuit.wording import counted, listed

_MOST_VALUES = 12
_UNLIKELY = 0.001  # so that a log with ten such values is doubted wrongly once in a hundred
# Where surveys catch few fish, a day with one or two is odd only if it is years from the rest.
_A_FULL_SURVEY, _MOST_OF_A_YEAR, _YEARS_AWAY = 10, 300, 3 * 365
_SUSPECT = 0.5  # more likely than not, one of those fish would have come back
_OF_ITS_STATE = words.REMARKS | words.word_set("condition cond health vitality vigor vigour")
_NOT_THE_CREW = words.ANGLER | words.word_set("public commercial recreational fishermen waterman")
_RETAGGED = re.compile(
    r"\b(re-?tagged|(old|previous|prior|new|second|2nd) (pit |floy )?tag|replace[sd]|formerly|"
    r"was (tag )?#? ?[a-z]*[0-9]{3})",
    re.IGNORECASE,
)
_RECAPTURED = re.compile(r"\b(recap\w*|clipped)\b", re.IGNORECASE)


def question_log(
    rows: LogRows, fish: pd.Series, wanted: Selection, purpose: Purpose, has_places: bool
) -> None:
    table, topics = rows.table, dict[Topic, str | None]()
    judges: list[Judge] = []
    if purpose == "histories":
        topics |= {"deaths": "fate", "marks": None if rows.tags else "recapture"}
        judges = [
            partial(_in_notes, rows),
            partial(_from_anglers, rows),
            partial(_only_if_dead, rows),
            partial(_like_tags, rows, fish),
            _another_date,
            partial(_ends_lives, rows, fish),
        ]
        if "stream" not in table and not has_places:
            topics["place"] = "stream"
    if purpose == "harvest":
        question_unused(rows.finder.cells, {"deaths": "fate"}, values=rows.finder.values)
        return
    if "species" not in table:
        topics["species"] = "species"
    if wanted.min_length_mm and (
        "length_mm" not in table or table["length_mm"].isna().mean() > 0.1
    ):
        topics["length"] = "length_mm"
    if not {"count", "present"} & rows.headings.keys():
        topics["count"] = "count"
    account = rows.finder.origin.account
    if purpose != "sites" and not (account and account.species_in == "columns"):
        topics["codes"] = None
    question_unused(
        rows.finder.cells,
        topics,
        values=rows.finder.values,
        judges=judges,
        harmless=partial(_adds_nothing, table),
    )


def question_lone_dates(handled: pd.DataFrame, name: str, notes: Notes) -> None:
    """A day of a row or two, far from all others, is likely a slip in typing the year."""
    rows = handled["date"].value_counts().sort_index()
    gaps = rows.index.to_series().diff().dt.days
    nearest = pd.concat([gaps, gaps.shift(-1)], axis=1).min(axis=1)
    is_far = nearest > (_MOST_OF_A_YEAR if rows.median() >= _A_FULL_SURVEY else _YEARS_AWAY)
    if len(lone := rows.index[is_far & (rows <= 2)]) and len(handled) >= _A_FULL_SURVEY:
        notes.warn(
            f"{name}: the date {listed(lone.strftime('%Y-%m-%d'), 4)} (row "
            f"{listed(handled['row'][handled['date'].isin(lone)], 5)}) is far from all others, yet "
            "counted as a survey. Check its year.",
            code="lone_date",
        )


def _in_notes(rows: LogRows, column: Values) -> Doubt | None:
    if column.is_number or column.is_date or column.tokens & words.PLACE:
        return None
    texts = {cell: n for cell, n in column.repeats.items() if isinstance(cell, str)}
    has_marks = rows.tags or "recapture" in rows.table
    for pattern, meaning, name in (
        (DEATH_IN_NOTES, "those fish died", "remarks"),
        (_RETAGGED, "those fish had another tag, which belongs in a column old_tag", None),
        *([] if has_marks else [(_RECAPTURED, "those fish were marked", "recapture")]),
    ):
        if found := [text for text in texts if pattern.search(text)]:
            where = counted(sum(texts[text] for text in found), "row")
            return Doubt(f"has {found[0][:40]!r} or the like in {where}, as if {meaning}", name)
    return None


def _not_read_as_dead(rows: LogRows, column: Values, cells: list[object]) -> int:
    is_let_go = (rows.table["outcome"] <= Outcome.RELEASED).to_numpy()
    return int((column.cells.isin(cells).to_numpy() & is_let_go).sum())


def _from_anglers(rows: LogRows, column: Values) -> Doubt | None:
    """A gear or a source that sets some rows apart as the catch of others than the crew."""
    if not column.is_codes or column.tokens & (words.PLACE | words.REMARKS):
        return None
    found = [cell for cell in column.repeats.index if words.tokens(text_of(cell)) & _NOT_THE_CREW]
    if not (number := _not_read_as_dead(rows, column, found)):
        return None
    return Doubt(
        f"has {text_of(found[0])!r} or the like in {counted(number, 'row')}, which counted as fish "
        "caught and released in a survey, and may be anglers' reports",
        "remarks",
        (text_of(found[0]), "reported_dead"),
    )


def _only_if_dead(rows: LogRows, column: Values) -> Doubt | None:
    """A sample, such as an otolith, that was taken from fish which count as released."""
    if not column.tokens & words.ONLY_IF_DEAD or not column.varies:
        return None
    taken = [c for c in column.repeats.index if not is_blank(c) and comparable(c) not in NO]
    if not (number := _not_read_as_dead(rows, column, taken)):
        return None
    return Doubt(
        f"is filled in for {counted(number, 'row')} of fish that count as released "
        f"({column.quoted()}), though a fish must die for that",
        "kept" if column.is_flag else None,
    )


def _like_tags(rows: LogRows, fish: pd.Series, column: Values) -> Doubt | None:
    is_other = column.tokens & (words.ORDINARY | words.LENGTH | words.PLACE)
    if (is_other and not column.tokens & words.FISH_ID) or column.is_date:
        return None
    if any(matches_tags(column, rows.finder.values[one.heading]) for one in rows.tags):
        return Doubt(f"has values that match tags ({column.quoted()})", "recapture_tag")
    if not column.tokens & words.REMARKS and _follows_fish(rows.table, fish, column):
        name = "second_tag" if rows.tags else "tag"
        return Doubt(f"has values that come back as tags do ({column.quoted()})", name)
    return None


def _follows_fish(table: pd.DataFrame, fish: pd.Series, column: Values) -> bool:
    """Whether a column of many values ties rows of different days that the tags do not."""
    if "date" not in table or not 0.2 * column.filled < column.distinct < column.filled:
        return False
    if column.distinct < 5:
        return False
    own = pd.DataFrame(
        {"value": column.cells.astype(str).array, "date": table["date"], "fish": fish}
    )
    blanks = [str(cell) for cell in column.repeats.index[:50] if is_blank(cell)]
    own = own[column.cells.notna().to_numpy() & ~own["value"].isin(blanks)]
    if own.duplicated(["value", "date"]).mean() > 0.1:
        return False
    ties_more = own.duplicated("value") & (own["fish"].isna() | ~own.duplicated(["value", "fish"]))
    again = own["fish"].notna() & own.duplicated("fish")
    agrees = own.duplicated(["value", "fish"])[again]
    is_named = bool(column.tokens & words.FISH_ID) or not column.is_number
    return bool(ties_more.any() and (agrees.mean() > 0.8 if len(agrees) else is_named))


def _ends_lives(rows: LogRows, fish: pd.Series, column: Values) -> Doubt | None:
    """A value whose fish are never caught again, though the others of their surveys are.

    If r of a survey's n tagged fish come back, the chance that none is among a given k is
    C(n − k, r) / C(n, r). The surveys' chances multiply. Scales of condition usually have a code
    for dead, so there a bare code, such as M or 5, is doubted on far less evidence.
    """
    table, is_other = rows.table, column.tokens & (words.ORDINARY - words.OF_THE_BODY | words.PLACE)
    is_of_state = column.is_codes and column.tokens & _OF_ITS_STATE
    is_other = is_other - {"cond"} if is_of_state else is_other
    is_words = column.is_codes or (column.tokens & words.REMARKS and column.varies)
    is_at_release = bool(column.tokens & words.RELEASE) and column.filled < len(table)
    if "date" not in table or not (is_at_release or (is_words and not is_other)):
        return None
    from scipy.stats import hypergeom

    let_go = table.assign(value=column.cells.array, fish=fish)
    let_go = let_go[fish.notna() & (table["outcome"] <= Outcome.RELEASED)]
    came_back = let_go["date"] < let_go.groupby("fish")["date"].transform("max")
    survey = let_go.groupby(
        list(let_go.filter(["date", "stream", "species"])), dropna=False
    ).ngroup()
    n, r = came_back.groupby(survey).size(), came_back.groupby(survey).sum()
    for value in column.repeats.index[:_MOST_VALUES]:
        has_it = let_go["value"] == value
        k = has_it.groupby(survey).sum()
        is_bare_code = is_of_state and 0 < len(text_of(value)) <= 2
        if (
            has_it.any()
            and not came_back[has_it].any()
            and hypergeom.pmf(0, n, r, k).prod() < (_SUSPECT if is_bare_code else _UNLIKELY)
        ):
            some = counted(int(k.sum()), "tagged fish", "tagged fish")
            said = f"has {repr(text_of(value)[:40]) if text_of(value) else 'nothing'} for {some}"
            reason = f"{said}, of which none was caught again, as if they died"
            if is_bare_code:
                return Doubt(reason, "remarks", (text_of(value), "killed"))
            return Doubt(reason, "fate")
    return None


def _another_date(column: Values) -> Doubt | None:
    if column.is_date and column.filled < len(column.cells) and not column.tokens & words.CLERICAL:
        return Doubt(
            f"has dates for some fish ({column.quoted()}), as if of a recapture or a death, which "
            'would be read under the heading "Recapture date" or "Harvest date"'
        )
    return None


def _adds_nothing(table: pd.DataFrame, column: Values) -> bool:
    """Whether a column only says again which species, stream or survey a row is of."""
    codes = pd.Series(column.cells.astype(str).array)
    known = [["species"], ["stream"], *[["date", "stream"]] * words.is_bookkeeping(column.tokens)]
    return any(
        codes.groupby([table[name] for name in names], dropna=False).nunique(dropna=False).max()
        == 1
        for names in (list(table.columns.intersection(names)) for names in known)
        if names
    )

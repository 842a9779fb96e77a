"""The four tables of a calibration trial: subunits, occasions, captures and radio fixes."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from habsuit.capture.calibration import UNNAMED
from habsuit.capture.settings import PAPER_CAPTURE, FitSettings
from habsuit.capture.terms import SWITCHES, column_of, parse
from habsuit.capture.trial import Trial
from habsuit.errors import InputError, Notes, Problems, blame
from habsuit.inputs.capture.conditions import SPECIES, as_variables, covariate_column, refuse
from habsuit.inputs.fish.selection import one_spelling
from habsuit.inputs.source import Input, label
from habsuit.inputs.tables.cell_text import comparable
from habsuit.inputs.tables.columns import Column
from habsuit.inputs.tables.reader import read_table
from habsuit.names import loose, suggest
from habsuit.units import Bools
from habsuit.wording import counted, listed

_MOST_SEGMENTS = 400
_SUBUNIT = Column("subunit", "text", ("site", "unit", "station"))
_TAG = Column("tag", "tag", ("tag_id", "tag_number", "pit", "pit_tag", "fish_id", "fish"))
_WHEN = (
    Column("season", "text", ("year", "yr"), required=False),
    Column("occasion", "text", ("pass", "survey", "trip", "event"), required=False),
    Column("date", "date", required=False),
)
_SUBUNITS = (_SUBUNIT, Column("segment", "count"), Column("bank", "text", ("side",), False))
_OCCASIONS = (*_WHEN, Column("skipped", "text", ("not_fished",), required=False, blanks=True))
_CAPTURES = (
    *_WHEN,
    replace(_TAG, blanks=True),
    _SUBUNIT,
    SPECIES,
    covariate_column("length"),
    Column("radio", "flag", ("radio_tag", "radio_tagged", "transmitter"), False, blanks=True),
    Column("removed", "flag", ("killed", "died", "kept"), required=False, blanks=True),
)
_FIXES = (
    *_WHEN,
    _TAG,
    Column("status", "text", ("where", "location"), required=False, blanks=True),
    Column("from_segment", "count", ("segment", "from"), required=False, blanks=True),
    Column("to_segment", "count", ("to",), required=False, blanks=True),
)
_STATUSES = {
    "reach": ("reach", "in reach", "in", "inside", "present"),
    "upstream": ("upstream", "up", "above"),
    "downstream": ("downstream", "down", "below"),
    "outside": ("outside", "out", "absent"),
    "dead": ("dead", "shed", "mortality"),
}


def read_trial(
    subunits: Input,
    occasions: Input,
    captures: Input,
    fixes: Input | None,
    settings: FitSettings,
    notes: Notes,
) -> Trial:
    """A checked trial, with the covariates that the models may use."""
    needed = [name for name in settings.variables() if name not in SWITCHES]
    offered = [] if settings.capture_models else parse(PAPER_CAPTURE).variables
    wanted = [n for n in dict.fromkeys(needed + offered) if n not in ("length", *SWITCHES)]
    covariates = [covariate_column(name) for name in wanted]
    roles = {
        "subunits": (subunits, (*_SUBUNITS, *covariates)),
        "occasions": (occasions, (*_OCCASIONS, *covariates)),
        "captures": (captures, _CAPTURES),
    } | ({} if fixes is None else {"fixes": (fixes, _FIXES)})
    _check_names(wanted)
    problems, tables, names = Problems(), {}, {}
    for role, (given, columns) in roles.items():
        with problems.gather(f"capture.{role}"):
            names[role] = label(given, role)
            table = read_table(given, role, columns, notes)
            with blame(names[role]):
                tables[role] = as_variables(table)
    problems.raise_any()
    _check_covariates(tables, names, wanted, needed)

    with blame(names["subunits"], "capture.subunits"):
        units = _subunits(tables["subunits"])
    with blame(names["occasions"], "capture.occasions"):
        times = _occasions(tables["occasions"], names["occasions"], notes)
        fished = _fished(times, units)
    with blame(names["captures"], "capture.captures"):
        caught = _captures(tables["captures"], times, units, fished, names["captures"], notes)
    tracked = pd.DataFrame(columns=["tag", "at", "status", "low", "high"])
    if fixes is not None:
        with blame(names["fixes"], "capture.fixes"):
            tracked = _fixes(tables["fixes"], times, units, caught, settings.outside_segments)
    return Trial(
        subunits=units[["subunit", "segment", "bank"]].reset_index(drop=True),
        occasions=times[["season", "occasion"]].reset_index(drop=True),
        subunit_covariates=units[[n for n in wanted if n in units]].reset_index(drop=True),
        occasion_covariates=times[[n for n in wanted if n in times]].reset_index(drop=True),
        fished=fished,
        captures=caught,
        fixes=tracked,
    )


def _check_names(variables: Sequence[str]) -> None:
    taken = {column.name for column in (*_SUBUNITS, *_OCCASIONS)}
    taken |= {"numbered", "survey", "stream", "area_ha", "count"}
    if clashes := [name for name in variables if name in taken]:
        raise InputError(
            f"A formula cannot use {listed(map(repr, clashes))}, which has a meaning of its own. "
            "To use its numbers as a covariate, copy the column under another heading.",
            code="bad_formula",
        )


def _check_covariates(
    tables: dict[str, pd.DataFrame], names: dict[str, str], wanted: list[str], needed: list[str]
) -> None:
    problems = Problems()
    if "length" in needed and tables["captures"].get("length", pd.Series()).isna().all():
        problems.add(
            f"{names['captures']}: a formula uses length, so it needs a length_mm column.",
            code="missing_column",
        )
    for name in wanted:
        homes = [role for role in ("subunits", "occasions") if name in tables[role]]
        both = f"{names['subunits']} {'and' if homes else 'nor'} {names['occasions']}"
        if len(homes) == 2:
            problems.add(
                f"{both} both have a column {column_of(name)!r}. Remove one.", code="column_twice"
            )
        elif homes:
            table = tables[homes[0]]
            with problems.gather(), blame(names[homes[0]]):
                refuse(
                    table.index[table[name].isna()], f"{column_of(name)} is empty", "Fill it in."
                )
        elif name in needed:
            problems.add(
                f"A formula uses {name!r}, but neither {both} has a column {column_of(name)!r}. "
                f"{suggest(name, ['species', *parse(PAPER_CAPTURE).variables, 'previous'])}",
                code="missing_column",
            )
    problems.raise_any()


def _subunits(table: pd.DataFrame) -> pd.DataFrame:
    twice = table["subunit"].map(comparable).duplicated()
    refuse(table.index[twice], "the subunit is listed already", "Give each one row.")
    bank, banks = pd.factorize(
        table["bank"].map(loose) if "bank" in table else table["segment"] * 0
    )
    if len(banks) > 2:
        raise InputError(
            f"a river has two banks, but it names {listed(map(repr, banks))}.", code="bad_banks"
        )
    table = table.assign(
        bank=bank, numbered=table["segment"], segment=table["segment"] - table["segment"].min()
    )
    refuse(
        table.index[table.duplicated(["segment", "bank"])],
        "another subunit has the same segment and bank",
        "Give each side of a segment its bank, such as left and right.",
    )
    span = table["segment"].max() + 1
    if span > min(_MOST_SEGMENTS, 3 * table["segment"].nunique()):
        raise InputError(
            f"its segments run from {table['numbered'].min()} to {table['numbered'].max()}. Number "
            f"them 1, 2, 3 from the downstream end, in one reach of up to {_MOST_SEGMENTS}.",
            code="bad_segments",
        )
    return table


def _occasions(table: pd.DataFrame, name: str, notes: Notes) -> pd.DataFrame:
    """The occasions in order of time, season by season."""
    if "occasion" not in table and "date" not in table:
        raise InputError("it needs a column 'occasion' or 'date'. Add one.", code="missing_column")
    if "date" in table:
        table = table.sort_values("date", kind="stable")
    if "occasion" not in table:
        table = table.assign(occasion=table["date"].dt.strftime("%Y-%m-%d"))
    if "season" not in table:
        dated = "date" in table
        table = table.assign(season=table["date"].dt.year.astype(str) if dated else "all")
        taken = "each calendar year was" if dated else "all occasions were"
        say = notes.info if dated else notes.warn
        say(
            f"{name} has no season column, so {taken} taken as one season, with no deaths.",
            code="one_season_assumed",
        )
    table = table.assign(season=one_spelling(table["season"], name, notes))
    twice = table[["season", "occasion"]].map(comparable).duplicated()
    refuse(table.index[twice], "the occasion is listed already", "Give each one row.")
    if "date" not in table:
        for column in ("occasion", "season"):
            numbers = pd.to_numeric(table[column], errors="coerce")
            if numbers.notna().all():
                table = table.iloc[np.argsort(numbers.to_numpy(), kind="stable")]
            elif table[column].nunique() > 1:
                notes.info(
                    f"{name} has no dates, so {column}s were taken in the order of its rows.",
                    code="row_order_assumed",
                )
    return table.iloc[np.argsort(pd.factorize(table["season"])[0], kind="stable")]


def _fished(times: pd.DataFrame, units: pd.DataFrame) -> Bools:
    fished = np.ones((len(times), len(units)), dtype=bool)
    known = {comparable(name): at for at, name in enumerate(units["subunit"])}
    for at, (row, cell) in enumerate(times.get("skipped", pd.Series()).fillna("").items()):
        if loose(cell) == "all":
            fished[at] = False
            continue
        for word in filter(str.strip, re.split(r"[;,]", cell)):
            if comparable(word) not in known:
                fix = "List the skipped subunits as in 3; 4, or write all."
                refuse([row], f"{word.strip()!r} is not a subunit", fix)
            fished[at, known[comparable(word)]] = False
    return fished


def _when(table: pd.DataFrame, times: pd.DataFrame) -> pd.Series:
    """The position of each row's occasion, matched by its name or else by its date."""
    if "occasion" in table:
        if "season" not in table and "date" in table and "date" in times:
            years = times.groupby(times["date"].dt.year)["season"]
            if (years.nunique() == 1).all():
                table = table.assign(season=table["date"].dt.year.map(years.first()))
        seasonal = "season" in table and (times["season"] != "all").any()
        keys = ["season", "occasion"] if seasonal else ["occasion"]
        ours, theirs = (list(t[keys].map(comparable).itertuples(False)) for t in (table, times))
    elif "date" in table and "date" in times:
        ours, theirs = (list(t["date"].dt.date) for t in (table, times))
    else:
        raise InputError(
            "it needs a column 'occasion', or dates both here and in the occasions.",
            code="missing_column",
        )
    if len(set(theirs)) < len(theirs):
        raise InputError(
            "occasions share a name or a date, so it needs both season and occasion.",
            code="ambiguous_occasions",
        )
    known = {key: at for at, key in enumerate(theirs)}
    at = pd.Series([known.get(key, -1) for key in ours], index=table.index)
    refuse(at.index[at < 0], "its occasion is not among the occasions", "Correct it, or add it.")
    return at


def _captures(
    table: pd.DataFrame,
    times: pd.DataFrame,
    units: pd.DataFrame,
    fished: Bools,
    name: str,
    notes: Notes,
) -> pd.DataFrame:
    if (untagged := table["tag"].isna()).all():
        raise InputError("no fish has a tag. Fill in the tags.", code="no_tags")
    if untagged.any():
        notes.info(
            f"{name}: {counted(untagged.sum(), 'row')} with no tag played no part.",
            code="untagged_left_out",
        )
    table = table[~untagged]
    known = {comparable(subunit): at for at, subunit in enumerate(units["subunit"])}
    unit = table["subunit"].map(comparable).map(known)
    refuse(unit.index[unit.isna()], "its subunit is not among the subunits", "Correct it.")
    table = table.assign(
        at=_when(table, times),
        unit=unit.astype(int),
        species=one_spelling(table["species"], name, notes) if "species" in table else UNNAMED,
        length=table.get("length", np.nan),
        radio=table["radio"].fillna(False).astype(bool) if "radio" in table else False,
        removed=table["removed"].fillna(False).astype(bool) if "removed" in table else False,
    ).sort_values("at", kind="stable")
    unfished = ~fished[table["at"], table["unit"]]
    refuse(table.index[unfished], "the occasions say its subunit was skipped", "Correct either.")
    by_tag = table.groupby("tag")
    changed = table["species"] != by_tag["species"].transform("first")
    refuse(table.index[changed], "its tag was on another species before", "Correct either row.")
    removed_at = table["at"].where(table["removed"]).groupby(table["tag"]).transform("min")
    refuse(table.index[table["at"] > removed_at], "the fish was removed earlier", "Check its tag.")
    table[["radio", "removed"]] = table.groupby(["tag", "at"])[["radio", "removed"]].transform(
        "any"
    )
    if (again := table.duplicated(["tag", "at"])).any():
        notes.warn(
            f"{name}: {counted(again.sum(), 'capture')} of a fish already caught on that occasion "
            f"counted once only (rows {listed(table.index[again])}).",
            code="tag_twice_in_survey",
        )
    table = _with_lengths(table[~again], name, notes)
    return table[["tag", "at", "unit", "species", "length", "radio", "removed"]]


def _with_lengths(table: pd.DataFrame, name: str, notes: Notes) -> pd.DataFrame:
    """An unmeasured fish takes its length from another capture, or else its species' mean."""
    if table["length"].isna().all():
        return table
    length = table.groupby("tag")["length"].ffill()
    length = length.groupby(table["tag"]).bfill()
    means = length.groupby(table["species"]).transform("mean")
    refuse(
        table.index[means.isna()], "no fish of its species has a length", "Add some, or drop it."
    )
    if never := table.loc[length.isna(), "tag"].nunique():
        notes.warn(
            f"{name}: {never:,} fish with no length took the mean of their species.",
            code="missing_lengths",
        )
    return table.assign(length=length.fillna(means))


def _fixes(
    table: pd.DataFrame,
    times: pd.DataFrame,
    units: pd.DataFrame,
    captures: pd.DataFrame,
    outside_segments: int,
) -> pd.DataFrame:
    at, first, last = _when(table, times), units["numbered"].min(), units["numbered"].max()
    cells = table.reindex(columns=["from_segment", "to_segment"]).astype(float)
    low, high = cells.min(axis=1), cells.max(axis=1)
    written = table["status"] if "status" in table else pd.Series(None, table.index, dtype=object)
    words = {word: status for status, known in _STATUSES.items() for word in known}
    status = written.map(lambda word: words.get(loose(word)), na_action="ignore")
    status = status.astype(object).mask(written.isna() & low.notna(), "reach")
    rows = table.index
    refuse(rows[status.isna()], "it has no known status", f"Write {listed(_STATUSES)}.")
    refuse(
        rows[(status == "reach") & ((high < first) | (low > last))],
        f"its segments are not in the reach ({first} to {last})",
        "Correct them, or write upstream or downstream as the status.",
    )
    gone = status.isin(["upstream", "downstream", "outside"])
    inside = gone & (low >= first) & (high <= last)
    refuse(rows[inside], "its status is outside the reach but its segments are in it", "Fix one.")
    if not outside_segments:
        refuse(rows[gone], "the fish left a reach set as closed", "Raise outside_segments above 0.")
    tagged = table["tag"].map(captures.groupby("tag")["at"].min())
    refuse(rows[~(tagged <= at)], "no fish had been given its tag by then", "Add its capture.")
    fixes = pd.DataFrame({"tag": table["tag"], "at": at, "status": status})
    fixes = fixes.assign(low=low.fillna(first) - first, high=high.fillna(last) - first)
    fixes = fixes.drop_duplicates()
    twice = fixes.duplicated(["tag", "at"])
    refuse(fixes.index[twice], "the fish has another fix that day", "Keep the one before fishing.")
    died = fixes["at"].where(fixes["status"] == "dead").groupby(fixes["tag"]).transform("min")
    alive = (fixes["status"] != "dead") & (fixes["at"] > died)
    refuse(fixes.index[alive], "the fish was dead by then", "Correct either fix.")
    return fixes

"""The one reader of capture logs, for counts, models, hot spots and sites."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from habsuit.abundance.tally import tally
from habsuit.accounts import understood
from habsuit.errors import InputError, Notes, blame
from habsuit.inputs import limits
from habsuit.inputs.fish import life_checks
from habsuit.inputs.fish.identity import identify_fish
from habsuit.inputs.fish.life_checks import is_handled
from habsuit.inputs.fish.log_doubts import question_log, question_lone_dates
from habsuit.inputs.fish.log_rows import LogRows, Purpose, read_rows
from habsuit.inputs.fish.outcomes import Outcome, settle_events
from habsuit.inputs.fish.selection import (
    Selection,
    is_in_stream,
    is_long_enough,
    is_species,
    none_long_enough,
)
from habsuit.inputs.source import Input, label
from habsuit.inputs.tables import catalogue
from habsuit.inputs.tables.origin import origin_of
from habsuit.inputs.tables.reader import read_cells
from habsuit.names import find_name
from habsuit.wording import counted, listed


@dataclass(frozen=True)
class Log:
    """The encounters of the fish that were asked for, in order of date.

    ``encounters`` has ``fish`` and its ``number``, ``event``, ``count``, ``row``, ``at`` (its place
    among the cells, or −1 in the harvest) and ``is_stray`` (a report of a fish not among them).
    Where the table has them, it also has ``date``, ``stream``, ``species``, ``length_mm``,
    ``pass`` and ``recapture``.
    """

    encounters: pd.DataFrame
    rows: LogRows  # of all fish, and of samples that caught none
    surveys: pd.DataFrame  # the date of each of those rows, unless it is a report


def read_capture_log(
    cells: pd.DataFrame,
    wanted: Selection,
    purpose: Purpose,
    notes: Notes,
    *,
    harvest: pd.DataFrame | None = None,
    streams: Sequence[str] | None = (),
    locate: Callable[[pd.DataFrame], pd.DataFrame] | None = None,
    also_read: Iterable[str] = (),
) -> Log:
    """Read the cells of a log. The caller puts the file's name before any error.

    ``locate`` adds positions, and streams from them, to the parsed rows. ``also_read`` names the
    columns that the caller reads for itself.
    """
    name = str(origin_of(cells))
    rows = read_rows(cells, wanted, purpose, notes, streams)
    rows.finder.require_known_names(catalogue.TABLES["captures"], also_read)
    if locate:
        rows.table = locate(rows.table)
    log = _identified(rows, harvest, purpose, notes)
    reports = log.index[~is_handled(log) & (log["at"] >= 0)]
    question_log(rows, log["number"].reindex(rows.table.index), wanted, purpose, streams is None)
    if "date" in log and log["number"].notna().any():
        log = life_checks.possible_lives(log, name, notes)
    log = life_checks.one_species_a_fish(log, name, notes)
    log = _selected(log, rows, wanted, name, notes)
    if purpose == "histories" and "date" in log:
        life_checks.question_lives(log, name, notes)
    _record(rows, log, purpose)
    return Log(log, rows, rows.table.drop(reports).filter(["date"]))


def _identified(
    rows: LogRows, harvest: pd.DataFrame | None, purpose: Purpose, notes: Notes
) -> pd.DataFrame:
    """The rows in which a fish was met, and those of the harvest, with ``fish`` and ``event``."""
    log, reported, name = rows.table, pd.Series(dtype=object), str(rows.finder.origin)
    if harvest is not None and len(harvest) and rows.tags and "date" in log:
        reports = harvest.assign(row=harvest.index, at=-1, count=1, has_own_position=False)
        reports.index = pd.RangeIndex(len(log), len(log) + len(reports))
        if "stream" in reports and "stream" in log:
            known = log["stream"].dropna().unique()
            spelt = {
                one: find_name(one, known) or one for one in reports["stream"].dropna().unique()
            }
            reports["stream"] = reports["stream"].map(spelt)
        log, reported = pd.concat([log, reports.filter(list(log))]), reports["tag"]
    is_report = log["outcome"].isin([Outcome.SEEN, Outcome.TAKEN, Outcome.REPORTED_DEAD])
    in_hand = ~is_report & (log["count"] > 0)
    fish = identify_fish(log.assign(in_hand=in_hand), rows.tags, reported, name, notes)
    log = log.join(fish)[log["count"] > 0]
    several = log["number"].notna() & (log["count"] > 1)
    if several.any() and purpose != "histories":  # a batch's mark does not move its fish
        log.loc[several, ["fish", "number"]] = None, np.nan
    elif several.any():
        raise InputError(
            f"row {listed(log['row'][several])} has one tag for several fish "
            f"({log['fish'][several].iloc[0]!r} for {log['count'][several].iloc[0]:,}, under "
            f"{rows.headings['count']!r}). Give each tagged fish its own row.",
            code="tag_for_several_fish",
        )
    log["event"] = settle_events(log, rows.finder)
    if purpose == "histories":
        _question_recaptures(log, name, notes)
        if "date" in log and is_handled(log).any():
            question_lone_dates(log[is_handled(log)], name, notes)
    return log


def _question_recaptures(log: pd.DataFrame, name: str, notes: Notes) -> None:
    if "date" not in log or log["number"].isna().all():
        return
    handled = log[is_handled(log)]
    is_again = handled["date"] > handled["date"].groupby(handled["number"]).transform("min")
    if "recapture" in log and (unknown := handled["recapture"].astype(bool) & ~is_again).any():
        notes.warn(
            f"{name}: {counted(int(unknown.sum()), 'recapture')} with no earlier capture of the "
            f"same tag counted as unmarked (rows {listed(handled['row'][unknown])}). Check the "
            "tags' spelling.",
            code="recapture_without_mark",
        )
    if not (added := ~handled["has_own_position"].astype(bool)).any():
        return
    only = handled["date"][added & is_again.groupby(handled["date"]).transform("all")]
    if len(only):
        notes.warn(
            f"{name}: on {listed(only.dt.strftime('%Y-%m-%d').unique(), 4)} it has only "
            "recaptures. If unmarked fish were caught too and have no row, N will be too low.",
            code="only_recaptures",
        )


def _selected(
    log: pd.DataFrame, rows: LogRows, wanted: Selection, name: str, notes: Notes
) -> pd.DataFrame:
    # A species or a stream may be in the table only in samples that caught nothing.
    empty = rows.table[rows.table["count"] == 0].filter(["species"])
    own = pd.concat([log.loc[log["at"] >= 0].filter(["species"]), empty])
    chosen = is_species(own, wanted, name, notes)
    if not chosen.all():
        if (unnamed := log["species"].isna() & is_handled(log)).any():
            notes.warn(
                f"{name}: left out {counted(int(unnamed.sum()), 'row')} with no species "
                f"({listed(log['row'][unnamed])}).",
                code="missing_species",
            )
        is_unknown_report = log["species"].isna() & ~is_handled(log)
        log = log[(log["species"] == own["species"][chosen].iloc[0]) | is_unknown_report]
    is_mostly_measured = "length_mm" in log and log["length_mm"].notna().mean() > 0.9
    if wanted.must_select and is_mostly_measured and log["length_mm"].max() < wanted.min_length_mm:
        raise none_long_enough(log["length_mm"], wanted)
    log = log[is_long_enough(log, wanted.min_length_mm, name, notes)]
    if wanted.stream is not None:
        log = _of_one_stream(log, rows, wanted, notes)
    is_met = is_handled(log).groupby(log["number"]).cumsum() > 0
    return log.assign(is_stray=~is_handled(log) & ~is_met)


def _of_one_stream(
    log: pd.DataFrame, rows: LogRows, wanted: Selection, notes: Notes
) -> pd.DataFrame:
    """A stream's captures, and news of its fish from anywhere. A death elsewhere is such news."""
    chosen = is_in_stream(rows.table, wanted, notes)
    if "stream" not in log:
        return log
    here = log["stream"] == rows.table["stream"][chosen].iloc[0]
    is_own = (here & is_handled(log)).groupby(log["number"]).cumsum() > 0
    is_news = (log["event"] != "released") & is_own
    is_unplaced = log["stream"].isna() & ~is_handled(log) & ~log["fish"].duplicated()
    event = log["event"].mask(~here & (log["event"] == "killed"), "reported_dead")
    return log.assign(event=event)[here | is_news | is_unplaced]


def _record(rows: LogRows, log: pd.DataFrame, purpose: Purpose) -> None:
    """Put in the account, and say, how many fish the log was understood to hold."""
    if (account := rows.finder.origin.account) is None:
        return
    if purpose == "histories" and "date" in log:
        account.counts = tally(log[~log["is_stray"]])
        rows.finder.say(f"it was read as {understood(account.counts)}.", code="log_understood")
    elif not account.counts:
        account.counts = {"captures": int(log["count"][is_handled(log)].sum())}


def each_fish(log: pd.DataFrame) -> pd.DataFrame:
    """The encounters, with a row that stands for several fish repeated for each."""
    limits.within(int(log["count"].sum()), limits.ROWS, "fish", "Check the column of counts.")
    return log.iloc[np.repeat(np.arange(len(log)), log["count"])].assign(count=1)


def fish_by_row(log: Log, size: int, notes: Notes) -> np.ndarray:
    """The fish that were caught at the position of each row of the table."""
    found = log.encounters[log.encounters["has_own_position"].astype(bool)]
    if (handled := is_handled(found)).any() and not handled.all():
        notes.warn(
            f"{log.rows.finder.origin}: {counted(int((~handled).sum()), 'report')} of fish dead or "
            "seen outside a survey did not count as captures "
            f"(rows {listed(found['row'][~handled])}).",
            code="reports_left_out",
        )
        found = found[handled]
    return np.bincount(found["at"], found["count"], size).astype("int64")


def read_harvest(given: Input | None, notes: Notes) -> pd.DataFrame:
    """Tags that were reported: ``date``, ``tag``, and an ``outcome``, by default death."""
    if given is None:
        return pd.DataFrame(
            {"date": pd.Series(dtype="datetime64[s]"), "tag": pd.Series(dtype=object)}
        )
    cells = read_cells(given, "harvest", notes, columns=catalogue.HARVEST)
    with blame(label(given, "harvest")):
        rows = read_rows(cells, Selection(), "harvest", notes)
        rows.finder.require_known_names(catalogue.LOG)
        rows.table = rows.table.drop(columns="recapture", errors="ignore")
        require_dates_and_tags(rows)
        table, tag = rows.table, pd.concat([one.tags for one in rows.tags]).dropna()
        table["tag"] = tag[~tag.index.duplicated()]
        if (blank := table["tag"].isna()).any():
            raise InputError(
                f"{rows.headings['tag']!r} has no tag in row {listed(table['row'][blank])}. Fill "
                "it in.",
                code="empty_cells",
            )
    question_log(rows, table["tag"], Selection(), "harvest", has_places=True)
    if (alive := table["outcome"].isin([Outcome.RELEASED, Outcome.SEEN])).any():
        rows.finder.say(
            f"{counted(int(alive.sum()), 'fish', 'fish')} were let go alive (rows "
            f"{listed(table['row'][alive])}), and count as seen and not as dead.",
            code="harvest_released",
            warn=True,
        )
    table["outcome"] = np.where(alive, Outcome.SEEN, Outcome.REPORTED_DEAD)
    kept = ["date", "tag", "outcome", "stream", "tag_colour", "tag_series"]
    return table.set_index("row").rename_axis(None).filter(kept)


def require_dates_and_tags(rows: LogRows) -> None:
    has = {"date": "date" in rows.table, "tag": bool(rows.tags) or "recapture" in rows.table}
    if missing := [name for name, is_there in has.items() if not is_there]:
        raise InputError(
            f"it has no column {listed(map(repr, missing))}; its columns are "
            f"{listed(map(repr, rows.finder.cells.columns), 15)}. Rename the right one, or name "
            f'it: columns = {{ {missing[0]} = "its heading" }}.',
            code="missing_column",
        )

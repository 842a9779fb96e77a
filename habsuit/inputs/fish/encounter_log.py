"""Dated captures of tagged fish, with the tables of occasions and harvest that may go with them."""

from __future__ import annotations

from dataclasses import dataclass, replace

import pandas as pd

from habsuit.errors import InputError, Notes, Problems, blame
from habsuit.inputs.fish.covariates import other_columns
from habsuit.inputs.fish.tagging import DATE
from habsuit.inputs.source import Input, label
from habsuit.inputs.tables.columns import Column
from habsuit.inputs.tables.reader import read_cells, read_table
from habsuit.markrecap.file_settings import Layout
from habsuit.markrecap.histories import Histories, refuse
from habsuit.markrecap.log_histories import histories_from_log
from habsuit.names import loose, suggest
from habsuit.wording import counted, listed

TAG = Column(
    "tag", "tag", ("tag_number", "tag_no", "tag_id", "floy_tag", "pit_tag", "fish_id"), blanks=True
)
STREAM = Column("stream", "text", ("tributary", "creek", "river"), required=False, blanks=True)
_LOG = (
    DATE,
    TAG,
    STREAM,
    Column("event", "text", ("fate", "disposition"), required=False, blanks=True),
    Column("count", "count", ("number_caught",), required=False, blanks=True),
    Column("released", "flag", ("released_alive",), required=False, blanks=True),
    Column("length_mm", "length_mm", ("length", "total_length", "tl"), required=False, blanks=True),
)
_OCCASIONS = (
    Column("start", "date", ("start_date", "from", "first_day", "date")),
    Column("end", "date", ("end_date", "to", "last_day"), required=False, blanks=True),
    Column("period", "text", ("primary", "primary_period"), required=False),
    STREAM,
)
_MOST_IN_A_ROW = 1_000_000
_WORDS = {
    "caught": ("capture", "captured", "recapture", "recaptured", "tagged", "marked", "released"),
    "removed": ("killed", "euthanized", "euthanised", "not released", "loss on capture"),
    "dead": ("harvested", "recovered", "recovery", "found dead"),
    "resighted": ("resight", "resighting", "seen"),
}
_EVENTS = {word: event for event, words in _WORDS.items() for word in (event, *words)}


@dataclass(frozen=True)
class LogOptions:
    occasions: Input | None = None
    harvest: Input | None = None
    stream: str | None = None
    min_length_mm: float = 0.0


def read_encounter_log(
    given: Input, cells: pd.DataFrame, layout: Layout, options: LogOptions, notes: Notes
) -> Histories:
    name, problems = label(given, "captures"), Problems()
    with problems.gather():
        log = read_table(given, "captures", _LOG, notes)
        with blame(name):
            log = _chosen(_events(in_stream(log, options.stream, notes)), options, notes)
    with problems.gather("markrecap.occasions"):
        windows = _windows(options, notes)
    with problems.gather("markrecap.harvest"):
        harvest = _harvest(options, notes)
    problems.raise_any()
    covariates = other_columns(given, "captures", cells, _LOG, notes).loc[log.index]
    covariates = covariates.assign(**log.filter(["length_mm", "stream"]))
    if harvest is not None:
        log = pd.concat([log, _news(harvest, log, options.stream)])
    with blame(name):
        events, covariates = log.reset_index(drop=True), covariates.reset_index(drop=True)
        return histories_from_log(events, covariates, windows, layout, notes)


def in_stream(table: pd.DataFrame, stream: str | None, notes: Notes) -> pd.DataFrame:
    """The rows of one stream, in a table that says which is which."""
    if "stream" not in table:
        return table
    names = table["stream"].dropna()
    streams = list(names[~names.map(loose).duplicated()])
    if stream is None:
        if len(streams) > 1:
            notes.warn(
                f"The fish of {listed(streams)} were treated as one population, sampled "
                "throughout on every occasion. Name a stream to analyse it alone.",
                code="streams_pooled",
            )
        return table
    chosen = table["stream"].fillna("").map(loose) == loose(stream)
    if not chosen.any():
        raise InputError(
            f"it has nothing from {stream!r}. {suggest(stream, streams)}", code="unknown_stream"
        )
    if unnamed := len(table) - len(names):
        notes.warn(f"Left out {counted(unnamed, 'row')} with no stream.", code="missing_streams")
    return table[chosen]


def _events(log: pd.DataFrame) -> pd.DataFrame:
    words = log.get("event", pd.Series("caught", index=log.index)).fillna("caught")
    event = words.map(loose).map(_EVENTS)
    places = [f"row {row}" for row in log.index]
    cause = "the event should be caught, removed (not released), dead or resighted. Correct it."
    refuse(places, (event.isna().to_numpy(), cause))
    if "released" in log:
        event = event.mask((event == "caught") & ~log["released"].fillna(True), "removed")
    count = log.get("count", pd.Series(1, index=log.index)).fillna(1).astype(int)
    cause = "one tag stands for several fish. Give each tagged fish its own row."
    refuse(places, ((log["tag"].notna() & (count > 1)).to_numpy(), cause))
    refuse(places, ((count > _MOST_IN_A_ROW).to_numpy(), "the count is too large. Correct it."))
    log = log.assign(event=event, place=places, date=log["date"].dt.normalize())
    return log.iloc[pd.RangeIndex(len(log)).repeat(count)]


def _chosen(log: pd.DataFrame, options: LogOptions, notes: Notes) -> pd.DataFrame:
    """The rows that belong to the population. An untagged fish that was removed has a history."""
    if "length_mm" in log:
        short = log["length_mm"] < options.min_length_mm
        if short.any():
            fish = counted(int(short.sum()), "record")
            notes.info(
                f"Left out {fish} of fish under {options.min_length_mm:g} mm.",
                code="young_left_out",
            )
        log = log[~short]
    stand_ins = [f"untagged {number}" for number in range(len(log))]  # real tags are capitals
    tags = log["tag"].mask(log["tag"].isna() & (log["event"] == "removed"), stand_ins)
    if tags.isna().all():
        raise InputError(
            "it has no tagged fish to analyse. Check the tags and the lengths.", code="no_tags"
        )
    if tags.isna().any():
        notes.warn(
            f"Left out {counted(int(tags.isna().sum()), 'record')} without a tag "
            f"({listed(log['place'][tags.isna()].unique(), 4)}). N is too low if they were "
            "fish of the population that were let go unmarked.",
            code="untagged_left_out",
        )
    return log.assign(tag=tags).dropna(subset="tag")


def _windows(options: LogOptions, notes: Notes) -> pd.DataFrame | None:
    if (given := options.occasions) is None:
        return None
    table = read_table(given, "occasions", _OCCASIONS, notes)
    others = other_columns(
        given, "occasions", read_cells(given, "occasions", notes), _OCCASIONS, notes
    )
    with blame(label(given, "occasions")):
        table = in_stream(table, options.stream, notes)
    start = table["start"].dt.normalize()
    end = table.get("end", start).fillna(start).dt.normalize()
    return others.loc[table.index].assign(start=start, end=end, **table.filter(["period"]))


def _news(harvest: pd.DataFrame, log: pd.DataFrame, stream: str | None) -> pd.DataFrame:
    """The reports, less those that the log holds too and those of other streams' own fish."""
    keys, died = ["tag", "date"], log[log["event"] == "dead"]
    wanted = ~pd.MultiIndex.from_frame(harvest[keys]).isin(pd.MultiIndex.from_frame(died[keys]))
    if stream is not None and "stream" in harvest:
        here = harvest["stream"].fillna(stream).map(loose) == loose(stream)
        wanted &= (here | harvest["tag"].isin(log["tag"])).to_numpy()
    return harvest[wanted]


def _harvest(options: LogOptions, notes: Notes) -> pd.DataFrame | None:
    if (given := options.harvest) is None:
        return None
    table = read_table(given, "harvest", (DATE, replace(TAG, blanks=False), STREAM), notes)
    places = [f"{label(given, 'harvest')} row {row}" for row in table.index]
    return table.assign(date=table["date"].dt.normalize(), event="dead", place=places)

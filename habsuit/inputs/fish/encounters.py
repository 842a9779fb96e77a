"""Encounter histories from a MARK file, a table of histories, or a log of dated captures."""

from __future__ import annotations

from pathlib import Path

import numpy as np
import pandas as pd

from habsuit.errors import InputError, Notes, blame
from habsuit.inputs.fish.covariates import other_columns
from habsuit.inputs.fish.encounter_log import (
    STREAM,
    TAG,
    LogOptions,
    in_stream,
    read_encounter_log,
)
from habsuit.inputs.fish.mark_inp import parse_inp
from habsuit.inputs.fish.tagging import DATE
from habsuit.inputs.source import Input, Source, as_source, label
from habsuit.inputs.tables.columns import Column, find_column
from habsuit.inputs.tables.reader import decode, read_cells, read_table
from habsuit.markrecap.file_settings import Layout
from habsuit.markrecap.histories import Histories, parse_histories, refuse, secondaries_for
from habsuit.markrecap.schedule import make_schedule
from habsuit.wording import counted, listed

_HISTORY = Column("ch", "text", ("history", "capture_history", "encounter_history"))
_FREQUENCY = Column("freq", "number", ("frequency", "count", "n", "n_fish"), required=False)
_MOST_FISH = 1e9


def read_encounters(given: Input, layout: Layout, options: LogOptions, notes: Notes) -> Histories:
    source, name = as_source(given), label(given, "histories")
    if source and source.path.suffix.lower() == ".inp":
        text = _read_text(source.existing(), notes)
        with blame(name):
            table, unit = parse_inp(text, layout.groups, layout.covariates, notes), "line"
    else:
        if layout.groups or layout.covariates:
            notes.info(
                f"{name} names its own columns, so groups and covariates were not needed.",
                code="setting_unused",
            )
        cells = read_cells(given, "histories", notes)
        with blame(name):
            is_log = _is_log(cells, source)
        if is_log:
            return read_encounter_log(given, cells, layout, options, notes)
        table, unit = _table(given, cells, notes), "row"
    with blame(name):
        if options.occasions is not None or options.harvest is not None:
            raise InputError(
                "it holds finished histories, and occasions and harvest apply only to a log of "
                "dated captures. Leave them out.",
                code="setting_does_not_apply",
            )
        return _histories(in_stream(table, options.stream, notes), unit, layout, notes)


def _read_text(path: Path, notes: Notes) -> str:
    try:
        return decode(path.read_bytes(), path.name, notes)
    except OSError as error:
        raise InputError(
            f"{path.name}: it cannot be opened ({error.strerror}). Close it in other programs.",
            code="cannot_open",
        ) from None


def _is_log(cells: pd.DataFrame, source: Source | None) -> bool:
    def has(column: Column) -> bool:
        return find_column(cells, column, source.columns if source else {}) is not None

    if not has(_HISTORY) and not (has(DATE) and has(TAG)):
        raise InputError(
            "it needs a column 'ch' of histories such as 0110, or columns 'date' and 'tag'; its "
            f"columns are {listed(map(repr, cells.columns), 15)}. A MARK file should end in .inp.",
            code="missing_column",
        )
    return not has(_HISTORY)


def _table(given: Input, cells: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    columns = _HISTORY, _FREQUENCY, STREAM
    table = read_table(given, "histories", columns, notes)
    others = other_columns(given, "histories", cells, columns, notes)
    if "freq" not in table:
        could_count = not table["ch"].duplicated().any() and others.select_dtypes("number").size
        say = notes.warn if could_count else notes.info
        say(
            f"{label(given, 'histories')} has no column 'freq', so each row is one fish.",
            code="row_is_one_fish",
        )
    text = table["ch"].str.replace(r"^'|\s", "", regex=True)  # ' keeps zeros safe in Excel
    return others.assign(ch=text, freq=table.get("freq", 1.0), **table.filter(["stream"]))


def _histories(table: pd.DataFrame, unit: str, layout: Layout, notes: Notes) -> Histories:
    places = np.array([f"{unit} {number}" for number in table.index])
    frequency, lengths = table["freq"].to_numpy(float), table["ch"].str.len().to_numpy()
    length = int(np.bincount(lengths).argmax())
    excel = " Excel drops leading zeros unless the column is formatted as text." * (unit == "row")
    refuse(
        list(places),
        (
            (frequency % 1 != 0) | (np.abs(frequency) > _MOST_FISH),
            "a frequency is not a whole number of fish. Correct it, or name the covariates.",
        ),
        (lengths != length, f"the history does not have the {length} characters of most.{excel}"),
    )
    some = frequency != 0
    if not some.any():
        raise InputError("every frequency is 0, so it has no fish.", code="no_fish")
    if empty := len(set(places) - set(places[some])):
        notes.info(
            f"Left out {counted(empty, unit)} with a frequency of 0.", code="zero_frequencies"
        )
    schedule = make_schedule(
        layout.design,
        secondaries_for(layout.design, length, layout.secondaries),
        intervals=layout.intervals,
        periods=layout.periods,
        period_covariates=layout.period_covariates,
        occasion_covariates=layout.occasion_covariates,
    )
    table = table[some].reset_index(drop=True)
    if "group" in table and table["group"].nunique(dropna=False) == 1 and unit == "line":
        table = table if layout.groups else table.drop(columns="group")
    return parse_histories(
        list(table["ch"]),
        frequency[some].astype(np.intp),
        table.drop(columns=["ch", "freq"]),
        places[some].tolist(),
        schedule,
    )

"""Encounter histories from a MARK file, a table of histories, or a log of dated captures."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from habsuit.errors import InputError, Notes, blame
from habsuit.inputs.fish.column_finder import ColumnFinder
from habsuit.inputs.fish.encounter_log import LogOptions, note_pooled_streams, read_encounter_log
from habsuit.inputs.fish.history_table import find_history, occasion_columns, read_history_table
from habsuit.inputs.fish.mark_inp import parse_inp
from habsuit.inputs.fish.selection import is_in_stream, is_species
from habsuit.inputs.source import Input, as_source, label
from habsuit.inputs.tables import catalogue
from habsuit.inputs.tables.columns import candidates
from habsuit.inputs.tables.reader import decode, read_cells
from habsuit.inputs.tables.values import looks_like_date
from habsuit.markrecap.file_settings import Layout
from habsuit.markrecap.histories import (
    Histories,
    looks_live_dead,
    parse_histories,
    refuse,
    secondaries_for,
)
from habsuit.markrecap.schedule import make_schedule
from habsuit.wording import counted, listed

_MOST_FISH = 1e9
_SOUGHT = (*catalogue.LOG, catalogue.HISTORY, catalogue.FREQUENCY)


def read_encounters(given: Input, layout: Layout, options: LogOptions, notes: Notes) -> Histories:
    source, name = as_source(given), label(given, "histories")
    if source and source.path.suffix.lower() == ".inp":
        text = _read_text(source.existing(), notes)
        with blame(name):
            (table, layout), unit = parse_inp(text, layout, notes), "line"
            is_species(table.filter([]), options.wanted, name, notes)
    else:
        if layout.groups or layout.covariates:
            notes.info(
                f"{name} names its own columns, so groups and covariates were not needed.",
                code="setting_unused",
            )
        cells = read_cells(
            given, "histories", notes, columns=[replace(c, required=False) for c in _SOUGHT]
        )
        with blame(name):
            finder = ColumnFinder(cells)
            history = history_columns(finder)
        if history is None:
            return read_encounter_log(cells, layout, options, notes)
        with blame(name):
            table, unit = read_history_table(finder, history, options, notes), "row"
    with blame(name):
        _refuse_options_of_a_log(options)
        table = table[is_in_stream(table, options.wanted, notes)]
        note_pooled_streams(table, notes)
        return _histories(table, unit, layout, notes)


def _refuse_options_of_a_log(options: LogOptions) -> None:
    has_length = options.wanted.must_select and options.wanted.min_length_mm
    if options.occasions is not None or options.harvest is not None or has_length:
        raise InputError(
            "it holds finished histories, and occasions, harvest and a least length apply only to "
            "a log of dated captures. Leave them out.",
            code="setting_does_not_apply",
        )


def _read_text(path: Path, notes: Notes) -> str:
    try:
        return decode(path.read_bytes(), path.name, notes)
    except OSError as error:
        raise InputError(
            f"{path.name}: it cannot be opened ({error.strerror}). Close it in other programs.",
            code="cannot_open",
        ) from None


def history_columns(finder: ColumnFinder) -> str | list[str] | None:
    """The heading of the histories, or those of their occasions; None if the table is a log."""
    if history := find_history(finder):
        return history
    is_dated = bool(
        candidates(finder.cells, catalogue.DATE, finder.origin.mapping)
        or finder.free(
            lambda column: (
                column.is_date or (column.tokens & {"date", "day"} and not column.is_flag)
            )
        )
        or any(map(looks_like_date, finder.values))
    )
    if not is_dated and not (occasions := occasion_columns(finder)):
        raise InputError(
            "it needs a column 'ch' of histories such as 0110, a column of 0 and 1 for each "
            "occasion, or columns 'date' and 'tag'; its columns are "
            f"{listed(map(repr, finder.cells.columns), 15)}. A MARK file should end in .inp.",
            code="missing_column",
        )
    return None if is_dated else occasions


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
        shown=[f"{text} {count:g}" for text, count in zip(table["ch"], frequency, strict=True)],
    )
    if layout.design != "barker-robust" and looks_live_dead(list(table["ch"])):
        notes.warn(
            f"The histories look like pairs of live and dead encounters, as in "
            f"{table['ch'].iloc[0]!r}, but the {layout.design} design reads every character as an "
            "occasion. If they are pairs, use barker-robust, or take out each second character.",
            code="histories_look_live_dead",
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

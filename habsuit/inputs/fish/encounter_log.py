"""Histories from a capture log, with the tables of occasions and harvest that may go with it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from habsuit.abundance.tally import is_of_clips, stand_in_tags
from habsuit.errors import InputError, Notes, Problems, blame
from habsuit.inputs.fish.capture_log import (
    each_fish,
    read_capture_log,
    read_harvest,
    require_dates_and_tags,
)
from habsuit.inputs.fish.covariates import other_columns, reserve_covariates
from habsuit.inputs.fish.life_checks import is_handled
from habsuit.inputs.fish.selection import Selection, is_in_stream, no_lengths, one_spelling
from habsuit.inputs.source import Input, label
from habsuit.inputs.tables import catalogue
from habsuit.inputs.tables.columns import take_columns
from habsuit.inputs.tables.origin import origin_of
from habsuit.inputs.tables.reader import note_repeats, read_cells
from habsuit.markrecap.file_settings import Layout
from habsuit.markrecap.histories import Histories
from habsuit.markrecap.log_histories import histories_from_log
from habsuit.wording import counted, listed


@dataclass(frozen=True)
class LogOptions:
    occasions: Input | None = None
    harvest: Input | None = None
    wanted: Selection = Selection()  # noqa: RUF009
    formula_words: frozenset[str] = frozenset()  # a column that a formula names is in use


def read_encounter_log(
    cells: pd.DataFrame, layout: Layout, options: LogOptions, notes: Notes
) -> Histories:
    name, problems, harvest = str(origin_of(cells)), Problems(), None
    with problems.gather("markrecap.occasions"):
        windows = _windows(options, notes)
    with problems.gather("markrecap.harvest"):
        harvest = read_harvest(options.harvest, notes)
    with problems.gather(), blame(name):
        reserve_covariates(cells, options.formula_words)
        log = read_capture_log(cells, options.wanted, "histories", notes, harvest=harvest)
        require_dates_and_tags(log.rows)
        wanted = options.wanted
        if wanted.must_select and wanted.min_length_mm and "length_mm" not in log.encounters:
            raise no_lengths(wanted)
    problems.raise_any()
    note_repeats(cells, name, notes)
    events = each_fish(log.encounters)
    note_pooled_streams(events[is_handled(events)], notes)
    harvest_name = label(options.harvest, "harvest") if options.harvest is not None else ""
    places = [
        f"row {row}" if at >= 0 else f"{harvest_name} row {row}"
        for row, at in zip(events["row"].tolist(), events["at"].tolist(), strict=True)
    ]
    with blame(name):
        events = _with_histories(events.assign(place=places), layout, notes)
        taken = [*log.rows.headings.values(), *(column.heading for column in log.rows.tags)]
        covariates = other_columns(log.rows.finder.cells, taken)
        covariates = covariates.reset_index(drop=True).reindex(events.index)
        own = {name: events[name].array for name in ("length_mm", "stream") if name in events}
        covariates = covariates.reset_index(drop=True).assign(**own)
        return histories_from_log(events.reset_index(drop=True), covariates, windows, layout, notes)


def note_pooled_streams(table: pd.DataFrame, notes: Notes) -> None:
    if "stream" in table and len(streams := table["stream"].dropna().unique()) > 1:
        notes.warn(
            f"The fish of {listed(streams)} were treated as one population, sampled throughout on "
            "every occasion. Name a stream to analyse it alone.",
            code="streams_pooled",
        )


def _with_histories(events: pd.DataFrame, layout: Layout, notes: Notes) -> pd.DataFrame:
    """The events of fish that have a history, as an untagged fish that was killed does."""
    if is_of_clips(events):
        return _clipped(events[is_handled(events)], layout, notes)
    stand_ins = -1 - np.arange(len(events))
    fish = events["number"].mask(events["number"].isna() & (events["event"] == "killed"), stand_ins)
    if (untagged := fish.isna()).all():
        raise InputError(
            "it has no tagged fish to analyse. Check the tags and the lengths.", code="no_tags"
        )
    if untagged.any():
        notes.warn(
            f"Left out {counted(int(untagged.sum()), 'record')} without a tag "
            f"({listed(events['place'][untagged].unique(), 4)}). N is too low if they were "
            "fish of the population that were let go unmarked.",
            code="untagged_left_out",
        )
    return events.assign(fish=fish.array)[~untagged.to_numpy()]


def _clipped(captures: pd.DataFrame, layout: Layout, notes: Notes) -> pd.DataFrame:
    if layout.design != "closed":
        raise InputError(
            f"it has a recapture flag but no tags, and {layout.design} must know which fish is "
            "which. Use M0, Mt or Mb, or name the column of tags.",
            code="no_tags",
        )
    notes.warn(
        "The log has a recapture flag and no tags, so every fish that was released was taken to be "
        "clipped. Only M0, Mt and Mb can be believed, with no covariate of the fish.",
        code="marks_are_clips",
    )
    return captures.assign(fish=stand_in_tags(captures).to_numpy())


def _windows(options: LogOptions, notes: Notes) -> pd.DataFrame | None:
    if (given := options.occasions) is None:
        return None
    cells = read_cells(given, "occasions", notes, columns=catalogue.OCCASIONS)
    origin = origin_of(cells)
    with blame(origin):
        table = take_columns(cells, catalogue.OCCASIONS)
        taken = (
            [h for h, c in origin.account.columns.items() if c.read_as] if origin.account else []
        )
        others = other_columns(cells, taken)
        reserve_covariates(cells, options.formula_words)
        if "stream" in table:
            table["stream"] = one_spelling(table["stream"], origin, notes)
        table = table[is_in_stream(table, Selection(stream=options.wanted.stream), notes)]
    note_repeats(cells, origin, notes)
    note_pooled_streams(table, notes)
    start = table["start"].dt.normalize()
    end = table.get("end", start).fillna(start).dt.normalize()
    return others.loc[table.index].assign(start=start, end=end, **table.filter(["period"]))

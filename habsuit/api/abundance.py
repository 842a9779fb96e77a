"""Estimates of abundance in surveyed streams."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import pandas as pd

from habsuit.abundance.census import CensusMethod, census_estimate
from habsuit.abundance.depletion import removal_estimate
from habsuit.abundance.estimate import Estimate
from habsuit.abundance.settings import AbundanceSettings
from habsuit.abundance.streams import StreamEstimates, estimate_streams
from habsuit.abundance.window_counts import periods_from_log
from habsuit.api.base import Result, announce, call_notes
from habsuit.errors import InputError, blame
from habsuit.inputs.fish import counts
from habsuit.inputs.fish.periods import read_periods
from habsuit.inputs.source import Input, label
from habsuit.inputs.tables.choices import with_choices
from habsuit.names import find_name
from habsuit.outputs.render.blocks import Table
from habsuit.outputs.sections.chapman_tables import periods_table, streams_table, years_table
from habsuit.wording import listed


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class ChapmanResult(Result):
    """Mark-recapture estimates."""

    notes: tuple[str, ...]
    _found: StreamEstimates
    _percentile: float

    @property
    def periods(self) -> pd.DataFrame:
        """The counts, with each period's estimate ``n`` and its ``sd``."""
        return self._found.periods

    @property
    def streams(self) -> pd.DataFrame:
        """By stream: the paper's ``mean``, ``sd`` and ``p90``, and the ``pooled`` estimate."""
        return self._found.streams

    @property
    def years(self) -> pd.DataFrame | None:
        """The pooled estimate of each stream and year, if ``by_year`` was set."""
        return self._found.years

    @property
    def pooled(self) -> dict[str, Estimate]:
        return dict(self._found.pooled)

    def to_frame(self) -> pd.DataFrame:
        return self.streams.reset_index()

    def _headline(self) -> str:
        return "Fish in each surveyed stream."

    def _table(self) -> Table:
        return streams_table(self.to_frame(), self._percentile)

    def _tables(self) -> list[Table]:
        years = [] if self.years is None else [years_table(self.years)]
        return [periods_table(self.periods), self._table(), *years]

    def _document(self) -> dict[str, Any]:
        streams = self.streams.drop(columns="paper_n").to_dict("index")
        years = {} if self.years is None else {"years": self.years}
        return {"periods": self.periods, "streams": streams, **years}


def capture_periods(
    captures: Input,
    *,
    harvest: Input | None = None,
    species: str = "",
    window_days: tuple[int, int] = (7, 14),
    adult_length_mm: float = 300,
    columns: Mapping[str, str] | None = None,
    ignore: Sequence[str] = (),
) -> pd.DataFrame:
    """Count marked, caught and recaptured fish for `chapman`, from a log of tags.

    Parameters
    ----------
    captures : path or DataFrame
        A row for each fish caught, with ``stream``, ``date``, ``tag`` and ``length_mm``.
    harvest : path or DataFrame, optional
        The ``date`` and ``tag`` of fish that anglers took.
    species : str, optional
        The species to count, as the table has it. Needed if it holds several.
    window_days : (int, int), default (7, 14)
        A survey this many days after tagging is its recapture survey.
    adult_length_mm : float, default 300
        Shorter fish are left out.
    columns : mapping, optional
        Your own heading for a column, as in ``{"date": "Day fished"}``.
    ignore : sequence of str, optional
        Headings that are neither read nor asked about.

    Returns
    -------
    pandas.DataFrame
        A row for each survey that followed tagging within the window, with its ``stream``,
        ``marked``, ``caught``, ``recaptured`` and ``harvested``.

    References
    ----------
    Love JW, Newhard JJ, Greenfield B. 2015. Journal of Fish and Wildlife Management 6:145–157.

    Examples
    --------
    >>> days = ["2024-05-13"] * 3 + ["2024-05-23"] * 2
    >>> log = pd.DataFrame({"date": days, "tag": ["A1", "A2", "A3", "A1", "A4"]})
    >>> periods = capture_periods(log.assign(stream="Mill Creek", length_mm=500))
    >>> periods[["marked", "caught", "recaptured"]].values.tolist()
    [[3, 2, 1]]
    """
    notes, window = call_notes(), AbundanceSettings(window_days=window_days).window_days
    log = counts.read_log(
        with_choices(captures, columns, ignore),
        species,
        adult_length_mm,
        notes,
        harvest=counts.read_harvest(harvest, notes),
        species_must_select=True,
    )
    if log is None or log.adults["tag"].isna().all():
        unused = [
            h for table in notes.tables.values() if table.role == "captures" for h in table.unused()
        ]
        raise InputError(
            f"{label(captures, 'captures')}: it needs a date column, and tags or a recapture flag "
            f"on fish of {adult_length_mm:g} mm or more (adult_length_mm). To name a column, give "
            'columns={"tag": "its heading"}, or "recapture" in place of "tag" for fin clips.'
            + f" These were not used: {listed(map(repr, unused), 15)}."
            * bool(unused),
            code="no_tags",
        )
    periods = periods_from_log(log.adults, log.reported_dead, window, notes)
    announce(notes)
    return periods


def chapman(
    periods: Input,
    *,
    form: Literal["paper", "textbook"] = "paper",
    percentile: float = 90,
    recapture_periods_only: bool = False,
    by_year: bool = False,
    species: str = "",
    columns: Mapping[str, str] | None = None,
    ignore: Sequence[str] = (),
) -> ChapmanResult:
    """Estimate each stream's fish from counts of marked, caught and recaptured fish.

    Each period gives N = (M+1)(C+1)/(R+1), as in the paper. The ``pooled`` estimate uses all
    periods at once and has a 95% interval. It assumes a steady number of fish.

    Parameters
    ----------
    periods : path or DataFrame
        A row for each period, with ``stream``, ``marked``, ``caught`` and ``recaptured``. An
        optional ``harvested`` is taken off the marks.
    form : {"paper", "textbook"}, default "paper"
        "textbook" subtracts 1 from each period's estimate.
    percentile : float, default 90
        The percentile of a stream's estimates that the paper's method uses. 50 is their mean.
    recapture_periods_only : bool, default False
        Set this if periods with no recapture were left out of the table.
    by_year : bool, default False
        Pool each ``year`` apart, and use each stream's latest.
    species : str, optional
        The species to count, as the table has it. Needed if it holds several.
    columns : mapping, optional
        Your own heading for a column, as in ``{"date": "Day fished"}``.
    ignore : sequence of str, optional
        Headings that are neither read nor asked about.

    Returns
    -------
    ChapmanResult
        The tables ``periods``, ``streams`` and ``years``. It can be passed to `population`.

    References
    ----------
    Love JW, Newhard JJ, Greenfield B. 2015. Journal of Fish and Wildlife Management 6:145–157.

    Examples
    --------
    >>> import habsuit
    >>> table_4 = habsuit.sample_path("love2015_table4.csv")
    >>> print(chapman(table_4, recapture_periods_only=True).pooled["Nanjemoy Creek"])
    Nanjemoy Creek: no best estimate (95% interval 162 or more), pooled, zero-truncated
    """
    notes = call_notes()
    settings = AbundanceSettings(
        chapman_form=form,
        percentile=percentile,
        recapture_periods_only=recapture_periods_only,
        pool_by_year=by_year,
    )
    table = read_periods(with_choices(periods, columns, ignore), notes, species, must_select=True)
    found = estimate_streams(table, settings, notes)
    return ChapmanResult(_found=found, _percentile=settings.percentile, notes=announce(notes))


def schnabel(
    surveys: Input,
    *,
    method: CensusMethod = "schnabel_chapman",
    stream: str | None = None,
    species: str = "",
    columns: Mapping[str, str] | None = None,
    ignore: Sequence[str] = (),
) -> Estimate:
    """Estimate one closed population from surveys over which marks build up.

    Parameters
    ----------
    surveys : path or DataFrame
        A row for each survey, in order, with ``caught`` and ``recaptured``. An optional
        ``released`` counts the marked fish put back.
    method : {"schnabel_chapman", "schnabel", "schumacher"}, default "schnabel_chapman"
        "schnabel_chapman" adds 1 to the recaptures, against bias. "schumacher" is the regression of
        Schumacher and Eschmeyer.
    stream : str, optional
        Names the estimate, and chooses among the table's streams.
    species : str, optional
        The species to count, as the table has it. Needed if it holds several.
    columns : mapping, optional
        Your own heading for a column, as in ``{"date": "Day fished"}``.
    ignore : sequence of str, optional
        Headings that are neither read nor asked about.

    Returns
    -------
    Estimate
        The number of fish, with a 95% t interval on 1/N.

    References
    ----------
    The formulas are in `habsuit.abundance.census`.

    Examples
    --------
    >>> surveys = pd.DataFrame({"caught": [50, 50, 50], "recaptured": [0, 10, 18]})
    >>> round(schnabel(surveys, method="schnabel").n)  # (50 × 50 + 50 × 90) / 28
    250
    """
    notes = call_notes()
    given = with_choices(surveys, columns, ignore)
    streams = counts.read_census(given, notes, species, must_select=True)
    names = [name for name, _ in streams if name]
    if len(streams) > 1 and (chosen := find_name(stream or "", names)):
        streams = [streams[names.index(chosen)]]
    if len(streams) > 1:
        asked = f", and none is {stream!r}" if stream else ""
        raise InputError(
            f"{label(surveys, 'census')}: it holds several streams "
            f"({listed(map(repr, names))}){asked}. Choose one with stream.",
            code="several_streams",
        )
    named, rows = streams[0]
    with blame(label(surveys, "census")):
        estimate = census_estimate(rows, method, stream or named)
    announce(notes)
    return estimate


def carle_strub(catches: Sequence[int], *, stream: str | None = None) -> Estimate:
    """Estimate a closed population from the catches of removal passes of equal effort.

    Parameters
    ----------
    catches : sequence of int
        The fish taken in each pass, in order.
    stream : str, optional
        The tributary that was fished, by which `population` finds its hectares.

    Returns
    -------
    Estimate
        The number of fish before the first pass, with a 95% profile interval.

    References
    ----------
    Carle and Strub (1978). The formula is in `habsuit.abundance.depletion`.

    Examples
    --------
    >>> carle_strub([38, 26, 12]).n
    91.0
    """
    notes = call_notes()
    estimate = removal_estimate(catches, notes, stream)
    announce(notes)
    return estimate

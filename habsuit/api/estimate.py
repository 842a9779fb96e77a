"""Fish in each stream of a log of tags, year by year."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import pandas as pd

from habsuit.abundance.estimate import Estimate
from habsuit.abundance.open_population.from_log import LogEstimates, estimate_from_log
from habsuit.abundance.settings import AbundanceSettings
from habsuit.abundance.streams import StreamEstimates
from habsuit.api.base import Result, announce, call_notes
from habsuit.errors import InputError
from habsuit.inputs.fish import counts
from habsuit.inputs.source import Input, label
from habsuit.inputs.tables.choices import with_choices
from habsuit.outputs.render.blocks import Table
from habsuit.outputs.sections import trend

# Its figures are not shown here, so neither are the notes on them.
_OF_THE_PAPERS_METHOD = (
    "no_recaptures",
    "one_period_with_recapture",
    "paper_method_differs",
    "paper_method_has_no_window",
)


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class EstimateResult(Result):
    """Fish in each stream of a log of tags. It can be passed to `population`."""

    notes: tuple[str, ...]
    _log: LogEstimates

    @property
    def streams(self) -> pd.DataFrame:
        """By stream: the ``method``, the latest year's fish ``n`` and their ``growth``, with 95%
        limits, and what the model found."""
        return self._log.streams.set_index("stream")

    @property
    def years(self) -> pd.DataFrame:
        """For each stream and year: ``n``, ``low``, ``high``, and any ``departure`` from trend."""
        return self._log.years

    @property
    def surveys(self) -> pd.DataFrame:
        """For each survey: its catch, its recaptures, and its ``capture_probability``."""
        return self._log.surveys

    @property
    def pooled(self) -> dict[str, Estimate]:
        """The figure to use for each stream that has one."""
        return dict(self._found.pooled)

    @property
    def _found(self) -> StreamEstimates:
        return self._log.found

    def to_frame(self) -> pd.DataFrame:
        return self.streams.reset_index()

    def _headline(self) -> str:
        if growth := self._log.growth:
            return trend.growth_sentence(growth, self._log.streams)
        return "Fish in each surveyed stream."

    def _table(self) -> Table:
        return trend.estimates_table(self._log.streams)

    def _tables(self) -> list[Table]:
        return [self._table(), trend.yearly_table(self.years), trend.fit_table(self._log.streams)]

    def _document(self) -> dict[Any, Any]:
        streams = self.streams.to_dict("index")
        for name, stream in streams.items():
            stream["years"] = self.years[self.years["stream"] == name].drop(columns="stream")
        return {"streams": streams, **self._log.growth}


def estimate(
    captures: Input,
    *,
    harvest: Input | None = None,
    effort: Input | None = None,
    species: str = "",
    adult_length_mm: float = 300,
    estimator: Literal["open_population", "window"] = "open_population",
    columns: Mapping[str, str] | None = None,
    ignore: Sequence[str] = (),
) -> EstimateResult:
    """Estimate each stream's fish in each year, and their growth, from a log of tags.

    A Jolly–Seber model uses every recapture. It allows for turnover, shed tags, fish killed or
    reported by anglers, unequal catchability, shyness, and any spacing of surveys. A stream with
    under 3 surveys or 7 recaptures gets the pooled window estimate instead, with a warning.

    Parameters
    ----------
    captures : path or DataFrame
        A row for each fish caught, with ``stream``, ``date``, ``tag`` and ``length_mm``. List
        untagged fish too, and say which were ``kept``.
    harvest : path or DataFrame, optional
        The ``date`` and ``tag`` of fish that anglers took.
    effort : path or DataFrame, optional
        The ``hours`` fished on each ``date`` in each ``stream``. They help to tell fewer fish from
        less fishing.
    species : str, optional
        The species to count, as the log has it. Needed if it holds several.
    adult_length_mm : float, default 300
        Shorter fish are left out.
    estimator : {"open_population", "window"}, default "open_population"
        "window" pools only the recaptures made 7–14 days after a release.
    columns : mapping, optional
        Your own heading for a column, as in ``{"stream": "section"}``.
    ignore : sequence of str, optional
        Headings that are neither read nor asked about.

    Returns
    -------
    EstimateResult
        The tables ``streams``, ``years`` and ``surveys``. A number of fish is the mean over a
        year's surveys, growth is a factor a year, and limits are 95% ones.

    References
    ----------
    Schwarz CJ, Arnason AN. 1996. Biometrics 52:860–873.

    Pledger S, Pollock KH, Norris JL. 2010. Biometrics 66:883–890.

    Examples
    --------
    >>> import habsuit
    >>> found = estimate(habsuit.sample_path("captures.csv"))  # simulated
    >>> found.streams.loc["Heron Creek", "method"]
    'open population'
    """
    notes, settings = call_notes(), AbundanceSettings(estimator=estimator)
    log = counts.read_log(
        with_choices(captures, columns, ignore),
        species,
        adult_length_mm,
        notes,
        harvest=counts.read_harvest(harvest, notes),
        species_must_select=True,
    )
    if log is None or log.adults["tag"].isna().all():
        raise InputError(
            f"{label(captures, 'captures')}: it needs a date column, and tags on fish of "
            f"{adult_length_mm:g} mm or more (--adult-length-mm). If it has them, name their "
            'columns: --column tag=HEADING, or in Python columns={"tag": "HEADING"}.',
            code="no_tags",
        )
    hours = None if effort is None else counts.read_effort(effort, notes, species=species)
    if hours is not None:
        hours["stream"] = counts.as_mapped(hours["stream"], list(log.adults["stream"].unique()))
    found = estimate_from_log(log, settings, notes, hours)
    for code in _OF_THE_PAPERS_METHOD:
        notes.drop(code)
    return EstimateResult(_log=found, notes=announce(notes))

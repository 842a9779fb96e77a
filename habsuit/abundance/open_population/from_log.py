"""Every stream of a log of tags, each by the best method that its data can bear."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from habsuit.abundance.estimate import Z95, Estimate
from habsuit.abundance.occasions import occasion_numbers
from habsuit.abundance.open_population import checks
from habsuit.abundance.open_population.fit import OpenFit, fit_open_population
from habsuit.abundance.open_population.goodness import goodness_of_fit
from habsuit.abundance.open_population.growth import mean_growth
from habsuit.abundance.open_population.histories import Histories, capture_histories
from habsuit.abundance.open_population.search import NoFit
from habsuit.abundance.open_population.unread_tags import without_unread_surveys
from habsuit.abundance.settings import AbundanceSettings
from habsuit.abundance.streams import (
    ENOUGH_RECAPTURES,
    OPEN_POPULATION,
    StreamEstimates,
    estimate_streams,
)
from habsuit.abundance.window_counts import CaptureLog, periods_from_log
from habsuit.errors import Notes
from habsuit.result_names import TotalName
from habsuit.wording import counted

NO_METHOD = "none"
_ENOUGH_SURVEYS = 3  # with two, a loss of tags cannot be told from more fish (Seber 1982)
_REPEATED_SHARE = 0.2  # of recaptures: with more within them, the days of a bout are surveys
_WINDOW_NOTES = ("no_survey_in_window", "recaptures_outside_window")

_STREAM_COLUMNS = [
    *("stream", "method", "year", "n", "low", "high", "growth", "growth_low", "growth_high"),
    *("surveys", "recaptures", "capture_probability", "catchability_sd", "yearly_loss"),
    *("shyness", "shy_days", "fit_p"),
]
_YEAR_COLUMNS = ["stream", "year", "n", "low", "high", "surveys", "handled", "departure"]
_SURVEY_COLUMNS = [
    *("stream", "date", "caught", "recaptured", "expected_recaptured", "capture_probability")
]


@dataclass(frozen=True)
class LogEstimates:
    found: StreamEstimates  # each stream's figure to use, beside the paper's
    streams: pd.DataFrame  # a row for every stream, whatever its method
    years: pd.DataFrame  # this and the next are of the open-population model alone
    surveys: pd.DataFrame

    @property
    def growth(self) -> dict[TotalName, float]:
        return mean_growth(self.streams)


def estimate_from_log(
    log: CaptureLog, settings: AbundanceSettings, notes: Notes, effort: pd.DataFrame | None = None
) -> LogEstimates:
    """The open-population estimate of each stream, or its window estimate if the log is thin.

    ``effort`` has the ``hours`` of each ``stream`` and ``date``.
    """
    encounters = log.encounters
    handled = encounters[encounters["event"].isin(["released", "killed"])]
    reports = _reports(encounters, handled)
    rows: dict[str, dict[str, Any]] = {}
    fits, counts, obstacles = {}, {}, {}
    for stream, captures in handled.groupby("stream", sort=False):
        surveys = _survey_dates(captures)
        hours = _survey_hours(effort, stream, captures["date"], surveys)
        captures = captures.assign(date=surveys)
        counts[stream] = checks.fish_handled(captures)
        if settings.estimator == "open_population":
            captures = without_unread_surveys(captures, stream, notes)
        taken = reports.loc[reports["stream"] == stream, "date"]
        histories = capture_histories(captures, taken, hours)
        rows[stream] = {"surveys": len(histories.dates), "recaptures": histories.recaptures}
        if settings.estimator == "open_population":
            if isinstance(fit := _fit_or_obstacle(histories), OpenFit):
                fits[stream] = fit
                rows[stream] |= _summary(fit)
                checks.note_fit(fit, rows[stream]["fit_p"], stream, notes)
                if effort is not None:
                    checks.note_hours(histories, stream, notes)
            else:
                obstacles[stream] = fit
        checks.note_ranging(captures, stream, notes)
    checks.note_strays(handled, notes)

    found = _beside_windows(log, {one: _latest(fits[one], one) for one in fits}, settings, notes)
    for stream, estimate in found.pooled.items():
        checks.note_handled(estimate, counts[stream], notes)
        rows[stream] |= {key: getattr(estimate, key) for key in _STREAM_COLUMNS[1:6]}
    tagged = set(log.adults.loc[log.adults["tag"].notna(), "stream"])
    for stream, obstacle in obstacles.items():
        if stream in tagged:
            _note_fallback(stream, obstacle, stream in found.pooled, notes)
    streams = [{"stream": stream, "method": NO_METHOD} | row for stream, row in rows.items()]
    whole = dict.fromkeys(["year", "shy_days"], "Int64")
    return LogEstimates(
        found,
        pd.DataFrame(streams, columns=_STREAM_COLUMNS).astype(whole),
        _stacked({one: _years(fits[one], counts[one]) for one in fits}, _YEAR_COLUMNS),
        _stacked({one: _surveys(fits[one]) for one in fits}, _SURVEY_COLUMNS),
    )


def _reports(encounters: pd.DataFrame, handled: pd.DataFrame) -> pd.DataFrame:
    """By fish: the date that an angler took it, and the stream in which it was last released."""
    dead = encounters[encounters["event"] == "reported_dead"].dropna(subset="fish")
    last_stream = handled.groupby("fish")["stream"].last()
    return dead.set_index("fish")[["date"]].join(last_stream)


def _survey_dates(captures: pd.DataFrame) -> pd.Series:
    """The first day of each capture's survey.

    A bout of days is one survey, as when a reach takes two days to fish. But if many fish are
    caught twice within bouts, the same water was fished again, and each day is a survey.
    """
    dates = captures["date"]
    bouts = captures[["fish"]].assign(date=dates.groupby(occasion_numbers(dates)).transform("min"))
    tagged = bouts.dropna()
    is_repeated = tagged.duplicated().sum() > _REPEATED_SHARE * tagged["fish"].duplicated().sum()
    return dates if is_repeated else bouts["date"]


def _survey_hours(
    effort: pd.DataFrame | None, stream: str, days: pd.Series, surveys: pd.Series
) -> pd.Series | None:
    """By survey: the hours from its first day to its last, if every day with a capture has some."""
    if effort is None:
        return None
    hours = effort[effort["stream"] == stream].set_index("date")["hours"].sort_index()
    bouts = days.groupby(surveys).agg(["min", "max"])
    bouts = bouts[days.isin(hours.index).groupby(surveys).all()]
    return pd.Series([hours[first:last].sum() for first, last in bouts.to_numpy()], bouts.index)


def _fit_or_obstacle(histories: Histories) -> OpenFit | str:
    surveys, recaptures = len(histories.dates), histories.recaptures
    if surveys < _ENOUGH_SURVEYS or recaptures < ENOUGH_RECAPTURES:
        return (
            f"needs {_ENOUGH_SURVEYS} surveys and {ENOUGH_RECAPTURES} recaptures of numbered tags, "
            f"but the log has {counted(surveys, 'survey')} and {counted(recaptures, 'recapture')}"
        )
    try:
        return fit_open_population(histories)
    except NoFit:
        return "could not be fitted to these recaptures"


def _note_fallback(stream: str, obstacle: str, has_windows: bool, notes: Notes) -> None:
    instead = (
        "The pooled window estimate stands in. It assumes a steady population of equally "
        "catchable fish, and reads low if they are not."
        if has_windows
        else "There is no window estimate either, so its tags give no number of fish."
    )
    notes.warn(
        f"The open-population model {obstacle}. {instead}",
        stream,
        code="too_thin_for_open_population",
        about="abundance.estimator",
    )


def _beside_windows(
    log: CaptureLog, chosen: dict[str, Estimate], settings: AbundanceSettings, notes: Notes
) -> StreamEstimates:
    """Count the windows too, for the paper's method and for streams that have nothing better."""
    said = Notes()
    periods = periods_from_log(log.adults, log.reported_dead, settings.window_days, said)
    notes.add(
        note for note in said if note.tributary not in chosen or note.code not in _WINDOW_NOTES
    )
    for stream in chosen:
        if not (periods["stream"] == stream).any():
            notes.info(
                "No survey followed tagging within window_days, so the paper's method gives no "
                "figure. The open-population estimate needs no such survey.",
                stream,
                code="paper_method_has_no_window",
                about="abundance.window_days",
            )
    return estimate_streams(periods, settings, notes, is_whole=True, preferred=chosen)


def _latest(fit: OpenFit, stream: str) -> Estimate:
    n, low, high = fit.years.iloc[-1].tolist()
    year = int(fit.years.index[-1])
    return Estimate(
        n,
        low=low,
        high=high,
        se=n * float(np.log(high / low)) / (2 * Z95),
        method=OPEN_POPULATION,
        stream=stream,
        capture_probability=float(fit.capture_probability[fit.histories.years == year].mean()),
        year=year,
    )


def _summary(fit: OpenFit) -> dict[str, Any]:
    return {
        **dict(zip(("growth", "growth_low", "growth_high"), fit.growth, strict=True)),
        **dict(zip(("shyness", "shy_days"), fit.shyness or (), strict=False)),
        "capture_probability": fit.histories.yearly_mean(fit.capture_probability)[-1],
        "catchability_sd": fit.catchability_sd,
        "yearly_loss": fit.yearly_loss,
        "fit_p": goodness_of_fit(fit),
    }


def _years(fit: OpenFit, handled: pd.Series) -> pd.DataFrame:
    departures = dict.fromkeys(fit.possible_die_offs, "signs of more losses than usual")
    departures |= fit.odd_years
    return fit.years.assign(
        surveys=pd.Series(fit.histories.years).value_counts(),
        handled=handled,
        departure=[departures.get(year) for year in fit.years.index],
    ).reset_index()


def _surveys(fit: OpenFit) -> pd.DataFrame:
    histories = fit.histories
    return pd.DataFrame(
        {
            "date": histories.dates,
            "caught": histories.caught,
            "recaptured": histories.count(histories.is_recapture),
            "expected_recaptured": fit.expected_recaptures,
            "capture_probability": fit.capture_probability,
        }
    )


def _stacked(by_stream: dict[str, pd.DataFrame], columns: list[str]) -> pd.DataFrame:
    tables = [table.assign(stream=stream)[columns] for stream, table in by_stream.items()]
    return pd.concat(tables, ignore_index=True) if tables else pd.DataFrame(columns=columns)

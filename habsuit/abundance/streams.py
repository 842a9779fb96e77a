"""Both estimators for every stream in a table of periods, and what to make of them."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import pandas as pd

from habsuit.abundance.chapman import period_estimates, stream_summaries
from habsuit.abundance.estimate import Estimate
from habsuit.abundance.pooled import pooled_estimate
from habsuit.abundance.settings import AbundanceSettings
from habsuit.errors import InputError, Notes
from habsuit.wording import counted, fish, interval

_ENOUGH_RECAPTURES = 7  # fewer leave a Petersen estimate biased (Seber 1982)
_DIVERGENCE = 1.5


@dataclass(frozen=True)
class StreamEstimates:
    periods: pd.DataFrame
    streams: pd.DataFrame  # indexed by stream
    pooled: dict[str, Estimate]
    years: pd.DataFrame | None = None  # if each year was pooled apart


def estimate_streams(
    periods: pd.DataFrame, settings: AbundanceSettings, notes: Notes, *, is_whole: bool = False
) -> StreamEstimates:
    """The paper's estimates, with the pooled ones beside them.

    ``is_whole`` vouches that no period was left out, as when they were counted from a log.
    """
    truncated = settings.recapture_periods_only
    estimates = period_estimates(periods, settings.chapman_form)
    streams = stream_summaries(estimates, settings.percentile)
    pooled, years = {}, []
    if settings.pool_by_year and ("year" not in periods or periods["year"].isna().any()):
        raise InputError(
            "Pooling by year needs a year for every period. Add a year column.",
            code="no_years",
            about="abundance.pool_by_year",
        )
    for name, rows in periods.groupby("stream", sort=False):
        if not settings.pool_by_year:
            pooled[name] = pooled_estimate(rows, truncated=truncated, stream=name)
            if "year" in rows and rows["year"].nunique() > 1:
                notes.info(
                    "Pooling assumes one population size in all years; see pool_by_year.",
                    code="years_pooled",
                    about="abundance.pool_by_year",
                )
            continue
        for year, some in rows.groupby("year"):
            estimate = pooled_estimate(some, truncated=truncated, stream=name)
            last = pooled[name] = replace(estimate, year=int(year))
            years.append((name, year, some["recaptured"].sum(), last.n, last.low, last.high))
        notes.info(
            f"Its pooled estimate is that of {year}, its latest year.",
            name,
            code="latest_year_used",
            about="abundance.pool_by_year",
        )
    for column, part in (("pooled", "n"), ("pooled_low", "low"), ("pooled_high", "high")):
        streams[column] = [getattr(pooled[name], part) for name in streams.index]
    for name, stream in streams.iterrows():
        _note_weaknesses(name, stream, truncated, is_whole, notes)
    columns = ["stream", "year", "recaptures", "pooled", "pooled_low", "pooled_high"]
    by_year = pd.DataFrame(years, columns=columns) if years else None
    return StreamEstimates(estimates, streams, pooled, by_year)


def _note_weaknesses(
    name: str, stream: pd.Series, truncated: bool, is_whole: bool, notes: Notes
) -> None:
    periods, usable = int(stream["periods"]), int(stream["periods_with_recapture"])
    if not usable:
        notes.warn(
            "No marked fish was recaptured, so the paper's method gives no estimate.",
            name,
            code="no_recaptures",
        )
    elif usable == 1:
        notes.warn(
            "Only one period had a recapture, so its own SD stands for the stream's.",
            name,
            code="one_period_with_recapture",
        )
    if truncated and usable < periods:
        notes.warn(
            f"Ignored {counted(periods - usable, 'period')} without a recapture, because "
            "recapture_periods_only is set. If the table lists every period, unset it.",
            name,
            code="periods_ignored",
            about="abundance.recapture_periods_only",
        )
    if not truncated and not is_whole and usable == periods:
        notes.warn(
            "Every period has a recapture. If periods without one were left out, the pooled "
            "estimate is too low: add them, or set recapture_periods_only "
            "(--recapture-periods-only).",
            name,
            code="periods_may_be_missing",
            about="abundance.recapture_periods_only",
        )
    if 0 < stream["recaptures"] < _ENOUGH_RECAPTURES:
        notes.warn(
            f"Only {counted(int(stream['recaptures']), 'recapture')} in all. Below "
            f"{_ENOUGH_RECAPTURES}, any estimate is rough and may be biased.",
            name,
            code="few_recaptures",
        )
    if math.isinf(stream["pooled_high"]):
        notes.warn(
            f"The counts show at least {fish(stream['pooled_low'])} fish, but set no upper "
            "limit. More recaptures are needed.",
            name,
            code="no_upper_limit",
        )
    ratio = stream["pooled"] / stream["paper_n"]
    if math.isfinite(ratio) and not 1 / _DIVERGENCE < ratio < _DIVERGENCE:
        why = "ignores periods without a recapture, so reads low" if ratio > 1 else "is liberal"
        notes.warn(
            f"For the reach surveyed, the paper's method gives {fish(stream['paper_n'])} fish, but "
            f"all periods pooled give {fish(stream['pooled'])} "
            f"({interval(stream['pooled_low'], stream['pooled_high'])}). The paper's method "
            f"{why}.",
            name,
            code="paper_method_differs",
        )

"""Both estimators for every stream in a table of periods, and what to make of them."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import pandas as pd

from habsuit.abundance.chapman import period_estimates, stream_summaries
from habsuit.abundance.estimate import Estimate
from habsuit.abundance.pooled import pooled_estimate
from habsuit.abundance.settings import AbundanceSettings
from habsuit.errors import InputError, Notes
from habsuit.wording import counted, fish, interval

ENOUGH_RECAPTURES = 7  # fewer leave a Petersen estimate biased (Seber 1982)
_DIVERGENCE = 1.5
OPEN_POPULATION = "open population"  # as the method of an estimate


@dataclass(frozen=True)
class StreamEstimates:
    periods: pd.DataFrame
    streams: pd.DataFrame  # indexed by stream
    pooled: dict[str, Estimate]  # the figure to use; a stream here may have no periods
    years: pd.DataFrame | None = None  # if each year was pooled apart


def estimate_streams(
    periods: pd.DataFrame,
    settings: AbundanceSettings,
    notes: Notes,
    *,
    is_whole: bool = False,
    preferred: Mapping[str, Estimate] | None = None,
) -> StreamEstimates:
    """The paper's estimates, with the pooled ones beside them.

    ``is_whole`` vouches that no period was left out, as when they were counted from a log.
    A stream's ``preferred`` estimate takes the place of its pooled one.
    """
    if settings.pool_by_year and ("year" not in periods or periods["year"].isna().any()):
        raise InputError(
            "Pooling by year needs a year for every period. Add a year column.",
            code="no_years",
            about="abundance.pool_by_year",
        )
    preferred, truncated = preferred or {}, settings.recapture_periods_only
    estimates = period_estimates(periods, settings.chapman_form)
    streams = stream_summaries(estimates, settings.percentile)
    pooled, years = {}, []
    for name, rows in periods.groupby("stream", sort=False):
        _note_paper_method(name, streams.loc[name], notes)
        for year, used in rows.groupby("year") if settings.pool_by_year else [(None, rows)]:
            estimate = pooled_estimate(used, truncated=truncated, stream=name)
            pooled[name] = replace(estimate, year=year and int(year))
            if year is not None:
                recaptures = used["recaptured"].sum()
                years.append((name, year, recaptures, estimate.n, estimate.low, estimate.high))
        if name not in preferred:
            _note_periods(name, rows, truncated, is_whole, notes)
            _note_pooling(name, pooled[name], used, notes)
        _note_difference(preferred.get(name, pooled[name]), streams.loc[name, "paper_n"], notes)
    pooled |= preferred
    for column, part in (("pooled", "n"), ("pooled_low", "low"), ("pooled_high", "high")):
        streams[column] = [getattr(pooled[name], part) for name in streams.index]
    if preferred:
        streams["method"] = [pooled[name].method for name in streams.index]
    columns = ["stream", "year", "recaptures", "pooled", "pooled_low", "pooled_high"]
    by_year = pd.DataFrame(years, columns=columns) if years else None
    return StreamEstimates(estimates, streams, pooled, by_year)


def _note_paper_method(name: str, stream: pd.Series, notes: Notes) -> None:
    if not stream["periods_with_recapture"]:
        notes.warn(
            "No marked fish was recaptured in a period, so the paper's method gives no estimate.",
            name,
            code="no_recaptures",
        )
    elif stream["periods_with_recapture"] == 1:
        notes.warn(
            "Only one period had a recapture, so its own SD stands for the stream's.",
            name,
            code="one_period_with_recapture",
        )


def _note_periods(
    name: str, periods: pd.DataFrame, truncated: bool, is_whole: bool, notes: Notes
) -> None:
    """Periods that were ignored, or may have been left out of the table."""
    empty = int((periods["recaptured"] == 0).sum())
    if "stream_periods" in periods:  # as `capture_periods` counted them
        is_whole = is_whole or bool(periods["stream_periods"].eq(len(periods)).fillna(False).all())
    if truncated and empty:
        notes.warn(
            f"Ignored {counted(empty, 'period')} without a recapture, because "
            "recapture_periods_only is set. If the table lists every period, unset it.",
            name,
            code="periods_ignored",
            about="abundance.recapture_periods_only",
        )
    if not (truncated or is_whole or empty):
        notes.warn(
            "Every period has a recapture. If periods without one were left out, the pooled "
            "estimate is too low: add them, or set recapture_periods_only "
            "(--recapture-periods-only).",
            name,
            code="periods_may_be_missing",
            about="abundance.recapture_periods_only",
        )


def _note_pooling(name: str, estimate: Estimate, used: pd.DataFrame, notes: Notes) -> None:
    """The weaknesses of a pooled estimate, judged by the periods that it ``used``."""
    if estimate.year is not None:
        notes.info(
            f"Its pooled estimate is that of {estimate.year}, its latest year.",
            name,
            code="latest_year_used",
            about="abundance.pool_by_year",
        )
    elif "year" in used and used["year"].nunique() > 1:
        notes.info(
            "Pooling assumes one population size in all years; see pool_by_year.",
            code="years_pooled",
            about="abundance.pool_by_year",
        )
    if 0 < (recaptures := int(used["recaptured"].sum())) < ENOUGH_RECAPTURES:
        notes.warn(
            f"Only {counted(recaptures, 'recapture')} in {estimate.year or 'all'}. Below "
            f"{ENOUGH_RECAPTURES}, any estimate is rough and may be biased.",
            name,
            code="few_recaptures",
        )
    if math.isinf(estimate.high):
        notes.warn(
            f"Taken alone, the counts in the surveyed reach show at least {fish(estimate.low)} "
            "fish and cannot say how many at most. More recaptures are needed.",
            name,
            code="no_upper_limit",
        )


def _note_difference(estimate: Estimate, paper_n: float, notes: Notes) -> None:
    ratio = estimate.n / paper_n
    if not math.isfinite(ratio) or 1 / _DIVERGENCE < ratio < _DIVERGENCE:
        return
    if estimate.method == OPEN_POPULATION:
        other = f"the open-population model, for {estimate.year}, gives"
        why = "averages over all years, and takes all fish to be equally easy to catch"
    else:
        other = "all periods pooled give"
        why = "ignores periods without a recapture, so reads low" if ratio > 1 else "is liberal"
    notes.warn(
        f"For the reach surveyed, the paper's method gives {fish(paper_n)} fish, but {other} "
        f"{fish(estimate.n)} ({interval(estimate.low, estimate.high)}). The paper's method {why}.",
        estimate.stream,
        code="paper_method_differs",
    )

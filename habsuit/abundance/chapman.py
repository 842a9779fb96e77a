"""Chapman estimates and their summary by stream, as in Love et al. (2015)."""

from __future__ import annotations

from typing import Literal

import numpy as np
import pandas as pd
from scipy.special import ndtri

from habsuit.errors import Problems


def marks_at_large(periods: pd.DataFrame) -> pd.Series:
    """Marked fish, less those that anglers harvested before the recapture survey."""
    return periods["marked"] - periods.get("harvested", 0)


def check_periods(periods: pd.DataFrame) -> None:
    """Refuse impossible counts, naming rows by the table's index."""
    problems = Problems()
    for (row, period), marks in zip(periods.iterrows(), marks_at_large(periods), strict=True):
        recaptured, harvested = period["recaptured"], period["marked"] - marks
        less = f" less {harvested} harvested" if harvested else ""
        if marks < 0:
            fault = f"{harvested} tags harvested but only {period['marked']} fish marked"
        elif recaptured > marks:
            fault = f"{recaptured} recaptured but only {period['marked']} marked{less}"
        elif recaptured > period["caught"]:
            fault = (
                f"{recaptured} recaptured but only {period['caught']} caught "
                "(caught includes the recaptures)"
            )
        else:
            continue
        problems.add(
            f"row {row} has {fault}. Correct the counts, or the order of the columns.",
            code="impossible_counts",
        )
    problems.raise_any()


def period_estimates(
    periods: pd.DataFrame, form: Literal["paper", "textbook"] = "paper"
) -> pd.DataFrame:
    """The periods with ``n = (M+1)(C+1)/(R+1)``, less 1 in the textbook form, and its ``sd``.

    The variance is ``(M+1)(C+1)(M-R)(C-R) / ((R+1)²(R+2))``.
    """
    m, c, r = (
        column.astype(float)
        for column in (marks_at_large(periods), periods["caught"], periods["recaptured"])
    )
    return periods.assign(
        n=(m + 1) * (c + 1) / (r + 1) - (form == "textbook"),
        sd=np.sqrt((m + 1) * (c + 1) * (m - r) * (c - r) / ((r + 1) ** 2 * (r + 2))),
    )


def stream_summaries(estimates: pd.DataFrame, percentile: float = 90) -> pd.DataFrame:
    """By stream: the ``mean`` and ``sd`` of the periods with a recapture, and that normal's
    90th percentile (``p90``) and chosen percentile (``paper_n``).

    A stream with one such period takes that period's own SD; one with none has missing values.
    """
    streams = estimates.groupby("stream", sort=False)
    usable = estimates[estimates["recaptured"] > 0].groupby("stream", sort=False)
    table = pd.DataFrame({"periods": streams.size(), "recaptures": streams["recaptured"].sum()})
    table["periods_with_recapture"] = usable.size().reindex(table.index, fill_value=0)
    table["mean"] = usable["n"].mean()
    table["sd"] = usable["n"].std().fillna(usable["sd"].first())
    table["p90"] = table["mean"] + ndtri(0.9) * table["sd"]
    table["paper_n"] = table["mean"] + ndtri(percentile / 100) * table["sd"]
    return table

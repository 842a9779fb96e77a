"""Which days of a log belong to one sampling occasion."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from habsuit.units import Ints

# A sample may pause for a long weekend. Weekly surveys stay apart.
WIDEST_GAP_DAYS = 5
# These ratios are rules of thumb, from no paper.
_CLEAR_BREAK = 1.5  # 28 and 35 days are one monthly rhythm, and not two kinds of gap
_USUAL_BREAK = 3.0
_LONGEST_SHARE = 0.5  # of the usual break, so that an occasion is brief beside it


def occasion_numbers(dates: ArrayLike, widest_gap_days: int = WIDEST_GAP_DAYS) -> Ints:
    """The occasion of each date, numbered from 0, by the rhythm of the surveys.

    Days that are up to g apart are one occasion, for the largest g up to ``widest_gap_days`` at
    which they fall into clear bouts: every longer gap is at least 1.5 g, the median of those is
    at least 3 g, and no bout lasts over half that median. With no such g, each day is an occasion.

    >>> occasion_numbers(["2020-09-01", "2020-09-02", "2021-09-06", "2021-09-08"]).tolist()
    [0, 0, 1, 1]
    >>> occasion_numbers(["2023-01-10", "2023-02-07", "2023-03-14"], 30).tolist()
    [0, 1, 2]
    """
    days, day_of = np.unique(np.asarray(dates, dtype="datetime64[D]"), return_inverse=True)
    gaps = np.diff(days).astype(np.intp)
    for within in np.unique(gaps[gaps <= widest_gap_days])[::-1]:
        if _falls_into_bouts(gaps, within):
            return np.cumsum([0, *(gaps > within)])[day_of]
    return day_of


def _falls_into_bouts(gaps: Ints, within: int) -> bool:
    is_break = gaps > within
    if not is_break.any():
        return False
    usual = np.median(gaps[is_break])
    longest = np.bincount(np.cumsum(is_break), np.where(is_break, 0, gaps)).max()
    return bool(
        gaps[is_break].min() >= _CLEAR_BREAK * within
        and usual >= _USUAL_BREAK * within
        and longest <= _LONGEST_SHARE * usual
    )

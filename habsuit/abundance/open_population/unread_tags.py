"""Surveys whose tags were evidently not read, so that their recaptures pass for new fish."""

from __future__ import annotations

import numpy as np
import pandas as pd

from habsuit.errors import Notes
from habsuit.wording import counted, listed

_NEIGHBOURS = 4  # surveys, enough to steady their share of recaptures
_UNLIKELY = 0.01  # so that a true catch of no tags is seldom lost, which would lower the estimate


def without_unread_surveys(captures: pd.DataFrame, stream: str, notes: Notes) -> pd.DataFrame:
    """One stream's captures, less the surveys with no tag at all where several were to be expected.

    If a share r of the fish were recaptures in the nearest surveys that have tags, a catch of n
    holds none with chance (1 − r)ⁿ. r is taken no higher than it was in the nearest earlier ones,
    since no recapture is to be expected before tags have built up.
    """
    ordered = captures.sort_values("date", kind="stable")
    is_tagged = ordered["fish"].notna()
    rows = {"caught": 1, "tagged": is_tagged, "again": is_tagged & ordered["fish"].duplicated()}
    surveys = pd.DataFrame(rows).groupby(ordered["date"]).sum()
    read, unread = surveys[surveys["tagged"] > 0], []
    for date, caught in surveys.loc[surveys["tagged"] == 0, "caught"].items():
        earlier = read[read.index < date].tail(_NEIGHBOURS)
        nearest = read.iloc[np.argsort(abs(read.index - date))[:_NEIGHBOURS]]
        if len(earlier):
            share = min(some["again"].sum() / some["caught"].sum() for some in (earlier, nearest))
            unread += [date] if (1 - share) ** caught < _UNLIKELY else []
    is_unread = captures["date"].isin(unread)
    if unread:
        days = listed([f"{date:%Y-%m-%d}" for date in unread], 4)
        notes.warn(
            f"The open-population model leaves out {counted(len(unread), 'survey')} ({days}) with "
            f"{counted(int(is_unread.sum()), 'capture')} and no tag, although the nearest surveys "
            "had many recaptures. Their tags were probably not recorded. Add them if you can.",
            stream,
            code="tags_unread",
            about="inputs.captures",
        )
    return captures[~is_unread]

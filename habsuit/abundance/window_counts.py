"""Marked, caught and recaptured counts from a log of captures."""

from __future__ import annotations

from dataclasses import dataclass

import pandas as pd

from habsuit.errors import Notes
from habsuit.wording import counted

COLUMNS = ["stream", "year", "marked_on", "date", "marked", "harvested", "caught", "recaptured"]


@dataclass(frozen=True)
class CaptureLog:
    """The adults of one species, as the log's reader understood them."""

    adults: pd.DataFrame  # one row a capture: stream, date, tag, kept; is_clip if tags stand in
    surveys: pd.DataFrame  # every stream and date with a capture of any size or species
    # One row an encounter, in order of date: fish (missing if it has no tag), date, stream,
    # species, length_mm, event (released, killed, reported_dead or seen) and row; x, y (metres)
    # and pass if the log has them. No fish has a row after its death.
    encounters: pd.DataFrame

    @property
    def reported_dead(self) -> pd.DataFrame:
        """The ``tag`` and ``date`` of each fish that died outside a survey."""
        dead = self.encounters[self.encounters["event"] == "reported_dead"]
        return dead[["fish", "date"]].rename(columns={"fish": "tag"})


def periods_from_log(
    adults: pd.DataFrame, harvest: pd.DataFrame, window_days: tuple[int, int], notes: Notes
) -> pd.DataFrame:
    """One row for each survey that follows tagging within the window, recapture or not.

    Its marks are all the tagged fish released within the window before it. So each catch is used
    once, and a survey may be spread over several days. A fin clip does not show when it was made,
    so there the marks are all those released before.
    """
    removals = pd.concat([harvest, adults[adults["kept"]]])[["tag", "date"]].dropna()
    gone = removals.groupby("tag")["date"].min().to_dict()
    rows: list[tuple[object, ...]] = []
    for stream, log in adults.groupby("stream", sort=False):
        released = log[log["tag"].notna() & ~log["kept"]]
        if released.empty:
            continue
        used = []
        for day, catch in log.groupby("date"):
            since = (day - released["date"]).dt.days
            if len(earlier := released[since.between(*window_days)]):
                if "is_clip" in log:
                    earlier = released[since > 0]
                marks = set(earlier["tag"])
                again = marks & set(catch["tag"])
                taken = {tag for tag in marks - again if tag in gone and gone[tag] <= day}
                counts = len(marks), len(taken), len(catch), len(again)
                rows.append((stream, day.year, earlier["date"].min(), day, *counts))
                used.append(len(again))
        window = f"{window_days[0]}–{window_days[1]} days"
        if not used:
            notes.warn(
                f"No survey followed tagging by {window}, so there are no counts.",
                stream,
                code="no_survey_in_window",
                about="abundance.window_days",
            )
        elif others := int(log["tag"].dropna().duplicated().sum()) - sum(used):
            notes.info(
                f"{counted(sum(used), 'recapture')} came {window} after a release. The other "
                f"{others:,} count as unmarked fish (see window_days).",
                stream,
                code="recaptures_outside_window",
                about="abundance.window_days",
            )
    table = pd.DataFrame(rows, columns=COLUMNS)
    return table.assign(stream_periods=table.groupby("stream")["caught"].transform("size"))

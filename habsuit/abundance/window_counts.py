"""Marked, caught and recaptured counts from a log of captures."""

from __future__ import annotations

from dataclasses import dataclass

import pandas as pd

from habsuit.errors import Notes
from habsuit.wording import counted, listed

COLUMNS = ["stream", "year", "marked_on", "date", "marked", "harvested", "caught", "recaptured"]


@dataclass(frozen=True)
class CaptureLog:
    adults: pd.DataFrame  # stream, date, tag; one row a fish
    surveys: pd.DataFrame  # every stream and date with a capture of any size or species


def adults_only(log: pd.DataFrame, adult_length_mm: float, notes: Notes) -> pd.DataFrame:
    """The captures of adults. A tagged fish stays an adult once it has been measured as one."""
    if "length_mm" not in log:
        notes.warn(
            "The captures have no lengths, so every fish was counted as an adult.",
            code="no_lengths",
            about="inputs.captures",
        )
        return log
    log = log.sort_values("date", kind="stable")
    longest = log["length_mm"].groupby(log["tag"]).cummax().groupby(log["tag"]).ffill()
    length = longest.fillna(log["length_mm"])
    if (unknown := length.isna()).any():
        notes.warn(
            f"Counted {counted(int(unknown.sum()), 'fish', 'fish')} with no length as adults "
            f"(rows {listed(log.index[unknown])}).",
            code="missing_lengths",
            about="inputs.captures",
        )
    if (young := length < adult_length_mm).any():
        number = counted(int(young.sum()), "fish", "fish")
        notes.info(
            f"Abundance leaves out {number} under {adult_length_mm:g} mm.",
            code="young_left_out",
            about="adult_length_mm",
        )
    return log[~young]


def one_row_a_fish(log: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    """The log with a tag that was entered twice in one survey counted once."""
    again = log["tag"].notna() & log.duplicated(["stream", "date", "tag"], keep="last")
    if again.any():
        notes.warn(
            f"Counted {counted(int(again.sum()), 'tag')} once that stood twice in one survey "
            f"(tags {listed(log['tag'][again].unique(), 4)}; rows {listed(log.index[again])}).",
            code="tag_twice_in_survey",
            about="inputs.captures",
        )
    return log[~again]


def periods_from_log(
    adults: pd.DataFrame, harvest: pd.DataFrame, window_days: tuple[int, int], notes: Notes
) -> pd.DataFrame:
    """One row for each survey that follows tagging within the window, recapture or not.

    Its marks are all the tagged fish released within the window before it. So each catch is used
    once, and a survey may be spread over several days.
    """
    removals = pd.concat([harvest, adults[adults["kept"]]])[["tag", "date"]].dropna()
    gone = _credible(removals, adults, notes)
    rows: list[tuple[object, ...]] = []
    for stream, log in adults.groupby("stream", sort=False):
        released = log[log["tag"].notna() & ~log["kept"]]
        if released.empty:
            continue
        used = []
        for day, catch in log.groupby("date"):
            earlier = released[(day - released["date"]).dt.days.between(*window_days)]
            if len(earlier):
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
    return pd.DataFrame(rows, columns=COLUMNS)


def _credible(
    removals: pd.DataFrame, adults: pd.DataFrame, notes: Notes
) -> dict[str, pd.Timestamp]:
    """When each tag left the water, as far as later captures do not contradict it."""
    gone = removals.groupby("tag")["date"].min()
    last_seen = adults.groupby("tag")["date"].max().reindex(gone.index)
    if (unknown := last_seen.isna()).any():
        notes.warn(
            f"Ignored {counted(int(unknown.sum()), 'harvested tag')} not among the adults "
            f"captured: {listed(gone.index[unknown])}.",
            code="harvest_of_unknown_tag",
            about="inputs.harvest",
        )
    if (alive := last_seen > gone).any():
        notes.warn(
            f"Ignored the harvest of {counted(int(alive.sum()), 'tag')} caught again afterwards: "
            f"{listed(gone.index[alive])}.",
            code="caught_after_death",
            about="inputs.harvest",
        )
    return gone[~unknown & ~alive].to_dict()

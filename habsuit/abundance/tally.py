"""The fish, captures and deaths in a log of encounters."""

from __future__ import annotations

from collections import defaultdict, deque

import pandas as pd

from habsuit.errors import InputError


def tally(log: pd.DataFrame) -> dict[str, int]:
    """Totals from rows of ``fish``, ``event`` and ``count``. Each untagged capture is a new fish,
    unless the log is of fin clips and its ``recapture`` says otherwise."""
    by_event = log["count"].groupby(log["event"], observed=True).sum()
    events = {name: int(by_event.get(name, 0)) for name in ("killed", "reported_dead", "seen")}
    handled = log[log["event"].isin(["released", "killed"])]
    captures = int(handled["count"].sum())
    if is_of_clips(log):
        recaptures = int(handled["count"][handled["recapture"].astype(bool)].sum())
    else:
        recaptures = int(handled["fish"].dropna().duplicated().sum())
    fish = captures - recaptures
    untagged = fish - handled["fish"].nunique()
    return {
        "fish": fish,
        "untagged": untagged,
        "captures": captures,
        "recaptures": recaptures,
    } | events


def is_of_clips(log: pd.DataFrame) -> bool:
    """Whether its marks say that a fish was caught before, but not which fish it is."""
    return "recapture" in log and bool(log["fish"].isna().all())


def stand_in_tags(captures: pd.DataFrame) -> pd.Series:
    """A name for each fish of a log of fin clips, in order of date, with one row a fish.

    A recapture takes the name of the marked fish that has been at large the longest. Any choice
    gives the same numbers caught, marked and recaptured on each day, and those are all that the
    Petersen estimate and the models M0, Mt and Mb depend on.
    """
    at_large: defaultdict[object, deque[tuple[str, pd.Timestamp]]] = defaultdict(deque)
    names: list[str] = []
    streams = captures.get("stream", pd.Series("", captures.index))
    columns = (captures[name] for name in ("date", "recapture", "event", "row"))
    for stream, date, is_again, event, row in zip(streams, *columns, strict=True):
        marked = at_large[stream]
        if is_again and not (marked and marked[0][1] < date):
            raise InputError(
                f"row {row} is a recapture on {date:%Y-%m-%d}, but more marked fish were caught "
                "that day than had been released before it. Correct the flag or the date.",
                code="impossible_counts",
            )
        names.append(marked.popleft()[0] if is_again else f"clip {len(names) + 1}")
        if event == "released":
            marked.append((names[-1], date))
    return pd.Series(names, captures.index, object)

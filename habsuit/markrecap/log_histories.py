"""From a log of dated events to encounter histories."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from habsuit.abundance.occasions import occasion_numbers
from habsuit.errors import InputError, Notes
from habsuit.markrecap.file_settings import Layout
from habsuit.markrecap.histories import CAUGHT, DEAD, RESIGHTED, UNSAMPLED, Histories, refuse
from habsuit.markrecap.schedule import Schedule, make_schedule
from habsuit.units import Ints
from habsuit.wording import counted, listed

_DAY = np.timedelta64(1, "D")
_YEAR_DAYS = 365.25
_LONGEST_CLOSED_DAYS = 90  # a season: longer than that, fish surely die, grow in and move
_UNDER_A_MONTH_DAYS, _MONTH_DAYS, _OVER_A_MONTH_DAYS = 21, 30, 45


def histories_from_log(
    events: pd.DataFrame,
    covariates: pd.DataFrame,
    windows: pd.DataFrame | None,
    layout: Layout,
    notes: Notes,
) -> Histories:
    """Histories from rows of ``fish``, ``date``, ``event`` and ``place``, in order of date.

    ``windows`` are the occasions, with ``start``, ``end``, perhaps ``period``, and covariates;
    without them each day with a capture is one. A fish's covariates are its first recorded.
    """
    in_hand = events["event"].isin(["released", "killed"])
    if not in_hand.any():
        raise InputError(
            "it has no live captures. Check the event column.", code="no_live_captures"
        )
    if windows is None:
        days = events["date"][in_hand].unique()
        windows = pd.DataFrame({"start": days, "end": days})
    windows = _in_periods(windows, layout, notes)
    schedule = _schedule(windows, layout, notes)
    occasion = np.searchsorted(windows["start"], events["date"], side="right") - 1
    inside = (occasion >= 0) & (events["date"].to_numpy() <= windows["end"].to_numpy()[occasion])
    events = events.assign(occasion=occasion)
    captures = events[in_hand & inside]
    if captures.empty:
        raise InputError(
            "no capture falls within an occasion. Check the dates of both tables.",
            code="no_capture_in_occasions",
        )
    fish, tags = pd.factorize(captures["fish"])
    live = np.zeros((len(tags), len(windows)), dtype=np.intp)
    live[fish, captures["occasion"]] = CAUGHT
    if repeats := len(captures) - int(live.sum()):
        notes.info(
            f"{counted(repeats, 'repeat capture')} within an occasion counted once.",
            code="tag_twice_in_survey",
        )
    first = captures.drop_duplicates("fish")
    histories = Histories(
        schedule,
        live,
        np.zeros((len(tags), len(schedule.periods)), dtype=np.intp),
        np.ones(len(tags), dtype=np.intp),
        np.asarray(tags.isin(captures["fish"][captures["event"] == "killed"])),
        covariates.loc[captures.index].groupby(fish).first(),
        list(first["place"]),
    )
    others = events[~(in_hand & inside)]
    others = others.assign(fish=tags.get_indexer(others["fish"]))
    marked = (others["fish"] >= 0) & (others["date"] >= first["date"].to_numpy()[others["fish"]])
    _left_out(others[~marked], "of fish that had not been tagged on any occasion", notes)
    return _with_reports(histories, others[marked], windows, notes)


def _in_periods(windows: pd.DataFrame, layout: Layout, notes: Notes) -> pd.DataFrame:
    """The occasions in order, each with its period. For cjs a period is one occasion."""
    windows = windows.sort_values("start")
    gaps = (windows["start"] - windows["end"].shift()) / _DAY
    places = [f"the occasion that starts on {day:%Y-%m-%d}" for day in windows["start"]]
    refuse(
        places,
        ((windows["end"] < windows["start"]).to_numpy(), "it ends before it starts. Correct it."),
        ((gaps <= 0).to_numpy(), "it overlaps the one before. Correct the dates."),
    )
    if layout.design == "closed":
        return windows.assign(period="1").reset_index(drop=True)
    if "period" not in windows:
        number = _period_numbers(windows, gaps, layout)
        opening = windows["start"].groupby(number).transform("first")
        names = (opening.dt.strftime(form) for form in ("%Y", "%Y-%m", "%Y-%m-%d"))
        windows["period"] = next(name for name in names if name.nunique() == number.nunique())
        notes.info(
            f"The gaps between dates give the periods {listed(windows['period'].unique(), 30)}. "
            "To change them, list the occasions in a table.",
            code="periods_from_gaps",
        )
    period = windows["period"]
    cause = "its period had ended, since another lies between. Correct the period or the date."
    refuse(places, (((period != period.shift()) & period.duplicated()).to_numpy(), cause))
    if period.nunique() < 2:
        raise InputError(
            f"all its captures fall in one period, and {layout.design} needs two or more. Use a "
            "closed model such as Mt, or list the periods in a table of occasions.",
            code="one_period",
        )
    if layout.design == "cjs" and period.duplicated().any():
        windows = windows.groupby("period", sort=False).agg({"start": "min", "end": "max"})
        return windows.reset_index()
    return windows.reset_index(drop=True)


def _period_numbers(windows: pd.DataFrame, gaps: pd.Series, layout: Layout) -> pd.Series:
    """Periods by the rhythm of the surveys, unless the layout sets the gap that begins one.

    Monthly surveys stay apart. Only a robust design, which needs several occasions in a period,
    joins them into seasons, and failing that it begins a period after a month.
    """
    if layout.period_gap_days is None:
        for widest_gap_days in (_UNDER_A_MONTH_DAYS, _OVER_A_MONTH_DAYS):
            numbers = pd.Series(occasion_numbers(windows["start"], widest_gap_days), windows.index)
            if layout.design == "cjs" or numbers.duplicated().any():
                return numbers
    return (gaps > (layout.period_gap_days or _MONTH_DAYS)).cumsum()


def _schedule(windows: pd.DataFrame, layout: Layout, notes: Notes) -> Schedule:
    periods = windows.groupby("period", sort=False)
    secondaries = tuple(periods.size())
    if layout.secondaries not in (None, secondaries):
        raise InputError(
            f"its dates give secondaries {listed(secondaries, 30)}, and not those stated. Leave "
            "them out, or list the occasions in a table.",
            code="bad_secondaries",
            about="markrecap.secondaries",
        )
    start, end = periods["start"].min(), periods["end"].max()
    longest = ((end - start) / _DAY).max()
    if longest > _LONGEST_CLOSED_DAYS:
        notes.warn(
            f"The models assume that no fish dies, arrives or leaves within a period, yet one "
            f"lasts {longest:.0f} days. Consider a robust design with shorter periods, listed in "
            "a table of occasions.",
            code="long_period",
        )
    years = list(np.diff(start + (end - start) / 2) / _DAY / _YEAR_DAYS)
    if layout.intervals is None and years:
        notes.info(
            "Intervals run between the middles of periods, so S and F are per year.",
            code="intervals_in_years",
        )
    own = windows.drop(columns=["start", "end", "period"]).to_dict("list")
    return make_schedule(
        layout.design,
        secondaries,
        intervals=layout.intervals or years + years[-1:],
        periods=layout.periods or list(start.index),
        period_covariates=layout.period_covariates,
        occasion_covariates=own | layout.occasion_covariates,
    )


def _with_reports(
    h: Histories, reports: pd.DataFrame, windows: pd.DataFrame, notes: Notes
) -> Histories:
    """Add what was learnt of marked fish outside the occasions, where the design can use it."""
    schedule = h.schedule
    reports = reports.assign(
        period=schedule.period_of[reports["occasion"]],
        dies=reports["event"].isin(["reported_dead", "killed"]),
    )
    if schedule.design == "closed":
        _left_out(reports[~reports["dies"]], "of live fish outside the occasions", notes)
        return replace(h, live=_unavailable_once_dead(h, reports[reports["dies"]], notes))
    if schedule.design != "barker-robust":
        _left_out(reports, "from outside the occasions, which only barker-robust can use", notes)
        return h
    days = round(schedule.intervals[-1] * _YEAR_DAYS)
    closing = windows["start"].iloc[schedule.starts[-1]] + pd.Timedelta(days=min(days, 36_500))
    closing = max(closing, windows["end"].iloc[-1])
    notes.info(
        f"Reports of marked fish are taken to have been gathered until {closing:%Y-%m-%d}.",
        code="reports_end",
    )
    _left_out(reports[reports["date"] > closing], "made after the last interval ended", notes)
    reports = reports[reports["date"] <= closing]
    fate = h.fate.copy()
    for dies, code in ((False, RESIGHTED), (True, DEAD)):
        chosen = reports[reports["dies"] == dies]
        fate[chosen["fish"], chosen["period"]] = code
    fate[h.lost, schedule.period_of[h.last_capture[h.lost]]] = 0
    return replace(h, fate=fate, live=_unavailable_once_dead(h, reports[reports["dies"]], notes))


def _unavailable_once_dead(h: Histories, deaths: pd.DataFrame, notes: Notes) -> Ints:
    """A fish that dies within a period cannot be caught in the rest of it."""
    live, period_of = h.live.copy(), h.schedule.period_of
    at = deaths["occasion"].to_numpy()[:, None]
    rest = (np.arange(len(period_of)) > at) & (period_of == period_of[at])
    live[deaths["fish"]] = np.where(rest, UNSAMPLED, live[deaths["fish"]])
    if within := int(rest.any(axis=1).sum()):
        died = counted(within, "fish", "fish")
        notes.info(
            f"{died} died within a period, and could not be caught in the rest of it.",
            code="died_within_period",
        )
    return live


def _left_out(events: pd.DataFrame, why: str, notes: Notes) -> None:
    if len(events):
        notes.warn(
            f"Left out {counted(len(events), 'record')} {why}: {listed(events['place'], 4)}.",
            code="events_left_out",
        )

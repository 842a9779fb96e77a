"""Where a parameter applies (its periods or occasions), and what a formula can name there."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from habsuit.errors import InputError
from habsuit.markrecap.histories import UNSAMPLED, Histories
from habsuit.markrecap.model import NEUTRAL, USED, Parameter
from habsuit.markrecap.schedule import Schedule
from habsuit.names import suggest
from habsuit.units import Bools, Floats
from habsuit.wording import listed


@dataclass(frozen=True)
class ParameterIndex:
    """One entry for each period, or for p and c each occasion."""

    labels: list[str]
    periods: list[str]
    matters: Bools  # the likelihood depends on it
    fixed: Floats  # NaN where it is estimated
    variables: pd.DataFrame


def index_of(name: str, rule: Parameter, histories: Histories) -> ParameterIndex:
    schedule = histories.schedule
    variables = _variables(name, schedule)
    labels = schedule.occasions if name in ("p", "c") else list(schedule.periods)
    matters = _matters(name, histories)
    fixed = np.full(len(labels), np.nan)
    # The narrower a place, the later it is applied.
    places = {at: _find(at, labels, variables["period"]) for at in rule.fixed}
    for at in sorted(places, key=lambda at: (at != "all", -places[at].sum())):
        value = rule.fixed[at]
        if value < 0 or (value > 1 and name != "sigma"):
            limits = "0 or more" if name == "sigma" else "from 0 to 1"
            raise InputError(
                f"it is fixed at {value:g}, but should be {limits}.", code="bad_fixed_value"
            )
        fixed[places[at]] = value
    fixed[~matters] = NEUTRAL[name]
    if name == "p" and schedule.design == "cjs":  # the first release is taken as given
        matters[0], fixed[0] = False, 1.0
    return ParameterIndex(
        labels, list(variables["period"]), matters, fixed, _tied(variables, rule, labels)
    )


def _matters(name: str, histories: Histories) -> Bools:
    schedule = histories.schedule
    count = len(schedule.periods)
    if name in ("p", "c"):
        matters = np.asarray((histories.live != UNSAMPLED).any(axis=0))
        if name == "c":
            matters[schedule.starts] = False
    else:
        matters = np.ones(count, dtype=bool)
        if name in ("F", "a_double_prime", "a_prime") or (
            name == "S" and schedule.design != "barker-robust"
        ):
            matters[-1] = False
        if name == "a_prime":  # no marked fish is away in the first period
            matters[0] = False
    return matters & (name in USED[schedule.design])


def _variables(name: str, schedule: Schedule) -> pd.DataFrame:
    table = schedule.period_covariates.assign(
        period=schedule.periods, trend=np.cumsum(schedule.intervals) - schedule.intervals
    )
    if name not in ("p", "c"):
        return table
    number = np.arange(len(schedule.period_of)) - schedule.starts[schedule.period_of]
    table = table.iloc[schedule.period_of].reset_index(drop=True)
    if schedule.design == "closed":
        table["trend"] = number.astype(float)
    return table.assign(
        occasion=schedule.occasions,
        secondary=(number + 1).astype(str),
        recapture="yes" if name == "c" else "no",
    ).join(schedule.occasion_covariates)


def _find(place: str, labels: list[str], periods: pd.Series) -> Bools:
    if place == "all":
        return np.ones(len(labels), dtype=bool)
    for known in (np.array(labels), periods.to_numpy()):
        if (found := known == place).any():
            return found
    hint = suggest(place, dict.fromkeys([*periods, *labels]))
    raise InputError(f"it has no period or occasion {place!r}. {hint}", code="unknown_period")


def _tied(variables: pd.DataFrame, rule: Parameter, labels: list[str]) -> pd.DataFrame:
    """The variables, with tied periods or occasions under one name."""
    tied = variables.copy()
    places = [place for group in rule.tie for place in group]
    if twice := sorted({place for place in places if places.count(place) > 1}):
        raise InputError(
            f"it ties {listed(twice)} twice. Put all that are equal in one list.", code="bad_tie"
        )
    for group in rule.tie:
        where = np.any([_find(place, labels, variables["period"]) for place in group], axis=0)
        by_occasion = "occasion" in tied and set(group) <= set(labels)
        columns = ["occasion"] if by_occasion else ["period"]
        if by_occasion and labels == list(variables["period"]):  # one occasion a period
            columns.append("period")
        if not any(column in rule.formula for column in columns):
            raise InputError(
                f"it ties {listed(group)}, but its formula has no {columns[0]}. Add it.",
                code="bad_tie",
            )
        tied.loc[where, columns] = " = ".join(group)
    return tied

"""Estimates with 95% intervals, as Program MARK and Fabrizio et al. (2018) make them."""

from __future__ import annotations

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import expit, logit

from habsuit.units import Floats

_Z = 1.96
VALUES = ["estimate", "se", "low", "high", "status"]
_SAME = 9  # decimals to which two estimates agree if they are one


def logit_interval(estimate: ArrayLike, se: ArrayLike) -> tuple[Floats, Floats]:
    """For a probability.

    The limits are expit(logit p ± 1.96 se / (p (1 − p))), by the delta method.
    """
    value = np.asarray(estimate, dtype=float)
    with np.errstate(all="ignore"):
        reach = _Z * np.asarray(se) / (value * (1 - value))
        return expit(logit(value) - reach), expit(logit(value) + reach)


def log_interval(estimate: ArrayLike, se: ArrayLike) -> tuple[Floats, Floats]:
    """Log-normal, for a positive number such as sigma.

    The limits are x / C and x C, with C = exp(1.96 √ln(1 + (se / x)²)) (Burnham et al. 1987).
    """
    value = np.asarray(estimate, dtype=float)
    with np.errstate(all="ignore"):
        factor = np.exp(_Z * np.sqrt(np.log1p((np.asarray(se) / value) ** 2)))
        return value / factor, value * factor


def abundance_interval(n: ArrayLike, se: ArrayLike, caught: ArrayLike) -> tuple[Floats, Floats]:
    """Log-normal in the fish never caught, so that it cannot fall below those that were."""
    known = np.asarray(caught, dtype=float)
    low, high = log_interval(np.asarray(n) - known, se)
    return known + low, known + high


def abundance_table(table: pd.DataFrame) -> pd.DataFrame:
    low, high = abundance_interval(table["estimate"], table["se"], table["caught"])
    return table.assign(low=low, high=high)[["period", "group", "caught", *VALUES]]


def parameter_table(table: pd.DataFrame) -> pd.DataFrame:
    """Intervals added, and one row for all the times and groups that share a value."""
    arguments = table["estimate"], table["se"]
    is_sigma = (table["parameter"] == "sigma").to_numpy()
    low, high = np.where(is_sigma, log_interval(*arguments), logit_interval(*arguments))
    table = table.assign(low=low, high=high)
    key = table[["estimate", "se"]].round(_SAME).fillna(-1).join(table["status"])
    table["value"] = key.groupby(list(key), sort=False).ngroup()
    cells = {
        name: set(zip(rows["group"], rows["time"], rows["value"], strict=True))
        for name, rows in table.groupby("parameter")
    }
    if cells.get("c", set()) <= cells.get("p", set()):  # c = p says nothing new
        table = table[table["parameter"] != "c"]
    lines, one_period = [], table["period"].nunique() == 1
    for name, rows in table.groupby("parameter", sort=False):
        if (rows.groupby("time")["value"].nunique() == 1).all():
            rows = rows.drop_duplicates("time").assign(group="")
        for group, own in rows.groupby("group", sort=False):
            for _, same in own.groupby("value", sort=False):
                lines.append(
                    [
                        name,
                        group,
                        _when(same, own, name == "sigma" and one_period),
                        *same[VALUES].iloc[0],
                    ]
                )
    return pd.DataFrame(lines, columns=["parameter", "group", "time", *VALUES])


def _when(some: pd.DataFrame, every: pd.DataFrame, is_only_period: bool) -> str:
    if len(some) == len(every) > 1 or is_only_period:
        return "all"
    names: list[str] = []
    for period, times in some.groupby("period", sort=False)["time"]:
        whole = len(times) == (every["period"] == period).sum() > 1
        names += [period] if whole else list(times)
    return ", ".join(names)


def label(parameter: str, group: str, time: str) -> str:
    """What to call a row of the table of parameters.

    >>> label("S", "male", "2013"), label("p", "", "all")
    ('S (male; 2013)', 'p')
    """
    place = "; ".join(part for part in (group, "" if time == "all" else time) if part)
    return f"{parameter} ({place})" if place else parameter

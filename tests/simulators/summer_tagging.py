"""A simulated tagging study of four summers, with anglers' reports between them."""

from __future__ import annotations

import numpy as np
import pandas as pd
from scipy.special import expit

from habsuit.markrecap.histories import CAUGHT, DEAD, RESIGHTED, Histories, merged
from habsuit.markrecap.schedule import make_schedule
from habsuit.markrecap.simulation import simulate_population

SEED = 1
YEARS = (2021, 2022, 2023, 2024)
EFFORT_HOURS = np.array([6, 9, 4, 8, 5, 7, 4, 6, 9, 7, 8, 5])
RATES = {
    "S": 0.65,
    "r": 0.3,
    "R": 0.1,
    "R_prime": 0.05,
    "F": 1.0,
    "a_double_prime": 1.0,
    "a_prime": 1.0,
    "sigma": 0.6,
}
_ARRIVALS = (500, 250, 300, 350)


def simulate_tagging(seed: int = SEED) -> dict[str, pd.DataFrame]:
    """The same fish as histories and as a dated log, with the occasions and the true numbers."""
    schedule = make_schedule("barker-robust", [3] * len(YEARS), periods=YEARS)
    rates = RATES | {"p": expit(-0.9 + 0.2 * (EFFORT_HOURS - EFFORT_HOURS.mean()))}
    fish, available = simulate_population(schedule, rates, _ARRIVALS, np.random.default_rng(seed))
    days = pd.to_datetime([f"{year}-07-{day}" for year in YEARS for day in (10, 17, 24)])
    occasions = {"period": np.repeat(YEARS, 3), "date": days, "effort": EFFORT_HOURS}
    summed = merged(fish, np.zeros(len(fish.count), dtype=np.intp))[0]
    tables = {
        "histories": summed.to_frame(),
        "log": _log(fish, days),
        "occasions": pd.DataFrame(occasions),
        "truth": pd.DataFrame({"period": YEARS, "fish": available}),
    }
    return {name: table.assign(data="simulated") for name, table in tables.items()}


def _log(fish: Histories, days: pd.DatetimeIndex) -> pd.DataFrame:
    autumns = pd.to_datetime([f"{year}-10-15" for year in YEARS])
    parts = []
    for event, happened, dates in (
        ("caught", fish.live == CAUGHT, days),
        ("resighted", fish.fate == RESIGHTED, autumns),
        ("dead", fish.fate == DEAD, autumns),
    ):
        who, when = np.nonzero(happened)
        parts.append(pd.DataFrame({"date": dates[when], "tag": who + 1001, "event": event}))
    return pd.concat(parts).sort_values(["date", "tag"])

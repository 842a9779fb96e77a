"""The places where fish were caught, by stream and season: Table 1 and Figure 3 of the paper."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
import scipy

from habsuit.occurrence.seasons import ALL, seasons_in
from habsuit.occurrence.surroundings import BOTH, FOREST, OPEN_WATER, WETLAND

ATTRIBUTES = ("depth_m", "sav_cover", "upstream", "mid_channel")
SHORES = {"forest": (FOREST, BOTH), "wetland": (WETLAND, BOTH), "open_water": (OPEN_WATER,)}


def by_season(sites: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame]]:
    """All the sites, and then those of each season."""
    yield ALL, sites
    for season in seasons_in(sites["season"]):
        yield season, sites[sites["season"] == season]


def _capture_groups(sites: pd.DataFrame) -> Iterator[tuple[dict[str, Any], pd.DataFrame]]:
    for tributary, stream in sites[sites["present"]].groupby("tributary", sort=False):
        for season, group in by_season(stream):
            yield {"tributary": tributary, "season": season, "sites": len(group)}, group


def site_summary(sites: pd.DataFrame) -> pd.DataFrame:
    """Means and SDs at capture sites, and each shoreline's share tested against one half."""
    rows = []
    for row, group in _capture_groups(sites):
        row["captures"] = int(group["count"].sum())
        for name in ATTRIBUTES:
            if name in group:
                row |= {name: group[name].mean(), f"{name}_sd": group[name].std()}
        for name, kinds in SHORES.items() if "shoreline" in group else ():
            near = int(group["shoreline"].isin(kinds).sum())
            test = scipy.stats.chisquare([near, len(group) - near])
            row |= {name: near / len(group), f"{name}_chi2": test[0], f"{name}_p": test[1]}
        rows.append(row)
    return pd.DataFrame(rows)


def sav_odds(sites: pd.DataFrame) -> pd.DataFrame:
    """Capture sites near SAV divided by the rest, with an exact binomial 95% interval.

    The limits of the share p are Clopper and Pearson's, and the odds are p / (1 − p) (Love et al.
    2015, Figure 3).
    """
    rows = []
    for row, group in _capture_groups(sites):
        near = int(group["near_sav"].sum())
        shares = np.array(
            [near / len(group), *scipy.stats.binomtest(near, len(group)).proportion_ci()]
        )
        with np.errstate(divide="ignore"):
            odds, low, high = shares / (1 - shares)
        rows.append(row | {"near_sav": near, "odds": odds, "low": low, "high": high})
    return pd.DataFrame(rows)

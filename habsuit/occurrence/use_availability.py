"""The places that fish used, set against those that were available to be fished."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import scipy

from habsuit.units import Bools, Floats

ANY = "any"  # the criterion that stands for all of them together


@dataclass(frozen=True)
class Use:
    """Places of three kinds, in one table with ``tributary`` and the criteria's attributes.

    Each tributary's area, and its samples, count in proportion to its captures. So a creek that
    was fished more, or holds more fish, is not mistaken for a preference.
    """

    places: pd.DataFrame
    used: Bools  # the capture sites
    area: Bools  # points spread evenly over the surveyed area
    sampled: Bools  # every sample, where a survey recorded its zeros

    def only(self, rows: Bools) -> Use:
        return Use(self.places[rows], self.used[rows], self.area[rows], self.sampled[rows])

    def weights(self, kind: Bools) -> Floats:
        """The weight of each place of a kind. They add up to 1, unless there are none."""
        creek = pd.factorize(self.places["tributary"])[0]
        each = np.bincount(creek, self.used) / np.maximum(np.bincount(creek, kind), 1)
        weights = each[creek] * kind
        return weights / (weights.sum() or np.nan)

    def contrast(self) -> tuple[Floats, Floats]:
        """Counts for a test: capture sites, and what they are compared with in their tributary.

        That is the samples without fish where there are samples, and otherwise the area.
        """
        kind = self.sampled & ~self.used if self.sampled.any() else self.area
        creeks = self.places["tributary"]
        fish = self.used & creeks.isin(creeks[kind]).to_numpy(bool)
        if not fish.any():
            return np.zeros(len(fish)), np.zeros(len(fish))
        weights = self.weights(kind)
        return fish.astype(float), weights / (weights**2).sum()  # as many as they are worth

    @property
    def available(self) -> Floats:
        """Where fish with no preference would have been caught."""
        return self.weights(self.sampled if self.sampled.any() else self.area)

    def meets(
        self, nearshore_below: float, upstream_from: float, sav_edge_m: float
    ) -> pd.DataFrame:
        """Which places meet each of the three criteria that is turned on."""
        places, met = self.places, {}
        if nearshore_below > 0:
            met["nearshore"] = (places["mid_channel"] < nearshore_below) | (nearshore_below == 1)
        if upstream_from < 1:
            met["upstream"] = places["upstream_in_reach"] >= upstream_from
        if sav_edge_m > 0 and "distance_to_sav_edge_m" in places:
            met["sav_edge"] = places["distance_to_sav_edge_m"] <= sav_edge_m
        return pd.DataFrame(met, index=places.index)

    def scores(self, met: pd.DataFrame) -> pd.DataFrame:
        """For all criteria together and each alone, its share of the captures and of the area.

        The rows for all tributaries come first. The scores of each follow if there are several.
        """
        met = pd.concat([met.any(axis=1).rename(ANY), met], axis=1)
        rows = [self._score(None, name, met[name].to_numpy(bool)) for name in met]
        creeks = self.places["tributary"]
        if len(names := creeks[self.used].unique()) > 1:
            for name in names:
                here = (creeks == name).to_numpy(bool)
                rows.append(self.only(here)._score(name, ANY, met[ANY].to_numpy(bool)[here]))
        return pd.DataFrame(rows)

    def _score(self, tributary: str | None, criterion: str, met: Bools) -> dict[str, Any]:
        inside, total = int(met[self.used].sum()), int(self.used.sum())
        low, high = scipy.stats.binomtest(inside, total).proportion_ci(method="wilson")
        expected = float(self.available @ met)
        return {
            "tributary": tributary,
            "criterion": criterion,
            "sites": total,
            "capture_share": inside / total,
            "low": low,
            "high": high,
            "area_share": float(self.weights(self.area) @ met),
            "sample_share": float(self.weights(self.sampled) @ met),
            "ratio": inside / total / expected if expected else np.nan,
        }

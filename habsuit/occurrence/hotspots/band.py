"""The distance within which places are neighbours, chosen by Moran's I at several distances.

esda gives the same z (``Moran.z_rand``), but for one set of values and weights at a time, which
is too slow for ten bands over 100,000 points or for a thousand simulations.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from scipy.spatial import cKDTree

from habsuit.errors import InputError
from habsuit.occurrence.hotspots.fishnet import nearest_distances, standard_distance_m
from habsuit.occurrence.hotspots.neighbours import (
    MOST_PAIRS,
    MOST_PAIRS_IN_WATER,
    Links,
    pairs_within,
)
from habsuit.occurrence.hotspots.settings import HotSpotSettings
from habsuit.units import Bools, Floats, Geometry, Ints

_TRIED = 10
_PEAK_Z = 1.65


class Correlogram:
    """Row-standardised Moran's I among the ``core`` places, at each band of some links.

        I = (n / Σ w) Σ w(i, j) d(i) d(j) / Σ d(i)²

    where d is a value less the mean (Moran 1950). Its z takes the mean, −1 / (n − 1), and the
    variance under randomisation (Cliff and Ord 1981).
    """

    def __init__(self, links: Links, core: Bools) -> None:
        self._links, self._core = links, core
        self.pairs: list[float] = []
        self._weights: list[tuple[Floats, float, float, float]] = []
        for position, degree in enumerate(links.sums(core.astype(float))):
            linked = core & (degree > 0)
            weight = np.where(linked, 1 / np.maximum(degree, 1), 0.0)
            received = links.sum_at(position, weight) * core
            s1 = float(weight.sum() + weight @ received)
            s2 = float(((linked + received) ** 2).sum())
            self._weights.append((weight, float(linked.sum()), s1, s2))
            self.pairs.append(float(degree[core].sum()) / 2)

    def z(self, values: Floats) -> Floats:
        """Z-scores under randomisation: a row a band, and a column a column of values."""
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.array(list(self._z(values)))

    def _z(self, values: Floats) -> Iterator[Floats]:
        n = float(self._core.sum())
        centred = (values - values[self._core].mean(axis=0)) * self._core[:, None]
        squared = centred**2
        spread = squared.sum(axis=0)
        kurtosis = n * (squared**2).sum(axis=0) / spread**2
        for lag, (weight, s0, s1, s2) in zip(self._links.sums(centred), self._weights, strict=True):
            moran = n * (weight @ (centred * lag)) / (s0 * spread)
            a = n * ((n * n - 3 * n + 3) * s1 - n * s2 + 3 * s0**2)
            b = kurtosis * ((n * n - n) * s1 - 2 * n * s2 + 6 * s0**2)
            variance = (a - b) / ((n - 1) * (n - 2) * (n - 3) * s0**2) - (n - 1) ** -2
            yield (moran + 1 / (n - 1)) / np.sqrt(variance)


class BandSearch:
    """The bands that might be chosen for some places, and the rule that chooses among them.

    The rule is that of the optimised hot-spot analysis which Love et al. (2015) ran in ArcGIS, as
    far as it is documented: the first peak of Moran's z, or else the mean distance to a K-th
    neighbour.
    """

    def __init__(
        self, xy: Floats, outliers: Bools, water: Geometry | None, settings: HotSpotSettings
    ) -> None:
        tree, most = cKDTree(xy), MOST_PAIRS if water is None else MOST_PAIRS_IN_WATER
        self.limited = False  # whether memory ruled out a band
        tried, core = np.empty(0), ~outliers
        if settings.band_m:
            usual_m, self._usual_reason = settings.band_m, "set"
            if (pairs := pairs_within(tree, np.array([usual_m]))[0]) > most:
                raise InputError(
                    f"A band of {usual_m:g} m makes {pairs:,} pairs of neighbours, and the limit "
                    f"is {most:,}. Use a smaller band, or larger cells.",
                    code="too_large",
                    about="occurrence.hot_spots.band_m",
                )
        else:
            distances, far = nearest_distances(xy[core], settings.outlier_sd)
            core[core] = ~far
            if not len(distances):
                raise InputError(
                    "All but a few points share one place. Set the band yourself.",
                    code="points_share_place",
                )
            tried = _bands_to_try(distances, standard_distance_m(xy[core]))
            usual_m, self._usual_reason = _usual_band(xy[core])
            if pairs_within(tree, np.append(tried, usual_m).max(keepdims=True))[0] > most:
                self.limited, tried = True, tried[pairs_within(tree, tried) <= most]
                usual_m = self._affordable(tree, usual_m, most)
        self.links = Links(xy, np.append(tried, usual_m), water)
        self._usual = self.links.position(usual_m)
        self._tried = np.searchsorted(self.links.bands_m, tried)
        if len(tried):
            self._correlogram = Correlogram(self.links, core)
            pairs = np.array(self._correlogram.pairs)[self._tried]
            self._tried = self._tried[np.diff(pairs, prepend=0) > 0]  # on a grid, bands can tie

    def choose(self, values: Floats) -> tuple[Ints, Bools]:
        """For each column of values, its band's position, and whether that is at a peak."""
        count = values.shape[1]
        if len(self._tried) < 3:
            return np.full(count, self._usual), np.zeros(count, bool)
        z = self._correlogram.z(values)[self._tried]
        peaks = (z[1:-1] > z[:-2]) & (z[1:-1] > z[2:]) & (z[1:-1] > _PEAK_Z)
        peaked = peaks.sum(axis=0) > 0
        return np.where(peaked, self._tried[1 + peaks.argmax(axis=0)], self._usual), peaked

    def reason(self, peaked: bool) -> str:
        return "first peak of Moran's I" if peaked else self._usual_reason

    def _affordable(self, tree: cKDTree, band_m: float, most: int) -> float:
        while pairs_within(tree, np.array([band_m]))[0] > most:
            band_m, self._usual_reason = band_m * 0.7, "limited by memory"
            if band_m < 1e-3:
                raise InputError(
                    "Too many points share one place. Give one row a place.",
                    code="points_share_place",
                )
        return band_m


def _bands_to_try(distances: Floats, most_m: float) -> Floats:
    first_m = float(distances.max())
    step_m = min(float(distances.mean()), (most_m - first_m) / (_TRIED - 1))
    return first_m + step_m * np.arange(_TRIED) if step_m > 0 else np.empty(0)


def _usual_band(xy: Floats) -> tuple[float, str]:
    """The band where Moran's I has no peak."""
    k = min(int(np.clip(int(0.05 * len(xy)), 3, 30)), len(xy) - 1)
    band_m = float(cKDTree(xy).query(xy, k=[k + 1])[0].mean())
    if band_m > (most_m := standard_distance_m(xy)):
        return most_m, "standard distance"
    return band_m, f"mean distance to {k} neighbours"

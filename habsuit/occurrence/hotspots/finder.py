"""One hot-spot analysis, from points to tested cells."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np
import pandas as pd
import shapely
from scipy import special

from habsuit.occurrence.hotspots.band import BandSearch
from habsuit.occurrence.hotspots.fishnet import Fishnet, cell_side_m, nearest_distances
from habsuit.occurrence.hotspots.gistar import confidence_bins, false_discovery_p, gi_star
from habsuit.occurrence.hotspots.monte_carlo import calibrated_p
from habsuit.occurrence.hotspots.settings import HotSpotSettings
from habsuit.units import Bools, Floats, Geometry
from habsuit.wording import counted

Status = Literal["analysed", "too few captures", "too few cells", "no variation", "not analysed"]
COLUMNS = ("value", "z", "p", "p_adjusted", "neighbours", "bin", "geometry")


@dataclass(frozen=True)
class HotSpots:
    """The tested cells or points, and the choices behind them. Unless analysed, there are none."""

    status: Status
    message: str = ""  # why there was no analysis, or what to beware of in it
    places: pd.DataFrame = field(default_factory=lambda: pd.DataFrame(columns=COLUMNS))
    outliers: int | None = None
    cell_size_m: float | None = None
    band_m: float | None = None
    band_reason: str | None = None

    def summary(self) -> dict[str, Any]:
        bins, analysed = self.places["bin"], self.status == "analysed"
        choices = {name: value for name, value in vars(self).items() if name != "places"}
        counts = {f"hot_{level}": bins >= at for at, level in enumerate((90, 95, 99), 1)}
        counts = {"tested": bins.notna(), **counts, "cold_95": bins <= -2}
        return choices | {name: int(n.sum()) if analysed else None for name, n in counts.items()}


@dataclass(frozen=True)
class HotSpotFinder:
    """How hot spots are sought. Given ``water``, distances are measured through it."""

    settings: HotSpotSettings
    rng: np.random.Generator
    water: Geometry | None = None

    def of_captures(self, xy: Floats, fish: Floats, area: Geometry | None = None) -> HotSpots:
        """Hot spots of fish per cell. Empty cells count only if the surveyed area is given."""
        needed = self.settings.min_captures or (60 if area is None else 30)
        return self._in_cells(xy, fish, needed, area, per_sample=False)

    def of_samples(self, xy: Floats, fish: Floats) -> HotSpots:
        """Hot spots of the mean catch per sample, in the cells that were sampled."""
        return self._in_cells(xy, fish, self.settings.min_captures or 30, None, per_sample=True)

    def of_values(self, xy: Floats, values: Floats) -> HotSpots:
        """Hot spots of a value at the points themselves."""
        if len(xy) < (needed := self.settings.min_cells):
            return _too_few("too few captures", counted(len(xy), "point"), needed)
        outliers = nearest_distances(xy, self.settings.outlier_sd)[1]
        found = self._test(xy, values, outliers, None, shapely.points(xy))
        return replace(found, outliers=int(outliers.sum()))

    def _in_cells(
        self, xy: Floats, fish: Floats, needed: int, area: Geometry | None, *, per_sample: bool
    ) -> HotSpots:
        if fish.sum() < needed:
            return _too_few("too few captures", counted(int(fish.sum()), "capture"), needed)
        distances, outliers = nearest_distances(xy, self.settings.outlier_sd)
        if not len(distances):
            return _too_few("too few cells", "1 place", self.settings.min_cells)
        net = Fishnet.over(xy, self.settings.cell_size_m or cell_side_m(distances), area)
        if len(net.index) < self.settings.min_cells:
            cells = f"{counted(len(net.index), 'cell')} of {net.side_m:,.1f} m"
            found = _too_few("too few cells", cells, self.settings.min_cells)
        else:
            values = net.total(fish) / (net.total(np.ones(len(xy))) if per_sample else 1)
            remote = (net.total((~outliers).astype(float)) == 0) & (area is None)
            found = self._test(net.centres, values, remote, net.surveyed, net.squares())
        return replace(found, outliers=int(outliers.sum()), cell_size_m=net.side_m)

    def _test(
        self, xy: Floats, values: Floats, outliers: Bools, surveyed: Floats | None, shapes: Any
    ) -> HotSpots:
        if np.ptp(values) == 0:
            same = f"Every place has the same value ({values[0]:g}), so none can stand out."
            return HotSpots("no variation", same)
        search = BandSearch(xy, outliers, self.water, self.settings)
        (position,), (peaked,) = search.choose(values[:, None])
        band_m, reason = float(search.links.bands_m[position]), search.reason(peaked)
        z, neighbours = gi_star(values, search.links, position)
        if np.isnan(z).all():
            wide = f"A band of {band_m:g} m holds every place, so none can stand out. Narrow it."
            return HotSpots("not analysed", wide, band_m=band_m, band_reason=reason)
        p = special.erfc(np.abs(z) / np.sqrt(2))
        if self.settings.test == "calibrated":
            draws = self.settings.simulations
            adjusted = calibrated_p(z, values, surveyed, search, draws, self.rng)
        else:
            adjusted = false_discovery_p(p)
        columns = values, z, p, adjusted, neighbours, confidence_bins(z, adjusted), shapes
        places = pd.DataFrame(dict(zip(COLUMNS, columns, strict=True)))
        message = _cautions(places, search.limited and not peaked)
        return HotSpots("analysed", message, places, band_m=band_m, band_reason=reason)


def _too_few(status: Status, found: str, needed: int) -> HotSpots:
    return HotSpots(
        status,
        f"{status.capitalize()} to look for hot spots: {found}, where {needed} are needed. "
        "This does not mean that there are none.",
    )


def _cautions(places: pd.DataFrame, limited: bool) -> str:
    cautions = []
    if untested := int(places["z"].isna().sum()):
        cautions.append(
            f"The band of {counted(untested, 'place')} holds every other, which leaves no z there."
        )
    if (places["neighbours"] == 1).mean() > 0.5:
        cautions.append("Most places have no neighbour within the band. Widen it.")
    if limited:
        cautions.append("The points are too dense for the widest bands to be tried.")
    return " ".join(cautions)

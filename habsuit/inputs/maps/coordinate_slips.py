"""Mending the usual slips in coordinates, where only one mend brings a point home."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
import pandas as pd
from pyproj import CRS, Transformer

from habsuit.errors import InputError, Notes
from habsuit.units import Bools, Floats
from habsuit.wording import counted, listed

_FAR_DEG = 5.0  # a point nearer than this to the study is never changed
_NEAR_DEG = 2.0  # and a mended one must land this near
_Box = tuple[float, float, float, float]


def _unpacked(xy: Floats) -> Floats:
    """3830.5, as GPS receivers write 38°30.5'."""
    whole, minutes = np.divmod(np.abs(xy), 100)
    packed = ((minutes < 60) & (whole > 1)).all(axis=1, keepdims=True)
    return np.where(packed, np.sign(xy) * (whole + minutes / 60), np.nan)


_SWAP = "had its coordinates swapped"
_MENDS: dict[str, Callable[[Floats], Floats]] = {
    _SWAP: lambda xy: xy[:, ::-1],
    "had the wrong sign on its longitude": lambda xy: xy * [-1, 1],
    "had the wrong sign on its latitude": lambda xy: xy * [1, -1],
    "had the wrong sign on both coordinates": lambda xy: -xy,
    "had its coordinates swapped, and a minus sign lost": lambda xy: xy[:, ::-1] * [-1, 1],
    "had degrees and minutes run together": _unpacked,
    "had degrees and minutes run together, and no minus sign": lambda xy: _unpacked(xy) * [-1, 1],
}


def mended(
    xy: Floats, crs: CRS, map_crs: CRS | None, rows: pd.Index, name: str, notes: Notes
) -> Floats:
    """Coordinates with their slips undone, and with NaN for 0,0.

    Home is where the map's CRS applies, and then where most of the points are.
    """
    xy = np.where(np.isfinite(xy), xy, np.nan)
    to_degrees = _to_degrees(crs)
    zero = (xy == 0).all(axis=1)
    if zero.any() and (crs.is_geographic or not (np.abs(xy[~zero]).max(axis=1) < 1e5).any()):
        xy[zero] = np.nan
        notes.warn(
            f"{name}: 0,0 was taken to mean no position in {counted(int(zero.sum()), 'row')} "
            f"({listed(rows[zero])}).",
            code="zero_positions",
        )
    mends = _MENDS if crs.is_geographic else {_SWAP: _MENDS[_SWAP]}
    for by_map in (True, False):
        home = _area_of(map_crs) if by_map else _around_most(to_degrees(xy))
        if home is None:
            continue
        far = np.flatnonzero(~_inside(to_degrees(xy), home, _FAR_DEG))
        tries = {slip: mend(xy[far]) for slip, mend in mends.items()}
        fits = {slip: _inside(to_degrees(new), home, _NEAR_DEG) for slip, new in tries.items()}
        for slip, fit in fits.items():
            if (sure := fit & (sum(fits.values()) == 1)).any():
                xy[far[sure]] = tries[slip][sure]
                notes.warn(
                    f"{name}: mended {counted(int(sure.sum()), 'point')} that evidently {slip} "
                    f"(row {listed(rows[far[sure]])}).",
                    code="coordinates_mended",
                )
    if crs.is_geographic:
        _require_degrees(xy, rows, name, notes)
    return xy


def _require_degrees(xy: Floats, rows: pd.Index, name: str, notes: Notes) -> None:
    if (impossible := (np.abs(xy) > [360, 90]).any(axis=1)).any():
        x, y = xy[impossible][0]
        is_swap = abs(x) <= 90 and abs(y) <= 180
        fix = "Swap the two." if is_swap else "Correct it, or set crs if these are not degrees."
        raise InputError(
            f"latitude {y:.10g}, longitude {x:.10g} is nowhere on Earth (row "
            f"{listed(rows[impossible])}). {fix}",
            code="impossible_coordinates",
        )
    if (polar := (xy[:, 1] < -65) & (np.abs(xy[:, 0]) < 65)).any():
        notes.warn(
            f"{name}: row {listed(rows[polar])} is in Antarctica. Check that latitude and "
            "longitude are not swapped.",
            code="position_in_antarctica",
        )


def _to_degrees(crs: CRS) -> Callable[[Floats], Floats]:
    if crs.is_geographic:
        return lambda xy: xy
    transform = Transformer.from_crs(crs, crs.geodetic_crs, always_xy=True).transform
    return lambda xy: np.array(transform(xy[:, 0].tolist(), xy[:, 1].tolist())).T


def _area_of(crs: CRS | None) -> _Box | None:
    if crs is None or not crs.is_projected:
        return None
    if crs.area_of_use is None and (code := crs.to_epsg()):
        crs = CRS(code)
    return crs.area_of_use.bounds if crs.area_of_use else None


def _around_most(lonlat: Floats) -> _Box | None:
    """The middle of the points, if most of them are close to it."""
    real = lonlat[np.isfinite(lonlat).all(axis=1)]
    if not len(real):
        return None
    x, y = np.median(real, axis=0)
    close = _inside(real, (x, y, x, y), _NEAR_DEG)
    return (x, y, x, y) if abs(y) <= 90 and close.mean() > 2 / 3 else None


def _inside(lonlat: Floats, box: _Box, margin: float) -> Bools:
    low, high = np.array(box[:2]) - margin, np.array(box[2:]) + margin
    return ((low <= lonlat) & (lonlat <= high)).all(axis=1)


def in_area(lonlat: Floats, crs: CRS) -> bool:
    """Whether most points, taken as degrees, are where a CRS applies."""
    area, real = _area_of(crs), lonlat[np.isfinite(lonlat).all(axis=1)]
    return bool(area and len(real) and _inside(real, area, _NEAR_DEG).mean() > 0.5)

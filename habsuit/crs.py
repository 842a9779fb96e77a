"""The choice of a coordinate system in which metres and hectares are true, and the cost of it."""

from __future__ import annotations

import math
from contextlib import suppress

import numpy as np
from pyproj import CRS, Transformer
from pyproj.exceptions import ProjError

from habsuit.errors import InputError, Notes

Bounds = tuple[float, float, float, float]

MOST_DISTORTION = 0.003  # of any length; a UTM zone stays under 0.001
COARSE_SHIFT_M = 5.0  # the width of the SAV edge, the finest feature that is mapped by default
_SATELLITE_ERA_RADIUS_M = 6_378_137  # the semi-major axis of GRS 80 and WGS 84


def metric_crs(crs: CRS, bounds: Bounds) -> CRS:
    """The CRS to measure in: the given one if it is true to scale here, else a local one.

    >>> metric_crs(CRS(4326), (-77.3, 38.3, -77.0, 38.9)).to_epsg()
    32618
    """
    crs = crs.to_2d()
    x = np.repeat(np.linspace(bounds[0], bounds[2], 3), 3)
    y = np.tile(np.linspace(bounds[1], bounds[3], 3), 3)
    lon, lat = Transformer.from_crs(crs, 4326, always_xy=True).transform(x, y)
    if not (np.isfinite(lon).all() and (np.abs(lat) <= 90).all()):
        raise InputError(
            f"its coordinates are impossible in its coordinate system ({crs.name}). "
            "Assign the system it was really drawn in.",
            code="impossible_coordinates",
        )
    if crs.is_projected and _distortion(crs, lon, lat) <= MOST_DISTORTION:
        return crs
    zone = int((lon[4] + 180) // 6) % 60 + 1
    utm = CRS((32600 if lat[4] >= 0 else 32700) + zone)
    if _distortion(utm, lon, lat) <= MOST_DISTORTION:
        return utm
    return CRS(f"+proj=laea +lat_0={lat[4]:.1f} +lon_0={lon[4]:.1f} +datum=WGS84 +units=m")


def _distortion(crs: CRS, lon: np.ndarray, lat: np.ndarray) -> float:
    """The worst error in a 100 m line drawn from these places, as a share of its length."""
    geod = CRS(4326).get_geod()
    if geod is None:
        raise RuntimeError("PROJ knows no WGS 84 ellipsoid")
    project = Transformer.from_crs(4326, crs, always_xy=True).transform
    start = np.array(project(lon, lat))
    errors = []
    for azimuth in (0.0, 45.0, 90.0, 135.0):
        end = geod.fwd(lon, lat, np.full(len(lon), azimuth), np.full(len(lon), 100.0))
        errors.append(np.abs(np.hypot(*(np.array(project(end[0], end[1])) - start)) / 100 - 1))
    return float(np.nan_to_num(errors, nan=np.inf).max())


def warn_of_coarse_shift(name: str, crs: CRS, bounds: Bounds, target: CRS, notes: Notes) -> None:
    """Warn if moving the input ``name``, with these bounds in ``crs``, may misplace it."""
    error_m = shift_error_m(crs, bounds, target)
    if error_m < COARSE_SHIFT_M:
        return
    how_far = f"about {error_m:.0f} m" if math.isfinite(error_m) else "an unknown distance"
    notes.warn(
        f"{name} was shifted from {crs.name} to {target.name}, and the best shift at hand may be "
        f"out by {how_far}. Against inputs in other datums, that can move a bank, an SAV edge or "
        "a capture. In QGIS, with the datum's grid installed, export the inputs in one CRS.",
        code="coarse_datum_shift",
    )


def shift_error_m(crs: CRS, bounds: Bounds, target: CRS) -> float:
    """The stated accuracy of the datum shift that PROJ uses here; infinite if none is stated.

    Shifts among satellite-era datums count as exact. NAD83 and WGS 84 are within 2 m of each other,
    but the accuracies stated for the steps between their versions add up to more than that.

    >>> shift_error_m(CRS(4326), (-77.3, 38.3, -77.0, 38.9), CRS(26918))
    0.0
    """
    radii_m = {one.ellipsoid and one.ellipsoid.semi_major_metre for one in (crs, target)}
    if radii_m == {_SATELLITE_ERA_RADIUS_M} or crs.datum == target.datum:
        return 0.0
    stated = [0.0]
    with suppress(ProjError):  # the reader explains coordinates that cannot be converted
        shift = Transformer.from_crs(crs, target, always_xy=True)
        for x, y in np.linspace(bounds[:2], bounds[2:], 3):  # PROJ chooses place by place
            if np.isfinite(shift.transform(x, y)).all():
                stated.append(shift.get_last_used_operation().accuracy)
    return math.inf if min(stated) < 0 else max(stated)

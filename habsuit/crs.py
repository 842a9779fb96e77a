"""The choice of a coordinate system in which metres and hectares are true."""

from __future__ import annotations

import numpy as np
from pyproj import CRS, Transformer

from habsuit.errors import InputError

Bounds = tuple[float, float, float, float]

MOST_DISTORTION = 0.003  # of any length; a UTM zone stays under 0.001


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

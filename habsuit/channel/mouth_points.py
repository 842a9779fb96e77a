"""The mouth line meant by a point that was put at a creek's mouth."""

from __future__ import annotations

import numpy as np
import shapely

from habsuit.channel.mouth_crossings import faces_beside, split
from habsuit.channel.tributary import STRAIGHT_M
from habsuit.errors import InputError
from habsuit.planar import cross, lengths, norm, parts_of, segments_of
from habsuit.units import Floats, Geometry

_OPPOSITE = np.cos(np.radians(110))  # the two banks, as seen from the point
_ASKEW = np.cos(np.radians(60))
_CLEARLY_SMALLER = 0.25  # of the other side's area
_DEEP_ENOUGH = 0.4  # mean depth over width; less is a dent in the bank
_DRAW_IT = "Draw the mouth as a line from bank to bank."


def line_at(point: Geometry, water: Geometry, snap_m: float, name: str, precut: bool) -> Geometry:
    """The end of an outline if the point is on one, or else a line between the nearest banks.

    The water must be on its rings' left.
    """
    bodies = parts_of(water, 2)
    body = bodies[shapely.distance(bodies, point).argmin()]
    mainland = shapely.Polygon(shapely.simplify(body.exterior, STRAIGHT_M))
    if (gap_m := mainland.distance(point)) > snap_m:
        raise InputError(
            f"the mouth of {name!r} is a point {gap_m:,.0f} m from any water. Move it to the "
            "middle of the creek's mouth.",
            code="mouth_far_from_water",
            tributaries=[name],
        )
    banks = segments_of(mainland.exterior)
    if (end := _blunt_end(point, banks, snap_m, precut)) is not None:
        return end
    near, far, askew = _banks_beside(shapely.get_coordinates(point)[0], banks, not gap_m)
    line = None if far is None else shapely.LineString([near, far])
    if line is not None and (creek := _creek_behind(line, mainland)) is not None:
        # From just outside a mouth, the bank opposite is the river's and not the creek's.
        for other in askew[norm(askew - near) < line.length / 2][:200:10]:
            rival = _creek_behind(shapely.LineString([near, other]), mainland)
            if (
                rival is not None
                and rival.area > line.length**2 / 4
                and creek.area > 2 * rival.area
            ):
                break
        else:
            return line
    raise InputError(
        f"the mouth of {name!r} is a point that is not clearly between the banks of one creek. "
        f"{_DRAW_IT}",
        code="mouth_point_unclear",
        tributaries=[name],
    )


def _blunt_end(point: Geometry, banks: Floats, snap_m: float, precut: bool) -> Geometry | None:
    """The straight edge beside a point, if the outline turns back at it as a cut creek's does."""
    edges = shapely.linestrings(banks)
    gaps = shapely.distance(edges, point)
    at = int(gaps.argmin())
    steps = np.diff(banks[[at - 1, at, (at + 1) % len(banks)]], axis=1)[:, 0]
    turns = np.degrees(np.arctan2(cross(steps[:2], steps[1:]), (steps[:2] * steps[1:]).sum(axis=1)))
    width_m = edges[at].length
    depth_m = np.abs(cross(banks[:, 0] - banks[at, 0], steps[1] / width_m)).max()
    # An outline that is known to be cut may meet one bank at a shallow angle.
    turns_back = turns.max() > 60 if precut else turns.min() > 15 and turns.sum() > 120
    is_end = turns_back and depth_m > width_m / 4
    return edges[at] if is_end and gaps[at] <= min(snap_m, width_m / 2) else None


def _banks_beside(xy: Floats, banks: Floats, is_wet: bool) -> tuple[Floats, Floats | None, Floats]:
    """The nearest bank, the nearest one across from it, and those less squarely across."""
    steps = banks[:, 1] - banks[:, 0]
    share = np.clip(((xy - banks[:, 0]) * steps).sum(axis=1) / lengths(banks) ** 2, 0, 1)
    feet = np.where(share[:, None] == 1, banks[:, 1], banks[:, 0] + share[:, None] * steps)
    order = norm(feet - xy).argsort(kind="stable")
    feet, near = feet[order], feet[order[0]]
    if norm(near - xy) < 0.5:  # on the bank: step off it
        xy = near + steps[order[0], ::-1] * [-1, 1] / norm(steps[order[0]])
    elif not is_wet:
        xy = near + (near - xy) / norm(near - xy)
    cosines = (feet - xy) @ (near - xy) / np.maximum(norm(feet - xy) * norm(near - xy), 1e-12)
    across = feet[cosines < _OPPOSITE]
    return near, across[0] if len(across) else None, feet[cosines < _ASKEW]


def _creek_behind(line: Geometry, water: Geometry) -> Geometry | None:
    """The smaller side of a line that lies in the water, if it is clearly the smaller."""
    wet = parts_of(line.intersection(water), 1)
    if not len(wet) or shapely.length(wet).max() < 0.8 * line.length:
        return None
    chord = wet[shapely.length(wet).argmax()]
    faces = split(water, [chord])
    sides = sorted(faces[faces_beside(chord, shapely.STRtree(faces))], key=lambda face: face.area)
    if len(sides) != 2 or sides[0].area > _CLEARLY_SMALLER * sides[1].area:
        return None
    return sides[0] if sides[0].area > _DEEP_ENOUGH * chord.length**2 else None

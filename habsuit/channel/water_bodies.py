"""Lakes and other water that is mapped whole, with no mouth."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence

import numpy as np
import shapely
from scipy.cluster.hierarchy import DisjointSet

from habsuit import wording
from habsuit.channel.detached_water import find_gaps, patched
from habsuit.channel.settings import ChannelSettings
from habsuit.errors import InputError, Notes, Problems
from habsuit.planar import as_area, difference, dissolve, intersection, parts_of, union
from habsuit.units import Geometries, Geometry, hectares
from habsuit.wording import counted

Body = tuple[str | None, Geometry]  # with the name that the map gives it


def find_bodies(
    outlines: Geometries, names: Sequence[str | None], settings: ChannelSettings, notes: Notes
) -> list[Body]:
    """Each named water, and each connected piece of the unnamed, from the largest down.

    A named lake stays apart from whatever it touches. Its pieces are one body if they are close,
    as on either side of a causeway, and otherwise are namesakes.
    """
    labels, problems = np.array([name or "" for name in names], dtype=object), Problems()
    named = {name: dissolve(outlines[labels == name]) for name in sorted(set(labels) - {""})}
    named = without_overlaps(named, notes, problems)
    problems.raise_any()
    unnamed = dissolve(outlines[labels == ""])
    taken = np.array(list(named.values()), dtype=object)
    if len(overlapping := taken[shapely.intersects(unnamed, taken)]):
        unnamed = difference(unnamed, union(overlapping))
    bodies: list[Body] = []
    joins = 0
    for name, water in [*named.items(), (None, unnamed)]:
        gaps = find_gaps(water, settings.close_gaps_m)
        joins += len(gaps.first)
        parts = parts_of(patched(water, np.concatenate([gaps.first, gaps.further])), 2)
        groups = _clusters(parts, settings.detached_within_m) if name else parts[:, None]
        bodies += [(name, as_area(group)) for group in groups]
    if joins:
        notes.info(
            f"Closed {counted(joins, 'gap')}.", code="gaps_closed", about="channel.close_gaps_m"
        )
    return sorted(bodies, key=lambda body: (-round(body[1].area), body[1].bounds))


def _clusters(parts: Geometries, within_m: float) -> list[Geometries]:
    groups = DisjointSet(range(len(parts)))
    for a, b in shapely.STRtree(parts).query(parts, "dwithin", distance=within_m).T.tolist():
        groups.merge(a, b)
    return [parts[sorted(group)] for group in groups.subsets()]


def large_enough(
    bodies: list[Body], least_ha: float, notes: Notes, *, may_be_none: bool
) -> tuple[list[Body], list[Geometry]]:
    """The bodies of at least an area, and the water of the others."""
    large = [body for body in bodies if hectares(body[1]) >= least_ha]
    small = [water for _, water in bodies if hectares(water) < least_ha]
    fix = "least_water_body_ha (--least-water-body)"
    if not large and not may_be_none:
        raise InputError(
            f"no water body is as large as {least_ha:g} ha; the largest is "
            f"{wording.rounded(max(map(hectares, small), default=0))} ha. Lower {fix}.",
            code="no_water_body",
            about="channel.least_water_body_ha",
        )
    if small:
        notes.warn(
            f"Left out {counted(len(small), 'water body', 'water bodies')} of under {least_ha:g} "
            f"ha ({wording.area(sum(map(hectares, small)))} ha in all). To map them, lower {fix}.",
            code="small_water_left_out",
            about="channel.least_water_body_ha",
        )
    return large, small


def with_names(bodies: Sequence[Body], taken: Collection[str] = ()) -> dict[str, Geometry]:
    """Bodies by distinct names. The unnamed are numbered in order, and so are namesakes.

    >>> list(with_names([("Mud Lake", None), (None, None), ("Mud Lake", None)]))
    ['Mud Lake', 'Water body 1', 'Mud Lake (2)']
    """
    waters: dict[str, Geometry] = {}
    own, number = {name for name, _ in bodies}, 0
    for name, water in bodies:
        label, copy = name, 1
        while (
            label is None or label in waters or label in taken or (label != name and label in own)
        ):
            number, copy = number + (name is None), copy + 1
            label = f"{name} ({copy})" if name else f"Water body {number}"
        waters[label] = water
    return waters


def name_on_map(water: Geometry, outlines: Geometries, names: Sequence[str | None]) -> str | None:
    """The name of the outlines that cover most of some water, if any do."""
    shares: dict[str, float] = {}
    for at in shapely.STRtree(outlines).query(water, "intersects").tolist():
        if name := names[at]:
            shares[name] = shares.get(name, 0) + intersection(outlines[at], water).area / water.area
    return next((name for name, share in shares.items() if share > 0.5), None)


def without_overlaps(
    bodies: Mapping[str, Geometry], notes: Notes, problems: Problems
) -> dict[str, Geometry]:
    """Water claimed by two outlines goes to the smaller, as a side creek's does."""
    names = sorted(bodies, key=lambda name: bodies[name].area)
    shapes = np.array([bodies[name] for name in names], dtype=object)
    bodies = dict(bodies)
    for small, large in shapely.STRtree(shapes).query(shapes, "intersects").T:
        shared = hectares(intersection(shapes[small], shapes[large])) if small < large else 0
        if shared > 1e-4 and names[large] in bodies:
            bodies[names[large]] = difference(bodies[names[large]], shapes[small])
            notes.warn(
                f"{shared:,.2f} ha that it shares with {names[small]} was counted there only.",
                names[large],
                code="outlines_overlap",
                about="inputs.water",
            )
            if bodies[names[large]].is_empty:
                del bodies[names[large]]
                problems.add(
                    f"{names[large]!r} and {names[small]!r} have the same outline. Delete one.",
                    code="same_outline",
                    tributaries=[names[large], names[small]],
                    about="inputs.water",
                )
    return bodies

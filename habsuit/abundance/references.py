"""Which estimates speak for which tributaries, and whether those creeks are alike."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import pandas as pd

from habsuit.abundance.estimate import Estimate
from habsuit.abundance.settings import AbundanceSettings, Reference
from habsuit.abundance.streams import StreamEstimates
from habsuit.errors import InputError, Notes, Problems
from habsuit.names import find_name, suggest
from habsuit.wording import listed

UNGROUPED = "Other tributaries"
# Rules of thumb, wide enough that creeks of one river seldom trip them by chance.
_FACTOR = 2.0  # beyond the references' range of size or width
_POINTS = 0.15  # beyond their range of a share


@dataclass(frozen=True)
class Basis:
    """One source of a density. Without ``area_ha`` its hectares come from the map."""

    name: str
    paper_n: float  # the number that the paper's method divides by the hectares
    estimate: Estimate | None
    tributary: str | None = None
    area_ha: float | None = None
    per: Literal["suitable", "water"] = "suitable"
    group: str | None = None
    by_paper_method: bool = False
    is_mean: bool = False  # of all creeks, and not of one


@dataclass(frozen=True)
class Group:
    name: str
    tributaries: list[str]
    bases: list[Basis]

    @property
    def per(self) -> str:
        return self.bases[0].per


def place_stream(
    stream: str, tributaries: Sequence[str], settings: AbundanceSettings
) -> tuple[str | None, Reference]:
    """A surveyed stream's tributary on the map, if any, and its settings."""
    reference = settings.reference.get(find_name(stream, settings.reference) or "", Reference())
    tributary = find_name(stream, tributaries)
    if tributary is None and reference.suitable_ha is None:
        raise InputError(
            f"The stream {stream!r} has counts but is not on the map. "
            f"{suggest(stream, tributaries)} If it lies elsewhere, give its suitable_ha under "
            "abundance.reference.",
            code="stream_not_on_map",
            about="abundance.reference",
        )
    return tributary, reference


def gather_bases(
    counts: StreamEstimates | None,
    estimates: Sequence[Estimate],
    tributaries: Sequence[str],
    settings: AbundanceSettings,
    notes: Notes,
) -> list[Basis]:
    """Every source of density, each with its own name. A creek keeps the last estimate given."""
    chapman = counts.streams["paper_n"].to_dict() if counts and len(counts.streams) else {}
    from_counts = list(counts.pooled.values()) if counts else []
    bases: dict[str, Basis] = {}
    for number, estimate in enumerate([*from_counts, *estimates]):
        if not estimate.low > 0 and estimate._likelihood is None:
            raise InputError(
                f"{estimate} cannot serve as a density: its lower limit must exceed 0.",
                code="unusable_estimate",
            )
        stream, per = estimate.stream, estimate.per
        if estimate.area_ha is not None:
            tributary, reference = find_name(stream or "", tributaries), Reference()
        elif stream is not None:
            (tributary, reference), per = place_stream(stream, tributaries, settings), "suitable"
        else:
            raise InputError(
                f"{estimate} cannot serve as a density without a stream or area_ha.",
                code="unusable_estimate",
            )
        name = tributary or stream or estimate.method
        if name in bases and not stream:
            name = f"{name}, estimate {number + 1}"
        is_chapman = number < len(from_counts) and stream in chapman
        paper_n = chapman[stream] if is_chapman else estimate.n
        if earlier := bases.get(name):
            notes.warn(
                f"Of its two estimates, the density uses: {estimate.method}.",
                name,
                code="two_estimates",
            )
            if earlier.by_paper_method and estimate.area_ha is None:
                paper_n, is_chapman = earlier.paper_n, True
        area_ha = estimate.area_ha or reference.suitable_ha
        paper_n = paper_n if math.isfinite(paper_n) else math.nan
        bases[name] = Basis(
            name, paper_n, estimate, tributary, area_ha, per, reference.group, is_chapman
        )
    found = list(bases.values())
    for given in settings.densities:
        estimate = Estimate(given.per_ha, low=given.low, high=given.high, area_ha=1, per=given.per)
        name = given.source
        if any(basis.name == name for basis in found):
            name = f"{name}, estimate {len(found) + 1}"
        found.append(Basis(name, estimate.n, estimate, None, 1, given.per, given.group))
    if (density := settings.density_per_ha) is not None:
        low, high = settings.density_low, settings.density_high
        stated = Estimate(density, low=low, high=high, area_ha=1) if low and high else None
        if found and stated is None:
            raise InputError(
                f"density_per_ha has no interval, so it cannot be weighed against "
                f"{listed(basis.name for basis in found)}. Remove it, or add density_low and "
                "density_high.",
                code="density_without_interval",
                about="abundance.density_per_ha",
            )
        found.append(Basis("Given density", density, stated, None, 1, is_mean=True))
    return found


def group_members(tributaries: Sequence[str], settings: AbundanceSettings) -> dict[str, str]:
    """The group of each tributary. With no groups set, all share one that has no name."""
    groups, problems = dict.fromkeys(tributaries, UNGROUPED if settings.groups else ""), Problems()
    for group, names in settings.groups.items():
        for name in names:
            if (match := find_name(name, tributaries)) is None:
                problems.add(
                    f"{name!r}, in {group!r}, is no tributary. {suggest(name, tributaries)}",
                    code="unknown_tributary",
                    about="abundance.groups",
                )
            elif groups[match] not in (UNGROUPED, group):
                problems.add(
                    f"{name!r} is in both {groups[match]!r} and {group!r}. Choose one.",
                    code="in_two_groups",
                    about="abundance.groups",
                )
            else:
                groups[match] = group
    problems.raise_any()
    return groups


def form_groups(
    bases: Sequence[Basis], tributaries: Sequence[str], settings: AbundanceSettings
) -> list[Group]:
    member_of, problems = group_members(tributaries, settings), Problems()
    default = UNGROUPED if settings.groups else ""
    groups = {name: Group(name, [], []) for name in member_of.values()}
    for tributary, name in member_of.items():
        groups[name].tributaries.append(tributary)
    for basis in bases:
        name = basis.group or member_of.get(basis.tributary or "", default)
        if name in groups:
            groups[name].bases.append(basis)
        else:
            problems.add(
                f"{basis.name!r} is in no group. Set its group. {suggest(name, groups)}",
                code="in_no_group",
                about="abundance.groups",
            )
    for group in groups.values():
        if not group.bases:
            problems.add(
                f"Nothing gives a density for {listed(group.tributaries)}. Group them with a "
                "reference creek, or give their group a density under abundance.densities.",
                code="group_without_density",
                about="abundance.densities",
            )
        elif len({basis.per for basis in group.bases}) > 1:
            problems.add(
                f"Of {listed(basis.name for basis in group.bases)}, some are per suitable hectare "
                "and some per hectare of water. Use one kind, or put them in separate groups.",
                code="mixed_hectares",
                about="abundance.groups",
            )
    problems.raise_any()
    return list(groups.values())


def unlike_references(tributaries: pd.DataFrame, references: Sequence[str]) -> pd.Series:
    """For each tributary, the ways in which it lies well outside the references' range."""
    water = tributaries["water_ha"]
    traits = (
        (water, "much smaller", "much larger", True),
        (water / tributaries["length_m"], "much narrower", "much wider", True),
        (tributaries["sav_ha"] / water, "much less SAV", "much more SAV", False),
        (tributaries["suitable_ha"] / water, "much less suitable", "much more suitable", False),
    )
    ways: dict[str, list[str]] = {name: [] for name in tributaries.index}
    for values, under, over, is_size in traits:
        least, most = values[list(references)].min(), values[list(references)].max()
        least, most = (
            (least / _FACTOR, most * _FACTOR) if is_size else (least - _POINTS, most + _POINTS)
        )
        for name, value in values.items():
            ways[name] += [under] if value < least else [over] if value > most else []
    return pd.Series({name: ", ".join(found) for name, found in ways.items()})

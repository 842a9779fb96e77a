"""From densities in reference creeks to fish in each tributary and in all, by both methods."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from habsuit.abundance.creek_densities import BLENDED, DRAWS, Evidence, creek_densities, limits
from habsuit.abundance.references import Basis, Group
from habsuit.abundance.settings import AbundanceSettings
from habsuit.errors import InputError, Notes
from habsuit.result_names import Totals
from habsuit.units import Floats
from habsuit.wording import counted

_BOUNDLESS = 100  # times the best estimate


@dataclass(frozen=True)
class Extrapolation:
    tributaries: pd.DataFrame  # the new columns, on the index given
    references: pd.DataFrame
    groups: pd.DataFrame
    totals: Totals


def extrapolate(
    tributaries: pd.DataFrame,
    surveyed_ha: Mapping[str, float],
    groups: Sequence[Group],
    settings: AbundanceSettings,
    seed: int,
    notes: Notes,
) -> Extrapolation:
    """Apply each group's densities to its tributaries.

    ``tributaries`` is indexed by name. ``surveyed_ha`` holds each one's suitable hectares, or its
    surveyed reach's.
    """
    rng = np.random.default_rng(seed)
    parts, references, summaries = [], [], []
    total, sampling_only = np.zeros((2, DRAWS))
    for group in groups:
        members = tributaries[tributaries.index.isin(group.tributaries)]
        area = members[f"{group.per}_ha"]
        areas = [_area_ha(basis, surveyed_ha) for basis in group.bases]
        rows = [_reference_row(b, ha, group) for b, ha in zip(group.bases, areas, strict=True)]
        density = _paper_density(rows, settings.round_density, notes)
        part = pd.DataFrame({"group": group.name, "population": density * area})
        summary = {"group": group.name, "tributaries": len(area), "per": group.per}
        summary |= {"area_ha": area.sum(), "density_per_ha": density}
        evidence = [
            Evidence(basis.estimate, ha, basis.tributary, basis.is_mean)
            for basis, ha in zip(group.bases, areas, strict=True)
            if basis.estimate
        ]
        if evidence:
            names, cv = list(area.index), settings.between_creek_cv
            found = creek_densities(evidence, names, cv, settings.learn_cv, rng)
            fish = _times(found.draws, area.to_numpy())
            part["pooled"] = _times(found.best, area.to_numpy())
            low, high = _times(found.limits(), area.to_numpy())
            part["pooled_low"], part["pooled_high"] = _around(part["pooled"].to_numpy(), low, high)
            part["pooled_basis"] = found.basis
            for name in part.index[part["pooled_basis"] == BLENDED]:
                notes.warn(
                    "Its own estimate is too vague to stand alone, so its figure in the table "
                    "also draws on the other references.",
                    name,
                    code="own_estimate_vague",
                )
            total += fish.sum(axis=1)
            sampling_only += _times(
                creek_densities(evidence, [], 0, False, rng).mean_draws, area.sum()
            )
            summary |= _totals(part, fish.sum(axis=1)) | {"between_creek_cv": found.cv}
            _note_assumption(group, len(evidence), settings, notes)
        parts.append(part)
        references += rows
        summaries.append(summary | {"population": part["population"].sum(skipna=False)})

    table = pd.concat(parts).reindex(tributaries.index)
    totals: Totals = {"population": float(table["population"].sum(skipna=False))}
    if len(groups) == 1:
        table = table.drop(columns="group")
        totals |= {key: summaries[0][key] for key in ("density_per_ha", "per")}
    if "pooled" in table and table["pooled"].notna().all():
        totals |= _totals(table, total) | _shares(total, sampling_only)
    return Extrapolation(table, pd.DataFrame(references), pd.DataFrame(summaries), totals)


def _times(density: Floats, area_ha: Floats) -> Floats:
    """Fish. No habitat holds none, even at an unbounded density."""
    return np.where(area_ha > 0, density, 0.0) * area_ha


def _around(best: Floats, low: Floats, high: Floats) -> tuple[Floats, Floats]:
    # So far out, a limit reflects only the assumed shape of the scatter between creeks.
    high = np.where(high > _BOUNDLESS * best, np.inf, high)
    return np.minimum(low, best), np.maximum(high, best)


def _totals(table: pd.DataFrame, draws: Floats) -> Totals:
    best = table["pooled"].sum()
    low, high = _around(best, *limits(draws))
    return {"pooled": float(best), "pooled_low": float(low), "pooled_high": float(high)}


def _shares(total: Floats, sampling_only: Floats) -> Totals:
    """How the total's uncertainty divides, by the squared logarithmic width of its interval."""
    (low, high), (sampling_low, sampling_high) = limits(total), limits(sampling_only)
    if not 0 < low < high < math.inf or not 0 < sampling_low <= sampling_high < math.inf:
        return {}
    share = min((math.log(sampling_high / sampling_low) / math.log(high / low)) ** 2, 1.0)
    return {"sampling_share": share, "between_creek_share": 1 - share}


def _area_ha(basis: Basis, surveyed_ha: Mapping[str, float]) -> float:
    area = basis.area_ha or surveyed_ha[basis.tributary or ""]
    if not area > 0:
        raise InputError(
            f"The reference creek {basis.name!r} has no suitable habitat, so it gives no density. "
            "Check its surveyed reach and the criteria.",
            code="reference_without_habitat",
            about="abundance.reference",
        )
    return area


def _reference_row(basis: Basis, area_ha: float, group: Group) -> dict[str, Any]:
    row = {"reference": basis.name, "group": group.name, "per": basis.per, "area_ha": area_ha}
    row |= {"paper_n": basis.paper_n, "density_per_ha": basis.paper_n / area_ha}
    row["by_paper_method"] = basis.by_paper_method
    if estimate := basis.estimate:
        row |= {"method": estimate.method, "pooled": estimate.n}
        row |= {"pooled_low": estimate.low, "pooled_high": estimate.high}
        row["pooled_density_per_ha"] = estimate.n / area_ha
    return row


def _paper_density(rows: list[dict[str, Any]], round_it: bool, notes: Notes) -> float:
    """The mean over reference creeks, each counting equally; NaN if none has a density.

    Where there are Chapman counts, they alone make it, as in the paper.
    """
    chosen = [row for row in rows if row["by_paper_method"]] or rows
    density = float(pd.Series([row["density_per_ha"] for row in chosen]).mean())
    if not round_it or math.isnan(density):
        return density
    whole = float(math.floor(density + 0.5))
    say = notes.warn if abs(whole - density) > 0.1 * density else notes.info
    say(
        f"The density of {density:.2f} fish per hectare was rounded to {whole:.0f}, as set.",
        code="density_rounded",
        about="abundance.round_density",
    )
    return whole


def _note_assumption(group: Group, count: int, settings: AbundanceSettings, notes: Notes) -> None:
    where = f" for {group.name}" if group.name else ""
    if not settings.between_creek_cv:
        notes.warn(
            "Every creek was assumed to have the same density, so intervals may be narrow.",
            code="creeks_assumed_equal",
            about="abundance.between_creek_cv",
        )
    elif count < 3 and not any(basis.is_mean for basis in group.bases):
        notes.warn(
            f"With {counted(count, 'reference')}{where}, the interval rests on the assumption that "
            f"creeks differ in density by about {settings.between_creek_cv:.0%} "
            "(between_creek_cv). Surveying more creeks would narrow it.",
            code="few_references",
            about="abundance.between_creek_cv",
        )

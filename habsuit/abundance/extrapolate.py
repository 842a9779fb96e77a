"""From densities in reference creeks to fish in each tributary and in all, by both methods."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from habsuit.abundance.catch_rate import Fishing
from habsuit.abundance.creek_densities import BLENDED, DRAWS, Densities, creek_densities, limits
from habsuit.abundance.evidence import Evidence, shared_errors
from habsuit.abundance.gather_evidence import Creeks, estimated_creeks, with_catches
from habsuit.abundance.references import Basis, Group
from habsuit.abundance.settings import AbundanceSettings
from habsuit.errors import Notes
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
    draws: pd.DataFrame  # of fish, one column a tributary that has an interval


def extrapolate(
    creeks: Creeks,
    groups: Sequence[Group],
    fishing: Fishing,
    settings: AbundanceSettings,
    seed: int,
    notes: Notes,
) -> Extrapolation:
    """Apply each group's densities to its tributaries."""
    rng = np.random.default_rng(seed)
    estimates = {one.name: one.estimate for group in groups for one in group.bases if one.estimate}
    shared = shared_errors(estimates, DRAWS, rng)
    fishing = fishing if settings.use_catch_rates and settings.between_creek_cv else {}
    all_alike = settings.model_copy(update={"between_creek_cv": 0.0})
    parts, references, summaries = [], [], []
    draws: dict[str, Floats] = {}
    sampling_only = np.zeros(DRAWS)
    for group in groups:
        area = group_area(creeks.whole, group)
        estimated = estimated_creeks(group, creeks, shared, settings, notes)
        rows = [_reference_row(b, estimated.get(b.name), creeks, group) for b in group.bases]
        density = _paper_density(rows, settings.round_density, notes)
        part = pd.DataFrame({"group": group.name, "population": density * area})
        summary = {"group": group.name, "tributaries": len(area), "per": group.per}
        summary |= {"area_ha": area.sum(), "density_per_ha": density}
        if counts := list(estimated.values()):
            evidence = with_catches(estimated, group, creeks, fishing, settings, notes) or counts
            found = creek_densities(evidence, list(area.index), settings, rng)
            part = part.join(_pooled_columns(found, area, notes))
            fish = _times(found.draws, area.to_numpy())
            draws |= dict(zip(area.index, fish.T, strict=True))
            alike = creek_densities(counts, [], all_alike, rng)
            sampling_only += _times(alike.mean_draws, area.sum())
            summary |= _totals(part, fish.sum(axis=1)) | {"between_creek_cv": found.cv}
            summary |= {} if evidence is counts else {"catchability_cv": found.catchability_cv}
            _note_assumption(group, len(counts), settings, notes)
        parts.append(part)
        references += rows
        summaries.append(summary | {"population": part["population"].sum(skipna=False)})

    table, fish_draws = pd.concat(parts).reindex(creeks.whole.index), pd.DataFrame(draws)
    totals: Totals = {"population": float(table["population"].sum(skipna=False))}
    if len(groups) == 1:
        table = table.drop(columns="group")
        totals |= {key: summaries[0][key] for key in ("density_per_ha", "per")}
    if "pooled" in table and table["pooled"].notna().all():
        total = fish_draws.to_numpy().sum(axis=1)
        totals |= _totals(table, total) | _shares(total, sampling_only)
    return Extrapolation(
        table, pd.DataFrame(references), pd.DataFrame(summaries), totals, fish_draws
    )


def group_area(whole: pd.DataFrame, group: Group) -> pd.Series:
    """The hectares that a group's density multiplies, by tributary."""
    return whole[f"{group.per}_ha"][whole.index.isin(group.tributaries)]


def _pooled_columns(found: Densities, area: pd.Series, notes: Notes) -> pd.DataFrame:
    hectares = area.to_numpy()
    best, (low, high) = _times(found.best, hectares), _times(found.limits(), hectares)
    low, high = _around(best, low, high, _times(np.maximum(found.best, found.mean), hectares))
    columns = {"pooled": best, "pooled_low": low, "pooled_high": high, "pooled_basis": found.basis}
    for name in area.index[np.array(found.basis) == BLENDED]:
        notes.warn(
            "Its own estimate is too vague, or covers too little of it, to stand alone, so its "
            "figure in the table also draws on the other references.",
            name,
            code="own_estimate_vague",
        )
    return pd.DataFrame(columns, area.index)


def _times(density: Floats, area_ha: Floats) -> Floats:
    """Fish. No habitat holds none, even at an unbounded density."""
    return np.where(area_ha > 0, density, 0.0) * area_ha


def _around(best: Floats, low: Floats, high: Floats, usual: Floats) -> tuple[Floats, Floats]:
    """Limits that hold the estimate. ``usual`` is the estimate, or more for a sparse creek."""
    # So far out, a limit reflects only the assumed shape of the scatter between creeks.
    high = np.where((usual > 0) & (high > _BOUNDLESS * usual), np.inf, high)
    return np.minimum(low, best), np.maximum(high, best)


def _totals(table: pd.DataFrame, draws: Floats) -> Totals:
    best = table["pooled"].sum()
    low, high = _around(best, *limits(draws), best)
    return {"pooled": float(best), "pooled_low": float(low), "pooled_high": float(high)}


def _shares(total: Floats, sampling_only: Floats) -> Totals:
    """How the total's uncertainty divides, by the squared logarithmic width of its interval."""
    (low, high), (sampling_low, sampling_high) = limits(total), limits(sampling_only)
    if not 0 < low < high < math.inf or not 0 < sampling_low <= sampling_high < math.inf:
        return {}
    share = min((math.log(sampling_high / sampling_low) / math.log(high / low)) ** 2, 1.0)
    return {"sampling_share": share, "between_creek_share": 1 - share}


def _reference_row(
    basis: Basis, evidence: Evidence | None, creeks: Creeks, group: Group
) -> dict[str, Any]:
    area_ha = creeks.reference_ha(basis, by_paper=True)
    row = {"reference": basis.name, "group": group.name, "per": basis.per, "area_ha": area_ha}
    row |= {"paper_n": basis.paper_n, "density_per_ha": basis.paper_n / area_ha}
    row["by_paper_method"] = basis.by_paper_method
    if evidence and (estimate := basis.estimate):
        row |= {"method": estimate.method, "pooled": estimate.n}
        row |= {"pooled_low": estimate.low, "pooled_high": estimate.high}
        row["pooled_density_per_ha"] = estimate.n / evidence.area_ha
        row["pooled_area_ha"] = evidence.area_ha
        row["share_of_creek"] = evidence.part.share if basis.tributary else math.nan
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

"""Everything that follows from habitat hectares and estimates of abundance."""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pandas as pd

from habsuit.abundance.catch_rate import (
    CheckedMethod,
    Fishing,
    catch_rate_checks,
    cleared_ha_per_hour,
    in_year,
    mean_catchability,
    removal_plan,
)
from habsuit.abundance.extrapolate import Extrapolation, extrapolate, group_area
from habsuit.abundance.gather_evidence import Creeks
from habsuit.abundance.next_survey import next_surveys
from habsuit.abundance.references import Group, unlike_references
from habsuit.abundance.settings import AbundanceSettings
from habsuit.errors import InputError, Notes
from habsuit.result_names import Tables, TotalName, Totals
from habsuit.wording import listed

_SENSITIVE: list[TotalName] = [
    "density_per_ha",
    "population",
    "pooled",
    "pooled_low",
    "pooled_high",
]


@dataclass(frozen=True)
class Assessment:
    tables: Tables  # "tributaries" comes back with its new columns
    totals: Totals


def assess(
    habitat: Tables,
    groups: Sequence[Group],
    fishing: Fishing,
    settings: AbundanceSettings,
    seed: int,
    notes: Notes,
) -> Assessment:
    """``habitat`` holds ``tributaries``, and maybe ``reaches`` and ``sensitivity_by_tributary``."""
    whole = habitat["tributaries"].set_index("tributary")
    reaches = habitat["reaches"].set_index("tributary") if "reaches" in habitat else pd.DataFrame()
    creeks = Creeks(whole, reaches)
    found = extrapolate(creeks, groups, fishing, settings, seed, notes)
    table, totals = (
        whole.join(found.tributaries),
        found.totals | _assumed_whole(creeks, groups, notes),
    )
    _flag_unlike(table, groups, notes)
    _note_interval(totals, notes)
    _note_older_estimates(groups, notes)
    tables: Tables = {"tributaries": table.reset_index(), "references": found.references}
    tables["groups"] = found.groups
    area = pd.concat([group_area(whole, group) for group in groups])
    ha_per_hour = settings.cleared_ha_per_hour or math.nan
    if "pooled" in totals:
        totals |= _river_density(totals, whole, groups)
        if 0 < totals["pooled_low"] < totals["pooled_high"] < math.inf:
            tables["next_surveys"] = _next_surveys(found, seed)
    if fishing and "pooled" in table:
        checks = _checks(creeks, area, groups, fishing, settings, seed, notes)
        tables |= {"catch_rate_check": checks} if len(checks) else {}
        densities = _by_reference(found, "pooled_density_per_ha")
        measured = cleared_ha_per_hour(_as_estimated(fishing, groups), densities)
        ha_per_hour = settings.cleared_ha_per_hour or measured
    plan = tables["removal"] = removal_plan(table, area, settings.removal_share, ha_per_hour)
    summed = [column for column in ("fish", "hours") if column in plan]
    totals["removal"] = {"share": settings.removal_share, "cleared_ha_per_hour": ha_per_hour}
    totals["removal"] |= plan[summed].sum(skipna=False).to_dict()
    if (trials := habitat.get("sensitivity_by_tributary")) is not None:
        tables["sensitivity"] = sensitivity(trials, whole, groups, settings, seed, reaches, fishing)
    return Assessment(tables, totals)


def sensitivity(
    trials: pd.DataFrame,
    whole: pd.DataFrame,
    groups: Sequence[Group],
    settings: AbundanceSettings,
    seed: int,
    reaches: pd.DataFrame | None = None,
    fishing: Fishing | None = None,
) -> pd.DataFrame:
    """The totals with each threshold moved, and the reference densities worked out afresh."""
    rows = []
    for (threshold, value), trial in trials.groupby(["threshold", "value"], sort=False):
        trial = trial.set_index("tributary")
        suitable_ha = trial["suitable_ha"].sum(skipna=False)
        row = {"threshold": threshold, "value": value, "suitable_ha": suitable_ha}
        if groups and reaches is not None:
            row["population"] = np.nan
            surveyed = {
                column: trial[f"surveyed_{column}"].reindex(reaches.index)
                for column in ("suitable_ha", "creek_suitable_ha")
            }
            creeks = Creeks(
                whole.assign(suitable_ha=trial["suitable_ha"]), reaches.assign(**surveyed)
            )
            if math.isfinite(suitable_ha):
                with suppress(InputError):  # a reference creek is left with no habitat
                    found = extrapolate(creeks, groups, fishing or {}, settings, seed, Notes())
                    row |= {key: found.totals[key] for key in _SENSITIVE if key in found.totals}
        rows.append(row)
    return pd.DataFrame(rows)


def _assumed_whole(creeks: Creeks, groups: Sequence[Group], notes: Notes) -> Totals:
    """The references whose count was spread over a whole creek for want of a surveyed reach."""
    names = [
        basis.tributary
        for group in groups
        for basis in group.bases
        if basis.tributary and not basis.area_ha and basis.tributary not in creeks.reaches.index
    ]
    if not names:
        return {}
    notes.warn(
        f"Nothing says how much of {listed(names)} was surveyed, so all of it was assumed. If only "
        "a part was, the numbers of fish are too low, perhaps several times over. Give the "
        "surveyed reach, or its surveyed_share, which is 1 for a whole creek.",
        code="whole_creek_assumed",
        about="abundance.reference",
    )
    return {"whole_creek_assumed": names}


def _note_older_estimates(groups: Sequence[Group], notes: Notes) -> None:
    """The total takes each creek's latest estimate as it stands, whatever its year."""
    years = {
        basis.name: basis.estimate.year
        for group in groups
        for basis in group.bases
        if basis.estimate and basis.estimate.year
    }
    for name, year in years.items():
        if year < (latest := max(years.values())):
            notes.warn(
                f"Its estimate is for {year}, but is used beside estimates for {latest} as if its "
                "fish had not changed since. If they have grown, its figure and the total are too "
                "low, and their intervals do not allow for that.",
                name,
                code="estimate_of_earlier_year",
            )


def _note_interval(totals: Totals, notes: Notes) -> None:
    if "pooled" not in totals:
        notes.info(
            "The density has no interval, so the population has none.",
            code="density_without_interval",
            about="abundance.density_per_ha",
        )
    elif math.isinf(totals["pooled_high"]):
        notes.warn(
            "The data give no upper limit to the total. More recaptures are needed.",
            code="no_upper_limit",
        )


def _river_density(totals: Totals, whole: pd.DataFrame, groups: Sequence[Group]) -> Totals:
    """The total over all suitable hectares, or over all water if any group's density is of that."""
    per = "suitable" if all(group.per == "suitable" for group in groups) else "water"
    area_ha = float(whole[f"{per}_ha"].sum()) or math.nan
    return {
        "per": per,
        "pooled_density_per_ha": totals["pooled"] / area_ha,
        "pooled_density_low": totals["pooled_low"] / area_ha,
        "pooled_density_high": totals["pooled_high"] / area_ha,
    }


def _next_surveys(found: Extrapolation, seed: int) -> pd.DataFrame:
    total = found.totals["pooled"], found.totals["pooled_low"], found.totals["pooled_high"]
    table = next_surveys(found.draws, total, np.random.default_rng([seed, 1]))
    return table.join(found.tributaries["pooled_basis"], on="tributary")


def _by_reference(found: Extrapolation, column: str) -> pd.Series:
    return found.references.set_index("reference")[column]


def _as_estimated(fishing: Fishing, groups: Sequence[Group]) -> Fishing:
    """Each reference's surveys in the year of its estimate."""
    return {
        basis.name: in_year(fishing[basis.name], basis.estimate.year)
        for group in groups
        for basis in group.bases
        if basis.estimate and basis.name in fishing
    }


def _checks(
    creeks: Creeks,
    area: pd.Series,
    groups: Sequence[Group],
    fishing: Fishing,
    settings: AbundanceSettings,
    seed: int,
    notes: Notes,
) -> pd.DataFrame:
    """The paper's check, against densities worked out again as if no catch rate were known."""
    references = {basis.name for group in groups for basis in group.bases}
    held_out = {n: fishing[n] for n in creeks.whole.index if n in fishing and n not in references}
    if not held_out:
        return pd.DataFrame()
    blind, methods = extrapolate(creeks, groups, {}, settings, seed, Notes()), {}
    kinds = {name: group.per for group in groups for name in group.tributaries}
    for label, counts, column, surveys in (
        ("paper", "paper_n", "population", fishing),
        ("pooled", "pooled", "pooled", _as_estimated(fishing, groups)),
    ):
        hectares = {
            name: {
                f"{per}_ha": creeks.surveyed_ha(name, per, by_paper=label == "paper")
                for per in ("suitable", "water")
            }
            for name in held_out
        }
        q = mean_catchability(surveys, _by_reference(blind, counts))
        methods[label] = CheckedMethod(q, blind.tributaries[column] / area, kinds, hectares)
    return catch_rate_checks(held_out, methods, seed, notes)


def _flag_unlike(table: pd.DataFrame, groups: Sequence[Group], notes: Notes) -> None:
    for group in groups:
        references = [basis.tributary for basis in group.bases if basis.tributary]
        if references:
            members = table[table.index.isin([*group.tributaries, *references])]
            ways = unlike_references(members, references)
            table.loc[ways.index, "unlike_references"] = ways
    if "unlike_references" in table:
        table["unlike_references"] = table["unlike_references"].fillna("")
        for name, ways in table["unlike_references"].items():
            if ways:
                notes.warn(
                    f"Unlike the reference creeks ({ways}), so their density may not fit.",
                    name,
                    code="unlike_references",
                )

"""Everything that follows from habitat hectares and estimates of abundance."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from habsuit.abundance.catch_rate import catch_rate_checks, cleared_ha_per_hour, removal_plan
from habsuit.abundance.extrapolate import extrapolate
from habsuit.abundance.references import Group, unlike_references
from habsuit.abundance.settings import AbundanceSettings
from habsuit.errors import InputError, Notes
from habsuit.result_names import Tables, TotalName, Totals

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
    catch_rates: Mapping[str, pd.Series],
    settings: AbundanceSettings,
    seed: int,
    notes: Notes,
) -> Assessment:
    """``habitat`` holds ``tributaries``, and maybe ``reaches`` and ``sensitivity_by_tributary``."""
    whole = habitat["tributaries"].set_index("tributary")
    surveyed = whole[["water_ha", "suitable_ha"]].copy()
    if "reaches" in habitat:
        surveyed.update(habitat["reaches"].set_index("tributary")[list(surveyed)])
    found = extrapolate(whole, surveyed["suitable_ha"].to_dict(), groups, settings, seed, notes)
    table, totals = whole.join(found.tributaries), dict(found.totals)
    _flag_unlike(table, groups, notes)
    if "pooled" not in totals:
        notes.info(
            "The density has no interval, so the population has none.",
            code="density_without_interval",
            about="abundance.density_per_ha",
        )
    elif math.isinf(totals["pooled_high"]):
        notes.warn(
            "The data set no upper limit to the total. More recaptures are needed.",
            code="no_upper_limit",
        )

    tables: Tables = {"tributaries": table.reset_index(), "references": found.references}
    tables["groups"] = found.groups
    area = pd.concat([whole[f"{g.per}_ha"][whole.index.isin(g.tributaries)] for g in groups])
    ha_per_hour = settings.cleared_ha_per_hour or math.nan
    if catch_rates and "pooled" in table:
        references = found.references.drop_duplicates("reference").set_index("reference")
        columns = {"paper": "population", "pooled": "pooled"}
        densities = {method: table[column] / area for method, column in columns.items()}
        checks = catch_rate_checks(catch_rates, references, surveyed, densities, seed, notes)
        tables |= {"catch_rate_check": checks} if len(checks) else {}
        ha_per_hour = settings.cleared_ha_per_hour or cleared_ha_per_hour(catch_rates, references)
    plan = tables["removal"] = removal_plan(table, area, settings.removal_share, ha_per_hour)
    summed = [column for column in ("fish", "hours") if column in plan]
    totals["removal"] = {"share": settings.removal_share, "cleared_ha_per_hour": ha_per_hour}
    totals["removal"] |= plan[summed].sum(skipna=False).to_dict()
    if "sensitivity_by_tributary" in habitat:
        tables["sensitivity"] = sensitivity(
            habitat["sensitivity_by_tributary"], whole, groups, settings, seed
        )
    return Assessment(tables, totals)


def sensitivity(
    trials: pd.DataFrame,
    whole: pd.DataFrame,
    groups: Sequence[Group],
    settings: AbundanceSettings,
    seed: int,
) -> pd.DataFrame:
    """The totals with each threshold moved, and the reference densities worked out afresh."""
    rows = []
    for (threshold, value), trial in trials.groupby(["threshold", "value"], sort=False):
        trial = trial.set_index("tributary")
        row = {"threshold": threshold, "value": value, "suitable_ha": trial["suitable_ha"].sum()}
        if groups:
            changed = whole.assign(suitable_ha=trial["suitable_ha"])
            surveyed = trial["surveyed_suitable_ha"].to_dict()
            try:
                found = extrapolate(changed, surveyed, groups, settings, seed, Notes())
            except InputError:  # a reference creek is left with no habitat
                row["population"] = np.nan
            else:
                row |= {key: found.totals[key] for key in _SENSITIVE if key in found.totals}
        rows.append(row)
    return pd.DataFrame(rows)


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

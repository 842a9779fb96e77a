"""From a study's habitat and surveys to the evidence on where to fish in each tributary."""

from __future__ import annotations

import math
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from habsuit.control.afloat import afloat, part_in
from habsuit.control.effort import survey_effort
from habsuit.control.leads import hot_spot_leads, model_leads
from habsuit.control.priority import HOT_SPOT, MODEL, Creek, degrees, usual_radius_m
from habsuit.occurrence.findings import Findings
from habsuit.occurrence.seasons import ALL
from habsuit.result_names import Layers

PASSING_AUC = 0.7  # the usual floor of acceptable discrimination


def habitat_creeks(table: pd.DataFrame, layers: Layers, radius_m: float | None) -> list[Creek]:
    """Tributaries weighted by their fish or, unless all have a number, their suitable hectares."""
    table = table.set_index("tributary")
    weights = next(
        table[column]
        for column in ("pooled", "population", "suitable_ha")
        if column == "suitable_ha"
        or (column in table and np.isfinite(table[column]).all() and table[column].any())
    )
    empty = pd.DataFrame(columns=["tributary", "criterion", "effect", "geometry"])
    suitable = dict(layers.get("suitable", empty)[["tributary", "geometry"]].values)
    criteria = layers.get("criteria", empty).query("effect == 'add'")
    return [
        Creek(
            name,
            water,
            np.fmax(table.loc[name, "length_m"], np.sqrt(water.area)),  # a lake has no length
            weights[name],
            suitable.get(name, shapely.MultiPolygon()),
            dict(criteria.loc[criteria["tributary"] == name, ["criterion", "geometry"]].values),
            radius_m or usual_radius_m(water),
        )
        for name, water in layers["tributaries"][["tributary", "geometry"]].values
    ]


def add_surveys(creeks: list[Creek], found: Findings) -> dict[str, Any]:
    """Give each tributary its catches and leads, and say what was allowed for and tested."""
    survey, settings = found.survey, found.survey.settings.hot_spots
    effort, tested = survey_effort(survey, found.fished), []
    auc = math.nan if found.map_auc is None else found.map_auc
    curve = found.models.overall.curve if found.models and auc >= PASSING_AUC else None
    units = dict(list(effort.units.groupby("tributary")))
    for creek in creeks:
        if creek.name in units:
            creek.units, rng = units[creek.name], survey.rng("priority", creek.name)
            water = creek.water if settings.through_water else None
            hot = hot_spot_leads(creek.units, creek.radius_m, settings, rng, water)
            if hot is not None:
                creek.leads[HOT_SPOT] = hot
                tested.append(creek.name)
        if curve and (cells := found.cells.get(creek.name)):
            predicted = cells.predicted(curve)
            if len(known := predicted[~predicted["outside"]]):
                xy, chance = cells.centres(known), known["probability"].to_numpy()
                creek.leads[MODEL] = model_leads(xy, chance, cells.grid.transform.a, creek.radius_m)
    return {
        "effort_from": effort.basis,
        "allowed_for": list(effort.allowed_for),
        "tested": tested,
        "model_auc": auc,
        "model_passed": curve is not None,
    }


def ranked_clusters(layers: Layers) -> gpd.GeoDataFrame:
    """The hot-spot clusters with their catch, their rank by it in their season, and a position."""
    clusters, sites = layers["hot_spot_clusters"], layers["sites"]
    waters = dict(layers["tributaries"][["tributary", "geometry"]].values)
    catches, points = [], []
    for name, season, outline in clusters[["tributary", "season", "geometry"]].values:
        inside = sites.iloc[sites.sindex.query(outline.buffer(1e-6), "intersects")]
        is_own = (inside["tributary"] == name) & ((inside["season"] == season) | (season == ALL))
        catches.append(int(inside["count"][is_own].sum()))
        wet = part_in(waters[name], outline)
        middle = (outline if wet.is_empty else wet).point_on_surface()
        points.append(afloat(middle.x, middle.y, waters[name]))
    clusters = clusters.assign(catch=catches)
    rank = clusters.groupby("season")["catch"].rank(method="first", ascending=False).astype(int)
    return clusters.assign(
        rank=rank, **degrees(gpd.GeoSeries(points, clusters.index, clusters.crs))
    )

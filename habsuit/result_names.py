"""The names under which a study's steps keep their results. docs/outputs.md describes each.

Users' scripts read these names, so none is ever changed or removed.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

if TYPE_CHECKING:
    from geopandas import GeoDataFrame
    from pandas import DataFrame

TableName: TypeAlias = Literal[
    # habitat
    "tributaries",
    "reaches",
    "profiles",
    "sensitivity_by_tributary",
    # occurrence
    "site_summary",
    "sav_odds",
    "hot_spot_summary",
    "probit_models",
    "probit_coefficients",
    "probit_correlations",
    "probit_surface",
    "validation",
    "criteria_scores",
    "probability",
    # markrecap
    "markrecap_models",
    "markrecap_parameters",
    "markrecap_parameters_by_model",
    "markrecap_coefficients",
    "markrecap_abundance",
    "markrecap_abundance_by_model",
    # capture
    "capture_models",
    "capture_parameters",
    "capture_by_season",
    "capture_by_length",
    "capture_surveys",
    "capture_estimates",
    # abundance
    "periods",
    "streams",
    "years",
    "stream_estimates",
    "stream_years",
    "stream_surveys",
    "references",
    "groups",
    "catch_rate_check",
    "next_surveys",
    "removal",
    "sensitivity",
    # where to fish, and control
    "priority_sites",
    "hot_spot_clusters",
    "control_goals",
    "control_projection",
]

LayerName: TypeAlias = Literal[
    # habitat
    "tributaries",
    "mouths",
    "centrelines",
    "suitable",
    "criteria",
    "sav",
    "reaches",
    "other_water",
    # occurrence
    "hot_spots",
    "hot_spot_clusters",
    "sites",
    "tracks",
    # where to fish
    "priority_sites",
]

# Each of the user's own criteria adds NAME_ha to these.
TotalName: TypeAlias = Literal[
    # habitat
    "complete",
    "failed",
    "tributaries",
    "water_ha",
    "nearshore_ha",
    "upstream_ha",
    "sav_edge_ha",
    "suitable_ha",
    "sav_ha",
    "detached_ha",
    # the account of each table that was read
    "tables_read",
    # steps that keep a dictionary of their own
    "occurrence",
    "markrecap",
    "capture",
    "priority",
    "control",
    # abundance
    "population",
    "density_per_ha",
    "per",
    "pooled",
    "pooled_low",
    "pooled_high",
    "growth",
    "growth_low",
    "growth_high",
    "pooled_density_per_ha",
    "pooled_density_low",
    "pooled_density_high",
    "whole_creek_assumed",
    "sampling_share",
    "between_creek_share",
    "removal",
]

Tables: TypeAlias = "dict[TableName, DataFrame]"
Layers: TypeAlias = "dict[LayerName, GeoDataFrame]"
Totals: TypeAlias = dict[TotalName, Any]
Row: TypeAlias = Mapping[Any, Any]  # of the table of tributaries, or the totals that stand under it

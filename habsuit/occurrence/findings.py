"""What the occurrence analysis finds."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from habsuit.occurrence.field_data import FieldSurvey
from habsuit.occurrence.probability_grid import ProbabilityGrid
from habsuit.occurrence.probit.subsets import ProbitModels
from habsuit.occurrence.use_availability import Use
from habsuit.result_names import Layers, Tables
from habsuit.units import Geometry


@dataclass
class Findings:
    survey: FieldSurvey
    fished: dict[str, Geometry] = field(default_factory=dict)  # the water searched, by tributary
    totals: dict[str, Any] = field(default_factory=dict)
    tables: Tables = field(default_factory=dict)
    layers: Layers = field(default_factory=dict)
    cells: dict[str, ProbabilityGrid] = field(default_factory=dict)  # for the probability rasters
    models: ProbitModels | None = None
    use: Use | None = None
    map_auc: float | None = None  # of the probability map, on places that its model had not seen

"""What the occurrence analysis finds."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from habsuit.occurrence.probability_grid import ProbabilityGrid
from habsuit.occurrence.probit.subsets import ProbitModels
from habsuit.occurrence.use_availability import Use
from habsuit.result_names import Layers, Tables


@dataclass
class Findings:
    totals: dict[str, Any] = field(default_factory=dict)
    tables: Tables = field(default_factory=dict)
    layers: Layers = field(default_factory=dict)
    cells: dict[str, ProbabilityGrid] = field(default_factory=dict)  # for the probability rasters
    models: ProbitModels | None = None
    use: Use | None = None

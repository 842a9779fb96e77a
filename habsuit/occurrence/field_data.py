"""What a field survey found, placed on the map and ready to analyse."""

from __future__ import annotations

import zlib
from dataclasses import dataclass

import numpy as np
import pandas as pd

from habsuit.occurrence.probit.predictors import Predictors
from habsuit.occurrence.settings import OccurrenceSettings
from habsuit.occurrence.surroundings import Soundings
from habsuit.units import Geometries, Geometry


@dataclass(frozen=True)
class FieldSurvey:
    name: str
    catches: pd.DataFrame  # in the water of a tributary, one row for each place and day
    recorded: bool
    tracks: Geometries | None
    shores: dict[str, Geometry] | None
    soundings: Soundings | None
    predictors: Predictors
    seasons: dict[str, list[int]] | None  # None where they did not come from dates
    cell_size_m: float | None  # of the probability raster
    settings: OccurrenceSettings
    seed: int

    def rng(self, *purpose: str) -> np.random.Generator:
        """Random numbers that do not depend on what else the study holds."""
        return np.random.default_rng([self.seed, *(zlib.crc32(word.encode()) for word in purpose)])

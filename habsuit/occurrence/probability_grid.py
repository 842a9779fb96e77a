"""The wet cells of a tributary's probability raster."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely

from habsuit.habitat.grid import Grid
from habsuit.occurrence.lattice import cells_touching
from habsuit.occurrence.probit.fit import Curve
from habsuit.occurrence.probit.surface import predict_typical
from habsuit.occurrence.site_measures import SiteMeasurer
from habsuit.units import Floats

_AT_ONCE = 100_000


@dataclass(frozen=True)
class ProbabilityGrid:
    grid: Grid
    table: pd.DataFrame  # each cell's row, column and predictors

    @classmethod
    def of(cls, measurer: SiteMeasurer, size_m: float) -> ProbabilityGrid:
        """The cells whose centres are in water that is connected to the mouth."""
        grid = Grid.over(measurer.water, size_m)
        origin = np.array([grid.transform.c, grid.transform.f - grid.height * size_m])
        index = cells_touching(measurer.water, origin, size_m)
        xy = origin + (index + 0.5) * size_m
        wet = shapely.contains_xy(measurer.water, *xy.T)
        parts = np.array_split(xy[wet], 1 + wet.sum() // _AT_ONCE)
        table = pd.concat(map(measurer.roughly, parts), ignore_index=True)
        table = table.assign(row=grid.height - 1 - index[wet, 1], column=index[wet, 0])
        return cls(grid, table.dropna())

    def predicted(self, curve: Curve) -> pd.DataFrame:
        return self.table[["row", "column"]].join(predict_typical(curve, self.table))

    @property
    def xy(self) -> Floats:
        return np.stack(self.grid.transform * (self.table[["column", "row"]].to_numpy().T + 0.5), 1)

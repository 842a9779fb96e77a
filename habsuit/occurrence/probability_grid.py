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
        """The cells whose centres are in the water."""
        grid = Grid.over(measurer.water, size_m)
        origin = np.array([grid.transform.c, grid.transform.f - grid.height * size_m])
        index = cells_touching(measurer.water, origin, size_m)
        xy = origin + (index + 0.5) * size_m
        wet = shapely.contains_xy(measurer.water, *xy.T)
        parts = np.array_split(xy[wet], 1 + wet.sum() // _AT_ONCE)
        table = pd.concat(map(measurer.roughly, parts), ignore_index=True)
        table = table.assign(row=grid.height - 1 - index[wet, 1], column=index[wet, 0])
        return cls(grid, table)

    def predicted(self, curve: Curve) -> pd.DataFrame:
        """Each cell that has the model's indices. Detached water has no upstream index."""
        known = self.table.dropna(subset=list(curve.design.predictors.indices))
        return known[["row", "column"]].join(predict_typical(curve, known))

    def centres(self, cells: pd.DataFrame) -> Floats:
        at = self.grid.transform
        return (cells[["column", "row"]].to_numpy() + 0.5) * (at.a, at.e) + (at.c, at.f)

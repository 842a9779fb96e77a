"""The choices of a hot-spot analysis."""

from __future__ import annotations

from typing import Literal

from pydantic import Field

from habsuit.settings import Settings, documented

CHANCE_CAUTION = (
    "The paper's test can find hot spots among fish placed at random. The calibrated test guards "
    "against that"
)


@documented
class HotSpotSettings(Settings):
    """Hot spots. Whatever is left unset is chosen from the data, and reported.

    Examples
    --------
    >>> HotSpotSettings(cell_size_m=15, test="calibrated").simulations
    999
    """

    cell_size_m: float | None = Field(default=None, ge=0.1, le=1e6, examples=[15.0])
    """The side of the cells in which fish are counted."""
    band_m: float | None = Field(default=None, gt=0, le=1e7, examples=[100.0])
    """Cells this close are neighbours."""
    outlier_sd: float = Field(default=3.0, gt=0)
    """A point this many SDs farther than usual from its nearest does not set the scale."""
    min_captures: int | None = Field(default=None, ge=3, examples=[60])
    """Fewer captures are not analysed. Unset: 60, or 30 where empty cells count."""
    min_cells: int = Field(default=30, ge=3)
    """Fewer cells are not analysed."""
    test: Literal["normal", "calibrated"] = "normal"
    """Either "normal", the paper's test, or "calibrated", which is fooled by chance less often."""
    simulations: int = Field(default=999, ge=99, le=99_999)
    """Random arrangements of the fish behind the calibrated test."""

"""Whole studies."""

from __future__ import annotations

import os
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import geopandas as gpd
import pandas as pd

from habsuit.api.base import Result, announce
from habsuit.api.plots import plot_study, study_figures
from habsuit.errors import Notes
from habsuit.outputs.files.saved_results import load_results
from habsuit.outputs.results import Results
from habsuit.outputs.sections.summary import headline, tributary_rows
from habsuit.study import run
from habsuit.study.file import load_study

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class StudyResult(Result):
    """What a study found: the content of its output folder."""

    folder: Path
    _results: Results

    @property
    def totals(self) -> dict[str, Any]:
        return self._results.totals

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        return self._results.tables

    @property
    def layers(self) -> dict[str, gpd.GeoDataFrame]:
        return self._results.layers

    @property
    def notes(self) -> tuple[str, ...]:
        return tuple(map(str, self._results.notes))

    def to_frame(self) -> pd.DataFrame:
        return self.tables["tributaries"].copy()

    @property
    def figures(self) -> tuple[str, ...]:
        """The names of the figures in the summary report, for ``plot``."""
        return tuple(study_figures(self._results, None))

    def plot(self, figure: str = "map", *, tributary: str | None = None) -> Figure:
        """One of ``figures``; or, given a tributary, its ``"map"`` or ``"profile"``.

        Jupyter shows the matplotlib figure that is returned, and its ``savefig`` saves it.
        """
        return plot_study(self._results, figure, tributary)

    def _shown(self) -> pd.DataFrame:
        headings, rows, total = tributary_rows(self._results)
        return pd.DataFrame([*rows, total], columns=headings)

    def _headline(self) -> str:
        label = ["Simulated data."] if self._results.simulated else []
        return " ".join([*label, *headline(self._results)])


def run_study(study: str | os.PathLike[str], out: str | os.PathLike[str]) -> StudyResult:
    """Run every step of a study file and write the output folder, as `habsuit run` does."""
    notes = Notes()
    results = run.run_study(load_study(Path(study), notes), Path(out), notes)
    announce(notes)
    return StudyResult(folder=Path(out), _results=results)


def open_results(folder: str | os.PathLike[str]) -> StudyResult:
    """Open the output folder of an earlier run, computing nothing. Its warnings are repeated."""
    results = load_results(Path(folder))
    announce(results.notes)
    return StudyResult(folder=Path(folder), _results=results)

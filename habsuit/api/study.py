"""Whole studies."""

from __future__ import annotations

import os
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

import geopandas as gpd
import pandas as pd

from habsuit.api.base import Result, announce, call_notes, call_progress
from habsuit.api.plots import plot_study, study_figures
from habsuit.errors import InputError
from habsuit.inputs.source import Source
from habsuit.outputs.files.saved_results import load_results
from habsuit.outputs.render.blocks import Table
from habsuit.outputs.results import Results
from habsuit.outputs.sections.answer import headline
from habsuit.outputs.sections.summary import tributary_table
from habsuit.study import run
from habsuit.study.file import load_study
from habsuit.study.schema.study import FORMAT_VERSION, Study
from habsuit.study.steps.output import replace_backdrop
from habsuit.study.workers import Workers

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class StudyResult(Result):
    """What a study found: the content of its output folder."""

    folder: Path
    _results: Results

    @property
    def totals(self) -> dict[str, Any]:
        return cast("dict[str, Any]", self._results.totals)

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        return cast("dict[str, pd.DataFrame]", self._results.tables)

    @property
    def layers(self) -> dict[str, gpd.GeoDataFrame]:
        return cast("dict[str, gpd.GeoDataFrame]", self._results.layers)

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
        """Draw one of the report's figures.

        Parameters
        ----------
        figure : str, default "map"
            One of ``figures``; or, given a tributary, "map" or "profile".
        tributary : str, optional
            The one tributary to draw.

        Returns
        -------
        matplotlib.figure.Figure
            Jupyter shows it, and its ``savefig`` saves it.
        """
        return plot_study(self._results, figure, tributary)

    def _table(self) -> Table:
        return tributary_table(self._results)

    def _headline(self) -> str:
        label = ["Simulated data."] if self._results.simulated else []
        return " ".join([*label, *headline(self._results)])


def run_study(
    study: str | os.PathLike[str],
    out: str | os.PathLike[str],
    *,
    report: bool = True,
    jobs: int | None = 1,
    scheduler: str | None = None,
) -> StudyResult:
    """Run every step of a study file and write the output folder, as ``habsuit run`` does.

    Parameters
    ----------
    study : path
        The study file. ``habsuit init`` writes one to fill in.
    out : path
        The folder for the results. Those of an earlier run there are replaced.
    report : bool, default True
        False skips the reports.
    jobs : int or None, default 1
        The number of processes, or None for one a core. Unless it is 1, a script needs the usual
        ``if __name__ == "__main__":`` guard.
    scheduler : str, optional
        The address of a Dask cluster to use instead.

    Returns
    -------
    StudyResult
        The ``totals``, ``tables`` and ``layers`` that were written.

    Examples
    --------
    >>> import tempfile
    >>> from habsuit import sample_path
    >>> folder = tempfile.TemporaryDirectory()
    >>> study, out = Path(folder.name, "study.toml"), Path(folder.name, "results")
    >>> _ = study.write_text(f'''
    ... format_version = 1
    ... inputs.water = '{sample_path("reaches.gpkg")}'
    ... habitat.sensitivity = false
    ... ''')
    >>> run_study(study, out, report=False).totals["complete"]
    True
    >>> folder.cleanup()
    """
    notes = call_notes()
    loaded = load_study(Path(study), notes)
    if not report:
        output = loaded.output.model_copy(update={"report": False})
        loaded = loaded.model_copy(update={"output": output})
    results = run.run_study(loaded, Path(out), notes, call_progress(), Workers(jobs, scheduler))
    announce(notes)
    return StudyResult(folder=Path(out), _results=results)


def run_settings(
    settings: dict[str, Any], out: Path, jobs: int | None, scheduler: str | None
) -> StudyResult:
    """Run a study that has no file. For commands."""
    study = Study.of({"format_version": FORMAT_VERSION} | settings)
    results = run.run_study(study, out, call_notes(), call_progress(), Workers(jobs, scheduler))
    return StudyResult(folder=out, _results=results)


def write_study_template(folder: Path) -> Path:
    """Write a commented study file into a folder. For commands."""
    from habsuit.study.template import study_template

    path = folder / "study.toml"
    if path.exists():
        raise InputError(
            f"{path} exists already. Edit it, or choose another folder.", code="file_exists"
        )
    try:
        folder.mkdir(parents=True, exist_ok=True)
        path.write_text(study_template(), encoding="utf-8")
    except OSError as error:
        raise InputError(
            f"{path} cannot be written ({error.strerror}).", code="cannot_write"
        ) from None
    return path


def redraw_reports(folder: Path, backdrop: Path | None = None, credit: str = "") -> None:
    """Draw the reports of a saved run again, with a new backdrop if one is given. For commands."""
    from habsuit.outputs.report import redraw_report

    if backdrop:
        replace_backdrop(folder, Source.of({"path": backdrop}), credit)
    redraw_report(folder, call_progress())


def open_results(folder: str | os.PathLike[str]) -> StudyResult:
    """Open the output folder of an earlier run, computing nothing. Its warnings are repeated.

    Parameters
    ----------
    folder : path
        A folder that `run_study`, a command or the QGIS panel wrote.

    Returns
    -------
    StudyResult
        As `run_study` returned it.

    Examples
    --------
    >>> import tempfile
    >>> from habsuit import sample_path
    >>> folder = tempfile.TemporaryDirectory()
    >>> study, out = Path(folder.name, "study.toml"), Path(folder.name, "results")
    >>> _ = study.write_text(f'''
    ... format_version = 1
    ... inputs.water = '{sample_path("reaches.gpkg")}'
    ... habitat.sensitivity = false
    ... ''')
    >>> first = run_study(study, out, report=False)
    >>> open_results(out).totals["suitable_ha"] == first.totals["suitable_ha"]
    True
    >>> folder.cleanup()
    """
    results = load_results(Path(folder))
    announce(results.notes)
    return StudyResult(folder=Path(folder), _results=results)

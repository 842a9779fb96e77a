"""The output step: what the reports need besides tables and layers."""

from __future__ import annotations

import datetime as dt
from pathlib import Path

import shapely

from habsuit.errors import concerning
from habsuit.inputs.maps.backdrop import backdrop_geotiff, check_backdrop
from habsuit.inputs.source import Source
from habsuit.outputs.files.folder import OutputFolder, output_folder
from habsuit.outputs.files.images import BACKDROP, probability_files
from habsuit.outputs.files.saved_results import load_results, read_manifest
from habsuit.outputs.render.map_frame import extent_of_maps
from habsuit.outputs.results import Results
from habsuit.study.context import Plan, Run, Work


def prepare(plan: Plan) -> Work:
    settings, geography = plan.study.output, plan.geography
    if settings.backdrop:
        bounds = shapely.total_bounds([one.water for one in geography.river.tributaries])
        with concerning("output.backdrop"):
            check_backdrop(settings.backdrop, geography.crs, bounds)

    def work(run: Run) -> None:
        results = run.results
        results.date = dt.date.today().isoformat()
        for name in probability_files(results):
            results.images[name] = run.folder.path(name).read_bytes()
        if settings.backdrop:
            with concerning("output.backdrop"):
                _keep(settings.backdrop, settings.backdrop_credit, results, run.folder)

    return work


def replace_backdrop(root: Path, source: Source, credit: str) -> None:
    """Give a saved run another backdrop, for its reports to be drawn with."""
    read_manifest(root)  # before anything is written to what may be the wrong folder
    with output_folder(root, source.files()) as folder, concerning("output.backdrop"):
        results = load_results(root)
        waters = results.layers["tributaries"]
        check_backdrop(source, waters.crs, waters.total_bounds)
        _keep(source, credit, results, folder)
        folder.amend(lambda name: False)


def _keep(source: Source, credit: str, results: Results, folder: OutputFolder) -> None:
    waters = results.layers["tributaries"]
    image = backdrop_geotiff(source, waters.crs, extent_of_maps(waters.bounds.to_numpy()), credit)
    results.images[BACKDROP] = image
    folder.path(BACKDROP).write_bytes(image)

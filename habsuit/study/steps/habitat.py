"""The habitat step: hectares, polygons and a raster for each tributary."""

from __future__ import annotations

from habsuit.errors import InputError, Problems
from habsuit.habitat.grid import Grid
from habsuit.inputs.maps.rasters import Range, Selection
from habsuit.outputs.files.filenames import file_stems
from habsuit.study.context import Plan, Run, Work
from habsuit.study.mapping import OwnCriterion, hectare_totals, make_tasks, map_river, why_failed
from habsuit.study.task import RasterWanted


def prepare(plan: Plan) -> Work:
    study, geography, notes = plan.study, plan.geography, plan.notes
    problems, own = Problems(), []
    with problems.gather():
        for tributary in geography.river.tributaries:
            Grid.over(tributary.water, study.output.cell_size_m)
    for number, one in enumerate(study.habitat.custom, 1):
        with problems.gather(f"habitat.custom.{number}.source"):
            wanted = Range(one.at_least, one.below)
            selection = Selection(one.source, wanted, one.column, geography.crs, notes)
            own.append(OwnCriterion(one.name, selection, one.effect == "exclude"))
    problems.raise_any()
    if study.inputs.sav is None and study.habitat.sav_edge_m:
        notes.warn(
            "No SAV map was given, so suitable habitat lacks the SAV edges.",
            code="no_sav",
            about="inputs.sav",
        )

    def work(run: Run) -> None:
        stems = file_stems(geography.names)
        tasks = make_tasks(
            geography,
            plan.surveyed_shares,
            study.habitat.criteria(),
            own,
            notes,
            sensitivity=study.habitat.sensitivity,
            raster=RasterWanted(study.output.cell_size_m, geography.crs.to_wkt(), study.simulated),
        )
        river = map_river(
            tasks,
            geography,
            run.workers,
            notes,
            progress=run.progress,
            cache=run.cache,
            keep_raster=lambda name, data: run.folder.path(
                f"rasters/{stems[name]}.tif"
            ).write_bytes(data),
        )
        failed = {name: why_failed(error) for name, error in river.failed.items()}
        if "tributaries" not in river.tables:
            raise InputError(
                *(f"{name} could not be mapped: {why}" for name, why in failed.items()),
                code="tributary_failed",
            )
        for name, why in failed.items():
            notes.warn(
                f"It could not be mapped, and is missing from every total: {why}",
                name,
                code="tributary_failed",
            )
        results, table = run.results, river.tables["tributaries"]
        results.layers |= river.layers
        results.tables |= river.tables
        results.totals |= {"complete": not failed, "failed": failed, "tributaries": len(table)}
        results.totals |= hectare_totals(table)

    return work

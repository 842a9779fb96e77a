"""Running a study: check every input, do every step, save."""

from __future__ import annotations

from pathlib import Path

from habsuit.errors import Notes, Problems
from habsuit.inputs.maps.geography import read_geography
from habsuit.outputs.files.folder import output_folder
from habsuit.outputs.results import Results, current_versions
from habsuit.progress import Progress, silently
from habsuit.study.cache import Cache
from habsuit.study.context import Plan, Run, Step, Work
from habsuit.study.schema.study import Study
from habsuit.study.steps import abundance, capture, habitat, markrecap, occurrence
from habsuit.study.workers import Workers

STEPS: tuple[Step, ...] = (
    habitat.prepare,
    occurrence.prepare,
    markrecap.prepare,
    capture.prepare,
    abundance.prepare,
)


def prepare(study: Study, notes: Notes) -> tuple[Plan, list[Work]]:
    """Read and check all the inputs, computing nothing."""
    problems = Problems()
    for source in study.sources().values():
        with problems.gather():
            source.existing()
    with problems.gather():
        files = study.inputs
        geography = read_geography(
            files.water, files.mouths, files.sav, files.reaches, study.channel, notes
        )
    problems.raise_any()
    plan, works = Plan(study, geography, notes), []
    for step in STEPS:
        with problems.gather():
            works.append(step(plan))
    problems.raise_any()
    return plan, [work for work in works if work is not None]


def run_study(
    study: Study,
    out: Path,
    notes: Notes,
    progress: Progress = silently,
    workers: Workers | None = None,
) -> Results:
    """Do every step for which the study has data, and write the output folder."""
    progress("Reading the inputs", 0, 1)
    plan, works = prepare(study, notes)
    results = Results(
        title=study.title,
        species=study.species,
        simulated=study.simulated,
        seed=study.seed,
        crs=plan.geography.crs.to_string(),
        settings=study.model_dump(exclude={"inputs"}),
        inputs={
            role: source.model_dump(exclude_defaults=True) | {"sha256": source.sha256()}
            for role, source in study.sources().items()
        },
        notes=notes,
        versions=current_versions(),
    )
    with output_folder(out, study.files()) as folder:
        run = Run(results, folder, progress, Cache(folder.cache), workers or Workers())
        for work in works:
            _do(work, run)
        outlines = results.layers["tributaries"][["tributary", "geometry"]]
        results.layers["tributaries"] = outlines.merge(results.tables["tributaries"])
        if study.output.report:
            from habsuit.outputs.report import write_report

            write_report(results, folder, progress)
        progress("Saving", 0, 1)
        folder.save(results)
        run.cache.drop_unused()
    return results


def _do(work: Work, run: Run) -> None:
    """Do a step. One that needed a tributary which failed is given up, and the rest are kept."""
    try:
        work(run)
    except Exception as error:
        if run.results.totals.get("complete", True) or isinstance(error, OSError):
            raise
        step = work.__module__.rpartition(".")[2]
        run.results.notes.warn(
            f"The {step} step could not finish without those that failed: {error}"
        )

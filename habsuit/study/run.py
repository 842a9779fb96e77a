"""Running a study: check every input, do every step, save."""

from __future__ import annotations

from pathlib import Path

from habsuit.accounts import documents
from habsuit.errors import InputError, Notes, Problems, concerning
from habsuit.inputs.maps.geography import read_geography
from habsuit.outputs.files.folder import output_folder
from habsuit.outputs.files.single_file import remedy
from habsuit.outputs.results import Results, current_versions
from habsuit.outputs.sections.answer import headline
from habsuit.progress import Progress, silently
from habsuit.study.cache import Cache
from habsuit.study.context import Plan, Run, Step, Work
from habsuit.study.schema.study import Inputs, Study
from habsuit.study.steps import (
    abundance,
    capture,
    control,
    habitat,
    markrecap,
    occurrence,
    output,
    priority,
)
from habsuit.study.workers import Workers

# In the order they run. Each is named as its section of the study file is.
STEPS: dict[str, Step] = {
    "habitat": habitat.prepare,
    "occurrence": occurrence.prepare,
    "markrecap": markrecap.prepare,
    "capture": capture.prepare,
    "abundance": abundance.prepare,
    "priority": priority.prepare,
    "control": control.prepare,
    "output": output.prepare,
}
_WRONG_FOLDER = "foreign_files", "overwrites_input"


def require_files(study: Study) -> None:
    problems = Problems()
    for place, source in study.sources().items():
        role = place.split(".")[0]
        with problems.gather(f"inputs.{role}" if role in Inputs.model_fields else place):
            source.existing()
    problems.raise_any()


def prepare(study: Study, notes: Notes) -> tuple[Plan, dict[str, Work]]:
    """Read and check all the inputs, computing nothing."""
    problems = Problems()
    with problems.gather():
        require_files(study)
    with problems.gather():
        files = study.inputs
        geography = read_geography(
            files.water,
            files.mouths,
            files.sav,
            files.reaches,
            study.channel,
            notes,
            files.guides(),
        )
    problems.raise_any()
    plan, works = Plan(study, geography, notes), {}
    for name, step in STEPS.items():
        with problems.gather(name):
            if work := step(plan):
                works[name] = work
    problems.raise_any()
    return plan, works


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
    results.totals["tables_read"] = documents(notes.tables.values())
    with output_folder(out, study.files()) as folder:
        run = Run(results, folder, progress, Cache(folder.cache), workers or Workers())
        for name, work in works.items():
            _do(name, work, run)
        outlines = results.layers["tributaries"][["tributary", "geometry"]]
        results.layers["tributaries"] = outlines.merge(results.tables["tributaries"])
        results.headline = headline(results)
        progress("Writing the tables", 0, 1)
        folder.stage(results)
        failure = _draw_reports(run) if study.output.report else None
        progress("Saving", 0, 1)
        folder.save(results)
        run.cache.drop_unused()
    if failure:
        raise InputError(
            f"The tables and layers are in {out}, but the reports could not be drawn. "
            f'{_cause(failure)} To try again without computing, run: habsuit report "{out}"',
            code="report_failed",
        ) from failure
    return results


def _draw_reports(run: Run) -> Exception | None:
    """What went wrong, if anything did. The tables are worth saving all the same."""
    try:
        from habsuit.outputs.report import write_report

        with run.folder.all_or_none():
            write_report(run.results, run.folder, run.progress)
    except Exception as error:
        if isinstance(error, InputError) and any(map(error.has, _WRONG_FOLDER)):
            raise
        return error
    return None


def _cause(error: Exception) -> str:
    if isinstance(error, OSError) and error.strerror:
        return f"{error.strerror}. {remedy(error)}."
    return f"The cause was {type(error).__name__}: {str(error).rstrip('.')}."


def _do(step: str, work: Work, run: Run) -> None:
    """Do a step. One that needed a tributary which failed is given up, and the rest are kept."""
    try:
        with concerning(step):
            work(run)
    except Exception as error:
        if run.results.totals.get("complete", True) or isinstance(error, OSError):
            raise
        run.results.notes.warn(
            f"The {step} step could not finish without those that failed: {error}",
            code="step_abandoned",
        )

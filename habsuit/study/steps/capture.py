"""The capture step: load or fit a calibration, and correct a survey's catch into a density."""

from __future__ import annotations

import pandas as pd

from habsuit.abundance.estimate import Estimate
from habsuit.abundance.references import place_stream
from habsuit.capture.calibration import FittedCalibration, Posterior
from habsuit.capture.correction import Corrected
from habsuit.errors import InputError, Notes, blame, concerning
from habsuit.inputs.capture.calibration_file import read_calibration
from habsuit.outputs.files.calibration_json import write_calibration
from habsuit.study.calibrating import TrialFiles, correct, note_if_simulated
from habsuit.study.context import Plan, Run, Work
from habsuit.study.schema.capture import CaptureSettings
from habsuit.wording import listed


def prepare(plan: Plan) -> Work | None:
    study, section, notes = plan.study, plan.study.capture, plan.notes
    if files := _trial_files(section):
        prepared = files.prepare(section, notes)
        _corrected(plan, prepared.stand_in(), Notes())

        def fit(run: Run) -> None:
            fitted = files.fit(prepared, study.seed, study.simulated, notes, run.progress)
            write_calibration(fitted, run.folder.path("calibration.json"))
            _record(run, fitted, _corrected(plan, fitted.posterior, notes))

        return fit
    if section.calibration is None:
        return None
    with concerning("capture.calibration"):
        saved = read_calibration(section.calibration, notes)
    if not study.simulated:
        note_if_simulated(saved, notes)
    corrected = _corrected(plan, saved.posterior, notes)
    return lambda run: _record(run, saved, corrected)


def _trial_files(section: CaptureSettings) -> TrialFiles | None:
    tables = {name: getattr(section, name) for name in ("subunits", "occasions", "captures")}
    if not section.fixes and not any(tables.values()):
        if section.survey and not section.calibration:
            raise InputError(
                "capture.survey needs capture.calibration to correct it. Add that.",
                code="missing_input",
                about="capture.calibration",
            )
        return None
    if section.calibration:
        raise InputError(
            "[capture] has both a calibration and a trial to fit one to. Remove one.",
            code="conflicting_inputs",
            about="capture.calibration",
        )
    if absent := [f"capture.{name}" for name, source in tables.items() if source is None]:
        raise InputError(
            f"Fitting a calibration also needs {listed(absent)}.", code="missing_input"
        )
    return TrialFiles(**tables, fixes=section.fixes)


@concerning("capture.survey")
def _corrected(
    plan: Plan, posterior: Posterior, notes: Notes
) -> tuple[Corrected, list[Estimate]] | None:
    study, section = plan.study, plan.study.capture
    if section.survey is None:
        return None
    species = section.species or study.species or None
    corrected = correct(
        posterior,
        section.survey,
        species=species,
        conditions=section.conditions,
        min_length_mm=study.adult_length_mm,
        seed=study.seed,
        notes=notes,
    )
    first, *others = corrected.table["species"].unique()
    with blame(section.survey.path.name):
        if others:
            raise InputError(
                f"it has {listed([first, *others])}. Choose one as capture.species.",
                code="choose_species",
                about="capture.species",
            )
        estimates = corrected.estimates(first, section.per, notes)
        for estimate in estimates:
            if estimate.stream and estimate.area_ha is None:
                place_stream(estimate.stream, plan.geography.names, study.abundance)
    return corrected, estimates


def _record(
    run: Run, fitted: FittedCalibration, found: tuple[Corrected, list[Estimate]] | None
) -> None:
    run.results.tables |= {
        "capture_models": fitted.models,
        "capture_parameters": fitted.parameters,
        "capture_by_season": fitted.by_season(),
        "capture_by_length": fitted.by_length(),
    }
    run.results.totals["capture"] = {
        "trial": dict(fitted.trial),
        "settings": dict(fitted.settings),
        "simulated": fitted.simulated,
    }
    if found:
        corrected, estimates = found
        run.estimates.extend(estimates)
        run.results.tables["capture_surveys"] = corrected.table
        frames = [estimate.to_frame() for estimate in estimates]
        run.results.tables["capture_estimates"] = pd.concat(frames, ignore_index=True)

"""The occurrence step: sites, hot spots, probit models, and criteria from the data."""

from __future__ import annotations

import pandas as pd

from habsuit.errors import InputError
from habsuit.inputs.fish.field_survey import SurveyFiles, read_field_survey
from habsuit.inputs.fish.selection import Selection
from habsuit.occurrence.findings import Findings
from habsuit.occurrence.habitat_use import find_occurrence
from habsuit.outputs.files.filenames import file_stems
from habsuit.outputs.files.probability_raster import write_probability_raster
from habsuit.study.context import Plan, Run, Work
from habsuit.study.schema.study import Study

_MUCH_OUTSIDE = 0.1


def prepare(plan: Plan) -> Work | None:
    study, geography, notes = plan.study, plan.geography, plan.notes
    if (files := _files(study)) is None:
        return None
    if files.recorded and study.inputs.captures and study.occurrence.use == "auto":
        notes.info(
            'Where the fish are comes from the sites; for the captures, set use = "captures".',
            code="sites_used",
            about="occurrence.use",
        )
    target, snap_m = Selection(study.species, study.adult_length_mm), study.channel.point_snap_m
    try:
        survey = read_field_survey(
            files, target, geography, study.occurrence, snap_m, study.seed, notes
        )
    except InputError as error:
        # A log of tags is of use for abundance even where it gives no positions.
        optional = study.occurrence.use == "auto" and not files.recorded and files.tracks is None
        if not optional or not error.has("no_coordinates"):
            raise
        notes.info(
            "The captures have no positions, so where the fish are was not analysed.",
            code="no_positions",
            about="inputs.captures",
        )
        return None

    def work(run: Run) -> None:
        results = run.results
        found = find_occurrence(
            survey,
            geography.river,
            geography.beds,
            results.layers,
            study.habitat,
            notes,
            run.progress,
            run.cache.array,
        )
        if found is None:
            return
        _write_rasters(found, plan, run)
        run.findings.append(found)
        results.tables |= found.tables
        results.layers |= found.layers
        results.totals["occurrence"] = found.totals
        if block := found.totals.get("proposal", {}).get("toml"):
            data = "simulated data" if study.simulated else "the data"
            text = f"# Proposed from {data}. To use them, put them in the study file.\n{block}"
            run.folder.path("proposed_criteria.toml").write_text(text, encoding="utf-8")

    return work


def _files(study: Study) -> SurveyFiles | None:
    inputs, use = study.inputs, study.occurrence.use
    recorded = use == "sites" or (use == "auto" and inputs.sites is not None)
    catches = inputs.sites if recorded else inputs.captures
    if catches is None and use in ("sites", "captures"):
        raise InputError(
            f'occurrence.use is "{use}", but there is no inputs.{use}. Add it.',
            code="missing_input",
            about="occurrence.use",
        )
    if catches is None or use == "none":
        return None
    has_sav = inputs.sav is not None
    return SurveyFiles(
        catches, recorded, inputs.tracks, inputs.shoreline, inputs.soundings, has_sav
    )


def _write_rasters(found: Findings, plan: Plan, run: Run) -> None:
    if not found.cells or not found.models or not (curve := found.models.overall.curve):
        return
    stems, rows = file_stems(plan.geography.names), []
    for name, cells in found.cells.items():
        file, predicted = f"probability/{stems[name]}.tif", cells.predicted(curve)
        tags = {"tributary": name} | ({"data": "simulated"} if plan.study.simulated else {})
        write_probability_raster(
            predicted, cells.grid, plan.geography.crs, run.folder.path(file), tags
        )
        found.totals["probability_cell_m"] = cells.grid.transform.a
        rows.append(
            {
                "tributary": name,
                "file": file,
                "cells": len(predicted),
                "mean_probability": predicted["probability"].mean(),
                "outside_share": predicted["outside"].mean(),
            }
        )
    table = found.tables["probability"] = pd.DataFrame(rows)
    outside = (table["cells"] * table["outside_share"]).sum() / max(table["cells"].sum(), 1)
    found.totals["outside_share"] = float(outside)
    if outside > _MUCH_OUTSIDE:
        plan.notes.warn(
            f"{outside:.0%} of the probability map lies outside the conditions that were surveyed. "
            "Band 2 of each raster marks those cells.",
            code="probability_extrapolated",
        )

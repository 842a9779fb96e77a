"""The control step: the removal that holds the stock level or halves it, and its next ten years."""

from __future__ import annotations

import math

import pandas as pd

from habsuit.control.outlook import control_outlook
from habsuit.control.premises import Premises, gather_premises
from habsuit.control.settings import ControlSettings
from habsuit.errors import InputError, Notes
from habsuit.study.context import Plan, Run, Work


def prepare(plan: Plan) -> Work:
    study, settings = plan.study, plan.study.control
    settings.check_growth()
    has_hours = study.inputs.effort or study.abundance.cleared_ha_per_hour
    if settings.plan_hours_per_year and not has_hours:
        raise InputError(
            "control.plan_hours_per_year needs to know what an hour catches. Add inputs.effort or "
            "abundance.cleared_ha_per_hour, or give the plan as plan_fish_per_year.",
            code="missing_input",
            about="control.plan_hours_per_year",
        )

    def work(run: Run) -> None:
        results = run.results
        streams = results.tables.get("stream_estimates", pd.DataFrame())
        cv = study.abundance.catchability_cv
        premises = gather_premises(results.totals, streams, settings, cv)
        if premises is None:
            if settings != ControlSettings(aim=settings.aim):
                plan.notes.warn(
                    "The study gives no number of fish, so nothing under [control] was used.",
                    code="control_without_fish",
                )
            return
        run.progress("Projecting the stock", 0, 1)
        _note(premises, settings, plan.notes)
        found = control_outlook(premises, settings, study.seed)
        results.tables["control_goals"] = found.goals
        results.tables["control_projection"] = found.projection
        results.totals["control"] = found.totals

    return work


def _note(premises: Premises, settings: ControlSettings, notes: Notes) -> None:
    growth, low, high = premises.growth
    if premises.growth_from == "assumed":
        notes.info(
            f"The data do not show how fast the stock grows, so what control would take assumes "
            f"{low - 1:.0%} to {high - 1:.0%} a year.",
            code="growth_assumed",
            about="control.growth",
        )
    if settings.growth and growth < 0.6:
        notes.warn(
            f"control.growth is {growth:g}, so the stock was taken to lose {1 - growth:.0%} a "
            f"year. For a gain of {growth:.0%} a year, write {1 + growth:g}.",
            code="growth_may_be_a_rate",
            about="control.growth",
        )
    if settings.plan_hours_per_year and math.isnan(premises.sweep_hours):
        notes.warn(
            "The plan in boat-hours was not projected, as the data do not show what share of the "
            "fish an hour catches. Give it in fish or as a share.",
            code="plan_not_projected",
            about="control.plan_hours_per_year",
        )

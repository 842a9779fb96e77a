"""The mark-recapture step: from encounter histories to survival, abundance and a density."""

from __future__ import annotations

from pathlib import Path

from habsuit.abundance.estimate import Estimate
from habsuit.errors import InputError, blame, concerning
from habsuit.inputs.fish.encounter_log import LogOptions
from habsuit.inputs.fish.model_file import read_candidates
from habsuit.inputs.fish.selection import Selection
from habsuit.markrecap.density import as_estimate, check_area, chosen_period
from habsuit.markrecap.model_set import FittedModels, fit_model_set
from habsuit.markrecap.schedule import Schedule
from habsuit.names import find_name, suggest
from habsuit.study.context import Plan, Run, Work
from habsuit.study.schema.markrecap import MarkrecapSettings


def prepare(plan: Plan) -> Work | None:
    section = plan.study.markrecap
    if section.histories is None:
        if section.models or section.model_file:
            plan.notes.warn(
                "[markrecap] names models but no histories, so none was fitted.",
                code="missing_input",
                about="markrecap.histories",
            )
        return None
    with blame("[markrecap]"):
        models = _models(section)
        check_area(section.area_ha, section.per)
        tributary = _tributary(plan)
    with concerning("markrecap.histories"):
        wanted = read_candidates(
            section.histories,
            models,
            LogOptions(
                section.occasions,
                section.harvest,
                Selection(plan.study.species, plan.study.adult_length_mm, section.stream),
            ),
            plan.notes,
            section.heterogeneity,
            **section.model_dump(
                include={"secondaries", "intervals", "groups", "covariates", "c_hat"}
            ),
        )
    _check_period(section.period, wanted.histories.schedule)

    def work(run: Run) -> None:
        found = fit_model_set(wanted, plan.notes, plan.study.seed, run.progress)
        estimate = _estimate(found, plan, tributary)
        run.estimates.extend([estimate] if estimate else [])
        _record(found, estimate, section.period, run)

    return work


def _models(section: MarkrecapSettings) -> Path | tuple[str, ...]:
    if bool(section.models) == bool(section.model_file):
        raise InputError(
            'give either models, such as ["Mt"], or a model_file.',
            code="no_model",
            about="markrecap.models",
        )
    return section.model_file.path if section.model_file else section.models


def _tributary(plan: Plan) -> str | None:
    """The creek whose mapped hectares the estimate refers to, unless an area is given."""
    stream, names = plan.study.markrecap.stream, plan.geography.names
    if stream is None or plan.study.markrecap.area_ha:
        return None
    if (name := find_name(stream, names)) is None:
        raise InputError(
            f"the stream {stream!r} is not on the map. {suggest(stream, names)} If it lies "
            "elsewhere, give area_ha and per.",
            code="stream_not_on_map",
            about="markrecap.stream",
        )
    return name


def _check_period(period: str | None, schedule: Schedule) -> None:
    if period is not None and period not in schedule.periods:
        hint = suggest(period, schedule.periods)
        raise InputError(
            f"[markrecap]: the histories have no period {period!r}. {hint}",
            code="unknown_period",
            about="markrecap.period",
        )


def _estimate(found: FittedModels, plan: Plan, tributary: str | None) -> Estimate | None:
    section = plan.study.markrecap
    if tributary is None and section.area_ha is None:
        if len(found.abundance):
            plan.notes.warn(
                "The estimate from tagged fish is not in the total, because the study does not "
                "say where they were sampled. Give stream, or area_ha and per, under [markrecap].",
                code="estimate_without_place",
                about="markrecap.stream",
            )
        return None
    try:
        return as_estimate(found, section.period, tributary, section.area_ha, section.per)
    except InputError as error:  # the other results of the study stand
        plan.notes.warn(
            f"The estimate from tagged fish is not in the total. {error}", code="no_density"
        )
        return None


def _record(found: FittedModels, estimate: Estimate | None, period: str | None, run: Run) -> None:
    schedule, tables = found.histories.schedule, run.results.tables
    tables["markrecap_models"] = found.models
    tables["markrecap_parameters"] = found.parameters
    tables["markrecap_parameters_by_model"] = found.by_model["parameters"]
    tables["markrecap_coefficients"] = found.by_model["coefficients"]
    if len(found.abundance):
        tables["markrecap_abundance"] = found.abundance
        tables["markrecap_abundance_by_model"] = found.by_model["abundance"]
    run.results.totals["markrecap"] = {
        "design": schedule.design,
        "fish": int(found.histories.count.sum()),
        "periods": list(schedule.periods),
        "secondaries": list(schedule.secondaries),
        "intervals": schedule.intervals.tolist(),
        "effective_sample_size": found.sample_size,
        "c_hat": found.c_hat,
        "c_hat_se": found.c_hat_se,
        "estimate": estimate
        and {"period": chosen_period(found, period)["period"]}
        | {name: getattr(estimate, name) for name in _ESTIMATE},
    }


_ESTIMATE = ("n", "se", "low", "high", "stream", "area_ha", "per")

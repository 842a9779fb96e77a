"""Report sections: capture probability."""

from __future__ import annotations

from habsuit.capture.published import CITATION
from habsuit.outputs.render.blocks import Block, Omitted, Paragraph, Section
from habsuit.outputs.results import Results
from habsuit.outputs.sections import capture_tables as capture
from habsuit.wording import counted, rounded

_TITLE = "Capture probability"


def sections(results: Results) -> list[Section | Omitted]:
    if "capture" not in results.totals:
        needs = (
            "Name a calibration and a survey under [capture] to correct catches for muddy water."
        )
        return [Omitted(_TITLE, needs)]
    tables = results.tables
    blocks: list[Block] = [Paragraph(_summary(results))]
    if "capture_surveys" in tables:
        surveys = tables["capture_surveys"]
        blocks += [capture.surveys_table(surveys), capture.surveys_picture(surveys)]
    blocks.append(capture.seasons_picture(tables["capture_by_season"]))
    if len(tables["capture_by_length"]):
        blocks.append(capture.lengths_picture(tables["capture_by_length"]))
    blocks += [
        capture.models_table(tables["capture_models"]),
        capture.parameters_table(tables["capture_parameters"]),
        capture.sampling_table(tables["capture_models"]),
    ]
    return [Section(_TITLE, blocks, [CITATION])]


def _summary(results: Results) -> str:
    found = results.totals["capture"]
    trial = found["trial"]
    by_species = results.tables["capture_by_season"].groupby("species", sort=False)["probability"]
    ranges = [
        f"{' to '.join(dict.fromkeys(rounded(100 * x, 2) + '%' for x in (p.min(), p.max())))} for "
        f"{name}"
        for name, p in by_species
    ]
    return (
        "Electrofishing catches only some of the fish that are there. In a "
        f"{'simulated ' if found['simulated'] else ''}trial of {trial['fish']:,} tagged fish "
        f"({trial['radio_fish']:,} with radio tags) and {counted(trial['recaptures'], 'recapture')}"
        f" over {counted(trial['seasons'], 'season')}, the chance that one pass caught a fish of "
        f"average length was {'; '.join(ranges)}."
    )


def methods(results: Results) -> list[Section]:
    if "capture" not in results.totals:
        return []
    settings, models = results.totals["capture"]["settings"], results.tables["capture_models"]
    trial, outside = results.totals["capture"]["trial"], settings["outside_segments"]
    leaving = (
        f"could go up to {counted(outside, 'segment')} beyond either end, where they could not be "
        "caught, and return"
        if outside
        else "were taken to be unable to leave it"
    )
    choice = (
        f"{len(models)} candidate models were averaged with weights proportional to exp(−ΔDIC/2). "
        "DIC was computed with positions summed out, so it is not comparable with the paper's."
        if len(models) > 1
        else f"One model was fitted: {models['capture'].iloc[0]}."
    )
    blocks = [
        Paragraph(
            "Capture probability was estimated with the state-space model of Lyon et al. (2014). "
            f"Tagged fish made a Gaussian random walk along a reach of {trial['subunits']} subunits"
            f" and {leaving}. {counted(trial['fixes'], 'radio fix', 'radio fixes')} narrowed their "
            "positions. Given presence, capture was logistic in centred covariates. Positions were "
            "summed out by the forward algorithm, and the parameters sampled by the No-U-Turn "
            f"sampler in {counted(settings['chains'], 'chain')} (seed {settings['seed']}). {choice}"
        )
    ]
    if "capture_surveys" in results.tables:
        adult_mm = results.settings.get("adult_length_mm")
        which = f" of {adult_mm:g} mm or more" if adult_mm else ""
        blocks.append(
            Paragraph(
                f"In the survey, each fish{which} counted as one over its capture probability. "
                "Intervals allow for chance in the catch and for uncertainty in the calibration. "
                "They assume the trial's gear and effort, and one pass."
            )
        )
    return [Section(_TITLE, blocks, [CITATION])]

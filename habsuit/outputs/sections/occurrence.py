"""Report sections: where the fish are."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from matplotlib.figure import Figure

from habsuit.occurrence.seasons import ALL
from habsuit.outputs.files.images import BACKDROP
from habsuit.outputs.render import hot_spot_maps as maps
from habsuit.outputs.render import occurrence_charts as charts
from habsuit.outputs.render.blocks import Block, Bullets, Omitted, Paragraph, Picture, Section
from habsuit.outputs.render.map_scene import river_scene, tributary_scene
from habsuit.outputs.render.probability_map import probability_map
from habsuit.outputs.results import Results
from habsuit.outputs.sections import probit_tables as models
from habsuit.outputs.sections import site_tables as places
from habsuit.outputs.sections import validation_tables as scores
from habsuit.outputs.sections.habitat import LOVE_2015
from habsuit.outputs.sections.occurrence_methods import (
    ALLOUCHE_2006,
    HIRZEL_2006,
    ORD_1995,
    paragraphs,
    uses_upstream,
)
from habsuit.wording import (
    counted,
    kilometres,
    listed,
    number,
    p_value,
    percent,
    rounded,
)

_WHERE, _MODELS = "Where the fish were caught", "Probit models"
NOT_THE_SITES = "The sites to fish have a test of their own; where they differ, go by the sites."
_MOST_MAPPED = 4
_MOST_CHARTED = 12


def sections(results: Results) -> list[Section | Omitted]:
    if "occurrence" not in results.totals:
        needs = "give captures with their positions, or sites from a survey that records its zeros."
        return [Omitted(_WHERE, needs)]
    found: list[Section | Omitted] = [
        Section(_WHERE, list(_sites(results)), [LOVE_2015]),
        Section("Hot spots", list(_hot_spots(results))),
    ]
    if "probit_models" in results.tables:
        found.append(Section(_MODELS, [*_models(results), *_validation(results)]))
    else:
        found.append(Omitted(_MODELS, "give the survey's tracks, along which to draw absences."))
    return [*found, Section("Do the criteria fit these fish?", list(_criteria(results)))]


def methods(results: Results) -> list[Section]:
    if "occurrence" not in results.totals:
        return []
    cited = [LOVE_2015, ORD_1995, *[ALLOUCHE_2006, HIRZEL_2006] * ("validation" in results.tables)]
    return [Section("Where the fish are", list(map(Paragraph, paragraphs(results))), cited)]


def tributary_blocks(results: Results, name: str) -> list[Block]:
    """One tributary's capture sites and hot spots."""
    if "occurrence" not in results.totals:
        return []
    sites, hot = (results.tables[table] for table in ("site_summary", "hot_spot_summary"))
    if name not in set(sites["tributary"]):
        return []
    confidence = results.settings["occurrence"]["hot_spots"]["confidence"]
    has_own_map = "probability" in results.tables and results.totals["tributaries"] > 1
    return [
        places.sites_table(sites[sites["tributary"] == name]),
        places.hot_spots_table(hot[hot["tributary"] == name], confidence),
        *(_probability(results, name) if has_own_map else ()),
    ]


def _sites(results: Results) -> Iterator[Block]:
    found = results.totals["occurrence"]
    absences = {
        "zeros": f" Another {counted(found['absences'], 'sample')} caught none.",
        "tracks": f" For comparison, {counted(found['absences'], 'absence')} were drawn along "
        f"{kilometres(found['track_m'])} km of survey track.",
    }
    yield Paragraph(
        f"The analysis covers {counted(found['captures'], 'capture')} at "
        f"{counted(found['presences'], 'site')}." + absences.get(found["absences_from"], "")
    )
    yield places.sites_table(results.tables["site_summary"])
    if "sav_odds" in results.tables:
        odds = results.tables["sav_odds"]
        most = odds[odds["season"] == ALL].nlargest(_MOST_CHARTED, "sites")["tributary"]
        shown = odds[odds["tributary"].isin(most)]
        caption = (
            f"Capture sites within {results.settings['occurrence']['near_sav_m']:g} m of submerged "
            "vegetation divided by the rest, with 95% intervals. The odds also depend on how much "
            "vegetation there is, so compare seasons within one water."
        )
        if len(shown) < len(odds):
            caption += f" The {len(most)} tributaries with most captures are shown."
        yield Picture("sav_odds", caption, partial(charts.odds_chart, shown), odds)


def _hot_spots(results: Results) -> Iterator[Block]:
    summary, settings = results.tables["hot_spot_summary"], results.settings["occurrence"]
    text = "A hot spot is a group of neighbouring cells with more fish than chance would put there."
    if settings["hot_spots"]["test"] == "normal":
        text += " The paper's test, used here, can also find them among fish placed at random."
    if "priority_sites" in results.tables:
        text += f" {NOT_THE_SITES}"
    yield Paragraph(text)
    yield places.hot_spots_table(summary, settings["hot_spots"]["confidence"])
    analysed = summary[summary["status"] == "analysed"]
    if analysed.empty:
        return
    seasonal = (analysed["season"] != ALL).any()
    totals = analysed.groupby("tributary", sort=False)["captures"].max()
    shown = summary[summary["tributary"].isin(totals.nlargest(_MOST_MAPPED).index)]
    shown = shown[(shown["season"] != ALL) == seasonal]
    caption = f"Captures and hot spots{' by season' * bool(seasonal)}. North is up."
    if len(totals) > _MOST_MAPPED:
        caption += f" The {_MOST_MAPPED} tributaries with most captures are shown."
    cells = results.layers["hot_spots"]
    data = cells.drop(columns="geometry").assign(x=cells.centroid.x, y=cells.centroid.y)
    yield Picture("hot_spots", caption, partial(maps.seasonal_maps, shown, results.layers), data)
    yield places.scales_table(summary)


def _models(results: Results) -> Iterator[Block]:
    tables, found = results.tables, results.totals["occurrence"]
    fits = tables["probit_models"]
    if "probit_surface" not in tables:
        yield Paragraph(f"The model of all data could not be fitted. {fits['message'].iloc[0]}")
    else:
        meaning = "The models give the chance that a sample catches the species."
        if found["absences_from"] == "tracks":
            meaning = (
                "The absences were drawn, not observed, so the probabilities rank places but are "
                "not the chance of a catch: drawing more absences would lower them all."
            )
        yield Paragraph(meaning)
        caption = "The probability of presence, from the model of all data."
        if held := found["held_at"]:
            values = (f"{k} {v if isinstance(v, str) else rounded(v)}" for k, v in held.items())
            caption += f" Here and in the rasters, other predictors are held at: {listed(values)}."
        surface = tables["probit_surface"]
        if uses_upstream(results):  # or one of its two axes would be flat
            draw = partial(charts.surface_chart, surface)
            yield Picture("response_surface", caption, draw, surface)
    coefficients = tables["probit_coefficients"]
    yield replace(models.models_table(fits, coefficients), note=models.CODING)
    if remarks := models.remarks(fits):
        yield Bullets(remarks)
    if "probit_surface" in tables:
        yield models.overall_table(fits, coefficients)
        yield models.correlations_table(tables["probit_correlations"])


def _validation(results: Results) -> Iterator[Block]:
    if "validation" not in results.tables:
        return
    found = results.totals["occurrence"]
    yield scores.validation_table(results.tables["validation"])
    moran = found["residual_moran"]
    verdict = (
        "Neighbouring sites err alike, so the models' intervals are too narrow."
        if moran["i"] > 0 and moran["p"] < 0.05
        else "That is no sign that neighbouring sites err alike."
    )
    yield Paragraph(
        f"Moran's I of the residuals is {number(moran['i'])} (P {p_value(moran['p'])}). {verdict}"
    )
    if "probability" in results.tables:
        yield from _probability(results)
        yield Paragraph(
            "The folder probability holds maps of the model's predictions, in "
            f"{found['probability_cell_m']:g} m cells. Its second band marks the cells that lie "
            f"outside the surveyed range of some predictor: {percent(found['outside_share'])}."
        )


def _probability(results: Results, name: str | None = None) -> Iterator[Picture]:
    """The map of the river or of one tributary, if its rasters are still in the folder."""
    table = results.tables["probability"]
    table = table if name is None else table[table["tributary"] == name]
    if not (rasters := [results.images[file] for file in table["file"] if file in results.images]):
        return
    caption = "The probability that a sample catches the species, by the model."
    if results.totals["occurrence"]["absences_from"] == "tracks":
        caption = "The model's probability of presence. It ranks places, and is not a catch rate."
    if table["outside_share"].any():
        caption += " Grey water lies outside the conditions that were surveyed."
    if results.totals.get("priority", {}).get("model_passed") is False:
        caption += " The model predicted new places too poorly to choose sites by."
    layers, backdrop = results.layers, results.images.get(BACKDROP)

    def draw() -> Figure:
        if name is None:
            return probability_map(river_scene(layers, backdrop), rasters)
        return probability_map(tributary_scene(layers, name, backdrop), rasters)

    yield Picture("probability", caption, draw, table)


def _criteria(results: Results) -> Iterator[Block]:
    if "criteria_scores" not in results.tables:
        return
    table, proposal = results.tables["criteria_scores"], results.totals["occurrence"]["proposal"]
    whole = table.iloc[0]
    samples = f", where {percent(whole['sample_share'])} of the samples were taken"
    yield Paragraph(
        f"This study's criteria take in {percent(whole['capture_share'])} of the capture sites, on "
        f"{percent(whole['area_share'])} of the surveyed area"
        f"{samples * bool(table['sample_share'].count())}. {proposal['message']}".strip()
    )
    if proposal["thresholds"]:
        yield scores.proposal_table(proposal, results.settings["habitat"])
    yield scores.criteria_table(table)

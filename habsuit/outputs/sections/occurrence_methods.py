"""The methods of the occurrence step, written from the settings that were used."""

from __future__ import annotations

import calendar
from collections.abc import Iterator

from habsuit.occurrence.probit.validation import NEIGHBOURS
from habsuit.occurrence.thresholds import LEAST_G
from habsuit.outputs.results import Results
from habsuit.wording import kilometres, listed

ORD_1995 = (
    "Ord JK, Getis A. 1995. Local spatial autocorrelation statistics: distributional issues and an "
    "application. Geographical Analysis 27:286–306. doi:10.1111/j.1538-4632.1995.tb00912.x"
)
ALLOUCHE_2006 = (
    "Allouche O, Tsoar A, Kadmon R. 2006. Assessing the accuracy of species distribution models: "
    "prevalence, kappa and the true skill statistic (TSS). Journal of Applied Ecology "
    "43(6):1223–1232. doi:10.1111/j.1365-2664.2006.01214.x"
)
HIRZEL_2006 = (
    "Hirzel AH, Le Lay G, Helfer V, Randin C, Guisan A. 2006. Evaluating the ability of habitat "
    "suitability models to predict species presences. Ecological Modelling 199:142–152. "
    "doi:10.1016/j.ecolmodel.2006.05.017"
)


def paragraphs(results: Results) -> list[str]:
    parts = [_sites, _hot_spots, _criteria]
    parts[2:2] = [_models] if "probit_models" in results.tables else []
    return [text for part in parts if (text := " ".join(part(results)))]


def _sites(results: Results) -> Iterator[str]:
    found, settings = results.totals["occurrence"], results.settings["occurrence"]
    columns = results.layers["sites"].columns
    yield (
        f"A site was a disc of radius {settings['site_radius_m']:g} m; records at one place and "
        "date made one site."
    )
    if adult_mm := results.settings["adult_length_mm"]:
        yield f"Fish recorded as shorter than {adult_mm:g} mm were left out."
    if "shoreline" in columns:
        yield (
            f"A site had the types of shoreline within {settings['shoreline_within_m']:g} m, or "
            "else lay in open water."
        )
    if "soundings" in results.inputs:
        yield (
            "Its depth was the mean of the soundings in it or, with none, the nearest within "
            f"{settings['sounding_within_m']:g} m."
        )
    if found["seasons"]:
        months = (
            f"{name} ({', '.join(calendar.month_abbr[month] for month in months)})"
            for name, months in found["seasons"].items()
        )
        yield f"The seasons were {listed(months, 12)}."
    if found["absences_from"] == "zeros":
        yield "Absences were the samples that caught none of the species."
    elif found["absences_from"] == "tracks":
        yield (
            f"Absences were drawn at random, {settings['absences_per_km']:g} for each km of the "
            f"median track ({kilometres(found['track_m'])} km), from plots in the water within "
            f"{settings['track_within_m']:g} m of it that held no capture."
        )


def _hot_spots(results: Results) -> Iterator[str]:
    settings = results.settings["occurrence"]["hot_spots"]
    recorded = results.totals["occurrence"]["absences_from"] == "zeros"
    cells = "the cells that held any"
    if recorded or settings["empty_cells"]:
        cells = "the cells that were sampled" if recorded else "all the cells that were surveyed"
    yield (
        "Hot spots followed the optimised analysis of Love et al. (2015): Gi* (Ord and Getis "
        f"1995), with binary weights, of the {'mean catch per sample' if recorded else 'fish'} in "
        f"{cells}."
    )
    size_m, band_m = settings["cell_size_m"], settings["band_m"]
    yield "The cell size " + (
        f"was set to {size_m:g} m." if size_m else "came from nearest-neighbour distances."
    )
    yield "The distance band " + (
        f"was set to {band_m:g} m."
        if band_m
        else "was at the first peak of Moran's I or, with no peak, came from the cells' spacing."
    )
    if settings["through_water"]:
        yield "Distances between cells were measured through water."
    if settings["test"] == "calibrated":
        yield (
            f"Each z was compared with the most extreme in each of {settings['simulations']:,} "
            "random arrangements of the fish."
        )
    else:
        yield "Two-sided normal P values were corrected for false discoveries (Benjamini-Hochberg)."


def uses_upstream(results: Results) -> bool:
    """On water with no mouth, the models leave that index out."""
    return "upstream" in set(results.tables["probit_coefficients"]["term"])


def _models(results: Results) -> Iterator[str]:
    found, settings = results.totals["occurrence"], results.settings["occurrence"]
    sav = ["any SAV", "complete SAV cover"] * ("sav_cover" in results.layers["sites"])
    indices = ["roots of the upstream and mid-channel indices", "their product"]
    indices = indices if uses_upstream(results) else ["root of the mid-channel index"]
    predictors = [*indices, *sav, *settings["covariates"], *settings["categories"]]
    yield (
        "Probit models of presence were fitted by maximum likelihood to all data, each tributary "
        "and each season. The predictors were the arcsine square "
        f"{listed(predictors, 50)}. Where some sites could be foretold perfectly, "
        "only the coefficients that the others determine are given."
    )
    if "validation" in results.tables:
        creeks = "tributaries" in set(results.tables["validation"]["held_out"])
        yield (
            f"The model of all data was cross-validated on {settings['folds']} folds of "
            f"{found['block_m']:,g} m blocks{', and on each tributary in turn' * creeks}. AUC and "
            "TSS (Allouche et al. 2006) are means over folds, with the cutoff for TSS chosen on "
            "the other folds. The continuous Boyce index (Hirzel et al. 2006) pools the folds. "
            f"Moran's I of the residuals used each site's {NEIGHBOURS} nearest."
        )


def _criteria(results: Results) -> Iterator[str]:
    if "criteria_scores" not in results.tables:
        return
    recorded = results.totals["occurrence"]["absences_from"] == "zeros"
    yield (
        "Criteria were scored by their share of the capture sites and of the surveyed area, with "
        "each tributary weighted by its capture sites. The upstream criterion was measured within "
        "the surveyed reach. Each proposed threshold is the one that best tells capture sites from "
        f"{'the samples without fish' if recorded else 'the surveyed area'}, by a G test among the "
        f"places that the other criteria leave out; a criterion with G under {LEAST_G:g} is off."
    )

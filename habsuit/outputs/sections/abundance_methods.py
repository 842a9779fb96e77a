"""The methods text for abundance, from the settings that were used."""

from __future__ import annotations

from habsuit.outputs.render.blocks import Paragraph, Section
from habsuit.outputs.results import Results

_CITATIONS = {
    "Schnabel": "Schnabel ZE. 1938. The estimation of the total fish population of a lake. "
    "American Mathematical Monthly 45:348–352.",
    "Schumacher": "Schumacher FX, Eschmeyer RW. 1943. The estimate of fish population in lakes or "
    "ponds. Journal of the Tennessee Academy of Science 18:228–249.",
    "Carle": "Carle FL, Strub MR. 1978. A new method for estimating population size from removal "
    "data. Biometrics 34:621–630.",
}


def methods(results: Results) -> list[Section]:
    if "references" not in results.tables:
        return []
    used = " ".join(results.tables["references"].get("method", ()))
    texts = _counts(results), _extrapolation(results), _parts(results), _catch_rates(results)
    citations = [citation for author, citation in _CITATIONS.items() if author in used]
    return [Section("Abundance", [Paragraph(text) for text in texts if text], citations)]


def _counts(results: Results) -> str:
    if "periods" not in results.tables:
        return ""
    used, text = results.settings["abundance"], ""
    if "periods" not in results.inputs:
        text = (
            f"Adults ({results.settings['adult_length_mm']:g} mm or longer) released with a tag "
            f"were counted again in a survey {used['window_days'][0]}–{used['window_days'][1]} "
            "days later, less any tags reported harvested between the two. "
        )
    formula = "(M+1)(C+1)/(R+1)" + (" − 1" if used["chapman_form"] == "textbook" else "")
    text += (
        f"The paper's method averages Chapman estimates, {formula}, over periods with a recapture, "
        f"takes percentile {used['percentile']:g} of a normal distribution with their mean and SD, "
        "divides by the suitable hectares surveyed, and averages over reference creeks"
        f"{', rounding to whole fish per hectare' if used['round_density'] else ''}."
    )
    if not results.tables["references"]["method"].str.startswith("pooled").any():
        return text
    return text + (
        " The pooled estimate maximises the joint hypergeometric likelihood of "
        f"{'the latest year’s' if used['pool_by_year'] else 'all'} periods"
        f"{', given that each had a recapture' if used['recapture_periods_only'] else ''}, and has "
        "a profile interval. It assumes one population size in the periods pooled, no lost tags, "
        "and that marked and unmarked fish are equally easy to catch."
    )


def _extrapolation(results: Results) -> str:
    used = results.settings["abundance"]
    if "pooled" not in results.totals:
        return (
            "Suitable hectares were multiplied by a given density, which came with no interval, so "
            "the number of fish has none."
        )
    if not used["between_creek_cv"]:
        return (
            "All creeks were taken to share one density, estimated from the joint likelihood of "
            "the references, with its profile interval."
        )
    prior = "a log-normal prior centred on" if used["learn_cv"] else "been fixed at"
    return (
        "Densities were taken to vary between creeks as a gamma distribution, whose coefficient of "
        f"variation had {prior} {used['between_creek_cv']:g}. Its mean was estimated from the "
        "references' likelihoods. A surveyed creek keeps its own estimate where that is precise "
        "enough; a tributary with no data gets the mean. Intervals come from 10,000 joint draws "
        "of the mean, which all tributaries share, and of each tributary's departure from it."
    )


def _parts(results: Results) -> str:
    references = results.tables["references"]
    if "share_of_creek" not in references or not (references["share_of_creek"] < 1).any():
        return ""
    return (
        "Where part of a creek was surveyed, its density is of the whole creek's habitat within "
        "that part. The part's share of the creek's fish was drawn from a beta distribution, which "
        "follows if the density of patches has a coefficient of variation of "
        f"{results.settings['abundance']['within_creek_cv']:g}."
    )


def _catch_rates(results: Results) -> str:
    text = ""
    if "catchability_cv" in results.tables["groups"]:
        text = (
            "Catches, empty surveys included, were taken as negative binomial, with a mean in "
            "proportion to hours × density or, with equal prior weight, to hours × the fish in the "
            "reach. The constant was estimated in the creeks that have "
            "both catch rates and an estimate, and its error is shared by all. Catchability was "
            "log-normal across creeks, with a log-normal prior for its coefficient of "
            f"variation centred on {results.settings['abundance']['catchability_cv']:g}. "
        )
    if "catch_rate_check" in results.tables:
        text += (
            "For the check, catchability is the median of catch per hour ÷ number of fish, "
            "averaged over reference creeks. A held-out creek's catch per hour was drawn from a "
            "log-normal distribution and divided by a catchability within 10% of that value. "
        )
    if "hours" in results.totals["removal"]:
        text += (
            "Hours of removal are −ln(1 − share) × hectares ÷ "
            f"{results.totals['removal']['cleared_ha_per_hour']:.2g}, the hectares that an hour's "
            "catch empties at the reference density."
        )
    return text.strip()

"""Where to fish first."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

import pandas as pd

from habsuit.control.evidence import PASSING_AUC
from habsuit.control.priority import HABITAT, HOT_SPOT, MODEL
from habsuit.occurrence.seasons import ALL
from habsuit.outputs.render.blocks import Block, Link, Paragraph, Section, Table
from habsuit.outputs.render.palette import unit_names
from habsuit.outputs.results import Results
from habsuit.units import M2_PER_HA
from habsuit.wording import area, counted, fish, joined, listed, number, rounded

_MOST_CLUSTERS = 10


def sections(results: Results) -> list[Section]:
    if "priority_sites" not in results.tables:
        return []
    found, sites = results.totals["priority"], results.tables["priority_sites"]
    text = " ".join([basis_sentence(found), *effort_sentences(found), *_model_test(found)])
    blocks: list[Block] = [Paragraph(text), sites_table(sites, is_named=has_several(results))]
    if (clusters := results.tables.get("hot_spot_clusters")) is not None:
        pooled = clusters[(clusters["season"] == ALL) & (clusters["catch"] > 0)]
        blocks += [_clusters_table(pooled)] if len(pooled) else []
    return [Section("Where to fish", blocks)]


def methods(results: Results) -> list[Section]:
    if "priority_sites" not in results.tables:
        return []
    found, text = results.totals["priority"], ""
    if "effort_from" in found:
        text = (
            "Hot spots for the list of sites were sought afresh, in all seasons together: Gi* of "
            "the catch less that expected of the same fishing, by the calibrated test, which finds "
            "one among fish placed at random about 1 time in 20. They are ranked by catch "
            "÷ expected catch, drawn towards 1 where fish were few. Other sites gain or lose "
            "by the catches round about, where effort is known. Places that were fished fairly "
            "and caught less than average were passed over. "
        )
    text += (
        "Habitat sites are those with most suitable water around them, which counts once for each "
        "criterion it meets."
    )
    if has_several(results):
        text += (
            f" Sites other than hot spots are shared among {unit_names(results.layers)[1]} in "
            "proportion to their fish, or else their suitable hectares, and are spaced along each."
        )
    return [Section("Sites to fish", [Paragraph(text)])]


def has_several(results: Results) -> bool:
    """Whether there is more than one water, so that a site's must be named."""
    return len(results.tables["tributaries"]) > 1


def basis_sentence(found: Mapping[str, Any]) -> str:
    """What the sites rest on."""
    counts = found["sites"]
    if set(counts) == {HABITAT}:
        weighed = " and the catches round about" * (found.get("effort_from", "none") != "none")
        return (
            f"The sites were chosen by their habitat{weighed}. They are places to try, not proven "
            "ones, and their order is only a guide."
        )
    kinds = {
        HOT_SPOT: ("is a hot spot of catches", "are hot spots of catches"),
        MODEL: ("comes from a tested model", "come from a tested model"),
        HABITAT: ("comes from habitat", "come from habitat"),
    }
    parts = [f"{n} {kinds[basis][n > 1]}" for basis, n in counts.items()]
    return f"Of {counted(sum(counts.values()), 'site')}, {joined(parts)}."


def effort_sentences(found: Mapping[str, Any]) -> list[str]:
    """What was allowed for, and why a kind of evidence gave no site."""
    if "effort_from" not in found:
        return []
    kinds = listed(found["allowed_for"]).lower()
    sentences = [
        {
            "samples": "Catches are per sample, each compared with others of the same "
            f"{kinds}. Differences in a sample's length or duration were not allowed for."
            if kinds
            else "Catches are per sample. Differences in gear were not allowed for.",
            "tracks": "Catches are per kilometre of the boat's track, every pass counted. "
            "Differences in gear were not allowed for.",
            "none": "Uneven effort and gear were not allowed for, as there are no tracks or "
            "samples: a hot spot may only be where the boat went most.",
        }[found["effort_from"]]
    ]
    if HOT_SPOT not in found["sites"]:
        sentences.append(
            "Catches vary so much that no place is a proven hot spot."
            if found["tested"]
            else "The catches are too few, or from too few places, to look for hot spots."
        )
    if not found["model_passed"] and not math.isnan(found["model_auc"]):
        sentences.append("The model of likely places failed its test, so was not used.")
    return sentences


def _model_test(found: Mapping[str, Any]) -> list[str]:
    if math.isnan(auc := found.get("model_auc", math.nan)):
        return []
    return [
        "On places that it had not seen, the probability map ranked a site with fish above one "
        f"without {math.floor(100 * auc)}% of the time. A guess does so 50% of the time, and "
        f"{PASSING_AUC:.0%} is needed. This compares only sites that were fished alike, so can "
        "differ from the AUC under “Probit models”."
    ]


def sites_table(sites: pd.DataFrame, *, is_named: bool) -> Table:
    """With ``is_named``, each site has the name of its water."""
    keys = {"rank": "Rank"} | ({"tributary": "Where"} if is_named else {}) | {"reason": "Why"}
    has_catch = bool(sites["catch"].notna().any())
    cells = [
        [
            *(str(site[key]) for key in keys),
            *[catch_text(site)] * has_catch,
            _position(site),
        ]
        for site in sites.to_dict("records")
    ]
    headings = [*keys.values(), *["Catch"] * has_catch, "Latitude, longitude"]
    radii = dict.fromkeys(number(r, 0) for r in sites["radius_m"].agg(["min", "max"]))
    note = (
        f"A site is the water within {' to '.join(radii)} m of its position (WGS 84). Depths and "
        "hazards are unknown. The sites are in priority_sites.gpx, for a boat's plotter."
    )
    if "usual_catch" in sites and sites["usual_catch"].notna().any():
        note = f"“Usual” is the survey's average for that kind and amount of fishing. {note}"
    caption = "Sites to fish, the best first."
    return Table(caption, headings, cells, len(keys) + has_catch, note=note)


def catch_text(site: Mapping[Any, Any]) -> str:
    """What the surveys caught at a site, and with how much fishing."""
    if pd.isna(site["catch"]):
        return "not fished"
    text = counted(int(site["catch"]), "fish", "fish")
    if pd.notna(site["samples"]):
        text += f" in {counted(int(site['samples']), 'sample')}"
    elif pd.notna(site["track_km"]):
        text += f" in {rounded(site['track_km'], 2)} km"
    if pd.notna(usual := site.get("usual_catch", math.nan)):
        text += f" ({fish(usual) if usual >= 1 else 'under 1'} is usual)"
    return text


def _position(row: Mapping[Any, Any]) -> Link:
    return Link.to_map(row["latitude"], row["longitude"])


def _clusters_table(clusters: pd.DataFrame) -> Table:
    cells = [
        [
            *(str(row[key]) for key in ("rank", "tributary")),
            number(row["catch"], 0),
            area(row["area_m2"] / M2_PER_HA),
            _position(row),
        ]
        for row in clusters.nsmallest(_MOST_CLUSTERS, "rank").to_dict("records")
    ]
    headings = ["Rank", "Where", "Fish caught", "Hectares", "Latitude, longitude"]
    note = (
        "These are the clusters on the hot-spot maps. They make no allowance for gear or for "
        "repeated passes, so where they differ from the sites above, go by the sites. "
        "tables/hot_spot_clusters.csv has every cluster in every season."
    )
    caption = "Clusters of hot cells in all seasons together, the largest catch first."
    return Table(caption, headings, cells, 2, note=note)

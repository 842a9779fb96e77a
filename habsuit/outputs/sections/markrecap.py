"""Report sections: abundance and survival from encounter histories."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Any

import pandas as pd

from habsuit.outputs.render.blocks import Block, Bullets, Omitted, Paragraph, Picture, Section
from habsuit.outputs.render.palette import COLOURS, SERIES
from habsuit.outputs.results import Results
from habsuit.outputs.sections import markrecap_tables as written
from habsuit.wording import (
    counted,
    fish,
    interval,
    listed,
    number,
    percent,
    rounded,
)

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_TITLE = "Survival and abundance from encounter histories"
_FABRIZIO = (
    "Fabrizio MC, Tuckey TD, Latour RJ, White GC, Norris AJ. 2018. Tidal "
    "habitats support large numbers of invasive blue catfish in a Chesapeake Bay subestuary. "
    "Estuaries and Coasts 41:827–840."
)
_DESIGNS = {
    "closed": "Huggins's closed-capture model",
    "cjs": "the Cormack–Jolly–Seber model",
    "robust": "the robust design, with Huggins's closed captures within periods",
    "barker-robust": "the Barker robust design, with Huggins's closed captures within periods",
}
_SYMBOLS = {"R_prime": "R′", "a_double_prime": "a″", "a_prime": "a′", "sigma": "σ"}
_OCCASION_KEY = "A number after a colon is an occasion within that period."
_STATUSES = {
    "boundary": "Boundary: the estimate lies at the edge of its range, and has no standard error.",
    "confounded": "Confounded: the data cannot separate this value from others, so none is given.",
    "unconverged": "Unconverged: no best fit was found.",
}


def sections(results: Results) -> list[Section | Omitted]:
    if "markrecap" not in results.totals:
        needs = "Give the encounter histories of tagged fish as histories, under [markrecap]."
        return [Omitted(_TITLE, needs)]
    totals, models = results.totals["markrecap"], results.tables["markrecap_models"]
    averaged = len(models) > 1
    blocks: list[Block] = [Paragraph(_summary(totals, models))]
    if totals["estimate"]:
        blocks.append(Paragraph(_density(totals["estimate"], totals["design"])))
    if "markrecap_abundance" in results.tables:
        abundance = results.tables["markrecap_abundance"]
        together = abundance[abundance["group"] == ""].drop(columns="group")
        if together["low"].count() > 1:
            caption = "Fish available for capture in each period, with 95% intervals."
            blocks.append(
                Picture("markrecap_abundance", caption, lambda: _draw(together), together)
            )
        table = written.abundance_table(abundance, averaged)
        blocks.append(replace(table, note=_statuses(abundance)))
    parameters = results.tables["markrecap_parameters"]
    table = written.parameter_table(parameters, averaged)
    rows = [[_typeset(row[0]), *row[1:]] for row in table.rows]
    key = _OCCASION_KEY if parameters["time"].str.contains(":").any() else ""
    blocks.append(replace(table, rows=rows, note=f"{key} {_statuses(parameters)}".strip()))
    table = written.model_table(models, totals["c_hat"])
    name, k, _, criterion, _, weight = table.headings
    blocks.append(
        replace(table, headings=[name, k, "−2 log L", criterion, f"Δ{criterion}", weight])
    )
    if averaged and "markrecap_abundance" in results.tables:
        blocks.append(written.comparison_table(results.tables["markrecap_abundance_by_model"]))
    return [Section(_TITLE, blocks, [_FABRIZIO])]


def _typeset(text: str) -> str:
    """Parameters as papers print them, and not as a model file spells them."""
    for name, symbol in _SYMBOLS.items():
        text = text.replace(name, symbol)
    return text


def _summary(totals: dict[str, Any], models: pd.DataFrame) -> str:
    periods, best = len(totals["periods"]), models.iloc[0]
    text = (
        f"The histories follow {totals['fish']:,} fish over {sum(totals['secondaries'])} occasions"
        + (f" in {periods} periods." if periods > 1 else ".")
    )
    if not best["weight"]:
        return f"{text} No model could be fitted to them."
    if len(models) == 1:
        return text
    return (
        f"{text} Of {len(models)} models, “{best['model']}” has most support "
        f"({percent(best['weight'])} of the weight)."
    )


def _density(estimate: dict[str, Any], design: str) -> str:
    when = "" if design == "closed" else f" in period {estimate['period']}"
    n, low, high = (estimate[name] for name in ("n", "low", "high"))
    text = f"About {fish(n)} fish (95% interval {interval(low, high)}) were available{when}"
    if not (area := estimate["area_ha"]):
        return (
            f"{text} in {estimate['stream']}. Divided by its hectares of suitable habitat, this "
            "serves as a density per suitable hectare."
        )
    kind = written.HECTARES[estimate["per"]]
    return (
        f"{text}, on {area:,g} ha. That is {rounded(n / area)} fish per hectare of {kind} "
        f"({rounded(low / area)}–{rounded(high / area)})."
    )


def _statuses(table: pd.DataFrame) -> str:
    return " ".join(text for status, text in _STATUSES.items() if status in set(table["status"]))


def _draw(abundance: pd.DataFrame) -> Figure:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7, 2.8), layout="constrained")
    axes, at = figure.subplots(), range(len(abundance))
    sound = abundance["estimate"].where(abundance["status"] == "ok")
    reach = [sound - abundance["low"], abundance["high"] - sound]
    axes.errorbar(at, sound, reach, fmt="o", capsize=3, color=SERIES[0], label="Estimated")
    axes.plot(at, abundance["caught"], "x", color=COLOURS["muted"], label="Caught")
    slant = 45 if abundance["period"].str.len().sum() > 60 else 0
    axes.set_xticks(at, list(abundance["period"]), parse_math=False, rotation=slant)
    axes.set(xlabel="Period", ylabel="Fish", xlim=(-0.5, len(at) - 0.5), ylim=(0, None))
    axes.yaxis.set_major_formatter("{x:,.0f}")
    figure.legend(loc="outside upper right", ncols=2, frameon=False)
    return figure


def methods(results: Results) -> list[Section]:
    if "markrecap" not in results.totals:
        return []
    totals, models = results.totals["markrecap"], results.tables["markrecap_models"]
    design = totals["design"]
    text = [
        f"Encounter histories were analysed by maximum likelihood under {_DESIGNS[design]} "
        "(Fabrizio et al. 2018)."
    ]
    if design != "closed":
        lengths = totals["intervals"] if design == "barker-robust" else totals["intervals"][:-1]
        text.append(
            f"The periods had {listed(totals['secondaries'], 40)} occasions, and were followed by "
            f"intervals of {listed((f'{t:.3g}' for t in lengths), 40)}; survival is per unit of "
            "that time."
        )
    if design != "cjs":
        text.append(
            "Abundance is the sum, over the fish caught in a period, of one over the chance of "
            "being caught in it, with a log-normal interval on the number never caught."
        )
    if models["formulas"].str.contains("sigma ~").any():
        text.append(
            "Heterogeneity is a normal effect on the logit of capture, drawn for each fish in each "
            "period; p and c are then those of the median fish."
        )
    text.append("Probabilities have logit intervals.")
    text.append(_overdispersion(totals))
    if len(models) > 1:
        criterion = "AICc" if totals["c_hat"] == 1 else "QAICc"
        text.append(
            f"Estimates are averaged over {counted(len(models), 'model')} by {criterion} weight "
            f"(effective sample size {totals['effective_sample_size']:,}), and their standard "
            "errors include the differences between models."
        )
    formulas = Bullets([f"{row.model}: {_typeset(row.formulas)}" for row in models.itertuples()])
    return [Section(_TITLE, [Paragraph(" ".join(text)), formulas], [_FABRIZIO])]


def _overdispersion(totals: dict[str, Any]) -> str:
    c_hat = number(totals["c_hat"], 2)
    if not pd.isna(totals["c_hat_se"]):
        return f"Variances were multiplied by median c-hat, estimated by simulation as {c_hat}."
    if totals["c_hat"] == 1:
        return "Fish were assumed to behave independently (c-hat 1)."
    return f"Variances were multiplied by a given c-hat of {c_hat}."

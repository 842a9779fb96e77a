"""Love, Newhard and Greenfield (2015)."""

from __future__ import annotations

import numpy as np
import pandas as pd

from habsuit.abundance.assessment import assess
from habsuit.abundance.catch_rate import check_by_catch_rate
from habsuit.abundance.references import form_groups, gather_bases
from habsuit.abundance.settings import AbundanceSettings, Reference
from habsuit.abundance.streams import StreamEstimates, estimate_streams
from habsuit.errors import Notes
from habsuit.inputs.fish.periods import read_periods
from habsuit.reproduce.comparison import Comparison, Paper
from habsuit.samples import sample_path
from habsuit.wording import fish, interval

CITATION = (
    "Love, J.W., Newhard, J.J. and Greenfield, B. (2015). A geospatial approach for estimating "
    "suitable habitat and population size of the invasive northern snakehead. Journal of Fish and "
    "Wildlife Management 6(1):145–157."
)
# As printed: mean, SD, N90 and suitable hectares.
_STREAMS = {"Chopawamsic Creek": (92, 36.9, 140, 50.5), "Nanjemoy Creek": (91, 22.2, 119, 42.9)}
# As printed: hectares and adults.
_AREAS = {
    "Pomonkey Creek, suitable area": (14.6, 44),
    "Pomonkey Creek, all water": (43.6, 131),
    "44 Potomac tributaries": (7093, 21279),
}
_SETTINGS = AbundanceSettings(
    round_density=True,
    recapture_periods_only=True,
    reference={name: Reference(suitable_ha=printed[3]) for name, printed in _STREAMS.items()},
)


def paper() -> Paper:
    table = sample_path("love2015_table4.csv")
    found = estimate_streams(read_periods(table, Notes()), _SETTINGS, Notes())
    rows = _periods(found, pd.read_csv(table)) + _streams(found) + _populations(found) + _check()
    return Paper(CITATION, tuple(rows))


def _periods(found: StreamEstimates, printed: pd.DataFrame) -> list[Comparison]:
    rows = []
    for row, n, sd in zip(
        printed.itertuples(), found.periods["n"], found.periods["sd"], strict=True
    ):
        name = f"Table 4 row {row.Index + 1}, {row.stream.split()[0]}"
        is_doubled = abs(row.printed_sd / sd - 2**0.5) < 0.01
        why = "A misprint: the paper's own formula gives an SD smaller by √2." if is_doubled else ""
        rows.append(Comparison(f"{name}: N", row.printed_n, n, 0.5, 1))
        rows.append(Comparison(f"{name}: SD", row.printed_sd, sd, 0.1, 1, why))
    return rows


def _streams(found: StreamEstimates) -> list[Comparison]:
    drawn = "The paper took the percentile of 10,000 random draws; ours is exact."
    rows = []
    for name, (mean, sd, n90, _) in _STREAMS.items():
        ours = found.streams.loc[name]
        rows.append(Comparison(f"{name}: mean", mean, ours["mean"], 0.5, 1))
        rows.append(Comparison(f"{name}: SD", sd, ours["sd"], 0.15, 1))
        rows.append(Comparison(f"{name}: N90", n90, ours["p90"], 1.5, 1, drawn))
    return rows


def _populations(found: StreamEstimates) -> list[Comparison]:
    rows = []
    for name, (area_ha, adults) in _AREAS.items():
        groups = form_groups(gather_bases(found, [], [name], _SETTINGS, Notes()), [name], _SETTINGS)
        area = pd.DataFrame({"tributary": [name], "water_ha": np.nan, "suitable_ha": area_ha})
        ours = assess({"tributaries": area}, groups, {}, _SETTINGS, 1, Notes())
        rows.append(Comparison(f"{name}: adults", adults, ours.totals["population"], 0.5))
    density = ours.tables["references"]["density_per_ha"].mean()
    pooled = found.pooled["Chopawamsic Creek"]
    why = (
        f"The paper rounds to 3; unrounded, its total would be {fish(density * area_ha)}. Its "
        "estimator also drops periods with no recapture, so cannot return a large number. Allowing "
        f"for that, Table 4 gives {fish(pooled.n)} ({interval(pooled.low, pooled.high)}) adults "
        f"for Chopawamsic Creek and {fish(found.pooled['Nanjemoy Creek'].low)} or more for "
        "Nanjemoy Creek, so the true density may be much higher."
    )
    return [Comparison("Adults per suitable hectare", 3, density, 0.5, 1, why), *rows]


def _check() -> list[Comparison]:
    # Any rates with the printed mean of 3.5 and SD of 1.59 give the same answer.
    rates = pd.Series(3.5 + 1.59 * np.array([-1.0, 0.0, 1.0]))
    creek = {"suitable_ha": 14.6, "water_ha": 43.6}
    ours = check_by_catch_rate(rates, creek, 0.045, 3, np.random.default_rng(1))
    inside = "both" if ours["suitable_inside"] and ours["water_inside"] else "not both"
    why = (
        "The printed limits are close to the mean ± 2 SD (7–151), not the percentiles of the "
        f"skewed distribution described. Our interval holds {inside} of the habitat estimates."
    )
    name = "Pomonkey Creek by catch rate"
    return [
        Comparison(f"{name}: mean", 79, ours["n"], 2, 1),
        Comparison(f"{name}: SD", 35.9, ours["sd"], 1, 1),
        Comparison(f"{name}: lower limit", 13, ours["low"], 2, 0, why),
        Comparison(f"{name}: upper limit", 148, ours["high"], 5, 0, why),
    ]

"""Simulated rivers without geometry: creeks of known density, some counted and some only fished.

It shares no code with habsuit, and breaks its assumptions: densities, catchabilities and patches
are log-normal, where habsuit takes them to be gamma-distributed.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

DENSITY_PER_HA = 5.0
CLEARED_HA_PER_HOUR = 1.25
SPOT_CHECKS = pd.to_datetime(["2023-05-20", "2023-06-10", "2023-07-20", "2023-08-30"])
STRETCHES = 20  # of a creek that is surveyed in part


@dataclass(frozen=True)
class Design:
    creeks: int = 7
    references: int = 3
    cv: float = 0.4  # of density, between creeks
    fished: int = 0  # other creeks with hours and catches, from four surveys of two hours
    catchability_cv: float = 0.3  # between creeks
    by_number: bool = False  # catch per hour follows a creek's number of fish, not its density
    empty: float = 0.0  # the chance that the invasion has not reached a creek that is no reference
    stretches: int = STRETCHES  # of each reference, from the mouth, that were surveyed


@dataclass(frozen=True)
class Counted:
    """A reach's true fish, and what was found there."""

    fish: float
    estimate: object
    catches: pd.Series | None = None  # by date
    capture: float = 0.0  # the expected share of its fish in a catch


@dataclass(frozen=True)
class River:
    tributaries: pd.DataFrame  # suitable_ha, water_ha and the true fish, by name
    reaches: pd.DataFrame
    counts: dict[str, Counted]
    effort: pd.DataFrame


def factor(rng, cv, size=None):
    """Log-normal, with a mean of 1."""
    variance = np.log1p(cv**2)
    return rng.lognormal(-variance / 2, np.sqrt(variance), size)


def simulate_river(design, counts, rng):
    """A river whose first creeks hold these counted reaches.

    A reach gets the hectares that give it its creek's density, so one count can serve many rivers.
    """
    names = [f"Simulated creek {number + 1}" for number in range(design.creeks)]
    density = DENSITY_PER_HA * factor(rng, design.cv, design.creeks)
    density[design.references :] *= rng.random(design.creeks - design.references) >= design.empty
    area = rng.lognormal(np.log(35), 0.7, design.creeks)
    fish = rng.poisson(density * area).astype(float)
    cleared = CLEARED_HA_PER_HOUR * factor(rng, design.catchability_cv, design.creeks)
    share, reaches, effort = design.stretches / STRETCHES, {}, []
    for at, counted in enumerate(counts):
        patches = factor(rng, 1.0, STRETCHES)
        fish[at] = counted.fish * patches.sum() / patches[: design.stretches].sum()
        area[at] = fish[at] / density[at]
        reaches[names[at]] = share * area[at]
    cleared *= area / 40 if design.by_number else 1
    for at, counted in enumerate(counts if design.fished else ()):
        hours = counted.capture * reaches[names[at]] / cleared[at]
        effort += [(names[at], date, hours, catch) for date, catch in counted.catches.items()]
    for at in range(design.references, design.references + design.fished):
        expected = 2 * cleared[at] * fish[at] / area[at] * factor(rng, 0.3, len(SPOT_CHECKS))
        catches = zip(SPOT_CHECKS, rng.poisson(expected), strict=True)
        effort += [(names[at], date, 2.0, catch) for date, catch in catches]
    columns = "suitable_ha", "creek_suitable_ha", "water_ha"
    return River(
        pd.DataFrame({"suitable_ha": area, "water_ha": area, "fish": fish}, index=names),
        pd.DataFrame(dict.fromkeys(columns, reaches)),
        dict(zip(names, counts, strict=False)),
        pd.DataFrame(effort, columns=["stream", "date", "hours", "catch"]),
    )

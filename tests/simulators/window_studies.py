"""Simulated mark-recapture studies of a river, without geometry."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd


@dataclass(frozen=True)
class SimulatedStudy:
    tributaries: pd.DataFrame  # with suitable_ha and the true number of adults
    periods: pd.DataFrame


def simulate_study(
    rng: np.random.Generator,
    density_per_ha: float,
    *,
    references: int,
    cv: float = 0.4,
    tributaries: int = 22,
    periods: int = 20,
) -> SimulatedStudy:
    """Creeks with log-normal densities, the first few surveyed as Love et al.'s were.

    Reference creeks have 40 to 60 suitable hectares, and a survey catches about 13 adults in
    each however many there are.
    """
    area = np.concatenate(
        [rng.uniform(40, 60, references), rng.lognormal(np.log(70), 0.9, tributaries - references)]
    )
    variance = np.log1p(cv**2)
    density = density_per_ha * rng.lognormal(-variance / 2, np.sqrt(variance), tributaries)
    adults = np.maximum(np.round(density * area), 1).astype(int)
    names = np.array([f"Simulated creek {number + 1}" for number in range(tributaries)])
    fish = np.repeat(adults[:references], periods)
    marked, caught = (np.minimum(rng.poisson(mean, len(fish)), fish) for mean in (14, 12))
    counts = {
        "stream": np.repeat(names[:references], periods),
        "marked": marked,
        "caught": caught,
        "recaptured": rng.hypergeometric(marked, fish - marked, caught),
    }
    truth = pd.DataFrame({"suitable_ha": area, "adults": adults}, index=names)
    return SimulatedStudy(truth, pd.DataFrame(counts))

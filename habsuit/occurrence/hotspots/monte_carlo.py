"""A test of Gi* against random arrangements of the same fish."""

from __future__ import annotations

import numpy as np

from habsuit.occurrence.hotspots.band import BandSearch
from habsuit.occurrence.hotspots.gistar import standardised, z_of_sums
from habsuit.units import Floats

_VALUES_AT_ONCE = 2_000_000


def calibrated_p(
    z: Floats,
    values: Floats,
    surveyed: Floats | None,
    search: BandSearch,
    simulations: int,
    rng: np.random.Generator,
) -> Floats:
    """For each z, the share of random arrangements with one as extreme anywhere on the map.

    The values are shuffled among the places or, where the ``surveyed`` share of each cell is
    known, the fish are scattered over that area. Each arrangement chooses its own band, as the
    real one did, since a band chosen for its clustering flatters the clusters.
    """
    batch = max(_VALUES_AT_ONCE // len(values), 1)
    sizes = np.diff([*range(0, simulations, batch), simulations])
    extremes = [_extremes(_arranged(values, surveyed, size, rng), search) for size in sizes]
    lesser = np.searchsorted(np.sort(np.concatenate(extremes)), np.abs(z) - 1e-9)
    return np.where(np.isnan(z), np.nan, (1 + simulations - lesser) / (1 + simulations))


def _arranged(
    values: Floats, surveyed: Floats | None, count: int, rng: np.random.Generator
) -> Floats:
    if surveyed is None:
        rows = rng.permuted(np.tile(values, (count, 1)), axis=1)
    else:
        rows = rng.multinomial(round(values.sum()), surveyed / surveyed.sum(), count).astype(float)
    return standardised(np.ascontiguousarray(rows.T))


def _extremes(arrangements: Floats, search: BandSearch) -> Floats:
    positions, _ = search.choose(arrangements)
    extremes, links = np.zeros(len(positions)), search.links
    for position in np.unique(positions):
        these = arrangements[:, positions == position]
        neighbours = links.sum_at(position, np.ones(len(these))) + 1
        z = z_of_sums(these + links.sum_at(position, these), neighbours)
        extremes[positions == position] = np.nan_to_num(np.abs(z)).max(axis=0)
    return extremes

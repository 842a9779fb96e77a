"""The Getis-Ord Gi* statistic, with binary weights and each place among its own neighbours."""

from __future__ import annotations

import numpy as np
import scipy

from habsuit.occurrence.hotspots.neighbours import Links
from habsuit.units import Floats, Ints

LEVELS = (0.10, 0.05, 0.01)  # of bins 1, 2 and 3
_MOST_LINKS_IN_GRAPH = 3_000_000  # libpysal needs about 100 bytes for each


def gi_star(values: Floats, links: Links, position: int) -> tuple[Floats, Ints]:
    """Each place's z and its number of neighbours. z is NaN where all places are neighbours.

        z = (Σ x over the w neighbours − w x̄) / (s √(w (n − w) / (n − 1)))

    where x̄ and s are the mean and SD of all n places (Ord and Getis 1995, as Love et al. 2015 used
    it).
    """
    neighbours = links.sum_at(position, np.ones(len(values))) + 1
    standard = standardised(values)
    if neighbours.sum() > _MOST_LINKS_IN_GRAPH:
        z = z_of_sums(standard + links.sum_at(position, standard), neighbours)
    else:
        from esda.getisord import G_Local
        from libpysal.graph import Graph

        weights = Graph.from_sparse(links.matrix(position))
        # esda divides by the total, which must be positive. A shift leaves z as it is.
        with np.errstate(divide="ignore", invalid="ignore"):
            z = G_Local(standard + 1, weights, transform="B", star=True, permutations=0).Zs
    return np.where(neighbours < len(values), z, np.nan), neighbours.astype(np.intp)


def standardised(values: Floats) -> Floats:
    spread = values.std(axis=0)
    return (values - values.mean(axis=0)) / np.where(spread > 0, spread, 1)


def z_of_sums(sums: Floats, neighbours: Floats) -> Floats:
    """Gi* from the sums of standardised values over each place's neighbours."""
    n = len(neighbours)
    variance = np.where(neighbours < n, neighbours * (n - neighbours) / (n - 1), np.nan)
    return (sums.T / np.sqrt(variance)).T


def false_discovery_p(p: Floats) -> Floats:
    """Benjamini and Hochberg's adjusted p-values.

    For the i-th smallest of m, it is the least m p(j) / j over j ≥ i (Benjamini and Hochberg 1995).
    """
    adjusted, tested = np.full(len(p), np.nan), ~np.isnan(p)
    adjusted[tested] = scipy.stats.false_discovery_control(p[tested])
    return adjusted


def confidence_bins(z: Floats, adjusted_p: Floats) -> Ints:
    """1, 2 or 3 for hot at 90, 95 or 99% confidence; negative for cold; otherwise 0."""
    passed = (adjusted_p[:, None] <= np.array(LEVELS)).sum(axis=1)
    return np.where(z < 0, -passed, passed)

"""Gi* and Moran's I against the formula, esda and R's spdep."""

import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.distance import cdist

from habsuit.occurrence.hotspots import gistar
from habsuit.occurrence.hotspots.band import Correlogram
from habsuit.occurrence.hotspots.neighbours import Links


def by_formula(xy, values, band_m):
    """Ord and Getis (1995), on a full matrix of weights."""
    w, n = cdist(xy, xy) <= band_m, len(values)
    spread = np.sqrt((values**2).mean() - values.mean() ** 2)
    k = w.sum(axis=1)
    return (w @ values - values.mean() * k) / (spread * np.sqrt((n * k - k**2) / (n - 1)))


def ours(xy, values, band_m):
    return gistar.gi_star(values, Links(xy, np.array([band_m]), None), 0)


@given(seed=st.integers(0, 10_000), shift=st.sampled_from([0, -5, -2, 100]), big=st.booleans())
def test_agrees_with_the_formula_whatever_the_sign_of_the_values(seed, shift, big):
    rng = np.random.default_rng(seed)
    xy, values = rng.uniform(0, 1000, (80, 2)), rng.poisson(2, 80) + float(shift)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(gistar, "_MOST_LINKS_IN_GRAPH", 0 if big else 10**6)
        z, neighbours = ours(xy, values, 110)
    np.testing.assert_allclose(z, by_formula(xy, values, 110), rtol=0, atol=1e-8)
    assert (neighbours == (cdist(xy, xy) <= 110).sum(axis=1)).all()


def test_agrees_with_spdep(tmp_path):
    probe = ["Rscript", "-e", "quit(status = !nzchar(system.file(package = 'spdep')))"]
    if not shutil.which("Rscript") or subprocess.run(probe, check=False).returncode:
        pytest.skip("R with the spdep package is not installed")
    rng = np.random.default_rng(3)
    xy, values = rng.uniform(0, [3000, 300], (400, 2)), rng.gamma(1, 2, 400)
    pd.DataFrame({"x": xy[:, 0], "y": xy[:, 1], "v": values}).to_csv(tmp_path / "in.csv")
    (tmp_path / "gi.R").write_text(
        "d <- read.csv('in.csv'); near <- spdep::dnearneigh(cbind(d$x, d$y), 0, 120)\n"
        "w <- spdep::nb2listw(spdep::include.self(near), style = 'B')\n"
        "writeLines(sprintf('%.15g', as.numeric(spdep::localG(d$v, w))), 'z.txt')\n"
    )
    subprocess.run(["Rscript", "gi.R"], cwd=tmp_path, check=True)
    expected = np.loadtxt(tmp_path / "z.txt")
    np.testing.assert_allclose(ours(xy, values, 120)[0], expected, rtol=0, atol=1e-8)


def test_moran_z_is_esdas_at_every_band_without_the_outliers():
    from esda import Moran
    from libpysal.weights import DistanceBand

    rng = np.random.default_rng(4)
    xy = rng.uniform(0, 500, (150, 2))
    values, core = rng.poisson(1 + xy[:, :1] / 200, (150, 2)).astype(float), np.arange(150) >= 10
    bands = np.array([80.0, 120.0, 170.0])
    found = Correlogram(Links(xy, bands, None), core).z(values)
    expected = [
        [
            Moran(column, DistanceBand(xy[core], band), permutations=0).z_rand
            for column in values[core].T
        ]
        for band in bands
    ]
    np.testing.assert_allclose(found, expected, atol=1e-9)


def test_a_band_equal_to_the_cell_side_keeps_its_links_at_utm_magnitudes():
    grid = np.array(list(np.ndindex(10, 10))) * 12.49 + [320_000.123, 4_280_000.456]
    neighbours = ours(grid, np.arange(100.0), 12.49)[1]
    assert neighbours.sum() == 100 + 2 * 180  # each cell itself, and 2 × 10 × 9 shared sides


def test_a_place_whose_band_holds_all_others_has_no_z():
    xy = np.array([[0.0, 0], [10, 0], [20, 0]])
    assert np.isnan(ours(xy, np.array([1.0, 2, 7]), 10)[0]).tolist() == [False, True, False]


def test_bins_follow_benjamini_and_hochberg():
    # Five tests: rank r passes level q if p <= r q / 5. Adjusted: .005, .04, .0833, .25, .9.
    p = np.array([0.001, 0.016, 0.05, 0.2, 0.9, np.nan])
    z = np.array([3.3, -2.4, 2.0, 1.3, 0.1, np.nan])
    assert gistar.confidence_bins(z, gistar.false_discovery_p(p)).tolist() == [3, -2, 1, 0, 0, 0]

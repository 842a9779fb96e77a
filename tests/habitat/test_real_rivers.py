"""Real outlines against independent figures."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely
from pytest import approx
from shapely import affinity

import habsuit


@pytest.fixture(scope="module")
def pomonkey(shared):
    layers = (gpd.read_file(shared / "potomac" / f"{n}.gpkg") for n in ("tributaries", "mouths"))
    return [layer[layer["name"] == "Pomonkey Creek"] for layer in layers]


def test_potomac(shared, cli, tmp_path):
    data = shared / "potomac"
    arguments = data / "river.gpkg", "--mouths", data / "mouths.gpkg", "--density", 3
    assert cli("habitat", *arguments, "--no-report", "--out", tmp_path).status == 0
    found, expected = pd.read_csv(tmp_path / "tributaries.csv"), pd.read_csv(data / "reference.csv")
    assert list(found.tributary) == list(expected.tributary)
    assert found.water_ha.to_numpy() == approx(expected.water_ha.to_numpy(), rel=1e-3)
    assert found.length_m.to_numpy() == approx(expected.length_m.to_numpy(), abs=1)
    assert found.suitable_ha.between(
        0.9 * expected.suitable_ha_low, 1.1 * expected.suitable_ha_high
    ).all()
    assert found.population.to_numpy() == approx(3 * found.suitable_ha.to_numpy())
    waters, lines = (
        gpd.read_file(tmp_path / "habitat.gpkg", layer=n) for n in ("tributaries", "centrelines")
    )
    # A line may cross a strip of land that is too thin to count as shore: 3 m wide at most.
    assert lines.within(waters.buffer(1.5).buffer(-1.45)).all()
    assert (lines.buffer(0.01).geom_type == "Polygon").all()


def test_pomonkey(pomonkey):
    found = habsuit.suitable_habitat(*pomonkey).to_frame().iloc[0]
    assert found.water_ha == approx(42.4, abs=0.05)
    assert 12.1 <= found.suitable_ha <= 13.7


def test_rasters_of_any_cell_size_agree(pomonkey, cli, tmp_path):
    for name, layer in zip(("water", "mouths"), pomonkey, strict=True):
        layer.to_file(tmp_path / f"{name}.gpkg")
    areas = []
    for size in (1, 2, 5):
        files = tmp_path / "water.gpkg", "--mouths", tmp_path / "mouths.gpkg"
        cli("habitat", *files, "--cell-size", size, "--no-report", "--out", tmp_path / "out")
        with rasterio.open(tmp_path / "out/rasters/pomonkey-creek.tif") as raster:
            assert raster.res == (size, size)
            areas.append((raster.read(1, masked=True) > 0).sum() * size**2 / 1e4)
        areas.append(pd.read_csv(tmp_path / "out/tributaries.csv").suitable_ha[0])
    assert max(areas) < 1.02 * min(areas)


def _shaken(geometry):
    rng = np.random.default_rng(1)
    xy = shapely.get_coordinates(shapely.segmentize(geometry, 7))[:-1]
    return shapely.Polygon(xy + rng.uniform(-0.05, 0.05, xy.shape))


@pytest.mark.parametrize(
    "change",
    [
        lambda geometry: affinity.translate(geometry, 1234.567, -89.01),
        lambda geometry: affinity.rotate(geometry, 37, origin=(318_000, 4_278_000)),
        lambda geometry: shapely.segmentize(geometry, 3).reverse(),
        lambda geometry: _shaken(geometry) if geometry.area else geometry,
    ],
    ids=["moved", "turned", "re-vertexed", "redrawn"],
)
def test_hectares_do_not_depend_on_position_or_vertices(pomonkey, change):
    before = habsuit.suitable_habitat(*pomonkey).to_frame().iloc[0]
    changed = [
        layer.set_geometry([change(layer.geometry.iloc[0])], crs=26918) for layer in pomonkey
    ]
    after = habsuit.suitable_habitat(*changed).to_frame().iloc[0]
    for column in ("water_ha", "nearshore_ha", "upstream_ha", "suitable_ha"):
        assert after[column] == approx(before[column], rel=0.01)

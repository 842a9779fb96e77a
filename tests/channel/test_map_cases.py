"""Maps that are easily cut wrongly, through the command. Areas are worked out from the shapes."""

import json
from pathlib import Path

import pandas as pd
import pytest
from pytest import approx
from shapely import LineString, box

from tests.shapes import RECTANGLE, layer

MADE_UP = Path(__file__).parents[1] / "cases" / "maps"


@pytest.fixture
def habitat(cli, tmp_path):
    """The table of tributaries, and what the command said."""

    def run(water, *options):
        out = tmp_path / "out"
        quick = ["--no-report", "--jobs", 1, "--cell-size", 20, "--out", out]
        outcome = cli("habitat", water, *options, *quick)
        assert outcome.status == 0, outcome.err
        table = pd.read_csv(out / "tributaries.csv", index_col="tributary")
        return table, " ".join(outcome.err.split())

    return run


def case(folder):
    return folder / "water.geojson", "--mouths", folder / "mouths.geojson"


@pytest.mark.parametrize(
    ("name", "options", "water_ha", "said"),
    [
        ("lake", [], 77.0, '--side "Lake=east"'),
        ("lake", ["--side", "Lake=east"], 1.5, ""),
        ("bridge", ["--close-gaps", 20], 30.0, ""),
        ("bridge", [], 4.9, "Left out 1 piece of water (25.0 ha)"),
        ("mouth_past_islet", [], 75.8, "extended 65.0 m"),
        ("pond_chain", [], 20 + 2.25, "Left out 7 pieces of water (15.8 ha)"),
    ],
)
def test_made_up_maps(habitat, name, options, water_ha, said):
    table, err = habitat(*case(MADE_UP / name), *options)
    assert table.water_ha.item() == approx(water_ha, abs=0.1)
    assert said in err


def test_a_river_clipped_round_nanjemoy_creek(habitat, shared):
    table, err = habitat(*case(shared.parent / "cases/maps/wrong_side"))
    assert table.water_ha.item() == approx(1122, abs=1)
    assert "Either side" not in err


def test_the_yahara_above_its_bridge(habitat, shared):
    folder = shared.parent / "cases/maps/bridge"
    mouths = ["--mouths", folder / "yahara_mouth.geojson"]
    table, _ = habitat(folder / "yahara_nhd.geojson", *mouths, "--close-gaps", 100)
    assert table.water_ha.item() == approx(167, abs=1)


def test_lake_mendota_with_no_mouths(habitat, shared):
    table, _ = habitat(shared / "nhd/yahara_v2.gpkg", "--least-water-body", 3000)
    assert table.water_ha.to_dict() == approx({"Lake Mendota": 3980}, rel=1e-3)
    assert table.upstream_ha.item() == 0


def test_a_reach_open_at_both_ends_has_shore_only_along_its_banks(habitat, tmp_path):
    layer(RECTANGLE).to_file(water := tmp_path / "water.gpkg")
    ends = (LineString([(x, -50), (x, 250)]) for x in (0, 1500))
    layer(*ends, name=["Reach"] * 2).to_file(lines := tmp_path / "ends.gpkg")
    table, _ = habitat(water, "--mouths", lines, "--open-end", "Reach")
    row = table.loc["Reach"]
    assert (row.water_ha, row.nearshore_ha, row.upstream_ha) == approx((30, 9, 0), abs=0.05)


def test_the_check_says_and_shows_where_water_gets_round_a_mouth(cli, tmp_path, monkeypatch):
    from habsuit.study import check_map

    scenes, draw = [], check_map.draw_map
    monkeypatch.setattr(check_map, "draw_map", lambda scene: scenes.append(scene) or draw(scene))
    water = layer(RECTANGLE - box(400, 100, 600, 160))
    line = layer(LineString([(500, -50), (500, 130)]), name=["Creek"])
    water.to_file(tmp_path / "water.gpkg"), line.to_file(tmp_path / "mouths.gpkg")
    study = tmp_path / "study.toml"
    study.write_text('format_version = 1\n[inputs]\nwater = "water.gpkg"\nmouths = "mouths.gpkg"')
    outcome = cli("check", study, "--map", tmp_path / "map.svg", "--json")
    assert outcome.status == 2
    assert " m north of the line's end, at latitude 38.6" in json.dumps(json.loads(outcome.out))
    shown = {one.key: one.shapes[0] for one in scenes[-1].layers}
    assert shown["gaps"].within(layer(box(499, 160, 501, 200)).geometry[0])
    assert shown["ways"].within(water.geometry[0])
    assert not shown["ways"].intersects(line.geometry[0])

"""Study files as Notepad saves them, `habsuit check`, and real data as it stands."""

import json

import geopandas as gpd
import matplotlib.image
import numpy as np
import pandas as pd
import pytest
from pytest import approx
from shapely import LineString, box

from habsuit import InputError
from habsuit.channel.points import place_points
from habsuit.channel.settings import ChannelSettings
from habsuit.errors import Notes
from habsuit.inputs.maps.geography import read_geography
from habsuit.inputs.maps.points import read_points
from habsuit.inputs.tables.columns import Column
from habsuit.study.file import load_study
from tests.shapes import MOUTH, RECTANGLE, layer, write_creek

HEAD = "format_version = 1\n[inputs]\n"
MAPS = HEAD + 'water = "water.gpkg"\nmouths = "mouths.gpkg"\n'


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(
    "path",
    [
        r'"río\new\table.gpkg"',
        r"'río\new\table.gpkg'",
        r'"río\\new\\table.gpkg"',
        r"“.\río\new\table.gpkg”",
    ],
)
def test_notepad_and_windows_paths(tmp_path, path, encoding):
    text = f'{HEAD}water = {path} # it\'s "new"\nmouths = {{ path = {path}, layer = "m" }}\n'
    (tmp_path / "study.toml.txt").write_bytes(text.replace("\n", "\r\n").encode(encoding))
    inputs = load_study(tmp_path / "study.toml", Notes()).inputs
    assert inputs.water.path == inputs.mouths.path == tmp_path / "río/new/table.gpkg"


def test_escapes_outside_paths_keep_their_meaning(tmp_path):
    (tmp_path / "study.toml").write_text('title = "R\\u00edo \\"A\\"\\tB"\n' + MAPS)
    assert load_study(tmp_path, Notes()).title == 'Río "A"\tB'


@pytest.mark.parametrize(
    ("line", "hint"),
    [
        ("seed = 0,3", "decimals with a point"),
        ("simulated = True", "lower case"),
        ("a = b", "quotes"),
    ],
)
def test_slips_in_a_study_file(tmp_path, line, hint):
    (tmp_path / "study.toml").write_text(f"{line}\n{MAPS}")
    with pytest.raises(InputError, match=f"line 1.*`{line}`.*{hint}"):
        load_study(tmp_path, Notes())


def test_a_sound_study(cli, tmp_path):
    write_creek(tmp_path)
    (tmp_path / "study.toml").write_text(MAPS)
    before = set(tmp_path.iterdir())
    done = cli("check", tmp_path / "study.toml", "--json")
    found = json.loads(done.out)
    assert (done.status, found["ok"], found["problems"], found["map"]) == (0, True, [], None)
    assert found["tributaries"] == [{"tributary": "Creek", "water_ha": 40, "mouth_m": 200}]
    assert set(tmp_path.iterdir()) == before
    assert "No problems" in cli("check", tmp_path, "--map", tmp_path / "map.pdf").out
    assert (tmp_path / "map.pdf").read_bytes().startswith(b"%PDF")


def test_every_problem_is_reported_at_once_and_the_map_still_drawn(cli, tmp_path):
    layer(RECTANGLE | box(-900, -2000, 0, 2000)).to_file(tmp_path / "water.gpkg")
    dry = LineString([(500, 900), (1500, 900)])
    layer(MOUTH, dry, name=["Creek", "$Dry^$"]).to_file(tmp_path / "mouths.gpkg")
    (tmp_path / "periods.csv").write_text("stream,M,C,R\nCreek,5,9,1\nCreek,5,9,6\n")
    (tmp_path / "captures.csv").write_text("stream,date,tag\nCreek,3/4/2023,1\n")
    (tmp_path / "study.toml").write_text(
        MAPS + 'sav = "sav.shp"\nperiods = "periods.csv"\ncaptures = "captures.csv"\n'
        "[habitat]\nupstream_form = 0.8\n"
    )
    done = cli("check", tmp_path, "--json", "--map", tmp_path / "map.png")
    expected = [
        "study.toml: habitat.upstream_form is not a setting",
        "sav.shp: there is no such file",
        "mouths.gpkg: the mouth of '$Dry^$' touches no water",
        "periods.csv: row 3 has 6 recaptured",
        "captures.csv: 'date' does not show the order",
    ]
    problems = json.loads(done.out)["problems"]
    assert done.status == 2
    assert [words in text for words, text in zip(expected, problems, strict=True)] == [True] * 5
    pixels = matplotlib.image.imread(tmp_path / "map.png")[..., :3]
    assert (np.abs(pixels - np.array([0xD7, 0x19, 0x1C]) / 255).max(axis=2) < 0.01).sum() > 2000


def test_tables_are_checked_even_without_the_water(cli, tmp_path):
    (tmp_path / "periods.csv").write_text("stream,M,C,R\nCreek,5,x,1\n")
    (tmp_path / "study.toml").write_text(MAPS + 'periods = "periods.csv"\n')
    done = cli("check", tmp_path, "--map", tmp_path / "map.png")
    assert (done.status, done.err.count("Error: ")) == (2, 3)
    assert "No map was drawn" in done.err


def test_rough_potomac_mouths(shared, cli, tmp_path):
    data = shared / "potomac"
    (tmp_path / "study.toml").write_text(
        f"{HEAD}water = '{data / 'river.gpkg'}'\nmouths = '{data / 'mouths_rough.gpkg'}'\n"
    )
    found = json.loads(cli("check", tmp_path, "--json").out)
    expected = pd.read_csv(data / "reference.csv").set_index("tributary")["water_ha"]
    water_ha = pd.DataFrame(found["tributaries"]).set_index("tributary")["water_ha"]
    assert list(water_ha.index) == list(expected.index)

    # A line needed mending if an end is in the water or it crosses the water more than once.
    (river,) = gpd.read_file(data / "river.gpkg").geometry
    lines = gpd.read_file(data / "mouths_rough.gpkg").set_index("name").geometry
    rough = lines.boundary.intersects(river) | (lines.intersection(river).count_geometries() > 1)
    noted = {text.partition(":")[0] for text in found["warnings"] if "The mouth line" in text}
    assert noted == set(lines.index[rough])
    assert list(water_ha[~rough]) == approx(list(expected[~rough]), rel=1e-3)
    assert (water_ha / expected).between(0.9, 1.8).all()


def test_tampa_as_it_stands(shared):
    data, notes = shared / "tampa", Notes()
    maps = (data / name for name in ("water.gpkg", "mouth.gpkg", "seagrass.shp"))
    geography = read_geography(*maps, None, ChannelSettings(), notes)
    (bay,) = geography.river.tributaries
    assert (bay.water.area / 1e4, len(geography.beds)) == (approx(21_888, rel=2e-3), 575)

    catches = f"{data / 'catches.csv'}|join={data / 'stations.csv'}|on=Reference"
    columns = Column("reference", "text"), Column("date", "date"), Column("pinfish", "count")
    rows = read_points(catches, "sites", columns, notes, crs=geography.crs)
    stations = rows.drop_duplicates("reference").geometry
    wet = place_points(stations, geography.river, 0, notes)["tributary"].notna()
    assert (len(stations), wet.sum()) == (2173, 2086)

"""Maps and charts: true to scale, legible, and available from Python."""

import itertools
import math

import numpy as np
import pandas as pd
import pytest
import shapely
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_hex
from pyproj import CRS, Transformer
from pytest import approx
from shapely import box

import habsuit
from habsuit.api.plots import plot_habitat, plot_population
from habsuit.outputs.render.map_frame import Frame
from habsuit.outputs.render.map_scene import river_scene, tributary_scene
from habsuit.outputs.render.map_strips import strips
from habsuit.outputs.render.palette import COLOURS
from tests import shapes
from tests.outputs.river import NAMES


def colour_at(figure, x, y):
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    column, row = figure.axes[0].transData.transform(shapes.ORIGIN + np.array([x, y]))
    return to_hex(np.asarray(canvas.buffer_rgba())[-int(row), int(column)] / 255)


def test_a_map_colours_each_place_by_its_criterion():
    found = shapes.habitat(shapes.ISLAND)
    figure = plot_habitat({"tributaries": found.tributaries, "criteria": found.criteria}, "creek")
    places = {"nearshore": (300, 15), "water": (300, 100), "upstream": (1900, 100)}
    for name, place in (places | {"land": (1000, 100)}).items():
        assert colour_at(figure, *place) == COLOURS[name]


def test_the_scale_bar_is_as_long_as_it_says(river):
    axes = habsuit.open_results(river).plot(tributary="Mill Run").axes[0]
    bar = axes.lines[-1]
    ends = (bar.get_transform() - axes.transData).transform(bar.get_xydata())
    assert "500 m" in [text.get_text() for text in axes.texts]
    assert np.ptp(ends[:, 0]) == approx(500)


@pytest.mark.parametrize("code", [26918, 5070])
def test_the_north_arrow_points_up_the_meridian(code):
    to_map = Transformer.from_crs(4269, code, always_xy=True)
    (x, y), (x_north, y_north) = to_map.transform(-77, 38.5), to_map.transform(-77, 38.501)
    frame = Frame.around((x - 500, y - 500, x + 500, y + 500), tallest=600)
    expected = math.degrees(math.atan2(x_north - x, y_north - y))
    assert frame.north_degrees(CRS(code)) == approx(expected, abs=0.01)


@pytest.mark.parametrize("seed", range(3))
def test_names_on_a_crowded_map_stay_inside_it_and_apart(seed):
    corners = np.random.default_rng(seed).uniform(0, 20_000, (40, 2))
    names = [f"Little Creek Number {at}" for at in range(40)]
    creeks = shapes.layer(*(box(x, y, x + 700, y + 100) for x, y in corners), tributary=names)
    figure = plot_habitat({"tributaries": creeks}, None)
    renderer, axes = FigureCanvasAgg(figure).get_renderer(), figure.axes[0]
    assert len({text.get_text() for text in axes.texts} & set(names)) >= 38
    boxes = [box(*text.get_window_extent(renderer).extents) for text in axes.texts]
    assert shapely.contains(box(*axes.bbox.extents), boxes).all()
    assert not any(one.intersects(other) for one, other in itertools.combinations(boxes, 2))


def test_a_name_with_no_room_is_kept_for_zooming_in():
    names = [f"Little Creek Number {at}" for at in range(150)]
    waters = [box(at * 10, 0, at * 10 + 5, 50) for at in range(149)] + [box(9e4, 0, 9.1e4, 50)]
    labels = river_scene({"tributaries": shapes.layer(*waters, tributary=names)}).labels
    assert [label.tributary for label in labels] == names
    assert 0 < sum(label.is_crowded for label in labels) < 149


def test_strips_of_a_creek_that_runs_north_cover_it_from_the_mouth():
    creek = shapes.layer(box(0, 0, 50, 10_000), tributary=["Long"])
    mouth = shapes.layer(shapely.LineString([(0, 0), (50, 0)])).geometry[0]
    scene = tributary_scene({"tributaries": creek}, "Long")
    closer = strips(scene, creek.geometry[0], mouth)
    turned = closer[0].layers[1].shapes[0]
    assert shapely.union_all([box(*strip.frame.bounds) for strip in closer]).contains(turned)
    assert turned.area == approx(50 * 10_000)
    assert closer[0].north_degrees - scene.north_degrees == approx(90)  # north is to the right


def test_an_unbounded_interval_is_drawn_to_the_edge_with_an_arrow():
    table = pd.DataFrame(
        {
            "tributary": ["Few", "Many"],
            "suitable_ha": [1, 2],
            "population": [8, 90],
            "pooled": [10, math.inf],
            "pooled_low": [5, 162],
            "pooled_high": [20, math.inf],
        }
    )
    axes = plot_population(table).axes[0]
    assert [label.get_text() for label in axes.get_yticklabels()] == ["Many", "Few"]
    many, few = axes.collections[0].get_segments()
    assert list(few[:, 0]) == [5, 20]
    assert many[0, 0] == 162 < many[1, 0] < axes.get_xlim()[1]
    assert "No upper limit" in axes.get_legend_handles_labels()[1]


def test_a_profile_shows_hectares_per_kilometre(river):
    water = (
        habsuit.open_results(river)
        .plot("profile", tributary="Mill Run")
        .axes[0]
        .patches[0]
        .get_data()
    )
    assert water.edges[-1] == approx(3, abs=0.01)
    assert water.values == approx(200 * 1000 / 1e4, rel=0.1)


def test_saved_results_show_themselves_in_jupyter(river):
    with pytest.warns(habsuit.HabsuitWarning, match="No SAV map"):
        study = habsuit.open_results(river)
    assert list(study.to_frame().tributary) == NAMES
    assert "<td>&lt;b&gt;</td>" in study._repr_html_()
    assert "Total" in repr(study)
    assert {"map", "habitat"} <= set(study.figures)
    assert study.plot("habitat")._repr_png_().startswith(b"\x89PNG")
    with pytest.raises(habsuit.InputError, match="Did you mean 'habitat'"):
        study.plot("habitats")
    with pytest.raises(habsuit.InputError, match="Did you mean 'Río Ñ'"):
        study.plot(tributary="Río N")


def test_a_tributarys_map_has_its_own_captures_hot_spots_and_limit_of_survey():
    names = ["One", "Other"]
    layers = {
        "tributaries": shapes.layer(shapes.RECTANGLE, box(0, 300, 2000, 500), tributary=names),
        "reaches": shapes.layer(box(0, 0, 800, 200), tributary=["One"]),
        "sites": shapes.layer(
            *shapely.points([(100, 50), (200, 50), (100, 350)]),
            tributary=["One", *names],
            present=[True, False, True],
        ),
        "hot_spot_clusters": shapes.layer(
            box(0, 0, 50, 50), box(90, 0, 140, 50), tributary=["One"] * 2, season=["all", "fall"]
        ),
    }
    shown = {
        layer.key: shapes.local(shapely.union_all(layer.shapes)).bounds
        for layer in tributary_scene(layers, "One").layers
        if layer.is_shown
    }
    assert set(shown) - {"graticule"} == {
        "other_water",
        "water",
        "reaches",
        "captures",
        "hot_spots",
    }
    assert shown["captures"] == (100, 50, 100, 50)
    assert shown["hot_spots"] == (0, 0, 50, 50)
    assert shown["reaches"] == approx((800, 0, 800, 200), abs=1)

"""The panel, used as a biologist would."""

import html
import json
import math
import os
import shutil
import time
import tomllib
from contextlib import suppress
from pathlib import Path
from unittest import mock

import qgis.utils
import user
from qgis.core import (
    QgsApplication,
    QgsFeature,
    QgsGeometry,
    QgsPointXY,
    QgsProject,
    QgsRasterLayer,
    QgsRectangle,
    QgsRenderContext,
)
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtGui import QColor
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QComboBox, QWidget
from qgis.utils import iface
from user import SAMPLES, SCRATCH, panel

X, Y = 300_000, 4_250_000


def open_files():
    names = []
    for link in Path("/proc/self/fd").iterdir():
        with suppress(OSError):
            names.append(str(link.readlink()))
    return names


def processes():
    """The parent and the process group of everything that is alive."""
    found = {}
    for path in Path("/proc").glob("[0-9]*/stat"):
        with suppress(OSError):
            state, parent, group = path.read_text().rpartition(")")[2].split()[:3]
            if state != "Z":
                found[int(path.parent.name)] = int(parent), int(group)
    return found


def check_sample():
    """Load sample and Run give the command line's hectares and fish, and QGIS stays responsive"""
    user.start_afresh()
    user.press("Load sample")
    user.screenshot("study")
    if not os.environ.get("HABSUIT_SCREENSHOTS"):  # check_download draws a report
        panel().form.set("output.report", False)
    ticks, clock = [], QTimer()
    clock.timeout.connect(lambda: ticks.append((time.monotonic(), panel().runner.status.text())))
    clock.start(20)
    user.click(panel().run_button)
    user.wait_until_idle()
    clock.stop()
    assert panel().view.results is not None, user.messages()
    rows = user.read_csv(Path(panel().out.filePath()) / "tributaries.csv")
    assert rows == user.sample_by_command_line()
    assert len(ticks) > 5 * (ticks[-1][0] - ticks[0][0])
    assert len({text for _, text in ticks}) > 3
    answer = [
        line for line in (SCRATCH / "printed.txt").read_text().splitlines() if "About" in line
    ]
    assert answer and all(line in html.unescape(panel().view.headline.text()) for line in answer)
    assert "simulated" in panel().view.headline.text()
    iface.messageBar().clearWidgets()
    user.screenshot("results")


def check_results():
    """results load as a styled group; the table sorts and zooms; no warning shows twice"""
    group = QgsProject.instance().layerTreeRoot().children()[0]
    assert group.name().endswith("(simulated data)")
    layers = {node.name(): node.layer() for node in group.findLayers()}
    assert {"Tributaries", "Mouths", "Suitable habitat", "Hot spots", "Sites"} <= set(layers)
    assert all(layer.isValid() and not layer.extent().isEmpty() for layer in layers.values())
    categories = layers["Habitat by criterion"].renderer().categories()
    assert {c.value(): c.symbol().color().name() for c in categories}["nearshore"] == "#e69f00"
    cells, context = layers["Hot spots"], QgsRenderContext()
    context.expressionContext().setFields(cells.fields())
    renderer = cells.renderer().clone()
    renderer.startRender(context, cells.fields())
    drawn = set()
    for cell in cells.getFeatures():
        context.expressionContext().setFeature(cell)
        drawn |= {cell["season"]} if renderer.willRenderFeature(cell, context) else set()
    renderer.stopRender(context)
    assert drawn == {"all"}

    table, hectares = panel().view.table, user.column(user.sample_by_command_line())
    table.sortByColumn(1, user.Qt.SortOrder.AscendingOrder)
    shown = [table.item(at, 0).text() for at in range(table.rowCount())]
    assert shown == sorted(hectares, key=hectares.get)
    assert table.item(0, 1).text() == f"{hectares[shown[0]]:,.1f}"
    cell = table.visualItemRect(table.item(3, 0)).center()
    QTest.mouseClick(table.viewport(), user.LEFT, pos=cell)
    creek = next(layers["Tributaries"].getFeatures(f"tributary = '{shown[3]}'")).geometry()
    view, settings = iface.mapCanvas().extent(), iface.mapCanvas().mapSettings()
    box = settings.layerExtentToOutputExtent(layers["Tributaries"], creek.boundingBox())
    assert view.contains(box)
    assert max(box.width() / view.width(), box.height() / view.height()) > 0.8
    for name in ("Hot spots", "Hot spot clusters", "Sites"):
        group.findLayer(layers[name]).setItemVisibilityChecked(True)
    user.screenshot("zoomed")
    said, warnings = user.messages().splitlines(), panel().view.results.messages
    assert warnings and len(said) == len(set(said))


def check_log():
    """Columns counts the rows of a log of fish, and a share that was surveyed reaches the study"""

    def look(dialog):
        user.wait_for(lambda: not dialog.runner.is_busy)
        assert dialog.row_is.currentText() == "One fish"
        rows = len(user.read_csv(SAMPLES / "captures.csv"))
        assert dialog.totals.text().startswith(f"{rows:,} rows: ")
        user.screenshot("columns")
        user.click(dialog.ok_button)

    def state_share(dialog):
        names = [dialog.table.item(at, 0).text() for at in range(dialog.table.rowCount())]
        assert dialog.kinds[names.index("Osprey Creek")].currentData() == "polygon"
        at = names.index("Heron Creek")
        user.choose(dialog.kinds[at], "A share of its length, from the mouth")
        user.type_in(dialog.amounts[at], "37")
        user.screenshot("references")
        user.click(dialog.ok_button)

    form = panel().form
    panel().tabs.setCurrentIndex(0)
    for button, act in (
        (form.rows["catches"].fields_button, look),
        (form.references_button, state_share),
    ):
        assert not panel().view.is_outdated
        answered = user.on_next_dialog(act)
        user.click(button)
        user.wait_for(answered.__len__, 120)
    assert form.study.get("abundance.reference") == {
        "Heron Creek": {"surveyed_share": 0.37},
        "Mallow Creek": {"surveyed_share": 1.0},
    }
    panel().tabs.setCurrentWidget(panel().view)


def family():
    """The processes of the engine: each group that a child of QGIS leads."""
    alive = processes()
    groups = {pid for pid, kin in alive.items() if kin == (os.getpid(), pid)}
    return {pid for pid, (_, group) in alive.items() if group in groups}


def run_and_cancel(when):
    runner = panel().runner
    user.click(panel().run_button)
    user.wait_for(lambda: when() or not runner.is_busy)
    started = family()
    user.click(runner.cancel_button)
    user.wait_for(lambda: not runner.is_busy and not started & set(processes()), 20)
    assert started and "Cancelled" in user.messages()


def check_cancel():
    """Cancel ends habsuit and all that it started, and leaves the last results as they were"""
    out = Path(panel().out.filePath())
    before = (out / "results.json").read_bytes()
    user.type_in(panel().form.numbers["nearshore_below"], "0.21")
    run_and_cancel(lambda: "Mapping" in panel().runner.status.text())
    assert (out / "results.json").read_bytes() == before
    assert panel().view.table.isVisible() and panel().view.outdated.isVisible()
    tributaries = user.layer_named("Tributaries")
    assert tributaries.isValid() and tributaries.source().startswith(str(out))


def two_straight_creeks():
    """Scratch layers only: creeks 100 m wide, 1 km and 2 km long, running north from a river."""
    water = user.add_layer("Polygon?crs=EPSG:26918", "Río <b>", "memory")
    shape = QgsGeometry.fromRect(QgsRectangle(X - 2000, Y - 1500, X + 3000, Y))
    for west, length in ((X, 1000), (X + 1000, 2000)):
        shape = shape.combine(QgsGeometry.fromRect(QgsRectangle(west, Y, west + 100, Y + length)))
    feature = QgsFeature()
    feature.setGeometry(shape)
    water.dataProvider().addFeatures([feature])
    water.updateExtents()
    user.pause(0.2)
    QgsProject.instance().setCrs(water.crs())
    iface.mapCanvas().setExtent(QgsRectangle(X - 300, Y - 300, X + 1400, Y + 600))
    user.choose(panel().form.rows["water"].box, water.name())
    user.click(panel().form.draw_button)
    for west, name in ((X, "Short <i>Run"), (X + 1000, "Long Creek")):
        user.click_map(west - 40, Y + 100)
        user.answer_with(name)
        user.click_map(west + 140, Y + 100)


def check_drawing():
    """mouths drawn on a scratch layer cut creeks of the area that geometry gives"""
    user.start_afresh()
    two_straight_creeks()
    pixel_ha = iface.mapCanvas().mapUnitsPerPixel() * 100 / 1e4
    user.screenshot("drawing")
    user.choose(panel().form.density_from, "A known density")
    user.type_in(panel().form.numbers["density_per_ha"], "2.5")
    rows = user.run_panel(SCRATCH / "drawn")
    water, suitable = user.column(rows, "water_ha"), user.column(rows)
    assert water.keys() == {"Short <i>Run", "Long Creek"}
    assert math.isclose(water["Short <i>Run"], 9, abs_tol=pixel_ha)
    assert math.isclose(water["Long Creek"], 19, abs_tol=pixel_ha)
    for name, fish in user.column(rows, "population").items():
        assert math.isclose(fish, 2.5 * suitable[name], rel_tol=1e-6)
    assert "No SAV map" in user.messages()


def check_second_run():
    """during a second run QGIS holds no result open, and afterwards its layers show the new ones"""
    out, tributaries = SCRATCH / "drawn", user.layer_named("Tributaries")
    raster = iface.addRasterLayer(str(next(out.glob("rasters/*.tif"))), "raster")
    tributaries.setOpacity(0.5)
    iface.mapCanvas().waitWhileRendering()
    assert any(name.startswith(str(out)) for name in open_files())
    for name, value in (("nearshore_below", "0"), ("upstream_from", "0.5")):
        user.type_in(panel().form.numbers[name], value)
    assert panel().view.outdated.isVisible()
    user.click(panel().run_button)
    user.wait_for(lambda: "Reading" in panel().runner.status.text(), 120)
    assert not [name for name in open_files() if name.startswith(str(out))]
    QgsProject.instance().write(str(SCRATCH / "mid-run.qgs"))
    assert f"<datasource>{out}/habitat.gpkg|layername=trib" in (SCRATCH / "mid-run.qgs").read_text()
    user.wait_until_idle()
    assert user.layer_named("Tributaries") is tributaries and tributaries.opacity() == 0.5
    assert not panel().view.outdated.isVisible()
    assert raster.isValid() and raster.source().startswith(str(out))
    for creek in tributaries.getFeatures():  # the upper half of a straight creek
        assert math.isclose(creek["suitable_ha"], creek["water_ha"] / 2, rel_tol=0.02)


def check_saving():
    """the command line runs a study saved from scratch layers, with the same result"""
    user.answer_with(SCRATCH / "mine")
    user.press("Save…")
    user.habsuit("run", SCRATCH / "mine.toml", "--no-report", "--out", SCRATCH / "mine")
    saved = user.read_csv(SCRATCH / "mine" / "tributaries.csv")
    assert saved == user.read_csv(SCRATCH / "drawn" / "tributaries.csv")


def check_other_engines():
    """an engine of another version is refused; a failed tributary or report keeps the rest"""
    out, program = SCRATCH / "drawn", SCRATCH / "stand-in"
    saved = json.loads((out / "results.json").read_text())
    saved["totals"]["complete"], saved["headline"] = False, ["INCOMPLETE"]
    (out / "results.json").write_text(json.dumps(saved))
    said = []
    for version in ("0.0.1", saved["versions"]["habsuit"]):
        program.write_text(
            f'#!/bin/sh\n[ "$1" = --version ] && echo habsuit {version} && exit\n'
            "echo A table; exit 1\n"
        )
        program.chmod(0o755)
        with mock.patch.dict(os.environ, HABSUIT_ENGINE=str(program)):
            user.click(panel().run_button)
            user.wait_until_idle()
        said.append(user.messages())
    assert "is habsuit 0.0.1, and this plugin needs" in said[0]
    assert panel().view.results.headline == ["INCOMPLETE"]

    (out / "results.json").write_text(json.dumps({**saved, "headline": ["No report"]}))
    failure = json.dumps([{"code": "report_failed", "about": None, "text": "Not drawn."}])
    ending = f"echo 'Problems: {failure}' >&2; exit 2"
    program.write_text(program.read_text().replace("echo A table; exit 1", ending))
    with mock.patch.dict(os.environ, HABSUIT_ENGINE=str(program)):
        user.click(panel().run_button)
        user.wait_until_idle()
    assert panel().view.results.headline == ["No report"] and "Error: Not drawn" in user.messages()


def check_hidden_settings():
    """opening and saving a study keeps its comments, and the settings that were not touched"""
    user.start_afresh()
    text = (
        "format_version = 1  # mine\nseed = 7\n[inputs]\nwater = 'river.gpkg'\n"
        'mouths = { path = "mouths.gpkg", where_not = { name = ["Otter Creek"] } }\n'
        'sav = "absent.gpkg"\n[habitat]\nsav_edge_m = 3.14159265\nnearshore_below = 0.3\n'
        "[abundance]\npercentile = 80\n"
    )
    (SAMPLES / "hidden.toml").write_text(text)
    user.answer_with(SAMPLES / "hidden.toml")
    user.press("Open…")
    user.type_in(panel().form.numbers["nearshore_below"], "0.25")
    panel().files.save_as(SAMPLES / "hidden.toml")
    assert (SAMPLES / "hidden.toml").read_text() == text.replace("0.3\n", "0.25\n")
    panel().files.save_as(SCRATCH / "moved.toml")
    moved = tomllib.loads((SCRATCH / "moved.toml").read_text())["inputs"]["mouths"]
    assert moved == {"path": "samples/mouths.gpkg", "where_not": {"name": ["Otter Creek"]}}


def check_bad_input():
    """bad input shows habsuit's own message, from Check inputs and from Run"""
    for button in (panel().check_button, panel().run_button):
        user.click(button)
        user.wait_until_idle()
        assert "absent.gpkg: there is no such file" in user.messages(), user.messages()
        assert "Traceback" not in user.messages() and panel().view.results is None
    user.screenshot("error")
    user.follow("absent.gpkg")
    assert panel().form.isVisible() and panel().focusWidget() is panel().form.rows["sav"].box
    user.start_afresh()
    user.click(panel().run_button)
    assert "Choose the Water layer" in user.messages()
    (SCRATCH / "broken.toml").write_text("format_version = 1\ntitle = no quotes\n")
    user.answer_with(SCRATCH / "broken.toml")
    user.press("Open…")
    assert "line 2" in user.messages()
    (SCRATCH / "broken.toml").write_text('format_version = 1\ntitle = "Río"\n', "cp1252")
    user.answer_with(SCRATCH / "broken.toml")
    user.press("Open…")
    assert "not in UTF-8" in user.messages()


def check_layer_states():
    """filters, selections, unsaved edits and chosen fields all reach habsuit"""
    user.start_afresh()
    shutil.copy(SAMPLES / "mouths.gpkg", SCRATCH / "edited.gpkg")
    user.add_layer(SAMPLES / "river.gpkg", "river")
    user.add_layer(SAMPLES / "sav.gpkg", "beds")
    mouths = user.add_layer(SCRATCH / "edited.gpkg", "lines")
    rows, expected = panel().form.rows, user.column(user.sample_by_command_line())
    for role, name in (("water", "river"), ("mouths", "lines"), ("sav", "beds")):
        user.choose(rows[role].box, name)
    hidden, unselected, renamed, *_ = expected
    mouths.setSubsetString(f"name != '{hidden}'")
    mouths.startEditing()
    mouths.renameAttribute(mouths.fields().indexOf("name"), "Gewässer")
    old = next(mouths.getFeatures(f"Gewässer = '{renamed}'"))
    new = QgsFeature(old)
    new["fid"], new["Gewässer"] = "Autogenerate", "Río Ñ"
    mouths.deleteFeature(old.id())
    mouths.addFeature(new)
    mouths.selectByExpression(f"Gewässer != '{unselected}'")
    rows["mouths"].only_selected.click()

    def pick(dialog):
        dialog.findChild(QComboBox, "name").setCurrentText("Gewässer")
        user.screenshot("fields")
        dialog.accept()

    user.on_next_dialog(pick)
    user.click(rows["mouths"].fields_button)
    found = user.column(user.run_panel(SCRATCH / "states"))
    expected["Río Ñ"] = expected.pop(renamed)
    assert found.keys() == expected.keys() - {hidden, unselected}
    assert all(math.isclose(found[name], expected[name], rel_tol=1e-6) for name in found)
    assert mouths.isModified()

    QgsProject.instance().removeMapLayer(user.layer_named("beds").id())
    assert rows["sav"].box.currentText() == ""


def check_other_sources():
    """a layer among several, an assigned CRS and a filtered table are read as QGIS shows them"""
    user.start_afresh()
    for arguments in (
        ("both.gpkg", SAMPLES / "sav.gpkg", "-nln", "beds"),
        ("both.gpkg", SAMPLES / "river.gpkg", "-nln", "water", "-update"),
        ("bare.shp", SAMPLES / "mouths.gpkg", "-where", "name = 'Heron Creek'"),
    ):
        assert user.outside_qgis("ogr2ogr", *arguments).returncode == 0
    (SCRATCH / "bare.prj").unlink()
    water = user.add_layer(f"{SCRATCH}/both.gpkg|layername=water", "water")
    user.add_layer(f"{SCRATCH}/both.gpkg|layername=beds", "beds")
    user.add_layer(SCRATCH / "bare.shp", "bare").setCrs(water.crs())
    counts = user.add_layer(
        (SAMPLES / "periods.csv").as_uri() + "?geomType=none", "counts", "delimitedtext"
    )
    counts.setSubsetString("stream = 'Heron Creek' AND year = 2024")
    user.choose(panel().form.density_from, "A table of counts")
    chosen = {"water": "water", "sav": "beds", "mouths": "bare", "periods": "counts"}
    for role, name in chosen.items():
        user.choose(panel().form.rows[role].box, name)
    (SCRATCH / "other").mkdir()
    study = SCRATCH / "other" / "study.toml"
    panel().files.save_as(study)
    assert tomllib.loads(study.read_text())["inputs"] == {
        "water": {"path": "../both.gpkg", "layer": "water"},
        "sav": {"path": "../both.gpkg", "layer": "beds"},
        "mouths": {"path": "../bare.shp", "crs": "EPSG:26918"},
        "periods": "study_layers/counts.csv",
    }
    own = "[[habitat.custom]]\nname = 'weed'\neffect = 'exclude'\nsource = '../samples/sav.gpkg'\n"
    study.write_text(f"{study.read_text()}{own}")
    user.answer_with(study)
    user.press("Open…")
    assert len(QgsProject.instance().mapLayers()) == 4  # it found them on the map
    (criterion,) = user.setting("habitat.custom", "custom").rows
    assert criterion[2].parts["effect"].box.currentText() == "exclude"
    user.screenshot("custom")
    (row,) = user.run_panel(SCRATCH / "other" / "results")
    heron = next(one for one in user.sample_by_command_line() if one["tributary"] == "Heron Creek")
    assert math.isclose(float(row["water_ha"]), float(heron["water_ha"]), rel_tol=1e-6)
    assert 0 < float(row["suitable_ha"]) < float(heron["suitable_ha"])
    assert len(panel().view.results.tables["periods"]) == counts.featureCount() > 0
    legend = user.layer_named("Habitat by criterion").renderer().categories()
    assert legend[0].label() == "Excluded: Weed"
    user.screenshot("excluded")


def check_every_setting():
    """each setting that the engine describes has a field, and what is typed reaches the engine"""
    user.start_afresh()
    user.browse("water", SAMPLES / "river.gpkg")
    user.browse("sav", SAMPLES / "river.gpkg")
    user.type_in(user.setting("channel.least_water_body_ha", "least").box, "2.5")
    settings, form = panel().settings, panel().form
    described = {
        place for place, one in settings.description.places().items() if "settings" not in one
    }
    assert described - {*settings.editors, *form.fields} == {"format_version"}
    user.choose(user.setting("occurrence.hot_spots.confidence", "confidence").box, "99")
    user.type_in(user.setting("abundance.window_days", "window").box, "5, 10")
    seasons = user.setting("occurrence.seasons", "season")
    user.click(seasons.add_button)
    _, name, months = seasons.rows[0]
    user.type_in(name, "wet")
    user.type_in(months.box, "6 7 13")
    user.click(panel().check_button)
    user.wait_until_idle()
    user.follow("13")
    assert seasons.isVisible() and "study.toml" not in user.messages()
    user.screenshot("led_to_setting")
    user.type_in(months.box, "6 7 8")
    user.click(panel().check_button)
    user.wait_until_idle()
    assert "ready to run, but" in user.messages(), user.messages()
    assert "Is it a map of the water itself" in user.messages() and " --" not in user.messages()
    user.screenshot("questioned")
    panel().files.save_as(SCRATCH / "typed.toml")
    saved = tomllib.loads((SCRATCH / "typed.toml").read_text())
    assert saved["channel"] == {"least_water_body_ha": 2.5}
    assert saved["abundance"] == {"window_days": [5, 10]}
    assert saved["occurrence"] == {"hot_spots": {"confidence": 99}, "seasons": {"wet": [6, 7, 8]}}

    def filter_rows(dialog):
        where = dialog.findChild(QWidget, "where_not")
        user.click(where.add_button)
        _, column, values = where.rows[0]
        user.type_in(column, "kind")
        user.click(values.add_button)
        user.type_in(values.rows[0][2].box, "bare, sand")
        user.screenshot("options")
        dialog.accept()

    panel().tabs.setCurrentIndex(0)
    user.on_next_dialog(filter_rows)
    user.click(form.rows["sav"].fields_button)
    assert form.draft().choices["sav"].source["where_not"] == {"kind": ["bare, sand"]}
    panel().tabs.setCurrentWidget(settings)
    settings.search.clear()
    user.screenshot("settings")


def check_backdrop():
    """the backdrop is the canvas less the study's layers, and lies where its world file says"""
    user.start_afresh()
    two_straight_creeks()
    field = user.add_layer("Polygon?crs=EPSG:26918", "base map", "memory")
    feature, metadata = QgsFeature(), field.metadata()
    feature.setGeometry(QgsGeometry.fromRect(QgsRectangle(X + 300, Y + 100, X + 600, Y + 400)))
    field.dataProvider().addFeatures([feature])
    field.renderer().symbol().setColor(QColor(10, 200, 30))
    metadata.setRights(["Made up"])
    field.setMetadata(metadata)
    user.pause(0.3)
    panel().lead_to("output.backdrop_credit")
    user.click(panel().form.backdrop_button)
    user.screenshot("backdrop")
    output = panel().form.study.get("output")
    assert (output["backdrop"]["crs"], output["backdrop_credit"]) == ("EPSG:26918", "Made up")
    image = QgsRasterLayer(str(output["backdrop"]["path"]))
    for x, y, red in ((X + 310, Y + 110, 10), (X + 290, Y + 110, 255), (X + 50, Y + 300, 255)):
        assert image.dataProvider().sample(QgsPointXY(x, y), 1)[0] == red
    panel().tabs.setCurrentIndex(0)
    user.click(panel().form.reach_button)
    assert iface.activeLayer() is panel().form.rows["reaches"].layer()
    assert iface.actionAddFeature().isChecked()


def check_reload():
    """the plugin unloads and loads again, as in an upgrade, and its study is still there"""
    user.start_afresh()
    user.type_in(panel().form.numbers["sav_edge_m"], "7")
    registry = QgsApplication.processingRegistry()
    assert qgis.utils.unloadPlugin(user.PLUGIN)
    user.pause(0.2)
    assert registry.providerById("habsuit") is None
    user.add_layer(SAMPLES / "river.gpkg", "after")
    assert qgis.utils.loadPlugin(user.PLUGIN) and qgis.utils.startPlugin(user.PLUGIN)
    assert panel().form.rows["water"].box.findText("after") > 0
    assert panel().form.numbers["sav_edge_m"].value() == 7

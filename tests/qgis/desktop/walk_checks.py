"""Whole studies from the panel alone, each closed and opened again with its project.

Those whose names start with real_ read ../shared/data, and run only when named. Their twins, on
simulated data, always run.
"""

import csv
import json
import math
import random
import shutil
import statistics
import zipfile
from pathlib import Path

import user
from qgis.core import QgsGeometry, QgsProject, QgsRasterLayer
from qgis.PyQt.QtWidgets import QComboBox, QMessageBox
from qgis.utils import iface
from user import SAMPLES, SCRATCH, SHARED, panel


def begin(name, *files):
    """A new project, and a folder with copies of the files."""
    user.start_afresh()
    user.press("New")
    (SCRATCH / name).mkdir()
    for file in files:
        shutil.copy(file, SCRATCH / name)
    user.clicks.clear()
    return SCRATCH / name


def write_csv(path, rows):
    with path.open("w", newline="") as stream:
        csv.writer(stream).writerows(rows)


def what_shows():
    """The study as it would be run, its mouths, the results and the layers."""
    mouths, view = panel().form.rows["mouths"].layer(), panel().view
    draft, home = panel().form.draft(), QgsProject.instance().absolutePath()
    seen = {
        "settings": [
            draft.study.get(name) for name in ("abundance", "habitat", "output", "species")
        ],
        "inputs": {role: (c.source, bool(c.snapshot)) for role, c in draft.choices.items()},
        "mouths": sorted((f["name"], f.geometry().asWkt()) for f in mouths.getFeatures()),
        "results": [view.headline.text(), view.table.rowCount(), view.is_outdated],
        "messages": list(view.results.messages),
        "out": panel().out.filePath(),
        "layers": sorted((x.name(), x.isValid()) for x in user.layers()),
    }
    return json.loads(json.dumps(seen, sort_keys=True).replace(home, "HOME"))


def reopen(folder):
    """Save the project, close it, move its folder, and find all as it was."""
    project = QgsProject.instance()
    cancel = QMessageBox.StandardButton.Cancel
    asked = user.on_next_dialog(lambda question: question.button(cancel).click())
    iface.newProject(True)
    assert asked and panel().view.results is not None
    assert project.write(str(folder / "project.qgz"))
    before = what_shows()
    user.close_project()
    assert panel().view.results is None and not panel().form.rows["water"].is_given
    assert not project.isDirty()
    moved = folder.rename(folder.with_name(f"{folder.name} moved"))
    assert iface.addProject(str(moved / "project.qgz"))
    user.pause(0.3)
    after = what_shows()
    assert after == before, [
        (before[key], after[key]) for key in after if after[key] != before[key]
    ]
    assert all(is_valid for _, is_valid in after["layers"]) and not project.isDirty()
    user.screenshot(f"{folder.name}_reopened")
    return moved


def repeat_the_paper(folder, counts, hectares):
    """``hectares`` are the suitable hectares surveyed in each creek of the counts."""
    form, off_map = panel().form, next(iter(hectares))
    user.browse("water", folder / "river.gpkg")
    user.browse("mouths", folder / "mouths.gpkg")
    user.choose(form.density_from, "A table of counts")
    user.browse("periods", folder / counts)
    user.tick("abundance.recapture_periods_only", "recapture")
    user.tick("abundance.round_density", "round")
    user.screenshot(f"{folder.name}_settings")
    user.tick("habitat.sensitivity", "threshold")
    user.tick("output.report", "reports")
    panel().out.setFilePath(str(folder / "results"))

    def state_hectares(dialog):
        rows = [[dialog.table.item(at, i).text() for i in (0, 1)] for at in range(len(hectares))]
        assert rows == [[name, "No" if name == off_map else "Yes"] for name in hectares]
        assert not dialog.ok_button.isEnabled()
        user.screenshot(f"{folder.name}_references")
        for at, amount in enumerate(hectares.values()):
            user.choose(dialog.kinds[at], "So many suitable hectares")
            user.type_in(dialog.amounts[at], str(amount))
        user.click(dialog.ok_button)

    asked = user.on_next_dialog(state_hectares)
    user.click(panel().run_button)  # it asks before it runs
    user.wait_until_idle()
    assert asked and panel().view.results is not None, user.messages()
    densities, periods = [], user.read_csv(folder / counts)
    for name, amount in hectares.items():  # Love et al. (2015): the 90th percentile of Chapman's N
        fish = [
            (int(p["marked"]) + 1) * (int(p["caught"]) + 1) / (int(p["recaptured"]) + 1)
            for p in periods
            if p["stream"] == name
        ]
        densities.append(statistics.NormalDist.from_samples(fish).inv_cdf(0.9) / amount)
    totals = panel().view.results.totals
    assert math.isclose(
        totals["population"], round(statistics.mean(densities)) * totals["suitable_ha"]
    )
    shown = f"{float(format(totals['population'], '.3g')):,.0f} fish"
    assert f"Love et al. (2015) gives {shown}" in panel().view.headline.text()
    assert "assumed" not in user.messages()
    user.screenshot(f"{folder.name}_results")
    panel().tabs.setCurrentIndex(0)
    user.screenshot(f"{folder.name}_study")
    reopen(folder)
    return totals


def check_paper():
    """counts from a creek off the map are asked about, give the paper's method, and are kept"""
    folder = begin("paper", SAMPLES / "river.gpkg", SAMPLES / "mouths.gpkg")
    rows = [("Far Creek", 20, 15, 1), ("Far Creek", 14, 18, 2), ("Far Creek", 16, 12, 3)]
    rows += [("Heron Creek", 12, 15, 1), ("Heron Creek", 22, 9, 2)]
    write_csv(folder / "counts.csv", [("stream", "marked", "caught", "recaptured"), *rows])
    repeat_the_paper(folder, "counts.csv", {"Far Creek": 35.5, "Heron Creek": 22})


def check_real_paper():
    """the Potomac with Table 4 of Love et al. gives their 3 fish a hectare, and is kept"""
    data, table = SHARED / "data" / "potomac", SHARED / "papers" / "love-2015-table4.csv"
    folder = begin("potomac", data / "river.gpkg", data / "mouths.gpkg", table)
    totals = repeat_the_paper(
        folder, table.name, {"Chopawamsic Creek": 50.5, "Nanjemoy Creek": 42.9}
    )
    assert totals["density_per_ha"] == 3 and totals["tributaries"] == 22


def map_a_species(folder, maps, species):
    for role, name in maps.items():
        user.browse(role, folder / name)
    panel().out.setFilePath(str(folder / "results"))
    caught = sum(int(row[species]) for row in user.read_csv(folder / "catches.csv"))

    def explain(dialog):
        def read():
            user.wait_for(lambda: not dialog.runner.is_busy)
            return dialog.messages.toPlainText()

        said = read()
        assert "join a table of stations" in said and "study file" not in said and " = " not in said
        assert dialog.row_is.currentText().startswith("One sample")
        user.screenshot(f"{folder.name}_columns_at_first")
        user.choose(dialog.species_box, f"{species} ({caught:,} fish)")
        read()
        dialog.stations.setFilePath(str(folder / "stations.csv"))
        assert "Error" not in read() and dialog.key.currentText() == "Reference"
        user.choose(dialog.findChildren(QComboBox, "yr")[-1], "Ignore it")
        read()
        assert dialog.findChildren(QComboBox, "yr")[-1].currentText() == "Ignored"
        user.screenshot(f"{folder.name}_columns")
        user.click(dialog.ok_button)

    user.browse("catches", folder / "catches.csv", then=explain)
    user.tick("habitat.sensitivity", "threshold")
    user.tick("output.report", "reports")
    user.run_panel(folder / "results")
    rasters = [layer for layer in user.layers() if isinstance(layer, QgsRasterLayer)]
    assert len(rasters) == len(list(folder.glob("results/probability/*.tif"))) > 0
    assert {layer.renderer().type() for layer in rasters} == {"singlebandpseudocolor"}
    clusters = user.layer_named("Hot spot clusters")
    seasons = {category.value() for category in clusters.renderer().categories()}
    assert seasons >= {cluster["season"] for cluster in clusters.getFeatures()} != set()
    assert user.layer_named("Hot spots").featureCount()
    assert user.layer_named("Priority sites").labelsEnabled()
    QgsProject.instance().layerTreeRoot().findLayer(clusters).setItemVisibilityChecked(True)
    user.screenshot(f"{folder.name}_results")
    reopen(folder)


def check_samples():
    """samples with a column for each species and a table of stations are mapped, and are kept"""
    folder = begin("samples_walk", SAMPLES / "river.gpkg", SAMPLES / "mouths.gpkg")
    draw, places = random.Random(1), user.read_csv(SAMPLES / "soundings.csv")[::9]
    middle = statistics.median(float(place["longitude"]) for place in places)
    stations = [("Reference", "Latitude", "Longitude")]
    catches = [("Reference", "Date", "yr", "Bluegill", "Red Drum", "White Perch")]
    for at, place in enumerate(places):  # simulated: the drum keep to the east
        chance = 0.7 if float(place["longitude"]) > middle else 0.1
        fish = [draw.randint(1, 9) * (draw.random() < p) for p in (0.3, chance, 0.2)]
        stations.append((f"S{at}", place["latitude"], place["longitude"]))
        catches.append((f"S{at}", f"2024-{draw.choice([4, 7]):02}-15", 2024, *fish))
    write_csv(folder / "stations.csv", stations)
    write_csv(folder / "catches.csv", catches)
    map_a_species(folder, {"water": "river.gpkg", "mouths": "mouths.gpkg"}, "Red Drum")


def check_real_samples():
    """red drum in Old Tampa Bay get hot spots and a probability map, and are kept"""
    folder = begin("tampa", *(SHARED / "data" / "tampa").iterdir())
    maps = {"water": "water.gpkg", "mouths": "mouth.gpkg", "sav": "seagrass.shp"}
    map_a_species(folder, maps, "Red Drum")


def report_on_a_download(folder, archive):
    user.browse("water", folder / archive)
    user.click(panel().form.find_button)
    user.wait_until_idle()
    mouths = panel().form.rows["mouths"].layer()
    assert mouths is not None, user.messages()
    user.screenshot(f"{folder.name}_found")
    (folder / "results").mkdir()
    user.answer_with(folder / "results")
    user.click(panel().run_button)
    user.wait_until_idle()
    assert panel().view.results is not None, user.messages()
    assert Path(user.open_report()).is_file()
    assert len(user.clicks) < 10, user.clicks
    names = {row["tributary"] for row in panel().view.results.tables["tributaries"]}
    assert names == {line["name"] for line in mouths.getFeatures()}
    user.screenshot(f"{folder.name}_results")
    mouths.startEditing()  # and never saved
    first = next(mouths.getFeatures())
    shape = QgsGeometry(first.geometry())
    shape.translate(1.25, 0)
    mouths.changeGeometry(first.id(), shape)
    mouths.changeAttributeValue(first.id(), mouths.fields().indexOf("name"), "Río <b> & Co")
    assert panel().view.outdated.isVisible()
    reopen(folder)
    assert "Río <b> & Co" in [f["name"] for f in panel().form.rows["mouths"].layer().getFeatures()]
    return names


def check_download():
    """a zip laid out as NHD's becomes a report in under ten clicks, and edited mouths are kept"""
    folder = begin("download")
    query = "SELECT *, 390 AS FType FROM simulated_river"
    for name, more in (("NHDWaterbody", ()), ("NHDPlusCatchment", ("-update",))):
        command = "ogr2ogr", "nhd.gpkg", SAMPLES / "river.gpkg", "-nln", name, "-sql", query, *more
        assert user.outside_qgis(*command).returncode == 0
    with zipfile.ZipFile(folder / "simulated.zip", "w") as archive:
        archive.write(SCRATCH / "nhd.gpkg", "nhd.gpkg")
    assert len(report_on_a_download(folder, "simulated.zip")) > 1


def check_real_download():
    """jordan_lake_hr.zip becomes a report in under ten clicks, and edited mouths are kept"""
    folder = begin("jordan", SHARED / "data" / "nhd" / "jordan_lake_hr.zip")
    assert "Morgan Creek" in report_on_a_download(folder, "jordan_lake_hr.zip")


def check_real_tutorial():
    """the steps of docs/tutorial.md lead to a report, and give its pictures"""
    folder = begin("tutorial", user.PROJECT / "docs" / "tutorial" / "catches.xlsx")
    shutil.copyfile(SHARED / "data" / "nhd" / "jordan_lake_hr.zip", folder / "03_sub.zip")
    user.browse("water", folder / "03_sub.zip")
    user.click(panel().form.find_button)
    user.wait_until_idle()
    user.screenshot("tutorial_mouths")

    def read(dialog):
        user.wait_for(lambda: not dialog.runner.is_busy)
        user.screenshot("tutorial_columns")
        user.click(dialog.ok_button)

    def answer(dialog):
        rows = {dialog.table.item(at, 0).text(): at for at in range(dialog.table.rowCount())}
        user.choose(dialog.kinds[rows["Morgan Creek"]], "The whole creek")
        user.choose(dialog.kinds[rows["New Hope Creek"]], "A share of its length, from the mouth")
        user.type_in(dialog.amounts[rows["New Hope Creek"]], "50")
        user.screenshot("tutorial_references")
        user.click(dialog.ok_button)

    user.browse("catches", folder / "catches.xlsx", then=read)
    user.tick("simulated", "simulated")
    user.tick("habitat.sensitivity", "threshold")  # quicker, and the answer is the same
    panel().tabs.setCurrentIndex(0)
    (folder / "results").mkdir()
    panel().out.setFilePath(str(folder / "results"))
    user.on_next_dialog(answer)
    user.click(panel().run_button)
    user.wait_until_idle()
    assert panel().view.results.totals["pooled"] > 0, user.messages()
    assert Path(user.open_report()).is_file()
    user.screenshot("tutorial_results")

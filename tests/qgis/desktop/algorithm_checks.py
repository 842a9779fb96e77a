"""The Processing algorithms: from a script, a dialog, a model and qgis_process."""

import json
import math
import os

import processing
import user
from qgis.core import (
    QgsApplication,
    QgsFeature,
    QgsGeometry,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelChildParameterSource,
    QgsProcessingModelOutput,
    QgsProject,
    QgsRectangle,
    QgsSettings,
    QgsVectorLayer,
)
from user import SAMPLES, SCRATCH

MAP = {
    "WATER": str(SAMPLES / "river.gpkg"),
    "MOUTHS": str(SAMPLES / "mouths.gpkg"),
    "SAV": str(SAMPLES / "sav.gpkg"),
}
QUICK = {**MAP, "WRITE_REPORT": False, "LOAD": False}


def algorithms():
    return QgsApplication.processingRegistry().providerById("habsuit").algorithms()


def refusal(name, parameters):
    try:
        processing.run(f"habsuit:{name}", parameters)
    except QgsProcessingException as error:
        return str(error)
    raise AssertionError(f"{name} accepted {parameters}")


def run_in_dialog(algorithm, parameters, picture):
    """As the toolbox does: in the background, and loading the results."""
    dialog, ended = processing.createAlgorithmDialog(algorithm, parameters), []
    dialog.algorithmFinished.connect(lambda succeeded, results: ended.append((succeeded, results)))
    dialog.setGeometry(200, 20, 950, 720)
    dialog.show()
    user.screenshot(picture)
    user.click(dialog.runButton())
    user.wait_for(lambda: ended)
    user.screenshot(f"{picture}_log")
    dialog.close()
    assert ended[0][0]
    return ended[0][1]


def check_help():
    """every algorithm has help, and opens as a dialog, as a batch and in the modeller"""
    from processing.gui.BatchAlgorithmDialog import BatchAlgorithmDialog
    from processing.modeler.ModelerParametersDialog import ModelerParametersDialog

    user.start_afresh()
    model = QgsProcessingModelAlgorithm()
    assert len(algorithms()) == 12
    for algorithm in algorithms():
        assert len(algorithm.shortHelpString()) > 200, algorithm.id()
        processing.createAlgorithmDialog(algorithm.id()).close()
        BatchAlgorithmDialog(algorithm.create()).close()
        ModelerParametersDialog(algorithm.create(), model).close()


def check_habitat():
    """Suitable habitat, in its dialog, maps just the selected mouths and loads its layers"""
    mouths = user.add_layer(MAP["MOUTHS"], "lines")
    mouths.selectByExpression("name = 'Heron Creek'")
    selected = QgsProcessingFeatureSourceDefinition(mouths.id(), True)
    given = {**QUICK, "MOUTHS": selected, "LOAD": True, "OUTPUT": str(SCRATCH / "heron")}
    results = run_in_dialog("habsuit:habitat", given, "habitat_dialog")
    expected = user.column(user.sample_by_command_line())["Heron Creek"]
    assert math.isclose(results["SUITABLE_HA"], expected, rel_tol=1e-6)
    assert user.layer_named("Tributaries").featureCount() == 1


def check_batch():
    """a batch of two study files gives two results"""
    from processing.gui.BatchAlgorithmDialog import BatchAlgorithmDialog

    algorithm = QgsApplication.processingRegistry().createAlgorithmById("habsuit:runstudy")
    dialog = BatchAlgorithmDialog(algorithm)
    table, creeks = dialog.mainWidget(), ("Heron Creek", "Otter Creek")
    table.addRow()
    for row, creek in enumerate(creeks):
        study = SAMPLES / f"{creek}.toml"
        study.write_text(
            "format_version = 1\noutput.report = false\n[inputs]\nwater = 'river.gpkg'\n"
            f"sav = 'sav.gpkg'\nmouths = 'mouths.gpkg|where=name={creek}'\n"
        )
        table.wrappers[row][0].setParameterValue(str(study), QgsProcessingContext())
        cell = table.tblParameters.cellWidget(row + 1, table.parameter_to_column["OUTPUT"])
        cell.setValue(str(SCRATCH / creek))
    dialog.show()
    user.screenshot("batch")
    user.click(dialog.runButton())
    user.wait_for(dialog.runButton().isEnabled)  # newer QGIS runs a batch in the background
    dialog.close()
    expected = user.column(user.sample_by_command_line())
    for creek in creeks:
        found = user.column(user.read_csv(SCRATCH / creek / "tributaries.csv"))
        assert math.isclose(found[creek], expected[creek], rel_tol=1e-6) and len(found) == 1


def check_population():
    """Full study gives the command line's fish, and Population a density times its hectares"""
    user.start_afresh()
    roles = "CAPTURES", "HARVEST", "EFFORT", "REACHES"
    files = {name: str(next(SAMPLES.glob(f"{name.lower()}.*[vg]"))) for name in roles}
    expected, given = user.sample_by_command_line(), {**QUICK, "OUTPUT": str(SCRATCH / "fish")}
    results = processing.run("habsuit:fullstudy", {**given, **files})
    for key in ("suitable_ha", "population", "pooled"):
        assert user.column(user.read_csv(results["TABLE"]), key) == user.column(expected, key)
    assert results["POOLED_LOW"] < results["POOLED"] < results["POOLED_HIGH"]
    assert QgsVectorLayer(results["SUITABLE"]).featureCount() == len(expected)
    results = processing.run("habsuit:population", {**given, "DENSITY_PER_HA": 3})
    assert math.isclose(
        results["POPULATION"], 3 * sum(user.column(expected).values()), rel_tol=1e-6
    )
    assert not QgsProject.instance().mapLayers()


def check_mouths():
    """Find tributaries proposes a mouth for a creek of the area that geometry gives"""
    water = QgsVectorLayer("Polygon?crs=EPSG:32618", "water", "memory")
    for corners in ((500_000, 0, 508_000, 600), (503_000, 600, 503_200, 2_600)):
        feature = QgsFeature()
        feature.setGeometry(QgsGeometry.fromRect(QgsRectangle(*corners)))
        water.dataProvider().addFeatures([feature])
    results = processing.run(
        "habsuit:findmouths", {"WATER": water, "OUTPUT": str(SCRATCH / "m.gpkg")}
    )
    (mouth,) = QgsVectorLayer(results["OUTPUT"]).getFeatures()
    assert math.isclose(mouth["water_ha"], 200 * 2000 / 1e4, rel_tol=0.02)


def check_estimate():
    """Fish in each stream gives the command line's table"""
    log, harvest = SAMPLES / "captures.csv", SAMPLES / "harvest.csv"
    given = {"CAPTURES": str(log), "HARVEST": str(harvest), "ADULT_LENGTH_MM": 350}
    results = processing.run("habsuit:estimate", {**given, "OUTPUT": str(SCRATCH / "tags.csv")})
    user.habsuit("estimate", log, "--harvest", harvest, "--adult-length-mm", 350, "--out", "e.csv")
    assert user.read_csv(results["OUTPUT"]) == user.read_csv(SCRATCH / "e.csv") != []


def check_hot_spots():
    """Hot spots of a delimited-text layer are the command line's, and load with their style"""
    uri = f"{(SAMPLES / 'captures.csv').as_uri()}?xField=longitude&yField=latitude&crs=EPSG:4326"
    points = user.add_layer(uri, "captures", "delimitedtext")
    given = {"POINTS": points.id(), "BAND_M": 400, "CELL_SIZE_M": 150, "OUTPUT": "TEMPORARY_OUTPUT"}
    run_in_dialog("habsuit:hotspots", given, "hotspots_dialog")
    options = "--band", 400, "--cell-size", 150, "--out", SCRATCH / "hot.gpkg"
    user.habsuit("hotspots", SAMPLES / "captures.csv", *options)
    found, expected = user.layer_named("Hot spots"), QgsVectorLayer(str(SCRATCH / "hot.gpkg"))
    assert [f["z"] for f in found.getFeatures()] == [f["z"] for f in expected.getFeatures()] != []
    assert found.renderer().type() == "categorizedSymbol"


def check_model():
    """a model feeds Channel indices into Probit models, and matches the command line"""
    lines = ["latitude,longitude,caught"]
    for name, caught, step in (("captures", 1, 8), ("soundings", 0, 20)):
        rows = user.read_csv(SAMPLES / f"{name}.csv")[::step]
        lines += [f"{row['latitude']},{row['longitude']},{caught}" for row in rows]
    (SCRATCH / "points.csv").write_text("\n".join(lines))
    source, model = QgsProcessingModelChildParameterSource, QgsProcessingModelAlgorithm("m", "g")
    indices, probit = (
        QgsProcessingModelChildAlgorithm(f"habsuit:{n}") for n in ("indices", "probit")
    )
    indices.setChildId("indices")
    for key, value in {**MAP, "POINTS": str(SCRATCH / "points.csv")}.items():
        indices.addParameterSources(key, [source.fromStaticValue(value)])
    probit.setChildId("probit")
    probit.addParameterSources("SITES", [source.fromChildOutput("indices", "OUTPUT")])
    probit.addParameterSources("PRESENT", [source.fromStaticValue("caught")])
    output = QgsProcessingModelOutput("table")
    output.setChildId("probit")
    output.setChildOutputName("OUTPUT")
    probit.setModelOutputs({"table": output})
    for step in (indices, probit):
        model.addChildAlgorithm(step)
    model.updateDestinationParameters()
    processing.run(model, {"probit:table": str(SCRATCH / "model.csv")})
    layers = MAP["WATER"], "--mouths", MAP["MOUTHS"], "--sav", MAP["SAV"]
    user.habsuit("indices", *layers, "--points", "points.csv", "--out", "sites.csv")
    user.habsuit("probit", "sites.csv|columns=present=caught", "--out", "probit.csv")
    assert user.read_csv(SCRATCH / "model.csv") == user.read_csv(SCRATCH / "probit.csv") != []


def check_mark_recapture():
    """Mark-recapture models gives the command line's abundance"""
    histories = SAMPLES / "markrecap" / "histories.csv"
    given = {"HISTORIES": str(histories), "MODELS": [7], "SECONDARIES": "3,3,3,3"}
    results = processing.run("habsuit:markrecap", {**given, "OUTPUT": "TEMPORARY_OUTPUT"})
    options = "--model", "barker-robust", "--secondaries", "3,3,3,3", "--json"
    expected = json.loads(user.habsuit("markrecap", histories, *options))["abundance"]
    found = user.read_csv(results["ABUNDANCE_TABLE"])
    assert len(expected) == 4
    for row, period in zip(found[:4], expected, strict=True):
        assert math.isclose(float(row["estimate"]), period["estimate"], rel_tol=1e-6)


def check_capture():
    """Correct a catch gives the command line's table"""
    calibration, survey = SAMPLES / "capture/calibration.json", SAMPLES / "capture/survey.csv"
    given = {"CALIBRATION": str(calibration), "SURVEY": str(survey), "MIN_LENGTH_MM": 250}
    results = processing.run("habsuit:capturecorrect", {**given, "OUTPUT": "TEMPORARY_OUTPUT"})
    options = "--min-length-mm", 250, "--out", SCRATCH / "corrected.csv"
    user.habsuit("capture", "correct", calibration, survey, *options)
    assert user.read_csv(results["OUTPUT"]) == user.read_csv(SCRATCH / "corrected.csv") != []


def check_refusals():
    """an algorithm refuses bad input in words, and installs nothing without consent"""
    out = {"OUTPUT": str(SCRATCH / "refused")}
    swapped = refusal("habitat", {**QUICK, **out, "MOUTHS": MAP["SAV"]})
    assert "needs lines, but has polygons" in swapped and "Traceback" not in swapped, swapped
    assert "source of density" in refusal("population", {**QUICK, **out})
    assert "Nothing was installed" in refusal("install", {})


def check_qgis_process():
    """qgis_process, which has no window, gives the command line's hectares"""
    program, out = os.environ["HABSUIT_TEST_QGIS_PROCESS"], SCRATCH / "headless"
    QgsSettings().sync()
    values = [f"{key}={value}" for key, value in MAP.items()]
    command = "run", "habsuit:habitat", "--", *values, "WRITE_REPORT=false", f"OUTPUT={out}"
    done = user.outside_qgis(program, *command, QT_QPA_PLATFORM="offscreen", DISPLAY="")
    assert done.returncode == 0, done.stdout + done.stderr
    found = user.column(user.read_csv(out / "tributaries.csv"))
    assert found == user.column(user.sample_by_command_line())
    assert not (out / "report.html").exists()
